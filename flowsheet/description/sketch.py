"""A plant as far as it can be made out, with all that is wrong with it. An editor shows this until it is whole."""

from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

from pydantic import BaseModel

from flowsheet.description.document import Document
from flowsheet.description.graph import Layout
from flowsheet.description.gujer import model_of
from flowsheet.description.plant import Description
from flowsheet.description.schema import PlantFile
from flowsheet.description.unit import Unit, build
from flowsheet.description.yamlfile import Path
from processes import MODELS
from processes.errors import InputError
from processes.model import Model
from units import BLOCKS
from units.block import Block


class Sketch(NamedTuple):
    units: dict[str, Unit]  # with their own numbers: variants share a layout
    layout: Layout
    positions: dict[str, tuple[float, float]]
    model: Model
    problems: list[InputError]
    whole: Description | None = None


class Sketched:
    """The base of the public `Draft`, by which the layers below it can take one from a user."""

    sketch: Sketch


def of_whole(plant: Description) -> Sketch:
    return Sketch(plant.units, plant.layout, plant.spec.positions, plant.model, [], plant)


def sketch(document: Document) -> Sketch:
    try:
        return of_whole(Description(document))
    except InputError as error:
        first, problems = error, list[InputError]()
    top = _each_field(PlantFile, document, (), [])
    for key in ("units", "connections"):
        document = document.replaced((key,), top.get(key) or {"units": {}, "connections": []}[key])
    try:
        model = model_of(document)
    except (InputError, KeyError, TypeError, AttributeError):
        model = MODELS["bepr"]
    units = {name: _unit(name, document, model, problems) for name in document.data["units"]}
    layout = Layout(units, document, problems)
    if first.field not in [problem.field for problem in problems]:
        problems.insert(0, first)
    return Sketch(units, layout, top.get("positions") or {}, model, problems)


def _each_field(schema: type[BaseModel], document: Document, path: Path, problems: list[InputError]) -> dict[str, Any]:
    """Each setting checked by itself. A faulty one is None, or keeps only its keys, as they may name ports."""
    given, found = document.get(path), dict[str, Any]()
    for name, field in schema.model_fields.items():
        if given.get(name) is not None or field.is_required():
            try:
                found[name] = document.validate_field(schema, name, given.get(name), path)
            except InputError as error:
                problems.append(error)
                found[name] = dict.fromkeys(given[name]) if path and isinstance(given.get(name), dict) else None
    return found


@cache
def _unwired(kind: Any) -> Any:
    """A block that reads and drives nothing, as the addresses may be what it lacks."""
    return type(kind.__name__, (kind,), {"__module__": __name__, "reads": lambda _: [], "writes": lambda _: {}})


def _unit(name: str, document: Document, model: Model, problems: list[InputError]) -> Unit:
    """The unit, or a stand-in that has its ports."""
    try:
        return build(name, document, model)
    except InputError as error:
        first, own = error, list[InputError]()
    kind = str(document.get(("units", name, "type")))
    unit = Unit(name, kind, Block.model_construct(), model, model, {}, {})
    if kind in BLOCKS:
        settings = _each_field(BLOCKS[kind], document, ("units", name), own)
        with suppress(Exception):  # a block with settings missing may raise anything
            half = Unit(name, kind, _unwired(BLOCKS[kind]).model_construct(**settings), model, model, {}, {})
            _ = half.ports, half.numbers
            unit = half
    if first.field is None or not first.field.startswith(name):  # it lies in a data file
        first = document.error(("units", name, "file"), str(first))
    problems += own if first.field in [error.field for error in own] else [first, *own]
    return unit
