"""The tertiary filter."""

from typing import Annotated

from pydantic import Field

from processes.kinetics import Kinetics
from processes.maths import Real, Vector
from units.fields import Area, Fraction, In
from units.hooks import Caution
from units.separation.separator import Separator
from units.stream import Feed, Flows, Ratio


class Filter(Separator):
    """Ideal sand or cloth filter. What it holds back leaves by the port `backwash`, which is taken as steady."""

    capture: Fraction = Field(0.9, description="Share of the solids that it holds back (assumed).")
    underflow: Flows = Field({"backwash": Ratio(ratio=0.03)}, description="The backwash; by default 3 % of the feed.")
    area: Area | None = Field(None, description="Filter area, to report and check its load.")
    max_rate: Annotated[float, Field(gt=0), In("m/d")] = Field(360.0, description="The highest rate that it can pass.")

    def reports(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        return {} if self.area is None else {"rate [m/d]": feed.Q / self.area}

    def cautions(self, state: Vector, feed: Feed, model: Kinetics) -> list[Caution]:
        if self.area is None:
            return []
        text = "it filters {value:.3g} m/d, which is above its max_rate. Give it more area."
        return [Caution(feed.Q / self.area > self.max_rate, text, feed.Q / self.area)]
