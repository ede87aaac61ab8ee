"""A plant's data files, as they were when it read them: a result keeps these, whatever becomes of the files."""

import hashlib
import os
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path

from flowsheet.files import atomic

MAX_BYTES = 200_000_000  # that are held; the reader takes less, but a user's block may read more by itself


@dataclass(frozen=True, eq=False)
class Data:
    path: str
    held: bytes | None = field(repr=False)

    def content(self) -> bytes:
        return Path(self.path).read_bytes() if self.held is None else self.held

    @cached_property
    def sha256(self) -> str:
        try:
            return hashlib.sha256(self.content()).hexdigest()
        except OSError:
            return "unknown: the file has moved"

    def copied_to(self, folder: Path) -> str:
        """The path of a copy in a folder. It takes another name where a different file has its own."""
        copy = folder / os.path.basename(self.path)
        while os.path.lexists(copy) and snapshot(str(copy)).sha256 != self.sha256:
            copy = copy.with_name(f"{self.sha256[:8]}-{copy.name}")
        if not copy.exists():
            with atomic(copy) as scratch:
                scratch.write_bytes(self.content())
        return str(copy)


def snapshot(path: str) -> Data:
    with suppress(OSError, ValueError):
        if os.path.isfile(path) and (status := os.stat(path)).st_size <= MAX_BYTES:
            return _held(path, status.st_mtime_ns, status.st_size)
    return Data(path, None)


@lru_cache(maxsize=8)
def _held(path: str, changed: int, size: int) -> Data:
    return Data(path, Path(path).read_bytes())
