"""Oxygen transfer, for tanks and for the surface of settlers."""

from typing import NamedTuple, Self

from pydantic import Field, model_validator

from processes.errors import InputError
from processes.kinetics import Kinetics
from processes.maths import Real, Vector, exp, log, maximum, positive
from units.block import Block
from units.fields import Concentration, Rate, Temperature
from units.hooks import Caution, ReadTable

RESPONSE = 1e-3  # d; how fast an ideal controller returns to its set point


def solubility(T: Real) -> Real:
    """Oxygen saturation in g/m3: the temperature law of BSM2 (Gernaey et al. 2014), scaled to 9.09 at 20 °C."""

    def law(T: Real) -> Real:
        tau = (T + 273.15) / 100
        return 87.4755 / tau + 24.4526 * log(tau)

    return 9.09 * exp(law(T) - law(20.0))


class Transfer(NamedTuple):
    kla: Real  # at the reference temperature
    saturation: Real
    gained: dict[str, Real]  # by component, per m3 and day


class Aerated(Block):
    kla: Rate = Field(0.0, description="Oxygen transfer coefficient.")
    do_setpoint: Concentration | None = Field(None, description="Hold the oxygen here, and report the KLa needed.")
    do_saturation: Concentration | None = Field(None, description="Oxygen saturation; by default of clean water.")
    reference_temperature: Temperature | None = Field(
        None, description="If given, kla and do_saturation hold at this temperature and follow the water's."
    )

    @model_validator(mode="after")
    def _one_way_to_aerate(self) -> Self:
        if self.kla and self.do_setpoint is not None:
            raise ValueError("give kla or do_setpoint, not both (null removes an inherited setting)")
        if self.do_setpoint is not None and self.do_setpoint >= (self.do_saturation or 14.0):
            raise ValueError("do_setpoint must be below the oxygen saturation")
        return self

    def prepared(self, model: Kinetics, read_table: ReadTable) -> Self:
        if (self.kla or self.do_setpoint is not None) and not model.having("O2"):
            raise InputError(f"{model.name} has no oxygen, so this unit cannot be aerated. Remove kla and do_setpoint.")
        return self

    def transfer(self, C: Vector, change: Vector, model: Kinetics) -> Transfer:
        """KLa (S_sat - S_O) and what it strips. `change` is dC/dt without aeration, which a set point must make up."""
        T, T_ref = model.temperature(C), self.reference_temperature
        saturation = solubility(T) if self.do_saturation is None else self.do_saturation
        if T_ref is not None and self.do_saturation is not None:
            saturation = saturation * solubility(T) / solubility(T_ref)
        warming = 1.0 if T_ref is None else 1.024 ** (T - T_ref)
        kla, gained = self.kla * warming, {}
        for oxygen in model.having("O2"):
            i = model.index(oxygen)
            if self.do_setpoint is None:
                gained[oxygen] = kla * (saturation - C[i])
            else:
                gained[oxygen] = positive((self.do_setpoint - C[i]) / RESPONSE - change[i])
                kla = gained[oxygen] / maximum(saturation - self.do_setpoint, 0.1)
        gained |= {name: -kla * rate for name, rate in model.stripping(C).items()}
        return Transfer(kla / warming, saturation, gained)

    def aeration_reports(self, transfers: list[tuple[Real, Transfer]], model: Kinetics) -> dict[str, Real]:
        """For aerated cells, each with its volume."""
        oxygen = sum(V * t.gained[name] for V, t in transfers for name in model.having("O2"))
        volume = sum(V for V, _ in transfers)
        kla = sum(V * t.kla for V, t in transfers) / volume
        return {"kla [1/d]": kla, "oxygen [kg/d]": oxygen / 1000, "aerated_volume [m3]": volume}

    def aeration_cautions(self, transfer: Transfer) -> list[Caution]:
        if self.do_setpoint is None:
            return []
        text = "do_setpoint is above the oxygen saturation of {value:.3g} g/m3, which air cannot reach. Lower it."
        return [Caution(transfer.saturation < self.do_setpoint, text, transfer.saturation)]
