"""The shipped plants, and the reference results of BSM1 and A2O."""

import csv
import json

import numpy as np
import pytest

import flowsheet
from flowsheet.description.reading import shipped

LONG = {"pst_accumulating_bepr", "sbr", "whole_plant_bepr", "bardenpho", "johannesburg", "modified_uct", "westbank"}
LONG |= {"side_stream", *(name for name in shipped() if name.startswith("train_"))}
PLANTS = [pytest.param(name, marks=[pytest.mark.slow] * (name in LONG)) for name in shipped()]


def distance(one, other):
    return max(abs(one.state[name] - value) / (abs(value) + 0.1) for name, value in other.state.items())


@pytest.mark.parametrize("name", PLANTS)
def test_both_solvers_find_the_same_balanced_steady_state(name):
    plant = flowsheet.load(name)
    one, other = plant.steady_state("sequential"), plant.steady_state("simultaneous")
    assert (one.solver.name, other.solver.name) == ("sequential", "simultaneous")
    assert not [warning for warning in one.warnings + other.warnings if "took over" in warning]
    assert max(one.balances.values()) < 1e-6
    assert distance(one, other) < 1e-6


@pytest.mark.slow
@pytest.mark.parametrize("name", shipped())
def test_both_solvers_agree_in_time_after_a_step_in_flow(name):
    steady = flowsheet.load(name).steady_state("simultaneous")
    source = next(unit for unit, kind in steady.plant.units.items() if kind == "influent")
    plant = steady.plant.with_settings({f"{source}.flow": 1.2 * steady.plant[f"{source}.flow"]})
    one, other = (plant.simulate(1, solver, start=steady).timeseries() for solver in ("sequential", "simultaneous"))
    for column in other:
        flow = other[f"{column.split()[0].rpartition('.')[0]}.Q [m3/d]"]
        counts = (flow > 1e-6) | column.endswith(".Q [m3/d]")  # an idle pipe has no concentration to speak of
        error = (one[column] - other[column]).abs() * counts
        assert error.max() < 5e-3 * ((other[column].abs() * counts).max() + 0.1), column


@pytest.fixture(scope="module")
def train():
    return flowsheet.load("pst_fermenter_bepr").steady_state()


def test_the_train_converges_nitrifies_and_gains_from_its_fermenter(train):
    assert train.solver.iterations <= 30
    assert train.warnings == []
    assert train["plant.SRT"] == pytest.approx(train.plant["targets.sludge_age.at"], rel=1e-6)
    assert train["effluent.NH4"] < 2
    assert train["clarifier.ras.X_PAO"] > 0.2 * train["clarifier.ras.X_H"]
    assert train["plant.P_removed"] > flowsheet.load("pst_bepr").steady_state()["plant.P_removed"] + 0.5


def test_the_train_runs_its_diurnal_week(train):
    run = train.plant.simulate(7, start=train)
    assert len(run.time) == 7 * 96 + 1
    assert np.ptp(run["influent.Q"]) > 0.4 * train["influent.Q"]
    assert run.mean("influent.COD") == pytest.approx(train["influent.COD"], rel=1e-3)
    assert max(run.balances.values()) < 1e-4
    Q_in, TP_in, Q_out, TP_out = (run.mean(f"{end}.{name}") for end in ("influent", "effluent") for name in ("Q", "TP"))
    assert run.mean("plant.P_removed") == pytest.approx(TP_in - TP_out * Q_out / Q_in, rel=1e-9)


@pytest.mark.parametrize("method", ["newton", "anderson", "wegstein", "direct"])
def test_bsm1_by_every_tear_method(method):
    result = flowsheet.load("bsm1").steady_state(method=method)
    assert (result.solver.name, result.solver.method, len(result.solver.tears)) == ("sequential", method, 1)
    assert result.solver.iterations == len(result.solver.history) <= (15 if method == "newton" else 3000)
    published = {"effluent.S_NH": 1.733331, "effluent.S_NO": 10.415220, "effluent.TSS": 12.496950}
    assert {address: result[address] for address in published} == pytest.approx(published, rel=1e-6)


def test_bsm1_matches_the_official_steady_state(shared):
    result = flowsheet.load(shared / "plants" / "bsm1.yaml").steady_state()
    with open(shared / "data" / "bsm1_steady_state_open_loop.csv") as file:
        rows = [row for row in csv.DictReader(file) if row["official"] and row["variable"] != "Q"]
    assert len(rows) >= 80
    for row in rows:
        place = row["location"].replace("settler_", "clarifier.").replace("_", "")
        assert result[f"{place}.{row['variable']}"] == pytest.approx(float(row["official"]), rel=1e-4), row


def test_bsm1_matches_a_recomputation_of_the_dry_weather_means(shared):
    """The reference is a separate implementation. The benchmark's own effluent means were not found."""
    weather = {"influent.file": shared / "data" / "bsm1_influent_dry.csv", "influent.repeat": True}
    run = flowsheet.load(shared / "plants" / "bsm1.yaml", weather).simulate(28)
    with open(shared / "data" / "bsm1_dynamic_results.csv") as file:
        rows = [r for r in csv.DictReader(file) if (r["weather"], r["control"]) == ("dry", "open")]
    means = {f"effluent.{r['quantity']}": float(r["recomputed"]) for r in rows if f"effluent.{r['quantity']}" in run}
    assert len(means) == 18
    assert {address: run.mean(address, 21) for address in means} == pytest.approx(means, rel=2e-3)


def test_a2o_matches_an_independent_implementation(shared):
    result = flowsheet.load(shared / "plants" / "a2o.yaml").steady_state()
    tanks = json.loads((shared / "data" / "asm2d_a2o_steady_state.json").read_text())["tanks"]
    expected = {f"tank{i + 1}.{k}": v for i, tank in enumerate(tanks) for k, v in tank.items() if k != "Q"}
    assert {address: result[address] for address in expected} == pytest.approx(expected, rel=0.02, abs=1e-6)
