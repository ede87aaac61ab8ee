"""Every rate law, against the published form written out again.

Each constant and each concentration gets a value of its own, so that a law that reads a neighbour's constant fails.
"""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import brentq

from processes import MODELS
from processes.kinetics import Kinetics


def M(S, K):
    return S / (K + S)


def N(S, K):
    """Inhibition."""
    return K / (K + S)


def asm1(c, p):
    anoxic = N(c.S_O, p.K_OH) * M(c.S_NO, p.K_NO)
    hydrolysis = p.k_h * M(c.X_S / c.X_BH, p.K_X) * (M(c.S_O, p.K_OH) + p.eta_h * anoxic) * c.X_BH
    return {
        "aerobic growth of heterotrophs": p.mu_H * M(c.S_S, p.K_S) * M(c.S_O, p.K_OH) * c.X_BH,
        "anoxic growth of heterotrophs": p.mu_H * p.eta_g * M(c.S_S, p.K_S) * anoxic * c.X_BH,
        "growth of autotrophs": p.mu_A * M(c.S_NH, p.K_NH) * M(c.S_O, p.K_OA) * c.X_BA,
        "decay of heterotrophs": p.b_H * c.X_BH,
        "decay of autotrophs": p.b_A * c.X_BA,
        "ammonification": p.k_a * c.S_ND * c.X_BH,
        "hydrolysis of organics": hydrolysis,
        "hydrolysis of organic nitrogen": hydrolysis * c.X_ND / c.X_S,
    }


def asm1_endogenous(c, p):
    return {name: rate for name, rate in asm1(c, p).items() if "decay" not in name} | {
        "aerobic respiration of heterotrophs": p.b_H * M(c.S_O, p.K_OH) * c.X_BH,
        "anoxic respiration of heterotrophs": p.b_H * p.eta_b_H * N(c.S_O, p.K_OH) * M(c.S_NO, p.K_NO) * c.X_BH,
        "aerobic respiration of autotrophs": p.b_A * M(c.S_O, p.K_OA) * c.X_BA,
        "anoxic respiration of autotrophs": p.b_A * p.eta_b_A * N(c.S_O, p.K_OA) * M(c.S_NO, p.K_NO) * c.X_BA,
    }


def asm_s(c, p):
    slow = {"hydrolysis of inert solids": p.k_i * c.X_I, "hydrolysis of decay products": p.k_i * c.X_P}
    return asm1_endogenous(c, p) | slow


def asm3(c, p):
    ae, an = M(c.S_O2, p.K_O2), N(c.S_O2, p.K_O2) * M(c.S_NOX, p.K_NOX)
    G = p.mu_H * M(c.S_NH4, p.K_NH4) * M(c.S_ALK, p.K_ALK) * M(c.X_STO / c.X_H, p.K_STO) * c.X_H
    nitrifying = M(c.S_O2, p.K_A_O2) * M(c.S_NH4, p.K_A_NH4) * M(c.S_ALK, p.K_A_ALK)
    return {
        "hydrolysis": p.k_H * M(c.X_S / c.X_H, p.K_X) * c.X_H,
        "aerobic storage": p.k_STO * ae * M(c.S_S, p.K_S) * c.X_H,
        "anoxic storage": p.k_STO * p.eta_NOX * an * M(c.S_S, p.K_S) * c.X_H,
        "aerobic growth of heterotrophs": G * ae,
        "anoxic growth of heterotrophs": G * p.eta_NOX * an,
        "aerobic respiration of heterotrophs": p.b_H_O2 * ae * c.X_H,
        "anoxic respiration of heterotrophs": p.b_H_NOX * an * c.X_H,
        "aerobic respiration of stored organics": p.b_STO_O2 * ae * c.X_STO,
        "anoxic respiration of stored organics": p.b_STO_NOX * an * c.X_STO,
        "growth of nitrifiers": p.mu_A * nitrifying * c.X_A,
        "aerobic respiration of nitrifiers": p.b_A_O2 * M(c.S_O2, p.K_A_O2) * c.X_A,
        "anoxic respiration of nitrifiers": p.b_A_NOX * N(c.S_O2, p.K_A_O2) * M(c.S_NOX, p.K_A_NOX) * c.X_A,
    }


def asm2d(c, p):
    H = p.K_h * M(c.X_S / c.X_H, p.K_X) * c.X_H
    U = M(c.S_NH4, p.K_NH4_H) * M(c.S_PO4, p.K_P_H) * M(c.S_ALK, p.K_ALK_H)
    F, A = M(c.S_F, p.K_F) * c.S_F / (c.S_F + c.S_A), M(c.S_A, p.K_A_H) * c.S_A / (c.S_F + c.S_A)
    anoxic_H = p.eta_NO3_H * N(c.S_O2, p.K_O2_H) * M(c.S_NO3, p.K_NO3_H)
    anaerobic_H = N(c.S_O2, p.K_O2_H) * N(c.S_NO3, p.K_NO3_H)
    a, s, g = M(c.S_ALK, p.K_ALK_PAO), M(c.X_PHA / c.X_PAO, p.K_PHA), p.K_MAX - c.X_PP / c.X_PAO
    B = p.q_PP * M(c.S_PO4, p.K_PS) * a * s * g / (p.K_IPP + g) * c.X_PAO
    G = p.mu_PAO * M(c.S_NH4, p.K_NH4_PAO) * M(c.S_PO4, p.K_P_PAO) * a * s * c.X_PAO
    anoxic_PAO = p.eta_NO3_PAO * N(c.S_O2, p.K_O2_PAO) * M(c.S_NO3, p.K_NO3_PAO)
    nitrifying = M(c.S_O2, p.K_O2_AUT) * M(c.S_NH4, p.K_NH4_AUT) * M(c.S_PO4, p.K_P_AUT) * M(c.S_ALK, p.K_ALK_AUT)
    return {
        "aerobic hydrolysis": H * M(c.S_O2, p.K_O2_HYD),
        "anoxic hydrolysis": H * p.eta_NO3_HYD * N(c.S_O2, p.K_O2_HYD) * M(c.S_NO3, p.K_NO3_HYD),
        "anaerobic hydrolysis": H * p.eta_fe * N(c.S_O2, p.K_O2_HYD) * N(c.S_NO3, p.K_NO3_HYD),
        "aerobic growth on S_F": p.mu_H * M(c.S_O2, p.K_O2_H) * F * U * c.X_H,
        "aerobic growth on S_A": p.mu_H * M(c.S_O2, p.K_O2_H) * A * U * c.X_H,
        "anoxic growth on S_F": p.mu_H * anoxic_H * F * U * c.X_H,
        "anoxic growth on S_A": p.mu_H * anoxic_H * A * U * c.X_H,
        "fermentation": p.q_fe * anaerobic_H * M(c.S_F, p.K_fe) * M(c.S_ALK, p.K_ALK_H) * c.X_H,
        "lysis of heterotrophs": p.b_H * c.X_H,
        "storage of S_A": p.q_PHA * M(c.S_A, p.K_A_PAO) * a * M(c.X_PP / c.X_PAO, p.K_PP) * c.X_PAO,
        "aerobic storage of polyphosphate": B * M(c.S_O2, p.K_O2_PAO),
        "anoxic storage of polyphosphate": B * anoxic_PAO,
        "aerobic growth of accumulators": G * M(c.S_O2, p.K_O2_PAO),
        "anoxic growth of accumulators": G * anoxic_PAO,
        "lysis of accumulators": p.b_PAO * a * c.X_PAO,
        "lysis of polyphosphate": p.b_PP * a * c.X_PP,
        "lysis of stored organics": p.b_PHA * a * c.X_PHA,
        "growth of nitrifiers": p.mu_AUT * nitrifying * c.X_AUT,
        "lysis of nitrifiers": p.b_AUT * c.X_AUT,
        "precipitation": p.k_PRE * c.S_PO4 * c.X_MeOH,
        "redissolution": p.k_RED * M(c.S_ALK, p.K_ALK_RED) * c.X_MeP,
    }


def species(c, pH):
    """At 20 °C and in mol/m3: dissolved CO2, carbonate alkalinity, free ammonia, and the charge of all weak ions."""

    def shares(*pKs):
        terms = np.cumprod([1.0, *(10 ** (pH - pK) for pK in pKs)])
        return terms / terms.sum()

    carbon, ammonia = c.S_IC * shares(6.38, 10.38), c.S_NH4 / 14 * shares(9.40)
    acids = c.S_A / 64 * shares(4.76)[1] + c.S_PRO / 112 * shares(4.87)[1]
    phosphate = c.S_PO4 / 31 * shares(2.13, 7.21, 12.38) @ [0, 1, 2, 3]
    water = 1000 * (10 ** (pH - 14.17) - 10**-pH)
    alkalinity = carbon[1] + 2 * carbon[2]
    return carbon[0], alkalinity, ammonia[1], alkalinity + acids + phosphate + c.S_NO3 / 14 + water - ammonia[0]


def asm2d_ferm(c, p):
    pH = brentq(lambda pH: species(c, pH)[3] - c.S_Z, 2, 12, xtol=1e-13)
    CO2, alkalinity, NH3, _ = species(c, pH)
    acids = c.S_A + c.S_PRO
    rates = asm2d(SimpleNamespace(**vars(c) | {"S_ALK": alkalinity, "S_A": acids}), p)
    for process in ("aerobic growth on", "anoxic growth on", "storage of"):
        pooled = rates[f"{process} S_A"]
        rates |= {f"{process} S_A": pooled * c.S_A / acids, f"{process} S_PRO": pooled * c.S_PRO / acids}
    raw = (c.X_S / c.X_H) ** 4 / (p.K_RAW**4 + (c.X_S / c.X_H) ** 4)
    rates["anaerobic hydrolysis"] *= 1 - raw
    rates["fermentation"] *= 1 - raw

    def s(H):
        return M(H, p.K_S_pH) * N(H, p.K_I_pH)

    def hill(low, high):
        n, K = 3 / (high - low), 10 ** -((low + high) / 2)
        return K**n / ((10**-pH) ** n + K**n)

    def henry(at_25, enthalpy):
        return at_25 * math.exp(enthalpy / 8.3145 * (1 / 298.15 - 1 / 293.15))

    anaerobic = N(c.S_O2, p.K_O2_ACID) * N(c.S_NO3, p.K_NO3_ACID)
    growing = anaerobic * M(c.S_NH4, p.K_NH4_ACID) * M(c.S_PO4, p.K_P_ACID)
    I_pH = s(1000 * 10**-pH) / s(math.sqrt(p.K_S_pH * p.K_I_pH))
    acetogens = M(c.S_PRO, p.K_S_ACET) * N(c.S_H2, p.K_IH2_ACET) * hill(p.pH_LL_ACET, p.pH_UL_ACET)
    acetoclasts = M(c.S_A, p.K_S_MAC) * N(NH3, p.K_INH3_MAC) * hill(p.pH_LL_MAC, p.pH_UL_MAC)
    hydrogenotrophs = M(c.S_H2, p.K_S_MH2) * M(c.S_IC, p.K_IC_MH2) * hill(p.pH_LL_MH2, p.pH_UL_MH2)
    return rates | {
        "hydrolysis by acidogens": p.K_H_ACID * I_pH * anaerobic * raw * M(c.X_S / c.X_ACID, p.K_X_ACID) * c.X_ACID,
        "growth of acidogens": p.mu_ACID * I_pH * M(c.S_F, p.K_F_ACID) * N(c.S_A, p.K_IA_ACID) * growing * c.X_ACID,
        "lysis of acidogens": p.b_ACID * c.X_ACID,
        "growth of acetogens": p.mu_ACET * acetogens * growing * c.X_ACET,
        "lysis of acetogens": p.b_ACET * c.X_ACET,
        "growth of acetoclastic methanogens": p.mu_MAC * acetoclasts * growing * c.X_MAC,
        "lysis of acetoclastic methanogens": p.b_MAC * c.X_MAC,
        "growth of hydrogenotrophic methanogens": p.mu_MH2 * hydrogenotrophs * growing * c.X_MH2,
        "lysis of hydrogenotrophic methanogens": p.b_MH2 * c.X_MH2,
        "release of CO2": p.k_gas * (CO2 - henry(35, -19410)),
        "release of hydrogen": p.k_gas * (c.S_H2 - henry(0.78 * 16, -4180)),
    }


def slowly(laws):
    return lambda c, p: laws(c, p) | {"hydrolysis of inert solids": p.k_i * M(c.S_NH4, p.K_NH4_i) * c.X_I}


LAWS = {law.__name__: law for law in (asm1, asm1_endogenous, asm_s, asm3, asm2d, asm2d_ferm)}
LAWS |= {"asm2d_s": slowly(asm2d), "asm2d_ferm_s": slowly(asm2d_ferm)}
LEVELS = {"X_PAO": 9.0, "S_IC": 120.0, "S_Z": 30.0, "S_H2": 30.0}  # room for polyphosphate; gases above saturation


def point(name):
    """Constants and concentrations that all differ, and that leave no switch near 0 or 1."""
    model, random = MODELS[name], np.random.default_rng(1)
    p = {key: random.uniform(0.5, 2.0) for key in model.parameters}
    p |= {key: random.uniform(5.2, 5.6) + ("UL" in key) for key in p if key.startswith("pH_")}
    p |= {key: value for key, value in {"K_S_pH": 7e-4, "K_I_pH": 3e-3}.items() if key in p}
    c = {x.name: LEVELS.get(x.name, 1.0) * random.uniform(0.8, 1.6) for x in model.components}
    return Kinetics(model, p), SimpleNamespace(**c), SimpleNamespace(**p)


def test_every_activated_sludge_model_is_here():
    assert set(LAWS) == set(MODELS.shipped) - {"adm1", "bepr"}  # these have files of their own


@pytest.mark.parametrize("name", LAWS)
def test_each_rate(name):
    kinetics, c, p = point(name)
    expected = LAWS[name](c, p)
    assert min(expected.values()) > 1e-5
    assert kinetics.rates(kinetics.vector(vars(c))) == pytest.approx(expected, rel=1e-7)


def test_aeration_strips_carbon_dioxide_and_hydrogen():
    kinetics, c, p = point("asm2d_ferm")
    C = kinetics.vector(vars(c))
    CO2 = species(c, kinetics.measure("pH", C))[0]
    solubility = 35 * math.exp(-19410 / 8.3145 * (1 / 298.15 - 1 / 293.15))
    expected = {"S_IC": p.f_KLa_CO2 * (CO2 - p.p_CO2 * solubility), "S_H2": c.S_H2}
    assert kinetics.stripping(C) == pytest.approx(expected, rel=1e-7)


def test_full_accumulators_store_no_more():
    kinetics = Kinetics(MODELS["asm2d"])
    for X_PP in (34.0, 36.0, 50.0):  # the published law has a pole at 0.36 g P/g COD
        C = kinetics.vector({"S_O2": 2, "S_PO4": 5, "S_ALK": 5, "X_PAO": 100, "X_PHA": 10, "X_PP": X_PP})
        assert kinetics.rates(C)["aerobic storage of polyphosphate"] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("name", LAWS)
def test_a_negative_concentration_is_read_as_zero(name):
    kinetics, c, _ = point(name)
    (oxygen,) = kinetics.having("O2")
    below, at = (kinetics.rates(kinetics.vector(vars(c) | {oxygen: value})) for value in (-0.3, 0.0))
    assert below == at
