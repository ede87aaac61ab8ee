"""The layered settler: primary tank, final settler and gravity thickener. Layers count from the top."""

from dataclasses import replace
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, PrivateAttr, model_validator

from processes.kinetics import Kinetics
from processes.maths import TINY, Real, Vector, array, maximum, root, where
from units.block import MAIN
from units.fields import Length, Volume
from units.hooks import Caution, Cell
from units.reactors.aeration import Aerated, Transfer
from units.separation.settling.basin import Basin
from units.separation.settling.flux import (
    Flux,
    FluxRule,
    HartelPopel,
    Hindered,
    Interface,
    TakacsFlux,
    TotalFlux,
    levels,
)
from units.separation.settling.shape import Prism, Shape
from units.stream import EASED, Feed, Flows, Stream, is_rest, named, share

MAX_LAYERS = 500
TRACE = 1e-6  # g/m3; solids move as if there were at least this much, so that they have a velocity at zero


class Settler(Basin, Aerated):
    """One-dimensional settler with the plant's biology in every layer: V dC/dt = in - out + V r(C)."""

    height: Length | None = Field(None, description="Depth of water; or give the volume.")
    volume: Volume | None = Field(None, description="Volume of water.")
    underflow: Flows = Field(description="The underflow, or several by name.")
    layers: Annotated[int, Field(ge=2, le=MAX_LAYERS, strict=True)] = Field(10, description="Number of layers.")
    feed_layer: Annotated[int, Field(ge=1, strict=True)] | None = Field(
        None, description="The layer that takes the feed; by default the one above the middle."
    )
    feed_height: Length | None = Field(None, description="Height of the inlet above the floor, in place of a layer.")
    shape: Shape = Field(Prism(), description="Cross-section: prism, cone or profile.")
    hopper: Volume | None = Field(None, description="Volume of the bottom layer, whatever the number of layers.")
    flux: Flux | None = Field(None, description="Flux rule; by default hindered, or takacs with lumped solids.")
    compression: HartelPopel | None = Field(None, description="The compression factor of Härtel and Pöpel.")
    reactive: bool = Field(True, description="Whether the biology runs.")
    solids: Literal["tracked", "lumped"] = Field(
        "tracked", description="lumped keeps one TSS state per layer, with the feed's composition, as in BSM1."
    )
    aerated_layers: Annotated[int, Field(ge=1, strict=True)] = Field(
        1, description="How many layers, from the top, kla or do_setpoint act on."
    )

    _fed: int = PrivateAttr(0)  # index of the feed layer

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.height is None) == (self.volume is None):
            raise ValueError("give either height or volume")
        if self.feed_layer and self.feed_height:
            raise ValueError("give feed_layer or feed_height, not both")
        if max(self.feed_layer or 0, self.aerated_layers) > self.layers:
            raise ValueError(f"feed_layer and aerated_layers must be at most the {self.layers} layers")
        if self.solids == "lumped" and (self.reactive or self.kla or self.do_setpoint is not None):
            raise ValueError("with lumped solids nothing can react or be aerated. Add `reactive: false`, or track them")
        if any(map(is_rest, named(self.underflow, "").values())):
            raise ValueError("the overflow takes the rest. Give each underflow as a flow or a ratio")
        edges = self.edges()
        if edges[-2] >= edges[0] * (1 - 1e-9):
            raise ValueError("the hopper must be smaller than the whole settler")
        if self.feed_height and self.feed_height > edges[0]:
            raise ValueError(f"feed_height is above the water, which is {edges[0]:.3g} m deep")
        by_height = self.feed_height and sum(edge >= self.feed_height - 1e-9 for edge in edges[:-1])
        self._fed = int(self.feed_layer or by_height or (self.layers + 1) // 2) - 1
        return self

    @property
    def rule(self) -> FluxRule:
        return self.flux or (TakacsFlux() if self.solids == "lumped" else Hindered())

    @property
    def biological(self) -> bool:
        return self.reactive

    def unsteady(self) -> str | None:
        if all(flow == 0 for flow in named(self.underflow, "").values()):
            return "with no underflow, solids pile up and there is no steady state. Give it one."
        return None

    # Geometry

    def _level(self, volume: Real) -> Real:
        """The height below which the settler holds this volume."""
        per_area = volume / self.surface
        return root(lambda h: self.shape.volume(h) - per_area, 0.0, 100 * per_area + 30, halvings=30)

    def edges(self) -> list[Real]:
        """The heights of the surface, of each plane between two layers, and of the floor."""
        top: Real = self.height if self.volume is None else self._level(self.volume)
        if self.hopper is None:
            return [top * (1 - j / self.layers) for j in range(self.layers + 1)]
        rim = self._level(self.hopper)
        return [top - (top - rim) * (j / (self.layers - 1)) for j in range(self.layers)] + [0.0]

    def volumes(self) -> Vector:
        below = [self.surface * self.shape.volume(h) for h in self.edges()]
        return array(upper - lower for upper, lower in pairwise(below))

    # States

    def pumps(self) -> dict[str, Any]:
        return named(self.underflow, "underflow") | self.draws

    def ports(self) -> tuple[str, ...]:
        return (MAIN, *named(self.underflow, "underflow"))

    def states(self, model: Kinetics) -> list[str]:
        names = model.names
        if self.solids == "lumped":
            names = [*np.array(names)[~model.particulate], "TSS"]
        return [f"layer{j + 1}.{name}" for j in range(self.layers) for name in names]

    def _carried(self, C: Vector, model: Kinetics) -> tuple[Vector, Vector]:
        """The part of a concentration vector that a layer keeps as states, and which of those settle."""
        if self.solids == "tracked":
            return C, model.particulate
        carried = array([*C[~model.particulate], model.measure("TSS", C)])
        return carried, np.arange(len(carried)) == len(carried) - 1

    def _profile(self, state: Vector, feed: Feed, model: Kinetics) -> list[Vector]:
        """The concentration vector of each layer."""
        rows = state.reshape(self.layers, -1)
        if self.solids == "tracked":
            return list(rows)
        make_up = feed.C[model.particulate] / (feed["TSS"] + TINY)
        order = np.argsort(np.argsort(model.particulate, kind="stable"))
        return [array([*row[:-1], *make_up * row[-1]])[order] for row in rows]

    def _solids(self, state: Vector, model: Kinetics) -> list[Real]:
        rows = state.reshape(self.layers, -1)
        return [row[-1] if self.solids == "lumped" else model.measure("TSS", row) for row in rows]

    def initial(self, feed: Feed, model: Kinetics) -> Vector:
        C, settles = self._carried(feed.C, model)
        Q_under = feed.Q - self.outflows(np.tile(C, self.layers), feed, model)[MAIN].Q
        f_ns = self.settling.f_ns  # a layer with fewer solids than do not settle would block those above it
        v = self.curve(feed["TSS"], feed.signals)
        falling = feed.Q / (Q_under + self.surface * v.zone(0.1 * feed["TSS"]) + TINY)  # freely, below the feed
        thickening = f_ns + (1 - f_ns) * np.where(np.arange(self.layers) < self._fed, 0.01, min(falling, 0.2))
        thickening[-1] = np.clip(feed.Q / (Q_under + TINY), 1.0, 30_000 / (feed["TSS"] + 1))
        rows = np.where(settles, np.outer(thickening, C), C)
        if self.reactive:
            rows[-1] = model.inoculated(rows[-1])
        return rows.ravel()

    # Equations

    def outflows(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Stream]:
        profile = self._profile(state, feed, model)
        flows, Q_over = share(feed.Q, named(self.underflow, "underflow"), feed)
        return {MAIN: Stream(Q_over, profile[0])} | {port: Stream(Q, profile[-1]) for port, Q in flows.items()}

    def _interfaces(self, X: list[Real], feed: Feed, Q_over: Real) -> list[Interface]:
        edges, X_feed = self.edges(), feed["TSS"]
        v = self.curve(X_feed, feed.signals)
        h_feed = (edges[self._fed] + edges[self._fed + 1]) / 2 if self.feed_height is None else self.feed_height
        # Planes that are alike share one flux curve, and so the search for its crest and dip.
        rising, sinking = TotalFlux(v, self.surface, -Q_over, True), TotalFlux(v, self.surface, feed.Q - Q_over, False)
        interfaces, threshold, eased = [], self.settling.threshold, feed.signals.get(EASED, 0.0)
        for j, (h, (upper, lower)) in enumerate(zip(edges[1:-1], pairwise(levels(edges)), strict=True)):
            F = rising if j < self._fed else sinking
            if not isinstance(self.shape, Prism):
                F = replace(F, area=F.area * self.shape.area(h))
            if self.compression:
                F = replace(F, damping=self.compression.factor(h, h_feed, X_feed, v.r_h))
            interfaces.append(Interface(F, X[j], X[j + 1], threshold, upper - lower, h - h_feed, feed.Q, eased))
        return interfaces

    def _unaerated(self, state: Vector, feed: Feed, model: Kinetics) -> list[Vector]:
        """dC/dt of each layer, by transport and reaction."""
        C = state.reshape(self.layers, -1)
        C_feed, settles = self._carried(feed.C, model)
        X = [maximum(solids, TRACE) for solids in self._solids(state, model)]
        _, Q_over = share(feed.Q, named(self.underflow, "underflow"), feed)
        rule = self.rule
        passing = [-Q_over * C[0]]  # downwards, through the surface, each plane and the floor
        for j, at in enumerate(self._interfaces(X, feed, Q_over)):
            down, up = rule.solids(at)
            water_down, water_up = (0.0, -at.F.Q) if at.F.above_feed else (at.F.Q, 0.0)
            mixing = rule.mixing(at)
            Q_down = np.where(settles, array([down / at.X_above + mixing]), array([water_down + mixing]))
            Q_up = np.where(settles, array([up / at.X_below + mixing]), array([water_up + mixing]))
            passing.append(Q_down * C[j] - Q_up * C[j + 1])
        passing.append((feed.Q - Q_over) * C[-1])
        return [
            (passing[j] - passing[j + 1] + (feed.Q * C_feed if j == self._fed else 0.0)) / V
            + (model.conversion(C[j]) if self.reactive else 0.0)
            for j, V in enumerate(self.volumes())
        ]

    def _transfers(self, state: Vector, feed: Feed, model: Kinetics, changes: list[Vector]) -> list[Transfer]:
        aerated = self._profile(state, feed, model)[: self.aerated_layers] if self.solids == "tracked" else []
        return [self.transfer(C, change, model) for C, change in zip(aerated, changes, strict=False)]

    def _aeration(self, state: Vector, feed: Feed, model: Kinetics) -> list[tuple[Real, Transfer]]:
        """The aerated layers, each with its volume. Only a set point needs to know what else changes there."""
        held = self.do_setpoint is not None
        changes = self._unaerated(state, feed, model) if held else list(np.zeros((self.layers, len(model.names))))
        return list(zip(self.volumes(), self._transfers(state, feed, model, changes), strict=False))

    def derivatives(self, state: Vector, feed: Feed, model: Kinetics) -> Vector:
        changes = self._unaerated(state, feed, model)
        for j, transfer in enumerate(self._transfers(state, feed, model, changes)):
            changes[j] = changes[j] + model.vector(transfer.gained)
        return np.concatenate(changes)

    def contents(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Cell]:
        cells = zip(self.volumes(), self._profile(state, feed, model), strict=True)
        return {f"layer{j + 1}": Cell(V, C) for j, (V, C) in enumerate(cells)}

    def exchange(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        parts = [(V, transfer.gained) for V, transfer in self._aeration(state, feed, model)]
        if self.reactive:
            parts += [(-V, model.gases(C)) for V, C in self.contents(state, feed, model).values()]
        total: dict[str, Real] = {}
        for V, rates in parts:
            total |= {name: total.get(name, 0.0) + V * rate for name, rate in rates.items()}
        return total

    def reports(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        X = self._solids(state, model)
        _, Q_over = share(feed.Q, named(self.underflow, "underflow"), feed)
        aeration = self._aeration(state, feed, model)
        return {
            "blanket [m]": self.rule.blanket(self.edges(), X, self.settling.threshold),
            "inventory [kg]": self.volumes() @ array(X) / 1000,
            "overflow_rate [m/d]": Q_over / self.surface,
            "solids_loading [kg/(m2 d)]": feed.Q * feed["TSS"] / self.surface / 1000,
        } | (self.aeration_reports(aeration, model) if aeration else {})

    def cautions(self, state: Vector, feed: Feed, model: Kinetics) -> list[Caution]:
        X = self._solids(state, model)
        rising = where(X[0] > 0.05 * feed["TSS"], X[min(1, self._fed)] > self.settling.threshold, 0.0)
        weir = Caution(rising, "the sludge blanket reaches the weir, and {value:.0f} g/m3 of solids pass over.", X[0])
        surface = self._aeration(state, feed, model)[:1] if self.do_setpoint is not None else []
        return [weir, *(caution for _, transfer in surface for caution in self.aeration_cautions(transfer))]
