"""Dynamic runs."""

import time
from collections.abc import Mapping, Sequence
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np

from flowsheet.description.plant import Description
from flowsheet.equations.cache import exclusive, system_of
from flowsheet.equations.timeline import INSTANT, ROUNDING, merged, ramps, smooth_spans
from flowsheet.numerics.integrator import Integrator, Job, Path, Stalled
from flowsheet.numerics.native.integrator import Native
from flowsheet.numerics.native.machine import Unavailable
from flowsheet.solvers.checkpoint import Checkpoint
from flowsheet.solvers.outcome import Course, Solver, Span
from flowsheet.solvers.progress import report
from flowsheet.solvers.relaxation import Relaxation
from flowsheet.solvers.room import check_room
from flowsheet.solvers.start import Earlier, check_flows, cold, overlay, unsteady
from flowsheet.solvers.steady import check_solver, steady_state
from processes.errors import ConvergenceError, InputError, did_you_mean
from processes.maths import Floats

Start = Earlier | Mapping[str, float] | str | None

STEPS = 200  # in a day, roughly
CHUNK = 96  # output times between two reports of progress


def check_span(plant: Description, now: float, days: float, interval: float, on_disk: bool = False) -> None:
    for name, value in (("days", days), ("interval", interval)):
        if not isinstance(value, Real) or not 2 * INSTANT <= value < np.inf:
            raise InputError(f"give a time in days that is greater than zero, not {value!r}.", field=name)
    check_room(plant, system_of(plant, steady=False), days, interval, on_disk)
    for name, unit in plant.units.items():
        if now + days > (last := unit.block.horizon()) + 1e-4:
            problem = f"the data end on day {last:.6g}, before the run does on day {now + days:.6g}."
            raise plant.document.error(("units", name, "file"), f"{problem} Run fewer days, or set {name}.repeat=true.")


class Stepper:
    """Takes a plant through time, and keeps the spans that it has covered."""

    def __init__(
        self, plant: Description, solver: str, start: Start, interval: float, checkpoint: Checkpoint | None = None
    ):
        check_solver(solver)
        began = time.perf_counter()
        self._solver, self._interval, self._checkpoint = solver, interval, checkpoint
        self._notes: list[str] = []
        self._spans: list[Span] = []  # those that are not in the checkpoint
        self._system = system_of(plant, steady=False)
        # A vessel's states are amounts. As it empties, their errors count for more in its concentrations.
        self._care = 10 if any(unit.block.period() for unit in plant.units.values()) else 1
        self._plant, self._x = self._begin(plant, start)
        self.time = self._origin = start.time if isinstance(start, Earlier) else 0.0
        self._relaxation = Relaxation(self._system, plant.spec.solver.tears) if solver == "sequential" else None
        self._seconds = time.perf_counter() - began

    @exclusive()
    def _begin(self, plant: Description, start: Start) -> tuple[Description, Floats]:
        system = self._system
        w = system.steady_inputs(plant)
        x = cold(plant, system, w)
        if isinstance(start, Earlier):
            if not (shared := start.state.keys() & set(system.x.names)) and len(x):
                raise InputError("that result has no state in common with this plant.", field="start")
            if missing := len(x) - len(shared):
                self._notes.append(f"{missing} states are not in the result to start from, and start cold.")
            found = {a: start.numbers[a] for a in plant.varied if a in start.numbers and not plant.was_changed(a)}
            return plant.changed(found, "target"), overlay(system, x, start.state)
        if start is not None and start != "cold" and not isinstance(start, Mapping):
            raise InputError('give a result, a mapping of states, or "cold".', field="start")
        given = start if isinstance(start, Mapping) else {}
        for name, value in given.items():
            if name not in system.x.names:
                raise InputError(f"there is no state '{name}'. {did_you_mean(name, system.x.names)}", field="start")
            if not isinstance(value, Real) or not np.isfinite(value):
                raise InputError(f"give a number for '{name}'.", field="start")
        if start == "cold" or unsteady(plant) or (given and len(given) == len(x)):
            check_flows(plant, system, x, w)
            return plant, overlay(system, x, given)
        steady = steady_state(plant, "simultaneous")
        self._notes += steady.notes
        state = dict(zip(system_of(plant, steady=True).x.names, steady.x, strict=True))
        return steady.plant, overlay(system, x, {**state, **given})

    @exclusive()
    def read(self, address: str) -> float:
        now = ramps(list(self._plant.waveforms.values()), self.time + np.array([0.0, INSTANT])).values
        w = np.append(self._system.fixed_inputs(self._plant), now)
        return float(self._system.observer([address])(self._x, w)[0])

    def change(self, settings: Mapping[str, Any]) -> None:
        plant = self._plant.changed(settings, "simulation")
        if plant.structure != self._plant.structure:
            problem = "only numbers that the plant already has can change during a run."
            raise InputError(problem, field=", ".join(settings))
        self._plant = plant

    @exclusive()
    def advance(self, days: float, followers: Sequence["Stepper"] = ()) -> None:
        """Any `followers` are of all but the same plant, and take the very same steps. That may be `Unavailable`."""
        check_span(self._plant, self.time, days, self._interval, self._checkpoint is not None)
        began, start, end = time.perf_counter(), self.time, round(self.time + days, 12)
        first, last = (int((t - self._origin) / self._interval) for t in (start, end))
        outputs = merged(np.array([start, end]), [self._origin + self._interval * np.arange(first, last + 2)])
        integrator = self._integrator(end - self._origin)
        for a, b in pairwise([*range(0, len(outputs) - 1, CHUNK), len(outputs) - 1]):
            whole = b - a == CHUNK and self._is_output(outputs[b])  # a longer run would have the same spans
            for t in smooth_spans(list(self._plant.waveforms.values()), outputs[a : b + 1]):
                if followers:
                    self._lead(t, followers)
                elif self._checkpoint and (span := self._checkpoint.recalled(t, self._x)):
                    self.time, self._x = float(t[-1]), span.x[-1].copy()
                else:
                    job = self.job(t)
                    self.passed(job, self._integrate(job, integrator))
                    if self._checkpoint and whole and self._checkpoint.add(self._spans[-1]):
                        self._spans.pop()
            report(f"day {self.time:.4g} of {end:.4g}", (self.time - start) / days)
        self._seconds += time.perf_counter() - began

    def _is_output(self, t: Floats) -> np.ndarray:
        steps = (t - self._origin) / self._interval
        return abs(steps - np.round(steps)) * self._interval <= ROUNDING / 2

    def _integrator(self, days: float) -> Integrator:
        engine, wanted = self._system.engine, self._plant.spec.solver.integrator
        if wanted == "cvodes" or self._relaxation or not len(self._x):
            return engine.cvodes
        return engine.native if wanted == "native" else engine.for_job(STEPS * days)

    def job(self, t: Floats) -> Job:
        """What it takes to go on through some times."""
        return Job(self._x, self._system.fixed_inputs(self._plant), ramps(list(self._plant.waveforms.values()), t))

    def _integrate(self, job: Job, integrator: Integrator) -> Path:
        (x, p, inputs), tolerance = job, self._plant.spec.solver.tolerance
        try:
            if not self._relaxation and len(x):
                return integrator.run(x, p, inputs, tolerance / self._care)
            relaxation = self._relaxation or Relaxation(self._system, ())
            states, sums = relaxation.run(x, p, inputs.t, inputs.at_times(), tolerance)
            return Path(states, sums[None])
        except Stalled as stalled:
            u = inputs.at_times()[np.searchsorted(inputs.t, stalled.t - INSTANT)]
            raise self._stopped(stalled, np.append(p, u)) from None

    def _lead(self, t: Floats, followers: Sequence["Stepper"]) -> None:
        native = None if self._relaxation or not len(self._x) else self._system.engine.native
        if not isinstance(native, Native) or self._plant.spec.solver.integrator == "cvodes":
            raise Unavailable("only machine code leads")
        jobs = [stepper.job(t) for stepper in (self, *followers)]
        paths = native.together(jobs, self._plant.spec.solver.tolerance / self._care)
        for stepper, job, path in zip((self, *followers), jobs, paths, strict=True):
            stepper.passed(job, path)

    def passed(self, job: Job, path: Path) -> None:
        """Keep the outcome of a job, and stand at its end."""
        t, u = job.inputs.t, job.inputs.at_times()
        self._system.check_loops(path.x[-1], np.append(job.p, u[-1]))
        shown = np.append(self._is_output(t[:-1]), False)  # the next span shows the last, as it is after any jump
        numbers = np.fromiter(self._plant.numbers.values(), float)
        self._spans.append(Span(t, np.vstack([job.x, path.x]), u, numbers, shown, path.sums[-1].copy()))
        self.time, self._x = float(t[-1]), path.x[-1]

    def _stopped(self, stalled: Stalled, w: Floats) -> ConvergenceError:
        system = self._system
        speed = abs(system.f(stalled.x, w)) / (abs(stalled.x) + system.x.scale)
        fastest = system.x.names[np.argmax(np.nan_to_num(speed, nan=np.inf))]
        problem = f"the run stopped after day {stalled.t:.6g}, where {fastest} changes fastest."
        return ConvergenceError(f"{problem}{system.failure()} Check that unit and its inputs at that time.")

    def course(self) -> Course:
        """The run so far."""
        spans = [*(self._checkpoint.spans()[: self._checkpoint.used] if self._checkpoint else ()), *self._spans]
        if not spans:
            raise InputError("the run has not begun. Call advance(days) first.")
        spans[-1] = spans[-1]._replace(shown=np.append(spans[-1].shown[:-1], True))
        tears, sweeps = (self._relaxation.tears, self._relaxation.sweeps) if self._relaxation else ((), 0)
        return Course(self._plant, spans, Solver(self._solver, None, tears, sweeps, self._seconds, ()), self._notes)
