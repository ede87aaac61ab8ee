"""What every result is checked for: its balances, and the warnings of its blocks."""

from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np

from flowsheet.equations.network import Network
from flowsheet.equations.node import Node
from flowsheet.numerics.compiled import Compiled
from processes.maths import Real
from units.hooks import Caution


class Audit:
    def __init__(self, network: Network, observe: Callable[[Iterable[Real]], Compiled]):
        self.network, self._observe, nodes = network, observe, network.nodes.values()
        present = [
            q for q in ("COD", "N", "P", "C") if all(any(getattr(s, q) for s in n.species.values()) for n in nodes)
        ]
        self.elements = list(dict.fromkeys(element for node in nodes for element in node.unit.model.elements))
        self.quantities = ["water", *present, *self.elements]

    def _carried(self, quantity: str, amount: Real, C: np.ndarray, node: Node, gross: bool = False) -> Real:
        if quantity == "water":
            return amount
        content = node.model.content(quantity)
        return amount * ((abs(content) if gross else content) @ C)

    def _exchanged(self, quantity: str, node: Node) -> list[Real]:
        if quantity == "water":
            return [node.exchange.get("water", 0.0)]
        species = ((node.species[name], rate) for name, rate in node.exchange.items() if name != "water")
        return [rate * component.content(quantity, node.model.p) for component, rate in species]

    @cached_property
    def rates(self) -> list[Real]:
        """For each quantity, per day: first the net gain of the plant, then, to compare it with, all that enters."""
        network, layout = self.network, self.network.layout
        net, gross = [], []
        for quantity in self.quantities:
            gained = [rate for node in network.nodes.values() for rate in self._exchanged(quantity, node)]
            entered = [0.0, *gained] if quantity in self.elements else [0.0]  # a metal may come by dosing alone
            for name, link in layout.links.items():
                stream, source = network.stream(name), network.nodes[link.source]
                sign = (link.source in layout.sources) - (link.target in layout.sinks)
                gained += [sign * self._carried(quantity, stream.Q, stream.C, source)] if sign else []
                if link.source in layout.sources:
                    entered.append(self._carried(quantity, stream.Q, stream.C, source, gross=True))
            net.append(sum(gained))
            gross.append(sum(entered))
        return net + gross

    @cached_property
    def inventory(self) -> Compiled:
        def held(quantity: str, node: Node) -> Real:
            cells = [*node.contents.values(), *(node.attached.values() if quantity != "water" else ())]
            return sum(self._carried(quantity, V, C, node) for V, C in cells)

        return self._observe(sum(held(q, node) for node in self.network.nodes.values()) for q in self.quantities)

    def closure(self, totals: np.ndarray, held: np.ndarray, accumulated: np.ndarray | float = 0.0) -> dict[str, float]:
        """In, less out, less gas exchange, less accumulation, over in. Where nothing enters, over what is held."""
        net, gross = np.split(totals, 2)
        error = abs(net - accumulated) / np.where(gross > 1e-9, gross, np.maximum(abs(held), 1.0))
        return dict(zip(self.quantities, error.tolist(), strict=True))

    @cached_property
    def pumps(self) -> dict[tuple[str, str], tuple[Real, Real]]:
        nodes, working = self.network.nodes, self.network.working
        return {
            (name, port): (working[name] * wanted, given)
            for name, node in nodes.items()
            for port, (wanted, given) in node.pumps.items()
        }

    @cached_property
    def cautions(self) -> list[Caution]:
        nodes = self.network.nodes
        found = [c._replace(text=f"{name}: {c.text}") for name, node in nodes.items() for c in node.cautions]
        for (name, port), (wanted, given) in self.pumps.items():
            text = (
                f"{name}.{port}: the pump asks for up to {{value:.4g}} m3/d more than arrives, and gets what arrives."
            )
            found.append(Caution(wanted - given > 1e-6 * wanted, text, wanted - given))
        return found

    @cached_property
    def alarms(self) -> Compiled:
        """For each caution whether it holds, then its value."""
        return self._observe([*(c.when for c in self.cautions), *(c.value for c in self.cautions)])

    @cached_property
    def pumped(self) -> Compiled:
        return self._observe(flow for flows in self.pumps.values() for flow in flows)
