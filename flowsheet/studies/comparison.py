"""Plants side by side."""

import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from flowsheet.api.plant import Plant, load
from flowsheet.api.result import DynamicResult, Result
from flowsheet.arguments import checked
from flowsheet.plots.style import GREY, WATER, finish, plain, save_figure, short
from flowsheet.results.solution import solution_of
from flowsheet.results.statistics import figures
from flowsheet.results.summary import FIGURES, QUALITY, breaches
from flowsheet.studies.folder import output_of
from flowsheet.text import shown
from processes.errors import ConvergenceError, InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Candidate = Plant | Result | str | os.PathLike[str]

CHARTED = (
    "effluent.TP",
    "effluent.TN",
    "plant.P_removed",
    "plant.VFA_supplied",
    "evaluation.EQI",
    "evaluation.cost",
    "evaluation.CO2e",
)
MOST_CHARTS = 12
NOISE = 1e-7  # relative; a smaller difference is the solver's


class Entry(NamedTuple):
    value: float
    unit: str
    label: str


def _shared(entries: list[Entry]) -> Entry:
    """The first, with a label that holds for all, as plants may have different limits."""
    first = entries[0]
    alike = all(entry.label == first.label for entry in entries)
    return first if alike else first._replace(label=re.sub(" above .*", " above its own limit", first.label))


class Comparison:
    """`table` has a row for each figure and a column for each plant; a figure that a plant lacks is NaN.

    `differences` is the same less the first plant. `units` and `results` are by figure and by plant.
    """

    def __init__(self, results: Mapping[str, Result], get: Sequence[str]):
        self.results = dict(results)
        columns = {name: _asked(result, get) | _usual(result) for name, result in results.items()}
        for address in get:
            if not any(address in column for column in columns.values()):
                next(iter(results.values())).unit(address)  # raises, with the nearest address
        first: dict[str, Entry] = {}
        for address in (*get, *(address for column in columns.values() for address in column)):
            entries = [column[address] for column in columns.values() if address in column]
            if len({entry.unit for entry in entries}) > 1 and address in get:
                raise InputError("the plants give this in different units, so it cannot be compared.", field=address)
            if address in get or any(abs(entry.value) > 1e-9 for entry in entries):
                first[address] = _shared(entries)
        self.units = {address: entry.unit for address, entry in first.items()}
        self._labels = {address: entry.label for address, entry in first.items()}
        self._charted = (list(get) or [address for address in CHARTED if address in first] or list(first))[:MOST_CHARTS]
        values = {
            name: {address: entry.value for address, entry in column.items() if entry.unit == self.units.get(address)}
            for name, column in columns.items()
        }
        self.table = pd.DataFrame(values, pd.Index(list(first), name="figure"), dtype=float)
        said = {name: (*breaches(solution_of(result)), *result.warnings) for name, result in results.items()}
        self.warnings = [
            f"{', '.join(name for name in said if text in said[name])}: {text}"
            for text in dict.fromkeys(text for texts in said.values() for text in texts)
        ]

    @property
    def differences(self) -> pd.DataFrame:
        change = self.table.sub(self.table.iloc[:, 0], axis=0)
        return change.mask(change.abs() <= NOISE * self.table.abs(), 0.0)

    def heading(self) -> str:
        spans = {
            f"means of days {result.time[0]:g} to {result.time[-1]:g}"
            if isinstance(result, DynamicResult)
            else "steady state"
            for result in self.results.values()
        }
        return f"{' and '.join(sorted(spans)).capitalize()}. Differences from {self.table.columns[0]} are in brackets."

    def shown(self) -> pd.DataFrame:
        """The table for the eye."""
        rows = [
            [f"{self._labels[address]} [{self.units[address]}]", _cell(first), *(_cell(x, first) for x in others)]
            for address, (first, *others) in zip(self.units, self.table.values, strict=True)
        ]
        return pd.DataFrame(rows, columns=["", *self.table.columns])

    def __repr__(self) -> str:
        return "\n".join([self.heading(), self.shown().to_string(index=False), *self.warnings])

    def _repr_html_(self) -> str:
        from flowsheet.reports.page import render

        return render("fragment", "Comparison", {"Figures": [self.shown()]}, self.heading(), self.warnings)

    def to_dict(self) -> dict[str, Any]:
        """What `flowsheet compare --json` prints."""

        def by_plant(table: pd.DataFrame) -> dict[str, dict[str, float | None]]:
            return {name: {a: x if math.isfinite(x) else None for a, x in table[name].items()} for name in table}

        return {
            "converged": True,
            "units": self.units,
            "values": by_plant(self.table),
            "differences": by_plant(self.differences),
            "warnings": self.warnings,
        }

    def plot(self) -> "Figure":
        """Bars of the figures that were asked for, or else of the main ones."""
        import matplotlib.pyplot as plt

        return self._drawn(plt.figure(layout="constrained"))

    def _drawn(self, figure: "Figure") -> "Figure":
        count, across = len(self.results), min(max(len(self._charted), 1), 3)
        down = max(math.ceil(len(self._charted) / across), 1)
        figure.set_size_inches(2 + 3 * across, down * (1.1 + 0.3 * count))
        for i, address in enumerate(self._charted):
            ax, values = figure.add_subplot(down, across, i + 1), self.table.loc[address]
            values = values.where(values.abs() < math.inf)
            bars = ax.barh(range(count), values.fillna(0), color=[GREY] + [WATER] * (count - 1))
            ax.bar_label(bars, ["" if math.isnan(x) else shown(x) for x in values], padding=3, fontsize=8.5)
            ax.set_yticks(range(count), ["" if i % across else plain(short(name, 36)) for name in self.results])
            ax.invert_yaxis()
            ax.margins(x=0.2)
            ax.locator_params(axis="x", nbins=4)
            finish(ax, short(self._labels[address], 34), self.units[address], grid="x")
        return figure

    def write(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write compare.csv, which has a row for each plant, the same as compare.xlsx, compare.png and report.html."""
        from matplotlib.figure import Figure

        from flowsheet.reports import write_csv, write_page, write_workbook

        parts = [
            table.rename(index={address: f"{address}{kind} [{unit}]" for address, unit in self.units.items()})
            for kind, table in (("", self.table), (" difference", self.differences))
        ]
        figure = self._drawn(Figure(layout="constrained"))
        table, plants = pd.concat(parts).T.rename_axis("plant"), [solution_of(r).plant for r in self.results.values()]
        read = [file for plant in plants for file in plant.sources]
        with output_of("compare", folder, read, overwrite).staged() as scratch:
            write_csv(table, scratch / "compare.csv")
            write_workbook({"compare": table}, scratch / "compare.xlsx")
            save_figure(figure, scratch / "compare.png", dpi=120)
            write_page(
                scratch / "report.html",
                "Comparison of plants",
                {"Chart": [figure], "Figures": [self.shown()]},
                subtitle=self.heading(),
                warnings=self.warnings,
                plants=plants,
            )


@checked
def compare(
    *plants: Candidate | Sequence[Candidate] | Mapping[str, Candidate],
    get: str | Iterable[str] = (),
    days: float | None = None,
) -> Comparison:
    """Solve plants and set them side by side, with their differences from the first.

    Each is a plant, a plant file, the name of a shipped plant, or a result; a mapping gives them names. `get` adds
    addresses to the usual figures. With `days`, the figures are means over a dynamic run from the steady state,
    but for an address that ends in a statistic, such as `effluent.NH4:max`.
    """
    named = _named(plants)
    if len(named) < 2:
        raise InputError("give at least two plants to compare.", field="plants")
    results = {}
    for name, plant in named.items():
        try:
            if isinstance(plant, Result):
                results[name] = plant
            else:
                results[name] = plant.steady_state("simultaneous") if days is None else plant.simulate(days)
        except ConvergenceError as error:
            raise ConvergenceError(f"{name}: {error}") from None
    return Comparison(results, [get] if isinstance(get, str) else list(dict.fromkeys(get)))


def _cell(value: float, first: float = math.nan) -> str:
    """A figure, with its difference from the first where that shows in three digits of the larger."""
    if math.isnan(value):
        return ""
    if not math.isfinite(value - first):
        return shown(value)
    decimals = max(2 - math.floor(math.log10(max(abs(value), abs(first), 1e-9))), 0)
    change = round(value - first, min(decimals, 9))
    return f"{shown(value)} ({change:+,.{decimals}f})" if change else shown(value)


def _named(plants: Iterable[Any]) -> dict[str, Plant | Result]:
    pairs: list[tuple[Any, Any]] = []
    for item in plants:
        if isinstance(item, Mapping):
            pairs += item.items()
        else:
            pairs += [(None, plant) for plant in (item if isinstance(item, (list, tuple)) else [item])]
    named: dict[str, Plant | Result] = {}
    for given, plant in pairs:
        if isinstance(plant, (str, os.PathLike)):
            own, plant = Path(plant).stem, load(plant)
        elif isinstance(plant, (Plant, Result)):
            own = (plant if isinstance(plant, Plant) else plant.plant).name or "plant"
        else:
            problem = f"give plants, plant files, names of shipped plants or results, not {repr(plant)[:60]}."
            raise InputError(problem, field="plants")
        name = own if given is None else str(given)
        choices = (name, *(f"{name} ({n})" for n in range(2, len(named) + 2)))
        named[next(choice for choice in choices if choice not in named)] = plant
    return named


def _read(result: Result, wanted: Mapping[str, tuple[str, str]]) -> dict[str, Entry]:
    """Those figures, each given by its address and label, that this plant has."""
    present = {name: pair for name, pair in wanted.items() if pair[0] in result}
    values = figures(solution_of(result), [address for address, _ in present.values()]) if present else {}
    return {name: Entry(values[address], result.unit(address), label) for name, (address, label) in present.items()}


def _asked(result: Result, get: Sequence[str]) -> dict[str, Entry]:
    return _read(result, {address: (address, address) for address in get})


def _usual(result: Result) -> dict[str, Entry]:
    """Effluent quality, whatever the outlet is called, the plant's figures, and the evaluation."""
    effluent, evaluation = solution_of(result).plant.layout.effluent, result.evaluate()
    wanted = {f"effluent.{name}": (f"{effluent}.{name}", f"Effluent {name}") for name in QUALITY if name != "VFA"}
    labels = {"VFA_supplied": "VFA to the bioreactor"} | FIGURES
    wanted |= {
        f"plant.{name}": (f"plant.{name}", label.removesuffix(", per m3 of influent"))
        for name, label in labels.items()
        if name not in evaluation
    }
    idle = ("_mean",) if isinstance(result, DynamicResult) else ("_mean", "_p95", "_time_over", "_violations")
    return _read(result, wanted) | {
        f"evaluation.{name}": Entry(value, evaluation.unit(name), evaluation.label(name))
        for name, value in evaluation.items()
        if not name.endswith(idle)
    }
