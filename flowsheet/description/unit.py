"""A block in its place in a plant: named, checked, and split into its structure and its numbers."""

import os
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from flowsheet.description import guard
from flowsheet.description.data import Data, snapshot
from flowsheet.description.document import Document, files_in
from flowsheet.description.gujer import model_named
from flowsheet.description.schema import VIEW, PlantFile
from flowsheet.files import allowed
from flowsheet.tables import Table, read_series
from processes.errors import InputError, did_you_mean
from processes.kinetics import Kinetics
from processes.maths import Real
from processes.model import CONSERVED, Model
from units import BLOCKS
from units.block import MAIN, Block
from units.fields import units_in
from units.stream import is_rest
from units.table_format import TableFormat
from units.waveform import Waveform

RESERVED = {"plant", "extends", *PlantFile.__annotations__} - {*VIEW}  # a unit of format 1 may have these names


def map_numbers(value: Any, change: Callable[[str, float], Real], path: str = "") -> Any:
    """A copy of some settings with each float passed through `change(path, value)`. Nothing is validated."""
    if isinstance(value, float):
        return change(path[1:], value)
    if isinstance(value, BaseModel):
        return value.model_copy(update=map_numbers(dict(value), change, path))
    if isinstance(value, dict):
        return {key: map_numbers(item, change, f"{path}.{key}") for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return type(value)(map_numbers(item, change, f"{path}.{i}") for i, item in enumerate(value))
    return value


@dataclass(frozen=True, eq=False)
class Unit:
    name: str
    type: str
    block: Block
    model: Model  # of its contents and outflows
    inlet_model: Model
    overrides: Mapping[str, float]  # parameters from its own parameter set
    files: Mapping[str, Data]  # that it read, by their paths
    tables: tuple[Table, ...] = ()  # its data files, each counted from its own first date
    day_zero: datetime | None = None  # the date from which the block counts them instead

    @cached_property
    def numbers(self) -> dict[str, float]:
        """Its numeric settings by path. They are inputs of the compiled equations."""
        found: dict[str, float] = {}
        map_numbers(self.block, found.setdefault)
        return found

    @cached_property
    def waveforms(self) -> dict[str, Waveform]:
        return self.block.waveforms()

    @cached_property
    def ports(self) -> tuple[str, ...]:
        drained = any(map(is_rest, self.block.draws.values()))
        return (*(port for port in self.block.ports() if not (drained and port == MAIN)), *self.block.draws)

    @cached_property
    def structure(self) -> Hashable:
        """All else that the equations depend on: units that agree in this share their compiled form."""
        hidden = [item for item in (self.block.__pydantic_private__ or {}).items() if isinstance(item[1], (int, str))]
        settings = repr(map_numbers(self.block, lambda path, value: ...))
        cyclic = self.block.period() is not None
        links = (tuple(self.waveforms), self.block.tracers(), cyclic)
        return (self.name, type(self.block), self.model, self.inlet_model, settings, repr(hidden), *links)

    def with_numbers(self, numbers: Mapping[str, Real]) -> Block:
        return map_numbers(self.block, numbers.get)

    def unit_of(self, setting: str) -> str:
        """The unit of a numeric setting."""
        group, _, name = setting.partition(".")
        if group == "parameters":
            return self.model.unit_of(name)
        if known := [component.unit for component in self.model.components if component.name == name]:
            return known[0]
        value: Any = self.block
        found = ["-"]
        for key in setting.split("."):
            if isinstance(value, BaseModel):
                field = type(value).model_fields[key]
                found = units_in([field.annotation, *field.metadata]) or found
            value = value[int(key)] if isinstance(value, (list, tuple)) else dict(value)[key]
        return found[0]

    def stream(self, port: str) -> str:
        return self.name if port == MAIN else f"{self.name}.{port}"


def build(name: str, document: Document, plant_model: Model, day_zero: datetime | None = None) -> Unit:
    path, data = ("units", name), document.data["units"][name]
    try:
        check_name(name)
    except InputError as error:
        raise document.error(path, error.problem) from None
    if not isinstance(data, dict) or not isinstance(data.get("type"), str):
        raise document.error((*path, "type"), f"a unit needs a type. {did_you_mean('', BLOCKS)}")
    try:
        kind = BLOCKS[data["type"]]
    except InputError as error:
        raise document.error((*path, "type"), error.problem) from None
    with guard.blaming(kind):
        block = document.validate(kind, {k: v for k, v in data.items() if k != "type" and v is not None}, path)
    try:
        model, inlet_model = (
            plant_model
            if m in (None, plant_model.name, (plant_model.base or plant_model).name)
            else model_named(str(m))
            for m in (block.model, block.inlet_model())
        )
        model.check_parameters(block.parameters)
        overrides = model.changes(block.parameter_set) if block.parameter_set else {}
        contents = {getattr(c, quantity) for c in model.components for quantity in (*CONSERVED, "TSS", "VSS")}
        for shared in contents & {*block.parameters, *overrides}:
            remedy = "Streams carry it from unit to unit, so set it for the whole plant."
            raise InputError(f"{shared} is a content of a component. {remedy}", field=f"parameters.{shared}")
        tables: list[Table] = []

        def read(file: str, wanted: Mapping[str, str], settings: TableFormat) -> Table:
            tables.append(_read_table(file, wanted, settings))
            return tables[-1].counted_from(day_zero)

        files = {file: snapshot(file) for file in files_in(data)}
        block = guard.prepared(block, Kinetics(model), read)
        unit = Unit(name, data["type"], block, model, inlet_model, overrides, files, tuple(tables), day_zero)
        _check_ports(unit)
    except InputError as error:
        if error.file:
            raise
        raise document.error((*path, *(error.field.split(".") if error.field else ())), error.problem) from None
    return unit


def check_name(name: str) -> None:
    if name in RESERVED or not _is_name(name):
        problem = "is a word of the plant file" if name in RESERVED else "cannot be used in an address"
        raise InputError(f"the name '{name}' {problem}. Choose another, without '.' or '->'.")


def _is_name(name: str) -> bool:
    return 0 < len(name) <= 100 and name == name.strip() and name.isprintable() and "." not in name and "->" not in name


def _check_ports(unit: Unit) -> None:
    block = unit.block
    if block.draws and MAIN not in block.ports():
        raise InputError("this unit has no outflow to draw from. Draw from the unit before it.", field="draws")
    for port in unit.ports:
        if unit.ports.count(port) > 1 or port in ("inlet", "exchange") or not _is_name(port):
            raise InputError(f"the port name '{port}' is taken, or has a '.' in it. Choose another.")


def _read_table(file: str, wanted: Mapping[str, str], settings: TableFormat) -> Any:
    try:
        status = os.stat(allowed(Path(file)))
    except InputError:
        raise
    except (OSError, ValueError):
        raise InputError(f"there is no file '{file}'. Paths are relative to the plant file.", field="file") from None
    as_json = settings.model_dump_json(include=set(TableFormat.model_fields))
    return _cached_table(file, status.st_mtime_ns, status.st_size, tuple(wanted.items()), as_json)


@lru_cache(maxsize=8)
def _cached_table(file: str, changed: int, size: int, wanted: tuple[tuple[str, str], ...], settings: str) -> Any:
    return read_series(file, dict(wanted), TableFormat.model_validate_json(settings))
