"""Nitrite: nitrification and denitrification in two steps each, and anammox. X_AUT are then the ammonia oxidisers.

None of the papers was seen: their constants are as open implementations quote them.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from processes.maths import Real, exp, inhibition, monod
from processes.model import Component, Model, Names, Parameter, Process
from processes.models.asm2d import N
from processes.models.bepr.matter import organism
from processes.models.bepr.rules import acceptor, lysis

YIELD = "g COD/g N"
PLENTY = 1e9  # g/m3, at which a switch is fully on
COD_OF = {"S_NO3": -64 / 14, "S_NO2": -48 / 14, "S_NO": -40 / 14, "S_N2O": -32 / 14, "S_N2": -24 / 14}

# The thetas of growth give net growth the slopes of Kaelin et al. (2009) at 20 °C: 1.127 and 1.081.
PARAMETERS = {
    "mu_AUT": Parameter(0.9, "1/d", "greatest growth rate of ammonia oxidisers (Jones et al. 2005)", 1.108),
    "b_AUT": Parameter(0.17, "1/d", "their aerobic lysis", 1.029),
    "Y_A": Parameter(0.18, YIELD, "their yield (Hiatt and Grady 2008)"),
    "K_NH4_AUT": Parameter(0.6, N, "their half saturation for ammonium"),
    "K_O2_AUT": Parameter(0.65, "g O2/m3", "their half saturation for oxygen, in flocs (Daebel et al. 2007)"),
    "K_I_FNA_AUT": Parameter(0.2, N, "free nitrous acid that halves their growth"),
    "mu_NOB": Parameter(0.78, "1/d", "greatest growth rate of nitrite oxidisers", 1.076),
    "b_NOB": Parameter(0.089, "1/d", "their aerobic lysis (Friedrich et al. 2017)", 1.036),
    "Y_NOB": Parameter(0.06, YIELD, "their yield (Hiatt and Grady 2008)"),
    "K_NO2_NOB": Parameter(0.1, N, "their half saturation for nitrite"),
    "K_O2_NOB": Parameter(0.23, "g O2/m3", "their half saturation for oxygen, in flocs (Daebel et al. 2007)"),
    "K_I_FA_NOB": Parameter(0.2, N, "free ammonia that halves their growth (Hiatt and Grady 2008)"),
    "K_I_FNA_NOB": Parameter(0.04, N, "free nitrous acid that halves it (Hiatt and Grady 2008)"),
    "K_NH4_trace": Parameter(0.005, N, "half saturation for ammonium as a mere nutrient (assumed)"),
    "mu_AMX": Parameter(0.028, "1/d", "greatest growth rate of anammox: 0.072 at 30 °C (Hao et al. 2002)", 1.0994),
    "b_AMX": Parameter(0.00116, "1/d", "their lysis: 0.003 at 30 °C", 1.0994),
    "Y_AMX": Parameter(0.159, YIELD, "their yield on ammonium"),
    "f_NO3_AMX": Parameter(0.26, "-", "nitrate that they make per ammonium (Strous et al. 1998)"),
    "K_NH4_AMX": Parameter(0.07, N, "their half saturation for ammonium"),
    "K_NO2_AMX": Parameter(0.05, N, "their half saturation for nitrite"),
    "K_I_O2_AMX": Parameter(0.01, "g O2/m3", "oxygen that halves their growth"),
    "f_NO3_step": Parameter(0.35, "-", "rate from nitrate to nitrite, over that of denitrification in one step"),
    "f_NO2_step": Parameter(0.6, "-", "the same from nitrite on"),
    "K_NO2_H": Parameter(0.05, N, "half saturation of denitrification for nitrite (chosen: 0.05 to 0.2 are used)"),
}


def nitrogen(name: str, description: str, role: str, scale: float) -> Component:
    """It has no `charge`: as for nitrate, the balance that gives the pH counts that."""
    return Component(name, N, description, COD=COD_OF[name], N=1, role=role, scale=scale)


def having(c: Any, **changes: Real) -> Names:
    return Names(**vars(c) | changes)


def with_all_as_nitrate(c: Any) -> Names:
    """For the switches of other processes, and the balance of charge."""
    return having(c, S_NO3=c.S_NO3 + c.S_NO2)


def denitrifying(rows: Mapping[str, Process], of: str) -> dict[str, Process]:
    """The processes that take something to N2 by themselves."""
    return {name: row for name, row in rows.items() if row.stoichiometry.keys() >= {of, "S_N2"} and name != "anammox"}


def step(whole: Process, of: str, rate: Real, acceptor: str, product: str) -> Process:
    """A process that takes `of` to N2, with its electrons going to one step of that way."""
    nu = dict(whole.stoichiometry)
    demand = nu.pop("S_N2") * (COD_OF["S_N2"] - COD_OF[of])
    del nu[of]
    moved = demand / (COD_OF[product] - COD_OF[acceptor])
    return Process(whole.rate * rate, **nu, **{acceptor: -moved, product: moved})


def free_forms(c: Any) -> dict[str, Real]:
    """Free ammonia and free nitrous acid, as N (Anthonisen et al. 1976)."""
    K, base = c.T + 273.15, 1000 / c.H
    return {"FA": c.S_NH4 * base / (exp(6344 / K) + base), "FNA": c.S_NO2 / (1 + exp(-2300 / K) * base)}


def ammonia_oxidation(c: Any, p: Any) -> Real:
    """The share of its greatest rate."""
    substrates = monod(c.S_NH4, p.K_NH4_AUT) * monod(c.S_O2, p.K_O2_AUT) * monod(c.S_ALK, p.K_ALK_AUT)
    return substrates * monod(c.S_PO4, p.K_P_AUT) * inhibition(c.FNA, p.K_I_FNA_AUT)


def autotrophs(c: Any, p: Any) -> dict[str, Process]:
    ox, ax, an = acceptor(with_all_as_nitrate(c), p.K_O2_NOB, p.K_NO3_H)
    nutrients = monod(c.S_PO4, p.K_P_AUT) * monod(c.S_IC, 0.01)
    unharmed = inhibition(c.FA, p.K_I_FA_NOB) * inhibition(c.FNA, p.K_I_FNA_NOB)
    aob = p.mu_AUT * ammonia_oxidation(c, p) * c.X_AUT
    nob = p.mu_NOB * monod(c.S_NO2, p.K_NO2_NOB) * ox * unharmed * monod(c.S_NH4, p.K_NH4_trace) * nutrients * c.X_NOB
    amx = p.mu_AMX * monod(c.S_NH4, p.K_NH4_AMX) * monod(c.S_NO2, p.K_NO2_AMX) * inhibition(c.S_O2, p.K_I_O2_AMX)
    nitrate = p.f_NO3_AMX * (1 / p.Y_AMX + p.i_NBM)
    nitrite = 1 / p.Y_AMX + (40 * nitrate - 14) / 24  # this closes the COD
    return {
        "growth of nitrifiers": Process(aob, X_AUT=1, S_NO2=1 / p.Y_A, S_O2=-(48 / 14 - p.Y_A) / p.Y_A),
        "growth of nitrite oxidisers": Process(
            nob, X_NOB=1, S_NO2=-1 / p.Y_NOB, S_NO3=1 / p.Y_NOB, S_O2=-(16 / 14 - p.Y_NOB) / p.Y_NOB
        ),
        "lysis of nitrite oxidisers": lysis(
            p.b_NOB * (ox + p.eta_ax_b_AUT * ax + p.eta_an_b * an) * c.X_NOB, "X_NOB", p
        ),
        "anammox": Process(
            amx * nutrients * c.X_AMX, X_AMX=1, S_NO2=-nitrite, S_NO3=nitrate, S_N2=1 / p.Y_AMX + nitrite - nitrate
        ),
        "lysis of anammox": lysis(p.b_AMX * c.X_AMX, "X_AMX", p),
    }


def with_nitrite(model: Model, name: str) -> Model:
    def processes(c: Any, p: Any) -> dict[str, Process]:
        whole = denitrifying(model.processes(having(c, S_NO3=PLENTY), p), "S_NO3")
        rows = {key: row for key, row in model.processes(with_all_as_nitrate(c), p).items() if key not in whole}
        first, second = p.f_NO3_step * monod(c.S_NO3, p.K_NO3_H), p.f_NO2_step * monod(c.S_NO2, p.K_NO2_H)
        for key, row in whole.items():
            rows[key] = step(row, "S_NO3", first, "S_NO3", "S_NO2")
            rows[f"{key}, with nitrite"] = step(row, "S_NO3", second, "S_NO2", "S_N2")
        return rows | autotrophs(c, p)

    def derived(c: Any, p: Any) -> dict[str, Real]:
        found = model.derived(with_all_as_nitrate(c), p)
        return found | free_forms(having(c, **found)) | {"NO2": c.S_NO2}

    def ions(c: Any, pH: Real, alkalinity: Real) -> dict[str, Real]:
        assert model.ions
        return model.ions(with_all_as_nitrate(c), pH, alkalinity)

    def completed(feed: Mapping[str, Real], p: Any) -> dict[str, Real]:
        """A feed's nitrifiers are both groups, by their yields, with a trace of anammox."""
        assert model.completed
        water = model.completed(feed, p)
        shares = {"X_NOB": p.Y_NOB / (p.Y_A + p.Y_NOB), "X_AMX": 0.01}
        taken = {group: share * water["X_AUT"] for group, share in shares.items() if group not in feed}
        return water | taken | {"X_AUT": water["X_AUT"] - sum(taken.values())}

    old = {component.name: component for component in model.components}
    return model.extend(
        name,
        components=[
            replace(old["S_NO3"], description="nitrate"),
            replace(old["X_AUT"], description="ammonia oxidisers"),
            nitrogen("S_NO2", "nitrite", "NO2", scale=0.01),
            organism("X_NOB", "nitrite oxidisers", seed=30, expected="always"),
            organism("X_AMX", "anammox bacteria", seed=10, expected="never"),
        ],
        parameters=PARAMETERS,
        processes=processes,
        derived=derived,
        ions=ions,
        completed=completed,
        measures={**model.measures, "NO2": N, "FA": N, "FNA": N},
        conditions=(*model.conditions, Component("FA", N, "free ammonia"), Component("FNA", N, "free nitrous acid")),
    )
