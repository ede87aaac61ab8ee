"""What the sludge line does with phosphorus that an engineer must know."""

from collections.abc import Iterator

import networkx as nx

from flowsheet.results.solution import Solution
from flowsheet.text import shown
from units.sludge.digester import Digester
from units.sludge.recovery import RecoveryReactor

RICH = 50.0  # g P/m3; about what the sludge's own magnesium and calcium leave dissolved at best
SCALING = 10.0  # g of struvite per m3 that passes


def warnings(result: Solution) -> Iterator[str]:
    plant, graph = result.plant, result.plant.layout.graph
    for name, unit in plant.units.items():
        if "struvite" in unit.model.totals:
            if not (unit.block.has_inlet and "struvite" in result.system.nodes[name].reports):
                continue
            formed, flow = result.typical([f"{name}.struvite", f"{name}.inlet.Q"]).values()
            if 1000 * formed > SCALING * flow and not isinstance(unit.block, RecoveryReactor):
                yield f"{name}: {shown(formed)} kg/d of struvite form here, which may scale its walls and pipes."
        elif isinstance(unit.block, Digester) and f"{name}.PO4" in result:
            after = nx.descendants(graph, name)
            guessed = any(getattr(plant.units[other].block, "precipitated", None) is not None for other in after)
            PO4 = result.typical([f"{name}.PO4"])[f"{name}.PO4"]
            if PO4 > RICH and after & set(plant.layout.tanks) and not guessed:
                yield (
                    f"{name}: it returns {shown(PO4)} g/m3 of phosphate, with no precipitation. In a real one much of "
                    "that becomes struvite and calcium phosphate. Use `model: [bepr, minerals]`."
                )
