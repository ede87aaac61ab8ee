"""Whatever a table's shape, its series: each a heading, with the cells that are its values."""

import os
import re
from collections import Counter
from collections.abc import Container, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from operator import itemgetter

import numpy as np

from flowsheet.tables import grid as grids
from flowsheet.tables import words, workbook
from flowsheet.tables.grid import Grid, Stored
from flowsheet.tables.header import SEARCHED_ROWS, Header, Names, find_header
from flowsheet.tables.heading import Heading, is_load, parsed, unit_in, without_unit
from flowsheet.tables.meaning import time_columns
from flowsheet.tables.notes import some
from flowsheet.tables.numbers import is_below_limit, is_value
from flowsheet.tables.rows import Body, data_rows
from flowsheet.tables.text import read_bytes
from flowsheet.tables.times import is_date, month_of
from flowsheet.tables.words import squash
from processes.errors import InputError
from units.quantities import is_unit
from units.table_format import TableFormat


@dataclass
class Sheet:
    grid: Grid
    body: Body
    time: list[Heading]
    headings: list[Heading]  # without the time, and without the columns that only describe others
    changed: dict[int, list[str]] = field(default_factory=dict)  # columns that took in the unit or sign beside them

    def cells(self, index: int) -> list[str]:
        return self.changed.get(index) or list(map(itemgetter(index), self.body.rows))


@contextmanager
def within(grid: Grid) -> Iterator[None]:
    """Lets errors name the sheet, and the column where the table was turned."""
    try:
        yield
    except InputError as error:
        if not (grid.turned or grid.one_of_several):
            raise
        place = [f"sheet {grid.sheet}"] * grid.one_of_several
        place += [f"column {error.line}"] * bool(grid.turned and error.line)
        where = ", ".join(filter(None, [*place, error.field]))
        raise InputError(error.problem, line=None if grid.turned else error.line, field=where) from None


def open_grids(path: str | os.PathLike[str], names: Names, format: TableFormat) -> list[tuple[Grid, Header]]:
    """The sheets that are meant, upright, and the header of each."""
    data = read_bytes(path, grids.MAX_BYTES)
    chosen = (format.sheet,) if isinstance(format.sheet, str) else format.sheet or ()
    if data.startswith(workbook.SIGNATURES):
        every = workbook.read_sheets(data, chosen)
    elif chosen:
        raise InputError("this is a text file, which has no sheets. Remove the setting.", field="sheet")
    else:
        every = [grids.read_grid(data, path, format.encoding)]
    if not (every := [grid for grid in every if grid.rows]):
        raise InputError("the table is empty. Give it a header and at least one row.")
    headed = [found for grid in every if (found := _upright(grid, names, format))]
    if not headed or (chosen and len(headed) < len(every)):
        raise InputError("no header was found. Add one, or give `layout`: bsm1, bsm1_simulink, bsm2 or the names.")
    if len(every) > 1 and not chosen:
        headed = [(grid, header) for grid, header in headed if header.recognised > 1]
        titles = [grid.sheet or "" for grid, _ in headed]
        if len(titles) != 1 and not (titles and all(map(_is_period, titles))):
            problem = f"the workbook has the sheets {some((grid.sheet for grid in every), 20)}."
            several = f", or several that belong together with `sheet: [{some(titles[:2])}]`" * bool(titles)
            raise InputError(f"{problem} Name one with `sheet`{several}.")
        read = f"Sheet '{titles[0]}' was" if len(titles) == 1 else f"The sheets {some(titles, 12)} were"
        headed[0][0].notes.append(f"{read} read; `sheet` names another.")
    for grid, _ in headed:
        grid.one_of_several = len(headed) > 1
    return headed


def _is_period(title: str) -> bool:
    parts = re.findall(r"[^\W\d_]+|\d+", title)
    return any(month_of(p) or re.fullmatch(r"(19|20)\d\d", p) for p in parts) and all(
        month_of(part) or part.isdigit() for part in parts
    )


def _upright(grid: Grid, names: Names, format: TableFormat) -> tuple[Grid, Header] | None:
    header = find_header(grid, names, format)
    if (header is None or header.recognised < 2) and (turned := _turned(grid, names)):
        grid, header = turned, find_header(turned, names, format)
    return (grid, header) if header else None


def _times_in(row: list[str]) -> list[int]:
    """The columns in which a row holds times, if it holds little else after its labels."""
    timed = any(parsed(cell).time_part for cell in row[:3])
    times = [index for index, cell in enumerate(row) if is_date(cell) or (timed and is_value(cell))]
    return times if times and times[0] and 2 * len(times) >= sum(map(bool, row[times[0] :])) else []


def _turned(grid: Grid, names: Names) -> Grid | None:
    """A table with its times across the top and its names down the side, with rows and columns exchanged."""
    top, times = max(enumerate(map(_times_in, grid.rows[:SEARCHED_ROWS])), key=lambda found: len(found[1]))
    side = min(times, default=0)
    labels = (cell for row in grid.rows[top + 1 : top + SEARCHED_ROWS] for cell in row[:side])
    if not any(cell in names and not parsed(cell).time_part for cell in labels):
        return None
    width = max(map(len, grid.rows[top:]))
    grids.check_size(0, len(grid.rows), width * len(grid.rows))
    rows, remarks, section = [], list(range(top)), ""
    for number, row in enumerate(grid.rows[top:], top):
        row = row + [""] * (width - len(row))
        if number == top:
            row = [cell if index >= side or parsed(cell).time_part else "" for index, cell in enumerate(row)]
        if any(map(str.strip, row[side:])):
            rows.append([section, *row])
        elif words.place(label := "".join(row)) and label not in names:  # a heading over the rows that follow
            section = label
        else:
            remarks.append(number)
    kept = {number: list(row) for number, row in enumerate(zip(*rows, strict=True)) if any(map(str.strip, row))}
    kept = dict(sorted(kept.items(), key=lambda item: item[0] > side and words.role(item[1][0]) != "unit"))
    notes = [*grid.notes, "The times run across the top, so a line in these notes is a column of the file."]
    aside = list(map(grid.remark, remarks))
    return Grid(list(kept.values()), list(kept), grid.separator, grid.sheet, notes, aside=aside, turned=True)


def shaped(grid: Grid, header: Header, names: Names, format: TableFormat, timed: bool | None) -> Sheet:
    """The series of a sheet. If `timed` is None, the table may have a time or not."""
    sample = [row for row in grid.rows[header.body : header.body + SEARCHED_ROWS] if any(map(is_value, row))]
    time = [] if timed is False else time_columns(header.headings, sample, format, bool(timed), grid.notes)
    headings = [_units_named(h, sample) for h in header.headings if all(h.index != other.index for other in time)]
    headings = [heading for heading in headings if heading.text]
    unread = [name for name, columns in format.entries().items() if not columns]
    roles = _roles([h for h in headings if h.text not in unread], grid.rows[header.body :], names)
    body = data_rows(grid, header, time, carry=bool(roles.keys() & {"parameter", "point"}))
    body.remarks.extend(grid.aside)
    sheet = Sheet(grid, body, time, [heading for heading in headings if heading not in roles.values()])
    if "parameter" in roles:
        points = [heading for heading in sheet.headings if _is_point(heading)]
        sheet.headings = [heading for heading in sheet.headings if heading not in points]
        sheet.headings += (
            h for value in (roles["value"], *points) for h in _by_parameter(sheet, roles | {"value": value})
        )
    else:
        _take_in_neighbours(sheet, names)
    if "point" in roles:
        sheet.headings = list(_by_point(sheet, roles["point"]))
    return sheet


def _units_named(heading: Heading, sample: list[list[str]]) -> Heading:
    """A column that holds units is one of units, whatever its header."""
    cells = {row[heading.index] for row in sample[:20] if heading.index < len(row) and row[heading.index].strip()}
    units = [cell for cell in cells if not is_value(cell) and without_unit(cell)[1] and not without_unit(cell)[0]]
    if len(units) <= len(cells) / 2 or words.role(heading.name) == "unit":
        return heading
    return Heading(heading.index, heading.text or "unit", "unit")


def _roles(headings: list[Heading], rows: list[list[str]], names: Names) -> dict[str, Heading]:
    """The column of sample points, and the columns of a table that has a row for each result."""
    roles: dict[str, Heading] = {}
    texts: dict[Heading, Counter[str]] = {}
    measures = [heading for heading in headings if heading.text in names and not heading.time_part]
    for heading in (heading for heading in headings if heading not in measures):
        role, index = words.role(heading.name), heading.index
        if role == "parameter" or not any(is_value(row[index]) for row in rows[:20] if index < len(row)):
            texts[heading] = Counter(row[index] for row in rows if index < len(row) and row[index].strip())
        elif role == "point" and re.match(r"(?i)(?!sampl|monitor)\w+\W", heading.name):  # a set point, a dew point
            continue
        if role and (role not in roles or len(heading.name) < len(roles[role].name)):
            roles[role] = heading
    known = {h: sum(text in names for text, _ in counts.most_common(200)) for h, counts in texts.items()}
    if "parameter" in roles and (points := list(filter(_is_point, headings))):  # a column of values for each point
        roles.setdefault("value", points[0])
    if "value" in roles and any(known.values()):
        roles["parameter"] = max(known, key=known.__getitem__)
    if not roles.keys() >= {"parameter", "value"} or len(measures) > 1:
        roles = {role: heading for role, heading in roles.items() if role == "point"}
    for heading, counts in texts.items():  # the cells tell more than the header: Site may name the works
        if heading is not roles.get("parameter") and _are_points(heading.name, counts):
            roles = {role: other for role, other in roles.items() if other is not heading} | {"point": heading}
            break
    return roles


def _is_point(heading: Heading) -> bool:
    return words.is_plain(heading.name) and bool(words.place(heading.name))


def _are_points(header: str, counts: Counter[str]) -> bool:
    """Whether most of a column's texts name a sample point, and are no remarks such as `pump in repair`."""
    if re.match("(?i)remark|comment|note|bemerk|event|weather|status|quality|experiment|group", header):
        return False
    commonest = dict(counts.most_common(200))
    points = [text for text in commonest if words.place(text) not in ("", "in", "out") or words.is_plain(text)]
    points = [text for text in points if words.place(text)]
    telling = any(words.is_influent(text) or words.is_plain(text) for text in points)
    return telling and 2 * sum(map(commonest.__getitem__, points)) > sum(commonest.values())


def carried(cells: Iterable[str]) -> list[str]:
    """An empty cell is the one above it, as where cells were merged."""
    last = ""
    return [last := cell.strip() or last for cell in cells]


def _rows_of(labels: Sequence[str], ignored: Container[str] = ()) -> dict[str, np.ndarray]:
    """The rows of each label. Labels that differ only in case, punctuation and `ignored` words are one."""
    first: dict[tuple[str, ...], str] = {}
    keys = {label: tuple(word for word in words.words(label) if word not in ignored) for label in dict.fromkeys(labels)}
    spelling = {label: first.setdefault(key, label) for label, key in keys.items()}
    grids.check_size(0, len(first), 0)
    rows: dict[str, list[int]] = {}
    for row, label in enumerate(labels):
        rows.setdefault(spelling[label], []).append(row)
    return {label: np.array(found) for label, found in rows.items()}


def _by_parameter(sheet: Sheet, roles: dict[str, Heading]) -> Iterator[Heading]:
    value, blank = roles["value"], [""] * len(sheet.body.rows)
    told = {role: sheet.cells(heading.index) for role, heading in roles.items()}
    units = told.get("unit", blank)
    bases = [f"as {text.removeprefix('as ')}" if text.strip() else "" for text in told.get("basis", blank)]
    more = (told.get(role, blank) for role in ("fraction", "statistic"))
    labels = [" ".join(parts).strip() for parts in zip(carried(told["parameter"]), *more, bases, strict=True)]
    cells = _signed(told["value"], told.get("flag", blank), told.get("limit", blank))
    sheet.changed[value.index] = cells
    for label, rows in _rows_of(labels).items():
        loads = np.array([is_load(units[row]) for row in rows])
        for part in (rows[~loads], rows[loads]):
            if len(part):
                heading = parsed(label)
                text = (
                    f"{heading.text} load"
                    if part is not rows and loads.any() and is_load(units[part[0]])
                    else heading.text
                )
                heading = replace(heading, index=value.index, text=text, unit=heading.unit or value.unit, rows=part)
                yield _with_units(
                    replace(heading, group=value.name) if _is_point(value) else heading, cells, units, part.tolist()
                )


def _take_in_neighbours(sheet: Sheet, names: Names) -> None:
    """A column of units belongs to the column before it, or to the one that it names. So does one of < signs."""
    everywhere = range(len(sheet.body.rows))
    for heading in list(sheet.headings):
        role = words.role(heading.name)
        if heading.text in names or role not in ("unit", "flag"):
            continue
        told, owner = sheet.cells(heading.index), squash(" ".join(words.words(heading.name)[:-1]))
        if role == "flag" and not any(map(is_below_limit, set(told))):
            continue
        if role == "unit" and not any(is_unit(unit_in(text) or "") or "/" in text for text in set(told)):
            continue  # a unit of the works
        sheet.headings.remove(heading)
        named = [h for h in sheet.headings if squash(h.name) == owner and h.group == heading.group]
        before = [h for h in sheet.headings if h.index < heading.index and not words.role(h.name)]
        for target in named[:1] or before[-1:] or sheet.headings[:1]:
            cells = sheet.changed[target.index] = sheet.cells(target.index)
            if role == "flag":
                cells[:] = _signed(cells, told, [""] * len(cells))
            else:
                sheet.headings[sheet.headings.index(target)] = _with_units(target, cells, told, everywhere)


def _signed(cells: list[str], flags: list[str], limits: list[str]) -> list[str]:
    """The values, with `<` before those that are flagged as below the limit, and the limit where it stands apart."""
    below = {text for text in {*flags, *cells} if is_below_limit(text) or text.strip() == "U"}
    signed = list(cells)
    for row, (cell, flag, limit) in enumerate(zip(cells, flags, limits, strict=True)):
        if cell in below or flag in below:
            number = next(filter(is_value, (cell, limit)), None)
            signed[row] = type(number)(f"<{number.lstrip('< ')}") if number else "<"
    return signed


def _with_units(heading: Heading, cells: list[str], units: list[str], rows: Iterable[int]) -> Heading:
    """The heading with the commonest of the units that its rows state. Any other is written into its cell."""
    spelt = {text: unit_in(text) for text in set(units)}
    stated = {row: unit for row in rows if (unit := spelt[units[row]]) and is_value(cells[row])}
    if not stated:
        return heading
    usual = Counter(stated.values()).most_common(1)[0][0]
    for row, unit in stated.items():
        if unit != usual:
            cells[row] = (Stored if isinstance(cells[row], Stored) else str)(f"{cells[row]} {unit}")
    return replace(heading, unit=usual, also=heading.unit if is_unit(heading.unit or "") else None)


def _by_point(sheet: Sheet, column: Heading) -> Iterator[Heading]:
    labels = carried(sheet.cells(column.index))
    if words.role(column.name) != "point" and 2 * len(set(labels)) > len(labels):  # numbered samples: INF-001
        labels = [re.sub(r"[\W_]*\d[\d\W_]*$", "", label) for label in labels]
    for point, rows in _rows_of(labels, words.FILLERS).items():
        for heading in sheet.headings:
            if len(own := rows if heading.rows is None else np.intersect1d(rows, heading.rows, assume_unique=True)):
                yield replace(heading, group=f"{point} {heading.group}".strip(), rows=own)
