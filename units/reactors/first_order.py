"""How a fermenter turns sludge into acids: by the plant's biological model, or by Lilley's first-order law."""

from typing import Annotated, Literal, Self

from pydantic import Field

from processes.errors import InputError
from processes.kinetics import Kinetics
from processes.maths import Real, Vector, array, maximum, minimum, positive
from processes.model import Component
from units.block import Block
from units.fields import Factor, Fraction, Rate, Settings, by_type
from units.hooks import Caution, ReadTable

SAFE_RETENTION = 6.0  # d; Lilley (1990), section 6.5.2
OLDEST = 1000.0  # d; the age stops here, so that a stagnant tank has a steady state
FASTEST = 100.0  # 1/d; of using up the last of X_S

# The history of a sludge travels with its particles, so it survives mixing, thickening and washing.
HISTORY = (
    Component("X_used", "g COD/m3", "acid potential that this sludge has used", scale=1.0),
    Component("X_dissolved", "g COD/m3", "particulate COD that this sludge has lost", scale=1.0),
    Component("X_age", "g COD d/m3", "first particulate COD of this sludge, times its days of fermenting", scale=1.0),
    Component("S_counted", "g COD/m3", "acids that are already counted in X_used", scale=1.0),
)


def particulate_cod(C: Vector, model: Kinetics) -> Real:
    return sum(model.content("COD")[model.particulate] * C[model.particulate])


class Biological(Settings):
    """The processes of the unit's model."""

    type: Literal["biological"] = "biological"

    def tracers(self) -> tuple[Component, ...]:
        return ()

    def check(self, model: Kinetics) -> None:
        pass

    def admitted(self, C: Vector, model: Kinetics) -> Vector:
        """A feed, as it counts once it is inside."""
        return C

    def seeded(self, C: Vector, model: Kinetics) -> Vector:
        return model.inoculated(C)

    def conversion(self, C: Vector, model: Kinetics) -> Vector:
        return model.conversion(C)

    def gases(self, C: Vector, model: Kinetics) -> dict[str, Real]:
        return model.gases(C)

    def cautions(self, C: Vector, model: Kinetics, days: Real = 0.0) -> list[Caution]:
        return []


class FirstOrder(Settings):
    """Lilley (1990): acids form at r = k (potential X_0 - used), where X_0 is the sludge's first particulate COD."""

    type: Literal["first_order"] = "first_order"
    potential: Fraction = Field(0.17, description="Most VFA per particulate COD of the raw sludge, its own included.")
    rate: Rate = Field(0.16, description="First-order constant, at any temperature.")
    other_soluble: Factor = Field(1.0, description="Other soluble COD that forms per COD of acids.")
    inert: Fraction = Field(0.0, description="Share of that other COD which is S_I; the rest is S_F.")
    propionate: Fraction = Field(1.4 / 2.4, description="Share of the acids that is S_PRO, in a model that has it.")

    def tracers(self) -> tuple[Component, ...]:
        return HISTORY

    def check(self, model: Kinetics) -> None:
        if missing := [name for name in ("S_A", "S_F", "S_I", "X_S") if name not in model.names]:
            problem = f"first_order turns X_S into VFA, but {model.name} has no {' or '.join(missing)}."
            raise InputError(f"{problem} Use a model with VFA, such as asm2d or asm2d_ferm.", field="kinetics")

    def admitted(self, C: Vector, model: Kinetics) -> Vector:
        """The acids that a sludge brings count against its potential, once."""
        own = positive(model.measure("VFA", C) - C[model.index("S_counted")])
        return C + model.vector({"X_used": own, "S_counted": own})

    def seeded(self, C: Vector, model: Kinetics) -> Vector:
        return self.admitted(C, model)

    def _first_cod(self, C: Vector, model: Kinetics) -> Real:
        return particulate_cod(C, model) + C[model.index("X_dissolved")]

    def _rates(self, C: Vector, model: Kinetics) -> tuple[Real, Real]:
        """Lilley's rate, and the highest that the remaining X_S allows."""
        left = self.potential * self._first_cod(C, model) - C[model.index("X_used")]
        return self.rate * positive(left), FASTEST * positive(C[model.index("X_S")]) / (1 + self.other_soluble)

    def conversion(self, C: Vector, model: Kinetics) -> Vector:
        other, X_0 = self.other_soluble, self._first_cod(C, model)
        acids = {"S_A": 1 - self.propionate, "S_PRO": self.propionate} if "S_PRO" in model.names else {"S_A": 1.0}
        made = {"X_S": -1 - other, "S_F": other * (1 - self.inert), "S_I": other * self.inert, **acids}
        column = model.definition.column("first_order", made, model.p)
        closed = dict(zip((component.name for component in model.definition.components), column, strict=False))
        nu = model.vector(closed | {"X_used": 1.0, "S_counted": 1.0, "X_dissolved": 1 + other})
        ageing = minimum(X_0, OLDEST * X_0 - C[model.index("X_age")])
        rate = minimum(*self._rates(C, model))
        return array(coefficient * rate for coefficient in nu) + model.vector({"X_age": ageing})

    def gases(self, C: Vector, model: Kinetics) -> dict[str, Real]:
        return {}

    def cautions(self, C: Vector, model: Kinetics, days: Real = 0.0) -> list[Caution]:
        """`days` is how long the sludge is known to stay, where that is more than its mean age."""
        age = maximum(days, C[model.index("X_age")] / (self._first_cod(C, model) + 1e-3))
        T, (wanted, allowed) = model.temperature(C), self._rates(C, model)
        old = "the sludge ferments for {value:.3g} d. Beyond 6 d methane may form, which first_order leaves out."
        warm = "first_order was measured at 20 °C and is not corrected to {value:.3g} °C. Use biological kinetics."
        spent = "X_S runs out before the acid potential does. Give the feed more X_S, or lower kinetics.potential."
        return [
            Caution(age > 1.001 * SAFE_RETENTION, old, age),
            Caution(abs(T - 20) > 1.0, warm, T),
            Caution(wanted > allowed + 1e-3, spent),
        ]


class Fermenting(Block):
    """A block with a choice of kinetics."""

    kinetics: Annotated[Biological | FirstOrder, *by_type("first_order")] = Field(
        Biological(),
        description="`biological` (the unit's model) or `first_order` (Lilley), or settings of the latter.",
    )

    @property
    def biological(self) -> bool:
        return isinstance(self.kinetics, Biological)

    def tracers(self) -> tuple[Component, ...]:
        return (*super().tracers(), *self.kinetics.tracers())

    def prepared(self, model: Kinetics, read_table: ReadTable) -> Self:
        self.kinetics.check(model)
        return super().prepared(model, read_table)
