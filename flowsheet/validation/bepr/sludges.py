"""Three more fermenters of primary sludge, as measured and as plants. All figures are second-hand, from chapter 2 of
Lilley (1990). A yield is the acids as COD, those of the feed included, per total COD of the feed.
"""

from typing import Any

from flowsheet.api.plant import Plant
from flowsheet.validation.bepr.rabinowitz import fermenters

# Eastman and Ferguson (1981): one tank at 35 °C. By retention in d, the yield, and the filtered COD per total COD.
EASTMAN = {0.375: (0.103, 0.119), 0.75: (0.125, 0.136), 1.5: (0.147, 0.158), 3.0: (0.161, 0.178)}
EASTMAN_COD, EASTMAN_ACIDS, EASTMAN_FILTERED, EASTMAN_PH = 52_000.0, 1900.0, 0.092, 5.2  # of the feed
EASTMAN_TANK_PH = 5.17  # 5.13 to 5.2

# Rabinowitz and Oldham (1985): two tanks in series near 20 °C. By sludge age in d, the feed's COD and the yield.
RABINOWITZ = {2.5: (1160.0, 0.083), 3.5: (1790.0, 0.100), 5.0: (1720.0, 0.100), 10.0: (1857.0, 0.088)}

# Gupta, Oldham and Coleman (1985): the feed's COD, roughly, and the yield at 20 °C and 9 d.
GUPTA_COD, GUPTA_YIELD = 2000.0, 0.064


def eastman(days: float, fermentable: float = 0.7, model: str = "bepr") -> Plant:
    """`fermentable` is a share of the filtered COD that is not acid. Other splits, and the nutrients, are assumed."""
    other, solids = EASTMAN_FILTERED * EASTMAN_COD - EASTMAN_ACIDS, (1 - EASTMAN_FILTERED) * EASTMAN_COD
    composition = {"S_A": EASTMAN_ACIDS / 2.4, "S_PRO": EASTMAN_ACIDS * 1.4 / 2.4, "S_NH4": 200, "S_PO4": 50}
    composition |= {"S_F": fermentable * other, "S_I": (1 - fermentable) * other}
    composition |= {"X_I": 0.17 * solids, "X_S": 0.83 * solids}
    saturated = 28 * 10 ** (EASTMAN_PH - 6.35)  # the bicarbonate beside CO2 at 1 bar
    feed = {"composition": composition, "ph": EASTMAN_PH, "alkalinity": saturated}
    return _plant(model, 35, feed, {"f1": {"type": "fermenter", "volume": days}}, ["f1 -> product"])


def rabinowitz(age: float, model: str = "bepr") -> Plant:
    """At 10 d the solids are recycled, and the liquid stays for 2.5 d."""
    if age == 10:
        tanks, pipes = fermenters(1)
        pipes += ["fs -> product", "f2.waste -> product"]
    else:
        tanks, pipes = (
            {name: {"type": "fermenter", "volume": age / 2} for name in ("f1", "f2")},
            ["f1 -> f2 -> product"],
        )
    return _plant(model, 20, _thin(RABINOWITZ[age][0]), tanks, pipes)


def gupta(temperature: float, days: float, model: str = "bepr") -> Plant:
    """One mixed tank is assumed."""
    return _plant(
        model, temperature, _thin(GUPTA_COD), {"f1": {"type": "fermenter", "volume": days}}, ["f1 -> product"]
    )


def _thin(cod: float) -> dict[str, Any]:
    """All but the COD is assumed: the sewage of the topic `rabinowitz`, with more of its solids."""
    dissolved = {"S_F": 51.0, "S_A": 15.0, "S_I": 25.0}
    shares = {"X_I": 0.18, "X_H": 0.085, "X_S": 0.735}
    solids = {name: share * (cod - sum(dissolved.values())) for name, share in shares.items()}
    return {"composition": dissolved | solids | {"S_NH4": 15, "S_PO4": 3}, "ph": 7.1, "alkalinity": 4}


def _plant(model: str, temperature: float, feed: dict[str, Any], tanks: dict[str, Any], pipes: list[str]) -> Plant:
    """`asm2d_ferm` runs with the set `lilley`, and is given the organisms that `bepr` seeds by itself."""
    if model != "bepr":
        slow = feed["composition"]["X_S"]
        seeds = {"X_ACID": 0.01 * slow} | dict.fromkeys(("X_ACET", "X_MAC", "X_MH2"), 1e-4 * slow)
        feed = feed | {"composition": feed["composition"] | seeds | {"X_S": slow - sum(seeds.values())}}
    units = {"sludge": {"type": "influent", "flow": 1, **feed}, **tanks, "product": {"type": "outlet"}}
    plant = Plant(model=model, temperature=temperature, units=units, connections=["sludge -> f1", *pipes])
    return plant if model == "bepr" else plant.with_settings({"parameter_set": "lilley"})
