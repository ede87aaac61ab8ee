"""An explanation as data, as text and in a notebook."""

import html
import textwrap
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from flowsheet.text import shown

if TYPE_CHECKING:
    import pandas as pd

WIDTH = 110


class Cause(NamedTuple):
    name: str  # such as "low oxygen"
    evidence: str  # with the figures
    remedy: str

    def __str__(self) -> str:
        return f"{self.name[0].upper()}{self.name[1:]}: {self.evidence}. {self.remedy}."


class Limit(NamedTuple):
    """One term of one rate. Organisms and substances go by their names in the model."""

    organism: str
    product: str  # the organism itself, or a store that it fills
    zone: str
    component: str
    factor: float  # the share of the rate that the term leaves
    lacking: bool  # whether more of the component would help, and not less


class Table(NamedTuple):
    title: str
    note: str  # how to read it
    columns: tuple[str, ...]
    rows: list[tuple[Any, ...]]  # of text and numbers

    def frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(self.rows, columns=list(self.columns))

    def cells(self) -> list[list[str]]:
        return [[cell if isinstance(cell, str) else shown(cell) for cell in row] for row in (self.columns, *self.rows)]


@dataclass(frozen=True, repr=False)
class Explanation:
    """What limits a result, and what would help most."""

    address: str | None  # of the result that it is about
    causes: tuple[Cause, ...]  # the likeliest first; a healthy plant has none
    sentences: tuple[str, ...]  # the causes, then all else that is said
    tables: Mapping[str, Table]  # `settings`, `acids` and `organisms`, where they apply
    terms: tuple[Limit, ...]  # all that the table of organisms is drawn from

    def to_dict(self) -> dict[str, Any]:
        """What `flowsheet explain --json` prints."""
        return {
            "address": self.address,
            "causes": [cause._asdict() for cause in self.causes],
            "sentences": list(self.sentences),
            "tables": {
                name: {"title": title, "note": note, "rows": [dict(zip(columns, row, strict=True)) for row in rows]}
                for name, (title, note, columns, rows) in self.tables.items()
            },
            "terms": [term._asdict() for term in self.terms],
        }

    def __repr__(self) -> str:
        parts = [textwrap.fill(sentence, WIDTH) for sentence in self.sentences]
        for table in self.tables.values():
            parts += [f"{table.title}\n{textwrap.fill(table.note, WIDTH)}", "\n".join(_lines(table))]
        return "\n\n".join(parts)

    def _repr_html_(self) -> str:
        parts = [_tagged("p", self.sentences)]
        for table in self.tables.values():
            header, *rows = table.cells()
            body = "".join(f"<tr>{cells}</tr>" for cells in (_tagged("th", header), *(_tagged("td", r) for r in rows)))
            parts += [_tagged("h4", [table.title]), _tagged("p", [table.note]), f"<table>{body}</table>"]
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _tagged(tag: str, texts: Iterable[str]) -> str:
    return "".join(f'<{tag} style="text-align: left">{html.escape(text)}</{tag}>' for text in texts)


def _lines(table: Table) -> Iterator[str]:
    header, *rows = table.cells()
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    aligned = [str.ljust if isinstance(cell, str) else str.rjust for cell in table.rows[0]]
    for row in (header, ["-" * width for width in widths], *rows):
        yield "  ".join(align(cell, width) for align, cell, width in zip(aligned, row, widths, strict=True)).rstrip()


def listed(names: Iterable[str]) -> str:
    """a, b and c."""
    *others, last = dict.fromkeys(names)
    return f"{', '.join(others)} and {last}" if others else last


def quantity(value: float, unit: str) -> str:
    return f"{shown(value)} {unit}".removesuffix(" -")
