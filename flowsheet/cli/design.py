"""`flowsheet design`: each command hands its options, by name, to a function of `flowsheet.design`."""

import json
from collections.abc import Callable, Sequence
from math import isnan
from pathlib import Path
from typing import Annotated, Any

import typer

import flowsheet
from flowsheet.cli.options import Overwrite
from flowsheet.files import Output
from processes.errors import InputError
from units.quantities import parse

app = typer.Typer(
    help="Closed-form design equations. A number may carry a unit, such as '40 L/h'.", no_args_is_help=True
)

Row = tuple[str, str, Any, str]  # name, label, value, unit


def _number(meaning: str, unit: str = "-", panel: str | None = None) -> Any:
    """An option that takes a number in `unit`, or a number with a unit of its own."""

    def number(text: str) -> float:
        try:
            return parse(str(text), unit)
        except ValueError as error:
            raise typer.BadParameter(str(error)) from None

    text = f"{meaning}." if unit == "-" else f"{meaning}, {unit}."
    return typer.Option(help=text, parser=number, metavar="NUMBER", rich_help_panel=panel)


def _constant(meaning: str, unit: str = "-") -> Any:
    return _number(meaning, unit, "Constants")


Json = Annotated[bool, typer.Option("--json", help="Print the values, units and warnings as JSON.")]
Plot = Annotated[Path | None, typer.Option(help="Save the chart to this PNG, SVG or PDF file.")]
V0 = Annotated[float, _number("Vesilind's V0", "m/d")]
N = Annotated[float, _number("Vesilind's n, positive", "m3/g")]
Area = Annotated[float, _number("Settler area", "m2")]
Derating = Annotated[float, _number("Share of the ideal solids load that the real tank takes")]


@app.command()
def fermenter(
    retention: Annotated[float | None, _number("Total retention time", "d")] = None,
    vfa_yield: Annotated[float | None, _number("Or the yield wanted: VFA per particulate COD of the feed")] = None,
    system: Annotated[str, typer.Option(help="mixed, batch or accumulating.")] = "mixed",
    tanks: Annotated[str, typer.Option(help="Mixed tanks in series: a number, or relative sizes such as 2:8.")] = "1",
    feed_interval: Annotated[float, _number("Between feeds when accumulating (0 is continuous)", "d")] = 1.0,
    flow: Annotated[float | None, _number("Sludge flow", "m3/d")] = None,
    feed_cod: Annotated[float | None, _number("Particulate COD of the sludge", "g/m3")] = None,
    feed_yield: Annotated[float | None, _constant("VFA already in the feed, as a yield (0.042)")] = None,
    equivalent_retention: Annotated[float | None, _constant("Or the equivalent reactor that made it", "d")] = None,
    potential: Annotated[float | None, _constant("Highest yield (0.17; 0.14 for a batch)")] = None,
    rate: Annotated[float, _constant("First-order constant", "1/d")] = 0.16,
    as_json: Json = False,
) -> None:
    """VFA yield of a primary sludge fermenter, or its size for a wanted yield (Lilley 1990)."""
    options = _inputs(locals())
    try:
        sizes = [float(size) for size in tanks.split(":")]
    except ValueError:
        raise typer.BadParameter("give a number of tanks, or sizes such as 2:8", param_hint="--tanks") from None
    result = _call(flowsheet.design.fermenter, **options | {"tanks": sizes if len(sizes) > 1 else sizes[0]})
    one_tank = len(result.tank_yields) == 1 and not as_json
    rows = [row for row in _rows(result) if not (one_tank and row[0].startswith("tank_"))]
    _show(f"Fermenter: {system}, at 20 °C", rows, result.warnings, as_json)


@app.command()
def bepr(
    cod: Annotated[float, _number("Total COD entering the bioreactor", "g/m3")],
    fermentable: Annotated[float, _number("Its readily biodegradable part, without VFA", "g/m3")],
    inert_soluble: Annotated[float, _number("Its soluble inert part", "g/m3")],
    inert_particulate: Annotated[float, _number("Its particulate inert part", "g/m3")],
    vfa: Annotated[float, _number("Its VFA", "g COD/m3")] = 0.0,
    sludge_age: Annotated[float, _number("Sludge age", "d")] = 20.0,
    anaerobic_fraction: Annotated[float, _number("Share of the sludge mass in the anaerobic zone")] = 0.15,
    tanks: Annotated[int, typer.Option(help="Anaerobic tanks in series.")] = 1,
    recycle: Annotated[float, _number("Recycle to the anaerobic zone over the influent flow")] = 1.0,
    as_json: Json = False,
) -> None:
    """Biological phosphorus removal at steady state, with no nitrate entering the anaerobic zone."""
    options = _inputs(locals())
    _show("P removal per m3 of influent", _rows(_call(flowsheet.design.bepr, **options)), (), as_json)


@app.command()
def vesilind(
    file: Annotated[Path, typer.Argument(help="A CSV, TSV or XLSX table with one zone settling test a row.")],
    solids: Annotated[str, typer.Option(help="Header of the solids: g/m3, unless it states a unit.")] = "solids",
    velocity: Annotated[str, typer.Option(help="Header of the velocity: m/d, unless it states a unit.")] = "velocity",
    sheet: Annotated[str | None, typer.Option(help="The sheet of a workbook.")] = None,
    decimal: Annotated[str | None, typer.Option(help="The decimal mark, . or , if the file leaves it unclear.")] = None,
    confidence: Annotated[float, _number("Confidence level")] = 0.95,
    plot: Plot = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Fit V0 and n of v = V0 exp(-n X) to zone settling tests."""
    if decimal not in (None, ".", ","):
        raise typer.BadParameter("give . or ,", param_hint="--decimal")
    X, v, notes = _settling_tests(file, {"solids": solids, "velocity": velocity}, sheet=sheet, decimal=decimal)
    fit = _call(flowsheet.design.fit_vesilind, solids=X, velocities=v, confidence=confidence)
    _save(plot, flowsheet.design.plot_vesilind, fit, overwrite, file)
    _show(f"Vesilind fit to {len(X)} tests", _rows(fit), [*notes, *fit.warnings], as_json)
    if not as_json:
        typer.echo(f"settling: {{type: vesilind, v0: {fit.v0:.1f}, n: {fit.n:.8f}}}")


@app.command()
def state_point(
    v0: V0,
    n: N,
    area: Area,
    overflow: Annotated[float, _number("Flow over the weir", "m3/d")],
    underflow: Annotated[float, _number("Return plus waste flow", "m3/d")],
    mlss: Annotated[float, _number("Feed solids", "g/m3")],
    derating: Derating = 1.0,
    plot: Plot = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """A settler's load beside its limits, its highest MLSS and flow, and its least underflow."""
    options = _inputs(locals())
    point, capacity = (
        _call(flowsheet.design.state_point, **options),
        _call(flowsheet.design.settler_capacity, **options),
    )
    _save(plot, flowsheet.design.plot_state_point, point, overwrite)
    _show("State point", _rows(point) + _rows(capacity), point.warnings, as_json)


@app.command()
def la_motta(
    v0: V0,
    n: N,
    flow: Annotated[float, _number("Influent flow", "m3/d")],
    recycle: Annotated[float, _number("Return flow over influent flow")],
    volume: Annotated[float, _number("Aerator volume", "m3")],
    area: Area,
    tss: Annotated[float, _number("Influent solids", "g/m3")],
    cod: Annotated[float, _number("Influent COD", "g/m3")],
    particulate_fraction: Annotated[float, _number("Particulate share of that COD")],
    supernatant_tss: Annotated[float, _number("Solids above settled influent plus return sludge", "g/m3")],
    supernatant_cod: Annotated[float, _number("COD of that supernatant", "g/m3")],
    settler_volume: Annotated[float, _number("Settler volume counted in the sludge age", "m3")] = 0.0,
    derating: Derating = 1.0,
    k_x: Annotated[float, _constant("Flocculation of solids", "m3/(g d)")] = 0.28985,
    a_x: Annotated[float, _constant("Solids that never flocculate", "g/m3")] = 0.009,
    k_g: Annotated[float, _constant("Growth of dispersed solids", "m3/(g d)")] = 0.175,
    k_p: Annotated[float, _constant("Flocculation of particulate COD", "m3/(g d)")] = 0.91626,
    a_p: Annotated[float, _constant("Particulate COD that never flocculates", "g/m3")] = 16.0,
    k_gp: Annotated[float, _constant("Growth of particulate COD", "m3/(g d)")] = 0.150,
    growth_yield: Annotated[float, _constant("Solids grown per dissolved COD")] = 0.5,
    k_d: Annotated[float, _constant("Decay", "1/d")] = 0.06,
    as_json: Json = False,
) -> None:
    """MLSS, wasting and effluent of an aerator whose settler works at its limiting flux (Rojas 2004)."""
    options = _inputs(locals())
    _show("La Motta's equilibrium", _rows(_call(flowsheet.design.la_motta, **options)), (), as_json)


@app.command()
def bioflocculation(
    initial: Annotated[float, _number("Supernatant solids or particulate COD at the start", "g/m3")],
    residual: Annotated[float, _number("The part that never flocculates", "g/m3")],
    rate: Annotated[float, _number("First-order constant", "1/d")],
    time: Annotated[float, _number("Contact time", "d")],
    as_json: Json = False,
) -> None:
    """What remains unflocculated after a batch, and after a mixed tank."""
    options = _inputs(locals())
    rows = [
        (system, f"Left after a {label}", _call(flowsheet.design.bioflocculation, **options, system=system), "g/m3")
        for system, label in (("batch", "batch"), ("mixed", "mixed tank"))
    ]
    _show("Bioflocculation", rows, (), as_json)


def _settling_tests(file: Path, headers: dict[str, Any], **settings: Any) -> tuple[list[float], list[float], list[str]]:
    """The solids and velocities of the complete rows of a table, and notes on what was left out."""
    from flowsheet.tables import TableFormat, read_table

    wanted = {"solids": "g/m3", "velocity": "m/d"}
    try:
        table = read_table(file, wanted, TableFormat(columns=headers, **settings), timed=False)
    except InputError as error:
        field = error.field and error.field.replace("columns.", "--")
        raise InputError(error.problem, file=file, line=error.line, field=field) from None
    solids, velocities, notes = [], [], list(table.notes)
    for line, X, v in zip(table.lines.tolist(), table.columns["solids"], table.columns["velocity"], strict=True):
        if isnan(X) or isnan(v):
            notes.append(f"Line {line} lacks a value and was left out.")
        elif X <= 0 or v <= 0:
            raise InputError("solids and velocity must be above zero. Correct or remove it.", file=file, line=line)
        else:
            solids.append(X)
            velocities.append(v)
    return solids, velocities, notes


def _inputs(options: dict[str, Any]) -> dict[str, Any]:
    """A command's options as the arguments of its function."""
    inputs = {name: value for name, value in options.items() if name not in ("as_json", "plot", "overwrite")}
    if "v0" in inputs:
        inputs["settling"] = {"v0": inputs.pop("v0"), "n": inputs.pop("n")}
    return inputs


def _call(function: Callable[..., Any], **inputs: Any) -> Any:
    """Call a design function, so that its errors name the option rather than the argument."""

    try:
        return function(**inputs)
    except InputError as error:
        raise InputError(error.problem, field=error.field and "--" + error.field.replace("_", "-")) from None


def _rows(result: Any) -> list[Row]:
    """The fields of a result that are annotated with a label and a unit."""
    return [
        (name, hint.__metadata__[0], getattr(result, name), hint.__metadata__[1])
        for name, hint in type(result).__annotations__.items()
        if hasattr(hint, "__metadata__") and getattr(result, name) is not None
    ]


def _show(title: str, rows: list[Row], warnings: Sequence[str], as_json: bool) -> None:
    if as_json:
        # JSON has no infinity, so an unbounded value becomes null.
        values = json.loads(json.dumps({name: value for name, _, value, _ in rows}), parse_constant=lambda _: None)
        units = {name: unit for name, _, _, unit in rows}
        typer.echo(json.dumps({"values": values, "units": units, "warnings": list(warnings)}, indent=2))
        return
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table

    table = Table("Quantity", Column("Value", justify="right"), "Unit", title=title, box=box.SIMPLE_HEAD)
    for name, label, value, unit in rows:
        table.add_row(label, _text(value, " to " if name.endswith("_interval") else ", "), unit)
    console = Console(markup=False, highlight=False)
    console.print(table)
    for warning in warnings:
        console.print(f"Warning: {warning}", style="yellow")


def _text(value: Any, between: str) -> str:
    if isinstance(value, tuple):
        return between.join(_text(part, between) for part in value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value == float("inf"):
        return "unbounded"
    return f"{value:.0f}" if 1000 <= abs(value) < 1e12 else f"{value:.4g}"


def _save(path: Path | None, draw: Callable[..., Any], result: Any, overwrite: bool, *read: Path) -> None:
    if path is None:
        return
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise typer.BadParameter("give a file name that ends in .png, .svg or .pdf", param_hint="--plot")
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4.8), layout="constrained")
    draw(result, figure.subplots())
    with Output(path.parent, [path.name], read, overwrite).staged() as scratch:
        figure.savefig(scratch / path.name, dpi=150)
