"""Files that the first release (ffd7ac1) wrote. They are never written again: every later version must open them.

The expected values are those that the release itself found, and stored in each saved result.
"""

import json
import zipfile
from pathlib import Path

import pytest

import flowsheet

HERE = Path(__file__).parent


def stored(name):
    with zipfile.ZipFile(HERE / f"{name}.flowsheet") as archive:
        return json.loads(archive.read("result.json"))["values"]


def same(values, name):
    old = {address: value for address, value in stored(name).items() if value is not None}
    assert len(old) > 100
    assert {address: values[address] for address in old} == pytest.approx(old, rel=1e-6, abs=1e-7)


@pytest.mark.parametrize("name", ["commented_a2o", "saved_train"])
def test_a_plant_file_gives_what_it_gave(name):
    same(flowsheet.load(HERE / f"{name}.yaml").steady_state().values, name)


@pytest.mark.parametrize("name", ["commented_a2o", "saved_train", "controlled_run"])
def test_a_saved_result_opens_whole_and_can_be_resumed(name):
    result = flowsheet.load_result(HERE / f"{name}.flowsheet")
    same(result.values, name)
    assert not [warning for warning in result.warnings if "saved" in warning]
    resumed = result.plant.simulate(0.02, start=result)
    assert resumed["effluent.COD"].iloc[0] == pytest.approx(stored(name)["effluent.COD"])


def test_a_users_plant_file_keeps_a_name_that_was_shipped_later(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("train", "bsm1"):
        Path(f"{name}.yaml").write_text("extends: a2o\nname: Mine\n")
    assert [flowsheet.load(name).name == "Mine" for name in ("train", "bsm1")] == [True, False]
    assert flowsheet.load("train_plain")["model"] == "bepr"


def test_a_users_model_keeps_a_name_that_was_shipped_later(monkeypatch):
    monkeypatch.setattr(flowsheet.MODELS, "added", {})
    mine = flowsheet.register(flowsheet.MODELS["asm2d"].extend("bepr"))
    assert flowsheet.MODELS["bepr"] is mine
    assert list(flowsheet.MODELS).count("bepr") == 1
