"""A CasADi function as a tape, with its Jacobian and the factors that an implicit step needs."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

import casadi as ca
import numpy as np
from scipy.sparse import csr_array, eye_array
from scipy.sparse.linalg import splu

from flowsheet.numerics.native import lu, ndf, tape
from flowsheet.numerics.native.machine import Loops, Unavailable
from flowsheet.numerics.native.record import ints
from flowsheet.numerics.native.tape import Slopes, Tape
from flowsheet.numerics.native.unrolled import Unrolled
from processes.maths import Floats

WORTH_COMPILING = 15_000  # evaluations; the cost and the gain both grow with the size, so that has no say
LONGEST_UNROLLED = 15_000  # operations; longer code outgrows the processor's caches, and is no faster than the tape
MOST_ENTRIES = 2**26  # of a Jacobian on its way, or of its factors

ALIKE = ("ADD", "SUB", "MUL", "DIV", "POW", "EXP", "LOG", "SQRT", "TANH", "FLOOR", "SIGN", "LT", "LE", "EQ", "NE")
SAME = {name: name for name in ALIKE} | {
    "IF_ELSE_ZERO": "IF",
    "FMIN": "MIN",
    "FMAX": "MAX",
    "FABS": "ABS",
    "CONSTPOW": "POW",
}
# CasADi's operations as ours. One of a single operand takes it twice, unless a number comes before it.
OPERATIONS: dict[int, tuple[int, float | None]] = {
    **{getattr(ca, f"OP_{theirs}"): (getattr(tape, ours), None) for theirs, ours in SAME.items()},
    ca.OP_SQ: (tape.MUL, None),
    ca.OP_TWICE: (tape.ADD, None),
    ca.OP_NEG: (tape.MUL, -1.0),
    ca.OP_INV: (tape.DIV, 1.0),
    ca.OP_NOT: (tape.EQ, 0.0),
}
GIVEN = -1  # in place of an operation


@cache
def loops() -> Loops:
    entries = (tape.evaluate, tape.tabulate, tape.trace, tape.differentiate, lu.plan, ndf.begin, ndf.proceed)
    return Loops(*entries)


def _read(function: ca.Function) -> tuple[list[tuple[int, int, int]], dict[float, int], list[int]]:
    """Each distinct value once, as (operation, operand, operand); the places of the constants; and of the results."""
    first = [0, function.nnz_in(0)]
    values = [(GIVEN, 0, 0)] * function.nnz_in()
    known: dict[tuple[int, int, int], int] = {}
    constants: dict[float, int] = {}
    results, slots = [0] * function.nnz_out(0), [0] * function.sz_w()

    def constant(number: float) -> int:
        if constants.setdefault(number, len(values)) == len(values):
            values.append((GIVEN, 0, 0))
        return constants[number]

    code_of, reads_of, writes_of = function.instruction_id, function.instruction_input, function.instruction_output
    for i in range(function.n_instructions()):
        code, reads, writes = code_of(i), reads_of(i), writes_of(i)
        if code in OPERATIONS:
            op, number = OPERATIONS[code]
            value = op, slots[reads[0]] if number is None else constant(number), slots[reads[-1]]
            place = slots[writes[0]] = known.setdefault(value, len(values))
            if place == len(values):
                values.append(value)
        elif code == ca.OP_INPUT:
            slots[writes[0]] = first[reads[0]] + reads[1]
        elif code == ca.OP_CONST:
            slots[writes[0]] = constant(function.instruction_constant(i))
        elif code == ca.OP_OUTPUT:
            results[writes[1]] = slots[reads[0]]
        else:
            raise Unavailable(f"CasADi's operation {code} has no machine code")
    return values, constants, results


def _depths(values: list[tuple[int, int, int]], varying: list[int]) -> tuple[np.ndarray, np.ndarray]:
    """How many operations lie between each value and the inputs, and whether it varies."""
    depth, varies = [0] * len(values), [False] * len(values)
    for k in varying:
        varies[k] = True
    for k, (op, a, b) in enumerate(values):
        if op != GIVEN:
            varies[k] = varies[a] or varies[b]
            depth[k] = 1 + max(depth[a] * (varies[a] == varies[k]), depth[b] * (varies[b] == varies[k]))
    return np.array(depth), np.array(varies)


class Program:
    """f(x, w), of which the last `n_varying` inputs vary like x, and the others are `fix`ed beforehand."""

    def __init__(self, function: ca.Function, n_varying: int):
        if not function.is_a("SXFunction") or function.find_functions():
            raise Unavailable("the equations call Python")
        self.loops = loops()
        n, n_inputs = function.nnz_in(0), function.nnz_in()
        values, constants, results = _read(function)
        depth, varies = _depths(values, [*range(n), *range(n_inputs - n_varying, n_inputs)])
        op, a, b = np.array(values).reshape(-1, 3).T
        keys = np.array([op, depth, varies & (op != GIVEN)])
        order = np.lexsort(keys)
        place = np.argsort(order)
        batches = np.append(1 + np.flatnonzero(np.diff(keys[:, order]).any(axis=0)), len(order))
        v = np.zeros(len(order))
        v[place[list(constants.values())]] = list(constants)
        self.p, self.u = v[n : n_inputs - n_varying], v[n_inputs - n_varying : n_inputs]
        self.tape = Tape(
            v=v,
            op=ints(op[order]),
            a=ints(place[a[order]]),
            b=ints(place[b[order]]),
            batches=ints(batches),
            n_batches=len(batches) - 1,
            n_fixed=np.count_nonzero(~varies[order[batches[:-1]]]),
            results=ints(place[results]),
            n_states=n,
            n_results=len(results),
        )
        self._unrolled = Unrolled(
            self.tape, place[varies & (op != GIVEN)]
        )  # in CasADi's order, which needs few registers
        self._until_compiled = np.inf
        if np.count_nonzero(varies) <= LONGEST_UNROLLED:
            self._until_compiled = 0.0 if self._unrolled.library.cached() else WORTH_COMPILING

    def spend(self, evaluations: int) -> None:
        """Compile it once the time that this would have saved equals the time that it takes."""
        self._until_compiled -= evaluations
        if self._until_compiled < 0:
            self._until_compiled = np.inf
            with suppress(Unavailable):
                self.tape.code, self.tape.is_compiled = self._unrolled, True

    def fix(self, p: Floats) -> None:
        self.p[:] = p
        self.loops[tape.evaluate](self.tape, 0, self.tape.n_fixed)

    def rows(self, x: Floats, p: Floats, u: Floats) -> Floats:
        """The results for each row of x and u."""
        self.spend(len(x))
        self.fix(p)
        out = np.empty((len(x), self.tape.n_results))
        x, u = np.ascontiguousarray(x, float), np.ascontiguousarray(u, float)
        self.loops[tape.tabulate](self.tape, len(x), x, len(self.u), u, self.u, out)
        return out

    def slopes(self) -> tuple[Slopes, csr_array]:
        """The room for its derivatives, and a Jacobian that holds the place of each entry among them."""
        size = len(self.tape.v)

        def traced(room: int) -> tuple[Slopes, int]:
            indices = {name: np.zeros(room, np.int32) for name in ("column", "left", "right")}
            slopes = Slopes(starts=np.zeros(size + 1, np.int32), entries=np.zeros(room), room=room, **indices)
            return slopes, self.loops[tape.trace](self.tape, slopes)

        slopes = _with_room(traced, 16 * size)
        first, last = slopes.starts[self.tape.results], slopes.starts[self.tape.results + 1]
        places = np.concatenate([np.arange(*ends) for ends in zip(first, last, strict=True)])
        shape = self.tape.n_results, self.tape.n_states
        return slopes, csr_array((places, slopes.column[places], np.append(0, np.cumsum(last - first))), shape)

    def factors(self, places: csr_array) -> lu.Factors:
        """For the states in the order of minimum degree, and then the results that are no states."""
        size, n = places.shape
        stand_in = (
            places[:n].astype(bool) / (n + 1) + eye_array(n)
        ).tocsc()  # SuperLU gives its order only with factors
        found = splu(stand_in, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
        order = np.append(np.argsort(found.perm_c), np.arange(n, size))
        J = places[order]
        given = {"order": order, "J_starts": J.indptr, "J_column": np.argsort(order)[J.indices], "J_source": J.data}

        def planned(room: int) -> tuple[lu.Factors, int]:
            blank = {"starts": np.zeros(size + 1), "diagonal": np.zeros(size), "column": np.zeros(room)}
            blank["alike"] = np.zeros(size)
            indices = {name: ints(array) for name, array in (given | blank).items()}
            factors = lu.Factors(n=size, entries=np.zeros(room), room=room, work=np.zeros(2 * size), **indices)
            return factors, self.loops[lu.plan](factors, ints(np.full(size, -1)))

        return _with_room(planned, 4 * (J.nnz + size))


def _with_room(attempt: Callable[[int], tuple[Any, int]], room: int) -> Any:
    while room <= MOST_ENTRIES:
        made, fitted = attempt(room)
        if fitted:
            return made
        room *= 2
    raise Unavailable("the Jacobian is too dense")
