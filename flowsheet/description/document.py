"""The data of a plant as written, with the place that each value came from."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path as File
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from flowsheet.description import yamlfile
from flowsheet.description.schema import PlantFile
from flowsheet.description.yamlfile import Path, address
from flowsheet.tables.text import read_text
from processes.errors import InputError, did_you_mean

FORMAT = 1
MAX_BYTES = 2_000_000
MAX_EXTENDS = 20
# How the plants of the first release begin. A later one yields to a user's file of its name, which may be the older.
FIRST_SHIPPED = ("a2o", "adm1", "bsm", "lilley", "mbr", "pst", "ribes", "sbr", "sorour", "whole_plant")

_PACKAGE = File(__file__).parent.parent
CONFIGS = _PACKAGE / "configs" if (_PACKAGE / "configs").is_dir() else _PACKAGE.parent / "configs"  # wheel or checkout

Schema = TypeVar("Schema", bound=BaseModel)


def shipped() -> dict[str, File]:
    return {file.stem: file for file in sorted(CONFIGS.glob("*.yaml"))}


def find(name: str | os.PathLike[str], folder: File = File(), unless: File | None = None) -> File:
    """A plant file by its path, or a shipped one by its name."""
    text = os.fspath(name)
    path = folder / os.path.expanduser(text)
    if os.path.isfile(path) and path.resolve() != unless:
        return path
    stem, own = text.removeprefix("configs/").removesuffix(".yaml"), File(f"{path}.yaml")
    if stem in shipped() and (stem.startswith(FIRST_SHIPPED) or not os.path.isfile(own) or own.resolve() == unless):
        return shipped()[stem]
    if os.path.isfile(own):
        return own
    if os.path.isfile(path):
        return path
    nearby = [str(File(text).with_name(file.name)) for file in path.parent.glob("*.y*ml")] if File(text).name else []
    raise InputError(
        f"there is no plant file, and no shipped plant, '{text}'. {did_you_mean(text, [*shipped(), *nearby])}"
    )


@dataclass(frozen=True)
class Document:
    """`data` is never changed in place: variants share the parts that they do not replace."""

    data: dict[str, Any]
    origins: Mapping[Path, tuple[str, int | None]] = field(default_factory=dict)

    def error(self, path: Path, problem: str) -> InputError:
        known = next((path[:n] for n in range(len(path), -1, -1) if path[:n] in self.origins), None)
        file, line = (None, None) if known is None else self.origins[known]
        return InputError(problem, file=file, line=line, field=address(path))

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

    def with_settings(self, settings: Mapping[str, Any], origin: str) -> "Document":
        document = self
        for name, value in plain(settings).items():
            path = document.path(name)
            if value is None and document.get(path) is None:
                siblings = document.get(path[:-1]) or ()
                raise InputError(
                    f"this is not set, so it cannot be removed. {did_you_mean(path[-1], siblings)}", field=name
                )
            if isinstance(kind := document.get(path[:-1]), str):  # short for {type: kind}
                document = document.replaced(path[:-1], {"type": kind}, origin)
            document = document.replaced(path, _absolute({path[-1]: value}, File())[path[-1]], origin)
        return _with_model(document, File())

    def anchored(self, folder: File) -> "Document":
        """The document free of the folder that its paths are relative to."""
        return _with_model(Document(_absolute(self.data, folder), self.origins), folder)

    def replaced(self, path: Path, value: Any, origin: str) -> "Document":
        """A copy with one value replaced; None removes it."""

        def within(data: Any, keys: Path) -> Any:
            if not keys:
                return value
            if isinstance(data, list) and str(keys[0]).isdigit() and int(keys[0]) < len(data):
                return [within(item, keys[1:]) if i == int(keys[0]) else item for i, item in enumerate(data)]
            old = data if isinstance(data, dict) else {}
            return {k: v for k, v in (old | {keys[0]: within(old.get(keys[0]), keys[1:])}).items() if v is not None}

        kept = {known: place for known, place in self.origins.items() if known[: len(path)] != path}
        return Document(within(self.data, path), kept | {path: (origin, None)})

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


def _with_model(document: Document, folder: File) -> Document:
    """A model file takes the place of its name, so that the plant carries its equations wherever it goes."""
    name = document.data.get("model")
    if not isinstance(name, str) or not name.lower().endswith((".yaml", ".yml")):
        return document
    if not os.path.isfile(file := folder / name):
        raise document.error(("model",), f"there is no file '{file}'. Paths are relative to the plant file.")
    data, lines = yamlfile.parse(read_text(file, MAX_BYTES), file)
    origins = {("model", *path): (str(file), line) for path, line in lines.items()}
    model = {"name": file.stem} | data if isinstance(data, dict) else {}
    return Document(document.data | {"model": model}, {**document.origins, **origins})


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
    wanted = "give a mapping of `name: value`" if kind.startswith(("dict", "model")) else error["msg"]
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


def read(file: File, children: tuple[File, ...] = ()) -> Document:
    """A plant file, laid over the one that it `extends`."""
    data, lines = yamlfile.parse(read_text(file, MAX_BYTES), file)
    document = Document(data, {path: (str(file), line) for path, line in lines.items()} | {(): (str(file), 1)})
    if not isinstance(data, dict):
        raise document.error(
            (), "a plant file holds `format: 1`, `model`, `units` and `connections`. Try `flowsheet new`."
        )
    version = data.get("format", FORMAT if "extends" in data else None)
    if str(version) not in ("1", "1.0"):
        newer = isinstance(version, int) and version > FORMAT
        remedy = "Upgrade flowsheet to read this file." if newer else f"Start the file with `format: {FORMAT}`."
        raise document.error(("format",), f"this version of flowsheet reads format {FORMAT}. {remedy}")
    document = Document(data | {"format": FORMAT}, document.origins).anchored(file.parent)
    if "extends" not in data:
        return document
    try:
        parent = find(str(data["extends"]), file.parent, unless=file.resolve())
    except InputError as error:
        raise document.error(("extends",), error.problem) from None
    children = (*children, file.resolve())
    if parent.resolve() in children or len(children) > MAX_EXTENDS:
        raise document.error(("extends",), f"the files extend each other in a circle, or over {MAX_EXTENDS} deep.")
    return _overlay(read(parent, children), document)


def with_files(data: Any, change: Callable[[str], Any]) -> Any:
    """A copy of a plant's data with the path of each data file changed."""
    if isinstance(data, list):
        return [with_files(item, change) for item in data]
    if not isinstance(data, dict):
        return data
    return {k: change(v) if k == "file" and isinstance(v, str) else with_files(v, change) for k, v in data.items()}


def _absolute(data: Any, folder: File) -> Any:
    """The data with every `file` made absolute, so that it keeps its meaning wherever it is used."""
    return with_files(data, lambda file: os.path.abspath(folder / os.path.expanduser(file)))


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


def _overlay(parent: Document, child: Document) -> Document:
    """Mappings merge, unless their `type` differs; null removes. A port connected anew drops its old connection."""

    def merged(old: Any, new: Any) -> Any:
        if not isinstance(new, dict):
            return new
        if not isinstance(old, dict) or new.get("type", old.get("type")) != old.get("type"):
            old = {}
        return {k: merged(old.get(k), v) if k in new else v for k, v in (old | new).items() if v is not None}

    data = merged({k: v for k, v in parent.data.items() if k not in ("name", "description")}, child.data)
    del data["extends"]
    data |= {"model": child.data["model"]} if child.data.get("model") else {}
    origins = {**parent.origins, **child.origins}
    own, inherited, units = child.data.get("connections") or [], parent.data.get("connections") or [], data.get("units")
    if isinstance(own, list) and isinstance(inherited, list) and isinstance(units, dict):
        rerouted = {source for chain in own for source, _ in hops(chain)}
        removed = set(parent.get(("units",)) or ()) - set(units)
        data["connections"] = list(own)
        for i, chain in enumerate(inherited):
            for source, target in hops(chain):
                if source not in rerouted and not removed & {source.split(".")[0], target} and not _gone(source, child):
                    origins["connections", len(data["connections"])] = parent.origins.get(
                        ("connections", i), ("", None)
                    )
                    data["connections"].append(f"{source} -> {target}")
    return Document(data, origins)


def _gone(source: str, child: Document) -> bool:
    """Whether a variant removes the flow that gave this port its name."""
    unit, _, port = source.partition(".")
    settings = child.get(("units", unit))
    groups = settings.values() if isinstance(settings, dict) else ()
    return any(isinstance(group, dict) and port in group and group[port] is None for group in groups)


def hops(chain: Any) -> list[tuple[str, str]]:
    """`a -> b.port -> c` as (a, b) and (b.port, c)."""
    names = [name.strip() for name in str(chain).replace("→", "->").split("->")]
    return [
        (names[i], names[i + 1].split(".")[0] if i + 2 < len(names) else names[i + 1]) for i in range(len(names) - 1)
    ]
