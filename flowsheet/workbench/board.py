"""What is pinned: settings as sliders, and results as tiles."""

import math
from typing import Any

from nicegui import ui

from flowsheet.workbench.rows import Row, as_text
from flowsheet.workbench.view import View
from flowsheet.workbench.widgets import Fields, box, button, guarded, shown, tool

SEASONS = (8.0, 30.0)  # °C


class Sliders:
    def __init__(self, view: View):
        self._view, self._ranges = view, dict[str, tuple[float, float]]()
        self._fields = Fields(guarded(self._act))
        self._fields.classes("sliders")
        view.on("drawing answer", self._show)

    def _show(self) -> None:
        self._fields.show(filter(None, map(self._slider, self._view.pinned("sliders"))))

    def _slider(self, address: str) -> Row | None:
        view, unit = self._view, address.partition(".")[0]
        rows = view.settings(unit if unit in view.units else None)
        if not (row := next((row for row in rows if row.address == address and row.kind == "number"), None)):
            return None
        value = view.number(address)
        if value is None and not isinstance(value := row.written(row.value or row.default), (int, float)):
            return None
        row.label, row.kind, row.depth, row.pinned, row.value = address, "slider", 0, True, as_text(value)
        if unit == "targets" and address.endswith(".at"):
            row.label = str(view.desk.drawn.data["targets"][address.split(".")[1]].get("hold"))
            row.unit = view.desk.answer.units.get(row.label, "").strip("-") if view.desk.answer else ""
        low, high = self._ranges.get(address, (math.inf, -math.inf))
        if not low <= value <= high:
            low, high = self._ranges[address] = _range(value, row)
        row.bounds = (low, high)
        return row

    async def _act(self, action: str, row: Row, text: Any) -> None:
        if action == "pin":
            await self._view.pin("sliders", row.address)
        else:
            await self._view.desk.set(
                {row.address: row.written(text)}, gesture=row.address if action == "slide" else ""
            )


def _range(value: float, row: Row) -> tuple[float, float]:
    if row.unit == "°C":
        return min(SEASONS[0], value), max(SEASONS[1], value)
    least, most = row.bounds
    low, high = sorted(float(f"{factor * value:.1g}") for factor in (0.2, 3)) if value else (0.0, 10.0)
    return max(low, -math.inf if least is None else least), min(high, math.inf if most is None else most)


class Tiles:
    def __init__(self, view: View):
        self._view, self._shown = view, list[Any]()
        self._row = box("tiles", "live")
        view.on("drawing answer draft", self._show)

    def _show(self) -> None:
        view, answer = self._view, self._view.desk.shown
        tiles = [
            (a, answer and answer.values.get(a), answer.units.get(a, "") if answer else "", view.limit(a))
            for a in view.pinned("tiles")
        ]
        if [tiles, bool(answer)] != self._shown:
            self._shown = [tiles, bool(answer)]
            with self._row.clear():
                for tile in tiles:
                    self._tile(*tile)
                if answer:
                    tool("add", "Pin a result", self._choose)
                elif not tiles:
                    ui.label("The results will stand here.").classes("note")

    def _tile(self, address: str, value: Any, unit: str, limit: float | None) -> None:
        judged = limit is not None and value is not None
        with box("tile", "over" if judged and value > limit else "within" if judged else "") as tile:
            tile.props["data-address"] = address
            ui.label(address).classes("name").props["title"] = address
            with box("figure"):
                ui.label("–" if value is None else shown(value)).classes("value")
                ui.label(unit.strip("-")).classes("unit")
            if judged and limit is not None:
                ui.label(f"{'over' if value > limit else 'within'} the limit of {limit:g}").classes("verdict")
                box("gauge").style(f"width: {min(100, max(0, 100 * value / max(limit, 1e-9))):.0f}%")
            tool("close", f"Unpin {address}", guarded(lambda: self._view.pin("tiles", address)))

    def _choose(self) -> None:
        @guarded
        async def chosen(event: Any) -> None:
            dialog.close()
            await self._view.pin("tiles", event.value)

        answer, pinned = self._view.desk.answer, self._view.pinned("tiles")
        addresses = [address for address in (answer.values if answer else ()) if address not in pinned]
        addresses.sort(key=lambda address: address.partition(".")[0] not in ("plant", self._view.effluent))
        with self._view.client.content, ui.dialog(value=True) as dialog, ui.card().classes("chooser"):
            ui.select(addresses, label="Result to pin", with_input=True, on_change=chosen).props("autofocus outlined")
            button("Cancel", dialog.close)
        dialog.on("hide", dialog.delete)
