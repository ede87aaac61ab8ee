"""`flowsheet list`."""

from typing import Annotated

import typer

from flowsheet.cli.options import Plugins, console, load_plugins


def listing(
    what: Annotated[
        str | None, typer.Argument(help="plants, blocks or models, or the name of a block or model.")
    ] = None,
    plugins: Plugins = None,
) -> None:
    """List the shipped plants, the blocks and the models, with their fields, units and defaults."""
    from flowsheet.cli.catalogue import parts_for

    load_plugins(plugins)
    for part in parts_for(what):
        console().print(part, "", sep="\n")
