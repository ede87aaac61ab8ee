"""Finding the stable steady state: the chosen solver first, then the other, then time itself."""

import time
from collections.abc import Callable

import numpy as np

from flowsheet.description.plant import Description
from flowsheet.equations.cache import exclusive, system_of
from flowsheet.equations.system import System
from flowsheet.numerics.continuation import NEWTON, Unsettled, settle
from flowsheet.numerics.integrator import Stalled
from flowsheet.solvers import sequential, stability, targets
from flowsheet.solvers.outcome import Failure, Outcome, Solver, Steady
from flowsheet.solvers.progress import report
from flowsheet.solvers.start import Earlier, check_flows, cold, overlay, unsteady
from processes.errors import ConvergenceError, InputError, did_you_mean
from processes.maths import Floats

SOLVERS = ("sequential", "simultaneous")
TOLERANCE = 1e-8  # on the Newton correction of every variable

Method = Callable[[Floats, Floats, bool], Outcome]  # (where to start, w, whether that is near the answer)


def check_solver(solver: str) -> None:
    if solver not in SOLVERS:
        raise InputError(f"there is no solver '{solver}'. {did_you_mean(solver, SOLVERS)}", field="solver")


@exclusive()
def steady_state(plant: Description, solver: str, start: Earlier | None = None) -> Steady:
    check_solver(solver)
    for name, reason in unsteady(plant).items():
        raise plant.document.error(("units", name), f"{reason} --days N, or simulate(days), runs it through time.")
    began = time.perf_counter()
    system = system_of(plant, steady=True)
    w = system.steady_inputs(plant)
    known, earlier = (start.state, start.numbers) if start else ({}, {})
    warm = bool(known) and all(name in known for name in system.x.names)
    x = system.x.kinds.floored(overlay(system, np.zeros(len(system.x)) if warm else cold(plant, system, w), known))
    check_flows(plant, system, x, w)
    search = Search(system, solver)
    tolerance = TOLERANCE * (100 if system.averaged else 1)  # a cycle is itself only integrated to a tolerance
    if plant.spec.targets:
        plant, outcome = targets.Targets(plant, system, search).hold(x, warm, tolerance, earlier)
    else:
        outcome = search(plant, x, warm, tolerance)
    system.check_loops(outcome.x, system.steady_inputs(plant))
    method = plant.spec.solver.method if search.solver == "sequential" else None
    seconds = time.perf_counter() - began
    info = Solver(search.solver, method, outcome.tears, len(search.history), seconds, tuple(search.history))
    return Steady(plant, outcome.x, info, [*search.notes, *outcome.notes])


class Search:
    """Finds the stable steady state for one set of settings after another, and keeps the record."""

    def __init__(self, system: System, solver: str):
        self.system = system
        self.solvers = sorted(SOLVERS, key=lambda name: name != solver)  # one that has failed is not tried again
        self.history: list[float] = []
        self.notes: list[str] = []

    @property
    def solver(self) -> str:
        return self.solvers[0]

    def __call__(self, plant: Description, x: Floats, warm: bool, tolerance: float) -> Outcome:
        system, w = self.system, self.system.steady_inputs(plant)
        settings = plant.spec.solver
        methods: dict[str, Method] = {
            "sequential": lambda x, w, warm: sequential.solve(
                system, x, w, warm, tolerance, settings.method, settings.tears
            ),
            "simultaneous": lambda x, w, warm: _simultaneous(system, x, w, warm, tolerance),
        }
        reasons: list[str] = []
        for name in self.solvers:
            for origin in (x, None) if warm else (x,):
                try:
                    begin = cold(plant, system, w) if origin is None else origin
                    outcome = self._stable(
                        methods[name], begin, w, warm and origin is not None, tolerance >= targets.ROUGH
                    )
                except (Failure, _Unstable, Stalled) as failure:
                    reason = str(failure)
                    continue
                if reasons:
                    self.notes.append(f"The {self.solver} solver failed, as {reasons[0]}. The {name} one took over.")
                    self.solvers = [name]
                return outcome
            reasons.append(reason)
        outcome = self._in_time(methods["simultaneous"], cold(plant, system, w), w, reasons[0])
        self.notes.append(f"Both solvers failed from a cold start, as {reasons[0]}. A long dynamic run took over.")
        self.solvers = ["simultaneous"]
        return outcome

    def _stable(self, method: Method, x: Floats, w: Floats, warm: bool, rough: bool = False) -> Outcome:
        """Solve, and solve again from an inoculum while some missing organism would grow."""
        system, in_time = self.system, not (warm and rough)  # a step on the way to a target decides nothing
        for attempt in range(4):
            outcome = method(x, eased := system.eased(w), warm)
            self.history += outcome.history
            if eased is not w and not np.array_equal(system.f(outcome.x, eased), system.f(outcome.x, w)):
                outcome = method(outcome.x, w, True)
                self.history += outcome.history
            if not len(x):
                return outcome
            x, warm = outcome.x, False
            J = system.f_x.matrix(x, w)
            if not (invaders := stability.invaders(system, x, w, J, in_time)):
                if mode := stability.growing_mode(system, x, J):
                    raise _Unstable(f"a disturbance of {mode.state} would grow at the state it found", outcome, mode)
                return outcome
            for organism in invaders:
                x = stability.inoculated(system, x, organism, stability.INOCULUM)
            if attempt:  # long steps fell back into washout, so let the inoculum grow in real time
                x = system.x.kinds.floored(stability.at_rest(system, x, w, 30.0 * 4**attempt)[-1])
        raise _Unstable(f"it kept returning to a washout of {invaders[0]}, which would grow", outcome, None)

    def _in_time(self, method: Method, x: Floats, w: Floats, reason: str) -> Outcome:
        """Run the plant for longer and longer, and try Newton's method from where it has got to."""
        system, diagnosis = self.system, None
        for days in (50.0, 200.0, 800.0, 20_000.0):
            report(f"running {days:.0f} days towards a steady state")
            before = stability.resting(system).steps
            try:
                path = stability.at_rest(system, x, w, days / 100, count=100)
            except Stalled:
                break
            restless = (
                stability.resting(system).steps - before > 10_000
            )  # a plant that comes to rest takes ever longer steps
            x, mode = system.x.kinds.floored(path[-1]), None
            try:
                return self._stable(method, x, w, warm=True)
            except _Unstable as error:
                # At a corner of the equations the Jacobian can mislead. That the plant came to rest here cannot.
                if error.mode and np.max(abs(path[50:] - error.outcome.x) / (abs(x) + system.x.scale)) < 1e-3:
                    return error.outcome
                mode = error.mode
            except (Failure, Stalled):
                pass
            if (mode or restless or days >= 800) and (diagnosis := stability.oscillation(system, path, mode)):
                break
            diagnosis = stability.accumulation(system, path, days) if days >= 800 else None
            if restless:
                break
        if diagnosis:
            raise ConvergenceError(f"there is no steady state: {diagnosis} {_RUN_IT}")
        raise ConvergenceError(f"no steady state was found: {reason}.{system.failure()} Check that unit. {_RUN_IT}")


_RUN_IT = "A dynamic run from a cold start (--days N --start cold) shows what the plant does."


class _Unstable(Exception):
    def __init__(self, reason: str, outcome: Outcome, mode: stability.Mode | None):
        super().__init__(reason)
        self.outcome, self.mode = outcome, mode


def _simultaneous(system: System, x: Floats, w: Floats, warm: bool, tolerance: float) -> Outcome:
    """All equations as one sparse system."""
    if not len(x):
        return Outcome(x)
    try:
        settled = settle(
            lambda x: system.f(x, w),
            lambda x: system.f_x.matrix(x, w),
            x,
            system.x.kinds,
            step=NEWTON if warm else 0.3,
            tolerance=tolerance,
            most=(600 + 2 * len(x)) // (6 if warm else 1),  # a blanket takes some steps for each layer that it climbs
        )
    except Unsettled as error:
        raise Failure(error, system.x.names) from None
    return Outcome(settled.x, settled.history)
