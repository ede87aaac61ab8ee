"""The acids made and the effluent's phosphorus against the time for which the primary sludge ferments."""

import matplotlib.pyplot as plt

import flowsheet

SLUDGE = 150  # m3/d of primary sludge
DAYS = (1, 2, 3, 4.5, 6)

variants = {  # each plant, and the volumes that share the retention time
    "one mixed tank": ("train", ["fermenter.volume"]),
    "three in series": ("train_series", ["fermenter.volume", "fermenter2.volume", "fermenter3.volume"]),
    "activated primary tank": ("train_activated", ["pst.hopper"]),
}
panels = {"plant.VFA_supplied": "VFA to the bioreactor [g COD/m3]", "effluent.TP": "Effluent TP [g/m3]"}

plain = flowsheet.load("train_plain").steady_state()
figure, axes = plt.subplots(1, 2, figsize=(10, 4.2), layout="constrained")
for label, (name, volumes) in variants.items():
    results = [plain]
    for days in DAYS:
        plant = flowsheet.load(name, dict.fromkeys(volumes, SLUDGE * days / len(volumes)))
        results.append(plant.steady_state("simultaneous", start=results[-1]))
    for ax, address in zip(axes, panels, strict=True):
        ax.plot(DAYS, [result[address] for result in results[1:]], "o-", label=label)

for ax, (address, label) in zip(axes, panels.items(), strict=True):
    ax.axhline(plain[address], color="grey", linestyle="--", label="no fermenter")
    ax.set(xlabel="Retention time [d]", ylabel=label, ylim=(0, 1.1 * ax.get_ylim()[1]))
axes[0].legend(frameon=False, loc="lower right")
figure.savefig("fermenter_retention.png", dpi=120)
print("Wrote fermenter_retention.png")
