import json
import shlex

import pandas as pd
import pytest

import flowsheet
from flowsheet.cli import main


@pytest.fixture
def run(toy, plugin, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    toy().with_settings({"name": "<b>[red]$toy$"}).save("plant.yaml")

    def command(text, join="".join):
        study, *options = shlex.split(text)
        with pytest.raises(SystemExit) as stop:
            main([study, "plant.yaml", *options, "--plugin", str(plugin), "--workers=1"])
        return stop.value.code, join(capsys.readouterr())

    return command


def test_sweep(run, tmp_path):
    status, text = run("sweep --vary toy.a=1:3:3 --vary temperature=12,20 --get toy.y,effluent.Q --out out")
    table = pd.read_csv("out/sweep.csv")
    assert status == 0 and "<b>[red]$toy$" in text
    assert list(table)[:5] == ["toy.a [-]", "temperature [°C]", "toy.y [m]", "effluent.Q [m3/d]", "converged"]
    assert table["toy.y [m]"].tolist() == [1, 1, 2, 2, 3, 3]
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "<svg" in page and "<b>[red]" not in page and str(tmp_path) not in page
    assert (tmp_path / "out/sweep.png").read_bytes().startswith(b"\x89PNG")


def test_optimise(run):
    scenarios = "--scenario winter:toy.b=2,toy.c=1 --scenario toy.b=3"
    assert run(f"optimise --vary toy.a=1:20 --maximise toy.a=2 --limit toy.y<=4 {scenarios} --out out")[0] == 0
    assert flowsheet.load("out/optimised.yaml")["toy.a"] == pytest.approx(8, rel=1e-4)


def test_calibrate(run, tmp_path):
    (tmp_path / "data.csv").write_text("toy.b,toy.y\n1,6\n2,3\n3,2\n")
    assert run("calibrate data.csv --fit toy.a=1:20 --relative --out out")[0] == 0
    assert flowsheet.load("out/calibrated.yaml")["toy.a"] == pytest.approx(6)
    assert pd.read_csv("out/points.csv")["left_out"].tolist() == pytest.approx([6, 3, 2])


def test_sensitivity(run):
    assert run("sensitivity --vary toy.* --get toy.y --out out")[0] == 0
    assert pd.read_csv("out/sensitivity.csv")["elasticity"].tolist() == pytest.approx([1, -1, 0, 0])


def test_uncertainty(run):
    assert run("uncertainty --vary toy.a=0:10 --limit toy.y<3 --samples 10 --out out")[0] == 0
    assert pd.read_csv("out/chances.csv")["chance"].tolist() == [0.3]


@pytest.mark.parametrize(
    ("text", "status", "message"),
    [
        ("sweep --vary toy.a --get toy.y", 2, "ADDRESS=VALUE"),
        ("sweep --vary toy.a=1 --vary toy.a=2 --get toy.y", 2, "twice"),
        ("sweep --vary toy.a=1 --get toy.y --out plant.yaml", 2, "cannot write"),
        ("sweep --vary toy.a=14 --set toy.type=fragile --get toy.y", 3, "every case failed"),
        ("optimise --vary toy.a=1:2", 2, "--minimise"),
        ("optimise --vary toy.a=1:2 --minimise toy.a --limit toy.y>5", 3, "Widen the bounds"),
        ("sensitivity --vary toy.a=1:2 --get toy.y", 2, "--method"),
    ],
)
def test_exit_status(run, text, status, message):
    found, said = run(text)
    assert found == status and message in said


def strict(output):
    return json.loads(output.out, parse_constant=lambda name: pytest.fail(f"{name} is not JSON"))


def test_json_of_a_sweep_with_a_failed_case_and_a_plugin_that_prints(run, tmp_path):
    (tmp_path / "loud.py").write_text(f"print('loaded from', {str(tmp_path)!r})")
    status, data = run("sweep --vary toy.a=3,14 --set toy.type=fragile --get toy.y --json --plugin loud.py", strict)
    good, bad = data["tables"]["sweep"]
    assert (status, data["converged"], data["units"]) == (0, True, {"toy.a": "-", "toy.y": "m"})
    assert good == {"toy.a": 3, "toy.y": pytest.approx(3), "converged": True, "reason": "", "warnings": ""}
    assert bad["toy.y"] is None and "fourteen" in bad["reason"] and "1 of 2 cases failed" in data["warnings"][0]


def test_json_of_the_other_studies(run, tmp_path):
    _, best = run("optimise --vary toy.a=1:20 --maximise toy.a=2 --limit toy.y:max<=4 --json", strict)
    assert (best["settings"]["toy.a"], best["objective"]) == pytest.approx((4, -8), rel=1e-4)
    assert best["tables"]["limits"][0]["active"] is True

    (tmp_path / "data.csv").write_text("toy.b,toy.y\n1,6\n2,3\n3,2\n")
    _, fit = run("calibrate data.csv --fit toy.a=1:20 --fit toy.idle=0:2 --no-leave-out --json", strict)
    assert fit["settings"]["toy.a"] == pytest.approx(6)
    assert fit["tables"]["calibration"][1]["standard_error"] is None and "toy.idle" in fit["warnings"][0]

    _, ranks = run("sensitivity --vary toy.a,toy.b --get toy.y --json", strict)
    assert sorted(row["elasticity"] for row in ranks["tables"]["sensitivity"]) == pytest.approx([-1, 1])

    _, spread = run("uncertainty --vary toy.a=0:10 --limit toy.y<3 --samples 10 --json", strict)
    assert spread["tables"]["chances"][0]["chance"] == 0.3 and len(spread["tables"]["uncertainty"]) == 10


@pytest.mark.parametrize(
    "text",
    [
        "sweep --vary toy.a=14 --set toy.type=fragile --get toy.y",
        "optimise --vary toy.a=1:2 --minimise toy.a --limit toy.y>5",
    ],
)
def test_a_failure_is_json_too(run, text):
    status, data = run(f"{text} --json", strict)
    assert (status, data["converged"]) == (3, False) and data["error"] and {"units", "tables", "warnings"} <= set(data)
