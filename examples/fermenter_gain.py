"""What each way of fermenting the primary sludge gains in phosphorus removal, beside chapter 7 of Lilley (1990)."""

import flowsheet
from flowsheet import load

# Each plant, the streams that feed its bioreactor, and the gain that Lilley prints for the nearest of his cases.
variants = {
    "none": (load("pst_bepr"), ["pst", "thickener"], ""),
    "one tank, 3 d": (load("pst_fermenter_bepr"), ["pst", "thickener"], "+14 %"),
    "one tank, 6 d": (load("pst_fermenter_bepr", {"fermenter.volume": 900}), ["pst", "thickener"], "+17 %"),
    "three in series, 3 d": (load("pst_series_bepr"), ["pst", "thickener"], ""),
    "accumulating batch, 3 d": (load("pst_accumulating_bepr"), ["pst", "fermenter"], "+13 %"),
    "activated primary tank": (load("pst_activated_bepr"), ["pst"], ""),
}
SEWAGE = {"cod": "COD", "fermentable": "S_F", "vfa": "VFA", "inert_soluble": "S_I", "inert_particulate": "X_I"}


def removals(result, feeds):
    """P removed by the whole plant, by its bioreactor alone, and by the bioreactor in Lilley's steady-state model."""
    flow = result["influent.Q"]
    sewage = {key: sum(result[f"{s}.Q"] * result[f"{s}.{name}"] for s in feeds) / flow for key, name in SEWAGE.items()}
    lilley = flowsheet.design.bepr(**sewage, sludge_age=result["plant.SRT"])
    return result["plant.P_removed"], result["waste.Q"] * result["waste.TP"] / flow, lilley.p_removed


results = flowsheet.compare({name: plant for name, (plant, *_) in variants.items()}).results
removed = {name: removals(results[name], feeds) for name, (_, feeds, _) in variants.items()}

print(
    "| Fermenter | VFA supplied [g COD/m3] | Effluent TP [g/m3] | Gain: plant | Bioreactor | Lilley's model | Thesis |"
)
print("|---|--:|--:|--:|--:|--:|--:|")
for name, (*_, thesis) in variants.items():
    pairs = zip(removed[name], removed["none"], strict=True)
    gains = ["" if name == "none" else f"{100 * (P / base - 1):+.0f} %" for P, base in pairs]
    cells = [name, f"{results[name]['plant.VFA_supplied']:.0f}", f"{results[name]['effluent.TP']:.2f}", *gains, thesis]
    print("|", " | ".join(cells), "|")
