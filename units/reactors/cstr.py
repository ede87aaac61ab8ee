"""The activated sludge tank."""

from typing import ClassVar

from processes.kinetics import Kinetics
from processes.maths import Real, Vector
from units.hooks import Caution
from units.reactors.aeration import Aerated, Transfer
from units.reactors.tank import Tank
from units.stream import Feed


class Cstr(Aerated, Tank):
    """Activated sludge tank: unaerated, aerated by a KLa, or held at an oxygen set point."""

    activated_sludge: ClassVar[bool] = True

    def _aeration(self, state: Vector, feed: Feed, model: Kinetics) -> Transfer:
        return self.transfer(state, super().derivatives(state, feed, model), model)

    def derivatives(self, state: Vector, feed: Feed, model: Kinetics) -> Vector:
        change = super().derivatives(state, feed, model)
        return change + model.vector(self.transfer(state, change, model).gained)

    def exchange(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        aerated = {name: self.volume * rate for name, rate in self._aeration(state, feed, model).gained.items()}
        return super().exchange(state, feed, model) | aerated

    def reports(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        aeration = self.aeration_reports([(self.volume, self._aeration(state, feed, model))], model)
        return super().reports(state, feed, model) | aeration

    def cautions(self, state: Vector, feed: Feed, model: Kinetics) -> list[Caution]:
        return self.aeration_cautions(self._aeration(state, feed, model))

    def doubts(self) -> dict[str, str]:
        if not 0 < self.kla <= 10:
            return {}
        return {"kla": f"a KLa of {self.kla:g} per day barely aerates. Write '{self.kla:g} 1/h' if it is per hour."}
