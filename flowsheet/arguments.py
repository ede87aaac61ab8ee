"""Slips in Python calls: an argument of the wrong kind is refused at the door, by its annotation."""

import inspect
import os
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cache, wraps
from types import NoneType, SimpleNamespace, UnionType
from typing import Any, Literal, TypeVar, Union, Unpack, cast, get_args, get_origin, get_type_hints

from processes.errors import FlowsheetError, InputError

Function = TypeVar("Function", bound=Callable[..., Any])
Class = TypeVar("Class", bound=type)

_WORDS = {
    str: "text",
    float: "a number",
    bool: "True or False",
    os.PathLike: "a path",
    Sequence: "a list",
    Iterable: "a list",
    int: "a whole number",
    Mapping: "a dict",
}
_EXAMPLES = {
    "settings": '{"tank5.kla": 120}',
    "vary": '{"temperature": (12, 20)}',
    "fit": '{"model.mu_A": (0.2, 1)}',
    "address": '"effluent.NH4"',
    "addresses": '["effluent.NH4"]',
}
_OWN = ("flowsheet", "units", "processes")


def checked(function: Function) -> Function:
    """An error then ends the traceback at the user's own line, and not deep inside."""
    names = [name for name, p in inspect.signature(function).parameters.items() if p.kind is p.POSITIONAL_OR_KEYWORD]

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        for name, value in (*zip(names, arguments, strict=False), *keywords.items()):
            if (kinds := _kinds(function).get(name)) and not any(_fits(value, kind) for kind in kinds):
                raise _refusal(name, value, kinds)
        try:
            return function(*arguments, **keywords)
        except FlowsheetError as error:
            error.with_traceback(None)
            raise

    return cast(Function, call)


def checked_methods(kind: Class) -> Class:
    for name, member in list(vars(kind).items()):
        if inspect.isfunction(member) and (
            not name.startswith("_") or name in ("__init__", "__getitem__", "__contains__")
        ):
            setattr(kind, name, checked(member))
    return kind


@cache
def _kinds(function: Callable[..., Any]) -> dict[str, list[Any]]:
    """The classes that each argument may have. One whose type is known only to the type checker may be anything."""
    hints: dict[str, Any] = {}
    for name, annotation in function.__annotations__.items():
        with suppress(NameError):
            hint = get_type_hints(SimpleNamespace(__annotations__={name: annotation}), function.__globals__)[name]
            hints |= get_type_hints(get_args(hint)[0]) if get_origin(hint) is Unpack else {name: hint}
    return {name: _classes(hint) for name, hint in hints.items()}


def _classes(hint: Any) -> list[Any]:
    options = get_args(hint) if get_origin(hint) in (Union, UnionType) else [hint]
    return [str if get_origin(option) is Literal else get_origin(option) or option for option in options]


def _fits(value: Any, kind: Any) -> bool:
    if kind in (float, int, bool):
        return (hasattr(value, "__float__") and not isinstance(value, str)) or (kind is bool and value is None)
    if kind is Mapping:
        return hasattr(value, "items")
    if kind is Sequence:
        return isinstance(value, Iterable) and all(isinstance(item, str) for item in _peek(value))
    return kind is Any or isinstance(value, kind)


def _peek(items: Iterable[Any]) -> Iterable[Any]:
    """The items, unless looking at them would use them up."""
    return () if iter(items) is items else items


def _refusal(name: str, value: Any, kinds: list[Any]) -> InputError:
    wanted = " or ".join(_WORDS.get(kind) or f"a {kind.__name__}" for kind in kinds if kind is not NoneType)
    example = f", such as {_EXAMPLES[name]}" if name in _EXAMPLES else ""
    frame = sys._getframe()  # noqa: SLF001
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in _OWN:
        frame = frame.f_back
    problem = f"give {wanted}{example}, not {repr(value)[:60]}."
    return InputError(problem, file=frame.f_code.co_filename, line=frame.f_lineno, field=name)
