"""A Gujer matrix in a table, turned into the entries of a model file."""

import csv
import io
import re
import unicodedata
import zipfile
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path as File
from typing import Any, NamedTuple

from pydantic import BaseModel

from flowsheet.description.document import Document
from flowsheet.description.gujer import OPEN, model_named
from flowsheet.description.schema import Parts
from flowsheet.description.spelling import meant
from flowsheet.description.yamlfile import Path
from flowsheet.tables.text import decode, read_bytes
from processes import MODELS
from processes.errors import InputError
from processes.model import CONSERVED, Model
from units.quantities import parse

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
MAX_BYTES = 2_000_000
BASES = ("asm1", "asm2d", "asm3", "adm1")  # of which one is taken for a table that names none
CONTENTS = (*CONSERVED, "TSS", "BOD5")

_SIGNS = str.maketrans({"−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*", "μ": "mu", "η": "eta", "[": "(", "]": ")"})
_COMPONENT = re.compile(r"[SX](_\w+|[A-Z,0-9]+)")
_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")


class Row(NamedTuple):
    line: int
    cells: list[str]


class _Base(BaseModel, defer_build=True):
    extends: str | Parts | None = None


def merged(document: Document, file: File) -> Document:
    """The document with the table in place of its name. What the model's own entries say holds over the table."""
    stated = {key: value for key, value in document.data["model"].items() if key != "matrix"}
    named = document.validate(_Base, stated, ("model",)).extends
    try:
        base = model_named(named) if named else None
    except InputError as error:
        raise document.error(("model", "extends"), error.problem) from None
    try:
        header, rows, parameters = _parts(file)
        table = _Table(base := base or _likeliest([_bare(cell) for cell in header.cells]), header, rows, parameters)
    except InputError as error:
        raise InputError(error.problem, file=file, line=error.line, field=error.field) from None
    model = {"name": file.stem} | stated
    for key, entries in table.entries.items():
        model[key] = entries | stated[key] if isinstance(stated.get(key), dict) else stated.get(key) or entries
    places = {("model", *path): (str(file), line) for path, line in table.lines.items()}
    document = replace(document.replaced(("model",), model), origins={**places, **document.origins})
    if named:
        return document
    absent = [c.name for c in base.components if c.role == "organism" and c.name not in table.mentioned]
    without = [name for name in (*base.process_names, *absent) if name not in model["components"]]
    document = document.replaced(("model",), model | {"extends": base.name, "without": without})
    remark = (
        f"{file.name} holds the only processes. Components and parameters that it does not define are {base.name}'s."
    )
    return document.remarked(("model",), remark)


def _bare(cell: str) -> str:
    """A name without its unit."""
    return re.sub(r"\s*[\[(].*", "", cell, flags=re.DOTALL)


def _count(cells: Collection[str]) -> int:
    return sum(bool(_COMPONENT.fullmatch(_bare(cell))) for cell in cells)


def _cells(file: File) -> Iterator[tuple[int, list[str]]]:
    """Formulas hold commas, so a tab or a semicolon separates the cells wherever there is one."""
    data = read_bytes(file, MAX_BYTES)
    try:
        if data.startswith(b"PK"):
            yield from _sheets(io.BytesIO(data))
        else:
            text = decode(data, file)[0]
            mark = next((mark for mark in "\t;" if text.count(mark) > text.strip().count("\n")), ",")
            yield from enumerate(csv.reader(text.split("\n"), delimiter=mark), 1)
    except InputError:
        raise
    except (csv.Error, zipfile.BadZipFile, LookupError, ValueError, OSError, SyntaxError):
        raise InputError("this is not a table, or it is damaged. Save it again as CSV or XLSX.") from None


def _sheets(book: io.BytesIO) -> Iterator[tuple[int, list[str]]]:
    from openpyxl import load_workbook

    if sum(member.file_size for member in zipfile.ZipFile(book).infolist()) > 10 * MAX_BYTES:
        raise InputError("this workbook is too large for a matrix. Keep only the sheets of the model.")
    for sheet in load_workbook(book, read_only=True, data_only=True):
        sheet.reset_dimensions()  # formatted empty cells do not count
        for line, row in enumerate(sheet.iter_rows(values_only=True), 1):
            if any(cell is not None for cell in row):
                yield line, ["" if cell is None else str(cell) for cell in row]


def _parts(file: File) -> tuple[Row, list[Row], list[Row]]:
    """The row of the components, the rows below it, and those below a heading `parameter`, on any sheet."""
    typed = (Row(line, [unicodedata.normalize("NFKC", cell).strip() for cell in cells]) for line, cells in _cells(file))
    rows = [row for row in typed if any(row.cells) and not row.cells[0].startswith("#")]
    end = next((i for i, row in enumerate(rows) if row.cells[0].lower() in ("parameter", "parameters")), len(rows))
    rows, parameters = rows[:end], rows[end + 1 :]
    across = max((_count(row.cells) for row in rows), default=0)
    if _count([row.cells[0] for row in rows]) > across:  # the components run down, and the processes across
        rows = [Row(rows[0].line, list(cells)) for cells in zip_longest(*(row.cells for row in rows), fillvalue="")]
        across = max(_count(row.cells) for row in rows)
    if not across:
        raise InputError("no row names the components. Head the columns with names such as S_S and X_BH.")
    start = next(i for i, row in enumerate(rows) if _count(row.cells) == across)
    return rows[start], rows[start + 1 :], parameters


def _species(model: Model) -> list[str]:
    return [species.name for species in (*model.components, *model.gases)]


def _likeliest(heads: list[str]) -> Model:
    models = [MODELS[name] for name in BASES]
    return max(models, key=lambda model: sum(meant(head, _species(model)) in _species(model) for head in heads))


class _Table:
    def __init__(self, base: Model, header: Row, rows: list[Row], parameters: list[Row]):
        self.base, heads = base, [_bare(cell) for cell in header.cells]
        self.entries: dict[str, dict[str, Any]] = {"components": {}, "parameters": {}, "processes": {}}
        self.lines: dict[Path, int] = {}
        gases = {f"S_{gas.name}": gas.name for gas in base.gases if f"S_{gas.name}" not in _species(base)}
        found = [i for i, head in enumerate(heads) if _COMPONENT.fullmatch(head) or head in _species(base)]
        self.spelling = {heads[i]: gases.get(heads[i]) or meant(heads[i], _species(base)) for i in found}
        self.columns = {i: self.spelling.get(heads[i], heads[i]) for i in range(found[0], found[-1] + 1) if heads[i]}
        self.mentioned = set(self.columns.values())
        if len(self.mentioned) < len(self.columns):
            raise InputError("a component heads two columns. Keep only one.", line=header.line)
        for name in self.columns.values():
            if name not in _species(base):
                self.add("components", name, {}, header.line)
        for row in parameters:
            self.parameter(row)
        for row in rows:
            self.row(row, found[0], found[-1] + 1)
        if not self.entries["processes"]:
            raise InputError("there is no process. Give each a row: its name, its coefficients, and its rate.")

    def add(self, group: str, name: str, entry: Any, line: int) -> None:
        if name in self.entries[group]:
            raise InputError(f"'{name}' already stands in line {self.lines[group, name]}. Keep only one.", line=line)
        self.entries[group][name], self.lines[group, name] = entry, line

    def formula(self, cell: str) -> str:
        text = cell.translate(_SIGNS)
        text = text if re.search(r"\w\s*\(", text) else re.sub(r"(?<=\d),(?=\d)", ".", text)  # a call has its commas
        return _NAME.sub(lambda name: self.spelling.get(name[0], name[0]), text)

    def parameter(self, row: Row) -> None:
        name, value, unit, *_ = *row.cells, "", ""
        entry = {"value": value, "unit": unit} if unit and self.formula(name) not in self.base.parameters else None
        known = self.base.unit_of(self.formula(name))
        try:
            given = entry or parse(f"{value} {unit}" if unit != known else value, known)
        except ValueError as error:
            raise InputError(f"{error}.", line=row.line, field=name) from None
        self.add("parameters", self.formula(name), given, row.line)

    def row(self, row: Row, first: int, end: int) -> None:
        """A process has its name before the coefficients and its rate behind. A row of contents has no rate."""
        name = " ".join(filter(None, row.cells[:first])) or f"process {len(self.entries['processes']) + 1}"
        typed = {component: "".join(row.cells[i : i + 1]) for i, component in self.columns.items()}
        cells = {component: "0" if cell in ("", "-", "–") else self.formula(cell) for component, cell in typed.items()}
        behind = [cell for cell in row.cells[end:] if cell]
        if (quantity := meant(_bare(name), CONTENTS)) in CONTENTS and not behind:
            for component, entry in self.entries["components"].items():
                entry[quantity] = cells[component]
        elif behind:
            self.process(name, cells, self.formula(behind[0]), row.line)
        elif any(typed.values()) and _bare(name).lower() not in ("unit", "units"):
            raise InputError(f"'{name}' has no rate. Give it after the last component.", line=row.line)

    def process(self, name: str, cells: dict[str, str], rate: str, line: int) -> None:
        """An empty cell is zero. The tables of ASM1 leave out the dinitrogen that nitrate becomes."""
        self.mentioned |= set(_NAME.findall(rate))
        roles = {c.role for c in self.base.components if cells.get(c.name, "0") != "0"}
        anoxic = "NO3" in roles and "O2" not in roles
        gases = {gas.name: OPEN for gas in self.base.gases if anoxic and gas.N and gas.name not in cells}
        kept = {key: cell for key, cell in cells.items() if cell != "0" or key in self.base.closing.values()}
        self.add("processes", name, {"rate": rate, "stoichiometry": kept | gases}, line)
        for component, entry in self.entries["components"].items():
            grows = component in _NAME.findall(rate) and not kept.get(component, "-").startswith("-")
            if grows and component.startswith("X_"):  # it makes more of itself, and so must be inoculated
                entry["role"] = "organism"
