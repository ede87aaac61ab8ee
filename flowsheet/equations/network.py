"""All blocks of a plant, recorded on the symbols of the streams and signals that join them."""

from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from flowsheet.description.plant import Description
from flowsheet.equations.cycle import Averaged
from flowsheet.equations.node import Chemistry, Node, symbols
from flowsheet.equations.service import working
from flowsheet.equations.variables import Variables
from processes.errors import InputError
from processes.maths import Real, Vector, stack
from processes.model import Component
from units.stream import EASED, Stream

Indices = NDArray[np.intp]

MAX_STATES = 50_000
FLOW = Component("Q", "m3/d", scale=1e-3)
SIGNAL = Component("signal", "-", signed=True)


class Network:
    """x are the states of all blocks. y is every stream (its flow, then its concentrations) and every signal."""

    def __init__(self, plant: Description, averaged: bool):
        self.layout, self.averaged, self.evaluation = plant.layout, averaged, plant.spec.evaluation
        self.bioreactor = list(plant.spec.bioreactor or self.layout.bioreactor)
        self.tracers = tuple({t.name: t for unit in plant.units.values() for t in unit.block.tracers()}.values())
        self.settings = dict(zip(plant.numbers, symbols(len(plant.numbers)), strict=True))
        self.varying = dict(zip(plant.waveforms, symbols(len(plant.waveforms)), strict=True))
        self.easing = symbols(1)[0]
        self.chemistry = Chemistry(plant.model, list(self.settings.values())[: 1 + len(plant.parameters)], self.tracers)
        self._declare_streams(plant)
        self._record_nodes(plant)

    def chemistry_of(self, plant: Description) -> Chemistry:
        """The models with a plant's own numbers."""
        return Chemistry(plant.model, (plant.spec.temperature, *plant.parameters.values()), self.tracers)

    def _declare_streams(self, plant: Description) -> None:
        described: list[tuple[str, Component]] = []
        self.slots: dict[str, Indices] = {}  # where each stream and signal stands in y
        for name, link in self.layout.links.items():
            components = (FLOW, *plant.units[link.source].model.components, *self.tracers)
            self.slots[name] = len(described) + np.arange(len(components))
            described += [(f"{name}.{component.name}", component) for component in components]
        for address in dict.fromkeys(address for reads in self.layout.reads.values() for address in reads):
            self.slots[address] = np.array([len(described)])
            described.append((address, SIGNAL))
        self.y, self._y = Variables(described), symbols(len(described))
        self.Y = stack(self._y)
        self.is_flow = np.array([component is FLOW for component in self.y.components], dtype=bool)

    def stream(self, name: str) -> Stream:
        return Stream(self._y[self.slots[name][0]], self._y[self.slots[name][1:]])

    def _record_nodes(self, plant: Description) -> None:
        self.nodes: dict[str, Node] = {}
        sample = self.chemistry_of(plant)
        for name, unit in plant.units.items():
            signals = {address: self._y[self.slots[address][0]] for address in self.layout.reads[name]}
            numbers = {path: self.settings[f"{name}.{path}"] for path in unit.numbers}
            numbers |= {path: signals[address] for path, address in self.layout.drives[name].items()}
            inlets = [self.stream(link.name) for link in self.layout.inlets(name)]
            signals |= {EASED: self.easing} | {key: self.varying[f"{name}.{key}"] for key in unit.waveforms}
            self.nodes[name] = Node(unit, self.chemistry, numbers, inlets, signals, sample)
            if self.averaged and unit.block.period() is not None:
                self.nodes[name] = Averaged(self.nodes[name])
            if (count := sum(len(node.states) for node in self.nodes.values())) > MAX_STATES:
                problem = f"with this unit the plant has {count} states, over the limit of {MAX_STATES}."
                raise plant.document.error(("units", name), f"{problem} Use fewer layers or tanks.")
        self.x = Variables(
            [(f"{n}.{state}", node.describe(state)) for n, node in self.nodes.items() for state in node.states]
        )
        self.X = stack(state for node in self.nodes.values() for state in node.state)

    def formulas(self, plant: Description) -> Vector:
        """What the blocks give for each entry of y."""
        formulas = np.zeros(len(self.y), dtype=object)
        for name, link in self.layout.links.items():
            stream = self.nodes[link.source].outflows[link.port]
            formulas[self.slots[name]] = [stream.Q, *stream.C]
        for reader, reads in self.layout.reads.items():
            for address in reads:
                try:
                    source, _, rest = address.partition(".")
                    formulas[self.slots[address]] = self.nodes[source].value(rest).value
                except InputError as error:
                    raise error if error.file else plant.document.error(("units", reader), error.problem) from None
        return formulas

    def indices(self, links: Iterable[str]) -> Indices:
        return np.array([i for link in links for i in self.slots[link]], dtype=np.intp)

    def load(self, measure: str, streams: Iterable[str], raw: bool = False) -> Real:
        """In g/d, over those streams whose model can tell. Raw sewage has more BOD5 for the same composition."""
        total = 0.0
        for name in streams:
            stream, model = self.stream(name), self.nodes[self.layout.links[name].source].model
            if measure in model.measures or measure in model.names:
                factor = model.definition.raw_bod if raw and measure == "BOD5" else 1.0
                total = total + factor * stream.Q * model.measure(measure, stream.C)
        return total

    def solids(self, units: Iterable[str]) -> Real:
        """What some units hold, in g."""
        cells = ((cell, self.nodes[name].model) for name in units for cell in self.nodes[name].contents.values())
        return sum(V * model.measure("TSS", C) for (V, C), model in cells if "TSS" in model.measures)

    @cached_property
    def working(self) -> dict[str, Real]:
        return working(self.layout, self.nodes)

    def at_work(self, amount: Callable[[Node], Real], units: Iterable[str] | None = None) -> Real:
        """The sum of something over the units, or some of them, that are not idle."""
        return sum(self.working[name] * amount(self.nodes[name]) for name in (self.nodes if units is None else units))
