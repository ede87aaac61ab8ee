"""The flow diagram of a plant, drawn from its connections alone."""

import re
import textwrap
import unicodedata
import warnings
from functools import lru_cache
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

from flowsheet.description.graph import Layout, Link
from flowsheet.description.plant import Described, Description, description_of
from flowsheet.description.unit import Unit
from flowsheet.plots.placing import place, water_line
from flowsheet.plots.routing import CORNER, Box, Drawing, Line
from flowsheet.plots.style import ALERT, GREY, INK, SLUDGE, WATER, new_axes, plain, short
from flowsheet.results.solution import Solution, Solved, solution_of
from flowsheet.text import shown
from units.block import MAIN

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

NAME, SMALL, LEADING = 9.0, 8.0, 10.5  # in points
MARGIN, KEY = 6.0, 26.0
SIGNAL = "#8659a8"
PENS: dict[str, dict[str, Any]] = {
    "water line": {"color": WATER, "linewidth": 2.0},
    "other water": {"color": WATER, "linewidth": 1.1},
    "sludge": {"color": SLUDGE, "linewidth": 1.3},
    "signal": {"color": SIGNAL, "linewidth": 0.7, "linestyle": (0, (4, 2.5))},
}
PAINTS = {  # fill, outline
    "terminal": ("#ffffff", GREY),
    "aerated": ("#d6eaf8", WATER),
    "tank": ("#e3efe6", "#3f7a57"),
    "separator": ("#edf0f3", "#4a5a68"),
    "sludge": ("#f6e6d2", SLUDGE),
    "junction": ("#fafbfc", GREY),
    "control": ("#f5effa", SIGNAL),
}


Subject = Described | Description | Solved | Solution


class Text(NamedTuple):
    text: str
    size: float = SMALL
    weight: str = "normal"
    colour: str = GREY


class Arrow(NamedTuple):
    line: Line
    pen: str
    port: str
    flow: str
    torn: bool


def diagram(subject: Subject, ax: "Axes | None" = None) -> "Axes":
    """The flowsheet with its tears marked. Of a result, it also shows the flows (in a dynamic run, their means)."""
    sheet = Sheet(subject)
    if ax is None:
        ax = new_axes(None, sheet.inches)
        ax.figure.set_layout_engine("none")  # type: ignore[union-attr]
        ax.set_position((0, 0, 1, 1))
    return sheet.draw(ax)


class Sheet:
    """All that a diagram shows, and where."""

    def __init__(self, subject: Subject):
        if isinstance(subject, (Solved, Solution)):
            plant = (result := solution_of(subject)).plant
        else:
            plant, result = description_of(subject), None
        layout = plant.layout
        flows = result.typical([f"{name}.Q" for name in layout.links]) if result and layout.links else {}
        planned = (tear for part in layout.parts(plant.spec.solver.tears) for tear in part.tears)
        tears = set((result and result.solver.tears) or planned)
        main, sludge, signals = water_line(layout), _sludge_streams(layout), _signals(layout)
        onward = dict(pairwise(main))
        places = place(layout, signals)
        main_row = places[main[0]][0] if main else 0

        self.arrows: list[Arrow] = []
        for link in sorted(layout.links.values(), key=lambda link: link.port != MAIN):
            pen = "sludge" if link.name in sludge else "other water"
            if onward.get(link.source) == link.target:
                pen, onward[link.source] = "water line", ""
            port = "" if link.port == MAIN else short(link.port, 20)
            flow = _figure(flows[f"{link.name}.Q"]) if flows else ""
            row = places[link.source][0]
            above = row < main_row or (row == main_row and pen != "sludge")
            widths = max(_width(port), _width(flow)), _width(f"{port} {flow}".strip())
            self.arrows.append(
                Arrow(Line(link.source, link.target, above, *widths), pen, port, flow, link.name in tears)
            )
        for (source, target), addresses in signals.items():
            self.arrows.append(Arrow(Line(source, target, True, 0, 0), "signal", "", "", bool(tears & addresses)))

        self.kinds = {name: _kind(unit, layout) for name, unit in plant.units.items()}
        self.texts = {name: _caption(unit, self.kinds[name], layout) for name, unit in plant.units.items()}
        sizes = {}
        for name, texts in self.texts.items():
            lines = len(texts) if self.kinds[name] in ("terminal", "junction") else max(len(texts), 3)
            sizes[name] = (max(44, *(_width(*text[:3]) for text in texts)) + 10, lines * LEADING + 12)
        self.drawing = Drawing(places, sizes, [arrow.line for arrow in self.arrows], main_row)

        self.key = [pen for pen in PENS if any(arrow.pen == pen for arrow in self.arrows)]
        self.key += ["tear"] * any(arrow.torn for arrow in self.arrows)
        self.note = ("Flows in m3/d" if result and result.steady else "Mean flows in m3/d") if flows else ""
        self.width = max(self.drawing.width, sum(_width(entry) + 40 for entry in self.key) + _width(self.note))
        self.inches = ((self.width + 2 * MARGIN) / 72, (self.drawing.height + KEY + 2 * MARGIN) / 72)

    def figure(self) -> "Figure":
        """At its own size, and unknown to pyplot."""
        from matplotlib.figure import Figure

        figure = Figure(self.inches)
        self.draw(figure.add_axes((0, 0, 1, 1)))
        return figure

    def draw(self, ax: "Axes") -> "Axes":
        ax.set(xlim=(-MARGIN, self.width + MARGIN), ylim=(self.drawing.height + KEY + MARGIN, -MARGIN), aspect="equal")
        ax.set_axis_off()
        ax.apply_aspect()
        scale = ax.bbox.width / ax.figure.dpi / self.inches[0]  # text and pens shrink with the drawing

        def write(x: float, y: float, text: Text, align: str = "center") -> None:
            if text.text:
                style: dict[str, Any] = {"fontsize": text.size * scale, "fontweight": text.weight, "color": text.colour}
                ax.text(x, y + 0.35 * text.size, plain(text.text), ha=align, family="DejaVu Sans", **style)

        def stroke(points: list[tuple[float, float]], pen: str, **style: Any) -> None:
            style = PENS[pen] | {"linewidth": PENS[pen]["linewidth"] * scale, "solid_capstyle": "butt"} | style
            ax.plot(*zip(*points, strict=True), **style)

        def tear(x: float, y: float) -> None:
            ax.plot(x, y, "D", ms=4.6 * scale, mfc="white", mec=ALERT, mew=1.3 * scale, zorder=5)

        for line, pen, port, flow, torn in reversed(self.arrows):
            (x, y), (dx, dy) = line.points[-1], _heading(*line.points[-2:])
            length, half = (5.0, 2.0) if pen == "signal" else (7.0, 3.0)
            base = (x - length * dx, y - length * dy)
            shaft = [*line.points[:-1], (base[0] + dx, base[1] + dy)]
            stroke(shaft, pen, color="white", linewidth=5 * scale, linestyle="-")  # so that crossings are no junctions
            stroke(shaft, pen, gid="line")
            head = [(x, y), *((base[0] + side * dy, base[1] + side * dx) for side in (half, -half))]
            ax.fill(*zip(*head, strict=True), color=PENS[pen]["color"], linewidth=0, zorder=4)
            (x, y), colour = line.label, SLUDGE if pen == "sludge" else INK
            write(
                x,
                y - (10 if line.direct else 8.5),
                Text(flow if line.direct else f"{port} {flow}".strip(), colour=colour),
            )
            write(x, y + 9, Text(port if line.direct else "", colour=colour))
            if torn:
                (x, y), (dx, dy) = line.points[0], _heading(*line.points[:2])
                tear(x + 8 * dx, y + 8 * dy)
        for name, box in self.drawing.boxes.items():
            ax.add_patch(_shape(box, self.kinds[name], scale))
            first = (box.top + box.bottom - LEADING * (len(self.texts[name]) - 1)) / 2
            for i, text in enumerate(self.texts[name]):
                write((box.left + box.right) / 2, first + i * LEADING, text)

        x, y = 0.0, self.drawing.height + KEY - 5
        for entry in self.key:
            tear(x + 13, y) if entry == "tear" else stroke([(x, y), (x + 18, y)], entry)
            write(x + 23, y, Text(entry), "left")
            x += _width(entry) + 40
        write(self.width, y, Text(self.note), "right")
        return ax


def _heading(a: tuple[float, float], b: tuple[float, float]) -> tuple[int, int]:
    return (b[0] > a[0]) - (b[0] < a[0]), (b[1] > a[1]) - (b[1] < a[1])


def _shape(box: Box, kind: str, scale: float) -> Any:
    from matplotlib.patches import FancyBboxPatch, Polygon

    left, top, right, bottom = box
    fill, outline = PAINTS[kind]
    style: dict[str, Any] = {"fc": fill, "ec": outline, "linewidth": scale, "zorder": 2.5, "gid": "block"}
    if kind == "separator":
        hopper = [(right, bottom - 9), (right - CORNER + 2, bottom), (left + CORNER - 2, bottom), (left, bottom - 9)]
        return Polygon([(left, top), (right, top), *hopper], **style)
    radius = {"terminal": 11, "control": 7}.get(kind, 2)
    return FancyBboxPatch((left, top), right - left, bottom - top, f"round,pad=0,rounding_size={radius}", **style)


def _kind(unit: Unit, layout: Layout) -> str:
    numbers = unit.numbers
    if not layout.graph.degree(unit.name) and not any(key.endswith("volume") for key in numbers):
        return "control"
    if unit.name in (*layout.sources, *layout.sinks):
        return "terminal"
    if any(numbers.get(key) or key in layout.drives[unit.name] for key in ("kla", "do_setpoint", "air")):
        return "aerated"
    if "ferment" in unit.type or unit.type == "digester":
        return "sludge"
    if hasattr(unit.block, "underflow"):
        return "separator"
    return "tank" if any(key.endswith("volume") for key in numbers) else "junction"


def _caption(unit: Unit, kind: str, layout: Layout) -> list[Text]:
    pieces = [
        piece
        for word in re.findall(r"[^_ ]*[_ ]?", unit.name)
        for piece in textwrap.wrap(word, 16, drop_whitespace=False)
    ]
    rows = [""]
    for piece in pieces:
        rows[-1:] = [rows[-1] + piece] if len(rows[-1] + piece) <= 11 or not rows[-1] else [rows[-1], piece]
    texts = [Text(row, NAME, "bold", INK) for row in rows]
    if kind == "terminal":
        return texts
    what = "aerated" if kind == "aerated" and unit.type == "cstr" else unit.type.replace("_", " ")
    details = [] if what == unit.name else textwrap.wrap(short(what), 13)
    details += [
        f"{_figure(unit.numbers[key])} {u}" for key, u in (("volume", "m3"), ("area", "m2")) if key in unit.numbers
    ]
    if kind == "control":
        read = [address for address in layout.reads[unit.name] if layout.graph.degree(address.split(".")[0])]
        written = [address for address in unit.block.writes() if layout.graph.degree(address.split(".")[0])]
        ends = [", ".join(dict.fromkeys(a.rpartition(".")[2] for a in group)) for group in (read, written)]
        details += [short(" → ".join(ends).strip() if written else ends[0], 18)] * any(ends)
    return texts + [Text(detail) for detail in details]


def _figure(value: float) -> str:
    text = shown(value)
    return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text


def _signals(layout: Layout) -> dict[tuple[str, str], set[str]]:
    """The addresses that pass to and from controllers. A flow that is a ratio of another gets no line."""
    found: dict[tuple[str, str], set[str]] = {}
    for reader, addresses in layout.reads.items():
        for address in addresses:
            source = address.split(".")[0]
            if not (layout.graph.degree(source) and layout.graph.degree(reader)):
                found.setdefault((source, reader), set()).add(address)
    return found


def _sludge_streams(layout: Layout) -> set[str]:
    """Underflows, and what they go on as until they meet the water line or are separated again."""
    main = set(water_line(layout))

    def separates(link: Link) -> bool:
        return hasattr(layout.units[link.source].block, "underflow")

    links = layout.links.values()
    found = [
        link for link in links if separates(link) and link.port not in (MAIN, *layout.units[link.source].block.draws)
    ]
    for sludge in found:
        if sludge.target not in main and sludge.target not in layout.tanks:
            found += [
                link for link in links if link.source == sludge.target and not separates(link) and link not in found
            ]
    return {link.name for link in found}


@lru_cache(maxsize=4096)
def _width(text: str, size: float = SMALL, weight: str = "normal") -> float:
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import text_to_path

    font = FontProperties(family=["DejaVu Sans"], size=size, weight=weight)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about a missing glyph, for which a browser has a wide one
        width = text_to_path.get_text_width_height_descent(text, font, ismath=False)[0] if text else 0.0
    return float(width) + 0.4 * size * sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)
