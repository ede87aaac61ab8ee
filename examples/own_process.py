"""A process of your own: struvite-like crystals take up ammonium and phosphate. Alkalinity follows from the charge."""

import flowsheet

model = {
    "name": "bepr_crystals",
    "extends": "bepr",
    "components": {"X_STR": {"unit": "g P/m3", "P": 1, "N": "14 / 31", "TSS": "245 / 31"}},
    "parameters": {"k_STR": {"value": 0.05, "unit": "m3/(g d)"}},
    "processes": {"crystallisation": {"rate": "k_STR * S_NH4 * S_PO4", "stoichiometry": {"X_STR": 1}}},
}
plant = flowsheet.load("train_plain", {"model": model})
for k in (0.0, 0.05):
    result = plant.with_settings({"model.k_STR": k}).steady_state()
    print(f"k_STR = {k}: effluent PO4 {result['effluent.PO4']:.2f} g/m3, P balance {result.balances['P']:.0e}")
