"""A table of measurements, sorted into experiments."""

import os
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from flowsheet.api.plant import Plant
from flowsheet.arguments import checked
from flowsheet.description.plant import Description, description_of
from flowsheet.studies.cases import Question
from flowsheet.studies.measurement_file import OWN, Addresses, Format, Rows, from_file, from_frame
from flowsheet.tables.notes import on_lines, some
from flowsheet.tables.rows import LABELS
from flowsheet.tables.values import days_between
from processes.errors import InputError, did_you_mean

Data: TypeAlias = pd.DataFrame | Mapping[str, Any] | str | os.PathLike[str]


class Experiment(NamedTuple):
    name: str
    question: Question
    places: np.ndarray  # of its measurements, among the values that answer the question


class Measurements(NamedTuple):
    experiments: list[Experiment]
    points: pd.DataFrame  # a row for each measurement, experiment by experiment
    units: dict[str, str]
    conditions: list[str]  # the settings that the table gives
    notes: list[str]


@checked
def read_measurements(plant: Plant, data: Data, format: Mapping[str, Any] | None = None) -> pd.DataFrame:
    """Measurements as `calibrate` reads them: a row for each, with `address`, `measured` and, in a run, its day `t`.

    What was assumed is in `attrs["notes"]`.
    """
    found = read(
        plant, data, {}, False, description_of(plant).document.validate(Format, dict(format or {}), ("format",))
    )
    found.points.attrs["notes"] = found.notes
    return found.points


def read(
    plant: Plant, data: Data, named: Mapping[str, Plant | Mapping[str, Any]], cold: bool, format: Format
) -> Measurements:
    plants = {str(name): p if isinstance(p, Plant) else plant.with_settings(p) for name, p in named.items()}
    columns = Addresses([plant, *plants.values()])
    file = data if isinstance(data, (str, os.PathLike)) else None
    given = from_frame(data, columns) if file is None else from_file(file, columns, format)
    table, notes = given.table, given.notes
    settings = [name for name in table if name in columns.settings]
    measured = [name for name in table if name in columns.units and name not in settings]
    if file is not None:
        table = _with_conditions(table, settings, notes)
    table = table.dropna(subset=measured, how="all") if measured else table.iloc[:0]
    if table.empty:
        raise InputError("there is no measurement. Head a column with the address of a result.", field="data")
    for name in (*LABELS, *OWN):
        if name in table and (table[name].isna().any() or (name in OWN and (table[name] < 0).any())):
            raise InputError("fill this column in every row, with nothing below zero.", field=name)
    if plants and "experiment" not in table:
        raise InputError("add a column `experiment` that says which one each row is from.", field="data")
    if given.start and settings and not cold and _are_records(table, settings, description_of(plant)):
        notes.append(
            "The rows have dates and conditions, so each is a steady state. Days under `t` make a run instead."
        )
        table = table.drop(columns="t")
    composites = _composites(format, given, measured) if "t" in table else []
    if composites:
        notes.append(f"Compared with the mean of the day that begins at each time: {some(composites)}.")

    keys = [*(["experiment"] if "experiment" in table else []), *settings]
    experiments, points = [], []
    for _, rows in table.groupby(keys, sort=False, dropna=False) if keys else [((), table)]:
        changes = {name: float(value) for name, value in rows[settings].iloc[0].dropna().items()}
        label = str(rows["experiment"].iloc[0]) if "experiment" in rows else ""
        if plants and label not in plants:
            raise InputError(f"the data name the experiment '{label}'. {did_you_mean(label, plants)}", field="data")
        shared = not label or (table["experiment"] == label).sum() > len(rows)
        name = ", ".join(filter(None, [label, *(f"{k}={v:g}" for k, v in changes.items() if shared)])) or plant.name
        own = plants.get(label, plant).with_settings(changes)
        if "t" in rows and (rows := _in_run(rows, given, description_of(own), composites, notes)).empty:
            continue
        get = [address for address in measured if rows[address].notna().any()]
        times, when = (
            np.unique(rows["t"], return_inverse=True) if "t" in rows else (np.empty(0), np.zeros(len(rows), int))
        )
        daily = tuple(address for address in get if address in composites)
        question = Question(own, tuple(get), None, tuple(times.tolist()), cold, daily)
        row, column = np.nonzero(rows[get].notna().to_numpy())
        experiments.append(Experiment(name, question.precise(), when[row] * len(get) + column))
        found = {"experiment": name, "group": rows["group"].to_numpy()[row] if "group" in rows else label or name}
        found |= {"t": times[when[row]]} if len(times) else {}
        found |= {"date": rows["date"].to_numpy()[row]} if "date" in rows else {}
        found |= {"address": np.array(get)[column], "measured": rows[get].to_numpy()[row, column]}
        points.append(pd.DataFrame(found | {"weight": rows["weight"].to_numpy()[row] if "weight" in rows else 1.0}))
    if not experiments:
        problem = "no measurement falls within the dates of the plant's files."
        raise InputError(f"{problem} Check the dates, or give days under `t`.", file=file, field="data")
    units = {address: columns.units[address] for address in measured}
    notes = [f"{os.path.basename(file)}: {note}" if file else note for note in notes]
    return Measurements(experiments, pd.concat(points, ignore_index=True), units, settings, notes)


def _with_conditions(table: pd.DataFrame, settings: list[str], notes: list[str]) -> pd.DataFrame:
    """Where an experiment's first row has all its conditions, each holds until the next, as if cells were merged."""
    if not settings or not (blank := table[settings].isna()).any(axis=None):
        return table
    experiment = table["experiment"].fillna("") if "experiment" in table else np.zeros(len(table))
    filled = table.copy()
    if "t" in table:  # a row for each result: the conditions are among the rows of the same time
        filled[settings] = table[settings].fillna(table.groupby([experiment, table["t"]])[settings].transform("first"))
    known = filled[settings].isna()
    whole = (~known.any(axis=1)).groupby(experiment).transform("first").to_numpy()
    filled.loc[whole, settings] = filled.groupby(experiment)[settings].ffill().to_numpy()[whole]
    left = filled[settings].isna()
    for rows, source in ((known & ~left, "the one above it"), (left, "the plant's own value")):
        if rows.any(axis=None):
            names = some(name for name in blank if rows[name].any())
            notes.append(
                f"An empty cell under {names} was read as {source} ({on_lines(table.index[rows.any(axis=1)])})."
            )
    return filled


def _are_records(table: pd.DataFrame, settings: list[str], plant: Description) -> bool:
    """Whether dates only label steady states: whole days, in a plant that has no calendar and no course to follow."""
    followed = plant.waveforms and table.groupby(settings, dropna=False)["t"].nunique().max() > 1
    return not (plant.start or followed) and bool((table["t"] % 1 == 0).all())


def _composites(format: Format, given: Rows, measured: list[str]) -> list[str]:
    if isinstance(format.composite, bool):
        return measured * format.composite
    for address in format.composite or ():
        if address not in measured:
            raise InputError(f"'{address}' is not measured. {did_you_mean(address, measured)}", field="composite")
    return [a for a in measured if a in (given.composites if format.composite is None else format.composite)]


def _in_run(
    rows: pd.DataFrame, given: Rows, plant: Description, composites: list[str], notes: list[str]
) -> pd.DataFrame:
    """Dated rows with their days in the run: by the plant's calendar, or else from the first of them."""
    if given.start is None:
        return rows
    rows = rows.assign(date=(given.start + pd.to_timedelta(rows["t"], "D")).dt.round("s"))
    if plant.start is None:
        if plant.waveforms:
            notes.append(f"The plant has no dates, so its run begins at {rows['date'].min():%Y-%m-%d %H:%M}.")
        return rows.assign(t=rows["t"] - rows["t"].min())
    t = (rows["t"] + days_between(plant.start, given.start)).round(9)
    last = min(unit.block.horizon() for unit in plant.units.values())
    inside = (t >= 0) & (t + bool(composites) <= last + 1e-6)
    if not inside.all():
        notes.append(f"{(~inside).sum()} row(s) lie outside the dates of the plant's files, and were left out.")
    return rows.assign(t=t)[inside]
