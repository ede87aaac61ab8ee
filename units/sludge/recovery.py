"""The reactor that recovers phosphorus from reject water, as struvite or calcium phosphate."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field

from processes.errors import InputError
from processes.kinetics import Kinetics
from processes.maths import TINY, Real, Vector, maximum, minimum, where
from units.block import MAIN
from units.fields import Fraction, In
from units.hooks import ReadTable
from units.reactors.cstr import AeratedTank
from units.stream import Feed, Stream


class RecoveryReactor(AeratedTank):
    """Mixed tank in which minerals form. Most of them leave by the port `product`.

    Dose magnesium or a base ahead of it, or aerate it to strip CO2, which raises the pH.
    """

    capture: Fraction = Field(0.85, description="Share of the crystals that become product; the rest are fines.")
    solids: Annotated[float, Field(gt=0), In("g/m3")] = Field(500_000.0, description="Crystals in the wet product.")

    @classmethod
    def model_parts(cls, settings: Mapping[str, Any]) -> tuple[str, ...]:
        return ("minerals",)

    def prepared(self, model: Kinetics, read_table: ReadTable) -> Self:
        if not model.having("crystal"):
            raise InputError(f"nothing crystallises in {model.name}. Use `model: [bepr, minerals]`.", field="model")
        return super().prepared(model, read_table)

    def ports(self) -> tuple[str, ...]:
        return (MAIN, "product")

    def _parted(self, state: Vector, model: Kinetics) -> tuple[Vector, Vector]:
        """All but the crystals, and the crystals."""
        crystal = np.isin(model.names, model.having("crystal"))
        return where(crystal, 0.0, state), where(crystal, state, 0.0)

    def outflows(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Stream]:
        rest, crystals = self._parted(state, model)
        drawn = minimum(maximum(self.capture * sum(crystals) / self.solids, 1e-9), 0.5)  # of the flow
        return {
            MAIN: Stream(feed.Q * (1 - drawn), rest + crystals * ((1 - self.capture) / (1 - drawn))),
            "product": Stream(feed.Q * drawn, rest + crystals * (self.capture / drawn)),
        }

    def reports(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        product = self.capture * self._parted(state, model)[1]
        return super().reports(state, feed, model) | {
            "recovered [kg/d]": feed.Q * sum(product) / 1000,
            "P_recovered [-]": model.measure("TP", product) / (feed["TP"] + TINY),
        }
