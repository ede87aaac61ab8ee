"""Where a solve starts, and the checks of the flows that need no solve."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from flowsheet.description.plant import Description
from flowsheet.equations.loops import PLENTY
from flowsheet.equations.node import bind
from flowsheet.equations.system import System
from processes.errors import FlowsheetError, InputError
from processes.maths import Floats
from units.stream import Stream, mix


class Earlier(NamedTuple):
    """The result that a solve starts from."""

    state: Mapping[str, float]
    numbers: Mapping[str, float]  # the settings that it was found with
    time: float = 0.0


def cold(plant: Description, system: System, w: Floats) -> Floats:
    """A freshly inoculated plant: each block fills itself from the streams that reach it in one sweep."""
    x = np.ones(len(system.x))
    y = system.streams(x, w)
    chemistry, layout = system.chemistry_of(plant), system.layout

    def stream(name: str) -> Stream:
        return Stream(y[system.slots[name][0]], y[system.slots[name][1:]])

    known: set[str] = set()
    for name in (name for part in layout.parts() for name in part.units):
        unit, piece = plant.units[name], system.pieces[name]
        # A recycle is not known yet. It is taken to be like the plant's influent, with sludge in it.
        kinetics = chemistry.kinetics(unit.inlet_model)
        sewage = [
            stream(link)
            for link in layout.sources
            if link in layout.links and plant.units[link].model is unit.inlet_model
        ]
        for link in layout.inlets(name):
            if link.source not in known:
                y[system.slots[link.name][1:]] = kinetics.inoculated(mix(sewage).C if sewage else stream(link.name).C)
        if len(piece.x):
            inflows = [stream(link.name) for link in layout.inlets(name)]
            signals = {address: y[system.slots[address][0]] for address in layout.reads[name]}
            signals |= {key: plant.at_steady_state[f"{name}.{key}"] for key in unit.waveforms}
            try:
                x[piece.x] = piece.node.initial(
                    unit, *bind(unit, unit.block, chemistry, mix(inflows) if inflows else None, signals)
                )
            except FlowsheetError:
                raise
            except Exception as error:
                raise InputError(piece.node.explain(error), field=name) from error
        given = piece.g(x[piece.x], y[piece.inputs], w)
        y[piece.outputs] = np.where(system.is_flow[piece.outputs], y[piece.outputs], given)
        known.add(name)
    return x


def unsteady(plant: Description) -> dict[str, str]:
    """The units that have no steady state, and why. A target or a controller on a unit may still give it one."""
    varied = {address.split(".")[0] for address in plant.varied}
    fixed = (name for name in plant.units if name not in varied and not plant.layout.drives[name])
    return {name: reason for name in fixed if (reason := plant.units[name].block.unsteady())}


def overlay(system: System, x: Floats, states: Mapping[str, float]) -> Floats:
    """x with those states replaced that are known by name."""
    return np.array([states.get(name, value) for name, value in zip(system.x.names, x, strict=True)], dtype=float)


def check_flows(plant: Description, system: System, x: Floats, w: Floats) -> None:
    """Refuse a plant whose mean flows cannot be, whatever its states are."""
    flows = dict(zip(system.layout.links, system.streams(x, w)[system.is_flow], strict=True))
    if trapped := [name for name, Q in flows.items() if Q > PLENTY / 10]:
        problem = (
            f"water has no way out of the loop through {', '.join(trapped)}: its flow is the remainder all around."
        )
        raise plant.document.error(("units", trapped[0].split(".")[0]), f"{problem} Pump the recycle, not the exit.")
    audit = system.audit
    for i, (wanted, given) in enumerate(audit.pumped(x, w).reshape(-1, 2)):
        sparsity = audit.pumped.function.jac_sparsity(0, 0) if wanted - given > 1e-9 * wanted else None
        if sparsity is not None and not {2 * i, 2 * i + 1} & set(sparsity.row()):  # no state has a say
            name, port = list(audit.pumps)[i]
            problem = (
                f"this draws {wanted:.6g} m3/d, but only {given:.6g} m3/d are there. Lower it, or raise the inflow."
            )
            raise plant.document.error(plant.document.port(name, port), problem)
