"""Effluent quality, energy and cost at an instant, as the IWA benchmarks define them (Gernaey et al. 2014).

A block takes part through its reports: `kla`, or outright `aeration`, `mixing`, `heating` and `pumping` in kWh/d, and
`methane`, `carbon`, `metal` and `recovered` in kg/d.
"""

from collections.abc import Collection, Mapping

import networkx as nx

from flowsheet.description.evaluation import Weights
from flowsheet.equations.network import Network
from flowsheet.equations.node import Node, Value
from processes.maths import TINY, Real, clip, maximum, positive
from units.reactors.tank import Tank
from units.sources.dosing import Dosing

SATURATION = 8.0  # g O2/m3, at which the efficiency of aeration is stated
STIRRING = 24 * 0.005  # kWh/(m3 d)
MIXED_BY_AIR = 20.0  # 1/d; below this KLa a tank needs stirring
HEAT_CAPACITY = 4186 / 3600  # kWh/(m3 K)
HEAT_OF_METHANE = 7.0  # kWh/kg that the gas engine gives off
RECYCLE, RETURN_SLUDGE, OTHER_SLUDGE = 0.004, 0.008, 0.05  # kWh/m3
PUMPED, CIRCULATING = (
    15.0,
    30.0,
)  # times the influent: a loop of tanks is all pumped up to one, and not at all from the other
LONGEST_STAY = 2.0  # d; an influent counts as no less than what fills the tanks in this time


def of_plant(network: Network) -> dict[str, Value]:
    """The figures that `cost` and an evaluation rest on, but for the sludge."""
    layout, nodes, settings = network.layout, network.nodes.values(), network.evaluation

    def pollution(streams: list[str], raw: bool) -> Real:
        return sum(weight * network.load(measure, streams, raw) for measure, weight in settings.quality) / 1000

    influent = [name for name, link in layout.links.items() if link.source in layout.sources]
    effluent = [name for name, link in layout.links.items() if link.target == layout.effluent]
    pumped = usual_pumping(network) if settings.pumping is None else settings.pumping
    at_work, links = network.at_work, layout.links
    pumping = sum(network.working[links[s].source] * energy * network.stream(s).Q for s, energy in pumped.items())
    blown = SATURATION / 1000 / settings.aeration_efficiency
    aeration = at_work(lambda node: _report(node, "aeration", blown * _report(node, "kla") * _aerated_volume(node)))
    return {
        "IQI": Value(pollution(influent, raw=True), "kg PU/d"),
        "EQI": Value(pollution(effluent, raw=False) + settings.quality.BOD5 * bypassed(network) / 1000, "kg PU/d"),
        "aeration_energy": Value(aeration, "kWh/d"),
        "pumping_energy": Value(pumping + at_work(lambda node: _report(node, "pumping")), "kWh/d"),
        "mixing_energy": Value(at_work(lambda node: _report(node, "mixing", _mixing(node))), "kWh/d"),
        "heating_energy": Value(at_work(lambda node: _report(node, "heating", _heating(node))), "kWh/d"),
        "methane_recovered": Value(sum(_report(node, "methane") for node in nodes), "kg CH4/d"),
        "carbon": Value(sum(_report(node, "carbon") for node in nodes), "kg COD/d"),
        "metal": Value(sum(_report(node, "metal") for node in nodes), "kg/d"),
        "product": Value(sum(_report(node, "recovered") for node in nodes), "kg/d"),
    }


def electricity(of: Mapping[str, Real]) -> Real:
    return of["aeration_energy"] + of["pumping_energy"] + of["mixing_energy"]


def heat_bought(of: Mapping[str, Real]) -> Real:
    return positive(of["heating_energy"] - HEAT_OF_METHANE * of["methane_recovered"])


def cost_index(of: Mapping[str, Real], weights: Weights) -> Real:
    """AE + PE + ME + max(0, HE - 7 MP) + 3 SP + 3 EC - 6 MP, with the plant's own weights."""
    energy = electricity(of) + heat_bought(of)
    bought = weights.energy * energy + weights.carbon * of["carbon"] + weights.metal * of["metal"]
    return bought + weights.sludge * of["sludge"] - weights.methane * of["methane_recovered"]


def chemicals(network: Network, named: Collection[str]) -> dict[str, Real]:
    """What is dosed, in kg/d: the `named` chemicals each by itself, and the others as `carbon` and `metal`."""
    found: dict[str, Real] = {"carbon": 0.0, "metal": 0.0}
    for node in network.nodes.values():
        block = node.block
        if isinstance(block, Dosing) and block.chemical in named:
            found[block.chemical] = found.get(block.chemical, 0.0) + block.flow * block.strength / 1000
        else:
            found |= {kind: found[kind] + _report(node, kind) for kind in ("carbon", "metal")}
    return found


def usual_pumping(network: Network) -> dict[str, Real]:
    """BSM1's energies, for every underflow and for every draw that leads back to where it came from."""
    layout, found = network.layout, {}
    for name, link in layout.links.items():
        block = network.nodes[link.source].unit.block
        if link.port in block.draws:
            returns = nx.has_path(layout.graph, link.target, link.source)
            found[name] = RECYCLE * _pumped_share(network, name) if returns else 0.0
        elif link.port in block.pumps():
            returned = layout.tanks and {link.source, link.target} <= set(network.bioreactor)
            found[name] = RETURN_SLUDGE if returned else OTHER_SLUDGE
    return found


def _pumped_share(network: Network, draw: str) -> Real:
    """A draw that goes round the tanks at many times the influent is a ditch's circulation, which their mixing drives.

    The influent's mean flow is the measure where it is a setting, so that the night makes no ditch of a recycle.
    """
    layout, nodes, link = network.layout, network.nodes, network.layout.links[draw]
    junctions = (name for name, unit in layout.units.items() if unit.type in ("mixer", "splitter", "dosing"))
    loop = layout.graph.subgraph([*layout.tanks, *junctions])
    if not (
        layout.tanks and link.source in loop and link.target in loop and nx.has_path(loop, link.target, link.source)
    ):
        return 1.0
    influent = 0.0
    for name in layout.sources:
        mean = getattr(nodes[name].block, "flow", None)
        influent += (
            sum(network.stream(s).Q for s, out in layout.links.items() if out.source == name) if mean is None else mean
        )
    least = sum(_volume(nodes[name]) for name in layout.tanks) / LONGEST_STAY + TINY
    way = clip((network.stream(draw).Q / maximum(influent, least) - PUMPED) / (CIRCULATING - PUMPED), 0.0, 1.0)
    return 1 - way * way * (3 - 2 * way)


def bypassed(network: Network) -> Real:
    """The BOD5 that the bypass has by being raw, in g/d."""
    streams = list(network.evaluation.bypass)
    return network.load("BOD5", streams, raw=True) - network.load("BOD5", streams)


def _report(node: Node, name: str, otherwise: Real = 0.0) -> Real:
    return node.reports[name].value if name in node.reports else otherwise


def _volume(node: Node) -> Real:
    return sum(cell.volume for cell in node.contents.values())


def _aerated_volume(node: Node) -> Real:
    return _report(node, "aerated_volume", _volume(node))


def _mixing(node: Node) -> Real:
    if not (isinstance(node.block, Tank) or getattr(node.block, "activated_sludge", False)):
        return 0.0
    klas = {name: _report(node, f"{name}.kla", _report(node, "kla")) for name in node.contents}
    return STIRRING * sum(cell.volume * (klas[name] < MIXED_BY_AIR) for name, cell in node.contents.items())


def _heating(node: Node) -> Real:
    if not isinstance(node.block, Tank) or node.block.temperature is None:
        return 0.0
    return HEAT_CAPACITY * node.feed.Q * positive(node.block.temperature - node.feed["T"])
