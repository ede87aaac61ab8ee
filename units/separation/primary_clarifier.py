"""The primary clarifier of Otterpohl and Freund (1992), as BSM2 has it."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from processes.kinetics import Kinetics
from processes.maths import TINY, Real, Vector, clip, log, minimum, positive, where
from units.block import MAIN, Block
from units.fields import Duration, Factor, Fraction, Volume
from units.hooks import Cell
from units.stream import Feed, Flows, Ratio, Stream, is_rest, named, share


class PrimaryClarifier(Block):
    """Mixed volume without reactions that removes solids by its retention time (Otterpohl and Freund)."""

    volume: Volume = Field(description="Liquid volume.")
    underflow: Flows = Field(Ratio(ratio=0.007), description="The primary sludge, or several underflows by name.")
    f_corr: Factor = Field(0.65, description="Correction of the published removal, to fit a plant.")
    f_X: Annotated[Fraction, Field(gt=0)] = Field(0.85, description="Particulate share of the feed's COD.")
    smoothing: Duration = Field(0.125, description="Time over which the flow is averaged for the retention time.")

    @model_validator(mode="after")
    def _underflow_is_pumped(self) -> Self:
        if any(map(is_rest, named(self.underflow, "").values())):
            raise ValueError("the overflow takes the rest. Give each underflow as a flow or a ratio")
        return self

    def pumps(self) -> dict[str, Any]:
        return named(self.underflow, "underflow") | self.draws

    def ports(self) -> tuple[str, ...]:
        return (MAIN, *named(self.underflow, "underflow"))

    def states(self, model: Kinetics) -> list[str]:
        return [*model.names, "smoothed_flow"]

    def initial(self, feed: Feed, model: Kinetics) -> Vector:
        return np.append(feed.C, feed.Q)

    def _retention(self, state: Vector) -> Real:
        return self.volume / (positive(state[-1]) + 0.001)

    def _removal(self, state: Vector) -> Real:
        """By how much the overflow's solids are thinner than the contents'."""
        of_COD = self.f_corr * (2.88 * self.f_X - 0.118) * (1.45 + 6.15 * log(1440 * self._retention(state))) / 100
        return clip(of_COD / self.f_X, 0.0, 1.0)

    def outflows(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Stream]:
        flows, Q_over = share(feed.Q, named(self.underflow, "underflow"), feed)
        down = positive(sum(flows.values())) / (positive(feed.Q) + TINY)
        removal = minimum(self._removal(state), 1e5 * down)  # the solids need water to leave in
        over = state[:-1] * where(model.particulate, 1 - removal, 1.0)
        under = state[:-1] * where(model.particulate, 1 - removal + removal / (down + TINY), 1.0)
        return {MAIN: Stream(Q_over, over)} | {port: Stream(Q, under) for port, Q in flows.items()}

    def derivatives(self, state: Vector, feed: Feed, model: Kinetics) -> Vector:
        return np.append((feed.C - state[:-1]) * (feed.Q / self.volume), (feed.Q - state[-1]) / self.smoothing)

    def reacting(self, state: Vector, feed: Feed, model: Kinetics) -> list[Cell]:
        return []

    def contents(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Cell]:
        return {"": Cell(self.volume, state[:-1])}

    def reports(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        return {"HRT [d]": self._retention(state), "removal [-]": self._removal(state)}
