"""Numbers with units, as engineers write them. Everything is converted here; the core sees plain numbers.

A unit is split into symbols and small whole powers by a regular expression, so no text is ever evaluated.
Pint, loaded with the few definitions below and only when two units differ, does the dimensional analysis.
"""

import functools
import math
import re
import unicodedata
from collections import Counter
from typing import Any

from processes.errors import did_you_mean

_MAX_LENGTH = 80

# Pint's name: (definition, the spellings of users). US gallons and pounds are exact by definition.
_UNITS = {
    "meter": ("[length]", "m meter metre"),
    "gram": ("[mass]", "g gram"),
    "day": ("[time]", "d day tag"),
    "mole": ("[substance]", "mol mole eq"),
    "kelvin": ("[temperature]", "K °K degK kelvin"),
    "celsius": ("kelvin; offset: 273.15", "°C C degC oC celsius"),
    "fahrenheit": ("5 / 9 * kelvin; offset: 233.15 + 200 / 9", "°F F degF oF fahrenheit"),
    "kilometer": ("1e3 * meter", "km"),
    "decimeter": ("1e-1 * meter", "dm"),
    "centimeter": ("1e-2 * meter", "cm"),
    "millimeter": ("1e-3 * meter", "mm"),
    "micrometer": ("1e-6 * meter", "μm um"),
    "foot": ("0.3048 * meter", "ft foot feet"),
    "inch": ("0.0254 * meter", "in inch inches"),
    "hectare": ("1e4 * meter ** 2", "ha"),
    "liter": ("1e-3 * meter ** 3", "L l liter litre"),
    "milliliter": ("1e-3 * liter", "mL ml"),
    "kiloliter": ("1e3 * liter", "kL"),
    "megaliter": ("1e6 * liter", "ML Ml"),
    "gallon": ("3.785411784 * liter", "gal gallon"),
    "megagallon": ("1e6 * gallon", "MG Mgal"),
    "tonne": ("1e6 * gram", "t tonne"),
    "kilogram": ("1e3 * gram", "kg"),
    "milligram": ("1e-3 * gram", "mg"),
    "microgram": ("1e-6 * gram", "μg ug"),
    "pound": ("453.59237 * gram", "lb"),
    "year": ("365.25 * day", "y yr year a"),
    "week": ("7 * day", "wk week"),
    "hour": ("day / 24", "h hr hour"),
    "minute": ("hour / 60", "min minute"),
    "second": ("minute / 60", "s sec second"),
    "kilomole": ("1e3 * mole", "kmol keq"),
    "millimole": ("1e-3 * mole", "mmol meq mval"),
    "millimolar": ("millimole / liter", "mM"),
    "mgd": ("megagallon / day", "MGD"),
    "mld": ("megaliter / day", "MLD"),
    "gpd": ("gallon / day", "gpd"),
    "gph": ("gallon / hour", "gph"),
    "gpm": ("gallon / minute", "gpm"),
    "cfs": ("foot ** 3 / second", "cfs"),
    "lps": ("liter / second", "lps"),
    "ppm": ("gram / meter ** 3", "ppm"),  # by mass, in water
    "pascal": ("kilogram / meter / second ** 2", "Pa"),
    "kilopascal": ("1e3 * pascal", "kPa"),
    "millibar": ("1e2 * pascal", "mbar hPa"),
    "bar": ("1e5 * pascal", "bar"),
    "atmosphere": ("101325 * pascal", "atm"),
    "watt": ("kilogram * meter ** 2 / second ** 3", "W"),
    "kilowatt": ("1e3 * watt", "kW"),
    "kilowatthour": ("kilowatt * hour", "kWh"),
    "megawatthour": ("1e3 * kilowatthour", "MWh"),
    "percent": ("0.01", "% percent"),
    "one": ("1", "pH SU"),
}
_EXACT = {spelling: name for name, (_, spellings) in _UNITS.items() for spelling in spellings.split()}
_ANY_CASE = {spelling.lower(): name for spelling, name in reversed(_EXACT.items())} | {"mg": "milligram"}

# What a mass is a mass of: (what it counts, grams of that in one gram). Alkalinity counts moles of charge.
_BASES = {
    **dict.fromkeys(("COD", "O2", "BOD", "BOD5", "CSB", "DQO", "DCO"), ("COD", 1.0)),
    **dict.fromkeys(("N", "TN", "TKN", "NH4N", "NH3N", "NO3N", "NO2N", "NOXN"), ("N", 1.0)),
    **dict.fromkeys(("P", "TP", "PO4P"), ("P", 1.0)),
    **dict.fromkeys(("TSS", "SS", "MLSS", "TS"), ("TSS", 1.0)),
    "VSS": ("VSS", 1.0),
    "HAC": ("COD", 63.998 / 60.052),
    "NH4": ("N", 14.007 / 18.039),
    "NH3": ("N", 14.007 / 17.031),
    "NO3": ("N", 14.007 / 62.004),
    "PO4": ("P", 30.974 / 94.971),
    "CACO3": ("alkalinity", 1 / 50),
    "HCO3": ("alkalinity", 1 / 61.017),
}
_BASIS = "|".join(sorted(_BASES, key=len, reverse=True))
_MASS_OF = re.compile(rf"(?<![a-z])([kmμu]?g|lbs?|ppm|mol|mmol)[ _-]?({_BASIS})(?![a-z0-9])", re.I)
_TRAILING_BASIS = re.compile(rf" (?:as )?({_BASIS})$", re.I)
_FACTOR = re.compile(r"([^\W\d_]+|°[CFKcfk]|%)(?:(?:\^|\*\*)?(-?[1-4]))?(?!\d)[ .*·⋅]*")
_NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_NARROW = {0xFF01 + i: 0x21 + i for i in range(94)} | {ord("−"): "-", ord("–"): "-"}  # full-width signs, and dashes
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([,.'’\s])[0-9]{3}(\1[0-9]{3})*(?:(?!\1)([.,])[0-9]+)?(?![0-9.,])")
_DECIMAL_COMMA = re.compile(r"[+-]?[0-9]+,[0-9]+(?![0-9.,])")


def parse(text: str, unit_wanted: str) -> float:
    """The value of text such as `40 L/h` in the wanted unit. A bare number is taken to be in that unit already."""
    if len(text) > _MAX_LENGTH:
        raise ValueError(f"'{text[:20]}...' is too long for a number with a unit")
    text = _plain_digits(text.strip().translate(_NARROW))
    if not (number := _NUMBER.match(text)):
        raise ValueError(f"'{text}' is not a number, or a number followed by a unit such as {unit_wanted}")
    unit = text[number.end() :].strip()
    if re.match(r",\d", unit):
        raise ValueError(f"the comma in '{text}' can be read in two ways: write a decimal point, or leave it out")
    if re.match(r"[\d.*^+:'-]", unit) and not re.match(r"1 ?/|-$", unit):
        raise ValueError(
            f"'{text}' is not one plain number with a unit: arithmetic is not read, and digit groups must be of three"
        )
    value = _tidy(convert(float(number[0]), unit, unit_wanted)) if unit else float(number[0])
    if not math.isfinite(value):
        raise ValueError(f"'{text}' is too large")
    return value


def _plain_digits(text: str) -> str:
    """Without digit groups, and with a decimal point. 1,234 could be either and stays, as does 1.234."""
    if grouped := _GROUPED.match(text):
        if grouped[1] in ",." and not (grouped[2] or grouped[3]):
            return text
        return grouped[0].replace(grouped[1], "").replace(",", ".") + text[grouped.end() :]
    return text.replace(",", ".", 1) if _DECIMAL_COMMA.match(text) else text


def convert(value: Any, unit_given: str, unit_wanted: str) -> Any:
    """A float or an array in another unit. Temperatures are points on their scales, not differences."""
    if unit_given == unit_wanted:
        return value
    scale, offset = _conversion(unit_given, unit_wanted)
    return value * scale + offset


def is_unit(text: str) -> bool:
    """Whether the text spells a known unit of any kind."""
    try:
        _split(text)
    except ValueError:
        return False
    return bool(text.strip())


@functools.lru_cache(maxsize=512)
def _conversion(unit_given: str, unit_wanted: str) -> tuple[float, float]:
    given, given_bases = _split(unit_given)
    wanted, wanted_bases = _split(unit_wanted)
    scale = 1.0
    for side in (1, -1):
        have, have_grams = _BASES.get(given_bases.get(side, ""), (None, 1.0))
        want, want_grams = _BASES.get(wanted_bases.get(side, ""), (None, 1.0))
        if have and want and have != want:
            raise ValueError(f"'{unit_given}' counts {have}, but {unit_wanted} is needed")
        if have_grams != 1 and have != "alkalinity" and not want:
            raise ValueError(f"'{unit_given}' counts the whole molecule: give the value as {have}, in {unit_wanted}")
        if have or want == "alkalinity":
            scale *= (have_grams / want_grams) ** side
        for powers, counted in ((given, have), (wanted, want)):
            if counted == "alkalinity":
                powers.update({"mole": side, "gram": -side})
    if given == wanted:
        return scale, 0.0
    registry = _registry()
    source, target = (
        registry.Unit(registry.UnitsContainer({name: power for name, power in powers.items() if power}))
        for powers in (given, wanted)
    )
    if source.dimensionality != target.dimensionality:
        hint = " For alkalinity, write mg CaCO3/L or meq/L." if wanted["mole"] and not given["mole"] else ""
        needed = "a plain number" if target.dimensionless else unit_wanted
        raise ValueError(f"'{unit_given}' cannot be converted to {needed}: it measures something else.{hint}")
    zero, far = (registry.convert(x, source, target) for x in (0.0, 2.0**40))
    return _tidy(scale * (far - zero) / 2**40), _tidy(zero)


def _tidy(value: float) -> float:
    """Undo the rounding of chained definitions, so that 1 mg/L is exactly 1 g/m3 and 59 °F exactly 15 °C."""
    short = float(f"{value:.10g}")
    return short if math.isclose(short, value, rel_tol=2e-14) else value


def _split(unit: str) -> tuple[Counter[str], dict[int, str]]:
    """Pint's names with their powers, and what the masses above (1) and below (-1) the line are masses of."""
    if len(unit) > _MAX_LENGTH:
        raise ValueError(f"'{unit[:20]}...' is too long for a unit")
    text = " ".join(unicodedata.normalize("NFKC", re.sub("[º˚]", "°", unit)).replace("−", "-").split())
    text = re.sub(r"(?i)(?:°|\bdeg(?:rees?)?\.?) ?([CFK])(?:elsius|ahrenheit)?\b", r"°\1", text)
    text = re.sub(r"(?i)(?<=[34x2])[- ]([NP])\b", r"\1", re.sub(r"(?i)\bper ", "/", text))
    text = re.sub(r"(?i)\b(MG)(?=[^/]*/ ?L\b)", "mg", text)  # MG/L in capitals is no million gallons
    powers: Counter[str] = Counter()
    bases: dict[int, str] = {}
    if trailing := _TRAILING_BASIS.search(text):
        if "/" in text and _MASS_OF.search(text.split("/", 1)[1]):
            trailing = None  # it belongs to the mass below the line, as in mL/g TSS
        else:
            bases[1], text = trailing[1].upper(), text[: trailing.start()]
    # All that follows the first slash is below the line: m3/m2.d means m3/(m2 d).
    for index, part in enumerate(text.split("/")):
        side = -1 if index else 1
        if mass := _MASS_OF.search(part):
            bases[side] = mass[2].upper()
        part = re.sub(r"[()]", " ", _MASS_OF.sub(r"\1", part)).strip()
        if index == 0 and part in ("", "1", "-", "–"):
            continue
        factors = list(_FACTOR.finditer(part))
        if not part or "".join(factor[0] for factor in factors) != part:
            raise ValueError(f"'{unit}' is not a unit. Write it like m3/d, mg/L or 1/h")
        for factor in factors:
            powers[_name(factor[1], unit)] += side * int(factor[2] or 1)
    del powers["one"]
    for scale in ("celsius", "fahrenheit"):
        if powers[scale] and dict(powers) != {scale: 1}:  # inside a compound unit, a degree is a difference
            powers["delta_" + scale] = powers.pop(scale)
    return powers, bases


def _name(symbol: str, unit: str) -> str:
    lower = symbol.lower()
    singular = lower.removesuffix("s") if len(lower) > 2 else lower
    if name := _EXACT.get(symbol) or _ANY_CASE.get(lower) or _ANY_CASE.get(singular):
        return name
    within = f" in '{unit}'" if symbol != unit else ""
    advice = did_you_mean(symbol, _EXACT)
    if not advice.startswith("Did"):
        advice = "Write it like m3/d, mg/L or 1/h."
    raise ValueError(f"unknown unit '{symbol}'{within}. {advice}")


@functools.cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry([f"{name} = {definition}" for name, (definition, _) in _UNITS.items()])
