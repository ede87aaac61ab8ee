"""One header cell, taken apart into a name, a unit and a basis."""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from flowsheet.tables import words
from flowsheet.tables.notes import short
from units.quantities import is_unit

_BRACKETS = re.compile(r"(?:\[[^\]]*\]|\{[^}]*\}|\((?:[^()]|\([^()]*\))*\))(?!\.\w)")  # not those within an address
_BASIS = re.compile(r"(?i)(?<![^\W_])(?:expressed )?(?:as|als)[ _-]([NP](?![^\W_])|[A-Z]+\d[\w-]*|COD|HAc)")
# What no name looks like: a ratio or a product that begins with an amount, a temperature, or a flow's abbreviation.
_AMOUNT = r"(?:[mkµμu]?g|[kmd]?l|lbs?|t|[mk]?mol|meq|[cm]?m|[a-z]{1,2}[3³]|m?gal(?:lon)?s?|kwh|1)"
_SURELY = re.compile(
    rf"(?i){_AMOUNT}(?: ?[a-z][\w-]*)?(?: ?/| per |[ .·]\w+\^?[-⁻])|[°º℃℉%]|deg|(?:mgd|mld|gp[mdh]|cfs|lps|ppm)$"
)
_LOAD = re.compile(
    r"(?i)(?:k?g|lbs?|t|tonnes?|k?mol)(?: ?[a-z][\w-]*)?(?: ?/ ?| per |[ .·])(?:d|day|h|hr|hour|s|week|yr?|year|a)\b"
)
_FLOW = re.compile(r"(?i)(?:m[3³]|[km]?l|m?gal) ?/ ?(?:d|h|s|min)|mgd|mld|gp[md]|cfs")
FACTOR = re.compile(r"(?i)(?:\bx ?)?\b(?:10\^\d|10[³⁶]|1,?000+|thousand|million) (?=\D|$)")  # before a unit
_SPELLINGS = {
    "m3h": "m3/h", "m3d": "m3/d", "m3s": "m3/s", "cms": "m3/s", "cmd": "m3/d", "cmh": "m3/h", "mgl": "mg/L",
    "kgd": "kg/d", "ppd": "lb/d", "s.u.": "-", "ph units": "-", "std units": "-",
}  # fmt: skip


@dataclass(frozen=True, eq=False)
class Heading:
    """A series of values: the column that holds it, and all that the file says of it."""

    index: int
    text: str
    name: str
    unit: str | None = None
    basis: str | None = None  # what a mass is a mass of, where that stands apart from the unit
    group: str = ""  # from the other rows of the header, or from a column of sample points
    also: str | None = None  # a second unit that the header states
    composite: bool = False  # whether the header calls the samples that
    rows: np.ndarray | None = None  # those that belong to it, where several series share a column

    @property
    def label(self) -> str:
        return short(f"{self.group}: {self.text}" if self.group else self.text)

    @property
    def key(self) -> tuple[int, str, str]:
        return self.index, self.group, self.text

    @property
    def time_part(self) -> str | None:
        if self.unit and re.fullmatch(r"(?i)(°|º|deg\w*)? ?[CFK]", self.unit):  # t [°C]
            return None
        return words.time_part(self.name)

    @property
    def is_load(self) -> bool:
        return is_load(self.unit)

    @property
    def quantity(self) -> str | None:
        if words.is_plain(self.name) and _FLOW.fullmatch(self.unit or ""):  # Influent [m3/h]
            return words.quantity(f"{self.name} flow")
        return words.quantity(self.name, self.is_load)

    @property
    def point(self) -> str:
        """Where the sample was taken, as far as the header tells."""
        return f"{self.group} {words.place(self.name)}".strip()


def is_load(unit: str | None) -> bool:
    """Whether the unit is a mass over a time."""
    return bool(_LOAD.match(unit or ""))


def unit_in(cell: str) -> str | None:
    """The unit in a cell that holds nothing else."""
    text = " ".join(cell.split())
    if text[:1] + text[-1:] in ("[]", "()", "{}"):
        text = text[1:-1].strip()
    text = _SPELLINGS.get(text.lower(), re.sub(r"^in (?=\S{2})", "", text))
    return text if text.strip("-–—") else None


def without_basis(text: str) -> tuple[str, str | None]:
    """The text without its `as N`, and that basis."""
    if not (match := _BASIS.search(text)):
        return text, None
    rest = re.sub(r"[(\[] *[)\]]", "", f"{text[: match.start()].rstrip(' ,_')}{text[match.end() :]}")
    return " ".join(rest.split()), match[1]


def without_unit(text: str) -> tuple[str, str | None]:
    """The words around the first unit that cannot be anything else, and that unit."""
    pieces = list(re.finditer(r"[^\s_,;:=]+", text))
    for i, first in enumerate(pieces):
        if len(first[0]) == 1 and re.fullmatch(r"\S+\.[A-Za-z]\w*_", text[: first.start()]):
            continue  # a subscript in an address, as in model.mu_m_H
        for last in reversed(pieces[i : i + 4]):
            spelt = text[first.start() : last.end()].rstrip(".")
            unit = unit_in(re.sub(r"_per_|(?<!_)_(?![NP]_|COD_)", "/", spelt).replace("_", " ")) or ""
            known = is_unit(unit) and not re.search(r"(?i)[ /](in|min|a|pH)$", unit.removesuffix("/min"))
            if (known and _SURELY.match(unit)) or (last is first and re.fullmatch(r"(?i)\w+/(h|hr|d|day|l)", spelt)):
                before = text[: first.start()]
                if (factor := FACTOR.search(before)) and factor.end() == len(before):
                    before, unit = before[: factor.start()], factor[0] + unit  # so that it is refused, not lost
                before = re.sub(r"(?<=\S)(?: in| /)? ?[,_:=]?$", "", before.rstrip())
                return f"{before} {text[last.end() :].lstrip(' _,;')}".strip(), unit
    return text, None


@lru_cache(maxsize=4096)
def parsed(cell: str, index: int = -1) -> Heading:
    text = " ".join(cell[:200].split()).lstrip("#% " if index == 0 else "").strip("'\"")
    name, basis = without_basis(re.sub(r"(?i),? 20 ?(deg\.? ?|°)C", "", text) if "BOD" in text else text)
    unit = doubtful = None
    for bracket in _BRACKETS.findall(name):
        inside, rest = unit_in(bracket) or "", _BRACKETS.sub(" ", name)
        if not rest.strip():
            break
        if inside in ("N", "P"):
            basis, inside = inside, ""
        elif words.quantity(inside):  # the same again, as in Ammonia (NH4-N)
            basis = basis or (inside[-1] if re.search(r"-[NP]$", inside) else None)
            same = words.quantity(without_unit(rest)[0]) == words.quantity(inside)
            inside = "" if same else inside
        elif is_unit(inside) and not (words.is_plain(inside) and words.quantity(rest)):  # Flow (in), Flow (min)
            unit, inside = unit or inside, ""
        elif (found := without_unit(inside))[1] and words.is_plain(found[0]):
            unit, inside = unit or found[1], found[0]
        elif inside and not words.is_plain(inside):
            unit, doubtful = (unit or inside, doubtful) if "/" in inside else (unit, inside)
            inside = ""
        name = name.replace(bracket, f" {inside} ")
    name = " ".join(name.split())
    if not unit:
        name, unit = _with_suffix(name)
    # Brackets that hold no known word are taken for a unit, which is refused if the column is read.
    group = doubtful if doubtful and unit and not words.time_part(name) else ""
    return Heading(index, text, name, unit or doubtful, basis, group, composite="composite" in words.words(text))


def _with_suffix(text: str) -> tuple[str, str | None]:
    """The name and its unit. Mostly the end of a name is none, as in X_S, `COD in` and `Flow min`."""
    if (found := without_unit(text))[0] and found[1]:
        return found
    if match := re.fullmatch(r"(.*?[^\W_]\.?)(?: in | / |, ?|[ _/])([^_ ]+)", text):
        name, unit = match.groups()
        scale = name in ("T", "t") or words.quantity(name) in ("Q", "T")
        if is_unit(unit) and ("/" in unit or words.time_part(name) or (scale and re.match("o?[CFK]$|m[3³]", unit))):
            return name, unit
    return text, None
