"""What the report of a result says, section by section."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from flowsheet.description.calendar import period
from flowsheet.equations.cache import exclusive
from flowsheet.plots import charts
from flowsheet.plots.flow_diagram import Sheet
from flowsheet.plots.style import headline, short
from flowsheet.reports import tables
from flowsheet.reports.page import Cards, Heading
from flowsheet.results.dynamic import Run
from flowsheet.results.explanation import explain
from flowsheet.results.settlers import state_points
from flowsheet.results.solution import Solution
from flowsheet.results.summary import QUALITY, Summary

WIDTH = 9.6  # of a row of charts, in inches
MOST = 12  # settlers with charts, or controllers with a time series
TRACE = 1e-3  # g/m3; a profile that stays below it is not drawn
FERMENTING = 10.0  # g COD/m3 of VFA between the top and the bottom of a settler
PROFILES = {
    "Nitrogen": ("NH4", "NO2", "NO3"),
    "Phosphate": ("PO4",),
    "Soluble organic matter": ("sCOD", "VFA"),
    "Suspended solids": ("TSS",),
    "Dissolved oxygen": ("S_O", "S_O2"),
    "pH": ("pH",),
}


def subtitle(result: Solution) -> str:
    plant = result.plant
    when = f"Days {result.time[0]:g} to {result.time[-1]:g}" if isinstance(result, Run) else "Steady state"
    when += period(plant.start, result.time) if isinstance(result, Run) else ""
    models = dict.fromkeys([plant.model.name, *(unit.model.name for unit in plant.units.values())])
    return f"{when} · model {' with '.join(models)} · {_temperatures(result)} °C"


def _temperatures(result: Solution) -> str:
    """Of the water that comes in, from the lowest to the highest."""
    plant = result.plant
    with exclusive():
        T = result.rows(
            result.system.observer(f"{name}.T" for name in plant.layout.sources if name in plant.layout.links)
        )
    ends = (T.min(), T.max()) if T.size else (plant.spec.temperature,)
    return " to ".join(dict.fromkeys(f"{end:.3g}" for end in ends))


def cards(result: Solution, summary: Summary) -> Cards:
    return Cards([(label, summary.values[a], result.unit(a)) for a, label in summary.figures.items()])


def of_result(result: Solution, summary: Summary, evaluation: Any) -> dict[str, Any]:
    dynamic, description = isinstance(result, Run), result.plant.spec.description
    means = ["Figures are means over the run; concentrations in streams are weighted by flow."] * dynamic
    return {
        "Summary": [*[description] * bool(description), Sheet(result).figure(), cards(result, summary), *means],
        "Effluent": _effluent(result, summary, evaluation),
        "What limits it": _explanation(result),
        "Time series": _timeseries(result, summary) if dynamic else [],
        "Along the train": _profiles(result),
        "Settlers": _settlers(result),
        "Biofilms": _films(result),
        "Mass flows": _fates(result),
        "Evaluation": [tables.performance(evaluation, result)],
        "Streams": _streams(result),
        "Convergence": _convergence(result),
    }


def _panels(drawings: Sequence[Callable[..., Any]], height: float, below: float = 0.5) -> Iterator[Figure]:
    """Two charts to a row, and each row a figure, so that a page can break between them. Sizes are in inches."""
    total = below + height + 0.3
    for i in range(0, len(drawings), 2):
        figure = Figure((WIDTH, total))
        for k, draw in enumerate(drawings[i : i + 2]):
            draw(ax=figure.add_axes((0.08 + 0.5 * k, below / total, 0.395, height / total)))
        yield figure


def _effluent(result: Solution, summary: Summary, evaluation: Any) -> Iterator[Any]:
    if result.plant.limits:
        yield Heading("Against the limits")
        yield tables.limits(result, evaluation)
        yield Heading("Influents and outlets")
    yield tables.quality(result, summary)


def _explanation(result: Solution) -> Iterator[Any]:
    explanation = explain(result, rank=not result.system.averaged)  # each slope of a cycle takes several cycles
    if explanation.tables:
        yield from explanation.sentences
    for table in explanation.tables.values():
        yield from (Heading(table.title), table.note, table.frame())


def _timeseries(result: Solution, summary: Summary) -> Iterator[Figure]:
    plant, layout = result.plant, result.plant.layout
    watched = [layout.effluent] if layout.effluent else summary.streams[:1]
    measures = dict.fromkeys([*plant.limits, "NH4", "NO3", "PO4", "COD", "TSS", "VFA"])
    groups = [[f"{name}.Q" for name in (*layout.sources[:3], *watched)]]
    groups += [[f"{name}.{measure}"] for name in watched for measure in measures]
    groups += [
        [address] for address in summary.figures if address.endswith((".MLSS", ".oxygen", ".blanket", ".methane"))
    ]
    driven = (f"{name}.{setting}" for name, settings in layout.drives.items() for setting in settings)
    groups += [[address] for address in driven if layout.graph.degree(address.split(".")[0])][:MOST]

    titles = {f"{name}.{m}": f"{tables.NAMES.get(m, m)}, in {name}" for name in watched for m in measures}
    titles |= summary.figures

    def draw(addresses: list[str], ax: Any) -> None:
        title = "Flows" if len(addresses) > 1 else titles.get(addresses[0], addresses[0])
        headline(charts.timeseries(result, addresses, ax), short(title, 48))

    known = ([address for address in group if address in result] for group in groups)
    return _panels([partial(draw, addresses) for addresses in known if addresses], 1.6)


def _profiles(result: Solution) -> Iterator[Any]:
    streams = list(charts.stations(result).values())

    def draw(title: str, measures: list[str], ax: Any) -> None:
        headline(charts.profile(result, measures, ax), title)

    def present(measure: str) -> bool:
        addresses = [address for stream in streams if (address := f"{stream}.{measure}") in result]
        return bool(addresses) and max(result.typical(addresses).values()) > TRACE

    drawings = [
        partial(draw, title, known)
        for title, measures in PROFILES.items()
        if len(streams) > 2 and (known := list(filter(present, measures)))
    ]
    if drawings:
        yield "Concentrations at the outlet of each unit of the water line."
        yield from _panels(drawings, 1.9, 0.3 + 0.055 * min(16, max(map(len, charts.stations(result)))))


def _films(result: Solution) -> Iterator[Any]:
    films, drawings = charts.films(result), []
    if films:
        yield from ("A flux is positive into the film.", tables.films(result, list(films)))
    for name, cells in list(films.items())[:MOST]:
        model = result.system.nodes[name.partition(".")[0]].model
        held = result.typical([f"{cell}.{group}" for cell in cells for group in model.having("organism")])
        groups = [
            g
            for g in model.having("organism")
            if max(held[f"{cell}.{g}"] for cell in cells) > 0.02 * max(held.values())
        ]
        solutes = [*model.having("O2"), *(m for m in ("NH4", "NO2", "NO3") if m in model.measures)]
        drawings += [partial(_film, result, name, measures) for measures in (solutes, groups) if measures]
    yield from _panels(drawings, 2.0)


def _film(result: Solution, name: str, measures: list[str], ax: Any) -> None:
    charts.film_profile(result, name, measures, ax)
    ax.set_ylabel("g/m3")


def _settlers(result: Solution) -> Iterator[Any]:
    layered, points = charts.layers(result), state_points(result)
    if isinstance(result, Run) and (layered or points):
        yield "At the mean load. A settler may still be overloaded at times: see the warnings and its sludge blanket."
    yield tables.settlers(result)
    drawings: list[Callable[..., Any]] = []
    for name in [name for name in result.plant.units if name in layered or name in points][:MOST]:
        drawings += [partial(charts.settler_profile, result, name)] * (f"{name}.layer1.TSS" in result)
        drawings += [partial(charts.state_point, result, name)] * (name in points)
        acids = [f"{name}.{layer}.VFA" for layer in layered.get(name, ())]
        if acids and acids[0] in result and np.ptp(list(result.typical(acids).values())) > FERMENTING:
            measures = [measure for measure in ("VFA", "pH") if f"{name}.layer1.{measure}" in result]
            drawings += [partial(charts.settler_profile, result, name, measure) for measure in measures]
    yield from _panels(drawings, 2.4)


def _fates(result: Solution) -> Iterator[Any]:
    if len(table := tables.routes(result)):
        figure = Figure((WIDTH, max(0.9 + 0.5 * table.shape[1], 0.2 * len(table))), layout="constrained")
        title = f"Where the {' and '.join(', '.join(c.split()[0] for c in table).rsplit(', ', 1))} go"
        yield headline(charts.fate(result, figure.subplots()), title + "es" * (table.shape[1] == 1))
        yield table


def _streams(result: Solution) -> Iterator[Any]:
    table, layout = tables.streams(result), result.plant.layout
    table = table.drop(index=[name for name in layout.sinks if len(layout.inlets(name)) == 1])
    main = [header for header in table if header.split(" [")[0] in ("to", *QUALITY)]
    if len(table):
        if isinstance(result, Run):
            yield f"At the end of the run, on day {result.time[-1]:g}."
        yield table[main]
        yield Heading("Other measures, and the components of the model")
        yield table.drop(columns=main)


def _convergence(result: Solution) -> Iterator[Any]:
    solver = result.solver
    text = f"Solved by the {solver.name} solver in {solver.seconds:.2g} s."
    if solver.tears:
        by = f" of the {solver.method.capitalize()} method" if solver.method else ""
        text += f" The loops were torn at {', '.join(solver.tears)}, and converged in {solver.iterations} passes{by}."
    if isinstance(result, Run):
        text += f" The relative error allowed in a time step was {result.plant.spec.solver.tolerance:g}."
    elif result.plant.spec.targets:
        text += " The count includes the search for the targets."
    yield text
    if len(solver.history) > 1:
        yield charts.convergence(result, Figure((WIDTH, 2.3), layout="constrained").subplots())
    errors = ", ".join(f"{name} {error:.0e}" for name, error in result.balances().items())
    yield f"Errors of the balances (in, less out, gas exchange and accumulation, over in): {errors}."


def inputs(result: Solution) -> dict[str, str]:
    """How to repeat the run."""
    command = f"flowsheet run plant.yaml --solver {result.solver.name}"
    found = {}
    if isinstance(result, Run):
        time, spans = result.time, result.spans
        command += f" --days {time[-1] - time[0]:.10g} --interval {1440 * (time[min(1, len(time) - 1)] - time[0]):.8g}"
        found["Start"] = (
            f"Resumed on day {time[0]:g}: add --start with the earlier result."
            if time[0]
            else "The steady state, unless --start named another. The saved result holds the first states."
        )
        if any(not np.array_equal(span.numbers, spans[0].numbers) for span in spans):
            found["Changes"] = "A script changed settings during this run. The plant file has their last values."
    return {"To repeat": f"Save the plant file below as plant.yaml, beside its data files, and run: {command}"} | found
