"""The data that Python and machine code share."""

from typing import Any, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from processes.maths import Floats

Ints = NDArray[np.int32]


class Code(Protocol):
    """Machine code that works on one array. Only other machine code calls it."""

    @property
    def address(self) -> int: ...


class Record:
    """A subclass lists its fields as annotations. Each takes one word: a number, or the address of something else.

    Fields start at zero. The record keeps alive what it points to.
    """

    def __init__(self, **fields: Any):
        words = np.zeros(len(type(self).__annotations__), np.int64)
        vars(self).update(words=words, address=words.ctypes.data)
        for name, value in fields.items():
            setattr(self, name, value)

    @classmethod
    def field(cls, name: str) -> tuple[int, Any]:
        """Its place and its type."""
        if name not in cls.__annotations__:
            raise AttributeError(f"{cls.__name__} has no field {name}")
        return list(cls.__annotations__).index(name), cls.__annotations__[name]

    def replace(self, **fields: Any) -> Self:
        """A copy that shares all that it points to, but for some fields."""
        copy = type(self)()
        copy.words[:] = self.words
        vars(copy).update(vars(self) | vars(copy))
        for name, value in fields.items():
            setattr(copy, name, value)
        return copy

    def __getattr__(self, name: str) -> Any:
        place, kind = self.field(name)
        return self.words.view(kind if kind is float else np.int64)[place].item()

    def __setattr__(self, name: str, value: Any) -> None:
        place, kind = self.field(name)
        if kind not in (int, float):
            vars(self)[name] = value
        self.words.view(kind if kind is float else np.int64)[place] = word(value, kind)


def word(value: Any, kind: Any) -> int | float:
    """What machine code is given for a value of a type."""
    if kind in (int, float):
        return kind(value)
    if kind not in (Floats, Ints):
        return int(value.address)
    if value.dtype != (np.float64 if kind == Floats else np.int32) or not value.flags.c_contiguous:
        raise TypeError(f"machine code needs a contiguous array of the type {kind}")
    return int(value.ctypes.data)


def ints(values: Any) -> Ints:
    return np.ascontiguousarray(values, np.int32)
