"""Stiff integration in machine code."""

import casadi as ca
import numpy as np

from flowsheet.numerics.integrator import Integrator, Ode, Path, Ramps
from flowsheet.numerics.native import ndf
from flowsheet.numerics.native.program import Program
from processes.maths import Floats

KAPPA = np.array([0.0, -0.185, -1 / 9, -0.0823, -0.0415, 0.0])  # Shampine and Reichelt (1997), table 1
GAMMA = np.append(0.0, np.cumsum(1 / np.arange(1, ndf.TOP + 1)))
MOST_ATTEMPTS = 100_000  # between two of the times


class Native(Integrator):
    """It hands what it cannot pass to a `fallback`."""

    def __init__(self, ode: Ode, fallback: Integrator):
        super().__init__(ode)
        self._fallback = fallback
        x, w = ode.f.sx_in()
        both = ca.vertcat(ode.f(x, w), ode.sums(x, w)) if ode.sums else ode.f(x, w)
        self._program = program = Program(ca.Function("f", [x, w], [ca.densify(both)]), ode.n_varying)
        slopes, places = program.slopes()
        n = program.tape.n_results
        self._run = ndf.Run(
            tape=program.tape,
            slopes=slopes,
            lu=program.factors(places),
            n=n,
            scale=np.array(ode.kinds.scale, float),
            n_varying=ode.n_varying,
            u=program.u,
            gamma=GAMMA,
            alpha=(1 - KAPPA) * GAMMA,
            error_constant=KAPPA * GAMMA + 1 / np.arange(1, ndf.TOP + 2),
            D=np.zeros((ndf.TOP + 3) * n),
            table=np.zeros((ndf.TOP + 1) ** 2),
            **{name: np.zeros(n) for name in ("y", "d", "psi", "change", "weights")},
        )

    def attempt(self, x: Floats, p: Floats, inputs: Ramps, tolerance: float, longest: float) -> Path | None:
        before = self._run.steps + self._fallback.steps
        job = x, p, inputs, tolerance, longest
        path = self._attempt(*job) or self._fallback.attempt(*job)
        self.steps += self._run.steps + self._fallback.steps - before
        return path

    def _attempt(self, x: Floats, p: Floats, inputs: Ramps, tolerance: float, longest: float) -> Path | None:
        run, loops, times = self._run, self._program.loops, inputs.t - inputs.t[0]
        self._program.fix(p)
        run.D[:], run.D[: len(x)] = 0.0, x
        run.floor, run.tolerance, run.longest = self.ode.kinds.floor(x), tolerance, longest or np.inf
        run.times, run.n_times, run.out = times, len(times), np.empty((len(times) - 1) * run.n)
        run.values, run.rises = (np.array(lines, float).ravel() for lines in (inputs.values, inputs.slopes))
        loops[ndf.begin](run)
        stint = 1 + 20_000_000 // len(run.tape.v)  # some hundredths of a second
        status, spent = ndf.RUNNING, 0
        while status == ndf.RUNNING and spent < MOST_ATTEMPTS:
            reached, evaluations = run.reached, run.evaluations
            status = loops[ndf.proceed](run, stint)
            self._program.spend(run.evaluations - evaluations)
            spent = spent + stint if run.reached == reached else 0
        if status != ndf.DONE or not np.isfinite(run.out).all():
            return None
        return Path(*np.hsplit(run.out.reshape(-1, run.n), [len(x)]))
