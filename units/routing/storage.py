"""The storage tank for reject water, after BSM2."""

from typing import Self

import numpy as np
from pydantic import Field, model_validator

from processes.kinetics import Kinetics
from processes.maths import Real, Vector, clip, maximum, minimum, positive
from units.block import MAIN, Block
from units.fields import FlowRate, Fraction, Volume
from units.hooks import Cell
from units.stream import Feed, Stream, mix

RESPONSE = 0.01  # d; the level approaches a limit with this time constant, so that no switch chatters
SEEPAGE = 1e-4  # of the bypass passes through the tank, so that even standing contents have a steady state


class Storage(Block):
    """Mixed tank of varying volume, without reactions. What it has no room for bypasses it and joins its outflow."""

    volume: Volume = Field(description="Capacity.")
    outflow: FlowRate = Field(0.0, description="The flow that is pumped out, while there is water to pump.")
    lowest: Fraction = Field(0.1, description="Share of the capacity below which the pump takes only what arrives.")
    highest: Fraction = Field(0.9, description="Share of the capacity above which the feed bypasses the tank.")

    @model_validator(mode="after")
    def _has_room(self) -> Self:
        if not 0.01 <= self.lowest < self.highest:
            raise ValueError("`lowest` must be at least 0.01, and less than `highest`")
        return self

    def states(self, model: Kinetics) -> list[str]:
        return [*model.names, "stored"]

    def initial(self, feed: Feed, model: Kinetics) -> Vector:
        return np.append(feed.C, self.volume * (self.lowest + self.highest) / 2)

    def _flows(self, state: Vector, feed: Feed) -> tuple[Real, Real]:
        """Out of the tank, and around it."""
        pumped = clip(feed.Q + (state[-1] - self.lowest * self.volume) / RESPONSE, 0.0, self.outflow)
        excess = positive(feed.Q - pumped - (self.highest * self.volume - state[-1]) / RESPONSE)
        bypass = (1 - SEEPAGE) * minimum(excess, feed.Q)
        return pumped + excess - bypass, bypass

    def outflows(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Stream]:
        out, bypass = self._flows(state, feed)
        return {MAIN: mix([Stream(out, state[:-1]), Stream(bypass, feed.C)])}

    def derivatives(self, state: Vector, feed: Feed, model: Kinetics) -> Vector:
        out, bypass = self._flows(state, feed)
        dilution = (feed.Q - bypass) / maximum(state[-1], 1e-3 * self.volume)
        return np.append((feed.C - state[:-1]) * dilution, feed.Q - bypass - out)

    def reacting(self, state: Vector, feed: Feed, model: Kinetics) -> list[Cell]:
        return []

    def contents(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Cell]:
        return {"contents": Cell(state[-1], state[:-1])}

    def reports(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        return {"stored [m3]": state[-1], "bypassed [m3/d]": self._flows(state, feed)[1]}
