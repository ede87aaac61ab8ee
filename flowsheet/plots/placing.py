"""Which row and column of the diagram each unit stands in. The water line is row 0, and sludge lines lie below it."""

from collections.abc import Iterable
from itertools import count

import networkx as nx

from flowsheet.description.graph import Layout
from units.block import MAIN
from units.stream import is_rest

Place = tuple[int, int]  # row, column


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


def place(layout: Layout, signals: Iterable[tuple[str, str]]) -> dict[str, Place]:
    """Each chain of units stands in one row, beginning just right of the unit that feeds it."""
    graph, places = layout.graph, dict[str, Place]()
    taken: set[Place] = set()

    def chain(first: str) -> list[str]:
        """The longest way on through units that have no place yet."""
        free = nx.restricted_view(graph, places, [])
        return max(nx.single_source_shortest_path(free, first).values(), key=len)

    def put(names: list[str], rows: Iterable[int], column: int, lead: int = 0) -> None:
        """In the first row with room for them, and for `lead` empty cells before them."""
        columns = range(column - lead, column + len(names))
        row = next(row for row in rows if not any((row, c) in taken for c in columns))
        taken.update((row, c) for c in columns)
        places.update({name: (row, column + i) for i, name in enumerate(names)})

    def branch() -> None:
        done = 0
        while done < len(places):
            name = list(places)[done]
            row, column = places[name]
            if chains := [chain(target) for target in graph.successors(name) if target not in places]:
                put(max(chains, key=len), count(max(row, 0) + 1), column + 1, lead=1)
            else:
                done += 1

    put(water_line(layout), [0], 0)
    branch()
    for source in layout.sources:
        if source not in places:
            names = chain(source)
            joined = [places[target] for target in graph.successors(names[-1]) if target in places]
            row, column = joined[0] if joined else (1, len(names))
            put(names, count(row + 1) if row > 0 else count(-1, -1), column - len(names))
            branch()
    for name in layout.units:
        if name not in places and graph.degree(name):
            put(chain(name), count(1), 0)
            branch()

    # Controllers stand above the plant, each group near the units that it reads and drives.
    wires = nx.DiGraph(list(signals))
    wires.add_nodes_from(layout.units)
    loose = [name for name in layout.units if name not in places]
    groups = nx.DiGraph()
    groups.add_nodes_from(loose)
    groups.add_edges_from((a, b) for a, b in wires.edges if a not in places and b not in places)
    for group in nx.weakly_connected_components(groups):
        names = sorted((name for name in loose if name in group), key=lambda name: len(nx.ancestors(groups, name)))
        driven = [places[other][1] for name in names for other in wires.successors(name) if other in places]
        read = [places[other][1] for name in names for other in wires.predecessors(name) if other in places]
        near = read + driven or [0]
        ideal = max(0, round(sum(near) / len(near) - (len(names) - 1) / 2))
        if read and driven and read[0] > driven[0]:
            names.reverse()
        shifts = (ideal + shift for shift in (0, 1, -1, 2, -2, 3, -3) if ideal + shift >= 0)
        free = (c for c in shifts if not any((-1, c + i) in taken for i in range(len(names))))
        put(names, count(-1, -1), next(free, ideal))

    top, left = (min(cell[axis] for cell in places.values()) for axis in (0, 1))
    return {name: (row - top, column - left) for name, (row, column) in places.items()}
