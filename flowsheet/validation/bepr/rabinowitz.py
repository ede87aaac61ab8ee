"""What a fermenter gains, beside the UCT pilot plant of Rabinowitz and Oldham (1985). It removed 3.0 g/m3 of phosphorus
from raw sewage, and 4.3 with a primary settler whose sludge was fermented. The figures are second-hand, from chapter 2
of Lilley (1990).

Every row is a fit. No constant was fitted to these figures by least squares, but two choices in `bepr` were made with
this gain and the yields of acids in view: heterotrophs hydrolyse nothing without oxygen or nitrate (eta_fe = 0), and
all acids inhibit hydrolysis, not acetate alone.

Reported are a raw COD of 330 g/m3, a sludge age of 20 d, an anaerobic mass fraction of 0.1, a settler that takes 44 %
of the COD in 10 % of the flow, and two fermenters that hold the liquid for 2.5 d and the solids for 10 d. All else is
assumed: the volumes and recycles, 20 °C, the nutrients, and the fractions of the COD. The ready COD matters
much, so it is taken as 66 g/m3, a fifth of the COD, and also as half of that.

The tolerance of 0.5 g/m3 is what a user needs, who must meet an effluent limit of about 1 g/m3. The source gives no
uncertainty. The baseline is `asm2d_ferm`, with the set `lilley` in the fermenters.
"""

from typing import Any

from flowsheet.api.plant import Plant
from flowsheet.validation.check import Check, baseline

TITLE = "The gain from a fermenter, with `bepr` (Rabinowitz and Oldham 1985)"

REMOVED = {"without": 3.0, "with": 4.3}  # g P/m3
TOLERANCE = 0.5
FITTED = "eta_fe and the inhibition by acids, chosen with this gain in view"
TOO_MUCH = (
    "the model removes two to three times as much; the cause is not known, and the sewage and recycles are assumed"
)


def fermenters(flow: float, **settings: Any) -> tuple[dict[str, Any], list[str]]:
    """Tanks `f1` and `f2`, which hold the liquid for 2.5 d and the solids for 10 d. `fs` and `f2.waste` leave."""
    tank = {"type": "fermenter", "volume": 1.25 * flow, **settings}
    thickener = {"type": "thickener", "capture": 0.99, "underflow": {"back": flow}}
    return {"f1": tank, "f2": tank | {"draws": {"waste": flow / 4}}, "fs": thickener}, [
        "f1 -> f2 -> fs",
        "fs.back -> f1",
    ]


def plant(fermenter: bool, ready: float = 66, model: str = "bepr") -> Plant:
    organisms = {"X_H": 20, "X_ACID": 2, "X_ACET": 0.02, "X_MAC": 0.02, "X_MH2": 0.02}
    composition = {"S_F": ready - 15, "S_A": 15, "S_I": 25, "X_I": 43, "X_S": 239.94 - ready} | organisms
    measured = {"TKN": 25, "TP": 15, "alkalinity": 4, "pH": 7.1}
    units: dict[str, Any] = {
        "influent": {"type": "influent", "flow": 1000, "composition": composition, "measured": measured},
        "anaerobic": {"type": "cstr", "volume": 120},
        "anoxic": {"type": "cstr", "volume": 150, "draws": {"r": 1000}},
        "aerobic": {"type": "cstr", "volume": 390, "do_setpoint": 2, "draws": {"was": 30}},
        "clarifier": {"type": "membrane", "underflow": {"ras": 1000}},
        "effluent": {"type": "outlet"},
        "waste": {"type": "outlet"},
    }
    connections = [
        "anaerobic -> anoxic -> aerobic -> clarifier -> effluent",
        "anoxic.r -> anaerobic",
        "clarifier.ras -> anoxic",
        "aerobic.was -> waste",
    ]
    if fermenter:
        tanks, pipes = fermenters(100) if model == "bepr" else fermenters(100, parameter_set="lilley")
        units |= {"pst": {"type": "thickener", "capture": 0.569, "underflow": {"sludge": 100}}} | tanks
        connections += ["influent -> pst -> anaerobic", "pst.sludge -> f1", *pipes]
        connections += ["fs -> anaerobic", "f2.waste -> anaerobic"]
    else:
        connections.append("influent -> anaerobic")
    return Plant(model=model, temperature=20, units=units, connections=connections)


def _removed(ready: float, model: str) -> dict[str, float]:
    return {key: plant(key == "with", ready, model).steady_state("simultaneous")["plant.P_removed"] for key in REMOVED}


def checks() -> list[Check]:
    def row(
        case: str, quantity: str, measured: float, computed: float, known: str = "", headline: bool = True
    ) -> Check:
        return Check(
            case,
            quantity,
            measured,
            computed,
            TOLERANCE,
            "absolute",
            "g P/m3",
            FITTED,
            evidence="fit",
            known=known,
            headline=headline,
        )

    rows = []
    for ready in (66, 33):
        case, new, old = f"Ready COD of {ready}", _removed(ready, "bepr"), _removed(ready, "asm2d_ferm")
        gain = row(case, "gain from the fermenter", REMOVED["with"] - REMOVED["without"], new["with"] - new["without"])
        rule = f"asm2d_ferm, ready COD of {ready}"
        rows += [gain, baseline(rule, gain, old["with"] - old["without"])]
        for key, measured in REMOVED.items():
            removal = row(case, f"P removed {key} the fermenter", measured, new[key], TOO_MUCH, headline=ready == 66)
            rows += [removal, baseline(rule, removal, old[key], headline=False)]
    return rows
