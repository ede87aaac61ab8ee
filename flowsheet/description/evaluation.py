"""The `evaluation:` section of a plant file. The indices are those of BSM2 (Gernaey et al. 2014), with phosphorus.

Every default in money is a placeholder: a round figure in euros, of a plausible size and from no source.
"""

from typing import Annotated, Any, Literal, NamedTuple

from pydantic import Discriminator, Field, Tag

from units.fields import Factor, Fraction, In, Settings

Positive = Annotated[float, Field(gt=0), In("-")]
Basis = Literal["volume", "area", "flow"]

# Chemicals that count as carbon or as metal, and those that are neither: per kg of NaOH, of Ca(OH)2 and of Mg.
CARBON_SOURCES = ("sodium_acetate", "acetic_acid", "methanol")
METAL_SALTS = ("ferric_chloride", "ferric_sulfate", "ferrous_chloride", "ferrous_sulfate", "alum")
OTHER_PRICES = {"caustic": 0.6, "lime": 0.2, "magnesium_chloride": 2.0}
OTHER_EMISSIONS = {"caustic": 1.0, "lime": 1.055, "magnesium_chloride": 1.0}


class Quality(Settings):
    """Pollution units in a gram of each measure. A measure that the model cannot tell is left out."""

    TSS: Factor = 2.0
    COD: Factor = 1.0
    BOD5: Factor = 2.0
    TKN: Factor = 30.0
    NO3: Factor = 10.0
    TP: Factor = 100.0


class Weights(Settings):
    """The weights of the cost index, each relative to a kWh."""

    energy: Factor = Field(1.0, description="Per kWh.")
    sludge: Factor = Field(3.0, description="Per kg of solids for disposal.")
    carbon: Factor = Field(3.0, description="Per kg of COD dosed.")
    metal: Factor = Field(1.5, description="Per kg of metal dosed.")
    methane: Factor = Field(6.0, description="Earned per kg of methane recovered.")


class Prices(Settings):
    """With these, the cost is money per day and includes capital."""

    currency: str = Field("EUR", pattern=r"^[^\s\[\]/]{1,12}$", description="A label. Nothing is converted.")
    energy: Factor = Field(0.15, description="Per kWh. The default is a placeholder.")
    sludge: Factor = Field(0.25, description="Per kg of solids for disposal. The default is a placeholder.")
    carbon: Factor = Field(1.0, description="Per kg of COD dosed. The default is a placeholder.")
    metal: Factor = Field(1.2, description="Per kg of iron or aluminium dosed. The default is a placeholder.")
    methane: Factor = Field(0.7, description="Earned per kg of methane recovered. The default is a placeholder.")
    product: Factor = Field(0.1, description="Earned per kg of product recovered. The default is a placeholder.")
    chemicals: dict[str, Factor] = Field(
        {},
        description="Per kg of a chemical, counted as its `strength` is, in place of `carbon` or `metal`. "
        "Caustic, lime and magnesium_chloride have placeholders.",
    )


def _index_or_money(given: Any) -> str:
    """Prices that leave a kWh at 1 and name nothing but what the index counts are its weights, as in BSM1."""
    if isinstance(given, dict):
        return "<index>" if given and set(given) <= {"sludge", "carbon", "metal", "methane"} else "<money>"
    return "<index>" if isinstance(given, Weights) else "<money>"


class Curve(Settings):
    """The cost to build a unit is price × (size / reference)^exponent. What is left out stays a placeholder."""

    price: Factor | None = Field(None, description="The cost to build a unit of the reference size.")
    reference: Positive | None = Field(None, description="The size that the price is for, in m3, m2 or m3/d.")
    exponent: Annotated[float, Field(ge=0, le=2), In("-")] | None = Field(None, description="The economy of scale.")
    life: Annotated[float, Field(ge=0.1, le=1000), In("-")] | None = Field(None, description="In years.")
    upkeep: Fraction | None = Field(None, description="Each year, as a share of the cost to build.")
    by: Basis | None = Field(None, description="What the size is: volume, area or flow.")
    size: Factor | None = Field(None, description="A design size, in place of the one that the plant shows.")


class Costing(NamedTuple):
    """A curve with nothing left out."""

    by: Basis
    price: float
    reference: float
    exponent: float = 0.7
    life: float = 30.0
    upkeep: float = 0.015
    size: float | None = None


CURVES = {  # placeholders, all
    "cstr": Costing("volume", 600e3, 1000),
    "plug_flow": Costing("volume", 600e3, 1000),
    "sbr": Costing("volume", 800e3, 1000),
    "fermenter": Costing("volume", 800e3, 1000),
    "accumulating_fermenter": Costing("volume", 800e3, 1000),
    "digester": Costing("volume", 1200e3, 1000),
    "holding_tank": Costing("volume", 400e3, 1000),
    "storage": Costing("volume", 400e3, 1000),
    "primary_clarifier": Costing("volume", 600e3, 1000),
    "recovery_reactor": Costing("volume", 1000e3, 50, 0.6, 20.0, 0.03),
    "settler": Costing("area", 1000e3, 500),
    "flux_clarifier": Costing("area", 1000e3, 500),
    "clarifier": Costing("flow", 1000e3, 20_000),
    "thickener": Costing("flow", 300e3, 500, 0.6, 20.0, 0.03),
    "dewatering": Costing("flow", 600e3, 200, 0.6, 15.0, 0.03),
    "membrane": Costing("flow", 3000e3, 10_000, 0.9, 10.0, 0.03),
    "filter": Costing("flow", 1200e3, 10_000, 0.7, 20.0, 0.03),
    "dosing": Costing("flow", 100e3, 1, 0.5, 15.0, 0.03),
}


class Capital(Settings):
    interest: Fraction = Field(0.04, description="A year, net of inflation. The default is a placeholder.")
    existing: tuple[str, ...] = Field((), description="Units that are built already, and cost no capital.")
    curves: dict[str, Curve] = Field({}, description="Cost curves by block type. The defaults are placeholders.")
    units: dict[str, Curve] = Field({}, description="Cost curves by unit, over those of their types.")

    def given(self, name: str, kind: str) -> dict[str, Any]:
        """What the plant file says of a unit's curve."""
        curves = (self.curves.get(kind), self.units.get(name))
        return {key: value for curve in curves if curve for key, value in curve if value is not None}

    def costing(self, name: str, kind: str) -> Costing | None:
        """A unit's curve, if it costs capital."""
        given, usual = self.given(name, kind), CURVES.get(kind)
        if name in self.existing or not (given or usual):
            return None
        own_basis = usual is None or given.get("by", usual.by) != usual.by
        if own_basis and not {"by", "price", "reference"} <= set(given):
            raise ValueError(f"no usual curve fits '{name}'. Give its `by`, `price` and `reference`.")
        return Costing(**(usual._asdict() if usual else {}) | given)


class Footprint(Settings):
    """Emission factors. One marked as remembered was not checked against its source."""

    electricity: Factor = Field(0.4, description="kg CO2e per kWh. The default is a placeholder: give your grid's.")
    heat: Factor = Field(0.2, description="kg CO2e per kWh of heat bought. The default is a placeholder.")
    N2O_potential: Factor = Field(273.0, description="kg CO2e per kg of N2O, over 100 years (IPCC AR6).")
    methane_potential: Factor = Field(27.0, description="kg CO2e per kg of biogenic methane (IPCC AR6).")
    N2O: Fraction = Field(
        0.016, description="kg N2O-N per kg N in the influent (IPCC 2019). The range, remembered, is 0.0002 to 0.045."
    )
    N2O_effluent: Fraction = Field(0.005, description="kg N2O-N per kg N in the effluent.")
    methane_aerobic: Fraction = Field(
        0.0075, description="kg CH4 per kg of COD that an activated sludge plant oxidises."
    )
    methane_effluent: Fraction = Field(0.009, description="kg CH4 per kg COD in the effluent.")
    methane_slip: Fraction = Field(0.01, description="The share of the recovered methane that escapes unburnt.")
    methane_power: Factor = Field(6.0, description="kWh of electricity that a kg of methane replaces, as in BSM2.")
    carbon: Factor = Field(
        (1.375 + 0.7) / 1.5,
        description="kg CO2e per kg of COD dosed. Methanol's: 1.375 per kg oxidised, and a remembered 0.7 to make it.",
    )
    metal: Factor = Field(
        0.395 / 0.138,
        description="kg CO2e per kg of metal. Ferric chloride's: 0.395 per kg of solution, at a remembered 13.8 % Fe.",
    )
    chemicals: dict[str, Factor] = Field(
        {},
        description="kg CO2e per kg of a chemical, counted as its `strength` is, in place of `carbon` or `metal`. "
        "Lime has 1.055; caustic and magnesium_chloride have placeholders.",
    )
    hauling: Factor = Field(0.033 * 3.24, description="kg CO2e per tonne and km: 0.033 L of diesel at 3.24 kg/L.")
    distance: Factor = Field(50.0, description="km that the sludge is hauled. The default is a placeholder.")
    dry_solids: Annotated[float, Field(gt=0, le=1), In("-")] = Field(
        0.25, description="The share of solids in the sludge as hauled. The default is a placeholder."
    )


class EvaluationSettings(Settings):
    quality: Quality = Field(Quality.model_construct(), description="Weights of the effluent quality index.")
    prices: Annotated[
        Annotated[Weights, Tag("<index>")] | Annotated[Prices, Tag("<money>")], Discriminator(_index_or_money)
    ] = Field(
        Weights.model_construct(),
        description="With an `energy` or a `currency`, or as `{}`, the cost is money. Otherwise they weigh an index.",
    )
    capital: Capital = Field(Capital.model_construct(), description="What units cost to build. It needs `prices`.")
    footprint: Footprint = Field(Footprint.model_construct(), description="Factors of the carbon footprint.")
    pumping: dict[str, Annotated[float, Field(ge=0), In("kWh/m3")]] | None = Field(
        None, description="Every pumped stream, with its energy. By default: the recycles and underflows."
    )
    bypass: tuple[str, ...] = Field((), description="Streams that join the effluent raw, and keep the BOD5 of sewage.")
    aeration_efficiency: Annotated[float, Field(gt=0), In("kg/kWh")] = Field(
        1.8, description="Oxygen transferred into water that has none and saturates at 8 g/m3."
    )

    @property
    def money(self) -> Prices | None:
        return self.prices if isinstance(self.prices, Prices) else None
