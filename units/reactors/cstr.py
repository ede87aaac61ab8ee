"""The activated sludge tank."""

from typing import ClassVar

import numpy as np

from processes.kinetics import Kinetics
from processes.maths import Real, Vector
from units.block import MAIN
from units.hooks import Caution, Cell
from units.reactors.aeration import Diffused, Supply, Transfer, uptake_reports
from units.reactors.biofilm import Carrying, Film, film_reports
from units.reactors.tank import Tank
from units.stream import Feed, Stream


class AeratedTank(Diffused, Tank):
    """A mixed tank that may be given air."""

    def unaerated(self, state: Vector, feed: Feed, model: Kinetics) -> tuple[Vector, Vector]:
        """Its C, and dC/dt by all but aeration."""
        return state, super().derivatives(state, feed, model)

    def _aeration(self, state: Vector, feed: Feed, model: Kinetics) -> Transfer:
        return self.transfer(*self.unaerated(state, feed, model), model)

    def _supply(self, state: Vector, feed: Feed, model: Kinetics) -> Supply:
        return self.supply([self.unaerated(state, feed, model)], [1.0], model)

    def derivatives(self, state: Vector, feed: Feed, model: Kinetics) -> Vector:
        C, change = self.unaerated(state, feed, model)
        return change + model.vector(self.transfer(C, change, model).gained)

    def conversions(self, state: Vector, feed: Feed, model: Kinetics) -> Vector:
        """All that reacts in it, per m3 and day."""
        return np.sum([model.conversion(C) * (V / self.volume) for V, C in self.reacting(state, feed, model)], axis=0)

    def exchange(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        cells = [(V, model.gases(C)) for V, C in self.reacting(state, feed, model)]
        escaped = {gas: -sum(V * rates[gas] for V, rates in cells) for gas in cells[0][1]}
        return escaped | {name: self.volume * rate for name, rate in self._aeration(state, feed, model).gained.items()}

    def reports(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        aeration = self.aeration_reports([(self.volume, self._aeration(state, feed, model))], model)
        if self.diffusers is not None:
            supply = self._supply(state, feed, model)
            aeration |= self.air_reports(sum(supply.air), supply.transfers)
        uptake = uptake_reports([(1.0, self.conversions(state, feed, model))], model)
        return super().reports(state, feed, model) | aeration | uptake

    def cautions(self, state: Vector, feed: Feed, model: Kinetics) -> list[Caution]:
        limits = [] if self.diffusers is None else self._supply(state, feed, model).cautions
        return [*self.aeration_cautions(self._aeration(state, feed, model)), *limits]

    def doubts(self) -> dict[str, str]:
        if not 0 < self.kla <= 10:
            return {}
        return {"kla": f"a KLa of {self.kla:g} per day barely aerates. Write '{self.kla:g} 1/h' if it is per hour."}


class Cstr(Carrying, AeratedTank):
    """Activated sludge tank: unaerated, aerated by a KLa or an airflow, or held at an oxygen set point."""

    activated_sludge: ClassVar[bool] = True

    def films(self, state: Vector, model: Kinetics) -> list[Film]:
        """Its one, or none."""
        C, rest = np.split(state, [len(model.names)])
        return [Film(self.carriers, self.volume, C, rest, model)] if self.carriers else []

    def states(self, model: Kinetics) -> list[str]:
        return [*model.names, *(self.carriers.states(model) if self.carriers else ())]

    def initial(self, feed: Feed, model: Kinetics) -> Vector:
        C = model.inoculated(feed.C)
        return np.append(C, self.carriers.initial(C, model)) if self.carriers else C

    def outflows(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Stream]:
        return {MAIN: Stream(feed.Q, state[: len(model.names)])}

    def unaerated(self, state: Vector, feed: Feed, model: Kinetics) -> tuple[Vector, Vector]:
        C, change = super().unaerated(state[: len(model.names)], feed, model)
        return C, change - sum(film.uptake * (film.area / self.volume) for film in self.films(state, model))

    def derivatives(self, state: Vector, feed: Feed, model: Kinetics) -> Vector:
        liquor = super().derivatives(state, feed, model)
        return np.concatenate([liquor, *(film.derivatives() for film in self.films(state, model))])

    def contents(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Cell]:
        return {"": Cell(self.volume, state[: len(model.names)])}

    def attached(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Cell]:
        return {f"film{i}": cell for film in self.films(state, model) for i, cell in enumerate(film.cells, 1)}

    def reports(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        films = self.films(state, model)
        return super().reports(state, feed, model) | (film_reports(films) | films[0].depths() if films else {})
