"""Tables as CSV files and Excel workbooks, in which users' text stays text and is never run as a formula."""

import csv
import math
import os
import re
from collections.abc import Mapping
from typing import Any

import pandas as pd

from flowsheet.files import atomic

EXCEL_ROWS, EXCEL_COLUMNS, EXCEL_TEXT = 1_048_576, 16_384, 32_767
MAX_CELLS = 300_000  # of a sheet; more would take many seconds to write
UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def flat(table: pd.DataFrame) -> pd.DataFrame:
    """The table with its index as the first columns, unless that only counts the rows."""
    counts = table.index.names == [None] and table.index.dtype.kind == "i"
    names = ["" if name is None else name for name in table.index.names]
    return table if counts else table.reset_index(names=names, allow_duplicates=True)


def write_csv(table: pd.DataFrame, path: str | os.PathLike[str]) -> None:
    """Text that a spreadsheet would run gets a leading apostrophe.

    Excel needs a byte-order mark to read "°C", but a script would find that in the first header. So it is asked for.
    """
    table, coding = flat(table), "utf-8-sig" if os.environ.get("FLOWSHEET_BOM") == "1" else "utf-8"
    with atomic(os.fspath(path)) as scratch, open(scratch, "w", encoding=coding, errors="replace", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(_field, table.columns))
        if all(kind.kind == "f" for kind in table.dtypes) and table.notna().all(axis=None):  # five times faster
            line = ",".join(["%.10g"] * table.shape[1]) + "\r\n"
            file.writelines(line % tuple(row.tolist()) for row in table.to_numpy())
        else:
            writer.writerows(map(_field, row) for row in table.itertuples(index=False, name=None))


def _field(value: Any) -> Any:
    value = _plain(value)
    if isinstance(value, str) and value != "-" and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"
    return f"{value:.10g}" if isinstance(value, float) else value


def _plain(value: Any) -> str | float | None:
    value = value.item() if hasattr(value, "item") else value
    if value is None or value is pd.NA or (isinstance(value, float) and not math.isfinite(value)):
        return None
    return value if isinstance(value, (int, float)) else UNPRINTABLE.sub("\ufffd", str(value))


def write_workbook(sheets: Mapping[str, pd.DataFrame], path: str | os.PathLike[str]) -> None:
    """A sheet for each table. One that is too large for a workbook is replaced by a line that says so."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font, PatternFill
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    book.properties.creator = "flowsheet"

    def cell(sheet: Any, value: Any, heading: bool = False) -> Any:
        value = _plain(value)
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(sheet, value[:EXCEL_TEXT])
        text.data_type = "s"
        if heading:
            text.font, text.fill = Font(bold=True, color="FFFFFF"), PatternFill("solid", fgColor="1F4E6B")
        return text

    with atomic(os.fspath(path)) as scratch:
        for name, table in sheets.items():
            sheet, table = book.create_sheet(re.sub(r"[][\\/*?:'\x00-\x1f]", " ", name)[:29] or "Sheet"), flat(table)
            rows, columns = table.shape
            if rows >= EXCEL_ROWS or columns > EXCEL_COLUMNS or table.size > MAX_CELLS:
                sheet.append([f"This table has {rows:,} rows and {columns:,} columns: too many. Use the CSV file."])
                continue
            for i, header in enumerate(table.columns):
                texts = [str(header), *(value for value in table.iloc[:100, i] if isinstance(value, str))]
                sheet.column_dimensions[get_column_letter(i + 1)].width = min(max(10, *map(len, texts)) + 3, 100)
            sheet.freeze_panes = "B2"
            sheet.append([cell(sheet, header, heading=True) for header in table.columns])
            for row in table.itertuples(index=False, name=None):
                sheet.append([cell(sheet, value) for value in row])
        book.save(scratch)
