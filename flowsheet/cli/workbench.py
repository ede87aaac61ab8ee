"""`flowsheet open`."""

from pathlib import Path
from typing import Annotated

import typer

from flowsheet.cli.options import Plugins, load_plugins


def workbench(
    plant: Annotated[
        str | None, typer.Argument(metavar="PLANT", help="A plant file in this folder, or a shipped plant.")
    ] = None,
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="By default, any that is free.")] = 0,
    browser: Annotated[bool, typer.Option(help="Open the address in your browser.")] = True,
    plugins: Plugins = None,
) -> None:
    """Draw, change and run plants in your browser."""
    from flowsheet.workbench.server import serve

    load_plugins(plugins)
    serve(Path.cwd(), plant, port, browser, [file.resolve() for file in plugins or ()])
