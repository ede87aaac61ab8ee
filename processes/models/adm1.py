"""Anaerobic Digestion Model No. 1 (Batstone et al. 2002), in its form for BSM2 (Rosen and Jeppsson 2006).

Concentrations are in g COD/m3 and mol/m3, a thousand times the publication's numbers. The rate constants hold at 35 °C
and have no temperature law; the equilibria follow the temperature. The gas phase belongs to the digester.
"""

from typing import Any

from processes.maths import Real, inhibition, monod, positive, root
from processes.model import Component, Content, Model, Parameter, Process
from processes.ph import CONDITIONS, protons, vant_hoff

COD, MOL = "g COD/m3", "mol/m3"

ACIDS = {"S_va": (4.86, 208), "S_bu": (4.82, 160), "S_pro": (4.88, 112), "S_ac": (4.76, 64)}  # pK, g COD/mol

# Those that feed on each substrate: their name, k_m, K_S and Y, and a typical concentration.
DEGRADERS = {
    "su": ("sugar degraders", 30.0, 500.0, 0.10, 400.0),
    "aa": ("amino acid degraders", 50.0, 300.0, 0.08, 1000.0),
    "fa": ("long-chain fatty acid degraders", 6.0, 400.0, 0.06, 400.0),
    "c4": ("valerate and butyrate degraders", 20.0, 200.0, 0.06, 400.0),
    "pro": ("propionate degraders", 13.0, 100.0, 0.04, 200.0),
    "ac": ("acetoclastic methanogens", 8.0, 150.0, 0.05, 1000.0),
    "h2": ("hydrogenotrophic methanogens", 35.0, 0.007, 0.06, 400.0),
}


def _organic(name: str, description: str, C: float, N: Content = 0.0, **more: Any) -> Component:
    solid = {"TSS": "i_TSS", "scale": 10.0} if name.startswith("X_") else {"scale": 1.0}
    return Component(name, COD, description, COD=1, C=C, N=N, **solid | more)


COMPONENTS = (
    _organic("S_su", "sugars", 0.0313),
    _organic("S_aa", "amino acids", 0.03, "N_aa"),
    _organic("S_fa", "long-chain fatty acids", 0.0217),
    _organic("S_va", "valerate", 0.024, role="VFA"),
    _organic("S_bu", "butyrate", 0.025, role="VFA"),
    _organic("S_pro", "propionate", 0.0268, role="VFA"),
    _organic("S_ac", "acetate", 0.0313, role="VFA"),
    _organic("S_h2", "hydrogen", 0.0, scale=1e-4),
    _organic("S_ch4", "methane", 0.0156),
    Component("S_IC", MOL, "inorganic carbon", C=1, seed=100, signed=True),  # no rate is limited by it
    Component("S_IN", MOL, "ammonium and ammonia", N=14, role="NH4", seed=100),
    _organic("S_I", "soluble inert organics", 0.03, "N_I"),
    _organic("X_c", "composites", 0.02786, "N_xc"),
    _organic("X_ch", "carbohydrates", 0.0313),
    _organic("X_pr", "proteins", 0.03, "N_aa"),
    _organic("X_li", "lipids", 0.022),
    *(
        _organic(f"X_{group}", name, 0.0313, "N_bac", role="organism", expected="always", seed=seed, scale=1.0)
        for group, (name, *_, seed) in DEGRADERS.items()
    ),
    _organic("X_I", "particulate inert organics", 0.03, "N_I"),
    Component("S_cat", MOL, "strong cations", charge=1),
    Component("S_an", MOL, "strong anions", charge=-1),
    Component("X_NV", "g/m3", "mineral solids", TSS=1, scale=10.0),
)

GASES = (
    Component("H2", "g COD", "hydrogen", COD=1),
    Component("CH4", "g COD", "methane", COD=1, C=0.0156),
    Component("CO2", "mol", "carbon dioxide", C=1),
)


def _shares(source: str, description: str, **shares: float) -> dict[str, Parameter]:
    return {f"f_{of}_{source}": Parameter(f, "-", f"share of {of} in {description}") for of, f in shares.items()}


def _uptake(group: str, name: str, k_m: float, K_S: float, Y: float) -> dict[str, Parameter]:
    return {
        f"k_m_{group}": Parameter(k_m, "1/d", f"greatest uptake rate of {name}"),
        f"K_S_{group}": Parameter(K_S, COD, f"half saturation of {name}"),
        f"Y_{group}": Parameter(Y, "g COD/g COD", f"yield of {name}"),
        f"k_dec_{group}": Parameter(0.02, "1/d", f"decay rate of {name}"),
    }


def _pH_limits(group: str, name: str, lower: float, upper: float) -> dict[str, Parameter]:
    return {
        f"pH_LL_{group}": Parameter(lower, "-", f"pH below which {name} stop"),
        f"pH_UL_{group}": Parameter(upper, "-", f"pH above which {name} are not inhibited"),
    }


PARAMETERS = {
    "N_xc": Parameter(0.0376, "g N/g COD", "nitrogen in composites"),
    "N_I": Parameter(0.06, "g N/g COD", "nitrogen in inert organics"),
    "N_aa": Parameter(0.098, "g N/g COD", "nitrogen in amino acids and proteins"),
    "N_bac": Parameter(0.08, "g N/g COD", "nitrogen in biomass"),
    "i_TSS": Parameter(0.75, "g/g COD", "mass of organic solids"),
    **_shares("xc", "composites; lipids are the rest", sI=0.1, xI=0.2, ch=0.2, pr=0.2),
    **_shares("li", "lipids; sugars are the rest", fa=0.95),
    **_shares("su", "the products of sugars; acetate is the rest", bu=0.13, pro=0.27, h2=0.19),
    **_shares("aa", "the products of amino acids; acetate is the rest", va=0.23, bu=0.26, pro=0.05, h2=0.06),
    "k_dis": Parameter(0.5, "1/d", "rate of disintegration"),
    "k_hyd_ch": Parameter(10.0, "1/d", "rate of hydrolysis of carbohydrates"),
    "k_hyd_pr": Parameter(10.0, "1/d", "rate of hydrolysis of proteins"),
    "k_hyd_li": Parameter(10.0, "1/d", "rate of hydrolysis of lipids"),
    **{key: value for group, row in DEGRADERS.items() for key, value in _uptake(group, *row[:4]).items()},
    "K_S_IN": Parameter(0.1, MOL, "half saturation for inorganic nitrogen"),
    "K_Ih2_fa": Parameter(0.005, COD, "inhibition of long-chain fatty acid degraders by hydrogen"),
    "K_Ih2_c4": Parameter(0.01, COD, "inhibition of valerate and butyrate degraders by hydrogen"),
    "K_Ih2_pro": Parameter(0.0035, COD, "inhibition of propionate degraders by hydrogen"),
    "K_I_nh3": Parameter(1.8, MOL, "inhibition of acetoclastic methanogens by free ammonia"),
    **_pH_limits("aa", "acidogens and acetogens", 4.0, 5.5),
    **_pH_limits("ac", "acetoclastic methanogens", 6.0, 7.0),
    **_pH_limits("h2", "hydrogenotrophic methanogens", 5.0, 6.0),
}


class Equilibria:
    """The weak acids and bases at a pH and a temperature."""

    def __init__(self, pH: Real, T: Real):
        self.H = H = protons(pH)
        K_co2, K_IN = 1000 * 10**-6.35 * vant_hoff(7646, T, 25), 1000 * 10**-9.25 * vant_hoff(51965, T, 25)
        self.OH = 1e-8 * vant_hoff(55900, T, 25) / H
        self.bicarbonate = K_co2 / (K_co2 + H)  # share of S_IC
        self.ammonium = H / (K_IN + H)  # share of S_IN

    def alkalinity(self, c: Any) -> Real:
        """Bicarbonate and the anions of the four acids, less ammonium, in mol/m3."""
        acids = sum(getattr(c, name) / mass / (1 + self.H * 10 ** (pK - 3)) for name, (pK, mass) in ACIDS.items())
        return acids + self.bicarbonate * c.S_IC - self.ammonium * c.S_IN

    def strong_ions(self, c: Any) -> Real:
        """S_cat - S_an, as the balance of charge demands it."""
        return self.alkalinity(c) + self.OH - self.H


def acid_base(c: Any, p: Any) -> dict[str, Real]:
    pH = root(lambda pH: Equilibria(pH, c.T).strong_ions(c) - c.S_cat + c.S_an, 0.5, 13.5)
    shares = Equilibria(pH, c.T)
    return {"pH": pH, "CO2": (1 - shares.bicarbonate) * c.S_IC, "NH3": (1 - shares.ammonium) * c.S_IN}


def ions(c: Any, pH: Real, alkalinity: Real) -> dict[str, Real]:
    shares = Equilibria(pH, c.T)
    Z = shares.strong_ions(c) + alkalinity  # `c` has no inorganic carbon yet
    return {"S_IC": alkalinity / shares.bicarbonate, "S_cat": positive(Z), "S_an": positive(-Z)}


def processes(c: Any, p: Any) -> dict[str, Process]:
    def I_pH(group: str) -> Real:
        LL, UL = getattr(p, f"pH_LL_{group}"), getattr(p, f"pH_UL_{group}")
        return 1 / (1 + 10 ** (3 * ((LL + UL) / 2 - c.pH) / (UL - LL)))

    def uptake(substrate: str, group: str, factor: Real, rest: str, **shares: Real) -> Process:
        """One unit of substrate gives Y of biomass. Of the products, `rest` takes what the `shares` leave."""
        k_m, K_S, Y = (getattr(p, f"{name}_{group}") for name in ("k_m", "K_S", "Y"))
        rate = k_m * monod(getattr(c, substrate), K_S) * getattr(c, f"X_{group}") * monod(c.S_IN, p.K_S_IN) * factor
        products = {name: (1 - Y) * share for name, share in (shares | {rest: 1 - sum(shares.values())}).items()}
        return Process(rate, **{substrate: -1, f"X_{group}": Y}, **products)

    I_aa = I_pH("aa")
    I_fa, I_pro = I_aa * inhibition(c.S_h2, p.K_Ih2_fa), I_aa * inhibition(c.S_h2, p.K_Ih2_pro)
    I_c4 = I_aa * inhibition(c.S_h2, p.K_Ih2_c4) / (c.S_va + c.S_bu + 1e-3)  # the two acids compete
    pieces = {"S_I": p.f_sI_xc, "X_I": p.f_xI_xc, "X_ch": p.f_ch_xc, "X_pr": p.f_pr_xc}
    from_su = {"S_bu": p.f_bu_su, "S_pro": p.f_pro_su, "S_h2": p.f_h2_su}
    from_aa = {"S_va": p.f_va_aa, "S_bu": p.f_bu_aa, "S_pro": p.f_pro_aa, "S_h2": p.f_h2_aa}
    return {
        "disintegration": Process(p.k_dis * c.X_c, X_c=-1, **pieces, X_li=1 - sum(pieces.values())),
        "hydrolysis of carbohydrates": Process(p.k_hyd_ch * c.X_ch, X_ch=-1, S_su=1),
        "hydrolysis of proteins": Process(p.k_hyd_pr * c.X_pr, X_pr=-1, S_aa=1),
        "hydrolysis of lipids": Process(p.k_hyd_li * c.X_li, X_li=-1, S_fa=p.f_fa_li, S_su=1 - p.f_fa_li),
        "uptake of sugars": uptake("S_su", "su", I_aa, "S_ac", **from_su),
        "uptake of amino acids": uptake("S_aa", "aa", I_aa, "S_ac", **from_aa),
        "uptake of long-chain fatty acids": uptake("S_fa", "fa", I_fa, "S_ac", S_h2=0.3),
        "uptake of valerate": uptake("S_va", "c4", I_c4 * c.S_va, "S_ac", S_pro=0.54, S_h2=0.15),
        "uptake of butyrate": uptake("S_bu", "c4", I_c4 * c.S_bu, "S_ac", S_h2=0.2),
        "uptake of propionate": uptake("S_pro", "pro", I_pro, "S_ac", S_h2=0.43),
        "uptake of acetate": uptake("S_ac", "ac", I_pH("ac") * inhibition(c.NH3, p.K_I_nh3), "S_ch4"),
        "uptake of hydrogen": uptake("S_h2", "h2", I_pH("h2"), "S_ch4"),
        **{
            f"decay of {name}": Process(getattr(p, f"k_dec_{group}") * getattr(c, X), **{X: -1}, X_c=1)
            for group, (name, *_) in DEGRADERS.items()
            for X in [f"X_{group}"]
        },
    }


MODEL = Model(
    "adm1",
    "Anaerobic digestion with pH (ADM1), as BSM2 has it",
    COMPONENTS,
    PARAMETERS,
    processes,
    temperature=35.0,
    sets={"benchmark": {}},
    closing={"N": "S_IN", "C": "S_IC"},
    gases=GASES,
    derived=acid_base,
    conditions=CONDITIONS,
    ions=ions,
)
