"""Which columns give the time, and which holds each wanted quantity."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from flowsheet.tables import words
from flowsheet.tables.heading import Heading
from flowsheet.tables.notes import short, some
from flowsheet.tables.times import is_date
from flowsheet.tables.words import SYNONYMS, squash
from processes.errors import InputError, did_you_mean
from units.quantities import is_unit
from units.table_format import TableFormat

_CALENDAR = ("year", "month", "day", "hour", "minute", "second")


def time_columns(
    headings: list[Heading], sample: Sequence[list[str]], format: TableFormat, needed: bool, notes: list[str]
) -> list[Heading]:
    """The columns of the time: as `columns` says, or by their headers, or the one that holds dates."""
    entries = format.entries()
    given = entries.get("t")
    if given == [] and not needed:
        return []
    if given and len(given) > 6:
        raise InputError("give up to six headers: year, month, day, hour, minute and second.", field="columns.t")
    if given and given[0].name:
        time = [_named(column.name or "", headings, "t", format) for column in given]
    else:
        others = [column.name for columns in entries.values() for column in columns if column.name]
        free = [heading for heading in headings if heading.text not in others and heading.name not in others]
        time = _found_time(free, sample, needed, notes)
    return [_in_unit(time[0], given[0].unit, notes), *time[1:]] if time and given else time


def _found_time(free: list[Heading], sample: Sequence[list[str]], needed: bool, notes: list[str]) -> list[Heading]:
    def mostly(heading: Heading, pattern: str = "") -> bool:
        cells = [row[heading.index] for row in sample if heading.index < len(row) and row[heading.index].strip()]
        return 2 * sum(bool(re.match(pattern, cell) if pattern else is_date(cell)) for cell in cells) > len(cells)

    candidates = [h for h in free if h.time_part and h.name != "T"]
    # A day that is no number is a weekday, or the tag of an instrument.
    candidates = [h for h in candidates if h.time_part != "day" or mostly(h) or not mostly(h, r" *[^\W\d]")]
    if not any(h.time_part == "hour" for h in candidates):  # Min is then a minimum
        candidates = [h for h in candidates if squash(h.name) not in ("min", "sec")]
    if [h.name for h in candidates] == ["t", "t"] and candidates[0] is free[0]:
        notes.append("Of the two columns headed t, the first was read as the time.")
        return candidates[:1]
    parts = {heading.time_part: heading for heading in candidates}
    clocks = [h for h in candidates if h.time_part in ("time", "hour") and mostly(h, r" *\d\d?:\d\d")]
    calendar = parts.keys() >= {"year", "month", "day"} or "date" in parts
    if not calendar and all(h in clocks or not mostly(h, r" *[\d.,]+ *$") or h.time_part == "year" for h in candidates):
        dated = [heading for heading in free if mostly(heading)]
        dated = [h for h in dated if h.time_part] or dated
        dated = [h for h in dated if re.search("(?i)sampl|collect|start|begin|from|von", h.text)] or dated
        if len(dated) == 1:
            if not dated[0].time_part:
                notes.append(f"The dates in column {dated[0].index + 1} were read as the time.")
            return dated + clocks[:1]
        candidates = [*dict.fromkeys([*candidates, *dated])]
    if not candidates and free and free[0].name == "T" and free[0].time_part:
        notes.append("The first column, T, was read as the time; `columns: {t: HEADER}` names another.")
        return free[:1]
    if len(parts) == len(candidates) == 1 and not parts.keys() & {"year", "month"}:
        return candidates
    if len(parts) == len(candidates) and all(heading.name != "t" for heading in candidates):
        orders = [(day, clock) for day in ("date", "day") for clock in ("time", "hour")]
        for order in (*orders, (*_CALENDAR[:3], "time"), *(_CALENDAR[:count] for count in range(2, 7))):
            if parts.keys() == set(order):
                return [parts[part] for part in order]
        if "date" in parts and parts.keys() <= {"date", "time", "year", "month", "day"}:
            return [parts[part] for part in ("date", "time") if part in parts]
    if len(candidates) > 1:
        problem = f"the time could be in any of {some(h.text or f'column {h.index + 1}' for h in candidates)}"
    elif needed:
        problem = f"none of the headers ({some((h.text for h in free if h.text), 12)}) is known as a time or a date"
    else:
        return []
    raise InputError(f"{problem}. Choose with `columns: {{t: HEADER}}`, or give a `layout` if there is no header.")


def mapped(headings: list[Heading], format: TableFormat, timed: bool) -> dict[str, Heading]:
    """The columns that `columns` names."""
    found = {}
    for name, columns in format.entries().items():
        if columns and not (timed and name == "t"):
            if len(columns) > 1:
                raise InputError("give one header. Only the time `t` takes a list.", field=f"columns.{name}")
            if columns[0].name:
                found[name] = _named(columns[0].name, headings, name, format)
    return found


def with_units_given(
    found: dict[str, Heading], headings: list[Heading], format: TableFormat, timed: bool, notes: list[str]
) -> dict[str, Heading]:
    """The columns, in the units that `columns` states."""
    units = {name: c[0].unit for name, c in format.entries().items() if c and c[0].unit and not (timed and name == "t")}
    return found | {
        name: _in_unit(found.get(name) or _named(name, headings, name, format), unit, notes)
        for name, unit in units.items()
    }


def _in_unit(heading: Heading, unit: str | None, notes: list[str]) -> Heading:
    if unit and heading.unit and heading.unit != unit:
        notes.append(f"'{heading.label}' was read in {unit}, as `columns` says.")
    return replace(heading, unit=unit, also=None) if unit else heading


def assign(
    headings: list[Heading], wanted: Mapping[str, str], format: TableFormat, timed: bool, notes: list[str]
) -> dict[str, Heading]:
    """The column of each wanted quantity that the table has."""
    given = format.entries()
    for name, columns in given.items():
        if columns and name not in wanted and not (timed and name == "t"):
            known = [*wanted, *["t"] * timed]
            raise InputError(f"'{name}' is not read from this table. {did_you_mean(name, known)}", field="columns")
    found = mapped(headings, format, timed)
    taken = {heading.key for heading in found.values()}
    # A bare t beside another time column is no temperature.
    free = [h for h in headings if h.key not in taken and not (timed and h.name == "t" and h.time_part)]
    names = [name for name in wanted if name not in found and given.get(name) != [] and not (timed and name == "t")]
    offers = _offers(names, free)
    meanings = {heading: name for _, name, heading in offers} | {heading: name for name, heading in found.items()}
    here = _at_point(meanings, format)
    matched = _best([offer for offer in offers if offer[2] in here])
    if len({heading.point for heading in meanings}) > 1 or any(heading.group for heading in meanings):
        points = dict.fromkeys(heading.point for heading in matched.values() if heading.point)
        notes += [f"The columns of {some(map(repr, points))} were read; `point` chooses another."] * bool(points)
    if "TSS" in matched and squash(matched["TSS"].name) == "ss":
        notes.append(f"'{matched['TSS'].label}' was read as suspended solids (TSS); `columns` can say otherwise.")
    found = with_units_given(found | matched, headings, format, timed, notes)
    return {name: found[name] for name in wanted if name in found}


def _at_point(meanings: Mapping[Heading, str], format: TableFormat) -> list[Heading]:
    """The columns of the sample point that is set, or else of the influent, and those that name no point."""
    points = list(dict.fromkeys(heading.point for heading in meanings if heading.point))
    if format.point is not None:
        said = set(words.words(format.point))
        chosen = [p for p in points if squash(p) == squash(format.point)]
        if not (chosen := chosen or [point for point in points if said <= set(words.words(point))]):
            raise InputError(f"the table has no such sample point. {did_you_mean(format.point, points)}", field="point")
    elif not (chosen := [point for point in points if words.is_influent(point)]):
        chosen = [point for point in points if not words.is_elsewhere(point)]
        if len(points) == 1 and all(heading.group for heading in meanings):
            chosen = points
        elif points and len(chosen) < len(points) and (chosen or all(heading.point for heading in meanings)):
            raise _which_point(points)
    kept = [heading for heading in meanings if heading.point in ("", *chosen)]
    if len({h.group for h in kept if h.rows is not None}) > 1 and not all(map(words.is_influent, chosen)):
        raise _which_point(chosen)
    return kept


def _which_point(points: Iterable[str]) -> InputError:
    names = list(points)
    return InputError(f"the table has samples of {some(map(repr, names), 12)}. Choose with `point: {short(names[0])}`.")


def _closeness(name: str, texts: Iterable[str]) -> int | None:
    """0 for the very name, and more for each liberty taken with it."""
    spellings = list(texts)
    for level, same in enumerate((str, str.casefold, squash)):
        for offset, text in enumerate(spellings):
            if text and same(name) == same(text):
                return len(spellings) * level + offset
    return None


def _whole(name: str, heading: Heading) -> Heading:
    """Where the whole header is the name, as in `COD (line 2)`, its brackets hold no unit."""
    own = heading.unit and heading.unit in heading.text and not is_unit(heading.unit)
    whole = squash(heading.text) == squash(name) or SYNONYMS.get(squash(heading.text)) == name
    return replace(heading, unit=None) if whole and own and not re.search("[/\\d]", heading.unit or "") else heading


def _named(text: str, headings: list[Heading], name: str, format: TableFormat) -> Heading:
    sought, scores = " ".join(text.split()), {}
    for h in headings:
        spellings = (h.text, h.name, f"{h.group} {h.text}", f"{h.group} {h.name}", h.group)
        if (score := _closeness(sought, spellings)) is not None:
            scores[h] = score
    best = [heading for heading, score in scores.items() if score == min(scores.values())]
    if not best:
        advice = did_you_mean(text, [heading.label for heading in headings if heading.text])
        raise InputError(f"the table has no column '{text}'. {advice}", field=f"columns.{name}")
    if len({heading.point for heading in best}) > 1:
        point = name.rpartition(".")[0] or format.point  # an address names its own
        best = _at_point(dict.fromkeys(best, name), format.model_copy(update={"point": point}))
    if len(best) > 1:
        if len(points := dict.fromkeys(heading.point for heading in best)) > 1:
            raise _which_point(filter(None, points))
        where = some(heading.index + 1 for heading in best)
        raise InputError(f"columns {where} are all headed '{text}'. Rename all but one.", field=f"columns.{name}")
    return _whole(text, best[0])


def _offers(names: list[str], free: list[Heading]) -> list[tuple[int, str, Heading]]:
    """Each name that a column could have, with a rank: the name itself, a synonym, a phrase, and a load last."""
    by_key: dict[str, list[str]] = {}
    for name in names:
        by_key.setdefault(squash(name), []).append(name)
    # SS is the substrate S_S among other components of a model, and suspended solids anywhere else.
    components = any("_" in name for h in free if squash(h.name) != "ss" for name in by_key.get(squash(h.name), ()))
    offers = []
    for heading in free:
        key = squash(heading.name)
        bare = " ".join(word for word in words.words(heading.name) if word not in words.PLACES)
        ranks = {name: 4 for name in by_key.get(squash(bare), ()) if name != "T" or "T" in heading.name}
        ranks |= {heading.quantity: 4} if heading.quantity and heading.quantity in names else {}
        ranks = {} if heading.unit == "%" else ranks  # a share of something else
        ranks |= {SYNONYMS[key]: 3} if SYNONYMS.get(key) in names else {}
        for name in (*by_key.get(squash(heading.text), ()), *by_key.get(key, ())):
            # With or without a unit in its header, a second column of the same name is a rival.
            ranks[name] = (_closeness(name, (heading.text, heading.name)) or 0) // 2
        if squash(bare) == "ss":
            solids = "ss" in words.words(heading.name) and "TSS" in names and not components
            ranks = {name: rank for name, rank in ranks.items() if (name == "TSS") == solids}
        offers += [(rank + 5 * heading.is_load, name, heading) for name, rank in ranks.items()]
    return offers


def _best(offers: list[tuple[int, str, Heading]]) -> dict[str, Heading]:
    found: dict[str, Heading] = {}
    taken: set[Heading] = set()
    for level in sorted({rank for rank, _, _ in offers}):
        for name, heading in [(n, h) for rank, n, h in offers if rank == level and n not in found and h not in taken]:
            if (other := found.get(name)) and other.point != heading.point and other.point and heading.point:
                raise _which_point(dict.fromkeys(h.point for _, n, h in offers if n == name and h.point))
            if other:
                raise InputError(
                    f"both '{other.label}' (column {other.index + 1}) and '{heading.label}' "
                    f"(column {heading.index + 1}) could be {name}. Rename one, or choose with "
                    f"`columns: {{{name}: HEADER}}`."
                )
            if heading in taken:
                raise InputError(f"'{heading.label}' could be {name} or another quantity. Name it in `columns`.")
            found[name] = _whole(name, heading)
            taken.add(heading)
    return found
