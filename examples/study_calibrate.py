"""How fast does primary sludge ferment? Fit the first-order law to mixed tanks of Lilley (1990, Table 5.1)."""

import pandas as pd

import flowsheet

plant = flowsheet.Plant(
    name="One mixed fermenter",
    model="bepr",
    units={
        "sludge": {"type": "influent", "flow": 1, "composition": {"X_S": 50_000, "S_A": 2500}, "ph": 6},
        "fermenter": {"type": "fermenter", "volume": 3, "kinetics": "first_order"},  # at 1 m3/d, the volume is in days
        "product": {"type": "outlet"},
    },
    connections=["sludge -> fermenter -> product"],
)
# By batch of sludge, in g COD/m3: its particulate COD, its acids, and the acids after so many days.
batches = {
    "1.1": (57400, 3170, {2: 4800, 3: 5120, 5: 5860}),
    "1.2": (60200, 2860, {2: 4590, 3: 5100, 5: 5860}),
    "1.3": (50534, 2920, {2: 4794, 3: 4950, 5: 5500}),
    "2.1": (50200, 2200, {3: 5000, 6: 6000, 9: 6500}),
    "2.2": (67900, 2300, {3: 6200, 6: 6800, 9: 7400}),
}
data = pd.DataFrame(  # settings are the conditions of a row; each group is also predicted from a fit to the others
    [(name, solids, acids, *tank) for name, (solids, acids, tanks) in batches.items() for tank in tanks.items()],
    columns=["group", "sludge.composition.X_S", "sludge.composition.S_A", "fermenter.volume", "fermenter.VFA"],
)
bounds = {"fermenter.kinetics.rate": (0.01, 2), "fermenter.kinetics.potential": (0.07, 0.4)}

fit = flowsheet.calibrate(plant, data, bounds, out="calibration")  # with calibrated.yaml, the fitted plant
print(fit.round(3).to_string(), fit.errors.round(3).to_string(), *fit.warnings, sep="\n\n")
