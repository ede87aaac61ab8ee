"""Dosing of carbon or metal salt into a stream."""

from typing import NamedTuple, Self

from pydantic import Field

from processes.errors import InputError, did_you_mean
from processes.kinetics import Kinetics
from processes.maths import Real, Vector
from units.block import MAIN, Block
from units.fields import Concentration, FlowRate
from units.hooks import ReadTable
from units.stream import Feed, Stream, mix

FE = 55.8  # g/mol, as in ASM2d, whose Fe(OH)3 weighs 106.8


class Chemical(NamedTuple):
    """What one gram, of COD or of metal, brings."""

    components: tuple[str, ...]  # it becomes the first of these that the model has
    amount: float  # of that component
    strong_ions: float  # mol of charge: sodium less chloride
    metal: float = 0.0


CHEMICALS = {
    "sodium_acetate": Chemical(("S_A", "S_S"), 1.0, 1 / 64),
    "acetic_acid": Chemical(("S_A", "S_S"), 1.0, 0.0),
    "ferric_chloride": Chemical(("X_MeOH",), 106.8 / FE, -3 / FE, metal=1.0),  # FeCl3 + 3 H2O -> Fe(OH)3 + 3 HCl
}


class Dosing(Block):
    """Adds a solution of carbon or metal salt to the stream that passes."""

    chemical: str = Field(description=f"{', '.join(CHEMICALS)}, or any component of the model, such as S_S.")
    flow: FlowRate = Field(description="Flow of the solution.")
    strength: Concentration = Field(description="Of the solution: as COD for carbon, as Fe for iron.")

    def prepared(self, model: Kinetics, read_table: ReadTable) -> Self:
        if self.chemical in CHEMICALS:
            needed = CHEMICALS[self.chemical].components
            if not set(needed) & set(model.names):
                problem = f"{self.chemical} becomes {' or '.join(needed)}, which {model.name} lacks."
                raise InputError(f"{problem} Use a model that has it, such as asm2d.", field="chemical")
        elif self.chemical not in model.names:
            remedy = did_you_mean(self.chemical, [*CHEMICALS, *model.names])
            raise InputError(f"'{self.chemical}' is no chemical or component. {remedy}", field="chemical")
        return self

    def solution(self, model: Kinetics) -> dict[str, Real]:
        """The concentrations in the solution."""
        if self.chemical not in CHEMICALS:
            return {self.chemical: self.strength}
        chemical = CHEMICALS[self.chemical]
        name = next(name for name in chemical.components if name in model.names)
        if "S_Z" in model.names:
            ions = {"S_Z": chemical.strong_ions}
        else:  # bicarbonate balances the charge
            charge = chemical.strong_ions + chemical.amount * model.content("charge")[model.index(name)]
            ions = dict.fromkeys(model.having("alkalinity"), charge)
        return {name: self.strength * amount for name, amount in ({name: chemical.amount} | ions).items()}

    def outflows(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Stream]:
        as_warm = {"T": feed["T"]} if "T" in model.names else {}
        return {MAIN: mix([feed, Stream(self.flow, model.vector(self.solution(model) | as_warm))])}

    def exchange(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        return {"water": self.flow} | {name: self.flow * C for name, C in self.solution(model).items()}

    def reports(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        COD = model.measure("COD", model.vector(self.solution(model))) if "COD" in model.measures else 0.0
        metal = CHEMICALS[self.chemical].metal * self.strength if self.chemical in CHEMICALS else 0.0
        return {"carbon [kg COD/d]": self.flow * COD / 1000, "metal [kg/d]": self.flow * metal / 1000}
