"""pH from the balance of charge, in mol/m3 and without activity corrections."""

from typing import Any

from processes.maths import Real, exp, root
from processes.model import Component

# pK at 20 °C, and the reaction enthalpy in J/mol (from ADM1) for those that move with temperature.
PK = {
    "CO2": (6.38, 7646.0),
    "HCO3": (10.38, 0.0),
    "NH4": (9.40, 51965.0),
    "H3PO4": (2.13, 0.0),
    "H2PO4": (7.21, 0.0),
    "HPO4": (12.38, 0.0),
    "acetic": (4.76, 0.0),
    "propionic": (4.87, 0.0),
    "water": (14.17, 55900.0),
}
LN10 = 2.302585092994046

# What follows from the balance, and rate laws read.
CONDITIONS = (
    Component("pH", "-", "pH", role="pH"),
    Component("H", "mol/m3", "acidity"),
    Component("S_ALK", "mol/m3", "alkalinity", role="alkalinity"),
    Component("NH3", "mol/m3", "free ammonia"),
)


def vant_hoff(enthalpy: float, T: Real, reference: float = 20.0) -> Real:
    """The factor by which an equilibrium constant differs from its value at the reference temperature."""
    return exp(enthalpy / 8.3145 * (1 / (reference + 273.15) - 1 / (T + 273.15)))


def protons(pH: Real) -> Real:
    return 1000 * exp(-LN10 * pH)


def within_pH(pH: Real, low: Real, high: Real) -> Real:
    """Near 0 at the low pH, and near 1 at the high one (Rosen and Jeppsson 2006)."""
    return 1 / (1 + 10 ** (3 * ((low + high) / 2 - pH) / (high - low)))


class WeakAcids:
    """The weak acids and bases of a water, as totals."""

    def __init__(self, c: Any):
        self.K = {name: 1000 * 10**-pK * (vant_hoff(dH, c.T) if dH else 1) for name, (pK, dH) in PK.items()}
        self.acetate, self.propionate = c.S_A / 64, c.S_PRO / 112
        self.ammonium, self.nitrate, self.phosphate = c.S_NH4 / 14, c.S_NO3 / 14, c.S_PO4 / 31

    def carbonate(self, H: Real) -> tuple[Real, Real]:
        """Per mol of inorganic carbon: dissolved CO2, and the alkalinity HCO3 + 2 CO3."""
        HCO3 = self.K["CO2"] / H
        CO3 = HCO3 * self.K["HCO3"] / H
        CO2 = 1 / (1 + HCO3 + CO3)
        return CO2, CO2 * (HCO3 + 2 * CO3)

    def free_ammonia(self, H: Real) -> Real:
        return self.ammonium * self.K["NH4"] / (self.K["NH4"] + H)

    def strong_cations(self, H: Real, inorganic_carbon: Real) -> Real:
        """Z = HCO3 + 2 CO3 + acetate + propionate + H2PO4 + 2 HPO4 + 3 PO4 + NO3 + OH - NH4 - H."""
        K = self.K
        H2PO4 = K["H3PO4"] / H
        HPO4 = H2PO4 * K["H2PO4"] / H
        PO4 = HPO4 * K["HPO4"] / H
        return (
            inorganic_carbon * self.carbonate(H)[1]
            + self.acetate * K["acetic"] / (K["acetic"] + H)
            + self.propionate * K["propionic"] / (K["propionic"] + H)
            + self.phosphate * (H2PO4 + 2 * HPO4 + 3 * PO4) / (1 + H2PO4 + HPO4 + PO4)
            + self.nitrate
            + 1000 * K["water"] / H
            - self.ammonium * H / (K["NH4"] + H)
            - H
        )

    def pH(self, strong_cations: Real, inorganic_carbon: Real) -> Real:
        return root(lambda pH: self.strong_cations(protons(pH), inorganic_carbon) - strong_cations, 0.5, 13.5)
