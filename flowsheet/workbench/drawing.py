"""The canvas and its palette."""

import json
import re
from collections.abc import Iterator
from itertools import count
from typing import Any

from nicegui import ui

import flowsheet
from flowsheet import Draft, plots
from flowsheet.workbench.rows import headline
from flowsheet.workbench.view import View
from flowsheet.workbench.widgets import box, field, guarded, shown

FAMILIES = {  # by the folder of a block's module
    "sources": "In and out",
    "reactors": "Tanks",
    "separation": "Separation",
    "sludge": "Sludge",
    "routing": "Routing",
    "control": "Control",
}


class Canvas(ui.element, component="static/canvas.js"):
    def __init__(self, view: View):
        super().__init__()
        self._view, self.measure = view, "Q"
        for event in (self.add, self.shift, self.connect, self.draw_off, self.delete_selected, self.take_file):
            self.on(event.__name__.replace("_", ""), lambda e, handler=event: guarded(handler)(*e.args or ()))
        self.on("choose", lambda event: view.select(*event.args))
        self.on("rename", lambda: view.tell("rename"))
        view.on("drawing", self._draw)
        view.on("drawing answer draft selection", self.annotate)

    def _draw(self) -> None:
        drawn = self._view.desk.drawn
        units, routes, bounds = drawn.arrangement
        faults = [(str(problem.field).partition(".")[0], in_words(problem)) for problem in drawn.problems]
        shapes = [
            {**shape._asdict(), "name": name, "ports": list(shape.ports.items())}
            | {"faults": [text for unit, text in faults if unit == name]}
            for name, shape in units.items()
        ]
        plain = json.dumps({"units": shapes, "routes": [route._asdict() for route in routes], "bounds": bounds})
        self._give(**json.loads(plain), ordered=not drawn.data.get("positions"))

    def annotate(self) -> None:
        view = self._view
        values = view.desk.shown.values if view.desk.shown else {}
        addresses = [(r.names[0], f"{r.names[0]}.{self.measure}") for r in view.desk.drawn.arrangement.routes]
        notes = [[name, shown(values[address])] for name, address in addresses if address in values]
        self._give(notes=notes, selected=[view.unit, view.stream])

    def _give(self, **props: Any) -> None:
        if any(self.props.get(name) != value for name, value in props.items()):
            self.props.update(props)
            self.update()

    async def add(self, kind: str, x: float, y: float) -> None:
        taken = {*self._view.units, *Draft.schema.model_fields}
        stem = {"cstr": "tank", "outlet": "outlet" if "effluent" in taken else "effluent"}.get(kind, kind)
        name = next(name for name in _numbered(stem) if name not in taken)
        settings = {f"units.{name}": {"type": kind}}
        await self._view.desk.edit(lambda draft: _placed(draft, name, x, y).with_settings(settings))
        self._view.select(name)

    async def shift(self, name: str, x: float, y: float) -> None:
        await self._view.desk.edit(lambda draft: _placed(draft, name, x, y), gesture=f"move {name}")

    async def connect(self, port: str, unit: str) -> None:
        await self._view.desk.edit(lambda draft: _held(draft).connected(port, unit))

    async def draw_off(self, source: str, target: str) -> None:
        """A new side stream, whose flow is then asked for."""
        ports = self._view.desk.drawn.arrangement.units[source].ports
        port = next(name for name in _numbered(f"to_{target}") if f"{source}.{name}" not in ports)
        draw = {f"{source}.draws.{port}": 0}
        await self._view.desk.edit(lambda d: _held(d).with_settings(draw).connected(f"{source}.{port}", target))
        self._view.select(source)

    async def delete_selected(self) -> None:
        await delete_selected(self._view)

    async def take_file(self, unit: str | None, file: str) -> None:
        await take_file(self._view, unit, file)


async def delete_selected(view: View) -> None:
    unit, stream = view.unit, view.stream
    if unit in view.units:
        await view.desk.edit(lambda draft: draft.without(unit))
    elif stream:
        await view.desk.edit(lambda draft: _held(draft).connected(stream, None))
    view.select()


def influents(view: View) -> list[str]:
    """The units that read a lab sheet."""
    kinds = {name: view.kind(name) for name in view.units}
    return [name for name, kind in kinds.items() if kind and {"measured", "file"} <= kind.model_fields.keys()]


async def take_file(view: View, unit: str | None, file: str) -> None:
    """It takes the place of what was typed, as far as it tells the same."""
    known = influents(view)
    if unit not in known and len(known) != 1:
        raise flowsheet.InputError("drop a lab sheet on an influent." if known else "add an influent first.")
    name, path = unit if unit in known else known[0], str(view.desk.folder.file(file))
    typed = ("measured", "composition", *flowsheet.tables.TableFormat.model_fields)

    def taken(draft: Draft) -> Draft:
        draft = draft.with_settings({f"{name}.{key}": None for key in typed} | {f"{name}.file": path})
        trial = draft.with_settings({f"{name}.flow": None})
        return draft if any(problem.field == f"{name}.flow" for problem in trial.problems) else trial

    await view.desk.edit(taken)
    view.select(name)
    view.tell("dropped")


def _numbered(stem: str) -> Iterator[str]:
    return (f"{stem}{n}" if n > 1 else stem for n in count(1))


def _positions(draft: Draft) -> dict[str, list[int]]:
    boxes = {name: shape.box for name, shape in plots.arrange(draft).units.items()}
    return {name: [round((box[i] + box[i + 2]) / 2) for i in (0, 1)] for name, box in boxes.items()}


def _placed(draft: Draft, name: str, x: float, y: float) -> Draft:
    """The other units stay where they are."""
    return draft.with_settings({"positions": _positions(draft) | {name: [10 * round(x / 10), 10 * round(y / 10)]}})


def _held(draft: Draft) -> Draft:
    """Units that the user has begun to place do not move with a new connection."""
    return draft.with_settings({"positions": _positions(draft)}) if draft.data.get("positions") else draft


def in_words(problem: flowsheet.InputError) -> str:
    """Its remedy is for a file, in which connections are typed."""
    text = re.sub(r"Add `.*->.*` to the connections\.", "Draw its connection.", problem.problem)
    return text[:1].upper() + text[1:]


def palette(canvas: Canvas) -> None:
    def show() -> None:
        wanted = (search.value or "").lower()
        for item, words in items:
            item.set_visibility(wanted in words)
        for heading in headings:
            heading.set_visibility(not wanted)

    search = field(ui.input(placeholder="Find a block", on_change=show), 150).props("clearable")
    items: list[tuple[Any, str]] = []
    headings, families = [], dict[str, list[str]]({title: [] for title in (*FAMILIES.values(), "Your own")})
    for name, kind in flowsheet.BLOCKS.items():
        package, folder, *_ = *kind.__module__.split("."), ""
        family = "sources" if name == "outlet" else folder if package == "units" else ""
        families[FAMILIES.get(family, "Your own")].append(name)
    with box("blocks"):
        for title, names in families.items():
            headings += [ui.label(title).classes("heading")] if names else []
            for name in names:
                about = headline(flowsheet.BLOCKS[name])
                with box("kind").props("role=button tabindex=0") as item:
                    box("swatch", title.split()[0].lower())
                    ui.label(name.replace("_", " "))
                item.props.update({"draggable": "true", "title": about, "data-block": name})
                item.on("dragstart", js_handler="e => e.dataTransfer.setData('text/block', e.target.dataset.block)")
                for event in ("click", "keydown.enter"):
                    item.on(event, lambda name=name: canvas.run_method("addFree", name))
                items.append((item, f"{name.replace('_', ' ')} {about}".lower()))
