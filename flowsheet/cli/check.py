"""`flowsheet check`."""

from flowsheet.cli.options import PlantName, Plugins, Settings, console, open_plant, table
from flowsheet.text import shown


def check(plant: PlantName, settings: Settings = None, plugins: Plugins = None) -> None:
    """Check a plant, and show its flows, loops, tears and order without solving it."""
    from flowsheet.description.plant import description_of
    from flowsheet.equations.cache import system_of
    from flowsheet.results.warnings import about_plant
    from flowsheet.solvers import start, targets

    loaded = description_of(open_plant(plant, settings, plugins))
    system, layout, out = system_of(loaded, steady=True), loaded.layout, console()
    w = system.steady_inputs(loaded)
    x = start.cold(loaded, system, w)
    start.check_flows(loaded, system, x, w)
    targets.check(loaded, system)
    parts = layout.parts(loaded.spec.solver.tears)
    tears = [tear for part in parts for tear in part.tears]

    out.print(f"{loaded.name}: {len(loaded.units)} units, {len(x)} states, {loaded.model.name}\n", style="bold")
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
