"""A cycle of phases, run by several vessels out of phase, as waveforms with exact switching times."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from processes.maths import Real, maximum
from units.fields import Fraction, In, Settings
from units.waveform import Waveform

SHORTEST = 1e-4  # d, about 9 s
MOST = 0.999  # the largest share that can be drawn, so that no flow is 0/0

PhaseTime = Annotated[float, Field(ge=SHORTEST, le=1000), In("d")]


class Phase(Settings):
    """One step of a cycle. With a duration alone, the contents react or settle."""

    duration: PhaseTime = Field(description="How long it lasts.")
    fill: bool = Field(False, description="The vessel takes the feed, and the feed that has waited for it.")
    aerated: bool = Field(False, description="The air is on.")
    decant: Fraction = Field(0.0, description="Share of the contents drawn as supernatant, at a constant flow.")
    waste: Fraction = Field(0.0, description="Share of the contents drawn mixed, at a constant flow.")

    @model_validator(mode="after")
    def _one_draw(self) -> Self:
        if self.decant and self.waste:
            raise ValueError("a phase can decant or waste, not both. Make it two phases")
        return self


def timetable(phases: Sequence[Phase], vessels: int) -> list[dict[str, Waveform]]:
    """The waveforms of each vessel. The first begins its cycle at time zero, and the others follow evenly.

    To draw a share s at a constant flow in a time D is to draw s/D of what was there, while what is left falls from 1
    to 1 - s. Both are straight lines, so no state has to remember where a phase began.
    """
    durations = np.array([phase.duration for phase in phases])
    fill, aerated, decant, waste = np.array([(p.fill, p.aerated, p.decant, p.waste) for p in phases], dtype=float).T
    released, decant, waste = (np.minimum(share, MOST) for share in (fill, decant, waste))
    whole = np.ones(len(phases))
    starts_and_ends = {
        "fill": (fill, None),
        "aerated": (aerated, None),
        "release": (released / durations, None),
        "decant": (decant / durations, None),
        "waste": (waste / durations, None),
        "still waiting": (whole, 1 - released),
        "left": (whole, 1 - decant - waste),
    }
    delays = durations.sum() * np.arange(vessels) / vessels
    return [
        {key: Waveform.schedule(durations, *line, delay) for key, line in starts_and_ends.items()} for delay in delays
    ]


def rate(now: Mapping[str, Real], action: str) -> Real:
    """The share per day that `release` takes of the waiting feed, or that `decant` or `waste` takes of the contents."""
    return now[action] / maximum(now["still waiting" if action == "release" else "left"], (1 - MOST) / 2)
