"""Activated Sludge Model No. 2d (Henze et al. 1999), with the corrections of Hauduc et al. (2010).

Each group keeps its own constants, told apart by a suffix. The publication's state X_TSS is replaced by the mineral
solids X_NV, so that TSS follows from the other components.
"""

from typing import Any

from processes.maths import TINY, inhibition, monod, positive
from processes.model import Component, Model, Parameter, Process

COD, N, P, O2 = "g COD/m3", "g N/m3", "g P/m3", "g O2/m3"

# BOD5 is not part of ASM2d. These are the benchmark's factors: 0.65 for substrates, 0.25 for degradable biomass.
SUBSTRATE_BOD = 0.65


def organism(name: str, description: str, seed: float, expected: str = "aerated") -> Component:
    contents: dict[str, Any] = {"N": "i_NBM", "P": "i_PBM", "TSS": "i_TSSBM", "BOD5": lambda p: 0.25 * (1 - p.f_XI)}
    return Component(name, COD, description, COD=1, role="organism", seed=seed, expected=expected, **contents)


COMPONENTS = (
    Component("S_O2", O2, "dissolved oxygen", COD=-1, role="O2"),
    Component("S_F", COD, "fermentable substrate", COD=1, N="i_NSF", P="i_PSF", BOD5=SUBSTRATE_BOD),
    Component("S_A", COD, "acetate", COD=1, charge=-1 / 64, BOD5=SUBSTRATE_BOD, role="VFA"),
    Component("S_NH4", N, "ammonium and ammonia", N=1, charge=1 / 14, role="NH4"),
    Component("S_NO3", N, "nitrate and nitrite", COD=-64 / 14, N=1, charge=-1 / 14, role="NO3"),
    Component("S_PO4", P, "phosphate", P=1, charge=-1.5 / 31, role="PO4", scale=0.01),
    Component("S_I", COD, "soluble inert organics", COD=1, N="i_NSI", P="i_PSI"),
    Component("S_ALK", "mol/m3", "alkalinity", charge=-1, role="alkalinity", signed=True),
    Component("S_N2", N, "dinitrogen", COD=-24 / 14, N=1, role="N2"),
    Component("X_I", COD, "particulate inert organics", COD=1, N="i_NXI", P="i_PXI", TSS="i_TSSXI", seed=1200),
    Component(
        "X_S", COD, "slowly biodegradable substrate", COD=1, N="i_NXS", P="i_PXS", TSS="i_TSSXS", BOD5=SUBSTRATE_BOD
    ),
    organism("X_H", "heterotrophs", seed=1000),
    organism("X_PAO", "phosphate accumulators", seed=400),
    Component("X_PP", P, "stored polyphosphate", P=1, charge=-1 / 31, TSS=3.23, stored_in="X_PAO", seed=80),
    Component("X_PHA", COD, "stored organics", COD=1, TSS=0.6, BOD5=SUBSTRATE_BOD, stored_in="X_PAO", seed=20),
    organism("X_AUT", "nitrifiers", seed=80),
    Component("X_MeOH", "g/m3", "metal hydroxide, as Fe(OH)3", TSS=1),
    Component("X_MeP", "g/m3", "metal phosphate, as FePO4", P=31 / 150.8, TSS=1),
    Component("X_NV", "g/m3", "mineral solids", TSS=1),
)


def _rate(at_20: float, at_10: float, description: str) -> Parameter:
    return Parameter(at_20, "1/d", description, (at_20 / at_10) ** 0.1)


def _contents(element: str, unit: str, **values: float) -> dict[str, Parameter]:
    return {f"i_{element}{of}": Parameter(value, unit, f"{element} content of {of}") for of, value in values.items()}


def half_saturations(group: str, suffix: str, **values: float) -> dict[str, Parameter]:
    units = {"O2": O2, "NO3": N, "NH4": N, "P": P, "ALK": "mol/m3"}
    return {
        f"K_{of}_{suffix}": Parameter(value, units.get(of, COD), f"half saturation of {group} for {of}")
        for of, value in values.items()
    }


PARAMETERS = {
    **_contents("N", "g N/g COD", SI=0.01, SF=0.03, XI=0.02, XS=0.04, BM=0.07),
    **_contents("P", "g P/g COD", SI=0.0, SF=0.01, XI=0.01, XS=0.01, BM=0.02),
    **_contents("TSS", "g/g COD", XI=0.75, XS=0.75, BM=0.9),
    "f_SI": Parameter(0.0, "-", "inert share of hydrolysed substrate"),
    "f_XI": Parameter(0.1, "-", "inert share of decayed biomass"),
    "Y_H": Parameter(0.625, "g COD/g COD", "yield of heterotrophs"),
    "Y_PAO": Parameter(0.625, "g COD/g COD", "yield of accumulators"),
    "Y_PO4": Parameter(0.4, "g P/g COD", "phosphate released per substrate stored"),
    "Y_PHA": Parameter(0.2, "g COD/g P", "stored organics used per polyphosphate stored"),
    "Y_A": Parameter(0.24, "g COD/g N", "yield of nitrifiers"),
    "K_h": _rate(3, 2, "greatest rate of hydrolysis"),
    "eta_NO3_HYD": Parameter(0.6, "-", "anoxic share of hydrolysis"),
    "eta_fe": Parameter(0.4, "-", "anaerobic share of hydrolysis"),
    "K_X": Parameter(0.1, "g COD/g COD", "half saturation of hydrolysis"),
    **half_saturations("hydrolysis", "HYD", O2=0.2, NO3=0.5),
    "mu_H": _rate(6, 3, "greatest growth rate of heterotrophs"),
    "q_fe": _rate(3, 1.5, "greatest rate of fermentation"),
    "b_H": _rate(0.4, 0.2, "lysis rate of heterotrophs"),
    "eta_NO3_H": Parameter(0.8, "-", "anoxic share of growth of heterotrophs"),
    "K_F": Parameter(4.0, COD, "half saturation of growth for S_F"),
    "K_fe": Parameter(4.0, COD, "half saturation of fermentation for S_F"),
    **half_saturations("heterotrophs", "H", O2=0.2, NO3=0.5, A=4, NH4=0.05, P=0.01, ALK=0.1),
    "q_PHA": _rate(3, 2, "greatest rate of storing organics"),
    "q_PP": _rate(1.5, 1, "greatest rate of storing polyphosphate"),
    "mu_PAO": _rate(1, 0.67, "greatest growth rate of accumulators"),
    "b_PAO": _rate(0.2, 0.1, "lysis rate of accumulators"),
    "b_PP": _rate(0.2, 0.1, "lysis rate of polyphosphate"),
    "b_PHA": _rate(0.2, 0.1, "lysis rate of stored organics"),
    "eta_NO3_PAO": Parameter(0.6, "-", "anoxic share of the activity of accumulators"),
    **half_saturations("accumulators", "PAO", O2=0.2, NO3=0.5, A=4, NH4=0.05, P=0.01, ALK=0.1),
    "K_PS": Parameter(0.2, P, "half saturation of polyphosphate storage for phosphate"),
    "K_PP": Parameter(0.01, "g P/g COD", "half saturation for polyphosphate"),
    "K_MAX": Parameter(0.34, "g P/g COD", "greatest polyphosphate content"),
    "K_IPP": Parameter(0.02, "g P/g COD", "inhibition of polyphosphate storage"),
    "K_PHA": Parameter(0.01, "g COD/g COD", "half saturation for stored organics"),
    "mu_AUT": _rate(1, 0.35, "greatest growth rate of nitrifiers"),
    "b_AUT": _rate(0.15, 0.05, "lysis rate of nitrifiers"),
    **half_saturations("nitrifiers", "AUT", O2=0.5, NH4=1, P=0.01, ALK=0.5),
    "k_PRE": Parameter(1.0, "m3/(g d)", "rate of precipitation"),
    "k_RED": Parameter(0.6, "1/d", "rate of redissolution"),
    **half_saturations("redissolution", "RED", ALK=0.5),
}


def nitrate(demand: Any) -> dict[str, Any]:
    """The coefficients of denitrification that meet an oxygen demand."""
    return {"S_NO3": -demand / (40 / 14), "S_N2": demand / (40 / 14)}


def lysis(rate: Any, organism: str, p: Any) -> Process:
    return Process(rate, **{organism: -1}, X_I=p.f_XI, X_S=1 - p.f_XI)


def hydrolysis(c: Any, p: Any) -> dict[str, Process]:
    rate = p.K_h * monod(c.X_S, p.K_X * c.X_H) * c.X_H
    unaerated = rate * inhibition(c.S_O2, p.K_O2_HYD)
    products = {"X_S": -1, "S_F": 1 - p.f_SI, "S_I": p.f_SI}
    return {
        "aerobic hydrolysis": Process(rate * monod(c.S_O2, p.K_O2_HYD), **products),
        "anoxic hydrolysis": Process(unaerated * p.eta_NO3_HYD * monod(c.S_NO3, p.K_NO3_HYD), **products),
        "anaerobic hydrolysis": Process(unaerated * p.eta_fe * inhibition(c.S_NO3, p.K_NO3_HYD), **products),
    }


def heterotrophs(c: Any, p: Any, acids: dict[str, Any]) -> dict[str, Process]:
    S_A = sum(acids.values())
    alkalinity = monod(c.S_ALK, p.K_ALK_H)
    growth = p.mu_H * monod(c.S_NH4, p.K_NH4_H) * monod(c.S_PO4, p.K_P_H) * alkalinity * c.X_H / (c.S_F + S_A + TINY)
    on = {"S_F": growth * monod(c.S_F, p.K_F) * c.S_F} | {a: growth * monod(S_A, p.K_A_H) * S for a, S in acids.items()}
    aerobic, unaerated = monod(c.S_O2, p.K_O2_H), inhibition(c.S_O2, p.K_O2_H)
    anoxic = p.eta_NO3_H * unaerated * monod(c.S_NO3, p.K_NO3_H)
    fermentation = p.q_fe * unaerated * inhibition(c.S_NO3, p.K_NO3_H) * monod(c.S_F, p.K_fe) * alkalinity * c.X_H
    uptake, demand = -1 / p.Y_H, (1 - p.Y_H) / p.Y_H
    return {
        **{f"aerobic growth on {S}": Process(on[S] * aerobic, X_H=1, **{S: uptake}, S_O2=-demand) for S in on},
        **{f"anoxic growth on {S}": Process(on[S] * anoxic, X_H=1, **{S: uptake}, **nitrate(demand)) for S in on},
        "fermentation": Process(fermentation, S_F=-1, S_A=1),
        "lysis of heterotrophs": lysis(p.b_H * c.X_H, "X_H", p),
    }


def accumulators(c: Any, p: Any, acids: dict[str, Any]) -> dict[str, Process]:
    alkalinity = monod(c.S_ALK, p.K_ALK_PAO)
    aerobic = monod(c.S_O2, p.K_O2_PAO)
    anoxic = p.eta_NO3_PAO * inhibition(c.S_O2, p.K_O2_PAO) * monod(c.S_NO3, p.K_NO3_PAO)
    fed = alkalinity * monod(c.X_PHA, p.K_PHA * c.X_PAO) * c.X_PAO
    room = positive(p.K_MAX * c.X_PAO - c.X_PP)
    uptake = p.q_PHA * alkalinity * monod(c.X_PP, p.K_PP * c.X_PAO) * c.X_PAO / (p.K_A_PAO + sum(acids.values()) + TINY)
    storage = p.q_PP * monod(c.S_PO4, p.K_PS) * monod(room, p.K_IPP * c.X_PAO) * fed
    growth = p.mu_PAO * monod(c.S_NH4, p.K_NH4_PAO) * monod(c.S_PO4, p.K_P_PAO) * fed
    stored, grown, demand = {"X_PP": 1, "X_PHA": -p.Y_PHA}, {"X_PAO": 1, "X_PHA": -1 / p.Y_PAO}, 1 / p.Y_PAO - 1
    return {
        **{f"storage of {a}": Process(uptake * S, X_PHA=1, **{a: -1}, X_PP=-p.Y_PO4) for a, S in acids.items()},
        "aerobic storage of polyphosphate": Process(storage * aerobic, **stored, S_O2=-p.Y_PHA),
        "anoxic storage of polyphosphate": Process(storage * anoxic, **stored, **nitrate(p.Y_PHA)),
        "aerobic growth of accumulators": Process(growth * aerobic, **grown, S_O2=-demand),
        "anoxic growth of accumulators": Process(growth * anoxic, **grown, **nitrate(demand)),
        "lysis of accumulators": lysis(p.b_PAO * alkalinity * c.X_PAO, "X_PAO", p),
        "lysis of polyphosphate": Process(p.b_PP * alkalinity * c.X_PP, X_PP=-1),
        "lysis of stored organics": Process(p.b_PHA * alkalinity * c.X_PHA, X_PHA=-1, S_A=1),
    }


def nitrifiers(c: Any, p: Any) -> dict[str, Process]:
    nutrients = monod(c.S_NH4, p.K_NH4_AUT) * monod(c.S_PO4, p.K_P_AUT) * monod(c.S_ALK, p.K_ALK_AUT)
    growth = p.mu_AUT * monod(c.S_O2, p.K_O2_AUT) * nutrients * c.X_AUT
    return {
        "growth of nitrifiers": Process(growth, X_AUT=1, S_NO3=1 / p.Y_A, S_O2=-(64 / 14 - p.Y_A) / p.Y_A),
        "lysis of nitrifiers": lysis(p.b_AUT * c.X_AUT, "X_AUT", p),
    }


def precipitation(c: Any, p: Any) -> dict[str, Process]:
    MeOH, MeP = 106.8 / 31, 150.8 / 31  # the published 3.45 and 4.87, unrounded
    return {
        "precipitation": Process(p.k_PRE * c.S_PO4 * c.X_MeOH, X_MeOH=-MeOH, X_MeP=MeP, S_PO4=-1),
        "redissolution": Process(p.k_RED * monod(c.S_ALK, p.K_ALK_RED) * c.X_MeP, X_MeOH=MeOH, X_MeP=-MeP, S_PO4=1),
    }


def processes(c: Any, p: Any, acids: tuple[str, ...] = ("S_A",)) -> dict[str, Process]:
    """All 21 processes. With more acids than S_A, each takes its share of the rate that their sum would have."""
    pool = {acid: getattr(c, acid) for acid in acids}
    return (
        hydrolysis(c, p) | heterotrophs(c, p, pool) | accumulators(c, p, pool) | nitrifiers(c, p) | precipitation(c, p)
    )


MODEL = Model(
    "asm2d",
    "Biological nitrogen and phosphorus removal, with precipitation (ASM2d)",
    COMPONENTS,
    PARAMETERS,
    processes,
    sets={"henze_1999": {}},
    closing={"N": "S_NH4", "P": "S_PO4", "charge": "S_ALK"},
)
