"""From waveforms to the grids of time and the straight lines that an integrator takes."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from flowsheet.numerics.integrator import Ramps
from processes.maths import Floats
from units.waveform import Waveform

INSTANT = 1e-5  # d; how far a data file's rounded times may be from those that it means
ROUNDING = 1e-10  # d


def merged(fixed: Floats, more: Sequence[Floats], instant: float = INSTANT) -> Floats:
    """The `fixed` times, which rise, with some others. A lone time within an instant of a fixed one counts as that."""
    if not len(extra := np.concatenate([np.zeros(0), *more])):
        return np.unique(fixed)
    extra = np.concatenate([[-np.inf], np.unique(extra), [np.inf]])
    extra = extra[np.append(True, extra[1:] - extra[:-1] > ROUNDING)]
    gaps, extra = extra[1:] - extra[:-1], extra[1:-1]
    lone = np.minimum(gaps[:-1], gaps[1:]) > 50 * instant
    after = np.clip(np.searchsorted(fixed, extra), 1, len(fixed) - 1)
    distance = np.minimum(extra - fixed[after - 1], fixed[after] - extra)
    return np.union1d(fixed, extra[distance > np.where(lone, instant, ROUNDING)])


def ramps(waveforms: Sequence[Waveform], t: Floats) -> Ramps:
    """The waveforms over a grid that has all their corners in it."""
    middles = (t[:-1] + t[1:]) / 2
    lines = np.array([waveform.lines(middles, t[0]) for waveform in waveforms]).reshape(-1, 2, len(middles))
    return Ramps(t, lines[:, 0].T, lines[:, 1].T)


def smooth_spans(waveforms: Sequence[Waveform], fixed: Floats) -> Iterator[Floats]:
    """Grids that cover some times, with every corner of the waveforms in them. A grid ends where a waveform jumps, and
    around a short pulse, so that only the pulse needs short steps."""
    start, end = fixed[0], fixed[-1]
    corners = [waveform.corners(start, end) for waveform in waveforms]
    jumps = [waveform.corners(start, end, jumps_only=True) for waveform in waveforms]
    t, bends = (merged(merged(times, jumps, ROUNDING), corners) for times in (fixed, fixed[[0, -1]]))
    change_of_spacing = abs(np.diff(np.log(np.diff(bends))))
    breaks = np.concatenate([bends[1:-1][change_of_spacing > np.log(16)], *jumps])
    nearest = np.rint(np.interp(breaks, t, np.arange(len(t)))).astype(int)
    return (t[a : b + 1] for a, b in pairwise(np.unique([0, *nearest, len(t) - 1])))
