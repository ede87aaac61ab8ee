"""`flowsheet retrofit`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import flowsheet
from flowsheet.cli.options import (
    AsJson,
    Out,
    Overwrite,
    PlantName,
    Plugins,
    Settings,
    addresses,
    console,
    only_json,
    open_plant,
    print_json,
    table,
)
from flowsheet.cli.studies import Fresh, Scheduler, Solver, Workers
from processes.errors import InputError


def _place(name: str, metavar: str, help: str) -> Any:
    return typer.Option(name, metavar=metavar, help=help, rich_help_panel="Where it is not found")


def retrofit(
    plant: PlantName,
    limits: Annotated[
        list[str] | None, typer.Option("--limit", metavar="MEASURE=VALUE", help="An effluent limit, such as TP=1.")
    ] = None,
    winter: Annotated[float | None, typer.Option(metavar="°C", help="The water's temperature in winter.")] = None,
    summer: Annotated[float | None, typer.Option(metavar="°C", help="The water's temperature in summer.")] = None,
    only: Annotated[
        list[str] | None, typer.Option("--only", metavar="OPTION", help="Try only these, such as mixed_fermenter,iron.")
    ] = None,
    primary: Annotated[list[str] | None, _place("--primary", "UNIT", "The primary settler, or several.")] = None,
    sludge: Annotated[list[str] | None, _place("--sludge", "STREAM", "Its underflow to ferment.")] = None,
    anaerobic: Annotated[list[str] | None, _place("--anaerobic", "UNIT", "The tank for the acids, or several.")] = None,
    settings: Settings = None,
    out: Out = None,
    as_json: AsJson = False,
    plugins: Plugins = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    fresh: Fresh = False,
    overwrite: Overwrite = False,
    solver: Solver = None,
) -> None:
    """Size and rank every way to meet the phosphorus limit: fermenters, acetate and metal salts."""
    running: Any = {"out": out, "workers": workers, "scheduler": scheduler, "fresh": fresh, "solver": solver}
    running["overwrite"] = overwrite
    named = {"only": only, "primary": primary, "sludge": sludge, "anaerobic": anaerobic}
    asked: Any = {key: addresses(texts) for key, texts in named.items()} | {"winter": winter, "summer": summer}
    with only_json(as_json, "options"):
        asked["limits"] = dict(map(_limit, addresses(limits)))
        study = flowsheet.retrofit(open_plant(plant, settings, plugins), **asked, **running)
    if as_json:
        print_json({"converged": True} | study.as_data())
    else:
        _show(study, out)


def _limit(text: str) -> tuple[str, float]:
    """`TP=1`; or `effluent.TP<=1`, as `optimise` takes it."""
    measure, _, value = text.partition("=")
    try:
        return measure.rstrip("< "), float(value)
    except ValueError:
        raise InputError(f"write it as MEASURE=VALUE, such as TP=1, not '{text}'.", file="--limit") from None


def _show(study: Any, out: Path | None) -> None:
    screen = console()
    screen.print(f"{study.plant.name}: retrofit\n", style="bold")
    screen.print(study.recommendation + "\n")
    for heading, frame in study.shown().items():
        figures = tuple(i for i, name in enumerate(frame.columns) if name.endswith(("]", "May be")))
        grid = table(*(name.replace(" [", "\n[") for name in frame.columns), numbers=figures)
        grid.columns[0].no_wrap = True
        for row in frame.itertuples(index=False):
            grid.add_row(*row)
        screen.print(heading, style="bold")
        screen.print(grid, "")
    for line in (study.summary, *study.omissions(), *study.assumptions):
        screen.print(line, soft_wrap=True)
    for warning in study.warnings:
        screen.print(f"Warning: {warning}", style="yellow", soft_wrap=True)
    if out:
        screen.print(f"Wrote {out / 'report.html'}, with a plant file for each option beside it.", soft_wrap=True)
