"""From measurements to components, and back."""

import re
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import flowsheet
from flowsheet.description.plant import description_of
from flowsheet.equations.cache import system_of
from processes import MODELS
from processes.kinetics import Kinetics
from units.sources.fractionation import Fractionation
from units.sources.mismatches import mismatches
from units.sources.sample import Fractions

SLUDGE_MODELS = [name for name in MODELS.shipped if name != "adm1"]
SHEET = {
    "COD": 450,
    "sCOD": 160,
    "BOD5": 220,
    "TSS": 240,
    "VSS": 190,
    "VFA": 25,
    "TKN": 45,
    "NH4": 32,
    "NO3": 1,
    "TP": 7,
    "PO4": 4.5,
}


def plant(model="asm1", parameters=None, **influent):
    units = {"influent": {"type": "influent", "flow": 100, **influent}, "out": {"type": "outlet"}}
    return flowsheet.Plant(model=model, parameters=parameters, units=units, connections=["influent -> out"])


def found(result, names):
    return {name: result[f"influent.{name}"] for name in names}


def test_the_bsm1_influent_follows_from_its_own_lab_sheet():
    water = {
        "S_I": 30,
        "S_S": 69.5,
        "X_I": 51.2,
        "X_S": 202.32,
        "X_BH": 28.17,
        "S_NH": 31.56,
        "S_ND": 6.95,
        "X_ND": 10.59,
        "S_ALK": 7,
        "X_NV": 0,
    }
    measured = {
        "COD": 381.19,
        "sCOD": 99.5,
        "BOD5": 0.65 * 297.7364,
        "TSS": 211.2675,
        "TKN": 54.4256,
        "NH4": 31.56,
        "alkalinity": 7,
    }
    fractions = {"soluble_inert": 30 / 381.19, "biomass": 28.17 / 381.19, "soluble_organic": 6.95 / 17.54}
    assert found(plant(measured=measured, fractions=fractions).steady_state(), water) == pytest.approx(water, abs=1e-8)


def test_cod_alone_takes_the_assumed_fractions_and_shows_them():
    result = plant("asm2d", measured={"COD": 1000}, fractions={"particulate_inert": 0.2}).steady_state()
    expected = {
        "S_I": 70,
        "S_A": 50,
        "S_F": 180,
        "X_I": 200,
        "X_H": 70,
        "X_S": 430,
        "TKN": 100,
        "TP": 20,
        "S_ALK": 7,
        "TSS": 535.5 / 0.8,
    }
    assert found(result, expected) == pytest.approx(expected)
    assert "soluble 0.3, soluble_inert 0.07, particulate_inert 0.2, biomass 0.07, VFA 0.05" in result.warnings[1]
    assert "an alkalinity of 7" in result.warnings[0]


@pytest.mark.parametrize("model", SLUDGE_MODELS)
def test_every_model_gives_the_measurements_back(model):
    known = Kinetics(MODELS[model]).measures
    measured = {
        name: SHEET[name] for name in ("COD", "sCOD", "BOD5", "TSS", "VFA", "TKN", "NO3", "TP") if name in known
    }
    measured |= {"alkalinity": 6.5} | ({"pH": 7.6} if "pH" in known else {})
    source = plant(model, measured=measured)
    result = source.steady_state()
    assert found(result, measured) == pytest.approx(measured)
    assert [warning for warning in result.warnings if "Assumed" not in warning] == []
    assert system_of(description_of(source), steady=True).nodes["influent"].opaque == []


@pytest.mark.parametrize("model", ["asm1", "asm2d"])
def test_every_subset_that_leaves_room_adds_up(model):
    kinetics = Kinetics(MODELS[model])
    names = [name for name in ("COD", "sCOD", "BOD5", "TSS", "VSS", "VFA") if name in kinetics.measures]
    for subset in (subset for n in range(1, 7) for subset in combinations(names, n)):
        if not {"COD", "sCOD", "VSS"} <= set(subset):
            lab = {name: SHEET[name] for name in subset}
            split = Fractionation(lab, kinetics, Fractions())
            assert {name: split[name] for name in lab} == pytest.approx(lab, rel=1e-3)


@settings(max_examples=150)
@given(st.sampled_from(["asm1", "asm2d_ferm"]), st.dictionaries(st.sampled_from([*SHEET, "TN"]), st.floats(0, 1000)))
def test_nothing_is_negative_and_no_mismatch_is_silent(model, sample):
    kinetics = Kinetics(MODELS[model])
    split = Fractionation(sample, kinetics, Fractions())
    assert all(value >= 0 for value in split.water.values())
    if not any(caution.when for caution in mismatches(split, varying=False)):
        assert {name: split[name] for name in split.lab} == pytest.approx(split.lab, rel=1e-3, abs=1.0)


@pytest.mark.parametrize("model", ["asm1", "asm2d", "asm3"])
def test_the_remedy_for_fixed_contents_works(model):
    measured = {name: value for name, value in SHEET.items() if name in Kinetics(MODELS[model]).measures}
    first, parameters = plant(model, measured=measured).steady_state(), {}
    assert found(first, ["COD", "TSS", "TKN"]) == pytest.approx({"COD": 450, "TSS": 240, "TKN": 45})
    for names, change in re.findall(r"`parameters` (.*?) by (\S+) %", "\n".join(first.warnings)):
        parameters |= {name: MODELS[model].defaults[name] * (1 + float(change) / 100) for name in names.split(", ")}
    second = plant(model, parameters, measured=measured).steady_state()
    assert parameters
    assert found(second, measured) == pytest.approx(measured, rel=1e-3)
    assert not any("off its measurement" in warning for warning in second.warnings)


def test_nitrogen_from_whatever_is_measured():
    for measured, expected in [
        ({"TN": 50, "NO3": 4}, {"TKN": 46, "NH4": 0.65 * 46}),
        ({"TN": 50, "TKN": 47}, {"NO3": 3}),
        ({"NH4": 26}, {"TKN": 40}),
    ]:
        assert found(plant(measured={"COD": 400} | measured).steady_state(), expected) == pytest.approx(expected)


def test_an_extension_with_other_names_and_units():
    parts = [flowsheet.Component("X_fibre", "kg COD/m3", COD=1000, TSS=800, BOD5=400)]
    model = MODELS["asm3"].extend(
        "fibre",
        components=parts,
        without=["X_S", "hydrolysis"],
        processes=lambda c, p: {"hydrolysis": flowsheet.Process(c.X_fibre, X_fibre=-1, S_S=1000)},
    )
    split = Fractionation({"COD": 450, "sCOD": 150, "TSS": 300}, Kinetics(model), Fractions())
    assert split.water["X_fibre"] == pytest.approx((300 - 0.2 * 450) / 1000)
    assert split["TSS"] == pytest.approx(300)


def test_components_beside_measurements_stay_and_count():
    result = plant("asm2d", measured={"COD": 450, "TSS": 300}, composition={"S_I": 12, "X_MeOH": 20}).steady_state()
    expected = {"S_I": 12, "X_MeOH": 20, "COD": 450, "TSS": 300}
    assert found(result, expected) == pytest.approx(expected)


def test_measurements_and_fractions_are_inputs_of_the_same_equations():
    one = plant(measured={"COD": 450})
    other = one.with_settings({"influent.measured.COD": "0.6 kg/m3", "influent.fractions.soluble_inert": 0.1})
    assert system_of(description_of(one), steady=True) is system_of(description_of(other), steady=True)
    assert other.steady_state()["influent.S_I"] == pytest.approx(60)


@pytest.mark.parametrize(
    ("influent", "message"),
    [
        ({"measured": {"TKN": 30, "NH4": 35}}, r"influent.measured: .*impossible: NH4 \(35\) is above TKN \(30\)"),
        ({"measured": {"COD": 300, "BOD5": 310}}, "BOD5 .310. is above COD"),
        ({"measured": {"COD": -1}}, "measured.COD"),
        ({"measured": {"BOD": 200}}, "Did you mean 'BOD5'"),
        ({"measured": {"COD": "450 mg N/L"}}, "counts N"),
        ({"measured": {"pH": 7}, "ph": 7}, "`ph` gives this too"),
        ({"measured": {"COD": 400}, "composition": {"X_S": 200}}, "fixes this already, by X_S"),
        ({"measured": {"COD": 400}, "fractions": {"biomass": 0.9}}, "add up to 1.15"),
        ({"measured": {"COD": 400}, "model": "adm1"}, "need an activated sludge model"),
        ({"composition": {"COD": 400}}, "Give it under `measured`"),
        ({"composition": {"S_NH": -4}}, "cannot be negative"),
    ],
)
def test_refusals(influent, message):
    with pytest.raises(flowsheet.InputError, match=message):
        plant(**influent)


@pytest.mark.parametrize(
    ("influent", "warning"),
    [
        ({"measured": {"COD": 400, "TP": 8}}, "TP: not used, as asm1"),
        ({"ph": 7.5}, "pH: not used, as asm1"),
        ({"model": "asm2d_ferm", "alkalinity": 6}, "Assumed: a pH of 7.2. Give `ph`"),
        ({"model": "asm2d_ferm", "ph": 7, "composition": {"S_IC": 6}}, "pH: not used. Give either S_IC"),
        ({"measured": {"COD": 400, "BOD5": 380}}, "BOD5 is off its measurement by -120 g/m3"),
        ({"measured": {"COD": 400, "TN": 60, "TKN": 40, "NO3": 2}}, "TN is off its measurement by -18"),
        ({"measured": {"COD": 400, "sCOD": 100}, "fractions": {"soluble": 0.5}}, "soluble had no say"),
        ({"measured": {"COD": 400, "alkalinity": 300}}, "If it is in mg CaCO3/L"),
        ({"measured": {"NH4": 30}}, "Nothing gives S_I, S_S, X_I, X_S, S_ALK"),
    ],
)
def test_warnings(influent, warning):
    assert any(warning in text for text in plant(**influent).steady_state().warnings)


def test_published_states_that_a_model_lacks_are_understood():
    ferm = plant("asm2d_ferm", composition={"S_ALK": 6, "X_S": 100, "X_TSS": 90}, ph=7).steady_state()
    carbon = 6 * (1 + 10**-0.62 + 10**-3.38) / (1 + 2 * 10**-3.38)
    assert found(ferm, ["S_IC", "X_NV", "pH"]) == pytest.approx({"S_IC": carbon, "X_NV": 15, "pH": 7})
    assert ferm.warnings == []
