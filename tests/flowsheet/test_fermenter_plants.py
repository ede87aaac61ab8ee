"""Fermenters with biological kinetics, alone and in the shipped train."""

import runpy
from pathlib import Path

import pytest

import flowsheet
from flowsheet.validation import lilley_fit
from processes.models.lilley_set import FITTED

ROOT = Path(__file__).parents[2]


def test_acids_are_lost_to_methane_at_long_warm_retention():
    sludge = flowsheet.load("lilley_series").to_dict()["units"]["sludge"]
    units = {"sludge": sludge, "f": {"type": "fermenter", "volume": 300}, "product": {"type": "outlet"}}
    plant = flowsheet.Plant(
        model="asm2d_ferm", parameter_set="lilley", units=units, connections=["sludge -> f -> product"]
    )
    short, cool, warm = (
        plant.with_settings({"f.volume": 100 * days, "temperature": T}).steady_state()
        for days, T in ((3, 35), (9, 20), (9, 35))
    )
    for sour in (short, cool):
        assert sour["product.VFA"] > 2 * sour["sludge.VFA"]
        assert sour["plant.methane"] < 1
    assert warm["product.VFA"] < 0.2 * warm["sludge.VFA"]
    lost = 100 * (warm["sludge.COD"] - warm["product.COD"]) / 1000
    assert 4 * warm["plant.methane"] == pytest.approx(lost, rel=1e-3)


def test_only_biological_kinetics_count_as_biological():
    blocks = flowsheet.BLOCKS
    for kind, settings in (("fermenter", {}), ("accumulating_fermenter", {"cycle": 3}), ("batch", {"composition": {}})):
        assert blocks[kind](volume=1, **settings).biological
        assert not blocks[kind](volume=1, kinetics="first_order", **settings).biological


@pytest.mark.parametrize("solver", ["sequential", "simultaneous"])
def test_a_cycle_inside_a_loop_is_averaged(solver):
    vessel = {"type": "accumulating_fermenter", "kinetics": "first_order", "volume": 600, "cycle": 3, "keep": 0}
    result = flowsheet.Plant(
        model="asm2d",
        units={
            "sludge": {"type": "influent", "flow": 100, "alkalinity": 90, "composition": {"X_S": 10000}},
            "f": vessel | {"empty": "1 min", "draws": {"back": 50}},
            "product": {"type": "outlet"},
        },
        connections=["sludge -> f -> product", "f.back -> f"],
    ).steady_state(solver)
    passed = flowsheet.design.fermenter(
        system="accumulating", retention=3, feed_interval=0, feed_yield=0
    ).potential_left
    left = 100 * passed / (150 - 50 * passed)  # a third of what leaves goes round again
    assert result["product.VFA"] == pytest.approx(1700 * (1 - left), rel=3e-3)
    assert any("averaged by flow" in warning for warning in result.warnings)


@pytest.fixture(scope="module")
def averaged():
    return flowsheet.load("pst_accumulating_bepr", {"influent.pattern": None}).steady_state("simultaneous")


@pytest.mark.slow
def test_slugs_reach_the_bioreactor_and_cost_phosphorus(averaged):
    assert averaged.warnings == ["fermenter: its 3-day cycle is averaged by flow. A dynamic run shows the slugs."]
    run = averaged.plant.simulate(30, start=averaged)
    for address in (
        f"{port}.{name}" for port in ("fermenter", "primary_sludge") for name in ("Q", "VFA", "NH4", "TSS")
    ):
        assert run.mean(address, 27, 30) == pytest.approx(averaged[address], rel=5e-3)
    acids, effluent = run["anaerobic.VFA"].loc[27:], run["effluent.TP"].loc[27:]
    assert 30 - 4 / 24 < acids.idxmax() <= 30  # while it decants
    assert acids.max() > 2.5 * acids.median()
    row = f"| {run.mean('effluent.TP', 27, 30):.2f} | {effluent.min():.1f} to {effluent.max():.1f} |"
    page = (ROOT / "docs" / "fermenters.md").read_text("utf-8")
    assert row in page
    assert f"| steady state | {averaged['effluent.TP']:.2f} |" in page


@pytest.mark.slow
def test_a_holding_tank_brings_the_effluent_back_to_the_averaged_one(averaged, tmp_path):
    (tmp_path / "held.yaml").write_text(
        "extends: pst_accumulating_bepr\n"
        "units: {influent: {pattern: null}, store: {type: holding_tank, volume: 300, outflow: 80, reactive: false}}\n"
        "connections: [fermenter -> store -> anaerobic]\n"
    )
    run = flowsheet.load(tmp_path / "held.yaml").simulate(30)
    mean, effluent = run.mean("effluent.TP", 27, 30), run["effluent.TP"].loc[27:]
    assert mean == pytest.approx(averaged["effluent.TP"], rel=5e-3)
    assert effluent.max() - effluent.min() < 0.05
    assert f"| {mean:.2f} | within 0.05 |" in (ROOT / "docs" / "fermenters.md").read_text("utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("without", [None, "single 2.2"])
def test_the_stored_parameters_are_what_the_fit_finds(without):
    stored = lilley_fit.LEFT_OUT[without] if without else FITTED.values()
    assert list(lilley_fit.fit(without).settings.values()) == pytest.approx(list(stored), rel=0.01)


@pytest.mark.slow
def test_the_readme_holds_the_computed_comparison(capsys):
    runpy.run_path(str(ROOT / "examples" / "fermenter_gain.py"))
    table = capsys.readouterr().out
    assert table.count("\n") == 9
    assert table in (ROOT / "README.md").read_text("utf-8")
