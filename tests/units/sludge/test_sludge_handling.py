"""The primary clarifier, dewatering and storage."""

import numpy as np
import pytest

import flowsheet
from flowsheet import InputError


def plant(unit, *ports, flow=1000, model="asm1", composition=None):
    feed = {"type": "influent", "flow": flow, "composition": composition or {"X_I": 400, "S_I": 30}}
    outlets = {name: {"type": "outlet"} for name in ("effluent", *ports)}
    connections = ["feed -> unit -> effluent", *(f"unit.{port} -> {port}" for port in ports)]
    return flowsheet.Plant(model=model, units=dict(feed=feed, unit=unit, **outlets), connections=connections)


def test_primary_clarifier_removes_what_bsm2_does():
    result = plant({"type": "primary_clarifier", "volume": 900}, "underflow", flow=21086.3838).steady_state()
    assert result["effluent.X_I"] == pytest.approx(400 * (1 - 0.477125), rel=1e-5)
    assert result["underflow.X_I"] == pytest.approx(400 * (1 - 0.477125 + 0.477125 / 0.007), rel=1e-5)
    assert result["underflow.S_I"] == pytest.approx(30)


def test_primary_clarifier_feels_a_new_flow_after_its_smoothing_time():
    dry = plant({"type": "primary_clarifier", "volume": 50}, "underflow")
    run = dry.with_settings({"feed.flow": 2000}).simulate(0.125, start=dry.steady_state())
    assert run.values["unit.HRT"] == pytest.approx(50 / (2000 - 1000 / np.e), rel=1e-3)


def test_primary_clarifier_without_underflow_loses_no_solids():
    result = plant({"type": "primary_clarifier", "volume": 50, "underflow": 0}, "underflow").steady_state()
    assert result["effluent.X_I"] == pytest.approx(400)


def test_dewatering_makes_a_cake_of_the_stated_solids():
    result = plant({"type": "dewatering"}, "cake", composition={"X_NV": 14_000}).steady_state()
    assert (result["cake.TSS"], result["cake.Q"]) == pytest.approx((280_000, 0.98 * 50))


def test_precipitated_phosphate_goes_with_the_cake():
    unit, sludge = {"type": "dewatering", "capture": 1, "precipitated": 0.8}, {"X_NV": 30_000, "S_PO4": 500}
    result = plant(unit, "cake", model="asm2d", composition=sludge).steady_state()
    assert result["effluent.TP"] == pytest.approx(100, rel=1e-6)
    assert result["plant.sludge"] == pytest.approx(30_000 + 400 * 150.8 / 31)
    assert result.balances["P"] < 1e-9


def test_storage_fills_and_is_then_bypassed():
    run = plant({"type": "storage", "volume": 1000, "outflow": 600}).simulate(2, start="cold")
    assert (run["unit.stored"][0.5], run["effluent.Q"][0.5]) == pytest.approx((500 + 400 * 0.5, 600))
    assert (run["unit.stored"][2], run["unit.bypassed"][2]) == pytest.approx((900, 400), rel=1e-3)


def test_storage_empties_and_then_passes_what_arrives():
    run = plant({"type": "storage", "volume": 1000, "outflow": 1400}).simulate(2, start="cold")
    assert (run["unit.stored"][0.5], run["effluent.Q"][0.5]) == pytest.approx((500 - 400 * 0.5, 1400))
    assert (run["unit.stored"][2], run["effluent.Q"][2]) == pytest.approx((100, 1000), rel=1e-3)


@pytest.mark.parametrize(
    ("unit", "message"),
    [
        ({"type": "storage", "volume": 10, "lowest": 0.5, "highest": 0.4}, "less than `highest`"),
        ({"type": "primary_clarifier", "volume": 10, "underflow": "rest"}, "overflow takes the rest"),
        ({"type": "dewatering", "precipitated": 0.5}, "asm1 has no metal phosphate"),
    ],
)
def test_bad_settings(unit, message):
    with pytest.raises(InputError, match=message):
        plant(unit)
