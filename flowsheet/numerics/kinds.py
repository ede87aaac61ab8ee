"""What a method must know about the variables that it solves for."""

from typing import Any, NamedTuple

import numpy as np

from processes.maths import Floats


class Kinds(NamedTuple):
    scale: Floats  # below this size, errors count as absolute
    signed: np.ndarray  # may be negative
    living: np.ndarray  # multiplies, so that zero is always a root

    def of(self, indices: Any) -> "Kinds":
        return Kinds(*(column[indices] for column in self))

    def floored(self, x: Floats) -> Floats:
        """x, with zero for what may not be negative and is."""
        return np.where(self.signed, x, np.maximum(x, 0.0))

    def floor(self, start: Floats) -> Floats:
        """How far below zero an integrator may let each variable go."""
        return np.where(self.signed, -np.inf, np.minimum(start, 0.0) - 0.003 * self.scale)
