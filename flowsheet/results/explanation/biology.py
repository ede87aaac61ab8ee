"""Who lives on what in a model, read from its stoichiometry and the roles of its components."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from processes.kinetics import Kinetics
from processes.maths import Floats
from processes.model import Component

Mask = NDArray[np.bool_]

WORDS = {"O2": "oxygen", "NH4": "ammonium", "PO4": "phosphate", "alkalinity": "alkalinity", "pH": "pH"}
NITROGEN_AS_FOOD = 0.5  # g N per g COD of biomass; a nutrient is a tenth of that
METHANE = 64.0  # g COD per mol of carbon


def called(component: Component) -> str:
    """Its name in a sentence."""
    plain = WORDS.get(component.role) or component.description.split(",")[0] or component.name
    return plain.split(" and ")[0] if component.role == "NO3" else plain


class Activity(NamedTuple):
    """Something that a group of organisms does: it grows, or it fills a store from the water."""

    group: Component
    product: Component  # the group itself, or the store
    yields: Floats  # of the product, by process

    @property
    def name(self) -> str:
        return "growth" if self.product is self.group else f"storing {called(self.product).removeprefix('stored ')}"


class Biology:
    def __init__(self, model: Kinetics):
        self.model, definition = model, model.definition
        self.species = (*definition.components, *definition.gases)
        self.matrix = definition.equations.matrix([getattr(model.p, name) for name in definition.defaults]).full()
        self.matrix[abs(self.matrix) < 1e-12] = 0.0
        self.groups = [c for c in definition.components if c.role == "organism"]
        self.food = [c for c in definition.components if c.organic and not c.particulate]

    def row(self, component: Component) -> Floats:
        """Its coefficient in each process."""
        return self.matrix[self.species.index(component)]

    def having(self, role: str) -> list[Component]:
        return [c for c in self.species if c.role == role]

    def made(self, components: list[Component], quantity: str = "COD") -> Floats:
        """What each process makes of some components together, as COD, N or P; negative if it takes them."""
        return sum((self.row(c) * abs(c.content(quantity, self.model.p)) for c in components), self.matrix[0] * 0)

    def uses(self, role: str) -> Mask:
        return sum((self.row(c) for c in self.having(role)), self.matrix[0] * 0) < 0

    def stores(self, group: Component) -> list[Component]:
        return [c for c in self.species if c.stored_in == group.name]

    @cached_property
    def activities(self) -> list[Activity]:
        fed = (self.made(self.food) < 0) | self.uses("PO4")
        found = []
        for group in self.groups:
            found.append(Activity(group, group, self.row(group).clip(min=0)))
            found += [Activity(group, store, self.row(store).clip(min=0) * fed) for store in self.stores(group)]
        return [activity for activity in found if activity.yields.any()]

    def substrates(self, group: Component) -> list[Component]:
        """What it takes its energy from. These limit it in every plant that works, since it eats them down."""
        growing = self.row(group) > 0
        taken = {c: -(self.row(c)[growing] / self.row(group)[growing]).min(initial=0) for c in self.species}
        organic = [c for c, amount in taken.items() if amount > 0 and c.organic]
        return organic or [c for c, amount in taken.items() if amount * c.content("N", self.model.p) > NITROGEN_AS_FOOD]

    def breathes(self, group: Component) -> bool:
        return bool((self.uses("O2") & (self.row(group) > 0)).any())

    @cached_property
    def nitrifiers(self) -> list[Component]:
        """They oxidise nitrogen with oxygen."""
        breathing = ((group, self.substrates(group)) for group in self.groups if self.breathes(group))
        return [group for group, food in breathing if food and not any(c.organic for c in food)]

    @cached_property
    def accumulators(self) -> list[Component]:
        """They store phosphorus."""
        return [group for group in self.groups if any(store.P and not store.COD for store in self.stores(group))]

    @cached_property
    def oxidised(self) -> list[Component]:
        """The forms of nitrogen that have a negative COD."""
        return [c for c in self.species if c.N and c.content("COD", self.model.p) < 0]

    @cached_property
    def denitrifying(self) -> Mask:
        return (self.made(self.oxidised) < -1e-9) & ~self.uses("O2")

    @cached_property
    def methane(self) -> Floats:
        """The COD of it that each process makes."""
        contents = ((c, c.content("COD", self.model.p), c.content("C", self.model.p)) for c in self.species)
        return self.made([c for c, COD, C in contents if C and abs(COD / C - METHANE) < 1]).clip(min=0)

    def storing(self, groups: list[Component]) -> Mask:
        """The processes in which some groups fill a store."""
        return self.made([store for group in groups for store in self.stores(group)]) > 0
