import pytest

import flowsheet
from processes import MODELS

SLOW = ("asm_s", "asm2d_s", "asm2d_ferm_s")
SEWAGE = {"S_F": 70, "S_I": 30, "X_I": 50, "X_S": 200, "S_NH4": 30, "S_PO4": 5, "S_ALK": 7}


def beyond(result):
    return any("sludge age" in warning for warning in result.warnings)


@pytest.mark.parametrize("name", SLOW)
def test_the_constants_of_the_paper(name):
    assert [MODELS[name].values(chosen)["k_i"] for chosen in ("tannery", "textile")] == [0.012, 0.014]


def test_net_decay_is_the_usual_conversion_of_asm1():
    values = MODELS["asm1_endogenous"].values()
    assert values["b_H"] == pytest.approx(0.3 * (1 - 0.67 * 0.92))
    assert values["b_H"] * values["f_P"] == pytest.approx(0.3 * 0.08)


@pytest.mark.parametrize(("model", "was", "warned"), [("asm1", 7, True), ("asm1", 30, False), ("asm_s", 7, False)])
def test_a_standard_model_warns_beyond_30_days(model, was, warned):
    assert beyond(flowsheet.load("mbr_long_srt", {"model": model, "aerobic.draws.was": was}).steady_state()) == warned


@pytest.mark.parametrize("base", ["asm2d", pytest.param("asm2d_ferm", marks=pytest.mark.slow)])
def test_the_asm2d_family_levels_off_without_wasting(base):
    plant = flowsheet.load("mbr_long_srt", {"model": base, "influent.composition": SEWAGE})
    standard = plant.steady_state()
    same = plant.with_settings({"model": f"{base}_s", "model.k_i": 0}).steady_state()
    assert beyond(standard)
    assert same.state == pytest.approx(standard.state, rel=1e-6, abs=1e-6)

    closed = plant.with_settings({"model": f"{base}_s", "aerobic.draws.was": 0, "model.f_XI": 0}).steady_state()
    held = 250 * closed["anoxic.X_I"] + 500 * closed["aerobic.X_I"]
    assert held == pytest.approx(1000 * 50 / 0.012, rel=0.01)  # the ammonium switch costs up to 1 %
    assert not beyond(closed)


def test_mineral_solids_leave_no_steady_state_in_any_model():
    plant = flowsheet.load("mbr_long_srt", {"aerobic.draws.was": 0, "influent.composition.X_NV": 30})
    with pytest.raises(flowsheet.ConvergenceError, match="X_NV grows without end"):
        plant.steady_state()
