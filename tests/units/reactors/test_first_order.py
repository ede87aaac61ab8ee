import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import flowsheet
from processes import MODELS
from processes.errors import InputError
from processes.kinetics import Kinetics
from processes.model import CONSERVED
from units.reactors.first_order import HISTORY, FirstOrder

SLUDGE = {"X_S": 28000, "X_I": 12000, "S_A": 1680, "S_NH4": 200, "S_PO4": 30}
POTENTIAL = 0.17 * 40000


def tank(volume, **more):
    return {"type": "fermenter", "volume": volume, "kinetics": "first_order", **more}


def plant(connections, model="asm2d", **units):
    sludge = {"type": "influent", "flow": 100, "composition": SLUDGE, "alkalinity": 90}
    return flowsheet.Plant(
        model=model, units={"sludge": sludge, **units, "product": {"type": "outlet"}}, connections=connections
    )


def single(volume=300, **more):
    return plant(["sludge -> a -> product"], a=tank(volume, **more))


def lilley(*days, k=0.16):
    return POTENTIAL - (POTENTIAL - 1680) / math.prod(1 + k * d for d in days)


def test_the_reference_plant_gives_equation_4_7(shared):
    result = flowsheet.load(shared / "plants" / "fermenters_in_series.yaml").steady_state()
    for n, name in enumerate(["first", "second", "third"], 1):
        assert result[f"{name}.VFA"] == pytest.approx(0.17 * 63800 - (0.17 * 63800 - 1860) / 1.16**n)
    assert result.warnings == []


@given(st.lists(st.floats(0.05, 5), min_size=1, max_size=4), st.floats(5e3, 9e4), st.floats(0, 0.16))
def test_any_series_gives_equation_4_7(days, cod, own):
    tanks = {f"t{i}": tank(100 * d) for i, d in enumerate(days)}
    feed = {"X_S": 0.7 * cod, "X_I": 0.3 * cod, "S_A": own * cod}
    series = plant([" -> ".join(["sludge", *tanks, "product"])], **tanks)
    result = series.with_settings({f"sludge.composition.{k}": v for k, v in feed.items()}).steady_state()
    for i, name in enumerate(tanks):
        left = (0.17 - own) / math.prod(1 + 0.16 * d for d in days[: i + 1])
        assert result[f"{name}.VFA"] == pytest.approx((0.17 - left) * cod)


@pytest.mark.parametrize("solver", ["sequential", "simultaneous"])
def test_recycling_does_not_renew_the_potential(solver):
    loop = plant(["sludge -> a -> b -> product", "b.back -> a"], a=tank(100), b=tank(200, draws={"back": 300}))
    # The unused potential is a substrate that decays at 0.16/d.
    left = np.linalg.solve([[400 + 16, -300], [-400, 400 + 32]], [100 * (POTENTIAL - 1680), 0])
    assert loop.steady_state(solver)["product.VFA"] == pytest.approx(POTENTIAL - left[1])


def test_fresh_and_fermented_sludge_mix():
    bypassed = plant(
        ["sludge -> split -> a -> b -> product", "split.raw -> b"],
        split={"type": "splitter", "draws": {"raw": 40}},
        a=tank(180),
        b=tank(100),
    )
    assert bypassed.steady_state()["product.VFA"] == pytest.approx(0.6 * lilley(3, 1) + 0.4 * lilley(1))


def test_washing_the_acids_out_does_not_renew_the_potential():
    washed = plant(
        ["sludge -> a -> wash -> acids", "water -> wash", "wash.underflow -> b -> product"],
        a=tank(300),
        water={"type": "influent", "flow": 900},
        wash={"type": "thickener", "capture": 1, "underflow": 50},
        b=tank(100),
        acids={"type": "outlet"},
    )
    made = washed.steady_state()["b.VFA_production"]
    assert made == pytest.approx(100 * (lilley(3, 2) - lilley(3)) / 1000)


def test_the_settings_shape_the_products():
    kinetics = {"rate": 0.3, "other_soluble": 0.5, "inert": 0.2, "propionate": 0.25}
    result = plant(["sludge -> a -> product"], "asm2d_ferm", a=tank(300, kinetics=kinetics)).steady_state()
    made = lilley(3, k=0.3) - 1680
    expected = {"S_PRO": 0.25 * made, "S_F": 0.4 * made, "S_I": 0.1 * made, "X_S": 28000 - 1.5 * made}
    assert {name: result[f"a.{name}"] for name in expected} == pytest.approx(expected)
    assert result["a.VFA_yield"] == pytest.approx(made / 40000)
    assert result["a.pH"] < result["sludge.pH"]


def test_a_setting_of_the_short_form_can_be_changed():
    assert single().with_settings({"a.kinetics.rate": 0.3}).steady_state()["a.VFA"] == pytest.approx(lilley(3, k=0.3))


@pytest.mark.parametrize("name", ["asm2d", "asm2d_ferm"])
def test_everything_is_conserved(name):
    model = Kinetics(MODELS[name], tracers=HISTORY)
    change = FirstOrder(inert=0.3).conversion(model.vector(SLUDGE), model)
    assert change[model.index("X_S")] < 0
    for quantity in CONSERVED:
        assert model.content(quantity) @ change == pytest.approx(0, abs=1e-9)


def test_it_stops_when_the_substrate_runs_out():
    result = single().with_settings({"sludge.composition.X_S": 500, "sludge.composition.X_I": 39500}).steady_state()
    assert 0 <= result["a.X_S"] < 5
    assert result["a.VFA"] == pytest.approx(1680 + 250, abs=2)
    assert "X_S runs out" in result.warnings[0]


def test_a_feed_beyond_its_potential_is_left_alone():
    assert single().with_settings({"sludge.composition.S_A": 9000}).steady_state()["a.VFA"] == pytest.approx(9000)


def test_a_stagnant_tank_has_a_steady_state():
    assert single().with_settings({"sludge.flow": 0}).steady_state()["a.VFA"] == pytest.approx(POTENTIAL, rel=1e-3)


def test_it_warns_outside_what_lilley_measured():
    assert single(600).steady_state().warnings == []
    (cold,) = single().with_settings({"temperature": 12}).steady_state().warnings
    (heated,) = single(temperature=35).steady_state().warnings
    (old,) = plant(["sludge -> a -> b -> product"], a=tank(400), b=tank(400)).steady_state().warnings
    assert "12 °C" in cold
    assert "35 °C" in heated
    assert old.startswith("b: the sludge ferments for 8 d")


def test_a_model_without_acids_is_refused():
    with pytest.raises(InputError, match="model with VFA"):
        single(model="asm1")


def batch(model="asm2d", **more):
    return flowsheet.Plant(model=model, units={"jar": {"type": "batch", "composition": SLUDGE, **more}})


def test_a_batch_starts_as_it_is_charged_and_gives_equation_3_7():
    run = batch("asm2d_ferm", kinetics="first_order", ph=6.1, alkalinity=10).simulate(7, interval=0.5)
    made = (0.14 - 0.042) * -np.expm1(-0.16 * run.time)
    assert run["jar.pH"].iloc[0] == pytest.approx(6.1)
    assert run["jar.VFA_yield"].to_numpy() == pytest.approx(made, rel=1e-3, abs=1e-12)
    assert "ferments for 7 d" in run.warnings[0]


def test_a_biological_batch_holds_only_the_organisms_it_is_given():
    assert batch(alkalinity=90).simulate(1).values["jar.VFA"] == pytest.approx(1680)
    assert batch(alkalinity=90, composition=SLUDGE | {"X_H": 500}).simulate(1).values["jar.VFA"] > 1800


def test_a_batch_says_what_is_wrong():
    with pytest.raises(InputError, match="--days"):
        batch().steady_state()
    with pytest.raises(InputError, match="no component 'X_Q'"):
        batch(composition={"X_Q": 1})
