"""Measurements as a table gives them: which address each column stands for, and its values."""

import os
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pydantic import Field

from flowsheet.api.plant import Plant
from flowsheet.description.plant import description_of
from flowsheet.studies.cases import Question, numbers
from flowsheet.tables import reading, words
from flowsheet.tables.header import Names
from flowsheet.tables.heading import Heading, parsed
from flowsheet.tables.meaning import mapped, with_units_given
from flowsheet.tables.notes import some
from flowsheet.tables.rows import LABELS
from flowsheet.tables.series import in_order
from flowsheet.tables.shape import Sheet, open_grids, shaped, within
from flowsheet.tables.values import divide_loads, joined, read_values
from flowsheet.tables.words import squash
from processes.errors import InputError
from processes.kinetics import MEASURES
from processes.maths import Floats
from units.quantities import convert
from units.table_format import TableFormat

OWN = {"t": "d", "weight": "-"}


class Format(TableFormat):
    """How to read a table of measurements."""

    composite: bool | tuple[str, ...] | None = Field(
        default=None,
        description="Whether all measurements, or the listed addresses, are means over the day that begins at their "
        "time. By default those are whose header says `composite`.",
    )


class Rows(NamedTuple):
    table: pd.DataFrame  # a column for each address and label, and perhaps `t`
    start: datetime | None  # the instant t = 0, if the rows have dates
    composites: set[str]  # the addresses whose header says so
    notes: list[str]


class Addresses:
    """What a header means to the plants of the experiments."""

    def __init__(self, plants: list[Plant]):
        self.plants, self.units = plants, dict[str, str]()
        self.settings = {address for plant in plants for address in numbers(plant)}

    def unit(self, name: str, timed: bool) -> str:
        errors = []
        for plant in self.plants:
            try:
                return OWN.get(name) or self.units.setdefault(
                    name, Question(plant, (), 1.0 if timed else None).unit(name)
                )
            except InputError as error:
                errors.append(error.problem)
        raise InputError(errors[0], field="data")

    def of(self, heading: Heading, timed: bool, point: str | None = None) -> str | None:
        """The address that a header spells, or describes by a place and a measure. Remarks have none."""
        name, spelt = heading.name, bool(re.fullmatch(r"\S*[^\W\d]\S*\.[^\W\d].*", heading.name))
        if squash(name) == "weight":
            return "weight"
        # Beside a dated influent, a record of temperatures is no list of conditions.
        bare = not heading.point and (heading.quantity == "T" or (name == "T" and not heading.time_part))
        if name == "temperature" or (bare and not description_of(self.plants[0]).start):
            return "temperature"
        for address in (*[name] * ("." in name), *self._likely(heading, spelt, point)):
            try:
                self.unit(address, timed)
            except InputError:
                continue
            return address
        return name if spelt else None  # which is then refused, with the nearest address

    def _likely(self, heading: Heading, spelt: bool, point: str | None) -> Iterator[str]:
        yield from (address for address in self.settings if squash(address) == squash(heading.name) != "temperature")
        said = [*words.words(heading.group or ("" if heading.point else point or "")), *words.words(heading.name)]
        for plant in map(description_of, self.plants):
            layout = plant.layout
            # What a works sheet says of the influent is no result to fit to.
            places = {squash(p): p for p in (*layout.links, *plant.units) if spelt or p not in layout.sources}
            places = dict.fromkeys(words.EFFLUENT if layout.effluent else (), layout.effluent or "") | places
            measures = [*MEASURES, "Q", "T", *(c.name for unit in plant.units.values() for c in unit.model.components)]
            spans = [(i, j) for i in range(len(said)) for j in range(len(said), i, -1)]
            for i, j in (span for span in spans if "".join(said[span[0] : span[1]]) in places):
                place, rest = places["".join(said[i:j])], [*said[:i], *said[j:]]
                rest = [w for w in rest if w not in words.FILLERS and w not in words.EFFLUENT]
                if not words.place(text := " ".join(rest)):  # `Primary effluent` is not the effluent
                    exact = [measure for measure in measures if squash(measure) == squash(text) != "ss"]
                    oxygen = [m for m in measures if m in ("S_O", "S_O2") and squash(text) in ("do", "dissolvedoxygen")]
                    for measure in filter(None, (*exact, *oxygen, words.quantity(text, heading.is_load))):
                        yield f"{place}.{measure}"


def from_frame(data: Any, addresses: Addresses) -> Rows:
    try:
        frame = pd.DataFrame(data)
    except (ValueError, TypeError) as error:
        raise InputError(f"this is no table ({error}). Give a DataFrame or a file.", field="data") from None
    if isinstance(frame.index, pd.DatetimeIndex):
        frame = frame.rename_axis("t")
    frame = frame.reset_index(drop=not any(frame.index.names))
    headings = [parsed(str(header)) for header in frame]
    times = [h for h in headings if h.time_part in ("time", "date", "day") and h.name != "T"]
    table, start = {}, None
    for heading, (_, cells) in zip(headings, frame.items(), strict=True):
        label, given = squash(heading.name), heading.unit
        name = "t" if heading in times else label if label in LABELS else addresses.of(heading, bool(times))
        if (name := name or heading.name) in table:
            raise InputError("two columns have this name. Put repeated measurements in rows of their own.", field=name)
        if name in LABELS:
            table[name] = cells.map(str, na_action="ignore")
            continue
        unit = addresses.unit(name, bool(times))
        try:
            if cells.dtype.kind == "M":
                cells = pd.to_datetime(cells, utc=True).dt.tz_localize(None)
                start, cells = cells.min().to_pydatetime(), cells - cells.min()
            if cells.dtype.kind == "m":
                cells, given = cells / pd.Timedelta(days=1), None
            given = f"{given or 'g/m3'} as {heading.basis}" if heading.basis else given
            values: Floats = convert(pd.to_numeric(cells).to_numpy(float, na_value=np.nan), given or unit, unit)
        except (ValueError, TypeError) as error:
            raise InputError(f"{error}. Give numbers in {unit}.", field=name) from None
        if np.isinf(values).any():
            raise InputError("this column holds an infinite value. Remove it.", field=name)
        table[name] = values
    return Rows(pd.DataFrame(table), start, set(), [])


def from_file(file: str | os.PathLike[str], addresses: Addresses, format: TableFormat) -> Rows:
    parts, labels, wanted, composites = [], [], dict[str, str](), set()
    with reading(file):
        names = Names((), format)
        for grid, header in open_grids(file, names, format):
            with within(grid):
                sheet = shaped(grid, header, names, format, None)
                found = _columns(sheet, addresses, format)
                wanted |= {address: addresses.unit(address, bool(sheet.time)) for address in found}
                composites |= {address for address, heading in found.items() if heading.composite}
                texts = {squash(h.name): h.index for h in sheet.headings if squash(h.name) in LABELS}
                conditions = [h.index for a, h in found.items() if a in addresses.settings and h.rows is None]
                parts.append(read_values(sheet, found, wanted, format, (*texts.values(), *conditions)))
                cells = {name: _labels(sheet.cells(i)) for name, i in texts.items()}
                labels.append(pd.DataFrame(cells, range(len(sheet.body.rows))).ffill().iloc[parts[-1].rows])
        values = joined(parts)
        divide_loads(values, wanted)
        t, columns, lines, named = values.t, values.columns, values.lines, pd.concat(labels, ignore_index=True)
        if t is not None and format.duplicates and named.columns.empty and not wanted.keys() & addresses.settings:
            t, columns, lines = in_order(t, columns, lines, format, values.notes)  # by default each repeat counts
    table = pd.DataFrame(columns | ({} if t is None else {"t": t})).join(named).set_axis(lines)
    return Rows(table, values.start, composites, values.notes)


def _labels(cells: list[str]) -> list[str | None]:
    """Each name as it is first spelt, whatever its letter case further down. Single letters may differ only in that."""
    first: dict[str, str] = {}
    texts = [unicodedata.normalize("NFC", cell.strip()) for cell in cells]
    keys = [unicodedata.normalize("NFKC", text).casefold().rstrip(".") if text[1:] else text for text in texts]
    return [first.setdefault(key, text) or None for key, text in zip(keys, texts, strict=True)]


def _columns(sheet: Sheet, addresses: Addresses, format: TableFormat) -> dict[str, Heading]:
    timed, notes, given = bool(sheet.time), sheet.grid.notes, format.entries()
    found = mapped(sheet.headings, format, timed)
    taken, offers = {heading.key for heading in found.values()}, dict[str, list[Heading]]()
    for heading in sheet.headings:
        if heading.key not in taken and given.get(heading.name) != []:
            address = addresses.of(heading, timed, format.point)
            if address and address not in found and given.get(address) != []:
                offers.setdefault(address, []).append(heading)
    for address, headings in offers.items():
        headings = [h for h in headings if h.name == address] or [h for h in headings if not h.is_load] or headings
        first = found[address] = headings[0]
        if len({(heading.index, heading.text) for heading in headings}) > 1:
            problem = f"{some(repr(heading.label) for heading in headings)} could each be {address}."
            raise InputError(f"{problem} Put repeated measurements in rows of their own, or choose with `columns`.")
        if len(headings) > 1:  # its own name tells the place, whatever the column of sample points says
            rows = np.sort(np.concatenate([heading.rows for heading in headings if heading.rows is not None]))
            found[address] = replace(first, group="", rows=rows)
            sheet.headings = [found[address] if h is first else h for h in sheet.headings if h not in headings[1:]]
    if not found:
        raise InputError(
            "no header is an address. Head each column like effluent.PO4 [g/m3], or say where all the samples were "
            "taken, with `point: effluent`."
        )
    if guessed := [f"'{found[a].label}' as {a}" for a in offers if squash(found[a].name) != squash(a)]:
        notes.append(f"Read: {', '.join(guessed)}.")
    return with_units_given(found, sheet.headings, format, timed, notes)
