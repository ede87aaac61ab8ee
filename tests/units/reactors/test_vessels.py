import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import flowsheet
from flowsheet.design.fermentation import fermenter
from processes.errors import InputError
from units.reactors.accumulating_fermenter import AccumulatingFermenter

SLUDGE = {"type": "influent", "flow": 100, "alkalinity": 90, "composition": {"X_S": 7000, "X_I": 3000, "S_A": 420}}
OUTLET = {"type": "outlet"}


def accumulating(holding=None, **settings):
    unit = {"type": "accumulating_fermenter", "kinetics": "first_order", "volume": 400, "cycle": 3, "keep": 0}
    units = {"sludge": SLUDGE, "f": unit | settings, "product": OUTLET}
    connections = [f"sludge -> f -> {'hold -> ' if holding else ''}product"]
    if holding:
        units["hold"] = {"type": "holding_tank", "reactive": False, **holding}
    if "decant" in settings:
        units["rest"], connections = OUTLET, [*connections, "f.sludge -> rest"]
    return flowsheet.Plant(model="asm2d", units=units, connections=connections)


@given(st.floats(1, 10), st.none() | st.floats(0.2, 20), st.floats(0, 0.5), st.floats(0.001, 0.2), st.integers(1, 5))
def test_the_phases_fill_the_cycle(cycle, interval, react, empty, vessels):
    block = AccumulatingFermenter(
        volume=1, cycle=cycle, feed_interval=interval, react=react, empty=empty, vessels=vessels
    )
    assert block.period() == pytest.approx(cycle, abs=1e-4)
    assert block.schedule()[0].fill
    assert block.waveforms()[f"vessel{vessels}.waste"].at_steady_state * block.period() == pytest.approx(0.9)


def test_switching_is_exact_and_draws_are_steady():
    plant = accumulating(react=0.4, decant=0.1237, supernatant=0.6, empty=0.2, carryover=0.01)
    run = plant.simulate(6, start="cold", interval=0.25)
    decanting = (6 - 0.2 - 0.1237, 6 - 0.2)
    assert run.mean("product.Q", 3, decanting[0]) == pytest.approx(0, abs=1e-6)
    assert run.mean("product.Q", decanting[0], 5.7) == pytest.approx(0.6 * 300 / 0.1237, rel=1e-3)
    assert run.mean("product.Q", 5.7, decanting[1]) == pytest.approx(0.6 * 300 / 0.1237, rel=1e-3)
    assert run.mean("rest.Q", decanting[1], 6) == pytest.approx(0.4 * 300 / 0.2, rel=1e-3)
    assert run.mean("product.X_I", 3, 6) == pytest.approx(30, rel=1e-2)
    assert run["f.waiting"].iloc[-1] == pytest.approx(100 * (0.4 + 0.1237 + 0.2), rel=1e-3)
    assert max(run.balances.values()) < 1e-4


def test_a_switch_a_moment_before_an_output_time_does_no_harm():
    run = accumulating(cycle=0.999997, empty="15 min").simulate(3, start="cold")
    assert run.mean("product.Q", 1, 3) == pytest.approx(100, rel=1e-3)
    assert max(run.balances.values()) < 1e-4


def test_a_steady_fill_gives_the_integral_of_equation_6_5():
    result = accumulating(empty="1 min").steady_state()
    expected = fermenter(system="accumulating", retention=3, feed_interval=0).vfa_yield
    assert result["product.VFA"] == pytest.approx(10000 * expected, rel=2e-3)
    assert result["f.VFA_yield"] == pytest.approx(expected - 0.042, rel=3e-3)  # a thousandth stays on
    assert result["f.VFA_production"] == pytest.approx(100 * (result["product.VFA"] - 420) / 1000)
    assert result["f.HRT"] == pytest.approx(1.5, rel=1e-2)
    assert result.warnings == ["f: its 3-day cycle is averaged by flow. A dynamic run shows the slugs."]


def test_vessels_out_of_phase_give_a_steady_supply():
    plant = accumulating(vessels=3, volume=110, react=1, empty=1)
    run = plant.simulate(3)
    assert run["product.Q"].to_numpy() == pytest.approx(100, rel=5e-3)
    assert run["f.waiting"].abs().max() < 1e-3
    assert run["f.vessel2.volume"].loc[2.0] == pytest.approx(100, rel=2e-3)


def test_a_full_vessel_overflows_with_a_warning():
    plant = accumulating(volume=200, empty="1 min")
    run = plant.simulate(3, start="cold")
    assert run["f.vessel1.volume"].max() == pytest.approx(200, rel=3e-3)
    assert run["product.Q"].loc[2.5] == pytest.approx(100, rel=1e-2)
    for result in (run, plant.steady_state()):
        assert "overflows" in result.warnings[0]
        assert max(result.balances.values()) < 1e-4


def test_a_vessel_without_feed_stays_empty():
    plant = accumulating().with_settings({"sludge.flow": 0})
    assert plant.steady_state()["product.Q"] == 0
    run = plant.simulate(4)
    assert run["f.vessel1.volume"].max() < 0.1
    assert np.isfinite(run["product.VFA"]).all()


def test_it_warns_of_a_long_cycle_and_of_sludge_too_thick():
    warnings = accumulating(cycle=8, volume=900, decant="1 h", supernatant=0.98).simulate(8, start="cold").warnings
    assert "beyond what settles" in warnings[0]
    assert "ferments for 8 d" in warnings[1]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"settle": 3}, "no time to fill"),
        ({"feed_interval": "15 min"}, "over 100 batches"),
        ({"vessels": 0}, "vessels"),
        ({"keep": 1}, "keep"),
        ({"empty": 0}, "empty"),
    ],
)
def test_a_cycle_that_cannot_run_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        accumulating(**settings)


def test_a_holding_tank_evens_out_the_slugs():
    plant = accumulating({"volume": 250, "outflow": 100}, cycle=1)
    run = plant.simulate(3)
    assert run["f.Q"].max() > 2000
    assert run["product.Q"].to_numpy() == pytest.approx(100)
    assert np.ptp(run["hold.level"]) == pytest.approx(100 * 23 / 24 / 250, rel=1e-3)
    assert max(run.balances.values()) < 1e-4


@pytest.mark.parametrize("solver", ["sequential", "simultaneous"])
@pytest.mark.parametrize(
    ("outflow", "pump", "level"), [(250, "proportional", 0.4), (200, "constant", 0.005), (60, "constant", 1)]
)
def test_a_holding_tank_has_a_steady_state(solver, outflow, pump, level):
    hold = {"type": "holding_tank", "volume": 150, "outflow": outflow, "pump": pump, "reactive": False}
    units = {"sludge": SLUDGE, "hold": hold, "product": OUTLET}
    result = flowsheet.Plant(model="asm2d", units=units, connections=["sludge -> hold -> product"]).steady_state(solver)
    assert result["product.Q"] == pytest.approx(100)
    assert result["hold.level"] == pytest.approx(level, rel=3e-3)
    assert result["hold.overflow"] == pytest.approx(max(100 - outflow, 0))
    assert ["overflows" in warning for warning in result.warnings] == [True] * (outflow < 100)


def test_an_sbr_aerates_in_its_phases_only():
    run = flowsheet.load("sbr", {"sbr.kla": None, "sbr.do_setpoint": 2}).simulate(0.25, start="cold")
    hours = 24 * run.time
    aerated = (hours > 1.74) & (hours < 4.74)
    assert (run["sbr.oxygen"][~aerated] == 0).all()
    assert (run["sbr.oxygen"][aerated] > 0).all()
    assert run["sbr.vessel1.S_O2"].loc[3 / 24 : 4.5 / 24].to_numpy() == pytest.approx(2, abs=0.01)


def test_the_shipped_sbr_removes_nitrogen_and_phosphorus():
    result = flowsheet.load("sbr").steady_state()
    kept = (1 - 0.02) * (1 - 0.36)
    assert result["waste.Q"] == pytest.approx(1000 * 0.02 / (1 - kept))
    assert result["plant.SRT"] == pytest.approx(0.25 / (0.02 + 0.002 * 0.36), rel=0.02)
    assert result["effluent.NH4"] < 1
    assert result["effluent.PO4"] < 1.5
    assert len(result.warnings) == 1


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"sbr.phases.fill.fill": False}, "no phase has `fill`"),
        ({"sbr.phases.decant": None}, "no phase has `decant`"),
        ({"sbr.phases.decant.waste": 0.1}, "not both"),
        ({"sbr.kla": None}, "give kla or do_setpoint"),
        ({"sbr.phases.aerobic.aerated": False, "sbr.phases.waste.aerated": False}, "never on"),
    ],
)
def test_an_sbr_that_cannot_run_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        flowsheet.load("sbr", settings)


def test_the_order_of_phases_survives_saving(tmp_path):
    flowsheet.load("sbr").save(tmp_path / "sbr.yaml")
    assert list(flowsheet.load(tmp_path / "sbr.yaml")["sbr.phases"]) == list(flowsheet.load("sbr")["sbr.phases"])
