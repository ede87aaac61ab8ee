"""Tables of measurements: their headers, conditions, dates and composites."""

import pandas as pd
import pytest

import flowsheet
from flowsheet.studies.measurements import Format, read

INERT = "influent.fractions.soluble_inert"
STEADY = {"flow": 1000, "measured": {"COD": 400}}


def plant(**influent):
    units = {"influent": {"type": "influent", **influent}, "out": {"type": "outlet"}}
    return flowsheet.Plant(model="asm1", units=units, connections=["influent -> out"])


@pytest.fixture
def file(tmp_path):
    def write(text, name="measured.csv"):
        (tmp_path / name).write_text(text.replace("|", "\n"), encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def dated(file):
    rows = "2024-03-01,1000,300|2024-03-02,1000,400|2024-03-03,3000,600|2024-03-04,3000,600"
    return plant(file=file("Date,Q,COD|" + rows, "influent.csv"))


def measured(source, data, **format):
    return read(source, data, {}, False, Format(**format))


def fitted(source, data, **format):
    return flowsheet.calibrate(source, data, {INERT: (0.01, 0.15)}, leave_out=False, workers=1, format=format)


def test_dated_measurements_follow_the_calendar(dated, file):
    fit = fitted(dated, file("Date,out.S_I|2024-02-20,9|2024-03-02,20|2024-03-03,30|2024-05-01,9"))
    assert fit.settings[INERT] == pytest.approx(0.05, rel=1e-4)
    assert list(fit.points["t"]) == [1, 2] and fit.points["date"][0] == pd.Timestamp("2024-03-02")
    assert any("2 row(s) lie outside" in text for text in fit.warnings)
    frame = pd.DataFrame({"out.S_I": [20, 30]}, pd.to_datetime(["2024-03-02", "2024-03-03"]))
    assert list(measured(dated, frame).points["t"]) == [1, 2]
    with pytest.raises(flowsheet.InputError, match="no measurement falls within"):
        measured(dated, file("Date,out.S_I|2023-03-02,20"))


def test_composites_are_means_by_flow(dated, file):
    # On the second day, the integral of (1 + 2x)(400 + 200x) over that of (1 + 2x) is 1550 / 3.
    rows = f"|2024-03-01,{0.05 * 350}|2024-03-02,{0.05 * 1550 / 3}"
    assert fitted(dated, file("Date,out.S_I" + rows), composite=True).settings[INERT] == pytest.approx(0.05, rel=1e-3)
    data = file("Date,Effluent COD 24h composite,Effluent NH4 grab|2024-03-02,1,1")
    assert measured(dated, data).experiments[0].question.daily == ("out.COD",)
    assert measured(dated, data, composite=["out.NH4"]).experiments[0].question.daily == ("out.NH4",)


@pytest.mark.parametrize(
    ("text", "format"),
    [
        ("OUT.nh4,Out.COD [g/L]|2,0.04", {}),
        ("out.Ammonia as N,out CSB|2,40", {}),
        ("Influent COD,Final Effluent NH3-N (mg/L),Eff COD,Primary effluent TSS|400,2,40,90", {}),
        (",Influent,Effluent,|Date,COD,NH4-N,COD|2024-03-01,400,2,40", {}),
        ("Date,Point,Parameter,Value|2024-03-01,Final,NH4,2|2024-03-01,Raw,COD,400|2024-03-01,Final,COD,40", {}),
        ("Site,out.NH4,out.COD|North,2,|South,,40", {}),
        ("NH4-N,COD|2,40", {"point": "out"}),
        ("Am,out.COD|2,40", {"columns": {"out.NH4": "Am"}}),
    ],
)
def test_headers_are_read_as_those_of_influents(file, text, format):
    found = measured(plant(**STEADY), file(text), **format)
    assert dict(found.points[["address", "measured"]].to_numpy()) == pytest.approx({"out.NH4": 2, "out.COD": 40})
    assert not any("not used: Am" in note for note in found.notes)


def test_repeats_count_unless_they_are_merged(file):
    data = file("Time,out.NH4|12:00,1|12:00,3")
    assert list(measured(plant(**STEADY), data).points["measured"]) == [1, 3]
    assert list(measured(plant(**STEADY), data, duplicates="mean").points["measured"]) == [2]


def test_conditions(file):
    source = plant(**STEADY)
    found = measured(source, file("Temperature [°F],out.NH4|50,1|,2|68,3|,4"))
    assert [e.question.plant["temperature"] for e in found.experiments] == pytest.approx([10, 20])
    assert [len(e.places) for e in found.experiments] == [2, 2] and "the one above it (lines 3, 5)" in found.notes[-1]
    found = measured(source, file("experiment,influent.flow,out.NH4|Max air,5,1|Min,6,2|base,,3|Mean,5.5,2"))
    assert [e.question.plant["influent.flow"] for e in found.experiments] == [5, 6, 1000]
    assert "the plant's own value (line 4)" in found.notes[-1]
    found = measured(source, file("influent.flow,temperature,out.NH4|5,,1|,12,2"))
    assert [e.question.plant["influent.flow"] for e in found.experiments] == [5, 1000]


def test_dates_without_a_calendar(file):
    source = plant(**STEADY)
    monthly = measured(source, file("Month,influent.flow,out.NH4|Jan 2024,5,1|Feb 2024,6,2"))
    assert [e.question.steady for e in monthly.experiments] == [True, True]
    runs = measured(source, file("Date,experiment,out.NH4|2024-03-13,a,1|2024-03-14,a,1|2024-05-02,b,1|2024-05-04,b,1"))
    assert [e.question.times for e in runs.experiments] == [(0, 1), (0, 2)]
    clocks = measured(source, file("Time,experiment,out.NH4|03:00,a,1|21:00,a,1|03:00,b,1|21:00,b,1"))
    assert [e.question.times for e in clocks.experiments] == [(0.125, 0.875)] * 2
