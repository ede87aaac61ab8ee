"""`flowsheet validate`."""

import json
from typing import Annotated

import typer

from flowsheet import validation
from flowsheet.cli.options import AsJson, Out, console, table
from flowsheet.validation.page import cells, fits, method, write


def validate(
    topics: Annotated[list[str] | None, typer.Argument(help="Only these topics, such as ribes.")] = None,
    as_json: AsJson = False,
    out: Out = None,
) -> None:
    """Recompute the published cases, and print each one's method and rows. --out writes a summary with plots."""
    found = {}
    for topic, module in validation.topics(topics).items():
        found[topic] = checks = module.checks()
        if not as_json:
            rows = table(
                "Case", "Quantity", "Reference", "Computed", "Error", "Tolerance", "Verdict", "Fit", numbers=range(2, 6)
            )
            marks = fits(checks)
            for check in checks:
                rows.add_row(*cells(check, marks))
            notes = (f"Fit {mark}: {text}" for text, mark in marks.items())
            console().print(f"{module.TITLE} ({topic})", "", method(module), "", rows, *notes, "", sep="\n")
    everything = [check for checks in found.values() for check in checks]
    missed = sum(not check.ok for check in everything)
    if out:
        write(found, out)
    if as_json:
        print(json.dumps([check.to_dict() for check in everything], indent=1))
    else:
        print(f"{sum(check.tolerance is not None for check in everything) - missed} checks met, {missed} missed.")
    raise typer.Exit(bool(missed))
