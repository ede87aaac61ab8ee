"""Charts of a result."""

import re
from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np

from flowsheet.design.plots import plot_state_point
from flowsheet.plots.kinds import water_line
from flowsheet.plots.style import (
    ALERT,
    COLOURS,
    GREY,
    INK,
    INSET,
    SLUDGE,
    WATER,
    date_ticks,
    finish,
    legend,
    new_axes,
    plain,
    short,
)
from flowsheet.results.dynamic import Run
from flowsheet.results.fates import STORED, fates
from flowsheet.results.settlers import state_points
from flowsheet.results.solution import Solution, Solved, solution_of
from flowsheet.text import shown
from processes.errors import InputError, did_you_mean
from processes.maths import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Result = Solved | Solution  # a user's, or a report's

BINS = 1500  # of a long time series, each drawn by its lowest and its highest point


def profile(
    result: Result | Mapping[str, Result], measures: str | Sequence[str] = "NH4", ax: "Axes | None" = None
) -> "Axes":
    """Measures or components along the water line, at each unit's outlet; of a dynamic run, their means by flow.

    A mapping of labels to results gives a line for each.
    """
    results = {
        label: solution_of(each) for label, each in (result if isinstance(result, Mapping) else {"": result}).items()
    }
    measures = _several(measures)
    places: list[str] = []
    for each in results.values():
        at = 0
        for name in stations(each):
            places[at:at] = [name] * (name not in places)
            at = places.index(name) + 1
    ax, colours, units = new_axes(ax), cycle(COLOURS), []
    for label, each in results.items():
        for measure in measures:
            addresses = {name: f"{stream}.{measure}" for name, stream in stations(each).items()}
            known = {name: address for name, address in addresses.items() if address in each}
            units.append(each.unit(next(iter((known or addresses).values()), measure)))
            values = each.typical(list(known.values())).values()
            text = plain(f"{label} {measure if len(measures) > 1 or not label else ''}".strip())
            x = [places.index(name) for name in known]
            ax.plot(x, list(values), "o-", ms=4, color=next(colours), label=text, clip_on=False, zorder=3)
    names = [plain(short(name, 16)) for name in places]
    crowded = len(names) * max(map(len, names), default=0) * 6 > ax.bbox.width / ax.figure.dpi * 72
    slant: dict[str, Any] = {"rotation": 40 if len(names) < 14 else 60, "ha": "right", "rotation_mode": "anchor"}
    step = len(names) // 22 + 1
    ax.set_xticks(range(0, len(names), step), names[::step], **(slant if crowded else {}))
    _from_zero(ax, measures)
    _key(ax)
    return finish(ax, "", "", _axis(measures, units))


def stations(result: Solution) -> dict[str, str]:
    """The units of the water line, each with the stream by which the water leaves it."""
    layout = result.plant.layout
    line = water_line(layout)
    return {
        name: name if name in layout.links or name in layout.sinks else next(iter(layout.graph[name][line[i + 1]]))
        for i, name in enumerate(line)
    }


def layers(result: Solution) -> dict[str, list[str]]:
    """The layers of each settler that has some, from the top."""
    nodes = result.system.nodes
    found = {name: [cell for cell in node.contents if re.fullmatch(r"layer\d+", cell)] for name, node in nodes.items()}
    return {name: cells for name, cells in found.items() if cells}


def settler_profile(result: Result, unit: str | None = None, measure: str = "TSS", ax: "Axes | None" = None) -> "Axes":
    """A concentration in each layer of a settler; of a dynamic run, its mean."""
    result = solution_of(result)
    unit = _chosen(unit, layers(result), "settler with layers")
    addresses = [f"{unit}.{layer}.{measure}" for layer in layers(result)[unit]]
    values = np.array(list(result.typical(addresses).values()))
    ax, numbers = new_axes(ax), np.arange(1, len(values) + 1)
    ax.plot(values, numbers, "o-", ms=4 if len(values) <= 30 else 0, color=SLUDGE)
    if values.max() > 30 * values.min() > 1e-3 * values.max():
        ax.set(xscale="log", xlim=(10 ** np.floor(np.log10(values.min())), 3 * values.max()))
        ax.xaxis.set_major_formatter(lambda x, _: f"{x:,.10g}")
    elif measure == "pH":
        ax.set_xlim(values.min() - 0.2, values.max() + 0.4)
    else:
        ax.set_xlim(min(0, values.min()), 1.2 * max(values.max(), 1e-6))
    for number, value in zip(numbers, values, strict=True) if len(values) <= 16 else ():
        offset = (5, 3.5) if values[-1] >= values[0] else (5, -9)  # on the side that the line leaves free
        ax.annotate(shown(value), (value, number), offset, textcoords="offset points", fontsize=8, color=INK)
    ax.set(ylim=(len(values) + 0.9, 0.2), yticks=numbers[:: len(values) // 17 + 1])
    return finish(
        ax,
        f"{short(unit)}: {short(measure)} by layer",
        _axis([measure], [result.unit(addresses[0])]),
        "Layer, from the top",
        "x",
    )


def films(result: Solution) -> dict[str, list[str]]:
    """The cells of each biofilm, from its surface, by the address of its tank."""
    found: dict[str, list[str]] = {}
    for name, node in result.system.nodes.items():
        for address in (f"{name}.{cell}" for cell in node.attached if f"{cell}.depth" in node.reports):
            found.setdefault(address.rpartition(".")[0], []).append(address)
    return found


def film_profile(
    result: Result, unit: str | None = None, measures: str | Sequence[str] = "NH4", ax: "Axes | None" = None
) -> "Axes":
    """Concentrations through a biofilm; of a dynamic run, their means. A plug flow has one in each `unit.tankN`."""
    result, measures, ax = solution_of(result), _several(measures), new_axes(ax)
    unit = _chosen(unit, films(result), "tank with carriers")
    cells = films(result)[unit]
    depths = list(result.typical([f"{cell}.depth" for cell in cells]).values())
    for measure, colour in zip(measures, cycle(COLOURS)):
        values = result.typical([f"{cell}.{measure}" for cell in cells]).values()
        ax.plot(depths, list(values), "o-", ms=3, color=colour, label=plain(measure))
    ax.set_xlim(left=0)
    _from_zero(ax, measures)
    _key(ax)
    units = [result.unit(f"{cells[0]}.{measure}") for measure in measures]
    return finish(ax, f"{short(unit)}: through the biofilm", "Depth below its surface [µm]", _axis(measures, units))


def state_point(result: Result, unit: str | None = None, ax: "Axes | None" = None) -> "Axes":
    """The flux curve and operating lines of a settler; of a dynamic run, at the mean load."""
    points = state_points(solution_of(result))
    unit = _chosen(unit, points, "settler with a settling law")
    point = points[unit]
    ax = plot_state_point(point, new_axes(ax))
    top, operating = ax.get_ylim()[1], max(point.applied_flux, point.limiting_flux) / 1000
    if 0 < operating < top / 10:  # as in a primary settler, whose operating lines would lie on the axis
        top = 4 * operating
    for line in ax.lines:
        line.set_color({"C0": WATER, "C1": SLUDGE, "C2": COLOURS[2], "C3": ALERT}.get(str(line.get_color()), INK))
    ax.set_ylim(top=1.3 * top)  # room for the legend
    band = {"framealpha": 1, "fontsize": 8, "mode": "expand", "fancybox": False, "borderaxespad": 0}
    ax.legend(loc="upper left", bbox_to_anchor=(0, 0, 1.005, 1.005), ncols=2, **INSET | band)
    ax.spines["left"].set_zorder(6)
    ax.locator_params(axis="x", nbins=6)
    verdict = "overloaded" if point.warnings else "within limits"
    return finish(ax, f"{short(unit)}: {verdict}", ax.get_xlabel(), ax.get_ylabel(), "both")


def fate(result: Result, ax: "Axes | None" = None) -> "Axes":
    """Where the COD, N and P go, as shares of what enters."""
    result = solution_of(result)
    found, ax = fates(result), new_axes(ax, (7, 2.6))
    shares = {
        q: {route: 100 * kg / sum(f.entering.values()) for route, kg in f.leaving.items()} for q, f in found.items()
    }
    routes = sorted(
        dict.fromkeys(route for row in shares.values() for route in row), key=lambda r: not r.startswith("to ")
    )
    left, others = np.zeros(len(shares)), cycle([SLUDGE, "#b98a56", "#5e3d1d", "#8c9a2e", COLOURS[1]])
    fixed = {
        f"to {result.plant.layout.effluent}": WATER,
        "oxidised": "#3f97ad",
        "nitrogen gas": COLOURS[2],
        "methane": COLOURS[3],
        "hydrogen": COLOURS[6],
        STORED: GREY,
    }
    for route in routes:
        widths = np.array([row.get(route, 0.0) for row in shares.values()])
        colour = fixed.get(route) or next(others)
        bars = ax.barh(list(shares), widths, 0.66, left, color=colour, ec="white", label=plain(short(route, 30)))
        texts = [f"{width:.0f} %" if width >= 6 else "" for width in widths]
        ax.bar_label(bars, texts, label_type="center", color="white", fontsize=8.5, fontweight="bold")
        left = left + widths
    ax.set(xlim=(0, 100), ylim=(max(len(shares), 1) - 0.5, -0.5))
    legend(ax) if routes else None
    return finish(ax, "", "Share of what enters [%]", "", "x")


def timeseries(result: Result, addresses: str | Sequence[str], ax: "Axes | None" = None) -> "Axes":
    """Values over a dynamic run, with the limit of any that is an effluent's."""
    result = solution_of(result)
    if not isinstance(result, Run):
        raise InputError("a steady state has no time series. Use the result of `plant.simulate(days)`.")
    addresses, time, plant = _several(addresses), result.time, result.plant
    columns, ax = result.series(addresses).T, new_axes(ax)
    for address, values, colour in zip(addresses, columns, cycle(COLOURS), strict=False):
        kept = _extremes(values)
        ax.plot(time[kept], values[kept], color=colour, linewidth=1.1, label=plain(short(address, 32)))
        stream, _, measure = address.rpartition(".")
        if stream == plant.layout.effluent and (limit := plant.limits.get(measure)) is not None:
            colour = ALERT if len(addresses) == 1 else colour
            ax.axhline(limit, color=colour, linestyle="--", linewidth=1, label=plain(f"{measure} limit, {limit:g}"))
    measures = [address.rpartition(".")[2] for address in addresses]
    ax.margins(x=0)
    _from_zero(ax, measures)
    _key(ax)
    title = short(addresses[0], 40) if len(addresses) == 1 else ""
    label = date_ticks(ax, plant.start, time[0], time[-1]) if plant.start else "Time [d]"
    return finish(ax, title, label, _axis(measures, [result.unit(address) for address in addresses]))


def convergence(result: Result, ax: "Axes | None" = None) -> "Axes":
    """The error after each pass through the loops, or each step, of a steady state."""
    result = solution_of(result)
    history = np.array(result.solver.history)
    if not len(history):
        raise InputError("this result has no passes to show: it is a dynamic run, or the plant has no loop.")
    ax = new_axes(ax)
    ax.semilogy(np.arange(1, len(history) + 1), np.maximum(history, 1e-16), "o-", ms=3.5, color=WATER)
    ax.locator_params(axis="x", integer=True, min_n_ticks=1)
    ax.yaxis.set_major_formatter("{x:.0e}")
    ax.minorticks_off()
    return finish(ax, "", "Pass" if result.solver.name == "sequential" else "Step", "Relative error [-]")


def _several(names: str | Sequence[str]) -> list[str]:
    if not len(names):
        raise InputError("there is nothing to draw. Name at least one value.")
    return [names] if isinstance(names, str) else list(names)


def _chosen(unit: str | None, known: Mapping[str, Any], kind: str) -> str:
    if unit is None and len(known) == 1:
        return next(iter(known))
    if not known:
        raise InputError(f"this plant has no {kind}.", field="unit")
    if unit is None or unit not in known:
        raise InputError(f"name a {kind}. {did_you_mean(unit or '', known)}", field="unit")
    return unit


def _axis(measures: Sequence[str], units: Sequence[str]) -> str:
    return f"{short(', '.join(dict.fromkeys(measures)), 20)} [{', '.join(dict.fromkeys(units))}]"


def _key(ax: "Axes") -> None:
    """A legend for several lines, in room that is made for it above them."""
    if len(ax.lines) > 1:
        columns = 2 if all(len(str(line.get_label())) <= 24 for line in ax.lines) else 1
        ax.set_ylim(top=ax.get_ylim()[1] + 0.13 * -(-len(ax.lines) // columns) * np.ptp(ax.get_ylim()))
        ax.legend(loc="upper right", ncols=columns, borderaxespad=0.1, **INSET)


def _from_zero(ax: "Axes", measures: Sequence[str]) -> None:
    ax.ticklabel_format(axis="y", useOffset=False)
    if not {"pH", "T"} & set(measures) and ax.dataLim.y0 > -1e-6:
        ax.set_ylim(0, max(1.08 * ax.dataLim.y1, 1e-6))


def _extremes(values: Floats) -> np.ndarray:
    """The indices to draw, so that a year of output makes a small file and loses no peak."""
    size = -(-len(values) // BINS)
    bins = np.pad(values, (0, -len(values) % size), mode="edge").reshape(-1, size)
    starts = size * np.arange(len(bins))
    return np.unique([0, len(values) - 1, *(starts + bins.argmin(axis=1)), *(starts + bins.argmax(axis=1))])
