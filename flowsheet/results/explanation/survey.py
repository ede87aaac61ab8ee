"""Where a plant's biology runs. Every reacting cell, at every moment that is looked at, is one water of a zone."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from flowsheet.equations.cycle import Averaged
from flowsheet.equations.node import Node
from flowsheet.numerics.compiled import Compiled
from flowsheet.results.dynamic import Run
from flowsheet.results.explanation.biology import Activity
from flowsheet.results.explanation.laws import TRACE, Laws
from flowsheet.results.solution import Solution
from processes.maths import Floats, Real
from processes.model import Component

MOMENTS = 55  # of a run
GOLDEN = (5**0.5 - 1) / 2  # moments that are this far apart fall in step with no daily pattern or cycle
BREATHING = 0.15  # of an aerated unit's mean uptake of oxygen; a cell that takes less is without air
AEROBIC = 0.5  # g O2/m3; a cell that holds more has air, whatever it takes


class Term(NamedTuple):
    component: Component
    factor: float  # the share of the rate that it leaves
    level: float  # its concentration, where it limits
    lacking: bool  # whether more of it would help, and not less


@dataclass(eq=False)
class Zone:
    """The aerated or the unaerated part of a unit, or its biofilm."""

    unit: str
    name: str
    aerated: bool
    laws: Laws
    volumes: Floats  # of each water, times its share of the time
    waters: Floats
    attached: bool = False

    @cached_property
    def turnover(self) -> Floats:
        """Of each process, per day."""
        return self.volumes @ self.laws.rates(self.waters)

    @cached_property
    def seeded(self) -> Floats:
        return self.laws.seeded(self.waters)

    def held(self, group: Component) -> float:
        return float(self.volumes @ self.laws.total(self.seeded, [group]))

    def mean(self, components: list[Component]) -> float:
        return float(self.volumes @ self.laws.total(self.waters, components) / self.volumes.sum())

    @cached_property
    def rates(self) -> Floats:
        """Of each activity, per day."""
        return self.volumes @ self.laws.activities(self.seeded)

    @cached_property
    def relieved(self) -> dict[Component, Floats]:
        """For each term, what `rates` gain with it at its best; the part of that which comes by having more; and the
        gain times the concentration."""
        now, found = self.laws.activities(self.seeded), {}
        for term in self.laws.terms:
            best, at = self.laws.best(self.seeded, term)
            level, gain = self.laws.total(self.seeded, [term])[:, None], best - now
            found[term] = self.volumes @ np.array([gain, gain * (at > level), gain * level])
        return found

    def index(self, group: Component, product: Component) -> int:
        return [(a.group, a.product) for a in self.laws.biology.activities].index((group, product))


def terms(zones: Sequence[Zone], activity: Activity) -> list[Term]:
    """What holds an activity back in some zones of one model, strongest first."""
    i = zones[0].index(activity.group, activity.product)
    rate, found = sum(zone.rates[i] for zone in zones), []
    for term in zones[0].laws.terms:
        gain, by_more, level = np.sum([zone.relieved[term][:, i] for zone in zones if term in zone.relieved], axis=0)
        if gain > 1e-6 * rate:
            level = level / gain * (level > 2 * TRACE * gain)
            found.append(Term(term, float(rate / (rate + gain)), float(level), bool(by_more > gain / 2)))
    return sorted(found, key=lambda term: term.factor)


class Survey:
    """Use it within `exclusive`."""

    def __init__(self, result: Solution):
        self.result, self.system, self.layout = result, result.system, result.plant.layout
        self._laws: dict[tuple[object, ...], Laws] = {}

    @cached_property
    def zones(self) -> list[Zone]:
        nodes = [node for node in self.system.nodes.values() if node.states and node.unit.block.biological]
        nodes = [node for node in nodes if self.amount(("works", node.name), self._at_work(node.name)) > 0]
        if not nodes:
            return []
        arguments = [node.arguments() for node in nodes]
        shares, rows = _moments(self.result, self.system.compiled("reactors", lambda: np.concatenate(arguments)))
        parts = np.hsplit(rows, np.cumsum([len(own) for own in arguments])[:-1])
        return [zone for node, part in zip(nodes, parts, strict=True) for zone in self._zones(node, shares, part)]

    def _at_work(self, unit: str) -> Real:
        return self.system.at_work(lambda node: 1.0, [unit])

    def _zones(self, node: Node, shares: Floats, rows: Floats) -> Iterator[Zone]:
        moments: Iterable[tuple[float, Floats]] = zip(shares, rows, strict=True)
        if isinstance(node, Averaged):
            moments, node = node.moments(rows[0]), node.real
        cells = []
        for share, values in moments:
            block, state, feed, model = node.unpack(values)
            reacting = block.reacting(state, feed, model)
            free = len(reacting) - len(block.attached(state, feed, model))
            cells += [(share * V, C, model.temperature(C), i >= free) for i, (V, C) in enumerate(reacting) if V > 0]
        if not (cells and model.definition.process_names):
            return
        key = (model.definition, *vars(model.p).values())
        laws = self._laws[key] = self._laws.get(key) or Laws(model)
        volumes, C, T, fixed = (np.array(column, dtype=float) for column in zip(*cells, strict=True))
        waters = laws.waters(C, T)
        film = fixed > 0
        in_film, volumes, waters = (volumes[film], waters[film]), volumes[~film], waters[~film]
        aerated = self._aerated(node.name, laws, volumes, waters)
        for is_aerated, word in ((False, "unaerated"), (True, "aerated")):
            if (part := aerated == is_aerated).any():
                name = node.name if part.all() else f"{node.name}, {word}"
                yield Zone(node.name, name, is_aerated, laws, volumes[part], waters[part])
        if film.any():
            yield Zone(node.name, f"{node.name}, biofilm", bool(aerated.any()), laws, *in_film, attached=True)

    def _aerated(self, unit: str, laws: Laws, volumes: Floats, waters: Floats) -> np.ndarray:
        """Which of a unit's waters get air, even if it is too little to show as dissolved oxygen."""
        oxygen, exchange = laws.having("O2"), self.system.nodes[unit].exchange
        if not self.amount(("air", unit), sum(exchange.get(c.name, 0.0) for c in oxygen)) > 1e-6:
            return np.zeros(len(waters), dtype=bool)
        uptake = laws.rates(waters) @ -laws.biology.made(oxygen)
        return (uptake >= BREATHING * (volumes @ uptake) / volumes.sum()) | (laws.total(waters, oxygen) > AEROBIC)

    def within(self, units: Iterable[str]) -> list[Zone]:
        chosen = set(units)
        return [zone for zone in self.zones if zone.unit in chosen]

    @cached_property
    def tanks(self) -> list[Zone]:
        """The zones of the activated sludge tanks that share the model of the first."""
        zones = self.within(set(self.layout.tanks) & set(self.system.bioreactor))
        return [zone for zone in zones if zone.laws.model.definition is zones[0].laws.model.definition]

    def amount(self, key: tuple[object, ...], value: Real) -> float:
        """The mean of an expression, which is compiled once for its key."""
        return float(self.result.means(("explained", *key), lambda: [0.0, value])[1])

    def streams(self, units: Sequence[str], inwards: bool) -> list[str]:
        """Those that enter some units, or that leave them."""
        ends = ((link.name, link.source in units, link.target in units) for link in self.layout.links.values())
        return [name for name, source, target in ends if (source, target) == (not inwards, inwards)]

    def load(self, measure: str, streams: Sequence[str]) -> float:
        """In g/d."""
        return self.amount(("load", measure, *streams), self.system.load(measure, streams))

    def crossing(self, measure: str, units: Sequence[str], inwards: bool) -> float:
        return self.load(measure, self.streams(units, inwards))

    def age(self, units: Sequence[str]) -> float:
        """The days for which some units hold their solids."""
        held = self.system.at_work(lambda node: self.system.solids([node.name]), units)
        return self.amount(("solids", *units), held) / (self.crossing("TSS", units, inwards=False) + 1e-9)

    def read(self, address: str, otherwise: float = 0.0) -> float:
        return self.result.typical([address])[address] if address in self.result else otherwise

    def effluent(self, measure: str) -> float:
        return self.read(f"{self.layout.effluent}.{measure}") if self.layout.effluent else 0.0


def _moments(result: Solution, function: Compiled) -> tuple[Floats, Floats]:
    """The share of the time that each moment stands for, and a function's values then."""
    if not isinstance(result, Run):
        return np.ones(1), result.rows(function)
    t = result.instants
    times = t[0] + (t[-1] - t[0]) * ((0.5 + GOLDEN * np.arange(MOMENTS)) % 1)
    nearest, counts = np.unique(np.searchsorted((t[1:] + t[:-1]) / 2, times), return_counts=True)
    instants = [(span, i) for span in result.spans for i in range(len(span.t))]
    chosen = (instants[k] for k in nearest)
    rows = [function(span.x[i], np.append(result.system.constants(span.numbers), span.u[i])) for span, i in chosen]
    return counts / MOMENTS, np.array(rows)
