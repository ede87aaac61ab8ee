import json
import math
import os
import subprocess
import sys

import numpy as np
import pytest

import flowsheet
from flowsheet import InputError, Plant

PLUGIN = '''
import math
import numpy as np
import flowsheet

class Decay(flowsheet.Tank):
    """S_I turns into S_S, but only above a threshold."""

    k: flowsheet.fields.Rate = 2.0

    def conversion(self, C, model):
        change = np.zeros(len(C))
        if C[model.index("S_I")] > 1:
            change[model.index("S_I")] = -self.k * math.fabs(C[model.index("S_I")])
            change[model.index("S_S")] = -change[model.index("S_I")]
        return change
'''
PLANT = """
format: 1
model: asm1
units:
  influent: {type: influent, flow: 100, composition: {S_I: 30}}
  tank: {type: decay, volume: 100, draws: {back: 300}}
  effluent: {type: outlet}
connections: [influent -> tank -> effluent, tank.back -> tank]
"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "decay.py").write_text(PLUGIN)
    (tmp_path / "plant.yaml").write_text(PLANT)
    return tmp_path


def run(folder, *arguments):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(folder), *sys.path])}
    line = [sys.executable, "-m", "flowsheet", "run", "plant.yaml", "--json", *arguments]
    return subprocess.run(line, cwd=folder, env=environment, capture_output=True, text=True)


def test_a_plant_file_alone_runs_no_code_but_plugin_and_entry_point_do(folder):
    assert run(folder).returncode == 2
    assert json.loads(run(folder, "--plugin", "decay.py").stdout)["values"]["effluent.S_I"] == pytest.approx(10)
    (info := folder / "decay-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: decay\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[flowsheet.plugins]\ndecay = decay:Decay\n")
    assert json.loads(run(folder).stdout)["values"]["effluent.S_I"] == pytest.approx(10)


@pytest.mark.parametrize("solver", ["sequential", "simultaneous"])
def test_a_block_with_if_statements_works_inside_a_loop(solver, folder):
    flowsheet.load_plugin(folder / "decay.py")
    plant = flowsheet.load(folder / "plant.yaml", {"tank.k": 5})
    assert plant.steady_state(solver)["effluent.S_I"] == pytest.approx(5)
    run = plant.simulate(0.25, solver, start={"tank.S_I": 15})
    assert run["effluent.S_I"][0.25] == pytest.approx(5 + 10 * math.exp(-1.5), rel=2e-3)


def test_a_plugin_that_fails_to_load_names_its_line(folder):
    (folder / "bad.py").write_text("import flowsheet\n\n1 / 0\n")
    with pytest.raises(InputError, match=r"bad\.py, line 3: .*ZeroDivisionError"):
        flowsheet.load_plugin(folder / "bad.py")


class Leaky(flowsheet.Block):
    def outflows(self, state, feed, model):
        return {"out": flowsheet.Stream(feed.Q, 0.9 * feed.C)}


class Undefined(flowsheet.Block):
    def outflows(self, state, feed, model):
        return {
            "out": flowsheet.Stream(feed.Q, np.array([c * float(feed["TSS"]) / float(feed["TSS"]) for c in feed.C]))
        }


class Overdrawn(flowsheet.Block):
    def ports(self):
        return ("out", "side")

    def outflows(self, state, feed, model):
        return {"out": flowsheet.Stream(feed.Q / 2, 3 * feed.C), "side": flowsheet.Stream(feed.Q / 2, -feed.C)}


@pytest.mark.parametrize(
    ("kind", "fault"), [(Leaky, "not conserved"), (Undefined, "not defined"), (Overdrawn, "negative")]
)
def test_the_contract_catches_a_faulty_block(kind, fault):
    flowsheet.register(kind, "faulty")
    with pytest.raises(AssertionError, match=fault):
        flowsheet.check_block({"type": "faulty"})


def test_a_bug_in_a_block_is_reported_with_its_place():
    class Buggy(flowsheet.Block):
        def outflows(self, state, feed, model):
            return {}["out"]

    flowsheet.register(Buggy)
    with pytest.raises(InputError, match=r"test_plugins\.py, line \d+, unit: .*Buggy raised KeyError"):
        flowsheet.check_block({"type": "buggy"})


MODEL = """
extends: asm1
components:
  S_DYE: {unit: g COD/m3, COD: 1, N: i_DYE}
parameters:
  k: {value: 2, unit: 1/d, theta: 1.05}
  i_DYE: 0.1
processes:
  fading:
    rate: k * S_DYE
    stoichiometry: {S_DYE: -1, S_I: 1}
"""


def dyed(folder, model=MODEL):
    (folder / "dye.yaml").write_text(model)
    (folder / "plant.yaml").write_text(
        PLANT.replace("asm1", "dye.yaml").replace("decay", "cstr").replace("S_I", "S_DYE")
    )
    return flowsheet.load(folder / "plant.yaml", {"temperature": 25})


def test_a_gujer_matrix_extends_a_shipped_model_and_travels_with_the_plant(folder):
    plant = dyed(folder)
    flowsheet.check_model(folder / "dye.yaml")
    (folder / "dye.yaml").unlink()
    result = Plant(**plant.to_dict()).steady_state()
    left = 30 / (1 + 2 * 1.05**10)
    assert (result["effluent.S_DYE"], result["effluent.S_NH"]) == pytest.approx((left, 0.1 * (30 - left)))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("S_I: 1}", "S_I: 0.9}", r"line 9, .*does not conserve COD: 1 goes in and 0\.9 comes out"),
        ("k * S_DYE", "k * S_DIE", r"line 10, .*Did you mean 'S_DYE'"),
        ("k * S_DYE", "__import__('os').getcwd()", r"line 10, .*is not allowed"),
        ("k * S_DYE", "k.real", "is not allowed"),
        ("k * S_DYE", "'[k for k in S_DYE]'", "is not allowed"),
        ("k * S_DYE", "monod(S_DYE)", "takes 2 arguments"),
        ("S_I: 1}", "S_I: 9**9**9**9}", "divides by zero"),
        ("S_I: 1}", "S_I: S_DYE}", r"line 11, .*not known here"),
    ],
)
def test_a_faulty_matrix_is_refused(old, new, message, folder):
    with pytest.raises(InputError, match=rf"dye\.yaml.*{message}"):
        dyed(folder, MODEL.replace(old, new))
