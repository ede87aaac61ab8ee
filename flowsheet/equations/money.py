"""What a plant costs each day: the benchmarks' index, or with prices, money to run it and to pay for building it."""

from collections.abc import Iterable, Mapping

from flowsheet.description.evaluation import OTHER_PRICES, Basis, Costing, Prices
from flowsheet.equations import rates
from flowsheet.equations.network import Network
from flowsheet.equations.node import Node, Value
from processes.maths import Real
from units.block import MAIN
from units.separation.membrane import Membrane
from units.sources.dosing import Dosing

YEAR = 365.0  # d
ROUNDING = 1e-4  # of the reference size; below it a curve turns into a line through zero, so that its slope is finite


def of_plant(network: Network, of: Mapping[str, Real]) -> dict[str, Value]:
    prices = network.evaluation.prices
    if not isinstance(prices, Prices):
        return {"cost": Value(rates.cost_index(of, prices), "cost units/d")}
    listed = OTHER_PRICES | prices.chemicals
    each = {"carbon": prices.carbon, "metal": prices.metal} | listed
    found = {"chemical_cost": sum(each[name] * dose for name, dose in rates.chemicals(network, listed).items())}
    found["operating_cost"] = operating({**of, **found}, prices)
    found["capital_cost"] = capital(network, sizes(network))
    found["cost"] = found["operating_cost"] + found["capital_cost"]
    return {name: Value(value, f"{prices.currency}/d") for name, value in found.items()}


def operating(of: Mapping[str, Real], prices: Prices) -> Real:
    energy = rates.electricity(of) + rates.heat_bought(of)
    earned = prices.methane * of["methane_recovered"] + prices.product * of["product"]
    return prices.energy * energy + prices.sludge * of["sludge"] + of["chemical_cost"] - earned


def annuity(interest: float, years: float) -> float:
    """The share of a loan that is paid each year, to clear it in that time."""
    return interest / (1 - (1 + interest) ** -years) if interest > 1e-9 else 1 / years


def investment(costing: Costing, size: Real) -> Real:
    x = size / costing.reference
    return costing.price * x * (x * x + ROUNDING**2) ** ((costing.exponent - 1) / 2)


def costings(network: Network) -> dict[str, Costing]:
    """The curve of each unit that costs capital."""
    found = {name: network.evaluation.capital.costing(name, node.unit.type) for name, node in network.nodes.items()}
    return {name: costing for name, costing in found.items() if costing}


def sizes(network: Network) -> list[Real]:
    """In the order of `costings`."""
    return [_size(network.nodes[name], c.by) if c.size is None else c.size for name, c in costings(network).items()]


def capital(network: Network, sized: Iterable[Real]) -> Real:
    """Annuity and upkeep, per day, at some `sizes`."""
    interest, pairs = network.evaluation.capital.interest, zip(costings(network).values(), sized, strict=True)
    return sum((annuity(interest, c.life) + c.upkeep) / YEAR * investment(c, size) for c, size in pairs)


def _size(node: Node, by: Basis) -> Real:
    block, settings = node.block, dict(node.block)
    if by == "area":
        return getattr(block, "surface", settings.get("area"))
    if by == "volume":
        if settings.get("volume") is None:
            return sum(cell.volume for cell in node.contents.values())
        return settings["volume"] * settings.get("vessels", 1)
    if isinstance(block, Dosing):
        return block.flow
    return node.undrawn[MAIN].Q if isinstance(block, Membrane) else node.feed.Q
