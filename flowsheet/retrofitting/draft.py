"""A plant's description while units are built into it."""

from collections.abc import Collection, Mapping
from copy import deepcopy
from itertools import count
from typing import Any

from flowsheet.description.plant import Description


def rounded(value: float, digits: int = 3) -> float:
    return float(f"{value:.{digits}g}")


def _unused(name: str, taken: Collection[str]) -> str:
    return next(new for new in (f"{name}{n}" if n > 1 else name for n in count(1)) if new not in taken)


class Draft:
    """Nothing that stands is removed or renamed, so the plant's own targets and controllers keep their meaning."""

    def __init__(self, plant: Description):
        self._plant, self._data = plant, deepcopy(plant.document.data)
        self.units: dict[str, Any] = self._data["units"]
        self.guessed = False
        self.links = {name: link.target for name, link in plant.layout.links.items()}

    def add(self, name: str, kind: str, **settings: Any) -> str:
        """The new unit's name, which has a number if the plant has that name already."""
        name = _unused(name, self.units)
        self.units[name] = {"type": kind, **settings}
        return name

    def insert(self, stream: str, unit: str) -> None:
        self.links[unit], self.links[stream] = self.links[stream], unit

    def draw(self, unit: str, port: str, flow: Any, to: str, group: str = "draws") -> None:
        """A further outflow of a unit, among its `draws` or its `underflow`."""
        ports = [stream.partition(".")[2] for stream in self.links if stream.partition(".")[0] == unit]
        flows = self.units[unit].get(group) or {}
        if group in ports and not (isinstance(flows, dict) and group in flows):  # a single flow, with no name
            flows = {group: flows}
        port = _unused(port, ports)
        self.units[unit][group] = flows | {port: flow}
        self.links[f"{unit}.{port}"] = to

    def lead(self, stream: str, shares: Mapping[str, float]) -> None:
        """To one unit, or by a splitter to several."""
        first, *others = shares
        self.links[stream] = first
        if others:
            self.insert(stream, splitter := self.add("divider", "splitter"))
            for unit in others:
                self.draw(splitter, "share", {"ratio": rounded(shares[unit])}, unit)

    def in_bioreactor(self, *units: str) -> None:
        """Matters only where the plant lists its bioreactor itself."""
        if self._data.get("bioreactor"):
            self._data["bioreactor"] = [*self._data["bioreactor"], *units]

    def price(self, unit: str, curve: Mapping[str, Any]) -> None:
        """A placeholder for a new unit, unless the plant has a cost curve for its type."""
        capital = self._data["evaluation"]["capital"]
        if self.units[unit]["type"] not in (capital.get("curves") or {}):
            capital["units"], self.guessed = {unit: dict(curve)} | (capital.get("units") or {}), True

    def finished(self, title: str) -> dict[str, Any]:
        chains: list[list[str]] = []
        for stream, target in self.links.items():
            if chain := next((chain for chain in chains if chain[-1] == stream), None):
                chain.append(target)
            else:
                chains.append([stream, target])
        heading = {
            "name": f"{self._plant.name}: {title}".lstrip(": "),
            "description": "An option of flowsheet retrofit.",
        }
        return {"format": 1} | heading | self._data | heading | {"connections": [" -> ".join(c) for c in chains]}
