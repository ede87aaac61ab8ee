"""Rows to series: their order, repeats and gaps."""

import numpy as np

from flowsheet.tables.notes import on_lines, some
from processes.errors import InputError
from units.table_format import TableFormat


def in_order(
    t: np.ndarray, columns: dict[str, np.ndarray], lines: np.ndarray, format: TableFormat, notes: list[str]
) -> tuple[np.ndarray, dict[str, np.ndarray], np.ndarray]:
    """Sort the rows by time, and make one row of those that have the same time."""
    if (backwards := np.diff(t) < 0).any():
        notes.append(f"The rows were sorted by time (out of order: {on_lines(lines[1:][backwards])}).")
    order = np.argsort(t, kind="stable")
    t, lines, values = t[order], lines[order], np.array(list(columns.values()))[:, order]
    new = np.concatenate([[True], np.diff(t) > 0])
    if not new.all():
        starts, known = np.flatnonzero(new), ~np.isnan(values)
        low, high = (extreme.reduceat(values, starts, axis=1) for extreme in (np.fmin, np.fmax))
        if format.duplicates is None and (clash := (high > low).any(axis=0)).any():
            same = lines[t == t[starts[clash.argmax()]]]
            raise InputError(
                f"{on_lines(same)} have the same time but different values. Correct the time (did the clocks go "
                "back?), or set `duplicates` to mean, first or last.",
                line=int(same[1]),
            )
        if format.duplicates == "mean":
            counts = np.add.reduceat(known, starts, axis=1, dtype=float)
            values = np.add.reduceat(np.where(known, values, 0), starts, axis=1) / np.where(counts, counts, np.nan)
        else:
            pick, none = (np.maximum, 0) if format.duplicates == "last" else (np.minimum, len(t) - 1)
            chosen = pick.reduceat(np.where(known, np.arange(len(t)), none), starts, axis=1)
            values = np.where(np.isnan(low), np.nan, np.take_along_axis(values, chosen, axis=1))
        how = f", keeping the {format.duplicates}" if format.duplicates else ""
        if (np.add.reduceat(known, starts, axis=1, dtype=int) > 1).any():  # and not only rows for other quantities
            notes.append(f"Rows that repeat a time were merged{how} ({on_lines(lines[~new])}).")
    return t[new], dict(zip(columns, np.ascontiguousarray(values), strict=True)), lines[new]


def fill_gaps(t: np.ndarray, columns: dict[str, np.ndarray], notes: list[str]) -> None:
    filled = []
    for name, values in columns.items():
        if (gaps := np.isnan(values)).any():
            values[gaps] = np.interp(t[gaps], t[~gaps], values[~gaps])
            filled.append(f"{name} ({gaps.sum()})")
    if filled:
        notes.append(
            f"Gaps among the {len(t)} rows were interpolated, or at either end held level: {some(filled, 20)}."
        )
    steps = np.diff(t)
    if len(steps) > 2 and steps.max() > 10 * np.median(steps):
        notes.append(f"There is no row for {steps.max():.3g} d after day {t[steps.argmax()]:.6g}.")
