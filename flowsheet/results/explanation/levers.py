"""The operating settings, ranked by their exact effect on a steady state."""

import numpy as np

from flowsheet.description.unit import Unit
from flowsheet.results.explanation.text import Table, quantity
from flowsheet.results.solution import Solution
from flowsheet.solvers.sensitivity import free_settings, goals, with_targets_held

STEP = 0.1  # of each setting
MOST = 10
SIZES = ("volume", "area")
# Of a shipped block, beside its flows. All its other numbers describe what it is, and not how it is run.
OPERATED = {"draws", "underflow", "outflow", "flow", "kla", "do_setpoint", "air", "temperature", "cycle", "phases"}
OPERATED |= {"setpoint", "ratio", "on_at", "off_at", "when_on", "when_off", "values", "keep", "supernatant"}


def _is_lever(unit: Unit, path: str) -> bool:
    field = path.partition(".")[0]
    shipped = (kind for kind in type(unit.block).__mro__ if kind.__module__.startswith("units."))
    return field in (*OPERATED, *SIZES) or not any(field in getattr(kind, "model_fields", ()) for kind in shipped)


def _levers(result: Solution) -> dict[str, float]:
    """One at zero is not in use, and one that a controller drives has no effect."""
    plant, layout = result.plant, result.plant.layout
    own = [
        f"{name}.{path}"
        for name, unit in plant.units.items()
        for path in unit.numbers
        if name not in layout.sources and path not in layout.drives[name] and _is_lever(unit, path)
    ]
    free = free_settings(plant)
    return {address: free[address] for address in (*goals(plant), *own) if free.get(address)}


def table(result: Solution, address: str) -> Table:
    plant, levers, rows = result.plant, _levers(result), []
    if levers:
        try:
            slopes = with_targets_held(plant, result.system, result.x, list(levers), [address])[0]
        except np.linalg.LinAlgError:  # a target that its setting does not move
            slopes = np.zeros(len(levers))
        least = 1e-5 * abs(result.read([address])[address]) + 1e-9
        for (setting, value), slope in zip(levers.items(), slopes, strict=True):
            kind = "size" if setting.rpartition(".")[2] in SIZES else "operation"
            now = quantity(value, result.unit(goals(plant).get(setting, setting)))
            if abs(change := float(STEP * value * slope)) > least:
                rows.append((setting, kind, now, change))
    rows.sort(key=lambda row: -abs(row[-1]))
    operated, sizes = ([row for row in rows if row[1] == kind] for kind in ("operation", "size"))
    held = f", with the target{'s' * (len(plant.varied) > 1)} still held" * bool(plant.varied)
    note = f"The change for {100 * STEP:.0f} % more of each setting, along the exact slope at this steady state{held}."
    columns = ("Setting", "Kind", "Now", f"Change [{result.unit(address)}]")
    return Table(f"What moves {address}", note, columns, operated[:MOST] + sizes[: MOST // 2])
