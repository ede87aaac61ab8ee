"""BSM1 against the task group's own results."""

import csv
from functools import cache

import pytest
from pytest import approx

import flowsheet

PLANTS = {"open": "bsm1", "closed": "bsm1_closed_loop"}
INDICES = {
    "EQI": "EQI",
    "SP": "sludge",
    "AE": "aeration_energy",
    "PE": "pumping_energy",
    "ME": "mixing_energy",
    "OCI": "cost",
}


def rows(file):
    return list(csv.DictReader(file.read_text("utf-8").splitlines()))


def in_weather(data, control, weather):
    settings = {"influent.file": data / f"bsm1_influent_{weather}.csv"}
    if control == "closed":
        for sensor, column in (("oxygen_sensor", "noise_SO5"), ("nitrate_sensor", "noise_SNO2")):
            settings |= {f"{sensor}.file": data / "bsm1_sensor_noise.csv", f"{sensor}.columns.noise": column}
    return flowsheet.load(PLANTS[control], settings)


@cache
def after_a_dry_fortnight(data, control):
    return in_weather(data, control, "dry").simulate(14).state


@pytest.mark.parametrize(("control", "tolerance"), [("open", 1e-4), ("closed", 5e-4)])
def test_every_component_of_the_steady_state(shared, control, tolerance):
    official = {
        f"{row['location'].replace('settler_', 'clarifier.')}.{row['variable']}": float(row["official"])
        for row in rows(shared / "data" / f"bsm1_steady_state_{control}_loop.csv")
        if row["official"]
    }
    values = flowsheet.load(PLANTS[control]).steady_state().values
    assert len(official) == 80
    assert {address: values[address] for address in official} == approx(official, rel=tolerance)


@pytest.mark.slow
@pytest.mark.parametrize("weather", ["dry", "rain", "storm"])
@pytest.mark.parametrize("control", PLANTS)
def test_the_indices_of_the_last_week(shared, control, weather):
    data = shared / "data"
    run = in_weather(data, control, weather).simulate(14, start=after_a_dry_fortnight(data, control))
    found = run.evaluate(7, 14)
    results = rows(data / "bsm1_dynamic_results.csv")
    case = {row["quantity"]: row for row in results if (row["weather"], row["control"]) == (weather, control)}
    # The Simulink rerun equals the report, but for rain and storm in open loop, where the report cannot be reproduced.
    expected = {name: float(case[index]["matlab_rerun"]) for index, name in INDICES.items()}
    assert {name: found[name] for name in expected} == approx(expected, rel=2e-3)
    for theirs, ours in (("TN", "TN"), ("S_NH", "NH4"), ("TSS", "TSS")):
        assert found[f"{ours}_mean"] == approx(float(case[theirs]["recomputed"]), rel=2e-3)
        assert found[f"{ours}_p95"] == approx(float(case[f"{theirs}_p95"]["recomputed"]), rel=2e-3)
        two_samples = 200 / 672
        assert found[f"{ours}_time_over"] == approx(
            float(case[f"{theirs}_violation_pct"]["recomputed"]), abs=two_samples
        )
