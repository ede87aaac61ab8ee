"""Metal salts, bases, methanol and minerals in `bepr`. Expected values are closed forms."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import flowsheet
from flowsheet.validation.bepr import minerals
from processes.kinetics import Kinetics

MASS = {"ferric_chloride": 55.8, "ferric_sulfate": 55.8, "ferrous_chloride": 55.8, "ferrous_sulfate": 55.8, "alum": 27}


def dosed(chemical, grams, *after, model="bepr", **water):
    """`grams` per m3, in a solution of no volume to speak of."""
    units = {
        "water": {"type": "influent", "flow": 1, "ph": 7, "alkalinity": 7, **water},
        "dose": {"type": "dosing", "chemical": chemical, "flow": 1e-5, "strength": 1e5 * grams},
        **{f"unit{i}": unit for i, unit in enumerate(after)},
        "out": {"type": "outlet"},
    }
    return flowsheet.Plant(model=model, units=units, connections=[" -> ".join(units)]).steady_state()


@pytest.mark.parametrize("chemical", ["ferric_chloride", "ferric_sulfate", "alum"])
@given(start=st.floats(0.1, 20), share=st.floats(0.01, 0.99))
def test_a_dose_reaches_the_isotherm_at_once_and_a_tank_leaves_it_there(chemical, start, share):
    left = share * start
    mol = (start - left) / 31 * (0.1 + left) / (0.65 * left)
    result = dosed(chemical, mol * MASS[chemical], {"type": "cstr", "volume": 5}, composition={"S_PO4": start})
    assert (result["dose.PO4"], result["out.PO4"]) == approx((left, left), rel=1e-4)
    assert result["out.TSS"] == approx(mol * (MASS[chemical] + 51) + 44 / 31 * (start - left), rel=1e-4)
    assert result["water.S_Z"] - result["out.S_Z"] == approx(3 * mol, rel=1e-3, abs=1e-4)
    assert max(result.balances.values()) < 1e-6


@pytest.mark.parametrize("chemical", ["ferrous_chloride", "ferrous_sulfate"])
def test_ferrous_iron_binds_nothing_until_it_has_taken_its_oxygen(chemical):
    result = dosed(chemical, 10, {"type": "cstr", "volume": 500, "do_setpoint": 2}, composition={"S_PO4": 3})
    assert result["dose.PO4"] == approx(3, rel=1e-4)
    assert 1000 * result["unit0.oxygen"] - 2 == approx(0.143 * 10, rel=5e-3)
    ferric = dosed("ferric_chloride", 10, composition={"S_PO4": 3})
    assert result["out.PO4"] == approx(ferric["out.PO4"], rel=0.03)
    assert (result["plant.carbon"], result["plant.metal"]) == approx((0, 0.01))


def test_the_rate_of_binding():
    model = Kinetics(flowsheet.MODELS["bepr"])
    rates = model.rates(model.vector({"S_PO4": 2, "X_MeOH": 30, "X_MeP": 400}))
    assert rates["binding of phosphate to iron"] == approx(1 * 2 * 30 - 0.0789 * 400, rel=2e-3)


@pytest.mark.parametrize(("chemical", "grams", "calcium"), [("caustic", 40, 0), ("lime", 74.09 / 2, 40.08 / 2)])
@pytest.mark.parametrize("model", ["asm2d", "bepr", "bepr+minerals"])
def test_a_base_brings_one_mol_of_alkalinity(chemical, grams, calcium, model):
    result, ion = dosed(chemical, grams, model=model), "S_ALK" if model == "asm2d" else "S_Z"
    assert result[f"out.{ion}"] - result[f"water.{ion}"] == approx(1, rel=1e-3)
    if "minerals" in model:
        assert result["out.Ca"] - result["water.Ca"] == approx(calcium, rel=1e-3, abs=1e-3)


def test_methanol_takes_nitrate_by_its_yield_and_does_not_ferment():
    tank = {"type": "cstr", "volume": 1, "parameters": {"b_H": 0}}
    sludge = {"X_H": 2000, "S_NH4": 20, "S_PO4": 5}
    anoxic, anaerobic = (dosed("methanol", 60, tank, composition=sludge | {"S_NO3": N}) for N in (30, 0))
    assert 30 - anoxic["out.NO3"] == approx((60 - anoxic["out.S_MEOH"]) * (1 - 0.4) / 2.857, rel=1e-3)
    assert anoxic["out.S_MEOH"] < 1
    assert (anaerobic["out.S_MEOH"], anaerobic["out.VFA"]) == approx((60, 0), abs=1e-3)


def test_only_a_plant_that_doses_it_carries_a_part():
    assert "out.X_AlOH" not in dosed("ferric_chloride", 1)
    both = dosed("alum", 1, model=["bepr", "minerals"])
    assert repr(both.plant).endswith("bepr+aluminium+minerals>")
    assert dosed("magnesium_chloride", 10)["out.Mg"] == approx(15 + 10, rel=1e-4)
    with pytest.raises(flowsheet.InputError, match=r"asm2d lacks\. Use a model that has it, such as bepr"):
        dosed("alum", 1, model="asm2d")


def test_cations_come_from_the_lab_sheet_or_a_file_and_are_otherwise_assumed_aloud(tmp_path):
    result = dosed("caustic", 0, model="bepr+minerals", measured={"COD": 400, "Mg": 8})
    assert [result[f"water.{ion}"] for ion in ("Mg", "K", "Ca")] == approx([8, 20, 60])
    assert any("Assumed: K 20 g/m3, Ca 60 g/m3" in warning for warning in result.warnings)
    assert any("Mg: not used" in warning for warning in dosed("caustic", 0, measured={"COD": 400, "Mg": 8}).warnings)
    (tmp_path / "lab.csv").write_text("t [d],Ca [mg/L]\n0,90\n1,90\n")
    assert dosed("caustic", 0, model="bepr+minerals", file=tmp_path / "lab.csv")["water.Ca"] == approx(90)


def test_polyphosphate_holds_a_third_of_a_mol_of_each_cation_and_needs_both():
    model = Kinetics(flowsheet.MODELS["bepr"].with_parts(["minerals"]))
    sludge = {"X_PAO": 100, "X_PHA": 10, "X_PP": 10, "S_O2": 2, "S_PO4": 5, "S_MG": 15, "S_K": 20}
    made = model.conversion(model.vector(sludge))
    PP, Mg, K = (made[model.index(name)] for name in ("X_PP", "S_MG", "S_K"))
    assert (-Mg / PP, -K / PP) == approx((0.2614, 0.4204), rel=1e-3)
    assert model.rates(model.vector(sludge | {"S_K": 0}))["aerobic storage of polyphosphate"] == 0


def test_a_unit_reports_the_struvite_that_it_forms_or_dissolves():
    result = minerals.digester().steady_state()
    assert result["digester.struvite"] == approx(180 * result["out.X_STR"] / 1000)
    assert any("struvite form here" in warning for warning in result.warnings)
    sour = dosed("caustic", 0, {"type": "cstr", "volume": 1}, model="bepr+minerals", composition={"X_STR": 20})
    assert sour["unit0.struvite"] == approx(-0.02, rel=0.05)


def test_a_recovery_reactor_takes_as_much_phosphorus_as_it_has_magnesium_for():
    reject = {"type": "influent", "flow": 100, "ph": 7.8, "alkalinity": 70, "measured": {"Mg": 0, "Ca": 0}}
    units = {
        "reject": reject | {"composition": {"S_NH4": 1000, "S_PO4": 310}},
        "dose": {"type": "dosing", "chemical": "magnesium_chloride", "flow": 0.1, "strength": 5 * 24305},
        "reactor": {"type": "recovery_reactor", "volume": 10, "kla": 100},
        "out": {"type": "outlet"},
        "bags": {"type": "outlet"},
    }
    connections = ["reject -> dose -> reactor -> out", "reactor.product -> bags"]
    result = flowsheet.Plant(model="bepr", units=units, connections=connections).steady_state()
    assert result["reactor.P_recovered"] == approx(0.85 * 5 / 10, rel=0.03)
    assert result["reactor.recovered"] == approx(0.85 * 5 * 245.4 / 10, rel=0.03)
    assert result["bags.TSS"] == approx(500_000)
    assert not [warning for warning in result.warnings if "scale" in warning]


def test_a_digester_that_returns_phosphate_with_no_precipitation_is_told_so():
    units = {
        "sludge": {"type": "influent", "flow": 180, "composition": {"X_S": 20000, "X_PAO": 4000, "X_PP": 900}},
        "digester": {"type": "digester", "volume": 3600},
        "press": {"type": "dewatering"},
        "tank": {"type": "cstr", "volume": 1},
        "out": {"type": "outlet"},
    }
    connections = ["sludge -> digester -> press -> tank -> out", "press.cake -> out"]
    plant = flowsheet.Plant(model="bepr", units=units, connections=connections)
    variants = ({}, {"press.precipitated": 0.8}, {"model": ["bepr", "minerals"]})
    told = ["with no precipitation" in str(plant.with_settings(v).steady_state().warnings) for v in variants]
    assert told == [True, False, False]


@pytest.mark.slow
@pytest.mark.parametrize(("chemical", "strength"), [("ferric_chloride", 200_000), ("alum", 55_000)])
def test_a_controller_holds_the_plain_train_at_half_a_gram_through_a_filter(chemical, strength, tmp_path):
    (tmp_path / "dosed.yaml").write_text(f"""
extends: train_plain
units:
  dose: {{type: dosing, chemical: {chemical}, flow: 0, strength: {strength}}}
  filter: {{type: filter}}
  analyser: {{type: sensor, measure: effluent.TP, response_time: 15 min}}
  control: {{type: pi, measure: analyser.output, setpoint: 0.5, vary: dose.flow, between: [0, 10], gain: -0.3,
    integral_time: 20 min}}
connections:
  - clarifier -> dose -> filter -> effluent
  - filter.backwash -> pst
""")
    plant = flowsheet.load(tmp_path / "dosed.yaml")
    steady, other = (plant.steady_state(solver) for solver in ("sequential", "simultaneous"))
    for result in (steady, other):
        assert result["effluent.TP"] == approx(0.5, rel=1e-6)
        assert result.warnings == []
        assert max(result.balances.values()) < 1e-6
    assert (
        1 / 0.65
        < 1000
        * steady["dose.metal"]
        / MASS[chemical]
        / (steady["dose.Q"] * (steady["clarifier.PO4"] - steady["dose.PO4"]) / 31)
        < 2.2
    )
    run = plant.simulate(2, start=steady)
    assert run.mean("effluent.TP", 1, 2) == approx(0.5, abs=0.03)
    assert run["effluent.TP"].loc[1:].max() < 0.7
