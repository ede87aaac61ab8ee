"""Cells to numbers: decimal commas, digit groups, units, detection limits and marks for a missing value."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from flowsheet.tables.grid import Grid, Stored
from flowsheet.tables.notes import short, some
from processes.errors import InputError
from units.quantities import convert, is_unit
from units.table_format import TableFormat

_CELL = re.compile(r"(<=?|>=?|[≤≥])? ?([+-]?) ?([.,]?\d(?:[\d.,]|[ '’](?=\d{3}))*)(?:[eEdD]([+-]?\d+))? ?(.*)")
# A number whose decimal mark is the key. Groups are of three digits, or of two in India.
_SPELLING = {
    mark: re.compile(rf"(?:\d*|[1-9]\d{{0,2}}(?:[{group} '’]\d{{2,3}})*[{group} '’]\d{{3}})(?:[{mark}]\d*)?")
    for mark, group in (".,", ",.")
}
_VALUE = re.compile(
    r"""[\s"'=<>≤≥+−–-]*[.,]?\d|(?:[^\W\d]{1,9}[ ,.-]+){1,2}\d+\w{0,2}[ ,./-]+\w+[ ,./:-]+\d|\w{3,9} \d+,? \d{4}"""
)
_BELOW_LIMIT = {"half": 0.5, "zero": 0.0, "limit": 1.0, "missing": np.nan}
_UNDETECTED = (
    r"n[./]?d\.?|n\.n\.?|b\.?[dq]\.?l\.?|bld|bloq|not? ?-?detect\w*|non-? ?detect\w*|undetect\w*|below [a-z ]+|lod|loq"
)
_BELOW = re.compile(rf"(?i)[<≤]\D*|{_UNDETECTED}")
_BELOW_THIS = re.compile(rf"(?i)(?:{_UNDETECTED}) ?[(<] ?<? ?([\d.,]+)\)?|([\d.,]+) U")  # ND (0.05), 0.05 U
_SENTINELS = (-999.0, -9999.0, -99999.0, -999.9, -999.99, -9999.9)


def is_value(cell: str) -> bool:
    """Whether the cell begins like a number or a date, and so is no name, unit or remark."""
    return bool(_VALUE.match(cell)) and not (cell.lstrip().startswith("1/") and is_unit(cell))


def is_below_limit(cell: str) -> bool:
    """Whether the cell says that nothing was detected, and not what the limit is."""
    return bool(_BELOW.fullmatch(cell.strip()))


def _clean(cell: str) -> str:
    text = " ".join(unicodedata.normalize("NFKC", cell[:200]).split())
    return re.sub("[−–]", "-", re.sub("[\u200b\u200e\u200f]", "", text)).lstrip("=").strip("\"'")


class Numbers:
    """Reads the columns of one table with one decimal mark, and keeps count of the liberties that it takes."""

    def __init__(self, grid: Grid, format: TableFormat):
        self.grid, self.format = grid, format
        self.marks: Counter[str] = Counter()
        self.limits: Counter[str] = Counter()
        self.undetected: Counter[str] = Counter()  # with no limit known
        self.with_units: set[str] = set()  # the headers of columns whose cells state a unit
        self.grouped: list[str] = []
        self._missing = {_clean(str(mark)).casefold() for mark in format.missing}
        self._codes = [*_SENTINELS, *(float(m) for m in self._missing if re.fullmatch(r"-?\d+\.?\d*", m))]
        self._shown: set[str] | None = None

    def column(
        self,
        cells: Sequence[str],
        lines: Sequence[int] | np.ndarray,
        header: str,
        unit: str | None,
        wanted: str,
        time: bool = False,
    ) -> np.ndarray:
        """The values in the wanted unit, with NaN for a gap."""
        values = self._plain(cells)
        own_units: dict[str, list[int]] = {}
        undetected: list[int] = []
        of_matter = bool(re.match("(k?g|mg|mol).*/", wanted))  # beside a flow or a pH, ND means no data
        if values is None:
            values = np.full(len(cells), np.nan)
            for row, cell in enumerate(cells):
                if of_matter and is_below_limit(cell) and _clean(cell).casefold() not in self._missing:
                    undetected.append(row)
                    continue
                try:
                    values[row], own = self._cell(cell, header)
                except ValueError as error:
                    raise InputError(str(error), line=int(lines[row]), field=short(header)) from None
                if own:
                    own_units.setdefault(own, []).append(row)
                    self.with_units.add(header)
        if not time and (coded := np.isin(values, self._codes)).any():
            self.marks.update(f"{value:g}" for value in values[coded])
            values[coded] = np.nan
        line = None
        try:
            with np.errstate(over="ignore"):
                result = np.array(convert(values, unit or wanted, wanted))
                for own, rows in own_units.items():
                    line = int(lines[rows[0]])
                    result[rows] = convert(values[rows], own, wanted)
        except ValueError as error:
            advice = "Correct the cell." if line else "`columns: {NAME: {name: HEADER, unit: UNIT}}` states the unit."
            raise InputError(f"{str(error).rstrip('.')}. {advice}", line=line, field=short(header)) from None
        if np.isinf(result).any():
            line = int(lines[int(np.isinf(result).argmax())])
            raise InputError("the value is too large. Correct it.", line=line, field=short(header))
        if undetected:  # as the lowest value that the column gives with its limit, or else as zero
            limited = [result[row] for row, cell in enumerate(cells) if re.match(r" *[<≤]\D*\d", cell)]
            result[undetected] = min(limited, default=0 * _BELOW_LIMIT[self.format.below_limit])
            (self.limits if limited or self.format.below_limit == "missing" else self.undetected)[header] += len(
                undetected
            )
        return result

    def notes(self) -> list[str]:
        notes = []
        if self.marks:
            notes.append(f"Read as missing: {_counted(self.marks, quote=True)}.")
        if self.limits:
            rule = {"half": "half the limit", "limit": "the limit"}.get(
                self.format.below_limit, self.format.below_limit
            )
            notes.append(
                f"Values with < were read as {rule} (see `below_limit`), values with > as the limit: "
                f"{_counted(self.limits)}."
            )
        if self.undetected:
            notes.append(
                f"Not detected, and read as zero since no limit is given: {_counted(self.undetected)}. "
                "If a mark means that nothing was measured, list it under `missing`."
            )
        return notes + self.grouped

    def _plain(self, cells: Sequence[str]) -> np.ndarray | None:
        """The fast way, for a column of nothing but gaps and numbers without groups."""
        text = "\n".join(cells)
        if "_" in text or "n" in text.lower() or ("." in text and ("," in text or self._decimal() != ".")):
            return None
        if "," in text and not self._missing.isdisjoint(map(str.strip, cells)):
            return None
        if "," in text and (self.format.decimal or re.search(r",\d{3}", text)) and self._decimal() != ",":
            return None
        try:
            values = np.array([cell.replace(",", ".") or "nan" for cell in cells], dtype=float)
        except ValueError:
            return None
        return None if np.isinf(values).any() else values

    def _cell(self, cell: str, header: str) -> tuple[float, str]:
        if isinstance(cell, Stored) and (stored := _CELL.fullmatch(cell)):
            return self._bounded(float(f"{stored[2]}{stored[3]}e{stored[4] or 0}"), stored[1], header), stored[5]
        text = _clean(cell)
        if limit := _BELOW_THIS.fullmatch(text):
            text = f"<{limit[1] or limit[2]}"
        if not re.search(r"\d", text) or text.startswith("#") or text.casefold() in self._missing:
            self.marks.update([text] if text else [])
            return np.nan, ""
        match = _CELL.fullmatch(text)
        if (
            not match
            or not (readings := _readings(match[3]))
            or (match[5] and not is_unit(match[5]))
            or match[5] == "-"
        ):
            raise ValueError(
                f"'{short(text)}' is not a number. Correct it, or list it under `missing` to make it a gap."
            )
        bound, sign, _, exponent, unit = match.groups()
        if self.format.decimal and self.format.decimal not in readings:
            raise ValueError(f"'{short(text)}' does not fit `decimal: '{self.format.decimal}'`. Correct one of them.")
        if len(set(readings.values())) == 1:
            digits = next(iter(readings.values()))
        elif mark := self._decimal():
            digits = readings[mark]
            if mark not in text and not self.format.decimal:
                self.grouped = [f"'{text}' was read as {digits}, as the decimal mark is '{mark}' (see `decimal`)."]
        else:
            raise ValueError(
                f"'{short(text)}' could be {' or '.join(readings.values())}. "
                "Name the decimal mark with `decimal: '.'` or `decimal: ','`."
            )
        return self._bounded(float(f"{sign}{digits}e{exponent or 0}"), bound, header), unit

    def _bounded(self, value: float, bound: str | None, header: str) -> float:
        if bound:
            self.limits[header] += 1
            value *= _BELOW_LIMIT[self.format.below_limit] if bound[0] in "<≤" else 1.0
        return value

    def _decimal(self) -> str | None:
        """The mark that is set, or else the one that the numbers which can be read in only one way agree on."""
        if self.format.decimal:
            return self.format.decimal
        if self._shown is None:
            rows, by_commas = self.grid.rows, self.grid.separator == ","
            commas = any("," in "".join(row) for row in rows)
            self._shown = _marks_shown((cell for row in rows for cell in row), commas)
            if not self._shown and by_commas and (not commas or any("." in "".join(row) for row in rows[1:])):
                self._shown = {"."}
        return next(iter(self._shown)) if len(self._shown) == 1 else None


def _readings(digits: str) -> dict[str, str]:
    """For each decimal mark with which the digits are a number, that number as Python writes it."""
    return {
        mark: re.sub(rf"[^\d{mark}]", "", digits).replace(",", ".")
        for mark, spelling in _SPELLING.items()
        if spelling.fullmatch(digits)
    }


def _marks_shown(cells: Iterable[str], commas: bool) -> set[str]:
    shown: set[str] = set()
    for cell in cells:
        sought = ("." in cell and "." not in shown) or ("," in cell and "," not in shown)
        if sought and not isinstance(cell, Stored) and (match := _CELL.fullmatch(_clean(cell))):
            if len(readings := _readings(match[3])) == 1 and (not match[5] or is_unit(match[5])):
                shown.update(readings)
            if len(shown) > commas:
                break
    return shown


def _counted(counts: Counter[str], quote: bool = False) -> str:
    return some(f"{repr(text[:30]) if quote else text[:40]} ({count})" for text, count in counts.most_common())
