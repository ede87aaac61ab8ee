"""Ferment the primary sludge, buy acetate or dose iron? Each dose is sized to give the fermenter's effluent."""

import flowsheet

# Assumed prices in euros: per kWh, and per kg of solids, of COD, of iron and of methane. Put in your own.
prices = {"energy": 0.15, "sludge": 0.25, "carbon": 1.0, "metal": 1.2, "methane": 0.7}

plant = flowsheet.load("whole_plant_bepr", {"evaluation.prices": prices})
# A pipe takes the fermenter's place, and no sludge returns to seed the primary settler.
bare = plant.with_settings({"units.fermenter": {"type": "mixer"}, "thickener.underflow.recycle": 0})
results = {"nothing": bare.steady_state(), "fermenter": plant.steady_state()}

for chemical in ("acetate", "iron"):
    match = {"hold": "effluent.TP", "at": results["fermenter"]["effluent.TP"], "vary": f"{chemical}.flow"}
    dosed = bare.with_settings({"targets.match": match | {"between": [0, 50]}})
    results[chemical] = dosed.steady_state(start=results["nothing"])

print(f"{'Remedy':<10}{'Effluent TP':>12}{'Methane lost':>14}{'Sludge':>9}{'Acetate':>12}{'Iron':>9}{'Extra cost':>12}")
print(f"{'':<10}{'[g/m3]':>12}{'[kg/d]':>14}{'[kg/d]':>9}{'[kg COD/d]':>12}{'[kg/d]':>9}{'[EUR/d]':>12}")
base = results["nothing"].evaluate()
for name, result in results.items():
    figures = result.evaluate()
    lost, extra = (
        base["methane_recovered"] - figures["methane_recovered"],
        figures["operating_cost"] - base["operating_cost"],
    )
    print(
        f"{name:<10}{result['effluent.TP']:>12.2f}{lost:>14.0f}{figures['sludge']:>9.0f}"
        f"{figures['carbon']:>12.0f}{figures['metal']:>9.0f}{extra:>12.0f}"
    )
