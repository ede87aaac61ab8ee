"""`bepr` beside 13 periods of the pilot plant of de Haas, Wentzel and Ekama (2001): a three-stage Phoredox on settled
sewage with added acetate. In 12 periods phosphate is in excess, so they measure the capacity for removal.

Every row is a fit. The model's structure was chosen with these data in view, the authors fitted the fractions of the
feed, and k_PP is fitted here to the phosphorus removed, by least squares on relative errors. The data hardly bound k_PP
from above: the error is nearly flat from 0.2 upwards. Three more cases show how much rests on the fits: each sludge age
with the k_PP of the other; a feed with nothing fitted (the measured TKN, the dose as S_A, and the rest 25 % S_F, 9 %
S_I, 11 % X_I and 55 % X_S); and the k_PP of Meijer (2004). `python -m flowsheet.validation.bepr.dehaas` repeats the
fits.

The paper does not give these, which are assumed: tanks of 8, 4, 10 and 10 L on 36 L/d, a return of 1 Q, a nitrate
recycle of 3 Q, 20 °C, 2.5 g/m3 of oxygen, 7 mol/m3 of alkalinity, an ideal settler, and wasting from the last tank.

The bound of 15 % is the uncertainty of the data: their COD balances close to between 87 and 122 %, and 10 to 15 % of
the sludge's phosphorus may be bound chemically. The baselines are ASM2d, and the best of six simple rules, each period
predicted from the other twelve.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from flowsheet.api.plant import Plant
from flowsheet.validation.baselines import linear
from flowsheet.validation.bepr.dehaas_data import PERIODS, Period
from flowsheet.validation.bepr.fitting import best
from flowsheet.validation.check import Check, baseline, mean_error, percent_off

TITLE = "Phosphorus removal in a pilot plant, with `bepr` (de Haas et al. 2001)"

BOUND = 15  # %
QUANTITIES = {"P removed": "g P/m3", "VSS": "g/m3", "effluent nitrate": "g N/m3"}
UNFITTED = {"S_F": 0.25, "S_I": 0.09, "X_I": 0.11, "X_S": 0.55}  # assumed shares of the COD that was not dosed
MEIJER = 0.1
LEFT_OUT = {10: 0.134, 20: 0.335}  # the k_PP that a fit finds without the periods of this sludge age

FEED = "the feed's fractions and TKN, by the authors"
NITRATE = "the nitrate rests on an assumed recycle, and on a TKN that the authors doubt"
RESTS = "the removal is within 15 % only with the feed that the authors fitted"


def plant(period: Period, fitted_feed: bool = True) -> Plant:
    """Litres are written as m3."""
    if fitted_feed:
        fractions = {name: getattr(period, name) for name in UNFITTED} | {"X_H": 0}
    else:
        fractions = {name: share * (period.cod - period.S_A) for name, share in UNFITTED.items()}
    measured = {"TKN": period.fitted_tkn if fitted_feed else period.tkn, "TP": period.tp, "alkalinity": 7}
    aerated = {"type": "cstr", "volume": 10, "do_setpoint": 2.5}
    units: dict[str, Any] = {
        "influent": {
            "type": "influent",
            "flow": 36,
            "composition": fractions | {"S_A": period.S_A},
            "measured": measured,
        },
        "anaerobic": {"type": "cstr", "volume": 8},
        "anoxic": {"type": "cstr", "volume": 4},
        "aerobic1": aerated,
        "aerobic2": aerated | {"draws": {"recycle": 108, "was": 32 / period.sludge_age}},
        "clarifier": {"type": "membrane", "underflow": {"ras": 36}},
        "effluent": {"type": "outlet"},
        "waste": {"type": "outlet"},
    }
    connections = [
        "influent -> anaerobic -> anoxic -> aerobic1 -> aerobic2 -> clarifier -> effluent",
        "aerobic2.recycle -> anoxic",
        "clarifier.ras -> anaerobic",
        "aerobic2.was -> waste",
    ]
    return Plant(name=f"Period {period.name}", model="bepr", temperature=20, units=units, connections=connections)


def _measured(periods: Sequence[Period] = PERIODS) -> np.ndarray:
    """A row for each period, and a column for each of QUANTITIES."""
    return np.array([(p.tp - p.effluent_tp, p.vss, p.effluent_nitrate) for p in periods])


def _computed(settings: dict[str, Any], periods: Sequence[Period] = PERIODS, fitted_feed: bool = True) -> np.ndarray:
    rows, result = [], None
    for period in periods:
        result = plant(period, fitted_feed).with_settings(settings).steady_state("simultaneous", start=result)
        rows.append((period.tp - result["effluent.TP"], result["aerobic2.VSS"], result["effluent.NO3"]))
    return np.array(rows)


def fit(without: float | None = None) -> float:
    """k_PP, from all periods or from those of the other sludge age."""
    periods = [period for period in PERIODS if period.sludge_age != without]
    return best(lambda k: (_computed({"model.k_PP": k}, periods) / _measured(periods))[:, 0], 0.05, 1)


def _simple_rule(removed: np.ndarray) -> tuple[str, float]:
    cod, acetate, age = np.array([(p.cod, p.S_A, p.sludge_age) for p in PERIODS]).T
    rules: dict[str, tuple[Any, ...]] = {
        "a constant": (1,),
        "in proportion to COD": (cod,),
        "in proportion to acetate": (acetate,),
        "a straight line in COD": (1, cod),
        "in proportion to acetate and to the other COD": (acetate, cod - acetate),
        "in proportion to acetate, by sludge age": (acetate, acetate * age),
    }
    errors = {name: percent_off(linear(removed, *terms), removed) for name, terms in rules.items()}
    return min(errors.items(), key=lambda item: item[1])


def checks() -> list[Check]:
    measured, shipped, fitted = _measured(), _computed({}), f"k_PP, to these periods; {FEED}"
    left_out = np.empty_like(measured)
    for age, k_PP in LEFT_OUT.items():
        own = [i for i, period in enumerate(PERIODS) if period.sludge_age == age]
        left_out[own] = _computed({"model.k_PP": k_PP}, [PERIODS[i] for i in own])

    def means(case: str, computed: np.ndarray, fitted: str, headlines: int = 1, removal: str = "") -> list[Check]:
        known = (removal, "", NITRATE)
        errors = (percent_off(*pair) for pair in zip(computed.T, measured.T, strict=True))
        return [
            mean_error(case, name, error, BOUND, "fit", fitted, known=known[i], headline=i < headlines)
            for i, (name, error) in enumerate(zip(QUANTITIES, errors, strict=True))
        ]

    main, asm2d = means("13 periods", shipped, fitted, headlines=3), _computed({"model": "asm2d"})
    rule, error = _simple_rule(measured[:, 0])
    return [
        *main,
        *means("Each sludge age left out", left_out, f"k_PP, to the other sludge age; {FEED}"),
        *means("A feed with nothing fitted", _computed({}, fitted_feed=False), "k_PP, to these periods", removal=RESTS),
        *means("Meijer's k_PP of 0.1", _computed({"model.k_PP": MEIJER}), FEED),
        *(
            baseline("ASM2d", row, percent_off(asm2d[:, i], measured[:, i]), headline=not i)
            for i, row in enumerate(main)
        ),
        baseline(f"{rule}, each period left out", main[0], error),
        *(
            Check(
                f"Period {p.name}, {p.sludge_age} d",
                name,
                measured[i, j],
                shipped[i, j],
                None,
                unit=unit,
                fitted=fitted,
                evidence="fit",
            )
            for j, (name, unit) in enumerate(QUANTITIES.items())
            for i, p in enumerate(PERIODS)
        ),
    ]


if __name__ == "__main__":
    for without in (None, *LEFT_OUT):
        print(f"without {without} d:" if without else "all periods:", f"{fit(without):.3g}", flush=True)
