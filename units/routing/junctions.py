"""Blocks that only route water."""

from typing import Self

from pydantic import model_validator

from processes.kinetics import Kinetics
from processes.maths import Vector
from units.block import Block
from units.stream import Feed, Stream


class Mixer(Block):
    """Joins streams. Any inlet mixes; this gives the mixture a name."""


class Splitter(Block):
    """Divides a stream into its `draws` and the remainder."""

    @model_validator(mode="after")
    def _draws_something(self) -> Self:
        if not self.draws:
            raise ValueError("a splitter needs draws, such as `draws: {bypass: 100}`")
        return self


class Outlet(Block):
    """Where a stream leaves the plant."""

    def ports(self) -> tuple[str, ...]:
        return ()

    def outflows(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Stream]:
        return {}
