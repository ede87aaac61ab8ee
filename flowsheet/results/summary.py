"""The few figures that say how a plant is doing."""

from typing import NamedTuple

from flowsheet.results.evaluation import evaluate, judged
from flowsheet.results.solution import Solution
from flowsheet.text import shown

QUALITY = ("Q", "COD", "BOD5", "TSS", "TN", "NH4", "NO2", "NO3", "TP", "PO4", "VFA", "pH")
FIGURES = {
    "VFA_produced": "VFA produced, per m3 of influent",
    "P_removed": "P removed, per m3 of influent",
    "N_removed": "N removed, per m3 of influent",
    "SRT": "Sludge age",
    "aerobic_SRT": "Aerobic sludge age",
    "FM": "F/M",
    "MLSS": "MLSS",
    "oxygen": "Oxygen supplied",
    "sludge": "Sludge production",
    "methane": "Methane",
    "N2O": "Nitrous oxide emitted",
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
    figures |= {f"{name}.film_thickness": f"Biofilm in {name}" for name in plant.units}
    minerals = {f"{name}.struvite": f"Struvite formed in {name}" for name in plant.units}
    figures |= minerals | {f"{name}.recovered": f"Product of {name}" for name in plant.units}
    figures = {address: label for address, label in figures.items() if address in listed}
    figures |= {target.vary: f"{target.vary}, to hold {target.hold}" for target in plant.spec.targets.values()}
    values = result.typical([*quality, *figures])
    measures = [measure for measure in QUALITY if any(f"{name}.{measure}" in values for name in streams)]
    if values.get("plant.SRT", 0) > 1e5 or not layout.links:
        figures = {address: label for address, label in figures.items() if not address.endswith("SRT")}
    idle = [
        address for address in ("plant.methane", "plant.oxygen", "plant.sludge") if abs(values.get(address, 1)) < 1e-6
    ]
    idle += [address for address in minerals if values.get(address, 1) < 0.01]
    return Summary(streams, measures, {a: label for a, label in figures.items() if a not in idle}, values)


def breaches(result: Solution) -> list[str]:
    """The limits that the effluent's means exceed."""
    if not result.plant.limits:
        return []
    evaluation, found = evaluate(result), []
    for name, period, limit, figure in judged(result.plant):
        if evaluation[figure] > limit:
            verb = "is" if result.steady or not period else f"has a {period} mean of"
            value = f"{shown(evaluation[figure])} {evaluation.unit(figure)}"
            found.append(f"effluent {name} {verb} {value}, above its {f'{period} limit'.strip()} of {limit:g}.")
    return found
