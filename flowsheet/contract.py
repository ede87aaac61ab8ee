"""The test that every block and model must pass, the shipped ones and users' alike."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from flowsheet.api.plant import Plant
from flowsheet.api.result import Result
from flowsheet.arguments import checked
from flowsheet.description import reading
from flowsheet.description import unit as units
from flowsheet.description.gujer import model_of
from flowsheet.description.plant import Description, description_of
from flowsheet.equations.cache import exclusive, system_of
from flowsheet.results.solution import solution_of
from flowsheet.solvers.start import cold
from processes import MODELS
from processes.kinetics import Kinetics
from processes.model import CONSERVED, Model


@checked
def check_block(settings: Mapping[str, Any], model: str = "asm2d", feed: Mapping[str, Any] | None = None) -> None:
    """Raise AssertionError unless a block conserves mass, gives nothing negative, is defined at zero, and gives the
    same answers under both solvers.

    `settings` describe the unit as a plant file would, with its `type`. It gets 1000 m3/d of mixed liquor, unless
    `feed` has other settings for that influent.
    """
    described: dict[str, Any] = {"unit": dict(settings)}
    document = reading.described({"model": model, "units": described})
    unit = units.build("unit", document, model_of(document))
    connections = [f"{unit.stream(port)} -> to_{port}" for port in unit.ports]
    described |= {f"to_{port}": {"type": "outlet", "model": unit.model.name} for port in unit.ports}
    if unit.block.has_inlet:
        liquor = {"flow": 1000, "composition": _liquor(unit.inlet_model), "model": unit.inlet_model.name}
        described = {"feed": {"type": "influent", **liquor, **(feed or {})}} | described
        connections.append("feed -> unit")
    check_plant(Plant(model=model, units=described, connections=connections))


@checked
def check_plant(plant: Plant, days: float = 0.5) -> None:
    """The checks of `check_block`, on a whole plant."""
    _defined_at_zero(description_of(plant))
    if description_of(plant).layout.links:
        one, other = (plant.steady_state(solver) for solver in ("sequential", "simultaneous"))
        _require(one.solver.name != other.solver.name, f"a solver failed: {one.warnings + other.warnings}")
        _sound(one, 1e-6)
        _agree(one, other, 1e-6)
    one, other = (plant.simulate(days, solver, start="cold") for solver in ("simultaneous", "sequential"))
    _sound(one, 1e-3)
    _agree(one, other, 5e-3)


@checked
def check_model(model: str | os.PathLike[str] | Model) -> None:
    """Raise AssertionError unless a model conserves mass, uses up nothing that is absent, is defined at
    zero, and gives the same answers under both solvers."""
    if isinstance(model, Model) and (model.name not in MODELS or MODELS[model.name] is not model):
        MODELS.add(model.name, model)
    name = model.name if isinstance(model, Model) else os.fspath(model)
    definition = _model(name)
    kinetics, random = Kinetics(definition), np.random.default_rng(0)
    liquor = kinetics.vector(_liquor(definition))
    _require(not kinetics.conversion(0 * liquor).any(), "something is made from nothing, or is not defined at zero")
    for i, component in enumerate(kinetics.components):
        C = liquor * random.uniform(0.5, 2, len(liquor))
        C[i] = 0.0
        r, gases = kinetics.conversion(C), kinetics.gases(C)
        _require(np.isfinite(r).all(), f"a rate is not defined without {component.name}")
        _require(component.signed or r[i] >= -1e-9, f"{component.name} is used up even when there is none")
        for quantity in (*CONSERVED, *definition.elements):
            terms = [
                *kinetics.content(quantity) * r,
                *(g.content(quantity, kinetics.p) * gases[g.name] for g in definition.gases),
            ]
            _require(abs(sum(terms)) <= 1e-9 * (np.abs(terms).sum() + 1), f"{quantity} is not conserved")
    tank = {"type": "cstr", "volume": 500} | ({"kla": 100} if kinetics.having("O2") else {})
    check_block(tank, name)


def _model(name: str) -> Model:
    return model_of(reading.described({"model": name}))


def _liquor(model: Model) -> dict[str, float]:
    """A sludge with some of everything in it."""
    typical = {"O2": 1.0, "NO3": 5.0, "NH4": 300.0, "alkalinity": 100.0}
    return {c.name: max(c.seed, typical.get(c.role, 100.0) * c.scale) for c in model.components}


def _require(holds: Any, problem: str) -> None:
    if not holds:
        raise AssertionError(problem)


@exclusive()
def _defined_at_zero(plant: Description) -> None:
    system = system_of(plant, steady=False)
    w = system.steady_inputs(plant)
    x = cold(plant, system, w)
    y = system.streams(x, w)
    cases = {"no flow": (x, y * ~system.is_flow), "clean water": (0 * x, y * system.is_flow), "nothing": (0 * x, 0 * y)}
    for name, piece in system.pieces.items():
        for case, (states, streams) in cases.items():
            at = states[piece.x], streams[piece.inputs], w
            values = np.concatenate([piece.f(*at), piece.g(*at), piece.f_x(*at)])
            _require(np.isfinite(values).all(), f"{name} is not defined with {case} in it.{system.failure()}")


def _sound(result: Result, closure: float) -> None:
    for quantity, error in result.balances.items():
        _require(error <= closure, f"{quantity} is not conserved: its balance is open by {error:.2g}")
    solution = solution_of(result)
    y, lowest = solution.system.y, solution.rows(solution.system.streams).min(axis=0)
    for name, value, scale, signed in zip(y.names, lowest, y.scale, y.signed, strict=True):
        _require(signed or value >= -0.01 * scale, f"{name} is negative: {value:.3g}")


def _agree(one: Result, other: Result, tolerance: float) -> None:
    x = solution_of(one).system.x
    for name, a, b, scale in zip(x.names, one.state.values(), other.state.values(), x.scale, strict=True):
        _require(abs(a - b) <= tolerance * (abs(a) + scale), f"the solvers disagree on {name}: {a:.8g} and {b:.8g}")
