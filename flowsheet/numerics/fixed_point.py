"""Ways to find z = g(z) without a Jacobian. Each gives the next guess from a pass z -> g."""

from collections import deque
from collections.abc import Callable

import numpy as np

from processes.maths import Floats

Update = Callable[[Floats, Floats], Floats]


def direct(scale: Floats) -> Update:
    return lambda z, g: g


def wegstein(scale: Floats) -> Update:
    """A bounded secant step for each variable, on every fourth pass: the plain ones between let fast modes die out."""
    last: list[tuple[Floats, Floats]] = []

    def update(z: Floats, g: Floats) -> Floats:
        last.append((z, g))
        if len(last) < 4:
            return g
        dz, dg = z - last[-2][0], g - last[-2][1]
        last.clear()
        slope = np.divide(dg, dz, out=np.zeros_like(z), where=abs(dz) > 1e-14 * (abs(z) + scale))
        slope = np.clip(slope, 0.0, 0.96)
        return z + (g - z) / (1 - slope)

    return update


def anderson(scale: Floats) -> Update:
    """The mixture of the last passes that has the least residual (Anderson 1965; Walker and Ni 2011)."""
    past: deque[tuple[Floats, Floats]] = deque(maxlen=20)

    def update(z: Floats, g: Floats) -> Floats:
        size = np.maximum(abs(z), abs(g)) + scale
        past.append((g - z, g))
        if len(past) < 2:
            return g
        residuals, outputs = (np.diff(np.array(column), axis=0).T for column in zip(*past, strict=True))
        weighted = residuals / size[:, None]
        lengths = np.linalg.norm(weighted, axis=0) + 1e-300
        jump = -outputs @ (np.linalg.lstsq(weighted / lengths, (g - z) / size, rcond=1e-6)[0] / lengths)
        length = np.max(abs(jump) / size) + 1e-300
        # A long jump against the way that the passes are going aims at an unstable state, such as washout.
        direction = -1 if length > 0.05 and (jump / size) @ ((g - z) / size) < 0 else 1
        return g + direction * jump * min(1.0, 0.3 / length)

    return update


METHODS = {"direct": direct, "wegstein": wegstein, "anderson": anderson}
