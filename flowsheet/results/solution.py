"""A steady state, read by address. It keeps the states, and works out other values when they are asked for."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from flowsheet.description.plant import Description
from flowsheet.equations.cache import exclusive, system_of
from flowsheet.equations.system import System
from flowsheet.numerics.compiled import Compiled
from flowsheet.solvers.outcome import Solver
from flowsheet.solvers.start import Earlier
from processes.errors import InputError
from processes.maths import Floats, Real

if TYPE_CHECKING:
    import pandas as pd


class Solution:
    steady = True

    def __init__(self, plant: Description, x: Floats, solver: Solver, notes: Iterable[str] = ()):
        self.plant, self.x, self.solver, self.notes = plant, x, solver, tuple(notes)

    @property
    def system(self) -> System:
        return system_of(self.plant, self.steady)

    @cached_property
    def w(self) -> Floats:
        return self.system.steady_inputs(self.plant)

    @exclusive()
    def rows(self, function: Compiled) -> Floats:
        """The values of a function of (x, w), in a row for each instant."""
        return function(self.x, self.w)[None]

    def mean(self, rows: Floats) -> Floats:
        """Of some `rows`, over time."""
        return rows[0]

    @exclusive()
    def means(self, key: Hashable, values: Callable[[], Iterable[Real]]) -> Floats:
        """The means over time of some expressions, which are made and compiled once for each `key`."""
        return self.mean(self.rows(self.system.compiled(key, values)))

    @exclusive()
    def read(self, addresses: Iterable[str]) -> dict[str, float]:
        """Several values at once, at the last instant."""
        wanted = tuple(addresses)
        return dict(zip(wanted, self.system.observer(wanted)(self.x, self.w).tolist(), strict=True))

    def typical(self, addresses: Sequence[str]) -> dict[str, float]:
        """One figure for each address: its steady value, or its mean over a dynamic run."""
        return self.read(addresses)

    @exclusive()
    def unit(self, address: str) -> str:
        return self.system.value(address).unit

    def __contains__(self, address: str) -> bool:
        try:
            self.unit(address)
        except InputError:
            return False
        return True

    @exclusive()
    def values(self) -> dict[str, float]:
        return self.read(dict.fromkeys([*self.system.addresses, *self.plant.varied]))

    def state(self) -> dict[str, float]:
        return dict(zip(self.system.x.names, self.x.tolist(), strict=True))

    @exclusive()
    def balances(self) -> dict[str, float]:
        audit = self.system.audit
        return audit.closure(self.system.gains(self.x, self.w), audit.inventory(self.x, self.w))

    def as_start(self) -> Earlier:
        return Earlier(self.state(), self.plant.numbers)

    def stream_addresses(self) -> list[str]:
        layout, nodes = self.plant.layout, self.system.nodes
        models = {name: nodes[name.split(".")[0]].model for name in (*layout.links, *layout.sinks)}
        return [
            f"{name}.{key}" for name, m in models.items() for key in dict.fromkeys(["Q", "T", *m.measures, *m.names])
        ]

    def streams(self) -> "pd.DataFrame":
        import pandas as pd

        layout = self.plant.layout
        rows: dict[str, dict[str, float]] = {name: {} for name in (*layout.links, *layout.sinks)}
        for address, value in self.read(self.stream_addresses()).items():
            stream, _, name = address.rpartition(".")
            rows[stream][f"{name} [{self.unit(address)}]"] = value
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("stream")


class Solved:
    """The base of the public `Result`, by which the layers below it can take one from a user."""

    _solution: Solution


def solution_of(result: Solved | Solution) -> Solution:
    if not isinstance(result, (Solved, Solution)):
        raise InputError(f"give a result, not {repr(result)[:60]}. plant.steady_state() gives one.")
    return result if isinstance(result, Solution) else result._solution  # noqa: SLF001
