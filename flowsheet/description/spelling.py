"""Names as people type them. One that differs from a single known name only in its form is that name.

The types of the settings tell where a name is one of ours. Names that users choose, and text, stay as they are.
"""

import re
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

from flowsheet.description.document import Document, hops
from flowsheet.description.schema import PlantFile
from flowsheet.description.yamlfile import Path
from processes import MODELS
from units import BLOCKS


def meant(name: Any, known: Collection[str]) -> Any:
    """The one known name that differs only in letter case, width, separators or a full stop; else the name itself."""
    if not isinstance(name, str) or name in known:
        return name
    alike = [other for other in known if _folded(other) == _folded(name)]
    return alike[0] if len(alike) == 1 else name


def _folded(name: str) -> str:
    return re.sub(r"[\s_,-]|\.$", "", unicodedata.normalize("NFKC", name).casefold())


def respelt(document: Document, base: Mapping[str, Any] | None = None) -> Document:
    """`base` is the data that the document will be laid over, which tells the types of its units."""
    speller = _Speller(document, base or {})
    data = speller.plant(document.data)
    if not speller.renamed:
        return replace(document, data=data)
    return replace(document, data=data, origins={speller.moved(p): at for p, at in document.origins.items()})


def respelt_setting(document: Document, address: str, value: Any) -> tuple[Path, Any]:
    """The path and the value of a changed setting."""
    first, dot, rest = address.partition(".")
    path = document.path(meant(first, [*_units(document.data), *PlantFile.model_fields]) + dot + rest)
    nested = value
    for key in reversed(path):
        nested = {key: nested}
    speller = _Speller(document, document.data)
    value = speller.plant(nested)
    for key in (path := speller.moved(path)):
        value = value[key]
    return path, value


def _units(data: Mapping[str, Any]) -> dict[str, Any]:
    return data["units"] if isinstance(data.get("units"), dict) else {}


class _Speller:
    def __init__(self, document: Document, base: Mapping[str, Any]):
        self.document, self.inherited = document, _units(base)
        self.renamed: dict[Path, str] = {}  # the right key, by the path as typed

    def moved(self, path: Path) -> Path:
        return tuple(self.renamed.get(path[: i + 1], key) for i, key in enumerate(path))

    def keys(self, data: dict[str, Any], known: Collection[str], path: Path) -> dict[str, str]:
        """Each key as typed, by its right spelling."""
        typed: dict[str, str] = {}
        for key in data:
            if (right := meant(key, known)) in typed:
                raise self.document.error((*path, key), f"this is the same as '{typed[right]}'. Keep only one.")
            typed[right] = key
            self.renamed |= {(*path, key): right} if right != key else {}
        return typed

    def plant(self, data: dict[str, Any]) -> dict[str, Any]:
        plant, fields = dict[str, Any](), _fields(PlantFile)
        for key, typed in self.keys(data, [*fields, "extends"], ()).items():
            if key == "units" and isinstance(data[typed], dict):
                plant[key] = dict(self.unit(name, unit, (typed, name)) for name, unit in data[typed].items())
                if len(plant[key]) < len(data[typed]):
                    raise self.document.error((typed,), "a unit stands here twice, in two spellings. Keep only one.")
            elif key == "model":
                plant[key] = _model(data[typed])
            else:
                plant[key] = self.value(data[typed], fields.get(key, Any), (typed,))
        if isinstance(plant.get("connections"), list):
            plant["connections"] = [_chain(chain, self.inherited | _units(plant)) for chain in plant["connections"]]
        return plant

    def unit(self, name: str, data: Any, path: Path) -> tuple[str, Any]:
        """One with no type of its own changes an inherited unit, and so has its name."""
        own = {meant(key, ["type"]): value for key, value in data.items()} if isinstance(data, dict) else {}
        if "type" not in own and (right := meant(name, self.inherited)) != name:
            name = self.renamed[path] = right
        old = self.inherited.get(name)
        kind = meant(own.get("type", old.get("type") if isinstance(old, dict) else None), BLOCKS)
        if not isinstance(data, dict) or not isinstance(kind, str) or kind not in BLOCKS:
            return name, own or data
        unit = self.group(data, _fields(BLOCKS[kind]) | {"type": Any}, path)
        return name, unit | {
            key: right for key, right in (("type", kind), ("model", _model(unit.get("model")))) if key in unit
        }

    def group(self, data: dict[str, Any], fields: Mapping[str, Any], path: Path) -> dict[str, Any]:
        keys = self.keys(data, fields, path)
        return {key: self.value(data[typed], fields.get(key, Any), (*path, typed)) for key, typed in keys.items()}

    def value(self, value: Any, annotation: Any, path: Path) -> Any:
        if not isinstance(value, (str, dict, list)):
            return value
        options = _options(annotation)
        groups = [_fields(option) for option in options if isinstance(option, type) and issubclass(option, BaseModel)]
        entries = [get_args(option)[1] for option in options if get_origin(option) is dict]
        items = [get_args(option)[0] for option in options if get_origin(option) in (list, tuple) and get_args(option)]
        if isinstance(value, list):
            return [self.value(item, items[0], (*path, i)) for i, item in enumerate(value)] if items else value
        if isinstance(value, dict):
            fields = {name: [group[name] for group in groups if name in group] for each in groups for name in each}
            if entries:  # the user chooses these keys
                return {key: self.value(item, fields.get(key, entries), (*path, key)) for key, item in value.items()}
            return self.group(value, fields, path)
        if items == [str] and len(options) == 1:  # a list of one
            return [value]
        kinds = _options([group["type"] for group in groups if "type" in group])
        words = [word for option in (*options, *kinds) if get_origin(option) is Literal for word in get_args(option)]
        return value if str in options else meant(value, {word for word in words if isinstance(word, str)})


@cache
def _fields(schema: type[BaseModel]) -> dict[str, Any]:
    return {field.alias or name: field.annotation for name, field in schema.model_fields.items()}


def _options(annotation: Any) -> list[Any]:
    """The types that a value may have. A list stands for a union."""
    if get_origin(annotation) is Annotated:
        return _options(get_args(annotation)[0])
    if isinstance(annotation, list) or get_origin(annotation) in (Union, UnionType):
        members = annotation if isinstance(annotation, list) else get_args(annotation)
        return [option for member in members for option in _options(member)]
    return [] if annotation is NoneType else [annotation]


def _model(name: Any) -> Any:
    """A model's name, alone or with its parts."""
    if not isinstance(name, list) or not name:
        return meant(name, MODELS)
    first = meant(name[0], MODELS)
    parts = MODELS[first].parts if isinstance(first, str) and first in MODELS else {}
    return [first, *(meant(part, parts) for part in name[1:])]


def _chain(chain: Any, units: Collection[str]) -> Any:
    """The units of a connection. Its ports are known only once the units are built."""
    if not isinstance(chain, str) or not (steps := hops(chain)):
        return chain
    typed = [*(source for source, _ in steps), steps[-1][1]]
    right = [meant(unit, units) + dot + port for unit, dot, port in (name.partition(".") for name in typed)]
    return chain if right == typed else " -> ".join(right)
