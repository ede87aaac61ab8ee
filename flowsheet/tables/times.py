"""Cells to days: numbers, clock times and dates in the usual spellings."""

import re
from collections.abc import Callable, Sequence
from datetime import date, datetime, timedelta
from itertools import pairwise

import numpy as np

from flowsheet.tables.heading import Heading
from flowsheet.tables.notes import on_lines, short
from flowsheet.tables.numbers import Numbers
from flowsheet.tables.words import squash
from processes.errors import InputError
from units.quantities import is_unit

_DAY = 86400.0
# In English, German, French, Spanish and Dutch.
_MONTHS = (
    "january januar janvier enero januari",
    "february februar fevrier febrero februari",
    "march marz maerz mars marzo maart mrz mrt",
    "april avril abril",
    "may mai mayo mei",
    "june juni juin junio",
    "july juli juillet julio",
    "august aout agosto augustus",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember decembre diciembre",
)
_ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "BST": 1, "CET": 1, "MEZ": 1, "CEST": 2, "MESZ": 2}
_ZONES |= {"EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7}
_CLOCK = re.compile(
    r"(?:^|(?<=[ T_]))(?P<h>\d{1,5})(?:[:h](?P<m>[0-5]\d)(?::(?P<s>[0-5]\d(?:[.,]\d+)?))?|(?= ?[ap]\.?m))"
    rf" ?(?:(?P<half>[ap])\.? ?m\.?|Uhr|h)? ?(?P<zone>{'|'.join(_ZONES)})?"
    r" ?(?:(?P<sign>[+-])(?P<zh>\d\d?)(?::?(?P<zm>\d\d))?)?$",
    re.I,
)
_COMPACT = re.compile(r"((?:19|20)\d\d)([01]\d)([0-3]\d)(?:[T _]?([0-2]\d)([0-5]\d)([0-5]\d)?(Z)?)?")
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_ISO = re.compile(r"(?:(?:19|20)\d\d-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?)?\n)*+")
_DATE = re.compile(
    r"\W*(?:[^\W\d]{1,9}[ ,.-]+)?(?:\d{1,4}([-/.]) ?\d\d?\1 ?\d{1,4}(?![\d.,])"
    r"|(?:19|20)\d\d[-/]\d\d?$|\d\d?/(?:19|20)\d\d$)"
)
_USUAL = re.compile(r"(\d+[-/.]\d+[-/.]\d+) ([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?")  # the fast way
_PERIOD = re.compile(r"(.*\d) ?(?:-|–|to|bis) ?(\d\d?(?::\d\d){0,2})(?: ?h| Uhr)?")


def month_of(word: str) -> int:
    """The number of the month that a word names, perhaps cut short; or else 0."""
    key = squash(word)
    found = (n for n, names in enumerate(_MONTHS, 1) if any(name.startswith(key) for name in names.split()))
    return next(found, 0) if len(key) > 2 else 0


def is_date(cell: str) -> bool:
    """Whether the cell begins with a date, or is a month of some year."""
    if _DATE.match(cell):
        return True
    named = re.match(r"\W*(?:[^\W\d]{3,9},? )??(?:\d{1,4}\w{0,2}[ ./-]+)?([^\W\d]{3,10})[ ./-]+'?\d\d?", cell)
    return bool(named and month_of(named[1]))


def read_times(
    headings: list[Heading],
    columns: list[list[str]],
    lines: Sequence[int],
    numbers: Numbers,
    series: Callable[[], list[object]],
) -> tuple[np.ndarray, datetime | None]:
    """Each row's time in days and, for dates, the instant from which they count. `series` tells whose each row is."""
    heading, notes = headings[0], numbers.grid.notes
    if len(columns) == 1 and (quick := _from_iso(columns[0])):
        return quick
    if heading.time_part == "date" and all(re.fullmatch(r"(19|20)\d\d\.?(0\d|1[0-2])", c) for c in columns[0]):
        columns = [[f"{cell[:4]}-{cell[-2:]}" for cell in columns[0]], *columns[1:]]  # months
    if len(columns) == 1 and _are_numbers(columns[0], heading):
        return _from_numbers(heading, columns[0], lines, numbers, notes)
    if [heading.time_part for heading in headings] == ["year", "month"]:
        columns = [*columns, ["1"] * len(lines)]
    texts = _joined([_beginnings(_cleaned(column), notes) for column in columns], lines, notes)
    parts = [_split(text, line) for text, line in zip(texts, lines, strict=True)]
    days, seconds = [part[0] for part in parts], np.array([part[1] for part in parts])
    zoned = [part[2] for part in parts]
    if any(zoned) and not all(zoned):
        raise InputError("only some times state their zone. Give it for all or none.", line=lines[zoned.index(False)])
    if any(
        part[2] and not re.search(r"(?i)(Z|UTC|GMT|\+00:?00)$", text) for part, text in zip(parts, texts, strict=True)
    ):
        notes.append("The times state their zone, and were converted to UTC.")
    if not any(days):
        return _from_clock(seconds, series(), notes), None
    if len(columns) == 2 and all(re.fullmatch(r"\d{1,4}", day) for day in days):  # a day's number, and the clock
        return np.array(days, dtype=float) + seconds / _DAY, None
    hint = "".join(dict.fromkeys(re.findall("[dmy]", (heading.unit or "").lower().replace("j", "y").replace("t", "d"))))
    order = "ymd" if len(columns) > 2 else numbers.format.date_order or (hint if hint in _ORDERS else None)
    seconds += _DAY * _ordinals(_whole_dates(days, notes), lines, order, notes)
    first = seconds.min()
    return (seconds - first) / _DAY, datetime.min + timedelta(seconds=first - _DAY)


def _from_iso(cells: list[str]) -> tuple[np.ndarray, datetime] | None:
    """The fast way, for a column of nothing but dates as ISO 8601 has them."""
    if not _ISO.fullmatch("\n".join(cells) + "\n"):
        return None
    try:
        instants = np.array(cells, dtype="datetime64[us]")
    except ValueError:
        return None
    return (instants - instants.min()) / np.timedelta64(1, "s") / _DAY, instants.min().item()


def _cleaned(cells: list[str]) -> list[str]:
    return [" ".join(cell[:100].split()).strip("'\"") for cell in cells]


def _beginnings(texts: list[str], notes: list[str]) -> list[str]:
    """The beginning of each period, if the cells are such as 02:00-04:00. A zone looks alike, but does not move on."""
    first = next(filter(None, texts), "")
    if len(halves := re.split(" (?:-|to|bis) | ?– ?", first)) == 2 and all(map(is_date, halves)):
        begins = [re.split(" (?:-|to|bis) | ?– ?", text)[0] for text in texts]
    elif (match := _PERIOD.fullmatch(first)) and (":" in match[1] or re.fullmatch(r"\d\d?", match[1])):
        periods = [_PERIOD.fullmatch(text) for text in texts]
        ends = {period[2] for period in periods if period}
        follows = len(texts) > 1 and periods[1] and periods[1][1].endswith(match[2])
        if is_date(first) and len(ends) < 3 and not follows and not re.search("–|to|bis|- ", first[8:]):
            return texts
        begins = [p[1] + ":00" * p[1].isdigit() if p else text for p, text in zip(periods, texts, strict=True)]
    else:
        return texts
    notes.append(f"Periods such as {short(first)} were read at their beginning.")
    return begins


def _with_colons(clocks: list[str]) -> list[str]:
    """Times of day that are written as numbers: 0830 or 830, whole hours, or the fractions of a spreadsheet."""
    given = list(filter(None, clocks))
    if all(re.fullmatch(r"\d{1,4}", text) for text in given) and any(len(text) > 2 for text in given):
        return [text and f"{int(text) // 100}:{int(text) % 100:02}" for text in clocks]
    if all(re.fullmatch(r"0([.,]\d+)?", text) for text in given) and any(len(text) not in (1, 4) for text in given):
        return [text and str(timedelta(seconds=round(_DAY * float(text.replace(",", "."))))) for text in clocks]
    return [re.sub(r"^1899-12-3[01] ", "", re.sub(r"^(\d\d?)$", r"\1:00", text)) for text in clocks]


def _whole_dates(days: list[str], notes: list[str]) -> list[str]:
    """Months, as their first days, and the day numbers of a spreadsheet, as dates."""
    distinct = list(dict.fromkeys(days))
    if all(re.fullmatch(r"[3-7]\d{4}", day) for day in distinct):
        return [str(date(1899, 12, 30) + timedelta(int(day))) for day in days]
    months = {}
    for day in distinct:
        parts = sorted(re.findall(r"[^\W_]+", day), key=lambda part: len(part) * part.isdigit())
        if len(parts) != 2 or len(parts[1]) not in ((4,) if parts[0].isdigit() else (2, 4)):
            return days
        months[day] = (parts[1], int(parts[0]) if parts[0].isdigit() else month_of(parts[0]))
    following = list(pairwise(months.values()))
    if any(len(a[0]) == 2 and a[1] == b[1] for a, b in following):  # Jan-13, Jan-14: days without their year
        return days
    notes.append(f"Months such as {short(distinct[0])} were read at their first day.")
    return [f"1 {_MONTHS[months[day][1] - 1][:3]} {months[day][0]}" if 0 < months[day][1] < 13 else day for day in days]


def _joined(cleaned: list[list[str]], lines: Sequence[int], notes: list[str]) -> list[str]:
    """One text for each row, from a date and a clock column or from year, month, day and so on."""
    if len(cleaned) == 1:
        return _with_colons(cleaned[0]) if len(cleaned[0][0]) == 4 else cleaned[0]
    if len(cleaned) > 2:
        texts = []
        for cells in zip(*cleaned, strict=True):
            year, month, day, *clock = (re.sub(r"[.,]0*$", "", cell) for cell in cells)
            if clock and ":" not in clock[0]:
                clock = [cell.zfill(2) for cell in (*clock, "0")[:3]]
            texts.append(f"{year}-{month}-{day} {':'.join(clock)}".strip())
        return texts
    dates, clocks = cleaned
    if carried := [row for row in range(1, len(dates)) if not dates[row]]:
        notes.append(f"An empty date was read as the date above it ({on_lines(lines[row] for row in carried)}).")
        for row in carried:
            dates[row] = dates[row - 1]
    if bare := [line for line, clock in zip(lines, clocks, strict=True) if not clock]:
        notes.append(f"An empty time of day was read as midnight ({on_lines(bare)}).")
    # A workbook stores a date with a time of midnight, and sometimes a time with a date of 1899.
    dates = [re.sub(r" 0?0:00(:00(\.0+)?)?$", "", text) for text in dates]
    return [f"{day} {clock}".strip() for day, clock in zip(dates, _with_colons(clocks), strict=True)]


def _are_numbers(cells: list[str], heading: Heading) -> bool:
    if not is_unit(heading.unit or ""):
        if all(_COMPACT.fullmatch(cell.strip("'\" ")) for cell in cells):
            return False
        if all(re.fullmatch(r"[0-2]\d[0-5]\d", cell) for cell in cells) and min(cells)[0] == "0":  # 0800
            return False
    sample = cells[:50]
    dated = sum(
        bool(re.search(r"(?i):|\d ?[ap]\.?m|\d[/-]\d|\dh\d|\d\. ?\d\d?\.|[^\W\d]{3}\W+\d", text)) for text in sample
    )
    return 2 * dated < len(sample)


def _from_numbers(
    heading: Heading, cells: Sequence[str], lines: Sequence[int], numbers: Numbers, notes: list[str]
) -> tuple[np.ndarray, datetime | None]:
    unit = heading.unit or {"hour": "h", "minute": "min", "second": "s"}.get(heading.time_part or "")
    t = numbers.column(cells, lines, heading.text, unit, "d", time=True)
    if np.isnan(t).any():
        raise InputError("the time is missing. Correct the row.", line=lines[int(np.isnan(t).argmax())])
    if unit or any(cell.rstrip()[-1:].isalpha() for cell in cells[:1]):
        return t, None
    other = "`columns: {t: {unit: h}}` states another unit"
    for low, high, step, epoch, what in (
        (3e4, 8e4, 1.0, datetime(1899, 12, 30), "spreadsheet dates"),
        (6e8, 4e9, _DAY, datetime(1970, 1, 1), "Unix times in seconds"),
        (6e11, 4e12, 1e3 * _DAY, datetime(1970, 1, 1), "Unix times in milliseconds"),
    ):
        if low < t.min() and t.max() < high:
            notes.append(f"The numbers in '{short(heading.text)}' were read as {what}; {other}.")
            return (t - t.min()) / step, epoch + timedelta(seconds=round(t.min() / step * _DAY))
    if squash(heading.name) != "t" and heading.time_part != "day":
        notes.append(f"'{short(heading.text)}' states no unit and was read in days; {other}.")
    return t, None


def _from_clock(seconds: np.ndarray, series: list[object], notes: list[str]) -> np.ndarray:
    rows_of: dict[object, list[int]] = {}
    for row, owner in enumerate(series):
        rows_of.setdefault(owner, []).append(row)
    days = np.zeros(len(seconds))
    for rows in rows_of.values():
        steps = np.diff(seconds[rows])
        if (steps[steps >= -_DAY / 2] >= 0).all() and seconds.max() <= _DAY:
            days[rows[1:]] = np.cumsum(steps < 0)
    if days.any():
        notes.append("The times have no date: a new day was begun wherever the clock passes midnight.")
    return seconds / _DAY + days


def _split(text: str, line: int) -> tuple[str, float, bool]:
    """The date as text, the seconds since its midnight, and whether a zone made those UTC."""
    if usual := _USUAL.fullmatch(text):
        return usual[1], 3600.0 * int(usual[2]) + 60 * int(usual[3]) + int(usual[4] or 0), False
    if compact := _COMPACT.fullmatch(text):
        text = "{}-{}-{} {}:{}:{}".format(*compact.groups("00")) + (compact[7] or "")
    text = re.sub(r"( \d\d?)\.(\d\d)(?:\.(\d\d))?$", lambda m: f"{m[1]}:{m[2]}:{m[3] or '00'}", text)  # 1.2.2024 8.15
    text = re.sub(r"^(\d+[-/.]\d+[-/.]\d+ [0-2]\d)([0-5]\d)$", r"\1:\2", text)
    if not (clock := _CLOCK.search(text)):
        return text, 0.0, False
    day, hour = text[: clock.start()].rstrip("T_ ,-@").removesuffix(" at"), int(clock["h"])
    seconds = 60 * int(clock["m"] or 0) + float((clock["s"] or "0").replace(",", "."))
    if (clock["half"] and hour > 12) or (day and 3600 * hour + seconds > _DAY):
        raise InputError(f"'{short(text)}' is not a time of day. Correct it.", line=line)
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"].lower() == "p")
    offset = _ZONES.get((clock["zone"] or "").upper(), 0) * 3600
    if clock["sign"]:
        offset = int(clock["sign"] + "1") * (3600 * int(clock["zh"]) + 60 * int(clock["zm"] or 0))
    return day, 3600 * hour + seconds - offset, bool(clock["zone"] or clock["sign"])


def _ordinals(days: list[str], lines: Sequence[int], order: str | None, notes: list[str]) -> np.ndarray:
    """The number of each date, in the one order of day, month and year that suits them all."""
    distinct = list(dict.fromkeys(days))
    readings = {option: {day: _date(day, option) for day in distinct} for option in ([order] if order else _ORDERS)}
    valid = [option for option, dates in readings.items() if all(dates.values())]
    if not valid:
        best = max(readings, key=lambda option: sum(map(bool, readings[option].values())))
        bad = next(day for day, found in readings[best].items() if not found)
        how = f" with the {_ORDERS[best]} (see `date_order`)" if any(_date(bad, option) for option in _ORDERS) else ""
        raise InputError(
            f"'{short(bad)}' is not a date{how}. Write it like 2024-01-31 08:15.", line=lines[days.index(bad)]
        )
    if unclear := next((day for day in distinct if len({readings[option][day] for option in valid}) > 1), None):
        if valid[0] != "dmy" or not re.search(r"\d\. ?\d+\.", unclear):
            choices = " or ".join(f"{date.fromordinal(readings[o][unclear])} (`date_order: {o}`)" for o in valid)
            raise InputError(f"'{short(unclear)}' could be {choices}. Set one.", line=lines[days.index(unclear)])
        notes.append(f"Dates with points, such as {short(unclear)}, were read day first (see `date_order`).")
    return np.array([readings[valid[0]][day] for day in days], dtype=float)


def _date(text: str, order: str) -> int:
    """The date's ordinal, or 0 if it is none. A month's name, or a leading year of four digits, overrules the order."""
    fields = re.findall(r"\d+", text)
    named = list(filter(None, map(month_of, re.findall(r"[^\W\d_]{3,}", text))))
    if len(fields) == 2 and named:
        order = "ydm" if len(fields[0]) == 4 else "dym"
        fields.append(str(named[-1]))
    elif len(fields) != 3 or ":" in text:
        return 0
    elif len(fields[0]) == 4:
        order = "ymd"
    year, month, day = (fields[order.index(letter)] for letter in "ymd")
    if len(year) not in (2, 4) or len(day) > 2 or len(month) > 2:
        return 0
    century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000  # as POSIX reads %y
    try:
        return date(century + int(year), int(month), int(day)).toordinal() if 1800 < century + int(year) < 2200 else 0
    except ValueError:
        return 0
