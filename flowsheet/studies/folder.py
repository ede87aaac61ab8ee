"""What each study writes, so that its folder can be checked before any case is solved."""

import os
from collections.abc import Collection

from flowsheet.files import Output

FURTHER = {
    "sweep": (),
    "compare": (),
    "sensitivity": ("cases.csv",),
    "uncertainty": ("statistics.csv", "chances.csv"),
    "optimum": ("limits.csv", "trials.csv", "optimised.yaml"),
    "calibration": ("errors.csv", "correlations.csv", "points.csv", "calibrated.yaml"),
}


def output_of(study: str, folder: str | os.PathLike[str], read: Collection[str], overwrite: bool) -> Output:
    names = ("report.html", *(f"{study}.{kind}" for kind in ("csv", "xlsx", "png")), *FURTHER[study])
    return Output(folder, names, read, overwrite)
