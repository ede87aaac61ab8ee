"""The linear systems (shift I - J) v = b of implicit steps, and the modes of J."""

from collections.abc import Callable
from copy import copy
from typing import Any

import numpy as np
from scipy.linalg import lapack
from scipy.sparse.linalg import splu

from processes.maths import Floats

Solve = Callable[[Floats], Floats]
Matrix = Any  # a dense array, or a sparse one by columns with its whole diagonal stored


def as_dense(J: Matrix) -> Floats:
    return J if isinstance(J, np.ndarray) else J.toarray()


def factor(J: Matrix, shift: float) -> Solve:
    """A solver for (shift I - J) v = b. If the matrix is singular, its answers are not finite."""
    if isinstance(J, np.ndarray):
        A = -J
        A.flat[:: len(A) + 1] += shift
        lu, pivots, _ = lapack.dgetrf(A, overwrite_a=True)
        return lambda b: lapack.dgetrs(lu, pivots, b)[0]
    A = copy(J)
    A.data, A.indices, A.indptr = -J.data, J.indices.copy(), J.indptr.copy()
    A.data[A.indices == np.repeat(np.arange(A.shape[0]), np.diff(A.indptr))] += shift
    A.eliminate_zeros()
    try:
        return splu(A, permc_spec="NATURAL", diag_pivot_thresh=0.01, relax=1, panel_size=4).solve
    except RuntimeError:
        return lambda b: np.full_like(b, np.nan)


def slow_modes(J: Matrix, size: Floats, shift: float = 0.5, count: int = 24) -> tuple[np.ndarray, np.ndarray]:
    """The modes nearest a slowly growing one, by Arnoldi's method. `size` scales the variables."""
    solve = factor(J, shift)
    V, H = np.zeros((count + 1, len(size))), np.zeros((count + 1, count))
    V[0] = np.cos(np.arange(len(size)) ** 2.0)
    V[0] /= np.linalg.norm(V[0])
    for k in range(count):
        v = solve(V[k] * size) / size
        for _ in range(2):
            overlap = V[: k + 1] @ v
            H[: k + 1, k] += overlap
            v -= overlap @ V[: k + 1]
        H[k + 1, k] = np.linalg.norm(v)
        V[k + 1] = v / (H[k + 1, k] + 1e-300)
    values, vectors = np.linalg.eig(np.nan_to_num(H[:count]))
    found = abs(H[count, -1] * vectors[-1]) < 1e-5 * abs(values)
    return shift - 1 / values[found], V[:count].T @ vectors[:, found]
