"""Optimisation within bounds and limits, by sequential quadratic programming."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple, Unpack

import numpy as np
import pandas as pd

from flowsheet.arguments import checked
from flowsheet.solvers.progress import report
from flowsheet.studies import figures, inputs
from flowsheet.studies.cases import Batch, Question, Row
from flowsheet.studies.inputs import Limit
from flowsheet.studies.runner import Options, Runner
from flowsheet.studies.study import Variant
from processes.errors import ConvergenceError, InputError
from processes.maths import Floats

MOST = 60  # iterations from one start
SURVEY = 4  # points for each setting, among which the starts are chosen
MARGIN = 1e-5  # by which the search keeps inside a limit, relative to it, so that rounding cannot cross it
FAILED = 1e3  # stands for the objective and the excess of a case that failed, and sends the search back


class Optimum(Variant):
    """A row for each setting: its best `value`, its bounds, and whether it is `at_bound`."""

    study, _variant = "optimum", "optimised"
    objective: float = np.nan
    limits: pd.DataFrame = None  # in each scenario: the value reached, and whether the limit is `active`
    trials: pd.DataFrame = None  # every point that was tried

    def _tables(self) -> dict[str, pd.DataFrame]:
        return super()._tables() | ({"limits": self.limits} if len(self.limits) else {}) | {"trials": self.trials}

    def _findings(self) -> dict[str, Any]:
        return super()._findings() | {"objective": self.objective}

    def draw(self, figure: Any) -> None:
        figures.search(figure, self.trials, self.settings, self.objective, self.units)


@checked
def optimise(
    plant: inputs.PlantLike,
    vary: Mapping[str, Any],
    minimise: str | Mapping[str, float],
    *,
    limits: inputs.Addresses = (),
    scenarios: Mapping[str, Mapping[str, Any]] | None = None,
    starts: int = 2,
    days: float | None = None,
    **options: Unpack[Options],
) -> Optimum:
    """Find the settings within `vary`, `{address: (low, high)}`, that minimise a result or a sum `{address: weight}`.

    A negative weight maximises. `limits`, such as `effluent.PO4<=0.5`, must hold in each of the `scenarios`, which are
    named sets of changed settings; the objective is the mean over them. The search is local, from the best few
    `starts` of a coarse survey. It raises ConvergenceError if it finds no point within the limits.
    """
    plant = inputs.plant_of(plant, inputs.mapping(vary, "vary", "tank5.kla=20:240"))
    terms = inputs.mapping({minimise: 1} if isinstance(minimise, str) else minimise, "minimise", "fermenter.volume")
    bare = Question(plant, (), days)
    weights, held = {a: inputs.number(weight, bare, a) for a, weight in terms.items()}, inputs.limits_of(limits, bare)
    question = inputs.ask(plant, [*weights, *(limit.address for limit in held)], days)
    bounds = {address: inputs.bounds_of(ends, question, address) for address, ends in vary.items()}
    units = {address: question.unit(address) for address in (*bounds, *question.get)}
    questions = {}
    for name, changes in (scenarios or {"base": {}}).items():
        if not isinstance(changes, Mapping) or changes.keys() & bounds.keys():
            raise InputError(f"give '{name}' as changed settings, other than those varied.", field="scenarios")
        questions[str(name)] = replace(question, plant=plant.with_settings(changes)).precise()
    given = np.array([inputs.value_of(plant, address) for address in bounds])

    with Runner(question, options, Optimum.study) as runner:
        search = Search(runner, questions, bounds, weights, held)
        settled = search.run(given, inputs.count(starts, "starts", 1, 100))
    best = min(search.trials.values(), key=Trial.merit)
    reached = pd.DataFrame(
        [
            (name, str(limit), row.values[question.get.index(limit.address)], units[limit.address])
            for name, row in zip(questions, best.rows, strict=True)
            for limit in held
        ],
        columns=["scenario", "limit", "value", "unit"],
    ).assign(active=best.excess > -1e-3)
    settings = dict(zip(bounds, best.x.tolist(), strict=True))
    if not best.feasible:
        worst, where = reached.iloc[int(np.argmax(best.excess))], ", ".join(f"{a}={v:.4g}" for a, v in settings.items())
        raise ConvergenceError(
            f"no settings were found that meet the limits. The nearest, {where}, gives {worst['value']:.4g} against "
            f"{worst['limit']}{f' in {worst.scenario}' * bool(scenarios)}. Widen the bounds, or ease the limit."
        )

    low, high, index = search.low, search.high, pd.Index(list(bounds), name="setting")
    pinned = np.minimum(best.x - low, high - best.x) < 1e-6 * (high - low)
    columns = {"value": best.x, "low": low, "high": high, "at_bound": pinned, "start": given}
    study = Optimum(columns | {"unit": [units[address] for address in bounds]}, index)
    study.objective, study.limits, study.trials = best.objective, reached, search.table()
    asked = {"Minimised": weights, "Limits": held or None, "Scenarios": scenarios, "Days": days}
    study.settings = settings
    warnings = [warning for row in best.rows for warning in row.warnings]
    if not any(abs(value - best.objective) <= 1e-4 * search.size for value in settled):
        warnings.insert(0, "The search did not settle: this is the best point tried, and may be no optimum.")
    elif max(settled) - best.objective > 1e-3 * search.size:
        warnings.insert(0, "The starts led to different optima. This is the best; more `starts` may find a better one.")
    if failed := [reason for reason in study.trials["reason"] if reason]:
        warnings.append(f"{len(failed)} trials failed, and the search went round them. The first: {failed[0]}")
    summary = f"The objective is {best.objective:.6g}, after {len(search.trials)} trials."
    return study.finished(plant, asked, units, summary, warnings, runner, options)


class Trial(NamedTuple):
    x: Floats
    rows: list[Row]  # one for each scenario
    objective: float
    excess: Floats  # over each limit in each scenario, relative to the limit

    @property
    def reason(self) -> str:
        return next((row.reason for row in self.rows if row.reason), "")

    @property
    def feasible(self) -> bool:
        return not self.reason and bool((self.excess <= 0).all())

    def merit(self) -> tuple[bool, float, float]:
        return bool(self.reason), float(self.excess.max(initial=0.0)), self.objective


class Search:
    """It works on z, which is 0 at each setting's lower bound and 1 at its upper."""

    def __init__(
        self,
        runner: Runner,
        questions: dict[str, Question],
        bounds: dict[str, tuple[float, float]],
        weights: dict[str, float],
        limits: list[Limit],
    ):
        self.runner, self.questions, self.addresses = runner, list(questions.values()), list(bounds)
        self.low, self.high = np.array(list(bounds.values())).T
        get = self.questions[0].get
        # The objective and the excesses are linear in a case's values v: c v and A v - b.
        self.c = np.array([weights.get(address, 0.0) for address in get])
        scale = np.array([limit.sign / (abs(limit.value) or 1.0) for limit in limits])
        self.A = scale[:, None] * np.reshape([[a == limit.address for a in get] for limit in limits], (-1, len(get)))
        self.b = scale * [limit.value for limit in limits]
        self.trials: dict[bytes, Trial] = {}
        self.size = 1.0  # of the objective

    def run(self, given: Floats, starts: int) -> list[float]:
        """The objective at each optimum that the search settled on."""
        from scipy.stats import qmc

        n = len(given)
        survey = qmc.LatinHypercube(n, seed=np.random.default_rng(0)).random(max(SURVEY * n, 2 * starts))
        points = [np.clip((given - self.low) / (self.high - self.low), 0, 1), *survey]
        trials = self._try(points, None, slopes=False)
        if all(trial.reason for trial in trials):
            raise next(row for row in trials[0].rows if row.reason).error("no point within the bounds could be solved")
        objectives = [trial.objective for trial in trials if not trial.reason]
        self.size = float(np.ptp(objectives) + 1e-3 * np.abs(objectives).min()) or 1.0
        order = [i for i in sorted(range(len(points)), key=lambda i: trials[i].merit()) if not trials[i].reason]
        return [value for i in order[:starts] for value in self._descend(points[i])]

    def _descend(self, start: Floats) -> list[float]:
        from scipy.optimize import minimize

        steady, width = self.questions[0].steady, self.high - self.low

        def at(z: Floats, slopes: bool = False) -> Trial:
            known = self.trials.get(self._x(z).tobytes())
            if known and (not slopes or known.rows[0].slopes):
                return known
            return self._try([z], start, slopes or steady)[0]  # exact derivatives cost little

        def slopes(z: Floats) -> Floats:
            """For each scenario, of each value, by z."""
            if (trial := at(z, slopes=True)).reason:
                raise StopIteration
            return np.nan_to_num([row.slopes for row in trial.rows]) * width

        limits = {
            "type": "ineq",
            "fun": lambda z: -MARGIN - at(z).excess,
            "jac": lambda z: -np.vstack(self.A @ slopes(z)),
        }
        with suppress(StopIteration):
            found = minimize(
                lambda z: FAILED + at(start).objective / self.size if at(z).reason else at(z).objective / self.size,
                start,
                jac=lambda z: (self.c @ slopes(z)).mean(axis=0) / self.size,
                method="SLSQP",
                bounds=[(0, 1)] * len(start),
                constraints=[limits] if len(self.b) else [],
                options={"maxiter": MOST, "ftol": 1e-8 if steady else 1e-6},
            )
            if found.success and at(found.x).feasible:
                return [at(found.x).objective]
        return []

    def _x(self, z: Floats) -> Floats:
        return np.where(z < 1e-12, self.low, np.where(z > 1 - 1e-12, self.high, self.low + z * (self.high - self.low)))

    def _try(self, points: list[Floats], near: Floats | None, slopes: bool) -> list[Trial]:
        def named(x: Floats) -> dict[str, float]:
            return dict(zip(self.addresses, x.tolist(), strict=True))

        report(f"searching, trial {len(self.trials) + 1}")
        anchor = None if near is None else tuple(named(self._x(near)).items())
        xs, n = [self._x(z) for z in points], len(self.questions)
        sizes = [named(np.maximum(abs(x), 0.01 * (self.high - self.low))) if slopes else {} for x in xs]
        rows = self.runner.each(
            [Batch(q, [named(x)], anchor, size) for x, size in zip(xs, sizes, strict=True) for q in self.questions]
        )
        for i, x in enumerate(xs):
            own = rows[i * n : (i + 1) * n]
            if any(row.reason for row in own):
                self.trials[x.tobytes()] = Trial(x, own, np.nan, np.full(n * len(self.b), FAILED))
            else:
                v = np.array([row.values for row in own])
                self.trials[x.tobytes()] = Trial(x, own, float((v @ self.c).mean()), (v @ self.A.T - self.b).ravel())
        return [self.trials[x.tobytes()] for x in xs]

    def table(self) -> pd.DataFrame:
        rows = [(*t.x, t.objective, t.feasible, t.reason) for t in self.trials.values()]
        return pd.DataFrame(rows, columns=[*self.addresses, "objective", "within_limits", "reason"])
