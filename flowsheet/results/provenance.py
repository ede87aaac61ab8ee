"""What it takes to repeat a run, in a form that names no folder of this machine."""

import os
import platform
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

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


def data_files(plant: Description) -> dict[str, DataFile]:
    """The files that a plant reads, by their paths."""
    return {path: DataFile(Path(path).name, data.sha256) for path, data in plant.files.items()}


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
        for path in sorted(plant.sources, key=len, reverse=True):
            text = text.replace(path, os.path.basename(path))
    return text
