"""Sequential dynamics, by waveform relaxation.

Over a window of time, each block integrates on its own against the latest waveforms of its inputs. The sweep is
repeated until the waveforms of the tears stop changing, so nothing lags by a step and the window has no effect on the
answer. A window that converges slowly is halved.
"""

import numpy as np

from flowsheet.equations.system import System
from flowsheet.numerics.integrator import Ramps, Stalled
from processes.maths import Floats

SPACING = 1 / 960  # d; waveforms are straight lines between points at most this far apart
LONGEST = 40  # spacings in a window
MOST_SWEEPS = 15
STALLED = MOST_SWEEPS + 2  # in place of a count of sweeps
FINEST = 1e-5  # d; a spacing that fails, or in which a switch flips, is divided until it is below this


class Relaxation:
    def __init__(self, system: System, named: tuple[str, ...], window: int = LONGEST):
        self.system, self.longest, self.window = system, window, window
        parts = system.layout.parts(named)
        self.tears = tuple(tear for part in parts for tear in part.tears)
        self.parts = [
            ([system.pieces[name] for name in part.units if len(system.pieces[name].x)], system.indices(part.tears))
            for part in parts
        ]
        self.sweeps = 0
        switches = (f"{name}.{state}" for name, node in system.nodes.items() for state in node.block.switches)
        self.switches = [system.x.names.index(state) for state in switches]

    def run(
        self, x: Floats, p: Floats, times: Floats, u: Floats, tolerance: float, spacing: float = SPACING
    ) -> tuple[Floats, Floats]:
        """The states at times[1:], and the integrals of the balances. `u` has the inputs at each of the times."""
        spacing = min(spacing, np.diff(times).max() / 4)  # inputs that bend often, such as noise, stir fast responses
        cuts = np.ceil(np.diff(times) / spacing - 1e-6).astype(int).clip(min=1)
        wanted = np.append(0, np.cumsum(cuts))
        t = np.interp(np.arange(wanted[-1] + 1), wanted, times)
        fine = np.array([np.interp(t, times, column) for column in u.T]).reshape(-1, len(t)).T
        X, i = np.tile(x, (len(t), 1)), 0
        while i < len(t) - 1:
            span = slice(i, i + self.window + 1)
            trend = (X[i] - X[i - 1]) / (t[i] - t[i - 1]) if i else 0 * x
            X[span] = X[i] + np.clip(trend * (t[span, None] - t[i]), -0.5 * abs(X[i]), 0.5 * abs(X[i]))
            sweeps = self._window(X[span], p, t[span], fine[span], tolerance)
            # A straight line would blur a switch, and one on the point of tripping may never converge.
            blurred = spacing > FINEST and np.any(abs(np.diff(X[span][:, self.switches], axis=0)) > 0.02)
            tripping = spacing <= FINEST and self.window == 1 and sweeps < STALLED
            if tripping or (sweeps <= MOST_SWEEPS and not blurred):
                i += len(t[span]) - 1
                self.window = min(2 * self.window, self.longest) if sweeps < MOST_SWEEPS / 3 else self.window
            elif self.window == 1 and spacing > FINEST:
                X[i + 1] = self.run(X[i], p, t[span], fine[span], tolerance, spacing / 8)[0][-1]
                i += 1
            elif self.window == 1:
                raise Stalled(t[i], X[i])
            else:
                self.window //= 2
        return X[wanted[1:]], np.asarray(np.trapezoid(self.system.gains.rows(X, p, fine), t, axis=0))

    def _window(self, X: Floats, p: Floats, t: Floats, u: Floats, tolerance: float) -> int:
        """Converge the states in X, in place. Gives the sweeps that the slowest loop took."""
        system, most, longest = self.system, 0, 3 * np.diff(t).min()
        y = system.streams.rows(X, p, u)
        for pieces, torn in self.parts:
            for sweep in range(1, MOST_SWEEPS + 2):
                before = y[:, torn]
                for piece in pieces:
                    inputs = Ramps.through(t, np.hstack([u, y[:, piece.inputs]]))
                    try:
                        X[1:, piece.x] = piece.integrator.run(X[0, piece.x], p, inputs, tolerance / 10, longest).x
                    except Stalled:
                        return STALLED
                    y = system.streams.rows(X, p, u)
                self.sweeps += bool(len(torn))
                most = max(most, sweep)
                allowed = 3 * tolerance * (abs(before) + 10 * system.y.scale[torn])
                if np.all(abs(y[:, torn] - before) <= allowed):
                    break
        return most
