"""The fermenter blocks against the closed forms of Lilley (1990), and the averaged cycle against a dynamic run.

With `kinetics: first_order`, mixed tanks in series must give eq. 4.7, a closed batch eq. 3.7, and the accumulating
fermenter eq. 6.5. The references come from `flowsheet.design`, which shares no code with the blocks. Eq. 6.5 takes
feeding and emptying to be instantaneous, while the block pumps for five minutes.

A steady state uses a block's repeating cycle, averaged by flow. The last rows compare it with the flow-weighted mean of
the twentieth cycle of a dynamic run from a cold start, with biological kinetics and two vessels out of phase.

Nothing is fitted here. These rows show that the equations are solved correctly, not that they describe a sludge. The
tolerance is 0.1 %, the three digits that a user reads, and 0.5 % where the time for pumping or a cycle's mean enters.
"""

from typing import Any

from flowsheet.api.plant import Plant, load
from flowsheet.design.fermentation import fermenter
from flowsheet.validation.check import Check

TITLE = "Fermenter blocks"

COD = "g COD/m3"


def _lilley(sludge: dict[str, float], **design: Any) -> tuple[float, ...]:
    """The VFA after each tank."""
    particulate, acids = sludge["X_S"] + sludge["X_I"], sludge["S_A"] + sludge["S_PRO"]
    return tuple(particulate * y for y in fermenter(feed_yield=acids / particulate, **design).tank_yields)


def _series() -> list[Check]:
    plant, tanks = load("lilley_series"), ("first", "second", "third")
    batch_1 = {"X_S": 44660.0, "X_I": 19140.0, "S_A": 775.0, "S_PRO": 1085.0}  # Table 4.1; the splits are assumed
    cases = {
        "Three tanks of 1 d, sludge 1 of Table 4.1": (batch_1, (1.0, 1.0, 1.0)),
        "Tanks of 0.5, 3 and 2 d": (plant["sludge.composition"], (0.5, 3.0, 2.0)),
    }
    found = []
    for case, (sludge, days) in cases.items():
        settings = {f"sludge.composition.{name}": value for name, value in sludge.items()}
        settings |= {f"{tank}.volume": plant["sludge.flow"] * d for tank, d in zip(tanks, days, strict=True)}
        result = plant.with_settings(settings).steady_state()
        for tank, VFA in zip(tanks, _lilley(sludge, retention=sum(days), tanks=days), strict=True):
            found.append(Check(case, f"VFA, {tank} tank (eq. 4.7)", VFA, result[f"{tank}.VFA"], 1e-3, unit=COD))
    return found


def _batch() -> list[Check]:
    sludge = load("lilley_series")["sludge.composition"]
    unit = {"type": "batch", "kinetics": "first_order", "composition": sludge, "ph": 6}
    run = Plant(model="asm2d_ferm", units={"batch": unit}).simulation()
    found = []
    for day in (1, 3, 6):
        run.advance(day - run.time)
        (VFA,) = _lilley(sludge, system="batch", retention=day)
        found.append(Check("Closed batch", f"VFA on day {day} (eq. 3.7)", VFA, run["batch.VFA"], 1e-3, unit=COD))
    return found


def _accumulating() -> list[Check]:
    plant = load("lilley_accumulating")
    (VFA,) = _lilley(plant["sludge.composition"], system="accumulating", retention=3)
    computed = {
        "averaged cycle": plant.steady_state()["product.VFA"],
        "dynamic run": plant.simulate(6, start="cold").mean("product.VFA", 3, 6),
    }
    case = "Accumulating, three daily batches"
    return [Check(case, f"VFA, {how} (eq. 6.5)", VFA, value, 5e-3, unit=COD) for how, value in computed.items()]


def _averaging() -> list[Check]:
    sludge = load("lilley_series").to_dict()["units"]["sludge"]
    sludge["composition"]["X_ACID"] = 100
    vessels = {"volume": 200, "vessels": 2, "cycle": 3, "decant": "1 h", "supernatant": 0.5, "parameter_set": "lilley"}
    plant = Plant(
        model="asm2d_ferm",
        units={
            "sludge": sludge,
            "fermenter": {"type": "accumulating_fermenter", **vessels},
            "supernatant": {"type": "outlet"},
            "rest": {"type": "outlet"},
        },
        connections=["sludge -> fermenter -> supernatant", "fermenter.sludge -> rest"],
    )
    steady, run = plant.steady_state(), plant.simulate(60, start="cold")
    addresses = [f"{outlet}.{name}" for outlet in ("supernatant", "rest") for name in ("Q", "VFA", "NH4", "TSS")]
    case = "Averaged cycle, against a dynamic run"
    return [Check(case, a, run.mean(a, 57, 60), steady[a], 5e-3, unit=steady.unit(a)) for a in addresses]


def checks() -> list[Check]:
    return [*_series(), *_batch(), *_accumulating(), *_averaging()]
