"""Acidogens, and the three groups that turn acids into methane: those of ADM1 (Batstone et al. 2002), at 20 °C."""

from dataclasses import replace
from typing import Any

from processes.maths import monod
from processes.model import Parameter, Process
from processes.models import asm2d_ferm
from processes.models.asm2d import COD
from processes.models.asm2d_ferm import THETA, from_adm1
from processes.models.bepr.rules import acceptor, lysis
from processes.ph import within_pH

_OLD = asm2d_ferm.PARAMETERS

PARAMETERS = {
    **{name: p for name, p in _OLD.items() if name.endswith(("_ACET", "_MAC", "_MH2", "_CO2"))},
    # Eastman saw no methane in 3 d at 35 °C, and Lilley none in 9 d at 20 °C, but Gupta did in a thin sludge in 9 d at
    # 30 °C. That chose growth of 0.32/d at 35 °C (ADM1 has 0.52 and 0.4), K_S of the acetoclasts (150), the theta (it
    # has none), and the methanogens' pH limits (with its own, no sour tank ever makes methane).
    **from_adm1("ACET", "acetogens", k_m=8, K_S=100, Y=0.04, pH=(4, 5.5), theta=1.09),
    **from_adm1("MAC", "acetoclastic methanogens", k_m=6.4, K_S=50, Y=0.05, pH=(3.5, 5.5), theta=1.09),
    **from_adm1("MH2", "hydrogenotrophic methanogens", k_m=35, K_S=0.007, Y=0.06, pH=(3.5, 5.5), theta=1.09),
    "mu_ACID": replace(_OLD["mu_ACID"], description="greatest growth rate of acidogens (Ribes et al.)"),
    "b_ACID": Parameter(0.33, "1/d", "decay rate of acidogens (Ribes et al.)", THETA),
    "Y_ACID": Parameter(0.1, "g COD/g COD", "yield of acidogens (ADM1, on sugars)"),
    "K_F_ACID": Parameter(15.0, COD, "half saturation of acidogens for S_F (Ribes et al.)"),
    "f_PRO": Parameter(1.4 / 2.4, "-", "share of propionate and higher acids in those made (Lilley 1990)"),
    "f_H2": Parameter(0.05, "-", "share of hydrogen in the products of acidogens (assumed)"),
    "k_gas": Parameter(20.0, "1/d", "release of CO2 and hydrogen above their solubility (assumed)"),
}


def processes(c: Any, p: Any) -> dict[str, Process]:
    active = acceptor(c, p.K_O2_H, p.K_NO3_H).an * monod(c.S_NH4, p.K_NH4_H) * monod(c.S_PO4, p.K_P_H)
    growth = p.mu_ACID * monod(c.S_F, p.K_F_ACID) * within_pH(c.pH, p.pH_LL_ACET, p.pH_UL_ACET) * active * c.X_ACID
    made = 1 / p.Y_ACID - 1
    acids = (1 - p.f_H2) * made
    products = {"S_A": (1 - p.f_PRO) * acids, "S_PRO": p.f_PRO * acids, "S_H2": p.f_H2 * made}
    return {
        "growth of acidogens": Process(growth, X_ACID=1, S_F=-1 / p.Y_ACID, **products),
        "lysis of acidogens": lysis(p.b_ACID * c.X_ACID, "X_ACID", p),
        **asm2d_ferm.methane_formers(c, p, active, lysis),
        **asm2d_ferm.bubbles(c, p),
    }
