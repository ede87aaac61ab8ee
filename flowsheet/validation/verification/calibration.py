"""The fitting itself is checked, on a problem whose answer can be had without the simulator.

Lilley (1990, Table 3.3) gives the acids in ten batch tests over 16 days, per particulate COD at the start. His law,
Y = P - (P - 0.042) exp(-k t), is fitted to the mean column by `flowsheet.calibrate`, through dynamic runs of a `batch`
block with `first_order` kinetics that starts at the measured 0.042. The reference is plain least squares on that
formula, by `scipy.optimize.curve_fit`, which gives k = 0.145/d and P = 0.148; the intervals are compared too. Lilley's
graphical fit gave 0.16/d and 0.14, and those remain the block's defaults.

This verifies the fitting, and says nothing of how well the law predicts other sludges. The intervals take the 16 points
as independent, which successive samples of the same tests are not. The tolerances are the three digits to which a user
reads a value, and the two of a standard error. Lilley's graphical fit is a baseline.
"""

from typing import Any

import numpy as np
from scipy.optimize import curve_fit

import flowsheet
from flowsheet.validation.check import Check
from flowsheet.validation.lilley_data import TABLE_3_3

TITLE = "Calibration: Lilley's batch tests"

SOLIDS = 50_000.0  # g COD/m3; the yield does not depend on it
RATE, POTENTIAL = "batch.kinetics.rate", "batch.kinetics.potential"


def fit() -> Any:
    sludge = {"X_S": SOLIDS, "S_A": TABLE_3_3[0] * SOLIDS, "S_ALK": 100}
    plant = flowsheet.Plant(
        name="Lilley's batch tests",
        model="asm2d",
        units={"batch": {"type": "batch", "composition": sludge, "kinetics": "first_order"}},
    )
    data = {"t": list(TABLE_3_3), "batch.VFA": [SOLIDS * y for y in TABLE_3_3.values()]}
    return flowsheet.calibrate(plant, data, {RATE: (0.01, 1), POTENTIAL: (0.05, 0.4)}, workers=1, progress=False)


def checks() -> list[Check]:
    def law(t: np.ndarray, k: float, P: float) -> np.ndarray:
        return P - (P - TABLE_3_3[0]) * np.exp(-k * t)

    direct, covariance = curve_fit(law, list(TABLE_3_3), list(TABLE_3_3.values()), p0=(0.16, 0.14))
    found, rows, fitted = fit(), [], "k and P, to these data"
    for i, (address, name, unit, graphical) in enumerate(((RATE, "k", "1/d", 0.16), (POTENTIAL, "P", "g/g", 0.14))):
        value, error = found.loc[address, ["value", "standard_error"]]
        spread = float(np.sqrt(covariance[i, i]))
        rows += [
            Check("Plain least squares", name, direct[i], value, 0.001, unit=unit, fitted=fitted),
            Check("Plain least squares", f"standard error of {name}", spread, error, 0.01, unit=unit, fitted=fitted),
            Check("Baseline: Lilley's graphical fit", name, graphical, value, None, unit=unit, fitted=fitted),
        ]
    return rows
