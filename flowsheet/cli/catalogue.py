"""The tables of `flowsheet list`."""

from collections.abc import Iterator
from typing import Any

from rich.console import RenderableType

from flowsheet.cli.options import table
from flowsheet.description.document import models_in
from flowsheet.description.gujer import model_named
from flowsheet.description.reading import read, shipped
from flowsheet.description.starter import headline
from processes import MODELS
from processes.errors import InputError, did_you_mean
from units import BLOCKS
from units.block import Block
from units.fields import units_in


def parts_for(what: str | None) -> list[RenderableType]:
    if what is None:
        blocks = {name: f"{headline(BLOCKS[name])} Fields: {', '.join(_own_fields(BLOCKS[name]))}" for name in BLOCKS}
        parts = [
            _plants(),
            _pairs("Block", blocks),
            _pairs("Model", {name: MODELS[name].description for name in MODELS}),
        ]
        parts.append("`flowsheet list NAME` shows the fields, units and defaults of a block or a model.")
    elif what == "plants":
        parts = [_plants()]
    elif what == "blocks" or what in BLOCKS:
        parts = [part for name in BLOCKS if what in ("blocks", name) for part in _block(name)]
    elif what == "models" or what in MODELS:
        parts = [part for name in MODELS if what in ("models", name) for part in _model(name)]
    elif what.partition("+")[0] in MODELS:
        parts = list(_model(what))
    elif what in shipped():
        raise InputError(f"'{what}' is a plant. `flowsheet check {what}` shows it, and `new --from {what}` copies it.")
    else:
        raise InputError(
            f"there is no '{what}' to list. {did_you_mean(what, ['plants', 'blocks', 'models', *BLOCKS, *MODELS])}"
        )
    return parts


def _pairs(heading: str, described: dict[str, str]) -> RenderableType:
    rows = table(heading, "")
    for name, text in described.items():
        rows.add_row(name, text.removesuffix(" Fields: "))
    return rows


def _plants() -> RenderableType:
    described = {name: read(file).data for name, file in shipped().items()}
    return _pairs("Plant", {name: data.get("description") or data.get("name", "") for name, data in described.items()})


def _own_fields(kind: Any) -> list[str]:
    return [name for name in kind.model_fields if name not in Block.model_fields]


def _as_typed(value: Any) -> str:
    if hasattr(value, "model_dump"):
        given = ", ".join(f"{key}: {_as_typed(item)}" for key, item in value if item is not None)
        return given and f"{{{given}}}"
    if isinstance(value, (bool, float)):
        return f"{value:g}" if isinstance(value, float) else str(value).lower()
    return "" if value in (None, {}, ()) else str(value)


def _block(name: str) -> Iterator[RenderableType]:
    rows = table("Field", "Unit", "Default", "")

    def add(kind: Any, keys: list[str], indent: str) -> None:
        for key in keys:
            field = kind.model_fields[key]
            default = "required" if field.is_required() else field.get_default(call_default_factory=True)
            default = getattr(default, "type", default)
            unit = next(iter(units_in([field.annotation, *field.metadata])), "")
            rows.add_row(indent + key, unit, _as_typed(default), field.description or "")
            for group in dict.fromkeys(models_in(field.annotation)):
                if "type" in group.model_fields:
                    rows.add_row(f"{indent}  type: {group.model_fields['type'].default}", "", "", headline(group))
                    add(group, [key for key in group.model_fields if key != "type"], indent + "    ")
                elif key in ("measured", "fractions"):
                    add(group, list(group.model_fields), indent + "  ")

    add(BLOCKS[name], [*_own_fields(BLOCKS[name]), *Block.model_fields], "")
    yield f"{name}: {headline(BLOCKS[name])}"
    yield rows


def _model(name: str) -> Iterator[RenderableType]:
    model = model_named(name)
    components, parameters = table("Component", "Unit", ""), table("Parameter", "Unit", *model.sets, "Theta", "")
    for component in model.components:
        components.add_row(component.name, component.unit, component.description)
    sets = [model.values(parameter_set) for parameter_set in model.sets]
    for key, p in model.parameters.items():
        parameters.add_row(
            key, p.unit, *(f"{s[key]:.4g}" for s in sets), f"{p.theta:.4f}" if p.theta else "", p.description
        )
    parameters.add_row("T_ref", "°C", *(f"{s['T_ref']:g}" for s in sets), "", "k(T) = k theta^(T - T_ref)")
    yield from (f"{name}: {model.description}", components, parameters, f"Processes: {', '.join(model.process_names)}.")
    if model.parts and not model.active:
        yield _pairs(
            f"Optional part, as in `model: [{name}, PART]`", {k: v.description for k, v in model.parts.items()}
        )
