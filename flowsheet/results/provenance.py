"""What it takes to repeat a run, in a form that names no folder of this machine."""

import hashlib
import os
import platform
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

import flowsheet
from flowsheet.description import yamlfile
from flowsheet.description.document import with_files
from flowsheet.description.plant import Description


class DataFile(NamedTuple):
    name: str
    sha256: str


def versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("CasADi", "NumPy", "SciPy")}
    return {"flowsheet": flowsheet.__version__, "Python": platform.python_version(), **libraries}


def _paths(data: Any) -> list[str]:
    found: list[str] = []
    with_files(data, found.append)
    return found


def data_files(plant: Description) -> dict[str, DataFile]:
    """The files that a plant reads, by their paths."""

    def checksum(path: str) -> str:
        try:
            with open(path, "rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
        except OSError:
            return "unknown: the file has moved"

    return {path: DataFile(Path(path).name, checksum(path)) for path in _paths(plant.document.data)}


def plant_file(plant: Description) -> str:
    """The plant as one file, which runs from the folder of its data."""
    data = {"format": 1} | with_files(plant.document.data, os.path.basename)
    lines = [
        f"  - {yamlfile.dump([line], inline=True).strip()[1:-1]}\n" for line in data.pop("connections", None) or ()
    ]
    return yamlfile.dump(data) + "connections:\n" * bool(lines) + "".join(lines)


def portable(text: str, plants: Iterable[Description]) -> str:
    """A message, without the folders of the plants' files."""
    for plant in plants:
        origins = (str(origin[0]) for origin in plant.document.origins.values())
        for path in sorted({*origins, *_paths(plant.document.data)}, key=len, reverse=True):
            text = text.replace(path, os.path.basename(path))
    return text
