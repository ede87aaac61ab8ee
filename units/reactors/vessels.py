"""Vessels that fill and draw by a schedule: the base of the accumulating fermenter and the SBR."""

from collections.abc import Iterator, Sequence
from functools import reduce
from math import prod
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from processes.kinetics import TEMPERATURE, Kinetics
from processes.maths import Real, Vector, array, maximum, positive, where
from processes.model import Component
from units.block import MAIN, Block
from units.fields import Fraction, Temperature, Volume
from units.hooks import Caution, Cell
from units.reactors.aeration import RESPONSE
from units.reactors.first_order import Biological, FirstOrder
from units.reactors.schedule import Phase, rate, timetable
from units.stream import Feed, Stream, mix
from units.waveform import Waveform

# Both as shares of the working volume.
HEEL = 1e-4  # lies below the outlet, so that an empty vessel still has a composition
FREEBOARD = 2e-3  # lies between full and the weir

THICKEST = 150_000.0  # g TSS/m3; more than gravity achieves


def spill(level: Real) -> Real:
    """The flow over the weir, in working volumes per day."""
    return positive(level - 1 - FREEBOARD) / RESPONSE


class Vessel(NamedTuple):
    """One vessel at one instant. Volumes and flows are in working volumes."""

    name: str
    held: Real
    C: Vector
    filled: Vector  # the inflow, then its loads
    supernatant: Stream
    wasted: Real
    spilled: Real
    aerated: Real


class Vessels(Block):
    """Equal, mixed vessels of varying volume. Feed that comes while none fills waits, unchanged, for the next fill.

    The states are each vessel's `level`, as a share of the working volume, and its `mass` of each component per m3 of
    working volume. Flows move these linearly, so mass is conserved however empty a vessel runs.
    """

    volume: Volume = Field(description="Working volume of each vessel. What does not fit leaves by the main outlet.")
    vessels: Annotated[int, Field(ge=1, le=12, strict=True)] = Field(1, description="Vessels, evenly out of phase.")
    carryover: Fraction = Field(
        0.02, description="Solids in the supernatant, over those in the vessel before decanting."
    )
    temperature: Temperature | None = Field(None, description="Heat or cool the contents to this temperature.")

    def schedule(self) -> Sequence[Phase]:
        raise NotImplementedError

    def reactions(self) -> Biological | FirstOrder:
        return Biological()

    def period(self) -> float:
        return sum(phase.duration for phase in self.schedule())

    def waveforms(self) -> dict[str, Waveform]:
        tables = zip(self.names(), timetable(self.schedule(), self.vessels), strict=True)
        return {f"{name}.{key}": waveform for name, table in tables for key, waveform in table.items()}

    def tracers(self) -> tuple[Component, ...]:
        return () if self.temperature is None else (TEMPERATURE,)

    def names(self) -> list[str]:
        return [f"vessel{i + 1}" for i in range(self.vessels)]

    def states(self, model: Kinetics) -> list[str]:
        own = ["level", *(f"mass.{name}" for name in model.names)]
        return [f"{place}.{state}" for place in ("waiting", *self.names()) for state in own]

    def initial(self, feed: Feed, model: Kinetics) -> Vector:
        """Each vessel holds what a cycle leaves behind."""
        kept = prod(1 - phase.decant - phase.waste for phase in self.schedule())
        level = min(feed.Q * self.period() / (self.vessels * self.volume) * kept / (1 - kept + 1e-9), kept)
        vessel = np.append(level, (level + HEEL) * self.reactions().seeded(feed.C, model))
        return np.append(0 * vessel, np.tile(vessel, self.vessels))

    def _arriving(self, feed: Feed, model: Kinetics) -> Vector:
        return array([1.0, *self.reactions().admitted(feed.C, model)]) * (feed.Q / self.volume)

    def each(self, state: Vector, feed: Feed, model: Kinetics) -> Iterator[Vessel]:
        waiting, *own = state.reshape(1 + self.vessels, -1)
        arriving = self._arriving(feed, model)
        filling = maximum(sum(feed.signals[f"{name}.fill"] for name in self.names()), 1.0)
        for name, amounts in zip(self.names(), own, strict=True):
            now = {key.removeprefix(f"{name}."): value for key, value in feed.signals.items()}
            level = positive(amounts[0])
            C = amounts[1:] / (level + HEEL)
            filled = arriving * (now["fill"] / filling) + waiting * rate(now, "release")
            clear = C * where(model.particulate, self.carryover * now["left"], 1.0)  # however thick the rest gets
            supernatant = Stream(level * rate(now, "decant"), clear)
            yield Vessel(
                name, level + HEEL, C, filled, supernatant, level * rate(now, "waste"), spill(level), now["aerated"]
            )

    def outflows(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Stream]:
        """Supernatant and overflow leave by the main outlet, and what is drawn mixed by the last port."""
        streams: dict[str, list[Stream]] = {port: [] for port in self.ports()}
        for vessel in self.each(state, feed, model):
            streams[MAIN] += [vessel.supernatant, Stream(vessel.spilled, vessel.C)]
            streams[self.ports()[-1]].append(Stream(vessel.wasted, vessel.C))
        mixed = {port: mix(parts) for port, parts in streams.items()}
        return {port: Stream(self.volume * stream.Q, stream.C) for port, stream in mixed.items()}

    def change(self, vessel: Vessel, model: Kinetics) -> Vector:
        """dC/dt by filling and reaction."""
        change = (vessel.filled[1:] - vessel.C * vessel.filled[0]) / vessel.held
        return change + self.reactions().conversion(vessel.C, model)

    def gained(self, vessel: Vessel, model: Kinetics) -> dict[str, Real]:
        """What a vessel takes from the air, per m3 and day."""
        return {}

    def derivatives(self, state: Vector, feed: Feed, model: Kinetics) -> Vector:
        waiting, changes = self._arriving(feed, model), []
        for vessel in self.each(state, feed, model):
            C, supernatant = vessel.C, vessel.supernatant
            made = self.reactions().conversion(C, model) + model.vector(self.gained(vessel, model))
            if self.temperature is not None:
                i = model.index("T")
                made = made + model.vector({"T": (self.temperature - C[i]) / RESPONSE - self.change(vessel, model)[i]})
            drawn = array([1.0, *C]) * (vessel.wasted + vessel.spilled) + array([1.0, *supernatant.C]) * supernatant.Q
            changes.append(vessel.filled - drawn + array([0.0, *made]) * vessel.held)
            waiting = waiting - vessel.filled
        return np.concatenate([waiting, *changes])

    def contents(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Cell]:
        cells = {v.name: Cell(self.volume * v.held, v.C) for v in self.each(state, feed, model)}
        waiting = positive(state[0]) + HEEL
        return cells | {"": Cell(self.volume * waiting, state[1 : 1 + len(model.names)] / waiting)}

    def exchange(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        total: dict[str, Real] = {}
        for vessel in self.each(state, feed, model):
            lost = {gas: -made for gas, made in self.reactions().gases(vessel.C, model).items()}
            for name, gain in (lost | self.gained(vessel, model)).items():
                total[name] = total.get(name, 0.0) + self.volume * vessel.held * gain
        return total

    def reports(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        held = self.volume * sum(vessel.held for vessel in self.each(state, feed, model))
        return {"HRT [d]": held / maximum(feed.Q, 1e-9), "waiting [m3]": self.volume * state[0]}

    def vessel_cautions(self, vessel: Vessel, model: Kinetics) -> list[Caution]:
        full = "a full vessel overflows into the main outlet. Raise its volume, or shorten the cycle."
        thick = "decanting thickens the sludge to {value:.0f} g TSS/m3, beyond what settles. Decant less."
        TSS = model.measure("TSS", vessel.C) if "TSS" in model.measures else 0.0
        return [Caution(vessel.spilled > 0, full), Caution((TSS > THICKEST) * (vessel.supernatant.Q > 0), thick, TSS)]

    def cautions(self, state: Vector, feed: Feed, model: Kinetics) -> list[Caution]:
        """Each is given once, for all vessels."""

        def either(one: Caution, other: Caution) -> Caution:
            return Caution(maximum(one.when, other.when), one.text, where(one.when, one.value, other.value))

        by_vessel = [self.vessel_cautions(vessel, model) for vessel in self.each(state, feed, model)]
        return [reduce(either, alike) for alike in zip(*by_vessel, strict=True)]
