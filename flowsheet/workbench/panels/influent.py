"""How an influent's file was read, and what its COD consists of."""

from functools import partial
from typing import Any

from nicegui import ui

import flowsheet
from flowsheet.workbench import jobs
from flowsheet.workbench.drawing import influents, take_file
from flowsheet.workbench.panels.panel import Panel
from flowsheet.workbench.rows import schema_of
from flowsheet.workbench.widgets import Drop, box, button, field, guarded, notes, shown, table
from flowsheet.workbench.worker import Failed

UNUSED, SPECIAL = "not used", {"t": "t, the time", "Q": "Q, the flow", "T": "T, the temperature"}
UNITS = {  # to choose from, by the unit that is wanted
    "m3/d": ("m3/d", "m3/h", "m3/s", "L/s", "ML/d", "MGD"),
    "°C": ("°C", "°F", "K"),
    "mol/m3": ("mol/m3", "mg CaCO3/L"),
    "d": ("d", "h", "min", "s"),
    "-": (),
}
OF_MATTER = ("mg/L", "g/L", "µg/L", "kg/d")


class Influent(Panel):
    topics = "drawing selection"

    def build(self) -> None:
        self._read: object = None
        with box("controls"):
            self._title = ui.label().classes("heading")
            Drop("Drop a lab sheet or a series here", guarded(lambda file: take_file(self.view, self._name, file)))
            button("Type a lab sheet", guarded(self._type), "edit")
        self.content = box("content", "columns")

    @property
    def _name(self) -> str | None:
        known = influents(self.view)
        return self.view.unit if self.view.unit in known else next(iter(known), None)

    async def _type(self) -> None:
        if name := self._name:
            if "measured" not in self.view.units[name]:
                await self.desk.set({f"{name}.measured": {}})
            self.view.select(name)

    def show(self) -> None:
        name, data = self._name, self.desk.drawn.data
        self._title.text = name or "There is no influent."
        asked = name and (name, data["units"][name], data.get("model"), data.get("parameters"), self.desk.question[1])
        if asked != self._read:
            self._read = asked
            self.content.clear()
            if name:
                self.later(self._ask(name, asked))

    async def _ask(self, name: str, asked: object) -> None:
        try:
            found = await self.desk.solver.run(jobs.influent, self.desk.drawn.data, name) if asked == self._read else {}
        except Failed as failure:
            found = {"problem": str(failure), "readings": []}
        if asked == self._read:
            with self.content.clear():
                with box():
                    notes([found["problem"]] if "problem" in found else [], "fault")
                    self._columns(name, found["readings"])
                    notes(found["answer"].warnings if "answer" in found else [])
                if "answer" in found:
                    with box():
                        self._fractions(name, found["answer"])

    def _columns(self, name: str, readings: list[dict[str, Any]]) -> None:
        lab = schema_of(flowsheet.BLOCKS["influent"])["$defs"]["Measured"]["properties"]
        known = [UNUSED, *SPECIAL, *lab, *(component.name for component in self.desk.drawn.draft.model.components)]
        with box("readings"):
            notes(("Column", "Is read as", "In", "Range", "Gaps") if readings else (), "heading")
            for reading in readings:
                meaning, unit = reading["meaning"], reading["file_unit"]
                ui.label(reading["column"])
                options = {key: SPECIAL.get(key, key) for key in [*known, meaning or UNUSED]}
                meant = field(ui.select(options, value=meaning or UNUSED, with_input=True), 150)
                meant.props["aria-label"] = f"Meaning of {reading['column']}"
                meant.on_value_change(partial(guarded(self._correct), name, reading, "meaning"))
                units = list(dict.fromkeys([unit, *UNITS.get(reading["unit"], OF_MATTER)] if meaning else [unit]))
                labels = {each: each + " (assumed)" * (each == unit and reading["assumed"]) for each in units}
                stated = field(ui.select(labels, value=unit), 185).set_enabled(len(units) > 1)
                stated.props["aria-label"] = f"Unit of {reading['column']}"
                stated.on_value_change(partial(guarded(self._correct), name, reading, "unit"))
                ends = dict.fromkeys(shown(reading[end]) for end in ("low", "high") if reading[end] is not None)
                ui.label(f"{' to '.join(ends)} {reading['unit'].strip('-')}" if ends else "")
                ui.label(str(reading["gaps"] or ""))

    async def _correct(self, name: str, reading: dict[str, Any], what: str, event: Any) -> None:
        columns, old = dict(self.view.units[name].get("columns") or {}), reading["meaning"]
        columns = {
            k: v for k, v in columns.items() if reading["column"] not in (k, v, isinstance(v, dict) and v.get("name"))
        }
        if what == "unit":
            columns[old] = {"name": reading["column"], "unit": event.value}
        elif event.value != UNUSED:
            columns[event.value] = reading["column"]
        elif old:
            columns[old] = None
        await self.desk.set({f"{name}.columns": columns or None})

    def _fractions(self, name: str, answer: jobs.Answer) -> None:
        total = answer.values.get(f"{name}.COD", 0.0)
        rows = [["Fraction", "", "g COD/m3", "Share"]]
        for c in self.desk.drawn.draft.model.components:
            value = answer.values.get(f"{name}.{c.name}", 0.0)
            if c.organic and c.COD == 1 and value > 1e-3 * total > 0:
                rows.append([c.name, c.description, shown(value), f"{100 * value / total:.1f} %"])
        if len(rows) > 1:
            table(rows)
