"""Calling compiled equations from Python, and Python from compiled equations."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from copy import copy
from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np
from scipy.sparse import csc_array

from flowsheet.numerics.linear import Matrix
from flowsheet.numerics.native.machine import Unavailable
from flowsheet.numerics.native.program import Program
from processes.maths import Floats

DENSE = 100  # up to this many rows, dense arithmetic is the faster
A_ROW, PREPARING, LOADING = 300, 1500, 3e7  # costs, in operations of CasADi's interpreter


def jacobian(expression: ca.SX, variables: ca.SX) -> ca.SX:
    """Direction by direction: the reverse mode would make Python code try every one of its inputs, for every result."""
    return ca.jacobian(expression, variables, {"allow_reverse": False})


def with_diagonal(J: ca.SX) -> ca.SX:
    """The same matrix with its whole diagonal stored, for a solver to add to."""
    return ca.project(J, J.sparsity() + ca.Sparsity.diag(J.size1()))


class Compiled:
    """A CasADi function of vectors with one result, called at a fiftieth of the usual cost. One thread at a time."""

    def __init__(self, function: ca.Function):
        self.function = function
        self._buffer, self._evaluate = function.buffer()
        self._arguments = [np.zeros(function.nnz_in(i)) for i in range(function.n_in())]
        self._result = np.zeros(function.nnz_out(0))
        for i, argument in enumerate(self._arguments):
            self._buffer.set_arg(i, argument.data)
        self._buffer.set_res(0, self._result.data)
        self._derivatives: dict[int, Compiled] = {}
        self._programs: dict[int, Program | None] = {}
        self._rows = 0

    @classmethod
    def of(cls, inputs: Sequence[Any], result: Any) -> "Compiled":
        return cls(ca.Function("f", list(inputs), [result]))

    def __call__(self, *arguments: Floats) -> Floats:
        """The result's stored entries, column by column."""
        for slot, argument in zip(self._arguments, arguments, strict=True):
            slot[:] = argument
        self._evaluate()
        Opaque.check()
        return self._result.copy()

    def rows(self, x: Floats, fixed: Floats, varying: Floats) -> Floats:
        """f(x, [fixed, varying]) for each row of `x` and `varying`."""
        if program := self._program_for(len(x), varying.shape[1]):
            return program.rows(x, fixed, varying)
        results = np.empty((len(x), len(self._result)))
        states, inputs = self._arguments
        inputs[: len(fixed)], tail = fixed, inputs[len(fixed) :]
        for i in range(len(x)):
            states[:], tail[:] = x[i], varying[i]
            self._evaluate()
            results[i] = self._result
        Opaque.check()
        return results

    def _program_for(self, rows: int, n_varying: int) -> Program | None:
        """Machine code gives the same bits. It takes over once the rows have cost as much as it takes to prepare."""
        self._rows += rows
        size = self.function.n_instructions()
        if n_varying not in self._programs and self._rows * (size + A_ROW) > PREPARING * size + LOADING:
            self._programs[n_varying] = None
            with suppress(Unavailable):
                self._programs[n_varying] = Program(self.function, n_varying)
        return self._programs.get(n_varying)

    @cached_property
    def _blank(self) -> Matrix:
        sparsity = self.function.sparsity_out(0)
        rows, starts = np.array(sparsity.row(), dtype=np.int32), np.array(sparsity.colind(), dtype=np.int32)
        blank = csc_array((np.zeros(len(rows)), rows, starts), sparsity.shape)
        blank.sum_duplicates()  # there are none, and its copies will know
        return blank

    @cached_property
    def _entries(self) -> tuple[tuple[int, int], np.ndarray]:
        """The shape of the result, and where its stored entries stand, row by row."""
        sparsity = self.function.sparsity_out(0)
        columns = np.repeat(np.arange(sparsity.size2()), np.diff(sparsity.colind()))
        return sparsity.shape, np.array(sparsity.row(), dtype=int) * sparsity.size2() + columns

    def dense(self, *arguments: Floats) -> Floats:
        shape, stored = self._entries
        matrix = np.zeros(shape)
        matrix.ravel()[stored] = self(*arguments)
        return matrix

    def matrix(self, *arguments: Floats) -> Matrix:
        """The result as whichever kind of matrix is the quicker to factor."""
        if self._entries[0][0] <= DENSE:
            return self.dense(*arguments)
        J = copy(self._blank)  # SciPy's constructor checks for longer than the Jacobian takes to evaluate
        J.data = self(*arguments)
        return J

    def along(self, first: int = 0) -> "Compiled":
        """The derivative along a direction, which is given for the arguments from the `first` on."""
        if first not in self._derivatives:
            inputs = self.function.sx_in()
            directions = [ca.SX.sym("d", value.numel()) for value in inputs[first:]]
            change = ca.jtimes(self.function(*inputs), ca.vertcat(*inputs[first:]), ca.vertcat(*directions))
            self._derivatives[first] = Compiled.of([*inputs, *directions], ca.densify(change))
        return self._derivatives[first]


class Opaque(ca.Callback):
    """Python code as a step in compiled equations, differentiated by finite differences.

    An exception cannot cross CasADi, so it is kept in `failure` and the solver sees NaN.
    """

    interrupted = False

    def __init__(self, code: Callable[[Floats], Any], inputs: int, outputs: int):
        ca.Callback.__init__(self)
        self.code, self.sizes = code, (inputs, outputs)
        self.failure: Exception | None = None
        self._derivative: Opaque | None = None
        self.construct("opaque", {})

    @classmethod
    def check(cls) -> None:
        """Raise the Ctrl-C that arrived while Python code ran inside compiled equations."""
        if cls.interrupted:
            cls.interrupted = False
            raise KeyboardInterrupt from None

    def get_sparsity_in(self, i: int) -> ca.Sparsity:
        return ca.Sparsity.dense(self.sizes[0])

    def get_sparsity_out(self, i: int) -> ca.Sparsity:
        return ca.Sparsity.dense(self.sizes[1])

    def has_forward(self, directions: int) -> bool:
        return directions == 1

    def get_forward(
        self, directions: int, name: str, inputs: list[str], outputs: list[str], options: Any
    ) -> ca.Function:
        n, m = self.sizes
        self._derivative = self._derivative or Opaque(lambda both: self._along(both[:n], both[n:]), 2 * n, m)
        x, direction = ca.MX.sym("x", n), ca.MX.sym("direction", n)
        change = self._derivative(ca.vertcat(x, direction))
        return ca.Function(name, [x, ca.MX.sym("result", ca.Sparsity(m, 1)), direction], [change], inputs, outputs)

    def _along(self, x: Floats, direction: Floats) -> Floats:
        """Central differences, or one-sided ones where the code is not defined on the other side."""
        if not direction.any():
            return np.zeros(self.sizes[1])
        h = 1e-5 / np.max(abs(direction) / (abs(x) + 1e-3))
        ahead, behind = self._try(x + h * direction), self._try(x - h * direction)
        if np.isfinite(ahead + behind).all():
            return (ahead - behind) / (2 * h)
        return (ahead - self._try(x) if np.isfinite(ahead).all() else self._try(x) - behind) / h

    def _try(self, x: Floats) -> Floats:
        try:
            if not Opaque.interrupted:
                return np.array(self.code(x), dtype=float).reshape(self.sizes[1])
        except KeyboardInterrupt:
            Opaque.interrupted = True
        except Exception as error:
            self.failure = error
        return np.full(self.sizes[1], np.nan)

    def has_eval_buffer(self) -> bool:
        return True

    def eval_buffer(self, arguments: Any, results: Any) -> int:
        np.frombuffer(results[0])[:] = self._try(np.frombuffer(arguments[0]).copy())
        return 0
