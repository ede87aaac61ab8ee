"""One reader for every table, as people save them. It says what it assumed, or else it asks.

Its stages: cells (`text`, `grid`, `workbook`); shape (`header`, `rows`, `shape`); the meaning of the columns (`words`,
`heading`, `meaning`); units and basis (`scales`); `times`; and values (`numbers`, `values`, `series`).
"""

import gc
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Self

import numpy as np

from flowsheet.tables.grid import MAX_BYTES
from flowsheet.tables.header import Names
from flowsheet.tables.meaning import assign, mapped
from flowsheet.tables.notes import some
from flowsheet.tables.series import fill_gaps, in_order
from flowsheet.tables.shape import Sheet, open_grids, shaped, within
from flowsheet.tables.values import Reading, Values, days_between, divide_loads, joined, read_values, with_ranges
from processes.errors import InputError
from units.quantities import convert
from units.table_format import TableFormat

__all__ = ["MAX_BYTES", "Reading", "Table", "TableFormat", "read_header", "read_table"]

_NO_SETTINGS = TableFormat.model_construct()


@dataclass(frozen=True, eq=False)
class Table:
    """The wanted columns that a file has, in the wanted units."""

    t: np.ndarray | None
    """Days, strictly rising. Dates count from `start`. None for a table without time."""
    columns: dict[str, np.ndarray]
    lines: np.ndarray
    """The line of the file, or the row of the sheet, that each row came from."""
    notes: list[str]
    """What was skipped, filled, ignored or assumed. Empty for a clean file."""
    start: datetime | None = None
    """The instant t = 0 if the file has dates, by default its earliest row: in UTC if they state a zone."""
    gaps: dict[str, np.ndarray] = field(default_factory=dict)
    """For each column, the rows in which the file has no value."""
    readings: list[Reading] = field(default_factory=list)
    """Each column of the file as it was understood: its meaning, unit, range and gaps."""
    file: str = ""

    def counted_from(self, start: datetime | None) -> Self:
        """The same with its dates counted from another instant."""
        if self.t is None or self.start is None or start is None:
            return self
        t = self.t + days_between(start, self.start)
        return replace(self, t=t, start=start, readings=with_ranges(self.readings, {"t": t}))


def read_table(
    path: str | os.PathLike[str],
    wanted: Mapping[str, str],
    format: TableFormat = _NO_SETTINGS,
    *,
    timed: bool = True,
    fill: bool = True,
) -> Table:
    """Read those quantities of `wanted` (name: unit) that the file has; it must have at least one.

    Gaps in a timed table are interpolated unless `fill` is false. Those that remain are NaN.
    """
    with reading(path):
        names, parts = Names(wanted, format), []
        for grid, header in open_grids(path, names, format):
            with within(grid):
                parts.append(_values(shaped(grid, header, names, format, timed), wanted, format))
        values = joined(parts)
        divide_loads(values, wanted)
        t, lines, notes = values.t, values.lines, values.notes
        if not (columns := {name: values.columns[name] for name in wanted if name in values.columns}):
            raise InputError(f"there is no number under {some(r.column for r in values.readings)}. Check the file.")
        if format.layout == "bsm1" and "S_ALK" in wanted and "S_ALK" not in format.columns:
            columns["S_ALK"] = convert(np.full(len(lines), 7.0), "mol/m3", wanted["S_ALK"])  # Alex et al. (2008)
        if t is not None:
            t, columns, lines = in_order(t, columns, lines, format, notes)
        gaps = {name: np.isnan(column) for name, column in columns.items()}
        readings = with_ranges(values.readings, columns | ({} if t is None else {"t": t}))
        if fill and t is not None:
            fill_gaps(t, columns, notes)
        return Table(t, columns, lines, notes, values.start, gaps, readings, os.fspath(path))


def read_series(path: str | os.PathLike[str], wanted: Mapping[str, str], format: TableFormat) -> Table:
    """A table over time. The sheet of a single sample needs no date: it holds from day 0 on."""
    try:
        return read_table(path, wanted, format)
    except InputError as error:
        with suppress(InputError):
            if "is known as a time" in error.problem:
                table = read_table(path, wanted, format, timed=False)
                sample = {name: values[~table.gaps[name]] for name, values in table.columns.items()}
                if all(len(values) == 1 for values in sample.values()):
                    readings = [reading._replace(gaps=reading.gaps and 0) for reading in table.readings]
                    return Table(np.zeros(1), sample, table.lines[:1], table.notes, None, {}, readings, table.file)
        raise


def _values(sheet: Sheet, wanted: Mapping[str, str], format: TableFormat) -> Values:
    if not (found := assign(sheet.headings, wanted, format, bool(sheet.time), sheet.grid.notes)):
        headers = some((heading.label for heading in (*sheet.time, *sheet.headings)), 12)
        raise InputError(
            f"none of the headers ({headers}) is one of {some(wanted, 30)}. "
            "Map them with `columns`, or give a `layout` if there is no header."
        )
    return read_values(sheet, found, wanted, format)


def read_header(path: str | os.PathLike[str], format: TableFormat = _NO_SETTINGS, *, timed: bool = True) -> list[str]:
    """The names of a table's columns, without units and without the time, and as `columns` renames them."""
    with reading(path):
        names = Names((), format)
        grid, header = open_grids(path, names, format)[0]
        headings = shaped(grid, header, names, format, timed).headings if header.body < len(grid.rows) else None
        headings = headings or [h for h in header.headings if h.text and not (timed and h.time_part)]
        found, unread = mapped(headings, format, timed), [name for name, given in format.entries().items() if not given]
        renamed = ([name for name, other in found.items() if other.key == h.key] or [h.name] for h in headings)
        return [name for group in renamed for name in group if name not in unread]


@contextmanager
def reading(path: str | os.PathLike[str]) -> Iterator[None]:
    """Lets errors name the file. The garbage collector pauses, or it would search a million rows again and again."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    except InputError as error:
        raise InputError(error.problem, file=path, line=error.line, field=error.field) from None
    finally:
        if collecting:
            gc.enable()
