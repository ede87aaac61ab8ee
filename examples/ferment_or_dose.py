"""Ferment the primary sludge, buy acetate or dose iron? Each dose is sized to give the fermenter's effluent."""

import flowsheet

# Every price and cost curve is a placeholder. Put in your own.
plant = flowsheet.load("train_whole_plant", {"evaluation.prices": {"currency": "EUR"}})
bare = plant.with_settings({"units.fermenter": {"type": "mixer"}})  # a pipe takes the fermenter's place
results = {"nothing": bare.steady_state("simultaneous")}
results["fermenter"] = plant.steady_state("simultaneous", start=results["nothing"])

match = {"hold": "effluent.TP", "at": results["fermenter"]["effluent.TP"], "between": [0, 50]}
for name in ("acetate", "iron"):
    dosed = bare.with_settings({"targets.match": match | {"vary": f"{name}.flow"}})
    results[name] = dosed.steady_state("simultaneous", start=results["nothing"])

columns = ["carbon", "metal", "methane_recovered", "sludge", "operating_cost", "capital_cost", "CO2e"]
base = results["nothing"].evaluate()
print(f"{'Beyond doing nothing':<22}{'effluent TP':>12}", *(f"{name:>18}" for name in columns))
print(f"{'':<22}{'g P/m3':>12}", *(f"{base.unit(name):>18}" for name in columns))
for name, result in results.items():
    figures = result.evaluate()
    print(f"{name:<22}{result['effluent.TP']:>12.2f}", *(f"{figures[key] - base[key]:>18.0f}" for key in columns))
