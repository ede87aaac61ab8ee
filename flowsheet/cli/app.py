"""The list of commands. Their modules import nothing slow until a command runs."""

from typing import Annotated

import typer

from flowsheet import __version__
from flowsheet.cli import check, compare, design, explain, listing, new, retrofit, run, studies, validate, workbench

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


def _version(asked: bool) -> None:
    if asked:
        print(f"flowsheet {__version__}")
        raise typer.Exit


@app.callback()
def flowsheet(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Simulate wastewater treatment plants. Try: flowsheet open, or flowsheet run train"""


app.command("open")(workbench.workbench)
app.command()(run.run)
app.command()(explain.explain)
app.command()(retrofit.retrofit)
app.command()(check.check)
app.command("list")(listing.listing)
app.command()(validate.validate)
app.command()(compare.compare)
app.command()(new.new)
app.command()(new.schema)
app.add_typer(studies.app)
app.add_typer(design.app, name="design")
