"""A dynamic run that can be read by address."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from flowsheet.description.plant import Description
from flowsheet.equations import money
from flowsheet.equations.cache import exclusive
from flowsheet.equations.system import mean_of
from flowsheet.numerics.compiled import Compiled
from flowsheet.results.solution import Solution
from flowsheet.solvers.outcome import Solver, Span
from flowsheet.solvers.start import Earlier
from processes.errors import InputError
from processes.maths import Floats

if TYPE_CHECKING:
    import pandas as pd


class Run(Solution):
    steady = False

    def __init__(self, plant: Description, spans: Sequence[Span], solver: Solver, notes: Iterable[str] = ()):
        super().__init__(plant, spans[-1].x[-1], solver, notes)
        self.spans = tuple(spans)

    @cached_property
    def w(self) -> Floats:
        return np.append(self.system.constants(self.spans[-1].numbers), self.spans[-1].u[-1])

    @property
    def instants(self) -> Floats:
        """The times of `rows`: the output times, and every corner of the inputs."""
        return np.concatenate([span.t for span in self.spans])

    @property
    def time(self) -> Floats:
        """The output times."""
        return np.concatenate([span.t[span.shown] for span in self.spans])

    def _within(self, span: Span, function: Compiled, rows: slice | np.ndarray | list[int]) -> Floats:
        return function.rows(span.x[rows], self.system.constants(span.numbers), span.u[rows])

    @exclusive()
    def rows(self, function: Compiled) -> Floats:
        return np.vstack([self._within(span, function, slice(None)) for span in self.spans])

    def mean(self, rows: Floats) -> Floats:
        t = self.instants
        return np.asarray(np.trapezoid(rows, t, axis=0) / (t[-1] - t[0]))

    @exclusive()
    def series(self, addresses: Sequence[str], corners: bool = False) -> Floats:
        """A column for each address, and a row for each output time; with `corners`, for each of the `instants`."""
        observer = self.system.observer(addresses)
        parts = [(span, slice(None) if corners else span.shown) for span in self.spans]
        values = np.vstack([self._within(span, observer, rows) for span, rows in parts])
        for i in self._with_capital(addresses):
            values[:, i] += self.capital() - np.concatenate([self._capital_at(span, rows) for span, rows in parts])
        return values

    @exclusive()
    def read(self, addresses: Iterable[str]) -> dict[str, float]:
        values = super().read(addresses)
        names = list(values)
        for i in self._with_capital(names):
            values[names[i]] += self.capital() - float(self._capital_at(self.spans[-1], [-1])[0])
        return values

    @exclusive()
    def capital(self, start: float | None = None, end: float | None = None) -> float:
        """The capital cost at the units' mean sizes: what is built does not follow the flow of the moment."""
        system, weights = self.system, self._weights(start, end)
        sizes = self.rows(system.compiled("sizes", lambda: [0.0, *money.sizes(system)]))[:, 1:]
        return float(money.capital(system, weights @ sizes / weights.sum()))

    def _with_capital(self, addresses: Sequence[str]) -> list[int]:
        priced = self.plant.spec.evaluation.money is not None
        return [i for i, address in enumerate(addresses) if priced and address in ("plant.cost", "plant.capital_cost")]

    def _capital_at(self, span: Span, rows: slice | np.ndarray | list[int]) -> Floats:
        """At the sizes of each instant, as the equations have it."""
        return self._within(span, self.system.observer(["plant.capital_cost"]), rows)[:, 0]

    def timeseries(self, addresses: Sequence[str] | None = None) -> "pd.DataFrame":
        import pandas as pd

        addresses = addresses or self.stream_addresses()
        values = self.series(addresses)
        return pd.DataFrame(values, pd.Index(self.time, name="t [d]"), [f"{a} [{self.unit(a)}]" for a in addresses])

    @exclusive()
    def typical(
        self, addresses: Sequence[str], start: float | None = None, end: float | None = None
    ) -> dict[str, float]:
        weights = self._weights(start, end)
        means = dict(zip(addresses, mean_of(self.rows(self.system.weighted(addresses)), weights).tolist(), strict=True))
        for address in {addresses[i] for i in self._with_capital(addresses)}:
            swinging = np.concatenate([self._capital_at(span, slice(None)) for span in self.spans])
            means[address] += self.capital(start, end) - float(weights @ swinging / weights.sum())
        return means

    def window(self, start: float | None, end: float | None) -> tuple[float, float]:
        """Two times within the run, by default its ends."""
        t = self.instants
        start, end = t[0] if start is None else start, t[-1] if end is None else end
        if not t[0] - 1e-6 <= start < end <= t[-1] + 1e-6:
            raise InputError(f"the run covers days {t[0]:g} to {t[-1]:g}. Choose a start and a later end within it.")
        return start, end

    def _weights(self, start: float | None, end: float | None) -> Floats:
        """Of the instants: the trapezoid rule, on the part of each interval that lies within the window."""
        t, (start, end) = self.instants, self.window(start, end)
        a, b = np.clip(t[:-1], start, end), np.clip(t[1:], start, end)
        late = ((a + b) / 2 - t[:-1]) / np.maximum(np.diff(t), 1e-300) * (b > a)
        return np.append((b - a) * (1 - late), 0.0) + np.append(0.0, (b - a) * late)

    @exclusive()
    def balances(self) -> dict[str, float]:
        audit, gained = self.system.audit, 0.0
        for span in self.spans:  # span by span, since a changed volume setting brings or takes its contents
            before, after = self._within(span, audit.inventory, [0, -1])
            gained = gained + after - before
        return audit.closure(np.sum([span.sums for span in self.spans], axis=0), after, gained)

    def as_start(self) -> Earlier:
        return super().as_start()._replace(time=float(self.time[-1]))
