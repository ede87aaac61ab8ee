"""How far a gain may be off: by the uncertain constants, and never by less than the validation's errors."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np


class Range(NamedTuple):
    """As factors on the plant's own value."""

    low: float
    high: float
    basis: str


_CAPACITY = Range(0.44 / 0.65, 0.925 / 0.65, "the lowest and the highest binding that de Haas et al. measured")
CONSTANTS = {
    "f_XF": Range(1 / 1.77, 1.31, "the model makes 77 % too much acid from Gupta's sludge, and errs by 31 % in jars"),
    "k_XF": Range(0.7, 1.3, "assumed: about twice the error of 13 to 17 % on the acids made"),
    "theta_k_XF": Range(1.05 / 1.09, 1.13 / 1.09, "assumed, as is the value: no fermenter was measured below 20 °C"),
    "K_I_VFA": Range(0.5, 2.0, "assumed"),
    "k_PP": Range(0.1 / 0.25, 1.4, "down to Meijer's value; the upper end is assumed"),
    "a_Fe": _CAPACITY,
    "K_Fe": Range(0.5, 2.0, "the factor of 1.7 by which jar tests differ, rounded up"),
    "a_Al": _CAPACITY,
    "K_Al": Range(1 / 2.74, 2.74, "the factor by which design values differ"),
}

# A real gain over the computed one, at the least. The README derives the first from the validation.
VALIDATED = Range(0.7, 1.5, "the errors on acids and on phosphorus, and the one measured gain")
WIDER = {
    "static_fermenter": Range(0.5, 2.0, "assumed: the model's blanket makes under half of the measured acids"),
    "activated_primary": Range(0.5, 2.0, "assumed, likewise"),
    "side_stream": Range(0.0, 2.0, "assumed: no data cover it"),
}
PRICES = 0.3  # assumed: by how much placeholders may be off, as a share of capital and chemicals


def of_gain(gain: float, slopes: Sequence[float], left: float, least: Range) -> tuple[float, float]:
    """`slopes` are the gain's derivatives by the constants' logarithms. Their effects add as squares, each side by
    itself. No more can be gained than the phosphate that is `left`."""
    effects = np.asarray(slopes)[:, None] * np.log([span[:2] for span in CONSTANTS.values()])
    down, up = np.linalg.norm(effects.min(axis=1)), np.linalg.norm(effects.max(axis=1))
    ends = (gain - down, gain + up, least.low * gain, least.high * gain)
    return float(min(ends)), float(min(max(ends), gain + max(left, 0.0)))


def of_cost(cost: float, per_gain: float, gain: Sequence[float], guessed: float) -> tuple[float, float]:
    """The cost of an option that is sized anew for a `gain` at either end of its interval, given as (low, as computed,
    high). `guessed` is the part of the cost that rests on placeholders."""
    low, computed, high = gain
    if computed <= 0:
        return cost - PRICES * guessed, cost + PRICES * guessed
    less, more = computed * (1 - computed / high), computed * (computed / max(low, computed / 3) - 1)
    down, up = np.hypot(per_gain * np.array([less, more]), PRICES * guessed)
    return float(cost - down), float(cost + up)
