"""A dynamic, plant-wide wastewater simulator.

The public names are those of __init__.pyi. Each is imported when first used, so that a command starts quickly.
"""

import re
import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

__version__ = "0.1.0"

_STUB = Path(__file__).with_suffix(".pyi").read_text("utf-8")
_HOMES = {name: home for home, name in re.findall(r"^from (\S+) import (\w+)", _STUB, re.MULTILINE)}

__all__ = list(_HOMES)


def _check_companions() -> None:
    """The other two packages have names that a user's own files may have too, and Python finds those first."""
    for name, own in (("units", "hooks.py"), ("processes", "kinetics.py")):
        found = getattr(sys.modules[name], "__spec__", None) if name in sys.modules else find_spec(name)
        if found and found.origin and not any(Path(p, own).exists() for p in found.submodule_search_locations or ()):
            file = Path(found.origin).parent if found.submodule_search_locations else Path(found.origin)
            problem = f"{file}: this hides flowsheet's own package '{name}'. Rename it, to my_{file.name} say."
            if Path("".join(sys.argv[:1])).stem == "flowsheet" or sys.orig_argv[1:3] == ["-m", "flowsheet"]:
                print(f"Error: {problem}", file=sys.stderr)
                sys.exit(2)
            raise ImportError(problem, name=name, path=str(file))


_check_companions()


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'flowsheet' has no attribute '{name}'")
    home = vars(import_module(_HOMES[name]))
    return home[name] if name in home else import_module(f"{_HOMES[name]}.{name}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
