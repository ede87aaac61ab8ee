"""The cells of a workbook's sheets, as text."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from flowsheet.tables import grid as grids
from flowsheet.tables.grid import Grid, Stored, check_size
from processes.errors import InputError, did_you_mean

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

Merged = tuple[int, int, int, int]  # the first and last row, from 1, and the first and last column, from 0
Content = tuple[str, Iterable[list[str]], list[Merged]]  # of a sheet, after its name


def read_sheets(data: bytes, chosen: Sequence[str]) -> list[Grid]:
    """The chosen sheets, or else all that are visible."""
    try:
        members = zipfile.ZipFile(io.BytesIO(data)).infolist() if data.startswith(b"PK") else []
        if sum(member.file_size for member in members) > grids.MAX_BYTES:
            limit = f"{grids.MAX_BYTES / 1e6:g} MB"
            raise InputError(f"the workbook unpacks to more than the limit of {limit}. Save it as CSV.")
        modern = any(member.filename.endswith("workbook.xml") for member in members)
        found: list[Grid] = []
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
            for content in (_xlsx if modern else _other)(data, chosen):
                found.append(_grid(*content, sum(len(row) for grid in found for row in grid.rows)))
        return found
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # the libraries let through whatever a damaged file provokes, even a panic of Rust
        problem = "this workbook is damaged or protected by a password, or it is no workbook."
        raise InputError(f"{problem} Save it as plain XLSX or CSV.") from error


def _titles(chosen: Sequence[str], visible: dict[str, bool]) -> list[str]:
    known = {title.strip().lower(): title for title in visible}
    for name in chosen:
        if name.strip().lower() not in known:
            raise InputError(f"there is no sheet '{name}'. {did_you_mean(name, visible)}", field="sheet")
    return list(dict.fromkeys(known[name.strip().lower()] for name in chosen)) or [t for t in visible if visible[t]]


def _xlsx(data: bytes, chosen: Sequence[str]) -> Iterator[Content]:
    """By openpyxl, which reads row by row and knows which cells show a percentage."""
    from openpyxl.reader.excel import ExcelReader
    from openpyxl.utils import range_boundaries

    reader = ExcelReader(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    reader.read()
    parts = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
    for title in _titles(chosen, {sheet.title: sheet.sheet_state == "visible" for sheet in reader.wb.worksheets}):
        sheet = reader.wb[title]
        sheet.reset_dimensions()  # some exporters state a wrong size
        ranges = re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', reader.archive.read(parts[title]))
        boxes = (range_boundaries(text.decode()) for text in ranges)
        yield title, map(_row, sheet.iter_rows()), [(top, low, left - 1, right - 1) for left, top, right, low in boxes]


def _row(cells: Sequence[Any]) -> list[str]:
    filled = {index: cell for index, cell in enumerate(cells) if cell.value is not None}  # others are only coloured
    row = [""] * (max(filled, default=-1) + 1)
    for index, cell in filled.items():
        share = type(cell.value) in (int, float) and re.search("[0#] ?%", cell.number_format or "")
        row[index] = Stored(f"{100 * cell.value:.15g}%") if share else _text(cell.value)
    return row


def _other(data: bytes, chosen: Sequence[str]) -> Iterator[Content]:
    """XLS, XLSB and ODS."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for title in _titles(chosen, {s.name: s.visible == SheetVisibleEnum.Visible for s in book.sheets_metadata}):
        sheet = book.get_sheet_by_name(title)
        rows, columns = sheet.end or (0, 0)
        check_size(rows, columns, rows * columns)
        merged = [(top + 1, low + 1, left, right) for (top, left), (low, right) in sheet.merged_cell_ranges or ()]
        yield title, (list(map(_text, row)) for row in sheet.to_python(skip_empty_area=False)), merged


def _text(value: Any) -> str:
    if isinstance(value, datetime.datetime):  # stored as a fraction of a day, so a little off the second
        return (value + datetime.timedelta(milliseconds=5)).isoformat(" ", "milliseconds")[:-1]
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return Stored(repr(value).removesuffix(".0")) if type(value) in (int, float) else str(value)


def _grid(title: str, rows: Iterable[list[str]], merged: list[Merged], cells: int) -> Grid:
    by_line = {}
    for line, row in enumerate(rows, 1):
        while row and not row[-1].strip():
            row.pop()
        cells += len(row)
        check_size(line, 0, cells)
        if row:
            by_line[line] = row
    width = max(map(len, by_line.values()), default=0)
    check_size(0, width, width * len(by_line))
    for row in by_line.values():
        row += [""] * (width - len(row))
    grid = Grid(list(by_line.values()), list(by_line), sheet=title)
    for top, low, left, right in merged:  # a merged cell counts in each of its rows; across, only in a header
        if top in by_line and left < width:
            for line in filter(by_line.__contains__, range(top, min(low, grid.lines[-1]) + 1)):
                by_line[line][left] = by_line[top][left]
                if right > left:
                    grid.spans.setdefault(line, {})[left] = right
    return grid
