"""The closed batch test."""

from dataclasses import replace
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import Field

from processes.kinetics import Kinetics
from processes.maths import TINY, Real, Vector
from units.block import MAIN
from units.fields import Fraction, In, Volume, by_type
from units.hooks import ReadTable
from units.reactors.fermenter import Fermenter
from units.reactors.first_order import Biological, FirstOrder, particulate_cod
from units.sources.influent import Influent
from units.stream import Feed, Stream


class BatchFirstOrder(FirstOrder):
    """Lilley's batch tests had a lower potential than the fed tanks (eq. 3.7)."""

    potential: Fraction = Field(0.14, description=FirstOrder.model_fields["potential"].description)


class Batch(Fermenter):
    """Closed, mixed, anaerobic vessel. It starts with its `composition`, and has no steady state."""

    volume: Volume = Field(1.0, description="Liquid volume.")
    composition: dict[str, Any] = Field(description="Concentrations at the start, organisms too; the others are zero.")
    ph: Annotated[float, Field(ge=3, le=11), In("-")] | None = Field(None, description="pH at the start.")
    alkalinity: Annotated[float, Field(ge=0), In("mol/m3")] | None = Field(None, description="Carbonate alkalinity.")
    kinetics: Annotated[Biological | BatchFirstOrder, *by_type("first_order")] = Field(
        Biological(), description=Fermenter.model_fields["kinetics"].description
    )

    has_inlet: ClassVar[bool] = False

    def unsteady(self) -> str:
        return "a closed batch has no steady state."

    def _source(self) -> Influent:
        stated = {name: getattr(self, name) for name in ("composition", "ph", "alkalinity", "temperature")}
        return Influent.model_construct(flow=0.0, **stated)

    def _charge(self, feed: Feed, model: Kinetics) -> Vector:
        return self._source().outflows(np.zeros(0), replace(feed, signals={}), model)[MAIN].C

    def prepared(self, model: Kinetics, read_table: ReadTable) -> Self:
        composition = self._source().prepared(model, read_table).composition
        return super().prepared(model, read_table).model_copy(update={"composition": composition})

    def ports(self) -> tuple[str, ...]:
        return ()

    def initial(self, feed: Feed, model: Kinetics) -> Vector:
        return self.kinetics.admitted(self._charge(feed, model), model)

    def outflows(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Stream]:
        return {}

    def reports(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        if "VFA" not in model.measures:
            return {}
        charge = self._charge(feed, model)
        gain = model.measure("VFA", state) - model.measure("VFA", charge)
        return {"VFA_yield [g COD/g COD]": gain / (particulate_cod(charge, model) + TINY)}
