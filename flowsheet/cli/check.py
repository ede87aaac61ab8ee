"""`flowsheet check`."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from flowsheet.cli.options import PlantName, Plugins, Settings, console, open_plant, table
from flowsheet.text import shown

if TYPE_CHECKING:
    from flowsheet.tables import Reading


def check(plant: PlantName, settings: Settings = None, plugins: Plugins = None) -> None:
    """Check a plant, and show its data files, flows, loops, tears and order without solving it."""
    from flowsheet.description.calendar import period
    from flowsheet.description.plant import description_of
    from flowsheet.equations.cache import system_of
    from flowsheet.results.warnings import about_plant
    from flowsheet.solvers import start, targets

    opened = open_plant(plant, settings, plugins)
    loaded = description_of(opened)
    system, layout, out = system_of(loaded, steady=True), loaded.layout, console()
    w = system.steady_inputs(loaded)
    x = start.cold(loaded, system, w)
    start.check_flows(loaded, system, x, w)
    targets.check(loaded, system)
    parts = layout.parts(loaded.spec.solver.tears)
    tears = [tear for part in parts for tear in part.tears]

    out.print(f"{loaded.name}: {len(loaded.units)} units, {len(x)} states, {loaded.model.name}\n", style="bold")
    for name, files in opened.tables.items():
        for file in files:
            dates = "" if file.t is None else period(file.start, file.t)
            out.print(f"{name}: {Path(file.file).name}, {len(file.lines)} rows{dates}", soft_wrap=True)
            _print_readings(file.readings)
    flows = table("Stream", "To", "Flow [m3/d]", "", numbers=(2,))
    estimated = set(system.streams.function.jac_sparsity(0, 0).row())
    y = system.streams(x, w)
    for name, link in layout.links.items():
        i = system.slots[name][0]
        remarks = ["torn"] * (name in tears) + ["depends on the solution"] * (i in estimated)
        flows.add_row(name, link.target, shown(y[i]), ", ".join(remarks))
    out.print(flows, "", "Loops:" if tears else "Loops: none", sep="\n")
    for loop in layout.loops():
        out.print("  " + " -> ".join(loop), soft_wrap=True)
    out.print(f"Tears: {', '.join(tears) or 'none'}", soft_wrap=True)
    order = (f"({', '.join(part.units)})" if part.tears else part.units[0] for part in parts)
    out.print(f"Order: {', '.join(order)}", soft_wrap=True)
    for warning in about_plant(loaded):
        out.print(f"Warning: {warning}", style="yellow", soft_wrap=True)
    out.print("The plant is valid.")


def _print_readings(readings: Iterable["Reading"]) -> None:
    columns = table("Column", "Meaning", "Unit in the file", "Range", "Gaps", numbers=(4,))
    for r in readings:
        if r.low is None or r.high is None:
            columns.add_row(r.column, "not used")
        else:
            span = f"{shown(r.low)} to {shown(r.high)} {r.unit}".removesuffix(" -")
            columns.add_row(r.column, r.meaning, r.file_unit + " (assumed)" * r.assumed, span, str(r.gaps))
    console().print(columns, "", sep="\n")
