"""`flowsheet validate`."""

import json
from typing import Annotated

import typer

from flowsheet import validation
from flowsheet.cli.options import AsJson, Out, Overwrite, console, table
from flowsheet.validation.page import cells, fits, method, outputs, reasons, summary, write


def validate(
    topics: Annotated[list[str] | None, typer.Argument(help="Only these topics, such as ribes.")] = None,
    as_json: AsJson = False,
    out: Out = None,
    overwrite: Overwrite = False,
) -> None:
    """Recompute the published cases, and print each one's method and rows. --out writes a summary with plots."""
    found, modules = {}, validation.topics(topics)
    for output in outputs(modules, out, overwrite) if out else ():
        output.check()
    for topic, module in modules.items():
        found[topic] = checks = module.checks()
        if not as_json:
            rows = table(
                "Case",
                "Quantity",
                "Reference",
                "Computed",
                "Error",
                "Tolerance",
                "Verdict",
                "Evidence",
                "Fit",
                numbers=range(2, 6),
            )
            marks = fits(checks)
            for check in checks:
                rows.add_row(*cells(check, marks))
            notes = [f"Fit {mark}: {text}" for text, mark in marks.items()]
            for reason, known in reasons(checks).items():
                notes.append(f"Known miss ({', '.join(dict.fromkeys(check.quantity for check in known))}): {reason}")
            console().print(f"{module.TITLE} ({topic})", "", method(module), "", rows, *notes, "", sep="\n")
    everything = [check for checks in found.values() for check in checks]
    if out:
        write(found, out, overwrite)
    if as_json:
        listed = [{"topic": topic} | check.to_dict() for topic, checks in found.items() for check in checks]
        print(json.dumps(listed, indent=1))
    else:
        print(*summary(everything), sep="\n")
    raise typer.Exit(any(check.verdict == "MISSED" for check in everything))
