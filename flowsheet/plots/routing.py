"""Level and upright lines between boxes that stand anywhere, in points with y downwards.

Each line takes the cheapest way over a grid, on which bends, crossings and all that it should avoid have a cost.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from math import ceil, floor
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from processes.maths import Floats

PITCH = 10.0  # of the grid
CORNER = 12.0  # of a box, where no line joins
HALO = 13.0  # about a box, which leaves room for an arrow's head
LABEL = 4.5  # half the height of one
BORDER = 8  # cells around all boxes
LEVEL, UPRIGHT = 0, 1
BEND, CROSSING, NEAR, BESIDE, ON_LABEL, SHARED, INSIDE = 4.0, 30.0, 3.0, 0.4, 400.0, 2000.0, 5000.0  # a step costs 1

Point = tuple[float, float]


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float


class Label(NamedTuple):
    x: float
    y: float
    align: str  # left, center or right


@dataclass(eq=False)
class Line:
    source: str
    target: str
    leaves: Mapping[str, float]  # the sides that it may use, each with its cost
    enters: Mapping[str, float]
    width: float = 0.0  # of its label
    weight: float = 1.0  # how much a crossing of it matters
    firm: bool = False  # it keeps the first way that it finds
    points: list[Point] = field(default_factory=list)
    label: Label | None = None
    room: Box | None = None  # that its label takes
    cells: np.ndarray = field(default_factory=lambda: np.zeros((3, 0), int))  # layers, rows and columns


class Pin(NamedTuple):
    cell: tuple[int, int, int]
    point: Point
    cost: float


def route(boxes: Mapping[str, Box], lines: Sequence[Line]) -> None:
    """Gives each line its points and its label. The first have the first choice, and all in trouble try again."""
    if not lines:
        return
    grid = Grid(boxes)
    for line in lines:
        grid.lay(line)
    for attempt in range(5):
        for line in lines:
            if not line.firm and grid.trouble(line) >= (ON_LABEL if attempt > 1 else 1):
                grid.lay(line)
            grid.name(line, lines)
        if attempt and all(grid.trouble(line) < ON_LABEL for line in lines):
            break


class Grid:
    def __init__(self, boxes: Mapping[str, Box]):
        self._boxes, self._all = boxes, np.array(list(boxes.values()))
        self._origin = np.floor(self._all[:, :2].min(axis=0) / PITCH) - BORDER
        shape = (np.ceil(self._all[:, 2:].max(axis=0) / PITCH) - self._origin + BORDER + 1).astype(int)[::-1]
        self._inside, self._halo, self._labels, self._firm = (np.zeros(shape, np.float32) for _ in range(4))
        self._used = np.zeros((2, *shape), np.float32)
        for box in boxes.values():
            self._inside[self._covered(box, 2)] = self._halo[self._covered(box, HALO)] = 1

    def _covered(self, box: Box, margin: float) -> tuple[slice, slice]:
        x, y = (
            slice(
                max(ceil((box[i] - margin) / PITCH - zero), 0), max(floor((box[i + 2] + margin) / PITCH - zero) + 1, 0)
            )
            for i, zero in enumerate(self._origin)
        )
        return y, x

    def _point(self, row: float, column: float) -> Point:
        return float(PITCH * (column + self._origin[0])), float(PITCH * (row + self._origin[1]))

    def trouble(self, line: Line) -> float:
        """What it has come to cost by the other lines and labels."""
        layer, *cell = line.cells
        bends = np.append(np.diff(layer) != 0, False) | np.append(False, np.diff(layer) != 0)
        crossed = self._used[(1 - layer, *cell)] > bends * line.weight + 0.01
        shared = self._used[(layer, *cell)] > line.weight + 0.01
        return float(CROSSING * crossed.sum() + SHARED * shared.sum() + ON_LABEL * self._labels[tuple(cell)].sum())

    # Lines

    def lay(self, line: Line) -> None:
        self._used[tuple(line.cells)] -= line.weight
        self._mark(line, -1)
        line.label = line.room = None
        starts = list(self._pins(self._boxes[line.source], line.leaves))
        ends = list(self._pins(self._boxes[line.target], line.enters))
        for reach in (2, 24):  # most lines are short, and have a free way
            cost, start, cells, end = self._cheapest(starts, ends, reach, line.weight)
            if cost < cells.shape[1] + 2 * BEND + 4 * NEAR + 4:
                break
        corners = cells[1:, 1:][:, np.diff(cells[0]) != 0]
        line.points, line.cells = [start.point, *(self._point(*corner) for corner in corners.T), end.point], cells
        self._used[tuple(cells)] += line.weight
        self._firm[tuple(cells[1:])] += line.firm

    def _pins(self, box: Box, sides: Mapping[str, float]) -> Iterator[Pin]:
        """The first cells outside a box. The middle of a side is best."""
        rows, columns = self._covered(box, 2)
        across, down = self._covered(box, -CORNER)[1], self._covered(box, -CORNER + 1)[0]
        middle = (box.left + box.right) / 2, (box.top + box.bottom) / 2
        for side, column in (("left", columns.start - 1), ("right", columns.stop)):
            for row in range(down.start, down.stop) if side in sides else ():
                y = self._point(row, column)[1]
                yield Pin((LEVEL, row, column), (getattr(box, side), y), sides[side] + 0.3 * abs(y - middle[1]))
        for side, row in (("top", rows.start - 1), ("bottom", rows.stop)):
            for column in range(across.start, across.stop) if side in sides else ():
                x = self._point(row, column)[0]
                yield Pin((UPRIGHT, row, column), (x, getattr(box, side)), sides[side] + 0.11 * abs(x - middle[0]))

    def _costs(self, window: tuple[slice, slice], weight: float) -> tuple[Floats, Floats]:
        """Of stepping onto a cell in either layer, and of bending there."""
        used, halo = self._used[(slice(None), *window)].clip(0, 1), self._halo[window]
        taken = used > 0.01
        step = 1 + INSIDE * self._inside[window] + NEAR * halo + ON_LABEL * self._labels[window]
        step = step + SHARED * taken + CROSSING * weight * used[::-1]
        step[LEVEL] += BESIDE * (np.roll(taken[LEVEL], 1, 0) | np.roll(taken[LEVEL], -1, 0))
        step[UPRIGHT] += BESIDE * (np.roll(taken[UPRIGHT], 1, 1) | np.roll(taken[UPRIGHT], -1, 1))
        return step, BEND + 2 * CROSSING * halo + SHARED * taken.any(axis=0)

    def _cheapest(
        self, starts: list[Pin], ends: list[Pin], reach: int, weight: float
    ) -> tuple[float, Pin, np.ndarray, Pin]:
        pins = np.array([pin.cell for pin in (*starts, *ends)])
        low = np.maximum(pins.min(axis=0) - reach, 0) * [0, 1, 1]
        high = pins.max(axis=0) + reach + 1
        step, bend = self._costs((slice(low[1], high[1]), slice(low[2], high[2])), weight)
        node = np.arange(step.size, dtype=np.int32).reshape(step.shape)
        # From each node there are three ways: back, on, and round a bend. At the rim a way leads to the node itself.
        ways = np.stack([node, node, node[::-1]], axis=-1)
        ways[LEVEL, :, 1:, 0], ways[LEVEL, :, :-1, 1] = node[LEVEL, :, :-1], node[LEVEL, :, 1:]
        ways[UPRIGHT, 1:, :, 0], ways[UPRIGHT, :-1, :, 1] = node[UPRIGHT, :-1], node[UPRIGHT, 1:]
        costs = step.ravel()[ways]
        costs[..., 2] = bend
        at = node[tuple((pins - low).T)]
        first, last = at[: len(starts)], at[len(starts) :]
        origin = step.size  # one more node, from which a way leads to each start
        data = np.append(costs, step.ravel()[first] + [pin.cost for pin in starts])
        offsets = np.append(np.arange(0, ways.size + 1, 3), len(data)).astype(np.int32)
        graph = csr_array((data, np.append(ways, first), offsets), shape=(origin + 1, origin + 1))
        distances, before = dijkstra(graph, indices=origin, return_predecessors=True)
        totals = distances[last] + [pin.cost for pin in ends]
        path = [last[totals.argmin()]]
        while before[path[-1]] != origin:
            path.append(before[path[-1]])
        cells = np.array(np.unravel_index(path[::-1], step.shape)) + low[:, None]
        return totals.min(), starts[list(first).index(path[-1])], cells, ends[totals.argmin()]

    # Labels

    def _mark(self, line: Line, sign: int) -> None:
        if line.room:
            self._labels[self._covered(line.room, 1.5)] += sign

    def name(self, line: Line, lines: Sequence[Line]) -> None:
        """Puts its label at the clearest place, as near to the start as may be."""
        if not line.width:
            return
        self._mark(line, -1)
        solid = np.array([*self._all, *(other.room for other in lines if other.room and other is not line)])
        least = np.inf
        for cost, label, room in sorted(_spots(line)):
            if cost >= least:
                break
            hidden = ((solid[:, :2] < np.add(room[2:], 1)) & (solid[:, 2:] > np.subtract(room[:2], 1))).all(axis=1)
            rows, columns = self._covered(room, 1.5)
            own = (rows.start <= line.cells[1]) & (line.cells[1] < rows.stop)
            own &= (columns.start <= line.cells[2]) & (line.cells[2] < columns.stop)
            cost += INSIDE * hidden.sum() + SHARED * (own.any() or self._firm[rows, columns].any())
            cost += 50 * (self._used[:, rows, columns] > 0.01).sum()
            if cost < least:
                least, line.label, line.room = cost, label, room
        self._mark(line, 1)


def _spots(line: Line) -> Iterator[tuple[float, Label, Box]]:
    """Places along a line, each with how far it is from the best."""
    gone, half = 0.0, line.width / 2
    for (x1, y1), (x2, y2) in pairwise(line.points):
        length = abs(x2 - x1) + abs(y2 - y1)
        for along in {length / 2, *np.arange(5.0, length, 5.0)}:
            share = along / max(length, 1e-9)
            x, y = x1 + share * (x2 - x1), y1 + share * (y2 - y1)
            cost = 0.03 * (gone + abs(along - min(length / 2, half + 18)))
            if y1 == y2:
                cost += 0.2 * max(half + 3 - min(along, length - along), 0)
                for dy in (-8.0, 8.0):
                    room = Box(x - half, y + dy - LABEL, x + half, y + dy + LABEL)
                    yield cost + 0.8 * (dy > 0), Label(x, y + dy, "center"), room
            else:
                for start, dx, align in ((x + 5, 5, "left"), (x - 5 - line.width, -5, "right")):
                    yield cost + 1.5, Label(x + dx, y, align), Box(start, y - LABEL, start + line.width, y + LABEL)
        gone += length
