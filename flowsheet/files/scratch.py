"""Scratch folders, in which files are written until they are whole.

Beside each stands a file that its process keeps locked. The lock goes with the process however that ends, so the next
writer can tell a folder that a kill left from one that is in use.
"""

import atexit
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import IO

from flowsheet.files.marks import BEGINNINGS
from processes.errors import InputError

if sys.platform != "win32":
    import fcntl

_PREFIX = ".writing-"
_NAME = re.compile(rf"\{_PREFIX}\w+")


@contextmanager
def writing(folder: Path) -> Iterator[None]:
    """Explains why a folder cannot be written."""
    try:
        yield
    except OSError as error:
        remedy = "Choose a folder that you can write to, and close any program that has its files open."
        raise InputError(f"cannot write here ({error.strerror}). {remedy}", file=folder) from error


@contextmanager
def scratch_in(folder: Path, mode: int = 0o777) -> Iterator[Path]:
    """By default it takes the access rights of `folder`, which on Windows its files keep when they are moved out."""
    for other in folder.glob(f"{_PREFIX}*"):
        with suppress(OSError):
            if _NAME.fullmatch(other.name) and _abandoned(other):
                shutil.rmtree(other)
    scratch = folder / f"{_PREFIX}{os.urandom(4).hex()}"
    with ExitStack() as stack:
        lock = _lock_of(scratch).open("xb")
        stack.callback(_lock_of(scratch).unlink, missing_ok=True)
        stack.enter_context(lock)
        with suppress(OSError):  # some network drives have no locks, and then nobody clears this folder
            _hold(lock)
        scratch.mkdir(mode)
        stack.callback(shutil.rmtree, scratch, ignore_errors=True)
        yield scratch


def _lock_of(scratch: Path) -> Path:
    return scratch.with_name(f"{scratch.name}.lock")


def _hold(lock: IO[bytes]) -> None:
    """On Windows it is enough that the file is open, since it then cannot be deleted."""
    if sys.platform != "win32":
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _abandoned(scratch: Path) -> bool:
    """Takes the lock away, or raises OSError while that is held. The first release had none, and is told by names."""
    if not (lock := _lock_of(scratch)).exists():
        return all(file.name in BEGINNINGS for file in scratch.rglob("*") if not file.is_dir())
    with lock.open("r+b") as file:
        _hold(file)
    lock.unlink()
    return True


@contextmanager
def staged(folder: str | Path) -> Iterator[Path]:
    """Yield a scratch folder whose files move into `folder`, each atomically, if the block ends without error."""
    with writing(folder := Path(folder)):
        folder.mkdir(parents=True, exist_ok=True)
        with scratch_in(folder) as scratch:
            yield scratch
            for file in sorted(scratch.iterdir()):
                os.replace(file, folder / file.name)


@contextmanager
def atomic(path: str | Path) -> Iterator[Path]:
    """Yield a scratch path that replaces `path` if the block ends without error."""
    path = Path(path)
    with staged(path.parent) as scratch:
        yield scratch / path.name


@cache
def temporary() -> Path:
    """A private folder that lasts until the program ends."""
    stack, parent = ExitStack(), Path(tempfile.gettempdir())
    atexit.register(stack.close)
    with writing(parent):
        return stack.enter_context(scratch_in(parent, 0o700))


def is_temporary(path: str | Path) -> bool:
    return any(_NAME.fullmatch(parent.name) for parent in Path(path).parents)
