"""The mixed acid fermenter."""

from dataclasses import replace

from processes.kinetics import Kinetics
from processes.maths import TINY, Real, Vector
from units.hooks import Caution
from units.reactors.first_order import Fermenting, particulate_cod
from units.reactors.tank import Tank
from units.stream import Feed


class Fermenter(Fermenting, Tank):
    """Mixed, anaerobic tank that turns sludge into volatile fatty acids."""

    def initial(self, feed: Feed, model: Kinetics) -> Vector:
        return self.kinetics.seeded(feed.C, model)

    def conversion(self, C: Vector, model: Kinetics) -> Vector:
        return self.kinetics.conversion(C, model)

    def derivatives(self, state: Vector, feed: Feed, model: Kinetics) -> Vector:
        return super().derivatives(state, replace(feed, C=self.kinetics.admitted(feed.C, model)), model)

    def exchange(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        return {gas: -self.volume * rate for gas, rate in self.kinetics.gases(state, model).items()}

    def reports(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        reports = super().reports(state, feed, model)
        if "VFA" in model.measures:
            gain = model.measure("VFA", state) - feed["VFA"]
            reports["VFA_production [kg COD/d]"] = feed.Q * gain / 1000
            reports["VFA_yield [g COD/g COD]"] = gain / (particulate_cod(feed.C, model) + TINY)
        return reports

    def cautions(self, state: Vector, feed: Feed, model: Kinetics) -> list[Caution]:
        return self.kinetics.cautions(state, model)
