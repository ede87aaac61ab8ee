"""Settings that only the model can explain: the names of its components, and numbers whose unit depends on a name."""

import re
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from flowsheet.description.document import Document
from flowsheet.description.spelling import meant
from flowsheet.description.unit import build
from flowsheet.description.yamlfile import Path
from processes.kinetics import MEASURES
from processes.model import Model
from units.fields import number

LATE = ("parameters", "limits", "targets")  # they can be checked only after this

LAB_NAMES = {"NH4-N": "NH4", "NH3-N": "NH4", "NO3-N": "NO3", "PO4-P": "PO4", "BOD": "BOD5"}
FIGURES = {"Q": "m3/d", "T": "°C", "SRT": "d", "HRT": "d", "MLSS": "g/m3", "blanket": "m"}  # that targets often hold


def in_terms_of(model: Model, document: Document) -> Document:
    """Parameters keep their spelling, since k_H and K_H are different things."""
    components = {component.name: component.unit for component in model.components}
    results = {**FIGURES, **MEASURES, **model.measures, **components}
    document = _respelt(document, ("limits",), [*results, *LAB_NAMES], LAB_NAMES)
    for key in _group(document, ("limits",)):
        periods: list[Path] = [("limits", key, period) for period in _group(document, ("limits", key))]
        for path in periods or [("limits", key)]:
            document = _converted(document, path, results.get(key, "g/m3"))
    own_model: list[Path] = [
        ("units", name) for name in document.data["units"] if not document.get(("units", name, "model"))
    ]
    for path in own_model:
        document = _respelt(document, (*path, "composition"), components, {})
    for path in [("parameters",), *((*unit, "parameters") for unit in own_model)]:
        for key in _group(document, path).keys() & model.defaults.keys():
            document = _converted(document, (*path, key), model.unit_of(key))
    for name in _group(document, ("targets",)):
        target = _group(document, path := ("targets", name))
        held = str(target.get("hold")).rpartition(".")[2]
        document = _converted(document, (*path, "at"), results.get(held, "-"))
        if isinstance(ends := target.get("between"), list) and any(isinstance(end, str) for end in ends):
            document = _converted(document, (*path, "between"), _unit(str(target.get("vary")), model, document))
    return document


def _group(document: Document, path: Path) -> dict[str, Any]:
    return group if isinstance(group := document.get(path), dict) else {}


def _respelt(document: Document, path: Path, known: Collection[str], aliases: dict[str, str]) -> Document:
    """Of two spellings of a name, that of a variant or of a changed setting holds."""
    for typed, value in _group(document, path).items():
        name = meant(typed, known)
        if (name := aliases.get(name, name)) != typed:
            old, new = (*path, typed), (*path, name)
            if document.get(new) is not None and document.origin(old)[0] == document.origin(new)[0]:
                raise document.error(old, f"this is the same as '{name}'. Keep only one.")
            if not document.stated_over(new, old):
                origins = {**document.origins, **({new: document.origins[old]} if old in document.origins else {})}
                document = replace(document.replaced(new, value), origins=origins)
            document = document.replaced(old, None)
    return document


def _converted(document: Document, path: Path, unit: str) -> Document:
    """Text, or a list with some, as plain numbers. A limit may start with its sign."""

    def plain(value: Any) -> Any:
        if isinstance(value, list):
            return [plain(item) for item in value]
        if not isinstance(value, str):
            return value
        try:
            return number(re.sub(r"^(<=?|≤)", "", value) if path[0] == "limits" else value, unit)
        except ValueError as error:
            raise document.error(path, f"{str(error).rstrip('.')}.") from None

    given = document.get(path)
    return document if (value := plain(given)) == given else document.replaced(path, value)


def _unit(setting: str, model: Model, document: Document) -> str:
    name, _, rest = setting.partition(".")
    if name in document.data["units"] and rest in (unit := build(name, document, model)).numbers:
        return unit.unit_of(rest)
    return "°C" if setting == "temperature" else model.unit_of(rest)
