"""The layered settler and the flux clarifier in a plant."""

from math import pi

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import flowsheet
from flowsheet.description.plant import description_of
from flowsheet.equations.cache import system_of
from units.separation.settler import Settler

VESILIND = {"type": "vesilind", "v0": 200, "n": 4e-4}
SETTLER = {"type": "settler", "area": 30, "height": 4, "underflow": 400, "reactive": False}
CLARIFIER = {"type": "flux_clarifier", "area": 30, "underflow": 400, "settling": VESILIND}
LIQUOR = {"X_BH": 2000, "X_I": 1500, "X_S": 100, "S_NO": 10, "S_NH": 5, "S_ALK": 5}


def plant(tank, composition=None, **changes):
    return flowsheet.Plant(
        model="asm1",
        units={
            "feed": {"type": "influent", "flow": 1000, "composition": composition or {"X_NV": 3000}},
            "tank": tank | changes,
            "effluent": {"type": "outlet"},
            "sludge": {"type": "outlet"},
        },
        connections=["feed -> tank -> effluent", "tank.underflow -> sludge"],
    )


def solve(*args, **changes):
    return plant(*args, **changes).steady_state("simultaneous")


def profile(result, name, layers=10):
    return np.array([result[f"tank.layer{j + 1}.{name}"] for j in range(layers)])


def test_a_cone_with_a_hopper_holds_the_stated_volumes():
    cone = {"area": None, "diameter": 6, "height": None, "volume": 100, "shape": {"type": "cone", "height": 1.5}}
    volumes = profile(solve(SETTLER, **cone, hopper=2), "volume")
    rim = (2 / (9 * pi) * 3 * 1.5**2) ** (1 / 3)
    depth = 100 / (9 * pi) + 2 * 1.5 / 3
    assert (volumes.sum(), volumes[-1], volumes[0]) == pytest.approx((100, 2, 9 * pi * (depth - rim) / 9))


@pytest.mark.parametrize(("inlet", "layer"), [({}, 5), ({"feed_layer": 2}, 2), ({"feed_height": 1.0}, 8)])
def test_the_feed_enters_its_layer(inlet, layer):
    start = plant(SETTLER, **inlet).simulate(1e-4, start="cold", interval=1e-4)
    empty = start.plant.simulate(1e-4, start=dict.fromkeys(start.state, 0.0), interval=1e-4).state
    assert max(empty, key=empty.get) == f"tank.layer{layer}.X_NV"


def test_lumped_and_tracked_solids_agree_without_reactions():
    tracked, lumped = (solve(SETTLER, LIQUOR, solids=solids) for solids in ("tracked", "lumped"))
    assert profile(tracked, "X_BH") == pytest.approx(profile(lumped, "X_BH"), rel=2e-3)


def test_reactions_denitrify_and_set_points_hold_the_top_layers():
    plain = solve(SETTLER, LIQUOR, reactive=True)
    assert plain["sludge.S_NO"] < 0.5 * plain["effluent.S_NO"]
    held = solve(SETTLER, LIQUOR, reactive=True, do_setpoint=1.5, aerated_layers=6)
    assert profile(held, "S_O")[:6] == pytest.approx(1.5)
    assert held["sludge.S_O"] < 0.1
    assert max(held.balances.values()) < 1e-8


def test_surface_transfer_has_the_closed_form_of_a_mixed_tank():
    result = solve(SETTLER, kla=20, do_saturation=9)
    oxygen = 9 * 20 * 12 / (20 * 12 + 600)
    assert (result["effluent.S_O"], result["tank.oxygen"]) == pytest.approx((oxygen, 0.6 * oxygen))


def test_non_settleable_solids_refer_to_the_raw_influent():
    described = plant(SETTLER, {"X_NV": 200}, flux="godunov").to_dict()
    described["units"]["tank"]["underflow"] = {"back": 50, "underflow": 20}
    described["connections"].append("tank.back -> tank")
    primary = flowsheet.Plant(**described).with_settings({"tank.settling": {"f_ns": 0.5, "f_ns_of": "feed"}})
    assert primary.steady_state()["effluent.TSS"] == pytest.approx(100, rel=1e-3)


@pytest.mark.parametrize("flux", ["hindered", "godunov", "burger_diehl"])
def test_an_overload_goes_over_the_weir_and_mass_is_conserved(flux):
    sound = solve(SETTLER, {"X_I": 4000}, settling=VESILIND, flux=flux)
    assert sound["effluent.TSS"] < 1
    storm = sound.plant.with_settings({"feed.flow": 2500}).simulate(1, start=sound)
    assert storm["effluent.TSS"].iloc[-1] > 1000
    assert storm["tank.blanket"].iloc[-1] > 3
    assert storm.balances["COD"] < 1e-4
    assert any("reaches the weir" in warning for warning in storm.warnings)


@pytest.mark.parametrize("tank", [CLARIFIER, SETTLER | {"flux": "godunov", "settling": VESILIND}])
def test_derating_bounds_the_underflow(tank):
    limit = flowsheet.design.state_point(VESILIND, area=30, overflow=600, underflow=400, mlss=4000, derating=0.75)
    assert limit.thickening_overloaded
    result = solve(tank, {"X_NV": 4000}, derating=0.75)
    assert result["sludge.TSS"] == pytest.approx(limit.underflow_solids, rel=1e-3)
    assert any("overloaded in thickening" in warning for warning in result.warnings)


@pytest.mark.parametrize("tank", [CLARIFIER, SETTLER | {"flux": "godunov"}])
def test_settling_follows_the_mlss(tank):
    at_4500 = {"type": "vesilind", "v0": 609.83 - 0.091279 * 4500, "n": 1.31339e-3 - 2.02248e-7 * 4500}
    following, fixed = (solve(tank, {"X_NV": 4500}, settling=law, area=18) for law in ("rojas", at_4500))
    assert following["effluent.TSS"] == pytest.approx(fixed["effluent.TSS"])
    assert following["effluent.TSS"] > 100


@given(X=st.floats(100, 12000), underflow=st.floats(5, 900))
def test_the_flux_clarifier_passes_what_the_state_point_allows(X, underflow):
    result = solve(CLARIFIER, {"X_NV": X}, underflow=underflow, capture=1.0)
    point = flowsheet.design.state_point(VESILIND, area=30, overflow=1000 - underflow, underflow=underflow, mlss=X)
    assert result["sludge.TSS"] == pytest.approx(point.underflow_solids, rel=1e-5)
    assert underflow * result["sludge.TSS"] + (1000 - underflow) * result["effluent.TSS"] == pytest.approx(1000 * X)


def test_the_flux_clarifier_lets_non_settleable_solids_pass():
    result = solve(CLARIFIER, {"X_NV": 200}, settling=VESILIND | {"f_ns": 0.4}, capture=1.0)
    assert result["effluent.TSS"] == pytest.approx(80)


@pytest.mark.parametrize("tank", [SETTLER, CLARIFIER])
def test_a_fit_drops_in(tank):
    fit = flowsheet.design.fit_vesilind([1000, 2000, 4000], [135, 89, 41])
    fitted = plant(tank, settling=fit.settling)
    assert fitted["tank.settling.n"] == fit.n
    assert system_of(description_of(fitted), steady=True).nodes["tank"].opaque == []


@pytest.mark.parametrize(
    ("tank", "message"),
    [
        (SETTLER | {"diameter": 5}, "area or diameter"),
        (SETTLER | {"volume": 5}, "height or volume"),
        (SETTLER | {"hopper": 120}, "hopper must be smaller"),
        (SETTLER | {"feed_height": 5}, "above the water"),
        (SETTLER | {"feed_layer": 11}, "at most the 10 layers"),
        (SETTLER | {"solids": "lumped", "reactive": True}, "nothing can react"),
        (SETTLER | {"underflow": "rest"}, "overflow takes the rest"),
        (SETTLER | {"settling": {"f_ns_of": "nowhere"}}, "nowhere"),
        (SETTLER | {"shape": {"type": "profile", "heights": [0, 1], "areas": [1, 0]}}, "only the floor"),
        (CLARIFIER | {"derating": 1.2}, "derating"),
        (CLARIFIER | {"solids": 9000}, "limiting flux decides"),
        (CLARIFIER | {"underflow": "rest"}, "overflow takes the rest"),
    ],
)
def test_refused(tank, message):
    with pytest.raises(flowsheet.InputError, match=message):
        plant(tank)


@pytest.mark.parametrize("reactive", [True, False])
def test_only_a_reactive_settler_is_biological(reactive):
    assert Settler(area=30, height=4, underflow=400, reactive=reactive).biological is reactive


@pytest.mark.slow
def test_a_deep_blanket_uses_up_its_nitrate_and_then_releases_phosphate():
    mlss = {"hold": "tank7.TSS", "at": 3500, "vary": "clarifier.underflow.was", "between": [10, 2000]}
    settings = {"reactive": True, "flux": "burger_diehl", "layers": 20}
    a2o = flowsheet.load("a2o", {f"clarifier.{name}": to for name, to in settings.items()} | {"targets.mlss": mlss})
    shallow = a2o.steady_state("simultaneous")
    deep = a2o.with_settings({"clarifier.underflow.ras": 7000}).steady_state("simultaneous", start=shallow)
    assert deep["clarifier.blanket"] > 3 * shallow["clarifier.blanket"]
    assert deep["waste.NO3"] < 0.1 < shallow["waste.NO3"] < shallow["tank7.NO3"]
    assert deep["waste.PO4"] > 10 * shallow["waste.PO4"] > 10 * shallow["tank7.PO4"]
    assert deep["waste.X_PP"] / deep["waste.X_PAO"] < deep["tank7.X_PP"] / deep["tank7.X_PAO"]
    assert max(deep.balances.values()) < 1e-6


@pytest.mark.parametrize(("flux", "piles_up"), [("takacs", True), ("hindered", False)])
def test_only_the_published_rule_piles_solids_up_in_mid_water_after_a_step(flux, piles_up):
    steady = solve(SETTLER, solids="lumped", layers=20, flux=flux)
    after = steady.plant.with_settings({"feed.flow": 1300}).simulate(0.01, start=steady, interval=0.01).state
    X = [after[f"tank.layer{j}.TSS"] for j in range(10, 19)]
    assert (max(X) > 1.2 * X[0]) == piles_up
