"""The sequencing batch reactor."""

from typing import ClassVar, Self

from pydantic import Field, model_validator

from processes.kinetics import Kinetics
from processes.maths import Real, Vector
from units.block import MAIN
from units.fields import Fraction
from units.hooks import Caution
from units.reactors.aeration import Diffused, Supply, Transfer, uptake_reports
from units.reactors.schedule import Phase
from units.reactors.vessels import Vessel, Vessels
from units.stream import Feed


class Sbr(Diffused, Vessels):
    """Sequencing batch reactor. The main outlet is what it decants, and the port `waste` what it wastes."""

    phases: dict[str, Phase] = Field(max_length=50, description="The phases of the cycle by name, in their order.")
    carryover: Fraction = Field(
        0.002, description="Solids in the supernatant, over those in the vessel before decanting."
    )

    activated_sludge: ClassVar[bool] = True

    @model_validator(mode="after")
    def _runs(self) -> Self:
        for action, example in (("fill", "true"), ("decant", "0.4")):
            if not any(getattr(phase, action) for phase in self.schedule()):
                raise ValueError(f"no phase has `{action}`. Give one `{action}: {example}`")
        aerated = any(phase.aerated for phase in self.schedule())
        if aerated and not {"kla", "do_setpoint", "air"} & self.model_fields_set:
            raise ValueError("a phase is aerated, so give kla or do_setpoint, or air")
        if not aerated and (self.kla or self.air or self.do_setpoint is not None):
            raise ValueError("the air is never on. Give a phase `aerated: true`, or remove kla, air and do_setpoint")
        return self

    def schedule(self) -> list[Phase]:
        return list(self.phases.values())

    def ports(self) -> tuple[str, ...]:
        return (MAIN, "waste")

    def _aeration(self, vessel: Vessel, model: Kinetics) -> Transfer:
        kla, saturation, gained = self.transfer(vessel.C, self.change(vessel, model), model)
        return Transfer(vessel.aerated * kla, saturation, {name: vessel.aerated * g for name, g in gained.items()})

    def _supply(self, vessel: Vessel, model: Kinetics) -> Supply:
        """Each vessel has a blower. The SOTE falls with the level as the volume does, so air keeps its KLa."""
        transfers, air, cautions = self.supply([(vessel.C, self.change(vessel, model))], [1.0], model)
        limits = [caution._replace(when=vessel.aerated * caution.when) for caution in cautions]
        return Supply(transfers, [vessel.aerated * each for each in air], limits)

    def gained(self, vessel: Vessel, model: Kinetics) -> dict[str, Real]:
        return self._aeration(vessel, model).gained

    def reports(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        vessels = list(self.each(state, feed, model))
        transfers = [(self.volume * v.held, self._aeration(v, model)) for v in vessels]
        aeration = self.aeration_reports(transfers, model)
        if self.diffusers is not None:
            air = sum(sum(self._supply(v, model).air) for v in vessels)
            aeration |= self.air_reports(air, [transfer for _, transfer in transfers])
        uptake = uptake_reports([(v.held, self.reactions().conversion(v.C, model)) for v in vessels], model)
        share = {"aerated_share [-]": sum(v.held * v.aerated for v in vessels) / sum(v.held for v in vessels)}
        return super().reports(state, feed, model) | aeration | uptake | share

    def vessel_cautions(self, vessel: Vessel, model: Kinetics) -> list[Caution]:
        limits = [] if self.diffusers is None else self._supply(vessel, model).cautions
        aeration = self.aeration_cautions(self._aeration(vessel, model))
        return [*super().vessel_cautions(vessel, model), *aeration, *limits]
