"""Oxygen transfer, for tanks and for the surface of settlers."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, Self

from pydantic import Field, model_validator

from processes.errors import InputError
from processes.kinetics import Kinetics
from processes.maths import Real, Vector, exp, log, maximum, minimum, positive
from units.block import Block
from units.fields import Concentration, FlowRate, Rate, Temperature
from units.hooks import Caution, ReadTable
from units.reactors.diffusers import THETA, Diffusers

RESPONSE = 1e-3  # d; how fast an ideal controller returns to its set point
FAINT = 0.01  # m3 of air per m3 and day; below this the limits fade, so that switching the air off is no jump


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


class Supply(NamedTuple):
    """What one blower does."""

    transfers: list[Transfer]  # for each of its cells
    air: list[Real]  # standard m3/d
    cautions: list[Caution]


class Aerated(Block):
    kla: Rate = Field(0.0, description="Oxygen transfer coefficient.")
    do_setpoint: Concentration | None = Field(None, description="Hold the oxygen here, and report the KLa needed.")
    do_saturation: Concentration | None = Field(
        None, description="Oxygen saturation; by default of clean water, or at depth."
    )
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

    def _saturation(self, T: Real) -> Real:
        if self.do_saturation is None:
            return solubility(T)
        if self.reference_temperature is None:
            return self.do_saturation
        return self.do_saturation * solubility(T) / solubility(self.reference_temperature)

    def _warming(self, T: Real) -> Real:
        """The KLa at T, over that at the reference temperature."""
        return 1.0 if self.reference_temperature is None else THETA ** (T - self.reference_temperature)

    def transfer(self, C: Vector, change: Vector, model: Kinetics) -> Transfer:
        """KLa (S_sat - S_O) and what it strips. `change` is dC/dt without aeration, which a set point must make up."""
        T = model.temperature(C)
        saturation, warming = self._saturation(T), self._warming(T)
        kla, gained = self.kla * warming, {}
        for oxygen in model.having("O2"):
            i = model.index(oxygen)
            if self.do_setpoint is None:
                gained[oxygen] = kla * (saturation - C[i])
            else:
                gained[oxygen] = positive((self.do_setpoint - C[i]) / RESPONSE - change[i])
                kla = gained[oxygen] / maximum(saturation - self.do_setpoint, 0.1)
        air = Diffusers.model_construct().air_for(1.0, 1.0, T)  # as if the usual diffusers gave this KLa
        gained |= {name: -kla * rate for name, rate in model.stripping(C, air).items()}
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


def uptake_reports(conversions: Sequence[tuple[Real, Vector]], model: Kinetics) -> dict[str, Real]:
    """The biology's mean oxygen uptake rate, from the volume and r(C) of each cell."""
    if not model.having("O2"):
        return {}
    taken = -sum(V * r[model.index(name)] for V, r in conversions for name in model.having("O2"))
    return {"OUR [g/(m3 d)]": taken / sum(V for V, _ in conversions)}


class Diffused(Aerated):
    """An aerated tank that may have diffusers, and then knows its air."""

    air: FlowRate | None = Field(
        None, description="Airflow in m3 at 20 °C and 1 atm, in place of kla or do_setpoint. Give 0 if it is driven."
    )
    diffusers: Diffusers | None = Field(None, description="Diffusers and blower, for the air and its power.")

    if TYPE_CHECKING:
        volume: float  # each kind of tank describes its own

    @model_validator(mode="after")
    def _air_and_diffusers(self) -> Self:
        """Either brings the other, so that a controller finds `air` to drive wherever there are diffusers."""
        if self.air and (self.kla or self.do_setpoint is not None):
            other = "kla" if self.kla else "do_setpoint"
            raise ValueError(f"give air or {other}, not both (null removes an inherited setting)")
        if self.air is not None or self.diffusers is not None:
            vars(self).update(air=self.air or 0.0, diffusers=self.diffusers or Diffusers())
        return self

    def prepared(self, model: Kinetics, read_table: ReadTable) -> Self:
        if self.diffusers is not None and not model.having("O2"):
            raise InputError(f"{model.name} has no oxygen, so this unit cannot be aerated. Remove air and diffusers.")
        return super().prepared(model, read_table)

    def _saturation(self, T: Real) -> Real:
        if self.diffusers is None or self.do_saturation is not None:
            return super()._saturation(T)
        return self.diffusers.saturation(T)

    def supply(self, cells: Sequence[tuple[Vector, Vector]], taper: Sequence[Real], model: Kinetics) -> Supply:
        """For equal cells that share the volume and the diffusers, each with its C and its dC/dt without aeration."""
        assert self.diffusers is not None
        volume, oxygen = self.volume / len(cells), model.having("O2")[0]
        i, T = model.index(oxygen), [model.temperature(C) for C, _ in cells]
        saturation = [self._saturation(each) for each in T]
        per_kla = [self.diffusers.air_for(1.0, volume, each) for each in T]

        asked, on = [], []
        for j, ((C, change), share) in enumerate(zip(cells, taper, strict=True)):
            if self.do_setpoint is None:  # of kla and air, one is zero
                by_kla = share * self.kla * self._warming(T[j]) * per_kla[j]
                asked.append(positive(by_kla + self.air * share / maximum(sum(taper), 1e-9)))
                on.append(minimum(asked[j] / (FAINT * volume), 1.0))
            else:
                on.append(1.0 * (share * self.do_setpoint > 0))
                demand = on[j] * positive((share * self.do_setpoint - C[i]) / RESPONSE - change[i])
                asked.append(demand / maximum(saturation[j] - C[i], 0.1) * per_kla[j])
        air, cautions = self.diffusers.limited(asked, on, volume)
        if self.do_setpoint is None:
            text = (
                "the air is as good as switched on and off, since the least that can be blown is too much. "
                "If a controller drives it, start its `between` above zero to keep the air on."
            )
            faint = sum((running > 1e-3) * (running < 1) for running in on) * (sum(air) > 2 * sum(asked))
            cautions = [*(c._replace(when=c.when * (faint <= 0)) for c in cautions), Caution(faint > 0, text)]

        transfers = []
        for j, (C, _) in enumerate(cells):
            kla = air[j] / per_kla[j]
            stripped = {name: -kla * rate for name, rate in model.stripping(C, per_kla[j] / volume).items()}
            gained = {oxygen: kla * (saturation[j] - C[i])} | stripped
            transfers.append(Transfer(kla / self._warming(T[j]), saturation[j], gained))
        return Supply(transfers, air, cautions)

    def transfer(self, C: Vector, change: Vector, model: Kinetics) -> Transfer:
        if self.diffusers is None:
            return super().transfer(C, change, model)
        return self.supply([(C, change)], [1.0], model).transfers[0]

    def air_reports(self, air: Real, transfers: Sequence[Transfer]) -> dict[str, Real]:
        assert self.diffusers is not None
        power, saturation = self.diffusers.power(air), sum(t.saturation for t in transfers) / len(transfers)
        return {"air [m3/d]": air, "power [kW]": power, "aeration [kWh/d]": 24 * power, "saturation [g/m3]": saturation}
