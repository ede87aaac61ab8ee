"""The `evaluation:` section of a plant file. The defaults are those of BSM2 (Gernaey et al. 2014), with phosphorus."""

from typing import Annotated

from pydantic import Field

from units.fields import Factor, In, Settings


class Quality(Settings):
    """Pollution units in a gram of each measure. A measure that the model cannot tell is left out."""

    TSS: Factor = 2.0
    COD: Factor = 1.0
    BOD5: Factor = 2.0
    TKN: Factor = 30.0
    NO3: Factor = 10.0
    TP: Factor = 100.0


class Prices(Settings):
    """The weights of the operating cost. Give all of them in one currency, and the cost is money per day."""

    energy: Factor = Field(1.0, description="Per kWh.")
    sludge: Factor = Field(3.0, description="Per kg of solids for disposal.")
    carbon: Factor = Field(3.0, description="Per kg of COD dosed.")
    metal: Factor = Field(1.5, description="Per kg of metal dosed.")
    methane: Factor = Field(6.0, description="Earned per kg of methane recovered.")


class EvaluationSettings(Settings):
    quality: Quality = Field(Quality.model_construct(), description="Weights of the effluent quality index.")
    prices: Prices = Field(Prices.model_construct(), description="Weights of the operating cost.")
    pumping: dict[str, Annotated[float, Field(ge=0), In("kWh/m3")]] | None = Field(
        None, description="Every pumped stream, with its energy. By default: the recycles and underflows."
    )
    bypass: tuple[str, ...] = Field((), description="Streams that join the effluent raw, and keep the BOD5 of sewage.")
    aeration_efficiency: Annotated[float, Field(gt=0), In("kg/kWh")] = Field(
        1.8, description="Oxygen transferred into water that has none and saturates at 8 g/m3."
    )
