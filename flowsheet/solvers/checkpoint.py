"""The spans of a long run, written to a file as they come, so that the run needs little memory and can resume.

After a line that names the run, the file holds 64-bit numbers: for each span a checksum, the sizes of its arrays, and
the arrays. It only grows, but for a damaged end, which is cut off.
"""

import os
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from flowsheet.solvers.outcome import Span
from processes.errors import InputError
from processes.maths import Floats

TITLE = b"flowsheet checkpoint 1 "
HEADING = 64  # bytes
LEAD = 1 + len(Span._fields)


class Checkpoint:
    def __init__(self, path: str | os.PathLike[str], run: str):
        """`run` is a digest of all that the spans depend on."""
        self._path, heading = Path(path), (TITLE + run.encode()).ljust(HEADING - 1) + b"\n"
        with self._writing():
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with self._path.open("a+b") as file:
                file.seek(0)
                if not heading.startswith(found := file.read(HEADING)):
                    raise self._refusal("of another plant, interval or solver" if found.startswith(TITLE) else "")
                file.write(heading[len(found) :])
            end = HEADING + sum(size for _, size in self._records())
            if end < self._path.stat().st_size:
                os.truncate(self._path, end)
        self._unread = self.spans()[::-1]
        self.used = 0  # the spans in the file that this run has gone through

    def _refusal(self, other: str) -> InputError:
        what = f"the checkpoint of a run {other}" if other else "no checkpoint"
        return InputError(f"this is {what}. Give another file, or delete it.", file=self._path)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            problem = f"cannot write the checkpoint ({error.strerror}). Give a file that you can write to, with room."
            raise InputError(problem, file=self._path) from None

    def _records(self) -> Iterator[tuple[Span, int]]:
        """Each whole span, which stays on the disk, and its bytes."""
        count = (self._path.stat().st_size - HEADING) // 8
        rest = np.asarray(np.memmap(self._path, "<f8", "r", HEADING, count)) if count else np.zeros(0)
        while len(rest) > LEAD and 0 < (size := LEAD + abs(rest[1:LEAD]).sum()) <= len(rest):
            record, rest = np.split(rest, [int(size)])
            if record[0] != zlib.crc32(record[1:].data):
                return
            t, x, u, numbers, shown, sums = np.split(record[LEAD:], np.cumsum(record[1 : LEAD - 1]).astype(int))
            yield Span(t, x.reshape(len(t), -1), u.reshape(len(t), -1), numbers, shown > 0, sums), record.nbytes

    def spans(self) -> list[Span]:
        return [span for span, _ in self._records()]

    def recalled(self, t: Floats, x: Floats) -> Span | None:
        """The next span of an earlier run, if it has these times. It must begin at x."""
        if not (self._unread and np.array_equal(self._unread[-1].t, t)):
            return None
        if not np.allclose(self._unread[-1].x[0], x, rtol=1e-5, atol=1e-7):
            raise self._refusal("from another start")
        self.used += 1
        return self._unread.pop()

    def add(self, span: Span) -> bool:
        """Whether it was written, which is only ever at the end."""
        if self._unread:
            return False
        record = np.concatenate([[array.size for array in span], *map(np.ravel, span)], dtype="<f8")
        with self._writing(), self._path.open("ab") as file:
            file.write(np.append(zlib.crc32(record.data), record).astype("<f8").tobytes())
        self.used += 1
        return True
