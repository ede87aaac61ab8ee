"""The tables of a result, as the page, the CSV files and the workbook share them."""

import re
from typing import Any

import pandas as pd

from flowsheet.description.calendar import dates
from flowsheet.reports.page import Bad, Good
from flowsheet.results.dynamic import Run
from flowsheet.results.evaluation import judged
from flowsheet.results.fates import fates
from flowsheet.results.settlers import state_points
from flowsheet.results.solution import Solution
from flowsheet.results.summary import Summary

NAMES = {
    "Q": "Flow",
    "COD": "COD",
    "BOD5": "BOD5",
    "TSS": "Suspended solids, TSS",
    "TN": "Total nitrogen, TN",
    "NH4": "Ammonium, NH4",
    "NO2": "Nitrite, NO2",
    "NO3": "Nitrate, NO3",
    "TP": "Total phosphorus, TP",
    "PO4": "Phosphate, PO4",
    "VFA": "Volatile fatty acids, VFA",
}


def quality(result: Solution, summary: Summary) -> pd.DataFrame:
    """A row for each measure, and a column for each influent and outlet."""
    rows = []
    for measure in summary.measures:
        addresses = [f"{name}.{measure}" for name in summary.streams]
        unit = next(result.unit(address) for address in addresses if address in summary.values)
        rows.append([f"{NAMES.get(measure, measure)} [{unit}]", *map(summary.values.get, addresses)])
    return pd.DataFrame(rows, columns=["Measure", *summary.streams])


def limits(result: Solution, evaluation: Any) -> pd.DataFrame:
    rows = []
    for name, period, limit, figure in judged(result.plant):
        mean, over = evaluation[figure], 0.0 if period else evaluation[f"{name}_time_over"]
        label = NAMES.get(name, name) + (f", highest {period} mean" if period else "")
        row = {"Measure": f"{label} [{evaluation.unit(figure)}]", "Limit": limit}
        if isinstance(result, Run) and period:
            row |= {"Mean": mean}
        elif isinstance(result, Run):
            row |= {"Mean": mean, "95th percentile": evaluation[f"{name}_p95"], "Time above [%]": over}
        else:
            row |= {"Effluent": mean}
        verdict = Bad("Exceeded") if mean > limit else Bad("Exceeded at times") if over else Good("Met")
        rows.append(row | {"Verdict": verdict})
    return pd.DataFrame(rows, dtype=object)


def figures(result: Solution, summary: Summary) -> pd.DataFrame:
    rows = [(f"{label} [{result.unit(a)}]", summary.values[a]) for a, label in summary.figures.items()]
    return pd.DataFrame(rows, columns=["Figure", "Value"])


def performance(evaluation: Any, result: Solution) -> pd.DataFrame:
    """The figures of the evaluation that apply to this plant, beside those of its limits."""
    limited = tuple(f"{name}_" for name in result.plant.limits)
    rows = [
        (f"{evaluation.label(name)} [{evaluation.unit(name)}]", value)
        for name, value in evaluation.items()
        if abs(value) > 1e-9 and not name.startswith(limited)
    ]
    return pd.DataFrame(rows, columns=["Figure", "Value"])


def streams(result: Solution) -> pd.DataFrame:
    """With where each goes. An outlet's row is all that it receives."""
    table, links = result.streams(), result.plant.layout.links
    table.insert(0, "to", [links[name].target if name in links else "" for name in table.index])
    return table


def values(result: Solution) -> pd.DataFrame:
    rows = [(f"{address} [{result.unit(address)}]", value) for address, value in result.values().items()]
    return pd.DataFrame(rows, columns=["address [unit]", "value"])


def routes(result: Solution) -> pd.DataFrame:
    """COD, N and P by each way into and out of the plant."""
    found = fates(result)
    rows: dict[str, dict[str, float]] = {}
    for side, word in enumerate(("In", "Out")):
        for quantity, fate in found.items():
            for route, load in fate[side].items():
                rows.setdefault(f"{word}: {route}", {})[f"{quantity} [kg/d]"] = load
    return pd.DataFrame(list(rows.values()), pd.Index(rows, name="Route"), [f"{q} [kg/d]" for q in found])


def settlers(result: Solution) -> pd.DataFrame:
    rows = [
        {
            "Settler": name,
            "Settleable feed [g/m3]": point.mlss,
            "Overflow rate [m/d]": point.overflow_rate,
            "Solids load [kg/(m2 d)]": point.applied_flux / 1000,
            "Limiting flux [kg/(m2 d)]": point.limiting_flux / 1000,
            "Thickening [% of limit]": 100 * point.thickening_ratio,
            "Clarification [% of limit]": 100 * point.clarification_ratio,
            "Verdict": Bad("Overloaded") if point.warnings else Good("Within limits"),
        }
        for name, point in state_points(result).items()
    ]
    return pd.DataFrame(rows, dtype=object)


def balances(result: Solution) -> pd.DataFrame:
    return pd.DataFrame(result.balances().items(), columns=["Balance", "Relative error [-]"])


def dated(result: Solution, series: pd.DataFrame) -> pd.DataFrame:
    """A time series with a last column of dates, if the plant has a calendar."""
    found = dates(result.plant.start, series.index.to_numpy())
    return series if found is None else series.join(pd.Series(found.astype(str), series.index, name="date"))


def films(result: Solution, tanks: list[str]) -> pd.DataFrame:
    """A column for each biofilm."""
    columns = {}
    for tank in tanks:
        own = re.compile(rf"{re.escape(tank)}\.((film|flux)_\w+)")
        found = {match[0]: match[1] for address in result.system.addresses if (match := own.fullmatch(address))}
        columns[tank] = {f"{found[a]} [{result.unit(a)}]": value for a, value in result.typical(list(found)).items()}
    return pd.DataFrame(columns).rename_axis("Figure").reset_index()
