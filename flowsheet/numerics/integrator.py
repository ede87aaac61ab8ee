"""What every integrator takes and gives, and how it recovers from a failure."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import casadi as ca
import numpy as np

from flowsheet.numerics.kinds import Kinds
from processes.maths import Floats


class Ode(NamedTuple):
    """dx/dt = f(x, w), with the integrals of sums(x, w) beside it. The last `n_varying` of w vary with time."""

    f: ca.Function
    f_x: Callable[[], ca.Function]  # made only for an integrator that asks
    n_varying: int
    kinds: Kinds
    sums: ca.Function | None = None

    @property
    def n_sums(self) -> int:
        return self.sums.nnz_out(0) if self.sums else 0


class Ramps(NamedTuple):
    """Inputs that are straight lines, and never jump: from t[k] to t[k + 1], u = values[k] + slopes[k] (t - t[0])."""

    t: Floats
    values: Floats
    slopes: Floats

    @classmethod
    def through(cls, t: Floats, u: Floats) -> "Ramps":
        """From a row of `u` for each time."""
        slopes = np.diff(u, axis=0) / np.diff(t)[:, None]
        return cls(t, u[:-1] - slopes * (t[:-1, None] - t[0]), slopes)

    def at_times(self) -> Floats:
        """A row of inputs for each time."""
        return np.vstack([self.values[:1], self.values + self.slopes * (self.t[1:, None] - self.t[0])])

    def bends(self) -> np.ndarray:
        """The rows at which a new line begins."""
        lines = np.hstack([self.values, self.slopes])
        return np.flatnonzero(np.append(True, (lines[1:] != lines[:-1]).any(axis=1)))

    def shortest(self) -> float:
        """The length of the shortest line but the last; 0 if there is only one."""
        return float(min(np.diff(self.t[self.bends()] - self.t[0]), default=0.0))

    def halves(self) -> tuple["Ramps", "Ramps"]:
        t, values, slopes = self
        k = len(t) // 2
        later = values[k:] + slopes[k:] * (t[k] - t[0])
        return Ramps(t[: k + 1], values[:k], slopes[:k]), Ramps(t[k:], later, slopes[k:])


class Job(NamedTuple):
    """From the states x, with w = [p, u(t)]."""

    x: Floats
    p: Floats
    inputs: Ramps


class Path(NamedTuple):
    """A row for each time after the first."""

    x: Floats
    sums: Floats  # the integrals from the first time on


class Stalled(Exception):
    """The integrator could not go on from time `t`, at the states `x`."""

    def __init__(self, t: float, x: Floats):
        super().__init__(f"the integrator stalled on day {t:.6g}")
        self.t, self.x = t, x


class Integrator(ABC):
    def __init__(self, ode: Ode):
        self.ode = ode
        self.steps = 0  # taken so far

    @abstractmethod
    def attempt(self, x: Floats, p: Floats, inputs: Ramps, tolerance: float, longest: float) -> Path | None:
        """One try at `run`, or None. A `longest` of zero sets no limit."""

    def run(self, x: Floats, p: Floats, inputs: Ramps, tolerance: float, longest: float = 0.0) -> Path:
        """Integrate from x, with w = [p, u(t)].

        No step exceeds the `longest`, by default the shortest straight piece of the inputs, so none is missed.
        """
        if path := self.attempt(x, p, inputs, tolerance, longest or inputs.shortest()):
            return path
        # A fresh start often passes a sharp corner that the integrator's history could not.
        if len(inputs.t) > 2:
            early, late = inputs.halves()
            first = self.run(x, p, early, tolerance, longest)
            second = self.run(first.x[-1], p, late, tolerance, longest)
            return Path(np.vstack([first.x, second.x]), np.vstack([first.sums, second.sums + first.sums[-1]]))
        if tolerance < 1e-9:
            raise Stalled(inputs.t[0], x)
        return self.run(x, p, inputs, tolerance / 100, longest)
