"""A process model: components, parameters, and processes with their rates and stoichiometry."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from types import SimpleNamespace
from typing import Any

import casadi as ca
import numpy as np

from processes.errors import InputError, did_you_mean
from processes.maths import Real, Vector, positive, stack, unstack

CONSERVED = ("COD", "N", "P", "C", "charge")
OXIDISED = ("NO3", "NO2", "intermediate", "N2O", "N2")  # the roles of nitrogen that is no Kjeldahl nitrogen
COMPONENT = 'Component("S_T", "g/m3")'  # an example, for messages

Content = float | str | Callable[[Any], Real]  # a number, a parameter's name, or a function of the parameters


@dataclass(frozen=True)
class Component:
    """A substance, with what one unit of it contains: g of COD, N, P, TSS and BOD5, and mol of C and charge."""

    name: str
    unit: str
    description: str = ""
    COD: Content = 0.0
    N: Content = 0.0
    P: Content = 0.0
    C: Content = 0.0
    charge: Content = 0.0
    TSS: Content = 0.0
    BOD5: Content = 0.0
    role: str = ""  # O2, NH4, one of OXIDISED, PO4, VFA, alkalinity or organism
    stored_in: str = ""  # the organism that holds this storage product
    seed: float = 0.0  # concentration in the sludge that inoculates a cold start
    scale: float = 0.1  # below this concentration, errors are judged as absolute ones
    signed: bool = False  # the model lets it fall below zero
    expected: str = "always"  # where its washout deserves a warning: always, aerated, fermenting or never
    VSS: Content | None = None  # by default, all the TSS of organic matter
    elements: Mapping[str, Content] = field(default_factory=dict, hash=False)  # g of others that are conserved, as Mg
    typical: float | None = None  # its concentration in a feed that does not tell

    @property
    def organic(self) -> bool:
        """Whether a laboratory's COD counts it."""
        return bool(self.COD) and self.role not in ("O2", *OXIDISED)

    @property
    def particulate(self) -> bool:
        return self.name.startswith("X_")

    def stated(self, quantity: str) -> Content:
        if quantity == "VSS" and self.VSS is None:
            return self.TSS if self.organic else 0.0
        return self.elements.get(quantity, getattr(self, quantity, 0.0))

    def content(self, quantity: str, p: Any) -> Real:
        amount = self.stated(quantity)
        return getattr(p, amount) if isinstance(amount, str) else amount(p) if callable(amount) else amount


@dataclass(frozen=True)
class Parameter:
    """A constant at the reference temperature. With a `theta`, k(T) = k theta^(T - T_ref)."""

    value: float
    unit: str = "-"
    description: str = ""
    theta: float | None = None


class Process:
    """One row of a Gujer matrix: `Process(rate, X_S=-1, S_F=1)`."""

    def __init__(self, rate: Real, /, **stoichiometry: Real):
        self.rate, self.stoichiometry = rate, stoichiometry

    def times(self, factor: Real) -> "Process":
        return Process(self.rate * factor, **self.stoichiometry)


class Names(SimpleNamespace):
    """The `c` and `p` that equations read their concentrations and parameters from."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        raise InputError(f"an equation uses '{name}', which the model lacks. {did_you_mean(name, vars(self))}")


Processes = Callable[[Any, Any], dict[str, Process]]  # (c, p) -> the processes by name
Formulas = Callable[[Any, Any], dict[str, Real]]  # (c, p) -> values by name


def _nothing(c: Any, p: Any) -> dict[str, Real]:
    return {}


def _processes(function: Processes, c: Any, p: Any) -> dict[str, Process]:
    """What a function of the user's gives, or an error at its line."""
    given = function(c, p) if callable(function) else None
    if not isinstance(given, Mapping) or not all(isinstance(process, Process) for process in given.values()):
        code = getattr(function, "__code__", None)
        problem = 'give a function of (c, p) that returns processes by name: {"decay": Process(p.k * c.S_T, S_T=-1)}.'
        raise InputError(problem, file=code and code.co_filename, line=code and code.co_firstlineno, field="processes")
    return dict(given)


def _all_are(kind: type, items: Iterable[Any], field: str, example: str) -> list[Any]:
    for item in (items := list(items)):
        if not isinstance(item, kind):
            raise InputError(f"give each as {example}, not {repr(item)[:60]}.", field=field)
    return items


@dataclass(frozen=True)
class Part:
    """An optional part of a model, which a plant switches on by name: `model: [bepr, minerals]`."""

    description: str
    add: Callable[["Model", str], "Model"]  # (the model so far, its new name) -> the model with this part
    needs: tuple[str, ...] = ()  # other parts, which are switched on with it


@dataclass(frozen=True, eq=False)
class Model:
    """A Gujer matrix. It is refused unless every process conserves COD, N, P, C and charge."""

    name: str
    description: str
    components: tuple[Component, ...]
    parameters: Mapping[str, Parameter]
    processes: Processes
    temperature: float = 20.0  # the reference temperature of the parameters, °C
    sets: Mapping[str, Mapping[str, float]] = field(default_factory=lambda: {"default": {}})  # the first is the default
    closing: Mapping[str, str] = field(default_factory=dict)  # quantity -> the component that balances it, in order
    gases: tuple[Component, ...] = ()  # products that leave the water as they form
    derived: Formulas = _nothing  # more attributes for `c`, such as pH
    stripping: Formulas = _nothing  # what aeration removes, by component, per unit of the KLa of oxygen
    ions: Callable[[Any, Real, Real], dict[str, Real]] | None = None  # (c, pH, alkalinity) -> the states that give them
    raw_bod: float = 1.0  # BOD5 of raw sewage over that of an effluent of the same composition
    max_sludge_age: float = 30.0  # d; beyond it, inert solids are no longer inert
    measures: Mapping[str, str] = field(default_factory=dict)  # those of `derived` that are results, with their units
    completed: Formulas | None = None  # (a feed by component, p) -> the same, with what sewage holds beyond those
    covers: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # the ranges that its data cover
    former_sets: tuple[str, ...] = ()  # of the models that it replaces: a plant may name them, to no effect
    on_dosing: Callable[[Any, Any, Any], dict[str, Process]] | None = None  # (c, added, p) -> each with its extent
    totals: Mapping[str, str] = field(default_factory=dict)  # report -> the process that each unit adds up, in kg/d
    parts: Mapping[str, "Part"] = field(default_factory=dict)  # optional, and added in this order
    active: tuple[str, ...] = ()  # those that it has
    base: "Model | None" = None  # the model without them, if they are all that was added to it
    conditions: tuple[Component, ...] = ()  # those of `derived` that an explanation names as limits of a rate
    # For a gas that fills the bubbles: (T, p) -> its KLa over that of oxygen, times its solubility, liquid over gas
    saturating: Mapping[str, Callable[[Real, Any], Real]] = field(default_factory=dict)
    unfitted: Mapping[str, str] = field(default_factory=dict)  # parameter -> what a run says until it is changed

    def __post_init__(self) -> None:
        _all_are(Component, self.components, "components", COMPONENT)
        _all_are(Parameter, self.parameters.values(), "parameters", 'Parameter(2.0, "1/d")')
        for name, changes in self.sets.items():
            self.check_parameters(changes)
            missing = [key for key, p in self.parameters.items() if p.theta and key not in changes]
            if "T_ref" in changes and missing:
                raise InputError(f"set '{name}' has its own T_ref, so it must also give {', '.join(missing)}.")
            self.check_balances(self.values(name))

    def extend(
        self,
        name: str,
        description: str = "",
        *,
        components: Iterable[Component] = (),
        parameters: Mapping[str, Parameter] | None = None,
        processes: Processes = _nothing,
        without: Iterable[str] = (),
        **fields: Any,
    ) -> "Model":
        """A model with more, or other, components, parameters and processes. One of the same name replaces the old."""
        dropped = set(without)
        known = [*self.process_names, *(c.name for c in self.components), *self.parameters]
        for unknown in dropped.difference(known):
            raise InputError(f"{self.name} has no '{unknown}' to leave out. {did_you_mean(unknown, known)}")

        def extended(c: Any, p: Any) -> dict[str, Process]:
            # Processes that are left out may still read what is left out with them.
            spare = dict.fromkeys(dropped, 1.0)
            inherited = self.processes(Names(**spare | vars(c)), Names(**spare | vars(p)))
            return {key: process for key, process in inherited.items() if key not in dropped} | _processes(
                processes, c, p
            )

        added = _all_are(Component, components, "components", COMPONENT)
        merged = {c.name: c for c in (*self.components, *added) if c.name not in dropped}
        return replace(
            self,
            name=name,
            description=description or f"An extension of {self.name}",
            components=tuple(merged.values()),
            parameters={k: v for k, v in {**self.parameters, **(parameters or {})}.items() if k not in dropped},
            processes=extended,
            base=None,
            **fields,
        )

    def with_parts(self, names: Iterable[str]) -> "Model":
        """The model with some of its optional parts. The same parts give the same object, in whatever order."""
        wanted = list(names)
        for name in wanted:
            if name not in self.parts:
                raise InputError(f"{self.name} has no optional part '{name}'. {did_you_mean(name, self.parts)}")
            wanted += [needed for needed in self.parts[name].needs if needed not in wanted]
        model = self.base or self
        for name in [name for name in model.parts if name in {*wanted, *self.active} - set(model.active)]:
            model = _with_part(model, name)
        return model

    @property
    def elements(self) -> list[str]:
        """Those that it conserves beside COD, N, P and C."""
        return list(dict.fromkeys(element for component in self.components for element in component.elements))

    @cached_property
    def defaults(self) -> dict[str, float]:
        """Every number that `model.<name>` can set: the parameters, their thetas and the reference temperature."""
        thetas = {f"theta_{name}": p.theta for name, p in self.parameters.items() if p.theta}
        return {name: p.value for name, p in self.parameters.items()} | thetas | {"T_ref": self.temperature}

    def unit_of(self, parameter: str) -> str:
        return (
            self.parameters[parameter].unit if parameter in self.parameters else "°C" if parameter == "T_ref" else "-"
        )

    def values(self, parameter_set: str | None = None) -> dict[str, float]:
        return self.defaults | self.changes(parameter_set or next(iter(self.sets)))

    def changes(self, parameter_set: str) -> dict[str, float]:
        if parameter_set in self.former_sets:
            return {}
        if parameter_set not in self.sets:
            remedy = did_you_mean(parameter_set, self.sets)
            raise InputError(f"{self.name} has no parameter set '{parameter_set}'. {remedy}", field="parameter_set")
        return dict(self.sets[parameter_set])

    def check_parameters(self, values: Mapping[str, float]) -> None:
        for name in values:
            if name not in self.defaults:
                remedy = did_you_mean(name, self.defaults)
                raise InputError(f"{self.name} has no parameter '{name}'. {remedy}", field=f"parameters.{name}")

    def check_balances(self, values: Mapping[str, float]) -> None:
        p = Names(**values)
        matrix = self.equations.matrix([values[name] for name in self.defaults]).full()
        species = (*self.components, *self.gases)
        for process, column in zip(self.process_names, matrix.T, strict=True):
            if not np.isfinite(column).all():
                raise InputError(f"process '{process}' of {self.name} divides by zero. Check its yields.")
        for quantity in (*CONSERVED, *self.elements):
            terms = matrix.T * [s.content(quantity, p) for s in species]
            for process, row in zip(self.process_names, terms, strict=True):
                taken, made = -row[row < 0].sum(), row[row > 0].sum()
                if not (np.isfinite(row).all() and abs(made - taken) <= 1e-9 * max(made, taken, 1e-3)):
                    raise InputError(
                        f"process '{process}' of {self.name} does not conserve {quantity}: {taken:.6g} goes in and "
                        f"{made:.6g} comes out. Correct its coefficients, or the components' contents."
                    )

    def concentrations(self, C: Vector, p: Any, T: Real) -> Names:
        """The `c` of the rate laws. Negative concentrations are read as zero, but never overwritten."""
        floored = zip(self.components, C, positive(C), strict=True)
        c = Names(T=T, signed=Names(), **{component.name: value for component, _, value in floored})
        vars(c.signed).update(zip((component.name for component in self.components), C, strict=True))
        vars(c).update(self.derived(c, p))
        return c

    def column(self, process: str, stoichiometry: Mapping[str, Real], p: Any) -> list[Real]:
        """The coefficients of a process for every component and gas, with the closing ones filled in."""
        species = {s.name: s for s in (*self.components, *self.gases)}
        for name in stoichiometry.keys() - species.keys():
            raise InputError(f"process '{process}' names no component '{name}'. {did_you_mean(name, species)}")
        nu = dict(stoichiometry)
        for quantity, closer in self.closing.items():
            if closer not in nu:
                excess = sum(value * species[name].content(quantity, p) for name, value in nu.items())
                nu[closer] = -excess / species[closer].content(quantity, p)
        return [nu.get(name, 0.0) for name in species]

    @cached_property
    def equations(self) -> SimpleNamespace:
        """The model recorded once, as CasADi functions of the concentrations, parameters and temperature."""
        C, values, T = ca.SX.sym("C", len(self.components)), ca.SX.sym("p", len(self.defaults)), ca.SX.sym("T")
        p = Names(**dict(zip(self.defaults, unstack(values), strict=True)))
        c = self.concentrations(unstack(C), p, unstack(T)[0])
        processes = _processes(self.processes, c, p)
        columns = [stack(self.column(name, process.stoichiometry, p)) for name, process in processes.items()]
        matrix = ca.sparsify(ca.horzcat(ca.SX(len(self.components) + len(self.gases), 0), *columns))
        if ca.depends_on(matrix, ca.vertcat(C, T)):
            raise InputError(f"the coefficients of {self.name} must not depend on concentrations. Move that to a rate.")
        stripped = self.stripping(c, p)

        def function(results: Iterable[Real]) -> ca.Function:
            return ca.Function("f", [C, values, T], [stack(results)])

        return SimpleNamespace(
            processes=tuple(processes),
            matrix=ca.Function("matrix", [values], [matrix]),
            # Stripping follows the rates, so that both share one solution of the charge balance.
            rates=function([*(process.rate for process in processes.values()), *stripped.values()]),
            stripped=tuple(stripped),
            measures={name: function([getattr(c, name)]) for name in ("pH", *self.measures) if name in vars(c)},
        )

    @property
    def process_names(self) -> tuple[str, ...]:
        return self.equations.processes


@cache
def _with_part(model: Model, name: str) -> Model:
    whole = model.parts[name].add(model, f"{model.name}+{name}")
    return replace(whole, base=model.base or model, active=(*model.active, name))
