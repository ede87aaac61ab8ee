"""A user's own block, held to what its hooks must give. An error names the line of the user's file."""

import difflib
import inspect
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache, partial
from types import CodeType
from typing import Any, NamedTuple, cast

import numpy as np

from processes.errors import FlowsheetError, InputError, did_you_mean
from processes.kinetics import Kinetics
from processes.model import Component
from units.block import Block
from units.hooks import ReadTable
from units.stream import Stream
from units.waveform import Waveform

Test = Callable[[Any], bool]


def _number(value: Any) -> bool:
    return not isinstance(value, (str, Mapping, type(None))) and np.size(value) == 1


def _vector(value: Any) -> bool:
    return not isinstance(value, (str, Mapping, Stream, type(None)))


def _text(value: Any) -> bool:
    return isinstance(value, str)


def _stream(value: Any) -> bool:
    return hasattr(value, "Q") and hasattr(value, "C") and _number(value.Q) and np.ndim(value.C) == 1


def _cell(value: Any) -> bool:
    return isinstance(value, (tuple, list)) and len(value) == 2 and _number(value[0]) and np.ndim(value[1]) == 1


def _named(test: Test) -> Test:
    return lambda given: isinstance(given, Mapping) and all(_text(k) and test(v) for k, v in given.items())


def _listed(test: Test) -> Test:
    """A generator cannot be looked into."""
    return lambda given: (
        isinstance(given, Iterator) or (np.iterable(given) and not _text(given) and all(map(test, given)))
    )


class Duty(NamedTuple):
    test: Test
    gives: str


EQUATIONS = {
    "initial": Duty(_vector, "a number for each state"),
    "derivatives": Duty(_vector, "a number for each state"),
    "outflows": Duty(_named(_stream), 'a Stream for each port, as in {"out": Stream(feed.Q, feed.C)}'),
    "contents": Duty(_named(_cell), 'Cells by name, as in {"": Cell(self.volume, state)}'),
    "exchange": Duty(_named(_number), 'numbers by component, as in {"S_NH4": -taken}'),
    "reports": Duty(_named(_number), 'numbers by name, as in {"power [kWh/d]": power}'),
    "cautions": Duty(_listed(lambda caution: hasattr(caution, "when")), "a list of Caution(when, text, value)"),
}
STRUCTURE = {  # these take no arguments
    "ports": Duty(_listed(_text), 'a tuple of names, as in ("out",)'),
    "reads": Duty(_listed(_text), "a list of addresses"),
    "notes": Duty(_listed(_text), "a list of texts"),
    "writes": Duty(_named(_text), "the name of a report for each address that it drives"),
    "tracers": Duty(_listed(lambda tracer: isinstance(tracer, Component)), "a tuple of Components"),
    "period": Duty(lambda days: days is None or _number(days), "a number of days, or None"),
    "horizon": Duty(_number, "a number of days"),
    "doubts": Duty(_named(_text), "a text for each setting"),
    "waveforms": Duty(_named(lambda wave: isinstance(wave, Waveform)), "a Waveform for each name"),
}
DUTIES = EQUATIONS | STRUCTURE
DUTIES["states"] = Duty(_listed(_text), "a list of names")
DUTIES["prepared"] = Duty(lambda block: isinstance(block, Block), "the block: end it with `return self`")


def _is_own(kind: type) -> bool:
    return kind is not object and kind.__module__.partition(".")[0] not in ("units", "pydantic", "abc", "typing")


@cache
def _methods(kind: type) -> dict[str, CodeType]:
    """Those that the user wrote."""
    members = {name: member for base in reversed(kind.__mro__) if _is_own(base) for name, member in vars(base).items()}
    functions = {name: getattr(member, "fget", getattr(member, "__func__", member)) for name, member in members.items()}
    return {name: f.__code__ for name, f in functions.items() if inspect.isfunction(f) and _is_own(cast(type, f))}


def guarded(block: Block) -> Block:
    """The block, to call its hooks on."""
    return cast(Block, _Guard(block)) if _is_own(type(block)) else block


def prepared(block: Block, model: Kinetics, read_table: ReadTable) -> Block:
    """The block as `prepared` gives it, with its structure checked."""
    block = guarded(block).prepared(model, read_table)
    for hook in STRUCTURE if _is_own(type(block)) else ():
        getattr(guarded(block), hook)()
    return block


@contextmanager
def blaming(kind: type) -> Iterator[None]:
    """Around the validators of a block."""
    try:
        yield
    except Exception as error:
        if isinstance(error, FlowsheetError) or not _is_own(kind):
            raise
        raise blamed(kind, error) from error


def blamed(kind: type, error: Exception, unit: str | None = None) -> InputError:
    """The error at the last line that it passed in a file of the block's."""
    frames = traceback.extract_tb(error.__traceback__)
    files = {code.co_filename for code in _methods(kind).values()}
    frame = ([frame for frame in frames if frame.filename in files] or frames)[-1]
    problem = f"the block {kind.__name__} raised {type(error).__name__}: {str(error).rstrip('.')}. Correct that line."
    problem = error.problem if isinstance(error, InputError) else problem
    return InputError(problem, file=frame.filename, line=frame.lineno, field=unit)


def misnamed(kind: type) -> Iterator[str]:
    """Methods that nothing calls, since they miss the name of a hook by a slip."""
    methods = _methods(kind)
    called = {name for code in methods.values() for name in code.co_names}
    for name in sorted(methods.keys() - called - {*dir(kind.__mro__[1])}):
        if hook := difflib.get_close_matches(name, DUTIES.keys() - methods.keys(), n=1, cutoff=0.8):
            yield str(_at(methods[name], f"nothing calls `{name}`, so it has no effect. Did you mean '{hook[0]}'?"))


def _at(code: CodeType, problem: str) -> InputError:
    return InputError(problem, file=code.co_filename, line=code.co_firstlineno)


class _Guard:
    def __init__(self, block: Block):
        self._block = block

    def __getattr__(self, name: str) -> Any:
        code = _methods(type(self._block)).get(name) if name in DUTIES else None
        return partial(self._call, name, code) if code else getattr(self._block, name)

    def _call(self, hook: str, code: CodeType, *arguments: Any) -> Any:
        kind, method = type(self._block), getattr(self._block, hook)
        named = f"{kind.__name__}.{hook}"
        try:
            given = method(*arguments)
        except InputError as error:
            if error.file or hook == "prepared":  # that one finds fault with the plant
                raise
            raise blamed(kind, error) from None
        except Exception as error:
            if isinstance(error, TypeError) and len(traceback.extract_tb(error.__traceback__)) == 1:
                takes = ", ".join(inspect.signature(getattr(Block, hook)).parameters)
                raise _at(code, f"{named} must be a method that takes ({takes}).") from None
            if hook in EQUATIONS or isinstance(error, FlowsheetError):  # what fails on symbols is tried on numbers
                raise
            raise blamed(kind, error) from error
        if not DUTIES[hook].test(given):
            raise _at(code, f"{named} must give {DUTIES[hook].gives}, not this {type(given).__name__}.")
        if mismatch := _mismatch(self._block, hook, given, arguments):
            raise _at(code, f"{named} {mismatch}")
        return given


def _mismatch(block: Block, hook: str, given: Any, arguments: tuple[Any, ...]) -> str:
    """What is of the right kind, but does not fit the block's states, its ports or its model."""
    if hook not in EQUATIONS:
        return ""
    model: Kinetics = arguments[-1]
    if hook in ("initial", "derivatives"):
        count, wanted = np.size(given), len(arguments[0] if hook == "derivatives" else list(block.states(model)))
        if count != wanted and (hook, count) != ("initial", 1):
            return f"gives {count} values for {wanted} states. Give one for each name of `states`."
    if hook == "outflows" and set(given) != set(block.ports()):
        return f"gives {list(given)}, but the ports are {list(block.ports())}. Name them in `ports`."
    if hook == "outflows" and any(len(stream.C) != len(model.names) for stream in given.values()):
        return f"must give all {len(model.names)} components in each stream. model.vector({{...}}) makes such a vector."
    if hook == "exchange":
        species = [s.name for m in (model, arguments[1].model) for s in (*m.components, *m.definition.gases)]
        for name in given.keys() - {"water", *species}:
            return f"names '{name}', which {model.name} lacks. {did_you_mean(name, species)}"
    return ""
