"""How likely is the train to hold its effluent phosphorus? The spreads are assumed."""

import flowsheet

cases = flowsheet.uncertainty(
    "train",
    vary={
        "model.k_XF": ("lognormal", 0.28, 1.3),  # the rate of hydrolysis in the fermenter
        "influent.measured.TP": ("normal", 9.5, 0.3),
        "temperature": (16, 20),
    },
    limits=["effluent.PO4 <= 1", "effluent.TP <= 2"],
    samples=24,
    out="uncertainty",
)
print(cases.statistics.round(2), cases.chances.round(2), sep="\n\n")
