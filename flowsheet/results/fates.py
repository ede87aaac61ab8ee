"""Where the COD, nitrogen and phosphorus that enter a plant go."""

from collections import defaultdict
from typing import NamedTuple

from flowsheet.equations.cache import exclusive
from flowsheet.equations.system import System
from flowsheet.results.dynamic import Run
from flowsheet.results.solution import Solution
from processes.maths import Real

MEASURES = {"COD": "COD", "N": "TN", "P": "TP"}
UNMEASURED = {"COD": "oxidised", "N": "nitrogen gas", "P": "other"}
GASES = {"CH4": "methane", "H2": "hydrogen", "N2O": "nitrous oxide", "NO": "nitric oxide"}
STORED = "change in store"


class Fate(NamedTuple):
    """In kg/d, by route. A route that is a unit is written `to UNIT` or `from UNIT`."""

    entering: dict[str, float]
    leaving: dict[str, float]


def fates(result: Solution) -> dict[str, Fate]:
    """For each of COD, N and P that enters; of a dynamic run, as means over time."""
    with exclusive():
        system = result.system
        quantities = [quantity for quantity in MEASURES if quantity in system.audit.quantities]
        gains = {(q, route): gain for q in quantities for route, gain in _gains(system, q).items()}
        if not gains:
            return {}
        mean = result.means("fates", gains.values) / 1000
    found = {}
    for quantity in quantities:
        routes = {route: float(gain) for (q, route), gain in zip(gains, mean, strict=True) if q == quantity}
        if isinstance(result, Run):
            routes[STORED] = -sum(routes.values())
        least = max(1e-5 * sum(map(abs, routes.values())), 1e-12)
        entering = {route: gain for route, gain in routes.items() if gain > least}
        if entering:
            found[quantity] = Fate(entering, {route: -gain for route, gain in routes.items() if gain < -least})
    return found


def _gains(system: System, quantity: str) -> dict[str, Real]:
    """What the plant gains by each route, in g/d.

    A laboratory's COD leaves out oxygen and nitrate, and its TN leaves out N2. What these take is one route.
    """
    layout, measure = system.layout, MEASURES[quantity]
    gains: dict[str, Real] = defaultdict(float)
    unmeasured: Real = 0.0
    for name, link in sorted(layout.links.items(), key=lambda item: item[1].target != layout.effluent):
        stream, model = system.stream(name), system.nodes[link.source].model
        for sign, route, crosses in (
            (1, f"from {link.source}", link.source in layout.sources),
            (-1, f"to {link.target}", link.target in layout.sinks),
        ):
            if crosses:
                measured = model.measure(measure, stream.C) if measure in model.measures else 0.0
                gains[route] += sign * stream.Q * measured
                unmeasured += sign * stream.Q * (model.content(quantity) @ stream.C - measured)
    for name, node in system.nodes.items():
        for species, rate in node.exchange.items():
            if species != "water" and getattr(component := node.species[species], quantity):
                gain = rate * component.content(quantity, node.model.p)
                if component.role == "N2" or species == "N2" or (quantity == "COD" and not component.organic):
                    unmeasured += gain
                else:
                    gains[
                        f"dosed at {name}"
                        if "water" in node.exchange
                        else GASES.get(species.upper().removeprefix("S_"), species)
                    ] += gain
    return {**gains, UNMEASURED[quantity]: unmeasured}
