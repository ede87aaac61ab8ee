"""Sensitivity: which settings matter, at the plant's own values or over ranges."""

import warnings
from collections.abc import Mapping
from fnmatch import fnmatchcase
from typing import Any, Unpack

import numpy as np
import pandas as pd

from flowsheet.arguments import checked
from flowsheet.studies import figures, inputs, table
from flowsheet.studies.cases import Batch, Question, numbers
from flowsheet.studies.runner import Options, Runner
from flowsheet.studies.study import Study
from processes.errors import ConvergenceError, InputError, did_you_mean

RANKED_BY = {"local": "elasticity", "morris": "mu_star", "sobol": "ST"}
COLUMNS = {"morris": ["mu_star", "mu_star_conf", "mu", "sigma"], "sobol": ["ST", "ST_conf", "S1", "S1_conf"]}
SAMPLES = {"morris": 20, "sobol": 128}


class Sensitivity(Study):
    """A row for each result and setting, the strongest setting first."""

    study = "sensitivity"
    cases: pd.DataFrame = None  # that Morris's or Sobol's method ran

    def _tables(self) -> dict[str, pd.DataFrame]:
        return super()._tables() | ({} if self.cases is None else {"cases": self.cases})

    def draw(self, figure: Any) -> None:
        figures.ranking(figure, self, RANKED_BY[self._asked["Method"]])


@checked
def sensitivity(
    plant: inputs.PlantLike,
    vary: inputs.Addresses | Mapping[str, Any] = "model.*",
    get: inputs.Addresses = (),
    *,
    method: str = "local",
    samples: int | None = None,
    seed: int = 0,
    days: float | None = None,
    **options: Unpack[Options],
) -> Sensitivity:
    """Rank the settings in `vary` by their effect on the results in `get`.

    `local` takes addresses, in which `*` stands for anything, and gives derivatives and elasticities (% per %).
    `morris` and `sobol` take `{address: (low, high)}`, and run `samples` times (settings + 1 or 2) cases.
    """
    if method not in RANKED_BY:
        raise InputError(f"there is no method '{method}'. {did_you_mean(method, RANKED_BY)}", field="method")
    question = inputs.ask(inputs.plant_of(plant, inputs.listed(vary)), get, days)
    units = {address: question.unit(address) for address in question.get}
    if method == "local":
        values = _matching(question, inputs.listed(vary))
        with Runner(question, options, Sensitivity.study) as runner:
            found, remarks = _local(runner, question, values)
        cases, asked = None, {"Varied": inputs.listed(vary)}
        summary = f"{'Exact derivatives' if question.steady else 'Central differences'} for {len(values)} settings."
    else:
        ranges = inputs.mapping(vary, "vary", "fermenter.volume=200:600")
        bounds = {address: inputs.bounds_of(given, question, address) for address, given in ranges.items()}
        units |= {address: question.unit(address) for address in bounds}
        n = inputs.count(
            SAMPLES[method] if samples is None else samples, "samples", 2, inputs.MAX_CASES // (len(bounds) + 2)
        )
        with Runner(question, options, Sensitivity.study) as runner:
            found, cases, remarks = _sampled(runner, question, bounds, method, n, inputs.count(seed, "seed", 0, 2**31))
        asked, summary = {"Varied": bounds, "Samples": n, "Seed": seed}, table.described(cases, question)  # type: ignore[dict-item]
    ranked = [rows.sort_values(RANKED_BY[method], key=abs, ascending=False, kind="stable") for rows in found]
    study = Sensitivity(pd.concat([rows.assign(rank=range(1, len(rows) + 1)) for rows in ranked], ignore_index=True))
    study.cases = cases
    whole = {"Method": method, **asked, "Results": question.get, "Days": days}
    return study.finished(question.plant, whole, units, summary, remarks, runner, options)


def _matching(question: Question, patterns: tuple[str, ...]) -> dict[str, float]:
    known = {a: value for a, value in numbers(question.plant).items() if not a.endswith(".T_ref")}  # only a convention
    values: dict[str, float] = {}
    for pattern in patterns:
        matches = {address: value for address, value in known.items() if fnmatchcase(address, pattern)}
        values |= matches or {pattern: inputs.value_of(question.plant, pattern)}
    if not values:
        raise InputError("name at least one setting, such as model.*.", field="vary")
    return values


def _local(runner: Runner, question: Question, values: dict[str, float]) -> tuple[list[pd.DataFrame], list[str]]:
    sizes = {address: abs(value) or 1.0 for address, value in values.items()}
    groups = [sizes] if question.steady else [{address: size} for address, size in sizes.items()]
    rows = runner.each([Batch(question.precise(), [{}], slopes=group) for group in groups])
    for row in rows:
        if row.reason:
            raise row.error(question.plant.name)
    x, units = np.array(list(values.values())), [question.unit(address) for address in values]
    found, remarks = [], list(rows[0].warnings)
    for result, y, slopes in zip(question.get, rows[0].values, np.hstack([row.slopes for row in rows]), strict=True):
        if abs(y) < 1e-12:
            remarks.append(f"{result} is zero, so it has no elasticities, and its settings are not ranked.")
        columns = {"result": result, "setting": list(values), "value": x, "unit": units, "derivative": slopes + 0.0}
        columns["derivative_unit"] = [f"({question.unit(result)})/({unit})" for unit in units]
        found.append(pd.DataFrame(columns | {"elasticity": slopes * x / y + 0.0 if abs(y) >= 1e-12 else np.nan}))
    return found, remarks


def _sampled(
    runner: Runner, question: Question, bounds: dict[str, tuple[float, float]], method: str, n: int, seed: int
) -> tuple[list[pd.DataFrame], pd.DataFrame, list[str]]:
    from SALib.analyze import morris, sobol
    from SALib.sample.morris import sample as trajectories
    from SALib.sample.sobol import sample as saltelli

    problem = {"num_vars": len(bounds), "names": list(bounds), "bounds": [list(ends) for ends in bounds.values()]}
    seed += 1  # SALib takes 0 for no seed
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The balance properties")  # said below, in plainer words
        if method == "morris":
            X = trajectories(problem, n, seed=seed)
        else:
            X = saltelli(problem, n, calc_second_order=False, seed=seed)
    cases = table.run(runner, question, dict(zip(bounds, X.T, strict=True)), range(len(X)))
    remarks = table.remarks(cases)
    if method == "sobol" and n & (n - 1):
        remarks.append("Sobol's sequence is most even when the number of samples is a power of two.")
    # The cases of one sample are compared with each other, so they are used all or none.
    whole = cases["converged"].to_numpy().reshape(n, -1).all(axis=1)
    if whole.sum() < 2:
        raise ConvergenceError(f"too few cases converged to rank the settings. {remarks[0]} Narrow the ranges.")
    if not whole.all():
        remarks.append(
            f"{n - whole.sum()} of {n} samples have a failed case and are left out, which may bias the ranks."
        )
    kept, found = np.repeat(whole, len(X) // n), []
    for result in question.get:
        Y = cases[result].to_numpy()[kept]
        if np.ptp(Y) <= 1e-7 * abs(Y).max():
            remarks.append(f"{result} is the same in every case.")
            indices = dict.fromkeys(COLUMNS[method], np.zeros(len(bounds)))
        elif method == "morris":
            indices = morris.analyze(problem, X[kept], Y, seed=seed)
        else:
            indices = sobol.analyze(problem, Y, calc_second_order=False, seed=seed)
        columns = {"result": result, "setting": list(bounds)} | {k: np.asarray(indices[k]) for k in COLUMNS[method]}
        found.append(pd.DataFrame(columns | {"unit": question.unit(result) if method == "morris" else "-"}))
    return found, cases, remarks
