"""Activated Sludge Model No. 1 (Henze et al. 2000), as the IWA benchmarks use it (Alex et al. 2008)."""

from typing import Any

from processes.maths import TINY, inhibition, monod
from processes.model import Component, Model, Parameter, Process

COD, N = "g COD/m3", "g N/m3"


def _biomass_bod(p: Any) -> Any:
    return 0.25 * (1 - p.f_P)


# The benchmark rounds 64/14 to 4.57 and 40/14 to 2.86. Nitrate and dinitrogen carry the same rounding, so COD closes.
# No rate is limited by ammonium or alkalinity, so the model lets both fall below zero.
COMPONENTS = (
    Component("S_I", COD, "soluble inert organics", COD=1),
    Component("S_S", COD, "readily biodegradable substrate", COD=1, BOD5=0.25),
    Component("X_I", COD, "particulate inert organics", COD=1, N="i_XP", TSS="i_TSS", seed=1000),
    Component("X_S", COD, "slowly biodegradable substrate", COD=1, TSS="i_TSS", BOD5=0.25),
    Component("X_BH", COD, "heterotrophs", COD=1, N="i_XB", TSS="i_TSS", BOD5=_biomass_bod, role="organism", seed=2000),
    Component("X_BA", COD, "autotrophs", COD=1, N="i_XB", TSS="i_TSS", BOD5=_biomass_bod, role="organism", seed=150),
    Component("X_P", COD, "inert products of decay", COD=1, N="i_XP", TSS="i_TSS", seed=300),
    Component("S_O", "g O2/m3", "dissolved oxygen", COD=-1, role="O2"),
    Component("S_NO", N, "nitrate and nitrite", COD=-4.57, N=1, charge=-1 / 14, role="NO3"),
    Component("S_NH", N, "ammonium and ammonia", N=1, charge=1 / 14, role="NH4", signed=True),
    Component("S_ND", N, "soluble biodegradable organic nitrogen", N=1),
    Component("X_ND", N, "particulate biodegradable organic nitrogen", N=1),
    Component("S_ALK", "mol/m3", "alkalinity", charge=-1, role="alkalinity", signed=True),
    Component("X_NV", "g/m3", "mineral solids", TSS=1),
)

# Values at 15 °C from BSM1; thetas from the values that BSM2 gives at 10 °C.
PARAMETERS = {
    "Y_A": Parameter(0.24, "g COD/g N", "yield of autotrophs"),
    "Y_H": Parameter(0.67, "g COD/g COD", "yield of heterotrophs"),
    "f_P": Parameter(0.08, "-", "inert share of decayed biomass"),
    "i_XB": Parameter(0.08, "g N/g COD", "nitrogen in biomass"),
    "i_XP": Parameter(0.06, "g N/g COD", "nitrogen in inert solids"),
    "i_TSS": Parameter(0.75, "g/g COD", "mass of organic solids"),
    "mu_H": Parameter(4.0, "1/d", "greatest growth rate of heterotrophs", (4 / 3) ** 0.2),
    "K_S": Parameter(10.0, COD, "half saturation for substrate"),
    "K_OH": Parameter(0.2, "g O2/m3", "half saturation of heterotrophs for oxygen"),
    "K_NO": Parameter(0.5, N, "half saturation for nitrate"),
    "b_H": Parameter(0.3, "1/d", "decay rate of heterotrophs", (0.3 / 0.2) ** 0.2),
    "eta_g": Parameter(0.8, "-", "anoxic share of growth"),
    "eta_h": Parameter(0.8, "-", "anoxic share of hydrolysis"),
    "k_h": Parameter(3.0, "1/d", "greatest rate of hydrolysis", (3 / 2.5) ** 0.2),
    "K_X": Parameter(0.1, "g COD/g COD", "half saturation of hydrolysis"),
    "mu_A": Parameter(0.5, "1/d", "greatest growth rate of autotrophs", (0.5 / 0.3) ** 0.2),
    "K_NH": Parameter(1.0, N, "half saturation of autotrophs for ammonium"),
    "b_A": Parameter(0.05, "1/d", "decay rate of autotrophs", (0.05 / 0.03) ** 0.2),
    "K_OA": Parameter(0.4, "g O2/m3", "half saturation of autotrophs for oxygen"),
    "k_a": Parameter(0.05, "m3/(g COD d)", "rate of ammonification", (0.05 / 0.04) ** 0.2),
}


def processes(c: Any, p: Any) -> dict[str, Process]:
    aerobic = monod(c.S_O, p.K_OH)
    anoxic = inhibition(c.S_O, p.K_OH) * monod(c.S_NO, p.K_NO)
    growth = p.mu_H * monod(c.S_S, p.K_S) * c.X_BH
    nitrification = p.mu_A * monod(c.S_NH, p.K_NH) * monod(c.S_O, p.K_OA) * c.X_BA
    hydrolysis = p.k_h * (aerobic + p.eta_h * anoxic) * c.X_BH / (p.K_X * c.X_BH + c.X_S + TINY)

    grown = {"S_S": -1 / p.Y_H, "X_BH": 1}
    denitrified = (1 - p.Y_H) / (2.86 * p.Y_H)
    decayed = {"X_S": 1 - p.f_P, "X_P": p.f_P, "X_ND": p.i_XB - p.f_P * p.i_XP}
    return {
        "aerobic growth of heterotrophs": Process(growth * aerobic, **grown, S_O=-(1 - p.Y_H) / p.Y_H),
        "anoxic growth of heterotrophs": Process(growth * p.eta_g * anoxic, **grown, S_NO=-denitrified, N2=denitrified),
        "growth of autotrophs": Process(nitrification, X_BA=1, S_O=-(4.57 - p.Y_A) / p.Y_A, S_NO=1 / p.Y_A),
        "decay of heterotrophs": Process(p.b_H * c.X_BH, X_BH=-1, **decayed),
        "decay of autotrophs": Process(p.b_A * c.X_BA, X_BA=-1, **decayed),
        "ammonification": Process(p.k_a * c.S_ND * c.X_BH, S_ND=-1, S_NH=1),
        "hydrolysis of organics": Process(hydrolysis * c.X_S, X_S=-1, S_S=1),
        "hydrolysis of organic nitrogen": Process(hydrolysis * c.X_ND, X_ND=-1, S_ND=1),
    }


MODEL = Model(
    "asm1",
    "Carbon removal, nitrification and denitrification (ASM1), with the benchmark's parameters",
    COMPONENTS,
    PARAMETERS,
    processes,
    temperature=15.0,
    sets={"benchmark": {}},
    closing={"N": "S_NH", "charge": "S_ALK"},
    gases=(Component("N2", "g N", "dinitrogen", COD=2.86 - 4.57, N=1),),
    raw_bod=0.65 / 0.25,
)
