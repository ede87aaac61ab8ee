import json
from pathlib import Path
from types import ModuleType

import pytest

from flowsheet import validation
from flowsheet.validation.check import Check

PAGE = Path(__file__).parents[2] / "docs" / "validation.md"


@pytest.mark.parametrize("topic", validation.topics())
def test_every_published_case_is_met_and_on_the_page(topic):
    checks = validation.topics()[topic].checks()
    assert any(check.tolerance is not None for check in checks)
    assert [check for check in checks if not check.ok] == []
    judged = sum(check.tolerance is not None for check in checks)
    assert f"| `{topic}` | {judged} | 0 | {len(checks) - judged} |" in PAGE.read_text("utf-8"), "run `make docs`"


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
        Check("all", "mean error", 10, 7.5, 0, "at most", "%", fitted="k, to all"),
    ]
    status, out, _ = command("validate", "--out", tmp_path)
    page = (tmp_path / "validation.md").read_text("utf-8")
    assert status == 0
    assert "\nWhat is compared.\n" in page
    assert "case; tight. The error is +1 %, and 2 % is allowed." in page
    assert "| all | mean error [%] | 7.5 | 10 | 1 |" in page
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
    assert "2 checks met, 2 missed" in out
