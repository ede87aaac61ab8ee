"""Why a group of organisms fails to grow.

At a steady state, greatest growth x the terms of its rate = decay + 1/sludge age. The term of the group's own substrate
takes up the slack. So the fault lies with whichever other factor is furthest below what a working plant has.
"""

from collections.abc import Iterator

import numpy as np

from flowsheet.results.explanation.biology import Activity, called
from flowsheet.results.explanation.survey import Survey, Term, Zone, terms
from flowsheet.results.explanation.text import Cause, listed, quantity
from flowsheet.text import shown
from processes.kinetics import TEMPERATURE
from processes.model import Component

USUAL_OXYGEN, USUAL_TERM = 0.8, 0.95  # the terms of nitrifiers at 2 g/m3 of oxygen, and their others
USUAL_MARGIN = 2.2  # greatest growth over losses; it leaves about 1 g/m3 of ammonium
AMISS = 0.7  # of what is usual; below it, a factor is named beside the worst
SEVERE = 0.55  # a term that leaves less is named even while the effluent is good
SATED = 0.9  # the term of its own food, for a group that has fallen behind
UNNITRIFIED = 3.0  # g N/m3 in the effluent
SOUR = 0.7  # mol/m3 of alkalinity, or 35 g CaCO3/m3; the pH of a real plant is then near 6

SHORT_AGE, LOW_OXYGEN, LOW_ALKALINITY = "short sludge age", "low oxygen", "low alkalinity"
LACKS = {
    "O2": (LOW_OXYGEN, "Aerate more"),
    "alkalinity": (LOW_ALKALINITY, "Dose alkali, or denitrify more"),
    "pH": ("low pH", "Dose alkali"),
    "PO4": ("no phosphate left", "Dose less metal, remove less phosphorus, or add some"),
    "NH4": ("no ammonium left", "Add nitrogen as a nutrient"),
}


def of_tanks(survey: Survey) -> Iterator[Cause]:
    """What is wrong for the organisms that live on air."""
    if not survey.tanks:
        return
    biology = survey.tanks[0].laws.biology
    for group in biology.nitrifiers:
        if _unnitrified(survey, group):
            yield from why(survey, group)
    aerated = [zone for zone in survey.tanks if zone.aerated and not zone.attached]  # any film lacks much, deep down
    held = {group: sum(zone.held(group) for zone in aerated) for group in biology.groups if biology.breathes(group)}
    for group in (group for group, mass in held.items() if mass > 0.01 * sum(held.values())):
        yield from (_lack(term, group, aerated) for term in _foreign(aerated, group) if term.factor < SEVERE)
    for alkalinity in survey.tanks[0].laws.having("alkalinity"):
        zone = min(survey.tanks, key=lambda zone: zone.mean([alkalinity]))
        if (level := zone.mean([alkalinity])) < SOUR:
            blind = ". The model's rates do not heed that" * (alkalinity not in zone.laws.terms)
            evidence = f"it falls to {quantity(level, alkalinity.unit)} in {zone.name}, where a real plant turns sour"
            yield Cause(LOW_ALKALINITY, evidence + blind, LACKS["alkalinity"][1])


def of_digesters(survey: Survey) -> Iterator[Cause]:
    """What is wrong for the anaerobes that should be at work, and cannot keep up with their food."""
    groups = (a.group for zone in survey.zones for a in zone.laws.biology.activities if a.group.expected == "always")
    for group in dict.fromkeys(groups):
        zones, _ = _home(survey, group)
        if zones and not (zones[0].laws.biology.breathes(group) or any(zone in survey.tanks for zone in zones)):
            food, growth = zones[0].laws.biology.substrates(group), _growth(zones[0], group)
            if growth and all(term.factor > SATED for term in terms(zones, growth) if term.component in food):
                yield from why(survey, group)


def _unnitrified(survey: Survey, group: Component) -> bool:
    food, limits = survey.tanks[0].laws.biology.substrates(group), survey.result.plant.limits
    usual = UNNITRIFIED if survey.result.steady else 2 * UNNITRIFIED  # peaks raise the mean of a run
    allowed = min([usual, *(limits[key] for c in food for key in (c.name, c.role) if key in limits)])
    return any(survey.effluent(c.name) > allowed for c in food)


def why(survey: Survey, group: Component) -> list[Cause]:
    """The causes of a group's failure, the strongest first."""
    zones, units = _home(survey, group)
    if not zones:
        return []
    breathes = zones[0].laws.biology.breathes(group)
    active = [
        zone for zone in zones if zone.aerated == breathes and zone.unit in (survey.layout.tanks or units)
    ] or zones
    found = [
        (term.factor / (USUAL_OXYGEN if term.component.role == "O2" else USUAL_TERM), _lack(term, group, active))
        for term in _foreign(active, group)
    ]
    stores = zones[0].laws.biology.stores(group)
    suspended = [[zone for zone in some if not zone.attached] for some in (zones, active)]
    wasted = sum(zone.held(group) * (-1 if zone.attached else 1) for zone in zones) > 0  # with the sludge, most of them
    if not stores and wasted:  # how fast the others can grow depends on how they filled their stores
        found.append(_age(group, suspended[0], suspended[1], survey.age(units)))
    found.sort(key=lambda item: item[0])
    return [cause for i, (score, cause) in enumerate(found) if score < AMISS or not (i or stores)]


def _growth(zone: Zone, group: Component) -> Activity | None:
    return next((a for a in zone.laws.biology.activities if a.product == group), None)


def _home(survey: Survey, group: Component) -> tuple[list[Zone], list[str]]:
    """The zones and units that it should live in: the bioreactor, or for an anaerobe the unit that suits it best."""
    zones = [zone for zone in survey.zones if _growth(zone, group)]
    if not zones:
        return [], []
    inside = [zone for zone in zones if zone.unit in survey.system.bioreactor]
    if inside and (zones[0].laws.biology.breathes(group) or not survey.layout.tanks):
        return [zone for zone in inside if zone.laws.variables == inside[0].laws.variables], survey.system.bioreactor
    outside = [zone for zone in zones if zone not in inside] or zones
    best = max(outside, key=lambda zone: _greatest(zone, group) / zone.held(group) * survey.age([zone.unit]))
    return ([best], [best.unit]) if best not in inside else (inside, survey.system.bioreactor)


def _foreign(zones: list[Zone], group: Component) -> list[Term]:
    """The terms of its growth, but for those of its own food and stores, and of what stands in for oxygen."""
    biology, growth = zones[0].laws.biology, _growth(zones[0], group)
    own = [*biology.substrates(group), *biology.stores(group), *biology.oxidised * biology.breathes(group)]
    return [term for term in terms(zones, growth) if term.component not in own] if growth else []


def _lack(term: Term, group: Component, zones: list[Zone]) -> Cause:
    what = called(term.component)
    if not term.lacking:
        name, remedy = "high pH" if term.component.role == "pH" else f"too much {what}", "Lower it"
    else:
        name, remedy = LACKS.get(term.component.role, (f"too little {what}", "Supply more"))
    evidence = (
        f"{what} is {'down' if term.lacking else 'up'} to {quantity(term.level, term.component.unit)} in "
        f"{listed(zone.unit for zone in zones)}, so the {called(group)} grow at {100 * term.factor:.0f} % of the rate "
        "that they could"
    )
    return Cause(name, evidence, remedy)


def _greatest(zone: Zone, group: Component) -> float:
    """Its growth in a day with every term at its best."""
    i, waters = zone.index(group, group), zone.seeded.copy()
    for term in zone.laws.terms:
        waters[:, zone.laws.variables.index(term)] = zone.laws.best(waters, term)[1][:, i]
    return float(zone.volumes @ zone.laws.activities(waters)[:, i])


def _age(group: Component, zones: list[Zone], active: list[Zone], age: float) -> tuple[float, Cause]:
    held = sum(zone.held(group) for zone in zones)
    growth = sum(_greatest(zone, group) for zone in active) / held
    lost = (zone.volumes @ zone.laws.rates(zone.seeded) @ zone.laws.biology.row(group).clip(max=0) for zone in zones)
    decay = -float(sum(lost)) / held
    share = sum(zone.held(group) for zone in active) / held
    aerated = f", {shown(share * age)} d of them with air" * (active[0].aerated and share < 0.99)
    T = np.mean([zone.mean([TEMPERATURE]) for zone in active])
    need = f"need {shown(1 / (growth - decay))} d just to stay" if growth > decay else "decay faster than they grow"
    evidence = f"the sludge stays for {shown(age)} d{aerated}, and at {T:.3g} °C the {called(group)} {need}"
    evidence += ", even with plenty of everything"
    remedy = "Waste less sludge, or aerate more of the volume" if aerated else "Hold the sludge for longer"
    return growth / (decay + 1 / max(age, 1e-9)) / USUAL_MARGIN, Cause(SHORT_AGE, evidence, remedy)
