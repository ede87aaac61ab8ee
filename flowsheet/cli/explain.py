"""`flowsheet explain`."""

from typing import Annotated

import typer

from flowsheet.cli.options import AsJson, PlantName, Plugins, Settings, SolverName, only_json, open_plant, print_json
from flowsheet.cli.readings import asked
from flowsheet.solvers.progress import progress_bar


def explain(
    plant: PlantName,
    address: Annotated[
        str | None,
        typer.Argument(metavar="[ADDRESS]", help="A result, such as effluent.TP. By default, the effluent's worst."),
    ] = None,
    settings: Settings = None,
    solver: SolverName = None,
    as_json: AsJson = False,
    plugins: Plugins = None,
) -> None:
    """Say what limits a plant's steady state, and what would help most."""
    with only_json(as_json, "tables"):
        loaded = open_plant(plant, settings, plugins)
        asked(loaded, [address] if address else None, steady=True)  # a mistyped address is refused before the solve
        with progress_bar():
            result = loaded.steady_state(solver or "sequential")
        explanation, warnings = result.explain(address), result.warnings
    if as_json:
        print_json({"converged": True, **explanation.to_dict(), "warnings": warnings})
    else:
        print(explanation, *(f"\nWarning: {warning}" for warning in warnings), sep="\n")
