"""The pictures of the README: the flowsheet of the train, what its fermenter gains, and the options without one."""

import matplotlib.pyplot as plt

import flowsheet
from flowsheet import plots

train, bare = (flowsheet.load(name).steady_state() for name in ("train", "train_plain"))
plots.diagram(train).figure.savefig("train.png", dpi=150)

figure, ax = plt.subplots(figsize=(10.2, 3.5), layout="constrained")
results = {
    f"{label}: {result['plant.VFA_supplied']:.0f} g COD/m3 of VFA to the bioreactor": result
    for label, result in (("With the fermenter", train), ("Without it", bare))
}
plots.profile(results, "PO4", ax)
figure.get_layout_engine().set(h_pad=0.1, w_pad=0.1)
ax.set(ylabel="Phosphate [g P/m3]", ylim=(0, 20), yticks=range(0, 21, 5))
ax.legend(loc="upper right", frameon=False, fontsize=9)
ax.set_title("Fermented primary sludge drives more phosphate release, and more uptake", loc="left", weight="bold")
for line in ax.lines:
    x, y = line.get_xydata()[-1]
    ax.text(x + 0.08, y, f"{y:.1f}", color=line.get_color(), weight="bold", va="center_baseline")
figure.savefig("result.png", dpi=150)

flowsheet.retrofit("train_plain").plot().savefig("retrofit.png", dpi=120)
