"""Help for whoever writes plant files: a commented file to start from, and a JSON Schema for their editor."""

import inspect
from typing import Any

from pydantic.json_schema import models_json_schema

from flowsheet.description.gujer import ModelFile
from flowsheet.description.plant import Description
from flowsheet.description.schema import PlantFile
from flowsheet.description.yamlfile import inline
from processes import MODELS
from units import BLOCKS
from units.fields import units_in

SCHEMA_FILE = "flowsheet.schema.json"
HEADER = f"""# yaml-language-server: $schema={SCHEMA_FILE}
#
# Plain numbers are in m, m3, d, g/m3 and °C. Text may carry a unit: 112 L, 40 L/h, 4.9 MGD.
# `flowsheet check FILE` checks this file, `flowsheet run FILE` solves it, and
# `flowsheet list TYPE` shows every setting of a block.
"""


def headline(kind: type) -> str:
    return " ".join((inspect.getdoc(kind) or "").split("\n\n")[0].split())


def commented(plant: Description, data: dict[str, Any]) -> str:
    """The plant's data as YAML, with what each setting means beside it."""
    lines = [HEADER]
    for key, value in data.items():
        if key == "units":
            lines += ["", "units:"]
            for name, settings in value.items():
                kind = type(plant.units[name].block)
                lines += [f"  # {headline(kind)}", f"  {inline(name)}:"]
                lines += [line for field, given in settings.items() for line in _setting(kind, field, given, "    ")]
        else:
            lines += [""] * isinstance(value, (dict, list)) + _setting(PlantFile, key, value, indent="")
    return "\n".join(lines) + "\n"


def _setting(schema: Any, key: str, value: Any, indent: str) -> list[str]:
    field = schema.model_fields.get(key)
    unit = [f"[{u}]" for u in units_in([field.annotation, *field.metadata])[:1] if u != "-"] if field else []
    remark = " ".join([*unit, field.description or ""] if field else []).strip()
    rows = []
    if isinstance(value, list) and not indent:
        rows = [f"  - {inline(item)}" for item in value]
    elif isinstance(value, dict) and (not indent or len(inline(value)) > 50):
        rows = [f"{indent}  {inline(name)}: {inline(item)}" for name, item in value.items()]
    first = f"{indent}{key}:" + ("" if rows else f" {inline(value)}")
    return [f"{first:<38}  # {remark}" if remark else first, *rows]


def json_schema() -> dict[str, Any]:
    """Settings are not marked as required, and may be null, because a variant gives only what it changes."""
    kinds = [(kind, "validation") for kind in (PlantFile, ModelFile, *BLOCKS.values())]
    references, schema = models_json_schema(kinds)  # type: ignore[arg-type]
    defined = schema["$defs"]

    def definition(kind: type) -> dict[str, Any]:
        return defined[references[kind, "validation"]["$ref"].rpartition("/")[2]]

    for name, kind in BLOCKS.items():
        definition(kind)["properties"]["type"] = {"const": name}
    unit = {
        "type": "object",
        "properties": {"type": {"enum": list(BLOCKS)}},
        "allOf": [
            {
                "if": {"properties": {"type": {"const": name}}, "required": ["type"]},
                "then": references[kind, "validation"],
            }
            for name, kind in BLOCKS.items()
        ],
    }
    top = definition(PlantFile)
    top["properties"]["units"]["additionalProperties"] = unit
    top["properties"]["extends"] = {"type": "string", "description": "The plant file that this one is a variant of."}
    top["properties"]["model"]["anyOf"] = [
        {"enum": list(MODELS)},
        {"type": "string"},
        {"type": "array", "items": {"type": "string"}},
        references[ModelFile, "validation"],
    ]
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **_lenient(top), "$defs": _lenient(defined)}


def _lenient(schema: Any) -> Any:
    """Nothing required, null allowed, and a kind's name allowed in place of its settings."""
    if isinstance(schema, list):
        return [_lenient(item) for item in schema]
    if not isinstance(schema, dict):
        return schema
    if "discriminator" in schema:
        return {"anyOf": [{"enum": list(schema["discriminator"]["mapping"])}, *schema["oneOf"]]}
    eased = {
        "anyOf" if key == "oneOf" else key: value if key == "if" else _lenient(value)
        for key, value in schema.items()
        if not (key == "required" and isinstance(value, list))
    }
    if isinstance(eased.get("additionalProperties"), dict):
        eased["additionalProperties"] = _or_null(eased["additionalProperties"])
    if eased.get("type") == "object" and "properties" in eased:
        eased["properties"] = {key: _or_null(value) for key, value in eased["properties"].items()}
    return eased


def _or_null(schema: dict[str, Any]) -> dict[str, Any]:
    shown = {key: schema[key] for key in ("description", "default") if key in schema}
    return shown | {"anyOf": [{key: value for key, value in schema.items() if key not in shown}, {"type": "null"}]}
