"""The membrane of a membrane bioreactor."""

from typing import Annotated

from pydantic import Field

from processes.kinetics import Kinetics
from processes.maths import Real, Vector
from units.block import MAIN
from units.fields import Area, Fraction, In
from units.hooks import Caution
from units.separation.separator import Separator
from units.stream import Feed

LMH = 1000 / 24  # L/(m2 h) in one m/d


class Membrane(Separator):
    """Ideal membrane: the permeate is free of solids, and the underflow carries them back. It does not foul."""

    capture: Fraction = Field(1.0, description="Share of the solids that is held back.")
    area: Area | None = Field(None, description="Membrane area, to report the flux.")
    max_flux: Annotated[float, Field(gt=0), In("m/d")] | None = Field(
        None, description="Warn above this flux, such as `25 L/m2/h`. It needs the `area`."
    )

    def _flux(self, state: Vector, feed: Feed, model: Kinetics) -> Real:
        return self.outflows(state, feed, model)[MAIN].Q / self.area

    def reports(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        return {} if self.area is None else {"flux [L/(m2 h)]": LMH * self._flux(state, feed, model)}

    def cautions(self, state: Vector, feed: Feed, model: Kinetics) -> list[Caution]:
        if self.area is None or self.max_flux is None:
            return []
        flux = self._flux(state, feed, model)
        return [Caution(flux > self.max_flux, "the flux reaches {value:.3g} L/(m2 h), above `max_flux`.", LMH * flux)]

    def doubts(self) -> dict[str, str]:
        if self.max_flux is None or self.max_flux < 5:
            return {}
        return {"max_flux": f"{self.max_flux:g} m/d is beyond any membrane. Write '{self.max_flux:g} L/m2/h' if meant."}

    def notes(self) -> list[str]:
        return ["`max_flux` is not checked without an `area`."] * (self.max_flux is not None and self.area is None)
