"""Stiff integration by CVODES."""

import io
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from functools import cached_property, lru_cache
from typing import Any

import casadi as ca
import numpy as np

from flowsheet.numerics.compiled import Opaque
from flowsheet.numerics.integrator import Integrator, Ode, Path, Ramps
from processes.maths import Floats

NEWTON_TESTS = (0.03, 1e-3, 1e-5)  # the error left by CVODES's iteration, as a share of the tolerance


class Cvodes(Integrator):
    """It has one absolute tolerance, so it works on scaled states, z = x / scale.

    u(t) is looked up in a table. CasADi's own piecewise inputs would restart CVODES at every corner, at twice the cost.
    """

    def __init__(self, ode: Ode):
        super().__init__(ode)
        self._scale = ode.kinds.scale
        self._problem = lru_cache(maxsize=None)(self._pose)
        self._solver = lru_cache(maxsize=64)(self._build)

    def _scaled(self, function: ca.Function, size: Floats | float) -> ca.Function:
        z, w = ca.SX.sym("z", len(self._scale)), ca.SX.sym("w", function.nnz_in(1))
        return ca.Function("f", [z, w], [function(z * self._scale, w) / size], {"cse": True})

    @cached_property
    def _functions(self) -> tuple[ca.Function, ca.Function | None, ca.Function]:
        """f and the sums, of the scaled states; and the Jacobian, of the states themselves."""
        ode, f_x = self.ode, self.ode.f_x()
        # Joining the parts of a Jacobian into one list of operations takes time, which only a small one wins back.
        joined = f_x.expand() if f_x.nnz_out(0) < 8000 else f_x
        return self._scaled(ode.f, self._scale), ode.sums and self._scaled(ode.sums, 1.0), joined

    def attempt(self, x: Floats, p: Floats, inputs: Ramps, tolerance: float, longest: float) -> Path | None:
        corners, lines = _table(inputs)
        parameters = np.concatenate([p, corners, lines.ravel()])
        grid = np.round(inputs.t[1:] - inputs.t[0], 12).tobytes()
        rounded = float(f"{longest:.2g}")  # so that few solvers are built
        with suppress(RuntimeError):
            # Below zero a rate has no slope. With a Jacobian from above zero, CVODES then takes its tiny corrections
            # for convergence and drifts on. So a run that goes negative is repeated with stricter tests.
            for newton in NEWTON_TESTS:
                solver = self._solver(len(lines), grid, tolerance, rounded, newton)
                with _interruptible():
                    run = solver(x0=x / self._scale, p=parameters)
                self.steps += solver.stats()["nsteps"]
                states = run["xf"].full().T * self._scale
                positive = (states >= self.ode.kinds.floor(x)).all()
                if np.isfinite(states).all() and (positive or newton == NEWTON_TESTS[-1]):
                    return Path(states, run["qf"].full().T.reshape(len(states), self.ode.n_sums))
        return None

    def _looked_up(self, t: ca.MX, rows: int) -> tuple[ca.MX, ca.MX]:
        """CVODES's parameters, which are the fixed inputs and then a `_table`; and w at time t."""
        m = self.ode.n_varying
        fixed = self.ode.f.nnz_in(1) - m
        first_line = fixed + rows + 1
        parameters = ca.MX.sym("p", first_line + 2 * m * rows)
        if not m:
            return parameters, parameters[:fixed, 0]
        row = ca.low(parameters[fixed:first_line], t)
        line = parameters.nz[first_line + 2 * m * row + ca.DM(range(2 * m))]
        values, slopes = line[:m], line[m:]
        return parameters, ca.vertcat(parameters[:fixed, 0], values + slopes * t)

    def _scaled_jacobian(self, J: ca.MX) -> ca.MX:
        rows, columns = J.sparsity().get_triplet()
        return J * ca.DM(J.sparsity(), self._scale[columns] / self._scale[rows])

    def _pose(self, rows: int) -> tuple[ca.Function, ca.Function]:
        """The equations and their Jacobian, for a table with this many lines. CasADi wants a DAE, so much is empty."""
        n, none = len(self._scale), ca.MX(0, 1)
        t, z = ca.MX.sym("t"), ca.MX.sym("z", n)
        parameters, w = self._looked_up(t, rows)
        arguments = {"t": t, "x": z, "z": ca.MX.sym("z", 0), "p": parameters, "u": ca.MX.sym("u", 0)}

        def function(name: str, **results: ca.MX) -> ca.Function:
            return ca.Function(name, list(arguments.values()), list(results.values()), list(arguments), list(results))

        f, sums, f_x = self._functions
        J = self._scaled_jacobian(f_x(z * self._scale, w))
        return (
            function("dae", ode=f(z, w), alg=none, quad=sums(z, w) if sums else none, zero=none),
            function("jacF", jac_ode_x=J, jac_alg_x=ca.MX(0, n), jac_ode_z=ca.MX(n, 0), jac_alg_z=ca.MX(0, 0)),
        )

    def _build(self, rows: int, grid: bytes, tolerance: float, longest: float, newton: float) -> ca.Function:
        equations, jacobian = self._problem(rows)
        options = {
            "reltol": tolerance,
            "abstol": tolerance,
            "max_step_size": longest,
            "max_num_steps": 100_000,
            "linear_solver": "qr",
            "nonlin_conv_coeff": newton,
            "disable_internal_warnings": True,
            "show_eval_warnings": False,
            "cache": {"jacF": jacobian},
        }
        return ca.integrator("run", "cvodes", equations, 0.0, np.frombuffer(grid), options)


def _table(inputs: Ramps) -> tuple[Floats, Floats]:
    """The times at which the lines begin and end, and a row of values and slopes for each line.

    The last line is repeated until their number is a power of two, so that few problems are posed.
    """
    bends, elapsed = inputs.bends(), inputs.t - inputs.t[0]
    padding = (1 << (len(bends) - 1).bit_length()) - len(bends)
    corners = np.append(elapsed[bends], elapsed[-1] + np.arange(padding + 1))
    lines = np.hstack([inputs.values, inputs.slopes])[bends]
    return corners, np.pad(lines, ((0, padding), (0, 0)), mode="edge") if lines.size else lines


@contextmanager
def _interruptible() -> Iterator[None]:
    """CasADi reports Ctrl-C as any other failure, and prints its complaints. This undoes both."""

    def handler(number: int, frame: Any) -> None:
        Opaque.interrupted = True
        raise KeyboardInterrupt

    ours = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    if ours:
        signal.signal(signal.SIGINT, handler)
    try:
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            yield
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        Opaque.check()
