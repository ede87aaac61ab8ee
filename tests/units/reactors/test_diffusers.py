"""Most tanks here aerate clean water, whose oxygen follows from Q C = KLa V (C* - C)."""

import pytest
from pytest import approx

import flowsheet
from flowsheet.description.plant import description_of
from flowsheet.equations.cache import system_of
from flowsheet.validation.verification import aeration
from processes.errors import InputError

V = 440
MIXING = 2.2 * 24 * V / 4.4
SATURATION = 0.95 * 10.639
AIR_PER_KLA = 10.639 * V / (0.6 * 0.9 * 279 * 0.06 * 4.4)
LIQUOR = {"S_S": 60, "S_NH": 30, "S_ALK": 7, "X_BH": 1500, "X_BA": 100}
PHASES = {
    "fill": {"duration": "2 h", "fill": True},
    "aerate": {"duration": "3 h", "aerated": True, "waste": 0.2},
    "decant": {"duration": "1 h", "decant": 0.3},
}


def plant(flow=200_000, water=None, control=None, targets=None, **tank):
    units = {
        "feed": {"type": "influent", "flow": flow, "composition": water or {"S_ALK": 7}},
        "tank": {"type": "cstr", "volume": V} | tank,
        "effluent": {"type": "outlet"},
    }
    connections = [" -> ".join(units)]
    if tank.get("type") == "sbr":
        units["sludge"] = {"type": "outlet"}
        connections.append("tank.waste -> sludge")
    units |= {"control": control} if control else {}
    return flowsheet.Plant(model="asm1", temperature=20, units=units, connections=connections, targets=targets or {})


def oxygen(air, flow=200_000):
    transfer = air / AIR_PER_KLA * V
    return SATURATION * transfer / (flow + transfer)


def pi(low=0):
    settings = {"measure": "tank.S_O", "setpoint": 2, "vary": "tank.air", "gain": 2000, "integral_time": 0.01}
    return dict(type="pi", between=[low, 50_000], **settings)


def told(result):
    return " ".join(text for text in result.warnings if "the air is" in text)


def test_the_worked_example():
    assert [check for check in aeration.checks() if not check.ok] == []


@pytest.mark.parametrize("setting", [{"air": 20_000}, {"kla": 20_000 / AIR_PER_KLA, "diffusers": {}}])
def test_air_and_kla_give_each_other(setting):
    result = plant(**setting).steady_state()
    assert result["tank.air"] == approx(20_000, rel=1e-3)
    assert result["tank.kla"] == approx(20_000 / AIR_PER_KLA, rel=1e-3)
    assert result["tank.S_O"] == approx(oxygen(20_000), rel=1e-3)
    assert result["plant.aeration_energy"] == approx(24 * result["tank.power"])
    assert not told(result)
    assert system_of(description_of(result.plant), steady=True).nodes["tank"].opaque == []


def test_a_given_saturation_holds():
    assert plant(air=20_000, do_saturation=8).steady_state()["tank.saturation"] == 8


@pytest.mark.parametrize(
    ("flow", "settings", "air", "limit"),
    [
        (20_000, {"do_setpoint": 2, "diffusers": {}}, MIXING, "least for mixing"),
        (20_000, {"air": 100}, MIXING, "least for mixing"),
        (20_000, {"do_setpoint": 2, "diffusers": {"capacity": 30_000}}, 12_000, "turndown"),
        (200_000, {"do_setpoint": 2, "diffusers": {"capacity": 8000}}, 8000, "capacity of 8000"),
        (200_000, {"air": 9000, "diffusers": {"capacity": 1000}}, 1000, "capacity of 1000"),
    ],
)
def test_limits(flow, settings, air, limit):
    result = plant(flow, **settings).steady_state()
    assert result["tank.air"] == approx(air)
    assert result["tank.S_O"] == approx(oxygen(air, flow), rel=1e-3)
    assert limit in told(result) and told(result).count("the air is") == 1


@pytest.mark.parametrize("settings", [{}, {"air": 0}, {"do_setpoint": 0}])
def test_an_unaerated_tank_gets_none(settings):
    result = plant(diffusers={"capacity": 9000}, **settings).steady_state()
    assert result["tank.air"] == result["tank.power"] == 0
    assert not told(result)


@pytest.mark.parametrize(
    "driver",
    [
        {"control": pi(), "diffusers": {}},
        {"control": pi(), "air": 0},
        {"targets": {"do": {"hold": "tank.S_O", "at": 2, "vary": "tank.air", "between": [0, 50_000]}}, "air": 0},
    ],
)
def test_air_is_driven(driver):
    result = plant(**driver).steady_state()
    assert result["tank.air"] == approx(AIR_PER_KLA * 200_000 * 2 / (V * (SATURATION - 2)), rel=1e-3)


def test_a_controller_that_wants_less_than_mixing():
    held = plant(20_000, control=pi(low=100), air=0).steady_state()
    assert held["tank.air"] == approx(MIXING) and "least for mixing" in told(held)
    switched = plant(20_000, control=pi(), air=0).steady_state()
    assert switched["tank.S_O"] == approx(2) and "on and off" in told(switched)


def test_a_lane_shares_its_air_and_its_blower():
    lane = {"type": "plug_flow", "tanks": 3, "taper": [0, 3, 1]}
    result = plant(air=20_000, **lane).steady_state()
    assert [result[f"tank.tank{i}.air"] for i in (1, 2, 3)] == approx([0, 15_000, 5000])
    assert max(result.balances.values()) < 1e-6
    short = plant(air=20_000, diffusers={"capacity": 4000}, **lane).steady_state()
    assert short["tank.air"] == approx(4000) and short["tank.tank3.air"] > MIXING / 3
    held = plant(**lane | {"taper": [0, 1, 1]}, do_setpoint=2, diffusers={}).steady_state()
    assert held["tank.tank2.S_O"] == approx(2)
    assert [held["tank.tank1.air"], held["tank.tank3.air"]] == approx([0, MIXING / 3])


def test_an_sbr_has_air_in_its_aerated_phases():
    result = plant(500, LIQUOR, type="sbr", phases=PHASES, air=20_000).steady_state()
    assert result["tank.air"] == approx(20_000 * 3 / 6, rel=1e-3)
    assert result["tank.kla"] == approx(20_000 / AIR_PER_KLA * 3 / 6, rel=1e-3)
    assert result["tank.OUR"] > 0 and not told(result)


@pytest.mark.parametrize("tank", [{}, {"type": "plug_flow", "tanks": 2}, {"diffusers": {}}])
def test_uptake_is_the_oxygen_that_does_not_leave(tank):
    result = plant(1000, LIQUOR, kla=200, **tank).steady_state()
    assert V * result["tank.OUR"] == approx(1000 * result["tank.oxygen"] - 1000 * result["tank.S_O"])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"air": 100, "kla": 100}, "air or kla, not both"),
        ({"air": 100, "do_setpoint": 2}, "air or do_setpoint, not both"),
        ({"control": pi(), "do_setpoint": 2, "diffusers": {}}, "air or do_setpoint, not both"),
        ({"diffusers": {"sote": 0.3, "sote_per_metre": 0.06}}, "not both"),
        ({"diffusers": {"sote_per_metre": 6}}, "more oxygen"),
        ({"diffusers": {"turndown": 0.5}}, "capacity"),
        ({"type": "plug_flow", "tanks": 2, "taper": [0, 0], "air": 100}, "no tank"),
    ],
)
def test_conflicts(settings, message):
    with pytest.raises(InputError, match=message):
        plant(**settings)
