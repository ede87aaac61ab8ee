"""The warnings of washout and of lost nitrification, each with its cause. A healthy plant is never surveyed."""

from collections.abc import Iterator

from flowsheet.results.explanation import causes, growth
from flowsheet.results.explanation.survey import Survey
from flowsheet.results.explanation.text import Cause
from flowsheet.results.solution import Solution
from flowsheet.solvers import stability
from flowsheet.text import shown
from processes.maths import Real
from processes.model import Component

LOST = 8.0  # g N/m3 of ammonium in the effluent


def warnings(result: Solution) -> Iterator[str]:
    survey, gone = Survey(result), list(washed_out(result))
    for group in gone:
        lost = f"Washout: the {group.description or 'organisms'} ({group.name}) cannot hold their own here."
        yield lost + _because(causes.of_washout(survey, group))
    if result.plant.layout.tanks and (left := survey.effluent("NH4")) > LOST and survey.tanks:
        biology = survey.tanks[0].laws.biology
        groups = [group for group in biology.nitrifiers if any(c.role == "NH4" for c in biology.substrates(group))]
        if groups and not set(groups) & set(gone) and any(zone.aerated for zone in survey.tanks):
            lost = f"Nitrification is {'partly ' * (left < survey.effluent('NO3'))}lost"
            yield f"{lost}: {shown(left)} g N/m3 of ammonium is left.{_because(growth.why(survey, groups[0]))}"


def _because(found: list[Cause]) -> str:
    return "".join(f" {cause}" for cause in found[:1])


def washed_out(result: Solution) -> Iterator[Component]:
    """The organisms that a steady state lacks, though a plant of its kind should have them."""
    system = result.system
    fermenting = not system.layout.tanks or any("fermenter" in unit.type for unit in result.plant.units.values())
    expected = {"always": True, "aerated": bool(system.layout.tanks), "fermenting": fermenting}
    absent = stability.absent(system, result.x)
    for states in stability.organisms(system).values():
        group = system.x.components[states[0]]
        if result.steady and expected.get(group.expected) and (absent[states].all() or _only_fed(result, group)):
            yield group


def _only_fed(result: Solution, organism: Component) -> bool:
    """Whether the feed brings a trace of an organism, and the bioreactor makes little more of it."""
    system, layout = result.system, result.plant.layout
    if not (result.plant.model.completed and layout.tanks):
        return False

    def loads() -> list[Real]:
        links, inside = layout.links.values(), system.bioreactor
        fed = [link.name for link in links if link.source in layout.sources]
        leaving = [link.name for link in links if link.source in inside and link.target not in inside]
        return [system.figures["Q"].value, system.load(organism.name, fed), system.load(organism.name, leaving)]

    flow, fed, leaving = result.means(("fed", organism.name), loads)
    return bool(leaving < 5 * fed < 0.05 * organism.seed * flow)
