"""From files to a document: finding a plant, laying variants and changed settings over it, and anchoring its paths."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path as File
from typing import Any

from flowsheet.description import matrix, yamlfile
from flowsheet.description.document import FORMAT, Document, hops, plain, with_files
from flowsheet.description.spelling import meant, respelt, respelt_setting
from flowsheet.description.yamlfile import Path
from flowsheet.files import CONFIGS, allowed
from flowsheet.tables.text import read_text
from processes.errors import InputError, did_you_mean

MAX_BYTES = 2_000_000
MAX_EXTENDS = 20
# How the plants of the first release begin. A later one yields to a user's file of its name, which may be the older.
FIRST_SHIPPED = ("a2o", "adm1", "bsm", "lilley", "mbr", "pst", "ribes", "sbr", "sorour", "whole_plant")
MODEL_FILES = (".yaml", ".yml", *matrix.SUFFIXES)


def shipped() -> dict[str, File]:
    return {file.stem: file for file in sorted(CONFIGS.glob("*.yaml"))}


def find(name: str | os.PathLike[str], folder: File = File(), unless: File | None = None) -> File:
    """A plant file by its path, or a shipped one by its name."""
    text = os.fspath(name)
    path = _located(text, folder)
    if os.path.isfile(path) and path.resolve() != unless:
        return path
    stem, own = text.removeprefix("configs/").removesuffix(".yaml"), File(f"{path}.yaml")
    if stem in shipped() and (stem.startswith(FIRST_SHIPPED) or not os.path.isfile(own) or own.resolve() == unless):
        return shipped()[stem]
    if os.path.isfile(own):
        return own
    if os.path.isfile(path):
        return path
    if (stem := meant(stem, shipped())) in shipped():
        return shipped()[stem]
    nearby = [str(File(text).with_name(file.name)) for file in path.parent.glob("*.y*ml")] if File(text).name else []
    raise InputError(
        f"there is no plant file, and no shipped plant, '{text}'. {did_you_mean(text, [*shipped(), *nearby])}"
    )


def read(file: File, children: tuple[File, ...] = (), text: str | None = None) -> Document:
    """A plant file, or a `text` in its place, laid over the one that it `extends`."""
    data, lines = yamlfile.parse(read_text(allowed(file), MAX_BYTES) if text is None else text, file)
    document = Document(data, {path: (str(file), line) for path, line in lines.items()} | {(): (str(file), 1)})
    if not isinstance(data, dict):
        raise document.error(
            (), "a plant file holds `format: 1`, `model`, `units` and `connections`. Try `flowsheet new`."
        )
    document = respelt(document)
    data = document.data
    version = data.get("format", FORMAT if "extends" in data else None)
    if str(version) not in ("1", "1.0"):
        newer = isinstance(version, int) and version > FORMAT
        remedy = "Upgrade flowsheet to read this file." if newer else f"Start the file with `format: {FORMAT}`."
        raise document.error(("format",), f"this version of flowsheet reads format {FORMAT}. {remedy}")
    document = replace(document, data=data | {"format": FORMAT})
    if "extends" not in data:
        return _anchored(document, file.parent)
    try:
        parent = find(str(data["extends"]), file.parent, unless=file.resolve())
    except InputError as error:
        raise document.error(("extends",), error.problem) from None
    children = (*children, file.resolve())
    if parent.resolve() in children:
        raise document.error(("extends",), "the files extend each other in a circle. Remove one `extends`.")
    if len(children) > MAX_EXTENDS:
        raise document.error(("extends",), f"the files extend each other over {MAX_EXTENDS} deep. Join some of them.")
    base = read(parent, children)
    return _overlay(base, _anchored(respelt(document, base.data), file.parent))


def parent_of(file: File, own: Mapping[str, Any]) -> dict[str, Any]:
    """The data that a file with these settings inherits."""
    names = [str(value) for key, value in own.items() if meant(key, ["extends"]) == "extends"]
    data = read(find(names[0], file.parent, unless=file.resolve())).data if names else {}
    return {key: value for key, value in data.items() if key not in ("name", "description")}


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
    origins["extends", len(origins)] = parent.origins[()]  # a source of the plant, even if nothing of it is left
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
    document = Document(data, origins, parent.remarks + child.remarks)
    for path, known in _idle_nulls(parent.data, child.data, ()):
        remedy = did_you_mean(path[-1], known)
        document = document.remarked(path, f"the extended plant does not set this, so null removes nothing. {remedy}")
    return document


def _idle_nulls(old: Any, new: Any, path: Path) -> Iterator[tuple[Path, list[str]]]:
    """Where a variant removes what is not there, and what is there instead."""
    if isinstance(old, dict) and isinstance(new, dict) and new.get("type", old.get("type")) == old.get("type"):
        for key, value in new.items():
            if value is None and key not in old and path:
                yield (*path, key), list(old)
            yield from _idle_nulls(old.get(key), value, (*path, key))


def _gone(source: str, child: Document) -> bool:
    """Whether a variant removes the flow that gave this port its name."""
    unit, _, port = source.partition(".")
    settings = child.get(("units", unit))
    groups = settings.values() if isinstance(settings, dict) else ()
    return any(isinstance(group, dict) and port in group and group[port] is None for group in groups)


def described(data: Mapping[str, Any]) -> Document:
    """A plant that was given in Python."""
    return _anchored(respelt(Document(plain(data))), File())


def with_settings(document: Document, settings: Mapping[str, Any], origin: str) -> Document:
    for name, given in plain(settings).items():
        path, value = respelt_setting(document, name, given)
        if value is None and document.get(path) is None:
            siblings = document.get(path[:-1])
            remedy = did_you_mean(path[-1], siblings if isinstance(siblings, dict) else ())
            raise InputError(f"this is not set, so it cannot be removed. {remedy}", field=name)
        if isinstance(kind := document.get(path[:-1]), str):  # short for {type: kind}
            document = document.replaced(path[:-1], {"type": kind}, origin)
        document = document.replaced(path, _absolute({path[-1]: value}, File())[path[-1]], origin)
    return _with_model(document, File())


def _anchored(document: Document, folder: File) -> Document:
    """The document free of the folder that its paths are relative to."""
    return _with_model(replace(document, data=_absolute(document.data, folder)), folder)


def _absolute(data: Any, folder: File) -> Any:
    """The data with every `file` made absolute, so that it keeps its meaning wherever it is used."""
    return with_files(data, lambda file: os.path.abspath(_located(file, folder)))


def _located(name: str, folder: File) -> File:
    """A path may have been written on Windows."""
    typed, slashed = (folder / os.path.expanduser(text) for text in (name, name.replace("\\", "/")))
    return allowed(slashed if slashed != typed and not os.path.exists(typed) and os.path.exists(slashed) else typed)


def _with_model(document: Document, folder: File) -> Document:
    """A model's files take the place of their names, so that the plant carries its equations wherever it goes."""

    def found(path: Path) -> File:
        if not os.path.isfile(file := _located(str(document.get(path)), folder)):
            raise document.error(path, f"there is no file '{file}'. Paths are relative to the file that names them.")
        return file

    name = document.data.get("model")
    if isinstance(name, str) and name.lower().endswith(MODEL_FILES):
        file = found(("model",))
        data, lines = {"matrix": file.name}, dict[Path, int]()
        if not name.lower().endswith(matrix.SUFFIXES):
            data, lines = yamlfile.parse(read_text(file, MAX_BYTES), file)
        origins = {("model", *path): (str(file), line) for path, line in lines.items()}
        model = {"name": file.stem} | data if isinstance(data, dict) else {}
        document = Document(document.data | {"model": model}, {**document.origins, **origins}, document.remarks)
        folder = file.parent
    return matrix.merged(document, found(("model", "matrix"))) if document.get(("model", "matrix")) else document
