"""The folder that the workbench was started in: its plants, and the files that are dropped on the page."""

import filecmp
import os
import re
import tempfile
from collections.abc import AsyncIterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import flowsheet
from flowsheet import tables

TABLES = (".csv", ".tsv", ".txt", ".dat", ".prn", ".xlsx", ".xlsm", ".xls", ".ods")
MOST_LISTED = 200


@dataclass(frozen=True)
class Folder:
    path: Path
    plugins: Sequence[Path] = ()

    def file(self, name: str) -> Path:
        """A file by a path from the page."""
        with suppress(OSError, ValueError):
            if (self.path / name).resolve().is_relative_to(self.path.resolve()):
                return Path(os.path.abspath(self.path / name))
        raise flowsheet.InputError(f"'{name}' lies outside the folder {self.path}. Start in a folder that holds it.")

    def name(self, file: Path) -> str:
        return file.relative_to(self.path).as_posix()

    def names(self, text: str, suffix: str) -> Iterator[Path]:
        """Files to try for a name that a user typed."""
        stem = re.sub(r"[^\w .()+-]", "_", text).strip(" .")[:100] or "plant"
        return (self.path / f"{stem}{f'_{n}' * (n > 1)}{suffix}" for n in count(1))

    def plants(self) -> list[flowsheet.Draft]:
        """Those in it, and one folder down."""
        found = []
        files = [file for pattern in ("*.y*ml", "*/*.y*ml") for file in sorted(self.path.glob(pattern))]
        for file in [file for file in files if not self.name(file).startswith(".")][:MOST_LISTED]:
            with suppress(flowsheet.InputError, OSError):
                draft = flowsheet.Draft.open(file)
                if re.search(r"^\W?(format|extends|units)\b", draft.text, re.M | re.I) and not draft.is_shipped:
                    found.append(draft)
        return found

    async def keep(self, name: str, content: AsyncIterable[bytes]) -> str:
        """Store a data file, and give its name here. No other file is replaced."""
        stem, suffix = os.path.splitext(re.split(r"[/\\]", name)[-1])
        if suffix.lower() not in TABLES:
            raise flowsheet.InputError(f"'{name}' is no table. Drop a file that ends in {', '.join(TABLES)}.")
        with tempfile.TemporaryDirectory(prefix=".upload-", dir=self.path) as scratch:
            with (part := Path(scratch, "part")).open("wb") as file:
                async for chunk in content:
                    check_size(file.tell() + len(chunk))
                    file.write(chunk)
            for target in self.names(stem, suffix):
                if not os.path.lexists(target):
                    part.rename(target)
                elif target.is_symlink() or not filecmp.cmp(part, target, shallow=False):
                    continue
                break
        return target.name


def check_size(size: int) -> None:
    if size > tables.MAX_BYTES:
        problem = f"the file is over the limit of {tables.MAX_BYTES / 1e6:g} MB. Export only what is needed."
        raise flowsheet.InputError(problem)
