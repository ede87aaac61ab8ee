"""Plants as they are operated: outages, timetables, held targets, permits and seasons."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import flowsheet
from processes.errors import InputError

SEWAGE = flowsheet.load("bsm1").to_dict()["units"]["influent"]
FIGURES = [f"plant.{name}" for name in ("SRT", "aerobic_SRT", "FM", "MLSS", "aeration_energy", "mixing_energy")]


def works(lines, **settings):
    """Equal lines of an anoxic and an aerated tank, between one splitter and one clarifier."""
    draws = {line: {"ratio": 1 / len(lines)} for line in lines[1:]}
    units = {
        "influent": SEWAGE,
        "split": {"type": "splitter" if draws else "mixer", "draws": draws},
        "clarifier": {"type": "clarifier", "capture": 0.998, "underflow": {"ras": 18000, "was": 300}},
        "effluent": {"type": "outlet"},
        "waste": {"type": "outlet"},
    }
    connections = ["influent -> split", "clarifier -> effluent", "clarifier.ras -> split", "clarifier.was -> waste"]
    for line in lines:
        units[f"anoxic_{line}"] = {"type": "cstr", "volume": 1500}
        units[f"aerobic_{line}"] = {"type": "cstr", "volume": 3000, "kla": 240, "draws": {"recycle": 20000}}
        port = f"split.{line}" if line in draws else "split"
        connections += [f"{port} -> anoxic_{line} -> aerobic_{line} -> clarifier"]
        connections += [f"aerobic_{line}.recycle -> anoxic_{line}"]
    plant = flowsheet.Plant(model="asm1", temperature=15, units=units, connections=connections)
    return plant.with_settings(settings)


def train(line, **settings):
    return {"units.spare": {"type": "train", "units": [f"anoxic_{line}", f"aerobic_{line}"], **settings}}


@pytest.mark.parametrize("solver", ["sequential", "simultaneous"])
@pytest.mark.parametrize(
    "outage", [train("c", in_service=False), train("a", in_service=False), {"anoxic_c.in_service": False}]
)
def test_three_lines_with_one_out_of_service_are_two(outage, solver):
    three, two = works("abc", **outage).steady_state(solver), works("ab").steady_state()
    addresses = [*FIGURES, "effluent.NH4", "effluent.NO3", "aerobic_b.Q"]
    assert [three[a] for a in addresses] == approx([two[a] for a in addresses], rel=1e-5)
    assert max(three.balances.values()) < 1e-8 and three.warnings == two.warnings


def test_water_passes_by_a_tank_that_has_no_parallel():
    plant = flowsheet.load("bsm1")
    without = plant.with_settings(
        {"units.tank4": None, "connections": [c.replace(" -> tank4", "") for c in plant["connections"]]}
    )
    shut, gone = plant.with_settings({"tank4.in_service": False}).steady_state(), without.steady_state()
    addresses = [*FIGURES, "effluent.NH4", "plant.oxygen"]
    assert [shut[a] for a in addresses] == approx([gone[a] for a in addresses], rel=1e-5)


@pytest.mark.parametrize("solver", ["simultaneous", pytest.param("sequential", marks=pytest.mark.slow)])
def test_an_outage_in_a_run_keeps_the_contents_for_their_return(solver):
    timer = {"type": "schedule", "times": [0, 0.25, 0.5], "values": [1, 0, 1], "vary": "spare.in_service"}
    run = works("ab", **train("b"), **{"units.timer": timer}).simulate(0.75, solver)
    out = (run.time >= 0.25) & (run.time < 0.5)
    assert np.ptp(run["plant.solids"].to_numpy()) < 0.02 * run["plant.solids"].iloc[0]
    assert run["anoxic_b.inlet.Q"][out].max() < 1e-3
    assert run["plant.aeration_energy"][out].to_numpy() == approx(run["plant.aeration_energy"].iloc[0] / 2)
    assert run["aerobic_b.S_NO"][0.5] == approx(run["aerobic_b.S_NO"].iloc[0], rel=1e-3)
    assert run["effluent.NH4"][out].max() > 3 * run["effluent.NH4"].iloc[0]
    assert max(run.balances.values()) < 1e-4


def test_a_simulation_takes_a_unit_out_and_tells_what_a_new_volume_does():
    simulation = works("ab", **{"anoxic_b.in_service": True}).simulation()
    simulation.set({"anoxic_b.in_service": False})
    assert simulation["split.b.Q"] == approx(0, abs=1e-6)
    with pytest.raises(InputError, match="in_service: true"):
        simulation.set({"anoxic_a.in_service": False})
    simulation.set({"aerobic_a.volume": 1000})
    simulation.advance(0.01)
    assert any("aerobic_a.volume" in text and "no balance counts" in text for text in simulation.result().warnings)


@pytest.mark.parametrize(("unit", "value", "reason"), [("effluent", False, "pass"), ("tank1", 0.5, "true or false")])
def test_what_cannot_go_out_of_service(unit, value, reason):
    with pytest.raises(InputError, match=reason):
        flowsheet.load("bsm1", {f"{unit}.in_service": value})


@pytest.mark.parametrize(("setting", "values"), [("tank3.volume", [1333, 900]), ("clarifier.area", [1500, 1000])])
def test_a_driven_size_is_refused_in_a_run(setting, values):
    plant = flowsheet.load(
        "bsm1", {"units.timer": {"type": "schedule", "times": [0, 1], "values": values, "vary": setting}}
    )
    assert plant.steady_state()["effluent.NH4"] == approx(1.7333, rel=1e-3)
    with pytest.raises(InputError, match=f"drives {setting}.*in_service"):
        plant.simulate(2)


TIMED = {"type": "schedule", "times": [0, 0.25], "values": [1200, 0], "every": 1, "vary": "clarifier.underflow.was"}


def test_the_figures_of_a_run_are_ratios_of_totals():
    plant = works("a", **{"units.timer": TIMED, "influent.pattern": "diurnal"})
    run = plant.simulate(2, interval=1 / 480)
    series = {a: run[a].to_numpy()[:-1] for a in ("plant.solids", "waste.Q", "waste.TSS", "effluent.Q", "effluent.TSS")}
    lost = sum(series[f"{outlet}.Q"] * series[f"{outlet}.TSS"] for outlet in ("waste", "effluent")).mean() / 1000
    assert run.mean("plant.SRT") == approx(series["plant.solids"].mean() / lost, rel=2e-3)
    assert run["plant.SRT"].mean() > 3 * run.mean("plant.SRT")
    assert run.mean("anoxic_a.HRT") == approx(1500 / run.mean("anoxic_a.inlet.Q"))
    assert not any("sludge age" in text or "timetable" in text for text in run.warnings)
    assert any(text.startswith("timer: ") and "timetable" in text for text in plant.steady_state().warnings)


def test_the_aerobic_sludge_age_and_the_food_per_mass():
    r = works("a").steady_state()
    anoxic, aerobic = 1500 * r["anoxic_a.TSS"], 3000 * r["aerobic_a.TSS"]
    assert r["plant.aerobic_SRT"] == approx(r["plant.SRT"] * aerobic / (anoxic + aerobic))
    BOD5 = 0.65 * (69.5 + 202.32 + 0.92 * 28.17)  # of raw sewage (Alex et al. 2008)
    mass = r.unit("plant.FM").split()[-2]
    assert r["plant.FM"] == approx(18446 * BOD5 / (1500 * r[f"anoxic_a.{mass}"] + 3000 * r[f"aerobic_a.{mass}"]))


def test_acids_count_as_supplied_wherever_they_are_dosed():
    plant = works("a")
    connections = [c.replace("anoxic_a -> aerobic_a", "anoxic_a -> dose -> aerobic_a") for c in plant["connections"]]
    dose = {"type": "dosing", "chemical": "sodium_acetate", "flow": 2, "strength": 300_000}
    sewage = {"type": "influent", "flow": 18000, "measured": {"COD": 400, "TKN": 40, "TP": 6, "VFA": 10}}
    data = plant.to_dict() | {"model": "asm2d", "connections": connections}
    data["units"] |= {"influent": sewage, "dose": dose}
    assert flowsheet.Plant(**data).steady_state()["plant.VFA_supplied"] == approx(10 + 2 * 300_000 / 18000)


def target(hold, at, **more):
    return {"targets.held": {"hold": hold, "at": at, "vary": "clarifier.underflow.was", "between": [20, 3000], **more}}


def test_a_target_on_a_driven_setting_names_the_driver():
    with pytest.raises(InputError, match=r"'timer' drives.*timer\.values\.0"):
        works("a", **target("plant.SRT", 10), **{"units.timer": TIMED}).steady_state()


@pytest.mark.parametrize(("hold", "at"), [("plant.SRT", 8), ("plant.MLSS", 4000)])
def test_a_target_is_held_through_a_run(hold, at, tmp_path):
    storm = {"type": "schedule", "times": [0, 1], "values": [18446, 23000], "vary": "influent.flow"}
    load = {"units.storm": storm, "influent.pattern": "diurnal", "solver.integrator": "native"}
    left, held = (works("a", **load, **target(hold, at, **more)) for more in ({}, {"every": "1 d"}))
    run = held.simulate(8, checkpoint=tmp_path / "run")
    assert run.mean(hold, 5) == approx(at, rel=0.005)
    assert left.simulate(8).mean(hold, 5) != approx(at, rel=0.05)
    assert len(set(run["clarifier.underflow.was"])) == 8
    again = held.simulate(9, checkpoint=tmp_path / "run")[hold]
    assert again.equals(held.simulate(9)[hold])


def test_a_target_that_runs_into_its_bound_says_so():
    storm = {"type": "schedule", "times": [0, 1], "values": [18446, 9000], "vary": "influent.flow"}
    plant = works("a", **{"units.storm": storm}, **target("plant.MLSS", 4000, every=1, between=[200, 3000]))
    assert any("reached its bound of 200" in text for text in plant.simulate(5).warnings)


def test_a_seasonal_run_starts_from_its_first_day_and_states_its_temperatures(tmp_path):
    (tmp_path / "season.csv").write_text("t,T,Q\n0,10,15000\n2,10,15000\n30,24,20000\n")
    plant = works("a", **{"influent.file": str(tmp_path / "season.csv")}, **target("plant.SRT", 9))
    winter = works("a", **{"temperature": 10, "influent.flow": 15000}, **target("plant.SRT", 9)).steady_state()
    run = plant.simulate(16, start="first_day", interval=1)
    assert run["effluent.NH4"].iloc[:3].to_numpy() == approx(winter["effluent.NH4"], rel=1e-3)
    assert plant.simulate(0.1)["effluent.NH4"].iloc[0] < 0.5 * winter["effluent.NH4"]
    assert "10 to 17 °C" in run._repr_html_()


@pytest.mark.parametrize(
    ("dated", "months", "weeks"), [pytest.param(False, 2, 8, marks=pytest.mark.slow), (True, 1, 8)]
)
def test_limits_are_means_over_periods_as_permits_state_them(dated, months, weeks, tmp_path, command):
    """Ammonium rises by 0.1 a day from a Saturday, the 20th of January, so a period's mean is that of its middle."""
    first, last = ("2024-01-20", "2024-03-22") if dated else (0, 62)
    (tmp_path / "ramp.csv").write_text(f"t,S_NH\n{first},0\n{last},6.2\n")
    (file := tmp_path / "pipe.yaml").write_text(
        "format: 1\nmodel: asm1\n"
        "units: {influent: {type: influent, flow: 100, file: ramp.csv}, effluent: {type: outlet}}\n"
        "connections: [influent -> effluent]\nlimits: {NH4: {daily: 6 mg/L, weekly: 0, monthly: 1, annual: 4}}\n"
    )
    figures = flowsheet.load(file).simulate(62).evaluate()
    middles = {"daily": 61.5, "weekly": 54.5 if dated else 52.5, "monthly": 26.5 if dated else 45, "annual": 31}
    assert {period: figures[f"NH4_{period}_max"] for period in middles} == approx(
        {p: t / 10 for p, t in middles.items()}
    )
    assert [figures[f"NH4_{period}_over"] for period in middles] == [2, weeks, months, 0]
    assert "less than one" in figures.label("NH4_annual_max")
    out = command("run", file, "--days", 62, "--out", tmp_path / "out")[1]
    assert "has a daily mean of 6.15" in out and "annual" not in out
    assert "highest monthly mean" in (tmp_path / "out" / "report.html").read_text("utf-8")


@pytest.mark.slow
def test_both_solvers_give_the_same_of_two_stable_states():
    plant = flowsheet.load(Path(__file__).with_name("two_states.yaml"))
    one, other = (plant.steady_state(solver) for solver in ("sequential", "simultaneous"))
    assert one["gt.waste.VFA"] == approx(other["gt.waste.VFA"], rel=1e-4)
    assert any("another steady state" in text for text in one.warnings)
