"""The plant as a graph: its streams and signals, its loops, where to tear them and in which order to solve."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, islice
from math import comb

import networkx as nx

from flowsheet.description.document import Document, hops
from flowsheet.description.spelling import meant
from flowsheet.description.unit import Unit
from processes.errors import InputError, did_you_mean
from units.block import MAIN, SERVICE
from units.control.train import Train
from units.reactors.tank import Tank

JUNCTIONS = ("mixer", "splitter", "dosing")


@dataclass(frozen=True)
class Link:
    """A stream from a port to a unit. Its name is the port's address."""

    name: str
    source: str
    port: str
    target: str


@dataclass(frozen=True)
class Part:
    """Units that must be solved together, in their order, and the streams and signals torn to get that order."""

    units: tuple[str, ...]
    tears: tuple[str, ...]


class Layout:
    """How the units are joined. It depends on no number, so variants of a plant share it.

    It raises its first fault, unless there is a list of `faults` to add them all to.
    """

    def __init__(self, units: Mapping[str, Unit], document: Document, faults: list[InputError] | None = None):
        def found(errors: Iterable[InputError]) -> None:
            for error in errors:
                if faults is None:
                    raise error
                faults.append(error)

        self.units = units
        self.links: dict[str, Link] = {}
        found(self._connect_streams(document))
        self.drives: dict[str, dict[str, str]] = {name: {} for name in units}  # unit -> its setting -> the signal
        self.reads = {name: list(dict.fromkeys(unit.block.reads())) for name, unit in units.items()}
        found(self._connect_signals(document))
        self.graph = nx.MultiDiGraph()
        self.graph.add_nodes_from(units)
        self.graph.add_edges_from((link.source, link.target, link.name) for link in self.links.values())
        self.sources = [name for name, unit in units.items() if unit.ports and not unit.block.has_inlet]
        self.sinks = [name for name, unit in units.items() if unit.block.has_inlet and not unit.ports]
        found(self._check_routes(document))
        found(self._check_service(document))
        self.parallel = {name: self._parallel_lines(name) for name in units}
        outages = [drives[SERVICE] for drives in self.drives.values() if SERVICE in drives]
        for name in (name for name, unit in units.items() if outages and (unit.ports or unit.block.has_inlet)):
            self.reads[name] = list(dict.fromkeys([*self.reads[name], *outages]))  # any may cut it off
        self._parts: dict[tuple[str, ...], list[Part]] = {}

    def inlets(self, unit: str) -> list[Link]:
        return [link for link in self.links.values() if link.target == unit]

    def _connect_streams(self, document: Document) -> Iterator[InputError]:
        units, links = self.units, dict[str, Link]()
        ports = {unit.stream(port): (name, port) for name, unit in units.items() for port in unit.ports}
        for i, chain in enumerate(document.data.get("connections") or []):
            if not hops(chain):
                yield document.error(("connections", i), f"'{chain}' connects nothing. Write it as `from -> to`.")
            for typed, target in hops(chain):
                source = meant(typed.removesuffix(f".{MAIN}"), ports)
                if problem := _misfit(source, target, units, ports, links):
                    yield document.error(("connections", i), problem)
                else:
                    links[source] = Link(source, *ports[source], target)
        for source, (name, port) in ports.items():
            if source not in links:
                where = ("units", name) if port == MAIN else document.port(name, port)
                yield document.error(where, f"this outflow leads nowhere. Add `{source} -> ...` to the connections.")
        self.links = {source: links[source] for source in ports if source in links}

    def _connect_signals(self, document: Document) -> Iterator[InputError]:
        for name, unit in self.units.items():
            for address in (*self.reads[name], *unit.block.writes()):
                if (other := address.split(".")[0]) not in self.units:
                    problem = f"it refers to '{address}', but there is no unit '{other}'."
                    yield document.error(("units", name), f"{problem} {did_you_mean(other, self.units)}")
            self.reads[name] = [address for address in self.reads[name] if address.split(".")[0] in self.units]
        for name, unit in self.units.items():
            for address, report in unit.block.writes().items():
                driven, _, setting = address.partition(".")
                if driven not in self.units:
                    continue
                if setting not in (*self.units[driven].numbers, SERVICE):
                    remedy = did_you_mean(address, (f"{driven}.{path}" for path in self.units[driven].numbers))
                    yield document.error(("units", name), f"'{address}' is not a setting that holds a number. {remedy}")
                if setting in self.drives[driven]:
                    yield document.error(("units", name), f"another unit drives '{address}' already. Keep one of them.")
                self.drives[driven][setting] = f"{name}.{report}"
                self.reads[driven] = list(dict.fromkeys([*self.reads[driven], f"{name}.{report}"]))

    def _check_routes(self, document: Document) -> Iterator[InputError]:
        ends = [n for n, unit in self.units.items() if n in self.sinks or self.graph.out_degree(n) < len(unit.ports)]
        reach = set(ends).union(*(nx.ancestors(self.graph, end) for end in ends))
        for name, unit in self.units.items():
            if unit.block.has_inlet and not self.graph.in_degree(name):
                yield document.error(("units", name), f"nothing flows in. Add `... -> {name}` to the connections.")
            if unit.ports and name not in reach and (loop := nx.descendants(self.graph, name) | {name}):
                trapped = ", ".join(unit for unit in self.units if unit in loop and self.graph.in_degree(unit))
                problem = f"water has no way out of the loop {trapped}. Lead it to an outlet."
                yield document.error(("units", name), problem)

    def _switches(self, unit: str) -> bool:
        """Whether it may go out of service."""
        return SERVICE in self.units[unit].numbers or SERVICE in self.drives[unit]

    def _check_service(self, document: Document) -> Iterator[InputError]:
        for name, unit in self.units.items():
            passes = MAIN in unit.block.ports() and unit.model is unit.inlet_model
            if self._switches(name) and not passes and not isinstance(unit.block, Train):
                problem = "no water could pass this unit by, so it cannot go out of service. Remove it from the plant."
                yield document.error(("units", name, SERVICE), problem)

    def _line(self, stream: str) -> list[str]:
        """The units that a stream reaches by main outlets, but for mere junctions."""
        names: list[str] = []
        while stream in self.links and self.links[stream].target not in names:
            names.append(stream := self.links[stream].target)
        return [name for name in names if self.units[name].type not in JUNCTIONS]

    def _parallel_lines(self, name: str) -> list[dict[str, str]]:
        """Groups of a unit's outlets that can stand in for each other, each with the first unit of its line.

        Their lines end in the same place, and none passes the head of another, as a recycle or a step feed does.
        """
        unit, groups = self.units[name], list[dict[str, list[str]]]()
        if not unit.block.draws or not any(map(self._switches, self.units)):
            return []
        for port in (MAIN, *unit.block.draws):
            if line := self._line(unit.stream(port)):
                for group in groups:
                    if all(line[-1] == o[-1] and line[0] not in o and o[0] not in line for o in group.values()):
                        group[port] = line
                        break
                else:
                    groups.append({port: line})
        heads = [{port: line[0] for port, line in group.items()} for group in groups]
        return [lines for lines in heads if len(lines) > 1 and any(map(self._switches, lines.values()))]

    def parts(self, tears: tuple[str, ...] = ()) -> list[Part]:
        """The strongly connected parts in order, each with few tears beside the named ones."""
        if tears not in self._parts:
            graph = self._information()
            rank = {node: i for i, node in enumerate(graph)}
            condensed = nx.condensation(graph)
            members = nx.get_node_attributes(condensed, "members")
            order = nx.lexicographical_topological_sort(
                condensed, lambda part: min(map(rank.__getitem__, members[part]))
            )
            parts = (self._tear(_subgraph(graph, members[part]), tears) for part in order)
            self._parts[tears] = [part for part in parts if part.units]
        return self._parts[tears]

    def loops(self, most: int = 50) -> list[list[str]]:
        """The streams and signals around each loop, shortest first."""
        cycles = islice(nx.simple_cycles(self._information()), most)
        return sorted(([name for kind, name in cycle if kind == "link"] for cycle in cycles), key=len)

    def _information(self) -> nx.DiGraph:
        """Units and what passes between them, both as nodes, so that a tear is the removal of a node."""
        graph = nx.DiGraph()
        graph.add_nodes_from(("unit", name) for name in self.units)
        passes = [(link.source, link.name, link.target) for link in self.links.values()]
        passes += [(address.split(".")[0], address, name) for name in self.units for address in self.reads[name]]
        for source, name, target in passes:
            nx.add_path(graph, [("unit", source), ("link", name), ("unit", target)])
        return graph

    def _tear(self, graph: nx.DiGraph, named: Iterable[str]) -> Part:
        rank = {node: i for i, node in enumerate(graph)}
        tears = [name for name in named if ("link", name) in graph and len(graph) > 1]
        graph.remove_nodes_from(("link", name) for name in tears)
        while cycles := list(islice(nx.simple_cycles(graph), 2000)):
            broken: dict[str, set[int]] = {}
            for i, cycle in enumerate(cycles):
                for kind, name in cycle:
                    if kind == "link":
                        broken.setdefault(name, set()).add(i)
            preferred = sorted(broken, key=lambda name: (self._unsuitability(name), rank["link", name]))
            chosen = _fewest({name: broken[name] for name in preferred}, len(cycles))
            tears += chosen
            graph.remove_nodes_from(("link", name) for name in chosen)
        order = nx.lexicographical_topological_sort(graph, rank.__getitem__)
        return Part(tuple(name for kind, name in order if kind == "unit"), tuple(tears))

    def _unsuitability(self, name: str) -> int:
        """A signal is a single number, and mixed liquor is easier to guess than a thickened sludge."""
        if name not in self.links:
            return 0
        return 1 if isinstance(self.units[self.links[name].source].block, Tank) else 2

    @cached_property
    def effluent(self) -> str | None:
        """The outlet called `effluent`, or else the one that the main outlets lead to from the first influent."""
        if "effluent" in self.sinks:
            return "effluent"
        name = self.sources[0] if self.sources else None
        for _ in self.units:
            name = self.links[name].target if name in self.links else name
        return name if name in self.sinks else next(iter(self.sinks), None)

    @cached_property
    def tanks(self) -> list[str]:
        return [name for name, unit in self.units.items() if unit.block.activated_sludge]

    @cached_property
    def upstream(self) -> list[str]:
        """The units that sewage can reach before the activated sludge tanks: primary treatment and sludge line."""
        before = _subgraph(self.graph, set(self.units) - self._tanks_and_mixers)
        reached = nx.descendants(before, self.sources[0]) if self.sources else set()
        return [name for name in self.units if name in reached and name not in self.sinks]

    @cached_property
    def bioreactor(self) -> list[str]:
        """The activated sludge tanks with all that returns their sludge; in a plant without such tanks, every unit."""
        if not self.tanks:
            return [name for name in self.units if name not in (*self.sources, *self.sinks)]
        after = _subgraph(self.graph, set(self.units) - {*self.upstream, *self.sources})
        loop = self._tanks_and_mixers.union(*(nx.ancestors(after, tank) for tank in self.tanks if tank in after))
        return [name for name in self.units if name in loop]

    @cached_property
    def _tanks_and_mixers(self) -> set[str]:
        """The tanks, and the junctions ahead of them, through which return sludge may pass."""
        inside = set(self.tanks)
        junctions = [name for name, unit in self.units.items() if unit.type in JUNCTIONS]
        for _ in junctions:
            inside |= {name for name in junctions if set(self.graph.successors(name)) <= inside}
        return inside


def _subgraph(graph: nx.DiGraph, nodes: set[object] | set[str]) -> nx.DiGraph:
    """A copy that keeps the order of nodes and edges, so that results never depend on hashing."""
    part = nx.DiGraph()
    part.add_nodes_from(node for node in graph if node in nodes)
    part.add_edges_from((a, b) for a in list(part) for b in graph.successors(a) if b in nodes)
    return part


def _fewest(broken: dict[str, set[int]], count: int) -> list[str]:
    """The fewest tears that break all cycles: by trial where that is quick, else the one that breaks most."""
    useful: list[str] = []
    for name in sorted(broken, key=lambda name: -len(broken[name])):
        if not any(broken[name] <= broken[other] for other in useful):
            useful.append(name)
    for size in range(1, len(useful) + 1):
        if comb(len(useful), size) > 5000:
            break
        for choice in combinations(useful, size):
            if len(set().union(*(broken[name] for name in choice))) == count:
                return list(choice)
    return useful[:1]


def _misfit(
    source: str, target: str, units: Mapping[str, Unit], ports: Mapping[str, tuple[str, str]], links: Mapping[str, Link]
) -> str:
    """Why a port cannot be led to a unit, if it cannot."""
    if source not in ports:
        problem = "has no outflow" if source in units else "is no unit or port"
        return f"'{source}' {problem}. {did_you_mean(source, ports)}"
    if target not in units or not units[target].block.has_inlet:
        problem = "takes no inflow" if target in units else "is no unit"
        return f"'{target}' {problem}. {did_you_mean(target, (n for n, unit in units.items() if unit.block.has_inlet))}"
    if source in links:
        return f"'{source}' already goes to '{links[source].target}'. To divide a stream, give its unit `draws`."
    given, taken = units[ports[source][0]].model.name, units[target].inlet_model.name
    if given != taken:
        problem = f"'{source}' is in {given}, but '{target}' takes {taken}."
        return f"{problem} Put an interface between them, or give both the same `model`."
    return ""
