"""`whole_plant_bepr` must close its balances from a cold start. Its digester runs `asm2d_ferm`, which was not made for
that, so the same model also digests the sludge of BSM2, and is compared with the task group's result for ADM1 (Gernaey
et al. 2014). For this the model's nitrogen and solids contents are set to those of BSM2; no rate was fitted.

This compares two models, not a model with measurements. `asm2d_ferm` leaves less of the activated sludge inert than
ADM1's interface does, so it destroys more solids. It takes all organic matter as carbohydrate, so its gas holds more
CO2. The release of phosphorus has no reference here. The tolerances are a designer's need: 10 %, and 0.3 in pH.
"""

from flowsheet.api.plant import Plant, load
from flowsheet.validation.check import Check

TITLE = "The whole plant with phosphorus"

CARBOHYDRATE = "the model takes all organic matter as carbohydrate, whose gas holds more CO2"


def _bsm2_digester() -> Plant:
    sludge = {"S_I": 28.07, "S_F": 48.95, "S_NH4": 28.91, "S_PO4": 5, "X_S": 20375.0, "X_H": 10210.1, "X_AUT": 553.3}
    influent = {"flow": 178.467, "alkalinity": 7.155, "composition": sludge | {"X_I": 10361.7 + 3204.7}}
    return Plant(
        model="asm2d_ferm",
        parameters={"i_NXI": 0.06, "i_NBM": 0.08, "i_NXS": 906.09 / 20375.0, "i_TSSBM": 0.75},
        units={
            "influent": {"type": "influent", **influent},
            "digester": {"type": "digester", "volume": 3400, "headspace": 300},
            "effluent": {"type": "outlet"},
        },
        connections=["influent -> digester -> effluent"],
    )


def checks() -> list[Check]:
    found = []
    for solver in ("sequential", "simultaneous"):
        result = load("whole_plant_bepr").steady_state(solver)
        case, balances = f"whole_plant_bepr, {result.solver.name} solver", result.balances
        found += [Check(case, f"{q} balance", 0.0, balances[q], 1e-6, "absolute") for q in ("COD", "N", "P")]
    digester, case = _bsm2_digester().steady_state(), "asm2d_ferm on the sludge of BSM2"
    return [
        *found,
        Check(case, "methane", 1065.35, digester["digester.methane"], 0.1, unit="kg CH4/d"),
        Check(case, "VSS destroyed", 1 - 15340.3 / 33528.6, digester["digester.VSS_destroyed"], 0.1),
        Check(case, "ammonium", 14 * 94.468, digester["digester.NH4"], 0.1, unit="g N/m3"),
        Check(case, "pH", 7.2631, digester["digester.pH"], 0.3, "absolute"),
        Check(case, "CO2 pressure", 0.34691, digester["digester.p_CO2"], 0.1, unit="bar", known=CARBOHYDRATE),
    ]
