"""Figures of the whole plant. All come from the models' composition tables."""

from typing import NamedTuple

from flowsheet.equations import footprint, money, rates
from flowsheet.equations.network import Network
from flowsheet.equations.node import Value
from processes.maths import TINY, Real, maximum


class Figures(NamedTuple):
    values: dict[str, Value]
    per: dict[str, Real]  # the denominators of those that are ratios, by which a run weighs its instants


def of_plant(network: Network) -> Figures:
    layout, nodes, inside = network.layout, network.nodes, network.bioreactor
    links = layout.links.values()
    load = network.load

    def solids(units: list[str], measure: str = "TSS") -> Real:
        return network.at_work(lambda node: network.solids([node.name], measure), units)

    def dosed(measure: str) -> Real:
        """Within the bioreactor."""
        points = [name for name in inside if nodes[name].unit.type == "dosing"]
        return load(measure, leaving(points)) - load(measure, entering(points))

    def entering(units: list[str]) -> list[str]:
        return [link.name for link in links if link.target in units and link.source not in units]

    def leaving(units: list[str]) -> list[str]:
        return [link.name for link in links if link.source in units and link.target not in units]

    def reported(report: str) -> Real:
        return network.at_work(lambda node: node.reports[report].value if report in node.reports else 0.0)

    measures = network.chemistry.kinetics(network.chemistry.model).measures
    influent = sum(network.stream(name).Q for name in leaving(layout.sources)) + TINY
    effluent = entering([layout.effluent] if layout.effluent else [])
    no_sludge = {*effluent, *_products(network)}
    sludge = [name for name in entering(layout.sinks) if name not in no_sludge]
    figures, per = {"Q": Value(influent - TINY, "m3/d")}, {}

    def ratio(name: str, amount: Real, of: Real, unit: str) -> None:
        figures[name], per[name] = Value(amount / of, unit), of

    lost = maximum(load("TSS", leaving(inside)), 1e-9)
    ratio("SRT", solids(inside), lost, "d")
    figures |= {
        "sludge": Value(load("TSS", sludge) / 1000, "kg/d"),
        "solids": Value(network.solids(nodes) / 1000, "kg"),
        "oxygen": Value(reported("oxygen"), "kg/d"),
    }
    if tanks := layout.tanks:
        volume = network.at_work(lambda node: sum(V for V, _ in node.contents.values()), tanks)
        ratio("MLSS", solids(tanks), volume + TINY, "g/m3")
        ratio("aerobic_SRT", network.at_work(rates.aerated_solids, tanks), lost, "d")
        if "BOD5" in measures:
            mass = "VSS" if "VSS" in measures else "TSS"
            settled = [name for name in entering(inside) if layout.links[name].source not in layout.sources]
            food = load("BOD5", settled) + load("BOD5", [s for s in entering(inside) if s not in settled], raw=True)
            ratio("FM", food + dosed("BOD5"), solids(tanks, mass) + TINY, f"kg BOD5/(kg {mass} d)")
    for element in ("N", "P"):
        if f"T{element}" in measures:
            removed = load(f"T{element}", leaving(layout.sources)) - load(f"T{element}", effluent)
            ratio(f"{element}_removed", removed, influent, f"g {element}/m3")
    if "VFA" in measures:
        produced = load("VFA", leaving(layout.upstream)) - load("VFA", entering(layout.upstream))
        ratio("VFA_produced", produced, influent, "g COD/m3")
        if tanks:
            ratio("VFA_supplied", load("VFA", entering(inside)) + dosed("VFA"), influent, "g COD/m3")
    figures |= rates.of_plant(network)
    escaped = [-n.exchange["CH4"] for n in nodes.values() if "CH4" in n.exchange and "methane" not in n.reports]
    if escaped or any("methane" in node.reports for node in nodes.values()):
        figures["methane"] = Value(reported("methane") + sum(escaped) / 4000, "kg CH4/d")  # 4 g of COD to the gram
    if any("N2O_emitted" in node.reports for node in nodes.values()):
        figures["N2O"] = Value(reported("N2O_emitted"), "kg N/d")
    values = {name: figure.value for name, figure in figures.items()}
    return Figures(figures | money.of_plant(network, values) | footprint.of_plant(network, values), per)


def _products(network: Network) -> set[str]:
    """The streams that carry a recovered product, until it is mixed with something else."""
    layout = network.layout
    links = layout.links.values()
    found: set[str] = set()
    more = {link.name for link in links if link.port == "product" and "recovered" in network.nodes[link.source].reports}
    while more:
        found |= more
        fed = {
            name for name in (layout.links[s].target for s in more) if {i.name for i in layout.inlets(name)} <= found
        }
        more = {link.name for link in links if link.source in fed} - found
    return found
