"""Coefficients that a Gujer matrix leaves open, worked out from what its components contain."""

from collections.abc import Mapping, Sequence
from typing import Any

import casadi as ca
import numpy as np

from processes.maths import Real, stack, unstack
from processes.model import CONSERVED, Component


def _contents(species: Sequence[Component], p: Any) -> list[list[Real]]:
    return [[component.content(quantity, p) for quantity in CONSERVED] for component in species]


def settles(unknown: Sequence[Component], p: Any) -> bool:
    """Whether conservation leaves these coefficients only one value each. `p` holds numbers."""
    return bool(np.linalg.matrix_rank(np.array(_contents(unknown, p), dtype=float)) == len(unknown))


def closed(given: Mapping[Component, Real], unknown: Sequence[Component], p: Any) -> dict[str, Real]:
    """By least squares, which is exact where the process can be balanced at all."""
    have, free = (ca.horzcat(ca.SX(len(CONSERVED), 0), *map(stack, _contents(s, p))) for s in (list(given), unknown))
    found = ca.solve(free.T @ free, -free.T @ have @ stack(given.values()))
    return dict(zip((component.name for component in unknown), unstack(found), strict=True))
