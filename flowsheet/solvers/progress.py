"""Lets whoever started a solve follow it."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from typing import Any

Listener = Callable[[str, float | None], None]

listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def report(stage: str, done: float | None = None) -> None:
    """`done` is the finished share of the work, where that is known."""
    if listen := listener.get():
        listen(stage, done)


@contextmanager
def progress_bar(wanted: bool | Listener | None = None) -> Iterator[None]:
    """A bar that appears after a second. By default on a terminal or in a notebook, unless someone listens already.

    A function is called in its place.
    """
    if wanted is None:
        wanted = listener.get() is None and ((sys.stderr and sys.stderr.isatty()) or "ipykernel" in sys.modules)
    began, bars = time.monotonic(), list[Any]()
    with ExitStack() as stack:

        def show(stage: str, done: float | None) -> None:
            if not bars and time.monotonic() - began > 1:
                from rich.console import Console
                from rich.progress import Progress

                bars.append(stack.enter_context(Progress(console=Console(stderr=True), transient=True)))
                bars[0].add_task(stage, total=None)
            for bar in bars:
                bar.update(bar.task_ids[0], description=stage, total=None if done is None else 1, completed=done)

        if wanted:
            stack.callback(listener.reset, listener.set(wanted if callable(wanted) else show))
        yield
