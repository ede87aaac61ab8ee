"""Published cases, recomputed. Each module with a `TITLE` and `checks()`, here or in a subfolder, is one topic."""

import pkgutil
from collections.abc import Sequence
from importlib import import_module
from types import ModuleType

from processes.errors import InputError, did_you_mean


def topics(wanted: Sequence[str] | None = None) -> dict[str, ModuleType]:
    """The topics, by the names of their modules."""
    modules = (import_module(info.name) for info in pkgutil.walk_packages(__path__, f"{__name__}."))
    found = {module.__name__.rpartition(".")[2]: module for module in modules if hasattr(module, "TITLE")}
    for name in set(wanted or ()).difference(found):
        raise InputError(f"there is no validation topic '{name}'. {did_you_mean(name, found)}")
    return {name: found[name] for name in wanted or sorted(found)}
