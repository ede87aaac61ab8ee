"""Statistics over time, written after an address: `effluent.NH4:max`, `:min`, `:mean`, `:p95`, `:over:4`, `:under:1`.

A colon needs no quotes in any shell, and no option splits an address on it.
"""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from flowsheet.description.plant import Description
from flowsheet.equations.cache import exclusive, system_of
from flowsheet.results.dynamic import Run
from flowsheet.results.solution import Solution
from processes.errors import InputError
from processes.maths import Floats
from units.quantities import parse

FORMS = "A statistic follows its address: effluent.NH4:max, :min, :mean, :p95, :over, :over:4 or :under:1."
NOISE = 1e-9  # relative; a value as near as this to a limit is at it

_STATISTIC = re.compile(r"(.+?):(mean|max|min|p\d+(?:\.\d+)?|over|under)(?:(?:(?<=over)|(?<=under)):(.+))?")


class Statistic(NamedTuple):
    address: str  # of the value that it is taken of
    name: str = ""  # none, for a plain address
    limit: str | None = None

    @property
    def is_share(self) -> bool:
        """Whether it is a share of the time. All others have the value's unit, and at a steady state are the value."""
        return self.name in ("over", "under")


def statistic_in(address: str) -> Statistic:
    match = _STATISTIC.fullmatch(str(address))
    return Statistic(*match.groups()) if match else Statistic(address)


class Unsolved(NamedTuple):
    """Stands in for a result, so that addresses can be checked before a long solve."""

    plant: Description
    steady: bool

    @exclusive()
    def unit(self, address: str) -> str:
        return system_of(self.plant, self.steady).value(address).unit


def unit_of(result: Solution | Unsolved, address: str) -> str:
    """The unit of an address that may end in a statistic. One that cannot be read is refused."""
    statistic = statistic_in(address)
    try:
        unit = result.unit(statistic.address)
    except InputError as error:
        if re.search(r"[:(]|\.(max|min|mean|p\d+|over)$", str(statistic.address)):
            raise InputError(f"{error.problem} {FORMS}") from None
        raise
    if statistic.is_share:
        _limit(statistic, result)
        return "%"
    if statistic.name.startswith("p") and float(statistic.name[1:]) > 100:
        raise InputError("there is no such percentile. Give one from p0 to p100.", field=address)
    return unit


def figures(
    result: Solution, addresses: Sequence[str], start: float | None = None, end: float | None = None
) -> dict[str, float]:
    """One figure for each address: its statistic, or else its mean. Of a run, between two times or over all of it."""
    asked = {address: statistic_in(address) for address in addresses}
    for address in asked:
        unit_of(result, address)
    means = {address: s.address for address, s in asked.items() if s.name in ("", "mean")}
    others = {address: s for address, s in asked.items() if address not in means}
    averaged, followed = list(means.values()), [statistic.address for statistic in others.values()]
    if isinstance(result, Run):
        values = result.typical(averaged, start, end) if means else {}
        columns = result.series(followed, corners=True).T if others else ()
        courses = [_course(result.instants, column, *result.window(start, end)) for column in columns]
    else:
        values = result.read([*averaged, *followed])
        courses = [_Course(np.ones(1), np.array([values[a]]), np.array([values[a]])) for a in followed]
    found = {address: values[plain] for address, plain in means.items()}
    for (address, statistic), course in zip(others.items(), courses, strict=True):
        found[address] = _taken(statistic, course, result)
    return {address: found[address] for address in asked}


class _Course(NamedTuple):
    """A value as straight pieces, in any order: each with its share of the time, its lower end and its higher."""

    shares: Floats
    low: Floats
    high: Floats

    def above(self, level: float) -> float:
        """The share of the time above a level."""
        crossing = (self.low <= level) & (level < self.high)
        parts = (self.high[crossing] - level) / (self.high[crossing] - self.low[crossing])
        return float((self.shares[self.low > level].sum() + self.shares[crossing] @ parts) / self.shares.sum())

    def percentile(self, percent: float) -> float:
        """The lowest level that is exceeded for no more than the rest of the time, by bisection."""
        low, high = float(self.low.min()), float(self.high.max())
        if percent in (0, 100):
            return high if percent else low
        for _ in range(60):
            middle = (low + high) / 2
            low, high = (middle, high) if self.above(middle) > 1 - percent / 100 else (low, middle)
        return high


def _course(t: Floats, values: Floats, start: float, end: float) -> _Course:
    """The pieces within a window. A jump takes no time and is no piece, so each end is approached from inside."""
    begins, ends = np.clip(t[:-1], start, end), np.clip(t[1:], start, end)
    i = np.flatnonzero(ends - begins > 1e-12 * (end - start))
    slopes = (values[i + 1] - values[i]) / (t[i + 1] - t[i])
    first, last = values[i] + slopes * (begins[i] - t[i]), values[i + 1] - slopes * (t[i + 1] - ends[i])
    return _Course((ends[i] - begins[i]) / (end - start), np.minimum(first, last), np.maximum(first, last))


def _taken(statistic: Statistic, course: _Course, result: Solution) -> float:
    if not len(course.shares) or np.isnan(course.high).any():
        return math.nan
    if not statistic.is_share:
        return course.percentile(float({"min": "0", "max": "100"}.get(statistic.name, statistic.name[1:])))
    limit = _limit(statistic, result)
    if statistic.name == "under":
        course, limit = _Course(course.shares, -course.high, -course.low), -limit
    return 100 * course.above(limit + NOISE * abs(limit))


def _limit(statistic: Statistic, result: Solution | Unsolved) -> float:
    """The limit that is given, perhaps with a unit; or else the plant's own."""
    plant, (address, name, text) = result.plant, statistic
    if text is None:
        own = {f"{plant.layout.effluent}.{measure}": limit for measure, limit in plant.limits.items()}
        if name == "over" and address in own:
            return own[address]
        problem = f"the plant has no {'upper' if name == 'over' else 'lower'} limit on {address}."
        raise InputError(f"{problem} Give one, as in {address}:{name}:4.", field=f"{address}:{name}")
    try:
        limit = float(text)
    except ValueError:
        try:
            limit = parse(text, result.unit(address))
        except ValueError as error:
            raise InputError(f"{error}.", field=f"{address}:{name}:{text}") from None
    if not math.isfinite(limit):
        raise InputError("give a finite number as the limit.", field=f"{address}:{name}:{text}")
    return limit
