"""Solids at a long sludge age, with the models of Lubello et al. (2009), on the shipped plant `mbr_long_srt`.

Only the opening pages of the paper were available: the structure of the models, and k_i. They hold no data, so these
rows compare with closed forms. They verify the implementation, and do not validate the model. Nothing is fitted.

With no wasting, the mass M of X_I follows dM/dt = Q X_I - k_i M. It levels off at Q X_I / k_i in `asm_s`, and grows by
Q X_I a day in `asm1_endogenous`. All biomass that grows or enters is then respired, and the share f_P of it returns as
substrate in the end, so that without nitrifiers the mass of X_P levels off at f_P Q (Y_H (S_S + X_S + X_I) + X_BH) /
((1 - f_P Y_H) k_i). That form leaves out the substrate in the effluent, hence its tolerance of 0.5 %. The other
tolerances are what a steady state (1e-6) and a dynamic run (0.1 %) should reach.
"""

import math
from typing import Any

from flowsheet.api.plant import load
from flowsheet.validation.check import Check
from processes.errors import ConvergenceError

TITLE = "Lubello et al. (2009): long sludge age"

K_I = {"tannery": 0.012, "textile": 0.014}  # 1/d
DAYS = 100.0


def checks() -> list[Check]:
    plant = load("mbr_long_srt")
    closed = plant.with_settings({"aerobic.draws.was": 0})
    loads = {name: plant["influent.flow"] * C / 1000 for name, C in plant["influent.composition"].items()}  # kg/d

    def mass(result: Any, name: str) -> Any:
        return sum(plant[f"{tank}.volume"] * result[f"{tank}.{name}"] for tank in ("anoxic", "aerobic")) / 1000

    reference = plant.with_settings({"model": "asm1_endogenous"}).steady_state()
    same = plant.with_settings({"model.k_i": 0}).steady_state().state
    apart = max(abs(same[name] - value) / (abs(value) + 1e-6) for name, value in reference.state.items())
    rows = [Check("asm_s with k_i = 0", "largest relative difference from asm1_endogenous", 0, apart, 1e-7, "absolute")]

    f_P, Y_H = plant["model.f_P"], plant["model.Y_H"]
    decayed = f_P * (Y_H * (loads["S_S"] + loads["X_S"] + loads["X_I"]) + loads["X_BH"]) / (1 - f_P * Y_H)
    for name, k_i in K_I.items():
        case, variant = f"no wasting, {name}", closed.with_settings({"parameter_set": name})
        whole, carbon_only = variant.steady_state(), variant.with_settings({"model.mu_A": 0}).steady_state()
        rows += [
            Check(case, "X_I held", loads["X_I"] / k_i, mass(whole, "X_I"), 1e-6, unit="kg COD"),
            Check(case, "X_P held, without nitrifiers", decayed / k_i, mass(carbon_only, "X_P"), 5e-3, unit="kg COD"),
        ]

    endless = closed.with_settings({"model": "asm1_endogenous"})
    first, level = mass(reference, "X_I"), loads["X_I"] / K_I["tannery"]
    for name, variant, expected in (
        ("asm_s", closed, level + (first - level) * math.exp(-K_I["tannery"] * DAYS)),
        ("asm1_endogenous", endless, first + loads["X_I"] * DAYS),
    ):
        held = mass(variant.simulate(DAYS, start=reference, interval=DAYS / 4), "X_I").iloc[-1]
        rows.append(Check(f"{DAYS:g} days without wasting, {name}", "X_I held", expected, held, 1e-3, unit="kg COD"))

    try:
        endless.steady_state()
        explained = False
    except ConvergenceError as error:
        explained = "no steady state" in str(error) and "X_I grows without end" in str(error)
    said = "says that X_I grows without end (1 = yes)"
    return [*rows, Check("no wasting, asm1_endogenous", said, 1, float(explained), 0, "absolute")]
