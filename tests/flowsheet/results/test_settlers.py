from math import exp

import pytest

import flowsheet
from flowsheet.results.settlers import overloads, state_points

VESILIND = {"type": "vesilind", "v0": 200, "n": 4e-4}
PRIMARY = {"v0": 425, "v0_max": 350, "r_h": 1.7e-4, "r_p": 1e-3, "f_ns": 0.65}


def plant(X, underflow=400, flow=1000, **tank):
    settler = {"type": "settler", "area": 30, "height": 4, "reactive": False, "solids": "lumped", "flux": "godunov"}
    return flowsheet.Plant(
        model="asm1",
        units={
            "feed": {"type": "influent", "flow": flow, "composition": {"X_NV": X}},
            "tank": settler | {"underflow": {"a": underflow / 4, "b": 3 * underflow / 4}, "draws": {"c": 0}} | tank,
            "effluent": {"type": "outlet"},
            "sludge": {"type": "outlet"},
        },
        connections=["feed -> tank -> effluent", *(f"tank.{port} -> sludge" for port in "abc")],
    )


def test_the_state_point_is_that_of_the_solved_flows():
    result = plant(3000, settling=VESILIND, draws={"c": 100}).steady_state()
    point = state_points(result._solution)["tank"]
    assert (point.mlss, point.overflow_rate, point.underflow_rate) == pytest.approx((3000, 20, 40 / 3))
    assert point.settling_velocity == pytest.approx(200 * exp(-1.2))
    assert state_points(result._solution, derating=0.8)["tank"].limiting_flux == pytest.approx(
        0.8 * point.limiting_flux
    )


def test_a_unit_has_its_own_derating():
    ideal, derated = (plant(4500, settling=VESILIND, derating=share).steady_state() for share in (1, 0.8))
    assert overloads(ideal._solution) == []
    assert "tank: The settler is overloaded in thickening" in overloads(derated._solution)[0]
    assert not state_points(derated._solution, derating=1)["tank"].thickening_overloaded


@pytest.mark.parametrize(("X", "underflow", "kind"), [(4000, 150, "thickening"), (7000, 400, "clarification")])
def test_an_overload_is_warned_of(X, underflow, kind):
    result = plant(X, underflow, settling=VESILIND).steady_state()
    assert result["effluent.TSS"] > 100
    assert any(f"overloaded in {kind}" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    "sound",
    [
        {"X": 20},  # so dilute that Takács's velocity is below the overflow rate
        {"X": 0},
        {"X": 3000, "flow": 0, "underflow": 0},
        {"X": 300, "underflow": 3, "settling": PRIMARY},  # overloaded only if the solids that never settle counted
    ],
)
def test_no_false_alarms(sound):
    assert overloads(plant(**sound).simulate(0.01, start="cold")._solution) == []


def test_a_dynamic_run_is_judged_at_its_mean_load():
    run = plant(3000, settling=VESILIND).with_settings({"feed.pattern": "diurnal"}).simulate(1)
    assert state_points(run._solution)["tank"].overflow_rate == pytest.approx(20, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("flux", ["hindered", "godunov"])
@pytest.mark.parametrize(("flow", "underflow"), [(1000, 400), (2400, 1200)], ids=["thickening", "clarification"])
def test_50_layers_fail_where_the_warning_says_under_the_default_law(flow, underflow, flux):
    def solved(X):
        return plant(X, underflow, flow, layers=50, flux=flux).steady_state("simultaneous")

    tank = {"area": 30, "overflow": flow - underflow, "underflow": underflow, "mlss": 3000}
    highest = flowsheet.design.settler_capacity({"type": "vesilind", "v0": 474, "n": 5.76e-4}, **tank).max_mlss
    sound, overloaded = solved(0.95 * highest), solved(1.05 * highest)
    assert (overloads(sound._solution), bool(overloads(overloaded._solution))) == ([], True)
    assert sound["effluent.TSS"] < 0.01 * highest < 0.05 * highest < overloaded["effluent.TSS"]
