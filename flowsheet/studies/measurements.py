"""A table of measurements, sorted into experiments."""

import os
import re
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from flowsheet import tables
from flowsheet.api.plant import Plant
from flowsheet.studies.cases import Question, numbers
from flowsheet.tables.header import squash
from flowsheet.tables.notes import some
from processes.errors import InputError, did_you_mean
from processes.maths import Floats
from units.quantities import convert

LABELS = ("experiment", "group")
OWN = {"t": "d", "weight": "-"}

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


def read(
    plant: Plant, data: Data, named: Mapping[str, Plant | Mapping[str, Any]], cold: bool, format: tables.TableFormat
) -> Measurements:
    plants = {str(name): p if isinstance(p, Plant) else plant.with_settings(p) for name, p in named.items()}
    columns = _Columns([plant, *plants.values()])
    if isinstance(data, (str, os.PathLike)):
        table, notes = _from_file(data, columns, format)
    else:
        table, notes = _from_frame(data, columns), []
    settings = [name for name in table if name in columns.settings]
    measured = [name for name in table if name in columns.units and name not in settings]
    table = table.dropna(subset=measured, how="all") if measured else table.iloc[:0]
    if table.empty:
        raise InputError("there is no measurement. Head a column with the address of a result.", field="data")
    for name in (*LABELS, *OWN):
        if name in table and (table[name].isna().any() or (name in OWN and (table[name] < 0).any())):
            raise InputError("fill this column in every row, with nothing below zero.", field=name)
    if plants and "experiment" not in table:
        raise InputError("add a column `experiment` that says which one each row is from.", field="data")

    keys = [*(["experiment"] if "experiment" in table else []), *settings]
    experiments, points = [], []
    for _, rows in table.groupby(keys, sort=False, dropna=False) if keys else [((), table)]:
        changes = {name: float(value) for name, value in rows[settings].iloc[0].dropna().items()}
        label = str(rows["experiment"].iloc[0]) if "experiment" in rows else ""
        if plants and label not in plants:
            raise InputError(f"the data name the experiment '{label}'. {did_you_mean(label, plants)}", field="data")
        shared = not label or (table["experiment"] == label).sum() > len(rows)
        name = ", ".join(filter(None, [label, *(f"{k}={v:g}" for k, v in changes.items() if shared)])) or plant.name
        get = [address for address in measured if rows[address].notna().any()]
        times, when = (
            np.unique(rows["t"], return_inverse=True) if "t" in rows else (np.empty(0), np.zeros(len(rows), int))
        )
        question = Question(
            plants.get(label, plant).with_settings(changes), tuple(get), None, tuple(times.tolist()), cold
        )
        row, column = np.nonzero(rows[get].notna().to_numpy())
        experiments.append(Experiment(name, question.precise(), when[row] * len(get) + column))
        found = {"experiment": name, "group": rows["group"].to_numpy()[row] if "group" in rows else label or name}
        found |= {"t": times[when[row]]} if len(times) else {}
        found |= {"address": np.array(get)[column], "measured": rows[get].to_numpy()[row, column]}
        points.append(pd.DataFrame(found | {"weight": rows["weight"].to_numpy()[row] if "weight" in rows else 1.0}))
    units = {address: columns.units[address] for address in measured}
    return Measurements(experiments, pd.concat(points, ignore_index=True), units, settings, notes)


class _Columns:
    """What a header means to the plants of the experiments."""

    def __init__(self, plants: list[Plant]):
        self.plants, self.units = plants, dict[str, str]()
        self.settings = {address for plant in plants for address in numbers(plant)}

    def unit(self, name: str, timed: bool) -> str:
        errors = []
        for plant in self.plants:
            try:
                return OWN.get(name) or self.units.setdefault(
                    name, Question(plant, (), 1.0 if timed else None).unit(name)
                )
            except InputError as error:
                errors.append(error.problem)
        raise InputError(errors[0], field="data")


def _from_frame(data: Any, columns: _Columns) -> pd.DataFrame:
    try:
        frame = pd.DataFrame(data)
    except (ValueError, TypeError) as error:
        raise InputError(f"this is no table ({error}). Give a DataFrame or a file.", field="data") from None
    frame = frame.reset_index(drop=not any(frame.index.names))
    headers = [re.fullmatch(r"(?s)\s*(.*?)\s*(?:\[(.*)\])?\s*", str(header)).groups() for header in frame]  # type: ignore[union-attr]
    names, table = [name for name, _ in headers], {}
    for (name, given), (_, cells) in zip(headers, frame.items(), strict=True):
        if names.count(name) > 1:
            raise InputError("two columns have this name. Put repeated measurements in rows of their own.", field=name)
        if name in LABELS:
            table[name] = cells.map(str, na_action="ignore")
            continue
        unit = columns.unit(name, "t" in names)
        try:
            if cells.dtype.kind in "mM":
                cells, given = (cells - cells.min() if cells.dtype.kind == "M" else cells) / pd.Timedelta(days=1), None
            values: Floats = convert(pd.to_numeric(cells).to_numpy(float, na_value=np.nan), given or unit, unit)
        except (ValueError, TypeError) as error:
            raise InputError(f"{error}. Give numbers in {unit}.", field=name) from None
        if np.isinf(values).any():
            raise InputError("this column holds an infinite value. Remove it.", field=name)
        table[name] = values
    return pd.DataFrame(table)


def _from_file(
    file: str | os.PathLike[str], columns: _Columns, format: tables.TableFormat
) -> tuple[pd.DataFrame, list[str]]:
    """A column with a dot in its name is an address. Others, such as remarks, are left unread."""
    names = tables.read_header(file, format, timed=False)
    with tables.naming(file):
        grid, header = tables.open_table(file, dict.fromkeys(names, ""), format)
    labels = {squash(h.name): h for h in header.headings if squash(h.name) in LABELS}
    clocks = [h for h in header.headings if h.time_part]
    timed = bool(clocks) or "t" in format.columns
    with tables.naming(file):
        wanted = {n: columns.unit(n, timed) for n in names if "." in n or n in ("temperature", "weight")}
    if not wanted:
        raise InputError("no header is an address. Head each column like effluent.PO4 [g/m3].", file=file)
    # Several experiments share their times, which a time series may not: there the time is read as a plain number.
    several = bool(labels or wanted.keys() & columns.settings or [h.name for h in clocks] == ["t"])
    unread = {"columns": dict.fromkeys(LABELS) | format.columns}
    table = tables.read_table(
        file,
        wanted | ({"t": "d"} if timed and several else {}),
        format.model_copy(update=unread),
        timed=timed and not several,
        fill=False,
    )
    frame = pd.DataFrame(table.columns | ({} if table.t is None else {"t": table.t}))
    if timed and "t" not in frame:
        raise InputError("give the time as a column `t [d]`, counted from the start of each experiment.", file=file)
    cells = dict(zip(grid.lines, grid.rows, strict=True))
    for name, heading in labels.items():
        frame[name] = ["".join(cells[line][heading.index : heading.index + 1]).strip() or None for line in table.lines]
    ignored = [
        h.text for h in header.headings if h.text and h not in (*labels.values(), *clocks) and h.name not in wanted
    ]
    notes = [note for note in table.notes if not note.startswith("Columns not used")]  # that counts the labels too
    notes += [f"Columns not used: {some(ignored, 12)}."] * bool(ignored)
    return frame, [f"{os.path.basename(file)}: {note}" for note in notes]
