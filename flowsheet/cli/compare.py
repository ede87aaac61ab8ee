"""`flowsheet compare`."""

import glob
import os
from pathlib import Path
from typing import Annotated

import typer

import flowsheet
from flowsheet.cli.options import (
    AsJson,
    Days,
    Out,
    Overwrite,
    Plugins,
    addresses,
    assignment,
    console,
    only_json,
    open_plant,
    print_json,
    table,
)
from flowsheet.solvers.progress import progress_bar
from flowsheet.studies.folder import output_of


def compare(
    plants: Annotated[
        list[str], typer.Argument(metavar="PLANT...", help="Plant files or shipped plants. The first is the baseline.")
    ],
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="ADDRESS=VALUE", help="Change a setting in every plant that has its unit."),
    ] = None,
    get: Annotated[
        list[str] | None, typer.Option("--get", metavar="ADDRESS", help="One more result to show, and to chart.")
    ] = None,
    days: Days = None,
    out: Out = None,
    overwrite: Overwrite = False,
    as_json: AsJson = False,
    plugins: Plugins = None,
) -> None:
    """Set plants side by side, with their differences from the first."""
    from flowsheet.description.plant import description_of

    plants = [file for name in plants for file in _expanded(name)]
    with only_json(as_json, "values"):
        units = [set(open_plant(name, None, None if i else plugins).units) for i, name in enumerate(plants)]
        named = []
        for name, own in zip(plants, units, strict=True):
            foreign = set().union(*units) - own
            changes = [text for text in settings or () if assignment(text)[0].split(".")[0] not in foreign]
            named.append({Path(name).stem: open_plant(name, changes)})
        if out:
            read = [file for each in named for plant in each.values() for file in description_of(plant).sources]
            output_of("compare", out, read, overwrite).check()
        with progress_bar():
            found = flowsheet.compare(*named, get=addresses(get), days=days)
        if out:
            found.write(out, overwrite=overwrite)
    if as_json:
        print_json(found.to_dict())
        return
    shown, screen = found.shown(), console()
    screen.print(found.heading() + "\n", style="bold")
    labels, *widths = (3 + max(map(len, (name, *cells))) for name, cells in shown.items())
    across = max((screen.width + 3 - labels) // max(widths), 1)  # the plants that do not fit go into a further table
    for first in range(1, len(shown.columns), across):
        part = shown.iloc[:, :1].join(shown.iloc[:, first : first + across])
        figures = table(*part.columns, numbers=range(1, len(part.columns)))
        for row in part.itertuples(index=False):
            figures.add_row(*row)
        screen.print(figures, "")
    for warning in found.warnings:
        screen.print(f"Warning: {warning}", style="yellow", soft_wrap=True)


def _expanded(name: str) -> list[str]:
    """The shells of Windows leave `*.yaml` to the program."""
    return [name] if os.path.exists(name) else sorted(glob.glob(name)) or [name]
