"""A plant's equations, compiled once for all plants of the same structure.

dx/dt = f(x, y, w)     x: the states of all blocks
y     = g(x, y, w)     y: every stream (its flow, then its concentrations) and every signal
                       w: EASED, the numeric settings, the constants that follow from them, and the waveforms' values
"""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import casadi as ca
import numpy as np

from flowsheet.description.plant import Description
from flowsheet.equations.audit import Audit
from flowsheet.equations.figures import Figures, of_plant
from flowsheet.equations.loops import explicit
from flowsheet.equations.network import Indices, Network
from flowsheet.equations.node import Node, Value
from flowsheet.numerics.compiled import Compiled, jacobian, with_diagonal
from flowsheet.numerics.cvodes import Cvodes
from flowsheet.numerics.engine import Engine
from flowsheet.numerics.integrator import Integrator, Ode
from flowsheet.numerics.kinds import Kinds
from processes.errors import ConvergenceError, InputError, did_you_mean
from processes.maths import Floats, Real, hoist, maximum, stack
from units.block import SERVICE


class Symbols(NamedTuple):
    x: ca.SX
    y: ca.SX
    w: ca.SX


@dataclass(eq=False)
class Piece:
    """One unit's share of the system, as functions of its own states, its inputs from y, and w."""

    node: Node
    x: Indices
    inputs: Indices
    outputs: Indices
    kinds: Kinds
    n_varying: int  # the waveforms at the end of w
    symbols: Symbols
    _f: ca.SX
    _g: ca.SX

    @cached_property
    def f(self) -> Compiled:
        return Compiled.of(self.symbols, self._f)

    @cached_property
    def g(self) -> Compiled:
        return Compiled.of(self.symbols, self._g)

    @cached_property
    def f_x(self) -> Compiled:
        return Compiled.of(self.symbols, with_diagonal(self.node.jacobian(self._f, self.symbols.x)))

    @cached_property
    def f_y(self) -> Compiled:
        return Compiled.of(self.symbols, self.node.jacobian(self._f, self.symbols.y))

    @cached_property
    def g_xy(self) -> Compiled:
        return Compiled.of(self.symbols, jacobian(self._g, ca.vertcat(self.symbols.x, self.symbols.y)))

    @cached_property
    def integrator(self) -> Integrator:
        """With its inputs from y as further waveforms."""
        x, y, w = self.symbols

        def joined(compiled: Compiled) -> ca.Function:
            return ca.Function("f", [x, ca.vertcat(w, y)], [compiled.function(x, y, w)])

        return Cvodes(Ode(joined(self.f), lambda: joined(self.f_x), self.n_varying + len(self.inputs), self.kinds))


class System(Network):
    def __init__(self, plant: Description, averaged: bool):
        super().__init__(plant, averaged)
        formulas = stack(self.formulas(plant))
        changes = stack(change for node in self.nodes.values() for change in node.derivatives)
        # What depends on the settings alone is worked out once per solve, not at every step.
        P = stack(self.settings.values())
        self.audit = Audit(self, self.observe)
        (self.F, G, self._gains), names, constants = hoist([changes, formulas, stack(self.audit.rates)], P)
        self.constants = Compiled.of([P], ca.vertcat(0.0, P, constants))
        self.W = ca.vertcat(stack([self.easing]), P, names, stack(self.varying.values()))
        self.n_waveforms = len(self.varying)
        self._has_easing = ca.depends_on(self.F, self.W[0])
        self._solved, looped = explicit(self.Y, G, self.is_flow)
        self._check_controllers(plant, looped)
        self._looped = sorted(looped)
        self._around = G[self._looped, 0]
        self.streams = Compiled.of([self.X, self.W], self._solved)
        self.pieces = self._pieces(G)
        self._observers: dict[Hashable, Compiled] = {}
        self._values: dict[str, Value] = {}

    def _check_controllers(self, plant: Description, looped: set[int]) -> None:
        for address in (address for drives in self.layout.drives.values() for address in drives.values()):
            if self.slots[address][0] in looped and self.nodes[name := address.split(".")[0]].integrators:
                problem = "what it measures answers it at the same instant."
                raise plant.document.error(
                    ("units", name), f"{problem} Measure through a `sensor` with a response_time."
                )

    def _pieces(self, G: ca.SX) -> dict[str, Piece]:
        pieces, first = {}, 0
        for name, node in self.nodes.items():
            x = first + np.arange(len(node.states))
            first += len(x)
            inputs = self.indices([*(link.name for link in self.layout.inlets(name)), *self.layout.reads[name]])
            outputs = self.indices(link for link in self.slots if link.split(".")[0] == name)
            symbols = Symbols(stack(node.state), self.Y[inputs.tolist(), 0], self.W)
            f, g = self.F[x.tolist(), 0], G[outputs.tolist(), 0]
            pieces[name] = Piece(node, x, inputs, outputs, self.x.kinds.of(x), self.n_waveforms, symbols, f, g)
        return pieces

    # The whole plant as dx/dt = f(x, w)

    def closed(self, expression: ca.SX) -> ca.SX:
        """An expression with the streams replaced by their values."""
        return ca.substitute(expression, self.Y, self._solved)

    @cached_property
    def f(self) -> Compiled:
        return Compiled.of([self.X, self.W], self.closed(self.F))

    @cached_property
    def f_x(self) -> Compiled:
        """Chained from the blocks' own Jacobians, which both solvers then share."""
        x, w = ca.MX.sym("x", len(self.x)), ca.MX.sym("w", self.W.numel())
        y, y_x = ca.Function("y", [self.X, self.W], [self._solved, jacobian(self._solved, self.X)])(x, w)
        own, passed = [], []
        for piece in self.pieces.values():
            if len(piece.x):
                arguments = x[piece.x.tolist()], y[piece.inputs.tolist(), 0], w
                own.append(piece.f_x.function(*arguments))
                passed.append(ca.mtimes(piece.f_y.function(*arguments), y_x[piece.inputs.tolist(), :]))
        return Compiled.of([x, w], ca.diagcat(*own) + ca.vertcat(*passed) if own else ca.MX(0, 0))

    @cached_property
    def gains(self) -> Compiled:
        """The audit's `rates`."""
        return Compiled.of([self.X, self.W], self.closed(self._gains))

    @cached_property
    def engine(self) -> Engine:
        """With the integrals that the balances need."""
        sums = None if self.averaged else self.gains.function
        return Engine(Ode(self.f.function, lambda: self.f_x.function, self.n_waveforms, self.x.kinds, sums))

    @cached_property
    def _mismatch(self) -> Compiled:
        y = self.Y[self._looped, 0]
        return Compiled.of([self.X, self.W], self.closed((self._around - y) / (ca.fabs(y) + 1)))

    def check_loops(self, x: Floats, w: Floats) -> None:
        """A loop without a state is solved in a fixed number of steps, which a strongly curved one may outlast."""
        if self._looped and not (error := abs(self._mismatch(x, w))).max() < 1e-6:
            name = self.y.names[self._looped[np.argmax(error)]]
            problem = f"{name} would not settle in a loop that has no tank in it.{self.failure()}"
            raise ConvergenceError(f"{problem} Put a small tank, or a sensor with a response_time, in that loop.")

    # Inputs and outputs

    def fixed_inputs(self, plant: Description) -> Floats:
        """w, without the waveforms."""
        return self.constants(np.fromiter(plant.numbers.values(), float))

    def steady_inputs(self, plant: Description) -> Floats:
        return np.append(self.fixed_inputs(plant), list(plant.at_steady_state.values()))

    def eased(self, w: Floats) -> Floats:
        """w for the search of a steady state; the same object if no block makes use of that."""
        return np.append(1.0, w[1:]) if self._has_easing else w

    @cached_property
    def _figures(self) -> Figures:
        return of_plant(self)

    @property
    def figures(self) -> dict[str, Value]:
        return self._figures.values

    @cached_property
    def addresses(self) -> list[str]:
        own = (f"{name}.{address}" for name, node in self.nodes.items() for address in node.addresses())
        return [*own, *(f"plant.{name}" for name in self.figures)]

    def value(self, address: str) -> Value:
        if address not in self._values:
            first, _, rest = str(address).partition(".")
            if first in self.nodes:
                value, unit = self.nodes[first].value(rest)
                self._values[address] = Value(value, "-")  # in case the unit is that of this very address
                self._values[address] = Value(value, self.value(unit[3:]).unit if unit.startswith("as ") else unit)
            elif first == "plant" and rest in self.figures:
                self._values[address] = self.figures[rest]
            elif address in self.settings:
                unit = self.chemistry.model.unit_of(rest) if rest else "°C"
                self._values[address] = Value(self.settings[address], unit)
            else:
                known = [*self.addresses, *self.settings]
                raise InputError(f"there is no value '{address}'. {did_you_mean(address, known)}")
        return self._values[address]

    def observe(self, values: Iterable[Real]) -> Compiled:
        return Compiled.of([self.X, self.W], self.closed(stack(values)))

    def compiled(self, key: Hashable, values: Callable[[], Iterable[Real]]) -> Compiled:
        """`observe`, once for each key."""
        if key not in self._observers:
            self._observers[key] = self.observe(values())
        return self._observers[key]

    def observer(self, addresses: Iterable[str]) -> Compiled:
        """The values at some addresses, as a function of (x, w)."""
        key = tuple(addresses)
        return self.compiled(("at", key), lambda: [self.value(address).value for address in key])

    def _weight(self, address: str) -> Real:
        """What a value is per: a concentration per flow, a sludge age per solids lost. Weighted so, a mean over time
        is the ratio of two totals."""
        place, _, name = address.rpartition(".")
        if place == "plant":
            return self._figures.per.get(name, 1.0)
        if place in self.nodes and name == "HRT":
            return maximum(self.nodes[place].feed.Q, 1e-9)
        if place not in (*self.layout.links, *self.layout.sinks):
            return 1.0
        model = self.nodes[place.partition(".")[0]].model
        return self.value(f"{place}.Q").value if name in ("T", *model.measures, *model.names) else 1.0

    def weighted(self, addresses: Iterable[str]) -> Compiled:
        """The values at some addresses, and then their weights. See `mean_of`."""
        key = tuple(addresses)
        return self.compiled(("weighted", key), lambda: [*(self.value(a).value for a in key), *map(self._weight, key)])

    def check_volumes(self, plant: Description) -> None:
        """A volume that a signal changes would gain or lose its contents, unseen by any balance."""
        for name, drives in self.layout.drives.items():
            node = self.nodes[name]
            volumes = stack(cell.volume for cell in (node.contents | node.attached).values()) if drives else None
            for setting, signal in drives.items():
                if setting != SERVICE and ca.depends_on(volumes, self.Y[int(self.slots[signal][0])]):
                    problem = f"this drives {name}.{setting}, and a changing volume would make or lose its contents."
                    remedy = "Divide the unit into parallel ones, and drive the `in_service` of one."
                    raise plant.document.error(("units", signal.partition(".")[0], "vary"), f"{problem} {remedy}")

    def failure(self) -> str:
        """What a block that is called as Python code last raised, to explain a failed solve."""
        found = [node.explain(call.failure) for node in self.nodes.values() for call in node.opaque if call.failure]
        return f" On the way, {found[0]}" if found else ""


def mean_of(rows: Floats, times: Floats) -> Floats:
    """Of the rows of `System.weighted`, each of which stands for some time. Where nothing flows, by time alone."""
    values, weights = np.hsplit(rows, 2)
    weights = times[:, None] * np.where(times @ weights > 0, weights, 1.0)
    return np.asarray((weights * values).sum(axis=0) / weights.sum(axis=0))
