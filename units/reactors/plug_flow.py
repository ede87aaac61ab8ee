"""A long activated sludge tank, as equal mixed tanks in series."""

from collections.abc import Iterator
from typing import ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from processes.kinetics import Kinetics
from processes.maths import Real, Vector, maximum
from units.block import MAIN
from units.fields import Factor, Volume
from units.hooks import Caution, Cell
from units.reactors.aeration import Diffused, Supply, Transfer, uptake_reports
from units.reactors.biofilm import Carrying, film_reports
from units.reactors.cstr import Cstr
from units.stream import Feed, Stream


class PlugFlow(Carrying, Diffused):
    """Plug flow, as equal activated sludge tanks in series."""

    volume: Volume = Field(description="Liquid volume of the whole.")
    tanks: int = Field(5, ge=1, le=200, description="How many tanks stand for it; more mix less.")
    taper: tuple[Factor, ...] | None = Field(
        None, description="For each tank, its multiple of kla or do_setpoint, or its part of the air; 0 is unaerated."
    )

    activated_sludge: ClassVar[bool] = True

    @model_validator(mode="after")
    def _a_factor_each(self) -> Self:
        if self.taper is not None and len(self.taper) != self.tanks:
            raise ValueError(f"`taper` needs one factor for each of the {self.tanks} tanks. Change it, or `tanks`")
        if self.air and self.taper is not None and not any(self.taper):
            raise ValueError("`taper` gives the air to no tank. Raise one of its factors, or remove `air`")
        return self

    def _tank(self, share: Real = 1.0) -> Cstr:
        return Cstr.model_construct(
            volume=self.volume / self.tanks,
            kla=share * self.kla,
            do_setpoint=None if self.do_setpoint is None else share * self.do_setpoint,
            do_saturation=self.do_saturation,
            reference_temperature=self.reference_temperature,
            carriers=self.carriers,
        )

    def _series(self, state: Vector, feed: Feed, model: Kinetics) -> Iterator[tuple[Cstr, Vector, Feed]]:
        """Each tank, with its states and its feed."""
        for share, x in zip(self.taper or [1.0] * self.tanks, state.reshape(self.tanks, -1), strict=True):
            yield self._tank(share), x, feed
            feed = Feed(feed.Q, x[: len(model.names)], model)

    def _unaerated(self, state: Vector, feed: Feed, model: Kinetics) -> list[tuple[Vector, Vector]]:
        """Each tank's C, and its dC/dt by flow and reaction."""
        return [tank.unaerated(x, inflow, model) for tank, x, inflow in self._series(state, feed, model)]

    def _supply(self, cells: list[tuple[Vector, Vector]], model: Kinetics) -> Supply:
        """With diffusers the tanks share one blower, so none can be aerated by itself."""
        return self.supply(cells, self.taper or [1.0] * self.tanks, model)

    def _transfers(self, state: Vector, feed: Feed, model: Kinetics) -> list[tuple[Real, Transfer]]:
        if self.diffusers is not None:
            supply = self._supply(self._unaerated(state, feed, model), model)
            return [(self.volume / self.tanks, transfer) for transfer in supply.transfers]
        return [
            (tank.volume, tank.transfer(*tank.unaerated(x, inflow, model), model))
            for tank, x, inflow in self._series(state, feed, model)
        ]

    def states(self, model: Kinetics) -> list[str]:
        return [f"tank{i + 1}.{name}" for i in range(self.tanks) for name in self._tank().states(model)]

    def initial(self, feed: Feed, model: Kinetics) -> Vector:
        return np.tile(self._tank().initial(feed, model), self.tanks)

    def outflows(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Stream]:
        return {MAIN: Stream(feed.Q, state.reshape(self.tanks, -1)[-1, : len(model.names)])}

    def derivatives(self, state: Vector, feed: Feed, model: Kinetics) -> Vector:
        series = list(self._series(state, feed, model))
        if self.diffusers is None:
            return np.concatenate([tank.derivatives(x, inflow, model) for tank, x, inflow in series])
        cells, parts = self._unaerated(state, feed, model), []
        for (tank, x, _), (_, change), transfer in zip(
            series, cells, self._supply(cells, model).transfers, strict=True
        ):
            parts += [change + model.vector(transfer.gained), *(film.derivatives() for film in tank.films(x, model))]
        return np.concatenate(parts)

    def contents(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Cell]:
        series = enumerate(self._series(state, feed, model), 1)
        return {f"tank{i}": tank.contents(x, inflow, model)[""] for i, (tank, x, inflow) in series}

    def attached(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Cell]:
        each = enumerate((tank.attached(x, inflow, model) for tank, x, inflow in self._series(state, feed, model)), 1)
        return {f"tank{i}.{name}": cell for i, cells in each for name, cell in cells.items()}

    def exchange(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        each = [tank.exchange(x, inflow, model) for tank, x, inflow in self._series(state, feed, model)]
        if self.diffusers is not None:
            for rates, (V, transfer) in zip(each, self._transfers(state, feed, model), strict=True):
                rates.update({name: V * rate for name, rate in transfer.gained.items()})
        return {name: sum(rates[name] for rates in each) for name in each[0]}

    def reports(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        transfers = self._transfers(state, feed, model)
        conversions = [
            (1.0, tank.conversions(x, inflow, model)) for tank, x, inflow in self._series(state, feed, model)
        ]
        reports = (
            {"HRT [d]": self.volume / maximum(feed.Q, 1e-9)}
            | self.aeration_reports(transfers, model)
            | {f"tank{i}.kla [1/d]": transfer.kla for i, (_, transfer) in enumerate(transfers, 1)}
            | uptake_reports(conversions, model)
        )
        for i, cell in enumerate(conversions, 1):
            reports |= {f"tank{i}.{label}": value for label, value in uptake_reports([cell], model).items()}
        if self.diffusers is not None:
            supply = self._supply(self._unaerated(state, feed, model), model)
            reports |= self.air_reports(sum(supply.air), supply.transfers)
            reports |= {f"tank{i}.air [m3/d]": air for i, air in enumerate(supply.air, 1)}
        films = [film for tank, x, _ in self._series(state, feed, model) for film in tank.films(x, model)]
        reports |= film_reports(films) if films else {}
        for i, film in enumerate(films, 1):
            reports |= {f"tank{i}.{label}": value for label, value in (film_reports([film]) | film.depths()).items()}
        return reports

    def cautions(self, state: Vector, feed: Feed, model: Kinetics) -> list[Caution]:
        limits = [] if self.diffusers is None else self._supply(self._unaerated(state, feed, model), model).cautions
        return [*self.aeration_cautions(self._transfers(state, feed, model)[-1][1]), *limits]

    def doubts(self) -> dict[str, str]:
        return self._tank().doubts()
