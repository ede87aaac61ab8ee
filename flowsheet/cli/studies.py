"""`flowsheet sweep`, `optimise`, `calibrate`, `sensitivity` and `uncertainty`."""

from pathlib import Path
from typing import Annotated, Any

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
    addresses,
    assignment,
    console,
    only_json,
    open_plant,
    print_json,
    table,
)
from flowsheet.description import yamlfile
from flowsheet.text import shown
from processes.errors import ConvergenceError, InputError

app = typer.Typer()

SHOWN = 40  # rows of a table on the terminal


def _repeated(name: str, metavar: str, help: str) -> Any:
    return typer.Option(name, metavar=metavar, help=help)


def _running(name: str, metavar: str | None, help: str) -> Any:
    return typer.Option(name, metavar=metavar, help=help, rich_help_panel="Running")


Get = Annotated[list[str], _repeated("--get", "ADDRESS", "A result to read, such as effluent.PO4 or effluent.NH4:p95.")]
Limits = Annotated[list[str] | None, _repeated("--limit", "LIMIT", "Such as 'effluent.PO4<=0.5', in quotes.")]
Seed = Annotated[int, typer.Option(metavar="N", help="The same seed gives the same samples.")]
Workers = Annotated[int | None, _running("--workers", "N", "Local processes; by default one for each core.")]
Scheduler = Annotated[str | None, _running("--scheduler", "URL", "Run on this Dask cluster instead.")]
Fresh = Annotated[bool, _running("--fresh", None, "Discard the cases saved in --out, and do not resume.")]
Solver = Annotated[str | None, _running("--solver", "NAME", "simultaneous (the default) or sequential.")]


@app.command()
def sweep(
    plant: PlantName,
    vary: Annotated[list[str], _repeated("--vary", "ADDRESS=VALUES", "A list, 12,20, or FIRST:LAST:COUNT, 100:600:6.")],
    get: Get,
    settings: Settings = None,
    days: Days = None,
    out: Out = None,
    as_json: AsJson = False,
    plugins: Plugins = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    fresh: Fresh = False,
    overwrite: Overwrite = False,
    solver: Solver = None,
) -> None:
    """Solve every combination of some settings' values."""
    running = _options(locals())
    with only_json(as_json, "units", "tables"):
        study = flowsheet.sweep(
            open_plant(plant, settings, plugins), _pairs(vary, "--vary"), addresses(get), days=days, **running
        )
    _finish(study, as_json, out, "sweep")


@app.command()
def optimise(
    plant: PlantName,
    vary: Annotated[list[str], _repeated("--vary", "ADDRESS=LOW:HIGH", "A setting to choose, within bounds.")],
    minimise: Annotated[
        list[str] | None, _repeated("--minimise", "ADDRESS[=WEIGHT]", "A term of the objective.")
    ] = None,
    maximise: Annotated[list[str] | None, _repeated("--maximise", "ADDRESS[=WEIGHT]", "A term to subtract.")] = None,
    limits: Limits = None,
    scenario: Annotated[
        list[str] | None,
        _repeated("--scenario", "NAME:ADDRESS=VALUE,...", "Conditions to meet the limits in: winter:temperature=12."),
    ] = None,
    starts: Annotated[int, typer.Option(metavar="N", help="Search from this many points.")] = 2,
    settings: Settings = None,
    days: Days = None,
    out: Out = None,
    as_json: AsJson = False,
    plugins: Plugins = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    fresh: Fresh = False,
    overwrite: Overwrite = False,
    solver: Solver = None,
) -> None:
    """Find the settings that minimise a result or a weighted sum, within bounds and limits."""
    terms = _weights(minimise, "--minimise") | {a: -weight for a, weight in _weights(maximise, "--maximise").items()}
    if not terms:
        raise InputError("say what to optimise, with --minimise ADDRESS or --maximise ADDRESS.")
    running = _options(locals())
    asked: Any = {
        "limits": limits or (),
        "scenarios": _named(scenario, "--scenario") or None,
        "starts": starts,
        "days": days,
    }
    with only_json(as_json, "units", "tables"):
        study = flowsheet.optimise(
            open_plant(plant, settings, plugins), _pairs(vary, "--vary"), terms, **asked, **running
        )
    _finish(study, as_json, out, "optimum", "limits")


@app.command()
def calibrate(
    plant: PlantName,
    data: Annotated[Path, typer.Argument(metavar="DATA", help="A table of measurements, headed by addresses.")],
    fit: Annotated[list[str], _repeated("--fit", "ADDRESS=LOW:HIGH", "A setting to fit, within bounds.")],
    experiment: Annotated[
        list[str] | None, _repeated("--experiment", "NAME=PLANT", "The plant of an experiment that the data name.")
    ] = None,
    weight: Annotated[
        list[str] | None, _repeated("--weight", "ADDRESS=WEIGHT", "At best 1 / standard deviation.")
    ] = None,
    relative: Annotated[bool, typer.Option("--relative", help="Divide each residual by its measurement.")] = False,
    leave_out: Annotated[bool, typer.Option(help="Predict each experiment from a fit to the others.")] = True,
    cold: Annotated[bool, typer.Option("--cold", help="Runs in time start cold, not from the steady state.")] = False,
    layout: Annotated[
        list[str] | None, _repeated("--format", "SETTING=VALUE", "How to read the table, such as sheet=May.")
    ] = None,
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
    """Fit settings to measurements, steady or over time, from one experiment or several."""
    running = _options(locals())
    with only_json(as_json, "units", "tables"):
        study = flowsheet.calibrate(
            open_plant(plant, settings, plugins),
            data,
            _pairs(fit, "--fit"),
            experiments={name: open_plant(file) for name, file in _pairs(experiment, "--experiment").items()},
            weights=_weights(weight, "--weight"),
            relative=relative,
            leave_out=leave_out,
            cold=cold,
            format={key: _value(text, "--format") for key, text in _pairs(layout, "--format").items()},
            **running,
        )
    _finish(study, as_json, out, "calibration", "errors", *["correlations"] * (1 < len(study) <= 6))


@app.command()
def sensitivity(
    plant: PlantName,
    get: Get,
    vary: Annotated[
        list[str] | None,
        _repeated("--vary", "ADDRESS[=LOW:HIGH]", "A setting; by default 'model.*'. morris and sobol need its range."),
    ] = None,
    method: Annotated[str, typer.Option(metavar="NAME", help="local, morris or sobol.")] = "local",
    samples: Annotated[int | None, typer.Option(metavar="N", help="By default 20 for morris, 128 for sobol.")] = None,
    seed: Seed = 0,
    settings: Settings = None,
    days: Days = None,
    out: Out = None,
    as_json: AsJson = False,
    plugins: Plugins = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    fresh: Fresh = False,
    overwrite: Overwrite = False,
    solver: Solver = None,
) -> None:
    """Rank settings by their effect on results."""
    if method == "local" and any("=" in text for text in vary or ()):
        raise InputError("local sensitivities take no range. Drop it, or add --method morris or sobol.", file="--vary")
    varied = _pairs(vary, "--vary") if method in ("morris", "sobol") else addresses(vary or ["model.*"])
    running = _options(locals())
    asked: Any = {"method": method, "samples": samples, "seed": seed, "days": days}
    with only_json(as_json, "units", "tables"):
        study = flowsheet.sensitivity(open_plant(plant, settings, plugins), varied, addresses(get), **asked, **running)
    _finish(study, as_json, out, "sensitivity")


@app.command()
def uncertainty(
    plant: PlantName,
    vary: Annotated[
        list[str],
        _repeated(
            "--vary",
            "ADDRESS=SPREAD",
            "LOW:HIGH, normal:MEAN:SD, lognormal:MEDIAN:FACTOR or triangular:LOW:MODE:HIGH.",
        ),
    ],
    get: Annotated[list[str] | None, _repeated("--get", "ADDRESS", "A result to read, besides those limited.")] = None,
    limits: Limits = None,
    samples: Annotated[int, typer.Option(metavar="N", help="The number of cases.")] = 200,
    seed: Seed = 0,
    settings: Settings = None,
    days: Days = None,
    out: Out = None,
    as_json: AsJson = False,
    plugins: Plugins = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    fresh: Fresh = False,
    overwrite: Overwrite = False,
    solver: Solver = None,
) -> None:
    """Find the spread of results, and the chance of meeting limits, when settings are uncertain."""
    running = _options(locals())
    asked: Any = {"limits": limits or (), "samples": samples, "seed": seed, "days": days}
    with only_json(as_json, "units", "tables"):
        loaded = open_plant(plant, settings, plugins)
        study = flowsheet.uncertainty(loaded, _pairs(vary, "--vary"), addresses(get), **asked, **running)
    _finish(study, as_json, out, "statistics", "chances")


def _options(given: dict[str, Any]) -> Any:
    """Those of a command's arguments that say how any study runs."""
    return {name: given[name] for name in ("out", "overwrite", "workers", "scheduler", "fresh", "solver")}


def _pairs(texts: list[str] | None, option: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for address, value in (assignment(text, option) for text in texts or ()):
        if address in pairs:
            raise InputError(f"'{address}' is given twice. Give it once.", file=option)
        pairs[address] = value
    return pairs


def _weights(texts: list[str] | None, option: str) -> dict[str, float]:
    pairs = _pairs([text if "=" in text else f"{text}=1" for text in texts or ()], option)
    try:
        return {address: float(weight) for address, weight in pairs.items()}
    except ValueError:
        raise InputError("a weight is a plain number, as in effluent.TN=2.", file=option) from None


def _value(text: str, option: str) -> Any:
    return text if text == "," else yamlfile.parse(text, option)[0]


def _named(texts: list[str] | None, option: str) -> dict[str, dict[str, Any]]:
    """`winter:temperature=12,influent.flow=25000`. Without a name, the settings themselves are the name."""
    named: dict[str, dict[str, Any]] = {}
    for text in texts or ():
        name, _, changes = text.partition(":") if ":" in text.partition("=")[0] else (text, "", text)
        pairs = _pairs(changes.split(",") if changes else [], option)
        named.setdefault(name, {}).update({address: _value(value, option) for address, value in pairs.items()})
    return named


def _finish(study: Any, as_json: bool, out: Path | None, *names: str) -> None:
    failed = "converged" in study and not study["converged"].any()
    error = "every case failed. The first warning gives the reason."
    if as_json:
        print_json({"converged": not failed} | ({"error": error} if failed else {}) | study.as_data())
    else:
        _show(study, out, *names)
    if failed:
        raise ConvergenceError(error)


def _show(study: Any, out: Path | None, *names: str) -> None:
    def cell(value: Any) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        return str(value) if not isinstance(value, float) else "" if value != value else shown(value)

    screen, tables = console(), study.exported()
    screen.print(f"{study.plant.name}: {study.study}\n", style="bold")
    for frame in (tables[name] for name in names if name in tables):
        frame = frame.drop(columns=["reason", "warnings", "derivative_unit"], errors="ignore")
        rows = frame[frame["rank"] <= 15] if "rank" in frame else frame.head(SHOWN) if out else frame
        grid = table(*frame.columns, numbers=tuple(i for i, kind in enumerate(frame.dtypes) if kind.kind in "fi"))
        for row in rows.itertuples(index=False):
            grid.add_row(*map(cell, row))
        screen.print(grid)
        screen.print(
            f"... and {len(frame) - len(rows)} more rows{'' if out else ', which --out saves'}.\n"
            * (len(rows) < len(frame))
        )
    screen.print(study.summary, soft_wrap=True)
    for warning in study.warnings:
        screen.print(f"Warning: {warning}", style="yellow", soft_wrap=True)
    if out:
        screen.print(f"Wrote {out / 'report.html'}, with the tables and the plot beside it.", soft_wrap=True)
