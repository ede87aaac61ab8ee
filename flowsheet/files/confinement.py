"""Keeps plants to one folder, for a program that opens them on behalf of a page."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from processes.errors import InputError

_PACKAGE = Path(__file__).parent.parent
CONFIGS = _PACKAGE / "configs" if (_PACKAGE / "configs").is_dir() else _PACKAGE.parent / "configs"  # wheel or checkout

_folders: list[Path] = []


@contextmanager
def confined(folder: str | os.PathLike[str]) -> Iterator[None]:
    """Within this, and in every thread, a plant may name no file outside a folder but the shipped plants."""
    _folders.append(Path(folder).resolve())
    try:
        yield
    finally:
        _folders.pop()


def allowed(file: Path) -> Path:
    """The file, unless it lies outside, by whatever links."""
    if _folders and not any(Path(os.path.realpath(file)).is_relative_to(f) for f in (_folders[-1], CONFIGS.resolve())):
        raise InputError(f"'{file}' lies outside the folder {_folders[-1]}. Copy it there, or start in a folder above.")
    return file
