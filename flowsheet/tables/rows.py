"""Which rows hold data, and which are titles, remarks and totals."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from flowsheet.tables import words
from flowsheet.tables.grid import Grid
from flowsheet.tables.header import Header, states_units
from flowsheet.tables.heading import Heading, parsed, unit_in
from flowsheet.tables.notes import on_lines, short
from flowsheet.tables.numbers import is_value
from flowsheet.tables.times import is_date
from flowsheet.tables.words import squash
from processes.errors import InputError

LABELS = ("experiment", "group")

_TOTALS = (
    r"(grand |sub)?totals?|sum|summe|mean|average|avg|mittel(wert)?|median|min(imum)?|max(imum)?|count|st\.? ?d\w*"
)
_BEGINS_AS_TOTAL = re.compile(rf"(?i)\W*((monthly|weekly|annual|overall) )?({_TOTALS})\b")
_TOTAL = re.compile(
    rf"{_BEGINS_AS_TOTAL.pattern}(\W+(of|over|for|all|the|period|values?|runs|tests|samples|dev\w*|{_TOTALS}|\d+))*\W*(\(.*\))?"
)
_REMARK = re.compile(r"(?i)\s*(//|#(?!N/?[AV]|\w+(/0)?[!?]|#))")  # #N/A and #REF! are gaps


class Body(NamedTuple):
    rows: list[list[str]]  # all as wide as the header
    lines: list[int]
    remarks: list[str]  # the text of the other rows


def data_rows(grid: Grid, header: Header, time: list[Heading], carry: bool) -> Body:
    """The rows with a time, or without `time` those with a number. With `carry`, a time holds until the next."""
    width = len(header.headings)
    named_width = max((heading.index for heading in header.headings if heading.text), default=0) + 1
    keys = [heading.index for heading in (time if len(time) == 2 else time[:1])]
    key = keys[0] if keys else 0
    # An experiment may be called Max, so under that header only the last rows can be totals.
    labelled = squash(header.headings[0].name) in LABELS
    end = next((n for n in reversed(range(len(grid.rows))) if not _TOTAL.fullmatch(grid.rows[n][0])), 0)
    body, ragged = Body([], [], []), []
    skipped = [number for number in range(header.body) if number not in header.rows]
    for number, row in enumerate(grid.rows[header.body :], header.body):
        line = grid.lines[number]
        ordinary = len(row) == width > 1 and row[0][:1].isdigit() and row[key][:1].isdigit() and row[-1]
        if not ordinary or not body.rows:
            if number in header.rows:
                continue
            if carry and body.rows and key < len(row) and not row[key].strip() and sum(map(bool, row)) > 1:
                row = [body.rows[-1][i] if i == key else cell for i, cell in enumerate(row)]
            if not _is_data(row, keys, labelled and (number <= end or end < header.body)):
                skipped.append(number)
                _check_no_second_table(row, grid, header, line, bool(body.rows))
                continue
            if len(row) != width:
                _check_width(row, grid, header, named_width, line)
                ragged += [line] * (len(row) < named_width)
                row = (row + [""] * width)[:width]
        body.rows.append(row)
        body.lines.append(line)
    if not body.rows:
        under = f" with a time under '{short(time[0].text)}'" if time else ""
        raise InputError(f"there is no row of data{under}. Check the file, and `columns`.")
    if skipped:
        where = on_lines(grid.lines[number] for number in skipped)
        grid.notes.append(f"Skipped as title, remark, total or without a {'time' if time else 'number'}: {where}.")
    if ragged:
        grid.notes.append(f"The last cells of short rows were read as missing ({on_lines(ragged)}).")
    body.remarks.extend(grid.remark(number) for number in {*skipped[:100], *skipped[-100:]})
    return body


def _is_data(row: Sequence[str], keys: list[int], labelled: bool) -> bool:
    if _REMARK.match(row[0]) and (0 in keys or not re.match(r"#\d+$", row[0])):  # #12 may name a sample
        return False
    times = [row[index] for index in keys if index < len(row)]
    if any(map(is_date, times)) and not _BEGINS_AS_TOTAL.match(times[0]):
        return True
    if _TOTAL.fullmatch(row[0]) and not labelled:
        return False
    others = [cell for index, cell in enumerate(row) if index not in keys and cell.strip()]
    if not keys:
        return any(map(is_value, others))
    if time := next(filter(is_value, times), None):
        return bool(others) or not re.search("[a-z]{3}", time)  # a footer such as `96 rows` stands alone
    # A time with a slip in it is an error to report, not a remark.
    slip = times and re.search(r"\d", times[0]) and times[0][0] != "#" and not _BEGINS_AS_TOTAL.match(times[0])
    return bool(slip) and any(map(is_value, others))


def _check_width(row: list[str], grid: Grid, header: Header, named_width: int, line: int) -> None:
    width = len(header.headings)
    longer = any(cell.strip() for cell in row[width:]) and not row[width].lstrip().startswith("#")
    # Without a header, or without separators, nothing shows which cell of a short row is the absent one.
    if longer or (len(row) < named_width and (not header.rows or grid.separator in (" ", "  "))):
        raise InputError(
            f"the row has {len(row)} cells, but the {'header' if header.rows else 'layout'} has {width}. "
            "Look for a missing cell, or for a decimal comma in a file that commas separate.",
            line=line,
        )


def _check_no_second_table(row: list[str], grid: Grid, header: Header, line: int, begun: bool) -> None:
    """Exports that were pasted together repeat their header, and must change neither it nor the sample point."""
    texts = [squash(cell) for cell in row if cell.strip()]
    known = grid.rows[: max(header.rows, default=-1) + 1]
    if not begun or any(texts == [squash(cell) for cell in earlier if cell.strip()] for earlier in known):
        return
    names = {squash(heading.name) for heading in header.headings} & {squash(parsed(cell).name) for cell in row}
    units = (unit_in(cell) not in (None, heading.unit) for cell, heading in zip(row, header.headings, strict=False))
    if header.rows and len(names - {""}) > 1:
        problem = "a second table with another header starts here"
    elif len(row) > 1 and not any(map(is_value, row)) and states_units(row) and any(units):
        problem = "other units start here"
    elif len(texts) == 1 and words.is_plain(text := "".join(row)) and words.place(text):
        problem = f"the samples of '{short(text)}' start here"
    else:
        return
    raise InputError(f"{problem}. Give that part a file or a sheet of its own.", line=line)
