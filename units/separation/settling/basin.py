"""What the layered settler and the flux clarifier share: a surface, a settling law, and so a state point."""

from collections.abc import Mapping
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from processes.errors import InputError
from processes.kinetics import Kinetics
from processes.maths import Real
from units.block import Block
from units.fields import Area, In, Length
from units.hooks import ReadTable
from units.separation.settling.velocity import Exponential, Takacs, Velocity


class Basin(Block):
    area: Area | None = Field(None, description="Surface area; or give the diameter.")
    diameter: Length | None = Field(None, description="Diameter at the surface.")
    settling: Velocity = Field(Takacs(), description="Velocity law: takacs, vesilind or rojas.")
    derating: Annotated[float, Field(gt=0, le=1), In("-")] = Field(
        1.0, description="Share of the ideal solids load that the real tank takes."
    )

    @model_validator(mode="after")
    def _one_surface(self) -> Self:
        if (self.area is None) == (self.diameter is None):
            raise ValueError("give either area or diameter")
        return self

    @property
    def surface(self) -> Real:
        return self.area if self.diameter is None else np.pi / 4 * self.diameter**2

    @property
    def reference(self) -> str | None:
        """The address of the solids that f_ns is a share of, unless those are the feed's."""
        return f"{self.settling.f_ns_of}.TSS" if self.settling.f_ns_of else None

    def reads(self) -> list[str]:
        return super().reads() + ([self.reference] if self.reference else [])

    def prepared(self, model: Kinetics, read_table: ReadTable) -> Self:
        if "TSS" not in model.measures:
            raise InputError(f"no component of {model.name} counts as TSS, so nothing can settle. Use a `clarifier`.")
        return super().prepared(model, read_table)

    def curve(self, X_feed: Real, signals: Mapping[str, Real]) -> Exponential:
        """The settling velocity as a function of the solids."""
        X_min = self.settling.f_ns * (signals[self.reference] if self.reference else X_feed)
        return self.settling.given(X_feed, X_min, self.derating)
