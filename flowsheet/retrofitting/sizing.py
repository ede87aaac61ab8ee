"""What a worker does with one option: find its size, and solve it in every season."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from flowsheet.api.plant import Plant
from flowsheet.api.result import Result
from flowsheet.description.plant import Description, description_of
from flowsheet.equations import money
from flowsheet.equations.cache import forget
from flowsheet.results import placeholders
from flowsheet.results.solution import solution_of
from flowsheet.retrofitting.draft import rounded
from flowsheet.retrofitting.intervals import CONSTANTS
from flowsheet.retrofitting.options import Option
from flowsheet.studies.cases import Batch, Row, exact_slopes, failure
from processes.errors import ConvergenceError, FlowsheetError

PHOSPHORUS = ("TP", "PO4", "S_PO4")  # the limits that the options are for
GRID = (0.0, 0.12, 0.4, 1.0)  # of the way from the smallest size to the largest; the first steps gain most
AIM = 0.004  # how far under its limit a sized option should come, so that rounding leaves it there
AS_GOOD = 0.02  # a result this near the best is not worth a larger size
FOUND = ("x", "marginal_cost", "investment", "acids_dosed", "placeholders")  # what a row has after its question's


@lru_cache(maxsize=4)
def as_it_is(plant: Plant, solver: str) -> Result:
    """Every option starts from here. A forked worker has it already."""
    return plant.steady_state(solver)


def own(plant: Description, address: str) -> str:
    """Here the effluent is called `effluent`, whatever the plant calls it."""
    unit, dot, rest = address.partition(".")
    return f"{plant.layout.effluent}{dot}{rest}" if unit == "effluent" else address


def read(result: Result, addresses: Sequence[str]) -> dict[str, float]:
    solution = solution_of(result)
    values = solution.read(own(solution.plant, address) for address in addresses)
    return {address: values[own(solution.plant, address)] for address in addresses}


def excess(values: Mapping[str, float], limits: Mapping[str, float]) -> float:
    """The logarithm of the effluent over its limit, where that is largest."""
    return max(math.log(max(values[f"effluent.{name}"], 1e-9) / max(at, 1e-9)) for name, at in limits.items())


def of_phosphorus(limits: Mapping[str, float]) -> dict[str, float]:
    return {name: at for name, at in limits.items() if name in PHOSPHORUS}


class Trial(NamedTuple):
    """One size, in winter and in summer."""

    x: float
    results: list[Result]
    worst: dict[str, float]  # the larger of each figure
    cost: float  # the mean


@dataclass(frozen=True)
class Sizing:
    """A batch's procedure. Its first case is the plant's own season, and the others are those to size for."""

    option: Option
    limits: dict[str, float]

    def __call__(self, batch: Batch) -> list[Row]:
        try:
            search = Search(self.option, batch)
            trial = search.best(self.limits)
            results = [search.confirmed(trial), *trial.results]
            return [self._row(result, batch, trial.x, search.marginal_cost(trial)) for result in results]
        except Exception as error:  # a user's block may raise anything, and the other options go on
            return [failure(error, batch.question.plant)]
        finally:
            built = description_of(self.option.plant(self.option.size.low))
            if built.structure != description_of(batch.question.plant).structure and not self.option.fermenter:
                forget(built)  # each takes some 50 MB; only the trims share theirs

    def _row(self, result: Result, batch: Batch, x: float, marginal_cost: float) -> Row:
        solution = solution_of(result)
        system, values = solution.system, read(result, [*batch.question.get, *self.option.size.acids])
        sized = solution.means("sizes", lambda: [*money.sizes(system), 0.0])
        investment = sum(map(money.investment, money.costings(system).values(), sized))
        acids = sum(values[address] for address in self.option.size.acids) if self.option.size.acids else math.nan
        guessed = list(placeholders.warnings(solution))
        found = [x, marginal_cost, float(investment), acids, float(bool(guessed))]
        known = [f"model.{name}" for name in CONSTANTS if name in solution.plant.parameters]
        slopes = (
            dict(zip(known, exact_slopes(result, known, [own(solution.plant, "effluent.TP")])[0], strict=True))
            if known
            else {}
        )
        by_logs = [slopes.get(f"model.{name}", 0.0) * solution.plant.parameters.get(name, 0.0) for name in CONSTANTS]
        warnings = [text for text in result.warnings if text not in guessed]
        return Row(
            [*(values[address] for address in batch.question.get), *found], [list(map(float, by_logs))], warnings
        )


class Search:
    """Sizes are tried from small to large, each from the states of the nearest. One that fails is passed over."""

    def __init__(self, option: Option, batch: Batch):
        self._size, self._batch = option.size, batch
        self._plant = option.plant(option.size.low)
        self._grid = list(dict.fromkeys(self._between(share) for share in GRID))
        self._trials: dict[float, Trial] = {}
        self._failures: dict[float, FlowsheetError] = {}

    def _between(self, share: float) -> float:
        x = self._size.low + share * (self._size.high - self._size.low)
        return rounded(x) if rounded(x) <= self._size.high else rounded(0.995 * x)

    def _solved(self, x: float, season: int, start: Result | None) -> Result:
        plant = self._plant.with_settings({**self._size.settings(x), **self._batch.cases[season]})
        return plant.steady_state(self._batch.solver, start=start)

    def _tried(self, x: float) -> Trial | None:
        if x not in self._trials and x not in self._failures:
            question, seasons = self._batch.question, range(1, len(self._batch.cases))
            near = min(self._trials.values(), key=lambda trial: abs(trial.x - x), default=None)
            results = [as_it_is(question.plant, self._batch.solver)]
            try:
                for season in seasons:
                    results.append(self._solved(x, season, near.results[season - 1] if near else results[-1]))
            except FlowsheetError as error:
                self._failures[x] = error
                if len(self._failures) > 1 and not self._trials:  # each has been through every solver
                    raise
                return None
            each = [read(result, question.get) for result in results[1:]]
            worst = {address: max(values[address] for values in each) for address in question.get}
            self._trials[x] = Trial(x, results[1:], worst, sum(values["plant.cost"] for values in each) / len(each))
        return self._trials.get(x)

    def best(self, limits: Mapping[str, float]) -> Trial:
        """The cheapest size that meets all limits, or else those on phosphorus, or else comes nearest to those."""
        phosphorus = of_phosphorus(limits)
        if trial := self._cheapest(limits) or self._cheapest(phosphorus):
            return trial
        if not self._trials:
            raise next(iter(self._failures.values()), ConvergenceError("no size could be solved."))
        misses = {x: excess(trial.worst, phosphorus) for x, trial in self._trials.items()}
        return self._trials[min(x for x, miss in misses.items() if miss <= min(misses.values()) + AS_GOOD)]

    def _cheapest(self, limits: Mapping[str, float]) -> Trial | None:
        """The limits may hold only between two sizes, as too much metal starves the nitrifiers. So the size that just
        meets those on phosphorus is found first."""
        phosphorus, last = of_phosphorus(limits), None
        for trial in filter(None, map(self._tried, self._grid)):
            for some in (phosphorus, limits):
                if last and excess(last.worst, some) > 0 >= excess(trial.worst, some):
                    self._narrow(last, trial, some)
            met = [other for other in self._trials.values() if excess(other.worst, limits) <= 0]
            if met and min(other.cost for other in met) < trial.cost:  # from here on, larger is only dearer
                break
            last = trial
        met = [trial for trial in self._trials.values() if excess(trial.worst, limits) <= 0]
        return min(met, key=lambda trial: (round(trial.cost, 6), trial.x), default=None)

    def _narrow(self, over: Trial, under: Trial, limits: Mapping[str, float]) -> None:
        """The Illinois method, between a size that misses the limits and a larger one that meets them."""
        (a, above), (b, below) = ((trial.x, excess(trial.worst, limits) + AIM) for trial in (over, under))
        side = 0.0
        for _ in range(8):
            x = rounded(a + (b - a) * above / (above - below))
            if not a < x < b or not (trial := self._tried(x)):
                return
            if abs(miss := excess(trial.worst, limits) + AIM) <= AIM:
                return
            damping, side = 0.5 if miss * side > 0 else 1.0, miss
            a, above, b, below = (x, miss, b, below * damping) if miss > 0 else (a, above * damping, x, miss)

    def confirmed(self, trial: Trial) -> Result:
        """At the plant's own temperature, from cold, as its file will be solved. With a cycle that takes too long."""
        return self._solved(trial.x, 0, trial.results[0] if solution_of(trial.results[0]).system.averaged else None)

    def marginal_cost(self, trial: Trial) -> float:
        """What a further g/m3 of phosphorus costs each day, by a neighbouring size."""
        apart = [other for other in self._trials.values() if abs(other.x - trial.x) > 0.2 * trial.x]
        if not (other := min(apart, key=lambda other: abs(other.x - trial.x), default=None)):
            return 0.0
        gained = abs(other.worst["effluent.TP"] - trial.worst["effluent.TP"])
        return abs(other.cost - trial.cost) / max(gained, 0.01)
