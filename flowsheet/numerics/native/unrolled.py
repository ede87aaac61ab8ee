"""A tape as machine code of its own. It gives the very same bits, a few times faster, and takes time to compile."""

from collections.abc import Iterator

import numpy as np

from flowsheet.numerics.native import tape
from flowsheet.numerics.native.machine import Library
from flowsheet.numerics.native.tape import Tape
from flowsheet.numerics.native.translate import declarations

CHUNK = 600  # operations in a function; LLVM's time grows faster than its length

ARITHMETIC = {tape.ADD: "fadd", tape.SUB: "fsub", tape.MUL: "fmul", tape.DIV: "fdiv"}
TESTS = {tape.LT: "olt", tape.LE: "ole", tape.EQ: "oeq", tape.NE: "une"}
OF_TWO = {tape.MIN: "minnum", tape.MAX: "maxnum", tape.POW: "pow"}
OF_ONE = {tape.ABS: "fabs", tape.EXP: "exp", tape.LOG: "log", tape.SQRT: "sqrt", tape.TANH: "tanh", tape.FLOOR: "floor"}


class Unrolled:
    """The values that are `written`, in that order, for a `Tape.code`."""

    def __init__(self, table: Tape, written: np.ndarray):
        self._table, self._written = table, written
        arrays = (table.op, table.a, table.b, table.results, written)
        recipe = b"".join(len(array).to_bytes(8) + array.tobytes() for array in arrays)
        self.library = Library(recipe, self._text, ["results"], optimising=False)

    @property
    def address(self) -> int:
        return self.library.address("results")

    def _text(self) -> str:
        table, written = self._table, self._written
        chunk = np.full(len(table.v), -1)
        chunk[written] = np.arange(len(written)) // CHUNK
        kept = set(table.results.tolist())  # and what a later chunk reads
        for operands in (table.a[written], table.b[written]):
            kept.update(operands[chunk[operands] != chunk[written]].tolist())
        rows = np.column_stack([written, table.op[written], table.a[written], table.b[written]]).tolist()
        starts, lines = range(0, len(rows), CHUNK), []
        for start in starts:
            lines += [
                f"define internal void @from{start}(ptr %v) {{",
                *_chunk(rows[start:][:CHUNK], kept),
                "ret void }",
            ]
        calls = (f"call void @from{start}(ptr %v)" for start in starts)
        return "\n".join([*lines, "define void @results(ptr %v) {", *calls, "ret void }", declarations()])


def _chunk(rows: list[list[int]], kept: set[int]) -> Iterator[str]:
    known: set[int] = set()
    tests: set[int] = set()  # the values k that are also at hand as a truth, %t<k>
    for k, op, a, b in rows:
        for operand in sorted({a, b} - known):
            yield f"%p{operand} = getelementptr double, ptr %v, i64 {operand}"
            yield f"%v{operand} = load double, ptr %p{operand}"
        known |= {k, a, b}
        if op in ARITHMETIC:
            yield f"%v{k} = {ARITHMETIC[op]} double %v{a}, %v{b}"
        elif op in TESTS:
            tests.add(k)
            yield f"%t{k} = fcmp {TESTS[op]} double %v{a}, %v{b}\n%v{k} = uitofp i1 %t{k} to double"
        elif op == tape.IF:
            if a not in tests:
                tests.add(a)
                yield f"%t{a} = fcmp une double %v{a}, 0.0"
            yield f"%v{k} = select i1 %t{a}, double %v{b}, double 0.0"
        elif op == tape.SIGN:
            yield f"%n{k} = fcmp one double %v{a}, 0.0"
            yield f"%s{k} = call double @llvm.copysign.f64(double 1.0, double %v{a})"
            yield f"%v{k} = select i1 %n{k}, double %s{k}, double %v{a}"
        elif op in OF_TWO:
            yield f"%v{k} = call double @llvm.{OF_TWO[op]}.f64(double %v{a}, double %v{b})"
        else:
            yield f"%v{k} = call double @llvm.{OF_ONE[op]}.f64(double %v{a})"
        if k in kept:
            yield f"%p{k} = getelementptr double, ptr %v, i64 {k}\nstore double %v{k}, ptr %p{k}"
