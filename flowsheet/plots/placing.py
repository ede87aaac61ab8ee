"""Which row and column of the diagram each unit stands in. The water line is row 0.

The other units form chains, each in one row. A chain goes where its lines are short and cross few others.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import pairwise, permutations, product
from typing import NamedTuple

import networkx as nx
import numpy as np

from processes.maths import Floats

Place = tuple[int, int]  # row, column

CROSSING = 3.0  # the cost of one, in columns of length
MOST_CHAINS = 25  # beyond them, each stays where it was first put
REACH = 3  # how many rows and columns from its neighbours a chain may begin


class Tie(NamedTuple):
    """A stream or a signal."""

    source: str
    target: str
    onward: bool = False  # from the main outlet
    hopper: bool = False  # from an underflow
    sludge: bool = False
    signal: bool = False


@lru_cache(maxsize=16)
def place(names: tuple[str, ...], ties: tuple[Tie, ...], main: tuple[str, ...]) -> dict[str, Place]:
    waiting = _chains([name for name in names if name not in main], ties)
    places = {name: (0, column) for column, name in enumerate(main or (waiting.pop(0) if waiting else ()))}
    chains = []
    while waiting:
        waiting.remove(chain := max(waiting, key=lambda chain: _urgency(chain, ties, places)))
        chains.append(chain)
        places |= _best(chain, ties, places)
    places = _improved(chains, ties, places) if len(chains) <= MOST_CHAINS else places
    top, left = (min((at[axis] for at in places.values()), default=0) for axis in (0, 1))
    return {name: (places[name][0] - top, places[name][1] - left) for name in names}


def _improved(chains: list[list[str]], ties: Sequence[Tie], places: dict[str, Place]) -> dict[str, Place]:
    """Takes out one chain, or two that are joined, and puts them back, for as long as that helps."""

    def cost(places: Mapping[str, Place]) -> float:
        lines = _segments(ties, places, places)
        own = (_awkwardness(chain, [tie for tie in ties if {*tie[:2]} & {*chain}], places) for chain in chains)
        between = [tie for tie in ties if sum(bool({*tie[:2]} & {*chain}) for chain in chains) == 2]  # counted twice
        return sum(own) - sum(_length(tie, places) for tie in between) + CROSSING * _crossings(lines, lines) / 2

    pairs = [(a, b) for a, b in permutations(chains, 2) if any({*t[:2]} & {*a} and {*t[:2]} & {*b} for t in ties)]
    least = cost(places)
    for _ in range(3):
        before = least
        for moved in (*((chain,) for chain in chains), *pairs):
            trial = {name: at for name, at in places.items() if not any(name in chain for chain in moved)}
            for chain in moved:
                trial |= _best(chain, ties, trial)
            if trial != places and (new := cost(trial)) < least - 1e-6:
                least, places = new, trial
        if least == before:
            break
    return places


def _chains(names: list[str], ties: Sequence[Tie]) -> list[list[str]]:
    """Runs of units that follow each other by main outlets or signals, the longest first."""
    wet = {name for tie in ties if not tie.signal for name in tie[:2]}
    graph = nx.DiGraph()
    graph.add_nodes_from(names)
    follows = (tie for tie in ties if tie.onward or (tie.signal and not wet & {*tie[:2]}))
    graph.add_edges_from(tie[:2] for tie in follows if tie.source in graph and tie.target in graph)
    graph.remove_edges_from([edge for edge in graph.edges if _is_shared_outlet(edge[1], ties)])
    chains = []
    while graph:
        heads = [name for name in graph if not graph.in_degree(name)] or list(graph)
        chains.append(max((p for h in heads for p in nx.single_source_shortest_path(graph, h).values()), key=len))
        graph.remove_nodes_from(chains[-1])
    return chains


def _is_shared_outlet(name: str, ties: Sequence[Tie]) -> bool:
    return sum(tie.target == name for tie in ties) > 1 and not any(tie.source == name for tie in ties)


def _urgency(chain: list[str], ties: Sequence[Tie], places: Mapping[str, Place]) -> tuple[bool, bool, int]:
    """Water and sludge before signals; and a chain that comes back to the plant before one that leaves it."""
    into = [tie for tie in ties if tie.target in chain and tie.source in places and not tie.signal]
    back = [tie for tie in ties if tie.source in chain and tie.target in places and not tie.signal]
    return bool(into or back), bool(into and back), len(chain)


def _best(chain: list[str], ties: Sequence[Tie], places: Mapping[str, Place]) -> dict[str, Place]:
    known = {*places, *chain}
    own = [tie for tie in ties if {*tie[:2]} & {*chain} and {*tie[:2]} <= known]
    fixed = _segments([tie for tie in ties if tie.source in places and tie.target in places], places, places)
    near = [places[name] for tie in own for name in tie[:2] if name in places]
    bottom, taken = max(row for row, _ in places.values()) + 1, set(places.values())
    rows = {bottom, *(row + step for row, _ in near for step in range(1 - REACH, REACH))}
    columns = {column + step for _, column in near or [(0, 0)] for step in range(-REACH - len(chain), REACH + 1)}
    options = []
    for row, column, way in product(sorted(rows), sorted(columns), (1, -1)[: len(chain)]):
        trial = {name: (row, column + i) for i, name in enumerate(chain[::way])}
        if taken.isdisjoint(trial.values()):
            options.append((_awkwardness(chain, own, {**places, **trial}), trial))
    least, best = np.inf, options[0][1]
    for cost, trial in sorted(options, key=lambda option: option[0]):
        if cost >= least:
            break
        new = _segments(own, trial, {**places, **trial})
        if (cost := cost + CROSSING * (_crossings(new, fixed) + _crossings(new, new) / 2)) < least:
            least, best = cost, trial
    return best


def _awkwardness(chain: list[str], ties: Sequence[Tie], places: Mapping[str, Place]) -> float:
    """Length, and all that goes against habit: plants read from the left, sludge falls, and signals stand above."""
    row, column = places[chain[0]]
    way = -1 if places[chain[-1]][1] < column else 1
    dry = bool(ties) and all(tie.signal for tie in ties)
    cost = 0.6 * (way < 0) + 0.01 * abs(column) + 3 * (row == 0) + 6 * (dry and row >= 0) + 0.3 * (row < 0)
    cost += 1.5 * sum(places[name][1] < 0 for name in chain)
    for tie in ties:
        cost += _length(tie, places) + 2 * (tie.sludge and row < 0)
        cost += 0.8 * (tie.target == chain[0] != chain[-1] and (column - places[tie.source][1]) * way < 0)
    return cost


def _length(tie: Tie, places: Mapping[str, Place]) -> float:
    (r1, c1), (r2, c2) = places[tie.source], places[tie.target]
    detours = 2.5 * (tie.hopper and r2 <= r1) + 0.2 * (c2 < c1) + 0.5 * (tie.onward and r1 == r2 and abs(c2 - c1) > 1)
    return abs(c2 - c1) + 1.3 * abs(r2 - r1) + detours


def _segments(ties: Iterable[Tie], units: Iterable[str], places: Mapping[str, Place]) -> Floats:
    """Rows of x1, y1, x2, y2. A unit is a small cross, and a line that passes units in its row is an arc."""
    lines: list[list[tuple[float, float]]] = []
    for y, x in (places[name] for name in units):
        lines += [[(x - 0.25, y), (x + 0.25, y)], [(x, y - 0.25), (x, y + 0.25)]]
    for tie in ties:
        (y1, x1), (y2, x2) = places[tie.source], places[tie.target]
        if y1 == y2 and (abs(x2 - x1) > 1 or not tie.onward):
            side, inward = 1 if tie.hopper or y1 > 0 else -1, 0.1 * np.sign(x2 - x1)
            depths = [y1 + side * depth for depth in (0.26, 0.5 - 0.1 / (1 + abs(x2 - x1)))]
            lines.append(
                [(x1 + inward, depths[0]), (x1 + inward, depths[1]), (x2 - inward, depths[1]), (x2 - inward, depths[0])]
            )
        else:
            lines.append([(x1, y1 + 0.26 * (tie.hopper and y2 > y1)), (x2, y2)])
    return np.array([[*a, *b] for line in lines for a, b in pairwise(line)]).reshape(-1, 4)


def _crossings(some: Floats, others: Floats) -> int:
    def straddles(a: Floats, b: Floats) -> np.ndarray:
        """Whether the ends of b lie on different sides of a."""
        dx, dy = a[..., 2] - a[..., 0], a[..., 3] - a[..., 1]
        one, two = (dx * (b[..., i + 1] - a[..., 1]) - dy * (b[..., i] - a[..., 0]) for i in (0, 2))
        return one * two < -1e-9

    return int((straddles(some[:, None], others[None]) * straddles(others[None], some[:, None])).sum())
