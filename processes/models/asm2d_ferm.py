"""ASM2d with the fermentation of primary sludge, after Ribes et al.: one model for the whole train.

The acidogens are those of Ribes et al. (Tables 1, 2 and 7). That paper names acetogens and two groups of methanogens
without their equations, so those come from ADM1 (Batstone et al. 2002), brought from 35 °C to 20 °C. Neither source
gives a temperature law: rates are assumed to double every 10 °C, and those of the hydrogenotrophic methanogens every
8 °C. That steeper law was chosen because Ribes et al. saw no methane form in their tank, which needs theta >= 1.085.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from processes.maths import TINY, Real, inhibition, monod, positive, sqrt
from processes.model import Component, Model, Parameter, Process
from processes.models import asm2d
from processes.models.asm2d import COD, SUBSTRATE_BOD, half_saturations, lysis, organism
from processes.models.lilley_set import LILLEY
from processes.ph import CONDITIONS, WeakAcids, protons, vant_hoff, within_pH

THETA = 2**0.1


def _with_carbon(component: Component) -> Component:
    """Organic matter is taken as carbohydrate, and stored organics as PHB. Weak acids leave their charge to the pH."""
    carbon = 1 / 36 if component.name == "X_PHA" else 1 / 32 if component.COD == 1 else 0.0
    return replace(component, C=carbon, charge=1 / 31 if component.name == "X_PP" else 0.0)  # its bound cations


COMPONENTS = (
    *(_with_carbon(component) for component in asm2d.COMPONENTS if component.name != "S_ALK"),
    Component("S_PRO", COD, "propionate", COD=1, C=3 / 112, BOD5=SUBSTRATE_BOD, role="VFA"),
    Component("S_H2", COD, "hydrogen", COD=1),
    Component("S_IC", "mol/m3", "inorganic carbon", C=1),
    Component("S_Z", "mol/m3", "charge of strong ions, nitrate aside", charge=1, signed=True),
    _with_carbon(organism("X_ACID", "acidogens", seed=300, expected="fermenting")),
    _with_carbon(organism("X_ACET", "acetogens", seed=1, expected="never")),
    _with_carbon(organism("X_MAC", "acetoclastic methanogens", seed=1, expected="never")),
    _with_carbon(organism("X_MH2", "hydrogenotrophic methanogens", seed=1, expected="never")),
)

GASES = (
    Component("CH4", "g COD", "methane", COD=1, C=1 / 64),
    Component("H2", "g COD", "hydrogen", COD=1),
    Component("CO2", "mol", "carbon dioxide", C=1),
)


def from_adm1(
    suffix: str, group: str, k_m: float, K_S: float, Y: float, pH: tuple[float, float], theta: float = THETA
) -> dict[str, Parameter]:
    to_20 = theta**-15
    return {
        f"mu_{suffix}": Parameter(k_m * Y * to_20, "1/d", f"greatest growth rate of {group}", theta),
        f"b_{suffix}": Parameter(0.02 * to_20, "1/d", f"decay rate of {group}", theta),
        f"Y_{suffix}": Parameter(Y, "g COD/g COD", f"yield of {group}"),
        f"K_S_{suffix}": Parameter(K_S, COD, f"half saturation of {group} for their substrate"),
        f"pH_LL_{suffix}": Parameter(pH[0], "-", f"pH below which {group} stop"),
        f"pH_UL_{suffix}": Parameter(pH[1], "-", f"pH above which {group} are not inhibited"),
    }


PARAMETERS = {
    **asm2d.PARAMETERS,
    "K_H_ACID": Parameter(43.0, "1/d", "greatest rate of hydrolysis by acidogens", THETA),
    "K_X_ACID": Parameter(150.0, "g COD/g COD", "half saturation of hydrolysis by acidogens"),
    "f_SI_ACID": Parameter(0.0, "-", "inert share of what acidogens hydrolyse"),
    "mu_ACID": Parameter(2.14, "1/d", "greatest growth rate of acidogens", THETA),
    "b_ACID": Parameter(0.33, "1/d", "decay rate of acidogens", THETA),
    "Y_ACID": Parameter(0.15, "g COD/g COD", "yield of acidogens"),
    "f_PRO": Parameter(0.25, "-", "share of propionate in the products; acetate is the rest"),
    "f_H2": Parameter(0.17, "-", "share of hydrogen in the products"),
    **half_saturations("anaerobes", "ACID", F=15, O2=0.2, NO3=0.5, NH4=0.05, P=0.01),
    "K_IA_ACID": Parameter(6500.0, COD, "inhibition of acidogens by acetate"),
    "K_S_pH": Parameter(1e-5, "mol/m3", "half saturation of acidogens for protons"),
    "K_I_pH": Parameter(6.3e-4, "mol/m3", "inhibition of acidogens by protons"),
    "K_RAW": Parameter(1.0, "g COD/g COD", "X_S/X_H above which a sludge counts as raw, not as activated"),
    **from_adm1("ACET", "acetogens", k_m=13, K_S=100, Y=0.04, pH=(4, 5.5)),
    **from_adm1("MAC", "acetoclastic methanogens", k_m=8, K_S=150, Y=0.05, pH=(6, 7)),
    **from_adm1("MH2", "hydrogenotrophic methanogens", k_m=35, K_S=0.007, Y=0.06, pH=(5, 6), theta=1.09),
    "K_IH2_ACET": Parameter(0.0035, COD, "inhibition of acetogens by hydrogen"),
    "K_INH3_MAC": Parameter(1.8, "mol/m3", "inhibition of acetoclastic methanogens by free ammonia"),
    "K_IC_MH2": Parameter(0.01, "mol/m3", "half saturation of hydrogenotrophic methanogens for inorganic carbon"),
    "k_gas": Parameter(0.0, "1/d", "release of CO2 and hydrogen above their solubility; Ribes et al. keep both"),
    "f_KLa_CO2": Parameter(0.91, "-", "KLa of CO2 over that of oxygen"),
    "p_CO2": Parameter(0.01, "bar", "mean CO2 pressure in the bubbles of an aerated tank (assumed)"),
}


def acid_base(c: Any, p: Any) -> dict[str, Real]:
    """The pH and what follows from it. Carbonate alkalinity stands in for ASM2d's S_ALK."""
    acids = WeakAcids(c)
    pH = acids.pH(c.signed.S_Z, c.S_IC)
    H = protons(pH)
    CO2, alkalinity = acids.carbonate(H)
    return {"pH": pH, "H": H, "CO2": c.S_IC * CO2, "S_ALK": c.S_IC * alkalinity, "NH3": acids.free_ammonia(H)}


def ions(c: Any, pH: Real, alkalinity: Real) -> dict[str, Real]:
    acids, H = WeakAcids(c), protons(pH)
    S_IC = alkalinity / acids.carbonate(H)[1]
    return {"S_IC": S_IC, "S_Z": acids.strong_cations(H, S_IC)}


def _co2_solubility(T: Real) -> Real:
    return 35 * vant_hoff(-19410, T, reference=25)  # mol/(m3 bar), ADM1


def stripping(c: Any, p: Any) -> dict[str, Real]:
    return {"S_IC": p.f_KLa_CO2 * (c.CO2 - p.p_CO2 * _co2_solubility(c.T)), "S_H2": c.S_H2}


def acidogens(c: Any, p: Any, anaerobic: Real, nutrients: Real) -> dict[str, Process]:
    def switch(H: Real) -> Real:
        return monod(H, p.K_S_pH) * inhibition(H, p.K_I_pH)

    active = anaerobic * switch(c.H) / switch(sqrt(p.K_S_pH * p.K_I_pH)) * c.X_ACID
    hydrolysis = p.K_H_ACID * monod(c.X_S, p.K_X_ACID * c.X_ACID) * active
    growth = p.mu_ACID * monod(c.S_F, p.K_F_ACID) * inhibition(c.S_A, p.K_IA_ACID) * nutrients * active
    made = 1 / p.Y_ACID - 1
    products = {"S_A": (1 - p.f_PRO - p.f_H2) * made, "S_PRO": p.f_PRO * made, "S_H2": p.f_H2 * made}
    return {
        "hydrolysis by acidogens": Process(hydrolysis, X_S=-1, S_F=1 - p.f_SI_ACID, S_I=p.f_SI_ACID),
        "growth of acidogens": Process(growth, X_ACID=1, S_F=-1 / p.Y_ACID, **products),
        "lysis of acidogens": lysis(p.b_ACID * c.X_ACID, "X_ACID", p),
    }


def methane_formers(c: Any, p: Any, active: Real, lysis: Callable[..., Process] = lysis) -> dict[str, Process]:
    def group(name: str, suffix: str, substrate: str, factor: Real, **shares: float) -> dict[str, Process]:
        mu, b, Y, K_S, LL, UL = (getattr(p, f"{k}_{suffix}") for k in ("mu", "b", "Y", "K_S", "pH_LL", "pH_UL"))
        X = getattr(c, f"X_{suffix}")
        growth = mu * monod(getattr(c, substrate), K_S) * within_pH(c.pH, LL, UL) * factor * active * X
        products = {product: share * (1 / Y - 1) for product, share in shares.items()}
        return {
            f"growth of {name}": Process(growth, **{f"X_{suffix}": 1, substrate: -1 / Y}, **products),
            f"lysis of {name}": lysis(b * X, f"X_{suffix}", p),
        }

    return (
        group("acetogens", "ACET", "S_PRO", inhibition(c.S_H2, p.K_IH2_ACET), S_A=0.57, S_H2=0.43)
        | group("acetoclastic methanogens", "MAC", "S_A", inhibition(c.NH3, p.K_INH3_MAC), CH4=1)
        | group("hydrogenotrophic methanogens", "MH2", "S_H2", monod(c.S_IC, p.K_IC_MH2), CH4=1)
    )


def bubbles(c: Any, p: Any) -> dict[str, Process]:
    H2_solubility = 16 * 0.78 * vant_hoff(-4180, c.T, reference=25)  # g COD/m3 at 1 bar, ADM1
    return {
        "release of CO2": Process(p.k_gas * positive(c.CO2 - _co2_solubility(c.T)), S_IC=-1, CO2=1),
        "release of hydrogen": Process(p.k_gas * positive(c.S_H2 - H2_solubility), S_H2=-1, H2=1),
    }


def processes(c: Any, p: Any) -> dict[str, Process]:
    anaerobic = inhibition(c.S_O2, p.K_O2_ACID) * inhibition(c.S_NO3, p.K_NO3_ACID)
    nutrients = monod(c.S_NH4, p.K_NH4_ACID) * monod(c.S_PO4, p.K_P_ACID)
    rows = {
        **asm2d.processes(c, p, acids=("S_A", "S_PRO")),
        **acidogens(c, p, anaerobic, nutrients),
        **methane_formers(c, p, anaerobic * nutrients),
        **bubbles(c, p),
    }
    # One group does the anaerobic work, never both: heterotrophs in activated sludge (X_S/X_H near 0.1), as ASM2d has
    # it, and acidogens in raw sludge (X_S/X_H above 4), as Ribes et al. have it. The two shares add up to one.
    activated = 1 / (1 + (c.X_S / (p.K_RAW * c.X_H + TINY)) ** 4)
    shares = {"anaerobic hydrolysis": activated, "fermentation": activated, "hydrolysis by acidogens": 1 - activated}
    return rows | {name: rows[name].times(share) for name, share in shares.items()}


MODEL = Model(
    "asm2d_ferm",
    "ASM2d with acid fermentation, methane formation and pH, after Ribes et al.",
    COMPONENTS,
    PARAMETERS,
    processes,
    sets={"ribes": {}, "lilley": LILLEY},
    closing={"N": "S_NH4", "P": "S_PO4", "C": "S_IC", "charge": "S_Z"},
    gases=GASES,
    derived=acid_base,
    conditions=CONDITIONS,
    stripping=stripping,
    ions=ions,
)
