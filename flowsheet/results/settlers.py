"""The state point of each settler of a solved plant."""

from flowsheet.design.flux import StatePoint, state_point
from flowsheet.results.solution import Solution
from units.block import MAIN
from units.separation.settling.basin import Basin


def state_points(result: Solution, derating: float | None = None) -> dict[str, StatePoint]:
    """Flux theory for every `settler` and `flux_clarifier`, by name; for a dynamic run, at the mean load.

    It counts the settleable solids only. A `derating` replaces that of each unit.
    """
    basins = {name: unit.block for name, unit in result.plant.units.items() if isinstance(unit.block, Basin)}
    underflows = {name: [f"{name}.{port}.Q" for port in basins[name].ports() if port != MAIN] for name in basins}
    wanted = [
        address
        for name, basin in basins.items()
        for address in (f"{name}.inlet.Q", f"{name}.inlet.TSS", *underflows[name], *filter(None, [basin.reference]))
    ]
    values = result.typical(wanted) if wanted else {}
    points = {}
    for name, basin in basins.items():
        X_feed, underflow = values[f"{name}.inlet.TSS"], sum(values[address] for address in underflows[name])
        v = basin.model_copy(update={"derating": 1.0}).curve(max(X_feed, 0.0), values)
        points[name] = state_point(
            v.zone,
            area=basin.surface,
            overflow=max(values[f"{name}.inlet.Q"] - underflow, 0.0),
            underflow=underflow,
            mlss=max(X_feed - v.X_min, 0.0),
            derating=basin.derating if derating is None else derating,
        )
    return points


def overloads(result: Solution) -> list[str]:
    """A warning for each settler that is overloaded in thickening or in clarification."""
    return [f"{name}: {warning}" for name, point in state_points(result).items() for warning in point.warnings]
