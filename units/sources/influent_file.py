"""An influent's table over time: impossible values are taken out, and the columns become waveforms."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from processes.errors import InputError
from processes.maths import Floats
from units.sources.sample import MOST, excesses
from units.waveform import Waveform

FEW = 0.1  # of the rows; more impossible ones than this point to a wrong column or unit

_RANGES = {"T": (-5.0, 70.0), "pH": (3.0, 11.0), "Q": (0.0, 1e12)}


class Fault(NamedTuple):
    rows: NDArray[np.bool_]
    names: tuple[str, ...]  # one of these is wrong
    problem: str  # in the first of the rows
    hint: str = ""


def _faults(columns: Mapping[str, Floats], constants: Mapping[str, float], signed: set[str]) -> Iterator[Fault]:
    sound = dict(columns)
    for name, values in columns.items():
        low, high = _RANGES.get(name, (-MOST if name in signed else 0.0, MOST))
        if (rows := (values < low) | (values > high)).any():
            value = values[rows][0]
            problem = "is negative" if value < low == 0 else f"is outside {low:g} to {high:g}"
            hint = " If it is in kelvin, set `columns: {T: {unit: K}}`." if name == "T" and value > 200 else ""
            yield Fault(rows, (name,), f"{name} ({value:g}) {problem}", hint)
            sound[name] = np.where(rows, np.nan, values)
    both: dict[str, Any] = {**constants, **sound}
    for part, whole, rows in excesses(both):
        if rows.any() and (names := tuple(name for name in (part, whole) if name in columns)):
            a, b = (np.broadcast_to(both[name], rows.shape)[rows][0] for name in (part, whole))
            yield Fault(rows, names, f"{part} ({a:g}) is above {whole} ({b:g})")


def screened(
    table: Any, columns: Mapping[str, Floats], constants: Mapping[str, float], signed: set[str], policy: str, file: str
) -> tuple[dict[str, Floats], list[str]]:
    """The columns with impossible values replaced by interpolation, and a note on each kind of fault."""
    faults = list(_faults(columns, constants, signed))
    wrong = {name: np.any([f.rows for f in faults if name in f.names], axis=0) for f in faults for name in f.names}
    notes = []
    for fault in faults:
        lines, total = table.lines[fault.rows], len(table.t)
        nothing_left = any(wrong[name].all() for name in fault.names)
        if policy == "stop" or nothing_left or (policy == "skip_few" and len(lines) > FEW * total):
            skipping = "" if nothing_left else ", or set `impossible: skip`"
            raise InputError(
                f"this sample is impossible: {fault.problem}. That holds for {len(lines)} of {total} rows.{fault.hint} "
                f"Correct the values or their unit, leave a column unread with `columns: {{{fault.names[0]}: null}}`"
                f"{skipping}.",
                file=file,
                line=int(lines[0]),
            )
        others = ", ".join(map(str, sorted(lines[1:])[:3])) + (f" and {len(lines) - 4} more" if len(lines) > 4 else "")
        notes.append(
            f"Impossible sample on line {lines[0]}: {fault.problem}{f'; likewise on line {others}' if others else ''}. "
            f"There, {' and '.join(fault.names)} came from the neighbouring rows instead; see `impossible`."
        )
    mended = {name: np.interp(table.t, table.t[~rows], columns[name][~rows]) for name, rows in wrong.items()}
    return {**columns, **mended}, notes


def _period(t: Floats, columns: Mapping[str, Floats]) -> float:
    """The last row stands for one more interval, unless it closes the cycle: after whole days, or with the first."""
    span, step = t[-1] - t[0], float(np.median(np.diff(t)))
    whole_days = abs(span - round(span)) < 1e-4 and step < 0.9 and span > 0.9
    if whole_days or all(values[0] == values[-1] for values in columns.values()):
        return float(span)
    return float(round(span + step) if abs(span + step - round(span + step)) < min(1e-4, step / 2) else span + step)


def waveforms(t: Floats, columns: Mapping[str, Floats], repeat: bool) -> dict[str, Waveform]:
    """Each column over time. A steady state takes the mean flow, and the rest weighted by flow."""
    days = np.gradient(t) if len(t) > 1 else np.ones(1)
    water = days * columns["Q"] if "Q" in columns and columns["Q"].any() else days
    period = _period(t, columns) if repeat and len(t) > 1 else None
    if period and period > t[-1] - t[0]:
        t = np.append(t, t[0] + period)
    return {
        name: Waveform(t, np.resize(values, len(t)), period, np.average(values, weights=days if name == "Q" else water))
        for name, values in columns.items()
    }
