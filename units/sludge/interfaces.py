"""Between ASM1 and ADM1, after Nopens et al. (2009), as BSM2 has it. Both directions conserve COD and nitrogen."""

from typing import Any, Literal

from pydantic import Field

from processes.kinetics import TEMPERATURE, Kinetics
from processes.maths import TINY, Real, Vector, clip, minimum, positive
from processes.model import Component, Names
from processes.models.adm1 import DEGRADERS, Equilibria
from units.block import MAIN, Block
from units.fields import Fraction
from units.hooks import Caution
from units.stream import Feed, Stream


def _named(feed: Feed) -> Any:
    return Names(**dict(zip(feed.model.names, feed.C, strict=True)))


def _take(wanted: Real, c: Any, *sources: str) -> Real:
    """Remove an amount from some components, one after the other, and give what they could not supply."""
    for name in sources:
        taken = minimum(wanted, positive(getattr(c, name)))
        setattr(c, name, getattr(c, name) - taken)
        wanted = wanted - taken
    return wanted


def _stream(values: dict[str, Real], feed: Feed, model: Kinetics) -> dict[str, Stream]:
    """Minerals, the temperature and other tracers pass as they are."""
    passed = {name: feed[name] for name in ("X_NV", *model.names[len(model.definition.components) :])}
    return {MAIN: Stream(feed.Q, model.vector(passed | values))}


class AsmToAdm(Block):
    """Turns sludge in asm1 into the feed of a digester in adm1."""

    model: Literal["adm1"] = Field("adm1", description="The model that it translates into.")
    digester: str = Field("digester", description="The unit whose pH and temperature set the balance of charge.")
    degradable: Fraction = Field(0.68, description="Share of the biomass that can be digested.")
    lipids: Fraction = Field(0.7, description="Share of lipids in the nitrogen-free part of X_S.")
    biomass_lipids: Fraction = Field(0.4, description="Share of lipids in the nitrogen-free part of biomass.")

    def inlet_model(self) -> str:
        return "asm1"

    def reads(self) -> list[str]:
        return [*super().reads(), f"{self.digester}.pH", f"{self.digester}.T"]

    def _reduced(self, feed: Feed) -> tuple[Any, Real]:
        """The feed once oxygen and nitrate have used up COD, and the share of those two that found none."""
        c = _named(feed)
        demand, biomass = c.S_O + 2.86 * c.S_NO, c.X_BH + c.X_BA
        unmet = _take(demand, c, "S_S", "X_S", "X_BH", "X_BA")
        c.S_NH = c.S_NH + feed.model.p.i_XB * (biomass - c.X_BH - c.X_BA)
        return c, unmet / (positive(demand) + TINY)

    def outflows(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Stream]:
        (c, _), asm, adm = self._reduced(feed), feed.model.p, model.p

        # Substrate becomes amino acids and protein as far as its nitrogen goes, and so does degradable biomass.
        S_aa, from_substrate = minimum(c.S_S, c.S_ND / adm.N_aa), minimum(c.X_S, c.X_ND / adm.N_aa)
        biomass = c.X_BH + c.X_BA
        X_I = c.X_I + c.X_P + (1 - self.degradable) * biomass
        N = c.X_ND - adm.N_aa * from_substrate + asm.i_XB * biomass + asm.i_XP * (c.X_I + c.X_P) - adm.N_I * X_I
        from_biomass = minimum(self.degradable * biomass, positive(N) / adm.N_aa)
        c.S_ND, c.X_ND = c.S_ND - adm.N_aa * S_aa, N - adm.N_aa * from_biomass
        substrate, cells = c.X_S - from_substrate, self.degradable * biomass - from_biomass
        X_li = self.lipids * substrate + self.biomass_lipids * cells

        # Soluble inerts hold nitrogen in ADM1 only. Those for which none is left become sugars.
        sugars = _take(adm.N_I * c.S_I, c, "S_ND", "X_ND", "S_NH") / adm.N_I
        S_IN = (c.S_NH + c.S_ND + c.X_ND) / 14

        at = Equilibria(clip(feed.signals[f"{self.digester}.pH"], 4.0, 10.0), feed.signals[f"{self.digester}.T"])
        charge = (feed["S_NH"] - feed["S_NO"]) / 14 - feed["S_ALK"]
        Z = charge + at.OH - at.H  # with the benchmark's sign
        values = {
            "S_su": c.S_S - S_aa + sugars,
            "S_aa": S_aa,
            "S_I": c.S_I - sugars,
            "X_ch": substrate + cells - X_li,
            "X_pr": from_substrate + from_biomass,
            "X_li": X_li,
            "X_I": X_I,
            "S_IN": S_IN,
            "S_IC": positive(at.ammonium * S_IN - charge) / at.bicarbonate,
            "S_cat": positive(Z),
            "S_an": positive(-Z),
        }
        return _stream(values, feed, model)

    def exchange(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        _, unmet = self._reduced(feed)
        oxygen, nitrate = feed.Q * feed["S_O"], feed.Q * feed["S_NO"]
        return {"N2": -(1 - unmet) * nitrate, "S_NO": -unmet * nitrate, "S_O": -unmet * oxygen}

    def cautions(self, state: Vector, feed: Feed, model: Kinetics) -> list[Caution]:
        _, unmet = self._reduced(feed)
        text = "the feed has too little COD to use up its oxygen and nitrate, so {value:.0%} of them are dropped."
        return [Caution(unmet > 1e-6, text, unmet)]


class AdmToAsm(Block):
    """Turns digested sludge in adm1 back into asm1. Its dissolved methane and hydrogen are stripped."""

    model: Literal["asm1"] = Field("asm1", description="The model that it translates into.")
    degradable: Fraction = Field(0.79, description="Share of the biomass that becomes X_S; the rest becomes X_P.")
    temperature_of: str | None = Field(None, description="A stream whose temperature the sludge cools to.")

    def inlet_model(self) -> str:
        return "adm1"

    def reads(self) -> list[str]:
        return super().reads() + ([f"{self.temperature_of}.T"] if self.temperature_of else [])

    def tracers(self) -> tuple[Component, ...]:
        return (TEMPERATURE,) if self.temperature_of else ()

    def outflows(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Stream]:
        c, adm, asm = _named(feed), feed.model.p, model.p
        biomass = sum(feed[f"X_{group}"] for group in DEGRADERS)
        X_P, composites = (1 - self.degradable) * biomass, c.X_c + self.degradable * biomass
        S_ND, X_ND = adm.N_aa * c.S_aa, adm.N_xc * composites + adm.N_aa * c.X_pr
        S_NH = feed["TN"] - S_ND - X_ND - asm.i_XP * (c.X_I + X_P)
        values = {
            "S_I": c.S_I,
            "S_S": c.S_su + c.S_aa + c.S_fa + feed["VFA"],
            "X_I": c.X_I,
            "X_S": composites + c.X_ch + c.X_pr + c.X_li,
            "X_P": X_P,
            "S_NH": S_NH,
            "S_ND": S_ND,
            "X_ND": X_ND,
            "S_ALK": Equilibria(feed["pH"], feed["T"]).alkalinity(c) + S_NH / 14,
        }
        cooled = {"T": feed.signals[f"{self.temperature_of}.T"]} if self.temperature_of else {}
        return _stream(values | cooled, feed, model)

    def exchange(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        return {gas: -feed.Q * feed[gas] for gas in ("S_h2", "S_ch4")}
