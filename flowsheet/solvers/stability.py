"""Whether the plant would stay at a root of its equations. Washout is always a root."""

from typing import NamedTuple

import numpy as np

from flowsheet.equations.network import Indices
from flowsheet.equations.system import System
from flowsheet.numerics import linear
from flowsheet.numerics.integrator import Integrator, Ramps
from processes.maths import Floats

ABSENT = 1e-5  # of the concentration at which errors become absolute
INOCULUM = 4.0  # seeds; about what an organism has reached once it is established
TRIALS = ((1e-4, 1e-6), (INOCULUM, 1e-5))  # a trace and an inoculum, each with the tolerance that shows its growth


class Mode(NamedTuple):
    """A small disturbance that grows."""

    rate: complex
    state: str  # where it is largest


def resting(system: System) -> Integrator:
    """The integrator of `at_rest`, whose runs take some hundred steps."""
    return system.engine.for_job(steps=500)


def at_rest(system: System, x: Floats, w: Floats, days: float, count: int = 1, tolerance: float = 1e-6) -> Floats:
    """The states after each of `count` spans of `days` under constant inputs."""
    tolerance = 1e-3 if system.averaged else tolerance  # where cycles are averaged, each evaluation is a whole cycle
    p, u = np.split(w, [len(w) - system.n_waveforms])
    held = np.tile(u, (count, 1))
    return resting(system).run(x, p, Ramps(days * np.arange(count + 1.0), held, 0 * held), tolerance).x


def organisms(system: System) -> dict[str, Indices]:
    """The states of each organism, unless the plant has no unit in which it could grow."""
    found: dict[str, list[int]] = {}
    if not any(node.states and node.unit.block.biological for node in system.nodes.values()):
        return {}
    for i, component in enumerate(system.x.components):
        if component.role == "organism":
            found.setdefault(component.name, []).append(i)
    return {name: np.array(indices) for name, indices in found.items()}


def absent(system: System, x: Floats) -> np.ndarray:
    return x < ABSENT * system.x.scale


def inoculated(system: System, x: Floats, organism: str, share: float) -> Floats:
    """x with a share of the seed of an organism, and of its stores, added wherever it is missing."""
    names, missing, x = system.x.names, absent(system, x), x.copy()
    for i, component in enumerate(system.x.components):
        if organism in (component.name, component.stored_in):
            host = names.index(names[i].removesuffix(component.name) + organism)
            x[i] += share * max(component.seed, component.scale) * missing[host]
    return x


def invaders(system: System, x: Floats, w: Floats, J: linear.Matrix, in_time: bool) -> list[str]:
    """The organisms that are missing somewhere, yet would grow there from a trace.

    Those that live on stores are tried only `in_time`, by runs that take longer than a solve.
    """
    found = []
    for name, states in organisms(system).items():
        missing = states[absent(system, x)[states]]
        if not len(missing):
            continue
        if not any(component.stored_in == name for component in system.x.components):
            # Traces spread as dx/dt = A x, A >= 0 off its diagonal. They die out just if -A has a positive inverse.
            A = linear.as_dense(J[:, missing][missing])
            grows = bool((linear.factor(A, 1e-7)(np.ones(len(missing))) < 0).any())
        elif in_time and len(missing) == len(states):
            # Growth on stores depends on their ratio to the organism, which no Jacobian shows at zero.
            trials = ((inoculated(system, x, name, share), tolerance) for share, tolerance in TRIALS)
            grows = any(_thrives(system, start, w, states, tolerance) for start, tolerance in trials)
        else:
            grows = False
        found += [name] if grows else []
    return found


def _thrives(system: System, x: Floats, w: Floats, states: Indices, tolerance: float) -> bool:
    """A whole inoculum may thrive where a trace dies out. A new plant is inoculated, so that counts too."""
    early, late = at_rest(system, x, w, days=30, count=2, tolerance=tolerance)[:, states].sum(axis=1)
    return bool(late > max(0.999 * early, 100 * ABSENT))


def growing_mode(system: System, x: Floats, J: linear.Matrix) -> Mode | None:
    """The fastest-growing disturbance of what is present, if any grows."""
    present = np.flatnonzero(~(system.x.kinds.living & absent(system, x)))
    size, J = (abs(x) + system.x.scale)[present], J if len(present) == len(x) else J[:, present][present]
    feedback = any(system.layout.drives.values()) or any(node.opaque for node in system.nodes.values())
    if len(x) <= 60 or (feedback and len(x) <= 1500):
        rates, shapes = np.linalg.eig(linear.as_dense(J) * size / size[:, None])
    else:
        rates, shapes = linear.slow_modes(J, size)  # without controllers, only slow ones can grow
    if not len(rates) or rates.real.max() < 1e-6:
        return None
    worst = np.argmax(rates.real)
    return Mode(complex(rates[worst]), system.x.names[present[np.argmax(abs(shapes[:, worst]))]])


def oscillation(system: System, path: Floats, mode: Mode | None) -> str | None:
    """What to say if the second half of a long run swings without dying down."""
    late = path[len(path) // 2 :]
    swing = np.ptp(late, axis=0) / (abs(late).max(axis=0) + system.x.scale)
    i = int(np.argmax(swing))
    first, second = np.array_split(late[:, i], 2)
    turns = np.count_nonzero(np.diff(np.sign(np.diff(late[:, i]))))
    if swing[i] < 1e-3 or turns < 2 or np.ptp(second) < 0.8 * np.ptp(first):
        return None
    period = f", with a period near {2 * np.pi / abs(mode.rate.imag):.3g} d" if mode and mode.rate.imag else ""
    swings = f"{system.x.names[i]} swings from {late[:, i].min():.4g} to {late[:, i].max():.4g}"
    return f"the plant oscillates{period}. {swings}."


def accumulation(system: System, path: Floats, days: float) -> str | None:
    """What to say if something grows as fast in the second half of a long run as in the first."""
    middle = path[len(path) // 2 - 1]
    early, late = middle - path[0], path[-1] - middle
    rising = (early > 0) & (late > 0.9 * early) & (late > 0.05 * (abs(path[-1]) + system.x.scale))
    if not rising.any():
        return None
    i = int(np.argmax(late * rising))
    growth = f"{system.x.names[i]} grows without end, by {late[i] / (days / 2):.3g} a day,"
    return f"{growth} since nothing removes it as fast as it comes. Take some out, by wasting sludge for example."
