"""The folder that `--out` writes, and what a notebook shows."""

import os

import pandas as pd

from flowsheet.description.plant import Description
from flowsheet.files import Output
from flowsheet.plots.flow_diagram import Sheet
from flowsheet.reports import sections, tables
from flowsheet.reports.page import render, write_page
from flowsheet.reports.sheets import write_csv, write_workbook
from flowsheet.results.dynamic import Run
from flowsheet.results.evaluation import evaluate
from flowsheet.results.provenance import portable
from flowsheet.results.saved import FILE_NAME, save
from flowsheet.results.solution import Solution
from flowsheet.results.summary import Summary, summarise
from flowsheet.results.warnings import about_plant, warnings_of

SERIES = "timeseries.csv"
FILES = ("report.html", "results.xlsx", "streams.csv", "values.csv", SERIES, FILE_NAME)
SERIES_CELLS = 200_000  # in the workbook, which takes about a second for each 100,000


def output_of(plant: Description, steady: bool, folder: str | os.PathLike[str], overwrite: bool) -> Output:
    names = [name for name in FILES if not (steady and name == SERIES)]
    return Output(folder, names, plant.sources, overwrite, stale=[SERIES])


def write_result(result: Solution, folder: str | os.PathLike[str], overwrite: bool = False) -> None:
    """Nothing in the folder changes until every file is ready."""
    plant = result.plant
    summary, evaluation = summarise(result), evaluate(result)
    warnings = [portable(warning, [plant]) for warning in warnings_of(result)]
    streams, values = tables.streams(result), tables.values(result)
    sheets = {
        "Summary": pd.concat([tables.figures(result, summary), tables.performance(evaluation, result)]),
        "Quality": tables.quality(result, summary),
        "Limits": tables.limits(result, evaluation),
        "Streams": streams,
        "Mass flows": tables.routes(result),
        "Settlers": tables.settlers(result),
        "Balances": tables.balances(result),
        "Values": values,
    }
    about = [("Plant", plant.name), ("Run", sections.subtitle(result)), *(("Warning", text) for text in warnings)]
    with output_of(plant, result.steady, folder, overwrite).staged() as scratch:
        if isinstance(result, Run):
            write_csv(tables.dated(result, result.timeseries()), scratch / SERIES)
            sheets["Time series"], step = _main_series(result, summary)
            rows = f"one row in {step}" if step > 1 else "every row"
            about += [
                ("Means", "Streams and Values are at the last instant. The other figures are means over the run."),
                ("Time series", f"The sheet has the influents and outlets, {rows}. {SERIES} has every stream."),
            ]
        write_csv(streams, scratch / "streams.csv")
        write_csv(values, scratch / "values.csv")
        sheets["About"] = pd.DataFrame(about, columns=["Item", "Text"])
        write_workbook({name: table for name, table in sheets.items() if len(table)}, scratch / "results.xlsx")
        save(result, scratch / FILE_NAME)
        write_page(
            scratch / "report.html",
            plant.name or "Plant",
            sections.of_result(result, summary, evaluation),
            subtitle=sections.subtitle(result),
            warnings=warnings,
            plants=[plant],
            inputs=sections.inputs(result),
        )


def _main_series(result: Run, summary: Summary) -> tuple[pd.DataFrame, int]:
    addresses = [f"{name}.{measure}" for name in summary.streams for measure in summary.measures]
    table = result.timeseries([address for address in addresses if address in summary.values])
    step = table.size // SERIES_CELLS + 1
    return tables.dated(result, table.iloc[::step]), step


def result_html(result: Solution) -> str:
    summary = summarise(result)
    items = [Sheet(result).figure(), sections.cards(result, summary), tables.quality(result, summary)]
    items += [tables.limits(result, evaluate(result))] if result.plant.spec.limits else []
    return render("fragment", result.plant.name or "Plant", {"": items}, sections.subtitle(result), warnings_of(result))


def plant_html(plant: Description) -> str:
    subtitle = f"{plant.spec.description} Model {plant.model.name}, {plant.spec.temperature:g} °C."
    items = [Sheet(plant).figure()]
    return render("fragment", plant.name or "Plant", {"": items}, subtitle.strip(), list(about_plant(plant)))
