"""The steady state of ADM1 on the test feed of Rosen and Jeppsson (2006), and that of the whole Benchmark Simulation
Model no. 2 (Gernaey et al. 2014) in open loop, each from a cold start. The BSM2 figures are a selection from the
printout and the ring test of the IWA Task Group on Benchmarking (Lund University, 2011). Nothing was fitted.

The tolerances are our choice, of what lets a user compare with published benchmark results: 0.1 % for one unit, and
0.5 % for the whole plant.

The whole printout and the 609 days of the dynamic protocol need the task group's files, which are not shipped. The test
suite compares with them where they are at hand.
"""

from flowsheet.api.plant import load
from flowsheet.validation.check import Check

TITLE = "ADM1 and BSM2"

ADM1 = {
    **{"S_su": 11.955, "S_aa": 5.3147, "S_fa": 98.621, "S_va": 11.625, "S_bu": 13.251, "S_pro": 15.784},
    **{"S_ac": 197.63, "S_h2": 2.3595e-4, "S_ch4": 55.089, "S_IC": 152.68, "S_IN": 130.23, "S_I": 328.70},
    **{"X_c": 308.70, "X_ch": 27.947, "X_pr": 102.57, "X_li": 29.483, "X_su": 420.17, "X_aa": 1179.2},
    **{"X_fa": 243.04, "X_c4": 431.92, "X_pro": 137.31, "X_ac": 760.56, "X_h2": 317.02, "X_I": 25617.0},
    **{"pH": 7.4655, "p_H2": 1.6399e-5, "p_CH4": 0.65078, "p_CO2": 0.36255, "gas_flow": 2955.7},
}

BSM2 = {
    "primary.TSS": 197.1925,
    "primary.underflow.TSS": 25902.7158,
    "clarifier.ras.TSS": 7348.2757,
    "thickener.underflow.Q": 30.8628,
    "to_adm.X_pr": 15923.5,
    "digester.pH": 7.2631,
    "digester.S_ac": 89.315,
    "digester.gas_flow": 2708.3431,
    "dewatering.S_NH": 1442.7882,
    "dewatering.S_ALK": 97.8459,
    "effluent.S_NH": 0.15845,
    "effluent.S_NO": 9.1948,
    "effluent.TSS": 14.3255,
    "plant.sludge": 2683.00,
    "plant.methane_recovered": 1065.35,
    "plant.heating_energy": 4179.81,
    "plant.EQI": 4843.92,
    "plant.cost": 9266.44,
}


def checks() -> list[Check]:
    alone = load("adm1_benchmark").steady_state()
    found = [
        Check("ADM1", name, value, alone[f"digester.{name}"], 1e-3, unit=alone.unit(f"digester.{name}"))
        for name, value in ADM1.items()
    ]
    for solver in ("sequential", "simultaneous"):
        result = load("bsm2").steady_state(solver)
        case, values = f"BSM2, {result.solver.name} solver", result.values
        found += [Check(case, name, value, values[name], 5e-3, unit=result.unit(name)) for name, value in BSM2.items()]
    return found
