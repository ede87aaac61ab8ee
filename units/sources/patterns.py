"""How an influent varies without a file. The shapes are invented ones that look like domestic sewage."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from processes.maths import Floats
from units.fields import Duration, In, Settings, by_type
from units.waveform import Waveform

HOURS = np.arange(24) / 24
FLOW_SWING = -0.25 * np.cos(2 * np.pi * (HOURS - 3 / 24)) - 0.12 * np.cos(4 * np.pi * (HOURS - 4 / 24))
STRENGTH_SWING = -0.15 * np.cos(2 * np.pi * (HOURS - 2 / 24))

WeekendRatio = Annotated[float, Field(gt=0, le=10), In("-")]


class Diurnal(Settings):
    """Flow and strength follow the time of day, from midnight at t = 0. The mean flow and load stay as stated."""

    type: Literal["diurnal"] = "diurnal"
    size: Annotated[float, Field(ge=0, le=2.5), In("-")] = Field(
        1.0, description="Size of the daily swing. At 1 the flow runs from 0.64 to 1.24 of its mean."
    )

    def hourly(self) -> tuple[Floats, Floats]:
        """Flow and strength, in any scale, for each hour of one period."""
        return 1 + self.size * FLOW_SWING, 1 + self.size * STRENGTH_SWING

    def waveforms(self) -> dict[str, Waveform]:
        flow, strength = self.hourly()
        factors = {"flow factor": flow / flow.mean(), "strength": strength / np.average(strength, weights=flow)}
        return {name: Waveform.cycle(values, len(values) / 24, steady=1.0) for name, values in factors.items()}


class Weekly(Diurnal):
    """The daily pattern, with a weekend on days 5 and 6. The week's mean flow and load stay as stated."""

    type: Literal["weekly"] = "weekly"  # type: ignore[assignment]
    weekend_flow: WeekendRatio = Field(0.9, description="Flow at the weekend over that on a working day.")
    weekend_load: WeekendRatio = Field(0.8, description="Load at the weekend over that on a working day.")

    def hourly(self) -> tuple[Floats, Floats]:
        flow, strength = (np.tile(day, 7) for day in super().hourly())
        flow[5 * 24 :] *= self.weekend_flow
        strength[5 * 24 :] *= self.weekend_load / self.weekend_flow
        return flow, strength


class Storm(Weekly):
    """The daily pattern, and clean rain water on top of it: the flow rises, and the load does not."""

    type: Literal["storm"] = "storm"  # type: ignore[assignment]
    weekend_flow: WeekendRatio = Field(1.0, description="Flow at the weekend over that on a working day.")
    weekend_load: WeekendRatio = Field(1.0, description="Load at the weekend over that on a working day.")
    rain: Annotated[float, Field(ge=0, le=100), In("-")] = Field(
        2.0, description="Peak flow of rain water, as a multiple of the mean dry-weather flow."
    )
    start: Annotated[float, Field(ge=0), In("d")] = Field(0.5, description="When the rain starts.")
    duration: Duration = Field(0.5, description="How long it lasts. It peaks after a quarter of that.")
    every: Duration | None = Field(None, description="The time between storms, if they repeat.")

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if self.every is not None and self.start + self.duration > self.every:
            raise ValueError("the first storm must be over within `every`. Lower `start` or `duration`")
        return self

    def waveforms(self) -> dict[str, Waveform]:
        t, rain = self.start + self.duration * np.array([0, 0.25, 1]), np.array([0, self.rain, 0])
        if self.every is not None:
            t, rain = np.append(t, self.start + self.every), np.append(rain, 0)
        return super().waveforms() | {"rain": Waveform(t, rain, self.every, steady=0.0)}


Pattern = Annotated[Diurnal | Weekly | Storm, *by_type("diurnal")]
