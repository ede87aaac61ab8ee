"""The one owner of shared state: the compiled equations of recent plants, and the lock that guards them.

All else that is compiled, such as integrators and observers, hangs from its System and goes when that does.
"""

import threading
from collections import OrderedDict
from collections.abc import Hashable, Iterator
from contextlib import contextmanager

import numpy as np

from flowsheet.description.plant import Description
from flowsheet.equations.system import System

KEPT = 16

_lock = threading.RLock()
_systems: OrderedDict[Hashable, System] = OrderedDict()


@contextmanager
def exclusive() -> Iterator[None]:
    """Goes around, or as a decorator on, whatever calls a System: compiled functions keep their buffers, and CasADi's
    symbols are shared. NumPy is kept quiet, since the solvers judge for themselves what is not finite."""
    with _lock, np.errstate(all="ignore"):
        yield


def system_of(plant: Description, steady: bool) -> System:
    """The equations for a steady state, in which cycles are averaged, or for a dynamic run."""
    averaged = steady and any(unit.block.period() is not None for unit in plant.units.values())
    key = (plant.structure, averaged)
    with _lock:
        system = _systems[key] = _systems.pop(key) if key in _systems else System(plant, averaged)
        if len(_systems) > KEPT:
            _systems.popitem(last=False)
        return system


def forget(plant: Description) -> None:
    """Free the equations of a plant that will not be solved again."""
    with _lock:
        for averaged in (False, True):
            _systems.pop((plant.structure, averaged), None)
