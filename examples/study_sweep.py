"""How do the fermenter's size and the season change effluent phosphate?"""

import flowsheet

table = flowsheet.sweep(
    "train",
    vary={"fermenter.volume": "150:900:6", "temperature": [15, 22]},
    get=["effluent.PO4", "plant.VFA_supplied"],
    out="sweep",  # the table, the plot and a report
)
print(table.pivot(index="fermenter.volume", columns="temperature", values="effluent.PO4").round(2))
