"""The rules of the intervals, the ranking and the advice, on figures made up for them."""

import math

import pytest

import flowsheet
from flowsheet.retrofitting import intervals
from flowsheet.retrofitting.advice import recommendation
from flowsheet.retrofitting.options import Option, Size
from flowsheet.retrofitting.ranking import Brief, Sized, ranked
from flowsheet.studies.cases import Row

FLAT = [0.0] * len(intervals.CONSTANTS)
GET = ("effluent.TP", "effluent.PO4", "effluent.NH4", "plant.cost", "plant.capital_cost", "plant.chemical_cost")


def options(today, limit=2.0, NH4=1.0, **others):
    """Each of the others is its effluent TP in winter, of which 0.5 is in solids, and its cost a day beyond today's."""
    brief = Brief(GET, {"TP": limit, "NH4": 3.0}, {"own": 18, "winter": 15, "summer": 23}, [], "EUR")

    def sized(name, TP, cost, baseline):
        seasons = (TP - 0.1, TP, TP - 0.1)
        rows = [Row([P, P - 0.5, NH4, 1000 + cost, 0, 0, 2.0, 20.0, 0, math.nan, 0], [FLAT], []) for P in seasons]
        return Sized(Option(name, name, {}, Size(scale=100, words="{amount} m3")), rows, brief, baseline)

    nothing = sized("nothing", today, 0, None)
    return ranked({"nothing": nothing} | {name: sized(name, *given, nothing) for name, given in others.items()})


def test_no_gain_is_surer_than_the_validation():
    assert intervals.of_gain(2.0, FLAT, 5.0, intervals.VALIDATED) == pytest.approx((1.4, 3.0))


def test_constants_widen_the_interval_as_squares():
    slopes = [{"k_XF": 2.0, "K_I_VFA": -1.0}.get(name, 0.0) for name in intervals.CONSTANTS]
    down, up = math.hypot(2 * math.log(0.7), math.log(2)), math.hypot(2 * math.log(1.3), math.log(2))
    assert intervals.of_gain(1.0, slopes, 5.0, intervals.VALIDATED) == pytest.approx((1 - down, 1 + up))


def test_no_more_is_gained_than_the_phosphate_that_is_left():
    assert intervals.of_gain(2.0, FLAT, 0.1, intervals.VALIDATED)[1] == pytest.approx(2.1)


def test_an_option_that_gives_half_must_be_sized_for_twice_the_gain():
    assert intervals.of_cost(100.0, 40.0, (0.5, 1.0, 2.0), 0.0) == pytest.approx((80.0, 140.0))


def test_the_cheapest_that_meets_the_limits_is_recommended():
    found = options(3.0, dear=(1.9, 300), cheap=(2.0, 100), close=(2.0, 105), weak=(2.5, 10), side_stream=(1.9, 1))
    assert [sized.name for sized in found] == ["cheap", "close", "dear", "side_stream", "weak", "nothing"]
    assert recommendation(found) == (
        "Choose cheap (200 m3): it is the cheapest way to meet the limits in winter and in summer, for about 36,000 "
        "EUR a year more than today. In winter, at 15 °C, it takes the effluent TP from 3.00 to 2.00 g/m3, against a "
        "limit of 2, though the uncertainty of that gain allows 1.5 to 2.3. Within the uncertainty of the cost, it "
        "cannot be told apart from close."
    )


@pytest.mark.parametrize(
    ("found", "phrases"),
    [
        (options(1.5, tank=(1.0, -20)), ["Do nothing: the plant meets its limits", "7,300 EUR a year less"]),
        (options(3.0, 0.4, tank=(0.7, 50)), ["No option meets the limits, and the nearest is tank", "a filter"]),
        (options(3.0, NH4=9.0, tank=(1.9, 50)), ["meet the limit on phosphorus", "NH4 (9.00 against 3)"]),
        (options(3.0, tank=(1.9, 50), dose=(1.9, 500)), ["Choose tank", "Next comes dose"]),
        (options(3.0), ["none does better than the plant as it is", "No other option could be sized"]),
    ],
)
def test_the_advice_has_three_sentences_that_fit_the_case(found, phrases):
    text = recommendation(found)
    assert [phrase for phrase in phrases if phrase not in text] == []
    assert len(text.split(". ")) == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["bsm1"], "asm1 does not describe the removal of phosphorus"),
        (["a2o", "--limit", "TP"], "MEASURE=VALUE"),
        (["a2o", "--limit", "TPP=1"], "Did you mean"),
        (["a2o", "--only", "irn"], "Did you mean"),
        (["a2o", "--winter", "288"], "winter"),
    ],
)
def test_bad_input_is_refused_before_any_solve(command, arguments, message):
    status, _, errors = command("retrofit", *arguments)
    assert status == 2
    assert message in " ".join(errors.split())


def test_the_uncertain_constants_are_those_of_bepr():
    plant = flowsheet.load("train_plain", {"model": ["bepr", "aluminium"]})
    assert all(plant[f"model.{name}"] > 0 for name in intervals.CONSTANTS)
