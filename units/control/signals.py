"""Sensors and actuators, as in the IWA benchmarks (Alex et al. 2008): equal lags in series, limits and noise."""

import zlib
from functools import cache
from math import exp, factorial
from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import Field, PrivateAttr, model_validator

from processes.kinetics import Kinetics
from processes.maths import Real, Vector, array
from units.control.instrument import Driver, Instrument, Span, within
from units.fields import Duration, Factor, Number
from units.hooks import ReadTable
from units.stream import Feed
from units.table_format import TableFormat
from units.waveform import Waveform

MOST_LAGS = 20
NOISE_VALUES = 14 * 1440  # in a seeded series before it repeats: a fortnight of minutes


@cache
def rise(lags: int) -> float:
    """The time constants that equal lags in series take to pass 90 % of a step."""
    t = float(lags)
    for _ in range(20):  # Newton's method on the Erlang distribution
        terms = [exp(-t) * t**k / factorial(k) for k in range(lags)]
        t += (sum(terms) - 0.1) / terms[-1]
    return t


class Lagged(Instrument):
    response_time: Duration | None = Field(None, description="Time to pass 90 % of a step; by default none.")
    lags: int = Field(2, ge=1, le=MOST_LAGS, description="Equal first-order lags; more act more like a dead time.")

    signed: ClassVar[tuple[str, ...]] = tuple(f"lag{i + 1}" for i in range(MOST_LAGS))

    def given(self, feed: Feed) -> Real:
        """What enters the first lag."""
        raise NotImplementedError

    def lagged(self, state: Vector, feed: Feed) -> Real:
        return state[-1] if len(state) else self.given(feed)

    def states(self, model: Kinetics) -> list[str]:
        return [] if self.response_time is None else list(self.signed[: self.lags])

    def initial(self, feed: Feed, model: Kinetics) -> Vector:
        return np.full(self.lags, self.given(feed))

    def derivatives(self, state: Vector, feed: Feed, model: Kinetics) -> Vector:
        response_time: Real = self.response_time
        return (array([self.given(feed), *state[:-1]]) - state) * (rise(self.lags) / response_time)


class Sensor(Lagged, TableFormat):
    """Measures a value with lag, noise and a limited range. Read it as `output`."""

    measure: str = Field(description="The address of the value.")
    between: Span | None = Field(None, description="The measuring range.")
    noise: Factor | None = Field(None, description="Standard deviation of the noise. A steady state has none.")
    noise_interval: Duration = Field(1 / 1440, description="Time between the values of seeded noise.")
    seed: Annotated[int, Field(ge=0)] | None = Field(None, description="By default it follows from the address.")
    file: str | None = Field(None, description="A table over time whose column `noise` replaces the seeded series.")

    _series: Waveform | None = PrivateAttr(None)
    _notes: list[str] = PrivateAttr([])

    @model_validator(mode="after")
    def _noise_has_a_size(self) -> Self:
        if self.file is not None and self.noise is None:
            raise ValueError("give `noise` too: it multiplies the file's values, so 1 takes them as they are")
        if self.noise_interval < 1e-5:
            raise ValueError("the noise_interval must be a second at least")
        return self

    def prepared(self, model: Kinetics, read_table: ReadTable) -> Self:
        block: Self = self.model_copy()
        if self.file is not None:
            table = read_table(self.file, {"noise": "-"}, self)
            block._series = Waveform(table.t, table.columns["noise"], _length(table.t), steady=0.0)
            block._notes = list(table.notes)
        elif self.noise is not None:
            random = np.random.RandomState(  # its series are the same in every version of NumPy
                zlib.crc32(self.measure.encode()) if self.seed is None else self.seed % 2**32
            )
            block._series = Waveform.cycle(
                random.standard_normal(NOISE_VALUES), NOISE_VALUES * self.noise_interval, 0.0
            )
        return block

    def reads(self) -> list[str]:
        return [self.measure]

    def waveforms(self) -> dict[str, Waveform]:
        return {} if self._series is None else {"noise": self._series}

    def notes(self) -> list[str]:
        return self._notes

    def given(self, feed: Feed) -> Real:
        return feed.signals[self.measure]

    def reports(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        noise = 0.0 if self.noise is None else self.noise * feed.signals["noise"]
        return {f"output [as {self.measure}]": within(self.lagged(state, feed) + noise, self.between)}


def _length(t: Vector) -> float | None:
    """A record repeats, its last row giving way to its first."""
    return float(t[-1] - t[0]) or None


class Actuator(Lagged, Driver):
    """Follows its `command` with lag and within limits, and drives one or more settings."""

    command: Number = Field(0.0, description="What it is asked for. Let a controller vary this.")
    between: Span | None = Field(None, description="The lowest and the highest command that it follows.")
    gains: tuple[Number, ...] | None = Field(None, description="For each setting, its multiple of the output.")

    @model_validator(mode="after")
    def _a_gain_each(self) -> Self:
        if self.gains is not None and len(self.gains) != len(self.vary):
            raise ValueError(f"give one gain for each of the {len(self.vary)} settings in `vary`")
        return self

    def given(self, feed: Feed) -> Real:
        return within(self.command, self.between)

    def output(self, state: Vector, feed: Feed) -> Real:
        return self.lagged(state, feed)

    def extremes(self) -> dict[str, tuple[float, ...]]:
        gains = zip(self.vary, self.gains or [1.0] * len(self.vary), strict=True)
        return {address: tuple(gain * end for end in self.between or ()) for address, gain in gains}

    def writes(self) -> dict[str, str]:
        if self.gains is None:
            return super().writes()
        return {address: f"output{i + 1}" for i, address in enumerate(self.vary)}

    def reports(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        shares = enumerate(zip(self.vary, self.gains or (), strict=False), 1)
        each = {f"output{i} [as {address}]": gain * self.output(state, feed) for i, (address, gain) in shares}
        return super().reports(state, feed, model) | each
