"""Inert S_I in one tank is a first-order lag of one day, so every controller has a closed form."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import flowsheet
from flowsheet.description.plant import description_of
from flowsheet.equations.cache import system_of

SOLVERS = ("sequential", "simultaneous")
EXACT = {"solver.tolerance": 1e-6}
INLET = "feed.composition.S_I"
PI = {
    "type": "pi",
    "measure": "tank.S_I",
    "setpoint": 10,
    "vary": INLET,
    "between": [0, 100],
    "gain": 2,
    "integral_time": 1,
}
SWITCH = {"type": "on_off", "measure": "tank.S_I", "on_at": 10, "off_at": 20, "when_on": 40, "vary": INLET}
TIMER = {"type": "schedule", "times": [0, 0.3], "values": [10, 50], "vary": INLET}


def plant(**instruments):
    units = {
        "feed": {"type": "influent", "flow": 100, "composition": {"S_I": 0}},
        "tank": {"type": "cstr", "volume": 100},
        "effluent": {"type": "outlet"},
    }
    return flowsheet.Plant(model="asm1", units=units | instruments, connections=["feed -> tank -> effluent"])


@pytest.mark.parametrize("solver", SOLVERS)
def test_pi_that_cancels_the_lag_gives_a_first_order_response(solver):
    controlled = plant(c=PI)
    steady = controlled.steady_state(solver)
    assert (steady["tank.S_I"], steady[INLET], steady.solver.name) == (approx(10), approx(10), solver)
    run = controlled.with_settings({"c.setpoint": 20} | EXACT).simulate(1, solver, start=steady, interval=0.25)
    assert run["tank.S_I"].values == approx(20 - 10 * np.exp(-2 * run.time), rel=5e-4)


@given(st.floats(0.1, 50), st.floats(0, 100), st.sampled_from(SOLVERS))
def test_proportional_control_leaves_its_offset(gain, bias, solver):
    steady = plant(c=PI | {"integral_time": None, "gain": gain, "bias": bias}).steady_state(solver)
    assert steady["tank.S_I"] == approx((bias + 10 * gain) / (1 + gain))


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_saturated_pi_warns_and_does_not_wind_up(solver):
    steady = plant(c=PI | {"setpoint": 130, "tracking_time": 0.1}).steady_state(solver)
    assert steady["tank.S_I"] == approx(100)
    assert steady["c.integral"] == approx(100 - 2 * 30 * (1 - 0.1))  # from dz/dt = 0
    assert any("limit of 100" in warning for warning in steady.warnings)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_cascade_finds_the_inner_set_point(solver):
    probe = {"type": "ratio", "measure": "tank.S_I", "ratio": 2, "vary": "feed.composition.S_ALK"}
    outer = PI | {"measure": "tank.S_ALK", "setpoint": 30, "vary": "inner.setpoint", "gain": 0.1, "integral_time": 2}
    controlled = plant().with_settings(
        {"feed.composition.S_ALK": 0, "units.inner": PI, "units.probe": probe, "units.outer": outer}
    )
    assert controlled.steady_state(solver)["inner.setpoint"] == approx(15)


def test_a_pi_needs_a_lag_in_its_loop():
    with pytest.raises(flowsheet.InputError, match="sensor"):
        plant(c=PI | {"measure": "feed.S_I"}).steady_state()
    sensor = {"type": "sensor", "measure": "feed.S_I", "response_time": 0.1}
    assert plant(s=sensor, c=PI | {"measure": "s.output"}).steady_state()[INLET] == approx(10)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_switch_has_its_mean_output_at_steady_state(solver):
    steady = plant(c=SWITCH).steady_state(solver)  # S = 40 (20 - S)/10
    assert (steady["tank.S_I"], steady["c.duty"]) == approx((16, 0.4))


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_switch_holds_its_state_within_the_band(solver):
    run = plant(c=SWITCH).with_settings(EXACT).simulate(1.1, solver, interval=0.1)
    on = np.log(16 / 10)
    off = on + np.log(30 / 20)
    t = run.time
    exact = np.select([t < on, t < off], [16 * np.exp(-t), 40 - 30 * np.exp(on - t)], 20 * np.exp(off - t))
    assert run["tank.S_I"].values == approx(exact, rel=3e-3)
    assert run["c.duty"].values[1:] == approx(1.0 * ((t > on) & (t < off))[1:], abs=1e-3)


def test_a_switch_may_come_on_at_the_top():
    vent = SWITCH | {"on_at": 20, "off_at": 10, "when_on": 0, "when_off": 40}
    values = plant(c=vent).simulate(3, interval=0.002)["tank.S_I"]
    assert (values.min(), values.max()) == approx((10, 20), abs=0.05)


def test_a_ratio_multiplies_its_measures_and_keeps_its_limits():
    paced = {"type": "ratio", "measure": ["feed.Q", "feed.T"], "ratio": 0.01, "vary": INLET}
    assert plant(c=paced).steady_state()["tank.S_I"] == approx(100 * 20 * 0.01)
    assert plant(c=paced | {"between": [0, 5]}).steady_state()["tank.S_I"] == approx(5)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_schedule_switches_between_output_times(solver):
    run = plant(c=TIMER).with_settings(EXACT).simulate(2, solver, interval=0.5)
    assert run["tank.S_I"].values == approx([10, *(50 - 40 * np.exp(0.3 - run.time[1:]))], rel=2e-4)


def test_a_repeating_schedule_has_its_mean_at_steady_state():
    controlled = plant(c=TIMER | {"every": "9.6 h"})
    assert controlled.steady_state()["tank.S_I"] == approx(20)
    run = controlled.simulate(0.8, interval=0.05)
    assert run["c.output"].values[:-1] == approx(2 * ([10] * 6 + [50] * 2))


def test_a_target_can_vary_a_value_of_a_schedule():
    target = {"hold": "tank.S_I", "at": 30, "vary": "c.values.1", "between": [0, 200]}
    steady = plant(c=TIMER | {"every": 0.4}).with_settings({"targets.t": target}).steady_state()
    assert steady["c.values.1"] == approx(90)


@pytest.mark.parametrize("controller", [PI, SWITCH, TIMER])
def test_a_controller_is_compiled_and_reports_in_the_unit_of_what_it_drives(controller):
    steady = plant(c=controller).steady_state()
    assert steady.unit("c.output") == "g COD/m3"
    assert system_of(description_of(steady.plant), steady=True).nodes["c"].opaque == []


@pytest.mark.parametrize(
    ("controller", "message"),
    [
        (PI | {"measure": "tank.S_X"}, "no value 'tank.S_X'"),
        (PI | {"measure": "tnak.S_I"}, "Did you mean 'tank'"),
        (PI | {"vary": "tank.kal"}, "Did you mean 'tank.kla'"),
        (PI | {"vary": [INLET, INLET]}, "twice"),
        (PI | {"between": [5, 1]}, "lowest, highest"),
        (PI | {"between": 5}, "lowest, highest"),
        (PI | {"between": [-5, 1], "vary": "tank.kla"}, "-5"),
        (PI | {"gain": 0}, "gain of zero"),
        (PI | {"integral_time": None, "tracking_time": 1}, "needs an integral_time"),
        (PI | {"draws": {"a": 1}}, "no outflow"),
        (SWITCH | {"on_at": 20}, "must differ"),
        (TIMER | {"values": [1]}, "as many"),
        (TIMER | {"times": [1, 2]}, "start at 0"),
        (TIMER | {"times": [0, 0]}, "rise"),
        (TIMER | {"every": 0.2}, "longer than"),
    ],
)
def test_mistakes_are_explained(controller, message):
    with pytest.raises(flowsheet.InputError, match=message):
        plant(c=controller).steady_state()
