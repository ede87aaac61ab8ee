"""One self-contained page: no script, and nothing to fetch. All text is escaped."""

import hashlib
import io
import numbers
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

import jinja2
import matplotlib
import pandas as pd
from matplotlib.figure import Figure

from flowsheet.description.plant import Description
from flowsheet.files import atomic
from flowsheet.plots.flow_diagram import Sheet
from flowsheet.plots.style import missing_glyphs_allowed
from flowsheet.reports.sheets import flat
from flowsheet.results.provenance import data_files, plant_file, portable, versions
from flowsheet.text import shown

MAX_ROWS = 500  # of a table on a page
MAX_COLUMNS = 13  # fit across a printed page; a wider table is continued below


class Heading(str):
    """A heading within a section."""


class Code(str):
    """Text that is shown as typed."""


class Good(str):
    """A table cell that is shown as a pass."""


class Bad(str):
    """A table cell that is shown as a failure."""


@dataclass(frozen=True)
class Cards:
    """Headline figures, each a label, a value and a unit."""

    figures: Sequence[tuple[str, float, str]]


Sections = Mapping[str, Iterable[Any]]


def write_page(
    path: str | os.PathLike[str],
    title: str,
    sections: Sections,
    *,
    subtitle: str = "",
    warnings: Iterable[str] = (),
    plants: Iterable[Description] = (),
    inputs: Mapping[str, Any] | None = None,
) -> None:
    """Write a report.

    Each section is a list of paragraphs, DataFrames, matplotlib figures or axes, `Heading`, `Code` and `Cards`. An
    empty one is left out. The last is made from `inputs` (what was asked for), the `plants` and the versions.
    """
    plants = list(plants)
    sections = {**sections, "Inputs": _inputs(plants, inputs or {})}
    html = render("page", title, sections, subtitle, [portable(warning, plants) for warning in warnings])
    with atomic(os.fspath(path)) as scratch:
        scratch.write_text(html, encoding="utf-8", errors="replace")


def render(form: str, title: str, sections: Sections, subtitle: str = "", warnings: Sequence[str] = ()) -> str:
    """The HTML of a whole `page`, or of a `fragment` for a notebook."""
    parts = {name: [part for item in items for part in _parts(item)] for name, items in sections.items()}
    return _template().render(
        form=form,
        title=title,
        subtitle=subtitle,
        warnings=warnings,
        sections={name: items for name, items in parts.items() if items},
    )


def _inputs(plants: list[Description], inputs: Mapping[str, Any]) -> Iterable[Any]:
    facts = {name: portable(str(value), plants) for name, value in inputs.items()}
    facts["Software"] = ", ".join(f"{name} {version}" for name, version in versions().items())
    yield pd.DataFrame(list(facts.items()), columns=["", ""])
    if data := list(dict.fromkeys(file for plant in plants for file in data_files(plant).values())):
        yield pd.DataFrame([(file.name, file.sha256) for file in data], columns=["Data file", "SHA-256"])
    for plant in plants:
        yield from [Heading(plant.name), Sheet(plant).figure()] if len(plants) > 1 else [Heading("Plant file")]
        yield Code(plant_file(plant))


def _parts(item: Any) -> Iterable[tuple[str, Any]]:
    """An item as the template wants it."""
    if isinstance(item, str):
        yield {Heading: "heading", Code: "code"}.get(type(item), "text"), item
    elif isinstance(item, Cards):
        yield "cards", [(label, shown(value), unit) for label, value, unit in item.figures]
    elif hasattr(item, "itertuples"):
        table = flat(item)
        others = range(1, table.shape[1])
        count = -(-len(others) // (MAX_COLUMNS - 1)) or 1
        size = -(-len(others) // count)
        for k in range(count if table.size else 0):
            part = table.iloc[:MAX_ROWS, [0, *others[k * size : (k + 1) * size]]]
            filled = part.iloc[:, 1:].notna().any(axis=1)
            yield "table", _table(part[filled] if count > 1 and filled.any() else part)
        if len(table) > MAX_ROWS:
            yield "text", f"These are the first {MAX_ROWS} of {len(table):,} rows."
    else:
        yield "figure", _svg(item.figure)


def _table(table: pd.DataFrame) -> dict[str, Any]:
    def cell(value: Any) -> tuple[str, str]:
        if value is None or str(value) in ("nan", "<NA>"):
            return "", ""
        if isinstance(value, numbers.Real) and not isinstance(value, bool):
            return str(value) if isinstance(value, numbers.Integral) else shown(float(value)), "number"
        if isinstance(value, (Good, Bad)):
            return value, "good" if isinstance(value, Good) else "bad"
        return str(value), "long" if len(str(value)) > 30 else ""

    rows = [[cell(value) for value in row] for row in table.itertuples(index=False, name=None)]
    headers = []
    for header, cells in zip(table.columns, zip(*rows, strict=True), strict=True):
        split = re.fullmatch(r"(.*) \[([^][]*)\]", str(header))
        name, unit = split.groups() if split else (str(header), "")
        headers.append((name, unit, "number" if any(kind == "number" for _, kind in cells) else ""))
    return {"headers": headers if any(name for name, _, _ in headers) else [], "rows": rows}


def _svg(figure: Figure) -> tuple[int, str]:
    """The figure's width in pixels, and the figure as an element of a page, with its text as text."""
    buffer = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "flowsheet"}), missing_glyphs_allowed():
        figure.savefig(buffer, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"]))
    svg = re.sub(r"<style.*?</style>|<!--.*?-->", "", buffer.getvalue(), flags=re.DOTALL)
    svg = svg[svg.index("<svg") :]
    prefix = "f" + hashlib.sha256(svg.encode(errors="replace")).hexdigest()[:6]

    def tidy(tag: re.Match[str]) -> str:
        """All figures of a page share one space of ids."""
        text = re.sub(r' xmlns(:\w+)?="[^"]*"|(?<=<g) id="[^"]*"|font-family:[^;"]*;? ?', "", tag[0])
        text = re.sub(r"(\.\d\d)\d{4}\b", r"\1", text) if text.startswith("<path d") else text
        return re.sub(r'( id="|href="#|url\(#)', rf"\1{prefix}", text)

    return round(96 * figure.get_figwidth()), re.sub(r"<[^>]*>", tidy, svg)


@cache
def _template() -> Any:
    folder = files(__package__)
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    style = (folder / "page.css").read_text(encoding="utf-8")
    return environment.from_string((folder / "page.html").read_text(encoding="utf-8"), {"style": style})
