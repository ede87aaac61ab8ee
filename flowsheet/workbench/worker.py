"""A process that solves, so that the page never waits and a job can always be ended."""

import asyncio
import multiprocessing
import signal
import traceback
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

import flowsheet
from flowsheet.workbench.folder import Folder


class Failed(Exception):
    """A job found no answer, and this says why."""


class Ended(Failed):
    """Its process was ended, or died."""


class Channel:
    """A job's line to the page."""

    def __init__(self, connection: Connection):
        self._connection = connection

    def tell(self, **news: Any) -> None:
        self._connection.send(("news", news))

    def heard(self, wait: bool = False) -> list[dict[str, Any]]:
        orders: list[dict[str, Any]] = []
        while self._connection.poll(None if wait and not orders else 0):
            orders.append(self._connection.recv())
        return orders


def _serve(connection: Connection, folder: Folder) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for file in folder.plugins:
        flowsheet.load_plugin(file)
    with flowsheet.confined(folder.path), suppress(EOFError, ConnectionError):
        while True:
            if isinstance(message := connection.recv(), dict):  # an order for a job that has ended
                continue
            job, arguments = message
            try:
                connection.send(("done", job(Channel(connection), *arguments)))
            except flowsheet.FlowsheetError as error:
                connection.send(("failed", said(error)))
            except (EOFError, ConnectionError):
                raise
            except Exception as error:  # a user's block may raise anything
                traceback.print_exc()
                connection.send(("failed", f"{type(error).__name__}: {error}"))


def said(error: Exception) -> str:
    """Without the plant file's name and line, which the page does not show."""
    if isinstance(error, flowsheet.InputError) and not str(error.file).lower().endswith((".yaml", ".yml", "setting")):
        return str(error)
    field, problem = getattr(error, "field", None), getattr(error, "problem", str(error))
    return f"{field}: {problem}" if field else problem[:1].upper() + problem[1:]


class Worker:
    """It takes one job at a time, and keeps the equations and the results of the last ones."""

    def __init__(self, folder: Folder):
        self._folder, self._lock, self._reader = folder, asyncio.Lock(), ThreadPoolExecutor(1)
        self._process: Any = None
        self._connection: Any = None

    @property
    def is_busy(self) -> bool:
        return self._lock.locked()

    @property
    def is_running(self) -> bool:
        return self._process is not None

    async def run(self, job: Callable[..., Any], *arguments: Any, news: Callable[..., None] | None = None) -> Any:
        async with self._lock:
            if self._process is None:
                context = multiprocessing.get_context("spawn")
                self._connection, theirs = context.Pipe()
                self._process = context.Process(target=_serve, args=(theirs, self._folder))
                self._process.start()
                theirs.close()
            connection, loop = self._connection, asyncio.get_running_loop()
            try:
                await loop.run_in_executor(self._reader, connection.send, (job, arguments))
                while (message := await loop.run_in_executor(self._reader, connection.recv))[0] == "news":
                    if news:
                        news(**message[1])
            except (EOFError, OSError):
                self.end()
                raise Ended("The solver's process has ended.") from None
        if message[0] == "failed":
            raise Failed(message[1])
        return message[1]

    def order(self, **order: Any) -> None:
        with suppress(OSError):
            if self._process:
                self._connection.send(order)

    def end(self) -> None:
        """The next job starts another."""
        if process := self._process:
            self._process = None
            process.kill()
            process.join()
