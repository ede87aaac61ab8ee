"""`flowsheet run`."""

import json
from typing import TYPE_CHECKING, Annotated, Any

import typer

import flowsheet
from flowsheet.cli.options import (
    AsJson,
    Days,
    Out,
    Overwrite,
    PlantName,
    Plugins,
    Settings,
    SolverName,
    check_output,
    console,
    open_plant,
    table,
)
from flowsheet.cli.readings import Get, asked, print_readings
from flowsheet.solvers.progress import progress_bar
from flowsheet.text import shown
from processes.errors import ConvergenceError, InputError

if TYPE_CHECKING:
    from flowsheet.api.result import Result


def run(
    plant: PlantName,
    settings: Settings = None,
    get: Get = None,
    solver: SolverName = None,
    method: Annotated[
        str | None, typer.Option(metavar="NAME", help="How tears converge: newton, anderson, wegstein or direct.")
    ] = None,
    days: Days = None,
    interval: Annotated[float, typer.Option(metavar="MINUTES", help="Time between the outputs of a dynamic run.")] = 15,
    start: Annotated[
        str | None, typer.Option(metavar="RESULT", help="A saved result to start from, or `cold` for a new plant.")
    ] = None,
    checkpoint: Annotated[
        str | None, typer.Option(metavar="FILE", help="Write a dynamic run here as it goes, and resume it from there.")
    ] = None,
    out: Out = None,
    overwrite: Overwrite = False,
    as_json: AsJson = False,
    plugins: Plugins = None,
) -> None:
    """Find a plant's steady state, or run it through time."""
    loaded = open_plant(plant, [*(settings or ()), *([f"solver.method={method}"] if method else ())], plugins)
    units = asked(loaded, get, steady=days is None)
    begin: Any = flowsheet.load_result(start) if start is not None and start != "cold" else start
    if checkpoint and days is None:
        raise InputError("only a dynamic run has one. Add --days N.", field="--checkpoint")
    if out:
        check_output(loaded, days is None, out, overwrite)
    try:
        with progress_bar():
            if days is None:
                result = loaded.steady_state(solver or "sequential", start=None if start == "cold" else begin)
            else:
                result = loaded.simulate(
                    days, solver or "simultaneous", start=begin, interval=interval / 1440, checkpoint=checkpoint
                )
    except ConvergenceError as error:
        if as_json:
            print(json.dumps({"converged": False, "error": str(error), "warnings": [], "balances": {}, "values": {}}))
        raise
    if out:
        result.write(out, overwrite=overwrite)
    if units:
        print_readings(result, units, as_json)
    elif as_json:
        print(json.dumps(result.to_dict(), indent=1))
    else:
        print_summary(result)


def print_summary(result: "Result") -> None:
    from flowsheet.description.calendar import period
    from flowsheet.results.solution import solution_of
    from flowsheet.results.summary import breaches, summarise

    solution = solution_of(result)
    summary, out = summarise(solution), console()
    time = getattr(result, "time", None)
    when = "steady state" if time is None else f"means of days {time[0]:g} to {time[-1]:g}"
    when += "" if time is None else period(solution.plant.start, time)
    out.print(f"{result.plant.name}: {when}, {solution.plant.model.name}\n", style="bold")

    quality = table("", *summary.streams, "", numbers=range(1, len(summary.streams) + 1))
    for measure in summary.measures:
        addresses = [f"{name}.{measure}" for name in summary.streams]
        unit = next(result.unit(address) for address in addresses if address in summary.values)
        quality.add_row(
            measure, *(shown(summary.values[a]) if a in summary.values else "" for a in addresses), unit.strip("-")
        )
    figures = table("", "", "", numbers=(1,))
    for address, label in summary.figures.items():
        figures.add_row(label, shown(summary.values[address]), result.unit(address))
    out.print(quality, "", figures, "")

    solver = result.solver
    out.print("Balances close to " + ", ".join(f"{name} {error:.0e}" for name, error in result.balances.items()) + ".")
    if solver.tears:
        by = f" of {solver.method}" if solver.method else ""
        out.print(
            f"Loops converged in {solver.iterations} passes{by}, torn at {', '.join(solver.tears)}.", soft_wrap=True
        )
    out.print(f"Solved by the {solver.name} solver in {solver.seconds:.2g} s.")
    for warning in (*breaches(solution), *result.warnings):
        out.print(f"Warning: {warning}", style="yellow", soft_wrap=True)
