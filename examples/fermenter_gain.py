"""What each way of fermenting the primary sludge gains, with the same sewage, wash water, bioreactor and sludge age."""

from flowsheet import load

LOW, HIGH = 0.7, 1.5  # what a real gain may be, over the computed one; the README derives these

plain, train = (load(name).steady_state() for name in ("train_plain", "train"))
results = {
    "none": plain,
    "one mixed tank, 3 d": train,
    "one mixed tank, 6 d": load("train", {"fermenter.volume": 900}).steady_state(start=train),
    "three in series, 3 d": load("train_series").steady_state(start=train),
    "accumulating batch, 3 d": load("train_accumulating").steady_state(start=plain),
    "activated primary tank, 3 d": load("train_activated").steady_state(start=plain),
    "static fermenter, 4 d": load("train_static").steady_state(start=plain),
}

print("| Fermenter | VFA supplied [g COD/m3] | Effluent TP [g/m3] | Gain [g P/m3] | May be |")
print("|---|--:|--:|--:|--:|")
for name, result in results.items():
    gain = result["plant.P_removed"] - plain["plant.P_removed"]
    cells = [name, f"{result['plant.VFA_supplied']:.1f}", f"{result['effluent.TP']:.2f}"]
    cells += [
        "" if result is plain else f"{gain:.2f}",
        f"{LOW * gain:.1f} to {HIGH * gain:.1f}" if result is not plain else "",
    ]
    print("|", " | ".join(cells), "|")
