"""Small parts that the page is made of. Users' text reaches the browser only as text."""

import functools
from collections.abc import Awaitable, Callable, Iterable, Mapping, Sequence
from typing import Any

from nicegui import ui

import flowsheet
from flowsheet.workbench import jobs
from flowsheet.workbench.rows import Row
from flowsheet.workbench.worker import Failed, Worker, said

COLOURS = ("#1f6391", "#d9822b", "#3a9463", "#8659a8", "#8a5a2b", "#4fb0c6")
ALERT, GREY = "#c8372d", "#5d6b78"


def shown(value: float) -> str:
    if abs(value) < 1e-9 or abs(value) >= 999.5:
        return f"{value:z,.0f}"
    return f"{value:#.3g}".rstrip(".") if abs(value) >= 1e-3 else f"{value:.1e}"


def guarded(handler: Callable[..., Awaitable[Any]]) -> Callable[..., Awaitable[None]]:
    """What the user did wrong becomes a message."""

    @functools.wraps(handler)
    async def call(*arguments: Any, **keywords: Any) -> None:
        client = ui.context.client
        try:
            await handler(*arguments, **keywords)
        except (flowsheet.FlowsheetError, Failed) as error:
            with client:
                ui.notify(said(error), type="negative", multi_line=True, timeout=8000)

    return call


def box(*classes: str) -> ui.element:
    return ui.element("div").classes(" ".join(classes))


def button(text: str, action: Callable[..., Any] | None, icon: str | None = None, main: bool = False) -> ui.button:
    return ui.button(text, on_click=action, icon=icon).props(f"no-caps dense {'unelevated' if main else 'flat'}")


def tool(icon: str, name: str, action: Callable[..., Any] | None) -> ui.button:
    made = ui.button(icon=icon, on_click=action, color=None).props("flat dense round").classes("tool")
    made.props.update({"aria-label": name, "title": name})
    return made


def field(element: Any, width: int = 110) -> Any:
    return element.props("dense outlined options-dense").style(f"width: {width}px")


def table(rows: Sequence[Sequence[str]]) -> None:
    """The first row is the header."""
    Table().props["rows"] = [list(map(str, row)) for row in rows]


def notes(texts: Iterable[str], kind: str = "note") -> None:
    for text in texts:
        ui.label(text).classes(kind)


class Table(ui.element, component="static/table.js"):
    pass


class Drop(ui.element, component="static/drop.js"):
    """Takes a file by drop or by choice, stores it in the folder, and gives its name there."""

    def __init__(self, text: str, stored: Callable[[str], Any]):
        super().__init__()
        self.props["text"] = text
        self.on("stored", lambda event: stored(str(event.args)))


class Fields(ui.element, component="static/form.js"):
    """It gives `(action, row, text)`: set, choose, slide, remove or pin."""

    def __init__(self, act: Callable[[str, Row, Any], Any]):
        super().__init__()
        self._rows: dict[str, Row] = {}
        self.show([])

        def heard(event: Any) -> Any:
            action, key, text = event.args
            return act(action, self._rows[key], text) if key in self._rows else None

        self.on("act", heard)
        self.on("slide", heard, throttle=0.05)

    def show(self, rows: Iterable[Row]) -> None:
        self._rows = {f"{row.address} {row.kind}": row for row in rows}
        plain = [vars(row) | {"key": key, "choices": None} for key, row in self._rows.items()]
        if plain != self.props.get("rows"):
            self.props["rows"] = plain
            self.update()


class Chart(ui.echart):
    def __init__(self) -> None:
        super().__init__({}, renderer="svg")
        self.classes("chart")
        self._drawn: object = None

    def draw(self, title: str, x: dict[str, Any], series: list[dict[str, Any]], y: Mapping[str, Any] = {}) -> None:
        axis = {"axisLabel": {"fontSize": 11, "color": GREY, "hideOverlap": True}, "nameLocation": "middle"}
        if self._drawn == (asked := (title, x, series, y)):
            return
        self._drawn = asked
        self.options.clear()
        self.options.update(
            animation=False,
            color=COLOURS,
            title={"text": title, "left": 4, "top": 2, "textStyle": {"fontSize": 12, "color": "#1d2730"}},
            tooltip={"trigger": "axis", "renderMode": "richText", "confine": True},
            grid={"left": 12, "right": 28, "top": 30, "bottom": 22 if "name" in x else 4, "containLabel": True},
            xAxis=axis | {"type": "value", "nameGap": 22, "splitLine": {"show": False}} | x,
            yAxis=axis | {"type": "value", "splitNumber": 4} | dict(y),
            series=series,
        )
        self.update()


def line(name: str, data: Any, limit: float | None = None, marks: Iterable[float] = ()) -> dict[str, Any]:
    """With its limit, and a mark at some places."""
    level = [{"yAxis": limit, "lineStyle": {"color": ALERT}}] if limit is not None else []
    rules = [*level, *({"xAxis": at, "lineStyle": {"color": GREY}} for at in marks)]
    drawn = {"type": "line", "name": name, "data": data, "showSymbol": len(data) < 40, "symbolSize": 5}
    return drawn | {"markLine": {"silent": True, "symbol": "none", "label": {"show": False}, "data": rules}}


def titled(address: str, unit: str) -> str:
    return f"{address} [{unit}]" if unit.strip("-") else address


def downloads(ask: Callable[..., Awaitable[bytes]] | Worker, kind: str, stem: str) -> None:
    """Buttons for the report and the workbook of a result."""

    @guarded
    async def fetch(made: ui.button, suffix: str) -> None:
        made.props("loading")
        try:
            content = await (ask.run if isinstance(ask, Worker) else ask)(jobs.export, kind, suffix)
            made.client.download(content, f"{stem}{suffix}")
        finally:
            made.props(remove="loading")

    for text, suffix in (("Report", ".html"), ("Workbook", ".xlsx")):
        made = button(text, None, "download")
        made.on_click(functools.partial(fetch, made, suffix))


def code_button(code: Callable[[], tuple[str, str]]) -> None:
    """Shows the command and the Python that do the same."""

    def show() -> None:
        with ui.context.client.content, ui.dialog(value=True) as dialog, ui.card().classes("code"):
            for title, text in zip(("Command", "Python"), code(), strict=True):
                with box("bar"):
                    ui.label(title).classes("heading")
                    tool("content_copy", f"Copy the {title}", functools.partial(ui.clipboard.write, text))
                ui.label(text).classes("listing")
            ui.label("They read the plant's file, so save it first.").classes("note")
        dialog.on("hide", dialog.delete)

    button("Code", show, "code")
