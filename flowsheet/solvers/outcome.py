"""What the solvers give back, or why they gave up."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from flowsheet.description.plant import Description
from flowsheet.numerics.continuation import Unsettled
from processes.maths import Floats


@dataclass
class Outcome:
    """Of one method, for one set of settings."""

    x: Floats
    history: list[float] = field(default_factory=list)  # the relative error after each pass or step
    tears: tuple[str, ...] = ()
    notes: list[str] = field(default_factory=list)


class Failure(Exception):
    """A method did not converge. It names the variable that would not settle."""

    def __init__(self, cause: Unsettled, names: list[str]):
        self.name = names[cause.worst]
        super().__init__(f"{self.name} would not settle (it was last {cause.x[cause.worst]:.4g})")


@dataclass(frozen=True)
class Solver:
    """How a result was reached. `iterations` counts passes through loops, or steps; `history` has the error of each."""

    name: str
    method: str | None
    tears: tuple[str, ...]
    iterations: int
    seconds: float
    history: tuple[float, ...]


class Steady(NamedTuple):
    plant: Description  # with the settings that its targets found
    x: Floats
    solver: Solver
    notes: list[str]


class Span(NamedTuple):
    """A stretch of a run within which no input jumps. It shares its first instant with the end of the span before."""

    t: Floats
    x: Floats  # a row for each time
    u: Floats  # the waveforms' values, likewise
    numbers: Floats  # the numeric settings
    shown: np.ndarray  # which of the times are output times
    sums: Floats  # the integrals of the balances over the span


class Course(NamedTuple):
    plant: Description  # as it was last set
    spans: list[Span]
    solver: Solver
    notes: list[str]
