"""Exact derivatives of a steady state: f(x, w) = 0 gives dx = -(df/dx)^-1 df/dw dw."""

from collections.abc import Sequence

import numpy as np

from flowsheet.description.plant import Description
from flowsheet.equations.system import System
from flowsheet.numerics import linear
from flowsheet.numerics.continuation import NEWTON
from processes.errors import InputError, did_you_mean
from processes.maths import Floats


def _input_change(plant: Description, system: System, setting: str) -> Floats:
    """dw per unit of a setting."""
    if setting not in plant.numbers:
        raise InputError(
            f"this is not a setting that holds a number. {did_you_mean(setting, plant.numbers)}", field=setting
        )
    direction = np.array([address == setting for address in plant.numbers], dtype=float)
    fixed = system.constants.along()(np.fromiter(plant.numbers.values(), float), direction)
    owner, _, path = setting.partition(".")
    varying: list[float] = []
    for name, unit in plant.units.items():  # a waveform is a table of numbers, so its change is a difference
        step = 1e-6 * (abs(plant.numbers[setting]) or 1.0)
        moved = unit.with_numbers({path: unit.numbers[path] + step}).waveforms() if name == owner else unit.waveforms
        varying += [(moved[key].at_steady_state - old.at_steady_state) / step for key, old in unit.waveforms.items()]
    return np.append(fixed, varying)


def derivatives(
    plant: Description, system: System, x: Floats, settings: Sequence[str], of: Sequence[str]
) -> tuple[Floats, Floats]:
    """The derivatives of the states, and of some results, with a column for each setting."""
    w = system.steady_inputs(plant)
    dw = [_input_change(plant, system, setting) for setting in settings]
    dx = np.zeros((len(x), len(settings)))
    if len(x):
        solve = linear.factor(system.f_x.matrix(x, w), 1e-3 / NEWTON)
        for j, d in enumerate(dw):
            dx[:, j] = solve(system.f.along(1)(x, w, d))
            for _ in range(3 if system.averaged else 0):  # the Jacobian of a cycle is approximate
                dx[:, j] += solve(system.f.along()(x, w, dx[:, j], d))
    observed = system.observer(of).along()
    return dx, np.column_stack([observed(x, w, dx[:, j], d) for j, d in enumerate(dw)])


def goals(plant: Description) -> dict[str, str]:
    """The settings that hold the goals of the plant's targets, each with the address of what is held."""
    return {f"targets.{name}.at": target.hold for name, target in plant.spec.targets.items()}


def free_settings(plant: Description) -> dict[str, float]:
    """The settings that a result can be differentiated by. Those that targets vary are results themselves."""
    free = {address: value for address, value in plant.numbers.items() if address not in plant.varied}
    return free | dict(zip(goals(plant), (target.at for target in plant.spec.targets.values()), strict=True))


def with_targets_held(plant: Description, system: System, x: Floats, by: Sequence[str], of: Sequence[str]) -> Floats:
    """The derivatives of some results by `free_settings`: h(s, p) = goal gives ds = (dh/ds)^-1 (dgoal - dh/dp dp)."""
    held, varied, n = goals(plant), plant.varied, len(of)
    direct = np.array([address not in held for address in by])
    settings = [*varied, *(address for address in by if address not in held)]
    _, partial = derivatives(plant, system, x, settings, [*of, *held.values()])
    by_s, by_p = partial[:, : len(varied)], np.zeros((len(partial), len(by)))
    by_p[:, direct] = partial[:, len(varied) :]
    dgoal = np.array([[address == goal for address in by] for goal in held], dtype=float).reshape(-1, len(by))
    return by_p[:n] + by_s[:n] @ np.linalg.solve(by_s[n:], dgoal - by_p[n:])
