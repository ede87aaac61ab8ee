"""What one tab of the browser looks at, and what the parts of its page share."""

import shlex
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from nicegui import ui

import flowsheet
from flowsheet.workbench.desk import Desk
from flowsheet.workbench.rows import Form, Row, Schema

USUAL_TILES = ("TP", "NH4", "TN", "TSS", "COD", "VFA")
FIGURES = ("plant.VFA_supplied", "plant.SRT", "plant.VFA_produced")
SIZES = ("volume", "area", "diameter", "height")  # they lead a form
NOT_IN_FORM = ("format", "model", "units", "connections", "positions", "pinned")  # they are drawn or chosen


class View:
    def __init__(self, desk: Desk):
        self.desk, self.client = desk, ui.context.client
        self.unit: str | None = None  # that is selected
        self.stream: str | None = None
        self._listeners: list[tuple[tuple[str, ...], Callable[[], Any]]] = []
        desk.listeners.append(self.tell)
        self.client.on_delete(lambda: desk.listeners.remove(self.tell))

    def on(self, topics: str, listener: Callable[[], Any], now: bool = True) -> None:
        self._listeners.append((tuple(topics.split()), listener))
        if now:
            listener()

    def tell(self, topic: str) -> None:
        with self.client:
            for topics, listener in self._listeners:
                if topic in topics:
                    listener()

    def select(self, unit: str | None = None, stream: str | None = None) -> None:
        self.unit, self.stream = unit, stream
        self.tell("selection")

    # The plant

    @property
    def units(self) -> dict[str, dict[str, Any]]:
        given = {name: self.desk.drawn.data["units"][name] for name in self.desk.drawn.arrangement.units}
        return {name: unit if isinstance(unit, dict) else {} for name, unit in given.items()}

    def kind(self, unit: str) -> Any:
        """Its block, if that is known."""
        name = str(self.units[unit].get("type"))
        return flowsheet.BLOCKS[name] if name in flowsheet.BLOCKS else None  # noqa: SIM401

    def water_line(self) -> dict[str, str]:
        """Its units in order, each with the stream that leaves it."""
        onward = {r.source: r for r in self.desk.drawn.arrangement.routes if r.kind == "water line"}
        names = [name for name in onward if name not in {route.target for route in onward.values()}]
        while names and names[-1] in onward:
            names.append(onward[names[-1]].target)
        return {name: onward[name].names[0] if name in onward else name for name in names}

    @property
    def effluent(self) -> str:
        return next(reversed(self.water_line()), "effluent")

    def limit(self, address: str) -> float | None:
        stream, _, measure = address.rpartition(".")
        return self.desk.answer.limits.get(measure) if self.desk.answer and stream == self.effluent else None

    def number(self, address: str) -> float | None:
        """A setting in its standard unit."""
        with suppress(flowsheet.InputError):
            if isinstance(value := self.desk.drawn.draft.plant()[address], (int, float)):
                return value
        return None

    def form(self, kind: Any) -> Form:
        model, answer = self.desk.drawn.draft.model, self.desk.answer
        parameters = {
            k: {"unit": p.unit.strip("-"), "default": p.value, "help": p.description}
            for k, p in model.parameters.items()
        }
        stream = f"{self.effluent}."
        measures = {
            a.removeprefix(stream): u for a, u in (answer.units if answer else {}).items() if a.startswith(stream)
        }
        entries: dict[str, dict[str, Schema]] = {
            "parameters": parameters,
            "composition": {c.name: {"unit": c.unit, "help": c.description} for c in model.components},
            "limits": {name: {"unit": unit} for name, unit in (measures or dict.fromkeys(USUAL_TILES, "g/m3")).items()},
        }
        return Form(kind, entries)

    def settings(self, unit: str | None) -> list[Row]:
        """All rows of a unit, or of the plant."""
        if not (kind := self.kind(unit) if unit else flowsheet.Draft.schema):
            return []
        form = self.form(kind)
        declared = (name for base in kind.__mro__ for name in vars(base).get("__annotations__", ()))  # its own first
        names = [name for name in dict.fromkeys([*SIZES, *declared]) if name in form.schema["properties"]]
        names = [name for name in names if unit or name not in NOT_IN_FORM]
        return list(form.rows(names, self.units[unit] if unit else self.desk.drawn.data, f"{unit}." if unit else ""))

    # What is pinned

    def pinned(self, kind: str) -> list[str]:
        """The `sliders` or `tiles` of the plant file, or else a first choice."""
        pinned = self.desk.drawn.data.get("pinned")
        if isinstance(pinned, dict) and isinstance(pinned.get(kind), list):
            return list(dict.fromkeys(map(str, pinned[kind])))
        return self._first_sliders() if kind == "sliders" else self._first_tiles()

    def _first_sliders(self) -> list[str]:
        targets = self.desk.drawn.data.get("targets")
        sized = {"fermenter": "volume", "dosing": "flow"}
        found = [f"{name}.{sized[u['type']]}" for name, u in self.units.items() if u.get("type") in [*sized]][:2]
        found += [f"targets.{name}.at" for name in (targets if isinstance(targets, dict) else ())][:1]
        return [*found, "temperature"] if self.units else []

    def _first_tiles(self) -> list[str]:
        if not (answer := self.desk.answer):
            return []
        measures = [f"{self.effluent}.{name}" for name in list(answer.limits)[:4] or USUAL_TILES]
        figures = [address for address in FIGURES if 1e-6 < answer.values.get(address, 0) < 1e5]
        return [*[address for address in measures if address in answer.values][:4], *figures[:2]]

    async def pin(self, kind: str, address: str) -> None:
        """Or unpin."""
        old = self.pinned(kind)
        await self.desk.set({f"pinned.{kind}": [a for a in old if a != address] if address in old else [*old, address]})

    # The same without the page

    def code(self, command: list[Any], python: str) -> tuple[str, str]:
        """`command` follows the plant's file, and `python` has the `plant`."""
        plugins = list(map(str, self.desk.folder.plugins))
        words = [command[0], self.desk.name, *command[1:], *(word for file in plugins for word in ("--plugin", file))]
        lines = ["import flowsheet", "", *(f"flowsheet.load_plugin({file!r})" for file in plugins)]
        lines += [f"plant = flowsheet.load({self.desk.name!r})", python]
        return shlex.join(["flowsheet", *map(str, words)]), "\n".join(lines)
