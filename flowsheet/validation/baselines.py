"""Simple rules that a model should beat. Each predicts every group of points from the other groups."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from flowsheet.validation.check import percent_off
from flowsheet.validation.lilley_data import BATCHES


def linear(measured: ArrayLike, *terms: ArrayLike, groups: ArrayLike | None = None) -> np.ndarray:
    """Least squares on the terms, of which 1 is a constant. Without `groups`, each point is its own."""
    y = np.asarray(measured, float)
    A = np.column_stack([np.broadcast_to(term, y.shape) for term in terms]).astype(float)
    group = np.arange(len(y)) if groups is None else np.asarray(groups)
    return np.array([A[i] @ np.linalg.lstsq(A[group != g], y[group != g], rcond=None)[0] for i, g in enumerate(group)])


def lilley_pH() -> float:
    """The mean error in Lilley's 27 tanks of one constant pH."""
    pH = np.array([tank.pH for batch in BATCHES for tank in batch.tanks])
    return float(np.mean(abs(linear(pH, 1, groups=np.arange(len(pH)) // 3) - pH)))


def lilley_acids_made() -> tuple[str, float]:
    """The best of four rate laws for the acids made in Lilley's 27 tanks, and its mean error in %."""
    rows = [
        (i, n if b.in_series else 1, tank.retention, b.feed.particulate_cod, tank.vfa - b.feed.vfa)
        for i, b in enumerate(BATCHES)
        for n, tank in enumerate(b.tanks, 1)
    ]
    batch, tanks, days, solids, made = np.array(rows).T

    def first_order(p: np.ndarray) -> np.ndarray:
        return p[0] * (1 - (1 + p[1] * days / tanks) ** -tanks)

    laws: dict[str, Callable[[np.ndarray], np.ndarray]] = {
        "first order to a ceiling, per solids": lambda p: solids * first_order(p),
        "first order to a ceiling": lambda p: solids.mean() * first_order(p),
        "a power of the retention, per solids": lambda p: solids * p[0] * days ** p[1],
        "a power of the retention": lambda p: solids.mean() * p[0] * days ** p[1],
    }

    def left_out(law: Callable[[np.ndarray], np.ndarray], i: int) -> np.ndarray:
        found = least_squares(lambda p: (law(p) / made - 1)[batch != i], (0.05, 0.3), bounds=(0, 10))
        return law(found.x)[batch == i]

    errors = {
        name: percent_off(np.concatenate([left_out(law, i) for i in range(len(BATCHES))]), made)
        for name, law in laws.items()
    }
    return min(errors.items(), key=lambda item: item[1])
