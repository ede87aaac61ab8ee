"""The runner that all studies share: it finds saved cases, hands out the others, and shows progress."""

import math
import os
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from importlib import import_module
from itertools import pairwise
from pathlib import Path
from typing import Any, Self, TypedDict

from flowsheet.description.plant import description_of
from flowsheet.files import is_ours
from flowsheet.solvers.progress import Listener, progress_bar, report
from flowsheet.solvers.steady import check_solver
from flowsheet.studies.cases import SOLVER, Batch, Question, Row, solve
from flowsheet.studies.folder import output_of
from flowsheet.studies.journal import NAME, Journal
from flowsheet.studies.pools import Cluster, Processes, WorkerDied, cores
from processes.errors import InputError, did_you_mean

FEW = 24  # steady cases, which are done sooner than workers can start
PATIENCE = 5.0  # s of solving, after which an iterative study starts workers
MAX_WORKERS = 1024


class Options(TypedDict, total=False):
    """How any study runs."""

    out: str | os.PathLike[str] | None  # the folder for finished cases, tables, plots and the report
    fresh: bool  # discard the cases that are saved there
    overwrite: bool  # let the output replace files that are not flowsheet's
    workers: int | None  # local processes: by default one a core, and with 1 none but this one
    scheduler: Any  # a Dask scheduler's address, or a client
    solver: str | None  # simultaneous, unless this says sequential
    progress: bool | Listener | None  # a bar, by default on a terminal and in a notebook; or a function (stage, share)


class Runner:
    def __init__(self, question: Question, options: Options, study: str, read: Iterable[str] = ()):
        """`read` are the files that the study reads beside the plant's."""
        for name in options.keys() - Options.__annotations__.keys():
            raise InputError(f"there is no such option. {did_you_mean(name, Options.__annotations__)}", field=name)
        self._question, self._options, self._workers = question, options, options.get("workers")
        if self._workers is not None and self._workers not in range(1, MAX_WORKERS + 1):
            raise InputError(f"give a whole number from 1 to {MAX_WORKERS}.", field="workers")
        if self._workers is not None and options.get("scheduler") is not None:
            raise InputError("a cluster has its own workers. Give workers or a scheduler, not both.", field="workers")
        self._solver = options.get("solver") or SOLVER
        check_solver(self._solver)
        self._pool: Processes | Cluster | None = None
        self._journal: Journal | None = None
        self._pending: dict[Any, tuple[int, Batch]] = {}
        self._spent = 0.0
        self.resumed = 0  # cases that were read and not solved
        self.read = (*description_of(question.plant).sources, *read)
        self._study = study

    def __enter__(self) -> Self:
        options = self._options
        with ExitStack() as stack:
            if (out := options.get("out")) is not None:
                output = output_of(self._study, out, self.read, options.get("overwrite", False))
                replace(output, names=[*output.names, NAME]).check()
                self._journal = Journal(out, self._question, options.get("fresh") or not is_ours(Path(out, NAME)))
                stack.callback(self._journal.close)
            stack.callback(lambda: self._pool and self._pool.close(self._pending))
            if (scheduler := options.get("scheduler")) is not None:
                self._pool = Cluster(scheduler)
            stack.enter_context(progress_bar(options.get("progress")))
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *error: object) -> None:
        self._stack.close()

    def cases(self, n: int, case: Callable[[int], Mapping[str, Any]]) -> Iterator[tuple[int, Row]]:
        """The number and the row of each of n cases, as they finish. Cases with successive numbers should be alike.

        The batches depend on the number of cases alone, and each begins cold: so the rows do not depend on the workers.
        """
        question, done = self._question, 0
        # From 8 to 25 steady cases each, in a number that is shared evenly among 2, 4, 8 or 16 workers.
        count = min(math.ceil(n / 8), 16 * math.ceil(n / 400)) if question.steady else n
        firsts = [n * k // count for k in range(count + 1)]
        batches = (Batch(question, [case(i) for i in range(a, b)]) for a, b in pairwise(firsts))
        for number, rows in self._run(batches, count, large=n > (FEW if question.steady else 1)):
            done += len(rows)
            report(f"{done} of {n} cases", done / n)
            yield from enumerate(rows, firsts[number])

    def each(self, batches: Sequence[Batch]) -> list[Row]:
        """The rows of batches of one case each, in order."""
        rows = dict(self._run(batches, len(batches), large=False))
        return [rows[number][0] for number in range(len(batches))]

    def procedures(self, batches: Sequence[Batch]) -> Iterator[tuple[int, list[Row]]]:
        """The number and the rows of each batch as it finishes. Each is long enough to be worth a worker."""
        return self._run(batches, len(batches), large=True)

    def _run(self, batches: Iterable[Batch], count: int, large: bool) -> Iterator[tuple[int, list[Row]]]:
        for number, batch in enumerate(batch._replace(solver=self._solver) for batch in batches):
            if self._journal and (rows := self._journal.find(batch)) is not None:
                self.resumed += len(rows)
                yield number, rows
            elif pool := self._pool or self._start(count - number, large):
                while len(self._pending) > 2 * pool.size:  # a short queue keeps the memory flat
                    yield from self._collect(pool)
                self._pending[pool.submit(batch)] = number, batch
            else:
                began, rows = time.perf_counter(), solve(batch)
                self._spent += time.perf_counter() - began
                yield number, self._saved(batch, rows)
        while self._pool and self._pending:
            if self._journal and len(self._pending) <= self._pool.size:  # cores fall idle now, and a report is to come
                import_module("matplotlib.figure")
            yield from self._collect(self._pool)

    def _start(self, batches: int, large: bool) -> Processes | None:
        worthwhile = batches > 1 and (large or self._spent > PATIENCE)
        if (workers := self._workers or (cores() if worthwhile else 1)) > 1:
            self._pool = Processes(min(workers, batches))
            return self._pool
        return None

    def _collect(self, pool: Processes | Cluster) -> Iterator[tuple[int, list[Row]]]:
        """What has finished. After a death, all else is let finish, and the batches that were lost run one by one."""
        lost: list[tuple[int, Batch]] = []
        if not pool.size:
            report("waiting for workers to join the cluster")
        while True:
            for future in pool.finished(self._pending):
                number, batch = self._pending.pop(future)
                try:
                    rows = pool.result(future)
                except WorkerDied:
                    lost.append((number, batch))
                else:
                    yield number, self._saved(batch, rows)
            if not (lost and self._pending):
                break
        for number, batch in lost:
            yield number, self._saved(batch, self._alone(pool, batch))

    def _alone(self, pool: Processes | Cluster, batch: Batch) -> list[Row]:
        """A batch that still ends its worker is taken apart, to find the case that does."""
        future = pool.submit(batch)
        while not pool.finished([future]):
            pass
        try:
            return list(pool.result(future))
        except WorkerDied:
            if len(batch.cases) == 1:
                return [
                    Row([], [], [], "the worker died each time it ran this case: it crashed, or ran out of memory.")
                ]
            return [row for case in batch.cases for row in self._alone(pool, batch._replace(cases=[case]))]

    def _saved(self, batch: Batch, rows: list[Row]) -> list[Row]:
        if self._journal:
            self._journal.add(batch, rows)
        return rows
