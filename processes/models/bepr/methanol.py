"""Methanol, which heterotrophs respire, but which neither ferments nor feeds the accumulators."""

from typing import Any

from processes.maths import monod
from processes.model import Component, Model, Parameter, Process
from processes.models.asm2d import COD, SUBSTRATE_BOD
from processes.models.bepr.rules import acceptor, aerobic, anoxic

PARAMETERS = {
    "mu_MEOH": Parameter(1.3, "1/d", "growth rate on methanol, of an adapted sludge (remembered)", 2**0.1),
    "Y_MEOH": Parameter(0.4, "g COD/g COD", "yield on methanol (remembered)"),
    "K_MEOH": Parameter(2.0, COD, "half saturation for methanol (assumed)"),
}


def processes(c: Any, p: Any) -> dict[str, Process]:
    ox, ax, _ = acceptor(c, p.K_O2_H, p.K_NO3_H)
    growth = p.mu_MEOH * monod(c.S_MEOH, p.K_MEOH) * monod(c.S_NH4, p.K_NH4_H) * monod(c.S_PO4, p.K_P_H) * c.X_H
    return {
        "aerobic growth on methanol": aerobic(growth * ox, X_H=1, S_MEOH=-1 / p.Y_MEOH),
        "anoxic growth on methanol": anoxic(growth * p.eta_NO3_H * ax, X_H=1, S_MEOH=-1 / p.Y_MEOH),
    }


def with_methanol(model: Model, name: str) -> Model:
    methanol = Component("S_MEOH", COD, "methanol", COD=1, C=1 / 48, BOD5=SUBSTRATE_BOD)
    return model.extend(name, components=[methanol], parameters=PARAMETERS, processes=processes)
