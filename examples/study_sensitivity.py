"""Which settings of the fermenter and its thickener matter most to the acids, and to effluent phosphate?"""

import flowsheet

ranks = flowsheet.sensitivity(
    "train",
    vary=["fermenter.*", "thickener.*", "pst.draws.wash", "pst.underflow.sludge"],
    get=["plant.VFA_supplied", "effluent.PO4"],
    out="sensitivity",
)
print(ranks.loc[ranks["rank"] <= 6, ["result", "setting", "elasticity"]].round(2).to_string(index=False))
