"""What a fermenter does to the phosphorus, to nitrous oxide, and to the whole carbon footprint.

The model of N2O is not fitted to any plant, so compare the rows, and trust no figure by itself.
"""

import flowsheet

MODEL = {"model": ["bepr", "nitrite", "n2o"]}
plants = {
    "none": flowsheet.load("train_plain", MODEL),
    "3 days": flowsheet.load("train", MODEL),
    "6 days": flowsheet.load("train", MODEL | {"fermenter.volume": 900}),
}
figures = ["effluent.TP", "effluent.TN", "plant.N2O", "plant.CO2e_N2O", "plant.CO2e_electricity", "plant.CO2e"]
comparison = flowsheet.compare(plants, get=figures)
print(comparison.shown().head(len(figures)).to_string(index=False))
