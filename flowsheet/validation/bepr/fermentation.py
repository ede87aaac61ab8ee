"""The acids that `bepr` makes from five primary sludges, at 20 to 35 °C and 9 h to 10 d. Every row is a fit, since the
model's structure was chosen with all these data in view, and those with a batch left out are no exception.

- Lilley (1990), 27 tanks on nine batches of sludge. Half of their acids came with the feed, so the acids made are
  compared. k_XF is fitted to them, and each batch is computed with the k_XF of the other eight. The ceiling, f_XF =
  0.136, is (0.155 - 0.042) / 0.83, from the mean of his potentials in tanks and in jars, 0.17 and 0.14. It and the
  inhibition by acids were chosen with the rise with retention in view, and w_XF = 2 with his ammonia. The feeds
  are those of the topic `lilley_fit`. His jars (Table 3.3) are given an assumed sludge like them.
- Eastman and Ferguson (1981), one tank at 35 °C. theta_warm is fitted to their filtered COD, and stops at its bound of
  1.15: the 1.19 that they ask for would put down to temperature what is more likely their sludge. Of the feed's
  filtered COD that is not acid, 70 % is taken to ferment, since at least that is gone from their tanks. The 25 % that
  is assumed for Lilley's sludge is shown too.
- Rabinowitz and Oldham (1985), and Gupta, Oldham and Coleman (1985): thin sludges, of which only the COD is known. The
  inhibition by all acids was chosen with the yields in view. These figures, and Eastman's, are second-hand from Lilley.
- Ribes et al., the plants `ribes_1` to `ribes_3` with `model: bepr`. Four constants of the model are those that the
  authors give for these experiments, and the plants' hopper and nutrients are fitted to the paper's simulation.

The bound of 15 % on Lilley's acids and ammonia is about the scatter between his batches. That of 25 % on other sludges
allows for feeds that are mostly assumed. The rest are the user's need: 10 % on concentrations, 0.3 in pH, and a rise
that is at most 1.35 times too steep. The rise is the acids of a batch's longest tank less those of its shortest, and
the figure is the geometric mean over the batches.

Both fits are least squares on relative errors. `python -m flowsheet.validation.bepr.fermentation` repeats them.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from flowsheet.api.plant import Plant
from flowsheet.api.result import Result
from flowsheet.validation import baselines, lilley_fit, ribes
from flowsheet.validation.bepr import sludges
from flowsheet.validation.bepr.fitting import best
from flowsheet.validation.check import Check, baseline, mean_error, percent_off
from flowsheet.validation.lilley_data import BATCHES, TABLE_3_3, SludgeBatch

TITLE = "Fermentation of five sludges, with `bepr`"

COD = "g COD/m3"
OLD = "the set `lilley`"
IN_VIEW = "the model's structure, with these data in view"

# The k_XF that a fit finds when this batch is left out.
LEFT_OUT = {
    "series 1": 0.297,
    "series 3": 0.286,
    "series 4": 0.279,
    "series 5": 0.287,
    "single 1.1": 0.281,
    "single 1.2": 0.284,
    "single 1.3": 0.275,
    "single 2.1": 0.273,
    "single 2.2": 0.276,
}


def checks() -> list[Check]:
    return [*_lilley(), *_jars(), *_yields(), *_gupta(), *_ribes()]


def fit_k_XF(without: str | None = None) -> float:
    """From the acids made in all of Lilley's batches, or in all but the one named."""
    batches = [batch for batch in BATCHES if batch.name != without]

    def ratios(k_XF: float) -> np.ndarray:
        computed = _column([tank for batch in batches for tank in _tanks(batch, k_XF)], "VFA")
        feed, measured = _feed_and_tanks(batches, "vfa")
        return (computed - feed) / (measured - feed)

    return best(ratios, 0.1, 0.6)


def fit_theta_warm() -> float:
    """From the filtered COD in Eastman's tanks, with the shipped k_XF."""

    def ratios(theta: float) -> np.ndarray:
        results = (_solved(sludges.eastman(d).with_settings({"model.theta_warm": theta})) for d in sludges.EASTMAN)
        filtered = np.array([result["product.sCOD"] / sludges.EASTMAN_COD for result in results])
        return filtered / [measured for _, measured in sludges.EASTMAN.values()]

    return best(ratios, 1.0, 1.15)


def _solved(plant: Plant) -> Result:
    return plant.steady_state("simultaneous")


def _yield(plant: Plant) -> float:
    result = _solved(plant)
    return result["product.VFA"] / result["sludge.COD"]


def _point(case: str, quantity: str, measured: float, computed: float, unit: str, fitted: str = IN_VIEW) -> Check:
    return Check(case, quantity, measured, computed, None, unit=unit, fitted=fitted, evidence="fit")


@cache
def _lilley_plant(batch: SludgeBatch) -> Plant:
    return lilley_fit.plant(batch).with_settings({"model": "bepr"})


def _tanks(batch: SludgeBatch, k_XF: float) -> list[dict[str, float]]:
    result = _solved(_lilley_plant(batch).with_settings({"model.k_XF": k_XF}))
    return [{name: result[f"tank{n}.{name}"] for name in ("VFA", "pH", "NH4")} for n in (1, 2, 3)]


def _column(tanks: list[dict[str, float]], name: str) -> np.ndarray:
    return np.array([tank[name] for tank in tanks])


def _feed_and_tanks(batches: Sequence[SludgeBatch], name: str) -> np.ndarray:
    return np.array([(getattr(b.feed, name), getattr(tank, name)) for b in batches for tank in b.tanks]).T


def _lilley() -> list[Check]:
    case, fitted = "Lilley, each batch left out", "k_XF, to the other eight batches"
    new = [tank for batch in BATCHES for tank in _tanks(batch, LEFT_OUT[batch.name])]
    old = [tank for batch in BATCHES for tank in lilley_fit.left_out(batch)]
    (fed, acids), (_, pH), (_, ammonia) = (_feed_and_tanks(BATCHES, name) for name in ("vfa", "pH", "ammonia"))

    def scores(tanks: list[dict[str, float]]) -> tuple[float, float, float, float]:
        made = _column(tanks, "VFA") - fed
        rises = (made[2::3] - made[::3]) / (acids[2::3] - acids[::3])
        return (
            percent_off(made, acids - fed),
            float(np.exp(np.mean(np.log(rises)))),
            float(np.mean(abs(_column(tanks, "pH") - pH))),
            percent_off(_column(tanks, "NH4"), ammonia),
        )

    made, steep, off, released = scores(new)
    rise = "rise with retention, over the measured"
    rows = [
        mean_error(case, "acids made", made, 15, "fit", fitted),
        Check(case, rise, 1.35, steep, 0, "at most", fitted=fitted, evidence="fit", headline=True),
        mean_error(case, "pH", off, 0.3, "fit", fitted, unit=""),
        mean_error(case, "ammonia", released, 15, "fit", fitted),
    ]
    law, error = baselines.lilley_acids_made()
    places = [f"Lilley, {batch.name}, {tank.retention:g} d" for batch in BATCHES for tank in batch.tanks]
    points = zip(places, acids - fed, _column(new, "VFA") - fed, strict=True)
    return [
        *rows,
        *(baseline(OLD, row, score, headline=row in rows[:2]) for row, score in zip(rows, scores(old), strict=True)),
        baseline(law, rows[0], error),
        baseline("a constant", rows[2], baselines.lilley_pH()),
        *(_point(place, "acids made", measured, computed, COD, fitted) for place, measured, computed in points),
    ]


def _jars() -> list[Check]:
    solids, start, days = 50_000.0, TABLE_3_3[0], [day for day in TABLE_3_3 if day]
    shares = {"X_I": 0.17, "X_S": 0.83, "S_A": start / 2.4, "S_PRO": start * 1.4 / 2.4}
    sludge = {name: share * solids for name, share in shares.items()}
    sludge |= {"S_F": 400, "S_I": 1200, "S_NH4": 220, "S_PO4": 50}
    jar = {"type": "batch", "ph": 6, "alkalinity": 17, "composition": sludge}
    acids = Plant(model="bepr", units={"jar": jar}).simulate(max(days), interval=1)["jar.VFA"]
    points = [
        _point(
            f"Lilley's jars, day {day}",
            "acids made",
            solids * (TABLE_3_3[day] - start),
            acids.iloc[day] - solids * start,
            COD,
        )
        for day in days
    ]
    known = "the rate is fitted to Lilley's tanks, which made more acid than his jars"
    return [mean_error("Lilley's jars", "acids made", _mean(points), 15, "fit", IN_VIEW, known=known), *points]


def _mean(points: list[Check]) -> float:
    return percent_off([point.computed for point in points], [point.reference for point in points])


def _yields() -> list[Check]:
    warm = "theta_warm, to Eastman's filtered COD"

    def eastman(case: str, **options: Any) -> list[Check]:
        return [
            _point(f"{case}, {24 * days:g} h", "yield", measured, _yield(sludges.eastman(days, **options)), "g/g", warm)
            for days, (measured, _) in sludges.EASTMAN.items()
        ]

    def rabinowitz(model: str) -> list[Check]:
        return [
            _point(f"Rabinowitz, {age:g} d", "yield", measured, _yield(sludges.rabinowitz(age, model)), "g/g")
            for age, (_, measured) in sludges.RABINOWITZ.items()
        ]

    lean = "Eastman, 25 % fermentable"
    hot, thin, poor = eastman("Eastman"), rabinowitz("bepr"), eastman(lean, fermentable=0.25)
    old_hot, old_thin = eastman("Eastman", model="asm2d_ferm"), rabinowitz("asm2d_ferm")
    pooled = mean_error("Eastman and Rabinowitz", "yield", _mean(hot + thin), 25, "fit", warm)
    each = [
        mean_error(case, "yield", _mean(points), 25, "fit", points[0].fitted)
        for case, points in (("Eastman", hot), (lean, poor), ("Rabinowitz", thin))
    ]
    measured = [point.reference for point in hot + thin]
    source = np.array([point in hot for point in hot + thin])
    constants = baselines.linear(measured, source, ~source)
    pH = float(
        np.mean([abs(_solved(sludges.eastman(d))["product.pH"] - sludges.EASTMAN_TANK_PH) for d in sludges.EASTMAN])
    )
    sour = "the tanks stayed at the pH of their feed, and the model's turn sour; the feed's buffers are assumed"
    return [
        pooled,
        *each,
        baseline(OLD, pooled, _mean(old_hot + old_thin)),
        baseline(f"{OLD}, Eastman", pooled, _mean(old_hot), headline=False),
        baseline(f"{OLD}, Rabinowitz", pooled, _mean(old_thin), headline=False),
        baseline("the mean of the same sludge's other three", pooled, percent_off(constants, measured)),
        mean_error("Eastman", "pH", pH, 0.3, "fit", warm, unit="", known=sour, headline=False),
        *hot,
        *poor,
        *thin,
    ]


def _gupta() -> list[Check]:
    def cases(model: str) -> tuple[float, float]:
        cool, six, nine = (_yield(sludges.gupta(*at, model)) for at in ((20, 9), (30, 6), (30, 9)))
        return cool, nine - six

    (cool, change), old = cases("bepr"), cases("asm2d_ferm")
    known = "this sludge gave less acid than the others, and the model has one ceiling for all"
    late = "methane sets in by 9 d, but it digests more solids too, so the yield falls only later"
    rows = [
        Check("Gupta, 20 °C and 9 d", "yield", sludges.GUPTA_YIELD, cool, 0.25, unit="g/g", known=known, headline=True),
        Check("Gupta, 30 °C", "change of the yield from 6 to 9 d", 0, change, 0, "at most", "g/g", known=late),
    ]
    rows = [replace(row, fitted=IN_VIEW, evidence="fit") for row in rows]
    return [*rows, *(baseline(OLD, row, score, headline=False) for row, score in zip(rows, old, strict=True))]


def _ribes() -> list[Check]:
    results = ribes.experiments({"model": "bepr"})
    hopper = "the model's hopper makes under half of the acids that Ribes et al. measured"
    made, underflow = [], []
    for i, result in enumerate(results):
        case, fed = f"Ribes, experiment {i + 1}", result["influent.VFA"]
        measured = ribes.MEASURED["effluent", "VFA"][i] - fed
        made.append(_point(case, "acids made, in the effluent", measured, result["effluent.VFA"] - fed, COD))
        underflow.append(_point(case, "underflow VFA", ribes.MEASURED["waste", "VFA"][i], result["waste.VFA"], COD))
    table = mean_error("Ribes", "Table 8", ribes.table_error(results), 10, "fit", IN_VIEW, known=hopper)
    return [
        mean_error("Ribes", made[0].quantity, _mean(made), 25, "fit", IN_VIEW),
        mean_error("Ribes", underflow[0].quantity, _mean(underflow), 25, "fit", IN_VIEW, known=hopper),
        table,
        baseline("the mean of the other two experiments", table, ribes.error_of_the_mean(), headline=False),
        *made,
        *underflow,
    ]


if __name__ == "__main__":
    print(f"theta_warm: {fit_theta_warm():.4g}")
    for name in (None, *(batch.name for batch in BATCHES)):
        print(f"k_XF without {name}:" if name else "k_XF:", f"{fit_k_XF(name):.3g}", flush=True)
