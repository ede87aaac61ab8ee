"""Which is the smallest fermenter, with the best elutriation flow, that holds phosphate in winter and in summer?"""

import flowsheet

best = flowsheet.optimise(
    "train",
    vary={"fermenter.volume": (100, 1000), "pst.draws.wash": (50, 1500)},
    minimise="fermenter.volume",
    limits="effluent.PO4 <= 1",
    scenarios={"winter": {"temperature": 15}, "summer": {"temperature": 22}},
    starts=1,
    out="optimum",  # with optimised.yaml, the plant that was found
)
print(best, best.limits, *best.warnings, sep="\n\n")
