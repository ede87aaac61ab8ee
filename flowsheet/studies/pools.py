"""Where batches are solved: in local processes, through loky, or on a Dask cluster."""

import multiprocessing
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Collection
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, wait
from typing import Any

from flowsheet.studies.cases import Batch
from flowsheet.studies.parcels import Packer, work
from processes.errors import InputError

# Spares each worker the start of threads that it will not use.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1")
# Compiled equations are no leak, but loky restarts a worker that has grown by 300 MB.
os.environ.setdefault("LOKY_MAX_MEMORY_LEAK_SIZE", "2e9")


class WorkerDied(Exception):
    """A worker ended while this task was under way, though perhaps through no fault of the task."""


def cores() -> int:
    from loky import cpu_count

    return int(cpu_count())


class Processes:
    """Workers are forked where that is safe, to inherit the equations. Else loky starts them afresh, which it does
    without running the user's script again."""

    def __init__(self, workers: int):
        self.size, self._packer = workers, Packer(remote=False)
        self._executor: Any = None

    def submit(self, batch: Batch) -> Any:
        from loky import ProcessPoolExecutor

        parcel = self._packer.pack(batch)
        if self._executor is None:
            forked = sys.platform == "linux" and threading.active_count() == 1
            context = multiprocessing.get_context("fork") if forked else None
            self._executor = ProcessPoolExecutor(
                self.size, context=context, initializer=_serve, initargs=(os.getpid(),), env=_ONE_THREAD
            )
        try:
            return self._executor.submit(work, parcel)
        except BrokenExecutor:
            self.close()
            return self.submit(batch)

    def finished(self, futures: Collection[Any]) -> Collection[Any]:
        return wait(futures, 1.0, FIRST_COMPLETED).done  # Windows delivers Ctrl-C only between waits

    def result(self, future: Any) -> Any:
        try:
            return future.result()
        except BrokenExecutor:
            raise WorkerDied from None

    def close(self, pending: Collection[Any] = ()) -> None:
        if self._executor:
            self._executor.shutdown(kill_workers=True)
            self._executor = None


def _serve(parent: int) -> None:
    """Leave Ctrl-C and stdout to the study, and do not outlive it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    sys.stdout = sys.stderr
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


class Cluster:
    """An existing Dask cluster, by its scheduler's address or by a client. Dask reruns the tasks of a lost worker."""

    def __init__(self, scheduler: Any):
        try:
            import distributed
        except ImportError:
            raise InputError(
                "Dask is not installed. Run: pip install 'flowsheet[cluster]'", field="scheduler"
            ) from None
        self._dask, self._own = distributed, isinstance(scheduler, str)
        if not self._own and not isinstance(scheduler, distributed.Client):
            raise InputError("give a scheduler's address, or a Dask client.", field="scheduler")
        try:
            self._client = distributed.Client(scheduler, timeout=10, set_as_default=False) if self._own else scheduler
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            remedy = "Give the address that `dask scheduler` printed, as tcp://HOST:PORT."
            raise InputError(f"cannot reach '{scheduler}' ({error}). {remedy}", field="scheduler") from None
        self._size, self._asked = 0, -float("inf")
        self._packer = Packer(remote=True)

    @property
    def size(self) -> int:
        """Workers come and go."""
        if time.monotonic() - self._asked > 2:
            self._size, self._asked = sum(self._connected().nthreads().values()), time.monotonic()
        return self._size

    def _connected(self) -> Any:
        if self._client.status != "running":
            raise InputError("the scheduler was lost. Start it, and run the study again.", field="scheduler")
        return self._client

    def submit(self, batch: Batch) -> Any:
        parcel = self._packer.pack(batch)
        with warnings.catch_warnings():
            # Data that Dask scatters instead are lost with their worker, and draw all tasks to it.
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._connected().submit(work, parcel, pure=False)

    def finished(self, futures: Collection[Any]) -> Collection[Any]:
        self._connected()
        if not (done := [future for future in futures if future.done()]):
            time.sleep(0.01)
        return done

    def result(self, future: Any) -> Any:
        try:
            return future.result()
        except (self._dask.KilledWorker, CancelledError):
            raise WorkerDied from None
        except ImportError as error:
            remedy = "Install the same flowsheet, and all that your blocks import, on every worker."
            raise InputError(f"a worker lacks a package ({error}). {remedy}", field="scheduler") from None

    def close(self, pending: Collection[Any] = ()) -> None:
        if self._own:
            self._client.close()
        elif pending and self._client.status == "running":
            self._client.cancel(list(pending))
