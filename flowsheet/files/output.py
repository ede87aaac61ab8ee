"""A folder of output. It keeps a record of what flowsheet wrote there, and nothing else is replaced or deleted."""

import hashlib
import os
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from flowsheet.files.marks import SIGNED, marked, recognised
from flowsheet.files.scratch import atomic, scratch_in, staged, writing
from processes.errors import InputError

RECORD = ".flowsheet-written"  # a line for each file, as sha256sum writes it

PathLike = str | os.PathLike[str]


@dataclass(frozen=True)
class Output:
    folder: PathLike
    names: Collection[str]  # of the files that may be written
    read: Collection[PathLike] = ()  # the inputs, which stay whatever is allowed
    overwrite: bool = False  # allows replacing files that are not flowsheet's
    stale: Collection[str] = ()  # further files of earlier output that would mislead beside this one

    def check(self) -> None:
        """Refuse now what `staged` would refuse after the work. It makes no folder."""
        folder = Path(self.folder)
        with writing(folder):
            whole = Path(os.path.abspath(folder))
            nearest = next((parent for parent in (whole, *whole.parents) if os.path.lexists(parent)), whole)
            if not nearest.is_dir():
                problem = "cannot write here, since this is not a folder. Choose another name."
                raise InputError(problem, file=folder if nearest == whole else nearest)
            with scratch_in(nearest) as trial:
                (trial / whole.relative_to(nearest)).mkdir(parents=True, exist_ok=True)
            self._check_files(self.names, _record(folder))

    @contextmanager
    def staged(self) -> Iterator[Path]:
        """Yield a scratch folder to write into. Nothing changes until the block has ended and all may be replaced."""
        self.check()
        folder = Path(self.folder)
        with staged(folder) as scratch:
            yield scratch
            new, record = list(scratch.iterdir()), _record(folder)
            written = {file.name for file in new}
            self._check_files(written, record)
            left = [folder / name for name in {*self.names, *self.stale} - written]
            gone = [file for file in left if _listed(file, record) and not _among(file, self.read)]
            # The record moves in first, and so lists the old files too: a kill may leave some of each.
            _write_record(scratch / RECORD, _current(record, folder, written) | set(map(_entry, new)))
            for file in gone:
                file.unlink()

    def _check_files(self, names: Iterable[str], record: set[str]) -> None:
        there = [file for name in sorted(names) if os.path.lexists(file := Path(self.folder, name))]
        for file in there:
            spare(file, self.read)
        for file in filter(os.path.exists, there):
            open(file, "ab").close()  # a folder of that name, or a workbook that Excel has open, stops all
        if not self.overwrite and (foreign := [file for file in there if not _listed(file, record)]):
            others = f" So it is with {', '.join(file.name for file in foreign[1:])}." if foreign[1:] else ""
            raise InputError(
                f"the output would replace this file, which flowsheet did not write, or which was changed since."
                f"{others} Move it, write elsewhere, or allow that with --overwrite (overwrite=True in Python).",
                file=foreign[0],
            )


def spare(file: PathLike, read: Iterable[PathLike]) -> None:
    """Refuse to write a file that is one of the inputs."""
    if _among(file, read):
        raise InputError("the output would replace this file, which is an input. Choose another folder.", file=file)


def is_ours(file: Path) -> bool:
    """Whether a file is as flowsheet wrote it."""
    return _listed(file, _record(file.parent))


def claim(file: Path) -> None:
    """Add a file that has just been written to the record of its folder."""
    with atomic(file.with_name(RECORD)) as scratch:
        _write_record(scratch, _record(file.parent) | {_entry(file)})


def _among(file: PathLike, others: Iterable[PathLike]) -> bool:
    return os.path.exists(file) and any(os.path.exists(other) and os.path.samefile(file, other) for other in others)


def _entry(file: Path) -> str:
    with suppress(OSError):
        if file.is_file():
            with file.open("rb") as stream:
                return f"{hashlib.file_digest(stream, 'sha256').hexdigest()}  {file.name}"
    return ""


def _listed(file: Path, record: set[str]) -> bool:
    return marked(file) if file.name in SIGNED else _entry(file) in record


def _record(folder: Path) -> set[str]:
    try:
        return set((folder / RECORD).read_text("utf-8", "surrogateescape").splitlines()) - {""}
    except OSError:
        return set(map(_entry, recognised(folder))) - {""}


def _current(record: set[str], folder: Path, names: Collection[str]) -> set[str]:
    """The record without earlier versions of some files."""
    present = {_entry(folder / name) for name in names}
    return {line for line in record if line.partition("  ")[2] not in names or line in present}


def _write_record(path: Path, record: set[str]) -> None:
    path.write_text("".join(f"{line}\n" for line in sorted(record)), "utf-8", "surrogateescape")
