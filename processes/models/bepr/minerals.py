"""Magnesium, potassium and calcium. Polyphosphate holds the first two, and struvite and calcium phosphate form and
dissolve by their saturation (Kazadi Mbamba et al. 2015), with the activities of Davies and no ion pairs.

S_Z goes on counting these ions' charge with that of the other strong ions, so a solid carries what it takes from there.
"""

from dataclasses import replace
from typing import Any, NamedTuple

from processes.maths import Real, monod, sqrt, where
from processes.model import Component, Model, Parameter, Process
from processes.ph import vant_hoff

MG, K, CA = 24.305, 39.098, 40.078  # g/mol
STRUVITE, CALCIUM_PHOSPHATE = 245.4, 310.2  # MgNH4PO4·6H2O and Ca3(PO4)2
IONS = {"Mg": "S_MG", "K": "S_K", "Ca": "S_CA"}

# pK at 25 °C, and the reaction enthalpy in J/mol
ACIDS = {"H3PO4": (2.15, -7500.0), "H2PO4": (7.20, 3000.0), "HPO4": (12.35, 15000.0), "NH4": (9.25, 51965.0)}


def _ion(symbol: str, description: str, typical: float) -> Component:
    return Component(IONS[symbol], "g/m3", description, role=symbol, elements={symbol: 1.0}, typical=typical)


def _solid(name: str, description: str, mass: float, N: int, P: int, charge: int, **metal: float) -> Component:
    contents: dict[str, Any] = {"N": 14 * N / mass, "P": 31 * P / mass, "charge": charge / mass}
    elements = {symbol: grams / mass for symbol, grams in metal.items()}
    return Component(name, "g/m3", description, TSS=1, role="crystal", elements=elements, **contents)


COMPONENTS = (
    _ion("Mg", "magnesium", typical=15),
    _ion("K", "potassium", typical=20),
    _ion("Ca", "calcium", typical=60),
    _solid("X_STR", "struvite", STRUVITE, N=1, P=1, charge=2, Mg=MG),
    _solid("X_ACP", "amorphous calcium phosphate", CALCIUM_PHOSPHATE, N=0, P=2, charge=6, Ca=3 * CA),
)

PARAMETERS = {
    "pK_STR": Parameter(13.26, "-", "solubility of struvite (Ohlinger et al. 1998)"),
    # The 28.9 of other models is that of a crystal. It would strip the phosphate from any hard sewage.
    "pK_ACP": Parameter(25.5, "-", "solubility of amorphous calcium phosphate (remembered)"),
    "k_STR": Parameter(240.0, "1/d", "rate of growth and dissolution of struvite"),
    "k_ACP": Parameter(72.0, "1/d", "the same for calcium phosphate"),
    "X_bed": Parameter(1000.0, "g/m3", "crystals that a mineral is taken to grow on, as in a digester (assumed)"),
    "salt": Parameter(5.0, "mol/m3", "sodium chloride, for the ionic strength (assumed)"),
    "K_cation": Parameter(0.1, "g/m3", "half saturation of polyphosphate storage for Mg and for K (assumed)"),
}


class Saturation(NamedTuple):
    """The product of the ions' activities, over the solubility product."""

    struvite: Real
    calcium_phosphate: Real


def ionic_strength(c: Any, p: Any) -> Real:
    """In mol/L. What S_Z holds beyond Mg, K and Ca is sodium or chloride."""
    divalent = c.S_MG / MG + c.S_CA / CA
    others = abs(c.signed.S_Z - 2 * divalent - c.S_K / K) + 2 * p.salt
    weak = c.S_NH4 / 14 + c.S_NO3 / 14 + c.S_ALK + c.S_A / 64 + c.S_PRO / 112 + 2.5 * c.S_PO4 / 31
    return (4 * divalent + c.S_K / K + others + weak) / 2000 + 1e-9


def saturation(c: Any, p: Any, pH: Real, I: Real) -> Saturation:
    g1 = 10 ** (-0.509 * (sqrt(I) / (1 + sqrt(I)) - 0.3 * I))
    g2, g3, H = g1**4, g1**9, 10**-pH
    Ka = {acid: 10**-pK * vant_hoff(enthalpy, c.T, 25) for acid, (pK, enthalpy) in ACIDS.items()}
    HPO4 = H / Ka["HPO4"]  # each is an activity, over that of PO4
    H2PO4 = HPO4 * H / Ka["H2PO4"]
    PO4 = c.S_PO4 / 31e3 / (1 / g3 + HPO4 / g2 + H2PO4 / g1 + H2PO4 * H / Ka["H3PO4"])
    NH4 = c.S_NH4 / 14e3 / (1 / g1 + Ka["NH4"] / H)
    Mg, Ca = g2 * c.S_MG / (1000 * MG), g2 * c.S_CA / (1000 * CA)
    return Saturation(Mg * NH4 * PO4 * 10**p.pK_STR, Ca**3 * PO4**2 * 10**p.pK_ACP)


def _growth(ratio: Real, ions: int, order: int, X: Real, p: Any) -> Real:
    """X σ^n, with two changes. Growth is on a fixed X, since a mineral that had to seed itself would have a false
    steady state at zero. And a small term of first order lets it reach equilibrium."""
    sigma = (ratio + 1e-6) ** (1 / ions) - 1
    return p.X_bed * where(sigma > 0, 1.0, X / (p.X_bed + abs(X))) * sigma * (abs(sigma) ** (order - 1) + 0.01)


def with_minerals(model: Model, name: str) -> Model:
    def derived(c: Any, p: Any) -> dict[str, Real]:
        return model.derived(c, p) | {symbol: getattr(c, ion) for symbol, ion in IONS.items()}

    def processes(c: Any, p: Any) -> dict[str, Process]:
        over = saturation(c, p, c.pH, ionic_strength(c, p))
        cations = monod(c.S_MG, p.K_cation) * monod(c.S_K, p.K_cation)
        stores = {key: row for key, row in model.processes(c, p).items() if key.endswith("storage of polyphosphate")}
        return {key: row.times(cations) for key, row in stores.items()} | {
            "struvite": Process(p.k_STR * _growth(over.struvite, 3, 3, c.signed.X_STR, p), X_STR=1),
            "calcium phosphate": Process(p.k_ACP * _growth(over.calcium_phosphate, 5, 2, c.signed.X_ACP, p), X_ACP=1),
        }

    polyphosphate = next(component for component in model.components if component.name == "X_PP")
    return model.extend(
        name,
        components=[*COMPONENTS, replace(polyphosphate, elements={"Mg": MG / 93, "K": K / 93})],
        parameters=PARAMETERS,
        processes=processes,
        derived=derived,
        closing={**IONS, **model.closing},
        measures={**model.measures, **dict.fromkeys(IONS, "g/m3")},
        totals={**model.totals, "struvite": "struvite", "calcium_phosphate": "calcium phosphate"},
    )
