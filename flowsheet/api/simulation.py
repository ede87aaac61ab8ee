"""A dynamic run to step from a loop of your own."""

from collections.abc import Mapping
from typing import Any

from flowsheet.api import result as results
from flowsheet.arguments import checked_methods
from flowsheet.results.dynamic import Run
from flowsheet.solvers.dynamic import Stepper


@checked_methods
class Simulation:
    """A dynamic run in progress: `advance` it, read it by address, and `set` what your controller decides."""

    def __init__(self, stepper: Stepper):
        self._stepper = stepper

    @property
    def time(self) -> float:
        return self._stepper.time

    def __getitem__(self, address: str) -> float:
        """The value at an address, now."""
        return self._stepper.read(address)

    def set(self, settings: Mapping[str, Any]) -> None:
        """Change numeric settings from now on."""
        self._stepper.change(settings)

    def advance(self, days: float) -> None:
        self._stepper.advance(days)

    def result(self) -> "results.DynamicResult":
        """The run so far."""
        return results.DynamicResult(Run(*self._stepper.course()))
