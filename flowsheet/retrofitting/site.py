"""Finding the places in a solved plant where an option can be built in."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import networkx as nx

from flowsheet.description.graph import Link
from flowsheet.results.fermentation import fermenters
from flowsheet.results.solution import Solution
from processes.errors import InputError, did_you_mean
from units.block import MAIN
from units.reactors.fermenter import Fermenter
from units.reactors.plug_flow import PlugFlow
from units.reactors.sbr import Sbr

SEPARATORS = ("settler", "primary_clarifier", "clarifier", "flux_clarifier", "thickener")
JUNCTIONS = ("mixer", "splitter", "dosing")
MAIN_LINE = 0.15  # of the largest overflow; a separator that passes less is not on the water's way
NITRATE = 0.5  # g N/m3; an unaerated tank with more is anoxic


class Site:
    """A plant as it stands. Each place is a list, since trains may run in parallel. What the user names is taken."""

    def __init__(self, result: Solution, primary: Sequence[str], sludge: Sequence[str], anaerobic: Sequence[str]):
        self.plant, self.layout, self.values = result.plant, result.plant.layout, result.values()
        self._ages = fermenters(result)
        separators = [name for name, unit in self.plant.units.items() if unit.type in SEPARATORS]
        underflows = [link.name for link in self.layout.links.values() if self._is_underflow(link)]
        self.primaries = (
            _named(primary, separators, "primary", "settler")
            or list(
                dict.fromkeys(self.layout.links[s].source for s in _named(sludge, underflows, "sludge", "underflow"))
            )
            or self._primaries()
        )
        self.raw_sludge = _named(sludge, underflows, "sludge", "underflow") or self._raw_sludge()
        self.anaerobic = self._shares(_named(anaerobic, self.layout.tanks, "anaerobic", "tank") or self._anaerobic())

    def flow(self, *streams: str) -> float:
        return sum(self.values[f"{stream}.Q"] for stream in streams)

    def load(self, measure: str, *streams: str) -> float:
        """In g/d."""
        return sum(self.flow(stream) * self.values[f"{stream}.{measure}"] for stream in streams)

    @property
    def influents(self) -> list[str]:
        return [link.name for link in self.layout.links.values() if link.source in self.layout.sources]

    def _is_underflow(self, link: Link) -> bool:
        block = self.plant.units[link.source].block
        return hasattr(block, "underflow") and link.port != MAIN and link.port not in block.draws

    def _line(self, unit: str) -> Iterator[str]:
        """The unit, and those that the main outlets lead to from it."""
        seen = []
        while unit not in seen:
            yield unit
            seen.append(unit)
            unit = self.layout.links[unit].target if unit in self.layout.links else unit

    def _first(self, unit: str) -> str:
        """The unit, or what follows it if it only routes water."""
        return next((name for name in self._line(unit) if self.plant.units[name].type not in JUNCTIONS), unit)

    # The primary tanks and their sludge

    @cached_property
    def _sewer(self) -> nx.DiGraph:
        """The ways that sewage takes up to the first tanks, without those of its sludge."""
        ways, tanks = nx.DiGraph(), self.layout.tanks
        ways.add_nodes_from(self.layout.sources)
        links = self.layout.links.values()
        ways.add_edges_from((k.source, k.target) for k in links if k.source not in tanks and not self._is_underflow(k))
        return ways.subgraph(set(self.layout.sources).union(*(nx.descendants(ways, s) for s in self.layout.sources)))

    def _primaries(self) -> list[str]:
        found = [
            name
            for name, unit in self.plant.units.items()
            if unit.type in SEPARATORS
            and name in self._sewer
            and nx.descendants(self._sewer, name) & {*self.layout.tanks}
        ]
        least = MAIN_LINE * max((self._overflow(name) for name in found), default=0.0)
        found = [name for name in found if self._overflow(name) > least]
        if any(nx.descendants(self._sewer, name) & set(found) for name in found):
            problem = f"the sewage passes {' and '.join(found)} in turn."
            raise InputError(f"{problem} Name the primary settler, as in --primary {found[-1]}.", field="primary")
        return found

    def _overflow(self, unit: str) -> float:
        return self.flow(
            *(k.name for k in self.layout.links.values() if k.source == unit and not self._is_underflow(k))
        )

    def _raw_sludge(self) -> list[str]:
        found = []
        for primary in self.primaries:
            links = (link for link in self.layout.links.values() if link.source == primary and self._is_underflow(link))
            drawn = [link.name for link in links if self._first(link.target) != primary and self.flow(link.name) > 0]
            if len(drawn) > 1:
                problem = f"sludge leaves {primary} by {' and '.join(drawn)}."
                raise InputError(f"{problem} Name the stream to ferment, as in --sludge {drawn[0]}.", field="sludge")
            found += drawn
        return found

    @cached_property
    def sludge(self) -> list[str]:
        """The primary sludge, behind any mixed fermenters that it passes already."""
        found = []
        for stream in self.raw_sludge:
            for unit in self._line(self.layout.links[stream].target):
                if not isinstance(self.plant.units[unit].block, Fermenter):
                    break
                stream = unit
            found.append(stream)
        return list(dict.fromkeys(found))

    @cached_property
    def fermenting(self) -> dict[str, float]:
        """The units that ferment the primary sludge today, each with the days for which it is held up to there."""
        outside = self.layout.graph.subgraph(set(self.plant.units) - set(self.layout.bioreactor))
        line = set(self.primaries).union(*(nx.descendants(outside, p) for p in self.primaries if p in outside))
        mixed = {
            name: unit.block.volume / self.flow(name)
            for name, unit in self.plant.units.items()
            if isinstance(unit.block, Fermenter) and name in self.layout.links and self.flow(name) > 0
        }
        return {name: age for name, age in (mixed | self._ages).items() if name in line}

    @property
    def destinations(self) -> dict[str, float]:
        """The units that take the primary sludge, each with its share."""
        found: dict[str, float] = {}
        for stream in self.sludge:
            target = self.layout.links[stream].target
            found[target] = found.get(target, 0.0) + self.flow(stream) / self.flow(*self.sludge)
        return found

    @cached_property
    def returns_liquor(self) -> bool:
        """Whether the sludge's water reaches the anaerobic zone as it is: whole, or by a thickener of its own."""
        unit, *others = self.destinations
        first_tank = next((name for name in self._line(unit) if name in self.layout.tanks), None)
        own = all(link.name in self.sludge or link.source in self._sewer for link in self.layout.inlets(unit))
        thickened = self.plant.units[unit].type in SEPARATORS and own
        return not others and first_tank in self.anaerobic and (thickened or self._first(unit) == first_tank)

    # The bioreactor

    def _aerated(self, tank: str, at: int) -> bool:
        """At its inlet, 0, or at its outlet, -1."""
        block = self.plant.units[tank].block
        if isinstance(block, Sbr):
            return bool(at) or all(phase.aerated for phase in block.phases.values() if phase.fill)
        if isinstance(block, PlugFlow) and block.taper and not block.taper[at]:
            return False
        return self.values.get(f"{tank}.oxygen", 0.0) > 1e-6

    def _feeds(self, unit: str) -> list[Link]:
        """The streams that reach a unit, traced back through junctions."""
        found, open_ends, seen = [], [unit], {unit}
        while open_ends:
            for link in self.layout.inlets(open_ends.pop()):
                if self.plant.units[link.source].type not in JUNCTIONS:
                    found.append(link)
                elif link.source not in seen:
                    seen.add(link.source)
                    open_ends.append(link.source)
        return [link for link in found if self.flow(link.name) > 0]

    def sewage(self, tank: str) -> Link:
        """The largest stream into a tank that brings sewage; or, if none does, the largest of all."""
        inlets = self.layout.inlets(tank)
        return max(
            inlets,
            key=lambda link: (
                link.source in self._sewer and link.source not in self.layout.tanks,
                self.flow(link.name),
            ),
        )

    def _anaerobic(self) -> list[str]:
        """In each train, the first tank on the sewage's way that gets neither air nor an aerated tank's nitrate."""
        tanks = self.layout.tanks

        def unaerated(name: str) -> bool:
            recycled = any(k.source in tanks and self._aerated(k.source, -1) for k in self._feeds(name))
            return not recycled and not self._aerated(name, 0)

        zones: dict[str, str] = {}  # by the last tank of each
        entries = [name for name in tanks if name in self._sewer]
        for entry in sorted(entries, key=lambda name: -self.flow(self.sewage(name).name)):
            zone = []
            for name in (name for name in self._line(entry) if self.plant.units[name].type not in JUNCTIONS):
                if name not in tanks or not unaerated(name):
                    break
                zone.append(name)
            if zone and self.flow(self.sewage(entry).name) > 0:
                free = (name for name in zone if self.values.get(f"{name}.NO3", 0.0) < NITRATE)
                zones.setdefault(zone[-1], next(free, zone[0]))
        return [name for name in tanks if name in zones.values()]

    def _shares(self, tanks: list[str]) -> dict[str, float]:
        flows = {name: self.flow(self.sewage(name).name) + 1e-9 for name in tanks}
        return {name: flow / sum(flows.values()) for name, flow in flows.items()}

    @property
    def return_sludge(self) -> list[str]:
        inside, links = self.layout.bioreactor, self.layout.links.values()
        returned = [k.name for k in links if k.source in inside and k.target in inside and self._is_underflow(k)]
        return [stream for stream in returned if self.flow(stream) > 0]

    @property
    def mixed_liquor(self) -> list[str]:
        """The streams from the last tanks to their clarifiers; of a tank that settles by itself, its feed."""
        links, tanks = self.layout.links, self.layout.tanks
        last = [name for name in tanks if name in links and self._first(links[name].target) not in tanks]
        streams = [
            name if self._first(links[name].target) in self.layout.bioreactor else self.sewage(name).name
            for name in last
        ]
        return [stream for stream in streams if self.flow(stream) > 0]

    @property
    def solids_wasted(self) -> float:
        """All that leave the bioreactor, in g/d."""
        inside = self.plant.spec.bioreactor or self.layout.bioreactor
        return self.load(
            "TSS", *(k.name for k in self.layout.links.values() if k.source in inside and k.target not in inside)
        )


def _named(names: Sequence[str], known: list[str], field: str, kind: str) -> list[str]:
    for name in names:
        if name not in known:
            raise InputError(f"the plant has no {kind} '{name}'. {did_you_mean(name, known)}", field=field)
    return list(dict.fromkeys(names))
