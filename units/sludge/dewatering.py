"""The press or centrifuge, with the figures of BSM2 as its defaults."""

from dataclasses import replace
from typing import Annotated, Self

from pydantic import Field

from processes.errors import InputError
from processes.kinetics import Kinetics
from processes.maths import Real, Vector
from units.fields import Fraction, In
from units.hooks import ReadTable
from units.separation.separator import Separator
from units.stream import Feed, Flows, Stream

CATIONS = 1.5 / 31  # mol of charge that precipitate with a g of P, which is its own charge near pH 7


class Dewatering(Separator):
    """Ideal dewatering: the solids leave by the port `cake`, and the main outlet is the reject water."""

    capture: Fraction = Field(0.98, description="Share of the solids that goes to the cake.")
    underflow: Flows = Field({"cake": "rest"}, description="The cake, or several parts of it by name.")
    solids: Annotated[float, Field(gt=0), In("g/m3")] = Field(280_000.0, description="TSS of the cake.")
    precipitated: Fraction | None = Field(
        None, description="Share of the feed's phosphate that the sludge's own magnesium, calcium and aluminium bind."
    )

    def prepared(self, model: Kinetics, read_table: ReadTable) -> Self:
        if self.precipitated is not None and not {"S_PO4", "X_MeP"} <= set(model.names):
            raise InputError(f"{model.name} has no metal phosphate. Remove this setting.", field="precipitated")
        return self

    def _bound(self, feed: Feed, model: Kinetics) -> Real:
        """The metal phosphate that `precipitated` makes, per m3."""
        return self.precipitated * feed["S_PO4"] / model.content("P")[model.index("X_MeP")]

    def outflows(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Stream]:
        if self.precipitated is not None:
            P = self.precipitated * feed["S_PO4"]
            change = {"S_PO4": -P, "X_MeP": self._bound(feed, model)}
            feed = replace(
                feed, C=feed.C + model.vector(change | ({"S_Z": -CATIONS * P} if "S_Z" in model.names else {}))
            )
        return super().outflows(state, feed, model)

    def exchange(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        """In a model that counts its iron, the sludge's own minerals enter here as that."""
        if self.precipitated is None or "Fe" not in model.definition.elements:
            return {}
        free, full = (model.content("Fe")[model.index(name)] for name in ("X_MeOH", "X_MeP"))
        return {"X_MeOH": feed.Q * self._bound(feed, model) * full / free}
