"""The activated primary settler of Ribes et al. beside the three pilot experiments of their Table 8.
The agreement is a fit. With each experiment left out, the error is about 8 %.

The plants are `ribes_1` to `ribes_3`, in the whole of `asm2d_ferm`, with the published kinetics and settling constants.
Every row is a fit: the authors fitted ten constants to these same three experiments (their Tables 6 and 7). A separate
calculation that refits the kinetics with each experiment left out errs by about 8 %, which is the figure to expect for
another sewage. The paper omits some inputs, so there are two cases.

Case A is the fairer test. All experiments share a hopper of 6.3 L (the mean of sludge age times waste flow, so the
sludge age is no prediction) and 0.08 g of N per g of X_S, the one number fitted here.

Case B, as shipped, is a reconstruction of the paper's calculation, not a validation: the hopper of 6.8 L, and N and P
in X_S for each experiment, are fitted to the paper's simulated values. The paper's own mean error is 3.0 %.

`flowsheet.validation.ribes.refit()` finds these inputs again by `calibrate`, within about a tenth: it uses least
squares, and fits a hopper for each experiment.

The paper observed no methane and simulates acidogens alone. That observation chose one assumption of the full model,
the theta of 1.09 that brings ADM1's hydrogenotrophic methanogens from 35 °C to 20 °C. They then wash out, and the full
model equals one with acidogens alone. With a doubling per 10 °C (theta 1.072) they just hold on in experiments 1 and 3,
and eat the dissolved hydrogen that the paper counts in soluble COD; the mean error of case B then rises,
which the last row shows.

The table tests biology, pH and the recycle. It hardly tests settling: the effluent's solids are an input in disguise,
and the underflow's follow from the mass balance. Ten layers of equal height, without a hopper, hold too little sludge.

The paper gives no uncertainties. A measured value must be met within 15 %, about as far as the measured acids of the
effluent and of the underflow contradict each other (5 to 18 %). A pH must be within 0.15: 0.1 for a meter, and 0.05 for
the rounding of the influent's. The mean error of case A must be under a designer's 10 %, and that of case B under the
paper's own. Against the paper's simulation the tolerances are 5 % and 0.1 in pH, and 2 % for the mean of case B, since
the rounding of its non-settleable share alone moves the underflow by that much.
"""

from dataclasses import replace
from typing import Any

import pandas as pd

from flowsheet.api.plant import load
from flowsheet.api.result import Result
from flowsheet.studies.calibration import calibrate
from flowsheet.validation.baselines import linear
from flowsheet.validation.check import Check, baseline, mean_error, percent_off

TITLE = "Activated primary settler with elutriation (Ribes et al.)"

Values = dict[tuple[str, str], tuple[float, ...]]  # by outlet and measure, for the three experiments

# Table 8. The underflow's pH was not measured.
MEASURED: Values = {
    ("waste", "TSS"): (38290, 38986, 42533),
    ("waste", "VSS share"): (63.4, 62.0, 57.8),
    ("waste", "sCOD"): (588, 715, 720),
    ("waste", "COD"): (48280, 44640, 47010),
    ("waste", "VFA"): (448.2, 536.4, 575.0),
    ("waste", "NH4"): (58.3, 96.1, 98.7),
    ("waste", "PO4"): (8.2, 8.7, 10.8),
    ("effluent", "TSS"): (134, 210, 146),
    ("effluent", "VSS share"): (68.0, 66.2, 60.3),
    ("effluent", "sCOD"): (94.5, 162, 140),
    ("effluent", "COD"): (265, 391, 312),
    ("effluent", "VFA"): (21.1, 37.7, 31.6),
    ("effluent", "NH4"): (35.4, 41.5, 38.5),
    ("effluent", "PO4"): (4.3, 4.5, 4.1),
    ("effluent", "pH"): (7.59, 7.56, 7.56),
}
SIMULATED: Values = {
    ("waste", "TSS"): (38060, 38713, 42009),
    ("waste", "VSS share"): (66.0, 64.0, 57.8),
    ("waste", "sCOD"): (593, 762, 735),
    ("waste", "COD"): (48753, 44371, 47339),
    ("waste", "VFA"): (432, 521, 572),
    ("waste", "NH4"): (58.2, 97.7, 98.3),
    ("waste", "PO4"): (8.2, 8.9, 11.3),
    ("waste", "pH"): (6.18, 6.3, 6.24),
    ("effluent", "TSS"): (133, 213, 149),
    ("effluent", "VSS share"): (66.2, 64.2, 58.0),
    ("effluent", "sCOD"): (94.1, 146.3, 145.6),
    ("effluent", "COD"): (263, 387, 311),
    ("effluent", "VFA"): (25.4, 42.5, 34.6),
    ("effluent", "NH4"): (35.5, 40.7, 37.7),
    ("effluent", "PO4"): (4.1, 4.4, 3.8),
    ("effluent", "pH"): (7.48, 7.45, 7.43),
}
SLUDGE_AGES = (3.8, 3.7, 4.7)  # d, Table 4

CASES: dict[str, dict[str, Any]] = {"A": {"pst.hopper": "6.3 L", "model.i_NXS": 0.08, "model.i_PXS": 0.01}, "B": {}}
THETA = "theta of X_MH2 (1.09), to the absence of methane in these experiments"
RECONSTRUCTED = "hopper, and N and P in X_S per experiment, to the paper's simulation"
AUTHORS = "ten constants, by the authors, to these experiments"
FITTED = {"A": f"{AUTHORS}; N in X_S, to the measurements; {THETA}", "B": f"{AUTHORS}; {RECONSTRUCTED}; {THETA}"}
PAPER = 3.0  # %, the mean error of the paper's own simulation
# Case, reference, and the tolerances of the mean in %, of a value, and of a pH.
COMPARISONS = (
    ("B", "measured", PAPER, 0.15, 0.15),
    ("B", "simulated", 2.0, 0.05, 0.10),
    ("A", "measured", 10.0, 0.15, 0.15),
)

CONTRADICTION = "the measured underflow implies more acids in the effluent than were measured there"
ONE_CONTENT = "case A has one content of N and P for three different sludges"
HOPPER = "the hopper that gives the paper's simulated values is larger than its sludge ages imply"
KNOWN = {
    ("Case B, measured", "mean error"): "the reconstruction falls just short of the paper's own 3.0 %",
    **{(f"Case {c}, measured, experiment {n}", "effluent VFA"): CONTRADICTION for c, n in ("A1", "B1", "B2")},
    **{(f"Case A, measured, experiment {n}", "underflow NH4"): ONE_CONTENT for n in (1, 3)},
    ("Case A, measured, experiment 3", "underflow PO4"): ONE_CONTENT,
    **{(f"Case B, experiment {n}", "sludge age"): HOPPER for n in (1, 2)},
    ("Case B with theta 1.072 for X_MH2", "mean error"): "with that theta, methanogens eat the dissolved hydrogen",
}


def checks() -> list[Check]:
    return [replace(row, evidence="fit", known=KNOWN.get((row.case, row.quantity), "")) for row in _rows()]


def _rows() -> list[Check]:
    solved = {case: experiments(settings) for case, settings in CASES.items()}
    rows = []
    for case, source, mean, each, pH in COMPARISONS:
        rows.append(_mean_row(case, source, mean, solved[case]))
        for (outlet, name), references in (MEASURED if source == "measured" else SIMULATED).items():
            for number, (result, reference) in enumerate(zip(solved[case], references, strict=True), 1):
                rows.append(
                    Check(
                        f"Case {case}, {source}, experiment {number}",
                        f"{'underflow' if outlet == 'waste' else outlet} {name}",
                        reference,
                        value(result, outlet, name),
                        pH if name == "pH" else each,
                        "absolute" if name == "pH" else "relative",
                        "%" if name == "VSS share" else result.unit(f"{outlet}.{name}"),
                        FITTED[case],
                    )
                )
    rows.append(baseline("the mean of the other two experiments", rows[0], error_of_the_mean()))
    rows.append(_mean_row("A", "simulated", 5.0, solved["A"]))
    for case in CASES:
        for number, (result, age) in enumerate(zip(solved[case], SLUDGE_AGES, strict=True), 1):
            # The paper's sludge age leaves out the solids in the effluent.
            computed = 1000 * result["pst.inventory"] / (result["waste.Q"] * result["waste.TSS"])
            name = f"Case {case}, experiment {number}"
            rows.append(Check(name, "sludge age", age, computed, 0.15, unit="d", fitted=FITTED[case]))
            alive = result["waste.X_ACID"]
            rows.append(Check(name, "acidogens in the hopper", 100, alive, 0, "at least", "g COD/m3", FITTED[case]))
    for change, settings in (("2 L/h returned", {"return": "2 L/h"}), ("0.06 L/h wasted", {"waste": "0.06 L/h"})):
        before = solved["B"][0]
        after = before.plant.with_settings({f"pst.underflow.{port}": flow for port, flow in settings.items()})
        VFA = before["effluent.VFA"], after.steady_state("simultaneous")["effluent.VFA"]
        name = f"Case B, experiment 1 with {change}"
        rows.append(Check(name, "effluent VFA rises", *VFA, 0, "at least", "g COD/m3", FITTED["B"]))
    mu_MH2 = 35 * 0.06 * 2**-1.5  # ADM1's k_m Y, halved for each 10 °C below 35 °C
    error = table_error(experiments({"model.mu_MH2": mu_MH2}))
    name = "Case B with theta 1.072 for X_MH2"
    return [*rows, mean_error(name, "", error, PAPER, "fit", f"{AUTHORS}; {RECONSTRUCTED}", headline=False)]


def experiments(settings: dict[str, Any]) -> list[Result]:
    return [load(f"ribes_{number}", settings).steady_state("simultaneous") for number in (1, 2, 3)]


def refit() -> dict[str, dict[str, float]]:
    """The fitted inputs, found again from ASM2d's contents: for case A, and for each experiment of case B."""

    def fit(references: Values, plants: dict[int, Any], bounds: dict[str, tuple[float, float]]) -> dict[str, float]:
        columns = {".".join(key): values for key, values in references.items() if key[1] != "VSS share"}
        data = pd.DataFrame(columns | {"experiment": ("1", "2", "3")}).iloc[[number - 1 for number in plants]]
        named = {str(number): plant for number, plant in plants.items()}
        first = next(iter(named.values()))
        found = calibrate(first, data, bounds, experiments=named, relative=True, leave_out=False, workers=1)
        return dict(found["value"])

    start, N = {"model.i_NXS": 0.04, "model.i_PXS": 0.01}, {"model.i_NXS": (0.01, 0.2)}
    fits = {"A": fit(MEASURED, {n: load(f"ribes_{n}", CASES["A"] | start) for n in (1, 2, 3)}, N)}
    free = N | {"model.i_PXS": (0.002, 0.03), "pst.hopper": (0.004, 0.01)}
    return fits | {f"B{n}": fit(SIMULATED, {n: load(f"ribes_{n}", CASES["A"] | start)}, free) for n in (1, 2, 3)}


def value(result: Result, outlet: str, name: str) -> float:
    if name == "VSS share":
        return 100 * result[f"{outlet}.VSS"] / result[f"{outlet}.TSS"]
    return result[f"{outlet}.{name}"]


def table_error(results: list[Result], references: Values = MEASURED) -> float:
    """The mean error over Table 8, in %."""
    return percent_off([[value(result, *key) for result in results] for key in references], list(references.values()))


def error_of_the_mean() -> float:
    """The same, when each measured value is taken to be the mean of the other two experiments."""
    return percent_off([linear(values, 1) for values in MEASURED.values()], list(MEASURED.values()))


def _mean_row(case: str, source: str, bound: float, results: list[Result]) -> Check:
    error = table_error(results, MEASURED if source == "measured" else SIMULATED)
    return mean_error(f"Case {case}, {source}", "", error, bound, "fit", FITTED[case], headline=source == "measured")
