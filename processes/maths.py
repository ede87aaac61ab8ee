"""Arithmetic that works on numbers and on symbols alike.

Equations are ordinary Python and NumPy. To compile them, the solvers run them once on `Symbol`s, which record each
operation. A symbol refuses to become a number or a truth value, so code that cannot be recorded fails loudly instead of
being recorded wrongly.
"""

from collections.abc import Callable, Iterable
from typing import Any

import casadi as ca
import numpy as np
from numpy.typing import NDArray

Real = Any  # a float or a Symbol
Vector = NDArray[Any]  # of floats, or of Symbols and floats
Floats = NDArray[np.float64]

TINY = 1e-12  # keeps ratios defined at zero


def _sx(value: Real) -> ca.SX:
    return value.sx if type(value) is Symbol else ca.SX(float(value))


def _operator(code: int, reflected: bool = False, neutral: float | None = None) -> Callable[[Any, Any], Any]:
    def apply(self: "Symbol", other: Any) -> Any:
        if type(other) is not Symbol:
            if not isinstance(other, (int, float, np.number)):
                return NotImplemented
            if other == neutral:
                return self
            if other == 0 and code == ca.OP_MUL:
                return 0.0
        a, b = self.sx, _sx(other)
        return Symbol(ca.SX.binary(code, b, a) if reflected else ca.SX.binary(code, a, b))

    return apply


def _function(code: int) -> Callable[[Any], Any]:
    return lambda self: Symbol(ca.SX.unary(code, self.sx))


class Symbol:
    """A scalar whose value is not known yet."""

    __slots__ = ("sx",)

    def __init__(self, sx: ca.SX):
        self.sx = sx

    __add__ = __radd__ = _operator(ca.OP_ADD, neutral=0)
    __mul__ = __rmul__ = _operator(ca.OP_MUL, neutral=1)
    __sub__, __rsub__ = _operator(ca.OP_SUB, neutral=0), _operator(ca.OP_SUB, True)
    __truediv__, __rtruediv__ = _operator(ca.OP_DIV, neutral=1), _operator(ca.OP_DIV, True)
    __pow__, __rpow__ = _operator(ca.OP_POW, neutral=1), _operator(ca.OP_POW, True)
    __lt__, __gt__ = _operator(ca.OP_LT), _operator(ca.OP_LT, True)
    __le__, __ge__ = _operator(ca.OP_LE), _operator(ca.OP_LE, True)
    __eq__, __ne__ = _operator(ca.OP_EQ), _operator(ca.OP_NE)
    __neg__, __abs__ = _function(ca.OP_NEG), _function(ca.OP_FABS)
    exp, log, sqrt, tanh = (_function(code) for code in (ca.OP_EXP, ca.OP_LOG, ca.OP_SQRT, ca.OP_TANH))  # for NumPy

    def __bool__(self) -> bool:
        raise TypeError("a symbol has no truth value: use where(), minimum() or maximum()")


def stack(values: Iterable[Real]) -> ca.SX:
    """The CasADi column that holds these values."""
    return ca.vertcat(ca.SX(0, 1), *map(_sx, values))


def unstack(column: ca.SX) -> Vector:
    """The entries of a CasADi column, constants as floats."""
    entries = ca.vertsplit(ca.densify(column)) if column.numel() else []
    return array(float(entry) if entry.is_constant() else Symbol(entry) for entry in entries)


def array(values: Iterable[Real]) -> Vector:
    """An array of floats if all values are numbers, else of objects."""
    items = list(values)
    return np.array(items, dtype=object if any(type(item) is Symbol for item in items) else float)


def _elementwise(numeric: Callable[..., Any], symbolic: Callable[..., ca.SX]) -> Callable[..., Any]:
    def apply(*args: Any) -> Any:
        if any(isinstance(a, np.ndarray) and a.ndim for a in args):
            arrays = np.broadcast_arrays(*args)
            if all(a.dtype != object for a in arrays):
                return numeric(*args)
            return array(map(apply, *(a.flat for a in arrays))).reshape(arrays[0].shape)
        if any(type(a) is Symbol for a in args):
            return Symbol(symbolic(*map(_sx, args)))
        return float(numeric(*args))

    return apply


exp = _elementwise(np.exp, lambda x: ca.SX.unary(ca.OP_EXP, x))
log = _elementwise(np.log, lambda x: ca.SX.unary(ca.OP_LOG, x))
sqrt = _elementwise(np.sqrt, lambda x: ca.SX.unary(ca.OP_SQRT, x))
minimum = _elementwise(np.minimum, lambda a, b: ca.SX.binary(ca.OP_FMIN, a, b))
maximum = _elementwise(np.maximum, lambda a, b: ca.SX.binary(ca.OP_FMAX, a, b))
where = _elementwise(np.where, ca.if_else)
# Unlike maximum(x, 0), this has slope 1 at zero, so a Jacobian shows whether a missing organism would grow.
positive = _elementwise(
    lambda x: np.maximum(x, 0.0), lambda x: ca.SX.binary(ca.OP_IF_ELSE_ZERO, ca.SX.binary(ca.OP_LE, ca.SX(0), x), x)
)


def clip(x: Real, low: Real, high: Real) -> Real:
    return minimum(maximum(x, low), high)


def monod(S: Real, K: Real) -> Real:
    return S / (K + S + TINY)


def inhibition(S: Real, K: Real) -> Real:
    return K / (K + S + TINY)


def frozen(x: ca.SX) -> ca.SX:
    """The same value, but a constant when differentiating: for searches that a last, exact step follows."""
    return ca.floor(x * 2.0**200) * 2.0**-200


def hoist(expressions: list[ca.SX], given: ca.SX) -> tuple[list[ca.SX], ca.SX, ca.SX]:
    """The expressions, with new symbols for the parts that depend on `given` alone; those symbols; and those parts."""
    expressions, names, parts = ca.extract_parametric(expressions, given, {"extract_trivial": True})
    names, parts = ca.vertcat(ca.SX(0, 1), *names), ca.vertcat(ca.SX(0, 1), *parts)
    while ca.depends_on(parts, names):  # the arguments of a call may be such parts themselves
        parts = ca.substitute(parts, names, parts)
    return expressions, names, parts


def _bisect(residual: ca.SX, x: ca.SX, low: Real, high: Real, halvings: int, newtons: int) -> tuple[Real, Real]:
    """Where a residual that rises with x crosses zero (or the nearer end), and its slope there."""
    known = [s for s in ca.symvar(residual) if not ca.is_equal(s, x)]
    (residual,), given, givens = hoist([residual], ca.vertcat(ca.SX(0, 1), *known))
    f = ca.Function("f", [x, given], [residual])
    with_slope = ca.Function("f", [x, given], [residual, ca.gradient(residual, x)])
    givens, guess, width = frozen(givens), frozen(_sx((low + high) / 2)), frozen(_sx((high - low) / 2))
    for _ in range(halvings):
        width = width / 2
        guess = guess - ca.sign(f(guess, givens)) * width
    for _ in range(newtons):
        value, slope = with_slope(guess, givens)
        guess = guess - ca.fmin(ca.fmax(value / slope, -width), width)
    return tuple(unstack(ca.vertcat(guess, with_slope(guess, givens)[1] if newtons else 0)))


def root(rising: Callable[[Real], Real], low: Real, high: Real, halvings: int = 7) -> Real:
    """The zero of a smooth, rising function between two bounds, with exact first derivatives."""
    x = ca.SX.sym("x")
    near, slope = _bisect(_sx(rising(Symbol(x))), x, low, high, halvings, newtons=2)
    return clip(near - rising(near) / slope, low, high)


def argmin(function: Callable[[Real], Real], low: Real, high: Real) -> Real:
    """Where a function with at most one dip is least. Its derivative is left out: at a minimum it has no effect."""
    x = ca.SX.sym("x")
    return _bisect(ca.gradient(_sx(function(Symbol(x))), x), x, low, high, halvings=20, newtons=0)[0]
