"""Finished cases, saved as they come: a line of JSON for each batch, under a first line that names the plant."""

import hashlib
import json
import os
import re
from pathlib import Path
from typing import Any

from flowsheet.api.plant import Plant
from flowsheet.description.plant import description_of
from flowsheet.results.fingerprint import digest, fingerprint
from flowsheet.studies.cases import Batch, Question, Row
from flowsheet.studies.parcels import paths_in
from processes.errors import InputError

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
        return digest([self._fingerprint(q.plant), q.get, q.days, q.times, q.cold, *batch[1:], files])

    def _fingerprint(self, plant: Plant) -> str:
        if plant not in self._plants:
            self._plants[plant] = fingerprint(description_of(plant), self._steady)
        return self._plants[plant]


def _line(data: Any) -> bytes:
    return json.dumps(data).encode() + b"\n"


def _contents(file: str) -> str:
    if not os.path.isfile(file):
        return ""
    with open(file, "rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
