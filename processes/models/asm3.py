"""Activated Sludge Model No. 3 (Gujer et al. 1999).

The publication's state X_SS is replaced by the mineral solids X_NV, so that TSS follows from the other components.
"""

from typing import Any

from processes.maths import inhibition, monod
from processes.model import Component, Model, Parameter, Process

COD, N, O2, ALK = "g COD/m3", "g N/m3", "g O2/m3", "mol/m3"

# BOD5 is not part of ASM3. The factors are those that asm2d uses here.
SUBSTRATE_BOD = 0.65


def _organism(name: str, description: str, seed: float) -> Component:
    contents: dict[str, Any] = {"N": "i_NBM", "TSS": "i_SSBM", "BOD5": lambda p: 0.25 * (1 - p.f_XI)}
    return Component(name, COD, description, COD=1, role="organism", seed=seed, expected="aerated", **contents)


COMPONENTS = (
    Component("S_O2", O2, "dissolved oxygen", COD=-1, role="O2"),
    Component("S_I", COD, "soluble inert organics", COD=1, N="i_NSI"),
    Component("S_S", COD, "readily biodegradable substrate", COD=1, N="i_NSS", BOD5=SUBSTRATE_BOD),
    Component("S_NH4", N, "ammonium and ammonia", N=1, charge=1 / 14, role="NH4"),
    Component("S_N2", N, "dinitrogen", COD=-24 / 14, N=1, role="N2"),
    Component("S_NOX", N, "nitrate and nitrite", COD=-64 / 14, N=1, charge=-1 / 14, role="NO3"),
    Component("S_ALK", ALK, "alkalinity", charge=-1, role="alkalinity"),
    Component("X_I", COD, "particulate inert organics", COD=1, N="i_NXI", TSS="i_SSXI", seed=1400),
    Component("X_S", COD, "slowly biodegradable substrate", COD=1, N="i_NXS", TSS="i_SSXS", BOD5=SUBSTRATE_BOD),
    _organism("X_H", "heterotrophs", seed=1500),
    Component("X_STO", COD, "stored organics", COD=1, TSS=0.6, BOD5=SUBSTRATE_BOD, stored_in="X_H", seed=200),
    _organism("X_A", "nitrifiers", seed=120),
    Component("X_NV", "g/m3", "mineral solids", TSS=1),
)


def _rate(at_20: float, at_10: float, description: str) -> Parameter:
    return Parameter(at_20, "1/d", description, (at_20 / at_10) ** 0.1)


PARAMETERS = {
    **{
        f"i_N{of}": Parameter(value, "g N/g COD", f"N content of {of}")
        for of, value in {"SI": 0.01, "SS": 0.03, "XI": 0.02, "XS": 0.04, "BM": 0.07}.items()
    },
    **{
        f"i_SS{of}": Parameter(value, "g/g COD", f"TSS content of {of}")
        for of, value in {"XI": 0.75, "XS": 0.75, "BM": 0.9}.items()
    },
    "f_SI": Parameter(0.0, "-", "inert share of hydrolysed substrate"),
    "f_XI": Parameter(0.2, "-", "inert share of respired biomass"),
    "Y_STO_O2": Parameter(0.85, "g COD/g COD", "aerobic yield of storage"),
    "Y_STO_NOX": Parameter(0.8, "g COD/g COD", "anoxic yield of storage"),
    "Y_H_O2": Parameter(0.63, "g COD/g COD", "aerobic yield of heterotrophs"),
    "Y_H_NOX": Parameter(0.54, "g COD/g COD", "anoxic yield of heterotrophs"),
    "Y_A": Parameter(0.24, "g COD/g N", "yield of nitrifiers"),
    "k_H": _rate(3, 2, "greatest rate of hydrolysis"),
    "K_X": Parameter(1.0, "g COD/g COD", "half saturation of hydrolysis"),
    "k_STO": _rate(5, 2.5, "greatest rate of storage"),
    "mu_H": _rate(2, 1, "greatest growth rate of heterotrophs"),
    "b_H_O2": _rate(0.2, 0.1, "aerobic endogenous respiration of heterotrophs"),
    "b_H_NOX": _rate(0.1, 0.05, "anoxic endogenous respiration of heterotrophs"),
    "b_STO_O2": _rate(0.2, 0.1, "aerobic respiration of stored organics"),
    "b_STO_NOX": _rate(0.1, 0.05, "anoxic respiration of stored organics"),
    "eta_NOX": Parameter(0.6, "-", "anoxic share of storage and growth"),
    "K_O2": Parameter(0.2, O2, "half saturation of heterotrophs for oxygen"),
    "K_NOX": Parameter(0.5, N, "half saturation of heterotrophs for nitrate"),
    "K_S": Parameter(2.0, COD, "half saturation of storage for substrate"),
    "K_STO": Parameter(1.0, "g COD/g COD", "half saturation of growth for stored organics"),
    "K_NH4": Parameter(0.01, N, "half saturation of heterotrophs for ammonium"),
    "K_ALK": Parameter(0.1, ALK, "half saturation of heterotrophs for alkalinity"),
    "mu_A": _rate(1, 0.35, "greatest growth rate of nitrifiers"),
    "b_A_O2": _rate(0.15, 0.05, "aerobic endogenous respiration of nitrifiers"),
    "b_A_NOX": _rate(0.05, 0.02, "anoxic endogenous respiration of nitrifiers"),
    "K_A_O2": Parameter(0.5, O2, "half saturation of nitrifiers for oxygen"),
    "K_A_NOX": Parameter(0.5, N, "half saturation of nitrifiers for nitrate"),
    "K_A_NH4": Parameter(1.0, N, "half saturation of nitrifiers for ammonium"),
    "K_A_ALK": Parameter(0.5, ALK, "half saturation of nitrifiers for alkalinity"),
}


def nitrate(demand: Any) -> dict[str, Any]:
    """The coefficients of denitrification that meet an oxygen demand."""
    return {"S_NOX": -demand / (40 / 14), "S_N2": demand / (40 / 14)}


def heterotrophs(c: Any, p: Any) -> dict[str, Process]:
    aerobic, anoxic = monod(c.S_O2, p.K_O2), inhibition(c.S_O2, p.K_O2) * monod(c.S_NOX, p.K_NOX)
    hydrolysis = p.k_H * monod(c.X_S, p.K_X * c.X_H) * c.X_H
    storage = p.k_STO * monod(c.S_S, p.K_S) * c.X_H
    growth = p.mu_H * monod(c.S_NH4, p.K_NH4) * monod(c.S_ALK, p.K_ALK) * monod(c.X_STO, p.K_STO * c.X_H) * c.X_H
    respired = {"X_H": -1, "X_I": p.f_XI}
    return {
        "hydrolysis": Process(hydrolysis, X_S=-1, S_S=1 - p.f_SI, S_I=p.f_SI),
        "aerobic storage": Process(storage * aerobic, S_S=-1, X_STO=p.Y_STO_O2, S_O2=p.Y_STO_O2 - 1),
        "anoxic storage": Process(storage * p.eta_NOX * anoxic, S_S=-1, X_STO=p.Y_STO_NOX, **nitrate(1 - p.Y_STO_NOX)),
        "aerobic growth of heterotrophs": Process(growth * aerobic, X_H=1, X_STO=-1 / p.Y_H_O2, S_O2=1 - 1 / p.Y_H_O2),
        "anoxic growth of heterotrophs": Process(
            growth * p.eta_NOX * anoxic, X_H=1, X_STO=-1 / p.Y_H_NOX, **nitrate(1 / p.Y_H_NOX - 1)
        ),
        "aerobic respiration of heterotrophs": Process(p.b_H_O2 * aerobic * c.X_H, **respired, S_O2=p.f_XI - 1),
        "anoxic respiration of heterotrophs": Process(p.b_H_NOX * anoxic * c.X_H, **respired, **nitrate(1 - p.f_XI)),
        "aerobic respiration of stored organics": Process(p.b_STO_O2 * aerobic * c.X_STO, X_STO=-1, S_O2=-1),
        "anoxic respiration of stored organics": Process(p.b_STO_NOX * anoxic * c.X_STO, X_STO=-1, **nitrate(1)),
    }


def nitrifiers(c: Any, p: Any) -> dict[str, Process]:
    aerobic, anoxic = monod(c.S_O2, p.K_A_O2), inhibition(c.S_O2, p.K_A_O2) * monod(c.S_NOX, p.K_A_NOX)
    growth = p.mu_A * aerobic * monod(c.S_NH4, p.K_A_NH4) * monod(c.S_ALK, p.K_A_ALK) * c.X_A
    respired = {"X_A": -1, "X_I": p.f_XI}
    return {
        "growth of nitrifiers": Process(growth, X_A=1, S_NOX=1 / p.Y_A, S_O2=-(64 / 14 - p.Y_A) / p.Y_A),
        "aerobic respiration of nitrifiers": Process(p.b_A_O2 * aerobic * c.X_A, **respired, S_O2=p.f_XI - 1),
        "anoxic respiration of nitrifiers": Process(p.b_A_NOX * anoxic * c.X_A, **respired, **nitrate(1 - p.f_XI)),
    }


MODEL = Model(
    "asm3",
    "Carbon and nitrogen removal with storage and endogenous respiration (ASM3)",
    COMPONENTS,
    PARAMETERS,
    lambda c, p: heterotrophs(c, p) | nitrifiers(c, p),
    sets={"gujer_1999": {}},
    closing={"N": "S_NH4", "charge": "S_ALK"},
)
