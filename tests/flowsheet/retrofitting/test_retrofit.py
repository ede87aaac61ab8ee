"""`retrofit` on whole plants. What it finds is checked by solving its plants anew."""

import json
import pickle
from pathlib import Path

import pytest

import flowsheet
from flowsheet.results.solution import solution_of
from flowsheet.retrofitting import options, sizing
from flowsheet.retrofitting.site import Site

TWO_TRAINS = Path(__file__).with_name("two_trains.yaml")
FERMENTERS = {"mixed_fermenter", "series_fermenters", "accumulating_fermenter", "static_fermenter", "activated_primary"}
ALL = FERMENTERS | {"nothing", "side_stream", "acetate", "iron", "alum", "fermenter_with_trim"}
slow = pytest.mark.slow


def site_of(plant, settings=None):
    priced = {"evaluation.prices": {}, "evaluation.capital.existing": []} | (settings or {})
    return Site(solution_of(flowsheet.load(plant, priced).steady_state("simultaneous")), [], [], [])


def test_a_plant_without_a_primary_settler(command, tmp_path):
    asked = ["--limit", "TP=1.5", "--only", "iron,alum,mixed_fermenter", "--workers", 1, "--json", "--out", tmp_path]
    status, output, _ = command("retrofit", "a2o", *asked)
    found = json.loads(output)
    assert status == 0
    assert list(found["options"]) == ["iron", "nothing"]
    assert "no primary settler" in found["left_out"]["mixed_fermenter"]
    assert "bepr" in found["left_out"]["alum"]
    assert any("placeholder" in warning for warning in found["warnings"])

    iron, nothing = found["options"].values()
    assert nothing["effluent.TP"] == pytest.approx(flowsheet.load("a2o").steady_state()["effluent.TP"], rel=1e-4)
    written = flowsheet.load(tmp_path / "iron.yaml")
    assert written.steady_state()["effluent.TP"] == pytest.approx(iron["effluent.TP"], rel=0.01)
    assert iron["size"] == pytest.approx(written["iron.flow"] * written["iron.strength"] / 1000, rel=1e-3)

    def highest(flow):
        seasons = ({"temperature": iron[season]["temperature"], "iron.flow": flow} for season in ("winter", "summer"))
        return max(written.with_settings(season).steady_state("simultaneous")["effluent.TP"] for season in seasons)

    assert highest(written["iron.flow"]) <= 1.5 < highest(0.95 * written["iron.flow"])
    page = (tmp_path / "report.html").read_text("utf-8")
    assert page.index(found["recommendation"]) < page.index("<section>")


def test_an_option_that_fails_does_not_stop_the_rest(monkeypatch):
    solved = sizing.Search._solved

    def failing(search, *arguments):
        if "acetate" in search._plant.units:
            raise flowsheet.ConvergenceError("no steady state was found.")
        return solved(search, *arguments)

    monkeypatch.setattr(sizing.Search, "_solved", failing)
    found = flowsheet.retrofit(flowsheet.load("a2o"), limits={"TP": 5}, only=["acetate", "iron"], workers=1)
    assert found.failed == {"acetate": "no steady state was found."}
    assert list(found.index) == ["nothing", "iron"]
    assert found.recommendation.startswith("Do nothing")
    assert pickle.loads(pickle.dumps(found)).plants == found.plants
    assert len(found.plot().axes) == 3


@pytest.mark.parametrize("name", [options.NOTHING, *options.KINDS, options.TRIM])
def test_a_file_of_the_user_is_not_replaced(command, tmp_path, name):
    (own := tmp_path / f"{name}.yaml").write_text("mine")
    status, _, errors = command("retrofit", "a2o", "--limit", "NH4=5", "--out", tmp_path)
    assert (status, own.read_text()) == (2, "mine")
    assert "--overwrite" in errors


def test_a_place_that_the_plant_lacks_is_refused(command):
    status, _, errors = command("retrofit", "a2o", "--anaerobic", "tank9")
    assert status == 2
    assert "no tank 'tank9'" in errors


@slow
@pytest.mark.parametrize("plant", ["bardenpho", "johannesburg", "westbank"])
def test_the_places_are_found_unaided(plant):
    site = site_of(plant)
    assert (site.primaries, site.raw_sludge, list(site.anaerobic)) == (["pst"], ["pst.sludge"], ["anaerobic"])
    sizes = {name: options.built(site, name).size for name in options.KINDS}
    assert sizes["mixed_fermenter"].high == pytest.approx(7 if plant == "westbank" else 10, rel=0.01)  # it has 3 d


@slow
def test_acids_need_an_anaerobic_zone():
    chains = [chain.replace("recycle -> tank3", "recycle -> tank1") for chain in flowsheet.load("a2o")["connections"]]
    site = site_of("a2o", {"connections": chains})
    with pytest.raises(options.DoesNotFit, match="anaerobic zone"):
        options.built(site, "acetate")
    assert "tank7 -> iron -> clarifier" in options.built(site, "iron").data["connections"][0]


@slow
def test_parallel_trains_with_a_digester(tmp_path):
    found = flowsheet.retrofit(flowsheet.load(TWO_TRAINS), only=["mixed_fermenter", "activated_primary"], out=tmp_path)
    assert "anaerobic zone: an1, an2" in found.summary
    assert "settler" in found.left_out["activated_primary"]
    assert any("1 g/m3 is assumed" in warning for warning in found.warnings)
    row, result = found.loc["mixed_fermenter"], found.plants["mixed_fermenter"].steady_state("simultaneous")
    assert result["river.TP"] == pytest.approx(row["effluent.TP"], rel=0.01)
    assert result["fermenter2.HRT"] <= 10.1
    assert result["divider.share.Q"] / result["acid_thickener.Q"] == pytest.approx(0.4, abs=0.02)
    # Acids that leave the sludge make no methane, and 4 g of COD would make 1 g.
    assert 0.5 < row["methane_forgone"] / (row["acids"] * 12 / 4) < 2
    assert "<b>" not in (tmp_path / "report.html").read_text("utf-8")


@slow
def test_every_option_of_the_shipped_plant_reproduces_its_figures(tmp_path):
    found = flowsheet.retrofit(flowsheet.load("train_plain"), out=tmp_path)
    assert set(found.index) == ALL
    assert found["meets"][[*FERMENTERS, "acetate", "iron", "alum"]].all()
    assert found.loc[found.best, "cost"] == found["cost"][found["meets"]].drop("side_stream", errors="ignore").min()
    assert (found["gain_low"] <= 0.7 * found["gain"] + 1e-9).all()
    assert not found["warnings"][list(FERMENTERS)].str.contains("outside|methane takes|weir").any()
    today = found.plants["nothing"].steady_state("simultaneous")
    for name, row in found.iterrows():
        start = today if name == "accumulating_fermenter" else None
        result = flowsheet.load(tmp_path / f"{name}.yaml").steady_state("simultaneous", start=start)
        for address in ("effluent.TP", "effluent.TN", "plant.sludge", "plant.cost", "plant.CO2e"):
            assert result[address] == pytest.approx(row[address], rel=0.01), (name, address)
        assert 365 * (result["plant.cost"] - today["plant.cost"]) == pytest.approx(row["cost"], rel=0.01, abs=1)
    readme = (Path(__file__).parents[3] / "README.md").read_text("utf-8")
    assert found.recommendation in " ".join(readme.replace("\n> ", " ").split())
