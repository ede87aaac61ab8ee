"""An influent that goes straight to the outlet, so that the effluent is the table's straight lines."""

import json
import math

import pytest

import flowsheet
from flowsheet import InputError


def pipe(influent, **more):
    units = {"influent": {"type": "influent", **influent}, "effluent": {"type": "outlet"}}
    return flowsheet.Plant(model="asm1", units=units, connections=["influent -> effluent"], **more)


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    """NH4 rises from 2 to 10 by day 0.3, falls back by day 0.8, and stays. So it is above c for (10 - c) / 10 days."""
    file = tmp_path_factory.mktemp("data") / "load.csv"
    file.write_text("t,Q,S_NH\n0,100,2\n0.3,900,10\n0.8,100,2\n1,100,2\n")
    return pipe({"file": file}, limits={"NH4": 4})


@pytest.fixture(scope="module")
def run(plant):
    return plant.simulate(1, interval=0.25)  # the peak lies between two output times


@pytest.mark.parametrize(
    ("statistic", "value", "unit"),
    [
        ("max", 10, "g N/m3"),
        ("min", 2, "g N/m3"),
        ("p95", 9.5, "g N/m3"),
        ("p62.5", 6.25, "g N/m3"),
        ("p10", 2, "g N/m3"),
        ("over", 60, "%"),
        ("over:7.5", 25, "%"),
        ("over:2", 80, "%"),
        ("over:11", 0, "%"),
        ("over:0.005 kg/m3", 50, "%"),
        ("under:3", 30, "%"),
        ("under:2", 0, "%"),
    ],
)
def test_statistics_weigh_time(run, statistic, value, unit):
    address = f"effluent.NH4:{statistic}"
    assert (run[address], run.unit(address), address in run) == (pytest.approx(value, abs=1e-6), unit, True)


def test_the_mean_is_that_of_a_plain_address(run):
    assert run["effluent.Q:mean"] == pytest.approx(100 + 800 * 0.8 / 2)
    assert run["effluent.NH4:mean"] == run.mean("effluent.NH4")


def test_a_window_may_end_between_two_instants(run):
    """From day 0.4 to 0.7 it falls from 8.4 to 3.6."""
    found = [run.mean(f"effluent.NH4:{name}", 0.4, 0.7) for name in ("max", "min", "p50", "over:7.2")]
    assert found == pytest.approx([8.4, 3.6, 6, 25])
    with pytest.raises(InputError, match="covers days 0 to 1"):
        run.mean("effluent.NH4:max", 0.5, 2)


def test_a_jump_takes_no_time_and_is_not_seen_from_beyond_it():
    simulation = pipe({"flow": 100, "composition": {"S_I": 1}}).simulation()
    simulation.advance(0.3)
    simulation.set({"influent.flow": 500})
    simulation.advance(0.7)
    run = simulation.result()
    assert [run[f"effluent.Q:{name}"] for name in ("p29", "p31", "over:200")] == pytest.approx([100, 500, 70])
    assert (run.mean("effluent.Q:max", end=0.3), run.mean("effluent.Q:min", 0.3)) == pytest.approx((100, 500))


def test_a_tank_that_washes_out():
    """c = 10 exp(-t), over two days."""
    units = {
        "influent": {"type": "influent", "flow": 100, "composition": {"S_ALK": 7}},
        "tank": {"type": "cstr", "volume": 100},
        "effluent": {"type": "outlet"},
    }
    plant = flowsheet.Plant(model="asm1", units=units, connections=["influent -> tank -> effluent"])
    run = plant.with_settings({"solver.tolerance": 1e-7}).simulate(2, start={"tank.S_I": 10})
    found = [run[f"effluent.S_I:{name}"] for name in ("max", "min", "p95", "over:4")]
    assert found == pytest.approx([10, 10 * math.exp(-2), 10 * math.exp(-0.1), 50 * math.log(2.5)], rel=1e-3)


def test_a_steady_state_is_the_same_at_all_times():
    steady = pipe({"flow": 100, "composition": {"S_NH": 5}}, limits={"NH4": 4}).steady_state()
    names = ("max", "min", "mean", "p95", "over", "over:5", "under:5", "under:6")
    assert [steady[f"effluent.NH4:{name}"] for name in names] == pytest.approx([5, 5, 5, 5, 100, 0, 0, 100])


@pytest.mark.parametrize(
    ("address", "message"),
    [
        ("effluent.NH4:peak", "effluent.NH4:max"),
        ("max(effluent.NH4)", "effluent.NH4:max"),
        ("effluent.NH4.max", "effluent.NH4:max"),
        ("effluent.NH4:max:4", "A statistic follows"),
        ("effluent.NH4:max:min", "A statistic follows"),
        ("effluent.NH5:max", "NH4"),
        ("effluent.NH4:p101", "p0 to p100"),
        ("effluent.COD:over", "effluent.COD:over:4"),
        ("influent.NH4:over", "no upper limit"),
        ("effluent.NH4:under", "no lower limit"),
        ("effluent.NH4:over:nan", "finite"),
        ("effluent.NH4:over:2+2", "arithmetic"),
        ("effluent.NH4:over:4 m", "effluent.NH4:over:4 m"),
    ],
)
def test_mistakes(run, address, message):
    assert address not in run
    with pytest.raises(InputError, match=message):
        run[address]


def test_run_and_compare_read_them(plant, command, tmp_path):
    plant.save(file := tmp_path / "plant.yaml")
    get = ["--days=1", "--get=effluent.NH4:max,effluent.NH4:over", "--get=effluent.Q"]
    values = {"effluent.NH4:max": 10, "effluent.NH4:over": 60, "effluent.Q": 420}
    data = json.loads(command("run", str(file), *get, "--json")[1])
    assert data["values"] == pytest.approx(values) and data["units"]["effluent.NH4:over"] == "%"
    assert "effluent.NH4:over 60" in " ".join(command("run", str(file), *get)[1].split())
    assert command("run", str(file), "--days=1", "--get=effluent.NH4:p200")[0] == 2
    data = json.loads(command("compare", str(file), str(file), *get, "--json")[1])
    assert {address: data["values"]["plant"][address] for address in values} == pytest.approx(values)


def test_each_case_of_a_sweep_has_its_own_limit(plant):
    table = flowsheet.sweep(plant, {"limits.NH4": [5, 9]}, "effluent.NH4:over", days=1, workers=1)
    assert table["effluent.NH4:over"].tolist() == pytest.approx([50, 10]) and table.units["effluent.NH4:over"] == "%"
