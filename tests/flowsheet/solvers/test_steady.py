"""The steady-state solvers, against closed forms."""

import pickle
import runpy
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import flowsheet
from flowsheet import ConvergenceError, InputError, Plant
from flowsheet.solvers import sequential

SOLVERS = ["sequential", "simultaneous"]
robustness = runpy.run_path(str(Path(__file__).parents[3] / "benchmarks" / "robustness.py"))


def plant_of(units, connections, feed=None, model="asm1", **more):
    influent = {"type": "influent", "flow": 100, "composition": feed or {"S_I": 30, "X_I": 50}}
    units = {"influent": influent, **units, "effluent": {"type": "outlet"}}
    return Plant(model=model, temperature=15, units=units, connections=connections, **more)


def chemostat(days):
    tank = {"type": "cstr", "volume": 100 * days, "do_setpoint": 2}
    return plant_of({"tank": tank}, ["influent -> tank -> effluent"], {"S_NH": 40, "S_ALK": 10})


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("days", [2.95, 4, 20])
def test_nitrifiers_in_a_chemostat_follow_monod(solver, days):
    rate = 1 / days + 0.05
    result = chemostat(days).steady_state(solver)
    assert result["tank.S_NH"] == pytest.approx(1.0 * rate / (0.5 * 2 / 2.4 - rate), rel=1e-7)
    assert result["tank.kla"] * (10.017 - 2) * 100 * days / 1000 == pytest.approx(result["tank.oxygen"], rel=1e-3)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_true_washout_is_named(solver):
    result = chemostat(2).steady_state(solver)
    assert result["tank.S_NH"] == pytest.approx(40)
    assert any("Washout" in warning and "X_BA" in warning for warning in result.warnings)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_warm_start_does_not_stay_at_an_unstable_washout(solver):
    result = chemostat(4).steady_state(solver, start=chemostat(2).steady_state())
    assert result["tank.S_NH"] == pytest.approx(0.3 / (0.5 * 2 / 2.4 - 0.3), rel=1e-7)


def test_accumulators_return_after_a_washout():
    plant = flowsheet.load("a2o")
    gone = plant.with_settings({"model.mu_PAO": 0.05}).steady_state()
    assert any("X_PAO" in warning for warning in gone.warnings)
    assert plant.steady_state(start=gone)["tank7.X_PAO"] == pytest.approx(plant.steady_state()["tank7.X_PAO"])


@pytest.mark.parametrize("solver", SOLVERS)
@given(capture=st.floats(0.5, 0.9999), returned=st.floats(10, 300), wasted=st.floats(0.1, 20))
def test_a_loop_without_a_tank_concentrates_solids_exactly(solver, capture, returned, wasted):
    separator = {"type": "clarifier", "capture": capture, "underflow": {"ras": returned, "was": wasted}}
    pipes = ["influent -> c -> effluent", "c.ras -> c", "c.was -> waste"]
    result = plant_of({"c": separator, "waste": {"type": "outlet"}}, pipes).steady_state(solver)
    load = 5000 / (1 - capture * returned / (returned + wasted))
    assert result["waste.X_I"] == pytest.approx(capture * load / (returned + wasted), rel=1e-7)


@given(share=st.floats(0, 0.95), inner=st.floats(0, 500))
def test_flows_of_nested_ratio_loops_are_exact(share, inner):
    units = {"a": {"type": "mixer"}, "b": {"type": "mixer", "draws": {"back": inner}}}
    units["c"] = {"type": "splitter", "draws": {"back": {"ratio": share}}}
    result = plant_of(units, ["influent -> a -> b -> c -> effluent", "b.back -> b", "c.back -> a"]).steady_state()
    assert result["a.Q"] == pytest.approx(100 / (1 - share), rel=1e-10)
    assert result["effluent.Q"] == pytest.approx(100, rel=1e-10)


def overlapping():
    tank = {"type": "cstr", "volume": 100, "kla": 50, "draws": {"back": 150}}
    pipes = ["influent -> a -> b -> c -> d -> effluent", "a.back -> a", "b.back -> a", "c.back -> a", "d.back -> c"]
    return plant_of(dict.fromkeys("abcd", tank), pipes, {"S_S": 200, "S_NH": 40, "S_ALK": 10})


@pytest.mark.parametrize("method", ["newton", "anderson", "wegstein", "direct"])
def test_overlapping_loops_take_the_fewest_tears(method):
    result = overlapping().steady_state(method=method)
    assert len(result.solver.tears) == 3
    assert result.state == pytest.approx(overlapping().steady_state("simultaneous").state, rel=1e-6, abs=1e-8)


def test_named_tears_are_used_and_completed():
    result = flowsheet.load("bsm1", {"solver.tears": ["clarifier.ras"]}).steady_state()
    assert result.solver.tears[0] == "clarifier.ras"
    assert len(result.solver.tears) == 2
    assert result["effluent.S_NH"] == pytest.approx(1.733331, rel=1e-6)


def test_the_sequential_solver_settles_one_block_at_a_time(monkeypatch):
    sizes, settle = set(), sequential.settle
    monkeypatch.setattr(sequential, "settle", lambda f, J, x, *rest: (sizes.add(len(x)), settle(f, J, x, *rest))[1])
    result = flowsheet.load("bsm1").steady_state()
    assert result.solver.name == "sequential"
    assert sizes == {14, 15, 80}  # a tank, the tear, the settler


def test_a_method_that_takes_over_is_reported(monkeypatch):
    monkeypatch.setitem(sequential.MOST_PASSES, "direct", 3)
    result = flowsheet.load("bsm1").steady_state(method="direct")
    assert result.solver.name == "simultaneous"
    assert "The sequential solver failed" in result.warnings[0]


def test_solids_that_nothing_removes_have_no_steady_state():
    units = {"tank": {"type": "cstr", "volume": 100}, "c": {"type": "clarifier", "capture": 1, "underflow": 100}}
    with pytest.raises(ConvergenceError, match=r"no steady state: tank\.X_I grows without end, by 50 a day"):
        plant_of(units, ["influent -> tank -> c -> effluent", "c.underflow -> tank"]).steady_state()


class Brusselator(flowsheet.Block):
    """Rests at (1, b) if b < 2, and otherwise circles it."""

    b: float

    def states(self, model):
        return ["u", "v"]

    def initial(self, feed, model):
        return np.array([1.2, 1.0])

    def derivatives(self, state, feed, model):
        u, v = state
        return np.array([1 + u * u * v - (self.b + 1) * u, self.b * u - u * u * v])


@pytest.mark.parametrize("solver", SOLVERS)
def test_an_oscillating_plant_is_reported_as_such(solver):
    flowsheet.register(Brusselator)
    plant = plant_of({"x": {"type": "brusselator", "b": 1.5}}, ["influent -> x -> effluent"])
    assert plant.steady_state(solver).state == pytest.approx({"x.u": 1, "x.v": 1.5})
    with pytest.raises(ConvergenceError, match=r"oscillates, with a period near 6\.[2-5]"):
        plant.with_settings({"x.b": 2.3}).steady_state(solver)


AGE = {"hold": "plant.SRT", "at": 12, "vary": "clarifier.underflow.was", "between": [0, 2000]}
AIR = {"hold": "effluent.S_NH", "at": 1.2, "vary": "tank5.kla", "between": [0, 360]}


@pytest.mark.parametrize("solver", SOLVERS)
def test_several_targets_are_held_at_once(solver):
    result = flowsheet.load("bsm1", {"targets": {"age": AGE, "air": AIR}}).steady_state(solver)
    found = {target["vary"]: result.values[target["vary"]] for target in (AGE, AIR)}
    again = flowsheet.load("bsm1", found).steady_state()
    assert (again["plant.SRT"], again["effluent.S_NH"]) == pytest.approx((12, 1.2), rel=1e-6)


def test_a_target_is_found_from_a_plateau():
    target = {"hold": "tank.S_NH", "at": 2, "vary": "tank.volume", "between": [50, 1000]}
    result = chemostat(1).with_settings({"targets.size": target}).steady_state()
    assert result["tank.HRT"] == pytest.approx(1 / (0.5 * 2 / 2.4 * 2 / 3 - 0.05), rel=1e-6)


@pytest.mark.parametrize(("at", "bound"), [(0.01, "upper bound of 360"), (50, "lower bound of 0")])
def test_an_unreachable_target_names_its_bound(at, bound):
    with pytest.raises(ConvergenceError, match=f"'air' cannot be met: tank5.kla stopped at its {bound}"):
        flowsheet.load("bsm1", {"targets": {"age": AGE, "air": AIR | {"at": at}}}).steady_state()


def test_a_setting_that_a_target_overrides_is_not_ignored_in_silence():
    result = flowsheet.load("bsm1", {"targets.age": AGE, "clarifier.underflow.was": 100}).steady_state()
    assert "the target 'age' varies it" in result.warnings[0]


def test_results_repeat_exactly_in_threads_and_through_pickle():
    plants = [flowsheet.load("bsm1", {"tank5.kla": kla}) for kla in (60, 120, 60, 120)]
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(Plant.steady_state, plants))
    assert results[0].values == results[2].values == plants[0].steady_state().values != results[1].values
    assert pickle.loads(pickle.dumps(results[1])).values == results[3].values


def test_an_unknown_address_suggests_a_known_one():
    with pytest.raises(InputError, match=r"Did you mean 'tank\.S_NH'"):
        chemostat(4).steady_state()["tank.S_NH4"]


@pytest.mark.parametrize("seed", [0, 1, 3, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(4, 40))])
def test_random_plants_converge_to_where_time_takes_them(seed):
    assert all(verdict.startswith("converged") for verdict in robustness["verdicts"](seed).values())


def test_accumulators_are_kept_where_a_trace_of_them_would_die_out():
    """This variant has two stable states. Time takes a cold start to the one with accumulators."""
    assert set(robustness["verdicts"](154).values()) == {"converged"}


def test_a_settler_without_underflow_is_refused_at_once_unless_a_target_gives_it_one():
    closed = flowsheet.load("bsm1", {"clarifier.underflow": {"ras": 0, "was": 0}})
    with pytest.raises(flowsheet.InputError, match="clarifier: with no underflow"):
        closed.steady_state()
    assert closed.simulate(0.05)["clarifier.inventory"].is_monotonic_increasing
    drawn = {"hold": "waste.Q", "at": 500, "vary": "clarifier.underflow.was", "between": [100, 2000]}
    assert closed.with_settings({"targets.drawn": drawn}).steady_state()["waste.Q"] == pytest.approx(500)


def test_acidogens_are_missed_only_where_there_is_a_fermenter():
    unseeded = {"influent.composition.X_ACID": 0}
    assert flowsheet.load("pst_bepr", unseeded).steady_state("simultaneous").warnings == []
    small = flowsheet.load("pst_fermenter_bepr", unseeded | {"fermenter.volume": 1, "thickener.underflow.recycle": 0})
    assert "X_ACID" in "".join(small.steady_state("simultaneous").warnings)


@pytest.mark.parametrize("kla", [47, 110, 208])
def test_a_takacs_settler_sends_the_search_on_no_detour(kla):
    assert flowsheet.load("bsm1", {"tank5.kla": kla}).steady_state("simultaneous").solver.iterations < 20


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_search_ends_on_the_published_rule_where_a_thin_layer_does_block(solver):
    """Below a waist in the tank, its solids thin out with depth. A run from there must stay at rest."""
    shape = {"type": "profile", "heights": [0, 1, 2, 4], "areas": [1, 1, 0.3, 1]}
    plant = flowsheet.load("bsm1", {"clarifier.shape": shape})
    steady = plant.steady_state(solver)
    assert steady.state != pytest.approx(plant.with_settings({"clarifier.flux": "hindered"}).steady_state().state, 1e-3)
    assert plant.simulate(0.2, start=steady).state == pytest.approx(steady.state, rel=1e-3, abs=1e-5)
