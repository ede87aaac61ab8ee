"""A tank of varying volume, which evens out slugs."""

from typing import Literal

import numpy as np
from pydantic import Field

from processes.kinetics import Kinetics
from processes.maths import Real, Vector, array, minimum, positive
from units.block import MAIN, Block
from units.fields import FlowRate, Volume
from units.hooks import Caution, Cell
from units.reactors.vessels import HEEL, spill
from units.stream import Feed, Stream

LOW = 0.01  # the level below which a constant pump starts to run dry


class HoldingTank(Block):
    """Mixed, unaerated tank of varying volume: dV/dt = Q_in - Q_out and dC/dt = Q_in/V (C_in - C) + r(C)."""

    volume: Volume = Field(description="Working volume. What does not fit overflows into the outlet.")
    outflow: FlowRate = Field(description="The pump's flow.")
    pump: Literal["constant", "proportional"] = Field(
        "constant", description="`constant` until the tank is empty, or `proportional` to the level: `outflow` if full."
    )
    reactive: bool = Field(True, description="Whether the model's processes run in it.")

    @property
    def biological(self) -> bool:
        return self.reactive

    def states(self, model: Kinetics) -> list[str]:
        return ["level", *model.names]

    def initial(self, feed: Feed, model: Kinetics) -> Vector:
        return np.append(0.5, model.inoculated(feed.C) if self.reactive else feed.C)

    def _held(self, state: Vector) -> Real:
        return self.volume * (positive(state[0]) + HEEL)

    def _leaving(self, state: Vector) -> Real:
        level = positive(state[0])
        pumped = self.outflow * minimum(level / LOW if self.pump == "constant" else level, 1.0)
        return pumped + self.volume * spill(level)

    def outflows(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Stream]:
        return {MAIN: Stream(self._leaving(state), state[1:])}

    def derivatives(self, state: Vector, feed: Feed, model: Kinetics) -> Vector:
        C = state[1:]
        change = (feed.C - C) * (feed.Q / self._held(state)) + (model.conversion(C) if self.reactive else 0.0)
        return array([(feed.Q - self._leaving(state)) / self.volume, *change])

    def contents(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Cell]:
        return {"": Cell(self._held(state), state[1:])}

    def exchange(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        gases = model.gases(state[1:]) if self.reactive else {}
        return {gas: -self._held(state) * rate for gas, rate in gases.items()}

    def reports(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        return {"level [-]": state[0], "overflow [m3/d]": self.volume * spill(state[0])}

    def cautions(self, state: Vector, feed: Feed, model: Kinetics) -> list[Caution]:
        spilled = self.volume * spill(state[0])
        text = "it is full, and overflows into its outlet at up to {value:.4g} m3/d. Raise its outflow or its volume."
        return [Caution(spilled > 0, text, spilled)]
