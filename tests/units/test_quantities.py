import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from units.quantities import convert, is_unit, parse

GALLON = 231 * 0.0254**3  # m3: 231 cubic inches


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("112 L", "m3", 0.112),
        ("40 L/h", "m3/d", 0.96),
        ("4.9 MGD", "m3/d", 4.9e6 * GALLON),
        ("10 gpm", "m3/d", 14400 * GALLON),
        ("2 MG", "m3", 2e6 * GALLON),
        ("3 ML/d", "m3/d", 3000),
        ("3 mL/d", "m3/d", 3e-6),
        ("2 l/s", "m3/d", 172.8),
        ("1 m³·h⁻¹", "m3/d", 24),
        ("5 M3/H", "m3/d", 120),
        ("2 m3/m2.h", "m/d", 48),
        ("100 ft2", "m2", 9.290304),
        ("1e-4", "m3/g", 1e-4),
        ("15min", "d", 1 / 96),
        ("2 hours", "d", 1 / 12),
        ("288 K", "°C", 14.85),
        ("59 degF", "°C", 15),
        ("−40 °F", "°C", -40),
        ("15 ℃", "°C", 15),
        ("0.1 1/°F", "1/°C", 0.18),
        ("65 %", "-", 0.65),
        ("10 1/h", "1/d", 240),
        ("10 /h", "1/d", 240),
        ("10 per hour", "1/d", 240),
        ("0.5 L/g", "mL/g", 500),
        ("100 mL/g TSS", "m3/g", 1e-4),
        ("30 mg N/L", "g N/m3", 30),
        ("30 mg NH4-N/l", "g/m3", 30),
        ("30 mg/L as N", "g N/m3", 30),
        ("30 mgCOD/L", "g COD/m3", 30),
        ("30 MG/L", "g/m3", 30),
        ("14,5", "°C", 14.5),
        ("0,125 m3/h", "m3/d", 3),
        ("1234,567", "m3", 1234.567),
        ("1.234", "m3", 1.234),
        ("1.234,5 m3", "m3", 1234.5),
        ("1,234.5", "m3", 1234.5),
        ("1,234,567 L", "m3", 1234.567),
        ("18 446 m3/d", "m3/d", 18446),
        ("18'446", "m3/d", 18446),
        ("240 1/h", "1/d", 5760),
        ("１４．５", "°C", 14.5),
        ("30 ppm", "g COD/m3", 30),
        ("300 µg/L", "g/m3", 0.3),
        ("62.004 mg NO3/L", "g N/m3", 14.007),
        ("7 meq/L", "mol/m3", 7),
        ("350 mg CaCO3/L", "mol/m3", 7),
        ("350 mg/L as CaCO₃", "mol/m3", 7),
        ("7 mmol/L", "g CaCO3/m3", 350),
    ],
)
def test_spellings(text, unit, expected):
    assert parse(text, unit) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "unit", "message"),
    [
        ("3 kg", "m3", "cannot be converted to m3"),
        ("3 furlong", "m", "unknown unit 'furlong'"),
        ("1,500 m", "m", "decimal point"),
        ("18 44 m3/d", "m3/d", "digit groups"),
        ("9**9**9 m", "m", "arithmetic"),
        ("9 m**9**9", "m", "not a unit"),
        ("nan", "m", "not a number"),
        ("1e999", "m", "too large"),
        ("1 " + "m" * 100, "m", "too long"),
        ("3 mg N/L", "g COD/m3", "counts N"),
        ("3 mg PO4/L", "g/m3", "as P"),
        ("350 mg/L", "mol/m3", "CaCO3"),
    ],
)
def test_refusals(text, unit, message):
    with pytest.raises(ValueError, match=message):
        parse(text, unit)


def test_arrays_and_exact_factors():
    assert convert(np.array([32.0, 212.0]), "°F", "°C") == pytest.approx([0, 100], abs=1e-12)
    assert convert(0.1, "mg/L", "g/m3") == 0.1
    assert is_unit("mg/l") and not is_unit("inlet")


@given(st.floats(-1e6, 1e6), st.sampled_from([("MGD", "l/s"), ("°F", "K"), ("mg CaCO3/L", "meq/L")]))
def test_there_and_back(value, units):
    assert convert(convert(value, *units), *reversed(units)) == pytest.approx(value, abs=1e-8)


@given(st.text("mgLdh/3-^*.() °CN%1", max_size=10))
def test_any_text_is_a_number_or_a_value_error(unit):
    try:
        assert np.isfinite(parse("2 " + unit, "g/m3"))
    except ValueError as error:
        assert "'" in str(error)
