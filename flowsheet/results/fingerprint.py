"""A digest of all that a plant's results depend on, by which saved work knows its own plant."""

import hashlib
import json
from collections.abc import Iterator
from types import CodeType
from typing import Any

import numpy as np

from flowsheet import __version__
from flowsheet.description.plant import Description
from flowsheet.description.schema import VIEW
from flowsheet.equations.cache import exclusive, system_of
from flowsheet.results.provenance import data_files, plant_file
from flowsheet.solvers.start import cold
from units import BLOCKS


def digest(data: Any) -> str:
    return hashlib.sha256(json.dumps(data, default=str).encode()).hexdigest()[:32]


def fingerprint(plant: Description, steady: bool) -> str:
    for key in plant.document.data.keys() & {*VIEW}:
        plant = Description(plant.document.replaced((key,), None, ""), plant)
    data, files = plant_file(plant), list(data_files(plant).values())
    own = [type(unit.block) for unit in plant.units.values() if unit.type not in BLOCKS.shipped]
    code = [list(_code(member)) for kind in own for base in kind.__mro__[:-1] for member in _methods(base)]
    return digest([__version__, data, plant.numbers, files, code, _behaviour(plant, steady)])


@exclusive()
def _behaviour(plant: Description, steady: bool) -> list[str]:
    """The equations' values at one state, which show a change that no description does, as in a model's rates."""
    system = system_of(plant, steady)
    w = system.steady_inputs(plant)
    x = cold(plant, system, w) * 1.1 + np.linspace(0.1, 0.2, len(system.x))
    return [f"{value:.6g}" for value in np.round(np.append(system.f(x, w), system.streams(x, w)), 9) + 0.0]


def _methods(kind: type) -> list[CodeType]:
    if kind.__module__.split(".")[0] in ("units", "pydantic", "abc"):
        return []
    return [member.__code__ for _, member in sorted(vars(kind).items()) if hasattr(member, "__code__")]


def _code(code: CodeType) -> Iterator[Any]:
    yield code.co_code.hex(), code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _code(constant)
        elif not isinstance(constant, frozenset):  # a set's order differs from run to run
            yield repr(constant)
