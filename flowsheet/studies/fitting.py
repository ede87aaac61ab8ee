"""Bounded least squares over several experiments, and what the Jacobian at the optimum says about the parameters."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from flowsheet.solvers.progress import report
from flowsheet.studies.cases import Batch, numbers
from flowsheet.studies.measurements import Experiment
from flowsheet.studies.runner import Runner
from processes.errors import FlowsheetError
from processes.maths import Floats

MOST = 200  # evaluations of all experiments in one fit
SINGULAR = 1e-6  # a combination of parameters with less than this share of the strongest one's effect has none


class Fit(NamedTuple):
    x: Floats
    converged: bool


class Problem:
    """Residuals are weight * (model - measured), for the points of all experiments in a row."""

    def __init__(
        self,
        runner: Runner,
        experiments: list[Experiment],
        bounds: Mapping[str, tuple[float, float]],
        measured: Floats,
        weights: Floats,
    ):
        self.runner, self.experiments, self.measured, self.weights = runner, experiments, measured, weights
        self.addresses = list(bounds)
        self.low, self.high = np.array(list(bounds.values())).T
        self.owner = np.repeat(range(len(experiments)), [len(e.places) for e in experiments])
        self.has = [np.isin(self.addresses, list(numbers(e.question.plant))) for e in experiments]
        self.warnings: list[str] = []  # of the latest evaluation

    def size(self, x: Floats) -> Floats:
        return np.where(x != 0, abs(x), 0.01 * (self.high - self.low))

    def predict(self, x: Floats, near: Floats, used: np.ndarray, slopes: bool) -> tuple[Floats, Floats]:
        """The model's values at the `used` points, and their derivatives if wanted or cheap."""

        def settings(values: Floats, i: int) -> dict[str, float]:
            return {a: v for a, v, has in zip(self.addresses, values.tolist(), self.has[i], strict=True) if has}

        sizes = np.maximum(abs(x), 0.1 * self.size(near))
        needed = np.unique(self.owner[used]).tolist()
        batches = [
            Batch(
                self.experiments[i].question,
                [settings(x, i)],
                tuple(settings(near, i).items()),
                settings(sizes, i) if slopes else {},
            )
            for i in needed
        ]
        values, J = np.zeros(len(used)), np.zeros((len(used), len(x)))
        self.warnings = []
        for i, row in zip(needed, self.runner.each(batches), strict=True):
            experiment = self.experiments[i]
            if row.reason:
                raise row.error(f"experiment '{experiment.name}'")
            self.warnings += row.warnings
            values[self.owner == i] = np.array(row.values)[experiment.places]
            if row.slopes:
                J[np.ix_(self.owner == i, self.has[i])] = np.nan_to_num(row.slopes)[experiment.places]
        return values[used], J[used]

    def solve(self, start: Floats, used: np.ndarray, stage: str) -> Fit:
        from scipy.optimize import least_squares

        steady = self.experiments[0].question.steady  # then derivatives cost little, and come with every value
        size, weights = self.size(start), self.weights[used]
        start = np.clip(
            start,
            self.low + 1e-6 * np.minimum(size, self.high - self.low),
            self.high - 1e-6 * np.minimum(size, self.high - self.low),
        )
        last: dict[bytes, tuple[Floats, Floats]] = {}
        count = 0

        def at(z: Floats, slopes: bool) -> tuple[Floats, Floats]:
            nonlocal last
            if z.tobytes() not in last or (slopes and not steady):
                last = {
                    z.tobytes(): self.predict(np.clip(z * size, self.low, self.high), start, used, slopes or steady)
                }
            return last[z.tobytes()]

        def residuals(z: Floats) -> Floats:
            nonlocal count
            count += 1
            report(f"{stage}, trial {count}")
            try:
                return weights * (at(z, False)[0] - self.measured[used])
            except FlowsheetError:
                if count == 1:
                    raise
                return np.full(len(weights), np.inf)  # the search then takes a shorter step

        tolerance = 1e-9 if steady else 1e-7
        found = least_squares(
            residuals,
            start / size,
            lambda z: weights[:, None] * at(z, True)[1] * size,
            bounds=(self.low / size, self.high / size),
            ftol=tolerance,
            xtol=tolerance * 10,
            gtol=1e-14,
            max_nfev=MOST,
        )
        return Fit(np.clip(found.x * size, self.low, self.high), found.status > 0)


def covariance(J: Floats, residuals: Floats, size: Floats) -> tuple[Floats, np.ndarray, int]:
    """s^2 (J'J)^-1, which parameters lie along a direction that the data cannot see, and the degrees of freedom."""
    effect = np.linalg.norm(J * size, axis=0)
    felt = effect > 1e-9 * max(effect.max(), np.linalg.norm(residuals), 1e-300)
    length = np.where(felt, effect / size, np.inf)
    squares, V = np.linalg.eigh((J / length).T @ (J / length))
    seen = squares > SINGULAR**2 * max(squares.max(), 1.0)
    freedom = len(residuals) - int(seen.sum())
    variance = residuals @ residuals / freedom if freedom > 0 else np.nan
    inverse = (V[:, seen] / squares[seen]) @ V[:, seen].T / np.outer(length, length)
    return variance * inverse, np.linalg.norm(V[:, ~seen], axis=1) > 1e-3, freedom
