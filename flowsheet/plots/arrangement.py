"""A plant's diagram as plain data, in points with y downwards. Reports and the workbench draw the same one."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import pairwise
from math import ceil
from typing import NamedTuple

from flowsheet.description.plant import Described, Description, description_of
from flowsheet.description.sketch import Sketch, Sketched, of_whole
from flowsheet.plots.captions import LEADING, Text, caption, width_of
from flowsheet.plots.kinds import Kind, is_underflow, signals, sludge_streams, unit_kinds, water_line
from flowsheet.plots.placing import Place, Tie, place
from flowsheet.plots.routing import CORNER, PITCH, Box, Label, Line, Point, route
from flowsheet.plots.style import PAINTS, short
from units.block import MAIN

FIGURE = "88,888"  # the room that each stream has for a number
MOST_ROOM = 5e7  # square points that positions may span
GUTTER, CHANNEL, TRACK = 44.0, 40.0, 10.0  # between columns, between rows, and more for each line there


class Shape(NamedTuple):
    box: Box
    kind: Kind
    caption: list[Text]
    ports: dict[str, bool]  # its outflows by address, and whether each leaves by a hopper
    has_inlet: bool
    colours: tuple[str, str]  # of its fill and its outline


class Route(NamedTuple):
    names: tuple[str, ...]  # the address of the stream, or those of the signals
    source: str
    target: str
    kind: str  # water line, other water, sludge or signal
    port: str  # as it is labelled
    points: list[Point]
    label: Label | None  # a clear place for the port and a number


class Arrangement(NamedTuple):
    units: dict[str, Shape]
    routes: list[Route]
    bounds: Box


def arrange(plant: Described | Description | Sketched, notes: Mapping[str, str] | None = None) -> Arrangement:
    """Where each unit and stream of a plant or a draft is drawn. Its `positions` hold, to the nearest 10 points.

    `notes` are what will be written on the streams, in case that is longer than a number.
    """
    sketch = plant.sketch if isinstance(plant, Sketched) else of_whole(description_of(plant))
    layout, kinds = sketch.layout, unit_kinds(sketch.units, sketch.layout)
    main, sludge = water_line(layout), sludge_streams(layout, kinds)
    onward, routes, ties = dict(pairwise(main)), [], []
    for link in sorted(layout.links.values(), key=lambda link: link.port != MAIN):
        kind = "sludge" if link.name in sludge else "other water"
        if onward.get(link.source) == link.target:
            kind, onward[link.source] = "water line", ""
        port = "" if link.port == MAIN else short(link.port, 20)
        routes.append(Route((link.name,), link.source, link.target, kind, port, [], None))
        ties.append(
            Tie(
                link.source, link.target, not port or kind == "water line", is_underflow(layout, link), kind == "sludge"
            )
        )
    for (source, target), addresses in signals(layout).items():
        routes.append(Route(tuple(addresses), source, target, "signal", "", [], None))
        ties.append(Tie(source, target, signal=True))
    captions = {name: caption(unit, kinds[name], layout) for name, unit in sketch.units.items()}
    lines = [_line(tie, one, kinds, notes or {}) for tie, one in zip(ties, routes, strict=True)]
    boxes = _boxes(sketch, _sizes(captions, kinds, ties), ties, lines, main)
    _go_round(lines, boxes)

    def turn(i: int) -> tuple[bool, bool, float]:
        a, b = boxes[ties[i].source], boxes[ties[i].target]
        return routes[i].kind != "water line", ties[i].signal, abs(a.left - b.left) + abs(a.top - b.top)

    route(boxes, [lines[i] for i in sorted(range(len(lines)), key=turn)])
    shapes = {}
    for name, unit in sketch.units.items():
        ports = {unit.stream(p): kinds[name] == "separator" and p not in (MAIN, *unit.block.draws) for p in unit.ports}
        shapes[name] = Shape(boxes[name], kinds[name], captions[name], ports, unit.block.has_inlet, PAINTS[kinds[name]])
    drawn = [one._replace(points=line.points, label=line.label) for one, line in zip(routes, lines, strict=True)]
    everything = [*boxes.values(), *(k.room for k in lines if k.room), *((*p, *p) for k in lines for p in k.points)]
    lefts, tops, rights, bottoms = zip(*everything or [(0.0, 0.0, 0.0, 0.0)], strict=True)
    return Arrangement(shapes, drawn, Box(min(lefts), min(tops), max(rights), max(bottoms)))


def _line(tie: Tie, one: Route, kinds: Mapping[str, Kind], notes: Mapping[str, str]) -> Line:
    """Only an underflow touches a hopper."""
    leaves = {"right": 0.0, "left": 1.0, "top": 3.0, "bottom": 3.0}
    if not tie.onward:
        leaves = {"top": 2.0 * tie.sludge, "bottom": 2.0 * (not tie.sludge), "right": 5.0, "left": 5.0}
    enters = {"left": 0.0, "right": 2.0, "top": 1.0, "bottom": 1.0}
    if kinds[tie.source] == "separator":
        leaves = {side: cost for side, cost in leaves.items() if (side == "bottom") == tie.hopper}
    if kinds[tie.target] == "separator":
        del enters["bottom"]
    if tie.source == tie.target:
        leaves = {side: cost for side, cost in leaves.items() if side in ("right", "bottom")}
        enters = {side: cost for side, cost in enters.items() if side in ("left", "top")}
    if tie.signal:
        return Line(tie.source, tie.target, leaves, enters, weight=0.3)
    width = max(width_of(f"{one.port} {note}".strip()) for note in (FIGURE, notes.get(one.names[0], "")))
    return Line(tie.source, tie.target, leaves, enters, width, firm=one.kind == "water line")


def _go_round(lines: list[Line], boxes: Mapping[str, Box]) -> None:
    """Between two units of a row, only the first line has room to go straight across."""
    joined = set()
    for line in lines:
        a, b, pair = boxes[line.source], boxes[line.target], frozenset((line.source, line.target))
        if pair in joined and a.top + a.bottom == b.top + b.bottom and "top" in line.leaves:
            line.leaves = {**line.leaves, "left": 25.0, "right": 25.0}
        joined.add(pair)


def _sizes(captions: Mapping[str, list[Text]], kinds: Mapping[str, Kind], ties: list[Tie]) -> dict[str, Point]:
    """Each has room for its text, and for its lines to join."""
    joints, sizes = Counter(name for tie in ties for name in tie[:2]), {}
    for name, texts in captions.items():
        rows = len(texts) if kinds[name] in ("terminal", "junction") else max(len(texts), 3)
        rows += 2 * (kinds[name] == "separator" and joints[name] > 6)  # they cannot join its hopper
        pins = 2 * CORNER + 2 * PITCH * ceil((joints[name] - 2) / 2)
        sizes[name] = (max(54, pins, *(width_of(*text[:3]) + 12 for text in texts)), rows * LEADING + 13)
    return sizes


def _boxes(
    sketch: Sketch, sizes: Mapping[str, Point], ties: list[Tie], lines: list[Line], main: list[str]
) -> dict[str, Box]:
    """A unit without a position of its own takes its automatic one, or the next free place below that."""

    def box(name: str, x: float, y: float) -> Box:
        x, y, (width, height) = PITCH * round(x / PITCH), PITCH * round(y / PITCH), sizes[name]
        return Box(x - width / 2, y - height / 2, x + width / 2, y + height / 2)

    given = {name: box(name, *at) for name, at in sketch.positions.items() if name in sizes}
    lefts, tops, rights, bottoms = zip(*given.values() or [(0, 0, 0, 0)], strict=True)
    if (max(rights) - min(lefts)) * (max(bottoms) - min(tops)) > MOST_ROOM:  # some position is a slip
        given = {}
    if len(given) == len(sizes):
        return given
    boxes = dict(given)
    for name, (x, y) in _middles(place(tuple(sizes), tuple(ties), tuple(main)), sizes, lines).items():
        while name not in given and given and any(_near(box(name, x, y), other) for other in boxes.values()):
            y += 2 * PITCH
        boxes.setdefault(name, box(name, x, y))
    return boxes


def _near(a: Box, b: Box) -> bool:
    return all(a[i] < b[i + 2] + GUTTER - PITCH and b[i] < a[i + 2] + GUTTER - PITCH for i in (0, 1))


def _middles(places: Mapping[str, Place], sizes: Mapping[str, Point], lines: list[Line]) -> dict[str, Point]:
    """Columns and rows as large as their units, with gaps for the lines and labels between them."""
    gaps: list[dict[int, float]] = [defaultdict(float), defaultdict(float)]  # before each row, and each column
    passing, across = Counter[Place](), set[Place]()
    for line in lines:
        (r1, c1), (r2, c2) = sorted((places[line.source], places[line.target]))
        if r1 == r2 and c2 - c1 == 1 and "right" in line.leaves and (r1, c2) not in across:
            across.add((r1, c2))
            gaps[1][c2] = max(gaps[1][c2], line.width + 14 - GUTTER)
        else:
            rows = {r1 + 1, r2} if r1 != r2 else {r1 + ("top" not in line.leaves)}
            passing.update((row, column) for row in rows for column in range(min(c1, c2), max(c1, c2) + 1))
    for (row, _), count in passing.items():
        gaps[0][row] = max(gaps[0][row], TRACK * count)
    middles = []
    for axis, least in ((0, CHANNEL), (1, GUTTER)):
        edge, found = -least, {}
        for i in sorted({at[axis] for at in places.values()}):
            extent = max(sizes[name][1 - axis] for name, at in places.items() if at[axis] == i)
            found[i] = PITCH * ceil((edge + least + gaps[axis][i] + extent / 2) / PITCH)
            edge = found[i] + extent / 2
        middles.append(found)
    return {name: (middles[1][column], middles[0][row]) for name, (row, column) in places.items()}
