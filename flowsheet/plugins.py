"""Users' own blocks and models: registered in Python, loaded from a file, or found through an entry point."""

import hashlib
import os
import pickle
import re
import sys
import traceback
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


def snapshot() -> bytes:
    """All that the user has registered, for `restore` in another process, which may lack their files."""
    import cloudpickle

    added: list[tuple[str, Any]] = [*BLOCKS.added.items(), *MODELS.added.items()]
    homes = {item.__module__ for _, item in added if isinstance(item, type)} - {"__main__", *_files}
    modules = [sys.modules[home] for home in homes if home in sys.modules]
    loose = [m for m in modules if "site-packages" not in (getattr(m, "__file__", None) or "site-packages")]
    for module in loose:
        cloudpickle.register_pickle_by_value(module)
    try:
        return pickle.dumps((list(_files.values()), cloudpickle.dumps(added)))
    finally:
        for module in loose:
            cloudpickle.unregister_pickle_by_value(module)


def restore(data: bytes) -> None:
    if data not in _restored:
        files, added = pickle.loads(data)
        for path, source in files:
            _run(path, source)
        for name, item in pickle.loads(added):
            register(item, name)
        _restored.add(data)
