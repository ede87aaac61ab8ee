"""Inputs that vary with time: measured series, daily patterns and schedules."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from processes.maths import Floats


@dataclass(frozen=True, eq=False)
class Waveform:
    """Straight lines between points. A time that stands twice is a jump, which integrators meet exactly.

    With a `period` the points must run from some time to one period later. Without, the ends are held.
    `steady` is the value that a steady state uses; by default the mean over time.
    """

    t: Floats
    values: Floats
    period: float | None = None
    steady: float | None = None

    @classmethod
    def cycle(cls, values: ArrayLike, period: float, steady: float | None = None) -> "Waveform":
        """Evenly spaced values that repeat, the first at time zero."""
        points = np.asarray(values, dtype=float)
        return cls(np.linspace(0, period, len(points) + 1), np.append(points, points[0]), period, steady)

    @classmethod
    def schedule(
        cls, durations: ArrayLike, starts: ArrayLike, ends: ArrayLike | None = None, delay: float = 0.0
    ) -> "Waveform":
        """Phases that repeat. In each, the value runs from its start to its end, or stays at its start."""
        edges = np.append(0.0, np.cumsum(durations))
        values = np.column_stack([starts, starts if ends is None else ends]).ravel().astype(float)
        return cls(np.repeat(edges, 2)[1:-1] + delay, values, float(edges[-1]))

    @cached_property
    def at_steady_state(self) -> float:
        if self.steady is not None:
            return self.steady
        span = self.t[-1] - self.t[0]
        return float(np.trapezoid(self.values, self.t) / span if span else self.values[-1])

    def mean(self, start: float, end: float) -> float:
        t = np.unique([start, *self.corners(start, end), end])
        middles = (t[:-1] + t[1:]) / 2
        values, slopes = self.lines(middles, start)
        return float(np.average(values + slopes * (middles - start), weights=np.diff(t)))

    @cached_property
    def _jumps(self) -> Floats:
        jumps = self.t[1:][(np.diff(self.t) == 0) & (np.diff(self.values) != 0)]
        return np.append(jumps, self.t[0]) if self.period and self.values[0] != self.values[-1] else jumps

    def corners(self, start: float, end: float, jumps_only: bool = False) -> Floats:
        """The times in a span at which the line bends or jumps."""
        t = self._jumps if jumps_only else self.t
        if self.period:
            first, last = (int((edge - self.t[0]) // self.period) for edge in (start, end))
            t = (t + self.period * np.arange(first, last + 1)[:, None]).ravel()
            return t[(t > start) & (t < end)]
        return t[t.searchsorted(start, "right") : t.searchsorted(end)]

    def lines(self, times: Floats, origin: float) -> tuple[Floats, Floats]:
        """The straight line that holds at each time, as its value at `origin` and its slope."""
        shift = (times - self.t[0]) // self.period * self.period if self.period else np.zeros_like(times)
        after = np.searchsorted(self.t, times - shift, side="right")
        left, right = np.maximum(after - 1, 0), np.minimum(after, len(self.t) - 1)
        span = self.t[right] - self.t[left]
        slope = (self.values[right] - self.values[left]) / np.where(span > 0, span, 1.0)
        return self.values[left] + slope * (origin - shift - self.t[left]), slope
