"""A process model written in YAML: a Gujer matrix that extends another model."""

import json
from collections.abc import Collection
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from pydantic import Field

from flowsheet.description.document import Document
from flowsheet.description.schema import Parts
from processes import MODELS
from processes.conservation import closed, settles
from processes.errors import InputError, did_you_mean
from processes.expressions import Expression, parse
from processes.model import CONSERVED, Component, Model, Names, Parameter, Process
from units import BLOCKS
from units.fields import Factor, Settings

Formula = float | str

OPEN = "?"  # a coefficient that follows from conservation


class ComponentEntry(Settings):
    unit: str = "g/m3"
    description: str = ""
    COD: Formula = 0.0
    N: Formula = 0.0
    P: Formula = 0.0
    C: Formula = 0.0
    charge: Formula = 0.0
    TSS: Formula = 0.0
    BOD5: Formula = 0.0
    role: Literal["", "NH4", "NO3", "NO2", "N2O", "N2", "PO4", "VFA", "organism"] = ""
    seed: Factor | None = Field(None, description="Concentration in the inoculum; 10 for an organism.")


class ParameterEntry(Settings):
    value: Factor
    unit: str = "-"
    description: str = ""
    theta: Factor | None = Field(None, description="k(T) = k theta^(T - T_ref).")


class ProcessEntry(Settings):
    rate: Formula = Field(description="Per m3 and day, from components, parameters, T and, where it is known, pH.")
    stoichiometry: dict[str, Formula] = Field(
        description="Coefficients by component; the closing ones, and `?`, follow."
    )


class ModelFile(Settings):
    """A model of your own. Entries with a name that the extended model has replace its entries."""

    format: Literal[1] = 1
    name: str
    description: str = ""
    extends: str | Parts = Field(description="The model to build on, or a list of that and its optional parts.")
    components: dict[str, ComponentEntry] = Field({}, max_length=200, description="Names start with S_ or X_.")
    parameters: dict[str, ParameterEntry | Factor] = Field({}, max_length=2000)
    processes: dict[str, ProcessEntry] = Field({}, max_length=500)
    matrix: str | None = Field(None, description="A table with more processes, components and parameters.")
    without: list[str] = Field([], description="Processes to leave out.")


_built: dict[tuple[str, Model], Model] = {}


def model_named(name: str | list[str]) -> Model:
    """`[bepr, minerals]` is a model with an optional part. It is called `bepr+minerals`, and found by that name too."""
    first, *rest = [name] if isinstance(name, str) else name
    first, *more = [first] if first in MODELS else first.split("+")
    return MODELS[first].with_parts([*more, *rest])


def model_of(document: Document) -> Model:
    """The plant's model, with the optional parts that its units need."""
    model = _stated(document)
    units = document.data.get("units") if model.parts else None
    typed = [data for data in (units or {}).values() if isinstance(data, dict) and str(data.get("type")) in BLOCKS]
    needed = {part for data in typed for part in BLOCKS[data["type"]].model_parts(data)} & model.parts.keys()
    return model.with_parts(needed)


def _stated(document: Document) -> Model:
    """One known by name, or the one described in its place."""
    data = document.data["model"]
    try:
        if isinstance(data, (str, list)):
            return model_named(data)
        described = document.validate(ModelFile, data, ("model",))
        key = (json.dumps(data), model_named(described.extends))
        if key not in _built:
            with np.errstate(all="ignore"):
                _built[key] = _extend(key[1], described, document)
        return _built[key]
    except InputError as error:
        if error.field:
            raise
        processes = data.get("processes") or () if isinstance(data, dict) else ()
        named = [("processes", name) for name in processes if f"'{name}'" in error.problem]
        raise document.error(("model", *(named[0] if named else ())), error.problem) from None


def _extend(base: Model, described: ModelFile, document: Document) -> Model:
    def parsed(formula: Formula, names: Collection[str], *path: str) -> Expression:
        try:
            return parse(formula, names)
        except InputError as error:
            raise document.error(("model", *path), error.problem) from None

    def of_parameters(formula: Formula, *path: str) -> Any:
        if not isinstance(formula, str):
            return formula
        expression = parsed(formula, constants, *path)
        return formula if formula in constants else lambda p: expression(lambda name: getattr(p, name))

    parameters = {
        name: Parameter(**dict(entry)) if isinstance(entry, ParameterEntry) else _like(base, name, entry)
        for name, entry in described.parameters.items()
    }
    constants = [*base.parameters, *parameters]
    components = []
    for name, entry in described.components.items():
        if not name.isidentifier() or name[:2] not in ("S_", "X_") or name in constants:
            problem = (
                "start the name with S_ if it is dissolved or X_ if it settles, and keep it apart from parameters."
            )
            raise document.error(("model", "components", name), problem)
        contents = {
            key: of_parameters(getattr(entry, key), "components", name, key) for key in (*CONSERVED, "TSS", "BOD5")
        }
        seed = 10.0 * (entry.role == "organism") if entry.seed is None else entry.seed
        components.append(Component(name, entry.unit, entry.description, role=entry.role, seed=seed, **contents))

    sample = base.concentrations(np.ones(len(base.components)), Names(**base.values()), 20.0)
    variables = [*vars(sample).keys() - {"signed"}, *described.components]
    species = {s.name: s for s in (*base.components, *base.gases, *components)}
    values = Names(**base.values() | {name: parameter.value for name, parameter in parameters.items()})
    rows = {}
    for name, process in described.processes.items():
        given, path = process.stoichiometry, ("processes", name, "stoichiometry")
        for unknown in given.keys() - species:
            problem = f"there is no such component. {did_you_mean(unknown, species)}"
            raise document.error(("model", *path, unknown), problem)
        rate = parsed(process.rate, [*sorted(variables), *constants], "processes", name, "rate")
        nu = {species[k]: parsed(v, constants, *path, k) for k, v in given.items() if v != OPEN}
        free = [species[k] for k, v in given.items() if v == OPEN]
        free += [species[k] for k in base.closing.values() if free and k not in given]
        if free and not settles(free, values):
            problem = f"conservation does not settle all of {', '.join(s.name for s in free)}. Give one more of them."
            raise document.error(("model", *path), problem)
        rows[name] = (rate, nu, free)

    def processes(c: Any, p: Any) -> dict[str, Process]:
        value, built = (vars(p) | vars(c)).__getitem__, {}
        for name, (rate, nu, free) in rows.items():
            known = {component: coefficient(value) for component, coefficient in nu.items()}
            found = closed(known, free, p) if free else {}
            built[name] = Process(rate(value), **{component.name: v for component, v in known.items()}, **found)
        return built

    return base.extend(
        described.name,
        described.description,
        components=components,
        parameters=parameters,
        processes=processes,
        without=described.without,
    )


def _like(base: Model, name: str, value: float) -> Parameter:
    """A bare number keeps the unit and temperature law of the parameter that it replaces."""
    return replace(base.parameters.get(name, Parameter(0.0)), value=value)
