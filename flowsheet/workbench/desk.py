"""One plant as it is worked on: its draft and history, its drawing, and its answer. Every tab shares these."""

import asyncio
import os
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, NamedTuple

import flowsheet
from flowsheet import Draft, plots
from flowsheet.workbench import jobs
from flowsheet.workbench.folder import Folder
from flowsheet.workbench.worker import Ended, Failed, Worker

PATIENCE = 6.0  # s that a solve may go on once its plant has changed
WATCH, UNSEEN = 0.4, 60.0  # s between looks at the disk, and until the workers of a closed page end
MOST_UNDONE = 500

_editor = ThreadPoolExecutor(1)  # checking a plant reads its data files, which may take a while


class Drawn(NamedTuple):
    """A draft, with all that the page needs to know of it."""

    draft: Draft
    data: dict[str, Any]
    problems: list[flowsheet.InputError]
    arrangement: Any

    @classmethod
    def of(cls, draft: Draft) -> "Drawn":
        try:
            return cls(draft, draft.data, draft.problems, plots.arrange(draft))
        except Exception as error:  # a user's block may raise anything, and the change must still be undoable
            problem = flowsheet.InputError(f"this plant cannot be drawn ({error!r}). Undo the last change.")
            return cls(draft, {}, [problem], plots.arrange(Draft(draft.file)))


class Desk:
    """Listeners hear of a new `draft`, `drawing` or `answer`, of the `disk`, and of what panels keep in `held`."""

    def __init__(self, folder: Folder, draft: Draft):
        self.folder, self.draft, self.drawn = folder, draft, Drawn.of(draft)
        self.past: list[str] = []
        self.future: list[str] = []
        self.listeners: list[Callable[[str], None]] = []
        self.solver, self.runner = Worker(folder), Worker(folder)
        self.answer: jobs.Answer | None = None  # the last that was found
        self.failure, self.conflict = "", False
        self.held: dict[str, Any] = {}
        self.question = _question(draft)
        self._answered: object = None
        self._lock, self._gesture = asyncio.Lock(), ("", 0.0)
        self._changed = {"drawing": asyncio.Event(), "answer": asyncio.Event()}
        self._changed["answer"].set()
        self._solving: tuple[Any, float] | None = None
        self._tasks = [asyncio.create_task(loop()) for loop in (self._draw, self._solve, self._watch)]

    def tell(self, topic: str) -> None:
        for listener in list(self.listeners):
            listener(topic)

    @property
    def name(self) -> str:
        return self.folder.name(self.draft.file)

    @property
    def source(self) -> jobs.Source:
        return self.draft.file, self.draft.text

    @property
    def state(self) -> str:
        """Only an answer that is `current` belongs to the plant as it stands."""
        if self.drawn.problems and self.drawn.draft is self.draft:
            return "incomplete"
        return "solving" if self._answered != self.question else "failed" if self.failure else "current"

    @property
    def shown(self) -> jobs.Answer | None:
        """The answer, or the one before while it is sought."""
        return self.answer if self.state in ("current", "solving") and not self.failure else None

    # Changes

    async def edit(self, change: Callable[[Draft], Draft], gesture: str = "") -> None:
        """Changes that follow each other closely in one `gesture`, as of a slider, are undone together."""
        async with self._lock:
            draft = await asyncio.get_running_loop().run_in_executor(_editor, change, self.draft)
            if draft.text != self.draft.text:
                if not gesture or gesture != self._gesture[0] or time.monotonic() > self._gesture[1] + 1.5:
                    self.past = [*self.past[-MOST_UNDONE:], self.draft.text]
                self.future, self._gesture = [], (gesture, time.monotonic())
            self._take(draft)

    async def set(self, settings: dict[str, Any], gesture: str = "") -> None:
        await self.edit(lambda draft: draft.with_settings(settings), gesture)

    async def step(self, back: bool) -> None:
        """Undo, or redo."""
        async with self._lock:
            source, target = (self.past, self.future) if back else (self.future, self.past)
            if source:
                target.append(self.draft.text)
                self._gesture = ("", 0.0)
                self._take(self.draft.with_text(source.pop()))

    def _take(self, draft: Draft) -> None:
        self.draft, self.question = draft, _question(draft)
        for event in self._changed.values():
            event.set()
        self.tell("draft")

    async def save(self, overwrite: bool = False) -> None:
        try:
            await self.edit(lambda draft: draft.save(overwrite=overwrite))
        finally:
            self.conflict = self.draft.is_outdated
            self.tell("disk")

    async def reload(self) -> None:
        """It can be undone."""
        await self.edit(lambda draft: Draft.open(draft.file))
        self.conflict = False
        self.tell("disk")

    # What follows them

    async def _draw(self) -> None:
        while True:
            await self._next("drawing")
            self.drawn = await asyncio.get_running_loop().run_in_executor(_editor, Drawn.of, self.draft)
            self.tell("drawing")

    async def _solve(self) -> None:
        while True:
            await self._next("answer")
            if (question := self.question) == self._answered:
                continue
            self._solving = question, time.monotonic()
            try:
                self.answer, self.failure = await self.solver.run(jobs.solve, self.source), ""
            except Failed as failure:
                if isinstance(failure, Ended) and question != self.question:
                    self._answered = None
                    continue
                self.failure = str(failure)
            finally:
                self._solving = None
            self._answered = question
            self.tell("answer")

    async def _next(self, topic: str) -> None:
        await self._changed[topic].wait()
        self._changed[topic].clear()

    async def _watch(self) -> None:
        seen = time.monotonic()
        while True:
            await asyncio.sleep(WATCH)
            now = time.monotonic()
            if self._solving and self._solving[0] != self.question and now > self._solving[1] + PATIENCE:
                self.solver.end()
            if self.listeners:
                seen = now
                with suppress(OSError, flowsheet.InputError):
                    await self._look()
            elif now > seen + UNSEEN:
                self.rest()

    async def _look(self) -> None:
        """An outside edit is taken if nothing is lost by that."""
        if self._lock.locked():
            return
        outdated = self.draft.is_outdated
        if outdated and self.draft.is_saved:
            await self.reload()
            self.tell("reloaded")
        elif outdated != self.conflict:
            self.conflict = outdated
            self.tell("disk")
        elif _stamps(self.draft) != self.question[1]:
            await self.edit(lambda draft: draft.with_text(draft.text))

    async def ask(self, job: Callable[..., Any], *arguments: Any) -> Any:
        """A job on the steady state that is shown."""
        if not self.solver.is_running:
            await self.solver.run(jobs.solve, self.source)
        return await self.solver.run(job, *arguments)

    def rest(self) -> None:
        """Frees the memory of idle workers."""
        if not (self.runner.is_busy or self.solver.is_busy):
            self.close()

    def close(self) -> None:
        self.solver.end()
        self.runner.end()


def _question(draft: Draft) -> tuple[Any, Any]:
    """All that its answer depends on."""
    return {key: value for key, value in draft.data.items() if key not in jobs.VIEW}, _stamps(draft)


def _stamps(draft: Draft) -> list[int | None]:
    return [os.stat(file).st_mtime_ns if os.path.isfile(file) else None for file in draft.sources]
