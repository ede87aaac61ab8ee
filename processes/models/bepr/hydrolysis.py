"""Hydrolysis. With oxygen or nitrate it is that of ASM2d. Without, only X_F dissolves, until methanogens are at work.

That ceiling is what Lilley (1990) and Eastman and Ferguson (1981) measured. It belongs to the substrate, so it holds in
a fermenter, in an anaerobic tank and in any blend of their sludges alike.
"""

from typing import Any

from processes.maths import TINY, Real, inhibition, monod, positive
from processes.model import Parameter, Process
from processes.models.asm2d import COD
from processes.models.bepr.fitted import FITTED
from processes.models.bepr.rules import acceptor, of_asm2d

PARAMETERS = {
    **of_asm2d("f_SI", "K_h", "eta_NO3_HYD", "K_X", "K_O2_HYD", "K_NO3_HYD"),
    "k_XF": Parameter(FITTED["k_XF"], "1/d", "anaerobic hydrolysis of X_F (fitted; its theta is assumed)", 1.09),
    "theta_warm": Parameter(FITTED["theta_warm"], "-", "the theta of k_XF above 20 °C (fitted)"),
    "K_I_VFA": Parameter(4000.0, COD, "acids that halve that hydrolysis (chosen with thick and thin sludges in view)"),
    # With ASM2d's 0.4 the anaerobic tank makes its own acids, and a fermenter gains a third of what Rabinowitz saw.
    "eta_fe": Parameter(0.0, "-", "anaerobic share of hydrolysis by heterotrophs; none, as in Wentzel et al. (1990)"),
    "k_dig": Parameter(0.106, "1/d", "hydrolysis in digestion: 0.3 at 35 °C (Flores-Alsina et al. 2016)", 2**0.1),
    "K_dig": Parameter(0.05, "g COD/g COD", "methanogens per substrate at half that rate (assumed)"),
    "K_I_dig": Parameter(1000.0, COD, "acids that halve it, as fats are left alone in a sour sludge (assumed)"),
    "w_XF": Parameter(2.0, "-", "nitrogen in X_F over that in X_S (from the ammonia of Lilley and of Ribes et al.)"),
    "k_a": Parameter(0.08, "m3/(g COD d)", "rate of ammonification (ASM1)", 2**0.1),
}


def processes(c: Any, p: Any) -> dict[str, Process]:
    ox, ax, an = acceptor(c, p.K_O2_HYD, p.K_NO3_HYD)
    biomass, solids = c.X_H + c.X_PAO + c.X_GAO, c.X_S + c.X_F
    # Each is a rate per unit of substrate.
    by_heterotrophs = p.K_h * biomass / (p.K_X * biomass + solids + TINY)
    digestion = p.k_dig * monod(c.X_MAC, p.K_dig * solids) * inhibition(c.S_A + c.S_PRO, p.K_I_dig)
    k_S = by_heterotrophs * (ox + p.eta_NO3_HYD * ax) + digestion * an
    souring = p.k_XF * (p.theta_warm / p.theta_k_XF) ** positive(c.T - 20) * inhibition(c.S_A + c.S_PRO, p.K_I_VFA)
    k_F = k_S + (souring + by_heterotrophs * p.eta_fe) * an

    def carried(weight: Real) -> Real:
        """The rate of what X_S and X_F hold, where X_F holds `weight` times as much."""
        share = weight * c.X_F / (c.X_S + weight * c.X_F + TINY)
        return k_S + share * (k_F - k_S)

    def held(X: Real, ion: Real, K: Real) -> Real:
        """A shortfall is made up from the water, while that has any."""
        return positive(X) + (X - positive(X)) * monod(ion, K)

    products = {"S_F": 1 - p.f_SI, "S_I": p.f_SI}
    return {
        "hydrolysis of X_S": Process(k_S * c.X_S, X_S=-1, **products),
        "hydrolysis of X_F": Process(k_F * c.X_F, X_F=-1, **products),
        "release of organic nitrogen": Process(carried(p.w_XF) * held(c.signed.X_ND, c.S_NH4, p.K_NH4_H), X_ND=-1),
        "release of organic phosphorus": Process(carried(1) * held(c.signed.X_PD, c.S_PO4, p.K_P_H), X_PD=-1),
        "loss of solids": Process(carried(1) * c.signed.X_VS, X_VS=-1),
        "ammonification": Process(p.k_a * c.S_ND * (biomass + c.X_ACID), S_ND=-1),
    }
