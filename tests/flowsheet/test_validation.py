import json
from functools import cache
from pathlib import Path
from types import ModuleType

import pytest

from flowsheet import validation
from flowsheet.validation.check import Check
from flowsheet.validation.page import counts

PAGE = Path(__file__).parents[2] / "docs" / "validation.md"


@cache
def checks_of(topic):
    return validation.topics()[topic].checks()


@pytest.mark.parametrize("topic", validation.topics())
def test_every_published_case_is_met_or_a_known_miss_and_on_the_page(topic):
    checks = checks_of(topic)
    assert any(check.tolerance is not None for check in checks)
    assert [check for check in checks if check.verdict == "MISSED"] == []
    assert [check for check in checks if check.known and check.ok] == [], "no longer a miss"
    assert f"| `{topic}` | {counts(checks)} |" in PAGE.read_text("utf-8"), "run `make docs`"


@pytest.mark.parametrize("topic", ["ribes", "lilley_fit", "dehaas", "rabinowitz", "fermentation"])
def test_data_that_a_fit_or_the_choice_of_a_model_saw_are_no_prediction(topic):
    assert {check.evidence for check in checks_of(topic)} == {"fit"}


def test_a_straight_line_beats_the_model_of_sorours_settler():
    model, line = (check.computed for check in checks_of("sorour") if check.headline)
    assert (model, line) == pytest.approx((8.4, 4.7), abs=0.05)


def test_the_set_lilley_errs_by_13_percent_on_acids_made_and_its_ph_is_no_better_than_a_constant():
    acids, _, _, pH, constant = (check.computed for check in checks_of("lilley_fit") if check.headline)
    assert acids == pytest.approx(13, abs=0.5)
    assert pH == pytest.approx(constant, abs=0.03)


@pytest.mark.parametrize(
    ("kind", "computed", "ok"),
    [
        ("relative", 10.9, True),
        ("relative", 8.9, False),
        ("absolute", 10.09, True),
        ("absolute", 10.2, False),
        ("at most", 3, True),
        ("at most", 11, False),
        ("at least", 11, True),
        ("at least", 3, False),
        ("relative", float("nan"), False),
    ],
)
def test_a_check_can_fail(kind, computed, ok):
    assert Check("case", "quantity", 10, computed, 0.1, kind).ok is ok


@pytest.fixture
def rows(monkeypatch):
    """The checks of a made-up topic, which is the only one."""
    checks = []
    topic = ModuleType("made_up", "What is\ncompared.\n\nHow it is\ndone:\n- one\n  way\n- another")
    topic.TITLE, topic.checks = "Made up", lambda: checks
    monkeypatch.setattr(validation, "topics", lambda wanted=None: {"made_up": topic})
    return checks


def test_the_page_has_the_headlines_and_the_command_has_everything(command, rows, tmp_path):
    rows += [
        Check("case", "loose", 10, 13, 0.9),
        Check("case", "tight", 10, 10.1, 0.02),
        Check("case", "unjudged", 10, 30, None),
        Check("all", "mean error", 10, 7.5, 0, "at most", "%", fitted="k, to all", evidence="fit", headline=True),
    ]
    status, out, _ = command("validate", "--out", tmp_path)
    page = (tmp_path / "validation.md").read_text("utf-8")
    assert status == 0
    assert "\nWhat is compared. [Parity plot](parity/made_up.png).\n" in page
    assert "| all | mean error [%] | 7.5 | at most 10 | ok | fit | 1 |" in page
    assert "- Fit 1: k, to all." in page
    assert "How it is done:\n- one way\n- another\n" in out
    assert [(text in out, text in page) for text in ("How it", "loose", "unjudged")] == [(True, False)] * 3


def test_a_miss_shows_in_the_rows_the_page_and_the_status(command, rows, tmp_path):
    rows += [Check("case", f"q{i}", 10 * i, 10 * i + 3, 0.2, fitted="k, to q1") for i in (1, 2, 3)]
    rows += [Check("case", "growth", 5, 4, 0, "at least")]
    status, out, _ = command("validate", "--json", "--out", tmp_path)
    assert status == 1
    assert [(row["quantity"], row["reference"], row["computed"], row["ok"]) for row in json.loads(out)] == [
        ("q1", 10, 13, False),
        ("q2", 20, 23, True),
        ("q3", 30, 33, True),
        ("growth", 5, 4, False),
    ]
    page = (tmp_path / "validation.md").read_text("utf-8")
    assert "**Missed:** case; q1. The error is +30 %, and 20 % is allowed (fit 1)." in page
    assert "**Missed:** case; growth. It is 4, and must be at least 5." in page
    assert (tmp_path / "parity" / "made_up.png").exists()
    out = command("validate")[1]
    assert out.count("MISSED") == 2
    assert "verification: 2 met, 2 missed (0 known, 2 new)" in out


def test_a_known_miss_stays_a_miss_and_does_not_fail_the_command(command, rows, tmp_path):
    rows += [
        Check("case", "far", 10, 13, 0.2, evidence="prediction", known="the feed is assumed"),
        Check("case", "mended", 10, 11, 0.2, evidence="fit", known="it once missed"),
        Check("case", "loose", 10, 10.1, 0.2),
    ]
    status, out, _ = command("validate", "--json", "--out", tmp_path)
    assert status == 0
    assert [[row[key] for key in ("topic", "evidence", "tolerance", "ok", "known")] for row in json.loads(out)] == [
        ["made_up", "prediction", 0.2, False, "the feed is assumed"],
        ["made_up", "fit", 0.2, True, ""],
        ["made_up", "verification", 0.2, True, ""],
    ]
    page = (tmp_path / "validation.md").read_text("utf-8")
    assert "| `made_up` | 0 of 1 | 1 of 1 | 1 of 1 | 1 | 0 | 0 |" in page
    assert "**Known miss:** the feed is assumed. case; far. The error is +30 %, and 20 % is allowed." in page
    assert "Nearest to its tolerance: case; mended." in page
    out = command("validate")[1]
    assert "Known miss (far): the feed is assumed" in out
    assert "prediction: 0 met, 1 missed (1 known, 0 new)\nfit: 1 met, 0 missed" in out


def test_no_reason_excuses_a_result_that_is_not_a_number(command, rows):
    rows.append(Check("case", "far", 10, float("nan"), 0.2, known="the feed is assumed"))
    assert command("validate")[0] == 1
