"""Flux rules: how much passes between two layers. Flows and fluxes are positive downwards."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Annotated, Literal

from pydantic import Field

from processes.maths import TINY, Real, argmin, clip, exp, maximum, minimum, positive, where
from units.fields import Concentration, In, Length, Settings, by_type
from units.separation.settling.velocity import Exponential, VolumeIndex

TIE = 0.001  # a thinner layer blocks nothing while its settling flux is within this share of that above it
LEAK = 1e-4  # of the bulk flow; without this much mixing, layers at a dip of the flux would never come to rest
GAUSS = ((0.5 - 0.15**0.5, 5 / 18), (0.5, 8 / 18), (0.5 + 0.15**0.5, 5 / 18))  # points and weights on [0, 1]


@dataclass(frozen=True)
class TotalFlux:
    """F(X): the solids, in g/d, that settling and the water together carry through a plane."""

    v: Exponential
    area: Real
    Q: Real  # bulk flow
    above_feed: bool
    damping: Real = 1.0  # factor on the settling velocity, for compression

    def settled(self, X: Real) -> Real:
        return self.area * self.damping * self.v(X) * X

    def __call__(self, X: Real) -> Real:
        return self.settled(X) + self.Q * X

    @cached_property
    def turns(self) -> tuple[Real, Real]:
        """The solids at its crest and its dip. The dip comes first where water rises, and last where it sinks."""
        v = self.v
        if self.above_feed:
            steep = (v.X_min + v.peak) / 2  # about where the settling flux rises fastest
            dip = argmin(self, v.X_min, steep)
            dip = where(self(v.X_min) <= self(dip), v.X_min, dip)  # it may be the corner at which settling begins
            return argmin(lambda X: -self(X), steep, v.X_min + 2 / v.r_h), dip
        dip = argmin(self, v.X_min + 2 / v.r_h, v.X_min + 40 / v.r_h)
        return argmin(lambda X: -self(X), v.peak, dip), dip


@dataclass(frozen=True)
class Interface:
    """The plane between two layers."""

    F: TotalFlux
    X_above: Real
    X_below: Real
    threshold: Real  # solids that mark the blanket
    spacing: Real  # between the levels of the two layers
    from_feed: Real  # distance to the inlet
    Q_feed: Real
    eased: Real = 0.0  # see units.stream.EASED


def levels(edges: list[Real]) -> list[Real]:
    """The height that each layer's solids stand for: its middle, or the floor for the one that is the underflow."""
    return [(upper + lower) / 2 for upper, lower in pairwise(edges[:-1])] + [0.0]


class FluxRule(Settings):
    def solids(self, at: Interface) -> tuple[Real, Real]:
        """The solids that pass down and up, in g/d. Each part has the composition of the layer that it leaves."""
        raise NotImplementedError

    def mixing(self, at: Interface) -> Real:
        """The flow, in m3/d, that dispersion swaps between the two layers."""
        return 0.0

    def blanket(self, edges: list[Real], X: list[Real], threshold: Real) -> Real:
        """The height of water with solids above the threshold, these being linear between the middles of layers."""
        points = zip([edges[0], *((a + b) / 2 for a, b in pairwise(edges)), 0.0], [X[0], *X, X[-1]], strict=True)
        return sum(
            (h0 - h1) * clip((maximum(X0, X1) - threshold) / (abs(X1 - X0) + TINY), 0.0, 1.0)
            for (h0, X0), (h1, X1) in pairwise(points)
        )


class Hindered(FluxRule):
    """Takács's rule, except that a thinner layer never holds back a thicker one above it.

    The two agree wherever the solids rise with depth, as they do at steady state without reactions. Elsewhere the
    published rule makes a dilute layer block the sludge above it, and the layers oscillate.
    """

    type: Literal["hindered"] = "hindered"

    def blocked(self, at: Interface, free: Real, excess: Real) -> Real:
        """What a thinner layer holds back of the `free` flux above it, which exceeds its own by `excess`."""
        return 0.0

    def solids(self, at: Interface) -> tuple[Real, Real]:
        free = at.F.settled(at.X_above)
        excess = free - at.F.settled(at.X_below)
        held = where(at.X_below > at.X_above, positive(excess), self.blocked(at, free, excess))
        if at.F.above_feed:
            # The published switch at the threshold is spread over 0.1 % of it, so that a steady state always exists.
            blanket = clip((at.X_below / at.threshold - 1) * 1000, 0.0, 1.0)
            return free - blanket * held, -at.F.Q * at.X_below
        return free - held + at.F.Q * at.X_above, 0.0


class TakacsFlux(Hindered):
    """Takács et al. (1991): the lesser of the two layers' settling fluxes. The result depends on the layer count."""

    type: Literal["takacs"] = "takacs"  # type: ignore[assignment]

    def blocked(self, at: Interface, free: Real, excess: Real) -> Real:
        # Near ties go to the upper layer. Equal layers are the rule at steady state, and would chatter otherwise.
        return (1 - at.eased) * positive(minimum(excess, 2 * (excess - TIE * free)))


class Godunov(FluxRule):
    """The limiting flux of Ribes et al. (eq. viii): the least total flux between the two concentrations, or the
    greatest if the thicker layer is on top."""

    type: Literal["godunov"] = "godunov"

    def net(self, at: Interface) -> Real:
        # Clipping to the crest and the dip, rather than comparing two nearly equal fluxes, keeps the Jacobian upwind.
        F, a, b = at.F, at.X_above, at.X_below
        crest, dip = F.turns
        if F.above_feed:
            J = minimum(F(clip(a, dip, crest)), F(maximum(b, crest)))
            J = where(b < dip, maximum(J, F(b)), J)
        else:
            J = minimum(F(minimum(a, crest)), F(clip(b, crest, dip)))
            J = where(a > dip, maximum(J, F(a)), J)
        return J + LEAK * abs(F.Q) * (a - b)

    def solids(self, at: Interface) -> tuple[Real, Real]:
        net = self.net(at)
        down = positive(net)
        return down, down - net


class BurgerDiehl(Godunov):
    """Bürger et al. (2011, 2013): Godunov's flux, compression and inlet dispersion. It converges as layers are added.

    The linear stress and its constants are those of the reactive model of Bürger, Careaga and Diehl (2021), as
    Barajas-Calonge, Careaga and Villada run it.
    """

    type: Literal["burger_diehl"] = "burger_diehl"  # type: ignore[assignment]
    critical: Concentration = Field(5000.0, description="Solids above which the flocs touch and carry stress.")
    stress: Annotated[float, Field(ge=0), In("m2/s2")] = Field(
        0.2, description="Rise of the effective stress, in Pa, per kg/m3 above the critical solids."
    )
    solids_density: Annotated[float, Field(gt=998), In("kg/m3")] = Field(1050.0, description="Density of the flocs.")
    dispersion: Annotated[float, Field(ge=0), In("1/m")] = Field(
        0.001, description="Dispersion coefficient at the inlet, in m2/d, per m3/d of feed."
    )
    dispersion_reach: Length = Field(0.5, description="How far above and below the inlet the dispersion acts.")

    def net(self, at: Interface) -> Real:
        # d_comp = v(X) rho_s sigma'(X) / (g (rho_s - rho_w)), integrated between the two concentrations.
        length = self.stress * self.solids_density / (9.81 * (self.solids_density - 998))
        start, end = maximum(at.X_above, self.critical), maximum(at.X_below, self.critical)
        velocity = sum(weight * at.F.v(start + x * (end - start)) for x, weight in GAUSS)
        pushed_up = at.F.area * length * velocity * (end - start) / at.spacing
        # Godunov's flux spreads the sediment by this much already. Counting it makes the scheme second order there.
        spread = abs(at.F(end) - at.F(start)) / 2
        return super().net(at) - pushed_up + clip(pushed_up, -spread, spread)

    def mixing(self, at: Interface) -> Real:
        z = minimum(abs(at.from_feed) / self.dispersion_reach, 0.999)
        return self.dispersion * at.Q_feed * exp(-(z**2) / (1 - z)) * at.F.area / at.spacing

    def blanket(self, edges: list[Real], X: list[Real], threshold: Real) -> Real:
        """The top of the compressed sediment, found within a layer from the gradient below it. Sludge above the
        threshold counts instead where it stands more than a layer higher."""
        gaps = [upper - lower for upper, lower in pairwise(levels(edges))]
        slopes = [(X1 - X0) / gap for (X0, X1), gap in zip(pairwise(X), gaps, strict=True)]
        sediment = sum(
            clip((solids - self.critical) / (positive(minimum(*around)) + TINY), 0.0, gap)
            for solids, gap, around in zip(X[1:], gaps, pairwise([*slopes, slopes[-1]]), strict=True)
        )
        return maximum(sediment, super().blanket(edges, X, threshold) - (edges[0] - edges[1]))


Flux = Annotated[Hindered | TakacsFlux | Godunov | BurgerDiehl, *by_type("hindered")]


class HartelPopel(Settings):
    """Härtel and Pöpel (1992): settling slows towards the floor. As Ribes et al. give it, eq. x to xiv."""

    type: Literal["hartel_popel"] = "hartel_popel"
    svi: VolumeIndex = Field(description="Sludge volume index.")

    def factor(self, h: Real, h_feed: Real, X_feed: Real, r_h: Real) -> Real:
        m = 1 + 2 * self.svi / (100 + self.svi)
        X_c = 480_000 / self.svi
        h_c = maximum((1 - 1 / (X_c * r_h)) * X_feed * h_feed / X_c, 1e-9)
        h_t = minimum(2 * h_c, h_feed)
        B = -((100 + self.svi) / self.svi + 1) * h_c**m
        return (1 - B * h_t**-m) / (1 - B * minimum(h, h_t) ** -m)
