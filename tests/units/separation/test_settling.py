"""The parts of a settler: shapes, velocity laws and flux rules."""

from math import exp

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import TypeAdapter, ValidationError
from scipy.integrate import quad

from units.separation.settling.flux import (
    LEAK,
    BurgerDiehl,
    Godunov,
    HartelPopel,
    Hindered,
    Interface,
    TakacsFlux,
    TotalFlux,
)
from units.separation.settling.shape import Cone, Prism, Profile
from units.separation.settling.velocity import Rojas, Takacs, Velocity, Vesilind

VESILIND = Vesilind(v0=200, n=4e-4)
CURVES = [
    VESILIND.given(0, 0.0, 1.0),
    VESILIND.given(0, 800.0, 1.0),
    Takacs().given(0, 7.5, 1.0),
    Takacs(v0=425, v0_max=350, r_h=1.7e-4, r_p=1e-3).given(0, 133.0, 1.0),
]
solids = st.floats(0, 4.7).map(lambda power: 10**power)


def plane(above, below, Q=10.0, v=CURVES[0], from_feed=1.0):
    return Interface(TotalFlux(v, 1.0, Q, Q < 0), above, below, 3000.0, 0.1, from_feed, 1000.0)


@pytest.mark.parametrize("shape", [Prism(), Cone(height=1.5), Profile(heights=[0, 1, 2], areas=[0, 0.7, 1])])
@pytest.mark.parametrize("h", [0.4, 1.7, 3.0])
def test_volume_is_the_integral_of_the_area(shape, h):
    assert shape.volume(h) == pytest.approx(quad(shape.area, 0, h, points=[1, 1.5, 2])[0])


@pytest.mark.parametrize(
    ("law", "X_feed", "metres_an_hour"),
    [
        ({"type": "vesilind", "v0": "8 m/h", "n": "0.4 L/g"}, 0, 8 * exp(-1.2)),
        ({"type": "vesilind", "ssvi": 100}, 0, 5.42 * exp(-0.391 * 3)),  # eq. 5 and 6 of Sorour et al.
        ({"type": "vesilind", "svi": 150}, 0, exp(1.871 - 0.4025 * 3)),
        ({"type": "takacs", "ssvi": 100}, 0, 5.42 * (exp(-0.391 * 3) - exp(-2.86 * 3))),
        ("rojas", 1000, 429.28 / 24 * exp(-0.91334 * 3)),  # held at 1978 g/m3
        ("rojas", 9000, 185.84 / 24 * exp(-0.37395 * 3)),  # held at 4645 g/m3
    ],
)
def test_velocity_at_3_grams_a_litre(law, X_feed, metres_an_hour):
    v = TypeAdapter(Velocity).validate_python(law).given(X_feed, 0.0, 1.0)
    assert v(3000.0) / 24 == pytest.approx(metres_an_hour, rel=1e-4)


def test_rojas_defaults_are_the_straight_lines_through_table_c3():
    mlss = [1978, 2376, 2470, 2836, 3014, 3242, 3348, 4645]
    v0 = [414.80, 400.30, 450.24, 348.48, 344.54, 224.15, 298.91, 214.85]
    n = np.array([0.9192, 0.7907, 0.8998, 0.7684, 0.6692, 0.6442, 0.5721, 0.4080]) / 1000
    for X in (2000, 4500):
        assert Rojas().constants(X) == pytest.approx([np.polyval(np.polyfit(mlss, y, 1), X) for y in (v0, n)], rel=1e-4)


@pytest.mark.parametrize(
    ("law", "message"),
    [
        ({"r_h": 3e-3}, "nothing settles"),
        ({"ssvi": 100, "r_p": 0.286e-3}, "nothing settles"),  # eq. 8 of Sorour et al. as printed
        ({"type": "vesilind", "ssvi": 240}, "nothing settles"),
        ({"type": "vesilind", "v0": 200, "n": 0.4}, "less than 0.1"),
        ({"type": "vesilind", "v0": 200}, "give v0 and n"),
        ({"type": "vesilind", "svi": 100, "ssvi": 80}, "give v0 and n"),
        ({"svi": 100, "v0": 300}, "give v0 and r_h"),
        ({"type": "rojas", "mlss_max": 7000}, "above zero"),
        ({"threshold": 0}, "greater than 0"),
    ],
)
def test_refused_laws(law, message):
    with pytest.raises(ValidationError, match=message):
        TypeAdapter(Velocity).validate_python(law)


@pytest.mark.parametrize("v", CURVES)
@given(above=solids, below=solids, Q=st.sampled_from([-300.0, -30.0, -5.0, 0.0, 0.2, 12.0, 100.0]))
def test_godunov_is_the_extreme_flux_between_the_layers(v, above, below, Q):
    at = plane(above, below, Q, v)
    between = at.F(np.append(np.linspace(above, below, 20001), np.clip(v.X_min, *sorted([above, below]))))
    expected = (between.min() if above <= below else between.max()) + LEAK * abs(Q) * (above - below)
    assert Godunov().net(at) == pytest.approx(expected, rel=1e-4, abs=0.1)


@pytest.mark.parametrize("rule", [TakacsFlux(), Hindered()])
def test_a_thicker_layer_holds_back_the_one_above(rule):
    assert rule.solids(plane(3000, 9000)) == pytest.approx((9000 * 200 * exp(-3.6) + 10 * 3000, 0))


def test_only_the_published_rule_lets_a_thinner_layer_block_a_thicker_one():
    assert TakacsFlux().solids(plane(3000, 10, Q=0.0))[0] == pytest.approx(10 * 200 * exp(-0.004))
    assert Hindered().solids(plane(3000, 10, Q=0.0))[0] == pytest.approx(3000 * 200 * exp(-1.2))


def test_above_the_feed_only_a_blanket_holds_solids_back():
    assert TakacsFlux().solids(plane(2000, 10, Q=-5.0)) == pytest.approx((2000 * 200 * exp(-0.8), 50))
    assert TakacsFlux().solids(plane(2000, 9000, Q=-5.0)) == pytest.approx((9000 * 200 * exp(-3.6), 45000))


def test_hartel_popel_runs_from_the_floor_through_an_inflection_to_one():
    h_c = (1 - 1 / (9600 * 5e-4)) * 4000 * 2 / 9600

    def omega(h):
        return HartelPopel(svi=50).factor(h, h_feed=2.0, X_feed=4000.0, r_h=5e-4)

    assert omega(1e-6) < 1e-6
    assert omega(2 * h_c) == omega(3.0) == pytest.approx(1)
    assert np.diff([omega(h_c * (1 + step)) for step in (-1e-2, 0, 1e-2)], 2) == pytest.approx(0, abs=1e-8)


def test_compression_and_dispersion_act_only_where_they_should():
    rule = BurgerDiehl()
    assert rule.net(plane(3000, 4900)) == Godunov().net(plane(3000, 4900))
    assert rule.net(plane(5000, 9000)) < 0 < Godunov().net(plane(5000, 9000))
    mixing = [rule.mixing(plane(1, 1, from_feed=z)) for z in (0.0, -0.25, 0.5, 2.0)]
    assert mixing == pytest.approx([10, 10 * exp(-0.5), 0, 0])
