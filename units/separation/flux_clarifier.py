"""The ideal clarifier of solids flux theory."""

from typing import Self

from pydantic import Field, model_validator

from processes.maths import TINY, Real, argmin, maximum, minimum, positive
from units.fields import Fraction
from units.separation.separator import Separator
from units.separation.settling.basin import Basin
from units.stream import Feed, Flows, is_rest, named


class FluxClarifier(Basin, Separator):
    """Ideal clarifier that passes down at most the limiting flux. The excess leaves over the weir."""

    capture: Fraction = Field(0.998, description="Share of the settleable solids that goes down, below the limit.")
    underflow: Flows = Field(description="The underflow, or several by name.")
    solids: float | None = Field(None, description="Not for this block, where the limiting flux decides them.")

    @model_validator(mode="after")
    def _underflow_is_determined(self) -> Self:
        if self.solids is not None:
            raise ValueError("the limiting flux decides the underflow's solids. Remove `solids`, or use a `thickener`")
        if any(map(is_rest, named(self.underflow, "").values())):
            raise ValueError("the overflow takes the rest. Give each underflow as a flow or a ratio")
        return self

    def captured(self, Q_under: Real, feed: Feed) -> Real:
        v = self.curve(feed["TSS"], feed.signals)
        settleable = positive(feed["TSS"] - v.X_min)

        def passed(X: Real) -> Real:
            return X * (self.surface * v.zone(X) + Q_under)

        # The tightest layer is the feed's own, or the dip of the total flux, which lies beyond its inflection.
        dip = argmin(passed, 2 / v.r_h, 40 / v.r_h)
        limit = minimum(passed(settleable), passed(maximum(dip, settleable)))
        down = minimum(self.capture * feed.Q * settleable, limit) + Q_under * (feed["TSS"] - settleable)
        return (down + TINY * Q_under) / (feed.Q * (feed["TSS"] + TINY) + TINY**2)
