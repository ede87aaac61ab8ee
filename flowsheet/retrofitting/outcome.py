"""What `retrofit` returns: a table of the options that can advise, plot and write itself."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from flowsheet.api.plant import Plant
from flowsheet.description import yamlfile
from flowsheet.description.plant import description_of
from flowsheet.equations.money import YEAR
from flowsheet.plots.style import save_figure
from flowsheet.retrofitting import advice, chart, intervals
from flowsheet.retrofitting.draft import rounded
from flowsheet.retrofitting.options import NOTHING
from flowsheet.retrofitting.ranking import OWN, SEASONS, Brief, Sized, recommended
from flowsheet.studies.folder import output_of
from flowsheet.studies.study import Study
from flowsheet.text import shown

if TYPE_CHECKING:
    from matplotlib.figure import Figure

GAINS = ("gain_low", "gain", "gain_high")


def units_of(currency: str) -> dict[str, str]:
    """Of the columns that are no addresses."""
    return (
        dict.fromkeys(GAINS, "g P/m3")
        | {"acids": "g COD/m3", "sludge": "kg/d", "air": "kWh/d", "methane_forgone": "kg CH4/d"}
        | {"investment": currency, "CO2e": "t CO2e/year", "temperature": "°C"}
        | dict.fromkeys(("cost", "cost_low", "cost_high"), f"{currency}/year")
    )


def _effluent(sized: Sized, season: str) -> dict[str, float]:
    values = {address: value for address, value in sized.seasons[season].items() if address.startswith("effluent.")}
    return values | dict(zip(GAINS, sized.gain(season), strict=True))


def _row(sized: Sized, options: list[Sized]) -> dict[str, Any]:
    """At the plant's own temperature. All but the addresses are differences from the plant as it is."""
    size = sized.option.size
    return {
        "rank": options.index(sized) + 1,
        "meets": not sized.missed,
        "misses": ", ".join(sized.missed),
        "sized": sized.size,
        "size": size.scale * sized["x"],
        "size_unit": size.unit,
        **_effluent(sized, OWN),
        "acids": sized.acids,
        "sludge": sized.more("plant.sludge"),
        "air": sized.more("plant.aeration_energy"),
        "methane_forgone": 0.0 - sized.more("plant.methane_recovered"),
        "investment": sized.more("investment"),
        "cost": sized.cost,
        **dict(zip(("cost_low", "cost_high"), sized.cost_range, strict=True)),
        "CO2e": YEAR * sized.more("plant.CO2e") / 1000,
        "alike": ", ".join(other.name for other in options if sized.is_like(other)),
        **{address: sized[address] for address in sized.brief.get if address.startswith("plant.")},
        "warnings": " | ".join(sized.warnings),
    }


class Retrofit(Study):
    """A row for each option, the best first.

    `recommendation` is the advice in words and `best` the name of its option. `plants` has each option as sized,
    `seasons` its effluent in winter and summer, and `left_out` and `failed` the reasons for those that have no row.
    """

    study = "retrofit"
    _brief: Brief = None  # type: ignore[assignment]
    recommendation: str = ""
    best: str = ""
    plants: Mapping[str, Plant] = {}
    seasons: pd.DataFrame = None
    left_out: Mapping[str, str] = {}
    failed: Mapping[str, str] = {}
    assumptions: tuple[str, ...] = ()

    @classmethod
    def of(cls, options: list[Sized]) -> "Retrofit":
        """The options are ranked."""
        found = cls(
            pd.DataFrame([_row(s, options) for s in options], pd.Index([s.name for s in options], name="option"))
        )
        found._brief = brief = options[0].brief
        found.recommendation, found.best = advice.recommendation(options), recommended(options).name
        found.plants = {sized.name: sized.option.plant(sized["x"]) for sized in options}
        rows = {
            (sized.name, season): {"temperature": brief.temperatures[season]} | _effluent(sized, season)
            for sized in options
            for season in SEASONS
        }
        found.seasons = pd.DataFrame.from_dict(rows, orient="index").rename_axis(["option", "season"])
        return found

    def draw(self, figure: "Figure") -> None:
        chart.draw(figure, self, self.seasons, self._brief.limits.get("TP"), self._brief.currency)

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {self.study: pd.DataFrame(self), "seasons": self.seasons}

    def _findings(self) -> dict[str, Any]:
        options = {
            name: row
            | {key: row[key].split(gap) if row[key] else [] for key, gap in _LISTS.items()}
            | self.seasons.loc[name].to_dict("index")
            for name, row in pd.DataFrame(self).to_dict("index").items()
        }
        about = {"recommendation": self.recommendation, "best": self.best, "limits": self._brief.limits}
        reasons = {"left_out": self.left_out, "failed": self.failed, "assumptions": self.assumptions}
        return about | {"temperature": self._brief.temperatures[OWN], "options": options} | reasons

    def shown(self) -> dict[str, pd.DataFrame]:
        """The tables as people read them, by their headings."""
        own, currency = self._brief.temperatures[OWN], self._brief.currency

        def span(low: str, high: str, form: Any) -> list[str]:
            return [f"{form(a)} to {form(b)}" if a != b else "" for a, b in zip(self[low], self[high], strict=True)]

        def in_season(season: str) -> pd.Series:
            return self.seasons.xs(season, level="season")["effluent.TP"].map("{:.2f}".format)

        ranking = {
            "Size": self["sized"],
            "Limits": self["misses"].map(lambda names: f"misses {names}" if names else "met"),
            **{f"TP, {season} [g/m3]": in_season(season) for season in SEASONS},
            f"Cost [{currency}/year]": self["cost"].map(_money),
            "May be": span("cost_low", "cost_high", _money),
        }
        effluent = {
            f"{name} [g/m3]": self[f"effluent.{name}"].map("{:.2f}".format)
            for name in ("TP", "TN", "NH4")
            if f"effluent.{name}" in self
        }
        effluent |= {"Gain [g P/m3]": self["gain"].map("{:z.2f}".format), "May be": span(*GAINS[::2], "{:z.2f}".format)}
        effluent["Like ranks"] = [
            ", ".join(str(self["rank"][n]) for n in names.split(", ") if n) for names in self["alike"]
        ]
        changes = {
            "Acids [g COD/m3]": self["acids"].map("{:+z.1f}".format),
            "Sludge [kg/d]": self["sludge"].map(_change),
            "Air [kWh/d]": self["air"].map(_change),
            "Methane forgone [kg/d]": self["methane_forgone"].map(lambda value: _change(value).lstrip("+")),
            f"To build [{currency}]": self["investment"].map(lambda value: _money(value).lstrip("+")),
            "Carbon [t CO2e/year]": self["CO2e"].map(_change),
        }
        names = {"Option": pd.Series([f"{rank:>2} {name}" for name, rank in self["rank"].items()], self.index)}
        tables = {
            "Ranking, with the cost beyond today's": ranking,
            f"The effluent at {own:.3g} °C, and the options that cannot be told apart": effluent,
            f"Changes from today, at {own:.3g} °C": changes,
        }
        return {
            heading: pd.DataFrame(names | columns, self.index).reset_index(drop=True)
            for heading, columns in tables.items()
        }

    def omissions(self) -> list[str]:
        """What has no row, with each reason once."""
        found = []
        for verb, reasons in (("Left out", self.left_out), ("Not solved", self.failed)):
            for reason in dict.fromkeys(reasons.values()):
                names = [name for name in reasons if reasons[name] == reason]
                found.append(f"{verb}, {advice.listed(names)}: {reason.rstrip('.')}.")
        return found

    def write(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write each option as a plant file, the tables as CSV and as a workbook, the chart as PNG, and report.html."""
        from matplotlib.figure import Figure

        from flowsheet.reports import Heading, write_csv, write_page, write_workbook

        self.draw(figure := Figure(layout="constrained"))
        tables = [part for heading, table in self.shown().items() for part in (Heading(heading), table)]
        cautions = [(name, text) for name, texts in self["warnings"].items() for text in texts.split(" | ") if text]
        sections = {
            "Options": [figure, *tables, *self.omissions()],
            "Seasons": [self.exported()["seasons"]],
            "Assumptions": [self.summary, *self.assumptions, *_ranges(self.plants)],
            "Warnings by option": [pd.DataFrame(cautions, columns=["Option", "Warning"])],
        }
        with output_of(self.study, folder, self._read, overwrite).staged() as scratch:
            for name, plant in self.plants.items():
                text = yamlfile.dump(description_of(plant).portable(Path(folder)))
                (scratch / f"{name}.yaml").write_text(text, encoding="utf-8")
            for name, table in self.exported().items():
                write_csv(table, scratch / f"{name}.csv")
            write_workbook(self.exported(), scratch / f"{self.study}.xlsx")
            save_figure(figure, scratch / f"{self.study}.png", dpi=120)
            figure.set_layout_engine("none")  # it is laid out by now
            write_page(
                scratch / "report.html",
                f"Retrofit: {self.plant.name}",
                sections,
                subtitle=self.recommendation,
                warnings=self.warnings,
                plants=[description_of(self.plants[name]) for name in dict.fromkeys([self.best, NOTHING])],
                inputs=self._asked,
            )


_LISTS = {"misses": ", ", "alike": ", ", "warnings": " | "}


def _money(value: float) -> str:
    return f"{round(rounded(value, 2), -2):+z,.0f}" if abs(value) >= 1000 else _change(value)


def _change(value: float) -> str:
    return "0" if abs(value) < 0.05 else f"{value:+,.0f}" if abs(value) >= 10 else f"{value:+.1f}"


def _ranges(plants: Mapping[str, Plant]) -> list[pd.DataFrame]:
    """What the intervals rest on."""
    known = {name for plant in plants.values() for name in description_of(plant).parameters}
    spans = {name: span for name, span in intervals.CONSTANTS.items() if name in known}
    spans["any gain, at the least"] = intervals.VALIDATED
    spans |= {f"the gain of {name}": span for name, span in intervals.WIDER.items() if name in plants}
    rows = [(name, shown(span.low, 2), shown(span.high, 3), span.basis) for name, span in spans.items()]
    return [pd.DataFrame(rows, columns=["Uncertain", "From, as a factor", "To", "Basis"])]
