"""Nitrite, anammox and nitrous oxide, against closed forms and an independent calculation.

A tank with no retention keeps a group only if it grows faster than it decays and is washed out. That gives the least
retention in closed form. With a mole of bicarbonate to each of ammonium, it can turn about half into nitrite.
Anammox's ratio of nitrate is set to the 0.26 that Strous et al. (1998) measured, so only that of nitrite follows, from
the balances. The yields of N2O are from a separate calculation of the model of Pocquet et al. (2016), at 10 g/m3 of
ammonium, pH 7 and 20 °C. Its paper was not seen. No plant's measured nitrite or N2O is compared. The half saturation
of denitrification for nitrite was chosen, within its usual range, with the total nitrogen of the shipped plants in
view.
"""

from typing import Any

from scipy.optimize import fsolve

from flowsheet.api.plant import Plant, load
from flowsheet.api.result import Result
from flowsheet.validation.check import Check
from processes import MODELS
from processes.kinetics import Kinetics
from processes.model import Names

TITLE = "Nitrite, anammox and nitrous oxide"

N = "g N/m3"
NITRITES = (0.5, 5, 50)
YIELDS = {0.5: (3.31, 22.7, 57.3), 1: (2.20, 15.4, 41.4), 2: (1.05, 7.11, 20.6), 4: (0.56, 3.17, 9.31)}  # %, by oxygen
UNHINDERED = {"K_I_FNA_AUT": 1e9, "K_ALK_AUT": 0, "K_P_AUT": 0}


def _tank(T: float, feed: dict[str, float], parameters: dict[str, float], **tank: Any) -> Result:
    influent = {
        "type": "influent",
        "flow": 100,
        "composition": feed | {"S_PO4": 20},
        "ph": 7.8,
        "alkalinity": 1000 / 14,
    }
    units = {"feed": influent, "tank": {"type": "cstr", **tank}, "effluent": {"type": "outlet"}}
    plant = Plant(
        model=["bepr", "nitrite"],
        temperature=T,
        parameters=parameters,
        units=units,
        connections=["feed -> tank -> effluent"],
    )
    return plant.steady_state("simultaneous")


def n2o_yield(oxygen: float, nitrite: float) -> float:
    """In % of the ammonium oxidised, with hydroxylamine and NO at rest."""
    model = Kinetics(MODELS["bepr"].with_parts(["n2o"]), UNHINDERED | {"k_surface": 0})
    water = {"S_NH4": 10.0, "S_O2": oxygen, "S_NO2": nitrite, "S_PO4": 5.0, "X_AUT": 1.0}
    assert model.definition.ions
    water |= model.definition.ions(Names(**dict.fromkeys(model.names, 0.0) | water, T=20.0), 7.0, 5.0)

    def liquor(logs: Any) -> Any:
        return model.vector(water | {"S_NH2OH": 10 ** logs[0], "S_NO": 10 ** logs[1]})

    rest = fsolve(lambda logs: model.conversion(liquor(logs))[[model.index("S_NH2OH"), model.index("S_NO")]], [0, -3.5])
    C = liquor(rest)
    return float(100 * model.conversion(C)[model.index("S_N2O")] / model.rates(C)["oxidation of ammonium"])


def checks() -> list[Check]:
    def oxidised(T: float, days: float) -> tuple[float, float]:
        result = _tank(T, {"S_NH4": 1000}, {}, volume=100 * days, do_setpoint=2)
        return result["effluent.NO2"], result["effluent.NO3"]

    oxygen = 2 / (0.65 + 2)
    least = 1 / (0.9 * oxygen - 0.17 * (oxygen + 0.25 * (1 - oxygen)))  # d, at 20 °C
    (nitrite, nitrate), case = oxidised(35, 1.5), "A tank with no retention, fed 1000 g N/m3"
    rows = [
        Check(case, "nitrite at 35 °C and 1.5 d", 500, nitrite, 0.1, unit=N),
        Check(case, "nitrate there", 0, nitrate, 0.01, "absolute", N),
        Check(case, "both at 20 °C and 1.5 d", 0, sum(oxidised(20, 1.5)), 0.01, "absolute", N),
        Check(
            case, f"both at 5 % under the least, {least:.2f} d", 0, sum(oxidised(20, 0.95 * least)), 0.01, "absolute", N
        ),
        Check(case, "both at 5 % over it", 10, sum(oxidised(20, 1.05 * least)), 0, "at least", N),
    ]
    # Without lysis, which feeds heterotrophs that denitrify.
    tank = _tank(30, {"S_NH4": 500, "S_NO2": 500}, {"b_AMX": 0}, volume=4000)
    used, case = 500 - tank["effluent.NH4"], "Anammox at 30 °C, per ammonium"
    for name, measured, made in (
        ("nitrite", 1.32, 500 - tank["effluent.NO2"]),
        ("nitrate", 0.26, tank["effluent.NO3"]),
    ):
        rows.append(
            Check(case, name, measured, made / used, 0.02, fitted="the ratio of nitrate, to this", evidence="fit")
        )
    one, two = (load("train", {"model": model}).steady_state("simultaneous") for model in ("bepr", ["bepr", "nitrite"]))
    rows.append(Check("`train` with nitrite", "effluent nitrite", 1, two["effluent.NO2"], 0, "at most", N))
    rows.append(
        Check("`train` with nitrite", "TN, against one step", one["effluent.TN"], two["effluent.TN"], 2, "absolute", N)
    )
    for oxygen, yields in YIELDS.items():
        for nitrite, percent in zip(NITRITES, yields, strict=True):
            quantity = f"at {oxygen:g} g O2/m3 and {nitrite:g} g NO2-N/m3"
            rows.append(
                Check("N2O per ammonium oxidised", quantity, percent, n2o_yield(oxygen, nitrite), 0.01, unit="%")
            )
    return rows
