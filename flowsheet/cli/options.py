"""What several commands share."""

import json
import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import flowsheet
from flowsheet.cli.start import defer_unused
from flowsheet.description import yamlfile
from processes.errors import ConvergenceError, InputError

if TYPE_CHECKING:
    from rich.console import Console
    from rich.table import Table

    from flowsheet.api.plant import Plant

PlantName = Annotated[str, typer.Argument(metavar="PLANT", help="A plant file, or the name of a shipped plant.")]
Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="ADDRESS=VALUE", help="Change a setting, such as tank5.kla=120.")
]
Plugins = Annotated[
    list[Path] | None, typer.Option("--plugin", metavar="FILE", help="A Python file with blocks or models of your own.")
]
SolverName = Annotated[
    str | None,
    typer.Option(
        "--solver", metavar="NAME", help="sequential (the default at steady state) or simultaneous (in time)."
    ),
]
Days = Annotated[float | None, typer.Option("--days", metavar="N", help="Run on from the steady state for N days.")]
Out = Annotated[Path | None, typer.Option("--out", metavar="DIR", help="Write the results into this folder.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Let the output replace files that are not flowsheet's.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON only.")]


def assignment(text: str, option: str = "--set") -> tuple[str, str]:
    address, found, value = text.partition("=")
    if not found or not address.strip() or not value.strip():
        raise InputError(f"write it as ADDRESS=VALUE, such as tank5.kla=120, not '{text}'.", file=option)
    return address.strip(), value.strip()


def addresses(texts: list[str] | None) -> list[str]:
    """An option may be repeated, or have commas."""
    return [address.strip() for text in texts or () for address in text.split(",")]


def load_plugins(plugins: list[Path] | None) -> None:
    for plugin in plugins or ():
        flowsheet.load_plugin(plugin)


def open_plant(name: str, settings: list[str] | None = None, plugins: list[Path] | None = None) -> "Plant":
    defer_unused()
    load_plugins(plugins)
    changes: dict[str, Any] = {}
    for address, value in map(assignment, settings or ()):
        changes[address] = (
            value if address.endswith(".file") and value != "null" else yamlfile.parse(value, f"--set {address}")[0]
        )
    return flowsheet.load(name, changes)


def check_output(plant: "Plant", steady: bool, out: Path, overwrite: bool) -> None:
    """Refuse before a solve what `Result.write` would refuse after it."""
    from flowsheet.description.plant import description_of
    from flowsheet.reports.output import output_of

    output_of(description_of(plant), steady, out, overwrite).check()


@contextmanager
def only_json(wanted: bool, *empty: str) -> Iterator[None]:
    """Keep stdout for the JSON: what plug-ins print goes to stderr. A failed solve is JSON too, with `empty` keys."""
    try:
        with redirect_stdout(sys.stderr if wanted else sys.stdout):
            yield
    except ConvergenceError as error:
        if wanted:
            print_json({"converged": False, "error": str(error), "warnings": []} | {key: {} for key in empty})
        raise


def print_json(data: Any) -> None:
    """A number that JSON cannot hold becomes null."""

    def finite(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: finite(item) for key, item in value.items()}
        if isinstance(value, (list, tuple)):
            return [finite(item) for item in value]
        return None if isinstance(value, float) and not math.isfinite(value) else value

    print(json.dumps(finite(data), indent=1, default=str))


def console(stderr: bool = False) -> "Console":
    """Names and titles are users' text, so nothing is read as markup."""
    from rich.console import Console

    terminal = (sys.stderr if stderr else sys.stdout).isatty()
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, width=None if terminal else 120)


def table(*headers: str, numbers: range | tuple[int, ...] = ()) -> "Table":
    """A plain table, with the columns in `numbers` set to the right."""
    from rich import box
    from rich.table import Column, Table

    columns = (Column(h, justify="right" if i in numbers else "left", overflow="fold") for i, h in enumerate(headers))
    return Table(*columns, box=box.SIMPLE_HEAD, show_header=any(headers), show_edge=False, pad_edge=False)
