"""The few figures that say how a plant is doing."""

from typing import NamedTuple

from flowsheet.results.evaluation import evaluate
from flowsheet.results.solution import Solution
from flowsheet.text import shown

QUALITY = ("Q", "COD", "BOD5", "TSS", "TN", "NH4", "NO3", "TP", "PO4", "VFA", "pH")
FIGURES = {
    "VFA_produced": "VFA produced, per m3 of influent",
    "P_removed": "P removed, per m3 of influent",
    "N_removed": "N removed, per m3 of influent",
    "SRT": "Sludge age",
    "MLSS": "MLSS",
    "oxygen": "Oxygen supplied",
    "sludge": "Sludge production",
    "methane": "Methane",
}


class Summary(NamedTuple):
    streams: list[str]  # the influents and outlets
    measures: list[str]  # those of QUALITY that some of them have
    figures: dict[str, str]  # address -> label
    values: dict[str, float]  # by address; means over time for a dynamic run


def summarise(result: Solution) -> Summary:
    layout, plant = result.system.layout, result.plant
    streams = [*layout.sources, *sorted(layout.sinks, key=lambda name: name != layout.effluent)] or list(plant.units)
    listed = set(result.system.addresses)
    quality = [address for name in streams for measure in QUALITY if (address := f"{name}.{measure}") in listed]
    figures = {f"plant.{name}": label for name, label in FIGURES.items()}
    figures |= {f"{name}.blanket": f"Sludge blanket in {name}" for name in plant.units}
    minerals = {f"{name}.struvite": f"Struvite formed in {name}" for name in plant.units}
    figures |= minerals | {f"{name}.recovered": f"Product of {name}" for name in plant.units}
    figures = {address: label for address, label in figures.items() if address in listed}
    figures |= {target.vary: f"{target.vary}, to hold {target.hold}" for target in plant.spec.targets.values()}
    values = result.typical([*quality, *figures])
    measures = [measure for measure in QUALITY if any(f"{name}.{measure}" in values for name in streams)]
    if values.get("plant.SRT", 0) > 1e5 or not layout.links:
        figures.pop("plant.SRT")
    idle = [
        address for address in ("plant.methane", "plant.oxygen", "plant.sludge") if abs(values.get(address, 1)) < 1e-6
    ]
    idle += [address for address in minerals if values.get(address, 1) < 0.01]
    return Summary(streams, measures, {a: label for a, label in figures.items() if a not in idle}, values)


def breaches(result: Solution) -> list[str]:
    """The limits that the mean effluent exceeds."""
    if not (limits := result.plant.spec.limits):
        return []
    evaluation = evaluate(result)
    return [
        f"effluent {name} is {shown(mean)} {evaluation.unit(f'{name}_mean')}, above its limit of {limit:g}."
        for name, limit in limits.items()
        if (mean := evaluation[f"{name}_mean"]) > limit
    ]
