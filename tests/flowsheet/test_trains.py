"""The shipped plants in `bepr`, and what a run says about their fermenters."""

import pytest

import flowsheet

WAYS = ["train", "train_series", "train_accumulating", "train_activated", "train_static"]
LAYOUTS = ["train_plain", "bardenpho", "modified_uct", "johannesburg", "westbank", "side_stream", "train_whole_plant"]
SHORT_OF_P = {"influent.measured.TP": 4.5, "influent.measured.PO4": 2}


def solved(name="train", **settings):
    return flowsheet.load(name, settings).steady_state("simultaneous")


def said(result):
    return " ".join(result.warnings)


@pytest.fixture(scope="module")
def train():
    return solved()


def test_the_train_meets_its_limits_with_no_warning_and_its_lab_sheet_as_given(train):
    assert train.warnings == []
    assert (train.plant["temperature"], train["plant.SRT"]) == (18, pytest.approx(12))
    assert all(train[f"effluent.{name}"] < limit for name, limit in train.plant["limits"].items())
    for name, value in train.plant["influent.measured"].items():
        assert train[f"influent.{name}"] == pytest.approx(value, rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("name", WAYS + LAYOUTS)
def test_each_nitrifies_also_where_phosphate_runs_out(name):
    for settings in ({}, SHORT_OF_P):
        result = solved(name, **settings, **{"targets.sludge_age.at": 12})
        assert result["effluent.NH4"] < 3
        assert max(result.balances.values()) < 1e-6
    assert result["aerobic2.PO4"] < 0.05


@pytest.mark.parametrize("name", WAYS)
def test_the_ways_to_ferment_differ_from_the_plain_train_in_nothing_else(name):
    plain, other = (flowsheet.load(plant).to_dict() for plant in ("train_plain", name))
    for key in ("model", "temperature", "targets", "limits"):
        assert other[key] == plain[key]
    changed = {unit for unit, settings in plain["units"].items() if other["units"].get(unit) != settings}
    assert changed == {"train_activated": {"pst"}, "train_static": {"thickener"}}.get(name, set())
    assert other["units"]["pst"]["draws"] == plain["units"]["pst"]["draws"]


def test_the_gain_is_what_the_acids_can_store(train):
    """Wentzel et al. (1990): full accumulators remove 0.45 x 0.38/(1 + 0.04 SRT) g P per g COD that they store."""
    plain = train.plant.with_settings({"fermenter.volume": 1e-3}).steady_state(start=train)
    gain, acids = (train[f"plant.{name}"] - plain[f"plant.{name}"] for name in ("P_removed", "VFA_supplied"))
    assert gain / acids == pytest.approx(0.45 * 0.38 / (1 + 0.04 * 12), rel=0.3)


def test_methane_takes_the_acids_of_an_old_or_a_warm_sludge_and_the_run_says_so(train):
    old, warm = solved(**{"fermenter.volume": 30 * 150}), solved(temperature=30, **{"fermenter.volume": 8 * 150})
    for result in (old, warm):
        assert result["fermenter.VFA_yield"] < 0.5 * train["fermenter.VFA_yield"]
        assert "fermenter: methane takes the acids" in said(result)
    assert "sludge age of 30 d is outside" in said(old)
    assert "sludge age of" not in said(warm)
    assert "Glycogen accumulators compete" in said(warm)


def test_a_cold_run_says_that_it_extrapolates():
    cold = said(solved(temperature=10))
    assert "fermenter: its temperature of 10 °C is outside" in cold
    assert "bioreactor's temperature of 10 °C" in cold
    assert "Glycogen" not in cold


def test_nitrifiers_that_only_the_feed_brings_count_as_washed_out():
    assert "Washout: the nitrifiers" in said(solved(**{"targets.sludge_age.at": 2.5}))


@pytest.mark.parametrize(
    ("units", "connections", "age"),
    [
        ({"a": 600, "b": 600}, ["sludge -> a -> b -> out"], 12),
        ({"a": 300}, ["sludge -> a -> keep -> out", "keep.underflow -> a", "a.waste -> out"], 15),
    ],
)
def test_the_age_counts_tanks_in_series_and_returned_sludge(units, connections, age):
    described = {name: {"type": "fermenter", "volume": volume} for name, volume in units.items()}
    if "b" not in units:
        described["a"]["draws"] = {"waste": 20}
        described["keep"] = {"type": "thickener", "capture": 1, "underflow": 100}
    sludge = {"type": "influent", "flow": 100, "composition": {"X_S": 5000, "S_NH4": 50, "S_PO4": 10}}
    described |= {"sludge": sludge, "out": {"type": "outlet"}}
    result = flowsheet.Plant(model="bepr", units=described, connections=connections).steady_state("simultaneous")
    found = [float(text.split("sludge age of ")[1].split()[0]) for text in result.warnings if "sludge age of" in text]
    assert found == [pytest.approx(age, rel=0.1)]


def test_a_parameter_set_of_an_older_model_is_reported_as_idle():
    result = flowsheet.load("lilley_series", {"model": "bepr", "first.parameter_set": "lilley"}).steady_state()
    assert "`parameter_set: lilley` has no effect" in said(result)
