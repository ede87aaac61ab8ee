"""One calendar for all the dated files of a plant."""

from collections.abc import Callable, Mapping
from datetime import datetime, timedelta
from typing import TYPE_CHECKING

from flowsheet.description.unit import Unit
from processes.maths import Floats
from units.sources.influent import Influent

if TYPE_CHECKING:
    import pandas as pd


def day_zero(units: Mapping[str, Unit]) -> datetime | None:
    """The instant at which a run begins: where an influent's `start` puts it, or else at the earliest row.

    The files of other blocks count only if no influent has dates, and a file that repeats only if all do.
    """
    beginnings = []
    for unit in units.values():
        block = unit.block
        for first in (table.start for table in unit.tables if table.start):
            if isinstance(block, Influent):
                beginnings.append((block.start is None, int(block.repeat), first + timedelta(block.start or 0)))
            else:
                beginnings.append((True, 2, first))
    return min(beginnings)[2] if beginnings else None


def aligned(units: Mapping[str, Unit], rebuild: Callable[[str, datetime | None], Unit]) -> dict[str, Unit]:
    """The units, with their dates counted from day zero. An influent with a `start` of its own keeps that."""
    zero, found = day_zero(units), {}
    for name, unit in units.items():
        own = isinstance(unit.block, Influent) and unit.block.start is not None
        needed = None if own or all(table.start in (None, zero) for table in unit.tables) else zero
        found[name] = unit if unit.day_zero == needed else rebuild(name, needed)
    return found


def dates(start: datetime | None, days: Floats) -> "pd.DatetimeIndex | None":
    import pandas as pd

    return start and pd.DatetimeIndex(start + pd.to_timedelta(days, "D"), name="date").round("s")


def period(start: datetime | None, days: Floats) -> str:
    """The first and the last date in brackets, to follow the days. Nothing, without a calendar."""
    ends = (f"{start + timedelta(seconds=round(86400 * days[i])):%Y-%m-%d %H:%M}" for i in (0, -1) if start)
    return f" ({' to '.join(ends).replace(' 00:00', '')})" if start else ""
