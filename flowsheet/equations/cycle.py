"""A block that runs in cycles, as a steady state sees it: its repeating cycle under a constant feed, averaged by flow.

The states are those at the start of the cycle, x, and the mean outflows, m. With Φ one whole cycle of length P,

    dx/dt = (Φ(x) - x) / P        dm/dt = (the means over that cycle - m) / P

so any steady-state method finds the cycle that repeats, inside loops too. Of N vessels out of phase, each is after P/N
where the one before it began, so only that much is integrated.
"""

from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import NamedTuple

import casadi as ca
import numpy as np

from flowsheet.description.unit import Unit
from flowsheet.equations.node import Node, Value, symbols
from flowsheet.equations.timeline import merged, ramps, smooth_spans
from flowsheet.equations.variables import Variables
from flowsheet.numerics.compiled import Compiled, Opaque, with_diagonal
from flowsheet.numerics.engine import Engine
from flowsheet.numerics.integrator import Integrator, Ode
from processes.kinetics import Kinetics
from processes.maths import TINY, Floats, Real, Vector, hoist, stack
from units.hooks import Caution, Cell
from units.reactors.vessels import Vessels
from units.stream import Feed, Stream

TOLERANCE = 1e-9
SAMPLES = 300  # of a phase as long as the whole cycle
CHANGE = 0.5  # the most that a state's logarithm changes in one step of the linearisation
FLOOR = 0.3  # of a state's scale; below it, changes count as absolute
GAMMA = 1 - 0.5**0.5  # of the L-stable, two-stage Runge-Kutta method of Alexander (1977)


class Cycle(NamedTuple):
    length: float
    constants: Floats
    spans: list[Floats]  # between the switches; each row has a time, the states and the waveforms' values
    end: Floats
    loads: Floats  # a row for each port: its mean flow, then its mean loads
    watched: Floats  # the means of contents, exchanges and reports


class Functions(NamedTuple):
    constants: Compiled  # what stays the same during a cycle; the others take that, and the waveforms' values
    integrator: Integrator
    slopes: Compiled  # of the derivatives and the loads, by the states and the feed
    alarms: Compiled


class Averaged(Node):
    def __init__(self, real: Node):
        vars(self).update(vars(real))
        self.opaque = []
        self._cycle, self._slopes = lru_cache(maxsize=4)(self._run), lru_cache(maxsize=2)(self._linearised)
        # The real block once more, on symbols of its own: the feed, settings and waveforms are inputs of its cycle.
        self._given = len(real.arguments()) - len(real.states)
        free = symbols(self._given + len(real.states))
        chemistry, numbers, signals, feed, _ = real.split(free)
        self.real = Node(real.unit, chemistry, numbers, [feed], signals, real.sample)
        self._x, self._w = stack(self.real.state), stack(free[: self._given])
        first = len(chemistry.numbers) + len(numbers)
        self._varying = [first + i for i, name in enumerate(signals) if name in real.unit.waveforms]
        self._fixed = [i for i in range(self._given) if i not in self._varying]
        self._width = 1 + len(real.model.names)
        block = real.unit.block
        self._twins = block.names() if isinstance(block, Vessels) else []
        following = dict(zip(self._twins, self._twins[1:] + self._twins[:1], strict=True))
        parts = (state.partition(".") for state in real.states)
        self._turned = [real.states.index(following.get(place, place) + dot + name) for place, dot, name in parts]
        self._means = [f"mean.{port}.{name}" for port in block.ports() for name in ("share", *real.model.names)]
        self.states = [*real.states, *self._means]
        self.state = symbols(len(self.states))

    def initial(self, unit: Unit, feed: Feed, model: Kinetics) -> Vector:
        ports = len(unit.block.ports())
        means = np.tile([1 / max(ports, 1), *model.inoculated(feed.C)], ports)
        return np.append(unit.block.initial(feed, model), means)

    # One cycle

    @cached_property
    def _compiled(self) -> Functions:
        real, x, fixed = self.real, self._x, self._w[self._fixed]
        f = stack(real.derivatives)
        loads = stack(value for stream in real.undrawn.values() for value in (stream.Q, *stream.Q * stream.C))
        held = (value for V, C in real.contents.values() for value in (V, *V * C))
        watched = stack([*held, *real.exchange.values(), *(report.value for report in real.reports.values())])
        slopes = ca.jacobian(ca.vertcat(f, loads), ca.vertcat(x, fixed[-self._width :]))
        alarms = stack([*(c.when for c in real.cautions), *(c.value for c in real.cautions)])
        (f, sums, slopes, alarms), names, constants = hoist([f, ca.vertcat(loads, watched), slopes, alarms], fixed)

        def function(results: ca.SX) -> ca.Function:
            return ca.Function("f", [x, ca.vertcat(names, self._w[self._varying, 0])], [results], {"cse": True})

        kinds = Variables([(state, real.describe(state)) for state in real.states]).kinds
        ode = Ode(
            function(f),
            lambda: function(with_diagonal(ca.jacobian(f, x))),
            len(self._varying),
            kinds,
            function(ca.densify(sums)),
        )
        slopes, alarms = Compiled(function(slopes)), Compiled(function(alarms))
        return Functions(Compiled.of([fixed], constants), Engine(ode).native, slopes, alarms)

    def _key(self, values: Floats) -> bytes:
        return values[: len(values) - len(self._means)].tobytes()

    def _run(self, key: bytes) -> Cycle:
        values, constants, integrator = np.frombuffer(key), self._compiled.constants, self._compiled.integrator
        block = self.unit.with_numbers(self.real.split(values).numbers)
        period, waveforms = block.period() or 0.0, list(block.waveforms().values())
        turn = period / max(len(self._twins), 1)
        x, p = values[self._given :], constants(values[self._fixed])
        spans, total = [], np.zeros(integrator.ode.n_sums)
        for corners in smooth_spans(waveforms, np.array([0.0, turn])):
            start, length = corners[0], corners[-1] - corners[0]
            # Most happens just after a switch, and as a vessel runs empty.
            angles = np.linspace(0, np.pi, 10 + int(SAMPLES * (length / period) ** 0.5))
            t = merged(corners, [start + length * (1 - np.cos(angles)) / 2])
            inputs = ramps(waveforms, t)
            states, sums = integrator.run(x, p, inputs, TOLERANCE)
            spans.append(np.column_stack([t, np.vstack([x, states]), inputs.at_times()]))
            x, total = states[-1], total + sums[-1]
        loads, watched = np.split(total / turn, [len(self._means)])
        return Cycle(turn, p, spans, x[self._turned], loads.reshape(-1, self._width), watched)

    def _steps(self, cycle: Cycle) -> Iterator[tuple[float, Floats, Floats]]:
        """Steps within which nothing changes by a large factor: their lengths, and the states and inputs midway."""
        n, scale = len(cycle.end), self._compiled.integrator.ode.kinds.scale
        for span in cycle.spans:
            t, x, u = span[:, 0], span[:, 1 : 1 + n], span[:, 1 + n :]
            logs = np.arcsinh(x / (FLOOR * scale))
            needed = abs(np.diff(logs, axis=0)).max(axis=1) / CHANGE + 4 / len(t)  # steps, from each row to the next
            way, rows = np.append(0.0, np.cumsum(needed)), np.arange(len(t))
            marks = np.interp(np.linspace(0, way[-1], 1 + 2 * int(way[-1] + 1)), way, rows)
            ends, middles = marks[::2], marks[1::2]
            for h, middle in zip(np.diff(np.interp(ends, rows, t)), middles, strict=True):
                i, late = int(middle), middle % 1
                state = np.sinh(logs[i] + late * (logs[i + 1] - logs[i])) * FLOOR * scale
                yield h, state, np.append(cycle.constants, u[i] + late * (u[i + 1] - u[i]))

    def moments(self, values: Floats) -> Iterator[tuple[float, Floats]]:
        """The cycle in steps: the share of its time that each takes, and the `arguments` of the real block midway."""
        cycle = self._cycle(self._key(values))
        for h, x, w in self._steps(cycle):
            given = values[: self._given].copy()
            given[self._varying] = w[len(cycle.constants) :]
            yield h / cycle.length, np.append(given, x)

    def _residual(self, values: Floats) -> Floats:
        cycle = self._cycle(self._key(values))
        Q, trickle = cycle.loads[:, :1].clip(min=0), _trickle(cycle)
        C = (cycle.loads[:, 1:] + trickle * values[self._given - self._width + 1 : self._given]) / (Q + trickle)
        means = np.hstack([(Q + TINY) / (Q + TINY).sum(), C])
        return (np.append(cycle.end, means) - values[self._given :]) / cycle.length

    def _linearised(self, key: bytes) -> Floats:
        """The residual's derivatives by the states and the feed, by columns. They are near enough to steer Newton's
        method; its answer rests on the residual alone."""
        cycle, n, turn = self._cycle(key), len(self.real.states), self._cycle(key).length
        S, d_loads = np.eye(n, n + self._width), np.zeros((len(self._means), n + self._width))
        for h, x, w in self._steps(cycle):
            slopes = self._compiled.slopes.dense(x, w)
            inverse = np.linalg.inv(np.eye(n) - GAMMA * h * slopes[:n, :n])
            pushed = S.copy()
            pushed[:, n:] += GAMMA * h * slopes[:n, n:]
            first = inverse @ pushed
            S = inverse @ (pushed + (1 / GAMMA - 1) * (first - S))
            d_loads += slopes[n:, :n] @ ((1 - GAMMA) * first + GAMMA * S) * (h / turn)
            d_loads[:, n:] += slopes[n:, n:] * (h / turn)
        by_port = d_loads.reshape(-1, self._width, n + self._width)
        Q, dQ = cycle.loads[:, :1, None].clip(min=0) + _trickle(cycle), by_port[:, :1]
        d_shares = (dQ - Q / Q.sum() * dQ.sum(axis=0)) / Q.sum()
        d_means = np.concatenate([d_shares, (by_port[:, 1:] - cycle.loads[:, 1:, None] / Q * dQ) / Q], axis=1)
        ends = np.vstack([S[self._turned], d_means.reshape(-1, n + self._width)])
        by_states = np.hstack([ends[:, :n], np.zeros((len(ends), len(self._means)))]) - np.eye(len(ends))
        return np.hstack([by_states, ends[:, n:]]).ravel(order="F") / turn

    # The equations

    @cached_property
    def derivatives(self) -> Vector:
        return self.wrap(self._residual, len(self.states))

    def jacobian(self, derivatives: ca.SX, variables: ca.SX) -> ca.SX:
        slopes = ca.reshape(self._jacobian_entries, len(self.states), -1)
        return ca.mtimes(slopes, ca.jacobian(stack([*self.state, self.feed.Q, *self.feed.C]), variables))

    @cached_property
    def _jacobian_entries(self) -> ca.SX:
        arguments, size = self.arguments(), len(self.states) * (len(self.states) + self._width)
        self.opaque.append(Opaque(lambda values: self._slopes(self._key(values)), len(arguments), size))
        return self.opaque[-1](stack(arguments))

    @cached_property
    def undrawn(self) -> dict[str, Stream]:
        means = self.state[len(self.real.states) :].reshape(-1, self._width)
        total = sum(means[:, 0] + TINY)
        ports = zip(self.real.undrawn, means, strict=True)
        return {port: Stream(self.feed.Q * (mean[0] + TINY) / total, mean[1:]) for port, mean in ports}

    @cached_property
    def _time_means(self) -> list[Vector]:
        sizes = np.cumsum([len(self.real.contents) * self._width, len(self.real.exchange), len(self.real.reports)])
        return np.split(self.wrap(lambda values: self._cycle(self._key(values)).watched, int(sizes[-1])), sizes[:-1])

    @cached_property
    def contents(self) -> dict[str, Cell]:
        held = dict(zip(self.real.contents, self._time_means[0].reshape(-1, self._width), strict=True))
        if self._twins:
            mean = np.sum([held[name] for name in self._twins], axis=0) / len(self._twins)
            held |= dict.fromkeys(self._twins, mean)
        return {name: Cell(amounts[0], amounts[1:] / (amounts[0] + TINY)) for name, amounts in held.items()}

    @cached_property
    def exchange(self) -> dict[str, Real]:
        return dict(zip(self.real.exchange, self._time_means[1], strict=True))

    @cached_property
    def reports(self) -> dict[str, Value]:
        means = zip(self.real.reports.items(), self._time_means[2], strict=True)
        return {name: Value(mean, report.unit) for (name, report), mean in means}

    @cached_property
    def cautions(self) -> list[Caution]:
        def worst(values: Floats) -> Floats:
            cycle = self._cycle(self._key(values))
            holds, seen = np.hsplit(np.array([self._compiled.alarms(x, w) for _, x, w in self._steps(cycle)]), 2)
            seen = np.where(holds > 0, seen, 0.0)
            return np.append(holds.max(axis=0), seen[abs(seen).argmax(axis=0), range(seen.shape[1])])

        cautions = self.real.cautions
        found = self.wrap(worst, 2 * len(cautions))
        return [Caution(found[i], c.text, found[len(cautions) + i]) for i, c in enumerate(cautions)]


def _trickle(cycle: Cycle) -> float:
    """A flow below which a port counts as dry. It then shows the feed's concentrations, and not rounding errors."""
    return 1e-10 * abs(cycle.loads[:, 0].sum()) + 1e-9
