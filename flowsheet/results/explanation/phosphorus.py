"""Why the accumulators leave phosphate: the acids that they lack were never there, or something else took them."""

from collections.abc import Iterator

import networkx as nx
import numpy as np

from flowsheet.results.explanation import acids
from flowsheet.results.explanation.biology import called
from flowsheet.results.explanation.growth import LACKS, SHORT_AGE
from flowsheet.results.explanation.survey import Survey, Zone
from flowsheet.results.explanation.text import Cause, listed
from flowsheet.results.fermentation import LOST, fermenters
from flowsheet.text import shown
from units.block import MAIN

UNREMOVED = 1.5  # g P/m3 of phosphate in the effluent
SPENT = 0.1  # likewise
NOTICED = 2.0  # g COD/m3 of sewage; less methane does no harm
YOUNGEST = 2.5  # d with air; accumulators do not stay in a younger sludge
OLDEST = 20.0  # d; an older sludge leaves too slowly to carry the phosphorus off

# Causes are weighed in g COD per m3 of sewage, beyond what a working plant has.
USUAL_LOSS = 10.0  # to what the recycles bring into an anaerobic zone
USUAL_SUPPLY = 8.0  # g of readily degradable COD in the feed, per g of phosphorus
FRESH = 3.0  # a shortfall in the feed counts this much, since a loss also takes what the tank itself dissolves
PLAIN = 30.0  # what a cause must weigh to be named beside a failure of growth

NO_ZONE = "no anaerobic zone"


def methane(survey: Survey) -> Iterator[Cause]:
    """In the units that are there to make acids."""
    for unit in fermenters(survey.result):
        zones = survey.within([unit])
        lost = sum(float(zone.turnover @ zone.laws.biology.methane) for zone in zones)
        net = survey.crossing("VFA", [unit], inwards=False) - survey.crossing("VFA", [unit], inwards=True)
        if lost > LOST * (lost + abs(net)) and lost > NOTICED * survey.read("plant.Q") + 1e-9:
            evidence = f"{unit} makes {shown(lost / 1000)} kg COD/d of methane, and a net {shown(net / 1000)} of acids"
            yield Cause("methane in the fermenter", evidence, "Shorten its sludge age, or cool it")


def unremoved(survey: Survey) -> bool:
    """Whether the effluent has too much phosphorus, and less phosphate would mend that."""
    limits, left = survey.result.plant.spec.limits, survey.effluent("PO4")
    over = (survey.effluent(name) - limit for name, limit in limits.items() if name in ("TP", "PO4"))
    return left > UNREMOVED or any(0 < excess < left for excess in over)


def spent(survey: Survey) -> Cause:
    name, remedy = LACKS["PO4"]
    return Cause(name, f"the effluent has {shown(survey.effluent('PO4'))} g P/m3 of it, too little to store", remedy)


def why(survey: Survey, explained: bool) -> list[Cause]:
    """The strongest first. Where the failure is `explained` already, only a plain fault is added."""
    if not (any(zone.aerated for zone in survey.tanks) and survey.tanks[0].laws.biology.accumulators):
        return []
    if all(zone.aerated for zone in survey.tanks):
        evidence = "every tank is aerated, so the accumulators have no head start on the acids"
        return [Cause(NO_ZONE, evidence, "Put an unaerated tank first")]
    inside, flow, zones = survey.system.bioreactor, survey.read("plant.Q") + 1e-9, _anaerobic(survey)
    supply = _readily_degradable(survey, survey.streams(inside, inwards=True)) / flow
    fed, load = (survey.crossing(measure, inside, inwards=True) / flow for measure in ("VFA", "TP"))
    evidence = (
        f"the bioreactor gets {shown(fed)} g COD/m3 of acids, and {shown(supply)} of readily degradable COD in all, "
        f"for {shown(load)} g/m3 of phosphorus"
    )
    few = Cause("too few acids", evidence, "Ferment more primary sludge, or dose acetate")
    weighed = [(lost - USUAL_LOSS, cause) for lost, cause in _losses(survey, zones, flow)]
    weighed = sorted([*weighed, (FRESH * (USUAL_SUPPLY * load - supply), few)], key=lambda item: -item[0])
    young = list(_young(survey))
    least = max(weighed[0][0] / 2, PLAIN if explained or young else 0.0)
    found = [*young, *(cause for weight, cause in weighed if weight > least)]
    return found if found or explained else [next(_unused(survey, zones, supply, flow), few)]


def _young(survey: Survey) -> Iterator[Cause]:
    biology, inside = survey.tanks[0].laws.biology, survey.system.bioreactor
    group, age = biology.accumulators[0], survey.age(inside)
    zones = [zone for zone in survey.within(inside) if group in zone.laws.variables]
    aerated = age * sum(zone.held(group) for zone in zones if zone.aerated) / sum(zone.held(group) for zone in zones)
    if aerated < YOUNGEST:
        evidence = f"of the sludge's {shown(age)} d, the {shown(aerated)} d with air are too few for {called(group)}"
        yield Cause(SHORT_AGE, evidence, "Waste less sludge, or aerate more of the volume")


def _unused(survey: Survey, zones: list[Zone], supply: float, flow: float) -> Iterator[Cause]:
    """Why a fair supply of acids, which nothing else takes, may still not do."""
    units = [zone.unit for zone in zones]
    if (age := survey.age(survey.system.bioreactor)) > OLDEST:
        evidence = f"phosphorus leaves only with the sludge, and at {shown(age)} d little is wasted"
        yield Cause("long sludge age", evidence, "Waste more, as far as nitrification allows")
    if (left := survey.crossing("VFA", units, inwards=False) / flow) > supply / 2:
        evidence = f"{shown(left)} g of acids per m3 of sewage leave {listed(units)} before accumulators take them"
        yield Cause("too small an anaerobic zone", evidence, "Enlarge it")


def _readily_degradable(survey: Survey, streams: list[str]) -> float:
    """The dissolved COD in some streams that some process takes, in g/d."""
    biology = survey.tanks[0].laws.biology
    eaten = (c for c in biology.food if (biology.row(c) < 0).any())
    return sum(c.content("COD", biology.model.p) * survey.load(c.name, streams) for c in eaten)


def _anaerobic(survey: Survey) -> list[Zone]:
    """In each train, the zone that gets the most fresh food, and the unaerated ones that follow with no other feed."""
    layout, fresh = survey.layout, {}
    found: list[Zone] = []
    for zone in survey.tanks:
        streams = [link.name for link in layout.inlets(zone.unit) if link.source not in layout.tanks]
        fresh[zone] = _readily_degradable(survey, streams) * (0.2 if zone.aerated else 1.0)  # as with a step feed
    unaerated = [zone for zone in survey.tanks if not zone.aerated]
    onwards = nx.DiGraph((link.source, link.target) for link in layout.links.values() if link.port == MAIN)
    for first in sorted(fresh, key=lambda zone: -fresh[zone]):
        in_series = any(_joined(onwards, first.unit, zone.unit) for zone in found)
        if found and (in_series or fresh[first] < 0.3 * fresh[found[0]]):
            continue
        found.append(first)
        for _ in unaerated:
            fed = (zone for zone in unaerated if {i.source for i in layout.inlets(zone.unit)} == {found[-1].unit})
            found += [zone for zone in fed if zone not in found][:1]
    return found


def _joined(graph: nx.DiGraph, one: str, other: str) -> bool:
    return one in graph and other in graph and (nx.has_path(graph, one, other) or nx.has_path(graph, other, one))


def _losses(survey: Survey, zones: list[Zone], flow: float) -> Iterator[tuple[float, Cause]]:
    """What takes the accumulators' food, and how much."""
    biology, where = zones[0].laws.biology, listed(zone.unit for zone in zones)
    turnover = np.sum([zone.turnover for zone in zones], axis=0)
    eaten = -biology.made(biology.food).clip(max=0) * turnover * ~biology.storing(biology.accumulators)
    for what, role, processes, remedy in (
        ("nitrate", "NO3", biology.denitrifying, "Return less nitrate to it, or denitrify the recycles first"),
        ("oxygen", "O2", biology.uses("O2"), "Keep air and aerated recycles out of it"),
    ):
        used = -sum(float(biology.row(c).clip(max=0) @ turnover) for c in biology.having(role))
        lost = float(eaten[processes].sum()) / flow
        evidence = (
            f"{shown(used / 1000)} kg/d of {what}{'-N' * (role == 'NO3')} are respired in {where}. That takes "
            f"{shown(lost)} g of acids and their precursors per m3 of sewage from the accumulators"
        )
        yield lost, Cause(f"{what} in the anaerobic zone", evidence, remedy)
    for rival in (group for group in biology.groups if group not in biology.accumulators):
        storing = biology.storing([rival])
        lost = sum(amount for zone in survey.tanks for process, amount in acids.taken(zone) if storing[process]) / flow
        evidence = f"they store {shown(lost)} g of acids per m3 of sewage, and no phosphorus"
        yield lost, Cause(f"competition from {called(rival)}", evidence, "Try a shorter sludge age, or a higher pH")
