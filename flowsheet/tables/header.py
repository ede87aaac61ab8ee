"""Which rows are the header, and what they say together about each column."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from flowsheet.tables import words
from flowsheet.tables.grid import Grid
from flowsheet.tables.heading import FACTOR, Heading, parsed, unit_in, without_basis, without_unit
from flowsheet.tables.numbers import is_value
from flowsheet.tables.times import is_date
from flowsheet.tables.words import squash
from units.quantities import is_unit
from units.table_format import TableFormat

SEARCHED_ROWS = 100
_MOST_ABOVE, _MOST_BELOW = 4, 8
_ASM1 = ("S_I", "S_S", "X_I", "X_S", "X_BH", "X_BA", "X_P", "S_O", "S_NO", "S_NH", "S_ND", "X_ND", "S_ALK")
# Alex et al. (2008) and Gernaey et al. (2014). The BSM2 files end in five dummy states.
_LAYOUTS = {
    "bsm1": ("t", "S_S", "X_BH", "X_S", "X_I", "S_NH", "S_I", "S_ND", "X_ND", "Q"),
    "bsm1_simulink": ("t", *_ASM1, "TSS", "Q"),
    "bsm2": ("t", *_ASM1, "TSS", "Q", "T", *[""] * 5),
}


@dataclass(frozen=True)
class Header:
    """The columns of a grid, the rows that describe them (that of the names first), and where the data may begin."""

    headings: list[Heading]
    rows: tuple[int, ...]
    body: int
    recognised: int


class Names:
    """The headers that are known: those of `wanted`, of `columns` and of any lab. Addresses, if nothing is wanted."""

    def __init__(self, wanted: Iterable[str], format: TableFormat):
        self.mapped = {squash(c.name) for columns in format.entries().values() for c in columns if c.name}
        self._wanted = set(map(squash, wanted))

    def __contains__(self, cell: str) -> bool:
        heading = parsed(cell, 0)
        keys = {squash(cell), squash(heading.name)} - {"", "min"}
        if not self._wanted and re.fullmatch(r"[^\W\d][\w-]+(\.\w+)+", heading.name):
            return True
        return bool(keys & self.mapped or keys & self._wanted or keys & words.TIME_PARTS.keys() or heading.quantity)


def find_header(grid: Grid, names: Names, format: TableFormat) -> Header | None:
    """The row of text that holds most of the known names, with the rows around it; or the layout in its place."""
    if format.layout is not None:
        return _laid_out(grid, _LAYOUTS[format.layout] if isinstance(format.layout, str) else format.layout)
    best, top = None, (0, 0)
    for number, row in enumerate(grid.rows[:SEARCHED_ROWS]):
        texts = [cell for cell in row if cell.strip() and (not is_value(cell) or squash(cell) in names.mapped)]
        if 2 * len(texts) > sum(1 for cell in row if cell.strip()):
            roles = {words.role(parsed(text).name) for text in texts}
            known = len({text for text in texts if text in names}) + 2 * (roles >= {"parameter", "value"})
            if any(map(is_value, row)) and best is not None and top[0] > 1 and len(row) == len(grid.rows[best]):
                continue  # a row of data, with much text in it
            if (known, len(texts)) > top:
                best, top = number, (known, len(texts))
    if best is None:
        return None
    rows = [*_above(grid, best, names), best, *_below(grid, best)]
    return Header(_stacked(grid, rows, best, names), (best, *(n for n in rows if n != best)), best + 1, top[0])


def states_units(row: list[str]) -> bool:
    """Whether it is a row of units. An unknown one among them must be refused later, not passed over here."""
    units = [unit for cell in row if (unit := unit_in(without_basis(cell)[0])) and squash(unit) not in ("na", "nd")]
    known = [unit for unit in units if is_unit(unit) and not words.is_plain(unit) and not words.time_part(unit)]
    ratios = [
        unit
        for unit in units
        if re.fullmatch(r"(cu |\d\S* )?\S+ ?/ ?\S+", unit) and not is_date(unit) and not words.time_part(unit)
    ]
    if len(row) > 1 and re.fullmatch(r"(?i)\W*(units?|einheit)\W*", row[0]):
        return not words.role(row[1]) and not words.is_plain(row[1])
    return 2 * len({*known, *ratios} - {"pH"}) >= len(set(units)) > 0


def _laid_out(grid: Grid, layout: tuple[str, ...]) -> Header:
    """The layout names the columns. Any header that the file has still gives their units."""
    headings = [parsed(name, index) for index, name in enumerate(layout)]
    for row in grid.rows[:SEARCHED_ROWS]:
        if any(map(is_value, row)):
            break
        for index, cell in enumerate(row if len(row) == len(layout) else ()):
            stated, heading = _as_unit(cell, index) if states_units(row) else parsed(cell, index), headings[index]
            headings[index] = replace(heading, unit=heading.unit or stated.unit, basis=heading.basis or stated.basis)
    return Header(headings, (), 0, len(layout))


def _above(grid: Grid, best: int, names: Names) -> list[int]:
    """The rows of groups or units over the names. A title, or a label with its value, begins in the first column."""
    columns = [index for index, cell in enumerate(grid.rows[best]) if cell.strip()]
    rows, placed = list[int](), False
    for number in reversed(range(max(best - _MOST_ABOVE, 0), best)):
        row = grid.rows[number]
        filled = [index for index, cell in enumerate(row) if cell.strip()]
        first, points = row[filled[0]], sum(bool(words.place(parsed(row[index]).name)) for index in filled)
        if any(map(is_value, row)) and points < 2:
            break
        if filled[0] <= columns[0] and filled[-1] - filled[0] < len(filled):  # from the left, without a gap
            labelled = first in names or words.is_plain(first) or words.role(first) or states_units(row)
            grouped = points > 1 or len({row[index] for index in filled}) < len(filled)
            if len(filled) < 2 or not (grouped or (labelled and (filled[-1] >= columns[-1] or columns[0] > 0))):
                break
        apart = grid.lines[number + 1] - grid.lines[number] > 1 or any(":" in cell for cell in row)
        if (apart or placed) and not points and not states_units(row):
            break
        rows.insert(0, number)
        placed = placed or points > 0
    return rows


def _below(grid: Grid, best: int) -> list[int]:
    """The rows between the names and the data, but for remarks and for limits and the like."""
    rows, numbered = [], False
    for number, row in enumerate(grid.rows[best + 1 : best + 1 + _MOST_BELOW], best + 1):
        if is_value(row[0]) or any(is_value(cell) and not FACTOR.match(cell) for cell in row):
            if is_value(row[0]) or any(map(is_date, row)):
                break
            numbered = True
        elif states_units(row) or not (numbered or row[0].lstrip().startswith(("#", "//")) or not any(row[1:])):
            rows.append(number)
    return rows


def _as_unit(cell: str, index: int) -> Heading:
    text, basis = without_basis(re.sub(r"(?i)^[#\s]*(units?|einheit):?$|^#", "", cell))
    return Heading(index, "", "", unit_in(text), basis)


def _part(cell: str, index: int, among_units: bool, names: Names) -> Heading:
    """What one cell of a header says: only a unit or a basis, or else a name, perhaps with those."""
    unit = _as_unit(cell, index)
    if among_units:
        named = (cell in names and not (is_unit(cell) and cell != "pH")) or (words.is_plain(cell) and not is_unit(cell))
        return parsed(cell, index) if named else unit
    only_that = not without_unit(unit.unit)[0] if unit.unit else unit.basis or not squash(cell)
    return unit if only_that and cell not in names else parsed(cell, index)


def _stacked(grid: Grid, rows: list[int], best: int, names: Names) -> list[Heading]:
    width = max(len(grid.rows[best]), *(len(grid.rows[number]) for number in rows if number < best), 0)
    cells = {number: [cell.strip() for cell in (grid.rows[number] + [""] * width)[:width]] for number in rows}
    stacks: list[dict[int, Heading]] = [{} for _ in range(width)]
    edges: set[int] = set()  # where a group of a higher row begins
    for number in rows:
        among_units = number != best and states_units(cells[number])
        spans, held, end = grid.spans.get(grid.lines[number]), None, -1
        for index, cell in enumerate(cells[number]):
            others = [cells[n][index] for n in rows if cells[n][index] and (spans or n > number)]
            if cell:
                held = _part(cell, index, among_units, names)
                end = spans.get(index, index) if spans else width if number <= best and _spreads(held) else index
                edges |= {index} if number < best and held.name else set()
            elif not spans and (index in edges or not others):
                end = -1
            if held and (cell or (others and index <= end)):
                own_name = held.text in names and any(other in names for other in others)
                stacks[index] |= {number: held} if cell or not own_name else {}
    return [_joined(index, stack, best, names) for index, stack in enumerate(stacks)]


def _spreads(part: Heading) -> bool:
    """Whether it heads the empty cells to its right too, as a merged cell does once it is saved as text."""
    return bool(part.name) and not part.time_part and not set(words.words(part.name)) <= words.QUALIFIERS - words.LOADS


def _joined(index: int, stack: dict[int, Heading], best: int, names: Names) -> Heading:
    """One heading from the cells above each other: one is the name, and the rest qualify it or tell the group."""
    parts = [stack[number] for number in sorted(stack, key=lambda number: (number != best, -number))]
    if not (named := [part for part in parts if part.name]):
        return Heading(index, "", "", next((part.unit for part in parts if part.unit), None))
    main = next((part for part in named if part.text in names), named[0])
    text, name, group = main.text, main.name, [main.group]
    for part in stack.values():
        if part.name in ("", main.name) or main.time_part or squash(part.name) in ("na", "nd"):
            continue
        if words.role(part.name) in ("unit", "flag") or words.quantity(f"{part.name} {name}") not in (
            None,
            main.quantity,
        ):
            text, name = f"{text} {part.name}", f"{name} {part.name}"
        elif words.is_plain(part.name):
            added = [word for word in words.words(part.name) if word in words.QUALIFIERS]
            text, name = " ".join([text, *added]), " ".join([name, *added])
            group += [part.name] * bool(words.place(part.name))
        else:
            group.append(part.name)
    # The unit of a whole group gives way to that of the column. Brackets that hold no unit give way to both.
    own = [part.unit for part in parts if part.unit and (part is main or not part.name)]
    units = [unit for unit in own if is_unit(unit) or "/" in unit] or own
    units = units or [part.unit for part in parts if part.unit and is_unit(part.unit)]
    unit, also = [*dict.fromkeys(units), None, None][:2]
    basis = next((part.basis for part in parts if part.basis), None)
    composite = any(part.composite for part in parts)
    return Heading(index, text, name, unit, basis, " ".join(dict.fromkeys(filter(None, group))), also, composite)
