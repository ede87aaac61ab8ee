"""The accumulating batch fermenter of Lilley (1990), section 6.2."""

from math import ceil
from typing import Annotated, Self

from pydantic import Field, model_validator

from processes.kinetics import Kinetics
from processes.maths import TINY, Real, Vector
from units.block import MAIN
from units.fields import In
from units.hooks import Caution
from units.reactors.first_order import Biological, Fermenting, FirstOrder, particulate_cod
from units.reactors.schedule import SHORTEST, Phase, PhaseTime
from units.reactors.vessels import Vessel, Vessels
from units.stream import Feed

DOSING = 5 / 1440  # d; the time that it takes to pump in one batch
MOST_BATCHES = 100

Pause = Annotated[float, Field(ge=0), In("d")]
Share = Annotated[float, Field(ge=0, le=0.99), In("-")]


class AccumulatingFermenter(Fermenting, Vessels):
    """Fermenter that fills, reacts, settles, decants its acid supernatant and empties, over and over.

    With `decant`, the main outlet is the supernatant and the port `sludge` takes the rest. Without, all leaves by the
    main outlet.
    """

    cycle: PhaseTime = Field(description="Length of the cycle. It fills for as long as the other phases leave.")
    feed_interval: Annotated[float, Field(ge=2 * DOSING), In("d")] | None = Field(
        None, description="Time between batches of feed, the first as the cycle begins; by default it fills steadily."
    )
    react: Pause = Field(0.0, description="Time without feed, after filling.")
    settle: Pause = Field(0.0, description="Time to settle. The separation is ideal, and fermentation goes on.")
    decant: PhaseTime | None = Field(None, description="Time to draw the supernatant. It adds the port `sludge`.")
    supernatant: Share = Field(0.75, description="Share of the contents that `decant` draws.")
    empty: PhaseTime = Field(1 / 24, description="Time to draw the sludge.")
    keep: Share = Field(0.1, description="Share of the sludge that stays, to seed the next cycle with its organisms.")

    @model_validator(mode="after")
    def _time_to_fill(self) -> Self:
        if self._filling() < DOSING:
            taken = self.cycle - self._filling()
            raise ValueError(
                f"react, settle, decant and empty take {taken:.4g} d, which leaves a cycle of {self.cycle:.4g} d no "
                "time to fill. Lengthen the cycle, or give hours as '2 h'"
            )
        if self.feed_interval and self._filling() > MOST_BATCHES * self.feed_interval:
            raise ValueError(f"that is over {MOST_BATCHES} batches a cycle. Leave feed_interval out to fill steadily")
        return self

    def _filling(self) -> float:
        return self.cycle - self.react - self.settle - (self.decant or 0.0) - self.empty

    def schedule(self) -> list[Phase]:
        filling, interval = self._filling(), self.feed_interval
        phases = []
        if interval:
            for _ in range(ceil((filling - DOSING) / interval - 1e-9) - 1):
                phases += [Phase(duration=DOSING, fill=True), Phase(duration=interval - DOSING)]
        phases.append(Phase(duration=DOSING if interval else filling, fill=True))
        pause = filling + self.react + self.settle - sum(phase.duration for phase in phases)
        if pause >= SHORTEST:
            phases.append(Phase(duration=pause))
        if self.decant:
            phases.append(Phase(duration=self.decant, decant=self.supernatant))
        return [*phases, Phase(duration=self.empty, waste=1 - self.keep)]

    def reactions(self) -> Biological | FirstOrder:
        return self.kinetics

    def ports(self) -> tuple[str, ...]:
        return (MAIN,) if self.decant is None else (MAIN, "sludge")

    def reports(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        """Production is the rate inside the vessels, whose mean over a cycle is what the outlets gain on the feed."""
        reports = super().reports(state, feed, model)
        if "VFA" in model.measures:
            vessels = self.each(state, feed, model)
            made = self.volume * sum(
                v.held * model.measure("VFA", self.kinetics.conversion(v.C, model)) for v in vessels
            )
            reports["VFA_production [kg COD/d]"] = made / 1000
            reports["VFA_yield [g COD/g COD]"] = made / (feed.Q * particulate_cod(feed.C, model) + TINY)
        return reports

    def vessel_cautions(self, vessel: Vessel, model: Kinetics) -> list[Caution]:
        return [*super().vessel_cautions(vessel, model), *self.kinetics.cautions(vessel.C, model, self.cycle)]
