"""Finished cases, saved as they come: a line of JSON for each batch, under a first line that names the plant."""

import hashlib
import json
import os
import re
from collections.abc import Iterator
from pathlib import Path
from types import CodeType
from typing import Any

import numpy as np

from flowsheet import __version__
from flowsheet.api.plant import Plant
from flowsheet.description.plant import Description, description_of
from flowsheet.equations.cache import exclusive, system_of
from flowsheet.results.provenance import data_files, plant_file
from flowsheet.solvers.start import cold
from flowsheet.studies.cases import Batch, Question, Row
from flowsheet.studies.parcels import paths_in
from processes.errors import InputError
from units import BLOCKS

NAME = "cases.jsonl"


class Journal:
    def __init__(self, folder: str | os.PathLike[str], question: Question, fresh: bool):
        self._path = Path(folder) / NAME
        self._plants: dict[Plant, str] = {}
        self._places: dict[str, int] = {}  # where each batch of an earlier run stands in the file
        self._steady = question.steady
        heading = _line({"format": 1, "plant": self._fingerprint(question.plant)})
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            self._file = self._path.open("w+b" if fresh or not self._path.exists() else "r+b")
        except OSError as error:
            problem = f"cannot write here ({error.strerror}). Choose a folder that you can write to."
            raise InputError(problem, file=folder) from None
        if (first := self._file.readline()) != heading and first.endswith(b"\n"):
            self.close()
            raise InputError(
                "the cases saved here are of a different plant, or of another version of flowsheet, so the study "
                "cannot resume. Choose another folder, or discard them with --fresh (fresh=True in Python).",
                file=self._path,
            )
        end = len(heading) if first == heading else 0
        for line in self._file:
            if key := re.fullmatch(rb'\["(\w+)", .*\n', line):  # the last line may have been cut short
                self._places[key[1].decode()] = end
            end += len(line) * line.endswith(b"\n")
        self._file.truncate(end)
        self._append(b"" if end else heading)

    def find(self, batch: Batch) -> list[Row] | None:
        if (place := self._places.get(self._key(batch))) is None:
            return None
        self._file.seek(place)
        try:
            return [Row(*row) for row in json.loads(self._file.readline())[1]]
        except (ValueError, TypeError):  # damaged, and so solved again
            return None

    def add(self, batch: Batch, rows: list[Row]) -> None:
        self._append(_line([self._key(batch), rows]))

    def close(self) -> None:
        self._file.close()

    def _append(self, line: bytes) -> None:
        try:
            self._file.seek(0, os.SEEK_END)
            self._file.write(line)
            self._file.flush()
        except OSError as error:
            problem = f"cannot save the cases ({error.strerror}). Make room, and run the study again to resume it."
            raise InputError(problem, file=self._path) from None

    def _key(self, batch: Batch) -> str:
        q = batch.question
        files = [_contents(path) for case in batch.cases for path in paths_in(case)]
        return _digest([self._fingerprint(q.plant), q.get, q.days, q.times, q.cold, *batch[1:], files])

    def _fingerprint(self, plant: Plant) -> str:
        if plant not in self._plants:
            described = description_of(plant)
            data, files = plant_file(described), list(data_files(described).values())
            own = [type(unit.block) for unit in described.units.values() if unit.type not in BLOCKS.shipped]
            code = [list(_code(member)) for kind in own for base in kind.__mro__[:-1] for member in _methods(base)]
            self._plants[plant] = _digest(
                [__version__, data, described.numbers, files, code, self._behaviour(described)]
            )
        return self._plants[plant]

    def _behaviour(self, plant: Description) -> list[str]:
        """The equations' values at one state, which show a change that no description does, as in a model's rates."""
        with exclusive():
            system = system_of(plant, self._steady)
            w = system.steady_inputs(plant)
            x = cold(plant, system, w) * 1.1 + np.linspace(0.1, 0.2, len(system.x))
            return [f"{value:.6g}" for value in np.round(np.append(system.f(x, w), system.streams(x, w)), 9) + 0.0]


def _line(data: Any) -> bytes:
    return json.dumps(data).encode() + b"\n"


def _digest(data: Any) -> str:
    return hashlib.sha256(json.dumps(data, default=str).encode()).hexdigest()[:32]


def _contents(file: str) -> str:
    if not os.path.isfile(file):
        return ""
    with open(file, "rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _methods(kind: type) -> list[CodeType]:
    if kind.__module__.split(".")[0] in ("units", "pydantic", "abc"):
        return []
    return [member.__code__ for _, member in sorted(vars(kind).items()) if hasattr(member, "__code__")]


def _code(code: CodeType) -> Iterator[Any]:
    yield code.co_code.hex(), code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _code(constant)
        elif not isinstance(constant, frozenset):  # a set's order differs from run to run
            yield repr(constant)
