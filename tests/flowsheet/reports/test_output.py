import csv
import hashlib
import html
import re

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import flowsheet
from flowsheet.description.reading import shipped
from flowsheet.reports import output, sheets, write_csv, write_page, write_workbook
from flowsheet.results.provenance import plant_file

TITLE, TANK = "<script>alert(1)</script> {{ 7*7 }}", "=SUM(1)<b>$x^$"
DATA = b"t,Q,S_S,S_NH,S_ALK\n0,100,200,30,7\n0.5,140,?,20,7\n1,100,200,30,7\n"


def small_plant(file):
    return flowsheet.Plant(
        name=TITLE,
        model="asm1",
        units={
            "influent": {"type": "influent", "file": file},
            TANK: {"type": "cstr", "volume": 500, "kla": 100},
            "effluent": {"type": "outlet"},
        },
        connections=[f"influent -> {TANK} -> effluent"],
        limits={"COD": 1000, "TN": 1},
    )


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("private")
    (folder / "sewage.csv").write_bytes(DATA)
    result = small_plant(folder / "sewage.csv").simulate(1)
    result.write(folder / "out")
    return result, folder / "out"


@pytest.fixture(scope="module")
def still():
    units = {"influent": {"type": "influent", "flow": 1}, "effluent": {"type": "outlet"}}
    return flowsheet.Plant(model="asm1", units=units, connections=["influent -> effluent"]).steady_state()


def contents(folder):
    return {file.name: file.is_file() and file.read_bytes() for file in folder.iterdir()}


def test_the_time_series_has_every_stream_with_units(written):
    result, folder = written
    table = pd.read_csv(folder / "timeseries.csv")
    assert table.columns[0] == "t [d]" and len(table) == 97
    assert all(re.fullmatch(r".+ \[.+\]", header) for header in table)
    assert table["influent.Q [m3/d]"][[0, 24, 48]].tolist() == [100, 120, 140]
    assert table[f"'{TANK}.S_NH [g N/m3]"].tolist() == pytest.approx(result["effluent.S_NH"].tolist(), rel=1e-9)


def test_the_page_keeps_text_as_text_and_names_no_folder(written):
    result, folder = written
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert "<script" not in page and "<b>" not in page and "http" not in page.replace("http-equiv", "")
    assert html.escape(TITLE) in page and f">{html.escape(TANK)}</td>" in page
    assert "sewage.csv" in page and hashlib.sha256(DATA).hexdigest() in page and folder.parent.name not in page
    assert result.warnings and "<aside>" in page
    assert re.findall(r'class="(good|bad)">(\w+)', page) == [("good", "Met"), ("bad", "Exceeded")]


def test_the_page_is_enough_to_repeat_the_run(written, tmp_path):
    result, folder = written
    page = (folder / "report.html").read_text(encoding="utf-8")
    (tmp_path / "plant.yaml").write_text(html.unescape(re.search(r"<pre>(.*)</pre>", page, re.DOTALL)[1]), "utf-8")
    (tmp_path / "sewage.csv").write_bytes(DATA)
    assert "flowsheet run plant.yaml --solver simultaneous --days 1 --interval 15<" in page
    assert flowsheet.load(tmp_path / "plant.yaml").simulate(1).values == result.values


def test_the_workbook_holds_numbers_and_no_formula(written):
    result, folder = written
    book = openpyxl.load_workbook(folder / "results.xlsx")
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    header, *rows = book["Streams"].values
    assert rows[1][0] == TANK and rows[1][header.index("TN [g N/m3]")] == pytest.approx(result.values["effluent.TN"])
    assert book["Time series"].max_row == 98


def test_a_later_run_leaves_nothing_of_an_earlier_one(written, still, tmp_path):
    for name, data in contents(written[1]).items():
        (tmp_path / name).write_bytes(data)
    (tmp_path / "notes.txt").write_text("mine")
    before = contents(tmp_path)
    still.write(tmp_path)
    after = contents(tmp_path)
    assert set(before) - set(after) == {"timeseries.csv"}
    assert [name for name in after if after[name] == before[name]] == ["notes.txt"]


def test_a_failed_write_leaves_earlier_output_intact(still, tmp_path, monkeypatch):
    still.write(tmp_path)
    (tmp_path / "values.csv").unlink()
    (tmp_path / "values.csv").mkdir()
    before = contents(tmp_path)
    with pytest.raises(flowsheet.InputError, match="cannot write"):
        still.write(tmp_path)

    (tmp_path / "values.csv").rmdir()
    del before["values.csv"]

    def interrupt(*arguments, **options):
        raise KeyboardInterrupt

    monkeypatch.setattr(output, "write_page", interrupt)
    with pytest.raises(KeyboardInterrupt):
        still.write(tmp_path)
    assert contents(tmp_path) == before


def test_output_never_replaces_the_plants_data(tmp_path):
    (tmp_path / "timeseries.csv").write_bytes(DATA)
    with pytest.raises(flowsheet.InputError, match="another folder"):
        small_plant(tmp_path / "timeseries.csv").simulate(0.1).write(tmp_path, overwrite=True)
    assert contents(tmp_path) == {"timeseries.csv": DATA}


def test_notebooks_get_a_fragment_with_the_diagram(written):
    for shown in (written[0], written[0].plant):
        fragment = shown._repr_html_()
        assert "<svg" in fragment and "<html" not in fragment and "<script" not in fragment


@given(st.text(), st.sampled_from(["", "=", "+", "-", "@", "\t=", " ="]))
def test_no_text_becomes_a_formula(tmp_path_factory, text, start):
    folder = tmp_path_factory.mktemp("tables")
    table = pd.DataFrame({start + text: [start + text], "number": [-1.5]}, index=[start + text])
    write_csv(table, folder / "table.csv")
    with open(folder / "table.csv", encoding="utf-8", newline="") as file:
        header, (*texts, number) = csv.reader(file)
    assert number == "-1.5" and not any(re.match(r"\s*([=+@]|-.)", field) for field in (*header, *texts))
    write_workbook({start + text: table}, folder / "table.xlsx")
    cells = [cell for row in openpyxl.load_workbook(folder / "table.xlsx").active for cell in row]
    assert cells[-1].value == -1.5 and not any(cell.data_type in "fe" for cell in cells)


def test_large_tables_are_cut_and_say_so(tmp_path):
    table = pd.DataFrame({"x [m]": range(sheets.MAX_CELLS + 1)})
    write_workbook({"Long": table}, tmp_path / "long.xlsx")
    assert "too many" in openpyxl.load_workbook(tmp_path / "long.xlsx").active["A1"].value
    write_page(tmp_path / "long.html", "Long", {"Table": [table], "Empty": []})
    page = (tmp_path / "long.html").read_text(encoding="utf-8")
    assert "first 500 of 300,001 rows" in page and "Empty" not in page


@pytest.mark.slow
@pytest.mark.parametrize("name", shipped())
def test_every_shipped_plant_is_written_and_loaded(name, tmp_path):
    result = flowsheet.load(name).simulate(0.05, start="cold")
    result.write(tmp_path)
    assert set(contents(tmp_path)) == {*output.FILES, ".flowsheet-written"}
    pd.testing.assert_frame_equal(flowsheet.load_result(tmp_path).timeseries(), result.timeseries())


def test_a_run_resumes_from_the_folder_of_an_earlier_one(command, tmp_path):
    (tmp_path / "sewage.csv").write_bytes(DATA)
    plant = small_plant(tmp_path / "sewage.csv")
    (tmp_path / "plant.yaml").write_text(plant_file(plant._description), encoding="utf-8")
    for start in ([], ["--start", tmp_path / "out"]):
        assert command("run", tmp_path / "plant.yaml", "--days", 0.5, "--out", tmp_path / "out", *start)[0] == 0
    resumed, whole = flowsheet.load_result(tmp_path / "out"), plant.simulate(1)
    assert resumed.time[[0, -1]] == pytest.approx([0.5, 1])
    assert resumed.state == pytest.approx(whole.state, rel=2e-3, abs=1e-3)
