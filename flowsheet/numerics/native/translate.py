"""Loops over arrays, written in plain Python, turned into LLVM's assembly language.

The functions may use: annotated arguments (int, float, bool, Floats, Ints, a Record); variables, which keep the type
of their first value; `if`, `while`, `for` over a `range`, `break`, `continue` and `return`; arithmetic, comparisons and
logic; a[i] and a[i:]; their module's numbers; the functions in MATHS; and each other. Nothing is allocated, and no
index is checked. They also run as they stand, slowly, which is how the tests check this translation.
"""

import ast
import builtins
import inspect
import math
import struct
from collections.abc import Callable, Iterable
from functools import cache
from itertools import count
from types import ModuleType
from typing import Any, NamedTuple

from flowsheet.numerics.native.record import Code, Ints
from processes.maths import Floats

SCALARS: dict[Any, str] = {int: "i64", float: "double", bool: "i1", None: "void"}
MATHS = {abs: "fabs", min: "minnum", max: "maxnum", pow: "pow"} | {
    getattr(math, name): name for name in ("exp", "log", "sqrt", "tanh", "floor")
}
ARITHMETIC = {ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.Div: "div"}
TESTS = {
    ast.Lt: ("slt", "olt"),
    ast.LtE: ("sle", "ole"),
    ast.Gt: ("sgt", "ogt"),
    ast.GtE: ("sge", "oge"),
    ast.Eq: ("eq", "oeq"),
    ast.NotEq: ("ne", "une"),
}
# Tells LLVM that floats, integers and the fields of records never share memory.
TAGS = {"floats": 1, "ints": 2, "field": 3}
TREE = ['!0 = !{!"memory"}'] + [
    f'!{i} = !{{!1{i}, !1{i}, i64 0}}\n!1{i} = !{{!"{name}", !0, i64 0}}' for name, i in TAGS.items()
]


class Value(NamedTuple):
    text: str
    kind: Any

    def __str__(self) -> str:
        return f"{_type(self.kind)} {self.text}"


class Place(NamedTuple):
    """Where a value is kept."""

    pointer: str
    kind: Any
    memory: str = ""


def _type(kind: Any) -> str:
    return SCALARS.get(kind, "ptr")


def _constant(number: float) -> Value:
    if isinstance(number, float):
        return Value("0x" + struct.pack(">d", number).hex(), float)
    return Value(str(number).lower(), type(number))


def symbol(function: Callable[..., Any]) -> str:
    return f"{function.__module__.rpartition('.')[2]}_{function.__name__}"


@cache
def _definitions(module: ModuleType) -> dict[str, ast.FunctionDef]:
    return {node.name: node for node in ast.parse(inspect.getsource(module)).body if isinstance(node, ast.FunctionDef)}


def translate(entries: Iterable[Callable[..., Any]]) -> str:
    """Some functions, and all that they call."""
    functions = list(entries)
    public, texts = set(functions), []
    for function in functions:  # which grows on the way
        writer = _Writer(function)
        texts.append(writer.definition("" if function in public else "internal"))
        functions += [called for called in writer.calls if called not in functions]
    return "\n".join([*texts, declarations(), *TREE])


def declarations() -> str:
    of_two = ("minnum", "maxnum", "pow", "copysign")
    names = dict.fromkeys([*MATHS.values(), *of_two])
    return "\n".join(f"declare double @llvm.{name}.f64(double{', double' * (name in of_two)})" for name in names)


class _Writer:
    """Has a method for each kind of node, under that node's name."""

    def __init__(self, function: Any):
        self.function, self.names = function, vars(builtins) | function.__globals__
        self.lines: list[str] = []
        self.variables: dict[str, Place] = {}
        self.loops: list[tuple[str, str]] = []  # where `continue` and `break` go
        self.calls: dict[Any, None] = {}
        self.numbers = count()

    def definition(self, linkage: str) -> str:
        *arguments, (_, self.result) = self.function.__annotations__.items()
        values = [Value(f"%{name}.given", kind) for name, kind in arguments]
        for (name, _), value in zip(arguments, values, strict=True):
            self.store(self.variable(name, value.kind), value)
        self.body(_definitions(inspect.getmodule(self.function))[self.function.__name__].body)
        head = f"define {linkage} {_type(self.result)} @{symbol(self.function)}({', '.join(map(str, values))}) {{"
        slots = (f"{place.pointer} = alloca {_type(place.kind)}" for place in self.variables.values())
        return "\n".join([head, *slots, *self.lines, "ret void" if self.result is None else "unreachable", "}"])

    def visit(self, node: ast.AST) -> Any:
        return getattr(self, type(node).__name__)(node)

    def emit(self, instruction: str, kind: Any) -> Value:
        name = f"%v{next(self.numbers)}"
        self.lines.append(instruction if kind is None else f"{name} = {instruction}")
        return Value(name, kind)

    def labels(self, number: int) -> list[str]:
        return [f"b{next(self.numbers)}" for _ in range(number)]

    def jump(self, target: str, following: str) -> None:
        self.lines += [f"br label %{target}", f"{following}:"]

    def branch(self, test: Value, yes: str, no: str) -> None:
        self.lines += [f"br {self.cast(test, bool)}, label %{yes}, label %{no}", f"{yes}:"]

    def cast(self, value: Value, kind: Any) -> Value:
        if value.kind == kind:
            return value
        if kind is bool:
            return self.compare(ast.NotEq(), value, _constant(0))
        how = {(bool, int): "zext", (bool, float): "uitofp", (int, float): "sitofp"}[value.kind, kind]
        return self.emit(f"{how} {value} to {_type(kind)}", kind)

    # Memory

    def variable(self, name: str, kind: Any) -> Place:
        return self.variables.setdefault(name, Place(f"%{name}.kept", kind))

    def element(self, array: Value, index: ast.expr) -> Place:
        stored, kind, memory = {Floats: ("double", float, "floats"), Ints: ("i32", int, "ints")}[array.kind]
        pointer = self.emit(f"getelementptr inbounds {stored}, {array}, {self.visit(index)}", array.kind)
        return Place(pointer.text, kind, memory)

    def place(self, node: ast.expr, kind: Any = None) -> Place:
        if isinstance(node, ast.Name):
            return self.variable(node.id, kind)
        if isinstance(node, ast.Subscript):
            return self.element(self.visit(node.value), node.slice)
        assert isinstance(node, ast.Attribute)
        record = self.visit(node.value)
        position, kind = record.kind.field(node.attr)
        return Place(self.emit(f"getelementptr inbounds i64, {record}, i64 {position}", Ints).text, kind, "field")

    def load(self, place: Place) -> Value:
        if place.memory == "ints":
            return self.emit(f"sext i32 {self.emit(f'load i32, {_at(place)}', int).text} to i64", int)
        return self.emit(f"load {_type(place.kind)}, {_at(place)}", place.kind)

    def store(self, place: Place, value: Value) -> None:
        typed = str(self.cast(value, place.kind))
        if place.memory == "ints":
            typed = f"i32 {self.emit(f'trunc {typed} to i32', int).text}"
        self.lines.append(f"store {typed}, {_at(place)}")

    # Statements

    def body(self, statements: list[ast.stmt]) -> None:
        for statement in statements:
            self.visit(statement)

    def Expr(self, node: ast.Expr) -> None:
        if not isinstance(node.value, ast.Constant):  # a docstring
            self.visit(node.value)

    def Assign(self, node: ast.Assign) -> None:
        (target,) = node.targets
        targets, sources = (part.elts if isinstance(part, ast.Tuple) else [part] for part in (target, node.value))
        for target, value in zip(targets, [self.visit(source) for source in sources], strict=True):
            self.store(self.place(target, value.kind), value)

    def AugAssign(self, node: ast.AugAssign) -> None:
        place = self.place(node.target)
        self.store(place, self.arithmetic(node.op, self.load(place), self.visit(node.value)))

    def If(self, node: ast.If) -> None:
        yes, no, after = self.labels(3)
        self.branch(self.visit(node.test), yes, no)
        self.body(node.body)
        self.jump(after, no)
        self.body(node.orelse)
        self.jump(after, after)

    def loop(self, test: Callable[[], Value], body: list[ast.stmt], advance: Callable[[], None]) -> None:
        top, inside, again, after = self.labels(4)
        self.jump(top, top)
        self.branch(test(), inside, after)
        self.loops.append((again, after))
        self.body(body)
        self.loops.pop()
        self.jump(again, again)
        advance()
        self.jump(top, after)

    def While(self, node: ast.While) -> None:
        self.loop(lambda: self.visit(node.test), node.body, lambda: None)

    def For(self, node: ast.For) -> None:
        assert isinstance(node.iter, ast.Call) and ast.unparse(node.iter.func) == "range"
        bounds, i = node.iter.args, self.place(node.target, int)
        start, stop = [_constant(0), *map(self.visit, bounds[:2])][-2:]
        stride = ast.literal_eval(bounds[2]) if len(bounds) > 2 else 1
        self.store(i, start)
        self.loop(
            lambda: self.compare(ast.Lt() if stride > 0 else ast.Gt(), self.load(i), stop),
            node.body,
            lambda: self.store(i, self.arithmetic(ast.Add(), self.load(i), _constant(stride))),
        )

    def Continue(self, node: ast.Continue) -> None:
        self.jump(self.loops[-1][0], *self.labels(1))

    def Break(self, node: ast.Break) -> None:
        self.jump(self.loops[-1][1], *self.labels(1))

    def Return(self, node: ast.Return) -> None:
        value = self.cast(self.visit(node.value), self.result) if node.value else "void"
        self.lines += [f"ret {value}", f"{self.labels(1)[0]}:"]

    # Expressions

    def Constant(self, node: Any) -> Value:
        return _constant(node.value)

    def Name(self, node: ast.Name) -> Value:
        return self.load(self.variables[node.id]) if node.id in self.variables else _constant(self.names[node.id])

    def Attribute(self, node: ast.Attribute) -> Value:
        return self.load(self.place(node))

    def Subscript(self, node: ast.Subscript) -> Value:
        if not isinstance(node.slice, ast.Slice):
            return self.load(self.place(node))
        assert node.slice.lower and not node.slice.upper
        array = self.visit(node.value)
        return Value(self.element(array, node.slice.lower).pointer, array.kind)

    def arithmetic(self, op: ast.operator, a: Value, b: Value) -> Value:
        name = ARITHMETIC[type(op)]
        if float in (a.kind, b.kind) or name == "div":  # sums may be regrouped, so that they use vector registers
            return self.emit(f"f{name} reassoc contract {self.cast(a, float)}, {self.cast(b, float).text}", float)
        return self.emit(f"{name} nsw {self.cast(a, int)}, {self.cast(b, int).text}", int)

    def BinOp(self, node: ast.BinOp) -> Value:
        return self.arithmetic(node.op, self.visit(node.left), self.visit(node.right))

    def UnaryOp(self, node: ast.UnaryOp) -> Value:
        value = self.visit(node.operand)
        if isinstance(node.op, ast.Not):
            return self.emit(f"xor {self.cast(value, bool)}, true", bool)
        return self.arithmetic(ast.Mult(), _constant(-1), value)

    def compare(self, op: ast.cmpop, a: Value, b: Value) -> Value:
        for_ints, for_floats = TESTS[type(op)]
        test, kind = (f"fcmp {for_floats}", float) if float in (a.kind, b.kind) else (f"icmp {for_ints}", int)
        return self.emit(f"{test} {self.cast(a, kind)}, {self.cast(b, kind).text}", bool)

    def Compare(self, node: ast.Compare) -> Value:
        (op,), (right,) = node.ops, node.comparators
        return self.compare(op, self.visit(node.left), self.visit(right))

    def IfExp(self, node: ast.IfExp) -> Value:
        name = ast.Name(f"choice{next(self.numbers)}")
        body, orelse = (ast.Assign([name], value) for value in (node.body, node.orelse))
        self.If(ast.If(node.test, [body], [orelse]))
        return self.Name(name)

    def BoolOp(self, node: ast.BoolOp) -> Value:
        first, *others = node.values
        yes, no = ast.Constant(True), ast.Constant(False)
        rest = ast.BoolOp(node.op, others) if len(others) > 1 else ast.IfExp(others[0], yes, no)
        return self.IfExp(ast.IfExp(first, rest, no) if isinstance(node.op, ast.And) else ast.IfExp(first, yes, rest))

    def Call(self, node: ast.Call) -> Value:
        values = [self.visit(argument) for argument in node.args]
        if not isinstance(node.func, ast.Name):
            code = self.visit(node.func)
            assert code.kind == Code
            return self.emit(f"call void {code.text}({values[0]})", None)
        function = self.names[node.func.id]
        if function in (min, max) and all(value.kind is int for value in values):
            a, b = values
            return self.emit(f"select {self.compare(ast.Lt() if function is min else ast.Gt(), a, b)}, {a}, {b}", int)
        if function in MATHS:
            name, kinds, result = f"llvm.{MATHS[function]}.f64", [float] * len(values), float
        else:
            name, (*kinds, result) = symbol(function), function.__annotations__.values()
            self.calls[function] = None
        given = ", ".join(str(self.cast(value, kind)) for value, kind in zip(values, kinds, strict=True))
        return self.emit(f"call {_type(result)} @{name}({given})", result)


def _at(place: Place) -> str:
    return f"ptr {place.pointer}" + (f", !tbaa !{TAGS[place.memory]}" if place.memory else "")
