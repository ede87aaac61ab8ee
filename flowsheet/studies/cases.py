"""What a worker does: solve a batch of cases. The answer depends on the batch alone, never on who solves it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import ThreadpoolController

from flowsheet.api.plant import Plant
from flowsheet.api.result import Result
from flowsheet.description.plant import description_of
from flowsheet.equations.cache import exclusive
from flowsheet.numerics.native.machine import Unavailable
from flowsheet.results.composites import daily_means
from flowsheet.results.dynamic import Run
from flowsheet.results.provenance import portable
from flowsheet.results.solution import solution_of
from flowsheet.results.statistics import Unsolved, figures, statistic_in, unit_of
from flowsheet.results.warnings import warnings_of
from flowsheet.solvers.dynamic import Stepper, check_span
from flowsheet.solvers.progress import listener
from flowsheet.solvers.sensitivity import free_settings, goals, with_targets_held
from processes.errors import ConvergenceError, FlowsheetError, InputError
from processes.maths import Floats

SOLVER = "simultaneous"  # the quicker of the two from a neighbour's state
INTERVAL = 1 / 96  # d, between the outputs of a dynamic case
JUMP = 0.5  # a state has changed threefold
STEP = 3e-3  # of a central difference through a dynamic run, relative to the setting
NUDGE = 1e-4  # of a setting in a run that takes the same steps as the one that it is compared with
TOLERANCE = 1e-7  # of such runs, so that their own error stays far below that difference


@dataclass(frozen=True)
class Question:
    """What to read from a plant: its steady values, their means or statistics over `days`, or values at `times`."""

    plant: Plant
    get: tuple[str, ...]
    days: float | None = None
    times: tuple[float, ...] = ()
    cold: bool = False  # whether a dynamic run starts from a freshly inoculated plant
    daily: tuple[str, ...] = ()  # those of `get` that are means over the day from each of the `times`

    @property
    def steady(self) -> bool:
        return self.days is None and not self.times

    def unit(self, address: str) -> str:
        """The unit of a result or of a setting. An unknown address is refused."""
        target = goals(description_of(self.plant)).get(address)
        return unit_of(Unsolved(description_of(self.plant), self.steady), target or address)

    def precise(self) -> "Question":
        """The same, fit to be differentiated."""
        tolerance = min(TOLERANCE, self.plant["solver.tolerance"])
        return self if self.steady else replace(self, plant=self.plant.with_settings({"solver.tolerance": tolerance}))


class Batch(NamedTuple):
    """Cases to solve in order, each from the steady state of the one before, and the first from that `near`."""

    question: Question
    cases: Sequence[Mapping[str, Any]]
    near: tuple[tuple[str, float], ...] | None = None
    slopes: Mapping[str, float] = {}  # the settings to differentiate by, each with its typical size
    solver: str = SOLVER
    procedure: "Callable[[Batch], list[Row]] | None" = None  # what to do instead, such as a search; its repr is its key


class Row(NamedTuple):
    """One case. `values` follow `get`, time after time; `slopes` has a row for each. A failure has a `reason`."""

    values: list[float]
    slopes: list[list[float]]
    warnings: list[str]
    reason: str = ""
    mistake: bool = False  # whether the reason is bad input, and not a failed solve

    def error(self, where: str) -> FlowsheetError:
        return (InputError if self.mistake else ConvergenceError)(f"{where}: {self.reason}")


def numbers(plant: Plant) -> dict[str, float]:
    return free_settings(description_of(plant))


def solve(batch: Batch) -> list[Row]:
    """A warm start can follow one of two stable states where a cold start finds the other. So before each jump of
    the state, and at the end, cases are solved again from cold, backwards, until both agree."""
    rows: list[Row] = []
    warm: dict[int, Result] = {}  # since the last case that is known to be what a cold start gives

    def confirm() -> None:
        for i in reversed(warm):
            row, result = _case(batch, batch.cases[i], None)
            if result is not None and _distance(result, warm[i]) < 1e-4:
                break
            rows[i] = row
        warm.clear()

    with _undisturbed():
        if batch.procedure:
            return batch.procedure(batch)
        question, near = batch.question, batch.near
        start = _anchor(question.plant, near, batch.solver) if question.steady and near is not None else None
        for i, settings in enumerate(batch.cases):
            row, result = _case(batch, settings, start)
            rows.append(row)
            if result is not None and start is not None and near is None:
                if _distance(result, start) > JUMP:
                    confirm()
                warm[i] = result
            start = result or start
        confirm()
    return rows


@contextmanager
def _undisturbed() -> Iterator[None]:
    """One thread of linear algebra, which rounds alike everywhere, and no progress but the study's own."""
    quiet = listener.set(None)
    try:
        with _libraries().limit(limits=1):
            yield
    finally:
        listener.reset(quiet)


@cache
def _libraries() -> Any:
    return ThreadpoolController()


def _distance(one: Result, other: Result) -> float:
    """The largest difference of a state, relative to its size: from 0 to 1."""
    a, b = solution_of(one), solution_of(other)
    if a.system is not b.system:
        return 1.0
    return float(np.max(abs(a.x - b.x) / (abs(a.x) + abs(b.x) + a.system.x.scale), initial=0.0))


@lru_cache(maxsize=256)
def _anchor(plant: Plant, settings: tuple[tuple[str, float], ...], solver: str) -> Result | None:
    return _case(Batch(Question(plant, ()), [], solver=solver), dict(settings), None)[1]


def _case(batch: Batch, settings: Mapping[str, Any], start: Result | None) -> tuple[Row, Result | None]:
    question, by, result = batch.question, batch.slopes, None
    try:
        plant = question.plant.with_settings(settings)
        if question.steady:
            result = plant.steady_state(batch.solver, start=start)
            values, warnings = np.array(list(figures(solution_of(result), question.get).values())), result.warnings
            slopes = exact_slopes(result, list(by), question.get) if by else np.empty(0)
        else:
            values, slopes, warnings = _dynamic(batch, plant)
        if not np.isfinite(values).all():
            missing = question.get[int(np.argmin(np.isfinite(values))) % len(question.get)]
            raise ConvergenceError(f"{missing} has no value in this case.")
    except Exception as error:  # a user's block may raise anything, and the study goes on
        return failure(error, question.plant), None
    return Row(values.tolist(), slopes.tolist(), warnings), result


def failure(error: Exception, plant: Plant) -> Row:
    reason = str(error) if isinstance(error, FlowsheetError) else f"{type(error).__name__}: {error}"
    return Row([], [], [], portable(reason, [description_of(plant)]), isinstance(error, InputError))


def exact_slopes(result: Result, by: list[str], get: Sequence[str]) -> Floats:
    solution, statistics = solution_of(result), [statistic_in(address) for address in get]
    with exclusive():
        slopes = with_targets_held(solution.plant, solution.system, solution.x, by, [s.address for s in statistics])
    slopes[[statistic.is_share for statistic in statistics]] = 0.0  # a steady state is over a limit, or is not
    return slopes


def _dynamic(batch: Batch, plant: Plant) -> tuple[Floats, Floats, list[str]]:
    """The slopes come from nudged plants that take the plant's own steps, or failing that from separate runs."""
    nudges = {address: NUDGE * size for address, size in batch.slopes.items()}
    with suppress(Unavailable, InputError):
        nudged = [plant.with_settings({address: numbers(plant)[address] + by}) for address, by in nudges.items()]
        if nudged and all(_same_times(plant, other) for other in nudged):
            values, warnings = _in_time(batch, [plant, *nudged])
            return values[0], (values[1:] - values[0]).T / list(nudges.values()), warnings
    (here,), warnings = _in_time(batch, [plant])
    return here, np.transpose([_difference(batch, plant, here, address) for address in nudges]), warnings


def _same_times(one: Plant, other: Plant) -> bool:
    a, b = description_of(one), description_of(other)
    pairs = zip(a.waveforms.values(), b.waveforms.values(), strict=True)
    return a.structure == b.structure and all(np.array_equal(v.t, w.t) and v.period == w.period for v, w in pairs)


def _in_time(batch: Batch, plants: list[Plant]) -> tuple[Floats, list[str]]:
    """A row of values for each plant, and the warnings of the first, which leads."""
    question, start = batch.question, "cold" if batch.question.cold else None
    if question.days is not None:
        check_span(description_of(plants[0]), 0.0, question.days, INTERVAL)
    leader, *followers = runs = [Stepper(description_of(plant), batch.solver, start, INTERVAL) for plant in plants]
    columns = []
    for t in question.times if question.days is None else [question.days]:
        if t - leader.time > 1e-6:
            leader.advance(t - leader.time, followers)
        if question.days is None:
            columns.append([[run.read(address) for address in question.get] for run in runs])
        else:
            means = [figures(Run(*run.course()), question.get) for run in runs]
            columns.append([[mean[address] for address in question.get] for mean in means])
    values = np.hstack(columns)
    if question.daily:
        leader.advance(1.0, followers)
        daily = np.tile(np.isin(question.get, question.daily), len(question.times))
        values[:, daily] = [daily_means(Run(*run.course()), question.daily, question.times).ravel() for run in runs]
    return values, warnings_of(Run(*leader.course())) if leader.time else []


def _difference(batch: Batch, plant: Plant, here: Floats, address: str) -> Floats:
    """Central, or one-sided at the edge of what the setting may be."""
    value, step, sides = numbers(plant)[address], STEP * batch.slopes[address], []
    for moved in (value - step, value + step):
        try:
            sides.append((moved, _in_time(batch, [plant.with_settings({address: moved})])[0][0]))
        except InputError:
            sides.append((value, here))
    (low, below), (high, above) = sides
    return (above - below) / ((high - low) or np.inf)
