"""The data of a plant as written, with the place that each value came from."""

import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError, create_model

from flowsheet.description.schema import PlantFile
from flowsheet.description.yamlfile import Path, address
from processes.errors import InputError, did_you_mean

FORMAT = 1
CHANGED = "changed setting"  # the origin of a value that came from --set or with_settings
_ARROW = re.compile(r"→|(?<=\s)(?:-->|[=–—−]>|[⟶➔➜➝⇒])(?=\s)")  # as word processors and other tools write it

Schema = TypeVar("Schema", bound=BaseModel)


@dataclass(frozen=True)
class Document:
    """`data` is never changed in place: variants share the parts that they do not replace."""

    data: dict[str, Any]
    origins: Mapping[Path, tuple[str, int | None]] = field(default_factory=dict)
    remarks: tuple[str, ...] = ()  # what was assumed or passed over in reading it

    def error(self, path: Path, problem: str) -> InputError:
        file, line = self.origin(path)
        return InputError(problem, file=file, line=line, field=address(path))

    def origin(self, path: Path) -> tuple[str | None, int | None]:
        """The file and the line of a value, or of the nearest group that it stands in."""
        known = next((path[:n] for n in range(len(path), -1, -1) if path[:n] in self.origins), None)
        return (None, None) if known is None else self.origins[known]

    def stated_over(self, path: Path, other: Path) -> bool:
        """Whether a value was given on top of a plant that had another: as a changed setting, or in a variant."""
        layers = [self.origin(())[0], CHANGED]
        own, others = (layers.index(file) if file in layers else -1 for file, _ in map(self.origin, (path, other)))
        return self.get(path) is not None and own > others

    def remarked(self, path: Path, remark: str) -> "Document":
        return replace(self, remarks=(*self.remarks, str(self.error(path, remark))))

    def get(self, path: Path) -> Any:
        value: Any = self.data
        for key in path:
            value = value.get(key) if isinstance(value, dict) else None
        return value

    def path(self, address: str) -> Path:
        """Where a setting stands in the file."""
        first, *rest = address.split(".")
        units = self.data["units"] if isinstance(self.data.get("units"), dict) else {}
        if first in units:
            return ("units", first, *rest)
        if first == "model" and rest:
            return ("parameters", *rest)
        if first in PlantFile.model_fields:
            return (first, *rest)
        remedy = did_you_mean(first, [*units, *PlantFile.model_fields])
        raise InputError(f"there is no unit or setting '{first}'. {remedy}", field=address)

    def replaced(self, path: Path, value: Any, origin: str | None = None) -> "Document":
        """A copy with one value replaced; None removes it. Without an origin, it keeps the place of the old one."""

        def within(data: Any, keys: Path) -> Any:
            if not keys:
                return value
            if isinstance(data, list) and str(keys[0]).isdigit() and int(keys[0]) < len(data):
                return [within(item, keys[1:]) if i == int(keys[0]) else item for i, item in enumerate(data)]
            old = data if isinstance(data, dict) else {}
            new = old | {keys[0]: within(old.get(keys[0]), keys[1:])}
            return {k: v for k, v in new.items() if v is not None or k != keys[0]}

        if origin is None:
            return replace(self, data=within(self.data, path))
        kept = {known: place for known, place in self.origins.items() if known[: len(path)] != path}
        return Document(within(self.data, path), kept | {path: (origin, None)}, self.remarks)

    def port(self, unit: str, port: str) -> Path:
        """Where a unit's port is named: in its `draws`, say."""
        groups = [key for key, value in self.data["units"][unit].items() if isinstance(value, dict) and port in value]
        return ("units", unit, *groups[:1], port)

    def validate(self, schema: type[Schema], data: Any, path: Path = ()) -> Schema:
        try:
            return schema.model_validate(data)
        except ValidationError as failure:
            # A misspelt key also makes a required one go missing; the spelling is the cause.
            error = min(failure.errors(), key=lambda e: e["type"] != "extra_forbidden")
        keys, inner = [], data
        for i, key in enumerate(error["loc"]):  # it also holds the tags of unions, which the file does not
            listed = isinstance(inner, list) and isinstance(key, int)
            if listed or (isinstance(inner, dict) and key in inner):
                keys.append(key)
                inner = inner[key]
            elif error["type"] == "missing" and i == len(error["loc"]) - 1:
                keys.append(key)
        raise self.error((*path, *keys), _explain(error, schema))

    def validate_field(self, schema: type[BaseModel], name: str, value: Any, path: Path = ()) -> Any:
        """One setting of a schema, whatever is wrong with the others."""
        return getattr(self.validate(_alone(schema, name), {} if value is None else {name: value}, path), name)


@cache
def _alone(schema: type[BaseModel], name: str) -> type[BaseModel]:
    only: dict[str, Any] = {name: (schema.model_fields[name].annotation, schema.model_fields[name])}
    return create_model(schema.__name__, __config__=schema.model_config, **only)


def _explain(error: Any, schema: type[BaseModel]) -> str:
    kind, context, given = error["type"], error.get("ctx", {}), error["input"]
    if kind == "extra_forbidden":
        return f"there is no such setting. {did_you_mean(error['loc'][-1], _fields(schema, error['loc'][:-1]))}"
    if kind == "missing":
        return "this setting is missing. Add it."
    if kind == "union_tag_not_found":
        return "say which kind this is, with `type`. `flowsheet list blocks` shows the kinds."
    if kind in ("union_tag_invalid", "literal_error"):
        choices = str(context.get("expected_tags") or context["expected"]).replace(" or ", ", ").split(", ")
        given = context.get("tag", given)
        return f"{str(given)[:60]!r} is not a choice here. {did_you_mean(given, [c.strip(chr(39)) for c in choices])}"
    if kind == "value_error":
        return str(context["error"]).rstrip(".") + ("" if str(context["error"]).endswith("?") else ".")
    if kind == "too_long":
        count, most = context["actual_length"] or len(given), context["max_length"]
        return f"this has {count:,} entries, over the limit of {most:,}. Give fewer."
    if kind == "too_short":
        return f"this has {context['actual_length']} entries, and needs at least {context['min_length']}. Add more."
    wanted = "give a mapping of `name: value`" if kind.startswith(("dict", "model")) else error["msg"]
    wanted = "give a list, as in `[a, b]`" if kind in ("list_type", "tuple_type") else wanted
    return f"{wanted.replace('Input should', 'it must')}, not {repr(given)[:60]}. Correct the value."


def models_in(annotation: Any) -> list[Any]:
    """The groups of settings that a type can hold."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [model for argument in get_args(annotation) for model in models_in(argument)]


def _fields(schema: type[BaseModel], loc: tuple[Any, ...]) -> list[str]:
    """The settings that are possible at a place in a schema."""
    here: list[Any] = [schema]
    for key in loc:
        inner = [model for m in here if key in m.model_fields for model in models_in(m.model_fields[key].annotation)]
        here = inner or [m for m in here if "type" in m.model_fields and m.model_fields["type"].default == key] or here
    return [name for model in here for name in model.model_fields]


def with_files(data: Any, change: Callable[[str], Any]) -> Any:
    """A copy of a plant's data with the path of each data file changed."""
    if isinstance(data, list):
        return [with_files(item, change) for item in data]
    if not isinstance(data, dict):
        return data
    return {k: change(v) if k == "file" and isinstance(v, str) else with_files(v, change) for k, v in data.items()}


def files_in(data: Any) -> list[str]:
    found: list[str] = []
    with_files(data, found.append)
    return found


def plain(value: Any) -> Any:
    """A private copy made of what YAML can hold."""
    if isinstance(value, BaseModel):
        return plain(value.model_dump(exclude_none=True))
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [plain(item) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.tolist() if hasattr(value, "tolist") else value


def hops(chain: Any) -> list[tuple[str, str]]:
    """`a -> b.port -> c` as (a, b) and (b.port, c)."""
    names = [name.strip() for name in _ARROW.sub("->", str(chain)).split("->")]
    return [
        (names[i], names[i + 1].split(".")[0] if i + 2 < len(names) else names[i + 1]) for i in range(len(names) - 1)
    ]
