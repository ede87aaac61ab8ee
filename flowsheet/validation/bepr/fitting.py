"""The fit of one constant alone."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize_scalar


def best(ratios: Callable[[float], np.ndarray], low: float, high: float) -> float:
    """The value at which the ratios of computed to measured are nearest to one, by least squares."""

    def squares(logarithm: float) -> float:
        return float(np.sum((ratios(float(np.exp(logarithm))) - 1) ** 2))

    bounds = np.log([low, high])
    return float(np.exp(minimize_scalar(squares, bounds=bounds, options={"xatol": 3e-4 * np.ptp(bounds)}).x))
