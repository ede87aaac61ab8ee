"""Figures of the whole plant. All come from the models' composition tables."""

from flowsheet.equations import footprint, money, rates
from flowsheet.equations.network import Network
from flowsheet.equations.node import Value
from processes.maths import TINY, Real, maximum

PER_INFLUENT = ("plant.N_removed", "plant.P_removed", "plant.VFA_produced", "plant.VFA_supplied")


def of_plant(network: Network) -> dict[str, Value]:
    layout, nodes, inside = network.layout, network.nodes, network.bioreactor
    links = layout.links.values()
    load = network.load

    def solids(units: list[str]) -> Real:
        return network.at_work(lambda node: network.solids([node.name]), units)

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
    figures = {
        "Q": Value(influent - TINY, "m3/d"),
        "SRT": Value(solids(inside) / maximum(load("TSS", leaving(inside)), 1e-9), "d"),
        "sludge": Value(load("TSS", sludge) / 1000, "kg/d"),
        "solids": Value(network.solids(nodes) / 1000, "kg"),
        "oxygen": Value(reported("oxygen"), "kg/d"),
    }
    if tanks := layout.tanks:
        volume = network.at_work(lambda node: sum(V for V, _ in node.contents.values()), tanks)
        figures["MLSS"] = Value(solids(tanks) / (volume + TINY), "g/m3")
    for element in ("N", "P"):
        if f"T{element}" in measures:
            removed = load(f"T{element}", leaving(layout.sources)) - load(f"T{element}", effluent)
            figures[f"{element}_removed"] = Value(removed / influent, f"g {element}/m3")
    if "VFA" in measures:
        produced = load("VFA", leaving(layout.upstream)) - load("VFA", entering(layout.upstream))
        figures["VFA_produced"] = Value(produced / influent, "g COD/m3")
        if tanks:
            figures["VFA_supplied"] = Value(load("VFA", entering(inside)) / influent, "g COD/m3")
    figures |= rates.of_plant(network)
    escaped = [-n.exchange["CH4"] for n in nodes.values() if "CH4" in n.exchange and "methane" not in n.reports]
    if escaped or any("methane" in node.reports for node in nodes.values()):
        figures["methane"] = Value(reported("methane") + sum(escaped) / 4000, "kg CH4/d")  # 4 g of COD to the gram
    values = {name: figure.value for name, figure in figures.items()}
    return figures | money.of_plant(network, values) | footprint.of_plant(network, values)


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
