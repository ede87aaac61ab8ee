import pytest

import flowsheet


def test_steady_derivatives_are_those_of_the_value_or_zero(toy):
    """y = a / b"""
    table = flowsheet.sensitivity(toy(b=4), "toy.a", ["toy.y:p95", "toy.y:over:0.1", "toy.y"])
    assert table["derivative"].tolist() == pytest.approx([0.25, 0, 0.25])


def test_a_peak_can_be_limited(toy):
    """line = 2 + b c, and c peaks at 3."""
    plant = toy().with_settings(
        {"units.plan": {"type": "schedule", "times": [0, 0.75], "values": [1, 3], "every": 1, "vary": "toy.c"}}
    )
    best = flowsheet.optimise(
        plant, {"toy.b": (1, 10)}, {"toy.b": -1}, limits="toy.line:max <= 14", days=1, starts=1, workers=1
    )
    assert best.settings["toy.b"] == pytest.approx(4, rel=1e-3)
