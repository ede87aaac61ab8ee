"""Dosing of carbon, metal salt or base into a stream."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Self

from pydantic import Field

from processes.errors import InputError, did_you_mean
from processes.kinetics import Kinetics
from processes.maths import Real, Vector
from units.block import MAIN, Block
from units.fields import Concentration, FlowRate
from units.hooks import ReadTable
from units.stream import Feed, Stream, mix

FE, AL, MG, CA = 55.8, 27.0, 24.305, 40.078  # g/mol; iron as in ASM2d, whose Fe(OH)3 weighs 106.8
LIME = CA + 34.015  # Ca(OH)2


class Chemical(NamedTuple):
    """What one gram of its `strength` brings."""

    components: tuple[str, ...]  # it becomes the first of these that the model has; "" allows none
    amount: float  # of that component
    strong_ions: float  # mol of charge: sodium less chloride, or the like
    metal: float = 0.0
    part: str = ""  # the optional part of a model that it needs


_FERRIC = Chemical(("X_MeOH",), 106.8 / FE, -3 / FE, metal=1.0)  # FeCl3 + 3 H2O -> Fe(OH)3 + 3 HCl
_FERROUS = Chemical(("S_FE2",), 1.0, -2 / FE, metal=1.0, part="ferrous")  # with the acid that its oxidation leaves

CHEMICALS = {
    "sodium_acetate": Chemical(("S_A", "S_S"), 1.0, 1 / 64),
    "acetic_acid": Chemical(("S_A", "S_S"), 1.0, 0.0),
    "methanol": Chemical(("S_MEOH", "S_S", "S_F"), 1.0, 0.0, part="methanol"),
    "ferric_chloride": _FERRIC,
    "ferric_sulfate": _FERRIC,
    "ferrous_chloride": _FERROUS,
    "ferrous_sulfate": _FERROUS,
    "alum": Chemical(("X_AlOH",), 78.0 / AL, -3 / AL, metal=1.0, part="aluminium"),
    "caustic": Chemical(("",), 0.0, 1 / 40.0),
    "lime": Chemical(("S_CA", ""), CA / LIME, 2 / LIME),
    "magnesium_chloride": Chemical(("S_MG",), 1.0, 0.0, part="minerals"),
}


class Dosing(Block):
    """Adds a solution of carbon, metal salt or base to the stream that passes."""

    chemical: str = Field(description=f"{', '.join(CHEMICALS)}, or any component of the model, such as S_S.")
    flow: FlowRate = Field(description="Flow of the solution.")
    strength: Concentration = Field(description="Of the solution: as COD, as Fe, Al or Mg, or as NaOH or Ca(OH)2.")

    @classmethod
    def model_parts(cls, settings: Mapping[str, Any]) -> tuple[str, ...]:
        chemical = CHEMICALS.get(str(settings.get("chemical")))
        return (chemical.part,) if chemical and chemical.part else ()

    def prepared(self, model: Kinetics, read_table: ReadTable) -> Self:
        if self.chemical in CHEMICALS:
            needed = CHEMICALS[self.chemical].components
            if not set(needed) & {"", *model.names}:
                problem = f"{self.chemical} becomes {' or '.join(needed)}, which {model.name} lacks."
                raise InputError(f"{problem} Use a model that has it, such as bepr.", field="chemical")
        elif self.chemical not in model.names:
            remedy = did_you_mean(self.chemical, [*CHEMICALS, *model.names])
            raise InputError(f"'{self.chemical}' is no chemical or component. {remedy}", field="chemical")
        return self

    def solution(self, model: Kinetics) -> dict[str, Real]:
        """The concentrations in the solution."""
        if self.chemical not in CHEMICALS:
            return {self.chemical: self.strength}
        chemical = CHEMICALS[self.chemical]
        brought = dict.fromkeys([name for name in chemical.components if name in model.names][:1], chemical.amount)
        if "S_Z" in model.names:
            ions = {"S_Z": chemical.strong_ions}
        else:  # bicarbonate balances the charge
            charge = chemical.strong_ions + model.content("charge") @ model.vector(brought)
            ions = dict.fromkeys(model.having("alkalinity"), charge)
        return {name: self.strength * amount for name, amount in (brought | ions).items()}

    def outflows(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Stream]:
        as_warm = {"T": feed["T"]} if "T" in model.names else {}
        dose = Stream(self.flow, model.vector(self.solution(model) | as_warm))
        mixed, added = mix([feed, dose]), mix([Stream(feed.Q, model.vector({})), dose])
        return {MAIN: Stream(mixed.Q, model.dosed(mixed.C, added.C))}

    def exchange(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        return {"water": self.flow} | {name: self.flow * C for name, C in self.solution(model).items()}

    def reports(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        metal = CHEMICALS[self.chemical].metal if self.chemical in CHEMICALS else 0.0
        organic = "COD" in model.measures and not metal
        COD = model.measure("COD", model.vector(self.solution(model))) if organic else 0.0
        used = self.flow * self.strength / 1000
        return {"carbon [kg COD/d]": self.flow * COD / 1000, "metal [kg/d]": metal * used, "chemical_use [kg/d]": used}
