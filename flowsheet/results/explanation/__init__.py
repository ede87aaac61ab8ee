"""What limits a result, and what would help most. All of it follows from rate laws, stoichiometry and roles.

biology   who lives on what, by the stoichiometry       growth, phosphorus   the causes that follow
laws      the terms that hold a rate back               levers               the settings, by their effect
survey    the plant's reacting cells, as zones          account, text        the explanation, and its forms
acids     what takes them                               losses               warnings that name their cause
"""

from flowsheet.results.explanation.account import explain
from flowsheet.results.explanation.text import Explanation

__all__ = ["Explanation", "explain"]
