"""The steady state: along the train, down the settlers, what limits it, and what is amiss."""

import asyncio
import re
from functools import partial

from nicegui import ui

from flowsheet.workbench import jobs
from flowsheet.workbench.drawing import in_words
from flowsheet.workbench.panels.panel import Charts, Panel
from flowsheet.workbench.widgets import Chart, box, code_button, field, line, notes, table, titled
from flowsheet.workbench.worker import Failed

NO_ANSWER = "There is no result yet. See Warnings."


class Measures(Panel):
    """Charts of some measures that the user chooses."""

    topics = "answer drawing"
    usual: tuple[str, ...] = ()

    def build(self) -> None:
        with box("controls"):
            self.chosen = ui.select([], multiple=True, label="Measures", with_input=True, on_change=self.show)
            field(self.chosen, 150)
            self.remark = ui.label().classes("note")
        self.charts = Charts("live")

    def measures(self, place: str) -> list[str]:
        """Those that are chosen, of the ones that a place has."""
        values = self.desk.shown.values if self.desk.shown else {}
        known = [name for address in values if "." not in (name := address.removeprefix(f"{place}."))]
        if known and known != self.chosen.options:
            kept = [name for name in self.chosen.value or () if name in known]
            self.chosen.set_options(known, value=kept or [name for name in self.usual if name in known][:3])
        return list(self.chosen.value or ()) if known else []


class Profiles(Measures):
    usual = ("PO4", "NH4", "NO3", "VFA", "TSS")

    def show(self) -> None:
        stations, answer = self.view.water_line(), self.desk.shown
        measures = self.measures(self.view.effluent)
        self.remark.text = "At each outlet along the water line." if answer else NO_ANSWER
        for chart, name in zip(self.charts.some(len(measures)), measures, strict=True):
            if answer:
                data = [answer.values.get(f"{stream}.{name}") for stream in stations.values()]
                x = {"type": "category", "data": list(stations), "axisLabel": {"rotate": 35, "fontSize": 10}}
                title = titled(name, answer.units[f"{self.view.effluent}.{name}"])
                chart.draw(title, x, [line(name, [v if v is None else float(f"{v:.4g}") for v in data])])


class Layers(Measures):
    usual: tuple[str, ...] = ("TSS", "S_O2", "S_O", "NH4")

    def show(self) -> None:
        answer, cells = self.desk.shown, dict[str, list[str]]()
        for address in answer.values if answer else ():
            if found := re.fullmatch(r"(.+)\.((layer|film)\d+)\.T", address):
                cells.setdefault(found[1], []).append(found[2])
        films = [unit for unit, names in cells.items() if names[0].startswith("film")]
        self.usual = Layers.usual if films else Layers.usual[:1]
        measures = self.measures(next((f"{unit}.{names[0]}" for unit, names in cells.items()), ""))
        self.remark.text = "From the surface down." if cells else "No unit has layers." if answer else NO_ANSWER
        drawn = [(unit, name) for unit in films for name in measures if name != "TSS"]  # that is the same throughout
        drawn += [(unit, name) for name in measures for unit in cells if unit not in films]
        for chart, (unit, name) in zip(self.charts.some(len(drawn)), drawn, strict=True):
            if answer:
                self._draw(chart, answer, [f"{unit}.{cell}" for cell in cells[unit]], name)

    def _draw(self, chart: Chart, answer: jobs.Answer, cells: list[str], name: str) -> None:
        data = [float(f"{answer.values.get(f'{cell}.{name}', 0):.4g}") for cell in cells]
        title = titled(f"{cells[0].rpartition('.')[0]}: {name}", answer.units.get(f"{cells[0]}.{name}", ""))
        if f"{cells[0]}.depth" in answer.values:
            points = [
                [round(answer.values[f"{cell}.depth"], 1), value] for cell, value in zip(cells, data, strict=True)
            ]
            chart.draw(title, {"name": "depth in the biofilm [µm]"}, [line(name, points)])
        else:
            x = {"type": "log" if 0 < 50 * min(data) < max(data) else "value", "splitLine": {"show": True}}
            y = {"type": "category", "data": [cell.rpartition(".")[2] for cell in cells], "inverse": True}
            chart.draw(title, x, [line(name, data)], y)


class Explain(Panel):
    topics = "answer drawing"

    def build(self) -> None:
        self._explained: object = None
        with box("controls"):
            self.chosen = field(ui.select([], label="What to explain", clearable=True, on_change=self.show), 150)
            code_button(self._code)
        self.content = box("content", "live")

    def _code(self) -> tuple[str, str]:
        about = [self.chosen.value] if self.chosen.value else []
        return self.view.code(["explain", *about], f"print(plant.steady_state().explain({''.join(map(repr, about))}))")

    def show(self) -> None:
        if self.chosen.options != (tiles := self.view.pinned("tiles")):
            self.chosen.set_options(tiles)
        if self._explained != (asked := (self.desk.state, self.desk.question, self.chosen.value)):
            self._explained = asked
            with self.content.clear():
                ui.label("Looking for causes…" if self.desk.shown else NO_ANSWER).classes("note")
            if self.desk.state == "current":
                self.later(self._explain(asked))

    async def _explain(self, asked: object) -> None:
        await asyncio.sleep(0.3)  # a slider that is still moving goes first
        try:
            sentences, tables = (
                await self.desk.ask(jobs.explain, self.chosen.value) if asked == self._explained else ([], [])
            )
        except Failed as failure:
            sentences, tables = [str(failure)], []
        if asked == self._explained:
            with self.content.clear():
                notes(sentences, "sentence")
                for title, note, cells in tables:
                    ui.label(title).classes("heading")
                    ui.label(note).classes("note")
                    table(cells)


class Warnings(Panel):
    topics = "answer drawing"

    def show(self) -> None:
        desk, view = self.desk, self.view
        with self.content.clear():
            if not view.units and not desk.drawn.data.get("units") and desk.drawn.data:
                ui.label("Begin with an influent, a tank and an outlet from the palette.").classes("sentence")
                return
            for problem in desk.drawn.problems:
                unit = str(problem.field).partition(".")[0]
                with ui.element("button").classes("problem").on("click", partial(view.select, unit)):
                    ui.label(problem.field or f"line {problem.line}").classes("where")
                    ui.label(in_words(problem))
            if desk.state == "failed":
                ui.label(desk.failure).classes("fault")
            if desk.shown:
                with box("live"):
                    notes(desk.shown.warnings, "warning")
                    notes([] if desk.shown.warnings else ["Nothing is amiss."])
