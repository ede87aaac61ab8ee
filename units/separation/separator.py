"""Ideal separators: no volume, and a stated share of the solids goes to the underflow."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from processes.kinetics import Kinetics
from processes.maths import TINY, Real, Vector, clip, minimum, where
from units.block import MAIN, Block
from units.fields import Fraction, In
from units.stream import Feed, Flows, Stream, is_rest, named, share


class Separator(Block):
    """Sends the `capture` of the solids to the underflow, which is pumped or follows from its `solids`."""

    capture: Fraction = Field(description="Share of the solids that goes to the underflow.")
    underflow: Flows = Field("rest", description="The underflow, or several by name.")
    solids: Annotated[float, Field(gt=0), In("g/m3")] | None = Field(
        None, description="TSS of the underflow, which then sets its flow; one port of it must be the `rest`."
    )

    @model_validator(mode="after")
    def _underflow_is_determined(self) -> Self:
        if sum(map(is_rest, named(self.underflow, "").values())) != (self.solids is not None):
            raise ValueError("give the underflow as flows, or give its `solids` and let one underflow be the `rest`")
        return self

    def pumps(self) -> dict[str, Any]:
        return named(self.underflow, "underflow") | self.draws

    def ports(self) -> tuple[str, ...]:
        return (MAIN, *named(self.underflow, "underflow"))

    def captured(self, Q_under: Real, feed: Feed) -> Real:
        """The share of the solids that goes down."""
        return self.capture

    def outflows(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Stream]:
        available = feed.Q
        if self.solids is not None:  # a feed that is thick enough already passes whole
            available = feed.Q * where(feed["TSS"] < self.solids, self.capture * feed["TSS"] / self.solids, 1.0)
        flows, _ = share(available, named(self.underflow, "underflow"), feed)
        Q_under = sum(flows.values())
        # The solids need water to leave in: as an outlet runs dry, they take the other one.
        down = clip(Q_under / (feed.Q + TINY), 0.0, 1.0)
        thinnest = 1e-5  # of the flow, for all the solids
        capture = minimum(1 - minimum(1 - self.captured(Q_under, feed), (1 - down) / thinnest), down / thinnest)
        under = feed.C * where(model.particulate, capture / (down + TINY), 1.0)
        over = feed.C * where(model.particulate, (1 - capture) / (1 - down + TINY), 1.0)
        return {MAIN: Stream(feed.Q - Q_under, over)} | {port: Stream(Q, under) for port, Q in flows.items()}


class Thickener(Separator):
    """Ideal thickener, by capture."""

    capture: Fraction = Field(0.98, description="Share of the solids that goes to the underflow.")


class Clarifier(Separator):
    """Ideal clarifier, by capture."""

    capture: Fraction = Field(0.998, description="Share of the solids that goes to the underflow.")
