"""Checking what a study is asked, before any case runs."""

import math
import os
import re
from collections.abc import Collection, Iterable, Mapping
from fnmatch import fnmatchcase
from numbers import Integral, Real
from typing import Any, NamedTuple

from flowsheet.api.plant import Plant, load
from flowsheet.description.plant import description_of
from flowsheet.studies.cases import Question, numbers
from processes.errors import InputError, did_you_mean
from units.quantities import parse

MAX_CASES = 1_000_000

PlantLike = Plant | str | os.PathLike[str]
Addresses = str | Iterable[str]


def plant_of(plant: PlantLike, varied: Collection[str] = ()) -> Plant:
    """Where `varied` names a parameter that a unit has from its own set, that becomes a setting of the same value."""
    if not isinstance(plant, (Plant, str, os.PathLike)):
        raise InputError("give a plant, a plant file, or the name of a shipped plant.", field="plant")
    plant = plant if isinstance(plant, Plant) else load(plant)
    described = description_of(plant)
    settings = {
        address: value
        for name, unit in described.units.items()
        for parameter, value in unit.overrides.items()
        if (address := f"{name}.parameters.{parameter}") not in described.numbers
        and any(fnmatchcase(address, pattern) for pattern in varied)
    }
    return plant.with_settings(settings) if settings else plant


def listed(addresses: Addresses) -> tuple[str, ...]:
    return (addresses,) if isinstance(addresses, str) else tuple(dict.fromkeys(addresses))


def ask(plant: PlantLike, get: Addresses, days: float | None) -> Question:
    if days is not None and not (isinstance(days, Real) and 0 < days < math.inf):
        raise InputError(f"give a time in days that is greater than zero, not {days!r}.", field="days")
    question = Question(plant_of(plant), listed(get), None if days is None else float(days))
    if not question.get:
        raise InputError("name at least one result, such as effluent.PO4.", field="get")
    return question


def check_free(plant: Plant, address: str) -> None:
    for name, target in description_of(plant).spec.targets.items():
        if target.vary == address:
            remedy = f"Vary targets.{name}.at instead, or remove the target with targets.{name}=null."
            raise InputError(f"the target '{name}' decides this setting. {remedy}", field=address)


def value_of(plant: Plant, address: str) -> float:
    """A setting that can take any value in a range."""
    check_free(plant, address)
    if address not in (known := numbers(plant)):
        problem = "this is not a setting that holds a continuous number. If it is only unset, give it a value first."
        raise InputError(f"{problem} {did_you_mean(address, known)}", field=address)
    return known[address]


def number(value: Any, question: Question, address: str) -> float:
    """A number in the unit of an address; a string may carry a unit of its own."""
    try:
        found = float(value)
    except (ValueError, TypeError):
        unit = question.unit(address)
        try:
            found = parse(str(value), unit)
        except ValueError as error:
            raise InputError(f"{error}.", field=address) from None
    if not math.isfinite(found):
        raise InputError(f"give a finite number, not {value!r}.", field=address)
    return found


def bounds_of(given: Any, question: Question, address: str) -> tuple[float, float]:
    """(low, high), or "low:high". The plant must accept both."""
    value_of(question.plant, address)
    ends = given.split(":") if isinstance(given, str) else list(given) if isinstance(given, Iterable) else []
    if len(ends) != 2:
        raise InputError(f"give the lowest and the highest value, as LOW:HIGH, not {given!r}.", field=address)
    low, high = (number(end, question, address) for end in ends)
    if low >= high:
        raise InputError(f"the lowest value, {low:g}, must be below the highest, {high:g}.", field=address)
    for end in (low, high):
        question.plant.with_settings({address: end})
    return low, high


def mapping(given: Any, field: str, example: str) -> Mapping[str, Any]:
    if not isinstance(given, Mapping) or not given or not all(isinstance(key, str) for key in given):
        raise InputError(f"name at least one setting with its values, such as {example}.", field=field)
    return given


def count(value: Any, field: str, least: int, most: int = MAX_CASES) -> int:
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"give a whole number from {least} to {most:,}, not {value!r}.", field=field)
    return int(value)


class Limit(NamedTuple):
    """A result's highest value (`sign` 1), or its lowest (-1)."""

    address: str
    sign: int
    value: float

    def __str__(self) -> str:
        return f"{self.address} {'<=' if self.sign > 0 else '>='} {self.value:g}"


def limits_of(texts: Addresses, question: Question) -> list[Limit]:
    """From text such as `effluent.PO4 <= 0.5`."""
    limits = []
    for text in listed(texts):
        if not (match := re.fullmatch(r"([^<>=≤≥]+)(<=?|>=?|≤|≥)([^<>=]+)", str(text))):
            raise InputError(f"write a limit as ADDRESS<=VALUE or ADDRESS>=VALUE, not '{text}'.")
        address = match[1].strip()
        limits.append(Limit(address, 1 if match[2][0] in "<≤" else -1, number(match[3], question, address)))
    return limits
