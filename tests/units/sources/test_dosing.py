import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import flowsheet


def dosed(model, chemical, flow=1, strength=64000, **feed):
    units = {
        "feed": dict(type="influent", flow=999, **feed),
        "dose": {"type": "dosing", "chemical": chemical, "flow": flow, "strength": strength},
        "effluent": {"type": "outlet"},
    }
    return flowsheet.Plant(model=model, units=units, connections=["feed -> dose -> effluent"]).steady_state()


@given(st.floats(0, 50), st.floats(0, 1e6))
def test_a_dose_brings_its_water_and_its_mass_but_no_heat(flow, strength):
    result = dosed("asm1", "S_S", flow, strength, composition={"S_S": 50, "S_I": 30}, temperature=12)
    Q = 999 + flow
    expected = (Q, (999 * 50 + flow * strength) / Q, 999 * 30 / Q, 12)
    assert [result[f"effluent.{name}"] for name in ("Q", "S_S", "S_I", "T")] == approx(expected)
    assert (result["plant.carbon"], result["plant.metal"]) == approx((flow * strength / 1000, 0))
    assert max(result.balances.values()) < 1e-9


@pytest.mark.parametrize(
    ("model", "chemical", "strength", "changes"),  # each dose is 1 mol/m3
    [
        ("asm2d", "sodium_acetate", 64000, {"S_A": 64, "S_ALK": 0}),
        ("asm2d", "acetic_acid", 64000, {"S_A": 64, "S_ALK": -1}),
        ("asm2d", "ferric_chloride", 55800, {"X_MeOH": 106.8, "S_ALK": -3}),
        ("asm2d_ferm", "sodium_acetate", 64000, {"S_A": 64, "S_Z": 1, "S_IC": 0}),
        ("asm2d_ferm", "acetic_acid", 64000, {"S_A": 64, "S_Z": 0}),
        ("asm2d_ferm", "ferric_chloride", 55800, {"X_MeOH": 106.8, "S_Z": -3}),
        ("asm1", "sodium_acetate", 64000, {"S_S": 64, "S_ALK": 1}),
    ],
)
def test_a_chemical_keeps_the_water_neutral(model, chemical, strength, changes):
    result = dosed(model, chemical, strength=strength, alkalinity=7)
    found = {name: result[f"effluent.{name}"] - 0.999 * result[f"feed.{name}"] for name in changes}
    assert found == approx(changes, abs=1e-9)


def test_iron_is_counted_as_metal_and_lowers_the_ph():
    result = dosed("asm2d_ferm", "ferric_chloride", strength="20 kg/m3", ph=7.5, alkalinity=5)
    assert (result["plant.metal"], result["plant.carbon"]) == approx((20, 0))
    assert result["effluent.pH"] < 7


@pytest.mark.parametrize(("chemical", "message"), [("ferric_chloride", "asm1 lacks"), ("acetic acid", "acetic_acid")])
def test_a_chemical_must_suit_the_model(chemical, message):
    with pytest.raises(flowsheet.InputError, match=message):
        dosed("asm1", chemical)
