"""The plant: an immutable value that can be varied, saved and solved."""

import os
from collections.abc import Mapping
from copy import deepcopy
from datetime import datetime
from pathlib import Path
from typing import Any, TypeAlias

from flowsheet.api import result as results
from flowsheet.api import simulation as simulations
from flowsheet.arguments import checked, checked_methods
from flowsheet.description import reading, yamlfile
from flowsheet.description.document import FORMAT
from flowsheet.description.plant import Described, Description, read
from flowsheet.description.schema import TearMethod
from flowsheet.files import atomic, spare
from flowsheet.results.fingerprint import digest, fingerprint
from flowsheet.results.solution import Solution, Solved, solution_of
from flowsheet.solvers.checkpoint import Checkpoint
from flowsheet.solvers.dynamic import Stepper, check_span
from flowsheet.solvers.steady import steady_state
from flowsheet.tables import Table
from processes.errors import InputError

Start: TypeAlias = "results.Result | Mapping[str, float] | str | None"


@checked
def load(plant: str | os.PathLike[str], settings: Mapping[str, Any] | None = None) -> "Plant":
    """Read a plant file, given by its path or by the name of a shipped plant, with some `settings` changed."""
    return plant_from(read(plant, settings or {}))


def plant_from(description: Description) -> "Plant":
    plant = Plant.__new__(Plant)
    Described.__init__(plant, description)
    return plant


@checked_methods
class Plant(Described):
    """A plant, described with the same words as in its file.

    >>> plant = Plant(
    ...     model="asm1",
    ...     units={
    ...         "influent": dict(type="influent", flow=100, composition={"S_S": 200, "S_NH": 30, "S_ALK": 7}),
    ...         "tank": dict(type="cstr", volume=200, kla=100),
    ...         "effluent": dict(type="outlet"),
    ...     },
    ...     connections=["influent -> tank -> effluent"],
    ... )
    >>> plant["tank.volume"]
    200.0
    """

    def __init__(self, *misplaced: Any, **description: Any):
        if misplaced:
            raise InputError("a Plant takes keywords. Use flowsheet.load(FILE), or Plant(**data) for a dict.")
        super().__init__(Description(reading.described({"format": FORMAT} | description)))

    @property
    def name(self) -> str:
        return self._description.name

    @property
    def units(self) -> dict[str, str]:
        """The type of each unit, by its name."""
        return {name: unit.type for name, unit in self._description.units.items()}

    @property
    def tables(self) -> dict[str, list[Table]]:
        """The data files as they were read, by the unit that reads them. See their `readings` and `notes`."""
        units = self._description.units.values()
        return {u.name: [table.counted_from(u.day_zero) for table in u.tables] for u in units if u.tables}

    @property
    def start(self) -> datetime | None:
        """The date of day 0, if the data files have dates."""
        return self._description.start

    def __getitem__(self, address: str) -> Any:
        """A setting, in the standard units."""
        return self._description.setting(address)

    def __setitem__(self, address: str, value: Any) -> None:
        raise InputError(f"a plant never changes. Make another: plant.with_settings({{{address!r}: {value!r}}}).")

    def with_settings(self, settings: Mapping[str, Any]) -> "Plant":
        """A copy with these settings changed: `{"tank5.kla": 120}`. None removes one; `units.NAME` adds a unit."""
        return plant_from(self._description.changed(settings))

    def to_dict(self) -> dict[str, Any]:
        """The description, whole: `Plant(**plant.to_dict())` gives the plant again."""
        return deepcopy(self._description.document.data)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the plant as one file, which extends no other."""
        spare(path, self._description.files)
        with atomic(Path(path)) as scratch:
            scratch.write_text(yamlfile.dump(self._description.portable(Path(path).parent)), encoding="utf-8")

    def steady_state(
        self, solver: str = "sequential", *, method: TearMethod | None = None, start: "results.Result | None" = None
    ) -> "results.Result":
        """The stable steady state, with the plant's targets met.

        `solver` is `sequential` or `simultaneous`. `method` is how the former converges its tears. `start` is an
        earlier result of a similar plant, which only saves time.
        """
        if start is not None and not isinstance(start, Solved):
            raise InputError("give an earlier result to start from.", field="start")
        plant = self._description.changed({"solver.method": method}) if method else self._description
        return results.Result(Solution(*steady_state(plant, solver, _unwrapped(start))))

    def simulate(
        self,
        days: float,
        solver: str = "simultaneous",
        *,
        start: Start = None,
        interval: float = 1 / 96,
        checkpoint: str | os.PathLike[str] | None = None,
    ) -> "results.DynamicResult":
        """Run through time, with output every `interval` days.

        It starts from the steady state, unless `start` is an earlier result (a dynamic one is resumed at its last
        instant), a mapping of states to change in the steady state, or `"cold"` for a freshly inoculated plant.
        With a `checkpoint` file, the run is written there as it goes, and the same call again goes on from its end.
        """
        plant, now = self._description, start.time[-1] if isinstance(start, results.DynamicResult) else 0
        check_span(plant, now, days, interval, on_disk=checkpoint is not None)
        kept = None
        if checkpoint is not None:
            kept = Checkpoint(checkpoint, digest([fingerprint(plant, steady=False), solver, now, interval]))
        simulation = simulations.Simulation(Stepper(plant, solver, _unwrapped(start), interval, kept))
        simulation.advance(days)
        return simulation.result()

    def simulation(
        self, solver: str = "simultaneous", *, start: Start = None, interval: float = 1 / 96
    ) -> "simulations.Simulation":
        """A dynamic run to step from a loop of your own."""
        return simulations.Simulation(Stepper(self._description, solver, _unwrapped(start), interval))

    def __repr__(self) -> str:
        return f"<Plant {self.name!r}: {len(self.units)} units, {self._description.model.name}>"

    def _repr_html_(self) -> str:
        from flowsheet.reports import plant_html

        return plant_html(self._description)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Plant) and self._description.document.data == other._description.document.data

    def __hash__(self) -> int:
        return hash(self._description.structure)


def _unwrapped(start: Start) -> Any:
    return solution_of(start).as_start() if isinstance(start, Solved) else start
