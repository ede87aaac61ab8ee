"""The expected values are worked out here in the publication's own units, kg COD/m3 and kmol/m3."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

import flowsheet
from processes.kinetics import Kinetics
from processes.models.adm1 import MODEL

# A digester in trouble, so that every inhibition bites, and no two states are alike.
S = {"S_su": 0.3, "S_aa": 0.11, "S_fa": 0.52, "S_va": 0.13, "S_bu": 0.24, "S_pro": 0.35, "S_ac": 0.46, "S_h2": 4e-6}
S |= {"S_ch4": 0.05, "S_IC": 0.03, "S_I": 0.3, "X_c": 0.7, "X_ch": 0.21, "X_pr": 0.32, "X_li": 0.43, "X_I": 20.0}
S |= {"X_su": 0.4, "X_aa": 1.1, "X_fa": 0.25, "X_c4": 0.45, "X_pro": 0.14, "X_ac": 0.76, "X_h2": 0.31}
WATERS = {
    "sour, short of nitrogen": S | {"S_IN": 3e-4, "S_cat": 0.014, "S_an": 0.001},
    "rich in ammonia": S | {"S_IN": 0.12, "S_cat": 0.01, "S_an": 0.08},
}
ADM1 = Kinetics(MODEL)


def vector(s):
    return ADM1.vector({name: 1000 * value for name, value in s.items()})


def protons(s):
    def charge(H):
        acids = {"S_ac": (4.76, 64), "S_pro": (4.88, 112), "S_bu": (4.82, 160), "S_va": (4.86, 208)}
        anions = sum(s[name] / mass * 10**-pK / (10**-pK + H) for name, (pK, mass) in acids.items())
        anions += s["S_IC"] * 4.937073e-7 / (4.937073e-7 + H) + 2.078771e-14 / H + s["S_an"]
        return s["S_cat"] + s["S_IN"] * H / (1.110287e-9 + H) + H - anions

    return 10 ** -brentq(lambda pH: charge(10**-pH), 1, 13, xtol=1e-13)


def published_rates(s):
    H = protons(s)

    def I_pH(LL, UL):
        K, m = 10 ** (-(LL + UL) / 2), 3 / (UL - LL)
        return K**m / (K**m + H**m)

    def uptake(k_m, K_S, substrate, biomass):
        return k_m * s[substrate] / (K_S + s[substrate]) * s[biomass] * s["S_IN"] / (s["S_IN"] + 1e-4)

    aa, h2, D = I_pH(4, 5.5), s["S_h2"], s["S_va"] + s["S_bu"] + 1e-6
    nh3 = s["S_IN"] * 1.110287e-9 / (1.110287e-9 + H)
    return [
        0.5 * s["X_c"],
        10 * s["X_ch"],
        10 * s["X_pr"],
        10 * s["X_li"],
        uptake(30, 0.5, "S_su", "X_su") * aa,
        uptake(50, 0.3, "S_aa", "X_aa") * aa,
        uptake(6, 0.4, "S_fa", "X_fa") * aa / (1 + h2 / 5e-6),
        uptake(20, 0.2, "S_va", "X_c4") * aa / (1 + h2 / 1e-5) * s["S_va"] / D,
        uptake(20, 0.2, "S_bu", "X_c4") * aa / (1 + h2 / 1e-5) * s["S_bu"] / D,
        uptake(13, 0.1, "S_pro", "X_pro") * aa / (1 + h2 / 3.5e-6),
        uptake(8, 0.15, "S_ac", "X_ac") * I_pH(6, 7) / (1 + nh3 / 0.0018),
        uptake(35, 7e-6, "S_h2", "X_h2") * I_pH(5, 6),
        *(0.02 * s[X] for X in ("X_su", "X_aa", "X_fa", "X_c4", "X_pro", "X_ac", "X_h2")),
    ]


@pytest.mark.parametrize("water", WATERS)
def test_each_rate_law(water):
    s = WATERS[water]
    expected = dict(zip(MODEL.process_names, 1000 * np.array(published_rates(s)), strict=True))
    assert ADM1.rates(vector(s)) == pytest.approx(expected, rel=1e-5)
    assert ADM1.measure("pH", vector(s)) == pytest.approx(-math.log10(protons(s)), abs=1e-6)


def test_the_two_waters_test_both_ends_of_the_pH_range():
    sour, rich = (-math.log10(protons(s)) for s in WATERS.values())
    assert sour < 5.8 < 7.8 < rich


def test_acetate_uptake_closes_with_inorganic_carbon_and_nitrogen():
    s = {"S_ac": 0.5, "X_ac": 1.0, "S_IN": 0.05, "S_IC": 0.06, "S_cat": 0.01}
    lasting = Kinetics(MODEL, {"k_dec_ac": 0.0})
    r = dict(zip(lasting.names, lasting.conversion(vector(s)), strict=True))
    per_unit = {name: rate / -r["S_ac"] for name, rate in r.items() if rate}
    expected = {"S_ac": -1, "S_ch4": 0.95, "X_ac": 0.05, "S_IN": -0.05 * 0.08 / 14, "S_IC": 0.95 * (0.0313 - 0.0156)}
    assert per_unit == pytest.approx(expected)


def test_an_influent_can_be_given_by_its_pH_and_alkalinity():
    feed = {"type": "influent", "flow": 1, "ph": 6.5, "alkalinity": 20, "composition": {"S_ac": 640, "S_IN": 50}}
    plant = flowsheet.Plant(model="adm1", units={"a": feed, "b": {"type": "outlet"}}, connections=["a -> b"])
    result = plant.with_settings({"temperature": 35}).steady_state()
    assert result["b.pH"] == pytest.approx(6.5)
    assert result["b.S_IC"] == pytest.approx(20 * (1 + 10**-6.5 / 4.937073e-7), rel=1e-6)
