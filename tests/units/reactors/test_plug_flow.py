import pytest
from pytest import approx
from scipy.stats import gamma

import flowsheet
from flowsheet.description.plant import description_of
from flowsheet.equations.cache import system_of

LIQUOR = {"S_S": 60, "S_NH": 30, "S_NO": 5, "S_ALK": 7, "X_BH": 1500, "X_BA": 100}


def plant(**tanks):
    units = dict(feed={"type": "influent", "flow": 1000, "composition": LIQUOR}, **tanks, effluent={"type": "outlet"})
    return flowsheet.Plant(model="asm1", units=units, connections=[" -> ".join(units)])


@pytest.mark.parametrize(("setting", "value"), [("kla", 200), ("do_setpoint", 2)])
def test_it_equals_its_tanks_one_by_one(setting, value):
    taper = [0, 1.5, 0.5]
    whole = plant(lane=dict(type="plug_flow", volume=300, tanks=3, taper=taper, **{setting: value})).steady_state()
    tanks = {f"tank{i}": dict(type="cstr", volume=100, **{setting: value * k}) for i, k in enumerate(taper, 1)}
    apart = plant(**tanks).steady_state()
    for address in ("tank1.S_NO", "tank2.S_O", "tank2.kla", "tank3.S_NH"):
        assert whole[f"lane.{address}"] == approx(apart[address])
    for figure in ("SRT", "MLSS", "oxygen", "aeration_energy", "mixing_energy", "EQI"):
        assert whole[f"plant.{figure}"] == approx(apart[f"plant.{figure}"])
    assert whole["plant.mixing_energy"] == approx(24 * 0.005 * 100)
    assert system_of(description_of(whole.plant), steady=True).nodes["lane"].opaque == []


def test_a_step_leaves_as_an_erlang_distribution():
    lane = plant(lane={"type": "plug_flow", "volume": 1000, "tanks": 8})
    run = lane.with_settings({"feed.composition.S_I": 100}).simulate(2, start=lane.steady_state(), interval=0.25)
    assert run["effluent.S_I"].values == approx(100 * gamma.cdf(8 * run.time, 8), abs=0.02)


def test_a_taper_has_a_factor_for_each_tank():
    with pytest.raises(flowsheet.InputError, match="each of the 5 tanks"):
        plant(lane={"type": "plug_flow", "volume": 300, "taper": [1, 2]})
