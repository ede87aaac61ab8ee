"""All that is amiss in a plant, in the order in which to mend it."""

from collections.abc import Iterable

from flowsheet.results.explanation import growth, phosphorus
from flowsheet.results.explanation.survey import Survey
from flowsheet.results.explanation.text import Cause
from processes.model import Component


def of_plant(survey: Survey, about_phosphorus: bool) -> list[Cause]:
    """What stops growth comes first, since the removal of phosphorus fails with it."""
    found = [*growth.of_tanks(survey), *phosphorus.methane(survey), *growth.of_digesters(survey)]
    if phosphorus.unremoved(survey):
        wanted = about_phosphorus or {"TP", "PO4"} & survey.result.plant.spec.limits.keys()
        more = phosphorus.why(survey, explained=bool(found))
        found += [cause for cause in more if wanted or cause.name != phosphorus.NO_ZONE]
    return _distinct(found)


def of_washout(survey: Survey, group: Component) -> list[Cause]:
    own = growth.why(survey, group)
    if not (survey.tanks and group in survey.tanks[0].laws.biology.accumulators):
        return own
    if survey.effluent("PO4") < phosphorus.SPENT:
        return _distinct([*own, phosphorus.spent(survey)])
    return _distinct([*of_plant(survey, about_phosphorus=True), *own, *phosphorus.why(survey, explained=False)])


def with_washouts(survey: Survey, found: list[Cause], gone: Iterable[Component]) -> list[Cause]:
    """Some causes, and after them the chief cause of each washout. A plant may do well to have no accumulators."""
    optional = survey.tanks[0].laws.biology.accumulators if survey.tanks else []
    missed = (group for group in gone if group not in optional or survey.effluent("PO4") < phosphorus.SPENT)
    return _distinct([*found, *(cause for group in missed for cause in of_washout(survey, group)[:1])])


def _distinct(causes: Iterable[Cause]) -> list[Cause]:
    found: dict[str, Cause] = {}
    for cause in causes:
        found.setdefault(cause.name, cause)
    return list(found.values())
