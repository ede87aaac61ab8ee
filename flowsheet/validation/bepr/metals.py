"""Phosphate that is left by a dose of iron or alum in `bepr`, beside a design curve, jar tests and a pilot plant.

The two constants, a capacity of 0.65 mol P/mol and a half saturation of 0.1 g P/m3, were chosen by eye to match the
design curve (Metcalf and Eddy 2014, Fig. 6-13, second-hand) and the jars at pH 7 (Hauduc et al. 2015, Fig. 6), so those
rows are fits. Both are read from figures. The curve states no starting phosphate, and 3 g/m3 is assumed. Sites differ
by a factor of two in what a dose leaves, through mixing alone, so that is the bound. Alum has iron's constants, and is
held against design values of the US EPA (1976) that are remembered.

De Haas et al. (2001) dosed a unit in parallel with the one of the topic `dehaas`, and found the further phosphorus that
each mol of metal removed. Their ranges are the bounds. The dose is assumed, 0.2 mol per m3 of sewage, and so is its
place, before the first aerated tank. The constants were chosen with these figures at hand, but not from them.
"""

from functools import cache
from typing import Any

from flowsheet.api.plant import Plant
from flowsheet.validation.bepr import dehaas
from flowsheet.validation.bepr.dehaas_data import PERIODS
from flowsheet.validation.check import Check, baseline

TITLE = "Metal salts, with `bepr`"

MASS = {"ferric_chloride": 55.8, "alum": 27.0}
CHOSEN = "the capacity and the half saturation, by eye to the design curve and the jars at pH 7"

# By case: the starting phosphate in g/m3, and for each dose in mol per mol of it, the phosphate that is left.
IRON = {
    "Design curve": (3.0, {1.0: 1.0, 1.7: 0.5, 2.1: 0.3, 2.6: 0.2, 3.3: 0.1, 3.9: 0.05}),
    "Jar, 3.0 g/m3": (3.0, {0.45: 2.35, 1.45: 0.85, 2.0: 0.25}),
    "Jar, 0.95 g/m3": (0.95, {0.55: 0.77, 1.7: 0.38, 3.3: 0.10}),
    "Jar, 0.55 g/m3": (0.55, {0.45: 0.45, 1.45: 0.27, 2.8: 0.12}),
}
ALUM = {"Alum, design values": (10.0, {1.38: 2.5, 1.72: 1.5, 2.3: 0.5})}
# By salt and sludge age: the period that stands for it, and the least and the most mol P per mol of metal.
PILOT = {("ferric_chloride", 20): ("3.3.3", 0.82, 1.03), ("ferric_chloride", 10): ("3.3.5", 0.37, 0.80)}
PILOT["alum", 20] = ("3.2.3", 0.18, 0.70)


@cache
def left(chemical: str, phosphate: float, ratio: float, model: str) -> float:
    """After a dose and a day of stirring."""
    water = {"type": "influent", "flow": 1, "composition": {"S_PO4": phosphate}, "alkalinity": 7}
    strength = 1e5 * ratio * phosphate / 31 * MASS[chemical]
    dose = {"type": "dosing", "chemical": chemical, "flow": 1e-5, "strength": strength}
    units = {"water": water, "dose": dose, "jar": {"type": "cstr", "volume": 100}, "out": {"type": "outlet"}}
    return Plant(model=model, units=units, connections=["water -> dose -> jar -> out"]).steady_state()["out.PO4"]


def _worst(cases: dict[str, tuple[float, dict[float, float]]], chemical: str, model: str = "bepr") -> float:
    points = ((P, ratio, found) for P, series in cases.values() for ratio, found in series.items())
    ratios = [left(chemical, P, ratio, model) / found for P, ratio, found in points]
    return max(max(ratios), 1 / min(ratios))


def _pilot(chemical: str, period: str) -> float:
    plant = dehaas.plant(next(each for each in PERIODS if each.name == period))
    dose = {"type": "dosing", "chemical": chemical, "flow": 0.0, "strength": 1e4 * 0.2 * MASS[chemical]}
    connections = [chain.replace("anoxic -> aerobic1", "anoxic -> dose -> aerobic1") for chain in plant["connections"]]
    plain = plant.with_settings({"units.dose": dose, "connections": connections}).steady_state("simultaneous")
    dosed = plain.plant.with_settings({"dose.flow": 36e-4}).steady_state("simultaneous", start=plain)
    return (dosed["plant.P_removed"] - plain["plant.P_removed"]) / 31 / 0.2


def checks() -> list[Check]:
    factor = "largest factor by which the phosphate left is off"
    iron, alum = _worst(IRON, "ferric_chloride"), _worst(ALUM, "alum")
    scarce = "iron's constants take too much phosphate near one mol for a mol, beside these remembered values"
    rows = [
        Check("Iron, design curve and jars", factor, 2, iron, 0, "at most", "", CHOSEN, evidence="fit", headline=True),
        Check("Alum, design values", factor, 2, alum, 0, "at most", evidence="prediction", known=scarce, headline=True),
    ]
    rows.append(baseline("ASM2d", rows[0], _worst(IRON, "ferric_chloride", "asm2d")))
    for chemical, cases in (("ferric_chloride", IRON), ("alum", ALUM)):
        kind: dict[str, Any] = {"fitted": CHOSEN, "evidence": "fit"} if cases is IRON else {"evidence": "prediction"}
        rows += [
            Check(
                f"{case}, {ratio:g} mol/mol",
                "PO4 left",
                found,
                left(chemical, P, ratio, "bepr"),
                None,
                unit="g/m3",
                **kind,
            )
            for case, (P, series) in cases.items()
            for ratio, found in series.items()
        ]
    for (chemical, age), (period, least, most) in PILOT.items():
        rows.append(
            Check(
                f"De Haas, {chemical}, {age} d",
                "mol P per mol of metal",
                (least + most) / 2,
                _pilot(chemical, period),
                (most - least) / 2,
                "absolute",
                evidence="prediction",
                known="no hydroxide of the model holds more than 0.65 mol P/mol" * (least > 0.65),
                headline=True,
            )
        )
    return rows
