"""The settings and results of what is selected: a unit, a stream, or else the plant."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from nicegui import ui

import flowsheet
from flowsheet.workbench.drawing import delete_selected, in_words
from flowsheet.workbench.rows import Row, headline
from flowsheet.workbench.view import View
from flowsheet.workbench.widgets import Fields, box, guarded, shown, tool

RARE = {*flowsheet.Block.model_fields, *flowsheet.tables.TableFormat.model_fields} - {"draws"}
RARE |= {"start", "repeat", "impossible", "description", "bioreactor", "solver"}


class Inspector:
    def __init__(self, view: View):
        self._view = view
        with box("bar"):
            self._title = ui.label().classes("heading")
            self._delete = tool("delete_outline", "Delete", guarded(lambda: delete_selected(view)))
        self._about, self._faults = ui.label().classes("note"), ui.label().classes("fault")
        self._fields = Fields(guarded(self._act))
        self._fields.classes("inspector")
        view.on("drawing selection answer", self._show)
        view.on("rename", lambda: self._fields.run_method("focus", "<name> text"), now=False)

    def _show(self) -> None:
        view, routes = self._view, self._view.desk.drawn.arrangement.routes
        unit = view.unit if view.unit in view.units else None
        route = next((route for route in routes if route.names[0] == view.stream and route.kind != "signal"), None)
        kind = view.kind(unit) if unit else None
        if route:
            title, about, rows = f"{view.stream} → {route.target}", "", list(self._results(route.names[0], 0))
        elif unit:
            title, about, rows = str(view.units[unit].get("type")), headline(kind) if kind else "", self._unit(unit)
        else:
            title, about, rows = "Plant", self._inherited(), self._plant()
        self._title.text, self._about.text = title.replace("_", " ") if unit else title, about
        self._delete.set_visibility(bool(route or unit))
        self._faults.text = "" if route else " ".join(self._blame(rows, unit))
        sliders = view.pinned("sliders")
        for row in rows:
            row.pinned = row.address in sliders if row.kind == "number" and row.pinned is not None else row.pinned
        self._fields.show(rows)

    def _inherited(self) -> str:
        files = [Path(file) for file in self._view.desk.drawn.draft.sources if file.endswith((".yaml", ".yml"))]
        own = self._view.desk.folder.path
        names = [file.name if file.is_relative_to(own) else f"the shipped {file.stem}" for file in files]
        return f"It builds on {' and '.join(names)}." if names else ""

    def _unit(self, name: str) -> list[Row]:
        view, (shapes, routes, _) = self._view, self._view.desk.drawn.arrangement
        rows = [Row("<name>", "name", "text", value=name), *self._sorted(view.settings(name), name)]
        targets = {route.names[0]: route.target for route in routes if route.kind != "signal"}
        choices = {"": None} | {other: other for other, shape in shapes.items() if shape.has_inlet}
        if shapes[name].ports:
            rows.append(Row("<ports>", "leads to", "group", open=True))
        for port in shapes[name].ports:
            label = port.removeprefix(name).lstrip(".") or "outflow"
            rows.append(
                Row(f"<port>{port}", label, "choice", 1, targets.get(port, ""), options=[*choices], choices=choices)
            )
        return [*rows, *self._group("results", list(self._results(name, 1)))]

    def _plant(self) -> list[Row]:
        view, model = self._view, self._view.desk.drawn.draft.model
        given = view.desk.drawn.data.get("model")
        names, base = given if isinstance(given, list) else [given], (model.base or model).name
        models: dict[str, Any] = {name: name for name in flowsheet.MODELS}
        rows = [Row("model", "model", "choice", 0, base, help=model.description, options=[*models], choices=models)]
        parts = []
        for name, part in model.parts.items() if not isinstance(given, dict) else ():
            others = [other for other in names if other != name]
            choices = {"no": others if len(others) > 1 else others[0], "yes": [*others, name]}
            on = "yes" if name in model.active else "no"
            parts.append(Row(f"<part>{name}", name.replace("_", " "), "choice", 1, on, help=part.description))
            parts[-1].options, parts[-1].choices = [*choices], choices
        first, *settings = self._sorted(view.settings(None), None)
        rows = [first, *rows, *self._group("parts of the model", parts), *settings]
        return [*rows, *self._group("results", list(self._results("plant", 1)))]

    def _group(self, title: str, rows: list[Row]) -> list[Row]:
        return [Row(f"<{title}>", title, "group"), *rows] if rows else []

    def _sorted(self, rows: list[Row], unit: str | None) -> list[Row]:
        """What is required comes first, and what few need is folded away."""
        given = self._view.units[unit] if unit else self._view.desk.drawn.data
        required = {row.address.split(".")[bool(unit)] for row in rows if row.required and row.depth == 0}
        usual, rare = [], []
        for row in rows:
            name = row.address.split(".")[bool(unit)]
            if name in RARE and (name not in given or not unit) and (unit or not name.startswith("parameters")):
                row.depth += 1
                rare.append(row)
            else:
                usual.append(row)
        usual.sort(key=lambda row: (name := row.address.split(".")[bool(unit)]) == "draws" or -(name in required))
        return [*usual, *self._group("more", rare)]

    def _results(self, prefix: str, depth: int) -> Iterator[Row]:
        answer, tiles = self._view.desk.shown, self._view.pinned("tiles")
        for address, value in answer.values.items() if answer else ():
            if answer and (name := address.removeprefix(f"{prefix}.")) != address and "." not in name:
                unit = answer.units[address].strip("-")
                yield Row(address, name, "result", depth, shown(value), unit=unit, pinned=address in tiles)

    def _blame(self, rows: list[Row], unit: str | None) -> Iterator[str]:
        """Puts each problem at its row, and gives those that have none."""
        by_address = {row.address: row for row in rows if row.kind not in ("add", "result")}
        for problem in self._view.desk.drawn.problems:
            address = str(problem.field).replace("model.", "parameters.", not unit and problem.field != "model")
            if (owner if (owner := address.partition(".")[0]) in self._view.units else None) != unit:
                continue
            if "leads nowhere" in problem.problem:
                port = address.rpartition(".")[2]
                address = f"<port>{unit}" if address == unit else f"<port>{unit}.{port}"
            while address and address not in by_address:
                address = address.rpartition(".")[0]
            if address:
                by_address[address].error = in_words(problem)
            else:
                yield in_words(problem)

    async def _act(self, action: str, row: Row, text: Any) -> None:
        view, desk = self._view, self._view.desk
        if action == "pin":
            await view.pin("tiles" if row.kind == "result" else "sliders", row.address)
        elif action == "remove":
            await desk.set({row.address: None})
        elif row.address == "<name>":
            old, new = row.value, str(text).strip()
            await desk.edit(lambda draft: draft.renamed(old, new))
            if view.unit == old:
                view.unit = new
        elif row.address.startswith("<port>"):
            await desk.edit(lambda draft: draft.connected(row.address.removeprefix("<port>"), row.choices[text]))
        elif row.kind == "add":
            if not (key := str(text).strip()) or "." in key:
                raise flowsheet.InputError("give a name without a '.'.")
            await desk.set({f"{row.address}.{key}": row.choices.get(key, row.choices[""])})
        else:
            value = row.choices[text] if action == "choose" else row.written(text)
            await desk.set({"model" if row.address.startswith("<part>") else row.address: value})
