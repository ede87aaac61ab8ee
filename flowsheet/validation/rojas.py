"""Vesilind fits and La Motta's model beside the 13 pilot plant runs of Rojas (2004), University of New Orleans.

V0 and n of Table C-3 are refitted from the zone settling tests of Appendix E.

La Motta's model is compared with Rojas's own predictions (Tables 4.4 and 4.6), which tests the equations. Two inputs
are inferred from those predictions: the settler's area, 0.439 m2, which is not printed, and k_g, 175 m3/(kg d), since
the printed 276 gives several times the printed effluent solids. Even so these agree only roughly, and most are known
misses. So is the MLSS of run 1, a misprint that repeats run 6. The tolerances follow the print: 1 % for the refits, 2 %
for predictions that are printed to three digits or more and rest on inferred inputs, and 5 % for those printed to two.

Against the pilot plant itself, ideal flux theory overrates the settler by a third in the 45-minute runs. For the
30-minute runs Rojas prints 1.33 (MLSS) and 1.49 (underflow), but his Table 4.4 gives 1.26 and 1.39, which are the
references here.

A derating factor is fitted by least squares to the MLSS of the eight 45-minute runs, and then predicts the five
30-minute runs, which Rojas reports were short of oxygen. It belongs to one small conical tank. It does not mend the
sludge age, which the model puts at about half the observed one. The derated model must beat the ideal one. The other
baseline is the best of three simple rules, fitted to the same eight runs.
"""

from dataclasses import replace

import numpy as np
from scipy.optimize import minimize_scalar

from flowsheet import design
from flowsheet.design.flocculation import Equilibrium
from flowsheet.validation.baselines import linear
from flowsheet.validation.check import Check, baseline, percent_off
from flowsheet.validation.rojas_data import AERATOR_VOLUME, FLOW, RECYCLE, RUNS, SETTLER_VOLUME, SETTLING_TESTS, Run

TITLE = "Settling tests and La Motta's aerator and settler model (Rojas 2004)"

AREA = 0.439  # m2
INFERRED = "area and k_g inferred from Rojas's predictions"
SOLIDS = {"mlss": "MLSS", "underflow_solids": "underflow solids"}
KNOWN = {  # the runs that miss, and why
    "mlss": ((1,), "the printed MLSS of run 1 repeats that of run 6"),
    "sludge_age": (
        (1, 4, 9, 10, 11, 12, 13),
        "the sludge ages are up to 12 % under Rojas's, and the cause is not known",
    ),
    "effluent_tss": ((1, 3, 5, 7, 8, 9, 10, 11, 12, 13), "the effluent solids rest on a k_g that is only inferred"),
}


def checks() -> list[Check]:
    return _settling_tests() + _predictions() + _overprediction() + _derating()


def _predict(run: Run, derating: float = 1.0) -> Equilibrium:
    return design.la_motta(
        {"v0": run.v0, "n": run.n / 1000},
        flow=FLOW[run.minutes],
        recycle=RECYCLE[run.minutes],
        volume=AERATOR_VOLUME,
        area=AREA,
        settler_volume=SETTLER_VOLUME,
        tss=run.tss,
        cod=run.cod,
        particulate_fraction=run.particulate_cod / (run.particulate_cod + run.dissolved_cod),
        supernatant_tss=run.supernatant_tss,
        supernatant_cod=run.supernatant_cod,
        derating=derating,
    )


def _settling_tests() -> list[Check]:
    rows = []
    for number, (run, tests) in enumerate(zip(RUNS, SETTLING_TESTS, strict=True), 1):
        fit, case = design.fit_vesilind(*tests), f"Table C-3, run {number}"
        rows.append(Check(case, "V0", run.v0, fit.v0, 0.01, unit="m/d"))
        rows.append(Check(case, "n", run.n, 1000 * fit.n, 0.01, unit="m3/kg"))
    return rows


def _predictions() -> list[Check]:
    rows = []
    for number, run in enumerate(RUNS, 1):
        result = _predict(run)
        for table, name, label, tolerance, unit in (
            ("4.4", "mlss", "MLSS", 0.02, "g/m3"),
            ("4.4", "underflow_solids", "underflow solids", 0.02, "g/m3"),
            ("4.4", "sludge_age", "sludge age", 0.05, "d"),
            ("4.6", "effluent_cod", "effluent COD", 0.02, "g/m3"),
            ("4.6", "effluent_tss", "effluent solids", 0.05, "g/m3"),
        ):
            case, printed = f"Table {table}, run {number}", getattr(run, f"predicted_{name}")
            missing, why = KNOWN.get(name, ((), ""))
            known = why if number in missing else ""
            rows.append(
                Check(case, label, printed, getattr(result, name), tolerance, unit=unit, fitted=INFERRED, known=known)
            )
    return rows


def _against_pilot(minutes: int, name: str, derating: float = 1.0) -> tuple[np.ndarray, np.ndarray]:
    """Predicted and observed values of the runs at one retention time."""
    runs = [run for run in RUNS if run.minutes == minutes]
    predicted = [getattr(_predict(run, derating), name) for run in runs]
    return np.array(predicted), np.array([getattr(run, name) for run in runs])


def _overprediction() -> list[Check]:
    """Slopes through the origin, beside eq. 4.1 and 4.5, and for the 30-minute runs beside those of Table 4.4."""
    rows = []
    for name, printed in (("mlss", 1.333), ("underflow_solids", 1.3203)):
        table = np.array([(getattr(r, f"predicted_{name}"), getattr(r, name)) for r in RUNS if r.minutes == 30])
        for minutes, reference in ((45, printed), (30, _slope(*table.T))):
            case, quantity = f"Pilot plant, {minutes}-minute runs", f"{SOLIDS[name]}, predicted / observed"
            rows.append(Check(case, quantity, reference, _slope(*_against_pilot(minutes, name)), 0.02, fitted=INFERRED))
    return rows


def _slope(predicted: np.ndarray, observed: np.ndarray) -> float:
    return float(predicted @ observed / (observed @ observed))


def _derating() -> list[Check]:
    def squares(derating: float) -> float:
        return float(np.sum(np.subtract(*_against_pilot(45, "mlss", derating)) ** 2))

    def mean_error(name: str, derating: float) -> float:
        return float(100 * np.mean(np.abs(np.divide(*_against_pilot(30, name, derating)) - 1)))

    factor = float(minimize_scalar(squares, bounds=(0.5, 1), options={"xatol": 1e-3}).x)
    fitted = f"derating of {factor:.2f}, to the MLSS of the 45-minute runs"
    rows = [
        Check(
            "Pilot plant, 45-minute runs",
            "derating, beside 1 / 1.333",
            1 / 1.333,
            factor,
            0.05,
            fitted=fitted,
            evidence="fit",
        )
    ]
    for name, label in SOLIDS.items():
        quantity = f"mean error of {label}: derated, beside ideal"
        ideal, derated = mean_error(name, 1.0), mean_error(name, factor)
        row = Check(
            "Pilot plant, 30-minute runs",
            quantity,
            ideal,
            derated,
            0,
            "at most",
            "%",
            fitted,
            evidence="prediction",
            headline=True,
        )
        rule, error = _simple_rule(name)
        rows += [row, replace(baseline(rule, row, error), quantity=f"mean error of {label}")]
    return rows


def _simple_rule(name: str) -> tuple[str, float]:
    observed, n, seen = np.array([(getattr(run, name), run.n, run.minutes == 45) for run in RUNS]).T
    rules = {"a constant": [n**0], "in proportion to 1 / n": [1 / n], "a straight line in 1 / n": [n**0, 1 / n]}
    errors = {
        rule: percent_off(linear(observed, *terms, groups=seen)[seen == 0], observed[seen == 0])
        for rule, terms in rules.items()
    }
    return min(errors.items(), key=lambda item: item[1])
