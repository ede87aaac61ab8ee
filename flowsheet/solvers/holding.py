"""Holding targets during a run, as an operator does: now and then the settings are changed, and then left alone."""

from collections.abc import Callable

import numpy as np

from flowsheet.description.plant import Description
from flowsheet.equations.timeline import INSTANT
from flowsheet.solvers.targets import misses, shifts
from processes.maths import Floats

AHEAD = 2  # periods; with only the next one in view, a slow result such as the MLSS would swing to and fro
PROBE = 0.05  # as the logarithm of the factor by which a setting changes
LONGEST = 0.7  # change, likewise

Forecast = Callable[[Description, list[str], float], Floats]  # the means at some addresses, over the coming days


def next_change(plant: Description, elapsed: float) -> float:
    """The days after the start of the run at which some setting is next due."""
    periods = (target.every for target in plant.spec.targets.values() if target.every)
    return min((every * (1 + (elapsed + 2 * INSTANT) // every) for every in periods), default=np.inf)


def adjusted(plant: Description, elapsed: float, forecast: Forecast) -> Description:
    """The plant after one step of Newton's method, on those targets that are due."""
    due = [t for t in plant.spec.targets.values() if t.every and (elapsed + 2 * INSTANT) % t.every < 3 * INSTANT]
    if not due:
        return plant
    (low, high), goal = np.array([t.between for t in due]).T, np.array([t.at for t in due])
    now, shift = np.clip([plant.numbers[t.vary] for t in due], low, high), shifts(low, high)

    def moved(logs: Floats) -> Description:
        values = np.clip((now + shift) * np.exp(logs) - shift, low, high)
        return plant.changed({t.vary: value for t, value in zip(due, values.tolist(), strict=True)}, "target")

    def miss(logs: Floats) -> Floats:
        days = AHEAD * max(t.every or 0.0 for t in due)
        return misses(forecast(moved(logs), [t.hold for t in due], days), goal)

    here = miss(np.zeros(len(due)))
    probes = np.where((now + shift) * np.exp(PROBE) - shift < high, PROBE, -PROBE)
    slopes = np.column_stack([miss(probe) - here for probe in np.diag(probes)]) / probes
    return moved(np.clip(-np.linalg.lstsq(slopes, here)[0], -LONGEST, LONGEST))
