"""Dynamic runs, against closed forms."""

import os
import signal
import threading

import numpy as np
import pytest

import flowsheet
from flowsheet import InputError, Plant
from flowsheet.solvers import dynamic, relaxation

SOLVERS = ["simultaneous", "sequential"]


def tanks(count=1, **influent):
    units = {"influent": {"type": "influent", "flow": 100, "composition": {"S_I": 10}} | influent}
    units |= {f"t{i + 1}": {"type": "cstr", "volume": 50} for i in range(count)} | {"effluent": {"type": "outlet"}}
    return Plant(model="asm1", units=units, connections=[" -> ".join(units)], solver={"tolerance": 1e-7})


def series(tmp_path, *rows, header="t,Q,S_I"):
    (tmp_path / "in.csv").write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]))
    return tmp_path / "in.csv"


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_tracer_passes_three_tanks_as_a_gamma_curve(solver):
    run = tanks(3).simulate(2, solver, start={"t1.S_I": 110})
    t = run.time / 0.5
    assert run["effluent.S_I"].to_numpy() == pytest.approx(10 + 100 * t**2 / 2 * np.exp(-t), rel=1e-4)
    assert max(run.balances.values()) < 1e-5


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_pulse_of_ten_seconds_is_not_stepped_over(solver, tmp_path):
    width = 10 / 86400
    rows = [(0, 100, 10), (1.3, 100, 10), (1.3 + width / 2, 100, 1e5 + 10), (1.3 + width, 100, 10), (2, 100, 10)]
    run = tanks(file=series(tmp_path, *rows)).simulate(2, solver, interval=1)
    assert run["t1.S_I"][2.0] - 10 == pytest.approx(1e5 * width / 2 / 0.5 * np.exp(-0.7 / 0.5), rel=1e-3)
    assert run.mean("influent.S_I") == pytest.approx(10 + 1e5 * width / 4)


def test_the_window_has_no_effect_on_the_answer(monkeypatch):
    plant, runs = flowsheet.load("bsm1", {"influent.pattern": "diurnal", "solver.tolerance": 1e-6}), []
    for window in (4, 80):
        monkeypatch.setattr(dynamic, "Relaxation", lambda *given, n=window: relaxation.Relaxation(*given, n))
        runs.append(plant.simulate(0.25, "sequential"))
    assert runs[0].solver.iterations > 3 * runs[1].solver.iterations
    for run in runs:
        assert run["tank5.S_NH"].to_numpy() == pytest.approx(plant.simulate(0.25)["tank5.S_NH"].to_numpy(), rel=3e-4)


def test_a_resumed_run_goes_on_where_the_first_ended():
    plant = flowsheet.load("bsm1", {"influent.pattern": "diurnal", "solver.tolerance": 1e-7})
    second = plant.simulate(0.6, start=plant.simulate(0.4))
    assert second.time[[0, -1]] == pytest.approx([0.4, 1.0])
    assert second.state == pytest.approx(plant.simulate(1).state, rel=1e-3, abs=1e-6)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_run_can_be_stepped_from_a_loop(solver):
    simulation = tanks().simulation(solver, interval=0.25)
    simulation.advance(0.5)
    simulation.set({"influent.composition.S_I": 20})
    for _ in range(5):
        simulation.advance(0.1)
    assert simulation["t1.S_I"] == pytest.approx(20 - 10 / np.e, rel=1e-5)
    run = simulation.result()
    assert run["influent.S_I"].to_dict() == pytest.approx({0: 10, 0.25: 10, 0.5: 20, 0.75: 20, 1: 20})
    with pytest.raises(InputError, match="only numbers"):
        simulation.set({"t1.do_setpoint": 2})


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_pump_that_runs_short_gets_what_arrives(solver, tmp_path):
    plant = tanks(file=series(tmp_path, (0, 100, 10), (1, 0, 10), (2, 0, 10)))
    pipes = [*plant["connections"], "t1.side -> side", "t1.back -> t1"]
    changes = {"t1.draws": {"side": 40, "back": 500}, "units.side": {"type": "outlet"}, "connections": pipes}
    run = plant.with_settings(changes).simulate(2, solver)
    assert (run["side.Q"] + run["effluent.Q"]).to_numpy() == pytest.approx(run["influent.Q"].to_numpy(), abs=1e-6)
    assert run["side.Q"][0.75] == pytest.approx(25)
    assert any("t1.side: the pump asks" in warning for warning in run.warnings)


def test_a_plant_without_a_tank_runs(tmp_path):
    run = tanks(0, file=series(tmp_path, (0, 100, 10), (1, 300, 30))).simulate(1)
    assert run["effluent.S_I"][0.5] == pytest.approx(20)
    assert run.mean("effluent.S_I") == pytest.approx((1000 + 2000 + 4000 / 3) / 200, rel=1e-4)


def test_temperature_travels_with_the_water():
    run = tanks(temperature=10).simulate(1, start={"t1.T": 20})
    assert run["effluent.T"][1.0] == pytest.approx(10 + 10 * np.exp(-2), rel=1e-5)


def test_data_that_end_early_name_the_remedy(tmp_path):
    plant = tanks(file=series(tmp_path, (0, 100, 10), (1, 100, 30)))
    with pytest.raises(InputError, match=r"data end on day 2.*influent\.repeat=true"):
        plant.simulate(5)
    assert plant.with_settings({"influent.repeat": True}).simulate(5)["influent.S_I"][4.5] == pytest.approx(20)


@pytest.mark.parametrize("days", [0, -1, float("nan"), float("inf"), 1e9, "7"])
def test_impossible_spans_are_refused_at_once(days):
    with pytest.raises(InputError, match="days"):
        tanks().simulate(days)


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
def test_ctrl_c_stops_a_run_instead_of_failing_it():
    simulation = flowsheet.load("bsm1", {"influent.pattern": "diurnal"}).simulation(interval=10)
    simulation.advance(0.1)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
        with pytest.raises(KeyboardInterrupt):
            simulation.advance(20_000)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert simulation.time < 20_000
