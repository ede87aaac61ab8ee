"""Which units work. All of it follows from the settings, so a tank between two feeds still does.

A unit out of service rests, and so do those that it cuts off from all water. One behind a pump that is set to zero goes
on reacting. All of these are idle, and count in no sludge age, MLSS or energy.
"""

from collections.abc import Callable, Mapping

from flowsheet.description.graph import Layout, Link
from processes.maths import Real, maximum
from units.block import MAIN, Block
from units.stream import Excess, Ratio, is_rest


def reached(layout: Layout, service: Mapping[str, Real], is_set: Callable[[Link], Real]) -> dict[str, Real]:
    """1 for each unit that water can reach, and else 0."""
    opened = {name: _is_open(link, layout, service, is_set(link)) for name, link in layout.links.items()}
    found: dict[str, Real] = {name: float(not unit.block.has_inlet) for name, unit in layout.units.items()}
    for part in layout.parts():
        for name in part.units * (1 + len(part.tears)):
            for link in layout.inlets(name):
                found[name] = _either(found[name], found[link.source] * opened[link.name])
    return found


def _is_open(link: Link, layout: Layout, service: Mapping[str, Real], is_set: Real) -> Real:
    block = layout.units[link.source].block
    passed_by = block.has_inlet and (link.port == MAIN or link.port in block.draws)
    opened = is_set * (1.0 if passed_by else 1.0 * (service[link.source] > 0))
    for lines in layout.parallel[link.source]:
        if link.port in lines:
            serving = sum(1.0 * (service[head] > 0) for head in lines.values())
            standing_in = _either(opened, 1.0 * (serving < len(lines)))
            opened = _either((service[lines[link.port]] > 0) * standing_in, opened * (serving == 0))
    return opened


def is_set(link: Link, block: Block, layout: Layout) -> Real:
    """A pump that is set to zero is shut, and so is an outlet whose draws take all. What is driven may open."""
    flows = block.pumps()
    if any(setting.startswith(("draws", "underflow")) for setting in layout.drives[link.source]):
        return 1.0
    if link.port == MAIN or is_rest(flow := flows.get(link.port, "rest")):
        return 1.0 * (sum(flow.ratio for flow in flows.values() if isinstance(flow, Ratio) and not flow.of) < 1)
    return 1.0 if isinstance(flow, Excess) else 1.0 * ((flow.ratio if isinstance(flow, Ratio) else flow) > 0)


def _either(a: Real, b: Real) -> Real:
    return 1.0 if any(isinstance(value, float) and value == 1 for value in (a, b)) else maximum(a, b)
