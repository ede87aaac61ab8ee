"""What each unit and stream of a plant is to a reader of its diagram. None of it needs a solve."""

from collections.abc import Mapping
from typing import Literal

import networkx as nx

from flowsheet.description.graph import Layout, Link
from flowsheet.description.unit import Unit
from units.block import MAIN
from units.stream import is_rest

Kind = Literal["terminal", "anaerobic", "anoxic", "aerated", "tank", "separator", "sludge", "junction", "control"]


def water_line(layout: Layout) -> list[str]:
    """The units from the influent to the effluent, by the fewest side streams."""
    graph = nx.DiGraph()
    graph.add_nodes_from(layout.units)
    for link in sorted(layout.links.values(), key=lambda link: _is_main(layout, link.source, link.port)):
        graph.add_edge(link.source, link.target, weight=1e-4 if _is_main(layout, link.source, link.port) else 1)
    for source in sorted(layout.sources, key=lambda name: name != "influent"):
        if layout.effluent and nx.has_path(graph, source, layout.effluent):
            return nx.dijkstra_path(graph, source, layout.effluent)
    return []


def _is_main(layout: Layout, unit: str, port: str) -> bool:
    draws = layout.units[unit].block.draws
    return port == MAIN or (port in draws and is_rest(draws[port]))


def is_underflow(layout: Layout, link: Link) -> bool:
    block = layout.units[link.source].block
    return hasattr(block, "underflow") and link.port not in (MAIN, *block.draws)


def unit_kinds(units: Mapping[str, Unit], layout: Layout) -> dict[str, Kind]:
    """An unaerated tank is what its name says, or else anoxic if nitrate is led to it."""
    kinds = {name: _kind(unit, layout) for name, unit in units.items()}
    unaerated = [name for name in layout.tanks if kinds[name] == "tank"]
    anoxic = _given_nitrate(layout, kinds, set(unaerated))
    for name in unaerated:
        said = "anox" in name.lower() or "anaer" in name.lower()
        kinds[name] = "anoxic" if ("anox" in name.lower() if said else name in anoxic) else "anaerobic"
    return kinds


def _kind(unit: Unit, layout: Layout) -> Kind:
    numbers = unit.numbers
    holds = hasattr(unit.block, "volume") or any(key.endswith("volume") for key in numbers)
    if not (unit.ports or unit.block.has_inlet or holds):
        return "control"
    if unit.name in (*layout.sources, *layout.sinks):
        return "terminal"
    aeration = (
        key for key in (*numbers, *layout.drives[unit.name]) if {"kla", "do_setpoint", "air"} & {*key.split(".")}
    )
    if any(numbers.get(key) or key in layout.drives[unit.name] for key in aeration):
        return "aerated"
    if "ferment" in unit.type or unit.type == "digester":
        return "sludge"
    if hasattr(unit.block, "underflow"):
        return "separator"
    return "tank" if holds else "junction"


def _given_nitrate(layout: Layout, kinds: dict[str, Kind], unaerated: set[str]) -> set[str]:
    """The tanks that aerated liquor flows on to, and those that take return sludge anywhere but at the head."""
    graph = layout.graph

    def onward(links: list[Link], through: set[str]) -> set[str]:
        """Where these streams lead. A recycle out of an unaerated tank has lost its nitrate."""
        reached: set[str] = set()
        for link in links:
            if link.target in through and link.target not in reached:
                reached.add(link.target)
                links += [
                    out
                    for out in layout.links.values()
                    if out.source == link.target
                    and (out.source in junctions or out.port == MAIN or graph.in_degree(out.target) == 1)
                ]
        return reached

    junctions = {name for name, kind in kinds.items() if kind == "junction"}
    liquor = [link for link in layout.links.values() if link.source in layout.tanks and kinds[link.source] == "aerated"]
    anoxic = onward(liquor, unaerated | junctions)
    returns = [
        link for link in layout.links.values() if is_underflow(layout, link) and link.source not in layout.upstream
    ]
    main, sludge = water_line(layout), sludge_streams(layout, kinds)
    for name in unaerated & {link.target for link in returns}:
        after_a_tank = name in main and main[main.index(name) - 1] in unaerated
        if after_a_tank or (name in layout.links and name in sludge):
            anoxic.add(name)
    return anoxic


def sludge_streams(layout: Layout, kinds: dict[str, Kind]) -> set[str]:
    """Underflows, and what they go on as until they join a train or are separated again."""
    main = set(water_line(layout))
    liquid = nx.DiGraph()
    liquid.add_nodes_from(layout.units)
    liquid.add_edges_from(
        (link.source, link.target)
        for link in layout.links.values()
        if not is_underflow(layout, link) and link.target not in main
    )
    # A parallel train takes water from the water line, and aerates it before it comes back.
    watered = set().union(*(nx.descendants(liquid, name) for name in (*main, *layout.sources)))
    aerated = [name for name in layout.tanks if name in watered and kinds[name] == "aerated"]
    trains = main | watered & set(aerated).union(*(nx.ancestors(liquid, name) for name in aerated))
    found = [link for link in layout.links.values() if is_underflow(layout, link)]
    for sludge in found:
        if sludge.target not in trains and not hasattr(layout.units[sludge.target].block, "underflow"):
            found += [link for link in layout.links.values() if link.source == sludge.target and link not in found]
    return {link.name for link in found}


def signals(layout: Layout) -> dict[tuple[str, str], list[str]]:
    """The addresses that pass to and from controllers. A flow that is a ratio of another gets no line."""
    found: dict[tuple[str, str], list[str]] = {}
    for reader, addresses in layout.reads.items():
        for address in addresses:
            source = address.split(".")[0]
            if not (layout.graph.degree(source) and layout.graph.degree(reader)) and source != reader:
                found.setdefault((source, reader), []).append(address)
    return found
