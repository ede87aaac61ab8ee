"""The sized options, set against the plant as it is and against each other."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from flowsheet.equations.money import YEAR
from flowsheet.retrofitting import intervals
from flowsheet.retrofitting.options import NOTHING, Option
from flowsheet.retrofitting.sizing import FOUND, excess, of_phosphorus
from flowsheet.studies.cases import Row

OWN, SEASONS = "own", ("winter", "summer")
UNTESTED = ("side_stream",)  # shown, but never recommended
_NUMBER = re.compile(r"\d[\d.,e+-]*")


class Brief(NamedTuple):
    """What all options are judged by."""

    get: tuple[str, ...]
    limits: dict[str, float]
    temperatures: dict[str, float]  # by season, with the plant's own first
    settings: list[dict[str, float]]  # that make each season
    currency: str


@dataclass(frozen=True)
class Sized:
    option: Option
    rows: list[Row]  # by season
    brief: Brief
    baseline: "Sized | None" = None

    @property
    def name(self) -> str:
        return self.option.name

    @property
    def base(self) -> "Sized":
        return self.baseline or self

    @cached_property
    def seasons(self) -> dict[str, dict[str, float]]:
        rows = zip(self.brief.temperatures, self.rows, strict=True)
        return {season: dict(zip((*self.brief.get, *FOUND), row.values, strict=True)) for season, row in rows}

    def __getitem__(self, address: str) -> float:
        return self.seasons[OWN][address]

    def more(self, address: str) -> float:
        return self[address] - self.base[address]

    @property
    def size(self) -> str:
        return " + ".join(filter(None, [self.option.beside, self.option.size.text(self["x"])]))

    # Limits

    def worst(self, measure: str) -> float:
        return max(values[f"effluent.{measure}"] for values in self.seasons.values())

    @property
    def missed(self) -> list[str]:
        return [name for name, at in self.brief.limits.items() if self.worst(name) > at]

    @property
    def enough(self) -> bool:
        """Whether it meets the limits on phosphorus."""
        return not of_phosphorus(dict.fromkeys(self.missed, 0.0))

    @property
    def hardest(self) -> str:
        """The season that is nearest to a limit on phosphorus, or furthest beyond it."""
        limits = of_phosphorus(self.brief.limits)
        return max((*SEASONS, OWN), key=lambda season: round(excess(self.seasons[season], limits), 6))

    # Against the plant as it is

    def gain(self, season: str = OWN) -> tuple[float, float, float]:
        """The fall of the effluent's phosphorus in g/m3: at the least, as computed, and at the most."""
        i, values = list(self.seasons).index(season), self.seasons[season]
        gain = self.base.seasons[season]["effluent.TP"] - values["effluent.TP"]
        slopes = [a - b for a, b in zip(self.base.rows[i].slopes[0], self.rows[i].slopes[0], strict=True)]
        least = intervals.WIDER.get(self.option.fermenter or self.name, intervals.VALIDATED)
        low, high = intervals.of_gain(gain, slopes, values["effluent.PO4"], least)
        return low, gain, high

    @property
    def cost(self) -> float:
        """More each year."""
        return YEAR * self.more("plant.cost")

    @property
    def guessed(self) -> bool:
        return self.name != NOTHING and bool(self["placeholders"] or self.option.guessed)

    @property
    def cost_range(self) -> tuple[float, float]:
        guessed = YEAR * (self.more("plant.capital_cost") + abs(self.more("plant.chemical_cost"))) * self.guessed
        per_gain = YEAR * self["marginal_cost"] * (self.enough and not self.base.enough)
        return intervals.of_cost(self.cost, per_gain, self.gain(self.hardest), guessed)

    @property
    def acids(self) -> float:
        """More for the accumulators, in g COD per m3 of sewage."""
        dosed = self["acids_dosed"]
        return self.more("plant.VFA_supplied") if math.isnan(dosed) else 1000 * dosed / self["plant.Q"]

    @property
    def warnings(self) -> list[str]:
        """Each kind once, and of an option only those that the plant does not have as it is."""
        kinds: dict[str, str] = {}
        for season, row in zip(self.seasons, self.rows, strict=True):
            for text in row.warnings:
                kinds.setdefault(_NUMBER.sub("", text), text if season == OWN else f"In {season}: {text}")
        old = {_NUMBER.sub("", text) for row in self.base.rows for text in row.warnings} if self.baseline else set()
        return [text for kind, text in kinds.items() if kind not in old]

    # Against each other

    @property
    def order(self) -> tuple[float, ...]:
        """Those that meet every limit, then those that meet the phosphorus, each by cost; then the rest by result.
        A plant that meets its limit on phosphorus needs nothing, unless an option meets more limits."""
        if not self.enough:
            return (2, excess(self.seasons[self.hardest], of_phosphorus(self.brief.limits)), self.cost)
        return (bool(self.missed), len(self.missed), self.name != NOTHING, self.name in UNTESTED, self.cost)

    def is_like(self, other: "Sized") -> bool:
        """Whether their intervals overlap: of the cost if both meet the limits, and of the gain if neither does."""
        if self is other or NOTHING in (self.name, other.name) or self.missed != other.missed:
            return False
        one, two = ((s.cost_range if s.enough else s.gain(s.hardest)) for s in (self, other))
        return one[0] <= two[-1] and two[0] <= one[-1]


def ranked(options: Mapping[str, Sized]) -> list[Sized]:
    return sorted(options.values(), key=lambda sized: sized.order)


def recommended(options: list[Sized]) -> Sized:
    return next(sized for sized in options if sized.name not in UNTESTED)
