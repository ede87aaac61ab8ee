"""Workers that cannot see the user's files: those are gone from the moment that the first batch is packed."""

import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest

import flowsheet
from flowsheet.description.plant import description_of
from flowsheet.studies.cases import Batch, Question
from flowsheet.studies.parcels import Packer, work


def table(flow):
    return f"t,Q,S_I\n0,{flow},1\n1,{flow},1\n"


def test_a_parcel_holds_the_files_of_the_plant_and_of_its_cases(toy, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in {"own.csv": table(200), "a.csv": table(300), "b.csv": table(400), "bad.csv": "t,Q\n"}.items():
        (tmp_path / name).write_text(text)
    plant = toy().with_settings({"influent": {"type": "influent", "file": "own.csv"}})
    whole = description_of(plant).document.data["units"]["influent"] | {"file": tmp_path / "b.csv"}
    cases = [{}, {"influent.file": "a.csv"}, {"units.influent": whole}]
    cases += [{"influent.file": "bad.csv"}, {"influent.file": "none.csv"}]
    parcel = Packer(remote=True).pack(Batch(Question(plant, ("effluent.Q",)), cases))
    for file in tmp_path.iterdir():
        file.unlink()
    *good, bad, missing = work(parcel)
    assert [row.values[0] for row in good] == pytest.approx([200, 300, 400])
    assert str(tmp_path / "bad.csv") in bad.reason and "there is no file" in missing.reason


def test_a_worker_goes_back_to_a_plugin_that_it_had_before(toy, plugin, tmp_path):
    def packed():
        return Packer(remote=False).pack(Batch(Question(toy(), ("toy.line",)), [{}]))

    first = packed()
    (edited := tmp_path / "toys.py").write_text(plugin.read_text().replace("a + self.b", "a - self.b"))
    flowsheet.load_plugin(edited)
    assert [work(parcel)[0].values for parcel in (first, packed(), first)] == [[3], [1], [3]]


PLUGIN = """
import functools, os, sys, flowsheet
{head}

class Meter(flowsheet.Block):
    a: float = 1.0
    def reports(self, state, feed, model):
        return {{"read [-]": {sign} factor() * self.a}}
"""
BESIDE = "sys.path.insert(0, os.path.dirname(os.path.abspath(__file__)))\nfrom beside import factor"
CACHED = "@functools.cache\ndef factor():\n    return 7"  # cannot be pickled, so the plug-in is run from its source
PLANT = """
format: 1
model: asm1
units: {influent: {type: influent, file: load.csv}, meter: {type: meter}, effluent: {type: outlet}}
connections: [influent -> meter -> effluent]
"""
CLIENT = """
import shutil, sys, distributed
from flowsheet.cli import main
submit = distributed.Client.submit
def submit_unseen(*arguments, **options):
    shutil.rmtree("home", ignore_errors=True)
    return submit(*arguments, **options)
distributed.Client.submit = submit_unseen
main(sys.argv[1:])
"""


@pytest.mark.slow
def test_a_cluster_needs_no_file_and_serves_nothing_stale(tmp_path):
    pytest.importorskip("distributed")
    home, away, contact = tmp_path / "home", tmp_path / "away", tmp_path / "scheduler.json"
    away.mkdir()

    def dask(*arguments):
        loopback = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", *arguments, *loopback, f"--scheduler-file={contact}"]
        process = subprocess.Popen(command, cwd=away, env=os.environ | {"TMPDIR": str(away)}, stderr=subprocess.DEVNULL)
        stack.callback(process.wait)
        stack.callback(process.kill)

    def study(flow, factor, head=BESIDE, sign="+"):
        shutil.rmtree(home, ignore_errors=True)
        home.mkdir()
        (home / "plant.yaml").write_text(PLANT)
        (home / "load.csv").write_text(table(flow))
        (home / "meter.py").write_text(PLUGIN.format(head=head, sign=sign))
        (home / "beside.py").write_text(f"def factor():\n    return {factor}")
        options = ["--plugin=home/meter.py", "--vary=meter.a=10", "--get=meter.read,effluent.Q", "--json"]
        command = [sys.executable, "-c", CLIENT, "sweep", "home/plant.yaml", *options, f"--scheduler={address}"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=200)
        assert done.returncode == 0 and not home.exists(), done.stdout + done.stderr
        (row,) = json.loads(done.stdout)["tables"]["sweep"]
        return row["effluent.Q"], row["meter.read"]

    with ExitStack() as stack:
        dask("scheduler", "--port=0")
        dask("worker", "--nthreads=1", "--no-nanny")
        end = time.monotonic() + 120
        while not (contact.exists() and contact.read_text().endswith("}")):
            assert time.monotonic() < end
            time.sleep(0.05)
        address = json.loads(contact.read_text())["address"]
        assert study(100, 2) == pytest.approx((100, 20))
        assert study(300, 5) == pytest.approx((300, 50))
        assert study(300, 5, CACHED, "-") == pytest.approx((300, -70))
        assert study(100, 2) == pytest.approx((100, 20))


MODEL = """
import flowsheet
from flowsheet import Component, Process

def decay(c, p):
    return {"decay": Process(3 * c.S_T, S_T=-1)}

flowsheet.register(flowsheet.MODELS["asm1"].extend("traced", components=[Component("S_T", "g/m3")], processes=decay))
"""
SENDER = """
import sys, flowsheet, mine
from flowsheet.studies.cases import Batch, Question
from flowsheet.studies.parcels import Packer
influent = {"type": "influent", "flow": 1, "composition": {"S_T": 12, "S_ALK": 7}}
units = {"i": influent, "t": {"type": "cstr", "volume": 1}, "o": {"type": "outlet"}}
plant = flowsheet.Plant(model="traced", units=units, connections=["i -> t -> o"])
sys.stdout.buffer.write(Packer(remote=True).pack(Batch(Question(plant, ("o.S_T",)), [{}, {"model": "faster.yaml"}])))
"""
FASTER = """
extends: asm1
components: {S_T: {unit: g/m3}}
processes: {decay: {rate: 5 * S_T, stoichiometry: {S_T: -1}}}
"""


@pytest.mark.slow
def test_models_travel_from_a_module_and_from_a_file(tmp_path, monkeypatch):
    """In a tank of one day, c = 12 / (1 + k)."""
    (module := tmp_path / "mine.py").write_text(MODEL)
    (file := tmp_path / "faster.yaml").write_text(FASTER)
    parcel = subprocess.check_output([sys.executable, "-c", SENDER], cwd=tmp_path, timeout=200)
    module.unlink()
    file.unlink()
    monkeypatch.setattr(flowsheet.MODELS, "added", {})
    assert [row.reason or row.values[0] for row in work(parcel)] == pytest.approx([3, 2])
