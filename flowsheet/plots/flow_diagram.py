"""The flow diagram of a plant."""

from typing import TYPE_CHECKING, Any

from flowsheet.description.plant import Described, Description, description_of
from flowsheet.plots.arrangement import arrange
from flowsheet.plots.captions import LEADING, Text, number, width_of
from flowsheet.plots.routing import CORNER, Box
from flowsheet.plots.style import ALERT, INK, PAINTS, SIGNAL, SLUDGE, WATER, new_axes, plain
from flowsheet.results.solution import Solution, Solved, solution_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MARGIN, KEY = 6.0, 26.0
PENS: dict[str, dict[str, Any]] = {
    "water line": {"color": WATER, "linewidth": 2.0},
    "other water": {"color": WATER, "linewidth": 1.1},
    "sludge": {"color": SLUDGE, "linewidth": 1.3},
    "signal": {"color": SIGNAL, "linewidth": 0.7, "linestyle": (0, (4, 2.5))},
}


Subject = Described | Description | Solved | Solution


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
        self.flows = {address.removesuffix(".Q"): number(flow) for address, flow in flows.items()}
        self.units, self.routes, self.bounds = arrange(plant, self.flows)
        self.torn = [route for route in self.routes if tears & {*route.names}]
        self.key = [pen for pen in PENS if any(route.kind == pen for route in self.routes)] + ["tear"] * bool(self.torn)
        self.note = ("Flows in m3/d" if result and result.steady else "Mean flows in m3/d") if flows else ""
        left, top, right, bottom = self.bounds
        self.width = max(right - left, sum(width_of(entry) + 40 for entry in self.key) + width_of(self.note))
        self.inches = ((self.width + 2 * MARGIN) / 72, (bottom - top + KEY + 2 * MARGIN) / 72)

    def figure(self) -> "Figure":
        """At its own size, and unknown to pyplot."""
        from matplotlib.figure import Figure

        figure = Figure(self.inches)
        self.draw(figure.add_axes((0, 0, 1, 1)))
        return figure

    def draw(self, ax: "Axes") -> "Axes":
        left, top, _, bottom = self.bounds
        ax.set(xlim=(left - MARGIN, left + self.width + MARGIN), ylim=(bottom + KEY + MARGIN, top - MARGIN))
        ax.set_aspect("equal")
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

        for line in reversed(self.routes):
            pen = line.kind
            (x, y), (dx, dy) = line.points[-1], _heading(*line.points[-2:])
            length, half = (5.0, 2.0) if pen == "signal" else (7.0, 3.0)
            base = (x - length * dx, y - length * dy)
            shaft = [*line.points[:-1], (base[0] + dx, base[1] + dy)]
            stroke(shaft, pen, color="white", linewidth=5 * scale, linestyle="-")  # so that crossings are no junctions
            stroke(shaft, pen, gid="line")
            head = [(x, y), *((base[0] + side * dy, base[1] + side * dx) for side in (half, -half))]
            ax.fill(*zip(*head, strict=True), color=PENS[pen]["color"], linewidth=0, zorder=4)
            if line.label:
                note = f"{line.port} {self.flows.get(line.names[0], '')}".strip()
                write(*line.label[:2], Text(note, colour=SLUDGE if pen == "sludge" else INK), line.label.align)
            if line in self.torn:
                (x, y), (dx, dy) = line.points[0], _heading(*line.points[:2])
                tear(x + 8 * dx, y + 8 * dy)
        for box, kind, texts, *_ in self.units.values():
            ax.add_patch(_shape(box, kind, scale))
            first = (box.top + box.bottom - LEADING * (len(texts) - 1)) / 2
            for i, text in enumerate(texts):
                write((box.left + box.right) / 2, first + i * LEADING, text)

        x, y = left, bottom + KEY - 5
        for entry in self.key:
            tear(x + 13, y) if entry == "tear" else stroke([(x, y), (x + 18, y)], entry)
            write(x + 23, y, Text(entry), "left")
            x += width_of(entry) + 40
        write(left + self.width, y, Text(self.note), "right")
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
