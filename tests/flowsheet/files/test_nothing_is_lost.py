import os
import subprocess
import sys
import warnings
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from matplotlib.figure import Figure

import flowsheet
from flowsheet import InputError
from flowsheet.files import Output, is_ours, staged
from flowsheet.plots.style import save_figure
from flowsheet.reports import write_csv

PLANT = """format: 1
model: asm1
units:
  influent: {type: influent, flow: 100, composition: {S_S: 200, S_NH: 30, S_ALK: 7}}
  tank: {type: cstr, volume: 100, kla: 100}
  effluent: {type: outlet}
connections: [influent -> tank -> effluent]
"""
STUDY = "p.yaml --vary tank.kla=50:90 --workers 1"
COMMANDS = {
    "run p.yaml --out .": "results.xlsx",
    "run p.yaml --days 1 --out .": "timeseries.csv",
    "compare p.yaml p.yaml --out .": "compare.png",
    "sweep p.yaml --vary tank.kla=50,90 --get effluent.COD --fresh --out .": "cases.jsonl",
    f"optimise {STUDY} --minimise effluent.COD --out .": "optimised.yaml",
    f"sensitivity {STUDY} --get effluent.COD --method morris --out .": "cases.csv",
    f"uncertainty {STUDY} --get effluent.COD --out .": "statistics.csv",
    "calibrate p.yaml m.csv --fit model.mu_H=2:8 --out .": "errors.csv",
    "validate bsm1 --out .": "validation.md",
    "new mine --from p.yaml": "flowsheet.schema.json",
    "design state-point --v0 200 --n 4e-4 --area 9 --overflow 90 --underflow 90 --mlss 3000 --plot a.png": "a.png",
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("p.yaml").write_text(PLANT)
    Path("m.csv").write_text("tank.kla,effluent.S_S\n50,6\n90,5\n")


def contents(folder="."):
    return {str(file): file.is_file() and file.read_bytes() for file in Path(folder).rglob("*")}


def write(output, text):
    with output.staged() as scratch:
        (scratch / "a.csv").write_text(text)


@pytest.mark.parametrize(("line", "name"), COMMANDS.items())
def test_no_command_replaces_a_users_file_and_each_says_so_before_it_solves(line, name, command, monkeypatch):
    for solve in ("steady_state", "simulation"):
        monkeypatch.setattr(flowsheet.Plant, solve, None)
    Path(name).write_text("mine")
    before = contents()
    status, _, errors = command(*line.split())
    assert (status, contents()) == (2, before)
    assert name in errors and "--overwrite" in errors


@pytest.mark.parametrize("out", ["m.csv", "m.csv/below", "x" * 300])
def test_a_folder_that_cannot_be_made_is_found_before_solving(out, command, monkeypatch):
    monkeypatch.setattr(flowsheet.Plant, "steady_state", None)
    assert command("run", "p.yaml", "--out", out)[0] == 2


def test_a_study_replaces_its_own_output_and_a_users_if_allowed_but_never_its_input(command):
    line = ["calibrate", "p.yaml", "m.csv", "--fit", "model.mu_H=2:8", "--no-leave-out", "--workers", 1, "--out", "."]
    Path("cases.jsonl").write_text("mine\n")
    assert command(*line, "--overwrite")[0] == 0
    assert all(is_ours(file) for file in Path().glob("[cer]*"))
    assert openpyxl.load_workbook("calibration.xlsx")["calibration"]["A2"].value == "model.mu_H"
    Path("m.csv").replace("points.csv")
    before = contents()
    for read in (["calibrated.yaml", "points.csv"], ["p.yaml", "points.csv"]):
        status, _, errors = command(line[0], *read, *line[3:], "--overwrite")
        assert (status, contents()) == (2, before) and "is an input" in errors


def test_only_what_is_as_we_wrote_it_is_replaced_or_deleted():
    output = Output("out", ["a.csv"])
    write(output, "first")
    write(output, "second")
    Path("out/a.csv").write_text("second, with my remark")
    with pytest.raises(InputError, match="changed since"):
        write(output, "third")
    with Output("out", [], stale=["a.csv"], overwrite=True).staged():
        pass
    assert Path("out/a.csv").read_text() == "second, with my remark"
    write(Output("out", ["a.csv"], overwrite=True), "third")
    with Output("out", [], stale=["a.csv"]).staged():
        pass
    assert not Path("out/a.csv").exists()


def test_the_folders_of_the_first_release_are_ours_but_not_what_was_put_into_them():
    """ffd7ac1 wrote them. To keep the archive small, it has only the beginning of each long file."""
    with zipfile.ZipFile(Path(__file__).parents[2] / "released" / "folders.zip") as archive:
        archive.extractall("old")
    files = [file for file in Path("old").rglob("*") if file.is_file()]
    assert len(files) > 35 and [file for file in files if not is_ours(file)] == []
    openpyxl.Workbook().save("old/run/results.xlsx")
    for name in ("run/timeseries.csv", "run/report.html", "sweep/limits.csv"):
        Path("old", name).write_text("t [d],Q [m3/d]\r\n0,1\r\n")
        assert not is_ours(Path("old", name))
    assert not is_ours(Path("old/run/results.xlsx")) and is_ours(Path("old/run/values.csv"))
    write(Output("old/run", ["a.csv"]), "new")
    assert is_ours(Path("old/run/values.csv"))


def test_scratch_that_a_kill_left_is_cleared_but_not_one_in_use_nor_a_users():
    script = (
        "from flowsheet.files import staged\nwith staged('out') as s: (s / 'x').touch(); print(flush=True); input()"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        other.stdout.readline()
        for file in ("out/.writing-k3x_9abc/values.csv", "out/.writing-chapter1/draft.txt"):
            Path(file).parent.mkdir()
            Path(file).touch()
        write(Output("out", ["a.csv"]), "")
        assert sorted(file.name for file in Path("out").glob(".writing-*/*")) == ["draft.txt", "x"]
        other.kill()
    write(Output("out", ["a.csv"]), "")
    assert sorted(os.listdir("out")) == [".flowsheet-written", ".writing-chapter1", "a.csv"]


def test_scratch_is_as_open_as_any_new_folder():
    Path("usual").mkdir()
    with staged("out") as scratch:
        assert scratch.stat().st_mode == Path("usual").stat().st_mode


def test_a_result_keeps_the_data_that_it_was_run_with_and_its_plant_can_be_saved():
    Path("lab.csv").write_text("t,Q\n0,100\n1,120\n")
    run = flowsheet.load("p.yaml", {"influent.file": "lab.csv"}).simulate(1)
    Path("lab.csv").write_text("t,Q\n0,100\n1,9000\n")
    with pytest.raises(InputError, match="is an input"):
        run.save("lab.csv")
    run.save("r.flowsheet")
    flowsheet.load_result("r.flowsheet").plant.save("back.yaml")
    back = flowsheet.load("back.yaml")
    assert back.simulate(1).mean("influent.Q") == pytest.approx(110)
    assert Path(back["influent.file"]).parent.samefile(".") and "9000" in Path("lab.csv").read_text()


def test_a_csv_file_has_a_byte_order_mark_only_if_asked(monkeypatch):
    write_csv(table := pd.DataFrame({"T [°C]": [1.0]}), "plain.csv")
    monkeypatch.setenv("FLOWSHEET_BOM", "1")
    write_csv(table, "excel.csv")
    assert Path("plain.csv").read_bytes() == b"T [\xc2\xb0C]\r\n1\r\n"
    assert Path("excel.csv").read_bytes() == b"\xef\xbb\xbf" + Path("plain.csv").read_bytes()


def test_a_name_in_another_script_is_drawn_without_a_warning():
    (figure := Figure(figsize=(1, 1))).text(0, 0, "曝气池 टंकी")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        save_figure(figure, "a.png")


def test_on_windows_a_star_is_an_address_or_else_the_plants_to_compare(command, monkeypatch):
    Path("q.yaml").write_text(PLANT)
    assert '"q"' in command("compare", "*.yaml", "--json")[1]
    asked = {}
    monkeypatch.setattr("flowsheet.cli.app.app", lambda *arguments, **options: sys.exit(asked.update(options)))
    command("sensitivity", "p.yaml", "--vary", "model.*")
    assert asked["windows_expand_args"] is False
