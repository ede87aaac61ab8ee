"""Fitting settings to measurements."""

import os
from collections.abc import Mapping
from typing import Any, Unpack

import numpy as np
import pandas as pd

from flowsheet.api.plant import Plant
from flowsheet.arguments import checked
from flowsheet.description.plant import description_of
from flowsheet.studies import figures, inputs, measurements
from flowsheet.studies.cases import Question, numbers
from flowsheet.studies.fitting import MOST, Problem, covariance
from flowsheet.studies.runner import Options, Runner
from flowsheet.studies.study import Variant
from processes.errors import FlowsheetError, InputError, did_you_mean
from processes.maths import Floats

CONFIDENCE = 0.95
MAX_FOLDS = 10
ENTANGLED = 0.99  # the correlation beyond which two parameters can stand in for each other


class Calibration(Variant):
    """A row for each fitted setting: its `value`, the `low` and `high` ends of its 95 % interval, and more."""

    study, _variant = "calibration", "calibrated"
    correlations: pd.DataFrame = None
    points: pd.DataFrame = None  # each measurement beside the `fitted` value, and that predicted when `left_out`
    errors: pd.DataFrame = None  # for each measured address

    def _tables(self) -> dict[str, pd.DataFrame]:
        return super()._tables() | {"errors": self.errors, "correlations": self.correlations, "points": self.points}

    def draw(self, figure: Any) -> None:
        figures.parity(figure, self.points, self.units)


@checked
def calibrate(
    plant: inputs.PlantLike,
    data: measurements.Data,
    fit: Mapping[str, Any],
    *,
    experiments: Mapping[str, Plant | Mapping[str, Any]] | None = None,
    weights: Mapping[str, float] | None = None,
    relative: bool = False,
    leave_out: bool = True,
    cold: bool = False,
    format: Mapping[str, Any] | None = None,
    **options: Unpack[Options],
) -> Calibration:
    """Fit settings, `{address: (low, high)}`, to measurements by least squares, starting from the plant's values.

    `data` is a table or a file. A column headed by a result's address holds measurements, with gaps if need be, and
    one headed by a setting holds the conditions of each row. These columns are optional:

    - `t`: days since the start of a dynamic run, from the steady state unless `cold`. Without it, rows are steady.
    - `experiment`: a name, under which `experiments` may give a plant of its own, or changed settings.
    - `group`: what is left out together, to be predicted from the rest. By default, each experiment.
    - `weight`: multiplies the row's residuals.

    A residual is divided by the mean size of its column, or by its own measurement if `relative`, or else multiplied
    by `weights[address]`, at best one over the standard deviation. `format` says how to read an unusual file.
    """
    plant = inputs.plant_of(plant, inputs.mapping(fit, "fit", "model.mu_A=0.2:1"))
    named = {name: inputs.plant_of(p, fit) if isinstance(p, Plant) else p for name, p in (experiments or {}).items()}
    layout = description_of(plant).document.validate(measurements.Format, dict(format or {}), ("format",))
    given = measurements.read(plant, data, named, cold, layout)
    points = given.points
    owners = {a: _owner(a, given) for a in fit}
    bounds = {a: inputs.bounds_of(fit[a], owner, a) for a, owner in owners.items()}
    measured, weight = points["measured"].to_numpy(), _weights(points, weights or {}, relative)
    used = weight > 0
    if not used.any():
        raise InputError("every weight is zero, so there is nothing to fit to.", field="weights")

    read = [file for each in given.experiments for file in description_of(each.question.plant).sources]
    read += [os.fspath(data)] if isinstance(data, (str, os.PathLike)) else []
    with Runner(Question(plant, (), None if "t" not in points else 1.0), options, Calibration.study, read) as runner:
        problem = Problem(runner, given.experiments, bounds, measured, weight)
        start = np.clip([numbers(owner.plant)[a] for a, owner in owners.items()], problem.low, problem.high)
        x, converged = problem.solve(start, used, "fitting")
        points["fitted"], J = problem.predict(x, x, np.ones(len(points), bool), slopes=True)
        warnings = [*given.notes, *problem.warnings[:10]]
        if leave_out and points["group"].nunique() > 1:
            points["left_out"] = _left_out(problem, x, points["group"], used, warnings)

    residuals = (weight * (points["fitted"].to_numpy() - measured))[used]
    table, correlations, doubts = _judged(problem, x, (weight[:, None] * J)[used], residuals)
    units = {a: owner.unit(a) for a, owner in owners.items()}
    study = Calibration(table.assign(start=start, unit=list(units.values())))
    study.correlations, study.points = (
        correlations,
        points.drop(columns="weight").assign(unit=points["address"].map(given.units)),
    )
    study.errors = _errors(points, given.units)
    stopped = [] if converged else [f"The fit had not settled after {MOST} trials. Fit fewer settings at once."]
    asked = {"Bounds": bounds, "Weights": weights or "none", "Relative residuals": relative}
    study.settings = dict(zip(bounds, x.tolist(), strict=True))
    facts = f"{used.sum()} measurements in {len(given.experiments)} experiment(s). The intervals are of 95 %."
    return study.finished(plant, asked, units | given.units, facts, [*stopped, *doubts, *warnings], runner, options)


def _owner(address: str, given: measurements.Measurements) -> Question:
    """The first experiment that has a setting: the search starts from its value."""
    questions = [experiment.question for experiment in given.experiments]
    if address in given.conditions:
        raise InputError("the data give this setting, so it cannot be fitted too. Drop one of the two.", field=address)
    return next((question for question in questions if address in numbers(question.plant)), questions[0])


def _weights(points: pd.DataFrame, weights: Mapping[str, float], relative: bool) -> Floats:
    addresses, size = points["address"], points["measured"].abs()
    for address, weight in weights.items():
        if address not in set(addresses):
            raise InputError(
                f"'{address}' is not measured. {did_you_mean(address, addresses.unique())}", field="weights"
            )
        if not isinstance(weight, (int, float, np.number)) or not 0 <= weight < np.inf:
            raise InputError(f"give '{address}' a weight of zero or more, not {weight!r}.", field="weights")
    if relative and (zero := addresses[size == 0]).size:
        raise InputError("a measurement of zero has no relative error. Remove it, or use weights.", field=zero.iloc[0])
    stated = addresses.map(dict(weights)).astype(float)
    usual = 1 / size.groupby(addresses).transform("mean").replace(0.0, 1.0)
    return (points["weight"] * (stated.fillna(1.0) / size if relative else stated.fillna(usual))).to_numpy(float)


def _left_out(problem: Problem, x: Floats, groups: pd.Series, used: np.ndarray, warnings: list[str]) -> Floats:
    """Each group's values, as predicted by a fit to the other groups."""
    folds, predicted = pd.factorize(groups)[0] % MAX_FOLDS, np.full(len(groups), np.nan)
    for fold in range(folds.max() + 1):
        out = folds == fold
        try:
            if (used & ~out).any():
                rest = problem.solve(x, used & ~out, f"leaving out {fold + 1} of {folds.max() + 1}")
                predicted[out] = problem.predict(rest.x, x, out, slopes=False)[0]
        except FlowsheetError as error:
            warnings.append(f"'{groups[out].iloc[0]}' could not be predicted from the others: {error}")
    return predicted


def _judged(problem: Problem, x: Floats, J: Floats, residuals: Floats) -> tuple[pd.DataFrame, pd.DataFrame, list[str]]:
    """Intervals and correlations from the model linearised at the optimum, and the reasons to doubt a value."""
    from scipy.special import stdtrit

    names, width = pd.Index(problem.addresses, name="setting"), problem.high - problem.low
    C, blind, freedom = covariance(J, residuals, np.maximum(abs(x), 1e-3 * width))
    spread = np.sqrt(np.diag(C))
    with np.errstate(all="ignore"):
        correlation = np.where(np.outer(~blind, ~blind), C / np.outer(spread, spread), np.nan)
    error = np.where(blind | (freedom < 1), np.inf, spread)
    half = error * stdtrit(max(freedom, 1), (1 + CONFIDENCE) / 2)
    pinned = np.minimum(x - problem.low, problem.high - x) < 1e-4 * np.minimum(width, np.maximum(abs(x), 0.01 * width))
    vague = half > np.minimum(np.where(pinned, np.inf, abs(x)), width)
    doubts = [] if freedom > 0 else ["There are no more measurements than settings, so no interval can be given."]
    for i, name in enumerate(names):
        if not J[:, i].any():
            doubts.append(f"{name} cannot be identified: no measurement depends on it.")
        elif blind[i]:
            doubts.append(f"{name} cannot be identified: it has no effect, or other settings can stand in for it.")
        elif vague[i] and freedom > 0:
            doubts.append(f"{name} cannot be identified from these data: it is {x[i]:.3g} ± {half[i]:.3g}.")
        if pinned[i]:
            doubts.append(f"{name} stopped at its bound of {x[i]:.4g}, so its interval means little.")
        for j in np.flatnonzero(abs(correlation[i, :i]) > ENTANGLED):
            doubts.append(
                f"{names[j]} and {name} can hardly be told apart: their correlation is {correlation[i, j]:.3f}."
            )
    columns = {"value": x, "low": x - half, "high": x + half, "standard_error": error, "identified": ~vague}
    return pd.DataFrame(columns, names), pd.DataFrame(correlation, names, list(names)), doubts


def _errors(points: pd.DataFrame, units: Mapping[str, str]) -> pd.DataFrame:
    """The root mean square error, and the mean absolute error as a share of the measurement."""
    by, table = points["address"], {}
    for kind, prefix in (("fitted", ""), ("left_out", "left_out_")):
        if kind in points:
            miss = points[kind] - points["measured"]
            table[f"{prefix}rmse"] = (miss**2).groupby(by, sort=False).mean() ** 0.5
            table[f"{prefix}relative"] = (miss / points["measured"].replace(0.0, np.nan)).abs().groupby(by).mean()
    errors = pd.DataFrame({"points": by.value_counts()} | table).reindex(list(units)).dropna(subset="points")
    return errors.assign(unit=errors.index.map(units)).rename_axis("address")
