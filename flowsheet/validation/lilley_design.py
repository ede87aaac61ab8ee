"""The design equations beside Lilley (1990), *Acid fermentation of primary sludge at 20 °C*, University of Cape Town.

Section 6.5.2 and the yields of chapter 7 test the algebra. Case 3 of section 7.2.1 cites eq. 6.8, but its figures
follow from eq. 6.5 with a potential of 0.17, which is used here.

The seven phosphorus removals run from fermenter to bioreactor. The thesis does not state its steady-state model, or its
recycle ratio: the model is a reconstruction, and a ratio of 1 is inferred from these same figures. Its COD fractions
sum to more than one, so the slowly biodegradable part is taken as the remainder.

The 27 measured rows of Tables 4.1 and 5.1 are predicted from each batch's own feed. Lilley fitted the potential to
Table 4.1 and the rate to the batch tests of Table 3.3, so only the 15 rows of Table 5.1 are independent of his fit. All
the sludge came from one works. Half of these acids came with the feed, so the error of the acids made is given too.

The thesis states no tolerances. Those of the closed forms are its last printed digit, 0.5 % for acids that it computes
from rounded yields, and 2.5 %, or about 0.5 g/m3, for phosphorus. The bound of 10 % on the acids is a designer's need,
and that of 15 % on the acids made is about the scatter between batches.
"""

from statistics import mean

from flowsheet import design
from flowsheet.validation import baselines
from flowsheet.validation.check import Check, Evidence, baseline, mean_error, percent_off
from flowsheet.validation.lilley_data import BATCHES, TABLE_3_3

TITLE = "Fermenter design equations and phosphorus removal (Lilley 1990)"

EQUIVALENT = 2.23  # d
UNDERFLOW_COD = 400.0  # g per m3 of raw sewage
RECOVERED = 0.75  # share of the fermenter's liquid that is decanted
POTENTIAL = "potential, by Lilley, to Table 4.1"


def checks() -> list[Check]:
    return _closed_forms() + _chapter_7() + _measurements()


def _closed_forms() -> list[Check]:
    batch = design.fermenter(retention=0, system="batch").equivalent_retention
    rows = [Check("Eq. 6.8", "equivalent batch reactor", EQUIVALENT, batch, 0.005, "absolute", "d")]
    for case, tanks, printed in (("one tank of 6 d", 1, 37.6), ("two tanks of 3 d", 2, 33.7)):
        left = design.fermenter(retention=6, tanks=tanks, equivalent_retention=EQUIVALENT).potential_left
        rows.append(Check(f"Section 6.5.2, {case}", "potential left", printed, 100 * left, 0.1, "absolute", "%"))
    return rows


def _chapter_7() -> list[Check]:
    def removal(case: str, printed: float, cod: float, inert: float, vfa: float = 0.0) -> Check:
        result = design.bepr(cod=cod, fermentable=200, vfa=vfa, inert_soluble=30, inert_particulate=inert)
        return Check(case, "P removed", printed, result.p_removed, 0.025, unit="g/m3", fitted="recycle ratio inferred")

    def vfa(system: str, days: float) -> float:
        upstream = EQUIVALENT if system == "mixed" else None
        return UNDERFLOW_COD * design.fermenter(retention=days, system=system, equivalent_retention=upstream).vfa_yield

    rows = [removal("Raw sewage", 21.3, 1000, 130)]
    for system, days, printed_vfa, printed_p in (
        ("mixed", 3, 34.1, 24.3),
        ("mixed", 6, 42.43, 25.01),
        ("accumulating", 3, 30.5, 24.0),
        ("accumulating", 6, 37.65, 24.6),
    ):
        case = f"Raw sewage, {system} fermenter of {days} d"
        rows.append(Check(case, "VFA", printed_vfa, vfa(system, days), 0.005, unit="g COD/m3"))
        rows.append(removal(case, printed_p, 1000, 130, vfa(system, days)))
    decanted = RECOVERED * vfa("mixed", 3)  # and as much other soluble COD
    return [
        *rows,
        removal("Settled sewage", 16.7, 600, 0.03 * 600),
        removal("Settled sewage and fermenter supernatant", 19.07, 600 + 2 * decanted, 0.03 * 600, decanted),
    ]


def _measurements() -> list[Check]:
    rows, made = [], []
    for batch in BATCHES:
        cod = batch.feed.particulate_cod
        for number, tank in enumerate(batch.tanks, 1):
            tanks, fitted = (number, POTENTIAL) if batch.in_series else (1, "")
            fermenter = design.fermenter(retention=tank.retention, tanks=tanks, feed_yield=batch.feed.vfa / cod)
            case = f"Sludge {batch.name}, {tank.retention:g} d"
            acids = cod * fermenter.vfa_yield
            rows.append(
                Check(case, "VFA", tank.vfa, acids, None, unit="g COD/m3", fitted=fitted, evidence=_evidence(fitted))
            )
            if not fitted:
                made.append((acids - batch.feed.vfa, tank.vfa - batch.feed.vfa))
    batch_errors = [design.fermenter(retention=t, system="batch").vfa_yield / y - 1 for t, y in TABLE_3_3.items() if t]
    unseen = mean_error(
        "Table 5.1 alone, 15 rows", "acids made", percent_off(*zip(*made, strict=True)), 15, "prediction"
    )
    law, error = baselines.lilley_acids_made()
    return [
        *rows,
        unseen,
        baseline(f"{law}, all 27 rows", unseen, error, headline=False),
        _mean_error("Tables 4.1 and 5.1, 27 rows", [row.error for row in rows], POTENTIAL),
        _mean_error("Table 5.1 alone, 15 rows", [row.error for row in rows if not row.fitted], ""),
        _mean_error("Table 3.3, batch tests", batch_errors, "potential and rate, by Lilley, to this table"),
    ]


def _mean_error(case: str, errors: list[float], fitted: str) -> Check:
    return mean_error(case, "VFA", 100 * mean(map(abs, errors)), 10, _evidence(fitted), fitted)


def _evidence(fitted: str) -> Evidence:
    return "fit" if fitted else "prediction"
