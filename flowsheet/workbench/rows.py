"""The rows of a form, from the JSON Schema of a block or of the plant. No field is described here."""

import inspect
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

Schema = dict[str, Any]

NONE = "not set"


@dataclass
class Row:
    address: str
    label: str
    kind: str  # number, text, list, choice, group, or add
    depth: int = 0
    value: Any = None  # as it is shown
    default: str = ""
    unit: str = ""
    help: str = ""
    options: list[str] = field(default_factory=list)
    required: bool = False
    removable: bool = False
    open: bool = False  # of a group, at first
    error: str = ""
    pinned: bool | None = None  # None if it cannot be
    choices: dict[str, Any] = field(default_factory=dict)  # what each option writes
    bounds: tuple[float | None, float | None] = (None, None)

    def written(self, text: Any) -> Any:
        """The setting for what was typed."""
        if not (text := str(text).strip()):
            return None
        if self.kind == "list":
            return [_scalar(item.strip()) for item in re.split(r",\s+|;" if ", " in text else "[,;]", text)]
        return text if self.kind == "text" else _scalar(text)


def _scalar(text: str) -> Any:
    if re.fullmatch(r"[-+]?\d{1,15}", text):
        return int(text)
    return float(text) if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?", text) else text


def as_text(value: Any) -> str:
    if isinstance(value, (list, tuple)):
        return ", ".join(map(as_text, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return (
        "" if value is None or isinstance(value, dict) else f"{value:.12g}" if isinstance(value, float) else str(value)
    )


def headline(kind: type) -> str:
    return " ".join((inspect.getdoc(kind) or "").split("\n\n")[0].split())


@cache
def schema_of(kind: Any) -> Schema:
    try:
        return kind.model_json_schema()
    except Exception:  # a plug-in's field may be of any type, and is then typed as text
        return {"properties": {name: {"description": f.description or ""} for name, f in kind.model_fields.items()}}


class Form:
    """`entries` has, for each mapping by its name, the keys to offer with their unit, default and help."""

    def __init__(self, kind: Any, entries: Mapping[str, Mapping[str, Schema]]):
        self.schema, self._entries = schema_of(kind), entries

    def rows(self, names: list[str], given: Mapping[str, Any], prefix: str, depth: int = 0) -> Iterator[Row]:
        return self._fields(self.schema, names, given, prefix, depth)

    def _fields(self, group: Schema, names: list[str], given: Any, prefix: str, depth: int) -> Iterator[Row]:
        for name in names:
            schema, required = group["properties"][name], name in group.get("required", ())
            row = Row(prefix + name, name.replace("_", " ") if name.islower() and len(name) > 6 else name, "", depth)
            row.required = required
            yield from self._setting(row, name, schema, given.get(name))

    def _variants(self, schema: Schema) -> list[Schema]:
        if "$ref" in schema:
            return [self.schema["$defs"][schema["$ref"].rpartition("/")[2]]]
        members = () if "unit" in schema else schema.get("anyOf") or schema.get("oneOf")
        return [variant for member in members for variant in self._variants(member)] if members else [schema]

    def _setting(self, row: Row, name: str, schema: Schema, value: Any) -> Iterator[Row]:
        every = self._variants(schema)
        variants = [variant for variant in every if variant.get("type") != "null"]
        default, row.help = schema.get("default"), schema.get("description", "")
        groups = [variant for variant in variants if variant.get("type") == "object"]
        if not groups:
            yield _plain(row, variants, value, default)
            return
        optional = len(variants) < len(every)
        if value is None and not isinstance(default, dict):
            chosen = None if optional else variants[0]
        else:
            chosen = _matching(variants, default if value is None else value)
        head = Row(row.address, row.label, "group", row.depth, help=row.help, removable=row.removable)
        head.open = value not in (None, {}) or row.required
        if len(variants) > 1 or optional:
            head.choices = {NONE: None} if optional else {}
            for variant in variants:
                head.choices |= _blanks(variant, name, value)
            head.options = list(head.choices)
            head.value = NONE if chosen is None else value if value in _words(chosen) else _title(chosen)
        if chosen is not None and chosen not in groups and not _words(chosen):
            row.choices = {title: blank for title, blank in head.choices.items() if title != head.value}
            row.options = list(row.choices)
            yield _plain(row, [chosen], value, default)
            return
        yield head
        given = value if isinstance(value, dict) else {}
        if chosen is None or _words(chosen):
            return
        if "properties" in chosen:
            names = [key for key in chosen["properties"] if key != "type"]
            yield from self._fields(chosen, names, given, f"{row.address}.", row.depth + 1)
        else:
            yield from self._mapping(head, name, chosen, given)

    def _mapping(self, head: Row, name: str, schema: Schema, given: Mapping[str, Any]) -> Iterator[Row]:
        known, entry = self._entries.get(name, {}), schema.get("additionalProperties")
        entry = entry if isinstance(entry, dict) else {"unit": "-"}
        for key, value in given.items():
            row = Row(f"{head.address}.{key}", key, "", head.depth + 1, removable=True)
            for found in self._setting(row, key, entry | {"description": known.get(key, {}).get("help", "")}, value):
                found.unit = known.get(key, {}).get("unit", found.unit) if found.kind == "number" else found.unit
                yield found
        blank = next(iter(_blanks(self._variants(entry)[0], "", None).values()))
        adder = Row(head.address, "add by name", "add", head.depth + 1, options=[k for k in known if k not in given])
        adder.choices = {"": blank} | {key: about.get("default", blank) for key, about in known.items()}
        yield adder


def _words(variant: Schema) -> list[Any]:
    return variant.get("enum") or ([variant["const"]] if "const" in variant else [])


def _plain(row: Row, variants: list[Schema], value: Any, default: Any) -> Row:
    """A row with one box."""
    types = {"number" if "unit" in variant else variant.get("type", "number") for variant in variants}
    row.value, row.default = as_text(value), as_text(default)
    if "boolean" in types or (all(map(_words, variants[:1])) and not isinstance(value, list)):
        words = [True, False] if "boolean" in types else [word for variant in variants for word in _words(variant)]
        row.kind, row.choices = "choice", {"": None} | {as_text(word): word for word in words}
        row.options = list(row.choices)
        return row
    listed = "array" in types and (len(types) == 1 or isinstance(value, list))
    row.kind = "list" if listed else "number" if types & {"number", "integer"} else "text"
    number: Schema = next((v.get("items") or (v.get("prefixItems") or [v])[0] for v in variants), {})
    row.unit, limits = number.get("unit", "").strip("-"), (number.get("anyOf") or [number])[0]
    row.bounds = limits.get("minimum", limits.get("exclusiveMinimum")), limits.get("maximum")
    row.pinned = False if row.kind == "number" and "integer" not in types else None
    return row


def _title(variant: Schema) -> str:
    if "properties" in variant:
        kind = variant["properties"].get("type", {}).get("const")
        return kind or re.sub(r"(?<=[a-z])(?=[A-Z])", " ", variant.get("title", "given")).lower()
    return {"object": "by name", "string": "text", "array": "list"}.get(variant.get("type", ""), "number")


def _blanks(variant: Schema, name: str, old: Any) -> dict[str, Any]:
    """What choosing a variant writes, by its title. A zero stands for a number that is yet to be given."""
    if words := _words(variant):
        return {as_text(word): word for word in words}
    if "properties" in variant:
        fields = variant["properties"]
        blank = {"type": fields["type"]["const"]} if "const" in fields.get("type", {}) else {}
        blank |= {key: 0 for key in variant.get("required", ()) if "unit" in fields[key]}
        return {_title(variant): blank}
    if variant.get("type") == "object":
        return {_title(variant): {name: 0 if old is None else old} if variant.get("minProperties") else {}}
    return {_title(variant): {"string": "", "array": []}.get(variant.get("type", ""), 0)}


def _matching(variants: list[Schema], value: Any) -> Schema:
    def fit(variant: Schema) -> int:
        fields, is_group = variant.get("properties", {}), variant.get("type") == "object"
        kind = fields.get("type", {}).get("const")
        if not isinstance(value, dict):
            if value in _words(variant) or value == kind:
                return 3
            return (
                0 if is_group or _words(variant) else 1 + ((variant.get("type") == "array") == isinstance(value, list))
            )
        if kind and "type" in value:
            return 4 * (kind == value["type"])
        return 3 + (len(fields) > 1) if fields and value.keys() <= fields.keys() else is_group * (1 if fields else 2)

    return max(variants, key=fit)
