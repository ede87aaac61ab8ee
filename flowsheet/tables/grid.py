"""The cells of a text file, split at the separator that it uses."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from flowsheet.tables.notes import on_lines
from flowsheet.tables.text import decode
from processes.errors import InputError

MAX_BYTES = 100_000_000
MAX_ROWS = 1_100_000  # two years of minutes
MAX_COLUMNS = 5000
MAX_CELLS = 10_000_000

# Commas and blanks also occur inside cells, so they must explain clearly more lines than a rival does.
_SEPARATORS = {"\t": 1.3, ";": 1.3, "|": 1.3, ",": 1.0, "  ": 0.7, " ": 0.6}


class Stored(str):
    """A number that a workbook holds as a number, so that its point is a decimal point whatever the text cells use."""


@dataclass
class Grid:
    """The rows that are not empty, and the line of the file on which each starts."""

    rows: list[list[str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    separator: str | None = None
    sheet: str | None = None
    notes: list[str] = field(default_factory=list)
    spans: dict[int, dict[int, int]] = field(default_factory=dict)  # by line, the first and last column of merged cells
    aside: list[str] = field(default_factory=list)  # remarks that were taken out of the rows
    turned: bool = False  # whether its lines are the file's columns
    one_of_several: bool = False  # of sheets that are read together

    def remark(self, number: int) -> str:
        """A row as the sentence that it may have been."""
        return (", " if self.separator in (",", ";") else " ").join(filter(str.strip, self.rows[number][:50]))


def read_grid(data: bytes, path: object, encoding: str | None) -> Grid:
    text, assumed = decode(data, path, encoding)
    grid = _split(text)
    if assumed:
        grid.notes.append(f"The file is not UTF-8 and was read as {assumed}; `encoding` names another code page.")
    return grid


def _split(text: str) -> Grid:
    check_size(text.count("\n"), 0, 0)
    lines = text.split("\n")
    if declared := re.fullmatch(r'"?sep=([^"])"?[,;\t ]*', lines[0], re.I):  # Excel's own hint
        separator, lines[0] = declared[1], ""
    elif text.startswith("SWMM"):  # an interface file, whose fields one blank or several may part
        separator = " "
    else:
        sample = [line[:50_000] for line in lines[:500] if line.strip() and not line.startswith("#")][:150]
        separator = max(_SEPARATORS, key=lambda mark: _SEPARATORS[mark] * _agreement(sample, mark))
        if not _agreement(sample, separator):
            separator = ","
    cells = text.count(separator) if separator.strip(" ") else sum(1 for _ in re.finditer(" +", text))
    check_size(0, 0, cells)
    grid = Grid(separator=separator)
    try:
        records = list(_records(lines, separator))
    except csv.Error:  # a stray quotation mark must not swallow the lines after it
        records = [(number, _cells(line, separator)) for number, line in enumerate(lines, 1)]
    for number, row in records:
        if any(map(str.strip, row)):
            grid.rows.append(row)
            grid.lines.append(number)
    check_size(0, max(map(len, grid.rows), default=0), 0)
    if '"' in text and (long := [n for n, row in records[1:] if any("\n" in cell for cell in row)]):
        grid.notes.append(f"A quoted cell runs over several lines, which were read as one row ({on_lines(long)}).")
    return grid


def _records(lines: list[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    if not separator.strip(" "):
        yield from ((number, _cells(line, separator)) for number, line in enumerate(lines, 1))
        return
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True, strict=True)
    start = 1
    for row in reader:
        yield start, row
        start = reader.line_num + 1


def _cells(line: str, separator: str) -> list[str]:
    if not separator.strip(" "):  # aligned with blanks; a unit in brackets stays with its name
        blanks = r"\s{2,}" if len(separator) > 1 else r"(?<=\S)\s+(?![\s\[(])"
        line = re.sub(r"^\s*([#%])\s+", r"\1", line)
        brackets_only = line.lstrip().startswith(("[", "("))
        return [cell.strip('"') for cell in (line.split() if brackets_only else re.split(blanks, line.strip()))]
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        raise InputError("a cell is far too long for a table. Save the data as CSV, TSV or XLSX.") from None


def _agreement(sample: list[str], separator: str) -> int:
    """The largest number of lines that the separator splits into equally many cells."""
    widths = Counter(len(_cells(line, separator)) for line in sample)
    return max((count for width, count in widths.items() if width > 1), default=0)


def check_size(rows: int, columns: int, cells: int) -> None:
    for count, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (cells, MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(f"the table has more than the limit of {limit} {what}. Export only what is needed.")
