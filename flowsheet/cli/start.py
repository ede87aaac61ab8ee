"""What makes a command start sooner. Most of a short one's time goes to importing libraries."""

import gc
import os
import sys
from collections.abc import Callable
from importlib.util import LazyLoader, find_spec, module_from_spec

ROOM = 33_000  # words; Python's stack then takes a block of twice that
UNUSED = ("numpy.f2py", "numpy.testing", "numpy.polynomial", "numpy.random")  # SciPy touches all that NumPy has


def prepare() -> None:
    # The matrices are small: threads only cost time, to start and to wake.
    for threads in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ.setdefault(threads, "1")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # it would search every installed package for some
    gc.set_threshold(400_000)  # the libraries make many objects as they load, and none of them is garbage


def defer_unused() -> None:
    """Those parts of NumPy then load when they are first used."""
    for name in UNUSED:
        if name not in sys.modules and (spec := find_spec(name)) and spec.loader:
            spec.loader = LazyLoader(spec.loader)
            module = sys.modules[name] = module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(sys.modules["numpy"], name.partition(".")[2], module)


def with_room(work: Callable[[], None]) -> None:
    """Python keeps its stack in small blocks, and a loop of calls that straddles two asks the system for memory each
    time: that can triple the time of an import. A large frame at the bottom leaves room for all the others."""

    def bottom() -> None:
        work()

    bottom.__code__ = bottom.__code__.replace(co_stacksize=ROOM)
    bottom()
