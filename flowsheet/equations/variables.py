"""What the solvers must know about the variables that they solve for."""

import numpy as np

from flowsheet.numerics.kinds import Kinds
from processes.model import Component


class Variables:
    def __init__(self, described: list[tuple[str, Component]]):
        self.names = [name for name, _ in described]
        self.components = [component for _, component in described]
        self.scale = np.array([component.scale for component in self.components])
        self.signed = np.array([component.signed for component in self.components], dtype=bool)
        living = np.array([c.role == "organism" or bool(c.stored_in) for c in self.components], dtype=bool)
        self.kinds = Kinds(self.scale, self.signed, living)

    def __len__(self) -> int:
        return len(self.names)
