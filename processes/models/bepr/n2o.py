"""Nitrous oxide: the two pathways of ammonia oxidisers (Pocquet et al. 2016), denitrification in four steps (Hiatt and
Grady 2008), and stripping (Lei et al. 2025). None of the papers was seen: this follows open implementations of them.
"""

from typing import Any

from processes.maths import TINY, Real, exp, inhibition, monod, sqrt
from processes.model import Component, Model, Parameter, Process
from processes.models.asm2d import N
from processes.models.bepr.nitrite import PLENTY, YIELD, ammonia_oxidation, denitrifying, having, nitrogen, step

THETA = 1.0986
RATE, OXYGEN = "g N/(g COD d)", "g O2/m3"

COMPONENTS = (
    Component("S_NH2OH", N, "hydroxylamine", COD=-16 / 14, N=1, role="intermediate", scale=0.01),
    nitrogen("S_NO", "nitric oxide", "intermediate", scale=1e-4),
    nitrogen("S_N2O", "nitrous oxide", "N2O", scale=1e-3),
)
GAS = Component("N2O", "g N", "nitrous oxide", COD=-32 / 14, N=1, role="N2O")

PARAMETERS = {
    "mu_AUT": Parameter(0.78, "1/d", "greatest growth rate of ammonia oxidisers, on hydroxylamine", THETA),
    "b_AUT": Parameter(0.096, "1/d", "their aerobic lysis (Massara et al. 2018)", 1.029),
    "Y_A": Parameter(0.15, YIELD, "their yield"),
    "K_NH4_AUT": Parameter(0.2, N, "their half saturation for ammonium"),
    "K_O2_AUT": Parameter(1.0, OXYGEN, "their half saturation for oxygen, in oxidising ammonium"),
    "K_O2_HAO": Parameter(0.6, OXYGEN, "the same in oxidising hydroxylamine and NO"),
    "K_NH2OH": Parameter(0.9, N, "their half saturation for hydroxylamine"),
    "K_NO_HAO": Parameter(3e-4, N, "their half saturation for NO, in oxidising it"),
    "q_NN": Parameter(0.0078, RATE, "their N2O from NO (its theta is assumed)", THETA),
    "K_NO_NN": Parameter(0.008, N, "its half saturation for NO"),
    "q_ND": Parameter(1.3, RATE, "their N2O from nitrite: the constant to fit (its theta is assumed)", THETA),
    "K_FNA_ND": Parameter(0.004, N, "its half saturation for free nitrous acid"),
    "K_O2_ND": Parameter(0.5, OXYGEN, "its half saturation for oxygen"),
    "K_I_O2_ND": Parameter(0.8, OXYGEN, "its inhibition by oxygen"),
    # Hiatt and Grady's shares of aerobic growth, over ASM2d's 0.8.
    "f_NO2_step": Parameter(0.16 / 0.8, "-", "rate from nitrite to NO, over that of denitrification in one step"),
    "f_NO_step": Parameter(0.35 / 0.8, "-", "the same from NO to N2O"),
    "f_N2O_step": Parameter(0.35 / 0.8, "-", "the same from N2O to N2"),
    "K_NO2_H": Parameter(0.2, N, "half saturation of denitrification for nitrite"),
    "K_NO_H": Parameter(0.05, N, "half saturation of denitrification for NO"),
    "K_N2O_H": Parameter(0.05, N, "half saturation of denitrification for N2O"),
    "K_I_NO2_step": Parameter(0.5, N, "NO that halves the reduction of nitrite"),
    "K_I_NO_step": Parameter(0.3, N, "inhibition by NO of its own reduction"),
    "K_I_N2O_step": Parameter(0.075, N, "NO that halves the reduction of N2O"),
    "f_KLa_N2O": Parameter(0.91, "-", "KLa of N2O over that of oxygen (remembered)"),
    "k_surface": Parameter(2.0, "1/d", "escape of N2O through the surface"),
}
UNFITTED = (
    "N2O ranks options, and is no prediction, until model.q_ND is fitted to measurements at the plant. It is nearly in "
    "proportion to the nitrite, and up to ten times as much for each unit less of pH."
)


def henry(T: Real) -> Real:
    """N2O in a gas, over that in the water beside it."""
    K = T + 273.15
    return 1 / (0.08314 * K * 0.0247 * exp(2675 * (1 / K - 1 / 298.15)))


def ammonia_oxidisers(c: Any, p: Any) -> dict[str, Process]:
    q, hydroxylamine, oxygen = p.mu_AUT / p.Y_A, monod(c.S_NH2OH, p.K_NH2OH), monod(c.S_O2, p.K_O2_HAO)
    growth = p.mu_AUT * oxygen * hydroxylamine * monod(c.S_NH4, p.K_NH4_trace) * monod(c.S_PO4, p.K_P_AUT)
    K, K_I = p.K_O2_ND, p.K_I_O2_ND
    peaked = c.S_O2 / (K + (1 - 2 * sqrt(K / K_I)) * c.S_O2 + c.S_O2**2 / K_I)
    from_NO = p.q_NN * hydroxylamine * monod(c.S_NO, p.K_NO_NN)
    from_nitrite = p.q_ND * hydroxylamine * monod(c.FNA, p.K_FNA_ND) * peaked
    rows = {
        "oxidation of ammonium": Process(q * ammonia_oxidation(c, p), S_NH2OH=1, S_O2=-16 / 14),
        "growth of nitrifiers": Process(
            growth, X_AUT=1, S_NH2OH=-1 / p.Y_A, S_NO=1 / p.Y_A, S_O2=-(24 / 14 - p.Y_A) / p.Y_A
        ),
        "oxidation of NO": Process(q * oxygen * monod(c.S_NO, p.K_NO_HAO), S_NO=-1, S_NO2=1, S_O2=-8 / 14),
        "N2O from NO": Process(from_NO, S_NH2OH=-1, S_NO=-4, S_N2O=4, S_NO2=1),
        "N2O from nitrite": Process(from_nitrite, S_NH2OH=-1, S_NO2=-1, S_N2O=2),
    }
    return {name: row.times(c.X_AUT) for name, row in rows.items()}


def with_n2o(model: Model, name: str) -> Model:
    def processes(c: Any, p: Any) -> dict[str, Process]:
        nitrite = p.f_NO2_step * monod(c.S_NO2, p.K_NO2_H) * inhibition(c.S_NO, p.K_I_NO2_step)
        NO = p.f_NO_step * c.S_NO / (p.K_NO_H + c.S_NO + c.S_NO**2 / p.K_I_NO_step + TINY)
        N2O = p.f_N2O_step * monod(c.S_N2O, p.K_N2O_H) * inhibition(c.S_NO, p.K_I_N2O_step)
        food = c.S_F + c.S_A + c.S_PRO
        hungry = (p.K_F + food) / (2 * p.K_F + food)  # the last step needs twice the substrate
        rows = {"escape of N2O": Process(p.k_surface * c.S_N2O, S_N2O=-1, N2O=1)}
        whole = model.processes(having(c, S_NO2=PLENTY), having(p, f_NO2_step=1.0))
        for key, row in denitrifying(whole, "S_NO2").items():
            stem = key.removesuffix("nitrite")
            rows[key] = step(row, "S_NO2", nitrite, "S_NO2", "S_NO")
            rows[f"{stem}NO"] = step(row, "S_NO2", NO, "S_NO", "S_N2O")
            rows[f"{stem}N2O"] = step(
                row, "S_NO2", N2O * (hungry if "X_H" in row.stoichiometry else 1), "S_N2O", "S_N2"
            )
        return ammonia_oxidisers(c, p) | rows

    def stripping(c: Any, p: Any) -> dict[str, Real]:
        return model.stripping(c, p) | {"S_N2O": p.f_KLa_N2O * c.S_N2O, "S_NO": c.S_NO}

    return model.extend(
        name,
        components=COMPONENTS,
        parameters=PARAMETERS,
        processes=processes,
        gases=(*model.gases, GAS),
        stripping=stripping,
        saturating={**model.saturating, "S_N2O": lambda T, p: p.f_KLa_N2O / henry(T)},
        unfitted={**model.unfitted, "q_ND": UNFITTED},
    )
