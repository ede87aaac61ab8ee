"""One unit's equations, recorded on symbols."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import casadi as ca
import numpy as np

from flowsheet.description.guard import blamed, guarded
from flowsheet.description.unit import Unit
from flowsheet.numerics.compiled import Opaque, jacobian
from processes.errors import FlowsheetError, InputError, did_you_mean
from processes.kinetics import Kinetics
from processes.maths import Real, Vector, array, stack, unstack
from processes.model import Component, Model
from units.block import MAIN, SERVICE, Block
from units.hooks import Caution, Cell
from units.stream import Feed, Stream, asked, is_rest, mix, rerouted, share

Equations = Callable[[Block, Vector, Feed, Kinetics], Mapping[Any, Any]]  # scalars or vectors, by any key


def symbols(count: int) -> Vector:
    return unstack(ca.SX.sym("s", count))


class Value(NamedTuple):
    value: Real
    unit: str


class Place(NamedTuple):
    """Where concentrations can be read."""

    own: dict[str, Value]  # what is known there beside them
    C: Vector
    model: Kinetics


class Chemistry:
    """The models of a plant, bound to its parameters and temperature, as numbers or as symbols."""

    def __init__(self, model: Model, numbers: Sequence[Real] | Vector, tracers: tuple[Component, ...]):
        self.model, self.numbers, self.tracers = model, numbers, tracers  # the temperature, then the parameters
        self._plain: dict[Model, Kinetics] = {}

    def kinetics(self, model: Model, changes: Mapping[str, Real] | None = None) -> Kinetics:
        if changes or model not in self._plain:
            parameters = dict(zip(model.defaults, self.numbers[1:], strict=True)) if model is self.model else {}
            kinetics = Kinetics(model, parameters | dict(changes or {}), self.numbers[0], self.tracers)
            return kinetics if changes else self._plain.setdefault(model, kinetics)
        return self._plain[model]


class Arguments(NamedTuple):
    """Everything that a block's equations can depend on."""

    chemistry: Chemistry
    numbers: dict[str, Real]
    signals: dict[str, Real]
    inflow: Stream
    state: Vector


def bind(
    unit: Unit, block: Block, chemistry: Chemistry, inflow: Stream | None, signals: Mapping[str, Real]
) -> tuple[Feed, Kinetics]:
    """The `feed` and `model` that a block's methods take."""
    inlet_model = chemistry.kinetics(unit.inlet_model)
    inflow = inflow or Stream(0.0, np.zeros(len(inlet_model.names)))
    model = chemistry.kinetics(unit.model, {**unit.overrides, **block.parameters})
    return Feed(inflow.Q, inflow.C, inlet_model, signals), model


class Node:
    """Each group of equations is recorded if it can be, and otherwise called as Python code when it is needed."""

    def __init__(
        self,
        unit: Unit,
        chemistry: Chemistry,
        numbers: Mapping[str, Real],
        inlets: list[Stream],
        signals: Mapping[str, Real],
        sample: Chemistry,
        gates: Sequence[Mapping[str, Real]] = (),
        fed: Real = 1.0,
    ):
        """`gates` has, for each group of its outlets that feed parallel lines, whether each line is in service. It is
        not `fed` if units out of service cut it off."""
        self.unit, self.name, self.chemistry, self.numbers, self.sample = unit, unit.name, chemistry, numbers, sample
        self.block = unit.with_numbers(numbers)
        self.gates, self._service = gates, numbers.get(SERVICE, 1.0)  # a share, where a timetable is averaged
        self.on = fed * (self._service > 0)
        self._arriving = Stream(fed * (whole := mix(inlets)).Q, whole.C) if inlets else None
        taken = self._arriving and Stream(self._service * self._arriving.Q, self._arriving.C)
        self.feed, self.model = bind(unit, self.block, chemistry, taken, signals)
        self.states = list(guarded(unit.block).states(sample.kinetics(unit.model)))
        self.state = symbols(len(self.states))
        self.opaque: list[Opaque] = []
        self._last = unit.numbers, unit.block  # the settings that Python code was last called with

    def initial(self, unit: Unit, feed: Feed, model: Kinetics) -> Vector:
        return guarded(unit.block).initial(feed, model)

    def describe(self, state: str) -> Component:
        """A state's size and sign: those of the component that it is named after, if any."""
        name = state.rpartition(".")[2]
        if name in self.model.names:
            return self.model.components[self.model.index(name)]
        return Component(name, "-", signed=name in self.block.signed, scale=0.1 if name == "TSS" else 0.01)

    @property
    def integrators(self) -> Mapping[str, float]:
        return self.unit.block.integrators()

    # Recording

    def record(self, equations: Equations) -> dict[Any, Any]:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("error")
                recorded = equations(guarded(self.block), self.state.copy(), self.feed, self.model)
                return _restore(recorded, unstack(stack(_flatten(recorded))))
        except FlowsheetError:
            raise
        except Exception:
            return self._call(equations)

    def arguments(self) -> Vector:
        """The `Arguments` as one vector."""
        feed = self.feed
        return array(
            [*self.chemistry.numbers, *self.numbers.values(), *feed.signals.values(), feed.Q, *feed.C, *self.state]
        )

    def split(self, values: Vector) -> Arguments:
        """The reverse of `arguments`."""
        sizes = [len(self.chemistry.numbers), len(self.numbers), len(self.feed.signals), 1, len(self.feed.C)]
        plant, own, signals, Q, C, state = np.split(values, np.cumsum(sizes))
        chemistry = Chemistry(self.chemistry.model, plant, self.chemistry.tracers)
        if values.dtype != object:  # keep what has been worked out for these parameters
            chemistry = self.sample = self.sample if np.array_equal(plant, self.sample.numbers) else chemistry
        numbers = dict(zip(self.numbers, own.tolist(), strict=True))
        named = dict(zip(self.feed.signals, signals.tolist(), strict=True))
        return Arguments(chemistry, numbers, named, Stream(Q.item(), C), state)

    def unpack(self, values: Vector) -> tuple[Block, Vector, Feed, Kinetics]:
        """The block and what its methods take."""
        chemistry, numbers, signals, inflow, state = self.split(values)
        if numbers != self._last[0]:
            self._last = numbers, self.unit.with_numbers(numbers)
        block = self._last[1]
        return guarded(block), state, *bind(self.unit, block, chemistry, inflow, signals)

    def _call(self, equations: Equations) -> dict[Any, Any]:
        arguments = self.arguments()
        known = [*self.sample.numbers, *self.unit.numbers.values()]
        try:
            shapes = equations(*self.unpack(np.array(known + [1.0] * (len(arguments) - len(known)))))
            size = len(np.array(_flatten(shapes), dtype=float))
        except FlowsheetError:
            raise
        except Exception as error:
            raise blamed(type(self.unit.block), error, self.name) from error
        return _restore(shapes, self.wrap(lambda values: _flatten(equations(*self.unpack(values))), size))

    def wrap(self, code: Callable[[Vector], Any], size: int) -> Vector:
        """The results of Python code that takes the values of `arguments`."""
        if not size:
            return np.zeros(0)
        arguments = self.arguments()
        self.opaque.append(Opaque(code, len(arguments), size))
        return unstack(self.opaque[-1](stack(arguments)))

    def explain(self, error: Exception) -> str:
        return str(blamed(type(self.unit.block), error))

    # The equations

    @cached_property
    def derivatives(self) -> Vector:
        if not self.states:
            return np.zeros(0)
        change = self.record(lambda block, *args: {"": np.asarray(block.derivatives(*args)).ravel()})[""]
        if len(change) != len(self.states):
            raise InputError(
                f"the block gives {len(change)} derivatives for {len(self.states)} states.", field=self.name
            )
        return change * self.on

    def jacobian(self, derivatives: ca.SX, variables: ca.SX) -> ca.SX:
        return jacobian(derivatives, variables)

    @cached_property
    def undrawn(self) -> dict[str, Stream]:
        """The outflows as the block gives them."""

        def equations(block: Block, *args: Any) -> dict[str, Vector]:
            return {port: array([stream.Q, *stream.C]) for port, stream in block.outflows(*args).items()}

        streams = {port: Stream(self.on * values[0], values[1:]) for port, values in self.record(equations).items()}
        if set(streams) != set(self.unit.block.ports()) or any(
            len(s.C) != len(self.model.names) for s in streams.values()
        ):
            raise InputError(
                "`outflows` must give one stream, with every component, for each of `ports`.", field=self.name
            )
        return streams

    @cached_property
    def outflows(self) -> dict[str, Stream]:
        streams = dict(self.undrawn)
        if SERVICE in self.numbers and self._arriving:
            passing = Stream((1 - self._service) * self._arriving.Q, self._arriving.C)
            streams[MAIN] = mix([streams[MAIN], passing])
        if self.block.draws:
            main = streams[MAIN]
            offered = replace(self.feed, Q=(self._arriving or main).Q)
            drawn, rest = share(main.Q, self.block.draws, offered)
            streams |= {port: Stream(Q, main.C) for port, Q in (drawn | {MAIN: rest}).items()}
        for lines in self.gates:
            streams |= rerouted(streams, lines)
        return {port: streams[port] for port in self.unit.ports}

    def _cells(self, hook: str) -> dict[str, Cell]:
        cells = self.record(
            lambda block, *args: {k: array([V, *C]) for k, (V, C) in getattr(block, hook)(*args).items()}
        )
        return {name: Cell(values[0], values[1:]) for name, values in cells.items()}

    @cached_property
    def contents(self) -> dict[str, Cell]:
        return self._cells("contents")

    @cached_property
    def attached(self) -> dict[str, Cell]:
        return self._cells("attached")

    @cached_property
    def exchange(self) -> dict[str, Real]:
        return {name: self.on * rate for name, rate in self.record(lambda block, *args: block.exchange(*args)).items()}

    @cached_property
    def reports(self) -> dict[str, Value]:
        labelled = self.record(lambda block, *args: _totals(block, *args) | block.reports(*args))
        parts = {label: label.removesuffix("]").partition(" [") for label in labelled}
        reports = {name: Value(self.on * labelled[label], unit or "-") for label, (name, _, unit) in parts.items()}
        emitted = [-self.exchange[n] for n, kind in self.species.items() if kind.role == "N2O" and n in self.exchange]
        return reports | ({"N2O_emitted": Value(sum(emitted) / 1000, "kg N/d")} if emitted else {})

    @cached_property
    def cautions(self) -> list[Caution]:
        found = self.record(lambda block, *args: {c.text: array([c.when, c.value]) for c in block.cautions(*args)})
        return [Caution(self.on * when, text, value) for text, (when, value) in found.items()]

    @cached_property
    def pumps(self) -> dict[str, tuple[Real, Real]]:
        """What each pumped port asks for, and what it gets."""
        wanted = {port: flow for port, flow in self.block.pumps().items() if not is_rest(flow)}
        wanted = {port: flow for port, flow in wanted.items() if not any(port in lines for lines in self.gates)}
        return {port: (asked(flow, self.feed), self.outflows[port].Q) for port, flow in wanted.items()}

    # Addresses, without the unit's name

    @cached_property
    def places(self) -> dict[str, Place]:
        streams = {"" if port == MAIN else port: (stream, self.model) for port, stream in self.outflows.items()}
        if self.block.has_inlet:
            streams["inlet" if self.unit.ports else ""] = (self.feed, self.feed.model)
        held = self.contents | self.attached
        cells = {name: Place({"volume": Value(V, "m3")}, C, self.model) for name, (V, C) in held.items()}
        places = {name: Place({"Q": Value(s.Q, "m3/d")}, s.C, model) for name, (s, model) in streams.items()}
        return places | {name: cell for name, cell in cells.items() if name not in places}

    def addresses(self) -> list[str]:
        """The results that are listed; the feed, exchanges and settings can be read too."""
        found = [
            f"{place}.{name}".lstrip(".")
            for place, (own, _, model) in self.places.items()
            for name in (*own, "T", *model.names, *model.measures)
            if place != "inlet"
        ]
        return list(dict.fromkeys([*found, *self.reports]))

    def value(self, address: str) -> Value:
        place, _, name = address.rpartition(".")
        if address in self.reports:
            return self.reports[address]
        if place in self.places:
            own, C, model = self.places[place]
            units = {"T": "°C"} | model.measures | {component.name: component.unit for component in model.components}
            if name in own or name in units:
                return own.get(name) or Value(model.measure(name, C), units[name])
        if place == "exchange" and name in self.exchange:
            return Value(
                self.exchange[name], "m3/d" if name == "water" else self.species[name].unit.removesuffix("/m3") + "/d"
            )
        if address in self.numbers:
            return Value(self.numbers[address], self.unit.unit_of(address))
        if address in self.states:
            return Value(self.state[self.states.index(address)], "-")
        known = (f"{self.name}.{known}" for known in (*self.addresses(), *self.numbers))
        oxygen = next(iter(self.model.having("O2")), name)
        meant = address.removesuffix(name) + {"do": oxygen, "mlss": "TSS", "flow": "Q"}.get(name.lower(), name)
        raise InputError(f"there is no value '{self.name}.{address}'. {did_you_mean(f'{self.name}.{meant}', known)}")

    @cached_property
    def species(self) -> dict[str, Component]:
        models = (self.unit.inlet_model, self.unit.model)
        return {component.name: component for model in models for component in (*model.components, *model.gases)}


def _totals(block: Block, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
    """How much of some processes runs in the block, for a model that asks."""
    totals = model.definition.totals
    cells = [(V, model.rates(C)) for V, C in block.reacting(state, feed, model)] if totals else []
    return {f"{name} [kg/d]": sum(V * rates[of] for V, rates in cells) / 1000 for name, of in totals.items() if cells}


def _flatten(values: Mapping[Any, Any]) -> list[Real]:
    return [entry for value in values.values() for entry in (value if np.ndim(value) else [np.asarray(value).item()])]


def _restore(shapes: Mapping[Any, Any], flat: Vector) -> dict[Any, Any]:
    entries = iter(flat)
    return {key: array(next(entries) for _ in like) if np.ndim(like) else next(entries) for key, like in shapes.items()}
