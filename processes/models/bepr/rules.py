"""What all groups of organisms share: the electron acceptors, respiration, and lysis."""

from typing import Any, NamedTuple

from processes.maths import Real, inhibition, monod
from processes.model import Parameter, Process
from processes.models import asm2d

PARAMETERS = {
    "f_XI": asm2d.PARAMETERS["f_XI"],
    "f_XF_BM": Parameter(0.5, "-", "share of the degradable part of dead biomass that ferments readily (assumed)"),
    "eta_an_b": Parameter(0.25, "-", "anaerobic share of the lysis of heterotrophs and nitrifiers (a value of Sumo)"),
}


class Acceptor(NamedTuple):
    """How far a place is aerobic, anoxic and anaerobic. The three add up to one."""

    ox: Real
    ax: Real
    an: Real


def acceptor(c: Any, K_O2: Real, K_NO3: Real) -> Acceptor:
    unaerated = inhibition(c.S_O2, K_O2)
    return Acceptor(monod(c.S_O2, K_O2), unaerated * monod(c.S_NO3, K_NO3), unaerated * inhibition(c.S_NO3, K_NO3))


def aerobic(rate: Real, **nu: Real) -> Process:
    """Oxygen closes the COD of the other coefficients."""
    return Process(rate, **nu, S_O2=-_demand(nu))


def anoxic(rate: Real, **nu: Real) -> Process:
    """Nitrate closes it, and becomes N2."""
    return Process(rate, **nu, **asm2d.nitrate(_demand(nu)))


def _demand(nu: dict[str, Real]) -> Real:
    return -sum(value for name, value in nu.items() if name != "X_PP")


def lysis(rate: Real, organism: str, p: Any) -> Process:
    degradable = 1 - p.f_XI
    nutrients = {"X_ND": p.i_NBM - p.f_XI * p.i_NXI, "X_PD": p.i_PBM - p.f_XI * p.i_PXI}
    substrates = {"X_F": degradable * p.f_XF_BM, "X_S": degradable * (1 - p.f_XF_BM)}
    return Process(rate, **{organism: -1}, X_I=p.f_XI, **substrates, **nutrients)


def of_asm2d(*names: str) -> dict[str, Parameter]:
    return {name: asm2d.PARAMETERS[name] for name in names}
