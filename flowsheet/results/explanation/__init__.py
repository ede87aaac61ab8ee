"""What limits a result, and what would help most. All of it follows from rate laws, stoichiometry and roles.

biology     who lives on what, by the stoichiometry    growth, phosphorus   why each fails
laws        the terms that hold a rate back            causes               all of those, in order
survey      the plant's reacting cells, as zones       losses               warnings that name their cause
organisms, acids, levers    a table each               account, text        the explanation, and its forms
"""

from flowsheet.results.explanation.account import explain
from flowsheet.results.explanation.text import Explanation

__all__ = ["Explanation", "explain"]
