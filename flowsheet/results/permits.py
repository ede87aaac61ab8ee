"""Means over the days, weeks, months and years of a run, by which permits judge it."""

from datetime import datetime, timedelta

import numpy as np

from flowsheet.equations.timeline import INSTANT
from processes.maths import Floats

DAYS = {"daily": 1.0, "weekly": 7.0, "monthly": 30.0, "annual": 365.0}
_BEGINS = {
    "daily": lambda day: True,
    "weekly": lambda day: day.weekday() == 0,
    "monthly": lambda day: day.day == 1,
    "annual": lambda day: (day.month, day.day) == (1, 1),
}


def edges(period: str, start: float, end: float, day_zero: datetime | None) -> Floats:
    """Of the whole periods between two times: by the calendar if there is one, and else from the first time."""
    if day_zero is None:
        return np.arange(start, end + INSTANT, DAYS[period])
    midnight = day_zero.replace(hour=0, minute=0, second=0, microsecond=0)
    days = (midnight + timedelta(n) for n in range(int(start), int(end) + 2))
    t = np.array([(day - day_zero) / timedelta(1) for day in days if _BEGINS[period](day)])
    return t[(t > start - INSTANT) & (t < end + INSTANT)]


def means(t: Floats, flow: Floats, values: Floats, between: Floats) -> Floats:
    """By flow, from each of some times to the next. A period without flow has none."""

    def totals(rates: Floats) -> Floats:
        return np.diff(np.interp(between, t, np.append(0.0, np.cumsum(np.diff(t) * (rates[1:] + rates[:-1]) / 2))))

    loads, water = totals(flow * values), totals(flow)
    return loads[water > 0] / water[water > 0]
