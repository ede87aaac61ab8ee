"""YAML to plain data, with the line of every key.

Only text, numbers, true, false and null exist here: a unit called `NO` stays text, `1e-4` is a number, and no tag can
build an object.
"""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import yaml

from processes.errors import InputError

MAX_DEPTH = 20
MAX_VALUES = 200_000  # counted with every alias written out

Path = tuple[str | int, ...]

_WORDS = {"true": True, "false": False, "null": None, "~": None, "": None}
_PASTED = re.compile(r"^```\w*[ \r]*$|\u200b", re.MULTILINE)  # fences and invisible spaces, as copied from a page
_CURLY = re.compile("[“”„‘’«]([^“”„‘«»]*)[“”‘’»]")  # the quotation marks of word processors
_INDENT = re.compile(r"^[^\S\n]+", re.MULTILINE)
_TIGHT = re.compile(r"^([ \t]*[\w-]+)(?:：|:(?![\s/\\]|$))", re.MULTILINE)  # a key with no space after its colon
# A title that ends with its line, and one in which `#2` starts no comment.
_TITLE = re.compile(r"^((?:name|description): +)([^\s#].*)$(?!\n+[ \t]+[^\s#])", re.MULTILINE)
_NUMBERED = re.compile(r"^((?:name|description): +)(\w[^#\n]*\S #\d.*)$(?!\n+[ \t]+[^\s#])", re.MULTILINE)
_INTEGER = re.compile(r"[-+]?[0-9]{1,18}")
_FLOAT = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")


def address(path: Path) -> str:
    """How users write a path: `tank5.kla`, `model.mu_A`."""
    if len(path) > 1 and path[0] in ("units", "parameters"):
        path = path[1:] if path[0] == "units" else ("model", *path[1:])
    return ".".join(str(key) for key in path if not isinstance(key, int))


def parse(text: str, file: object = None) -> tuple[Any, dict[Path, int]]:
    """The data, and the line at which each path into it starts."""
    text = _cleaned(text)
    try:
        return _read(text, file)
    except yaml.MarkedYAMLError as error:
        if mended := _mended(text, file):
            return _read(mended, file)
        line = min((mark.line for mark in (error.problem_mark, error.context_mark) if mark), default=0)
        rows = text.split("\n")
        last = error.problem_mark.line if error.problem_mark else line
        if tabbed := [i for i in range(line, min(last + 1, len(rows))) if "\t" in rows[i]]:
            raise InputError(
                "YAML does not allow tabs here. Indent with spaces.", file=file, line=tabbed[0] + 1
            ) from None
        line = line if "flow" in (error.context or "") or "scanning" in (error.context or "") else last
        problem = f"this is not valid YAML ({error.problem}). Check the indentation, brackets and colons near here."
        raise InputError(problem, file=file, line=line + 1) from None
    except yaml.YAMLError:
        raise InputError("this is not a text file in YAML. Save it as plain text.", file=file) from None


def readable(text: str) -> str:
    """The YAML that `parse` takes a text for."""
    try:
        _read(text := _cleaned(text), None)
    except yaml.YAMLError:
        return _mended(text, None) or text
    return text


def events(text: str) -> Iterator[Any]:
    return yaml.parse(text, Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader))


def _cleaned(text: str) -> str:
    return _NUMBERED.sub(_quoted, _PASTED.sub("", text.replace("\xa0", " ")))


def _read(text: str, file: object) -> tuple[Any, dict[Path, int]]:
    reader = _Reader(events(text), file)
    return reader.document(), reader.lines


def _mended(text: str, file: object) -> str | None:
    """What text that is no YAML must have meant. A tab may stand for 2, 4 or 8 spaces, if that leaves one reading."""
    text = _TITLE.sub(_quoted, _INDENT.sub(lambda found: re.sub(r"[^\t]", " ", found[0]), text))
    text = _TIGHT.sub(lambda found: f"{found[1]}: ", text)
    readings = []
    for width in (2, 4, 8):
        with suppress(yaml.YAMLError, InputError):
            readings.append((text.expandtabs(width), _read(text.expandtabs(width), file)[1]))
    return readings[0][0] if readings and all(lines == readings[0][1] for _, lines in readings) else None


def _quoted(title: re.Match[str]) -> str:
    """A line with a title, which may hold any punctuation. One that is YAML by itself stays."""
    with suppress(yaml.YAMLError, InputError):
        if title.re is _TITLE and isinstance(_read(title[0], None)[0].popitem()[1], str):
            return title[0]
    return title[1] + json.dumps(_unquoted(re.split(r"\s+#(?!\d)", title[2])[0].strip()), ensure_ascii=False)


def _unquoted(text: str) -> str:
    return found[1] if (found := _CURLY.fullmatch(text)) else text


class _Reader:
    def __init__(self, events: Iterator[Any], file: object):
        self.events, self.file = events, file
        self.lines: dict[Path, int] = {}
        self.anchors: dict[str | None, tuple[Any, int]] = {}
        self.count = 0

    def error(self, event: Any, problem: str, path: Path = ()) -> InputError:
        return InputError(problem, file=self.file, line=_line(event), field=address(path))

    def document(self) -> Any:
        found: list[Any] = []
        for event in self.events:
            if isinstance(event, yaml.NodeEvent) and (value := self.value(event, ())) is not None:
                if found:
                    raise self.error(event, "a second document starts here. Keep one plant to a file.")
                found.append(value)
        return found[0] if found else None

    def value(self, event: Any, path: Path) -> Any:
        self.lines.setdefault(path, _line(event))
        before = self.count
        self.count += self.anchors.get(event.anchor, (None, 1))[1] if isinstance(event, yaml.AliasEvent) else 1
        if self.count > MAX_VALUES:
            raise self.error(event, f"the file holds over {MAX_VALUES} values, with its aliases. Make it smaller.")
        if len(path) > MAX_DEPTH:
            raise self.error(event, f"this is nested over {MAX_DEPTH} levels deep. Check the brackets.")
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.error(
                    event, f"no anchor &{event.anchor} is complete before this alias. Define it first.", path
                )
            return self.anchors[event.anchor][0]
        if event.tag:
            raise self.error(event, "YAML tags are not allowed. Remove the tag, or quote the text.", path)
        if isinstance(event, yaml.ScalarEvent):
            value = event.value if event.style else _scalar(event.value)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self.value(item, (*path, i)) for i, item in enumerate(self.children())]
        else:
            value = self.mapping(path, bool(event.flow_style))
        if event.anchor:
            self.anchors[event.anchor] = (value, self.count - before)
        return value

    def children(self) -> Iterator[Any]:
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            yield event

    def mapping(self, path: Path, in_braces: bool) -> dict[str, Any]:
        own: dict[str, Any] = {}
        number: Any = None  # the value before, if it ends in a digit
        for key in self.children():
            if not isinstance(key, yaml.ScalarEvent):
                raise self.error(key, "a key must be a plain name.", path)
            name, event = key.value if key.style else _unquoted(key.value), next(self.events)
            if in_braces and isinstance(event, yaml.ScalarEvent) and not event.value and not event.style:
                if name[:1].isdigit() and own:  # YAML took the comma of 14,5 for the end of the value
                    if not (number and _adjoin(number, key)):
                        problem = "a comma ends a value here. Write numbers with a decimal point, and no separator."
                        raise self.error(key, problem, (*path, list(own)[-1]))
                    own[list(own)[-1]] = key.value = f"{number.value},{name}"
                    number = key
                    continue
                if not (tight := re.fullmatch(r"(\w+)[:：] ?(.+)", name)):
                    problem = "this has no value. Write `name: value`, with a space after the colon."
                    raise self.error(key, problem, (*path, name))
                name, event.value, event.end_mark = tight[1], tight[2], key.end_mark
            here = (*path, name)
            if name in own:
                raise self.error(key, f"this key already stands in line {self.lines[here]}. Keep only one.", here)
            self.lines[here] = _line(key)
            own[name] = self.value(event, here)
            number = event if isinstance(own[name], (int, float)) and isinstance(event, yaml.ScalarEvent) else None
        merged = own.pop("<<", [])
        for inherited in merged if isinstance(merged, list) else [merged]:
            if not isinstance(inherited, dict):
                raise InputError("`<<` takes a mapping.", file=self.file, line=self.lines[(*path, "<<")])
            own = inherited | own
        return own


def _line(event: Any) -> int:
    return event.start_mark.line + 1


def _adjoin(first: Any, second: Any) -> bool:
    """Whether only a comma stands between two events."""
    return bool(first.end_mark.index + 1 == second.start_mark.index)


def _scalar(text: str) -> Any:
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    return int(text) if _INTEGER.fullmatch(text) else float(text) if _FLOAT.fullmatch(text) else _unquoted(text)


class _Writer(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_sequence(self, tag: str, sequence: Any, flow_style: bool | None = None) -> Any:
        """Connections get a line each."""
        chains = self.default_flow_style is None and any(isinstance(item, str) and "->" in item for item in sequence)
        return super().represent_sequence(tag, sequence, False if chains else flow_style)


_Writer.add_implicit_resolver("tag:yaml.org,2002:float", re.compile(f"{_FLOAT.pattern}$"), list("-+.0123456789"))
_Writer.add_implicit_resolver("!curly", re.compile(f"{_CURLY.pattern}$"), list("“”„‘’«"))


def inline(value: Any) -> str:
    return dump([value], inline=True).strip()[1:-1]


def dump(data: Any, inline: bool = False) -> str:
    style, width = (True, 10**9) if inline else (None, 120)
    return yaml.dump(data, Dumper=_Writer, sort_keys=False, default_flow_style=style, allow_unicode=True, width=width)
