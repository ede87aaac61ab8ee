"""What an engineer should know before trusting a result."""

from collections.abc import Iterator

import numpy as np

from flowsheet.description.plant import Description
from flowsheet.equations.cache import exclusive
from flowsheet.equations.rates import bypassed
from flowsheet.results import fermentation, given, placeholders, settlers, sludge_line
from flowsheet.results.explanation import losses
from flowsheet.results.solution import Solution
from units.sources.influent_file import fahrenheit


def about_plant(plant: Description, steady: bool = True) -> Iterator[str]:
    """What can be said without solving."""
    yield from plant.document.remarks
    if (doubt := fahrenheit(plant.spec.temperature)) and not isinstance(plant.document.get(("temperature",)), str):
        yield from [str(plant.document.error(("temperature",), doubt))] * bool(plant.layout.tanks)
    for name, unit in plant.units.items():
        yield from (f"{name}: {note}" for note in unit.block.notes())
    yield from given.doubtful(plant)
    yield from given.idle(plant, steady)


@exclusive()
def warnings_of(result: Solution) -> list[str]:
    of_units = (_blocks, settlers.overloads, losses.warnings, fermentation.warnings, sludge_line.warnings)
    checks = (*of_units, _negatives, _sludge_age, _unfitted, _raw_bypass, _balances, placeholders.warnings)
    return list(dict.fromkeys([*result.notes, *(text for check in checks for text in check(result))]))


def _blocks(result: Solution) -> Iterator[str]:
    yield from about_plant(result.plant, result.steady)
    yield from given.unused_method(result)
    system = result.system
    holds, values = np.hsplit(result.rows(system.audit.alarms), 2)
    for caution, when, value in zip(system.audit.cautions, holds.T > 0, values.T, strict=True):
        if when.any():
            yield _filled(caution.text, max(value[when], key=abs))
    for name, unit in result.plant.units.items():
        if system.averaged and (period := unit.block.period()):
            yield f"{name}: its {period:.4g}-day cycle is averaged by flow. A dynamic run shows the slugs."
        if (
            result.steady
            and unit.block.writes()
            and any(w.period and w.steady is None for w in unit.waveforms.values())
        ):
            yield f"{name}: a steady state takes the mean of this timetable. A dynamic run shows the switching."


def _filled(text: str, value: float) -> str:
    """Only the `{value}` is formatted, since the rest may hold a user's names."""
    before, found, rest = text.rpartition("{value")
    style, _, after = rest.partition("}")
    return f"{before}{value:{style[1:] or '.4g'}}{after}" if found else text


def _negatives(result: Solution) -> Iterator[str]:
    system = result.system
    lowest: dict[str, tuple[str, float]] = {}
    for name, component, value in zip(system.x.names, system.x.components, result.x, strict=True):
        if component.role in ("NH4", "alkalinity") and value < min(-1e-3, lowest.get(component.name, ("", 0))[1]):
            lowest[component.name] = (name, value)
    for name, value in lowest.values():
        yield f"{name} is negative ({value:.3g}): the model does not stop where this runs out, as a real plant would."


def _sludge_age(result: Solution) -> Iterator[str]:
    model = result.plant.model
    if result.system.layout.tanks and (age := result.typical(["plant.SRT"])["plant.SRT"]) > model.max_sludge_age * (
        1 + 1e-6
    ):
        shown = f"{age:.3g} d" if age < 1e5 else "unlimited"
        better = f"`model: [{model.name}, slow_inerts]`, which has" if "slow_inerts" in model.parts else "a model with"
        yield (
            f"The sludge age ({shown}) is beyond the {model.max_sludge_age:g} d that {model.name} is meant for, so it "
            f"overstates the sludge. Use {better} slow hydrolysis of inert solids."
        )


def _unfitted(result: Solution) -> Iterator[str]:
    plant = result.plant
    given = {*plant.spec.parameters, *(name for unit in plant.units.values() for name in unit.block.parameters)}
    yield from (text for name, text in plant.model.unfitted.items() if name not in given)


def _raw_bypass(result: Solution) -> Iterator[str]:
    system, effluent = result.system, result.plant.layout.effluent
    if effluent and result.plant.spec.evaluation.bypass and result.plant.model.raw_bod != 1:
        flow, missed = result.means("bypass", lambda: [system.value(f"{effluent}.Q").value, bypassed(system)])
        if missed > 0.01 * flow > 0:
            yield (
                f"{effluent}.BOD5 counts the bypass as treated water. As raw sewage it adds {missed / flow:.3g} g/m3, "
                "which the evaluation and the limits include."
            )


def _balances(result: Solution) -> Iterator[str]:
    cause = "A block loses it, or omits an `exchange`."
    for name, unit in result.plant.units.items():
        if getattr(unit.block, "solids", None) == "lumped" and not result.steady:
            cause = f"The lumped solids of {name} take on the make-up of each moment's feed. Use `solids: tracked`."
    for quantity, error in result.balances().items():
        if not error < (1e-5 if result.steady else 5e-3):
            yield f"The {quantity} balance is open by {error:.2%}. {cause}"
