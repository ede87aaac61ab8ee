"""Uncertainty: a seeded Latin hypercube through the settings' distributions."""

import re
from collections.abc import Mapping
from typing import Any, Unpack

import numpy as np
import pandas as pd

from flowsheet.arguments import checked
from flowsheet.studies import figures, inputs, table
from flowsheet.studies.cases import Question
from flowsheet.studies.inputs import Limit
from flowsheet.studies.runner import Options, Runner
from flowsheet.studies.study import Study
from processes.errors import InputError
from processes.maths import Floats

FORMS = {"uniform": "LOW:HIGH", "normal": "MEAN:SD", "lognormal": "MEDIAN:FACTOR", "triangular": "LOW:MODE:HIGH"}


class Uncertainty(Study):
    """A row for each sample, as in a sweep."""

    study = "uncertainty"
    statistics: pd.DataFrame = None  # of each result, over the cases that converged
    chances: pd.DataFrame = None  # of meeting each limit, with a 95 % interval

    def _tables(self) -> dict[str, pd.DataFrame]:
        chances = {"chances": self.chances} if len(self.chances) else {}
        return chances | {"statistics": self.statistics} | super()._tables()

    def draw(self, figure: Any) -> None:
        figures.histograms(figure, self, self._asked["Results"], self._asked["Limits"] or [], self.units)


@checked
def uncertainty(
    plant: inputs.PlantLike,
    vary: Mapping[str, Any],
    get: inputs.Addresses = (),
    *,
    limits: inputs.Addresses = (),
    samples: int = 200,
    seed: int = 0,
    days: float | None = None,
    **options: Unpack[Options],
) -> Uncertainty:
    """The spread of results when settings are uncertain, and the chance of meeting `limits` like `effluent.PO4<=1`.

    A setting's distribution is `(low, high)`, `("normal", mean, sd)`, `("lognormal", median, factor)` or
    `("triangular", low, mode, high)`; the same as text with colons; or a frozen distribution of scipy.stats.
    """
    from scipy.stats import qmc

    plant = inputs.plant_of(plant, inputs.mapping(vary, "vary", "temperature=12:20"))
    bounds = inputs.limits_of(limits, Question(plant, (), days))
    question = inputs.ask(plant, [*inputs.listed(get), *(limit.address for limit in bounds)], days)
    n, seed = inputs.count(samples, "samples", 2), inputs.count(seed, "seed", 0, 2**63)
    shares = qmc.LatinHypercube(len(vary), seed=np.random.default_rng(seed)).random(n)
    settings = {a: _quantiles(question, a, vary[a], share) for a, share in zip(vary, shares.T, strict=True)}
    units = {address: question.unit(address) for address in (*vary, *question.get)}
    with Runner(question, options, Uncertainty.study) as runner:
        study = Uncertainty(table.run(runner, question, settings, np.argsort(shares[:, 0])))

    results = study.loc[study["converged"], list(question.get)]
    spread = {"mean": results.mean(), "sd": results.std()} | {f"p{p}": results.quantile(p / 100) for p in (5, 50, 95)}
    study.statistics = pd.DataFrame(spread).assign(unit=[units[a] for a in question.get]).rename_axis("result")
    study.chances = _chances(study, bounds)
    warnings = table.remarks(study)
    if not study["converged"].all():
        warnings.append("A failed case counts as missing every limit, and is left out of the statistics.")
    given = {a: f"{d.dist.name}{d.args}{d.kwds or ''}" if hasattr(d, "dist") else d for a, d in vary.items()}
    asked = {"Varied": given, "Results": question.get, "Limits": bounds or None, "Seed": seed, "Days": days}
    return study.finished(plant, asked, units, table.described(study, question), warnings, runner, options)


def _quantiles(question: Question, address: str, given: Any, shares: Floats) -> Floats:
    from scipy import stats

    inputs.value_of(question.plant, address)
    if hasattr(given, "ppf"):
        return np.asarray(given.ppf(shares), float)
    parts = given.split(":") if isinstance(given, str) else list(given) if np.iterable(given) else [given]
    kind = str(parts.pop(0)).strip() if parts and str(parts[0]).strip().isalpha() else "uniform"
    if kind not in FORMS or len(parts) != FORMS[kind].count(":") + 1:
        forms = ", ".join(f"{name}:{form}" for name, form in FORMS.items()).removeprefix("uniform:")
        raise InputError(f"{given!r} is no distribution. Write one of {forms}.", field=address)
    if kind == "uniform":
        low, high = inputs.bounds_of(parts, question, address)
        return low + (high - low) * shares
    v = [inputs.number(part, question, address) for part in parts]
    if kind == "normal":
        # A standard deviation is a difference, so the zero of its scale (as of °F) is taken off.
        v[1] -= inputs.number(re.sub(r"^\s*[-+]?[\d.]+([eE][-+]?\d+)?", "0", str(parts[1])), question, address)
        if v[1] > 0:
            return v[0] + v[1] * stats.norm.ppf(shares)
    if kind == "lognormal" and v[0] > 0 and v[1] > 1:
        return v[0] * v[1] ** stats.norm.ppf(shares)
    if kind == "triangular" and v[0] <= v[1] <= v[2] and v[0] < v[2]:
        return stats.triang.ppf(shares, (v[1] - v[0]) / (v[2] - v[0]), v[0], v[2] - v[0])
    needs = {"normal": "SD > 0", "lognormal": "MEDIAN > 0 and FACTOR > 1", "triangular": "LOW <= MODE <= HIGH"}
    raise InputError(f"{kind}:{FORMS[kind]} needs {needs[kind]}. Correct the values.", field=address)


def _chances(cases: pd.DataFrame, limits: list[Limit]) -> pd.DataFrame:
    """Wilson's interval is for independent samples. A Latin hypercube is seldom less exact, and mostly far more."""
    from scipy.stats import binomtest

    met = {
        str(limit): (limit.sign * (cases[limit.address] - limit.value) <= 0) & cases["converged"] for limit in limits
    }
    if len(met) > 1:
        met["all"] = pd.DataFrame(met).all(axis=1)
    rows = [(m.mean(), *binomtest(int(m.sum()), len(m)).proportion_ci(method="wilson")) for m in met.values()]
    return pd.DataFrame(rows, pd.Index(list(met), name="limit"), ["chance", "low", "high"])
