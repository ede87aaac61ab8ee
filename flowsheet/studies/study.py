"""What every study returns: a pandas table that can plot and write itself."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Self

import pandas as pd

from flowsheet.api.plant import Plant, load
from flowsheet.description import document, reading, yamlfile
from flowsheet.description.plant import description_of
from flowsheet.files import atomic, claim
from flowsheet.plots.style import save_figure
from flowsheet.studies.cases import numbers
from flowsheet.studies.folder import output_of
from flowsheet.studies.runner import Options, Runner
from processes.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class _Plot(pd.plotting.PlotAccessor):
    """`study.plot()` is the study's own figure. With arguments, it is pandas' `plot`."""

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        if arguments or options:
            return super().__call__(*arguments, **options)
        import matplotlib.pyplot as plt

        self._parent.draw(figure := plt.figure(layout="constrained"))
        return figure


class Study(pd.DataFrame):
    """A DataFrame with a `plot()`, its `warnings` and the `units` of its addresses. Tables made from it are plain."""

    # pandas takes a new attribute for a column, unless the class has it already.
    study: ClassVar[str]  # which one it is
    _asked: Mapping[str, Any] = {}
    _read: tuple[str, ...] = ()  # the files that it was read from
    plant: Plant = None  # type: ignore[assignment]
    units: Mapping[str, str] = {}
    warnings: tuple[str, ...] = ()
    summary: str = ""

    @property
    def plot(self) -> _Plot:
        return _Plot(self)

    def __reduce__(self) -> tuple[Any, ...]:
        own = {k: v for k, v in vars(self).items() if hasattr(type(self), k) and not hasattr(pd.DataFrame, k)}
        return type(self), (pd.DataFrame(self),), own

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)

    def draw(self, figure: "Figure") -> None:
        raise NotImplementedError

    def _tables(self) -> dict[str, pd.DataFrame]:
        """By the names of their files, in the order of the report."""
        return {self.study: pd.DataFrame(self)}

    def finished(
        self,
        plant: Plant,
        asked: Mapping[str, Any],
        units: Mapping[str, str],
        summary: str,
        warnings: Iterable[str],
        runner: Runner,
        options: Options,
    ) -> Self:
        """The table with all that belongs to it, written if that was asked for."""
        self._asked, self._read = asked, runner.read
        self.plant, self.units, self.warnings = plant, units, tuple(dict.fromkeys(warnings))
        self.summary = summary + (f" {runner.resumed} saved cases were used again." if runner.resumed else "")
        if (out := options.get("out")) is not None:
            self.write(out, overwrite=options.get("overwrite", False))
        return self

    def exported(self) -> dict[str, pd.DataFrame]:
        """The tables with their indexes as columns, and with units in their headers."""
        headers = {address: f"{address} [{unit}]" for address, unit in {**self.units, "t": "d"}.items()}
        return {name: t if name == "correlations" else t.rename(columns=headers) for name, t in self._flat().items()}

    def as_data(self) -> dict[str, Any]:
        """For `--json`: each table is a list of rows."""
        tables = {name: table.to_dict("records") for name, table in self._flat().items()}
        timed = {"t": "d"} if any("t" in table for table in self._tables().values()) else {}
        about = {"study": self.study, "summary": self.summary, "warnings": self.warnings}
        return about | {"units": {**self.units, **timed}} | self._findings() | {"tables": tables}

    def _findings(self) -> dict[str, Any]:
        return {}

    def _flat(self) -> dict[str, pd.DataFrame]:
        return {name: table.reset_index(drop=not any(table.index.names)) for name, table in self._tables().items()}

    def write(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write the tables as CSV and as a workbook, the plot as PNG, and report.html."""
        from matplotlib.figure import Figure

        from flowsheet.reports import write_csv, write_page, write_workbook

        tables, figure = self.exported(), Figure(layout="constrained")
        self.draw(figure)
        with output_of(self.study, folder, self._read, overwrite).staged() as scratch:
            for name, table in tables.items():
                write_csv(table, scratch / f"{name}.csv")
            write_workbook(tables, scratch / f"{self.study}.xlsx")
            save_figure(figure, scratch / f"{self.study}.png", dpi=120)
            figure.set_layout_engine("none")  # it is laid out by now
            write_page(
                scratch / "report.html",
                f"{self.study.capitalize()}: {self.plant.name}",
                {"Plot": [figure]} | {name.capitalize(): [table] for name, table in tables.items()},
                subtitle=self.summary,
                warnings=self.warnings,
                plants=[description_of(self.plant)],
                inputs={name: _in_words(value) for name, value in self._asked.items() if value is not None},
            )


def _in_words(value: Any) -> str:
    if isinstance(value, Mapping):
        return "; ".join(f"{key}: {_in_words(item)}" for key, item in value.items())
    if type(value) in (list, tuple):
        return ", ".join(map(_in_words, value if len(value) <= 12 else [*value[:3], "...", value[-1]]))
    if isinstance(value, str) and os.path.isabs(value):
        return os.path.basename(value)
    return f"{value:g}" if isinstance(value, float) else str(value)


class Variant(Study):
    """A study that finds `settings`. Its `plant` has them."""

    _variant: ClassVar[str]
    settings: Mapping[str, float] = {}

    def _findings(self) -> dict[str, Any]:
        return {"settings": dict(self.settings)}

    def finished(self, plant: Plant, *rest: Any) -> Self:
        found = {address: value for address, value in self.settings.items() if address in numbers(plant)}
        return super().finished(plant.with_settings(found), *rest)

    def write(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write the tables as CSV, the plot as PNG, report.html, and the plant with the settings found."""
        super().write(folder, overwrite=overwrite)
        self.save(file := Path(folder) / f"{self._variant}.yaml")
        claim(file)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the plant as a variant that `extends` its file; or whole, where no such variant gives it again."""
        path, plant = Path(path), description_of(self.plant)
        source = Path(plant.document.origins.get((), ("",))[0])
        with suppress(InputError, ValueError):  # the file has gone, or is on another drive
            if source.is_file() and source.resolve() != path.resolve():
                shipped = source in reading.shipped().values()
                parent = source.stem if shipped else Path(os.path.relpath(source, path.parent)).as_posix()
                heading = {"format": document.FORMAT, "extends": parent, "name": f"{self.plant.name}, {self._variant}"}
                with atomic(path) as scratch:
                    changes = _changes(reading.read(source).data, plant.document.data)
                    scratch.write_text(yamlfile.dump(heading | changes | heading), encoding="utf-8")
                saved = description_of(load(path))
                if (saved.numbers, saved.layout.links.keys()) == (plant.numbers, plant.layout.links.keys()):
                    return
        self.plant.save(path)


def _changes(old: dict[str, Any], new: dict[str, Any]) -> dict[str, Any]:
    """What a variant must say to turn one description into the other."""

    def change(before: Any, after: Any) -> Any:
        alike = isinstance(before, dict) and isinstance(after, dict) and before.get("type") == after.get("type")
        return _changes(before, after) if alike else after

    return {key: change(old.get(key), new.get(key)) for key in old | new if old.get(key) != new.get(key)}
