"""What the panels share."""

from collections.abc import Coroutine, Sequence
from typing import Any

from nicegui import background_tasks, ui

from flowsheet.workbench.view import View
from flowsheet.workbench.widgets import Chart, box


class Panel:
    """It is built once, and `show`n again at each of its `topics` while it is seen."""

    topics = "answer"

    def __init__(self, view: View, place: ui.element):
        self.view, self.desk, self.place, self.is_seen = view, view.desk, place, False
        self.build()
        view.on(self.topics, lambda: self.show() if self.is_seen else None)

    def build(self) -> None:
        self.content = box("content")

    def show(self) -> None:
        raise NotImplementedError

    def set_seen(self, seen: bool) -> None:
        self.is_seen = seen
        self.place.set_visibility(seen)
        if seen:
            self.show()

    def later(self, work: Coroutine[Any, Any, None]) -> None:
        """Of the work that waits for the last to end, only the newest is done."""
        background_tasks.create_lazy(work, name=f"panel {id(self)}")


class Charts:
    """A row of charts, which are kept from one answer to the next."""

    def __init__(self, *classes: str):
        self.row, self._charts = box("charts", *classes), list[Chart]()

    def some(self, count: int) -> Sequence[Chart]:
        while len(self._charts) > count:
            self._charts.pop().delete()
        with self.row:
            self._charts += [Chart() for _ in range(count - len(self._charts))]
        return self._charts
