"""Cross-sections. Each gives the area at a height above the floor, and the volume below it, per m2 of surface."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from processes.maths import Real, clip, minimum, positive
from units.fields import Fraction, In, Length, Settings, by_type


class Prism(Settings):
    """Upright walls."""

    type: Literal["prism"] = "prism"

    def area(self, h: Real) -> Real:
        return 1.0

    def volume(self, h: Real) -> Real:
        return h


class Cone(Settings):
    """A cylinder on a cone."""

    type: Literal["cone"] = "cone"
    height: Length = Field(description="Height of the cone, from its apex.")

    def area(self, h: Real) -> Real:
        return minimum(h / self.height, 1.0) ** 2

    def volume(self, h: Real) -> Real:
        return minimum(h, self.height) * self.area(h) / 3 + positive(h - self.height)


class Profile(Settings):
    """Any cross-section: areas at rising heights, joined by straight lines. The last holds up to the surface."""

    type: Literal["profile"] = "profile"
    heights: list[Annotated[float, In("m")]] = Field(description="Heights above the floor, from 0.")
    areas: list[Fraction] = Field(description="The area at each height, as a share of the surface.")

    @model_validator(mode="after")
    def _rises_from_the_floor(self) -> Self:
        if len(self.heights) != len(self.areas) or self.heights[:1] != [0]:
            raise ValueError("give one area for each height, and start at height 0")
        if any(a >= b for a, b in pairwise(self.heights)) or not all(self.areas[1:]) or not self.areas[-1]:
            raise ValueError("the heights must rise, and only the floor may have no area")
        return self

    def area(self, h: Real) -> Real:
        steps = zip(pairwise(self.heights), pairwise(self.areas), strict=True)
        return self.areas[0] + sum((A1 - A0) * clip((h - h0) / (h1 - h0), 0.0, 1.0) for (h0, h1), (A0, A1) in steps)

    def volume(self, h: Real) -> Real:
        slices = [(h0, A0, clip(h, h0, h1)) for (h0, h1), A0 in zip(pairwise(self.heights), self.areas, strict=False)]
        sloped = sum((top - h0) * (A0 + self.area(top)) / 2 for h0, A0, top in slices)
        return sloped + positive(h - self.heights[-1]) * self.areas[-1]


Shape = Annotated[Prism | Cone | Profile, *by_type("prism")]
