"""The activated sludge tank."""

from typing import ClassVar

from processes.kinetics import Kinetics
from processes.maths import Real, Vector
from units.hooks import Caution
from units.reactors.aeration import Diffused, Supply, Transfer, uptake_reports
from units.reactors.tank import Tank
from units.stream import Feed


class Cstr(Diffused, Tank):
    """Activated sludge tank: unaerated, aerated by a KLa or an airflow, or held at an oxygen set point."""

    activated_sludge: ClassVar[bool] = True

    def _aeration(self, state: Vector, feed: Feed, model: Kinetics) -> Transfer:
        return self.transfer(state, super().derivatives(state, feed, model), model)

    def _supply(self, state: Vector, feed: Feed, model: Kinetics) -> Supply:
        return self.supply([(state, super().derivatives(state, feed, model))], [1.0], model)

    def derivatives(self, state: Vector, feed: Feed, model: Kinetics) -> Vector:
        change = super().derivatives(state, feed, model)
        return change + model.vector(self.transfer(state, change, model).gained)

    def exchange(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        aerated = {name: self.volume * rate for name, rate in self._aeration(state, feed, model).gained.items()}
        return super().exchange(state, feed, model) | aerated

    def reports(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        aeration = self.aeration_reports([(self.volume, self._aeration(state, feed, model))], model)
        if self.diffusers is not None:
            supply = self._supply(state, feed, model)
            aeration |= self.air_reports(sum(supply.air), supply.transfers)
        uptake = uptake_reports([(1.0, self.conversion(state, model))], model)
        return super().reports(state, feed, model) | aeration | uptake

    def cautions(self, state: Vector, feed: Feed, model: Kinetics) -> list[Caution]:
        limits = [] if self.diffusers is None else self._supply(state, feed, model).cautions
        return [*self.aeration_cautions(self._aeration(state, feed, model)), *limits]

    def doubts(self) -> dict[str, str]:
        if not 0 < self.kla <= 10:
            return {}
        return {"kla": f"a KLa of {self.kla:g} per day barely aerates. Write '{self.kla:g} 1/h' if it is per hour."}
