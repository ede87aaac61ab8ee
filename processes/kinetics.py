"""A model with its parameter values and temperature: what a block sees as `model`."""

from collections.abc import Mapping
from functools import cached_property

import casadi as ca
import numpy as np

from processes.errors import InputError, did_you_mean
from processes.maths import TINY, Real, Vector, array, exp, positive, stack, unstack
from processes.model import OXIDISED, Component, Model, Names

TEMPERATURE = Component("T", "°C", "temperature", signed=True, scale=1.0)

MEASURES = {
    "COD": "g COD/m3",
    "sCOD": "g COD/m3",
    "BOD5": "g O2/m3",
    "TSS": "g/m3",
    "VSS": "g/m3",
    "TKN": "g N/m3",
    "TN": "g N/m3",
    "NH4": "g N/m3",
    "NO3": "g N/m3",
    "TP": "g P/m3",
    "PO4": "g P/m3",
    "VFA": "g COD/m3",
    "pH": "-",
}


class Kinetics:
    """Rates and lab measures of a concentration vector `C`, whose entries follow `names`.

    Tracers follow the model's own components. They do not react; they let a block send something along with the water,
    such as its temperature.
    """

    def __init__(
        self,
        definition: Model,
        parameters: Mapping[str, Real] | None = None,
        temperature: Real = None,
        tracers: tuple[Component, ...] = (),
    ):
        self.definition, self.name = definition, definition.name
        self.p = Names(**definition.values() | dict(parameters or {}))
        self.ambient = definition.temperature if temperature is None else temperature
        self.components = (*definition.components, *tracers)
        self.names = [component.name for component in self.components]
        self.particulate = np.array([component.particulate for component in self.components])
        self._solved: dict[tuple[object, ...], tuple[Vector, ca.SX]] = {}

    def index(self, name: str) -> int:
        if name not in self.names:
            raise InputError(f"{self.name} has no component '{name}'. {did_you_mean(name, self.names)}")
        return self.names.index(name)

    def having(self, role: str) -> list[str]:
        """The components that play a role, such as `O2` or `VFA`."""
        return [component.name for component in self.components if component.role == role]

    def vector(self, values: Mapping[str, Real]) -> Vector:
        """The vector with these entries, and zero elsewhere."""
        entries = [0.0] * len(self.names)
        for name, value in values.items():
            entries[self.index(name)] = value
        return array(entries)

    def content(self, quantity: str) -> Vector:
        """The COD, N, P, C, charge, TSS or BOD5 in one unit of each component."""
        return array(component.content(quantity, self.p) for component in self.components)

    def inoculated(self, C: Vector) -> Vector:
        """A water with enough sludge added that every organism is present."""
        seed = np.array([component.seed for component in self.components])
        return np.where(seed > 0, np.maximum(C, seed), C)

    def temperature(self, C: Vector) -> Real:
        return C[self.names.index("T")] if "T" in self.names else self.ambient

    def rates(self, C: Vector) -> dict[str, Real]:
        """The rate of each process."""
        return dict(zip(self.definition.process_names, unstack(self._rates(C)), strict=False))

    def conversion(self, C: Vector) -> Vector:
        """r(C): how fast the processes make each component, per m3 and day."""
        made = unstack(self._made(C)[: len(self.definition.components)])
        return np.concatenate([made, np.zeros(len(self.names) - len(made))])

    def gases(self, C: Vector) -> dict[str, Real]:
        """How fast each gas leaves the water, per m3 and day."""
        gases = self.definition.gases
        made = unstack(self._made(C)[len(self.definition.components) :, :])
        return {gas.name: rate for gas, rate in zip(gases, made, strict=True)}

    def dosed(self, C: Vector, added: Vector) -> Vector:
        """A water just after a dose, which `added` part of C, and after what that sets off at once."""
        if not (on_dosing := self.definition.on_dosing):
            return C
        c, new = (Names(**dict(zip(self.names, positive(values), strict=True))) for values in (C, added))
        for name, process in on_dosing(c, new, self.p).items():
            column = self.definition.column(name, process.stoichiometry, self.p)
            C = C + self.vector(
                {k.name: nu * process.rate for k, nu in zip(self.definition.components, column, strict=False)}
            )
        return C

    def stripping(self, C: Vector, air: Real = None) -> dict[str, Real]:
        """What aeration removes, per m3 and unit of KLa. With the `air` for those, the bubbles may saturate."""
        names = self.definition.equations.stripped
        rates = dict(zip(names, unstack(self._rates(C)[-len(names) :]), strict=True)) if names else {}
        for name, solubility in self.definition.saturating.items() if air is not None else ():
            filled = solubility(self.temperature(C), self.p) / air
            rates[name] = rates[name] * (1 - exp(-filled)) / (filled + TINY)
        return rates

    @cached_property
    def measures(self) -> dict[str, str]:
        """The lab measures that this model can tell, with their units."""
        known = {*self._weights, *self.definition.equations.measures}
        return {name: unit for name, unit in {**MEASURES, **self.definition.measures}.items() if name in known}

    def measure(self, name: str, C: Vector) -> Real:
        """A component, a lab measure such as `TSS`, or the temperature `T`."""
        if name == "T":
            return self.temperature(C)
        if derived := self.definition.equations.measures.get(name):
            return unstack(_call(derived, self._arguments(C)))[0]
        if name in self.measures:
            return sum(weight * C[i] for i, weight in self._weights[name])
        return C[self.index(name)]

    @cached_property
    def _weights(self) -> dict[str, list[tuple[int, Real]]]:
        chosen = {
            "COD": ("COD", lambda c: c.organic),
            "sCOD": ("COD", lambda c: c.organic and not c.particulate),
            "BOD5": ("BOD5", lambda c: True),
            "TSS": ("TSS", lambda c: True),
            "VSS": ("VSS", lambda c: True),
            "TKN": ("N", lambda c: c.role not in OXIDISED),
            "TN": ("N", lambda c: c.role != "N2"),
            "NH4": ("N", lambda c: c.role == "NH4"),
            "NO3": ("N", lambda c: c.role == "NO3"),
            "TP": ("P", lambda c: True),
            "PO4": ("P", lambda c: c.role == "PO4"),
            "VFA": ("COD", lambda c: c.role == "VFA"),
        }
        weights = {
            name: [(i, c.content(of, self.p)) for i, c in enumerate(self.components) if c.stated(of) and counts(c)]
            for name, (of, counts) in chosen.items()
        }
        return {name: terms for name, terms in weights.items() if terms}

    def corrected(self, T: Real) -> ca.SX:
        """The parameters at a temperature."""
        p = vars(self.p)
        return stack(
            p[name] * p[f"theta_{name}"] ** (T - p["T_ref"]) if f"theta_{name}" in p else p[name]
            for name in self.definition.defaults
        )

    @cached_property
    def _at_ambient(self) -> ca.SX:
        return self.corrected(self.ambient)

    @cached_property
    def _matrix(self) -> ca.SX:
        return self.definition.equations.matrix(stack(vars(self.p)[name] for name in self.definition.defaults))

    def _arguments(self, C: Vector) -> tuple[ca.SX, ca.SX, ca.SX]:
        T = self.temperature(C)
        parameters = self.corrected(T) if "T" in self.names else self._at_ambient
        return stack(C[: len(self.definition.components)]), parameters, stack([T])

    def _rates(self, C: Vector) -> ca.SX:
        """Recorded once for each vector of symbols, however many equations ask."""
        if C.dtype != object:
            return _call(self.definition.equations.rates, self._arguments(C))
        key = tuple(map(id, C))
        if key not in self._solved:  # the copy keeps the identities in the key alive
            self._solved[key] = (C.copy(), _call(self.definition.equations.rates, self._arguments(C)))
        return self._solved[key][1]

    def _made(self, C: Vector) -> ca.SX:
        return ca.mtimes(self._matrix, self._rates(C)[: self._matrix.size2(), :])


def _call(function: ca.Function, arguments: tuple[ca.SX, ...]) -> ca.SX:
    """Numbers are evaluated as such, which is much faster."""
    if all(argument.is_constant() for argument in arguments):
        return ca.SX(function(*map(ca.DM, arguments)))
    return function(*arguments)
