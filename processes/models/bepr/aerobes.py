"""Heterotrophs and nitrifiers: those of ASM2d, with lysis that slows without oxygen (Gernaey and Jørgensen 2004)."""

from typing import Any

from processes.maths import TINY, monod
from processes.model import Parameter, Process
from processes.models.asm2d import P
from processes.models.bepr.rules import acceptor, aerobic, anoxic, lysis, of_asm2d
from processes.ph import within_pH

PARAMETERS = {
    **of_asm2d("Y_H", "mu_H", "q_fe", "b_H", "eta_NO3_H", "K_F", "K_fe", "K_O2_H", "K_NO3_H", "K_A_H", "K_NH4_H"),
    **of_asm2d("Y_A", "mu_AUT", "b_AUT", "K_O2_AUT", "K_NH4_AUT", "K_ALK_AUT"),
    "eta_ax_b_H": Parameter(0.5, "-", "anoxic share of the lysis of heterotrophs"),
    "eta_ax_b_AUT": Parameter(0.33, "-", "anoxic share of the lysis of nitrifiers"),
    # With ASM2d's 0.01, good phosphorus removal would starve the other organisms, which plants do not show.
    "K_P_H": Parameter(5e-3, P, "half saturation for phosphate as a nutrient (assumed)"),
    "K_P_AUT": Parameter(1e-4, P, "the same for nitrifiers, which need far less of it (assumed)"),
}


def heterotrophs(c: Any, p: Any) -> dict[str, Process]:
    ox, ax, an = acceptor(c, p.K_O2_H, p.K_NO3_H)
    acids = c.S_A + c.S_PRO
    growth = p.mu_H * monod(c.S_NH4, p.K_NH4_H) * monod(c.S_PO4, p.K_P_H) * c.X_H / (c.S_F + acids + TINY)
    on_acids = growth * monod(acids, p.K_A_H)
    on = {"S_F": growth * monod(c.S_F, p.K_F) * c.S_F, "S_A": on_acids * c.S_A, "S_PRO": on_acids * c.S_PRO}
    fermentation = p.q_fe * an * monod(c.S_F, p.K_fe) * within_pH(c.pH, p.pH_LL_ACET, p.pH_UL_ACET) * c.X_H
    return {
        **{f"aerobic growth on {S}": aerobic(on[S] * ox, X_H=1, **{S: -1 / p.Y_H}) for S in on},
        **{f"anoxic growth on {S}": anoxic(on[S] * p.eta_NO3_H * ax, X_H=1, **{S: -1 / p.Y_H}) for S in on},
        "fermentation": Process(fermentation, S_F=-1, S_A=1 - p.f_PRO, S_PRO=p.f_PRO),
        "lysis of heterotrophs": lysis(p.b_H * (ox + p.eta_ax_b_H * ax + p.eta_an_b * an) * c.X_H, "X_H", p),
    }


def nitrifiers(c: Any, p: Any) -> dict[str, Process]:
    ox, ax, an = acceptor(c, p.K_O2_AUT, p.K_NO3_H)
    nutrients = monod(c.S_NH4, p.K_NH4_AUT) * monod(c.S_PO4, p.K_P_AUT) * monod(c.S_ALK, p.K_ALK_AUT)
    growth, decay = p.mu_AUT * ox * nutrients, p.b_AUT * (ox + p.eta_ax_b_AUT * ax + p.eta_an_b * an)
    return {
        "growth of nitrifiers": Process(growth * c.X_AUT, X_AUT=1, S_NO3=1 / p.Y_A, S_O2=-(64 / 14 - p.Y_A) / p.Y_A),
        "lysis of nitrifiers": lysis(decay * c.X_AUT, "X_AUT", p),
    }
