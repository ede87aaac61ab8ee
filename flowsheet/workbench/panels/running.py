"""A run through time. It draws the pinned results as it goes, and takes the changes that are made meanwhile."""

import asyncio
from typing import Any

from nicegui import ui

from flowsheet.workbench import jobs
from flowsheet.workbench.panels.job import JobPanel
from flowsheet.workbench.panels.panel import Charts
from flowsheet.workbench.widgets import (
    COLOURS,
    Drop,
    box,
    button,
    code_button,
    downloads,
    field,
    guarded,
    line,
    notes,
    titled,
)

STARTS = {"": "steady", "first_day": "first day", "cold": "cold"}
GRACE = 2.0  # s in which a cancelled run may end by itself, and so keep what it has


class Running(JobPanel):
    kind = "run"

    def build(self) -> None:
        self._noted: list[str] = []
        with box("controls"):
            with box("bar"):
                self._days = field(ui.number("Days", value=7, min=0), 62)
                self._from = field(ui.select(STARTS, value="", label="From"), 112)
            self._pause = button("Pause", self._toggle, "pause")
            self.buttons("Start", guarded(lambda: self._begin()))
            Drop("Lay measurements over it", guarded(self._overlay))
            with box() as self._results:
                downloads(self.desk.runner, "run", f"{self.desk.draft.file.stem} run")
            code_button(self._code)
        with box("content"):
            self._charts, self._notes = Charts("result"), box()
        self.view.on("drawing", self._follow)

    def _addresses(self) -> list[str]:
        tiles = self.view.pinned("tiles") or [f"{name}.COD" for name in [self.view.effluent, *self.view.units][:2]]
        return list(dict.fromkeys([*self.desk.held.get("measured", ({}, []))[0], *tiles]))

    def _code(self) -> tuple[str, str]:
        days, start = self._days.value or 0, self._from.value
        lines = [f"simulation = plant.simulation({f'start={start!r}' if start else ''})"]
        now = 0.0
        for time, settings in self.job.news.get("changes", ()) if self.job else ():
            lines += [f"simulation.advance({time - now:g})"] * (time > now) + [f"simulation.set({settings!r})"]
            now = time
        lines += [f"simulation.advance({days - now:g})", 'simulation.result().write("run")']
        return self.view.code(
            ["run", "--days", f"{days:g}", *["--start", start] * bool(start), "--out", "run"], "\n".join(lines)
        )

    async def _begin(self) -> None:
        days, addresses = float(self._days.value or 0), self._addresses()
        await self.start(
            {"days": days, "addresses": addresses}, jobs.simulate, days, addresses, self._from.value or None
        )

    def _toggle(self) -> None:
        if (job := self.job) and job.is_active:
            job.state = "running" if job.state == "paused" else "paused"
            self.desk.runner.order(paused=job.state == "paused")
            self.desk.tell("job")

    def cancel(self) -> None:
        def end() -> None:
            if job and job.result is None and self.job is job:
                self.desk.runner.end()

        if (job := self.job) and job.is_active:
            job.state = "cancelled"
            self.desk.runner.order(stop=True)
            self.desk.tell("job")
            asyncio.get_running_loop().call_later(GRACE, end)

    def _follow(self) -> None:
        """The run takes on what has changed."""
        if (job := self.job) and job.is_active:
            if job.question != self.desk.question and not self.desk.drawn.problems:
                job.question = self.desk.question
                self.desk.runner.order(source=self.desk.source)
            if job.asked["addresses"] != (addresses := self._addresses()):
                job.asked["addresses"] = addresses
                self.desk.runner.order(addresses=addresses)

    async def _overlay(self, name: str) -> None:
        file = self.desk.folder.file(name)
        self.desk.held["measured"] = await self.desk.solver.run(jobs.measurements, self.desk.source, file)
        self._follow()
        self.desk.tell("job")

    def show(self) -> None:
        job, (measured, remarks) = self.job, self.desk.held.get("measured", ({}, []))
        news, days = (job.news, job.asked["days"]) if job else ({}, None)
        time, series = news.get("time", 0.0), news.get("series", {})
        self.show_state(
            f"day {time:.4g} of {days:g}" if time else "Finding the state to start from…", time / (days or 1)
        )
        self._pause.set_visibility(bool(job and job.is_active))
        self._pause.text, self._pause.icon = (
            ("Go on", "play_arrow") if job and job.state == "paused" else ("Pause", "pause")
        )
        self._results.set_visibility(bool(job and job.result is not None and series))
        changes, addresses = news.get("changes", ()), list(dict.fromkeys([*measured, *series]))
        for chart, address in zip(self._charts.some(len(addresses)), addresses, strict=True):
            drawn: list[dict[str, Any]] = [
                line(address, series.get(address, []), self.view.limit(address), [t for t, _ in changes])
            ]
            drawn[0]["showSymbol"] = False
            if address in measured:
                drawn.append(
                    {
                        "type": "scatter",
                        "name": "measured",
                        "data": measured[address],
                        "color": COLOURS[1],
                        "symbolSize": 6,
                    }
                )
            title = titled(address, news.get("units", {}).get(address, ""))
            chart.draw(title, {"name": "days", "min": 0, "max": days}, drawn, {"scale": True})
        texts = [f"Day {t:.4g}: {', '.join(f'{a} = {v}' for a, v in settings.items())}" for t, settings in changes]
        if any(address.startswith("targets.") for _, settings in changes for address in settings):
            texts.append("A run holds a target only if that has `every`. Otherwise, change the setting that it varies.")
        texts += [f"The run goes on without the last change. {news['refusal']}"] if news.get("refusal") else []
        texts += [
            f"Run it again to draw {a}." for a in measured if series and a not in series and job and not job.is_active
        ]
        texts += [*remarks, *news.get("warnings", ())]
        texts += [] if job else ["It draws the pinned results as it goes. Pause it, move a slider, and go on."]
        if texts != self._noted:
            self._noted = texts
            with self._notes.clear():
                notes(texts)
