"""Settling velocity laws, v(X) in m/d for solids X in g/m3."""

from dataclasses import dataclass
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from processes.maths import TINY, Real, clip, exp, log, maximum, positive
from units.fields import Concentration, Fraction, In, Settings, Speed, by_type

Hindrance = Annotated[float, Field(gt=0, lt=0.1), In("m3/g")]
VolumeIndex = Annotated[float, Field(ge=5, le=1000), In("mL/g")]


@dataclass(frozen=True)
class Exponential:
    """Vesilind's curve, for the solids that settle."""

    X_min: Real  # solids that do not settle
    v0: Real
    r_h: Real

    def __call__(self, X: Real) -> Real:
        return self.v0 * exp(-self.r_h * X) * positive(X - self.X_min) / (maximum(X, 0.0) + TINY)

    @property
    def peak(self) -> Real:
        """The solids above which settling is hindered."""
        return self.X_min

    def zone(self, settleable: Real) -> Real:
        """The velocity that flux theory takes: of the settleable solids alone, and never rising with them."""
        return self.v0 * exp(-self.r_h * (settleable + self.X_min))


@dataclass(frozen=True)
class DoubleExponential(Exponential):
    """The curve of Takács et al."""

    r_p: Real
    v0_max: Real

    def __call__(self, X: Real) -> Real:
        settleable = positive(X - self.X_min)
        return clip(self.v0 * (exp(-self.r_h * settleable) - exp(-self.r_p * settleable)), 0.0, self.v0_max)

    @property
    def peak(self) -> Real:
        return self.X_min + log(self.r_p / self.r_h) / (self.r_p - self.r_h)

    def zone(self, settleable: Real) -> Real:
        X = maximum(settleable + self.X_min, self.peak)
        return self(X) * X / (X - self.X_min)


class Law(Settings):
    f_ns: Fraction = Field(0.0, description="Share of the feed's solids that does not settle.")
    f_ns_of: str | None = Field(None, description="The stream that f_ns refers to, if not the settler's own feed.")
    threshold: Annotated[Concentration, Field(gt=0)] = Field(3000.0, description="Solids that mark the sludge blanket.")

    def constants(self, X_feed: Real) -> tuple[Real, Real]:
        """v0 and the exponent of hindered settling, for a feed with these solids."""
        raise NotImplementedError

    def given(self, X_feed: Real, X_min: Real, derating: Real) -> Exponential:
        """The curve for a feed. Derated, each concentration settles as if it were X / derating."""
        v0, r_h = self.constants(X_feed)
        return Exponential(X_min, v0, r_h / derating)


class Indexed(Law):
    """A law whose two constants of hindered settling are given, or follow from a sludge volume index."""

    svi: VolumeIndex | None = Field(None, description="Sludge volume index, in place of v0 and the exponent.")
    ssvi: VolumeIndex | None = Field(None, description="Stirred sludge volume index at 3.5 g/L, likewise.")

    pair: ClassVar[tuple[str, str]]

    @model_validator(mode="after")
    def _given_once(self) -> Self:
        stated = any(getattr(self, name) is not None for name in self.model_fields_set & {*self.pair})
        if stated + (self.svi is not None) + (self.ssvi is not None) > 1 or None in self.constants(0.0):
            raise ValueError(f"give {' and '.join(self.pair)}, or svi, or ssvi (null removes an inherited setting)")
        if self.constants(0.0)[0] <= 0:
            raise ValueError("nothing settles at an ssvi of 239 mL/g or more. Fit v0 and n to settling tests instead")
        return self

    def constants(self, X_feed: Real) -> tuple[Real, Real]:
        if self.svi is not None:  # Daigger (1995), from m/h and L/g
            return 24 * exp(1.871), (0.1646 + 0.001586 * self.svi) / 1000
        if self.ssvi is not None:  # Rachwal et al. (1982), as Sorour et al. give it in eq. 5 and 6
            return 24 * (9.32 - 0.039 * self.ssvi), (0.269 + 0.00122 * self.ssvi) / 1000
        return getattr(self, self.pair[0]), getattr(self, self.pair[1])


class Takacs(Indexed):
    """Takács et al. (1991): v = v0 (exp(-r_h X*) - exp(-r_p X*)). The defaults are those of BSM1."""

    type: Literal["takacs"] = "takacs"
    v0: Speed = Field(474.0, description="Theoretical greatest velocity.")
    v0_max: Speed = Field(250.0, description="Practical greatest velocity.")
    r_h: Hindrance = Field(5.76e-4, description="Exponent of hindered settling.")
    r_p: Hindrance = Field(2.86e-3, description="Exponent of flocculent settling.")
    f_ns: Fraction = Field(2.28e-3, description="Share of the feed's solids that does not settle.")

    pair: ClassVar[tuple[str, str]] = ("v0", "r_h")

    @model_validator(mode="after")
    def _something_settles(self) -> Self:
        if self.r_p <= (r_h := self.constants(0.0)[1]):
            raise ValueError(f"nothing settles unless r_p is greater than r_h, which is {r_h:.3g} m3/g")
        return self

    def given(self, X_feed: Real, X_min: Real, derating: Real) -> DoubleExponential:
        v0, r_h = self.constants(X_feed)
        return DoubleExponential(X_min, v0, r_h / derating, self.r_p / derating, self.v0_max)


class Vesilind(Indexed):
    """Vesilind (1968): v = v0 exp(-n X)."""

    type: Literal["vesilind"] = "vesilind"
    v0: Speed | None = Field(None, description="Velocity at infinite dilution.")
    n: Hindrance | None = Field(None, description="Exponent of hindered settling.")

    pair: ClassVar[tuple[str, str]] = ("v0", "n")


class Rojas(Law):
    """Vesilind's law with v0 and n linear in the feed's solids (Rojas 2004, sections 4.5 and 4.6).

    The defaults are refitted to the 45-minute runs of Table C-3.
    """

    type: Literal["rojas"] = "rojas"
    v0: Speed = Field(609.83, description="v0, extrapolated to no MLSS.")
    v0_slope: Annotated[float, In("m4/(g d)")] = Field(-0.091279, description="Change of v0 per g/m3 of MLSS.")
    n: Hindrance = Field(1.31339e-3, description="n, extrapolated to no MLSS.")
    n_slope: Annotated[float, In("m6/g2")] = Field(-2.02248e-7, description="Change of n per g/m3 of MLSS.")
    mlss_min: Concentration = Field(1978.0, description="Below this MLSS, v0 and n stay as they are there.")
    mlss_max: Concentration = Field(4645.0, description="Above this MLSS, v0 and n stay as they are there.")

    @model_validator(mode="after")
    def _something_settles(self) -> Self:
        if self.mlss_min > self.mlss_max:
            raise ValueError("mlss_min must not be above mlss_max")
        if min(self.constants(self.mlss_max)) <= 0:
            raise ValueError("v0 and n must stay above zero up to mlss_max. Lower it, or check the slopes")
        return self

    def constants(self, X_feed: Real) -> tuple[Real, Real]:
        X = clip(X_feed, self.mlss_min, self.mlss_max)
        return self.v0 + self.v0_slope * X, self.n + self.n_slope * X


Velocity = Annotated[Takacs | Vesilind | Rojas, *by_type("takacs")]
