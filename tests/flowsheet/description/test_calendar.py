"""The dated files of a plant share one calendar, which results, plots and `check` show."""

import csv
from datetime import datetime

import pytest

import flowsheet


@pytest.fixture
def plant(tmp_path):
    def days(first, flows):
        return "Date,Flow [m3/d],COD\n" + "".join(f"2024-03-{first + i:02},{Q},400\n" for i, Q in enumerate(flows))

    (tmp_path / "town.csv").write_text(days(1, [1000, 1010, 1020, 1030, 1040, 1050]))
    (tmp_path / "dairy.csv").write_text(days(3, [0, 0, 200, 0]))
    units = {name: {"type": "influent", "file": tmp_path / f"{name}.csv"} for name in ("town", "dairy")}
    connections = ["town -> out", "dairy -> out"]
    return flowsheet.Plant(model="asm1", units=units | {"out": {"type": "outlet"}}, connections=connections)


def flows(plant, days):
    return pytest.approx(list(plant.simulate(days, interval=1)["out.Q"]))


def test_files_are_aligned_by_their_dates(plant):
    assert plant.start == datetime(2024, 3, 1)
    assert flows(plant, 4) == [1000, 1010, 1020, 1030, 1240]
    assert list(plant.tables["dairy"][0].t) == [2, 3, 4, 5]
    assert any("begins on day 2" in text and "`start: 0`" in text for text in plant.steady_state().warnings)


@pytest.mark.parametrize("starts", [{"dairy.start": 1}, {"town.start": 3}, {"town.start": 3, "dairy.start": 1}])
def test_the_start_of_one_file_moves_all(plant, starts):
    moved = plant.with_settings(starts)
    assert moved.start == datetime(2024, 3, 4)
    assert flows(moved, 2) == [1030, 1240, 1050]
    assert flows(moved.with_settings(dict.fromkeys(starts)), 1) == [1000, 1010]


def test_results_show_dates(plant, tmp_path):
    run = plant.simulate(4, interval=0.5)
    assert run.dates[3] == datetime(2024, 3, 2, 12)
    ax = flowsheet.plots.timeseries(run, "out.Q")
    assert ax.get_xlabel() == "Date, from 2024-03-01"
    assert dict(zip(ax.get_xticks(), (text.get_text() for text in ax.get_xticklabels()), strict=True))[2] == "03"
    run.write(tmp_path / "out")
    with (tmp_path / "out/timeseries.csv").open(encoding="utf-8-sig") as file:
        row = list(csv.DictReader(file))[3]
    assert (row["t [d]"], row["date"]) == ("1.5", "2024-03-02 12:00:00")
    assert "(2024-03-01 to 2024-03-05)" in (tmp_path / "out/report.html").read_text("utf-8")


def test_check_shows_what_was_read(plant, tmp_path, command):
    (tmp_path / "dairy.csv").write_text("Date,Flow [L/s],COD,By\n2024-03-03,1,400,A\n2024-03-04,5,,B\n")
    plant.save(tmp_path / "plant.yaml")
    status, out, _ = command("check", tmp_path / "plant.yaml")
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert status == 0 and "dairy: dairy.csv, 2 rows (2024-03-03 to 2024-03-04)" in lines
    assert {"Flow [L/s] Q L/s 86.4 to 432 m3/d 0", "By not used"} <= set(lines)
    assert "COD COD g COD/m3 (assumed) 400 to 400 g COD/m3 1" in lines
