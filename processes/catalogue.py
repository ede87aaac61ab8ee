"""Things found by name: the shipped ones load when first asked for, and users add their own."""

from collections.abc import Callable, Iterator, Mapping
from importlib import import_module
from typing import Generic, TypeVar

from processes.errors import InputError, did_you_mean

T = TypeVar("T")


class Catalogue(Mapping[str, T], Generic[T]):
    def __init__(self, kind: str, first: Mapping[str, str], later: Mapping[str, str]):
        """A name that was shipped `later` than the first release yields to a user's own, which may be the older."""
        self.kind, self.shipped, self.first = kind, {**first, **later}, first
        self.added: dict[str, T] = {}
        self.discover: Callable[[], None] = lambda: None  # adds what installed packages offer

    def add(self, name: str, item: T) -> None:
        if name in self.first:
            raise InputError(f"'{name}' is the name of a shipped {self.kind}. Give yours another name.")
        self.added[name] = item

    def __getitem__(self, name: str) -> T:
        if name not in self.first:
            self.discover()
        if name in self.shipped and name not in self.added:
            module, attribute = self.shipped[name].split(":")
            return getattr(import_module(module), attribute)
        if name in self:
            return self.added[name]
        remedy = f"{did_you_mean(name, self)} (One of your own needs --plugin FILE or flowsheet.register.)"
        raise InputError(f"there is no {self.kind} '{name}'. {remedy}")

    def __contains__(self, name: object) -> bool:
        if name not in self.shipped and name not in self.added:
            self.discover()
        return name in self.shipped or name in self.added

    def __iter__(self) -> Iterator[str]:
        self.discover()
        return iter({**self.shipped, **self.added})

    def __len__(self) -> int:
        return len(list(iter(self)))
