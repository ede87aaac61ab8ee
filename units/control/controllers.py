"""Controllers: PI, on/off, ratio and schedule."""

from collections.abc import Mapping
from itertools import pairwise
from math import prod
from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from processes.kinetics import Kinetics
from processes.maths import Real, Vector, array, clip, where
from units.control.instrument import Addresses, Driver, Span, within
from units.fields import Duration, In, Number
from units.hooks import Caution
from units.stream import Feed
from units.waveform import Waveform

DYNAMIC = Waveform(np.zeros(1), np.ones(1), steady=0.0)  # 1 in a dynamic run, 0 at a steady state
SWITCHING = 1e-5  # d; the time constant of a switch, about a second
SHARPNESS = 1e3  # a switch trips within half of 1/SHARPNESS of its band


class Pi(Driver):
    """PI controller with limits and anti-windup.

    u = K e + z, clipped to its limits, and dz/dt = K e/T_i + (u - K e - z)/T_t, where e = setpoint - measure.
    """

    measure: str = Field(description="The address of the value to hold.")
    setpoint: Number = Field(description="The value to hold it at.")
    between: Span = Field(description="The lowest and the highest output.")
    gain: Number = Field(description="Output per unit of error; negative if more output lowers the measure.")
    integral_time: Duration | None = Field(None, description="T_i. Without it the controller is proportional only.")
    tracking_time: Duration | None = Field(None, description="T_t of the anti-windup; by default half of T_i.")
    bias: Number | None = Field(None, description="The output at no error, before any integration; by default midway.")

    signed: ClassVar[tuple[str, ...]] = ("integral",)
    needs_lag: ClassVar[bool] = True

    @model_validator(mode="after")
    def _acts(self) -> Self:
        if not self.gain:
            raise ValueError("with a gain of zero the controller does nothing. Give another gain")
        if self.tracking_time and not self.integral_time:
            raise ValueError("a tracking_time needs an integral_time")
        return self

    def reads(self) -> list[str]:
        return [self.measure]

    def states(self, model: Kinetics) -> list[str]:
        return [] if self.integral_time is None else ["integral"]

    def integrators(self) -> Mapping[str, float]:
        return {} if self.integral_time is None else {"integral": self.integral_time}

    def initial(self, feed: Feed, model: Kinetics) -> Vector:
        return array([self._bias()])

    def _bias(self) -> Real:
        return sum(self.between) / 2 if self.bias is None else self.bias

    def _action(self, feed: Feed) -> Real:
        return self.gain * (self.setpoint - feed.signals[self.measure])

    def _unlimited(self, state: Vector, feed: Feed) -> Real:
        return self._action(feed) + (state[0] if len(state) else self._bias())

    def output(self, state: Vector, feed: Feed) -> Real:
        return within(self._unlimited(state, feed), self.between)

    def outputs(self) -> tuple[float, ...]:
        return self.between

    def derivatives(self, state: Vector, feed: Feed, model: Kinetics) -> Vector:
        T_i: Real = self.integral_time
        T_t = T_i / 2 if self.tracking_time is None else self.tracking_time
        return array([self._action(feed) / T_i + (self.output(state, feed) - self._unlimited(state, feed)) / T_t])

    def waveforms(self) -> dict[str, Waveform]:
        return {"dynamic": DYNAMIC}

    def cautions(self, state: Vector, feed: Feed, model: Kinetics) -> list[Caution]:
        output = self.output(state, feed)
        stuck = (output != self._unlimited(state, feed)) * (1 - feed.signals["dynamic"])
        text = f"the output rests at its limit of {{value:.4g}}, so {_literal(self.measure)} misses the set point."
        return [Caution(stuck, f"{text} Widen `between`, or check the sign of `gain`.", output)]


class OnOff(Driver):
    """Switch with hysteresis. A steady state has the mean output, from off at `off_at` to on at `on_at`."""

    measure: str = Field(description="The address of the value to watch.")
    on_at: Number = Field(description="It switches on when the measure reaches this.")
    off_at: Number = Field(description="It switches off when the measure reaches this; above or below on_at.")
    when_on: Number = Field(description="The output while it is on.")
    when_off: Number = Field(0.0, description="The output while it is off.")

    signed: ClassVar[tuple[str, ...]] = ("latch",)

    @model_validator(mode="after")
    def _has_a_band(self) -> Self:
        if self.on_at == self.off_at:
            raise ValueError("on_at and off_at must differ, or the switch chatters without end")
        return self

    def reads(self) -> list[str]:
        return [self.measure]

    def states(self, model: Kinetics) -> list[str]:
        return ["latch"]

    def waveforms(self) -> dict[str, Waveform]:
        return {"dynamic": DYNAMIC}

    def _position(self, feed: Feed) -> Real:
        """Of the measure in the band: 0 at off_at, 1 at on_at."""
        return (feed.signals[self.measure] - self.off_at) / (self.on_at - self.off_at)

    def initial(self, feed: Feed, model: Kinetics) -> Vector:
        return array([clip(self._position(feed), 0.0, 1.0)])

    def derivatives(self, state: Vector, feed: Feed, model: Kinetics) -> Vector:
        # A Schmitt trigger: the latch feeds back on itself, so it holds either end while the measure is in the band.
        position = self._position(feed)
        wanted = where(feed.signals["dynamic"], 0.5 + SHARPNESS * (position + state[0] - 1), position)
        return array([(clip(wanted, 0.0, 1.0) - state[0]) / SWITCHING])

    def output(self, state: Vector, feed: Feed) -> Real:
        return self.when_off + (self.when_on - self.when_off) * clip(state[0], 0.0, 1.0)

    def outputs(self) -> tuple[float, ...]:
        return self.when_off, self.when_on

    def reports(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        return super().reports(state, feed, model) | {"duty [-]": clip(state[0], 0.0, 1.0)}


class RatioControl(Driver):
    """Keeps a setting in proportion to a value, or to a product such as a flow times a concentration."""

    measure: Addresses = Field(description="The address of the value to follow, or several to multiply.")
    ratio: Number = Field(description="Output per unit of the measure.")
    between: Span | None = Field(None, description="The lowest and the highest output.")

    def reads(self) -> list[str]:
        return list(self.measure)

    def output(self, state: Vector, feed: Feed) -> Real:
        return within(self.ratio * prod(feed.signals[address] for address in self.measure), self.between)

    def outputs(self) -> tuple[float, ...]:
        return self.between or ()


class Schedule(Driver):
    """Switches a setting at given times. A steady state has the mean if it repeats, and else the first value."""

    times: tuple[Annotated[float, In("d")], ...] = Field(
        min_length=1, max_length=200, description="When each value begins; the first is 0."
    )
    values: tuple[Number, ...] = Field(description="The output from each time on.")
    every: Duration | None = Field(None, description="Repeat the schedule with this period.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if len(self.times) != len(self.values):
            raise ValueError(f"there are {len(self.times)} times and {len(self.values)} values. Give as many of each")
        if self.times[0] or any(b - a < SWITCHING for a, b in pairwise(self.times)):
            raise ValueError("the times must start at 0 and rise, by a second at least")
        if self.every is not None and self.every - self.times[-1] < SWITCHING:
            raise ValueError("`every` must be longer than the last time. Plain numbers are days; write '6 h' for hours")
        return self

    def waveforms(self) -> dict[str, Waveform]:
        """One for each step, 1 while it lasts. The values then stay settings, for targets and studies to vary."""
        edges = np.array([*self.times, self.every or self.times[-1] + 1])
        t, steps = np.repeat(edges, 2)[1:-1], np.repeat(np.eye(len(self.times)), 2, axis=1)
        return {
            f"step{i}": Waveform(t, step, self.every, None if self.every else step[0]) for i, step in enumerate(steps)
        }

    def output(self, state: Vector, feed: Feed) -> Real:
        return sum(value * feed.signals[f"step{i}"] for i, value in enumerate(self.values))

    def outputs(self) -> tuple[float, ...]:
        return min(self.values), max(self.values)


def _literal(text: str) -> str:
    return text.replace("{", "{{").replace("}", "}}")
