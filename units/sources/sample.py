"""A lab sample: what can be measured, what is assumed in its place, and what cannot be."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from units.fields import Fraction, In, Settings

MOST = 1e7  # g/m3, above the density or the COD of any liquid or sludge

Oxygen = Annotated[float, Field(ge=0, le=MOST), In("g COD/m3")]
Solids = Annotated[float, Field(ge=0, le=MOST), In("g/m3")]
Nitrogen = Annotated[float, Field(ge=0, le=MOST), In("g N/m3")]
Phosphorus = Annotated[float, Field(ge=0, le=MOST), In("g P/m3")]
Alkalinity = Annotated[float, Field(ge=0, le=MOST), In("mol/m3")]
PH = Annotated[float, Field(ge=3, le=11), In("-")]

# Each whole, and the parts that cannot exceed it.
PARTS = {
    "COD": ("sCOD", "BOD5", "VFA"),
    "sCOD": ("VFA",),
    "TSS": ("VSS",),
    "TN": ("TKN", "NH4", "NO3"),
    "TKN": ("NH4",),
    "TP": ("PO4",),
}


def excesses(values: Mapping[str, Any]) -> Iterator[tuple[str, str, Any]]:
    """Each part and whole that were both measured, and whether (or in which rows) the part is the greater."""
    for whole, parts in PARTS.items():
        for part in parts:
            if part in values and whole in values:
                yield part, whole, np.greater(values[part], values[whole] * (1 + 1e-9))


class Measured(Settings):
    """Lab results, from which the model's components follow. Any may be left out."""

    COD: Oxygen | None = Field(None, description="Total COD.")
    sCOD: Oxygen | None = Field(None, description="Filtered COD.")
    BOD5: Oxygen | None = Field(None, description="Five-day carbonaceous BOD.")
    VFA: Oxygen | None = Field(None, description="Volatile fatty acids, as COD.")
    TSS: Solids | None = Field(None, description="Total suspended solids.")
    VSS: Solids | None = Field(None, description="Volatile suspended solids.")
    TN: Nitrogen | None = Field(None, description="Total nitrogen.")
    TKN: Nitrogen | None = Field(None, description="Kjeldahl nitrogen.")
    NH4: Nitrogen | None = Field(None, description="Ammonium and ammonia, as N.")
    NO3: Nitrogen | None = Field(None, description="Nitrate and nitrite, as N.")
    TP: Phosphorus | None = Field(None, description="Total phosphorus.")
    PO4: Phosphorus | None = Field(None, description="Orthophosphate, as P.")
    Mg: Solids | None = Field(None, description="Dissolved magnesium, for a model with minerals.")
    K: Solids | None = Field(None, description="Dissolved potassium, likewise.")
    Ca: Solids | None = Field(None, description="Dissolved calcium, likewise.")
    alkalinity: Alkalinity | None = Field(None, description="Carbonate alkalinity, such as `350 mg CaCO3/L`.")
    pH: PH | None = Field(None, description="pH, for a model with pH.")

    def values(self) -> dict[str, Any]:
        return {name: value for name, value in self if value is not None}

    @model_validator(mode="after")
    def _possible(self) -> Self:
        values = self.values()
        for part, whole, above in excesses(values):
            if above:
                raise ValueError(
                    f"this sample is impossible: {part} ({values[part]:g}) is above {whole} ({values[whole]:g}), "
                    "of which it is a part. Correct one, or leave it out"
                )
        return self


class Fractions(Settings):
    """What is assumed where the measurements do not tell. The defaults are round figures for domestic sewage."""

    soluble: Annotated[float, Field(gt=0, le=1), In("-")] = Field(0.3, description="Filtered COD over COD.")
    soluble_inert: Fraction = Field(0.07, description="Soluble inert COD over COD.")
    particulate_inert: Fraction = Field(0.13, description="Particulate inert COD over COD.")
    biomass: Fraction = Field(0.07, description="Heterotrophs over COD.")
    VFA: Fraction = Field(0.05, description="Volatile fatty acids over COD.")
    acetate: Fraction = Field(0.7, description="Acetate over VFA, in a model with more acids.")
    volatile: Annotated[float, Field(gt=0, le=1), In("-")] = Field(0.8, description="VSS over TSS.")
    nitrogen: Fraction = Field(0.1, description="TKN over COD.")
    ammonium: Annotated[float, Field(gt=0, le=1), In("-")] = Field(0.65, description="NH4 over TKN, in ASM1.")
    soluble_organic: Fraction = Field(0.4, description="S_ND over S_ND + X_ND, in ASM1.")
    phosphorus: Fraction = Field(0.02, description="TP over COD.")

    @model_validator(mode="after")
    def _within_the_whole(self) -> Self:
        if (total := self.soluble_inert + self.particulate_inert + self.biomass + self.VFA) > 1 + 1e-9:
            raise ValueError(
                f"soluble_inert, particulate_inert, biomass and VFA add up to {total:g} of the COD. Lower them"
            )
        return self
