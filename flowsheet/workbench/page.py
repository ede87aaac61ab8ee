"""The page of one plant."""

from typing import Any

from nicegui import ui

from flowsheet.workbench.board import Sliders, Tiles
from flowsheet.workbench.desk import Desk
from flowsheet.workbench.drawing import Canvas, palette
from flowsheet.workbench.inspector import Inspector
from flowsheet.workbench.panels.drawer import drawer
from flowsheet.workbench.view import View
from flowsheet.workbench.widgets import box, button, code_button, downloads, field, guarded, tool

STATES = {"current": "Solved", "solving": "Solving…", "failed": "Not solved", "incomplete": "Incomplete"}


def workbench(desk: Desk) -> None:
    view = View(desk)
    ui.page_title(f"{desk.name} · flowsheet")
    with box("workbench") as page:
        with box("top"):
            _header(view)
        side = box("palette")
        with box("middle"):
            _conflict(view)
            Tiles(view)
            with box("sheet"):
                canvas = Canvas(view)
                _canvas_tools(view, canvas)
            drawer(view)
        with side:
            palette(canvas)
        with box("side"):
            Sliders(view)
            with box("settings"):
                Inspector(view)

    def mark() -> None:
        page.props["data-state"] = desk.state
        page.update()

    view.on("draft drawing answer", mark)


def _header(view: View) -> None:
    desk = view.desk
    ui.link("flowsheet", "/?gallery=1").classes("brand").props["title"] = "All plants"
    ui.label(desk.name).classes("file")
    save = button("Save", guarded(lambda: desk.save()), main=True).props("data-key=s")
    undo = tool("undo", "Undo", guarded(lambda: desk.step(back=True))).props("data-key=z")
    redo = tool("redo", "Redo", guarded(lambda: desk.step(back=False))).props("data-key=y")
    state = ui.label().classes("state").props("role=status")
    box("spring")
    with box("bar") as results:
        downloads(desk.ask, "steady", desk.draft.file.stem)
    python = "result = plant.steady_state()\n"
    code_button(lambda: view.code(["run"], python + "\n".join(f"print(result[{a!r}])" for a in view.pinned("tiles"))))

    def show() -> None:
        save.text = "Saved" if desk.draft.is_saved else "Save"
        save.props["data-unsaved"] = str(not desk.draft.is_saved and bool(desk.past)).lower()
        save.classes(replace="saved" if desk.draft.is_saved else "")
        undo.enabled, redo.enabled = bool(desk.past), bool(desk.future)
        state.text = STATES[desk.state]
        for download in results:
            download.enabled = desk.state == "current"  # type: ignore[attr-defined]

    view.on("draft drawing answer disk", show)


def _conflict(view: View) -> None:
    desk = view.desk
    with box("banner") as banner:
        ui.label(f"{desk.name} was changed outside the workbench, and you have changes of your own.")
        button("Take the file's", guarded(lambda: desk.reload()))
        button("Save mine over it", guarded(lambda: desk.save(overwrite=True)))
    view.on("disk", lambda: banner.set_visibility(desk.conflict))
    view.on("reloaded", lambda: ui.notify("The file has changed, and was read again."), now=False)


def _canvas_tools(view: View, canvas: Canvas) -> None:
    def chosen(event: Any) -> None:
        canvas.measure = event.value or "Q"
        canvas.annotate()

    def offer() -> None:
        answer, routes = view.desk.answer, view.desk.drawn.arrangement.routes
        streams = {route.names[0] for route in routes}
        everywhere = [f"{view.effluent}.", *(f"{name}." for name in streams if "." in name)]
        found = {"Q": "m3/d"}
        for address, unit in answer.units.items() if answer else ():
            stream, _, name = address.rpartition(".")
            found |= {name: unit} if f"{stream}." in everywhere else {}
        options = {name: f"{name} [{unit}]" if unit.strip("-") else name for name, unit in found.items()}
        if answer and options != measure.options:
            measure.set_options(options, value=measure.value if measure.value in options else "Q")

    with box("tools"):
        measure = ui.select({"Q": "Q [m3/d]"}, value="Q", label="On the streams", with_input=True, on_change=chosen)
        field(measure, 170)
        tool("auto_fix_high", "Lay out anew", guarded(lambda: view.desk.set({"positions": None})))
        tool("fit_screen", "Fit", lambda: canvas.run_method("fit"))
    view.on("answer", offer)
