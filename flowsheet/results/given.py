"""Warnings about what the user gave: settings that have no effect, and sizes that point to a wrong unit."""

from collections.abc import Iterator

from flowsheet.description.document import CHANGED
from flowsheet.description.guard import misnamed
from flowsheet.description.plant import Description
from flowsheet.description.unit import Unit
from flowsheet.description.yamlfile import Path
from flowsheet.results.solution import Solution
from processes.kinetics import Kinetics
from units.sources.influent import Influent

# By the last word of a setting: the most that is plausible, and what is said of more.
HIGHEST = {
    "kla": (1000.0, "a KLa of {:,.0f} per day is more than aerators give. Check whether it is per day or per hour."),
    "ratio": (25.0, "this flow is {:g} times the other. Write '{:g} %' if it is a percentage."),
}
HOTTEST = 45.0  # °C, for activated sludge
HOURLY = (16.0, 40.0)  # a rate that is so many times below the usual one looks as if it were per hour

Findings = Iterator[tuple[Path, str]]


def doubtful(plant: Description) -> Iterator[str]:
    return (str(plant.document.error(path, text)) for path, text in _doubts(plant))


def _doubts(plant: Description) -> Findings:
    document = plant.document
    for name, unit in plant.units.items():
        for setting, doubt in unit.block.doubts().items():
            path = ("units", name, setting)
            if f"{name}.{setting}" not in plant.varied and not isinstance(document.get(path), str):  # text has a unit
                yield path, doubt
        for setting, value in unit.numbers.items():
            most, text = HIGHEST.get(setting.rpartition(".")[2], (value, ""))
            if value > most and f"{name}.{setting}" not in plant.varied:
                yield ("units", name, *setting.split(".")), text.format(value, value)
    if plant.layout.tanks and (T := plant.spec.temperature) > HOTTEST:
        yield ("temperature",), f"{T:g} °C is too hot for activated sludge. Write '{T:g} °F' if it is in Fahrenheit."
    usual = plant.model.values(plant.spec.parameter_set)
    for name, value in plant.spec.parameters.items():
        if plant.model.unit_of(name) == "1/d" and HOURLY[0] * value < usual[name] < HOURLY[1] * value:
            text = f"{value:g} per day is far below the usual {usual[name]:g}. Write '{value:g} 1/h' if it is per hour."
            yield ("parameters", name), text


def idle(plant: Description, steady: bool) -> Iterator[str]:
    named = {plant.spec.parameter_set, *(unit.block.parameter_set for unit in plant.units.values())}
    for name in (name for name in plant.model.former_sets if name in named):
        yield f"`parameter_set: {name}` has no effect, since {plant.model.name} has one set for every unit. Remove it."
    for unit in plant.units.values():
        yield from misnamed(type(unit.block))
        yield from (str(plant.document.error(path, text)) for path, text in _of_unit(plant, unit, steady))
    sources = plant.layout.sources
    own = [name for name in sources if f"{name}.T" in plant.waveforms or f"{name}.temperature" in plant.numbers]
    if own and own == sources and plant.document.stated_over(("temperature",), ("units", own[0], "type")):
        text = "this has no effect on the water, which has the temperature of its influents. Change theirs."
        yield str(plant.document.error(("temperature",), text))


def _of_unit(plant: Description, unit: Unit, steady: bool) -> Findings:
    document, block, here = plant.document, unit.block, ("units", unit.name)
    drives = plant.layout.drives[unit.name]
    if isinstance(block, Influent):
        yield from (((*here, key), text) for key, text in block.idle_settings(Kinetics(unit.model), steady).items())
    for setting, signal in drives.items():
        driver, path = signal.partition(".")[0], (*here, *setting.split("."))
        if document.stated_over(path, ("units", driver, "type")):
            yield path, f"'{driver}' drives this, so the value has no effect. Change '{driver}', or remove it."
    if steady and document.get((*here, "pattern")) and document.origin((*here, "pattern"))[0] == CHANGED:
        yield (*here, "pattern"), "a steady state takes the mean of a pattern. Run with --days to see its effect."
    if not steady and "Q" in unit.waveforms and document.stated_over((*here, "flow"), (*here, "file")):
        yield (*here, "flow"), "this sets only the state that the run starts from. After that, the file gives the flow."
    if block.parameters and (not block.biological or unit.type in ("mixer", "splitter", "outlet")):
        yield (*here, "parameters"), "nothing reacts in this unit, so its own parameters have no effect."


def unused_method(result: Solution) -> Iterator[str]:
    if result.solver.name == "simultaneous" and result.plant.was_changed("solver.method"):
        yield "`method` has no effect on the simultaneous solver, which tears no loops. Use the sequential one."
