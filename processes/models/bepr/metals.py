"""Iron and aluminium. A dose becomes a hydroxide, and phosphate binds to that (Szabó et al. 2008; Hauduc et al. 2015).

Binding and release are those of ASM2d, with a limited capacity a. At equilibrium they are a Langmuir isotherm: each mol
of metal binds a P/(K + P) mol of phosphate. Fresh hydroxide reaches that within a minute, so it does as it is dosed.
The pH, the mixing and the age of the floc have no say, which makes a and K constants of a site.
"""

from typing import Any, NamedTuple

from processes.maths import Real, monod, sqrt
from processes.model import Component, Model, Parameter, Process
from processes.models.asm2d import P

EXCHANGED = 44 / 31  # g that the solid gains per g of P, as one phosphate replaces three hydroxides


class Metal(NamedTuple):
    symbol: str
    name: str
    mass: float  # g/mol
    hydroxide: str
    phosphate: str

    def per_P(self, p: Any) -> Real:
        """w: the g of hydroxide that can bind one g of P."""
        return (self.mass + 51) / (31 * getattr(p, f"a_{self.symbol}"))

    def components(self) -> tuple[Component, Component]:
        share, w = self.mass / (self.mass + 51), self.per_P
        loaded: dict[str, Any] = {
            "P": lambda p: 1 / (w(p) + EXCHANGED),
            "elements": {self.symbol: lambda p: share * w(p) / (w(p) + EXCHANGED)},
        }
        return (
            Component(self.hydroxide, "g/m3", f"{self.name} hydroxide", TSS=1, elements={self.symbol: share}),
            Component(self.phosphate, "g/m3", f"{self.name} hydroxide that is full of phosphate", TSS=1, **loaded),
        )

    def parameters(self) -> dict[str, Parameter]:
        source = "chosen to match iron's design curve and jar tests"
        return {
            f"a_{self.symbol}": Parameter(0.65, "mol P/mol", f"capacity of {self.name} for phosphate ({source})"),
            f"K_{self.symbol}": Parameter(0.1, P, f"phosphate at which half of that is used ({source})"),
        }

    def binding(self, rate: Real, p: Any) -> Process:
        w = self.per_P(p)
        return Process(rate, S_PO4=-1, **{self.hydroxide: -w, self.phosphate: w + EXCHANGED})

    def processes(self, c: Any, p: Any) -> dict[str, Process]:
        w, K = self.per_P(p), getattr(p, f"K_{self.symbol}")
        free, full = getattr(c, self.hydroxide), getattr(c, self.phosphate) * w / (w + EXCHANGED)
        return {f"binding of phosphate to {self.name}": self.binding(p.k_PRE * (c.S_PO4 * free - K * full), p)}

    def on_dosing(self, c: Any, added: Any, p: Any) -> dict[str, Process]:
        """P_0 - P = capacity P/(K + P), solved for P."""
        capacity, K = getattr(added, self.hydroxide) / self.per_P(p), getattr(p, f"K_{self.symbol}")
        b = K + capacity - c.S_PO4
        left = (sqrt(b * b + 4 * K * c.S_PO4) - b) / 2
        return {self.name: self.binding(capacity * monod(left, K), p)}


IRON = Metal("Fe", "iron", 55.8, "X_MeOH", "X_MeP")
ALUMINIUM = Metal("Al", "aluminium", 27.0, "X_AlOH", "X_AlP")

PARAMETERS = IRON.parameters() | {"k_PRE": Parameter(1.0, "m3/(g d)", "rate of binding to aged hydroxide (ASM2d)")}


def with_aluminium(model: Model, name: str) -> Model:
    """With iron's constants, since Szabó et al. found the two alike by the mol."""

    def on_dosing(c: Any, added: Any, p: Any) -> dict[str, Process]:
        return (model.on_dosing(c, added, p) if model.on_dosing else {}) | ALUMINIUM.on_dosing(c, added, p)

    return model.extend(
        name,
        components=ALUMINIUM.components(),
        parameters=ALUMINIUM.parameters(),
        processes=ALUMINIUM.processes,
        on_dosing=on_dosing,
    )


def with_ferrous_iron(model: Model, name: str) -> Model:
    """It stays dissolved, and binds nothing, until it meets oxygen."""
    demand = 8 / IRON.mass

    def oxidation(c: Any, p: Any) -> dict[str, Process]:
        rate = p.k_Fe2 * monod(c.S_O2, p.K_O2_H) * c.S_FE2
        return {"oxidation of iron": Process(rate, S_FE2=-1, X_MeOH=(IRON.mass + 51) / IRON.mass, S_O2=-demand)}

    return model.extend(
        name,
        components=[Component("S_FE2", "g/m3", "ferrous iron", COD=demand, elements={"Fe": 1.0})],
        parameters={"k_Fe2": Parameter(200.0, "1/d", "oxidation of ferrous iron, a matter of minutes (assumed)")},
        processes=oxidation,
    )
