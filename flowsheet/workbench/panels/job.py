"""A long job of a desk. It goes on when its page is closed, and knows which plant it is of."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from nicegui import ui

import flowsheet
from flowsheet.workbench.desk import Desk
from flowsheet.workbench.panels.panel import Panel
from flowsheet.workbench.widgets import button
from flowsheet.workbench.worker import Ended, Failed


@dataclass
class Job:
    question: Any
    asked: dict[str, Any]
    state: str = "running"  # or paused, done, cancelled, failed
    news: dict[str, Any] = field(default_factory=dict)
    result: Any = None
    failure: str = ""

    @property
    def is_active(self) -> bool:
        return self.state in ("running", "paused")


class JobPanel(Panel):
    kind = ""
    topics = "job draft answer"

    @property
    def job(self) -> Job | None:
        return self.desk.held.get(self.kind)

    def buttons(self, title: str, start: Callable[[], Any]) -> None:
        self._start = button(title, start, "play_arrow", main=True)
        self._cancel = button("Cancel", self.cancel, "stop")
        self._bar = ui.linear_progress(show_value=False).props("instant-feedback rounded")
        self._status = ui.label().classes("note").props("role=status")

    def show_state(self, stage: str, done: float | None) -> None:
        job = self.job
        active = bool(job and job.is_active)
        self._start.set_visibility(not active)
        self._cancel.set_visibility(active)
        self._bar.set_visibility(active)
        self._bar.value = done or 0.0
        stale = bool(job and (job.question != self.desk.question or job.news.get("refusal")))
        words = {"cancelled": "Cancelled.", "done": "Done.", "paused": f"Paused: {stage}", "running": stage}
        status = words.get(job.state, job.failure) if job else ""
        self._status.text = status + " The plant has changed since." * stale
        self._status.classes(replace="fault" if job and job.state == "failed" else "note")
        self.place.classes("outdated") if stale else self.place.classes(remove="outdated")

    async def start(self, asked: dict[str, Any], work: Callable[..., Any], *arguments: Any) -> None:
        desk = self.desk
        if any(isinstance(other, Job) and other.is_active for other in desk.held.values()):
            raise flowsheet.InputError("another run or study is under way. Wait for it, or cancel it.")
        desk.draft.plant()
        await _run(desk, self.kind, Job(desk.question, asked), work, *arguments)

    def cancel(self) -> None:
        if self.job and self.job.is_active:
            self.job.state = "cancelled"
            self.desk.runner.end()


async def _run(desk: Desk, kind: str, job: Job, work: Callable[..., Any], *arguments: Any) -> None:
    def heard(**news: Any) -> None:
        if "change" in news:
            news["changes"] = [*job.news.get("changes", ()), news["change"]]
        job.news |= news
        desk.tell("job")

    desk.held[kind] = job
    desk.tell("job")
    try:
        job.result = await desk.runner.run(work, desk.source, *arguments, news=heard)
        job.state = "done" if job.is_active else job.state
    except Failed as failure:
        if not (isinstance(failure, Ended) and job.state == "cancelled"):
            job.state, job.failure = "failed", str(failure)
    desk.tell("job")
