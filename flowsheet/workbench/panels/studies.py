"""A sweep of one setting, and `retrofit`."""

import base64
from functools import partial
from typing import Any

from nicegui import ui

import flowsheet
from flowsheet.workbench import jobs
from flowsheet.workbench.panels.job import JobPanel
from flowsheet.workbench.panels.panel import Charts
from flowsheet.workbench.widgets import box, button, code_button, downloads, field, guarded, line, notes, table, titled


class Study(JobPanel):
    topics = "job draft answer drawing"

    def build(self) -> None:
        self._drawn: object = self
        with box("controls"):
            self.inputs()
            self.buttons("Start", guarded(lambda: self.begin()))
            code_button(self.code)
        self.content = box("content", "result")

    def inputs(self) -> None:
        raise NotImplementedError

    async def begin(self) -> None:
        raise NotImplementedError

    def code(self) -> tuple[str, str]:
        raise NotImplementedError

    def draw(self, result: Any, asked: dict[str, Any]) -> None:
        raise NotImplementedError

    def show(self) -> None:
        job = self.job
        self.show_state(job.news.get("stage", "Starting…") if job else "", job.news.get("done") if job else None)
        if (result := job and job.result) is not self._drawn:
            self._drawn = result
            with self.content.clear():
                if job and result:
                    self.draw(result, job.asked)
                    with box("bar"):
                        downloads(self.desk.runner, self.kind, f"{self.desk.draft.file.stem} {self.kind}")
                elif not job:
                    notes([str(self.__doc__)])


class Sweep(Study):
    """Vary one setting, and see each pinned result against it."""

    kind = "sweep"
    _offered: object = None

    def inputs(self) -> None:
        self._setting = field(ui.select([], label="Setting", with_input=True, on_change=self._suggest), 180)
        with box("bar"):
            self._ends = [field(ui.number(label), 62) for label in ("From", "To")]
            self._count = field(ui.number("Cases", value=9, min=2, max=1000, precision=0), 50)

    def _suggest(self) -> None:
        if value := self._setting.value and self.view.number(self._setting.value):
            for end, factor in zip(self._ends, (0.5, 1.5), strict=True):
                end.value = float(f"{factor * value:.3g}")

    def show(self) -> None:
        view = self.view
        if self._offered is not self.desk.drawn:
            self._offered = self.desk.drawn
            rows = (row for unit in (None, *view.units) for row in view.settings(unit))
            given = (row.address for row in rows if row.kind == "number" and row.value)
            known, old = list(dict.fromkeys([*view.pinned("sliders"), *given])), self._setting.value
            self._setting.set_options(known, value=old if old in known else next(iter(known), None))
        super().show()

    def _asked(self) -> tuple[str, str, list[str]]:
        low, high = (f"{end.value or 0:.10g}" for end in self._ends)
        return str(self._setting.value), f"{low}:{high}:{int(self._count.value or 2)}", self.view.pinned("tiles")

    async def begin(self) -> None:
        setting, values, get = self._asked()
        units = self.desk.answer.units if self.desk.answer else {}
        asked = {"setting": setting, "now": self.view.number(setting), "units": {a: units.get(a, "") for a in get}}
        await self.start(asked, jobs.sweep, setting, values, get)

    def code(self) -> tuple[str, str]:
        setting, values, get = self._asked()
        python = f"print(flowsheet.sweep(plant, {{{setting!r}: {values!r}}}, {get!r}))"
        return self.view.code(["sweep", "--vary", f"{setting}={values}", "--get", ",".join(get)], python)

    def draw(self, result: jobs.Series, asked: dict[str, Any]) -> None:
        for chart, (address, points) in zip(Charts().some(len(result)), result.items(), strict=True):
            points = [[float(f"{value:.5g}") for value in point] for point in points]
            drawn = line(address, points, self.view.limit(address), [asked["now"]] * (asked["now"] is not None))
            x = {"name": asked["setting"], "min": "dataMin", "max": "dataMax"}
            chart.draw(titled(address, asked["units"][address]), x, [drawn], {"scale": True})


class Retrofit(Study):
    """Sizes fermenters, acetate and metal salts for this plant, and ranks them by what it costs to meet the limit."""

    kind = "retrofit"

    def inputs(self) -> None:
        self._limit = field(ui.number("Limit on TP, if another", min=0), 180)
        with box("bar"):
            self._seasons = {name: field(ui.number(f"{name.title()} °C"), 87) for name in ("winter", "summer")}

    def _options(self) -> dict[str, Any]:
        limits = {} if self._limit.value is None else {"limits": {"TP": self._limit.value}}
        return limits | {name: given.value for name, given in self._seasons.items() if given.value is not None}

    async def begin(self) -> None:
        await self.start({}, jobs.retrofit, self._options())

    def code(self) -> tuple[str, str]:
        options = self._options()
        words = [("--limit", f"TP={v['TP']:g}") if k == "limits" else (f"--{k}", f"{v:g}") for k, v in options.items()]
        arguments = "".join(f", {name}={value!r}" for name, value in options.items())
        python = f"print(flowsheet.retrofit(plant{arguments}).recommendation)"
        return self.view.code(["retrofit", *(word for pair in words for word in pair)], python)

    async def _build_in(self, data: dict[str, Any]) -> None:
        await self.desk.edit(lambda draft: draft.like(flowsheet.Plant(**data)))

    def draw(self, result: dict[str, Any], asked: dict[str, Any]) -> None:
        ui.label(result["recommendation"]).classes("sentence")
        with button("Build an option in", None, "construction"), ui.menu():
            for name, data in result["plants"].items():
                ui.menu_item(name.replace("_", " "), partial(guarded(self._build_in), data))
        chart = ui.element("img").classes("picture")
        chart.props.update(src=f"data:image/png;base64,{base64.b64encode(result['chart']).decode()}", alt="The options")
        for title, rows in result["tables"].items():
            ui.label(title).classes("heading")
            table(rows)
        notes(result["notes"])
