"""Money, the carbon footprint and ditches, against closed forms."""

import numpy as np
import pytest
from pytest import approx

import flowsheet
from flowsheet.description.evaluation import CURVES
from flowsheet.description.plant import description_of
from flowsheet.equations.cache import system_of
from flowsheet.results.solution import solution_of
from flowsheet.solvers.sensitivity import derivatives
from units.block import MAIN, Block
from units.stream import Stream

CURVE = {"price": 365_000, "reference": 1000, "exponent": 0.5, "life": 10, "upkeep": 0}  # 100 a day, without interest
TANK = {"type": "cstr", "volume": 4000}
IRON = {"type": "dosing", "chemical": "ferric_chloride", "flow": 0.1, "strength": 200_000}
ACID = {"type": "dosing", "chemical": "acetic_acid", "flow": 0.5, "strength": 100_000}


def line(evaluation=None, model="asm1", composition=None, beside=None, pipes=(), **between):
    feed = {"type": "influent", "flow": 1000, "composition": composition or {"S_I": 10}}
    units = dict(feed=feed, **between, effluent={"type": "outlet"})
    connections = [" -> ".join(units), *pipes]
    return flowsheet.Plant(
        model=model, units=units | (beside or {}), connections=connections, evaluation=evaluation or {}
    )


def built(interest=0, **capital):
    return {"prices": {}, "capital": {"interest": interest, **capital}}


def placeholders(result):
    return [text for text in result.warnings if "placeholders" in text]


def test_empty_prices_turn_the_index_into_money():
    index, money = (line(evaluation, tank=TANK).steady_state() for evaluation in ({}, {"prices": {}}))
    assert (index["plant.cost"], index.unit("plant.cost")) == (approx(480), "cost units/d")
    assert "capital_cost" not in index.evaluate() and not placeholders(index)
    found = money.evaluate()
    capital = 600e3 * 4**0.7 * (0.057830 + 0.015) / 365  # 30 years at 4 %, from a table of annuities
    assert [found[name] for name in ("operating_cost", "capital_cost")] == approx([72, capital], rel=1e-5)
    assert (money["plant.cost"], found["cost"]) == approx((72 + capital,) * 2, rel=1e-5)
    assert found.unit("cost") == "EUR/d"


def test_a_unit_overrides_its_type_and_an_existing_one_is_free():
    capital = built(curves={"cstr": CURVE}, units={"b": {"life": 20}}, existing=["c"])
    assert line(capital, a=TANK, b=TANK, c=TANK).steady_state()["plant.capital_cost"] == approx(200 + 100)


def test_the_slope_is_exact_and_finite_at_size_zero():
    plant = line(built(curves={"cstr": CURVE, "dosing": CURVE}), acid=ACID | {"flow": 0}, tank=TANK)
    result, description = plant.steady_state(), description_of(plant)
    system, x = system_of(description, True), solution_of(result).x
    (slopes,) = derivatives(description, system, x, ["tank.volume", "acid.flow"], ["plant.capital_cost"])[1]
    assert result["plant.capital_cost"] == approx(200)
    assert slopes[0] == approx(0.5 * 200 / 4000) and 0 < slopes[1] < np.inf


@pytest.mark.parametrize("kind", [kind for kind in CURVES if kind in flowsheet.BLOCKS])
def test_each_usual_curve_has_something_to_go_by(kind):
    assert CURVES[kind].by == "flow" or CURVES[kind].by in flowsheet.BLOCKS[kind].model_fields


def test_a_settler_goes_by_its_area_or_its_volume():
    settler = {"type": "settler", "diameter": 20, "height": 4, "underflow": 100, "layers": 3, "reactive": False}
    for by, size in (("area", 100 * np.pi), ("volume", 400 * np.pi)):
        plant = line(built(units={"s": CURVE | {"by": by}}), s=settler, pipes=["s.underflow -> effluent"])
        assert plant.steady_state()["plant.capital_cost"] == approx(100 * (size / 1000) ** 0.5)


def test_capital_in_a_run_is_that_of_the_mean_flow():
    timer = {"type": "schedule", "times": [0, 0.25], "every": 1, "vary": "feed.flow", "values": [13_000, 1000]}
    capital = built(units={"pipe": CURVE | {"by": "flow"}})
    run = line(capital, pipe={"type": "mixer"}, beside={"timer": timer}).simulate(2)
    solution = solution_of(run)
    assert run.evaluate()["capital_cost"] == approx(200, rel=1e-4)
    assert solution.series(["plant.cost", "plant.capital_cost"]) == approx(200, rel=1e-4)
    assert solution.read(["plant.cost"])["plant.cost"] == approx(200, rel=1e-4)
    assert solution.typical(["plant.cost"])["plant.cost"] == approx(200, rel=1e-4)


def test_chemicals_go_by_name_and_else_as_carbon_or_metal():
    evaluation = {
        "prices": {"currency": "USD", "carbon": 2, "metal": 100, "chemicals": {"ferric_chloride": 3}},
        "footprint": {"metal": 5, "chemicals": {"acetic_acid": 1.5}},
    }
    result = line(evaluation, "asm2d", iron=IRON, acid=ACID).steady_state()
    assert result["plant.operating_cost"] == approx(3 * 20 + 2 * 50) and result.unit("plant.cost") == "USD/d"
    assert result["plant.CO2e_chemicals"] == approx(5 * 20 + 1.5 * 50)


def test_the_warning_names_the_placeholders_in_use():
    plant = line({"prices": {}}, "asm2d", iron=IRON, acid=ACID | {"flow": 0}, tank=TANK)
    (text,) = placeholders(plant.steady_state())
    assert "the prices of energy, metal; the cost curves of dosing, cstr; the interest." in text
    own = built(existing=["iron"], curves={"cstr": CURVE}) | {"prices": {"energy": 0.15, "metal": 1.2}}
    assert not placeholders(plant.with_settings({"evaluation": own}).steady_state())


class Works(Block):
    """Recovers 100 kg/d of methane, needs heat, and draws off a product."""

    def ports(self):
        return (MAIN, "product")

    def outflows(self, state, feed, model):
        return {MAIN: Stream(0.9 * feed.Q, feed.C), "product": Stream(0.1 * feed.Q, feed.C)}

    def reports(self, state, feed, model):
        return {"methane [kg CH4/d]": 100.0, "heating [kWh/d]": 1000.0, "recovered [kg/d]": 30.0}


def test_recovered_methane_and_product(monkeypatch):
    blocks = {name: flowsheet.BLOCKS[name] for name in ("influent", "outlet", "mixer")}
    monkeypatch.setattr("flowsheet.description.unit.BLOCKS", blocks | {"works": Works})
    plant = line(
        {"prices": {"energy": 0.1, "methane": 0.5, "product": 2}},
        composition={"X_NV": 100},
        works={"type": "works"},
        beside={"chute": {"type": "mixer"}, "bags": {"type": "outlet"}},
        pipes=["works.product -> chute -> bags"],
    )
    found = plant.steady_state().evaluate()
    assert (found["sludge"], found["cost"]) == approx((0, 0.1 * 300 - 50 - 60))
    sources = [found[f"CO2e_{name}"] for name in ("heat", "methane", "credit")]
    assert sources == approx([0.2 * 300, 27 * 1, -0.4 * 6 * 99]) and found["CO2e"] == approx(sum(sources))


def test_the_footprint_of_bsm1_from_its_official_streams():
    result = flowsheet.load("bsm1").steady_state()
    found = result.evaluate()
    N_in = 18.446 * (31.56 + 6.95 + 10.59 + 0.08 * 28.17 + 0.06 * 51.2)
    N_out = 18.061 * (1.733331 + 0.68828 + 0.01348 + 0.08 * 10.354032 + 0.06 * 6.120127 + 10.41522)
    COD_out, wasted = 18.061 * (30.889493 + 12.49695 / 0.75), 0.385 * (30.889493 + 6393.9844 / 0.75)
    expected = {
        "electricity": 0.4 * (3341.3867 + 388.17 + 240),
        "N2O": 6.864 * N_in,
        "N2O_effluent": 0.005 * 44 / 28 * 273 * N_out,
        "methane": 27 * (0.009 * COD_out + 0.0075 * (18.446 * 381.19 - COD_out - wasted)),
        "hauling": 0.385 * 6.3939844 / 0.25 * 50 * 0.033 * 3.24,
    }
    assert {name: found[f"CO2e_{name}"] for name in expected} == approx(expected, rel=1e-4)
    assert (found["CO2e"], result["plant.CO2e"]) == approx((sum(expected.values()),) * 2, rel=1e-4)


def test_all_the_cod_that_a_fermenter_loses_as_methane_counts_once():
    fermenter = {"type": "fermenter", "volume": 30_000}
    plant = line(
        {"footprint": {"methane_effluent": 0}},
        "asm2d_ferm",
        {"S_A": 2000, "S_NH4": 100, "S_PO4": 20, "S_IC": 50, "S_Z": 60},
        f=fermenter,
        tank=TANK | {"volume": 1},
    )
    result = plant.steady_state()
    assert result["plant.CO2e_methane"] == approx(27 * (2000 - result["effluent.COD"]) / 4, rel=1e-3)
    assert result["plant.CO2e_methane"] > 1000


@pytest.mark.parametrize(("ratio", "share"), [(8, 1), (15, 1), (22.5, 0.5), (30, 0), (100, 0)])
def test_a_ditchs_circulation_is_not_pumped(ratio, share):
    tank = TANK | {"volume": 500}
    plant = line(a=tank, b=tank | {"draws": {"loop": 1000 * ratio}}, pipes=["b.loop -> a"])
    found = plant.steady_state().evaluate()
    assert (found["pumping_energy"], found["mixing_energy"]) == approx((4 * ratio * share, 120))
    given = plant.with_settings({"evaluation.pumping": {"b.loop": 0.001}})
    assert given.steady_state()["plant.pumping_energy"] == approx(ratio)


@pytest.mark.parametrize(
    ("evaluation", "message"),
    [
        ({"capital": {"interest": 0.03}}, "Add `prices"),
        (built(existing=["tnak"]), "Did you mean 'tank'"),
        (built(units={"tnak": {}}), "Did you mean 'tank'"),
        (built(curves={"cstrr": {}}), "Did you mean 'cstr'"),
        (built(units={"tank": {"by": "flow"}}), "`price` and `reference`"),
        (built(units={"tank": CURVE | {"by": "area"}}), "has no area"),
        (built(interest=4), "interest"),
        ({"prices": {"chemicals": {"allum": 1}}}, "Did you mean 'alum'"),
        ({"footprint": {"chemicals": {"lme": 1}}}, "Did you mean 'lime'"),
    ],
)
def test_mistakes_are_refused_on_load(evaluation, message):
    with pytest.raises(flowsheet.InputError, match=message):
        line(evaluation, tank=TANK)


def test_weights_relative_to_a_kilowatt_hour_stay_an_index():
    figures = flowsheet.load("bsm1").steady_state().evaluate()
    energy = sum(figures[f"{kind}_energy"] for kind in ("aeration", "pumping", "mixing"))
    assert figures.unit("cost") == "cost units/d"
    assert figures["cost"] == pytest.approx(energy + 5 * figures["sludge"])
