"""What each study writes, so that its folder can be checked before any case is solved."""

import os
from collections.abc import Collection

from flowsheet.files import Output

OPTIONS = (
    "nothing mixed_fermenter series_fermenters accumulating_fermenter static_fermenter activated_primary side_stream "
    "acetate iron alum fermenter_with_trim"
)
FURTHER = {
    "sweep": (),
    "compare": (),
    "sensitivity": ("cases.csv",),
    "uncertainty": ("statistics.csv", "chances.csv"),
    "optimum": ("limits.csv", "trials.csv", "optimised.yaml"),
    "calibration": ("errors.csv", "correlations.csv", "points.csv", "calibrated.yaml"),
    "retrofit": ("seasons.csv", *(f"{name}.yaml" for name in OPTIONS.split())),
}


def output_of(study: str, folder: str | os.PathLike[str], read: Collection[str], overwrite: bool) -> Output:
    names = ("report.html", *(f"{study}.{kind}" for kind in ("csv", "xlsx", "png")), *FURTHER[study])
    return Output(folder, names, read, overwrite)
