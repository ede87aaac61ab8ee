"""Running a list of cases into a table with a row for each."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from flowsheet.results.statistics import statistic_in
from flowsheet.studies.cases import Question
from flowsheet.studies.runner import Runner

_NUMBER = re.compile(r"(?<![\w.])[-+]?\d[\d.,e+-]*")


def run(
    runner: Runner, question: Question, settings: Mapping[str, np.ndarray], order: Sequence[int] | np.ndarray
) -> pd.DataFrame:
    """`settings` has a column for each address. `order` goes through its rows from neighbour to neighbour."""
    n = len(order)
    values, reasons, warnings = np.full((n, len(question.get)), np.nan), [""] * n, [""] * n

    def case(i: int) -> dict[str, Any]:
        return {address: column.item(order[i]) for address, column in settings.items()}

    for i, row in runner.cases(n, case):
        values[order[i]] = row.values or np.nan
        reasons[order[i]], warnings[order[i]] = row.reason, " | ".join(row.warnings)
    results = {
        address: column for address, column in zip(question.get, values.T, strict=True) if address not in settings
    }
    outcome = {"converged": [not reason for reason in reasons], "reason": reasons, "warnings": warnings}
    return pd.DataFrame({**settings, **results, **outcome}).infer_objects()


def remarks(table: pd.DataFrame) -> list[str]:
    """Each kind of failure and of warning once, with its first case. Texts that differ only in numbers are one kind."""
    found = []
    for column, what in (("reason", "failed"), ("warnings", "warn")):
        kinds: dict[str, tuple[int, Any, str]] = {}
        for row, texts in table[column].items():
            for text in filter(None, texts.split(" | ")):
                count, *first = kinds.get(kind := _NUMBER.sub("", text), (0, row, text))
                kinds[kind] = (count + 1, first[0], str(first[1]))
        for count, row, text in list(kinds.values())[:20]:
            found.append(f"{count} of {len(table)} cases {what} like this one, in row {row}: {text}")
    return found


def described(table: pd.DataFrame, question: Question) -> str:
    means = not any(statistic_in(address).name for address in question.get)
    kind = "steady states" if question.steady else f"runs of {question.days:g} d{', by their means' * means}"
    return f"{len(table)} {kind}, of which {table['converged'].sum()} converged."
