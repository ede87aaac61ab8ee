"""For each group of organisms in each tank, the terms that hold it back."""

from collections.abc import Iterator

from flowsheet.results.explanation.biology import Activity, called
from flowsheet.results.explanation.survey import Survey, Term, Zone, terms
from flowsheet.results.explanation.text import Limit, Table
from flowsheet.text import shown

MINOR = 0.002  # of the biomass of a zone; a rarer group is shown only where it is missed
FELT = 0.9  # a term that leaves more is not shown
SPENT = 0.6  # the term of nitrate, where it has run out
MOST = 3


def limits(survey: Survey) -> Iterator[Limit]:
    for zone in survey.zones:
        for activity in zone.laws.biology.activities:
            names = activity.group.name, activity.product.name, zone.name
            yield from (Limit(*names, t.component.name, t.factor, t.lacking) for t in terms([zone], activity))


def table(survey: Survey) -> Table:
    rows: dict[tuple[str, str], list[tuple[str, str, str, float, str]]] = {}
    for zone in survey.zones:
        for i, activity in enumerate(zone.laws.biology.activities):
            if _matters(survey, zone, activity):
                felt = [term for term in terms([zone], activity) if term.factor < FELT][:MOST]
                rate = float(zone.rates[i] / zone.held(activity.group))
                key = (called(activity.group), activity.name)
                rows.setdefault(key, []).append((*key, zone.name, rate, ", ".join(map(_shown, felt)) or "nothing"))
    note = (
        "'oxygen 80 %' means that the rate is 80 % of what plenty of oxygen would give; an excess is compared with "
        "less. Rates are per unit of the group's biomass, or of a trace if it is washed out."
    )
    columns = ("Organisms", "Activity", "In", "Rate [1/d]", "Held back by")
    return Table("What holds the organisms back", note, columns, [row for group in rows.values() for row in group])


def denitrification(survey: Survey) -> Iterator[str]:
    """Whether the zone that denitrifies the most could do more with more nitrate, or with more food."""
    if not (unaerated := [zone for zone in survey.tanks if not zone.aerated]):
        return
    biology = unaerated[0].laws.biology
    removal = -biology.made(biology.having("NO3"), "N") * biology.denitrifying
    zone = max(unaerated, key=lambda zone: zone.turnover @ removal)
    removed = zone.turnover * removal
    if removed.sum() > 1e-3 * survey.read("plant.Q") and biology.activities:
        activity = max(biology.activities, key=lambda activity: removed @ (activity.yields > 0))
        starved = any(term.component.role == "NO3" and term.factor < SPENT for term in terms([zone], activity))
        limit = "which runs out of it: a larger recycle would" if starved else "where more food or more time would"
        yield f"Most nitrate is removed in {zone.name} ({shown(removed.sum() / 1000)} kg N/d), {limit} remove more."


def _matters(survey: Survey, zone: Zone, activity: Activity) -> bool:
    """Aerobes are shown in the activated sludge tanks, and anaerobes where they make up some of the biomass."""
    biology, group, layout = zone.laws.biology, activity.group, survey.layout
    common = zone.mean([group]) > MINOR * zone.mean(biology.groups) + 1e-6
    if not layout.tanks:
        return common or group.expected in ("always", "fermenting")
    if biology.breathes(group):
        works = zone.unit in layout.tanks or zone.aerated
        return works and (common or group.expected in ("always", "aerated"))
    settles = zone.unit in survey.system.bioreactor and zone.unit not in layout.tanks
    return (
        common and not settles and (not zone.aerated or zone.rates[zone.index(group, group)] > 0.01 * zone.held(group))
    )


def _shown(term: Term) -> str:
    word = ("low ", "high ") if term.component.role == "pH" else ("", "excess ")
    return f"{word[not term.lacking]}{called(term.component)} {100 * term.factor:.0f} %"
