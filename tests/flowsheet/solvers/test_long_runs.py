"""Long runs: accuracy in machine code, checkpoints, Ctrl-C and the room that they need."""

import re
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

import flowsheet
from flowsheet.description.reading import shipped
from flowsheet.results.solution import solution_of
from flowsheet.solvers import dynamic, room
from flowsheet.solvers.progress import listener
from processes.errors import InputError

DIURNAL = {"influent.pattern": "diurnal", "solver.integrator": "native"}


@pytest.mark.slow
@pytest.mark.parametrize("name", shipped())
def test_machine_code_agrees_with_cvodes_at_a_tight_tolerance(name):
    """On all that leaves the plant, over a day from a steady state that is 3 °C too warm. Below 0.01, errors count
    as absolute."""
    plant = flowsheet.load(name)
    start = plant.steady_state("simultaneous")
    days = 0.25 if name == "bsm1_closed_loop" else 1  # its noise bends every minute
    plant = start.plant.with_settings({"temperature": plant["temperature"] - 3})
    ours, theirs = (
        solution_of(plant.with_settings(settings).simulate(days, start=start))
        for settings in ({"solver.integrator": "native"}, {"solver.integrator": "cvodes", "solver.tolerance": 1e-8})
    )
    assert ours.system.engine.native is not ours.system.engine.cvodes
    leaving = [a for a in ours.stream_addresses() if a.partition(".")[0] in ours.plant.layout.sinks]
    flowing = theirs.series([f"{a.partition('.')[0]}.Q" for a in leaving]) > 1e-3
    assert ours.typical(leaving) == pytest.approx(theirs.typical(leaving), rel=1e-3, abs=1e-5)
    peaks = [(run.series(leaving) * flowing).max(axis=0) for run in (ours, theirs)]
    assert peaks[0] == pytest.approx(peaks[1], rel=1e-2, abs=1e-4)
    # A settler with lumped solids conserves no single component, under any integrator.
    assert ours.balances() == pytest.approx(theirs.balances(), abs=1e-4)


@pytest.fixture
def plant():
    return flowsheet.load("bsm1", DIURNAL)


def stopped_on(day):
    def listen(stage, done):
        if stage.startswith(f"day {day} "):
            raise KeyboardInterrupt

    return listen


def test_a_run_resumes_from_its_checkpoint_with_the_same_digits(plant, tmp_path, monkeypatch):
    file, whole = tmp_path / "run.checkpoint", plant.simulate(5.5)
    token = listener.set(stopped_on(3))
    with pytest.raises(KeyboardInterrupt):
        plant.simulate(5.5, checkpoint=file)
    listener.reset(token)
    file.write_bytes(file.read_bytes()[:-1001])  # killed while it wrote the third day
    began, integrate = [], dynamic.Stepper._integrate
    monkeypatch.setattr(dynamic.Stepper, "_integrate", lambda s, *job: began.append(s.time) or integrate(s, *job))
    resumed = plant.simulate(5.5, checkpoint=file)
    assert began == [2, 3, 4, 5]
    assert resumed.timeseries().equals(whole.timeseries()) and resumed.balances == whole.balances
    resumed.save(tmp_path / "saved.flowsheet")
    assert flowsheet.load_result(tmp_path / "saved.flowsheet")["effluent.NH4"].equals(whole["effluent.NH4"])

    assert plant.simulate(1.5, checkpoint=file).time[-1] == 1.5 and began[4:] == [1]
    damaged = bytearray(file.read_bytes())
    damaged[len(damaged) * 7 // 10] ^= 1
    (file := tmp_path / "damaged").write_bytes(damaged)
    assert plant.simulate(5.5, checkpoint=file).timeseries().equals(whole.timeseries()) and began[5:] == [3, 4, 5]


def test_a_checkpoint_of_something_else_is_refused_and_kept(plant, tmp_path, command):
    file, letter = tmp_path / "run", tmp_path / "letter.txt"
    plant.simulate(1, checkpoint=file)
    letter.write_text("Dear Sir")
    kept = file.read_bytes()
    for other, options, reason in (
        (plant.with_settings({"tank5.kla": 100}), {}, "another plant"),
        (plant, {"interval": 0.1}, "interval"),
        (plant, {"start": "cold"}, "another start"),
        (plant, {"checkpoint": letter}, "no checkpoint"),
        (plant, {"checkpoint": letter / "run"}, "cannot write"),
    ):
        with pytest.raises(InputError, match=reason):
            other.simulate(1, **{"checkpoint": file} | options)
    assert (file.read_bytes(), letter.read_text()) == (kept, "Dear Sir")
    status, _, errors = command("run", "bsm1", "--checkpoint", file)
    assert status == 2 and "--days" in errors


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")
@pytest.mark.parametrize(("blow", "status"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_a_killed_command_goes_on_where_it_was(blow, status, tmp_path, command):
    file = tmp_path / "run.checkpoint"
    line = ["run", "bsm1", "--set", "influent.pattern=diurnal", "--checkpoint", file, "--json", "--days"]
    process = subprocess.Popen([sys.executable, "-m", "flowsheet", *map(str, line), "5000"])
    while process.poll() is None and not (file.exists() and file.stat().st_size > 2e6):
        time.sleep(0.02)
    process.send_signal(getattr(signal, blow))
    assert process.wait(20) == status
    resumed, straight = command(*line, 60)[1], command(*line[:4], *line[6:], 60)[1]
    assert resumed.partition('"balances"')[2] == straight.partition('"balances"')[2] != ""


def test_output_that_cannot_fit_is_refused_with_an_interval_that_does(monkeypatch, command):
    monkeypatch.setattr(room, "memory", lambda: 1e8)
    status, _, errors = command("run", "bsm1", "--days", 2000)
    minutes = int(re.search(r"--interval\s+(\d+)", errors)[1])
    assert status == 2 and "--checkpoint" in errors
    states = np.vstack(
        [span.x for span in solution_of(flowsheet.load("bsm1").simulate(2000, interval=minutes / 1440)).spans]
    )
    assert 1e6 < states.nbytes < 5e7
    with pytest.raises(InputError, match=r"at most \d+ days, or keep"):  # the pattern's corners are kept too
        flowsheet.load("bsm1", DIURNAL).simulate(20_000)


def test_an_idle_train_counts_in_no_sludge_age_mlss_or_energy():
    plant = flowsheet.load("bsm1")
    idle = {"units.spare": {"type": "cstr", "volume": 3000, "kla": 100}, "influent.draws": {"b": {"ratio": 0}}}
    both = plant.with_settings(idle | {"connections": [*plant["connections"], "influent.b -> spare -> tank1"]})
    figures = [f"plant.{name}" for name in ("SRT", "MLSS", "oxygen", "aeration_energy", "mixing_energy")]
    one, two = plant.steady_state(), both.steady_state()
    assert [two[name] for name in figures] == pytest.approx([one[name] for name in figures], rel=1e-6)
    opened = both.with_settings({"influent.draws.b.ratio": 0.01}).steady_state()
    assert opened["plant.aeration_energy"] == pytest.approx(one["plant.aeration_energy"] + 8 / 1800 * 3000 * 100)
