"""The unit and the basis of a column: as its header states them, or a title or a footnote, or else as assumed."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from flowsheet.tables import words
from flowsheet.tables.heading import Heading, is_load, without_basis, without_unit
from flowsheet.tables.notes import short, some
from processes.errors import InputError
from units.quantities import convert

REMEDY = "`columns: {NAME: {name: HEADER, unit: UNIT}}` states the unit."
_IONS = {"NH4": "N", "NO3": "N", "PO4": "P"}  # which laboratories give either as the ion or as its element


class Scale(NamedTuple):
    unit: str  # of the file's values, with their basis
    target: str  # what they are converted to: the wanted unit, or for a load that times m3/d
    assumed: bool  # whether the file states no unit
    element: str  # the basis, if that had to be assumed


class Stated(NamedTuple):
    about: set[str]  # the names that its clause holds
    unit: str | None
    basis: str | None


def stated_in(remarks: Sequence[str], headings: Sequence[Heading]) -> list[Stated]:
    """The units in titles and footnotes, as in `Flow in m3/h`. One after a number only belongs to that number."""
    names = {words.squash(heading.name) for heading in headings} - {""}
    found = []
    for clause in (clause for remark in remarks for clause in _clauses(remark)):
        text, basis = without_basis(clause)
        rest, unit = without_unit(text)
        if (unit or basis) and not re.search(
            r"(?<![^\W_])\d[\d.,]* ?(?!-? ?day)(?:[a-zA-Z°µ%]|$)", _before(text, rest)
        ):
            parts = words.words(rest)
            phrases = [" ".join(parts[i : i + n]) for n in (1, 2, 3) for i in range(len(parts))]
            about = {words.quantity(phrase) or "" for phrase in phrases} | (names & set(map(words.squash, phrases)))
            if not words.is_elsewhere(rest) or not about - {""}:  # the air's temperature, the effluent's flow
                found.append(Stated(about - {""}, unit, basis))
    return found


def _before(text: str, rest: str) -> str:
    """The last word before the unit that was taken out of the text, unless it is a year."""
    same = next((i for i, (a, b) in enumerate(zip(text, rest, strict=False)) if a != b), len(rest))
    word = "".join(text[:same].split()[-1:])
    return "" if re.fullmatch(r"(19|20)\d\d", word) else word


def _clauses(remark: str) -> Iterator[str]:
    """A remark, cut after each unit or basis that something else follows."""
    held = ""
    for piece in re.split(r"[,;]|\. | and ", re.sub(r"[()\[\]]", " ", remark[:500])):
        held = " ".join(f"{held} {piece}".split())
        if without_unit(held)[1] or without_basis(held)[1]:
            yield held
            held = ""


def scale_of(name: str, heading: Heading, wanted: str, stated: Sequence[Stated], notes: list[str]) -> Scale:
    unit, basis, measure = heading.unit, heading.basis, name.rpartition(".")[2]
    own = [s for s in stated if s.about & {measure, words.squash(heading.name)}]
    general = [s for s in stated if not s.about]
    if not unit and wanted != "-":
        fitting = [s.unit for s in own if s.unit] or [s.unit for s in general if s.unit and _fits(s.unit, wanted)]
        if len({_factor(unit, wanted) for unit in fitting}) > 1:
            raise InputError(
                f"the text around the table gives the units {some(fitting)}. {REMEDY}", field=heading.label
            )
        if unit := next(iter(fitting), None):
            notes.append(f"'{heading.label}' was read in {short(unit)}, as the text around the table says.")
    target = wanted.replace("/m3", "/d") if is_load(unit) and wanted.endswith("/m3") else wanted
    if unit and heading.also and _factor(heading.also, target) != _factor(unit, target):
        raise InputError(f"the table gives both {short(unit)} and {short(heading.also)}. {REMEDY}", field=heading.label)
    element = _IONS.get(measure, "") if re.search(r" [NP]/", wanted) else ""
    if told := re.search(r"(?i)(?:[\W\d]|^)(n|p|nitrogen|phosphorus)\b|stickstoff", heading.name):
        element = ""
    bases = [s.basis for s in own] + [s.basis for s in general if element and _fits(f"g/m3 as {s.basis}", wanted)]
    basis = basis or (None if told else next(filter(None, bases), None))
    has_basis = bool(unit and re.search(r"(?i) as |g[ _-]?(n|p|c[aos]|o2|h)|/\w+ \w", unit))
    full = f"{unit or 'g/m3'} as {basis}" if basis and not has_basis else unit or wanted
    return Scale(full, target, not unit and wanted != "-", "" if basis or has_basis or not unit else element)


def _factor(unit: str, wanted: str) -> float | str:
    try:
        return float(convert(1.0, unit, wanted))
    except ValueError:
        return unit


def _fits(unit: str, wanted: str) -> bool:
    load = is_load(unit) and wanted.endswith("/m3")
    return isinstance(_factor(unit, wanted.replace("/m3", "/d") if load else wanted), float)
