"""One unaerated tank of 1000 m3 at 15 °C, fed 92,230 m3/d of mixed liquor, with ASM3 (Gujer et al. 1999).

The inlet and the reference outlet are those of the tests of WaterTAP (watertap-org/watertap), another implementation of
the model; the publication has no worked case. Nothing is fitted. The tolerance is 0.02 %, as the reference has five or
six digits. The trace of oxygen misses that, at 0.09 % or 5e-7 g/m3, which is a known miss.
WaterTAP's own outlet alkalinity (4.9608 mol/m3) breaks the balance of charge, so the reference for that row is
worked out from its ammonium and nitrate. The tank changes the solids little, and is nearly free of oxygen: the case
tests the anoxic processes and the temperature law, and says little about the aerobic ones.
"""

from flowsheet.api.plant import Plant
from flowsheet.validation.check import Check

TITLE = "ASM3 in an anoxic tank"

CASE = {  # inlet, outlet
    "S_O2": (0.033314077, 0.00056216),
    "S_I": (30.0, 30.0),
    "S_S": (1.7925383, 0.52505),
    "S_NH4": (7.4784057, 7.6592),
    "S_N2": (25.022240, 26.4827),
    "S_NOX": (4.4934394, 3.03608),
    "X_I": (1460.8803, 1461.1),
    "X_S": (239.04992, 233.62),
    "X_H": (1624.5153, 1625.5),
    "X_STO": (316.93737, 318.26),
    "X_A": (130.79883, 130.76),
    "X_SS": (3044.8929, 3042.64),
}
ALKALINITY = 4.9589262
KNOWN = {"S_O2": "the trace of oxygen differs by 5e-7 g/m3, and the cause is not known"}


def checks() -> list[Check]:
    inlet = {name: value for name, (value, _) in CASE.items()} | {"S_ALK": ALKALINITY}
    result = Plant(
        model="asm3",
        temperature=15,
        units={
            "inlet": {"type": "influent", "flow": 92230, "composition": inlet},
            "tank": {"type": "cstr", "volume": 1000},
            "outlet": {"type": "outlet"},
        },
        connections=["inlet -> tank -> outlet"],
    ).steady_state()
    made = {name: after - before for name, (before, after) in CASE.items()}
    rows = {"TSS" if name == "X_SS" else name: (outlet, "g/m3") for name, (_, outlet) in CASE.items()}
    rows["S_ALK"] = (ALKALINITY + (made["S_NH4"] - made["S_NOX"]) / 14, "mol/m3")
    return [
        Check("anoxic tank", name, reference, result[f"outlet.{name}"], 2e-4, unit=unit, known=KNOWN.get(name, ""))
        for name, (reference, unit) in rows.items()
    ]
