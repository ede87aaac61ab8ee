"""The hooks that most blocks leave alone, by topic. `Block` has them all."""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from processes.kinetics import Kinetics
from processes.maths import Real, Vector
from units.fields import Settings
from units.stream import Feed, Ratio
from units.waveform import Waveform

ReadTable = Callable[..., Any]  # (path as written in the plant file, wanted columns, format) -> table


class Cell(NamedTuple):
    """A mixed volume inside a block."""

    volume: Real
    C: Vector


class Caution(NamedTuple):
    """A warning that is given if `when` ever holds. Its text may show `{value}` at that moment."""

    when: Real
    text: str
    value: Real = 0.0


class Accounting(Settings):
    """What a block holds, exchanges and tells, for balances and results."""

    activated_sludge: ClassVar[bool] = False  # the sludge age and the MLSS refer to such blocks

    def contents(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Cell]:
        """What the block holds, for balances and the sludge age. A cell with a name gets addresses of its own."""
        return {}

    def attached(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Cell]:
        """The same for what is fixed in it, as a biofilm is. That is no part of its volume, or of the sludge age."""
        return {}

    def reacting(self, state: Vector, feed: Feed, model: Kinetics) -> list[Cell]:
        """The cells in which the model's processes run."""
        cells = self.contents(state, feed, model) | self.attached(state, feed, model)
        return list(cells.values()) if self.biological else []

    def exchange(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        """What enters per day (or leaves, if negative) other than by streams: components, gases, or `water`."""
        return {}

    def reports(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        """Further results, each named with its unit: `{"oxygen [kg/d]": ...}`, or `[as tank5.kla]`."""
        return {}

    def cautions(self, state: Vector, feed: Feed, model: Kinetics) -> list[Caution]:
        return []

    @property
    def biological(self) -> bool:
        """Whether the model's processes run in it."""
        return True


class Timing(Settings):
    """Inputs over time, and cycles."""

    switches: ClassVar[tuple[str, ...]] = ()  # states that flip between 0 and 1, at moments that must be found exactly

    def waveforms(self) -> dict[str, Waveform]:
        """Inputs that vary with time, whose values arrive in `feed.signals`."""
        return {}

    def horizon(self) -> float:
        """The last day that its waveforms have data for."""
        return np.inf

    def period(self) -> float | None:
        """The length of the block's cycle. A steady state then uses the repeating cycle, averaged by flow."""
        return None

    def unsteady(self) -> str | None:
        """Why the block has no steady state, if it has none. A dynamic run then starts cold."""
        return None


class Control(Settings):
    """Links to other units, beside the streams."""

    def pumps(self) -> dict[str, Any]:
        """The `Flow` that each port asks for, so that a shortage is noticed."""
        return {}

    def reads(self) -> list[str]:
        """Addresses whose values arrive in `feed.signals`."""
        return [f"{flow.of}.Q" for flow in self.pumps().values() if isinstance(flow, Ratio) and flow.of]

    def writes(self) -> dict[str, str]:
        """Settings of other units that this one drives: the setting's address, and the report that it follows."""
        return {}

    def extremes(self) -> dict[str, tuple[float, ...]]:
        """The furthest values that it can drive each setting to, so that they are checked before a run."""
        return {}

    def integrators(self) -> Mapping[str, float]:
        """States that settle only through the plant around them, such as a controller's, with their time scales."""
        return {}


class Checking(Settings):
    """What is settled before a run."""

    @classmethod
    def model_parts(cls, settings: Mapping[str, Any]) -> tuple[str, ...]:
        """The optional parts of a model that a unit with these settings, as yet unchecked, switches on."""
        return ()

    def prepared(self, model: Kinetics, read_table: ReadTable) -> Self:
        """The block, checked against its model and with its files read. It may raise `InputError(..., field=...)`."""
        return self

    def doubts(self) -> dict[str, str]:
        """Warnings by setting, for plain numbers that look as if they were meant in another unit."""
        return {}

    def notes(self) -> list[str]:
        """What a run should tell about this block whatever the result, such as rows skipped in a file."""
        return []
