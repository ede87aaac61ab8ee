"""One model of phosphorus removal and fermentation for the whole train, with one set of constants."""

import math
from typing import Any

from processes.model import Model, Part, Process
from processes.models import asm2d, asm2d_ferm, long_sludge_age
from processes.models.bepr import (
    accumulators,
    aerobes,
    anaerobes,
    hydrolysis,
    matter,
    metals,
    methanol,
    minerals,
    n2o,
    nitrite,
    rules,
)


def processes(c: Any, p: Any) -> dict[str, Process]:
    return {
        **hydrolysis.processes(c, p),
        **aerobes.heterotrophs(c, p),
        **aerobes.nitrifiers(c, p),
        **accumulators.phosphate_accumulators(c, p),
        **accumulators.glycogen_accumulators(c, p),
        **anaerobes.processes(c, p),
        **metals.IRON.processes(c, p),
    }


def _with_slow_inerts(model: Model, name: str) -> Model:
    def hydrolysis(c: Any, p: Any) -> dict[str, Process]:
        return {"hydrolysis of inert solids": Process(p.k_i * c.X_I, X_I=-1, X_S=1, X_ND=p.i_NXI, X_PD=p.i_PXI)}

    k_i = {"k_i": long_sludge_age.SLOW_HYDROLYSIS["k_i"]}
    return model.extend(name, parameters=k_i, processes=hydrolysis, max_sludge_age=math.inf)


MODEL = Model(
    "bepr",
    "Recommended: nutrient removal, fermentation, methane and pH, with one set of constants for the whole train",
    matter.COMPONENTS,
    {
        **matter.PARAMETERS,
        **rules.PARAMETERS,
        **hydrolysis.PARAMETERS,
        **aerobes.PARAMETERS,
        **accumulators.PARAMETERS,
        **anaerobes.PARAMETERS,
        **metals.PARAMETERS,
    },
    processes,
    closing=asm2d_ferm.MODEL.closing,
    gases=asm2d_ferm.GASES,
    derived=asm2d_ferm.acid_base,
    conditions=asm2d_ferm.MODEL.conditions,
    stripping=asm2d_ferm.stripping,
    ions=asm2d_ferm.ions,
    measures={"S_ALK": "mol/m3"},
    completed=matter.completed,
    on_dosing=metals.IRON.on_dosing,
    # The fermenters were measured at 20 and 35 °C, and the pilot plants near 20 °C. Five degrees are allowed.
    covers={"temperature": (15, 25), "fermenter temperature": (15, 40), "fermenter age": (0, 10)},
    former_sets=(*asm2d.MODEL.sets, *asm2d_ferm.MODEL.sets),
    parts={
        "slow_inerts": Part("Slow hydrolysis of inert solids, for sludge ages beyond 30 d", _with_slow_inerts),
        "aluminium": Part("Its hydroxide binds phosphate. Dosing alum switches this on", metals.with_aluminium),
        "ferrous": Part("Dissolved iron, until it meets oxygen. Dosing it switches this on", metals.with_ferrous_iron),
        "methanol": Part("Denitrification on methanol. Dosing it switches this on", methanol.with_methanol),
        "minerals": Part("Magnesium, potassium and calcium; struvite and calcium phosphate", minerals.with_minerals),
        "nitrite": Part("Nitrification and denitrification in two steps, and anammox", nitrite.with_nitrite),
        "n2o": Part("Nitrous oxide: how it is made, destroyed and stripped", n2o.with_n2o, needs=("nitrite",)),
    },
)
