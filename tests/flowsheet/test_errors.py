"""Slips in users' own Python: in calls, in blocks, and in the names of their files."""

import os
import subprocess
import sys

import pytest

import flowsheet
from flowsheet import InputError

UNITS = {"influent": {"type": "influent", "flow": 1}, "own": {"type": "mixer"}, "effluent": {"type": "outlet"}}
PLANT = {"model": "asm1", "units": UNITS, "connections": ["influent -> own -> effluent"]}


@pytest.fixture(scope="module")
def names():
    plant = flowsheet.Plant(**PLANT)
    return {"flowsheet": flowsheet, "plant": plant, "result": plant.steady_state(), "run": plant.simulate(0.1)}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("plant.with_settings('own.kla=1')", "script.py, line 2, settings: give a dict, such as"),
        ("flowsheet.load('bsm1', ['a=1'])", "line 2, settings: give a dict"),
        ("flowsheet.load(plant)", "line 2, plant: give text or a path"),
        ("flowsheet.load_result(None)", "line 2, path: give"),
        ("flowsheet.load_plugin(flowsheet)", "line 2, file: give"),
        ("flowsheet.check_block('cstr')", "line 2, settings: give a dict"),
        ("flowsheet.Plant('bsm1')", "flowsheet.load"),
        ("plant['temperature'] = 9", "with_settings"),
        ("plant.simulate('2')", "line 2, days: give a number"),
        ("plant.simulation().set(3)", "line 2, settings"),
        ("result['effluent', 'Q']", "line 2, address: give text"),
        ("list(result)", "line 2, address: give text"),
        ("result.write(7)", "line 2, folder"),
        ("run.mean('effluent.Q', 'start')", "line 2, start: give a number"),
        ("run.timeseries([1, 2])", "line 2, addresses: give a list"),
        ("flowsheet.sweep(plant, {'temperature': [9]}, 'effluent.Q', out=5)", "line 2, out: give text or a path"),
        ("flowsheet.optimise(plant, {}, 'effluent.Q', scenarios=['winter'])", "line 2, scenarios: give a dict"),
        ("flowsheet.MODELS['asm1'].extend('x', processes=lambda c, p: [1])", "line 2, processes: give a function"),
        ("flowsheet.MODELS['asm1'].extend('x', parameters={'k': 1})", "parameters: give each as Parameter"),
        ("flowsheet.MODELS['asm1'].extend('x', components=['S_T'])", "components: give each as Component"),
        ("flowsheet.plots.profile(plant)", "give a result, not <Plant"),
        ("flowsheet.plots.diagram('bsm1')", "give a plant, not 'bsm1'"),
    ],
)
def test_a_slip_in_a_call_names_the_line_and_the_remedy(call, message, names):
    with pytest.raises(InputError, match=message):
        exec(compile(f"\n{call}", "script.py", "exec"), dict(names))


def test_the_traceback_ends_at_the_users_line(names):
    with pytest.raises(InputError, match="Did you mean") as caught:
        names["result"]["effluent.CDO"]
    assert [entry.path.name for entry in caught.traceback] == ["test_errors.py"]


EQUATION = "(self, state, feed, model):\n        return"


@pytest.fixture
def with_own(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(flowsheet.BLOCKS, "added", {})
    targets = {"a": {"hold": "plant.cost", "at": 0, "vary": "influent.flow", "between": [1, 2]}}
    flowsheet.Plant(**PLANT, targets=targets).save("p.yaml")

    def run(method, action="run"):
        (tmp_path / "own.py").write_text(f"import flowsheet\nclass Own(flowsheet.Block):\n    def {method}\n")
        return command(action, "p.yaml", "--plugin", "own.py", "--set", "own.type=own")

    return run


@pytest.mark.parametrize(
    ("method", "message"),
    [
        (f"exchange{EQUATION} feed.Q * feed.C", "line 3: Own.exchange must give numbers by component"),
        (f"exchange{EQUATION} {{'S_NH4': 1}}", "line 3: Own.exchange names 'S_NH4', which asm1 lacks. Did you"),
        (f"outflows{EQUATION} flowsheet.Stream(feed.Q, feed.C)", "line 3: Own.outflows must give a Stream for each"),
        (f"outflows{EQUATION} {{'main': feed}}", "line 3: Own.outflows gives ['main'], but the ports are ['out']"),
        (f"outflows{EQUATION} model.index('S_PO4')", "line 4: asm1 has no component 'S_PO4'"),
        (f"reports{EQUATION} [feed.Q]", "line 3: Own.reports must give numbers by name"),
        (f"reports{EQUATION} self.volume", "line 4, own: the block Own raised AttributeError"),
        ("contents(self, state):\n        pass", "line 3: Own.contents must be a method that takes (self, state, feed"),
        ("ports(self):\n        return 'out'", "line 3: Own.ports must give a tuple of names"),
        ("reads(self):\n        return [1 / 0]", "line 4: the block Own raised ZeroDivisionError"),
        ("tracers(self):\n        return [1 / 0]", "line 4: the block Own raised ZeroDivisionError"),
        ("prepared(self, model, read_table):\n        pass", "line 3: Own.prepared must give the block"),
    ],
)
def test_a_slip_in_a_block_names_its_line_and_the_remedy(method, message, with_own):
    status, _, errors = with_own(method)
    assert status == 2 and errors.startswith(f"Error: own.py, {message}")


def test_a_misspelt_hook_is_reported(with_own):
    assert "own.py, line 3: nothing calls `outflow`" in with_own(f"outflow{EQUATION} {{}}", "check")[1]


@pytest.mark.parametrize(
    ("file", "arguments", "status"),
    [("units.py", ["-c", "import flowsheet"], 1), ("processes/__init__.py", ["-m", "flowsheet", "list"], 2)],
)
def test_a_users_module_that_hides_ours_is_named(file, arguments, status, tmp_path):
    (tmp_path / file).parent.mkdir(exist_ok=True)
    (tmp_path / file).touch()
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), *sys.path])}
    done = subprocess.run([sys.executable, *arguments], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == status
    assert f"{file.split('/')[0]}: this hides flowsheet's own package" in done.stderr and "Rename it" in done.stderr
