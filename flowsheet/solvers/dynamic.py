"""Dynamic runs."""

import time
from collections.abc import Mapping
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np

from flowsheet.description.plant import Description
from flowsheet.equations.cache import exclusive, system_of
from flowsheet.equations.timeline import INSTANT, ROUNDING, merged, ramps, smooth_spans
from flowsheet.numerics.integrator import Integrator, Stalled
from flowsheet.solvers.outcome import Course, Solver, Span
from flowsheet.solvers.progress import report
from flowsheet.solvers.relaxation import Relaxation
from flowsheet.solvers.start import Earlier, check_flows, cold, overlay, unsteady
from flowsheet.solvers.steady import check_solver, steady_state
from processes.errors import ConvergenceError, InputError, did_you_mean
from processes.maths import Floats

Start = Earlier | Mapping[str, float] | str | None

MAX_NUMBERS = 300_000_000  # of states that a result may hold, 2.4 GB
MAX_TIMES = 5_000_000
STEPS = 200  # in a day, roughly
CHUNK = 96  # output times between two reports of progress


def check_span(plant: Description, now: float, days: float, interval: float) -> None:
    for name, value in (("days", days), ("interval", interval)):
        if not isinstance(value, Real) or not 2 * INSTANT <= value < np.inf:
            raise InputError(f"give a time in days that is greater than zero, not {value!r}.", field=name)
    corners = (days / w.period * len(np.unique(w.t)) for w in plant.waveforms.values() if w.period)
    times = max([days / interval, *corners])
    if times > MAX_TIMES or times * len(system_of(plant, steady=False).x) > MAX_NUMBERS:
        problem = f"{times:.3g} instants of this plant are over the limit on the size of a result."
        raise InputError(f"{problem} Run fewer days, or with a longer interval.", field="days")
    for name, unit in plant.units.items():
        if now + days > (last := unit.block.horizon()) + 1e-4:
            problem = f"the data end on day {last:.6g}, before the run does on day {now + days:.6g}."
            raise plant.document.error(("units", name, "file"), f"{problem} Run fewer days, or set {name}.repeat=true.")


class Stepper:
    """Takes a plant through time, and keeps the spans that it has covered."""

    def __init__(self, plant: Description, solver: str, start: Start, interval: float):
        check_solver(solver)
        began = time.perf_counter()
        self._solver, self._interval = solver, interval
        self._notes: list[str] = []
        self._spans: list[Span] = []
        self._system = system_of(plant, steady=False)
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
    def advance(self, days: float) -> None:
        check_span(self._plant, self.time, days, self._interval)
        began, start, end = time.perf_counter(), self.time, round(self.time + days, 12)
        first, last = (int((t - self._origin) / self._interval) for t in (start, end))
        outputs = merged(np.array([start, end]), [self._origin + self._interval * np.arange(first, last + 2)])
        integrator = self._integrator(end - self._origin)
        for a, b in pairwise([*range(0, len(outputs) - 1, CHUNK), len(outputs) - 1]):
            for t in smooth_spans(list(self._plant.waveforms.values()), outputs[a : b + 1]):
                self._integrate(t, integrator)
            report(f"day {self.time:.4g} of {end:.4g}", (self.time - start) / days)
        self._seconds += time.perf_counter() - began

    def _integrator(self, days: float) -> Integrator:
        engine, wanted = self._system.engine, self._plant.spec.solver.integrator
        if wanted == "cvodes" or self._relaxation or not len(self._x):
            return engine.cvodes
        return engine.native if wanted == "native" else engine.for_job(STEPS * days)

    def _integrate(self, t: Floats, integrator: Integrator) -> None:
        system, plant, tolerance = self._system, self._plant, self._plant.spec.solver.tolerance
        p, inputs = system.fixed_inputs(plant), ramps(list(plant.waveforms.values()), t)
        u = inputs.at_times()
        try:
            if self._relaxation or not len(self._x):
                x, sums = (self._relaxation or Relaxation(system, ())).run(self._x, p, t, u, tolerance)
            else:
                path = integrator.run(self._x, p, inputs, tolerance)
                x, sums = path.x, path.sums[-1]
        except Stalled as stalled:
            raise self._stopped(stalled, np.append(p, u[np.searchsorted(t, stalled.t - INSTANT)])) from None
        system.check_loops(x[-1], np.append(p, u[-1]))
        steps = (t - self._origin) / self._interval
        shown = abs(steps - np.round(steps)) * self._interval <= ROUNDING / 2
        shown[-1] = False  # the next span shows this instant, as it is after any jump
        numbers = np.fromiter(plant.numbers.values(), float)
        self._spans.append(Span(t, np.vstack([self._x, x]), u, numbers, shown, sums))
        self.time, self._x = float(t[-1]), x[-1]

    def _stopped(self, stalled: Stalled, w: Floats) -> ConvergenceError:
        system = self._system
        speed = abs(system.f(stalled.x, w)) / (abs(stalled.x) + system.x.scale)
        fastest = system.x.names[np.argmax(np.nan_to_num(speed, nan=np.inf))]
        problem = f"the run stopped after day {stalled.t:.6g}, where {fastest} changes fastest."
        return ConvergenceError(f"{problem}{system.failure()} Check that unit and its inputs at that time.")

    def course(self) -> Course:
        """The run so far."""
        if not self._spans:
            raise InputError("the run has not begun. Call advance(days) first.")
        last = self._spans[-1]
        spans = [*self._spans[:-1], last._replace(shown=np.append(last.shown[:-1], True))]
        tears, sweeps = (self._relaxation.tears, self._relaxation.sweeps) if self._relaxation else ((), 0)
        return Course(self._plant, spans, Solver(self._solver, None, tears, sweeps, self._seconds, ()), self._notes)
