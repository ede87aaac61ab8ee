"""A one-dimensional biofilm on carriers (after Wanner and Gujer 1986), for any process model.

    solutes   dS/dt = f_D D d2S/dz2 + r         with a flux (D / L_L) (S_bulk - S) through the boundary layer
    solids    dX/dt = -d(u X)/dz + r            at a constant density, which gives their speed u
    surface   dL/dt = u - k L^2 + attachment

Each cell is a fixed share of the thickness. Its states are amounts, so that nothing is lost as the cells stretch.
Solids flow from a fuller cell to an emptier one, and the outer cell's fullness moves the surface. Both are so quick
that the density stays constant, and each cell then depends on its neighbours alone.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Annotated, Self

import numpy as np
from pydantic import Field

from processes.errors import InputError, did_you_mean
from processes.kinetics import Kinetics
from processes.maths import Floats, Real, Vector, array, positive, sqrt
from units.block import Block
from units.fields import Fraction, In, Settings
from units.hooks import Cell, ReadTable

MICRON = 1e-6
REFERENCE = 200 * MICRON  # a cell's states are its concentrations when the film is this thick
THINNEST = 1 * MICRON
QUICK = 1e-2  # d in which the density evens out
SHEAR = 1e-2  # d in which a film loses what is beyond its set thickness
CREEP = 1e-2  # 1/d; a faint mixing of solids, without which a dead layer could have any composition
DEEPEST = 3.0  # the width of the cell on the carrier, over that of the outer one
THETA = 1.025  # of diffusion (remembered)
# In water at 20 °C, m2/d, by role. Oxygen, ammonium and the rest are those of the benchmark BM3; the others remembered.
DIFFUSIVITY, OTHERS = {"O2": 2e-4, "NH4": 1.7e-4, "NO3": 1.6e-4, "NO2": 1.6e-4, "PO4": 0.7e-4}, 1e-4
FLUXES = ("NH4", "NO2", "NO3", "PO4", "sCOD")

Thickness = Annotated[float, Field(gt=0, le=0.01), In("m")]


class Carriers(Settings):
    """Carriers with a biofilm. The defaults are usual values from memory, or assumed."""

    fill: Annotated[Fraction, Field(le=0.7)] = Field(description="Bulk volume of the carriers, over the tank's.")
    specific_area: Annotated[float, Field(gt=0), In("m2/m3")] = Field(500.0, description="Of the carriers, protected.")
    boundary_layer: Annotated[float, Field(ge=0, le=0.01), In("m")] = Field(
        100 * MICRON, description="Still water on the film: the constant to fit first."
    )
    density: Annotated[float, Field(ge=100), In("g/m3")] = Field(30_000.0, description="Solids in the film.")
    diffusion: Annotated[float, Field(gt=0, le=1), In("-")] = Field(0.8, description="In the film, over that in water.")
    diffusivity: dict[str, Annotated[float, Field(gt=0), In("m2/d")]] = Field(
        {}, description="In water at 20 °C, by component, if not the usual."
    )
    detachment: Annotated[float, Field(gt=0), In("1/(m d)")] = Field(500.0, description="k: it loses k L² a day.")
    thickness: Thickness | None = Field(None, description="In place of that: it loses all that grows beyond this.")
    attachment: Annotated[float, Field(ge=0), In("m/d")] = Field(1e-4, description="Flux of solids, over the liquor's.")
    cells: int = Field(12, ge=2, le=200, description="How many the film is divided into.")

    def check(self, model: Kinetics) -> None:
        if not _bulk_of(model).any():
            raise InputError(f"{model.name} has no solids to make a film of. Remove the carriers.", field="carriers")
        solutes = [c.name for c in model.definition.components if not c.particulate]
        for name in self.diffusivity.keys() - solutes:
            problem = f"{model.name} has no solute '{name}'. {did_you_mean(name, solutes)}"
            raise InputError(problem, field=f"carriers.diffusivity.{name}")

    @property
    def shares(self) -> Floats:
        """Of the thickness, from the surface to the carrier."""
        widths = np.geomspace(1, DEEPEST, self.cells)
        return widths / widths.sum()

    def states(self, model: Kinetics) -> list[str]:
        return [*(f"film{i + 1}.{c.name}" for i in range(self.cells) for c in model.definition.components), "film"]

    def initial(self, liquor: Vector, model: Kinetics) -> Vector:
        """Of the organisms of an inoculum, or else of the liquor's solids."""
        components, bulk = model.definition.components, _bulk_of(model)
        solid, C = model.particulate[: len(bulk)], liquor[: len(bulk)]
        seeds = np.array([component.seed for component in components]) * solid
        solids = seeds if bulk @ seeds else np.maximum(C, 1.0) * solid
        L = min(self.thickness or REFERENCE, REFERENCE)
        cell = np.where(solid, solids * self.density / (bulk @ solids), C) * L / REFERENCE
        return np.append(np.tile(cell, self.cells), L / MICRON)


class Carrying(Block):
    """A tank that may have carriers."""

    carriers: Carriers | None = Field(None, description="Carriers with a biofilm: IFAS, or without a return MBBR.")

    def prepared(self, model: Kinetics, read_table: ReadTable) -> Self:
        if self.carriers:
            self.carriers.check(model)
        return super().prepared(model, read_table)


def _bulk_of(model: Kinetics) -> Vector:
    """The solids in a unit of each component: its TSS, or in a model without that its COD."""
    components = model.definition.components
    quantity = "TSS" if any(component.TSS for component in components) else "COD"
    return array(c.content(quantity, model.p) if c.particulate else 0.0 for c in components)


class Film:
    """The film in a tank of some `volume`, whose liquor has the concentrations `C`."""

    def __init__(self, carriers: Carriers, volume: Real, C: Vector, state: Vector, model: Kinetics):
        self.carriers, self.model, self.bulk = carriers, model, _bulk_of(model)
        self.area = carriers.fill * carriers.specific_area * volume
        self._liquor, self._tracers = np.split(C, [len(self.bulk)])
        self.amounts, self._surface = state[:-1].reshape(carriers.cells, -1), state[-1] * MICRON
        self._solid = model.particulate[: len(self.bulk)]
        self.L = sqrt(self._surface**2 + THINNEST**2)
        self.widths = carriers.shares * self.L
        usual = (DIFFUSIVITY.get(c.role, OTHERS) for c in model.definition.components)
        given = (carriers.diffusivity.get(c.name, D) for c, D in zip(model.definition.components, usual, strict=True))
        self._D = array(given) * THETA ** (model.temperature(C) - 20)

    @cached_property
    def _inside(self) -> Vector:
        return self.amounts * (REFERENCE / self.L)

    @cached_property
    def cells(self) -> list[Cell]:
        return [
            Cell(self.area * dz, np.append(C, self._tracers)) for dz, C in zip(self.widths, self._inside, strict=True)
        ]

    def _either(self, solids: Vector, solutes: Vector) -> Vector:
        return array(X if solid else S for X, S, solid in zip(solids, solutes, self._solid, strict=True))

    @cached_property
    def detaching(self) -> Real:
        """The speed at which the surface is worn away."""
        if self.carriers.thickness is None:
            return self.carriers.detachment * self.L**2
        return positive(self.L - self.carriers.thickness) / SHEAR

    @cached_property
    def uptake(self) -> Vector:
        """From the liquor, per m2 and day."""
        carriers, outer = self.carriers, self._inside[0]
        way = carriers.boundary_layer + self.widths[0] / (2 * carriers.diffusion)
        solids = carriers.attachment * self._liquor - self.detaching * outer
        return np.append(self._either(solids, self._D / way * (self._liquor - outer)), 0.0 * self._tracers)

    def _inwards(self, i: int) -> Vector:
        """The flux from cell i to the next."""
        (upper, lower), distance = self._inside[i : i + 2], (self.widths[i] + self.widths[i + 1]) / 2
        fuller = self.bulk @ (self.amounts[i] - self.amounts[i + 1]) * REFERENCE / self.carriers.density
        u = fuller * self.carriers.cells / QUICK
        spread = sqrt(u**2 + (CREEP * distance) ** 2)  # upwind, but for its corner
        solids = (u + spread) / 2 * upper + (u - spread) / 2 * lower
        return self._either(solids, self.carriers.diffusion * self._D / distance * (upper - lower))

    def derivatives(self) -> Vector:
        n = len(self.bulk)
        fluxes = [self.uptake[:n], *map(self._inwards, range(self.carriers.cells - 1)), np.zeros(n)]
        changes = [
            (fluxes[i] - fluxes[i + 1]) / (share * REFERENCE) + self.model.conversion(C)[:n] * (self.L / REFERENCE)
            for i, (share, (_, C)) in enumerate(zip(self.carriers.shares, self.cells, strict=True))
        ]
        packed = self.bulk @ self.amounts[0] * REFERENCE / self.carriers.density
        return np.append(np.concatenate(changes), (packed - self._surface) / QUICK / MICRON)

    def depths(self) -> dict[str, Real]:
        """Of the middle of each cell."""
        middles = np.cumsum(self.carriers.shares) - self.carriers.shares / 2
        return {f"film{i}.depth [µm]": share * self.L / MICRON for i, share in enumerate(middles, 1)}


def film_reports(films: Sequence[Film]) -> dict[str, Real]:
    """Means over equal tanks. A flux is positive into the film."""
    model = films[0].model

    def mean(values: Sequence[Real]) -> Real:
        return sum(values) / len(values)

    uptake = mean([film.uptake for film in films])
    solids = mean([film.carriers.shares @ film.amounts @ film.bulk * REFERENCE for film in films])
    fluxes = (
        {"O2": ("g O2", sum(uptake[model.index(name)] for name in model.having("O2")))} if model.having("O2") else {}
    )
    for name in FLUXES:
        counted = [
            c for c in model.components if not c.particulate and (c.organic if name == "sCOD" else c.role == name)
        ]
        if counted:
            quantity = {"sCOD": "COD", "PO4": "P"}.get(name, "N")
            fluxes[name] = (
                f"g {quantity}",
                sum(uptake[model.index(c.name)] * c.content(quantity, model.p) for c in counted),
            )
    return {
        "film_area [m2]": sum(film.area for film in films),
        "film_thickness [µm]": mean([film.L for film in films]) / MICRON,
        "film_solids [g/m2]": solids,
        "film_detachment [g/(m2 d)]": mean(
            [film.detaching * (film.bulk @ film.cells[0].C[: len(film.bulk)]) for film in films]
        ),
    } | {f"flux_{name} [{unit}/(m2 d)]": flux for name, (unit, flux) in fluxes.items()}
