"""Diffusers and their blower: from a KLa in the field to air and power (after Metcalf and Eddy 2014).

Air is in standard m3, at 20 °C and 1 atm. A default that is marked "remembered" was not checked against a source.
"""

from collections.abc import Sequence
from functools import reduce
from typing import Annotated, Self

from pydantic import Field, model_validator

from processes.maths import TINY, Real, exp, maximum, minimum, positive
from units.fields import Fraction, In, Length, Settings
from units.hooks import Caution

THETA = 1.024  # by which a KLa rises for each degree
CLEAN_SATURATION = 9.09  # g/m3 at 20 °C and 1 atm
OXYGEN_IN_AIR = 279.0  # g per standard m3
AIR_DENSITY = 1.204  # kg per standard m3
R = 0.287  # kJ/(kg K), of air
N = 0.283  # (k - 1)/k, for adiabatic compression
ATMOSPHERE = 101.325  # kPa, or 10.33 m of water

Correction = Annotated[float, Field(gt=0, le=1.5), In("-")]
Efficiency = Annotated[float, Field(gt=0, le=1), In("-")]
Loss = Annotated[float, Field(ge=0, le=40), In("kPa")]


def clean_saturation(T: Real) -> Real:
    """C_s in g/m3 at 1 atm, as design tables have it (Benson and Krause 1984; remembered)."""
    K = T + 273.15
    return exp(-139.34411 + 1.575701e5 / K - 6.642308e7 / K**2 + 1.2438e10 / K**3 - 8.621949e11 / K**4)


class Diffusers(Settings):
    """Diffused air. The defaults are for fine pores."""

    depth: Annotated[Length, Field(le=100)] = Field(4.4, description="Depth of water over the diffusers.")
    alpha: Correction = Field(0.6, description="KLa in the liquor over that in clean water.")
    fouling: Correction = Field(0.9, description="F: KLa of the used diffusers over that of new ones.")
    beta: Correction = Field(0.95, description="Saturation in the liquor over that in clean water.")
    sote_per_metre: Annotated[float, Field(gt=0), In("1/m")] = Field(
        0.06, description="Share of the oxygen that dissolves at standard conditions, per m of depth."
    )
    sote: Efficiency | None = Field(None, description="That share over the whole depth, in place of sote_per_metre.")
    effective_depth: Fraction = Field(0.4, description="Share of the depth whose pressure gives the mean saturation.")
    altitude: Annotated[float, Field(ge=-500, le=6000), In("m")] = Field(0.0, description="Height above the sea.")
    air_temperature: Annotated[float, Field(ge=-60, le=60), In("°C")] = Field(20.0, description="At the intake.")
    blower_efficiency: Efficiency = Field(0.7, description="Adiabatic power over the power drawn.")
    inlet_loss: Loss = Field(1.0, description="Pressure lost before the blower.")
    outlet_loss: Loss = Field(7.0, description="Pressure lost in pipes and diffusers.")
    mixing_air: Annotated[float, Field(ge=0), In("m3/(m2 d)")] = Field(
        52.8, description="Least air that mixes, per m2 of floor; by default 2.2 m3/(m2 h) (remembered)."
    )
    capacity: Annotated[float, Field(gt=0), In("m3/d")] | None = Field(
        None, description="Most air that the blower gives; by default there is no limit."
    )
    turndown: Fraction = Field(0.4, description="Least air of the blower, as a share of its capacity (remembered).")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.sote is not None and "sote_per_metre" in self.model_fields_set:
            raise ValueError("give sote or sote_per_metre, not both")
        if self.SOTE > 1:
            raise ValueError("more oxygen would dissolve than the air holds. Lower sote_per_metre, or give sote")
        if self.capacity is None and self.turndown and "turndown" in self.model_fields_set:
            raise ValueError("turndown is a share of the blower's capacity, so give `capacity` too")
        return self

    @property
    def SOTE(self) -> Real:
        return self.sote_per_metre * self.depth if self.sote is None else self.sote

    @property
    def omega(self) -> Real:
        """The pressure of the air, over that at sea level."""
        return exp(-9.81 * 28.97 * self.altitude / (8314 * (self.air_temperature + 273.15)))

    @property
    def standard_saturation(self) -> Real:
        """C*20: at depth, in clean water at 20 °C and 1 atm."""
        return CLEAN_SATURATION * (1 + self.effective_depth * self.depth / 10.33)

    def saturation(self, T: Real) -> Real:
        """C*: at depth, in the field."""
        tau = clean_saturation(T) / clean_saturation(20.0)
        return self.beta * tau * self.omega * self.standard_saturation

    def air_for(self, kla: Real, volume: Real, T: Real) -> Real:
        """The air in m3/d that gives a KLa in the field."""
        kla20 = kla / (self.alpha * self.fouling * THETA ** (T - 20))
        SOTR = kla20 * self.standard_saturation * volume
        return SOTR / (OXYGEN_IN_AIR * self.SOTE)

    def power(self, air: Real) -> Real:
        """Of the blower in kW, for air in m3/d."""
        p_in = ATMOSPHERE * self.omega - self.inlet_loss
        p_out = ATMOSPHERE * self.omega + 9.81 * self.depth + self.outlet_loss
        w = AIR_DENSITY * air / 86400
        return w * R * (self.air_temperature + 273.15) * ((p_out / p_in) ** N - 1) / (N * self.blower_efficiency)

    def limited(self, asked: Sequence[Real], on: Sequence[Real], volume: Real) -> tuple[list[Real], list[Caution]]:
        """The air that equal cells on one blower get, and which limit holds. `on` is 1, or 0 for a cell without air."""
        least = [running * self.mixing_air * volume / self.depth for running in on]
        air = [maximum(wanted, floor) for wanted, floor in zip(asked, least, strict=True)]
        total, mixing = sum(air), sum(least)
        stirred = total > sum(asked) * (1 + 1e-9)
        more = "so there is more oxygen than was asked for"
        for_mixing = (
            f"the air is held at the least for mixing ({{value:.0f}} m3/d for all that is aerated), {more}. "
            "If mixers keep the sludge up, set diffusers.mixing_air to 0."
        )
        if self.capacity is None:
            return air, [Caution(stirred, for_mixing, mixing)]

        lowest = self.turndown * self.capacity * reduce(maximum, on)
        surplus, lack = positive(lowest - total), positive(total - self.capacity)
        cut = minimum(lack / (total - mixing + TINY), 1.0)  # of the air beyond mixing, which goes first
        unmixed = minimum(self.capacity / (mixing + 1e-9), 1.0)
        air = [
            unmixed * floor + (1 - cut) * (wanted - floor) + surplus * running / (sum(on) + TINY)
            for wanted, floor, running in zip(air, least, on, strict=True)
        ]
        at_turndown = (
            f"the air is held at the blower's turndown of {{value:.0f}} m3/d, {more}. "
            "Lower diffusers.turndown or diffusers.capacity."
        )
        at_capacity = (
            "the air is held at the blower's capacity of {value:.0f} m3/d, which is less than the oxygen or the mixing "
            "asks for. Raise diffusers.capacity."
        )
        return air, [
            Caution(stirred * (surplus <= 0) * (lack <= 0), for_mixing, mixing),
            Caution(surplus > 0, at_turndown, lowest),
            Caution(lack > 0, at_capacity, self.capacity),
        ]
