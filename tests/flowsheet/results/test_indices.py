import json
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import flowsheet
from units.block import Block


def line(model="asm1", composition=None, instruments=None, more=None, **between):
    feed = {"type": "influent", "flow": 1000, "composition": composition or {"S_I": 10}}
    units = dict(feed=feed, **between, effluent={"type": "outlet"})
    return flowsheet.Plant(
        model=model, units=units | (instruments or {}), connections=[" -> ".join(units)], **more or {}
    )


@pytest.fixture(scope="module")
def pulses():
    """COD is 50 g/m3 at twice the flow for the first quarter of each day, and else 10."""
    timer = {"type": "schedule", "times": [0, 0.25], "every": 1}
    timers = {
        "a": timer | {"vary": "feed.composition.S_I", "values": [50, 10]},
        "b": timer | {"vary": "feed.flow", "values": [2000, 1000]},
    }
    return line(instruments=timers, more={"limits": {"COD": 20}}).simulate(3)


def test_bsm1_at_steady_state_follows_the_benchmarks_formulas():
    result = flowsheet.load("bsm1").steady_state()
    found = result.evaluate()
    # From the official effluent and underflow.
    TKN = 1.733331 + 0.68828 + 0.01348 + 0.08 * (9.781524 + 0.572508) + 0.06 * (1.7283 + 4.391827)
    BOD5 = 0.25 * (0.889493 + 0.18844 + 0.92 * (9.781524 + 0.572508))
    COD = 30 + 0.889493 + 12.49695 / 0.75
    expected = {
        "EQI": 18.061 * (2 * 12.49695 + COD + 30 * TKN + 10 * 10.41522 + 2 * BOD5),
        "aeration_energy": 3341.3867,
        "pumping_energy": 388.17,
        "mixing_energy": 240,
        "sludge": 385 * 6.3939844,
        "cost": 3341.3867 + 388.17 + 240 + 5 * 385 * 6.3939844,
    }
    for name, value in expected.items():
        assert (found[name], result[f"plant.{name}"]) == approx((value, value), rel=1e-5)
    assert (found["NH4_p95"], found["NH4_time_over"]) == approx((1.733331, 0))
    tight = result.plant.with_settings({"limits.NH4": 1}).steady_state().evaluate()
    assert (tight["NH4_time_over"], tight["NH4_violations"]) == (100, 1)


def test_pumping_can_be_given_by_stream():
    plant = flowsheet.load("bsm1", {"evaluation.pumping": {"clarifier.was": "0.1 kWh/m3", "influent": 0.02}})
    assert plant.steady_state()["plant.pumping_energy"] == approx(38.5 + 0.02 * 18446)


def test_phosphorus_counts_where_the_model_has_it():
    plant = line("asm2d", {"S_PO4": 2, "S_NO3": 3})
    assert plant.steady_state()["plant.EQI"] == approx(100 * 2 + 10 * 3)
    assert plant.with_settings({"evaluation.quality.TP": 50}).steady_state()["plant.EQI"] == approx(50 * 2 + 10 * 3)


def test_a_bypass_keeps_the_bod_of_raw_sewage():
    plant = line(composition={"S_S": 100}, more={"limits": {"BOD5": 30}}).with_settings(
        {
            "feed.draws": {"raw": 400},
            "connections": ["feed -> effluent", "feed.raw -> effluent"],
            "evaluation.bypass": ["feed.raw"],
        }
    )
    found = plant.steady_state().evaluate()
    BOD5 = 0.4 * 65 + 0.6 * 25
    assert (found["IQI"], found["EQI"], found["BOD5_mean"]) == approx((100 + 2 * 65, 100 + 2 * BOD5, BOD5))


def test_a_warm_fermenter_is_stirred_and_heated():
    found = line(tank={"type": "fermenter", "volume": 500, "temperature": 30}).steady_state().evaluate()
    assert (found["mixing_energy"], found["heating_energy"]) == approx((60, 1000 * 10 * 4186 / 3600))


class Engine(Block):
    methane: float

    def reports(self, state, feed, model):
        return {"methane [kg CH4/d]": self.methane, "heating [kWh/d]": 700.0, "mixing [kWh/d]": 50.0}


@pytest.mark.parametrize(("methane", "heat_bought"), [(60.0, 280), (200.0, 0)])
def test_a_users_block_takes_part_by_its_reports(monkeypatch, methane, heat_bought):
    blocks = {name: flowsheet.BLOCKS[name] for name in ("influent", "outlet")}
    monkeypatch.setattr("flowsheet.description.unit.BLOCKS", blocks | {"engine": Engine})
    found = line(engine={"type": "engine", "methane": methane}).steady_state().evaluate()
    assert found["cost"] == approx(50 + heat_bought - 6 * methane)


def test_solids_that_build_up_count_as_sludge():
    plant = line(composition={"X_NV": 0}, tank={"type": "cstr", "volume": 1000})
    run = plant.with_settings({"feed.composition.X_NV": 100}).simulate(2, start=plant.steady_state())
    found = run.evaluate(0.5, 2)
    assert found["sludge"] == approx(100 * (np.exp(-0.5) - np.exp(-2)) / 1.5, rel=1e-3)
    assert found["cost"] == approx(3 * found["sludge"] + 120)


def test_violations_and_percentiles(pulses):
    found = pulses.evaluate()
    assert [found[f"COD_{name}"] for name in ("mean", "p95", "time_over", "violations")] == approx([26, 50, 25, 3])
    late = pulses.evaluate(1.125, 2)  # a spell that is under way counts; the one that starts at the end does not
    assert (late["COD_time_over"], late["COD_violations"]) == approx((100 / 7, 1))


@given(st.floats(0, 1.4), st.floats(1.5, 3))
def test_the_mean_is_exact_in_any_window(pulses, start, end):
    def total(t):
        return 10 * t + 90 * (t // 1 * 0.25 + min(t % 1, 0.25))

    assert pulses.evaluate(start, end)["EQI"] == approx((total(end) - total(start)) / (end - start), rel=1e-4)


def test_an_evaluation_is_a_plain_mapping_with_units(pulses):
    found = pulses.evaluate()
    assert json.loads(json.dumps(dict(found))) == pickle.loads(pickle.dumps(found))
    assert found.table().loc["EQI"].tolist() == [approx(32.5), "kg PU/d", "Effluent quality index"]
    assert "eqi" not in found
    with pytest.raises(flowsheet.InputError, match="Did you mean 'EQI'"):
        found["eqi"]


@pytest.mark.parametrize("window", [(2, 1), (-1, 2), (0, 4), ("a", 2), (float("nan"), 2)])
def test_a_window_must_lie_in_the_run(pulses, window):
    with pytest.raises(flowsheet.InputError, match="give a number" if "a" in window else "days 0 to 3"):
        pulses.evaluate(*window)


def test_a_steady_state_has_no_window():
    with pytest.raises(flowsheet.InputError, match="no time"):
        line().steady_state().evaluate(7, 14)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"limits.TP": 1}, "asm1 cannot tell 'TP'"),
        ({"evaluation.pumping": {"clarifier.raz": 1}}, "Did you mean 'clarifier.ras'"),
        ({"evaluation.bypass": ["storm"]}, "no stream 'storm'"),
        ({"evaluation.prices.sluge": 1}, "Did you mean 'sludge'"),
    ],
)
def test_mistakes_are_refused_on_load(settings, message):
    with pytest.raises(flowsheet.InputError, match=message):
        flowsheet.load("bsm1", settings)


@pytest.mark.slow
def test_the_figures_appear_in_a_comparison_and_a_report(command, tmp_path):
    aeration = f"{8 / 1800 * 1333 * (240 + 240 + 84):,.0f}"
    status, text, _ = command("compare", "bsm1", "bsm1_closed_loop")
    assert status == 0 and command("run", "bsm1", "--out", tmp_path)[0] == 0
    for shown in (text, (tmp_path / "report.html").read_text("utf-8")):
        assert all(
            label in shown for label in ("Effluent quality index", "Operating cost", "Aeration energy", aeration)
        )
