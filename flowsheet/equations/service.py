"""Which units work. One that the settings let no water reach is idle, and counts in no sludge age, MLSS or energy."""

from collections.abc import Mapping

from flowsheet.description.graph import Layout, Link
from flowsheet.equations.node import Node
from processes.maths import Real, maximum
from units.block import MAIN
from units.stream import Excess, Ratio, is_rest


def working(layout: Layout, nodes: Mapping[str, Node]) -> dict[str, Real]:
    """1 or 0 for each unit. It follows from the settings, so a tank between two feeds still works."""
    opened = {name: _is_open(link, nodes[link.source], layout) for name, link in layout.links.items()}
    reached: dict[str, Real] = {name: float(not node.block.has_inlet) for name, node in nodes.items()}
    for part in layout.parts():
        for name in part.units * (1 + len(part.tears)):
            for link in layout.inlets(name):
                reached[name] = _either(reached[name], reached[link.source] * opened[link.name])
    return reached


def _is_open(link: Link, node: Node, layout: Layout) -> Real:
    """A pump that is set to zero is shut, and so is an outlet whose draws take all. What is driven may open."""
    flows = node.block.pumps()
    if any(setting.startswith(("draws", "underflow")) for setting in layout.drives[link.source]):
        return 1.0
    if link.port == MAIN or is_rest(flow := flows.get(link.port, "rest")):
        return 1.0 * (sum(flow.ratio for flow in flows.values() if isinstance(flow, Ratio) and not flow.of) < 1)
    return 1.0 if isinstance(flow, Excess) else 1.0 * ((flow.ratio if isinstance(flow, Ratio) else flow) > 0)


def _either(a: Real, b: Real) -> Real:
    return 1.0 if any(isinstance(value, float) and value == 1 for value in (a, b)) else maximum(a, b)
