"""Equations as a table of operations, and the loops that evaluate and differentiate it.

Value k is op[k](v[a[k]], v[b[k]]). Values that need the same operation, and do not need each other, stand together in
a batch: the same step of the same rate law in every tank and layer. So no plant has to be compiled to run at speed.
"""

from math import exp, floor, inf, log, sqrt, tanh

from flowsheet.numerics.native.record import Code, Ints, Record
from processes.maths import Floats

# Those from FLOOR on have no slope.
ADD, SUB, MUL, DIV, IF, MIN, MAX, ABS, POW, EXP, LOG, SQRT, TANH, FLOOR, SIGN, LT, LE, EQ, NE = range(19)


class Tape(Record):
    v: Floats  # the states, the other inputs, the constants, and the values of the operations
    op: Ints
    a: Ints
    b: Ints
    batches: Ints  # where each begins in v, and where the last one ends
    n_batches: int
    n_fixed: int  # the first batches depend on neither the states nor the inputs that vary
    results: Ints  # their places in v
    n_states: int
    n_results: int
    code: Code  # if there `is_compiled` code, it gives the results faster than the batches do
    is_compiled: int


class Slopes(Record):
    """The derivative of each value by each state that it depends on. Entry 0 is zero."""

    starts: Ints  # of each value's entries
    column: Ints  # the state that an entry is for
    left: Ints  # the entry of the first operand for the same state
    right: Ints
    entries: Floats
    room: int


def apply(op: int, x: float, y: float) -> float:
    if op == ADD:
        return x + y
    if op == SUB:
        return x - y
    if op == MUL:
        return x * y
    if op == DIV:
        return x / y
    if op == IF:
        return y if x != 0 else 0.0
    if op == MIN:
        return min(x, y)
    if op == MAX:
        return max(x, y)
    if op == ABS:
        return abs(x)
    if op == POW:
        return pow(x, y)
    if op == EXP:
        return exp(x)
    if op == LOG:
        return log(x)
    if op == SQRT:
        return sqrt(x)
    if op == TANH:
        return tanh(x)
    if op == FLOOR:
        return floor(x)
    if op == SIGN:
        return 1.0 if x > 0 else -1.0 if x < 0 else x
    if op == LT:
        return x < y
    if op == LE:
        return x <= y
    return x == y if op == EQ else x != y


def by_first(op: int, x: float, y: float, z: float) -> float:
    """dz/dx for z = op(x, y). At a tie, a minimum or maximum takes half of each slope, as CasADi does."""
    if op <= SUB:
        return 1.0
    if op == MUL:
        return y
    if op == DIV:
        return 1 / y
    if op == IF:
        return 0.0
    if op <= MAX:
        return 0.5 if x == y else z == x
    if op == ABS:
        return apply(SIGN, x, x)
    if op == POW:
        return y * pow(x, y - 1)
    if op == EXP:
        return z
    if op == LOG:
        return 1 / x
    return 0.5 / z if op == SQRT else 1 - z * z


def by_second(op: int, x: float, y: float, z: float) -> float:
    if op == SUB:
        return -1.0
    if op == DIV:
        return -z / y
    if op == IF:
        return x != 0
    if op == POW:
        return z * log(x)
    return by_first(op, y, x, z) if op <= MAX else 0.0


def batch(op: int, v: Floats, a: Ints, b: Ints, start: int, end: int) -> None:
    for k in range(start, end):
        v[k] = apply(op, v[a[k]], v[b[k]])


def evaluate(tape: Tape, first: int, last: int) -> None:
    """Some batches. The common operations are named, so that each gets a loop with no choice in it."""
    v, a, b = tape.v, tape.a, tape.b
    for i in range(first, last):
        start, end = tape.batches[i], tape.batches[i + 1]
        op = tape.op[start]
        if op == MUL:
            batch(MUL, v, a, b, start, end)
        elif op == ADD:
            batch(ADD, v, a, b, start, end)
        elif op == DIV:
            batch(DIV, v, a, b, start, end)
        elif op == SUB:
            batch(SUB, v, a, b, start, end)
        elif op == IF:
            batch(IF, v, a, b, start, end)
        else:
            batch(op, v, a, b, start, end)


def results(tape: Tape, out: Floats) -> None:
    """For the inputs in v, once the fixed batches have been evaluated."""
    if tape.is_compiled:
        tape.code(tape.v)  # type: ignore[operator]
    else:
        evaluate(tape, tape.n_fixed, tape.n_batches)
    for i in range(tape.n_results):
        out[i] = tape.v[tape.results[i]]


def copy(n: int, source: Floats, target: Floats) -> None:
    for i in range(n):
        target[i] = source[i]


def tabulate(tape: Tape, rows: int, x: Floats, n_varying: int, u: Floats, inputs: Floats, out: Floats) -> None:
    """The results for each row of x and u. `inputs` is the place of u in v."""
    for row in range(rows):
        copy(tape.n_states, x[row * tape.n_states :], tape.v)
        copy(n_varying, u[row * n_varying :], inputs)
        results(tape, out[row * tape.n_results :])


def trace(tape: Tape, slopes: Slopes) -> int:
    """Find the entries of the slopes, by merging those of the operands. Gives 0 if there is no room for them."""
    starts, column, n = slopes.starts, slopes.column, 1
    starts[0] = 1
    for k in range(tape.batches[tape.n_batches]):
        if n + tape.n_states > slopes.room:
            return 0
        if k < tape.n_states:
            column[n], slopes.entries[n] = k, 1.0
            n += 1
        elif k >= tape.batches[0] and tape.op[k] < FLOOR:
            i, i_end = starts[tape.a[k]], starts[tape.a[k] + 1]
            j, j_end = starts[tape.b[k]], starts[tape.b[k] + 1]
            while i < i_end or j < j_end:
                first = column[i] if i < i_end else tape.n_states
                second = column[j] if j < j_end else tape.n_states
                column[n] = min(first, second)
                slopes.left[n] = i if first <= second else 0
                slopes.right[n] = j if second <= first else 0
                i, j, n = i + (first <= second), j + (second <= first), n + 1
        starts[k + 1] = n
    return n


def finite(x: float) -> float:
    return x if abs(x) < inf else 0.0


def differentiate(tape: Tape, slopes: Slopes) -> None:
    """The chain rule, forwards. A slope that is not finite, such as a root's at zero, counts as none."""
    evaluate(tape, tape.n_fixed, tape.n_batches)
    v, d, starts = tape.v, slopes.entries, slopes.starts
    for k in range(tape.batches[tape.n_fixed], tape.batches[tape.n_batches]):
        if starts[k] < starts[k + 1]:
            op, x, y = tape.op[k], v[tape.a[k]], v[tape.b[k]]
            p, q = finite(by_first(op, x, y, v[k])), finite(by_second(op, x, y, v[k]))
            for e in range(starts[k], starts[k + 1]):
                d[e] = p * d[slopes.left[e]] + q * d[slopes.right[e]]
