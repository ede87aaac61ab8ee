"""A plant file while it is edited: it may be half done, and it keeps its comments."""

import codecs
import os
from collections.abc import Mapping
from contextlib import suppress
from copy import deepcopy
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from flowsheet.api.plant import Plant, plant_from
from flowsheet.arguments import checked_methods
from flowsheet.description import changes, reading, yamlfile
from flowsheet.description.document import FORMAT, Document, files_in, plain, with_files
from flowsheet.description.editing import rewritten
from flowsheet.description.schema import PlantFile
from flowsheet.description.sketch import Sketch, Sketched, sketch
from flowsheet.description.unit import check_name
from flowsheet.files import CONFIGS, allowed, atomic
from flowsheet.tables.text import read_text
from processes.errors import InputError, did_you_mean
from processes.model import Model

EMPTY = f"format: {FORMAT}\nmodel: bepr\n"


@checked_methods
class Draft(Sketched):
    """The `text` of a plant file that is, or will be, at `file`. Like a plant, it never changes.

    >>> draft = Draft("works.yaml").with_settings({"units.tank": {"type": "cstr"}})
    >>> draft.problems[0].field
    'tank.volume'
    """

    schema = PlantFile  # of the settings that belong to no unit

    def __init__(self, file: str | os.PathLike[str], text: str = EMPTY):
        self.file, self.text = Path(os.path.abspath(file)), text
        self._read: bytes | None = None  # the file as it was opened or saved

    @classmethod
    def open(cls, plant: str | os.PathLike[str], *, shipped: bool = False) -> Self:
        """A plant file by its path, or a shipped one by its name; with `shipped`, only the latter."""
        file = allowed(reading.find(f"{Path(plant).stem}.yaml", CONFIGS) if shipped else reading.find(plant))
        read_text(file, reading.MAX_BYTES)  # it refuses what is too large, or no text
        content = file.read_bytes()
        draft = cls(file, content.decode(_encoding(content)))
        draft._read = content
        return draft

    @staticmethod
    def shipped() -> list[str]:
        """The names of the shipped plants."""
        return list(reading.shipped())

    def with_text(self, text: str) -> Self:
        draft: Self = type(self)(self.file, text)
        draft._read = self._read
        return draft

    # What it holds

    @cached_property
    def _document(self) -> Document:
        document = reading.read(self.file, text=self.text)
        return document.replaced(("name",), document.data.get("name", self.file.stem))

    @cached_property
    def sketch(self) -> Sketch:  # type: ignore[override]
        try:
            return sketch(self._document)
        except InputError as error:
            return sketch(Document({}))._replace(problems=[error])

    @property
    def data(self) -> dict[str, Any]:
        """Its settings, with those that it inherits. A text that cannot be read has none."""
        with suppress(InputError):
            return deepcopy(self._document.data)
        return {}

    @property
    def problems(self) -> list[InputError]:
        """All that it lacks, or that is wrong with it, as far as that can be told."""
        return list(self.sketch.problems)

    @property
    def model(self) -> Model:
        return self.sketch.model

    @property
    def sources(self) -> list[str]:
        """The other files that it reads."""
        with suppress(InputError):
            origins = {file for file, line in self._document.origins.values() if line} - {str(self.file)}
            return [*sorted(origins), *files_in(self._document.data)]
        return []

    def plant(self) -> Plant:
        """Raises its first problem, if it has any."""
        if self.sketch.whole is None:
            raise self.sketch.problems[0]
        return plant_from(self.sketch.whole)

    # Changes

    def with_settings(self, settings: Mapping[str, Any]) -> Self:
        """As `Plant.with_settings`, but unchecked. A port that goes takes its connection along."""
        document = self._document
        for address, value in plain(settings).items():
            path = document.path(address)
            if isinstance(kind := document.get(path[:-1]), str):  # short for {type: kind}
                document = document.replaced(path[:-1], {"type": kind})
            if value is not None or document.get(path) is not None:
                document = document.replaced(path, value)
        draft: Self = self._toward(document.data)
        if all(type(self._document.get(document.path(a))) is type(v) is not dict for a, v in settings.items()):
            return draft
        gone = _ports(self.sketch) - _ports(draft.sketch)
        return draft._toward(document.data, {a: b for a, b in changes.links(document.data).items() if a not in gone})

    def connected(self, port: str, unit: str | None) -> Self:
        """With an outflow, such as `pst.sludge`, led to a unit; or to none."""
        data = self._document.data
        links = {source: target for source, target in changes.links(data).items() if source != port}
        return self._toward(data, links | ({} if unit is None else {port: unit}))

    def renamed(self, unit: str, name: str) -> Self:
        """With every address that refers to the unit changed too."""
        data = self._having(unit)
        if name != unit and name in data["units"]:
            raise InputError(f"there is a unit '{name}' already. Choose another name.", field=unit)
        check_name(name)
        for other in self.sketch.units.values():  # a default may name it too
            if any(address.startswith(f"{unit}.") for address in other.block.reads()):
                named = {k: v for k, v in other.block if v == unit and k not in changes.WORDS}
                data = data | {"units": data["units"] | {other.name: data["units"][other.name] | named}}
        own = self._own if unit in (self._parent.get("units") or {}) else changes.renamed(self._own, unit, name)
        draft: Self = self.with_text(rewritten(self.text, own))  # so that it keeps its place
        return draft._toward(changes.renamed(data, unit, name))

    def without(self, unit: str) -> Self:
        """With the unit's connections and targets gone too."""
        data = self._having(unit)
        links = {a: b for a, b in changes.links(data).items() if unit not in (a.partition(".")[0], b)}
        return self._toward(changes.without(data, unit), links)

    def like(self, plant: Plant) -> Self:
        """With all the settings of a plant, but its own name."""
        own = {key: value for key, value in self._document.data.items() if key in ("name", "description")}
        return self._toward({k: v for k, v in plant.to_dict().items() if k != "description"} | own)

    def _having(self, unit: str) -> dict[str, Any]:
        data = self._document.data
        if unit not in self.sketch.units:
            raise InputError(f"there is no unit '{unit}'. {did_you_mean(unit, self.sketch.units)}")
        return data

    @cached_property
    def _own(self) -> dict[str, Any]:
        return yamlfile.parse(self.text, self.file)[0]

    @cached_property
    def _parent(self) -> dict[str, Any]:
        return reading.parent_of(self.file, self._own)

    def _toward(self, data: dict[str, Any], links: Mapping[str, str] | None = None) -> Self:
        """The draft that has these settings and connections, with the fewest changes to its text."""

        def settings(data: dict[str, Any]) -> dict[str, Any]:
            near = with_files(data, lambda file: os.path.relpath(self.file.parent / file, self.file.parent))
            return with_files({k: v for k, v in near.items() if k != "connections"}, lambda file: Path(file).as_posix())

        wanted = changes.links(data) if links is None else links
        own = changes.stated(settings(self._parent), self._own, settings(self._document.data), settings(data))
        chains = changes.cut(own.get("connections") or [], lambda port, unit: wanted.get(port) == unit)
        own = own | {"connections": chains} if chains else {k: v for k, v in own.items() if k != "connections"}
        draft: Self = self.with_text(rewritten(self.text, own))
        if (held := changes.links(draft._document.data)) == wanted:
            return draft
        for port in held.keys() - wanted.keys():
            problem = f"the file that this one extends connects '{port}'. Lead it elsewhere, or delete its unit."
            raise InputError(problem, field=port)
        for port, unit in wanted.items():
            chains = chains if held.get(port) == unit else changes.joined(chains, port, unit)
        return self.with_text(rewritten(self.text, own | {"connections": chains}))

    # On the disk

    @property
    def is_outdated(self) -> bool:
        """Whether its file is not as it was opened or saved, so that saving would lose what is there."""
        return os.path.exists(self.file) and self.file.read_bytes() != self._read

    @property
    def is_shipped(self) -> bool:
        return self.file.resolve().parent == CONFIGS.resolve()

    @property
    def is_saved(self) -> bool:
        return self._read is not None and self._content() == self._read

    def _content(self) -> bytes:
        encoding = _encoding(self._read or b"")
        if self._read is not None and self._read.decode(encoding) == self.text:
            return self._read
        try:
            return self.text.encode(encoding)
        except UnicodeError:
            return self.text.encode()

    def save(self, *, overwrite: bool = False) -> Self:
        """Write its file, and give the draft to go on with."""
        if allowed(self.file) and self.is_shipped:
            raise InputError("a shipped plant stays as it is. Save a copy: Draft(FILE, draft.text).", file=self.file)
        if self.is_outdated and not overwrite:
            problem = "exists already" if self._read is None else "has changed since it was opened"
            raise InputError(f"this file {problem}. Open it again, or allow that it is overwritten.", file=self.file)
        draft: Self = self.with_text(self.text)
        draft._read = self._content()
        with atomic(self.file) as scratch:
            scratch.write_bytes(draft._read)
        return draft

    def __repr__(self) -> str:
        return f"<Draft of {self.file.name}>"


def _ports(sketch: Sketch) -> set[str]:
    return {unit.stream(port) for unit in sketch.units.values() for port in unit.ports}


def _encoding(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    for encoding in ("utf-8-sig" if content.startswith(codecs.BOM_UTF8) else "utf-8", "cp1252"):
        with suppress(UnicodeError):
            content.decode(encoding)
            return encoding
    return "latin-1"
