"""Effluent quality, energy and cost at an instant, as the IWA benchmarks define them (Gernaey et al. 2014).

A block takes part through its reports: `kla`, or outright `aeration`, `mixing`, `heating` and `pumping` in kWh/d, and
`methane`, `carbon` and `metal` in kg/d.
"""

from collections.abc import Mapping

import networkx as nx

from flowsheet.description.evaluation import Prices
from flowsheet.equations.network import Network
from flowsheet.equations.node import Node, Value
from processes.maths import Real, positive
from units.reactors.tank import Tank

SATURATION = 8.0  # g O2/m3, at which the efficiency of aeration is stated
STIRRING = 24 * 0.005  # kWh/(m3 d)
MIXED_BY_AIR = 20.0  # 1/d; below this KLa a tank needs stirring
HEAT_CAPACITY = 4186 / 3600  # kWh/(m3 K)
HEAT_OF_METHANE = 7.0  # kWh/kg that the gas engine gives off
RECYCLE, RETURN_SLUDGE, OTHER_SLUDGE = 0.004, 0.008, 0.05  # kWh/m3


def of_plant(network: Network) -> dict[str, Value]:
    """The figures that `cost` and an evaluation rest on, but for the sludge."""
    layout, nodes, settings = network.layout, network.nodes.values(), network.evaluation

    def pollution(streams: list[str], raw: bool) -> Real:
        return sum(weight * network.load(measure, streams, raw) for measure, weight in settings.quality) / 1000

    influent = [name for name, link in layout.links.items() if link.source in layout.sources]
    effluent = [name for name, link in layout.links.items() if link.target == layout.effluent]
    pumped = usual_pumping(network) if settings.pumping is None else settings.pumping
    pumping = sum(energy * network.stream(name).Q for name, energy in pumped.items())
    blown = SATURATION / 1000 / settings.aeration_efficiency
    aeration = sum(_report(node, "aeration", blown * _report(node, "kla") * _aerated_volume(node)) for node in nodes)
    return {
        "IQI": Value(pollution(influent, raw=True), "kg PU/d"),
        "EQI": Value(pollution(effluent, raw=False) + settings.quality.BOD5 * bypassed(network) / 1000, "kg PU/d"),
        "aeration_energy": Value(aeration, "kWh/d"),
        "pumping_energy": Value(pumping + sum(_report(node, "pumping") for node in nodes), "kWh/d"),
        "mixing_energy": Value(sum(_report(node, "mixing", _mixing(node)) for node in nodes), "kWh/d"),
        "heating_energy": Value(sum(_report(node, "heating", _heating(node)) for node in nodes), "kWh/d"),
        "methane_recovered": Value(sum(_report(node, "methane") for node in nodes), "kg CH4/d"),
        "carbon": Value(sum(_report(node, "carbon") for node in nodes), "kg COD/d"),
        "metal": Value(sum(_report(node, "metal") for node in nodes), "kg/d"),
    }


def cost(of: Mapping[str, Real], prices: Prices) -> Real:
    """AE + PE + ME + max(0, HE - 7 MP) + 3 SP + 3 EC - 6 MP, with the plant's own prices."""
    heat = positive(of["heating_energy"] - HEAT_OF_METHANE * of["methane_recovered"])
    energy = of["aeration_energy"] + of["pumping_energy"] + of["mixing_energy"] + heat
    bought = prices.energy * energy + prices.carbon * of["carbon"] + prices.metal * of["metal"]
    return bought + prices.sludge * of["sludge"] - prices.methane * of["methane_recovered"]


def usual_pumping(network: Network) -> dict[str, float]:
    """BSM1's energies, for every underflow and for every draw that leads back to where it came from."""
    layout, found = network.layout, {}
    for name, link in layout.links.items():
        block = network.nodes[link.source].unit.block
        if link.port in block.draws:
            found[name] = RECYCLE if nx.has_path(layout.graph, link.target, link.source) else 0.0
        elif link.port in block.pumps():
            returned = layout.tanks and {link.source, link.target} <= set(network.bioreactor)
            found[name] = RETURN_SLUDGE if returned else OTHER_SLUDGE
    return found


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
