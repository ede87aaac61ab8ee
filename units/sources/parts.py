"""Which component of a model plays which part in a sewage, by its role and contents and never by its name."""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from processes.kinetics import Kinetics
from processes.maths import Real
from processes.model import Component, Model

ORGANIC = ("COD", "sCOD", "BOD5", "VSS")


class Parts(NamedTuple):
    """The component that plays each part, or "" where the model has none."""

    soluble_inert: str
    substrate: str
    acids: tuple[str, ...]
    inert: str
    slow: str
    biomass: str
    mineral: str
    volatile: str  # carries VSS apart from COD
    carriers: dict[str, tuple[str, ...]]  # of organic N and P apart from COD, such as S_ND
    ions: dict[str, str]  # by role
    organics: tuple[str, ...]
    degradable: tuple[str, ...]  # all particulate substrates


@cache
def parts_of(model: Model) -> Parts:
    """Where several components fit a part, the first has it: an extension's own come last, and get nothing."""
    reacting = {
        model.components[i].name for i in model.equations.matrix.sparsity_out(0).row() if i < len(model.components)
    }

    def first(*components: Component) -> str:
        return components[0].name if components else ""

    def organic(particulate: bool, degradable: bool) -> str:
        plain = (c for c in model.components if c.COD and not c.role and not c.stored_in)
        return first(*(c for c in plain if (c.particulate, bool(c.BOD5)) == (particulate, degradable)))

    def carriers(element: str) -> tuple[str, ...]:
        found = [c for c in model.components if getattr(c, element) and not (c.COD or c.role or c.TSS or c.charge)]
        return tuple(filter(None, (first(*(c for c in found if c.particulate == solid)) for solid in (False, True))))

    return Parts(
        soluble_inert=organic(particulate=False, degradable=False),
        substrate=organic(particulate=False, degradable=True),
        acids=tuple(c.name for c in model.components if c.role == "VFA")[:2],
        inert=organic(particulate=True, degradable=False),
        slow=organic(particulate=True, degradable=True),
        biomass=first(*(c for c in model.components if c.role == "organism")),
        mineral=first(*(c for c in model.components if c.TSS and not c.COD and c.name not in reacting)),
        volatile=first(*(c for c in model.components if c.VSS and not c.COD)),
        carriers={element: carriers(element) for element in "NP"},
        ions={c.role: c.name for c in reversed(model.components) if c.role in ("NH4", "NO3", "PO4", "alkalinity")},
        organics=tuple(c.name for c in model.components if c.organic),
        degradable=tuple(c.name for c in model.components if c.particulate and c.BOD5 and not (c.role or c.stored_in)),
    )


def suits(model: Kinetics) -> bool:
    """Whether it is an activated sludge model, with a soluble and a particulate substrate."""
    parts = parts_of(model.definition)
    return bool(model.having("O2") and parts.substrate and parts.slow)


def has_substrate(values: Mapping[str, Real], model: Kinetics) -> bool:
    """Whether the organic matter is given as components, so that there is no COD to share out."""
    parts = parts_of(model.definition)
    return parts.substrate in values or parts.slow in values


def rivals(component: str, model: Kinetics) -> set[str]:
    """The measurements from which a component would follow."""
    parts = parts_of(model.definition)
    groups = [
        (parts.organics, ORGANIC),
        (parts.acids, ["VFA"]),
        ([parts.mineral], ["TSS"]),
        ([parts.volatile], ["VSS"]),
        ([parts.ions.get("NH4"), *parts.carriers["N"]], ["TKN", "TN"]),
        ([parts.ions.get("PO4"), *parts.carriers["P"]], ["TP"]),
        *(([name], [role]) for role, name in parts.ions.items()),
    ]
    return {measure for components, measures in groups if component in components for measure in measures}
