"""The closed forms and BM3 are cases of `flowsheet validate`."""

from itertools import pairwise

import pytest

import flowsheet
from flowsheet.validation.verification.biofilm import bm3

COLD = {"temperature": 10, "clarifier.underflow.was": 700}
CARRIERS = {f"tank{i}.{key}": value for i in (4, 5) for key, value in (("carriers", {"fill": 0.4}), ("kla", 400))}


def moving_bed(**tank):
    units = {
        "feed": {"type": "influent", "flow": 1000, "composition": {"S_S": 30, "S_NH": 25, "X_S": 20, "S_ALK": 7}},
        "bed": {"type": "cstr", "volume": 200, "do_setpoint": 4, "carriers": {"fill": 0.4}} | tank,
        "effluent": {"type": "outlet"},
    }
    return flowsheet.Plant(model="asm1", units=units, connections=["feed -> bed -> effluent"])


def test_carriers_bring_back_the_nitrification_of_a_cold_plant(tmp_path):
    assert flowsheet.load("bsm1", COLD | {"tank4.kla": 400, "tank5.kla": 400}).steady_state()["effluent.NH4"] > 30
    result = flowsheet.load("bsm1", COLD | CARRIERS).steady_state()
    assert result["effluent.NH4"] < 2 and not result.warnings and not result.explain().causes
    assert result["plant.MLSS"] == pytest.approx(result["tank3.TSS"], rel=0.02)  # the film is not in it
    result.write(tmp_path)
    assert "film_thickness [µm]" in (tmp_path / "report.html").read_text("utf-8")
    assert flowsheet.load_result(tmp_path)["tank5.film3.S_O"] == result["tank5.film3.S_O"]


def test_it_converges_with_its_grid():
    errors = [abs(bm3(6, cells=cells)["tank.S_NH"] - 1.451) for cells in (5, 10, 20, 40)]
    assert all(finer < 0.55 * coarser for coarser, finer in pairwise(errors))


def test_the_reports_agree_with_the_balance_of_the_liquor():
    result = moving_bed(parameters={"mu_H": 0.0, "b_H": 0.0, "k_a": 0.0}).steady_state()
    assert result["bed.film_area"] == pytest.approx(0.4 * 500 * 200)
    L = result["bed.film_thickness"] * 1e-6
    assert result["bed.film_solids"] == pytest.approx(30_000 * L, rel=0.01)
    assert result["bed.film_detachment"] == pytest.approx(30_000 * 500 * L**2, rel=0.01)
    removed = 1000 * (25 - result["effluent.NH4"])  # a little of it by the detached nitrifiers
    assert 0.9 * removed < result["bed.flux_NH4"] * result["bed.film_area"] < removed


def test_solids_attach_until_as_much_is_worn_away():
    """Without growth, k L^2 rho = attachment X."""
    result = moving_bed().with_settings({"feed.composition": {"X_I": 4000}, "bed.do_setpoint": None}).steady_state()
    assert result["bed.film_thickness"] == pytest.approx(1e6 * (1e-4 * 3000 / (500 * 30_000)) ** 0.5, rel=0.01)


def test_a_plug_flow_is_its_tanks_in_series():
    whole = moving_bed(type="plug_flow", tanks=2).steady_state()
    half = moving_bed(volume=100).to_dict()["units"]["bed"]
    two = moving_bed(volume=100).with_settings(
        {"units.second": half, "connections": ["feed -> bed -> second -> effluent"]}
    )
    result = two.steady_state()
    for own, other in (("effluent.NH4",) * 2, ("bed.tank2.film4.X_BA", "second.film4.X_BA")):
        assert whole[own] == pytest.approx(result[other], rel=1e-6)
    assert whole["bed.tank1.film_thickness"] == pytest.approx(result["bed.film_thickness"], rel=1e-6)


def test_a_film_that_grows_or_starves_conserves_all():
    run = moving_bed().simulation(start="cold")
    run.advance(20)
    fed = run["bed.film_thickness"]
    run.set({"feed.flow": 0})
    run.advance(100)
    assert run["bed.film_thickness"] < fed / 3
    assert max(run.result().balances.values()) < 1e-6


def test_bad_carriers_are_refused():
    for carriers, field in (({"fill": 40}, "fill"), ({"fill": 0.4, "diffusivity": {"X_S": 1e-4}}, "diffusivity.X_S")):
        with pytest.raises(flowsheet.InputError, match=f"bed.carriers.{field}"):
            moving_bed(carriers=carriers)


@pytest.mark.slow
def test_the_shipped_plants_do_what_they_are_for():
    assert flowsheet.load("ifas").steady_state()["effluent.NH4"] < 1.5
    assert flowsheet.load("ifas", {"aerobic2.carriers": None}).steady_state()["effluent.NH4"] > 8
    result = flowsheet.load("train_deammonification").steady_state("simultaneous")
    removed = result["deammonification.inlet.NH4"] - result["deammonification.NH4"]
    assert removed > 0.7 * result["deammonification.inlet.NH4"]
    assert result["deammonification.NO3"] / removed == pytest.approx(0.26 / 2.32, abs=0.02)  # the ratio of anammox
