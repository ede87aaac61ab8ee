"""YAML text, changed as little as may be so that it holds other data. Its comments, order and style stay."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import yaml

from flowsheet.description import yamlfile
from flowsheet.description.yamlfile import Path, inline

ABSENT: Any = object()
MOST_EDITS = 5000
_BREAK = re.compile("\r\n|[\n\r\x85\u2028\u2029]")


@dataclass
class Node:
    """Where a value stands in the text. One in block style ends with its last entry."""

    start: int
    end: int
    block: bool = False
    entries: "dict[str | int, tuple[Node, Node]] | None" = None  # the key or the dash, and the value


def rewritten(text: str, data: dict[str, Any]) -> str:
    """Each difference is mended in turn. One that cannot be mended by itself, as in an alias, takes its group along."""
    newline = "\r\n" if text.count("\r\n") * 2 > text.count("\n") else "\n"
    if (held := yamlfile.parse(text)[0]) == data:
        return text
    text = yamlfile.readable(text)
    for _ in range(MOST_EDITS):
        if not isinstance(held, dict) or (path := _difference(held, data)) is None:
            break
        for n in range(len(path), 0, -1):
            try:
                start, end, new = _edit(text, path[:n], held, data, whole=n < len(path))
                trial = text[:start] + new.replace("\n", newline) + text[end:]
                found = yamlfile.parse(trial)[0]
            except (LookupError, TypeError, ValueError):
                continue
            if _is_nearer(found, held, data, path[:n]):
                text, held = trial, found
                break
        else:
            if (plain := _without_alias(text)) == text:
                break
            text = plain
    return text if held == data else yamlfile.dump(data).replace("\n", newline)


def _without_alias(text: str) -> str:
    """With the first alias written out, so that its anchor is free to change."""
    anchors: dict[str, Node] = {}
    aliases: list[tuple[str, Node]] = []
    _tree(text, anchors, aliases)
    for name, alias in aliases[:1]:
        value = yamlfile.parse(text[anchors[name].start : anchors[name].end])[0]
        return text[: alias.start] + inline(value) + text[alias.end :]
    return text


def _at(data: Any, path: Path) -> Any:
    for key in path:
        if not (key in data if isinstance(data, dict) else isinstance(data, list) and key in range(len(data))):
            return ABSENT
        data = data[key]
    return data


def _is_nearer(found: Any, held: Any, data: Any, path: Path) -> bool:
    before, after, wanted = (_at(each, path[:-1]) for each in (held, found, data))
    if isinstance(path[-1], int) and len(before) != len(wanted):
        return isinstance(after, list) and abs(len(after) - len(wanted)) < abs(len(before) - len(wanted))
    return type(after) is type(wanted) and _at(found, path) == _at(data, path)


def _difference(old: Any, new: Any, path: Path = ()) -> Path | None:
    """The first place at which they differ."""
    if old == new:
        return None
    if isinstance(old, dict) and isinstance(new, dict) and old and new:
        key = next(key for key in (*old, *new) if old.get(key, ABSENT) != new.get(key, ABSENT))
        return _difference(old.get(key, ABSENT), new.get(key, ABSENT), (*path, key))
    if isinstance(old, list) and isinstance(new, list) and old and new:
        i = next(i for i in range(max(len(old), len(new))) if _at(old, (i,)) != _at(new, (i,)))
        return _difference(old[i], new[i], (*path, i)) if len(old) == len(new) else (*path, i)
    return path


def _edit(text: str, path: Path, held: Any, data: Any, whole: bool) -> tuple[int, int, str]:
    """The span to replace, and its new text."""
    group = _tree(text, {}, [])
    for step in path[:-1]:
        group = (group.entries or {})[step][1]
    key, old, new = path[-1], _at(held, path[:-1]), _at(data, path[:-1])
    entries, value = group.entries or {}, _at(new, (key,))
    if isinstance(key, int) and len(old) != len(new):
        if not group.block:
            raise LookupError("a list in brackets is written anew")
        return _removal(text, group, key) if len(new) < len(old) else _addition(text, group, key, "- " + inline(value))
    if value is ABSENT:
        successor = next((b for a, b in zip(old, new, strict=False) if a == key and b not in old), None)
        if successor is not None and len(old) == len(new) and not whole:
            return entries[key][0].start, entries[key][0].end, inline(successor)
        return _removal(text, group, key)
    written = _written(value, top=len(path) == 1 and group.block)
    if key not in entries:
        return _addition(text, group, key, f"{inline(key)}:{written}")
    name, node = entries[key]
    if node.block or node.start == node.end or written.startswith("\n"):
        return (name.end, node.end, written) if isinstance(key, int) else (name.end, node.end, f":{written}")
    return node.start, node.end, written.lstrip()


def _written(value: Any, top: bool) -> str:
    """What follows a colon. The large groups of a plant get a line for each entry."""
    if top and isinstance(value, dict) and any(isinstance(item, (dict, list)) for item in value.values()):
        return "".join(f"\n  {inline(key)}: {inline(item)}" for key, item in value.items())
    if top and isinstance(value, list) and any("->" in str(item) for item in value):
        return "".join(f"\n  - {inline(item)}" for item in value)
    return f" {inline(value)}"


def _line_start(text: str, at: int) -> int:
    return text.rfind("\n", 0, at) + 1


def _line_end(text: str, at: int) -> int:
    return at + len(re.split("[\r\n]", text[at:], maxsplit=1)[0])


def _addition(text: str, group: Node, key: str | int, entry: str) -> tuple[int, int, str]:
    entries = group.entries or {}
    first, last = min(entries.values(), key=lambda pair: pair[0].start)[0], [*entries.values()][-1][1]
    if not group.block:
        return last.end, last.end, f", {entry}"
    indent = " " * (first.start - _line_start(text, first.start))
    if key in entries:
        at = _line_start(text, entries[key][0].start)
        return at, at, f"{indent}{entry}\n"
    at = _line_end(text, last.end)
    return at, at, "\n" * (not indent and "\n" in entry) + f"\n{indent}{entry}"


def _removal(text: str, group: Node, key: str | int) -> tuple[int, int, str]:
    entries = list((group.entries or {}).values())
    name, node = entries[i := list(group.entries or {}).index(key)]
    if group.block:
        end = _line_end(text, node.end)
        return _line_start(text, name.start), end + len(re.findall("^\r?\n?", text[end:])[0]), ""
    return (entries[i - 1][1].end, node.end, "") if i else (name.start, entries[1][0].start, "")


def _tree(text: str, anchors: dict[str, Node], aliases: list[tuple[str, Node]]) -> Node:
    """It also notes the anchors and the aliases."""
    starts = [0, *(found.end() for found in _BREAK.finditer(text)), len(text)]
    events: Iterator[Any] = yamlfile.events(text)

    def node(event: Any) -> Node:
        found = span(event)
        if isinstance(event, yaml.AliasEvent):
            aliases.append((str(event.anchor), found))
        elif event.anchor:
            anchors.setdefault(event.anchor, found)
        return found

    def span(event: Any) -> Node:
        start, end = (starts[mark.line] + mark.column for mark in (event.start_mark, event.end_mark))
        if not isinstance(event, yaml.CollectionStartEvent):
            return Node(start, start + len(text[start:end].rstrip()))
        items, last = [], event
        while not isinstance(last := next(events), yaml.CollectionEndEvent):
            items.append((getattr(last, "value", ""), node(last)))
        entries: dict[str | int, tuple[Node, Node]]
        if isinstance(event, yaml.MappingStartEvent):
            entries = {name: (key, value) for (name, key), (_, value) in zip(items[::2], items[1::2], strict=True)}
        else:
            dashes = [text.rfind("-", 0, item.start) for _, item in items]
            entries = {i: (Node(dashes[i], dashes[i] + 1), item) for i, (_, item) in enumerate(items)}
        if event.flow_style:
            closing: Any = last.end_mark
            return Node(start, starts[closing.line] + closing.column, False, entries)
        return Node(start, items[-1][1].end, True, entries)

    return node(next(event for event in events if isinstance(event, yaml.NodeEvent)))
