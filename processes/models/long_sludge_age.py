"""Models for sludge ages beyond 30 days, after Lubello et al. (2009): inert solids hydrolyse slowly.

The paper's structure and its two values of k_i are used. What it does not supply is marked as assumed.
"""

import math
from dataclasses import replace
from typing import Any

from processes.maths import inhibition, monod
from processes.model import Model, Parameter, Process
from processes.models import asm1, asm2d, asm2d_ferm

SETS = {"tannery": {"k_i": 0.012}, "textile": {"k_i": 0.014}}

SLOW_HYDROLYSIS = {
    "k_i": Parameter(0.012, "1/d", "rate of hydrolysis of inert solids"),
    "f_i_i": Parameter(0.0, "-", "share of hydrolysed X_I that becomes S_I (assumed)"),
}

# In ASM1, a share Y_H (1 - f_P) of what decays grows again. The net loss gives the same sludge under full aeration.
_ASM1 = asm1.PARAMETERS
_NET = 1 - _ASM1["Y_H"].value * (1 - _ASM1["f_P"].value)

ENDOGENOUS = {
    "f_P": Parameter(_ASM1["f_P"].value / _NET, "-", "inert share of respired biomass"),
    "b_H": replace(_ASM1["b_H"], value=_ASM1["b_H"].value * _NET, description="endogenous respiration of heterotrophs"),
    "b_A": replace(_ASM1["b_A"], description="endogenous respiration of autotrophs"),
    "eta_b_H": Parameter(1 / 2, "-", "anoxic share of the respiration of heterotrophs (ASM3 at 20 °C)"),
    "eta_b_A": Parameter(1 / 3, "-", "anoxic share of the respiration of autotrophs (ASM3 at 20 °C)"),
}


def endogenous_respiration(c: Any, p: Any) -> dict[str, Process]:
    def of(group: str, X: str, b: Any, eta: Any, K_O: Any) -> dict[str, Process]:
        rate, respired, denitrified = b * getattr(c, X), {X: -1, "X_P": p.f_P}, (1 - p.f_P) / 2.86
        anoxic = eta * inhibition(c.S_O, K_O) * monod(c.S_NO, p.K_NO)
        return {
            f"aerobic respiration of {group}": Process(rate * monod(c.S_O, K_O), **respired, S_O=p.f_P - 1),
            f"anoxic respiration of {group}": Process(rate * anoxic, **respired, S_NO=-denitrified, N2=denitrified),
        }

    return of("heterotrophs", "X_BH", p.b_H, p.eta_b_H, p.K_OH) | of("autotrophs", "X_BA", p.b_A, p.eta_b_A, p.K_OA)


ASM1_ENDOGENOUS = asm1.MODEL.extend(
    "asm1_endogenous",
    "ASM1 with endogenous respiration in place of death and regeneration (ASM1' of Lubello et al.)",
    parameters=ENDOGENOUS,
    processes=endogenous_respiration,
    without=("decay of heterotrophs", "decay of autotrophs"),
)

ASM_S = ASM1_ENDOGENOUS.extend(
    "asm_s",
    "asm1_endogenous with slow hydrolysis of inert solids, for any sludge age (ASM-S of Lubello et al.)",
    parameters=SLOW_HYDROLYSIS | {"f_i_p": Parameter(0.0, "-", "share of hydrolysed X_P that becomes S_I (assumed)")},
    processes=lambda c, p: {
        "hydrolysis of inert solids": Process(p.k_i * c.X_I, X_I=-1, S_I=p.f_i_i, S_S=1 - p.f_i_i),
        "hydrolysis of decay products": Process(p.k_i * c.X_P, X_P=-1, S_I=p.f_i_p, S_S=1 - p.f_i_p),
    },
    sets=SETS,
    max_sludge_age=math.inf,
)


def _with_slow_hydrolysis(model: Model) -> Model:
    """For the ASM2d family, whose X_I holds the products of decay too."""

    def hydrolysis(c: Any, p: Any) -> dict[str, Process]:
        # S_F is richer in nitrogen than X_I, so the process must stop where there is no ammonium at all.
        rate = p.k_i * monod(c.S_NH4, p.K_NH4_i) * c.X_I
        return {"hydrolysis of inert solids": Process(rate, X_I=-1, S_I=p.f_i_i, S_F=1 - p.f_i_i)}

    switch = Parameter(1e-3, asm2d.N, "ammonium below which inert solids stop hydrolysing (numerical)")
    return model.extend(
        f"{model.name}_s",
        f"{model.name} with slow hydrolysis of inert solids, for any sludge age",
        parameters=SLOW_HYDROLYSIS | {"K_NH4_i": switch},
        processes=hydrolysis,
        sets={**model.sets, **SETS},
        max_sludge_age=math.inf,
    )


ASM2D_S = _with_slow_hydrolysis(asm2d.MODEL)
ASM2D_FERM_S = _with_slow_hydrolysis(asm2d_ferm.MODEL)
