"""The pilot settler of Sorour et al. beside the soluble COD that left it at five retention times (their Table 2).

The paper gives equations and data, but no parameters and no simulation. The plant `sorour` is its settler: ten layers
of ASM1, fed with the measured mixed liquor. The oxygen is held at the measured value in every layer, since the probe
hung near the floor, and the non-settleable share is that of the measured effluent solids.

Two parameters are fitted, with `flowsheet.calibrate`: the growth rate of the heterotrophs and the inert part of the
soluble COD. Each retention time is predicted from a fit to the other four. All five give 5.9 per day at 15 °C (the
benchmark has 4) and 48 g/m3, which is more than the 45 that left at 12 h. Assumed are an SSVI of 100 mL/g (from 60 to
180, the mean error stays between 8.3 and 8.9 %) and heterotrophs at half of the MLVSS, for which the fitted growth rate
makes up.

Five points are few, and a straight line through the other four predicts each better than the model does, with as many
constants. The bound of 10 % is a designer's need; the paper gives no uncertainty. The aeration tank is left out on
purpose. With one ASM1 parameter set for tank and settler, and two or three fitted parameters, the effluent is missed by
11 to 15 % and the tank by 25 % or more: the tank's data imply far slower uptake than the settler's.
"""

from typing import Any

import numpy as np
import pandas as pd

from flowsheet.api.plant import load
from flowsheet.studies.calibration import Calibration, calibrate
from flowsheet.validation.baselines import linear
from flowsheet.validation.check import Check, baseline, mean_error, percent_off

TITLE = "The final settler as a bioreactor (Sorour et al.)"

# Tables 1 and 2, by retention time in h: influent in L/d, then in g/m3 MLSS, MLVSS, effluent solids, oxygen in the
# settler, and soluble COD before and after it.
RUNS = {
    4: (120, 2150, 1762, 118, 1.50, 118, 70),
    6: (80, 2568, 2105, 87, 1.00, 110, 65),
    8: (60, 3086, 2530, 53, 0.75, 84, 58),
    10: (48, 3095, 2537, 32, 1.00, 69, 56),
    12: (40, 2700, 2190, 28, 0.75, 52, 45),
}
FIT = {"model.mu_H": (0.1, 50), "liquor.composition.S_I": (0, 51)}


def settings(hours: int) -> dict[str, Any]:
    """What turns the plant `sorour` into one run. The soluble COD that is not inert is substrate."""
    flow, mlss, mlvss, solids, oxygen, before, _ = RUNS[hours]
    half = mlvss / 0.75 / 2  # as COD
    return {
        "liquor.flow": 2 * flow / 1000,  # with a return of 100 %
        "liquor.composition.X_BH": half,
        "liquor.composition.X_P": half - 20,  # the nitrifiers
        "liquor.composition.X_NV": mlss - mlvss,
        "settler.settling.f_ns": solids / mlss,
        "settler.do_setpoint": oxygen,
        "targets.fed": {"hold": "liquor.sCOD", "at": before, "vary": "liquor.composition.S_S", "between": [0, 200]},
    }


def fit() -> Calibration:
    data = pd.DataFrame({"experiment": [f"{h} h" for h in RUNS], "effluent.sCOD": [run[-1] for run in RUNS.values()]})
    experiments = {f"{hours} h": settings(hours) for hours in RUNS}
    plant = load("sorour", {"model.mu_H": 4, "liquor.composition.S_I": 30})  # the start owes nothing to the data
    return calibrate(plant, data, FIT, experiments=experiments, relative=True, workers=1)


def checks() -> list[Check]:
    points = fit().points
    measured, predicted = points["measured"].to_numpy(), points["left_out"].to_numpy()
    fitted = "mu_H and the inert soluble COD, to the other four retention times"
    rows = [
        Check(
            f"Table 2, {hours} h",
            "effluent soluble COD",
            found,
            left_out,
            None,
            unit="g COD/m3",
            fitted=fitted,
            evidence="prediction",
        )
        for hours, found, left_out in zip(RUNS, measured, predicted, strict=True)
    ]
    before = np.array([run[-2] for run in RUNS.values()])
    rules = {
        "a straight line in the soluble COD that enters": linear(measured, 1, before),
        "a straight line in the retention time": linear(measured, 1, list(RUNS)),
        "the mean of the other four": linear(measured, 1),
        "no reactions": before,
    }
    errors = {rule: percent_off(values, measured) for rule, values in rules.items()}
    case, error, least = "Table 2, each run left out", percent_off(predicted, measured), min(errors.values())
    main = mean_error(case, "", error, 10, "prediction", fitted)
    known = "a straight line does better than the model"
    return [
        main,
        *(baseline(rule, main, score, headline=score == least) for rule, score in errors.items()),
        mean_error(
            f"{case}, against the best baseline", "", error, least, "prediction", fitted, known=known, headline=False
        ),
        *rows,
    ]
