"""Holding results by varying settings: Newton's method within bounds, around the steady state."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.linalg import lstsq, norm

from flowsheet.description.plant import Description
from flowsheet.equations.system import System
from flowsheet.numerics.continuation import advance
from flowsheet.solvers.outcome import Outcome
from flowsheet.solvers.sensitivity import derivatives
from flowsheet.solvers.stability import absent, organisms
from processes.errors import ConvergenceError, InputError
from processes.maths import Floats

Search = Callable[[Description, Floats, bool, float], Outcome]

LONGEST = 1.5  # step, as the logarithm of the factor by which a setting changes
ROUGH = 1e-3  # the accuracy of a steady state while the targets are far


def check(plant: Description, system: System) -> None:
    for name, target in plant.spec.targets.items():
        try:
            system.value(target.hold)
        except InputError as error:
            raise error if error.file else plant.document.error(("targets", name, "hold"), error.problem) from None


class Trial(NamedTuple):
    """A steady state for some values of the varied settings."""

    settings: Floats
    plant: Description
    outcome: Outcome
    accuracy: float
    values: Floats  # of what is held
    miss: Floats


class Step(NamedTuple):
    """Newton's step from a trial."""

    logs: Floats  # the change of the settings' logarithms
    pinned: np.ndarray  # the settings that it would take beyond their bounds
    dx: Floats  # the states' derivatives by the settings


class Targets:
    """Most results follow a power of their setting, so both are taken as logarithms."""

    def __init__(self, plant: Description, system: System, search: Search):
        check(plant, system)
        self.plant, self.system, self.search = plant, system, search
        targets = plant.spec.targets.values()
        self.held, self.goal = [t.hold for t in targets], np.array([t.at for t in targets])
        self.low, self.high = np.array([t.between for t in targets]).T
        self.shift = np.where(self.low > 0, 0.0, 0.01 * (self.high - self.low) - self.low)  # defined at the bound

    def hold(
        self, x: Floats, warm: bool, tolerance: float, earlier: Mapping[str, float]
    ) -> tuple[Description, Outcome]:
        """The plant with the settings that meet its targets, and its steady state."""
        first = [earlier.get(address, self.plant.numbers[address]) for address in self.plant.varied]
        trial = self._solved(np.clip(first, self.low, self.high), x, warm, ROUGH)
        radius, probed, failures = LONGEST, False, 0
        for _ in range(60):
            step = self._newton(trial)
            worst, length, free = abs(trial.miss).max(), abs(step.logs).max(), ~step.pinned
            if trial.accuracy == tolerance and worst < (1e-4 if length < 1e-4 and free.all() else 1e-7):
                return self._finished(trial, step)
            if worst > 1e-6 and (length < 1e-6 or radius < 1e-4):
                if probed:
                    break
                trial, probed, radius = self._probed(trial), True, LONGEST
                continue
            logs = step.logs * min(1.0, radius / (length + 1e-300))
            wanted = tolerance if worst < 0.03 else ROUGH
            try:
                other = self._solved(*self._moved(trial, logs, step.dx), True, wanted)
                better = norm(other.miss[free]) < max(norm(trial.miss[free]) * (1 + 1e-9), 10 * trial.accuracy)
                # With a newcomer it is another curve, on which the last trial does not lie.
                better = better or not self._present(other) <= self._present(trial)
            except ConvergenceError:
                better, failures = False, failures + 1
                if failures == 2 or wanted < trial.accuracy:  # each has been through every solver
                    raise
            trial, radius = (other, min(2 * radius, LONGEST)) if better else (trial, abs(logs).max() / 3)
        raise self._unmet(trial)

    def _present(self, trial: Trial) -> set[str]:
        missing = absent(self.system, trial.outcome.x)
        return {name for name, states in organisms(self.system).items() if not missing[states].all()}

    def _with(self, settings: Floats) -> Description:
        return self.plant.changed(dict(zip(self.plant.varied, settings.tolist(), strict=True)), "target")

    def _solved(self, settings: Floats, x: Floats, warm: bool, accuracy: float) -> Trial:
        plant, goal = self._with(settings), self.goal
        outcome = self.search(plant, x, warm, accuracy)
        values = self.system.observer(self.held)(outcome.x, self.system.steady_inputs(plant))
        miss = np.where(goal > 0, np.log(np.maximum(values / goal, 1e-12)), values - goal)
        return Trial(settings, plant, outcome, accuracy, values, miss)

    def _newton(self, trial: Trial) -> Step:
        dx, slopes = derivatives(trial.plant, self.system, trial.outcome.x, self.plant.varied, self.held)
        sizes = np.where(self.goal > 0, np.maximum(trial.values, 1e-12 * self.goal), 1.0)
        slopes = slopes * (trial.settings + self.shift) / sizes[:, None]
        logs = np.asarray(-lstsq(slopes, trial.miss)[0], dtype=float)
        pinned = ((trial.settings <= self.low) & (logs < 0)) | ((trial.settings >= self.high) & (logs > 0))
        if pinned.any():
            logs[pinned] = 0.0  # the other targets are still met, so that the message shows what the bound costs
            logs[~pinned] = -lstsq(slopes[np.ix_(~pinned, ~pinned)], trial.miss[~pinned])[0]
        return Step(logs, pinned, dx)

    def _moved(self, trial: Trial, logs: Floats, dx: Floats) -> tuple[Floats, Floats]:
        """The settings after a step, and the states that are expected there."""
        settings = np.clip((trial.settings + self.shift) * np.exp(logs) - self.shift, self.low, self.high)
        return settings, advance(trial.outcome.x, dx @ (settings - trial.settings), self.system.x.signed)

    def _probed(self, trial: Trial) -> Trial:
        """On a plateau, such as washout, the slope does not show the way. The bounds may."""
        for end in (self.low, self.high, (self.low + self.high) / 2):
            with suppress(ConvergenceError, InputError):
                far = np.where(abs(trial.miss) > 1e-4, end, trial.settings)
                other = self._solved(far, trial.outcome.x, False, ROUGH)
                if norm(other.miss) < norm(trial.miss) or (other.miss * trial.miss < 0).any():
                    return other
        return trial

    def _finished(self, trial: Trial, step: Step) -> tuple[Description, Outcome]:
        linear = step.logs * (abs(step.logs) < 1e-4)  # so short a step needs no solve
        settings, trial.outcome.x = self._moved(trial, linear, step.dx)
        trial.outcome.notes += [
            f"{t.vary} was given, but the target '{name}' varies it. Set targets.{name}=null to keep your value."
            for name, t in self.plant.spec.targets.items()
            if self.plant.was_changed(t.vary)
        ]
        return self._with(settings), trial.outcome

    def _unmet(self, trial: Trial) -> ConvergenceError:
        s = trial.settings
        stopped = (s <= self.low) | (s >= self.high)
        i = int(np.argmax(abs(trial.miss) * np.where(stopped, 1e6, 1.0)))
        name, target = list(self.plant.spec.targets.items())[i]
        bound = "lower" if s[i] <= self.low[i] else "upper"
        why = f"stopped at its {bound} bound of" if stopped[i] else "comes closest at"
        return ConvergenceError(
            f"the target '{name}' cannot be met: {target.vary} {why} {s[i]:.6g}, where {target.hold} is "
            f"{trial.values[i]:.5g} and not {target.at:.6g}. Widen `between`, or change the target."
        )
