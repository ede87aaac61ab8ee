"""Users' own blocks and models: registered in Python, loaded from a file, or found through an entry point."""

import hashlib
import os
import pickle
import re
import sys
import traceback
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

from flowsheet.arguments import checked
from processes import MODELS
from processes.errors import FlowsheetError, InputError
from processes.model import Model
from units import BLOCKS
from units.block import Block

ENTRY_POINTS = "flowsheet.plugins"

Plugin = TypeVar("Plugin")

_files: dict[str, tuple[str, bytes]] = {}  # the name of a module -> the path and the source that it was run from
_restored: set[bytes] = set()


def register(plugin: Plugin, name: str | None = None) -> Plugin:
    """Make a block class or a model known to plant files. It also serves as a class decorator.

    A block's `type` is its class name in snake case, unless `name` gives another.
    """
    if isinstance(plugin, Model):
        MODELS.add(name or plugin.name, plugin)
    elif isinstance(plugin, type) and issubclass(plugin, Block):
        _check_class(plugin)
        BLOCKS.add(name or re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", plugin.__name__).lower(), plugin)
    else:
        raise InputError(f"register takes a subclass of flowsheet.Block, or a flowsheet.Model, not {plugin!r}.")
    return plugin


def _check_class(kind: type[Block]) -> None:
    if (kind.states is Block.states) != (kind.derivatives is Block.derivatives):
        raise InputError(f"{kind.__name__} must define both `states` and `derivatives`, or neither.")


@checked
def load_plugin(file: str | os.PathLike[str]) -> None:
    """Run a Python file, and register the blocks and models that it defines."""
    try:
        source = Path(file).read_bytes()
    except OSError as error:
        raise InputError(
            f"cannot read this plug-in ({error.strerror}). Give the path of a Python file.", file=file
        ) from None
    _run(os.fspath(file), source)


def _run(path: str, source: bytes) -> None:
    name = f"flowsheet_plugin_{hashlib.sha256(source).hexdigest()[:16]}"
    if name not in _files:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = path
        try:
            exec(compile(source, path, "exec"), vars(module))  # the user named this file as code to run
        except Exception as error:
            lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == path]
            line = lines[-1] if lines else getattr(error, "lineno", None)
            problem = str(error) if isinstance(error, FlowsheetError) else f"{type(error).__name__}: {error}"
            raise InputError(f"the plug-in failed to load. {problem}", file=path, line=line) from None
        _files[name] = (path, source)
    _register_all(sys.modules[name])


def _register_all(module: ModuleType) -> None:
    known = [*BLOCKS.added.values(), *MODELS.added.values()]
    for name, value in vars(module).items():
        own_block = isinstance(value, type) and issubclass(value, Block) and value.__module__ == module.__name__
        own_model = isinstance(value, Model) and not _is_shipped(value)
        if (own_block or own_model) and not name.startswith("_") and value not in known:
            register(value)


def _is_shipped(model: Model) -> bool:
    """A plug-in may hold a shipped model, to extend it."""
    return model.name in MODELS.shipped and (model.name in MODELS.first or MODELS[model.name] is model)


@cache
def _discover() -> None:
    """An entry point names a block class, a model, or a module that holds some."""
    from importlib.metadata import entry_points

    for entry in entry_points(group=ENTRY_POINTS):
        try:
            found = entry.load()
            _register_all(found) if isinstance(found, ModuleType) else register(found, entry.name)
        except Exception as error:
            print(f"Warning: the installed plug-in '{entry.name}' failed to load: {error}", file=sys.stderr)


BLOCKS.discover = MODELS.discover = _discover


def snapshot(remote: bool = False) -> bytes:
    """All that the user has registered, for `restore` in another process, which may lack their files.

    A `remote` one may also lack the user's modules that these import, or have older ones. So they go too, if they can.
    """
    added: list[tuple[str, Any]] = [*BLOCKS.added.items(), *MODELS.added.items()]
    homes = {item.__module__ for _, item in added if isinstance(item, type)} - {"__main__", *_files}
    whole = b""
    if remote:
        installed = {*sys.stdlib_module_names, "flowsheet", "units", "processes", "__main__"}
        with suppress(Exception):  # a user's module may hold anything
            whole = _pickled(added, [name for name in list(sys.modules) if name.partition(".")[0] not in installed])
    return pickle.dumps((whole, list(_files.values()), _pickled(added, homes)))


def _pickled(added: Any, names: Iterable[str]) -> bytes:
    """With the code that it needs from those of some modules that are not installed."""
    import cloudpickle

    modules = [module for name in names if type(module := sys.modules.get(name)) is ModuleType]
    files = {module: vars(module).get("__file__") for module in modules if sys.modules.get(module.__name__) is module}
    loose = [module for module, file in files.items() if file and not re.search("(site|dist)-packages", file)]
    for module in loose:
        cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(added))
    finally:
        for module in loose:
            cloudpickle.unregister_pickle_by_value(module)


def restore(data: bytes) -> None:
    """Register what a `snapshot` holds, in the place of an earlier one's."""
    if data in _restored:
        return
    _restored.clear()
    whole, files, added = pickle.loads(data)
    for catalogue in (BLOCKS, MODELS):
        for name in catalogue.shipped:
            catalogue.added.pop(name, None)
    try:
        items = pickle.loads(whole)
    except Exception:  # there is none, or a part of it is known only by its name in a plug-in's file
        for path, source in files:
            _run(path, source)
        items = pickle.loads(added)
    for name, item in items:
        register(item, name)
    _restored.add(data)
