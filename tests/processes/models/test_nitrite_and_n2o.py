"""Each rate, written out again with plain numbers."""

from math import exp, sqrt

import pytest

import flowsheet
from processes.kinetics import Kinetics
from processes.model import Names

BEPR = flowsheet.MODELS["bepr"]
WATER = {
    **{"S_O2": 0.3, "S_NH4": 12.0, "S_NO2": 2.0, "S_NO3": 3.0, "S_PO4": 2.0, "S_F": 6.0, "S_A": 3.0, "S_PRO": 1.0},
    **{"X_H": 900.0, "X_AUT": 80.0, "X_NOB": 30.0, "X_AMX": 20.0, "X_PAO": 400.0, "X_PP": 60.0, "X_PHA": 20.0},
    **{"X_GLY": 50.0, "X_GAO": 50.0, "X_PHA_GAO": 5.0, "X_GLY_GAO": 8.0, "S_MEOH": 4.0, "S_MG": 9.0, "S_K": 9.0},
    **{"S_NH2OH": 0.4, "S_NO": 0.002, "S_N2O": 0.03},
}
T = 26.0
FA, FNA = 12 * 10**7.2 / (exp(6344 / 299.15) + 10**7.2), 2 / (1 + exp(-2300 / 299.15) * 10**7.2)


def M(S, K):
    return S / (K + S)


def I(S, K):  # noqa: E743
    return K / (K + S)


def at(*parts, **changes):
    model = Kinetics(BEPR.with_parts(parts), temperature=T)
    water = {name: (WATER | changes).get(name, 0.0) for name in model.names}
    water |= model.definition.ions(Names(**water, T=T), 7.2, 4.0)
    return model, model.vector(water)


def rates(*parts, **changes):
    model, C = at(*parts, **changes)
    return model.rates(C)


def carbon():
    model, C = at("nitrite")
    return M(model.measure("S_IC", C), 0.01) * M(2, 1e-4)


def lysis(K):
    return M(0.3, K) + I(0.3, K) * (0.33 * M(5, 0.5) + 0.25 * I(5, 0.5))


AMO = M(4, 0.5) * M(2, 1e-4) * I(FNA, 0.2) * 80
HAO, WARM = M(0.4, 0.9) * 80, 1.0986**6
NITRITE = {
    "growth of nitrifiers": lambda: 0.9 * 1.108**6 * M(12, 0.6) * M(0.3, 0.65) * AMO,
    "lysis of nitrifiers": lambda: 0.17 * 1.029**6 * lysis(0.65) * 80,
    "growth of nitrite oxidisers": lambda: (
        0.78 * 1.076**6 * M(2, 0.1) * M(0.3, 0.23) * I(FA, 0.2) * I(FNA, 0.04) * M(12, 0.005) * carbon() * 30
    ),
    "lysis of nitrite oxidisers": lambda: 0.089 * 1.036**6 * lysis(0.23) * 30,
    "anammox": lambda: 0.028 * 1.0994**6 * M(12, 0.07) * M(2, 0.05) * I(0.3, 0.01) * carbon() * 20,
    "lysis of anammox": lambda: 0.00116 * 1.0994**6 * 20,
}
N2O = {
    "oxidation of ammonium": 5.2 * WARM * M(0.3, 1) * M(12, 0.2) * AMO,
    "growth of nitrifiers": 0.78 * WARM * M(0.3, 0.6) * M(12, 0.005) * M(2, 1e-4) * HAO,
    "oxidation of NO": 5.2 * WARM * M(0.3, 0.6) * M(0.002, 0.0003) * 80,
    "N2O from NO": 0.0078 * WARM * M(0.002, 0.008) * HAO,
    "N2O from nitrite": 1.3 * WARM * M(FNA, 0.004) * 0.3 / (0.5 + (1 - 2 * sqrt(0.5 / 0.8)) * 0.3 + 0.09 / 0.8) * HAO,
    "escape of N2O": 2 * 0.03,
}
OTHERS = ("methanol", "minerals")
ANOXIC = [name for name in BEPR.with_parts(OTHERS).process_names if name.startswith("anoxic")]


@pytest.mark.parametrize("name", NITRITE)
def test_a_rate_of_the_autotrophs(name):
    assert rates("nitrite")[name] == pytest.approx(NITRITE[name](), rel=1e-5)


@pytest.mark.parametrize("name", N2O)
def test_a_rate_on_the_way_to_n2o(name):
    assert rates("n2o")[name] == pytest.approx(N2O[name], rel=1e-5)


@pytest.mark.parametrize("name", ANOXIC)
def test_each_step_of_denitrification_is_a_share_of_the_whole(name):
    whole = rates(*OTHERS, S_NO3=5.0)[name] / M(5, 0.5)
    two, four = rates(*OTHERS, "nitrite"), rates(*OTHERS, "n2o")
    assert whole > 0
    assert two[name] == four[name] == pytest.approx(whole * 0.35 * M(3, 0.5))
    assert two[f"{name}, with nitrite"] == pytest.approx(whole * 0.6 * M(2, 0.05))
    assert four[f"{name}, with nitrite"] == pytest.approx(whole * 0.2 * M(2, 0.2) * I(0.002, 0.5))
    assert four[f"{name}, with NO"] == pytest.approx(whole * 0.4375 * 0.002 / (0.052 + 0.002**2 / 0.3))
    hungry = M(10, 8) / M(10, 4) if "growth on" in name else 1
    assert four[f"{name}, with N2O"] == pytest.approx(whole * 0.4375 * M(0.03, 0.05) * I(0.002, 0.075) * hungry)


def test_no_new_rate_is_untested_and_the_others_take_nitrite_for_nitrate():
    new = rates(*OTHERS, "n2o")
    steps = {f"{name}{end}" for name in ANOXIC for end in ("", ", with nitrite", ", with NO", ", with N2O")}
    old = rates(*OTHERS, S_NO3=5.0)
    rest = new.keys() - steps - NITRITE.keys() - N2O.keys()
    assert {name: new[name] for name in rest} == pytest.approx({name: old[name] for name in rest}, rel=1e-6, abs=1e-9)


def test_every_row_conserves_with_the_contents_of_the_literature():
    model, _ = at("n2o")
    matrix = model.definition.equations.matrix([getattr(model.p, name) for name in model.definition.defaults]).full()
    species = [*model.definition.components, *model.definition.gases]
    for quantity in ("COD", "N", "P", "charge"):
        assert abs([s.content(quantity, model.p) for s in species] @ matrix).max() < 1e-12
    names = ("S_NH2OH", "S_N2", "S_N2O", "S_NO", "S_NO2", "S_NO3")
    assert [14 * model.content("COD")[model.index(name)] for name in names] == pytest.approx(
        [-16, -24, -32, -40, -48, -64]
    )
    row = dict(zip(model.names, matrix[:, model.definition.process_names.index("anammox")], strict=False))
    assert [row[n] for n in ("S_NH4", "S_NO2", "S_NO3", "S_N2")] == pytest.approx(
        [-6.3593, -8.4617, 1.6534, 13.0976], abs=1e-4
    )


@pytest.mark.parametrize("part", ["nitrite", "n2o"])
def test_making_nitrite_takes_two_moles_of_alkalinity(part):
    model, before = at(part)
    rows = model.definition.process_names
    matrix = model.definition.equations.matrix([getattr(model.p, name) for name in model.definition.defaults]).full()
    assert not matrix[model.index("S_Z"), [rows.index(name) for name in ("growth of nitrifiers", "anammox")]].any()
    after = before + model.vector({"S_NH4": -7.0, "S_NO2": 7.0})
    assert model.measure("S_ALK", before) - model.measure("S_ALK", after) == pytest.approx(1.0, abs=0.03)


def test_a_laboratory_counts_nitrite_in_tn_but_not_in_tkn_or_cod():
    (model, C), (_, without) = at("n2o"), at("n2o", S_NO2=0, S_N2O=0)
    more = {name: model.measure(name, C) - model.measure(name, without) for name in ("NO2", "NO3", "TN", "TKN", "COD")}
    assert more == pytest.approx({"NO2": 2, "NO3": 0, "TN": 2.03, "TKN": 0, "COD": 0})


def test_bubbles_saturate_with_n2o():
    """At a KLa of 240/d and 30 m3 of air per m3 and day, 42.5 S are stripped and not 218 S."""
    model = Kinetics(BEPR.with_parts(["n2o"]))
    C = model.vector({"S_N2O": 1.0})
    assert [240 * model.stripping(C, air / 240)["S_N2O"] for air in (30, 1e6)] == pytest.approx([42.5, 218.4], rel=2e-3)


def test_the_air_of_a_tank_strips_it_and_the_footprint_counts_that():
    units = {
        "feed": {"type": "influent", "flow": 1000, "composition": {"S_N2O": 10}},
        "tank": {"type": "cstr", "volume": 100, "air": 3000},
        "effluent": {"type": "outlet"},
    }
    plant = flowsheet.Plant(model=["bepr", "n2o"], units=units, connections=["feed -> tank -> effluent"])
    result = plant.steady_state()
    k = 30 * 1.425 * (1 - exp(-0.91 * result["tank.kla"] / (30 * 1.425))) + 2
    assert result["plant.N2O"] == pytest.approx(10 * k / (k + 10), rel=1e-3)
    assert result["plant.CO2e_N2O"] == pytest.approx(273 * 44 / 28 * result["plant.N2O"])
    assert any("ranks options" in warning for warning in result.warnings)
    assert not any("ranks options" in w for w in plant.with_settings({"model.q_ND": 1.0}).steady_state().warnings)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["bardenpho", "johannesburg", "westbank", "modified_uct"])
def test_an_ordinary_plant_is_much_the_same_with_nitrite(name):
    one, two = (flowsheet.load(name, {"model": model}).steady_state() for model in ("bepr", ["bepr", "nitrite"]))
    assert two["effluent.NO2"] < 1
    assert two["effluent.TN"] == pytest.approx(one["effluent.TN"], abs=2)


@pytest.mark.slow
def test_n2o_in_a_whole_plant_with_minerals():
    result = flowsheet.load("train_whole_plant", {"model": ["bepr", "minerals", "n2o"]}).steady_state("simultaneous")
    assert max(result.balances.values()) < 1e-6 < result["plant.N2O"]
