"""A mixed volume in which the plant's biology runs: the base of tanks and fermenters."""

from pydantic import Field

from processes.kinetics import TEMPERATURE, Kinetics
from processes.maths import Real, Vector, maximum
from processes.model import Component
from units.block import MAIN, Block
from units.fields import Temperature, Volume
from units.hooks import Cell
from units.reactors.aeration import RESPONSE
from units.stream import Feed, Stream


class Tank(Block):
    """Mixed volume: dC/dt = Q/V (C_in - C) + r(C)."""

    volume: Volume = Field(description="Liquid volume.")
    temperature: Temperature | None = Field(None, description="Heat or cool the contents to this temperature.")

    def tracers(self) -> tuple[Component, ...]:
        return () if self.temperature is None else (TEMPERATURE,)

    def states(self, model: Kinetics) -> list[str]:
        return model.names

    def initial(self, feed: Feed, model: Kinetics) -> Vector:
        return model.inoculated(feed.C)

    def outflows(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Stream]:
        return {MAIN: Stream(feed.Q, state)}

    def conversion(self, C: Vector, model: Kinetics) -> Vector:
        return model.conversion(C)

    def derivatives(self, state: Vector, feed: Feed, model: Kinetics) -> Vector:
        change = feed.Q / self.volume * (feed.C - state) + self.conversion(state, model)
        if self.temperature is not None:
            i = model.index("T")
            change = change + model.vector({"T": (self.temperature - state[i]) / RESPONSE - change[i]})
        return change

    def contents(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Cell]:
        return {"": Cell(self.volume, state)}

    def exchange(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        return {gas: -self.volume * rate for gas, rate in model.gases(state).items()}

    def reports(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        return {"HRT [d]": self.volume / maximum(feed.Q, 1e-9)}
