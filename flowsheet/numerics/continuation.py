"""Pseudo-transient continuation: backward Euler with a growing step, which ends as Newton's method.

It follows the path that dx/dt = f(x) itself would take, so it needs no guess.
"""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from flowsheet.numerics.kinds import Kinds
from flowsheet.numerics.linear import Matrix, Solve, factor
from processes.maths import Floats

NEWTON = 1e8  # a step this long is a step of Newton's method
AIM = 0.25  # for the error of linearising a step, relative to each variable; four times as much is refused


@dataclass
class Settled:
    x: Floats
    solve: Solve  # of -J v = b, at the solution
    history: list[float]  # the largest relative Newton correction after each step


class Unsettled(Exception):
    """No steady state was reached. `worst` is the variable with the largest correction left."""

    def __init__(self, x: Floats, correction: Floats, scale: Floats):
        self.x, self.correction = x, correction
        self.worst = int(np.argmax(np.nan_to_num(abs(correction) / (abs(x) + scale), nan=np.inf)))


def advance(x: Floats, step: Floats, signed: np.ndarray) -> Floats:
    """x + step, except that a concentration that would turn negative falls to a tenth instead."""
    new = x + step
    kept_positive = np.where(new <= -1e-7 * x, 0.1 * x, np.maximum(new, 0.0))
    return np.where(signed, new, kept_positive)


def settle(
    f: Callable[[Floats], Floats],
    jacobian: Callable[[Floats], Matrix],
    x: Floats,
    kinds: Kinds,
    step: float,
    tolerance: float,
    most: int,
) -> Settled:
    """Follow dx/dt = f(x) to rest, within `most` evaluations. `jacobian` is always called where `f` last was."""
    change, J = f(x), None
    history: list[float] = []
    correction, (scale, signed, living) = change, kinds
    aim = AIM
    visited: deque[Floats] = deque(maxlen=8)
    for _ in range(most):
        J = jacobian(x) if J is None else J
        solve = factor(J, 1 / step)
        proposed = solve(change)
        if growth_time := _outrun(x, proposed, solve, living, step):
            step = min(step / 2, 0.8 * growth_time)
            continue
        new = advance(x, proposed, signed)
        new_change = f(new) if np.isfinite(new).all() else np.full_like(x, np.nan)
        size = np.maximum(abs(x), abs(new)) + scale
        # What a second iteration on the same implicit step would add: the error of having linearised it.
        second = advance(new, solve(new_change - (new - x) / step), signed)
        error = _norm((second - new) / size)
        if not error < 4 * aim:
            step = min(step / 4, max(step / 100, 30.0), 1000.0)
            if step < 1e-12:
                break
            continue
        # Steps that jump to and fro across a corner of the equations get nowhere. Shorter ones follow the corner.
        if len(history) > 8 and _returns(new, x, visited, size):
            aim = max(min(aim, error) / 8, 1e-5)
            visited.clear()
        else:
            aim = min(aim * 1.2, AIM)
        visited.append(x)
        x, change, J = new, new_change, None
        correction = solve(change)
        history.append(float((abs(correction) / size).max()))
        if step >= NEWTON and history[-1] < tolerance:
            return Settled(advance(x, correction, signed), solve, history)
        growth = max(aim / (error + 1e-300), 0.5) ** 0.75
        step *= min(growth, 1000.0 if error < 1e-3 else 10.0)
        step = NEWTON if step > 1e4 else step
    raise Unsettled(x, correction, scale)


def _outrun(x: Floats, proposed: Floats, solve: Solve, living: np.ndarray, step: float) -> float | None:
    """A step longer than the time in which something multiplies turns its growth around. If so, this is that time."""
    flipped = living & (x > 0) & (x + proposed < 0)
    if not flipped.any():
        return None
    response = solve(x * flipped)
    flipped &= response < 0
    return 1 / (1 / step - x[flipped].sum() / response[flipped].sum()) if flipped.any() else None


def _returns(new: Floats, x: Floats, visited: deque[Floats], size: Floats) -> bool:
    """Whether the step from x ends near a point that was visited before."""
    moved = (abs(new - x) / size).max()
    return moved > 1e-5 and (abs(np.array(visited) - new) / size).max(axis=1).min() < 0.2 * moved


def _norm(relative: Floats) -> float:
    """Between the mean and the largest entry: one small variable should not hold up all the others."""
    squares = relative * relative
    return float(squares @ squares / len(squares)) ** 0.25
