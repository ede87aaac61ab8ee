"""Telling flowsheet's files by their contents, in a folder that has no record of them: the first release kept none."""

import re
import zipfile
from contextlib import suppress
from pathlib import Path

_STUDIES = ("sweep", "calibration", "optimum", "sensitivity", "uncertainty", "compare")
_CASES = r"[^\n]*,converged,reason,warnings\r"

# These say that they are flowsheet's, and nobody adds to them by hand.
SIGNED = {
    "result.flowsheet": r"PK\x03\x04.{26}result\.json",
    "cases.jsonl": r'\{"format": 1, "plant": "|\Z',
    "flowsheet.schema.json": r'\{\s*"\$schema": "https://json-schema\.org/[^}]*"format": \{\s*"description": "The ver',
}
# One of these shows that flowsheet wrote into the folder.
_WITNESSES = SIGNED | {
    "report.html": r'<!DOCTYPE html>.*<div class="flowsheet flowsheet-page',
    "validation.md": r"# Validation\s+[^\n]*`flowsheet validate.*`flowsheet validate --out docs` writes this",
}
BEGINNINGS = _WITNESSES | {
    "results.xlsx": r"PK\x03\x04",
    "streams.csv": r"stream,to,Q \[m3/d\],",
    "values.csv": r"address \[unit\],value\r",
    "timeseries.csv": r"t \[d\],[^\n]*?\.Q \[m3/d\],[^\n]*?\.T \[..C\],",
    "compare.csv": r"plant,[^\n]* difference \[",
    "calibration.csv": r"setting,value,low,high,standard_error,identified,",
    "correlations.csv": r"setting,([^,\r]+)[^\n]*\n\1,",
    "errors.csv": r"address,points,rmse,",
    "points.csv": r"experiment,group,[^\n]*address,measured,fitted,",
    "optimum.csv": r"setting,value,low,high,at_bound,",
    "limits.csv": r"scenario,limit,[^\n]*,active\b",
    "trials.csv": r"[^\n]*,objective,within_limits,reason\r",
    "sensitivity.csv": r"result,setting,[^\n]*,rank\r",
    "statistics.csv": r"result,mean,sd,p5,p50,p95,",
    "chances.csv": r"limit,chance,",
    **dict.fromkeys(("sweep.csv", "uncertainty.csv", "cases.csv"), _CASES),
    **dict.fromkeys((f"{study}.png" for study in _STUDIES), r".PNG.*Matplotlib"),
    **dict.fromkeys(("calibrated.yaml", "optimised.yaml"), r"format: 1\s"),
}
# These could be anyone's, but for the table beside them.
_TABLE_OF = {f"{study}.png": f"{study}.csv" for study in _STUDIES}
_TABLE_OF |= {"calibrated.yaml": "calibration.csv", "optimised.yaml": "optimum.csv"}


def marked(file: Path) -> bool:
    """Whether a file begins as flowsheet's file of that name does."""
    with suppress(OSError, KeyError, zipfile.BadZipFile):
        if file.is_file():
            with file.open("rb") as stream:
                begins = re.match(BEGINNINGS[file.name], stream.read(100_000).decode("latin-1"), re.DOTALL)
            return bool(begins) and (file.suffix != ".xlsx" or _untouched_workbook(file))
    return False


def _untouched_workbook(file: Path) -> bool:
    with zipfile.ZipFile(file) as book, book.open("docProps/core.xml") as member:
        about = member.read(10_000)
    return b">flowsheet</dc:creator>" in about and b"lastModifiedBy" not in about


def recognised(folder: Path) -> list[Path]:
    """The files in a folder that flowsheet wrote, as far as their contents tell."""
    if folder.name == "parity" and marked(page := folder.parent / "validation.md"):
        linked = re.findall(r"\]\(parity/(\w+\.png)\)", page.read_text("utf-8", "replace"))
        return [folder / name for name in linked]
    found = {name for name in BEGINNINGS if marked(folder / name)}
    witnessed = found & _WITNESSES.keys() - {"flowsheet.schema.json"}
    return [folder / name for name in found if witnessed and _TABLE_OF.get(name, name) in found]
