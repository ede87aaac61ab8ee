"""One reader for every table: CSV, TSV and XLSX as people save them. It says what it assumed, or else it asks."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from flowsheet.tables.grid import Grid, read_grids
from flowsheet.tables.header import Header, assign, entries, find_header
from flowsheet.tables.notes import short, some
from flowsheet.tables.numbers import Numbers
from flowsheet.tables.rows import data_rows, fill_gaps, in_order
from flowsheet.tables.times import read_times
from processes.errors import InputError
from units.quantities import convert
from units.table_format import TableFormat

__all__ = ["Table", "TableFormat", "read_header", "read_table"]

_NO_SETTINGS = TableFormat.model_construct()


@dataclass(frozen=True, eq=False)
class Table:
    """The wanted columns that a file has, in the wanted units."""

    t: np.ndarray | None
    """Days, strictly rising. Dates count from the earliest row. None for a table without time."""
    columns: dict[str, np.ndarray]
    lines: np.ndarray
    """The line of the file, or the row of the sheet, that each row came from."""
    notes: list[str]
    """What was skipped, filled, ignored or assumed. Empty for a clean file."""
    start: datetime | None = None
    """The instant t = 0 if the file has dates: in UTC if they state a zone."""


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
    with naming(path):
        grid, header = open_table(path, wanted, format)
        notes = grid.notes
        time, found = assign(header.headings, wanted, format, timed, notes)
        if not found:
            raise InputError(
                f"none of the headers ({some((h.text for h in header.headings), 12)}) is one of {some(wanted, 30)}. "
                "Map them with `columns`, or give a `layout` if there is no header."
            )
        rows, lines = data_rows(grid, header, time, list(found.values()))
        numbers = Numbers(grid, lines, format)
        cells = list(zip(*rows, strict=True))
        columns = {}
        for name, heading in found.items():
            values = numbers.column(cells[heading.index], heading.text, heading.unit, wanted[name])
            if not np.isnan(values).all():
                columns[name] = values
            elif name in format.columns:
                raise InputError("this column holds no number. Choose another.", field=short(heading.text))
            else:
                notes.append(f"'{short(heading.text)}' holds no number and was not used.")
        if not columns:
            raise InputError(f"there is no number under {some(h.text for h in found.values())}. Check the file.")
        if format.layout == "bsm1" and "S_ALK" in wanted and "S_ALK" not in format.columns:
            columns["S_ALK"] = convert(np.full(len(rows), 7.0), "mol/m3", wanted["S_ALK"])  # Alex et al. (2008)
        if not timed:
            return Table(None, columns, np.array(lines), notes + numbers.notes())
        t, start = read_times(time, [cells[heading.index] for heading in time], numbers, notes)
        notes += numbers.notes()
        t, columns, kept = in_order(t, columns, np.array(lines), format, notes)
        if fill:
            fill_gaps(t, columns, notes)
        return Table(t, columns, kept, notes, start)


def read_header(path: str | os.PathLike[str], format: TableFormat = _NO_SETTINGS, *, timed: bool = True) -> list[str]:
    """The names of a table's columns, without units and without the time, and as `columns` renames them."""
    with naming(path):
        _, header = open_table(path, {}, format)
        given = entries(format)
        mapped = {name: "" for name, columns in given.items() if columns and columns[0].name}
        renaming = format.model_copy(update={"columns": {name: format.columns[name] for name in mapped}})
        time, found = assign(header.headings, mapped, renaming, timed, [])
        names = {h.index: [h.name] for h in header.headings if h.text and given.get(h.name) != []}
        for heading in (*time, *found.values()):
            names[heading.index] = [name for name, other in found.items() if other.index == heading.index]
        return [name for group in names.values() for name in group]


@contextmanager
def naming(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(error.problem, file=path, line=error.line, field=error.field) from None


def open_table(path: str | os.PathLike[str], wanted: Mapping[str, str], format: TableFormat) -> tuple[Grid, Header]:
    grids = [grid for grid in read_grids(path, format) if grid.rows]
    if not grids:
        raise InputError("the table is empty. Give it a header and at least one row.")
    headed = [(grid, header) for grid in grids if (header := find_header(grid, wanted, format))]
    if not headed:
        raise InputError("no header was found. Add one, or give `layout`: bsm1, bsm1_simulink, bsm2 or the names.")
    if len(grids) > 1:
        headed = [(grid, header) for grid, header in headed if header.recognised > 1]
        if len(headed) != 1:
            raise InputError(
                f"the workbook has the sheets {some((g.sheet for g in grids), 20)}. Name one with `sheet`."
            )
        headed[0][0].notes.append(f"Sheet '{headed[0][0].sheet}' was read; `sheet` names another.")
    return headed[0]
