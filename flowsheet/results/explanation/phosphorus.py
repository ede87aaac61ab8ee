"""Why the accumulators leave phosphate: the acids that they lack were never there, or something else took them."""

from collections.abc import Iterator

from flowsheet.results.explanation import acids
from flowsheet.results.explanation.biology import called
from flowsheet.results.explanation.growth import LACKS, SHORT_AGE
from flowsheet.results.explanation.survey import Survey, Zone
from flowsheet.results.explanation.text import Cause, listed
from flowsheet.results.fermentation import LOST, fermenters
from flowsheet.text import shown

UNREMOVED = 1.5  # g P/m3 of phosphate in the effluent
SPENT = 0.1  # likewise
COD_PER_P = 10.0  # g of acids that remove one more g of phosphorus
USUAL_SUPPLY = 7.0  # g of readily degradable COD per g of phosphorus, in a feed that just suffices
USUAL_LOSS = 8.0  # g COD/m3 of sewage; the best anaerobic zones lose about that to what their recycles bring
NOTICED = 2.0  # g COD/m3 of sewage; less methane does no harm
YOUNGEST = 2.5  # d with air; accumulators do not stay in a younger sludge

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
    """The strongest first. If the failure is `explained` already, a lack of acids must show in the feed itself."""
    if not (survey.tanks and survey.tanks[0].laws.biology.accumulators):
        return []
    if not any(zone.aerated for zone in survey.tanks):  # there is no cycle to speak of
        return []
    if not (unaerated := [zone for zone in survey.tanks if not zone.aerated]):
        evidence = "every tank is aerated, so the accumulators have no head start on the acids"
        return [Cause(NO_ZONE, evidence, "Put an unaerated tank first")]
    young = list(_young(survey))
    inside, flow = survey.system.bioreactor, survey.read("plant.Q") + 1e-9
    supply = _readily_degradable(survey, survey.streams(inside, inwards=True)) / flow
    load = survey.crossing("TP", inside, inwards=True) / flow
    # Each cause is weighed in g COD per m3 of sewage.
    losses = [(min(lost / flow, supply) - USUAL_LOSS, cause) for lost, cause in _losses(survey, unaerated, flow)]
    wanting = COD_PER_P * survey.effluent("PO4") - sum(max(lost, 0) for lost, _ in losses)
    poor = USUAL_SUPPLY * load - supply
    evidence = (
        f"the bioreactor gets {shown(survey.crossing('VFA', inside, inwards=True) / flow)} g COD/m3 of acids, and "
        f"{shown(supply)} of readily degradable COD in all, for {shown(load)} g/m3 of phosphorus"
    )
    few = Cause("too few acids", evidence, "Ferment more primary sludge, or dose acetate")
    weighed = [*losses, (poor if explained or young else max(wanting, poor), few)]
    weighed.sort(key=lambda item: -item[0])
    least = max(0.4 * weighed[0][0], USUAL_LOSS if explained or young else 0.0)
    return [*young, *(cause for weight, cause in weighed if weight > least)]


def _young(survey: Survey) -> Iterator[Cause]:
    biology, inside = survey.tanks[0].laws.biology, survey.system.bioreactor
    group, age = biology.accumulators[0], survey.age(inside)
    zones = [zone for zone in survey.within(inside) if group in zone.laws.variables]
    aerated = age * sum(zone.held(group) for zone in zones if zone.aerated) / sum(zone.held(group) for zone in zones)
    if aerated < YOUNGEST:
        evidence = (
            f"the sludge stays for {shown(age)} d, and {shown(aerated)} d with air are too few for {called(group)}"
        )
        yield Cause(SHORT_AGE, evidence, "Waste less sludge, or aerate more of the volume")


def _readily_degradable(survey: Survey, streams: list[str]) -> float:
    """The dissolved COD in some streams that some process takes, in g/d."""
    biology = survey.tanks[0].laws.biology
    eaten = (c for c in biology.food if (biology.row(c) < 0).any())
    return sum(c.content("COD", biology.model.p) * survey.load(c.name, streams) for c in eaten)


def _anaerobic(survey: Survey, unaerated: list[Zone]) -> list[Zone]:
    """The unaerated zone that gets the most fresh food, and those that follow it before anything else flows in."""

    def fresh(zone: Zone) -> float:
        inlets = survey.layout.inlets(zone.unit)
        return _readily_degradable(survey, [link.name for link in inlets if link.source not in survey.layout.tanks])

    zones = [max(unaerated, key=fresh)]
    for _ in unaerated:
        fed = (zone for zone in unaerated if {i.source for i in survey.layout.inlets(zone.unit)} == {zones[-1].unit})
        zones += [zone for zone in fed if zone not in zones][:1]
    return zones


def _losses(survey: Survey, unaerated: list[Zone], flow: float) -> Iterator[tuple[float, Cause]]:
    """What takes the accumulators' food, in g COD/d."""
    zones, biology = _anaerobic(survey, unaerated), unaerated[0].laws.biology
    where, turnover = listed(zone.unit for zone in zones), sum(zone.turnover for zone in zones)
    eaten = -biology.made(biology.food).clip(max=0) * turnover * ~biology.storing(biology.accumulators)
    for what, role, processes, remedy in (
        ("nitrate", "NO3", biology.denitrifying, "Return less nitrate to it, or denitrify the recycles first"),
        ("oxygen", "O2", biology.uses("O2"), "Keep air and aerated recycles out of it"),
    ):
        used = -sum(float(biology.row(c) @ turnover) for c in biology.having(role))
        lost = float(eaten[processes].sum())
        evidence = (
            f"{shown(used / 1000)} kg/d of {what}{'-N' * (role == 'NO3')} are respired in {where}. That takes "
            f"{shown(lost / flow)} g of acids and their precursors per m3 of sewage from the accumulators"
        )
        yield lost, Cause(f"{what} in the anaerobic zone", evidence, remedy)
    for rival in (group for group in biology.groups if group not in biology.accumulators):
        storing = biology.storing([rival])
        lost = sum(amount for zone in survey.tanks for process, amount in acids.taken(zone) if storing[process])
        evidence = f"they store {shown(lost / flow)} g of acids per m3 of sewage, and no phosphorus"
        yield lost, Cause(f"competition from {called(rival)}", evidence, "Try a shorter sludge age, or a higher pH")
    left = survey.crossing("VFA", [zone.unit for zone in zones], inwards=False)
    if sum(zone.mean(biology.accumulators) for zone in zones) > 10 * len(zones):  # else there are none to take them
        evidence = f"{shown(left / flow)} g of acids per m3 of sewage leave {where} before accumulators take them"
        yield left, Cause("too small an anaerobic zone", evidence, "Enlarge it")
