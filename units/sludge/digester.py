"""The anaerobic digester, with the gas phase of ADM1 as BSM2 has it (Rosen and Jeppsson 2006)."""

from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field

from processes.errors import InputError
from processes.kinetics import Kinetics
from processes.maths import TINY, Real, Vector, array, exp, positive
from processes.ph import vant_hoff
from units.fields import In, Rate, Temperature, Volume
from units.hooks import Caution, Cell, ReadTable
from units.reactors.tank import Tank
from units.stream import Feed, Stream

R = 8.3145e-5  # bar m3/(mol K)
ATMOSPHERE = 1.013  # bar
HEAT_CAPACITY = 4186 / 3600  # kWh/(m3 K)


class Gas(NamedTuple):
    dissolved: str  # the component that holds it in the water, in small letters
    per_mol: float  # g of COD, or 1 for a gas that is counted in mol
    solubility: float  # mol/(m3 bar) at 25 °C
    enthalpy: float  # of dissolving, J/mol


GASES = {"H2": Gas("s_h2", 16, 0.78, -4180), "CH4": Gas("s_ch4", 64, 1.4, -14240), "CO2": Gas("s_ic", 1, 35, -19410)}


def _dissolved(model: Kinetics) -> dict[str, str]:
    """The component of each gas that the model lets dissolve."""
    return {gas: name for gas in GASES for name in model.names if name.lower() == GASES[gas].dissolved}


class Digester(Tank):
    """Heated, mixed anaerobic digester with a headspace, for `adm1` or any other model that makes methane."""

    temperature: Temperature = Field(35.0, description="The temperature that it is heated to.")
    headspace: Volume | None = Field(None, description="Gas volume; by default a tenth of the liquid volume.")
    gas_transfer: Annotated[Rate, Field(gt=0)] = Field(200.0, description="KLa between sludge and headspace.")
    gas_outlet: Annotated[float, Field(gt=0), In("m3/(d bar)")] = Field(
        5e4, description="Gas flow for each bar that the headspace is above the atmosphere."
    )
    mixing_power: Annotated[float, Field(ge=0), In("W/m3")] = Field(5.0, description="Power of the mixers.")

    def prepared(self, model: Kinetics, read_table: ReadTable) -> Self:
        if not {gas.name for gas in model.definition.gases} >= set(GASES):
            remedy = "Use bepr; or, with asm1, set `model: adm1` here, between an asm_to_adm and an adm_to_asm."
            raise InputError(f"{model.name} makes no biogas. {remedy}", field="model")
        return self

    @property
    def gas_volume(self) -> Real:
        return self.volume / 10 if self.headspace is None else self.headspace

    def states(self, model: Kinetics) -> list[str]:
        return [*model.names, *(f"gas_{gas}" for gas in GASES)]

    def initial(self, feed: Feed, model: Kinetics) -> Vector:
        """Well digested sludge, since a digester that is filled with its raw feed turns sour."""
        sludge = {"T": self.temperature, "S_IC": feed["S_IC"] + 100}
        for c, fed, N in zip(model.components, feed.C, model.content("N"), strict=True):
            if c.role == "organism" and c.expected != "aerated":
                sludge[c.name] = max(c.seed, 500.0)
            elif c.role == "NH4":
                sludge[c.name] = fed + 80 * 14 / N
            elif c.name.endswith("_I") or not (c.COD or c.stored_in):
                sludge.setdefault(c.name, fed)
        return np.append(model.vector(sludge), [0.01, 1650.0, 14.0])

    # The gas phase

    def _pressures(self, state: Vector) -> dict[str, Real]:
        """In bar, water vapour included."""
        kelvin = self.temperature + 273.15
        dry = {name: S / gas.per_mol * R * kelvin for (name, gas), S in zip(GASES.items(), state[-3:], strict=True)}
        return dry | {"H2O": 0.0313 * exp(5290 * (1 / 298.15 - 1 / kelvin))}

    def _gas_flow(self, state: Vector) -> Real:
        """In m3/d, at the pressure of the headspace."""
        return self.gas_outlet * positive(sum(self._pressures(state).values()) - ATMOSPHERE)

    def _transfer(self, state: Vector, model: Kinetics) -> dict[str, Real]:
        """KLa (S - K_H p) of each dissolved gas, per m3 of sludge."""
        c = model.definition.concentrations(state[: len(model.definition.components)], model.p, self.temperature)
        pressures, rates = self._pressures(state), {}
        for name, component in _dissolved(model).items():
            gas, free = GASES[name], c.CO2 if name == "CO2" else state[model.index(component)]
            K_H = gas.per_mol * gas.solubility * vant_hoff(gas.enthalpy, self.temperature, 25)
            rates[name] = self.gas_transfer * (free - K_H * pressures[name])
        return rates

    # Equations

    def outflows(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Stream]:
        return super().outflows(state[:-3], feed, model)

    def derivatives(self, state: Vector, feed: Feed, model: Kinetics) -> Vector:
        transfer, formed = self._transfer(state, model), model.gases(state[:-3])
        lost = model.vector({component: transfer[gas] for gas, component in _dissolved(model).items()})
        gained = array(formed[gas] + transfer.get(gas, 0.0) for gas in GASES) * self.volume
        headspace = (gained - state[-3:] * self._gas_flow(state)) / self.gas_volume
        return np.concatenate([super().derivatives(state[:-3], feed, model) - lost, headspace])

    def contents(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Cell]:
        """For the balances, the COD and the carbon of the headspace count as hydrogen and inorganic carbon."""
        held = dict(zip(GASES, state[-3:] * (self.gas_volume / self.volume), strict=True))
        COD, C = (
            sum(held[g.name] * g.content(of, model.p) for g in model.definition.gases if g.name in held)
            for of in ("COD", "C")
        )
        return {"": Cell(self.volume, state[:-3] + model.vector({_dissolved(model)["H2"]: COD, "S_IC": C}))}

    def reacting(self, state: Vector, feed: Feed, model: Kinetics) -> list[Cell]:
        return [Cell(self.volume, state[:-3])]

    def exchange(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        traces = {gas: -self.volume * rate for gas, rate in model.gases(state[:-3]).items()}  # they take up no room
        return traces | dict(zip(GASES, -state[-3:] * self._gas_flow(state), strict=True))

    def reports(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        pressures, flow = self._pressures(state), self._gas_flow(state)
        pressure = sum(pressures.values())
        return (
            super().reports(state, feed, model)
            | {
                "methane [kg CH4/d]": -self.exchange(state, feed, model)["CH4"] / 4000,  # 4 g of COD to the gram
                "gas_flow [m3/d]": flow * pressure / ATMOSPHERE,  # wet, at the digester's temperature
                "pressure [bar]": pressure,
                **{f"p_{gas} [bar]": pressures[gas] for gas in GASES},
                "VSS_destroyed [-]": (feed["VSS"] - model.measure("VSS", state[:-3])) / (feed["VSS"] + TINY),
                "heating [kWh/d]": HEAT_CAPACITY * feed.Q * positive(self.temperature - feed["T"]),
                "mixing [kWh/d]": 24 * self.mixing_power * self.volume / 1000,
            }
        )

    def cautions(self, state: Vector, feed: Feed, model: Kinetics) -> list[Caution]:
        pH, T = model.measure("pH", state[:-3]), self.temperature
        found = [Caution(pH < 6.5, "it is sour, at pH {value:.2f}. Feed it less, or give it more volume.", pH)]
        if not (self.parameters or model.definition.covers):
            text = "the rates of its methanogens hold at 35 °C. Give it `parameters` that suit {value:g} °C."
            found.append(Caution(abs(T - 35) > 5, text, T))
        return found
