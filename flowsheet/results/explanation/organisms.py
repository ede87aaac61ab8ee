"""For each group of organisms in each tank, the terms that hold it back."""

from flowsheet.results.explanation.biology import Activity, called
from flowsheet.results.explanation.survey import Survey, Term, Zone, terms
from flowsheet.results.explanation.text import Table

MINOR = 0.002  # of the biomass of a zone; a rarer group is shown only where it is missed
FELT = 0.9  # a term that leaves more is not shown
MOST = 3


def table(survey: Survey) -> Table:
    rows: dict[tuple[str, str], list[tuple[str, str, str, float, str]]] = {}
    for zone in survey.zones:
        for i, activity in enumerate(zone.laws.biology.activities):
            if _matters(survey, zone, activity):
                felt = [term for term in terms([zone], activity) if term.factor < FELT][:MOST]
                rate = round(float(zone.rates[i] / zone.held(activity.group)), 3)
                key = (called(activity.group), activity.name)
                rows.setdefault(key, []).append((*key, zone.name, rate, ", ".join(map(_shown, felt)) or "nothing"))
    note = (
        "Each percentage is the rate as it is, over the rate with that one concentration at its best. The rate is per "
        "unit of the group's biomass; for a group that is washed out, it is that of a trace."
    )
    columns = ("Organisms", "Activity", "In", "Rate [1/d]", "Held back by")
    return Table("What holds the organisms back", note, columns, [row for group in rows.values() for row in group])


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
    word = ("low", "high") if term.component.role == "pH" else ("little", "much")
    return f"{word[not term.lacking]} {called(term.component)} {100 * term.factor:.0f} %"
