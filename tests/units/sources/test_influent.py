"""Influents over time: patterns and files."""

import numpy as np
import pytest

import flowsheet
from flowsheet.description.plant import description_of
from flowsheet.results.warnings import about_plant

SEWAGE = {"S_I": 30, "S_S": 70, "X_I": 50, "X_S": 200, "S_NH": 30, "S_ND": 7, "S_ALK": 7}


def plant(model="asm1", **influent):
    units = {"influent": {"type": "influent", **influent}, "out": {"type": "outlet"}}
    return flowsheet.Plant(model=model, units=units, connections=["influent -> out"])


@pytest.fixture
def from_file(tmp_path):
    def make(text, **influent):
        file = tmp_path / f"{len(list(tmp_path.iterdir()))}.csv"
        file.write_text(text.replace(" ", "\n"), encoding="utf-8")
        return plant(file=file, **influent)

    return make


def daily(source, days, *names):
    run = source.simulate(days, interval=1)
    return [list(run[f"influent.{name}"]) for name in names]


def mean(series):
    return np.trapezoid(series, series.index) / series.index[-1]


def patterned(pattern, days):
    source = plant(flow=1000, measured={"COD": 400}, temperature=12, pattern=pattern)
    steady, run = source.steady_state(), source.simulate(days)
    assert (steady["influent.Q"], steady["influent.COD"]) == pytest.approx((1000, 400))
    assert np.allclose(run["influent.T"], 12)
    return run["influent.Q"], run["influent.Q"] * run["influent.COD"]


@pytest.mark.parametrize("size", [0, 1, 2])
def test_a_diurnal_pattern_keeps_the_mean_flow_and_load(size):
    Q, load = patterned({"size": size}, 1)
    assert (mean(Q), mean(load)) == pytest.approx((1000, 400_000), rel=1e-3)
    assert Q[0.125] == pytest.approx(1000 * (1 - size * (0.25 + 0.12 * np.cos(np.pi / 6))))


def test_a_weekly_pattern_has_its_weekend_and_keeps_the_means():
    Q, load = patterned({"type": "weekly", "weekend_flow": 0.7, "weekend_load": 0.5}, 7)
    assert (mean(Q), mean(load)) == pytest.approx((1000, 400_000), rel=1e-3)
    assert (Q[5.5] / Q[1.5], load[6.5] / load[1.5]) == pytest.approx((0.7, 0.5))


def test_a_storm_adds_water_and_no_load():
    Q, load = patterned({"type": "storm", "size": 0, "rain": 3, "start": 0.5, "duration": "12 h", "every": 2}, 4)
    assert list(Q[[0.5, 0.625, 1.5, 2.625]]) == pytest.approx([1000, 4000, 1000, 4000])
    assert mean(Q) == pytest.approx(1000 + 3000 * 0.5 / 2 / 2)
    assert np.allclose(load, 400_000)
    with pytest.raises(flowsheet.InputError, match="over within `every`"):
        patterned({"type": "storm", "every": 0.7}, 1)


def test_a_pattern_is_sized_by_address():
    source = plant(flow=1000, pattern="diurnal").with_settings({"influent.pattern.size": 0})
    assert np.allclose(source.simulate(1)["influent.Q"], 1000)


def test_a_pattern_gives_daily_means_their_swing_and_says_so(from_file):
    source = from_file("t,Q 0,2000 1,2000", composition=SEWAGE, pattern="diurnal")
    run = source.simulate(1)
    assert run["influent.Q"][0.125] == pytest.approx(2000 * (0.75 - 0.12 * np.cos(np.pi / 6)))
    assert "varies the file's values further" in run.warnings[0]


def test_lab_columns_come_back_at_every_instant(from_file):
    source = from_file("t,Q,COD,TSS,NH4 0,100,400,200,20 1,300,600,350,30 2,200,300,90,10", measured={"TKN": 45})
    run = source.simulate(2, interval=0.5)
    assert list(run["influent.COD"]) == pytest.approx([400, 500, 600, 450, 300])
    assert list(run["influent.TSS"]) == pytest.approx([200, 275, 350, 220, 90])
    assert np.allclose(run["influent.TKN"], 45)
    steady = source.steady_state()
    assert (steady["influent.Q"], steady["influent.COD"]) == pytest.approx((200, 280_000 / 600))


def test_the_mean_weighs_each_row_by_its_time(from_file):
    """Two days at 100, ten at a mean of 250, and half a usual step beyond either end."""
    expected = (200 + 2500 + 50 + 200) / 13
    assert from_file("t,Q 0,100 1,100 2,100 12,400").steady_state()["influent.Q"] == pytest.approx(expected)


def test_an_interpolated_value_gives_way_to_a_measured_one(from_file):
    source = from_file("t,Q,COD,BOD5,TKN,NH4 0,9,600,300,40,20 1,9,250,,,45 2,9,600,300,40,20", impossible="stop")
    assert np.allclose(daily(source, 1, "COD", "BOD5", "TKN", "NH4"), [[600, 250], [300, 125], [40, 90], [20, 45]])


def test_components_under_their_names_in_other_models(from_file):
    result = from_file("t,Q,S_S,X_I,X_P,X_BH,S_NH,S_NO 0,9,70,50,5,30,32,2", model="asm3").steady_state()
    assert [result[f"influent.{name}"] for name in ("X_I", "X_H", "S_NH4", "S_NOX")] == [55, 30, 32, 2]
    assert "S_NH was read as S_NH4" in result.warnings[0]
    assert from_file("t,Q,S_F,S_A 0,9,30,20").steady_state()["influent.S_S"] == 50


def test_a_temperature_that_looks_like_fahrenheit(from_file):
    assert "unit: °F" in " ".join(from_file("t,Q,T 0,9,59 1,9,60").steady_state().warnings)
    assert "write '59 °F'" in plant(flow=9, temperature=59).steady_state().warnings[0]
    assert not plant(flow=9, temperature="59 °C").steady_state().warnings
    assert "If it is 15 °C" in next(about_plant(description_of(flowsheet.load("bsm1", {"temperature": 59}))))


def test_the_bod_of_a_raw_bypass_is_told():
    """The benchmark's BOD5 is 0.25 of the substrate in an effluent, and 0.65 of it in sewage."""
    source = plant(flow=9, composition={"S_S": 100}).with_settings({"evaluation.bypass": ["influent"]})
    assert "As raw sewage it adds 40 g/m3" in " ".join(source.steady_state().warnings)


def test_settings_serve_the_steady_state_and_fill_in_what_a_file_lacks(from_file):
    source = from_file("t,Q,COD 0,100,500 1,300,700", flow=50, composition=SEWAGE)
    steady = source.steady_state()
    assert [steady[f"influent.{name}"] for name in ("Q", "COD", "X_S")] == [50, 350, 200]
    assert "The file does not give S_NH, S_ND, S_ALK" in steady.warnings[0]
    assert np.allclose(daily(source, 1, "Q", "COD", "NH4", "S_ND"), [[100, 300], [500, 700], [30, 30], [7, 7]])

    source = from_file("t,NH4 0,10 1,20", flow=50, composition=SEWAGE)
    assert source.steady_state()["influent.S_NH"] == 30
    assert np.allclose(daily(source, 1, "S_NH", "X_S"), [[10, 20], [200, 200]])

    source = from_file("t,X_S,S_NH 0,90,10 1,80,20", flow=50, measured={"COD": 400, "NH4": 30})
    assert source.steady_state()["influent.NH4"] == 30
    assert np.allclose(daily(source, 1, "COD", "NH4"), [[90, 80], [10, 20]])


def test_a_file_that_lacks_columns(from_file):
    (warning,) = from_file("t,Q,S_S,S_NH 0,100,50,30 1,100,60,30").steady_state().warnings
    assert "Nothing gives S_I, X_I, X_S, S_ALK" in warning
    with pytest.raises(flowsheet.InputError, match="needs a flow"):
        from_file("t,COD 0,400 1,500")


def test_tss_beside_components(from_file):
    rows = "t,Q,S_I,S_S,X_I,X_S,S_NH,S_ALK,TSS 0,100,30,70,50,150,30,7,{0} 1,100,30,70,50,150,30,7,{0}"
    for TSS, minerals, warnings in ((150.0001, 0, 0), (200, 50, 0), (120, 0, 1)):
        result = from_file(rows.format(TSS)).steady_state()
        assert (result["influent.X_NV"], len(result.warnings)) == (minerals, warnings)


def test_a_file_that_starts_late(from_file):
    rows = "t,Q 2,100 3,200 4,300"
    late = from_file(rows, composition=SEWAGE)
    assert daily(late, 3, "Q") == [[100, 100, 100, 200]]
    assert "Set `start: 2`" in late.steady_state().warnings[0]
    moved = late.with_settings({"influent.start": 2})
    assert daily(moved, 2, "Q") == [[100, 200, 300]]
    assert moved.steady_state().warnings == []
    with pytest.raises(flowsheet.InputError, match="the data end on day 3"):
        moved.simulate(4)


@pytest.mark.parametrize("rows", ["t,Q 0,1 0.5,2 1,3 1.5,4", "t,Q 0,1 0.5,2 1,3 1.5,4 2,1.01", "t,Q 0,1 1,3"])
def test_a_file_repeats_with_or_without_its_closing_row(from_file, rows):
    assert np.allclose(daily(from_file(rows, repeat=True), 5, "Q"), [[1, 3, 1, 3, 1, 3]])


def record(bad, count):
    return " ".join(["t,Q,T,COD,TKN,NH4", *(f"{t},{bad if t == 2 else '100,15,400,45,30'}" for t in range(count))])


@pytest.mark.parametrize(
    ("bad", "problem"),
    [
        ("100,15,400,25,35", "NH4 (35) is above TKN (25)"),
        ("-5,15,400,45,30", "Q (-5) is negative"),
        ("100,15,400,-45,30", "TKN (-45) is negative"),
        ("100,288,400,45,30", "T (288) is outside -5 to 70"),
    ],
)
def test_impossible_rows(from_file, bad, problem):
    for count, policy in ((20, {}), (4, {"impossible": "skip"})):
        source = from_file(record(bad, count), **policy)
        assert f"Impossible sample on line 4: {problem}" in source.steady_state().warnings[0]
        assert np.allclose(daily(source, 3, "Q", "T", "TKN", "NH4"), [[100], [15], [45], [30]])
    for count, policy in ((4, {}), (20, {"impossible": "stop"})):
        with pytest.raises(flowsheet.InputError) as caught:
            from_file(record(bad, count), **policy)
        assert (caught.value.line, problem in caught.value.problem) == (4, True)


def test_a_column_in_kelvin(from_file):
    rows = "t,Q,T 0,100,288.15 1,100,289.15"
    with pytest.raises(flowsheet.InputError, match="If it is in kelvin"):
        from_file(rows, impossible="skip")
    assert np.allclose(daily(from_file(rows, columns={"T": {"unit": "K"}}), 1, "T"), [[15, 16]])


def test_a_german_export_gives_the_same_as_the_clean_file(from_file, tmp_path):
    clean = from_file("t,Q,COD,NH4 0,18000,410.5,31.2 1,19440,380,28.9")
    rows = [
        "Zulauf Kläranlage",
        "Datum;Zufluss [m³/h];CSB;NH4-N",
        "13.03.2024;750;410,5;31,2",
        "14.03.2024;810;380;28,9",
    ]
    (tmp_path / "export.csv").write_text("\r\n".join(rows), encoding="utf-16", newline="")
    names = ("Q", "X_S", "S_ND", "S_NH")
    assert np.allclose(daily(plant(file=tmp_path / "export.csv"), 1, *names), daily(clean, 1, *names), rtol=1e-12)


REAL = {  # the mapping, and the flow and the COD of the earliest row
    "measured/uci_water_treatment_plant.csv": (
        {"columns": {"Q": "Q-E", "COD": "DQO-E", "BOD5": "DBO-E", "TSS": "SS-E", "pH": "PH-E"}},
        (41230, 344),
    ),
    "measured/melbourne_etp_daily.csv": (
        {"columns": {"Q": {"name": "avg_inflow", "unit": "m3/s"}, "NH4": "Am", "T": None}},
        (2.589 * 86400, 730),
    ),
    "measured/wwdata_online_sensors_3days.txt": (
        {
            "date_order": "dmy",
            "columns": {"Q": {"name": "Flow_total", "unit": "m3/h"}, "COD": "CODtot_line2", "sCOD": "CODsol_line2"}
            | {"TSS": "TSS_line2", "NH4": "NH4_infl", "PO4": "PO4_efflPST"},
        },
        (6965.193848 * 24, 462.890625),
    ),
    "bsm1_dryinfluent_original.txt": ({"layout": "bsm1"}, (21477, 407.88755)),
    "bsm1_influent_dry.csv": ({}, (21477, 407.88755)),
    "bsm1_influent_rain.csv": ({}, (21477, 407.88755)),
    "bsm1_influent_storm.csv": ({}, (21477, 407.88755)),
    "bsm1_Inf_rain_2006_variant.txt": ({}, (21477, 407.88755)),
}


@pytest.mark.parametrize("name", REAL)
def test_real_files_drive_a_plant_unedited(shared, name):
    mapping, first = REAL[name]
    settings = {f"influent.{key}": value for key, value in mapping.items()} | {"influent.file": shared / "data" / name}
    run = flowsheet.load("bsm1", settings).simulate(0.5)
    assert (run["influent.Q"].iloc[0], run["influent.COD"].iloc[0]) == pytest.approx(first)
    assert name.startswith("measured") or run.warnings == []


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in REAL if name.startswith("measured")])
@pytest.mark.parametrize("model", ["asm2d", "asm2d_ferm", "asm3"])
def test_real_records_are_sound_in_other_models(shared, name, model):
    source = plant(model, file=shared / "data" / name, **REAL[name][0])
    run = source.simulate(2.9 if "3days" in name else 60, interval=0.05 if "3days" in name else 1)
    for component in flowsheet.MODELS[model].components:
        assert component.signed or run[f"influent.{component.name}"].min() >= 0


@pytest.mark.parametrize(
    ("separator", "decimal", "encoding", "title"),
    [(";", ",", "cp1252", ""), ("\t", ".", "utf-16", ""), (",", ".", "utf-8-sig", "Kläranlage Nord, Zulauf\n\n")],
    ids=["German Excel", "UTF-16", "title"],
)
def test_a_resaved_benchmark_file_gives_the_same_run(shared, tmp_path, separator, decimal, encoding, title):
    clean, saved = shared / "data" / "bsm1_influent_dry.csv", tmp_path / "saved.csv"
    text = clean.read_text("utf-8").translate({ord(","): separator, ord("."): decimal})
    saved.write_text(title + text, encoding, newline="\r\n")
    first, second = (flowsheet.load("bsm1", {"influent.file": file}).simulate(0.1) for file in (clean, saved))
    assert first.timeseries().equals(second.timeseries())
