"""The evaluation of a result: means over a window of time, and how the effluent stands against its limits."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np

from flowsheet.description.evaluation import Prices
from flowsheet.description.plant import Description
from flowsheet.equations import footprint, money, rates
from flowsheet.equations.cache import exclusive
from flowsheet.equations.node import Value
from flowsheet.equations.system import System
from flowsheet.equations.timeline import INSTANT
from flowsheet.results import permits
from flowsheet.results.dynamic import Run
from processes.errors import InputError, did_you_mean
from processes.maths import TINY, Floats

if TYPE_CHECKING:
    import pandas as pd

from flowsheet.results.solution import Solution

LABELS = {
    "IQI": "Influent quality index",
    "EQI": "Effluent quality index",
    "aeration_energy": "Aeration energy",
    "pumping_energy": "Pumping energy",
    "mixing_energy": "Mixing energy",
    "heating_energy": "Heating energy",
    "sludge": "Sludge for disposal",
    "methane_recovered": "Methane recovered",
    "carbon": "Carbon dosed",
    "metal": "Metal dosed",
    "product": "Product recovered",
}
INDEX = {"cost": "Operating cost"}
MONEY = {
    "cost": "Total cost",
    "operating_cost": "Operating cost",
    "chemical_cost": "Operating cost, chemicals alone",
    "capital_cost": "Capital cost, with upkeep",
}
FOOTPRINT = {
    "CO2e": "Carbon footprint",
    "CO2e_electricity": "Footprint of electricity",
    "CO2e_heat": "Footprint of heat bought",
    "CO2e_N2O": "Footprint of the plant's N2O",
    "CO2e_N2O_effluent": "Footprint of the effluent's N2O",
    "CO2e_methane": "Footprint of escaped methane",
    "CO2e_chemicals": "Footprint of chemicals",
    "CO2e_hauling": "Footprint of hauling sludge",
    "CO2e_credit": "Credit for recovered methane",
}


class NoSuchFigure(InputError, KeyError):
    """A KeyError too, as a mapping must raise."""

    __str__ = InputError.__str__


class Evaluation(Mapping[str, float]):
    """Figures by name: `evaluation["EQI"]`. `unit(name)` and `label(name)` tell what each is."""

    def __init__(self, rows: Mapping[str, tuple[float, str, str]]):
        self._rows = dict(rows)

    def _row(self, name: str) -> tuple[float, str, str]:
        if name not in self._rows:
            raise NoSuchFigure(f"the evaluation has no '{name}'. {did_you_mean(str(name), self._rows)}")
        return self._rows[name]

    def __getitem__(self, name: str) -> float:
        return float(self._row(name)[0])

    def __iter__(self) -> Iterator[str]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def unit(self, name: str) -> str:
        return self._row(name)[1]

    def label(self, name: str) -> str:
        return self._row(name)[2]

    def table(self) -> "pd.DataFrame":
        """A row for each figure, with its value, unit and description."""
        import pandas as pd

        columns = ["value", "unit", "description"]
        return pd.DataFrame.from_dict(self._rows, orient="index", columns=columns).rename_axis("figure")

    def __repr__(self) -> str:
        width = max(map(len, self), default=0)
        return "\n".join(f"{name:<{width}} {value:>10.6g} {self.unit(name)}" for name, value in self.items())


def evaluate(result: Solution, start: float | None = None, end: float | None = None) -> Evaluation:
    """The figures of a steady state, or of a dynamic run between two times (by default, all of it)."""
    spec, prices = result.plant.spec, result.plant.spec.evaluation.prices
    labels = LABELS | (MONEY if spec.evaluation.money else INDEX) | FOOTPRINT
    with exclusive():
        system = result.system
        figures = {name: system.figures[name] for name in (*labels, "solids")}
        limited = {name: _in_effluent(system, name) for name in result.plant.limits}
        Q = system.value(f"{system.layout.effluent}.Q").value if limited else 0.0
        rows = result.rows(system.observe([*(v.value for v in (*figures.values(), *limited.values())), Q]))
    if isinstance(result, Run):
        t, rows, samples = _window(result, rows, start, end)
    elif start is None and end is None:
        t, rows, samples = np.array([0.0, 1.0]), rows[[0, 0]], rows
    else:
        raise InputError("a steady state has no time. Leave out start and end, or evaluate a dynamic run.")

    def mean(values: Floats) -> float:
        return float(np.trapezoid(values, t) / (t[-1] - t[0]))

    means = {name: mean(column) for name, column in zip(figures, rows.T, strict=False)}
    solids = rows[:, len(labels)]
    means["sludge"] += (solids[-1] - solids[0]) / (t[-1] - t[0])
    if not isinstance(prices, Prices):
        means["cost"] = rates.cost_index(means, prices)
    else:
        if isinstance(result, Run):
            means["capital_cost"] = result.capital(start, end)
        means["operating_cost"] = money.operating(means, prices)
        means["cost"] = means["operating_cost"] + means["capital_cost"]
    means |= footprint.completed(means, spec.evaluation.footprint)
    found = {name: (means[name], figures[name].unit, label) for name, label in labels.items()}
    flow = rows[:, -1] if mean(rows[:, -1]) > 0 else np.ones(len(t))
    for i, (name, (_, unit)) in enumerate(limited.items(), len(figures)):
        over, limit = samples[:, i] > result.plant.limits[name], f"{name} above {result.plant.limits[name]:g} {unit}"
        found |= {
            f"{name}_mean": (mean(flow * rows[:, i]) / mean(flow), unit, f"Effluent {name}, mean by flow"),
            f"{name}_p95": (
                np.percentile(samples[:, i], 95, method="hazen"),
                unit,
                f"Effluent {name}, 95th percentile",
            ),
            f"{name}_time_over": (100 * over.mean(), "%", f"Time with {limit}"),
            f"{name}_violations": (over[0] + np.sum(over[1:] & ~over[:-1]), "-", f"Spells with {limit}"),
        }
        for period, most in result.plant.permits.get(name, {}).items():
            each = permits.means(t, flow, rows[:, i], permits.edges(period, t[0], t[-1], result.plant.start))
            short = "" if len(each) or result.steady else ", of less than one period"
            each = each if len(each) else np.array([found[f"{name}_mean"][0]])
            found |= {
                f"{name}_{period}_max": (each.max(), unit, f"Effluent {name}, highest {period} mean{short}"),
                f"{name}_{period}_over": (
                    float(sum(each > most)),
                    "-",
                    f"{period.title()} means above {most:g} {unit}",
                ),
            }
    return Evaluation(found)


def judged(plant: Description) -> Iterator[tuple[str, str, float, str]]:
    """Each limit: its measure, its period if it has one, its value, and the figure that it is held against."""
    for name, limit in plant.limits.items():
        for period, most in plant.permits.get(name, {"": limit}).items():
            yield name, period, most, f"{name}_{period}_max" if period else f"{name}_mean"


def _in_effluent(system: System, measure: str) -> Value:
    """A concentration in the effluent, with the BOD5 of any raw bypass."""
    value, unit = system.value(f"{system.layout.effluent}.{measure}")
    if measure == "BOD5":
        value = value + rates.bypassed(system) / (system.value(f"{system.layout.effluent}.Q").value + TINY)
    return Value(value, unit)


def _window(result: Run, rows: Floats, start: float | None, end: float | None) -> tuple[Floats, Floats, Floats]:
    """The times and rows from start to end, with every corner of the inputs; and the rows at output times alone."""
    t = result.instants
    shown = np.concatenate([span.shown for span in result.spans])
    start, end = t[0] if start is None else start, t[-1] if end is None else end
    numbers = all(isinstance(time, (int, float, np.number)) for time in (start, end))
    if not (numbers and t[0] - INSTANT <= start < end - 3 * INSTANT and end <= t[-1] + INSTANT):
        raise InputError(f"the run covers days {t[0]:g} to {t[-1]:g}. Choose a start and a later end within it.")

    def at(time: float, after: int) -> Floats:
        return rows[after - 1] + (rows[after] - rows[after - 1]) * (time - t[after - 1]) / (t[after] - t[after - 1])

    # An input may jump at either end, so each is approached from inside the window.
    first, last = int(np.searchsorted(t, start + INSTANT, "right")), int(np.searchsorted(t, end - 1.5 * INSTANT))
    inside = np.vstack([at(start, first), rows[first:last], at(end, last)])
    samples = rows[shown & (t >= start - INSTANT) & (t < end - INSTANT)]
    return np.array([start, *t[first:last], end]), inside, samples if len(samples) else inside[:1]
