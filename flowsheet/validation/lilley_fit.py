"""The set `lilley` of asm2d_ferm beside the 27 measured rows of Tables 4.1 and 5.1 of Lilley (1990).

Three parameters are fitted, by `flowsheet.calibrate`, to VFA, pH, soluble COD and acetate together: the rate of
hydrolysis (K_H_ACID), its inhibition by low pH (K_I_pH) and the share of propionate (f_PRO), which stands for butyrate
and valerate too. Each of the nine batches of sludge is computed here with the parameters of a fit to the other eight.
`python -m flowsheet.validation.lilley_fit` repeats all ten fits.

The feed's particulate and soluble COD, acids, ammonia and pH are measured. The rest is assumed: 17 % of the particulate
COD is inert, as in the raw sewage of Lilley's chapter 7, 1 % is acidogens, and 0.01 % is each group of methane formers;
a quarter of the soluble COD that is not acid can ferment; there is 50 g/m3 of phosphate P; and the sludge is saturated
with CO2, which sets its alkalinity. Feeding twice a day is taken as steady. Six more parameters are assumed, each with
its reason in the set's own file. These choices were made with all nine batches in view, which flatters the errors
a little: the alternatives that were tried gave between 5.7 and 7.7 % for VFA. So every row counts as a fit.

Half of the acids came with the feed. The error of 6.5 % on VFA counts those; on the acids made it is 13 %. The bounds
are a designer's need, 10 % and 0.3 in pH, but for the 15 % on the acids made, which is about the scatter between
batches.

The pH is within 0.3 on average, which is no better than a constant, and not in every row. The model releases less
ammonia than was measured, most of all in the series, whose pH it therefore puts too low. Soluble COD is that of the
0.45 µm filtrate. The colloids that passed Lilley's paper filter, and with which the other soluble COD about equals the
VFA, stay in X_S. All the sludge came from one works and was held at 20 °C, so nothing here tests the effect of
temperature, or the onset of methane.
"""

from statistics import mean
from typing import Any

import pandas as pd

from flowsheet.api.plant import Plant
from flowsheet.studies.calibration import Calibration, calibrate
from flowsheet.validation import baselines
from flowsheet.validation.check import Check, baseline, percent_off
from flowsheet.validation.lilley_data import BATCHES, COD_PER_ACID, Sample, SludgeBatch
from processes.models.lilley_set import FITTED

TITLE = "The biological model of the fermenter (Lilley 1990)"

BOUNDS = {"model.K_H_ACID": (10, 200), "model.K_I_pH": (0.001, 0.05), "model.f_PRO": (0.3, 0.9)}
SCATTER = {"VFA": 0.05, "pH": 0.035, "sCOD": 0.15, "S_A": 0.15}  # relative; the inverse of each is its weight

# The parameters, in the order of FITTED, that a fit finds when this batch is left out.
LEFT_OUT = {
    "series 1": (46.25, 0.006347, 0.6321),
    "series 3": (42.45, 0.007421, 0.6307),
    "series 4": (41.72, 0.007397, 0.6268),
    "series 5": (49.27, 0.005338, 0.6247),
    "single 1.1": (43.49, 0.006737, 0.629),
    "single 1.2": (42.13, 0.007735, 0.6414),
    "single 1.3": (41.07, 0.008438, 0.6328),
    "single 2.1": (40.0, 0.008741, 0.6306),
    "single 2.2": (37.92, 0.01219, 0.6179),
}


def plant(batch: SludgeBatch) -> Plant:
    """Lilley's three tanks, `tank1` to `tank3`, each fed 1 m3/d."""
    units: dict[str, Any] = {"sludge": _influent(batch.feed), "drain": {"type": "outlet"}}
    for number, tank in enumerate(batch.tanks, 1):
        units[f"tank{number}"] = {"type": "fermenter", "volume": 1 if batch.in_series else tank.retention}
    connections = ["sludge -> tank1 -> tank2 -> tank3 -> drain"]
    if not batch.in_series:
        units["sludge"] |= {"flow": 3, "draws": {"second": 1, "third": 1}}
        connections = ["sludge -> tank1 -> drain", "sludge.second -> tank2 -> drain", "sludge.third -> tank3 -> drain"]
    return Plant(name=batch.name, model="asm2d_ferm", parameter_set="lilley", units=units, connections=connections)


def _influent(feed: Sample) -> dict[str, Any]:
    acetate, other = _measured(feed)["S_A"], feed.soluble_cod - feed.vfa
    shares = {"X_I": 0.17, "X_ACID": 0.01} | dict.fromkeys(("X_ACET", "X_MAC", "X_MH2"), 1e-4)
    shares["X_S"] = 1 - sum(shares.values())
    solids = {name: share * feed.particulate_cod for name, share in shares.items()}
    dissolved = {"S_A": acetate, "S_PRO": feed.vfa - acetate, "S_F": 0.25 * other, "S_I": 0.75 * other}
    return {
        "type": "influent",
        "flow": 1,
        "ph": feed.pH,
        "alkalinity": 40 * 10 ** (feed.pH - 6.38),  # the bicarbonate beside 40 mol/m3 of CO2, its solubility at 1 bar
        "composition": solids | dissolved | {"S_NH4": feed.ammonia, "S_PO4": 50},
    }


def _measured(sample: Sample) -> dict[str, float]:
    acetate = sample.acetic * COD_PER_ACID["acetic"]
    return {"VFA": sample.vfa, "pH": sample.pH, "sCOD": sample.soluble_cod, "S_A": acetate, "NH4": sample.ammonia}


def fit(without: str | None = None) -> Calibration:
    """Fit the set to all batches, or to all but the one named."""
    batches = [batch for batch in BATCHES if batch.name != without]
    rows = [
        {"experiment": batch.name}
        | {f"tank{n}.{name}": _measured(tank)[name] for n, tank in enumerate(batch.tanks, 1) for name in SCATTER}
        for batch in batches
    ]
    plants = {batch.name: plant(batch) for batch in batches}
    weights = {f"tank{n}.{name}": 1 / scatter for n in (1, 2, 3) for name, scatter in SCATTER.items()}
    return calibrate(
        plants[batches[0].name],
        pd.DataFrame(rows),
        BOUNDS,
        experiments=plants,
        weights=weights,
        relative=True,
        leave_out=False,
        workers=1,
    )


def left_out(batch: SludgeBatch) -> list[dict[str, float]]:
    """The three tanks, with the parameters of a fit to the other batches."""
    parameters = dict(zip(FITTED, LEFT_OUT[batch.name], strict=True))
    result = plant(batch).with_settings({"parameters": parameters}).steady_state("simultaneous")
    return [{name: result[f"tank{n}.{name}"] for name in _measured(batch.feed)} for n in (1, 2, 3)]


def checks() -> list[Check]:
    fitted = "K_H_ACID, K_I_pH and f_PRO, to the other eight batches"
    rows, pairs, made = [], [], []
    for batch in BATCHES:
        for tank, got in zip(batch.tanks, left_out(batch), strict=True):
            case = f"Sludge {batch.name}, {tank.retention:g} d"
            rows.append(Check(case, "VFA", tank.vfa, got["VFA"], None, unit="g COD/m3", fitted=fitted, evidence="fit"))
            rows.append(Check(case, "pH", tank.pH, got["pH"], None, "absolute", fitted=fitted, evidence="fit"))
            pairs.append((_measured(tank), got))
            made.append((got["VFA"] - batch.feed.vfa, tank.vfa - batch.feed.vfa))

    def bound(
        quantity: str, limit: float, error: float, unit: str = "%", known: str = "", headline: bool = False
    ) -> Check:
        case = "27 rows, each left out"
        return Check(
            case, quantity, limit, error, 0, "at most", unit, fitted, evidence="fit", known=known, headline=headline
        )

    def percent(name: str) -> float:
        return 100 * mean(abs(got[name] / measured[name] - 1) for measured, got in pairs)

    pH_errors = [abs(got["pH"] - measured["pH"]) for measured, got in pairs]
    acids = bound("mean error of acids made", 15, percent_off(*zip(*made, strict=True)), headline=True)
    pH = bound("mean error of pH", 0.3, mean(pH_errors), "", headline=True)
    law, error = baselines.lilley_acids_made()
    ammonia = "the set releases too little ammonia, and so puts the pH of the series too low"
    return [
        *rows,
        acids,
        baseline(law, acids, error),
        bound("mean error of VFA, with that of the feed", 10, percent("VFA"), headline=True),
        bound("mean error of VFA, against that of Lilley's equations", 7.4, percent("VFA")),
        pH,
        baseline("a constant", pH, baselines.lilley_pH()),
        bound("largest error of pH", 0.3, max(pH_errors), "", ammonia),
        bound("mean error of soluble COD", 10, percent("sCOD")),
        bound("mean error of acetate", 10, percent("S_A")),
        bound("mean error of ammonia, which was not fitted", 10, percent("NH4"), known=ammonia),
    ]


if __name__ == "__main__":
    for name in (None, *(batch.name for batch in BATCHES)):
        print(f"{name or 'all batches'}:", *(f"{value:.4g}" for value in fit(name).settings.values()), flush=True)
