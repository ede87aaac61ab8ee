"""The values of the chosen columns of some sheets, and an account of how each was read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from flowsheet.tables import scales
from flowsheet.tables.heading import Heading
from flowsheet.tables.notes import some
from flowsheet.tables.numbers import Numbers
from flowsheet.tables.shape import Sheet, carried
from flowsheet.tables.times import read_times
from flowsheet.tables.words import squash
from processes.errors import InputError
from units.quantities import convert
from units.table_format import TableFormat


class Reading(NamedTuple):
    """How one column of a file was understood. One that was not used has no meaning."""

    column: str
    meaning: str | None = None
    file_unit: str = ""
    assumed: bool = False  # whether the file does not state that unit
    unit: str = ""  # of `low` and `high`
    low: float | None = None
    high: float | None = None
    gaps: int | None = None


@dataclass
class Values:
    """A value of each column for each row, in the order of the file, with NaN for a gap."""

    t: np.ndarray | None
    start: datetime | None
    columns: dict[str, np.ndarray]
    lines: np.ndarray
    readings: list[Reading]
    notes: list[str]
    rows: np.ndarray  # of the sheet's body
    loads: dict[str, np.ndarray] = field(default_factory=dict)  # per day, yet to be divided by the flow


def read_values(
    sheet: Sheet,
    found: Mapping[str, Heading],
    wanted: Mapping[str, str],
    format: TableFormat,
    used: tuple[int, ...] = (),
) -> Values:
    """The found columns, in the wanted units. `used` are the columns by which the caller tells runs apart."""
    notes, count = sheet.grid.notes, len(sheet.body.rows)
    shared = [heading.rows for heading in found.values() if heading.rows is not None]
    rows = np.unique(np.concatenate(shared)) if len(shared) == len(found) else np.arange(count)
    lines, numbers = np.array(sheet.body.lines), Numbers(sheet.grid, format)
    values = Values(None, None, {}, lines[rows], [], notes, rows)

    def cells(index: int, chosen: np.ndarray) -> list[str]:
        column = sheet.cells(index)
        return column if len(chosen) == count else [column[row] for row in chosen.tolist()]

    def series() -> list[object]:
        """For each row, what tells its series from the others."""
        owner = np.zeros(count, int)
        for own in shared:
            owner[own] = own[0]
        return list(zip(owner[rows].tolist(), *(carried(cells(index, rows)) for index in used), strict=True))

    if sheet.time:
        texts = [cells(heading.index, rows) for heading in sheet.time]
        values.t, values.start = read_times(sheet.time, texts, values.lines.tolist(), numbers, series)
        label = ", ".join(heading.label or f"column {heading.index + 1}" for heading in sheet.time)
        values.readings.append(Reading(label, "t", "date" if values.start else sheet.time[0].unit or "d", unit="d"))
    stated, assumed = scales.stated_in(sheet.body.remarks, sheet.headings), []
    for name, heading in found.items():
        own, scale = (
            rows if heading.rows is None else heading.rows,
            scales.scale_of(name, heading, wanted[name], stated, notes),
        )
        column, texts_here = np.full(count, np.nan), cells(heading.index, own)
        column[own] = numbers.column(texts_here, lines[own], heading.label, scale.unit, scale.target)
        if np.isnan(column).all():
            if name in format.columns and not sheet.grid.one_of_several:
                raise InputError("this column holds no number. Choose another.", field=heading.label)
            notes.append(f"'{heading.label}' holds no number and was not used.")
            values.readings.append(Reading(heading.label))
            continue
        (values.columns if scale.target == wanted[name] else values.loads)[name] = column[rows]
        unitless = scale.assumed and heading.label not in numbers.with_units
        values.readings.append(Reading(heading.label, name, scale.unit, unitless, wanted[name]))
        # The program's own names are in its own units, unless dates show that a laboratory wrote them.
        if squash(heading.name) != squash(name) or (values.start and not {".", "_"} & set(name)):
            assumed += [f"'{heading.label}' in {scale.unit}"] * unitless
            assumed += [f"'{heading.label}' as {scale.element}"] * bool(scale.element)
    if assumed:
        notes.append(f"Assumed, as the file does not say: {', '.join(assumed)}. `columns` can state another unit.")
    keys = {heading.key for heading in found.values()}
    whole = {*used, *(heading.index for heading in found.values() if heading.rows is None)}
    if ignored := [h.label for h in sheet.headings if h.key not in keys and h.index not in whole]:
        notes.append(f"Columns not used: {some(ignored, 12)}.")
        values.readings += map(Reading, ignored)
    notes += numbers.notes()
    if sheet.grid.one_of_several:
        values.notes = [note if "`sheet`" in note else f"Sheet {sheet.grid.sheet}: {note}" for note in notes]
    return values


def joined(parts: list[Values]) -> Values:
    """The rows of several sheets, one after another and on one calendar."""
    if len(parts) == 1:
        return parts[0]
    if len({(part.t is None, part.start is None) for part in parts}) > 1:
        raise InputError("only some of the sheets have dates. Give them all the same kind of time.", field="sheet")
    start = min((part.start for part in parts if part.start), default=None)
    times = [p.t + (days_between(start, p.start) if start and p.start else 0) for p in parts if p.t is not None]

    def stacked(each: list[dict[str, np.ndarray]]) -> dict[str, np.ndarray]:
        gaps = [np.full(len(part.lines), np.nan) for part in parts]
        names = dict.fromkeys(name for columns in each for name in columns)
        return {n: np.concatenate([c.get(n, gap) for c, gap in zip(each, gaps, strict=True)]) for n in names}

    return Values(
        np.round(np.concatenate(times) * 864e5) / 864e5
        if times
        else None,  # to the millisecond, so that equal is equal
        start,
        stacked([part.columns for part in parts]),
        np.concatenate([part.lines for part in parts]),
        list(dict.fromkeys(reading for part in parts for reading in part.readings)),
        [note for part in parts for note in part.notes],
        np.concatenate([part.rows for part in parts]),
        stacked([part.loads for part in parts]),
    )


def days_between(earlier: datetime, later: datetime) -> float:
    return (later - earlier) / timedelta(days=1)


def divide_loads(values: Values, wanted: Mapping[str, str]) -> None:
    """Turns each load into a concentration, by the flow of its own row or time. Without such a flow it is a gap."""
    for name, load in values.loads.items():
        flow = name[: name.rfind(".") + 1] + "Q"
        if flow not in values.columns:
            column = next(reading.column for reading in values.readings if reading.meaning == name)
            remedy = f"Add a column of flows, give concentrations, or leave it unread with `columns: {{{name}: null}}`."
            raise InputError(f"this is a load, and the table has no flow to divide it by. {remedy}", field=column)
        Q = np.array(convert(values.columns[flow], wanted[flow], "m3/d"))
        if values.t is not None:
            at = dict(zip(values.t[Q > 0].tolist(), Q[Q > 0].tolist(), strict=True))
            Q[np.isnan(Q)] = [at.get(t, np.nan) for t in values.t[np.isnan(Q)].tolist()]
        found = load / np.where(Q > 0, Q, np.nan)
        if np.isnan(found).all():
            raise InputError(f"no load of {name} has a flow at the same time. Add the flows, or give concentrations.")
        values.columns[name] = np.fmax(found, values.columns.get(name, np.nan))  # another sheet may have the rest
    if values.loads:
        values.notes.append(f"Loads were divided by the flow: {some(values.loads, 20)}.")


def with_ranges(readings: list[Reading], columns: Mapping[str, np.ndarray]) -> list[Reading]:
    """The readings with the range and the number of gaps of each column."""
    ranges = {
        name: {"low": float(np.nanmin(v)), "high": float(np.nanmax(v)), "gaps": int(np.isnan(v).sum())}
        for name, v in columns.items()
    }
    return [reading._replace(**ranges.get(reading.meaning or "", {})) for reading in readings]  # type: ignore[arg-type]
