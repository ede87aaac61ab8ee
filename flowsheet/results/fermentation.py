"""Whether a fermenter makes methane in place of acids, and whether a plant is within the data behind its model."""

from collections.abc import Iterator
from typing import NamedTuple

import networkx as nx

from flowsheet.equations.network import Network
from flowsheet.results.solution import Solution
from flowsheet.text import shown
from processes.maths import Real
from units.block import MAIN
from units.reactors.first_order import Fermenting
from units.separation.settler import Settler

FERMENTS = 1.0  # d; a settler that holds its solids for longer is a fermenter too
LOST = 0.2  # of the acids made; less methane than this comes from hydrogen alone
ACTIVATED = 0.3  # of the solids' COD; a sludge with more living biomass is not a primary one


def fermenters(result: Solution) -> dict[str, float]:
    """The units that ferment with the model's own processes, each with the days for which it holds its solids."""
    system, layout = result.system, result.plant.layout
    blocks = {name: unit.block for name, unit in result.plant.units.items() if unit.block.biological}
    settlers = [name for name in layout.upstream if isinstance(blocks.get(name), Settler)]
    chosen = [name for name, block in blocks.items() if isinstance(block, Fermenting) or name in settlers]

    def amounts() -> list[Real]:
        groups = (_group(system, name, chosen) for name in chosen)
        return [amount for group in groups for amount in (system.solids(group), _drawn(system, group))]

    held, drawn = result.means("fermenters' solids", amounts).reshape(-1, 2).T
    ages = dict(zip(chosen, (held / (drawn + 1e-9)).tolist(), strict=True))
    return {name: age for name, age in ages.items() if name not in settlers or age > FERMENTS}


def _group(network: Network, unit: str, chosen: list[str]) -> list[str]:
    """The unit with the fermenters that it directly follows, and whatever returns their sludge to them."""
    layout = network.layout
    graph = layout.graph.subgraph(name for name in layout.units if name not in layout.bioreactor or not layout.tanks)
    if unit not in graph:
        return [unit]
    tanks = [name for name in chosen if not isinstance(layout.units[name].block, Settler)]
    series = nx.ancestors(graph.subgraph([unit, *tanks]), unit) if unit in tanks else set()
    sludge_line = graph.subgraph(name for name in graph if name in chosen or not network.nodes[name].states)
    loop = nx.ancestors(sludge_line, unit) & nx.descendants(sludge_line, unit)
    return [name for name in layout.units if name in {unit, *series, *loop}]


def _drawn(network: Network, group: list[str]) -> Real:
    """The solids that leave some units, in g/d, other than those that a settler's overflow never let settle."""
    layout = network.layout

    def overflows(source: str, port: str) -> bool:
        block = layout.units[source].block
        return isinstance(block, Settler) and (port == MAIN or port in block.draws)

    leaving = (link for link in layout.links.values() if link.source in group and link.target not in group)
    return network.load("TSS", [link.name for link in leaving if not overflows(link.source, link.port)])


def warnings(result: Solution) -> Iterator[str]:
    model = result.plant.model
    if not model.covers:
        return

    def inside(unit: str) -> Inside:
        return Inside(*result.means(("inside", unit), lambda: _inside(result.system, unit)).tolist())

    def beyond(what: str, value: float, unit: str) -> str:
        low, high = model.covers[what]
        outside = (
            f"{value:.3g} {unit} is outside the {low:g} to {high:g} {unit} that the data behind {model.name} cover"
        )
        return "" if low - 1e-6 <= value <= high * 1.01 else outside

    for name, age in fermenters(result).items():
        T, COD, living, methane, acids = inside(name)
        if methane > LOST * (methane + abs(acids)):
            loss = f"{shown(methane / 1000)} kg COD/d of methane, and a net {shown(acids / 1000)} of acids"
            yield f"{name}: methane takes the acids. It makes {loss}. Shorten its sludge age, or cool it."
        if text := beyond("fermenter age", age, "d"):
            yield f"{name}: its sludge age of {text}. When methane sets in is uncertain, so its acids may be lost."
        if text := beyond("fermenter temperature", T, "°C"):
            yield f"{name}: its temperature of {text}. The acids that it makes are an extrapolation."
        if living > ACTIVATED * COD:
            yield f"{name}: it ferments activated sludge, which no data behind {model.name} cover. Measure its yield."
    tanks = result.plant.layout.tanks
    if tanks and (text := beyond("temperature", (T := inside(tanks[0]).T), "°C")):
        rivals = " Glycogen accumulators compete here, by constants that are partly assumed." * (T > 20)
        yield f"The bioreactor's temperature of {text} for phosphorus removal.{rivals}"


class Inside(NamedTuple):
    T: Real
    COD: Real  # of the solids, in g
    living: Real  # the biomass among that
    methane: Real  # in g COD/d
    acids: Real  # net, likewise


def _inside(network: Network, unit: str) -> Inside:
    node, layout = network.nodes[unit], network.layout
    model, cells = node.model, list(node.contents.values())
    held = sum(V * C for V, C in cells) * model.content("COD")
    living = [component.role == "organism" for component in model.components]
    leaving = [link.name for link in layout.links.values() if link.source == unit]
    acids = network.load("VFA", leaving) - network.load("VFA", [link.name for link in layout.inlets(unit)])
    T, methane = model.temperature(cells[-1].C), -node.exchange.get("CH4", 0.0)
    return Inside(T, sum(held[model.particulate]), sum(held[living]), methane, acids)
