import json
import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import psutil
import pytest
from pandas.testing import assert_frame_equal

import flowsheet
from flowsheet import InputError
from flowsheet.solvers.progress import listener
from flowsheet.studies import runner
from flowsheet.studies.study import Study

VARY = {"toy.a": "1:2:16", "toy.b": "1:2:8"}


@pytest.fixture(autouse=True)
def no_report(monkeypatch):
    monkeypatch.setattr(Study, "write", lambda self, folder, **options: None)


@pytest.fixture
def solved(monkeypatch):
    """The cases that this process solves."""
    cases, solve = [], runner.solve
    monkeypatch.setattr(runner, "solve", lambda batch: cases.extend(batch.cases) or solve(batch))
    return cases


def until(condition, seconds=120):
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.02)


def saved(folder):
    file = folder / "cases.jsonl"
    return sum(len(json.loads(line)[1]) for line in file.read_text().split("\n")[1:-1]) if file.exists() else 0


def start(stack, *arguments):
    process = subprocess.Popen([sys.executable, "-m", *map(str, arguments)], stderr=subprocess.DEVNULL)
    stack.callback(process.wait)
    stack.callback(process.kill)
    return process


def test_the_table_does_not_depend_on_the_workers(bsm1):
    one, three = (flowsheet.sweep(bsm1, {"tank5.kla": "60:120:18"}, "effluent.TN", workers=n) for n in (1, 3))
    assert_frame_equal(one, three, check_exact=True)


@pytest.mark.slow
def test_a_case_that_ends_its_worker_is_a_failed_row(toy):
    table = flowsheet.sweep(toy("fragile"), {"toy.a": [11, 12, 13, *range(15, 22)]}, "toy.y", workers=2)
    assert table["converged"].tolist() == (table["toy.a"] != 13).tolist()
    assert "worker died" in table["reason"][2]
    assert table["toy.y"].drop(2).tolist() == pytest.approx(table["toy.a"].drop(2).tolist())


def test_progress_is_reported(toy):
    shares = []
    token = listener.set(lambda stage, done: shares.append(done))
    flowsheet.sweep(toy(), {"toy.a": "1:2:16"}, "toy.y")
    listener.reset(token)
    assert shares == [0.5, 1.0]


def test_a_study_resumes_after_a_line_that_was_cut_short(toy, tmp_path, solved):
    whole = flowsheet.sweep(toy(), {"toy.a": "1:2:24"}, "toy.y", out=tmp_path)
    file = tmp_path / "cases.jsonl"
    before = file.read_bytes()
    file.write_bytes(before[:-30])
    solved.clear()
    assert_frame_equal(flowsheet.sweep(toy(), {"toy.a": "1:2:24"}, "toy.y", out=tmp_path), whole, check_exact=True)
    assert len(solved) == 8 and file.read_bytes() == before


def test_searches_resume_too(toy, tmp_path, solved):
    first = flowsheet.optimise(toy(), {"toy.c": (-2, 2)}, "toy.wells", out=tmp_path)
    solved.clear()
    assert flowsheet.optimise(toy(), {"toy.c": (-2, 2)}, "toy.wells", out=tmp_path).settings == first.settings
    assert not solved


def test_saved_cases_answer_no_other_question(toy, tmp_path):
    flowsheet.sweep(toy(), {"toy.a": [4]}, "toy.y", out=tmp_path)
    assert flowsheet.sweep(toy(), {"toy.a": [4]}, "toy.line", out=tmp_path)["toy.line"][0] == 5


def test_it_refuses_to_resume_onto_a_changed_plant(toy, tmp_path):
    flowsheet.sweep(toy(), {"toy.a": [4]}, "toy.y", out=tmp_path)
    with pytest.raises(InputError, match="different plant"):
        flowsheet.sweep(toy(b=2), {"toy.a": [4]}, "toy.y", out=tmp_path)
    assert flowsheet.sweep(toy(b=2), {"toy.a": [4]}, "toy.y", out=tmp_path, fresh=True)["toy.y"][0] == pytest.approx(2)


def test_a_changed_block_or_data_file_is_a_changed_plant(toy, plugin, tmp_path):
    (data := tmp_path / "influent.csv").write_text("t,Q\n0,100\n1,100\n")

    def run():
        flowsheet.sweep(toy().with_settings({"influent.file": data}), {"toy.a": [4]}, "toy.line", out=tmp_path)

    run()
    data.write_text("t,Q\n0,100\n1,200.0\n")
    with pytest.raises(InputError, match="different plant"):
        run()
    data.write_text("t,Q\n0,100\n1,100\n")
    run()
    (edited := tmp_path / "toys.py").write_text(plugin.read_text().replace("a + self.b", "a - self.b"))
    flowsheet.load_plugin(edited)
    with pytest.raises(InputError, match="different plant"):
        run()


@pytest.mark.slow
def test_a_killed_study_resumes_and_leaves_no_worker(toy, plugin, tmp_path, solved):
    toy("fragile", idle=0.2).save(file := tmp_path / "plant.yaml")
    options = [f"--vary={address}={values}" for address, values in VARY.items()]
    with ExitStack() as stack:
        command = ["sweep", file, *options, "--get=toy.y", "--workers=2", "--plugin", plugin, "--out", tmp_path]
        study = start(stack, "flowsheet", *command)
        until(lambda: saved(tmp_path) >= 24)
        workers = psutil.Process(study.pid).children()
    assert len(workers) >= 2
    until(lambda: not any(w.is_running() and w.status() != psutil.STATUS_ZOMBIE for w in workers))
    done = saved(tmp_path)
    resumed = flowsheet.sweep(file, VARY, "toy.y", out=tmp_path, workers=1)
    assert 0 < len(solved) == 128 - done
    assert_frame_equal(resumed, flowsheet.sweep(file, VARY, "toy.y", workers=2), check_exact=True)


@pytest.mark.slow
def test_fresh_workers_get_the_blocks_of_a_script_without_a_guard(tmp_path):
    (tmp_path / "script.py").write_text(
        """
import threading, flowsheet
threading.Thread(target=threading.Event().wait, daemon=True).start()  # so that nothing is forked, as on Windows
print("started")

@flowsheet.register
class Doubler(flowsheet.Block):
    a: float = 1.0
    def reports(self, state, feed, model):
        return {"twice [-]": 2 * self.a}

influent = {"type": "influent", "flow": 1, "composition": {"S_I": 1}}
units = {"i": influent, "d": {"type": "doubler"}, "o": {"type": "outlet"}}
plant = flowsheet.Plant(model="asm1", units=units, connections=["i -> d -> o"])
print(flowsheet.sweep(plant, {"d.a": range(20)}, "d.twice", workers=2)["d.twice"].sum())
"""
    )
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, timeout=200)
    assert (done.stdout.split(), done.stderr) == (["started", "380.0"], "")


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_table_of_a_local_run(toy, tmp_path):
    distributed = pytest.importorskip("distributed")
    plant, contact = toy("fragile", idle=0.2), tmp_path / "scheduler.json"
    loopback = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
    with ExitStack() as stack:
        start(stack, "dask", "scheduler", *loopback, "--port=0", "--scheduler-file", contact)
        until(lambda: contact.exists() and contact.read_text().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        worker = ["dask", "worker", address, *loopback, "--nthreads=1", "--no-nanny", "--local-directory", tmp_path]
        victim, _ = start(stack, *worker), start(stack, *worker)
        client = stack.enter_context(distributed.Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        interrupted = []

        def kill(stage, done):
            if done and done >= 0.25 and victim.poll() is None:
                interrupted.append(sum(map(bool, client.processing().values())))
                victim.kill()
                victim.wait()

        stack.callback(listener.reset, listener.set(kill))
        by_address = flowsheet.sweep(plant, VARY, "toy.y", scheduler=address)
        assert interrupted == [2] and len(client.nthreads()) == 1
        by_client = flowsheet.sweep(plant, VARY, "toy.y", scheduler=client)
        assert client.submit(os.getpid).result() != victim.pid  # the user's client is left open
    local = flowsheet.sweep(plant, VARY, "toy.y", workers=2)
    assert local["converged"].all()
    assert_frame_equal(by_address, local, check_exact=True)
    assert_frame_equal(by_client, local, check_exact=True)


@pytest.mark.slow
def test_a_scheduler_that_does_not_answer_is_bad_input(toy):
    pytest.importorskip("distributed")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="cannot reach"):
            flowsheet.sweep(toy(), VARY, "toy.y", scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
