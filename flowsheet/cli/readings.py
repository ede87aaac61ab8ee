"""`flowsheet run --get`: only the figures that are asked for."""

from typing import TYPE_CHECKING, Annotated

import typer

from flowsheet.cli.options import addresses, console, print_json, table
from flowsheet.text import shown

if TYPE_CHECKING:
    from flowsheet.api.plant import Plant
    from flowsheet.api.result import Result

Get = Annotated[
    list[str] | None,
    typer.Option("--get", metavar="ADDRESS", help="Show only this result, such as effluent.NH4 or effluent.NH4:max."),
]


def asked(plant: "Plant", get: list[str] | None, steady: bool) -> dict[str, str]:
    """The unit of each address. A mistyped one is refused before the solve."""
    from flowsheet.description.plant import description_of
    from flowsheet.results.statistics import Unsolved, unit_of

    return {address: unit_of(Unsolved(description_of(plant), steady), address) for address in addresses(get)}


def print_readings(result: "Result", units: dict[str, str], as_json: bool) -> None:
    from flowsheet.results.solution import solution_of
    from flowsheet.results.statistics import figures

    values = figures(solution_of(result), list(units))
    if as_json:
        print_json(result.to_dict() | {"values": values, "units": units})
        return
    screen, grid = console(), table("", "", "", numbers=(1,))
    for address, value in values.items():
        grid.add_row(address, shown(value), units[address].strip("-"))
    screen.print(grid)
    for warning in result.warnings:
        screen.print(f"Warning: {warning}", style="yellow", soft_wrap=True)
