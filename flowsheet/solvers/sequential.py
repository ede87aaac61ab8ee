"""The sequential-modular steady state: each block is solved on its own, and the loops are converged on their tears.

Newton's method gets the Jacobian of a loop by chaining the blocks' sensitivities, dx/dy = -(df/dx)^-1 df/dy. A sludge
loop has a gain near 0.99, so a small change between two passes proves nothing. Every method is therefore judged by the
Newton correction.
"""

import numpy as np

from flowsheet.description.graph import Part
from flowsheet.equations.system import Piece, System
from flowsheet.numerics import fixed_point, linear
from flowsheet.numerics.continuation import NEWTON, Unsettled, advance, settle
from flowsheet.numerics.kinds import Kinds
from flowsheet.solvers.outcome import Failure, Outcome
from flowsheet.solvers.progress import report
from processes.maths import Floats

MOST_PASSES = {"newton": 120, "anderson": 1000, "wegstein": 5000, "direct": 20000}


class _Block:
    """Solves one block. Its values live in v = [y, x]. An integrator is not settled here: it is torn like a stream."""

    def __init__(self, piece: Piece, system: System, w: Floats, warm: bool):
        self.piece, self.w, self.warm = piece, w, warm
        times = np.array([piece.node.integrators.get(name, 0.0) for name in piece.node.states])
        self.free, self.held, self.times = np.flatnonzero(times == 0), np.flatnonzero(times), times[times > 0]
        self.states = len(system.y) + piece.x
        self.kinds = system.x.kinds.of(piece.x[self.free])
        self.writes = np.append(piece.outputs, self.states[self.held])

    def solve(self, v: Floats, tolerance: float) -> Floats:
        """Settle the states in v for the inputs in v, and give the values for `writes`."""
        piece, free = self.piece, self.free
        x, y = v[self.states], v[piece.inputs]

        def f(own: Floats) -> Floats:
            x[free] = own
            return piece.f(x, y, self.w)[free]

        def jacobian(own: Floats) -> linear.Matrix:
            x[free] = own
            if len(self.held):
                return piece.f_x.dense(x, y, self.w)[np.ix_(free, free)]
            return piece.f_x.matrix(x, y, self.w)

        if len(free):
            try:
                settled = settle(
                    f, jacobian, x[free], self.kinds, NEWTON if self.warm else 0.1, tolerance, 400 + 2 * len(x)
                )
            except Unsettled as error:
                raise Failure(error, [f"{piece.node.name}.{piece.node.states[i]}" for i in free]) from None
            x[free], self.inverse, self.warm = settled.x, settled.solve, True
            v[self.states] = x
        self.at = x, y, self.w
        moved = x[self.held] + self.times * piece.f(*self.at)[self.held] if len(self.held) else []
        return np.append(piece.g(*self.at), moved)

    def chain(self, dv: Floats) -> Floats:
        """Like `solve`, for the derivatives of v with respect to the tears."""
        piece, held = self.piece, self.held
        dx, dy = dv[self.states], dv[piece.inputs]
        moved = np.zeros((0, dv.shape[1]))
        if len(dx):
            df = piece.f_y.dense(*self.at) @ dy
            f_x = piece.f_x.dense(*self.at) if len(held) else None
            if len(self.free):
                dx[self.free] = self.inverse((df if f_x is None else df + f_x[:, held] @ dx[held])[self.free])
                dv[self.states] = dx
            if f_x is not None:
                moved = dx[held] + self.times[:, None] * (df + f_x @ dx)[held]
        return np.vstack([piece.g_xy.dense(*self.at) @ np.vstack([dx, dy]), moved])


class _Loop:
    """One pass through a part of the plant, as a function of its tears."""

    def __init__(self, part: Part, system: System, v: Floats, w: Floats, warm: bool, tolerance: float):
        self.blocks = [_Block(system.pieces[name], system, w, warm) for name in part.units]
        self.torn = np.concatenate([system.indices(part.tears), *(b.states[b.held] for b in self.blocks)])
        everything = Kinds(*map(np.append, system.y.kinds, system.x.kinds))
        self.signed, self.kinds = everything.signed, everything.of(self.torn)
        self.names = [(system.y.names + system.x.names)[i] for i in self.torn] if len(self.torn) else []
        self.v, self.tolerance = v, tolerance
        self.base: tuple[Floats, Floats] | None = None  # v and dv/dz where the loop was last linearised
        self.history: list[float] = []
        self.correction = np.inf

    def _sweep(self, values: Floats, visit: str, *arguments: float) -> Floats:
        """Visit the blocks in order. Torn values keep their guess; what arrives for them is returned."""
        guess, arrived = values[self.torn], values.copy()
        for block in self.blocks:
            arrived[block.writes] = values[block.writes] = getattr(block, visit)(values, *arguments)
            values[self.torn] = guess
        return arrived[self.torn]

    def predict(self, z: Floats) -> None:
        if self.base is not None:
            v, dv = self.base
            self.v[:] = advance(v, dv @ (z - v[self.torn]), self.signed)
        self.v[self.torn] = z

    def residual(self, z: Floats) -> Floats:
        self.predict(z)
        last = self.history[-1] if self.history else float(len(z) > 0)
        g = self._sweep(self.v, "solve", min(max(1e-2 * last**2, self.tolerance / 10), 1e-3))
        self.history.append(float(np.max(abs(g - z) / (abs(z) + self.kinds.scale), initial=0.0)))
        report(f"pass {len(self.history)}")
        return g - z

    def guarded(self, z: Floats) -> Floats:
        """A guess that some block cannot settle on is only a step too long."""
        try:
            return self.residual(z)
        except Failure:
            if self.base is None or self.history[-3:] == [1.0] * 3:
                raise
            self.history.append(1.0)
            return np.full_like(z, np.nan)

    def jacobian(self, z: Floats) -> Floats:
        dv = np.zeros((len(self.v), len(z)))
        dv[self.torn] = np.eye(len(z))
        gain = self._sweep(dv, "chain")
        self.base = self.v.copy(), dv
        return gain - np.eye(len(z))

    def converge(self, method: str, warm: bool) -> None:
        z = self.v[self.torn]
        if not len(z):
            self.residual(z)
            return
        try:
            if method == "newton":
                first = NEWTON if warm else 100.0  # in passes
                z = settle(self.guarded, self.jacobian, z, self.kinds, first, self.tolerance, MOST_PASSES[method]).x
            else:
                z = self._iterate(method, z)
        except Unsettled as error:
            raise Failure(error, self.names) from None
        if self.base is not None:  # carry the last, tiny correction of the tears over to the states
            self.base = self.v.copy(), self.base[1]
        self.predict(z)

    def _iterate(self, method: str, z: Floats) -> Floats:
        scale, signed, _ = self.kinds
        update, worth_checking = fixed_point.METHODS[method](scale), self.tolerance
        for _ in range(MOST_PASSES[method]):
            self.base = None
            residual = self.residual(z)
            if self.history[-1] < worth_checking:
                correction = linear.factor(self.jacobian(z), 1 / NEWTON)(residual)
                if (error := np.max(abs(correction) / (abs(z) + scale))) < self.tolerance:
                    return advance(z, correction, signed)
                worth_checking = self.history[-1] * max(self.tolerance / error, 0.1)
            z = advance(z, update(z, z + residual) - z, signed)
        raise Unsettled(z, residual, scale)


def solve(
    system: System, x: Floats, w: Floats, warm: bool, tolerance: float, method: str, named: tuple[str, ...]
) -> Outcome:
    v = np.append(system.streams(x, w), x)
    outcome = Outcome(x)
    for part in system.layout.parts(named):
        loop = _Loop(part, system, v, w, warm, tolerance)
        loop.converge(method, warm)
        if len(loop.torn):
            outcome.tears += part.tears
            outcome.history += loop.history
    outcome.x = v[len(system.y) :]
    return outcome
