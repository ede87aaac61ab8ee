"""An influent's table over time: impossible values are taken out, and the columns become waveforms."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from processes.errors import InputError
from processes.kinetics import Kinetics
from processes.maths import Floats
from units.sources.parts import suits
from units.sources.sample import MOST, PARTS, excesses
from units.waveform import Waveform

FEW = 0.1  # of the rows; more impossible ones than this point to a wrong column or unit

_RANGES = {"T": (-5.0, 70.0), "pH": (3.0, 11.0), "Q": (0.0, 1e12)}
# One component, under its names in ASM1, ASM2d and ASM3 (Henze et al. 2000).
_SAME = {
    "g COD/m3": (("S_S", "S_F"), ("X_BH", "X_H"), ("X_BA", "X_AUT", "X_A")),
    "g N/m3": (("S_NH", "S_NH4"), ("S_NO", "S_NO3", "S_NOX")),
    "g O2/m3": (("S_O", "S_O2"),),
}
# The COD of a component that a model lacks is added to the nearest that it has.
_NEAREST = {"S_A": "S_S", "X_P": "X_I", "X_STO": "X_S", "X_PHA": "X_S", "X_PAO": "X_BH"}


def foreign(model: Kinetics) -> dict[str, tuple[str, str]]:
    """The components of other activated sludge models, each with the one that it is in this model, and its unit."""
    found: dict[str, tuple[str, str]] = {}
    for unit, names in ((unit, names) for unit, groups in _SAME.items() for names in groups):
        if own := next((name for name in names if name in model.names), None):
            found |= dict.fromkeys(names, (own, unit))
    found |= {name: found.get(near, (near, "g COD/m3")) for name, near in _NEAREST.items()}
    return {n: to for n, to in found.items() if n not in model.names and to[0] in model.names and suits(model)}


def adopted(columns: Mapping[str, Floats], model: Kinetics) -> tuple[dict[str, Floats], list[str]]:
    """The columns under the model's own names, and a note on those that had another."""
    others = {name: own for name, (own, _) in foreign(model).items() if name in columns}
    found, told = {name: values for name, values in columns.items() if name not in others}, []
    for name, own in others.items():
        if own in found and name not in _NEAREST:
            told.append(f"{name} was not used, as {own} is there")
        else:
            told += [f"{name} was {'added to' if name in _NEAREST else 'read as'} {own}"] * bool(columns[name].any())
            found[own] = found.get(own, 0.0) + columns[name]
    return found, [f"In {model.name}, {', '.join(told)}."] * bool(told)


def fahrenheit(T: float, remedy: str = "write '{:g} °F'") -> str | None:
    """The doubt about a temperature without a unit that is too high for sewage."""
    return f"{T:.3g} °C is very hot. If it is {(T - 32) / 1.8:.3g} °C, {remedy.format(T)}." if T > 42 else None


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
            scale, unit = ("kelvin", "K") if value > 200 else ("Fahrenheit", "°F")
            hint = f" If it is in {scale}, set `columns: {{T: {{unit: {unit}}}}}`." * (
                name == "T" and bool(value > high)
            )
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
    """The columns, which have NaN for a gap, with gaps and impossible values filled; and a note on each fault."""
    faults = list(_faults(columns, constants, signed))
    wrong = {name: np.any([f.rows for f in faults if name in f.names], axis=0) for f in faults for name in f.names}
    notes = []
    for fault in faults:
        lines = table.lines[fault.rows]
        total = int(np.all([~np.isnan(columns[name]) for name in fault.names], axis=0).sum())
        nothing_left = any((wrong[name] | np.isnan(columns[name])).all() for name in fault.names)
        many = len(lines) > FEW * (total if len(lines) > 1 else len(table.t))
        if policy == "stop" or nothing_left or (policy == "skip_few" and many):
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
    sound = {name: ~np.isnan(values) & ~wrong.get(name, np.False_) for name, values in columns.items()}
    return _filled(table.t, columns, sound), notes


def _filled(t: Floats, columns: Mapping[str, Floats], sound: Mapping[str, NDArray[np.bool_]]) -> dict[str, Floats]:
    """Interpolated. Where that puts a part above its whole, the filled value gives way, and keeps their ratio."""
    filled = {name: np.interp(t, t[sound[name]], values[sound[name]]) for name, values in columns.items()}
    pairs = [(part, whole) for whole, parts in PARTS.items() for part in parts if {part, whole} <= filled.keys()]
    for raising, part, whole in [*((True, *pair) for pair in reversed(pairs)), *((False, *pair) for pair in pairs)]:
        above = filled[part] > filled[whole]
        if (rows := above & (sound[part] & ~sound[whole] if raising else ~sound[part])).any():
            usable = ~above & (filled[part] > 0)
            known = both if (both := usable & sound[part] & sound[whole]).any() else usable
            ratio = np.interp(t[rows], t[known], filled[part][known] / filled[whole][known]) if known.any() else 1.0
            if raising:
                filled[whole][rows] = filled[part][rows] / ratio
            else:
                filled[part][rows] = filled[whole][rows] * ratio
    return filled


def _period(t: Floats, columns: Mapping[str, Floats]) -> float:
    """The last row stands for one more interval, unless it closes the cycle: after whole days, or with the first."""
    span, step = t[-1] - t[0], float(np.median(np.diff(t)))
    whole_days = abs(span - round(span)) < 1e-4 and step < 0.9 and span > 0.9
    if whole_days or all(values[0] == values[-1] for values in columns.values()):
        return float(span)
    return float(round(span + step) if abs(span + step - round(span + step)) < min(1e-4, step / 2) else span + step)


def waveforms(t: Floats, columns: Mapping[str, Floats], repeat: bool) -> dict[str, Waveform]:
    """Each column over time. A steady state takes the mean flow, and the rest weighted by flow."""
    steps = np.diff(t) if len(t) > 1 else np.ones(1)
    ends = np.minimum(steps[[0, -1]], np.median(steps))  # an end row reaches outward by half a usual step, not a gap
    days = (np.append(ends[0], np.diff(t)) + np.append(np.diff(t), ends[1])) / 2
    water = days * columns["Q"] if "Q" in columns and columns["Q"].any() else days
    period = _period(t, columns) if repeat and len(t) > 1 else None
    if period and period > t[-1] - t[0]:
        t = np.append(t, t[0] + period)
    return {
        name: Waveform(t, np.resize(values, len(t)), period, np.average(values, weights=days if name == "Q" else water))
        for name, values in columns.items()
    }
