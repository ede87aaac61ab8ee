"""The words of a diagram, and the room that they take."""

import re
import textwrap
import unicodedata
import warnings
from functools import lru_cache
from typing import NamedTuple

from flowsheet.description.graph import Layout
from flowsheet.description.unit import Unit
from flowsheet.plots.style import GREY, INK, short
from flowsheet.text import shown

NAME, SMALL, LEADING = 9.0, 8.0, 10.5  # in points


class Text(NamedTuple):
    text: str
    size: float = SMALL
    weight: str = "normal"
    colour: str = GREY


def caption(unit: Unit, kind: str, layout: Layout) -> list[Text]:
    pieces = [
        piece
        for word in re.findall(r"[^_ ]*[_ ]?", unit.name)
        for piece in textwrap.wrap(word, 16, drop_whitespace=False)
    ]
    rows = [""]
    for piece in pieces:
        rows[-1:] = [rows[-1] + piece] if len(rows[-1] + piece) <= 11 or not rows[-1] else [rows[-1], piece]
    texts = [Text(row, NAME, "bold", INK) for row in rows]
    if kind == "terminal":
        return texts
    what = kind if unit.type == "cstr" else unit.type.replace("_", " ")
    details = [] if what == unit.name else textwrap.wrap(short(what), 13)
    details += [
        f"{number(unit.numbers[key])} {u}" for key, u in (("volume", "m3"), ("area", "m2")) if key in unit.numbers
    ]
    details += ["carriers"] * ("carriers.fill" in unit.numbers)
    if kind == "control":
        read = [address for address in layout.reads[unit.name] if _is_wet(address, layout)]
        written = [address for address in unit.block.writes() if _is_wet(address, layout)]
        ends = [", ".join(dict.fromkeys(a.rpartition(".")[2] for a in group)) for group in (read, written)]
        details += [short(" → ".join(ends).strip() if written else ends[0], 18)] * any(ends)
    return texts + [Text(detail) for detail in details]


def _is_wet(address: str, layout: Layout) -> bool:
    name = address.split(".")[0]
    return name in layout.graph and bool(layout.graph.degree(name))


def number(value: float) -> str:
    text = shown(value)
    return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text


@lru_cache(maxsize=4096)
def width_of(text: str, size: float = SMALL, weight: str = "normal") -> float:
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import text_to_path

    font = FontProperties(family=["DejaVu Sans"], size=size, weight=weight)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about a missing glyph, for which a browser has a wide one
        width = text_to_path.get_text_width_height_descent(text, font, ismath=False)[0] if text else 0.0
    return float(width) + 0.4 * size * sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)
