"""Stiff integration in machine code."""

from collections.abc import Sequence

import casadi as ca
import numpy as np

from flowsheet.numerics.integrator import Integrator, Job, Ode, Path, Ramps
from flowsheet.numerics.native import ndf
from flowsheet.numerics.native.machine import Unavailable
from flowsheet.numerics.native.program import Program
from processes.maths import Floats

KAPPA = np.array([0.0, -0.185, -1 / 9, -0.0823, -0.0415, 0.0])  # Shampine and Reichelt (1997), table 1
GAMMA = np.append(0.0, np.cumsum(1 / np.arange(1, ndf.TOP + 1)))
MOST_ATTEMPTS = 100_000  # between two of the times
LONGEST_TOGETHER = 0.01  # of a step, since the first job may be at rest where the others are not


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
        self._program.fix(p)
        self._pose(self._run, x, inputs, tolerance, longest)
        return _path(self._run) if self._finishes(self._run) else None

    def together(self, jobs: Sequence[Job], tolerance: float) -> list[Path]:
        """Jobs that differ by a trifle, on the same times. All take the steps that the first one needs."""
        runs: list[ndf.Run] = []
        for x, p, inputs in jobs[::-1]:
            self._program.fix(p)
            tape = self._program.tape.replace(v=self._program.tape.v.copy())
            own = {name: getattr(self._run, name).copy() for name in ("D", "y", "d", "psi", "change")}
            run = self._run.replace(tape=tape, u=tape.v[len(x) + len(p) :], **own)
            self._pose(run, x, inputs, tolerance, min(inputs.shortest() or np.inf, LONGEST_TOGETHER))
            if runs:
                run.follower, run.is_followed = runs[0], True
            runs.insert(0, run)
        if not self._finishes(runs[0]):
            raise Unavailable("the run stalled")
        return [_path(run) for run in runs]

    def _pose(self, run: ndf.Run, x: Floats, inputs: Ramps, tolerance: float, longest: float) -> None:
        run.D[:], run.D[: len(x)] = 0.0, x
        run.floor, run.tolerance, run.longest = self.ode.kinds.floor(x), tolerance, longest or np.inf
        run.times, run.n_times, run.out = inputs.t - inputs.t[0], len(inputs.t), np.empty(len(inputs.values) * run.n)
        run.values, run.rises = (np.array(lines, float).ravel() for lines in (inputs.values, inputs.slopes))

    def _finishes(self, run: ndf.Run) -> bool:
        loops = self._program.loops
        loops[ndf.begin](run)
        stint = 1 + 20_000_000 // (len(run.tape.v) + 5000)  # some hundredths of a second
        status, spent = ndf.RUNNING, 0
        while status == ndf.RUNNING and spent < MOST_ATTEMPTS:
            reached, evaluations = run.reached, run.evaluations
            status = loops[ndf.proceed](run, stint)
            self._program.spend(run.evaluations - evaluations)
            spent = spent + stint if run.reached == reached else 0
        return status == ndf.DONE and bool(np.isfinite(run.out).all())


def _path(run: ndf.Run) -> Path:
    return Path(*np.hsplit(run.out.reshape(-1, run.n), [run.tape.n_states]))
