import json

import pytest

import flowsheet


def test_json_is_all_that_is_printed(command):
    status, out, errors = command("run", "bsm1", "--set", "tank5.kla=5 1/h", "--solver", "simultaneous", "--json")
    result = json.loads(out)
    assert (status, errors, result["converged"], result["warnings"]) == (0, "", True, [])
    assert {"name", "tears", "iterations", "seconds"} <= set(result["solver"])
    assert set(result["balances"]) == {"water", "COD", "N"}
    assert (result["values"]["tank5.kla"], result["values"]["clarifier.was.Q"]) == pytest.approx((120, 385))
    assert {"clarifier.layer3.TSS", "effluent.TN", "plant.SRT"} <= set(result["values"])


def test_the_summary_shows_what_an_engineer_looks_for(command):
    status, out, _ = command("run", "pst_fermenter_bepr")
    assert status == 0
    for words in ("PO4", "VFA produced", "P removed", "Sludge age", "MLSS", "Oxygen", "blanket", "Balances", "Loops"):
        assert words in out
    assert len(out.splitlines()) < 40


def test_a_dynamic_run_writes_every_stream(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.csv").write_text("t,Q\n0,18446\n1,20446\n")
    status, out, _ = command("run", "bsm1", "--set", "influent.file=in.csv", "--days", 0.5, "--out", "out", "--json")
    assert (status, json.loads(out)["values"]["influent.Q"]) == (0, pytest.approx(19446))
    header, *rows = (tmp_path / "out" / "timeseries.csv").read_text("utf-8-sig").splitlines()
    assert header.startswith("t [d],")
    assert {"effluent.S_NH [g N/m3]", "clarifier.was.Q [m3/d]"} <= set(header.split(","))
    assert len(rows) == 49


def test_a_failed_solve_has_status_3(command):
    target = "targets.air={hold: effluent.S_NH, at: 0.001, vary: tank5.kla, between: [0, 360]}"
    status, out, errors = command("run", "bsm1", "--set", target, "--json")
    assert (status, json.loads(out)["converged"]) == (3, False)
    assert "upper bound" in errors


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "bsm11"], "Did you mean 'bsm1'?"),
        (["run", "bsm1", "--set", "tank5.kla"], "ADDRESS=VALUE"),
        (["run", "bsm1", "--set", "tnak5.kla=1"], "Did you mean 'tank5'?"),
        (["run", "bsm1", "--set", "model.mu_a_=1"], "Did you mean 'mu_A'?"),
        (["run", "bsm1", "--solver", "sequental"], "Did you mean 'sequential'?"),
        (["run", "bsm1", "--method", "wegsten"], "Did you mean 'wegstein'?"),
        (["run", "bsm1", "--plugin", "missing.py"], "cannot read this plug-in"),
        (["list", "setler"], "Did you mean 'settler'?"),
    ],
)
def test_bad_arguments_have_status_2(arguments, message, command):
    status, _, errors = command(*arguments)
    assert status == 2
    assert message in errors


def test_check_shows_flows_loops_tears_and_order(command):
    status, out, _ = command("check", "bsm1")
    assert status == 0
    assert "92,230" in out
    assert "Tears: tank1\n" in out
    assert "Order: influent, (tank2, tank3, tank4, tank5, clarifier, tank1)" in out


def test_list_shows_fields_units_and_defaults(command):
    assert all(name in command("list")[1] for name in ("pst_fermenter_bepr", "settler", "asm2d_ferm"))
    rows = [line.split() for what in ("blocks", "models") for line in command("list", what)[1].splitlines()]
    assert ["volume", "m3", "required"] in [row[:3] for row in rows]
    assert ["mu_A", "1/d", "0.5"] in [row[:3] for row in rows]


def test_version(command):
    assert command("--version")[:2] == (0, f"flowsheet {flowsheet.__version__}\n")


def test_the_summary_names_a_broken_limit(command):
    assert "above its limit" not in command("run", "bsm1")[1]
    assert "effluent NH4 is 1.73 g N/m3, above its limit of 1." in command("run", "bsm1", "--set", "limits.NH4=1")[1]
