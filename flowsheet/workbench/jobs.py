"""What workers do. A job gets its channel and plain data, and gives plain data."""

import io
import math
import tempfile
import time
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import flowsheet
from flowsheet.workbench.worker import Channel, said

Source = tuple[Path, str]  # a draft's file and text
Series = dict[str, list[list[float]]]  # points by address

VIEW = ("positions", "pinned")
MOST_POINTS = 1500  # of a line

_kept: dict[str, Any] = {}  # the last result of each kind


class Answer(NamedTuple):
    values: dict[str, float]
    units: dict[str, str]
    limits: dict[str, float]  # by measure; of several means, the lowest
    warnings: list[str]


def _plant(source: Source) -> flowsheet.Plant:
    return flowsheet.Draft(*source).plant()


def _answer(result: flowsheet.Result, known: Mapping[str, str]) -> Answer:
    values = {address: value for address, value in result.values.items() if math.isfinite(value)}
    units = {address: known.get(address) or result.unit(address) for address in values}
    limits = {k: min(v.values()) if isinstance(v, dict) else v for k, v in result.plant["limits"].items()}
    return Answer(values, units, limits, result.warnings)


def solve(channel: Channel, source: Source) -> Answer:
    plant, last = _plant(source), _kept.get("steady")
    alike = last and last.plant.units == plant.units and last.plant["model"] == plant["model"]
    _kept["steady"] = result = plant.steady_state("simultaneous", start=last if alike else None)
    answer = _answer(result, _kept["units"] if alike else {})
    _kept["units"] = answer.units
    return answer


def explain(channel: Channel, address: str | None) -> tuple[list[str], list[tuple[str, str, list[list[str]]]]]:
    found = _kept["steady"].explain(address)
    return list(found.sentences), [(table.title, table.note, table.cells()) for table in found.tables.values()]


def export(channel: Channel, kind: str, suffix: str) -> bytes:
    """The report or the workbook of the last result of a kind."""
    if kind not in _kept:
        raise flowsheet.InputError("this result is not at hand any more. Run it again.")
    with tempfile.TemporaryDirectory() as folder:
        _kept[kind].write(folder)
        return next(Path(folder).glob(f"*{suffix}")).read_bytes()


def influent(channel: Channel, data: dict[str, Any], name: str) -> dict[str, Any]:
    """How an influent is read and divided, whatever the rest of the plant lacks."""
    settings = data["units"][name]
    shared = {key: data[key] for key in ("model", "parameter_set", "parameters", "temperature") if key in data}

    def alone(settings: dict[str, Any]) -> flowsheet.Plant:
        units = {name: {k: v for k, v in settings.items() if k != "draws"}, f"{name}_": {"type": "outlet"}}
        return flowsheet.Plant(**shared, units=units, connections=[f"{name} -> {name}_"])

    try:
        plant = alone({"flow": 1} | settings)
    except flowsheet.InputError as error:
        return {"problem": said(error), "readings": _headers(settings)}
    readings = [reading._asdict() for table in plant.tables.get(name, ()) for reading in table.readings]
    return {"readings": readings, "answer": _answer(plant.steady_state(), {})}


def _headers(settings: dict[str, Any]) -> list[dict[str, Any]]:
    """Of a file that cannot be read as it is, so that its columns can be chosen."""
    tables = flowsheet.tables
    try:
        given = {k: v for k, v in settings.items() if k in tables.TableFormat.model_fields and k != "columns"}
        names = tables.read_header(settings["file"], tables.TableFormat(**given), timed=False)
    except (ValueError, KeyError):
        return []
    return [tables.Reading(name)._asdict() for name in names]


def measurements(channel: Channel, source: Source, file: Path) -> tuple[Series, list[str]]:
    points = flowsheet.read_measurements(_plant(source), file)
    if "t" not in points:
        raise flowsheet.InputError("the measurements need a column of days or dates.", file=file.name)
    series = {str(a): rows[["t", "measured"]].to_numpy().tolist() for a, rows in points.groupby("address")}
    return {a: rows[:: 1 + len(rows) // MOST_POINTS] for a, rows in series.items()}, points.attrs["notes"]


# Through time


def simulate(channel: Channel, source: Source, days: float, addresses: list[str], start: str | None) -> bool:
    """Whether it ran to the end. Orders pause it, stop it, and give it another `source` or other `addresses`."""
    plant = _plant(source)
    simulation, paused, due = plant.simulation(start=start), False, 0.0
    step = max(min(0.25, days / 40), days / 2000)
    step = math.ceil(step * 96) / 96

    def show() -> float:
        began = time.monotonic()
        if simulation.time:
            _kept["run"] = result = simulation.result()
            known = [address for address in addresses if address in result]
            table = result.timeseries(known) if known else None
            series = {a: _thinned(table.iloc[:, i]) for i, a in enumerate(known)} if table is not None else {}
            channel.tell(time=simulation.time, series=series, units={a: result.unit(a) for a in known})
        return time.monotonic() + max(0.15, 3 * (time.monotonic() - began))

    while simulation.time < days - 1e-9:
        for order in channel.heard(wait=paused):
            paused, addresses = order.get("paused", paused), order.get("addresses", addresses)
            if "source" in order:
                plant = _changed(channel, simulation, plant, order["source"])
            if order.keys() & {"paused", "addresses", "stop"}:
                due = show()
            if order.get("stop"):
                return False
        if not paused:
            simulation.advance(min(step, days - simulation.time))
            due = show() if time.monotonic() > due else due
    show()
    channel.tell(warnings=_kept["run"].warnings)
    return True


def _changed(
    channel: Channel, simulation: flowsheet.Simulation, plant: flowsheet.Plant, source: Source
) -> flowsheet.Plant:
    try:
        new = _plant(source)
        old, now = (dict(_leaves(each.to_dict())) for each in (plant, new))
        if settings := {address: now.get(address) for address in old | now if old.get(address) != now.get(address)}:
            simulation.set(settings)
            channel.tell(change=(simulation.time, settings), refusal="")
        return new
    except flowsheet.InputError as error:
        channel.tell(refusal=said(error))
        return plant


def _leaves(data: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in data.items():
        if not prefix and key == "units":
            yield from (leaf for name, unit in value.items() for leaf in _leaves(unit, f"{name}."))
        elif prefix or key not in VIEW:
            yield from _leaves(value, f"{prefix}{key}.") if isinstance(value, dict) else [(prefix + key, value)]


def _thinned(series: Any) -> list[list[float]]:
    """With no peak lost."""
    series = series.dropna()
    if len(series) > MOST_POINTS:
        bins = series.groupby([MOST_POINTS * i // (2 * len(series)) for i in range(len(series))])
        series = series.loc[sorted({*bins.idxmin(), *bins.idxmax()})]
    return [[round(float(t), 6), float(f"{value:.5g}")] for t, value in series.items()]


# Studies


def _progress(channel: Channel) -> Any:
    return lambda stage, done: channel.tell(stage=stage, done=done)


def sweep(channel: Channel, source: Source, setting: str, values: str, get: list[str]) -> Series:
    _kept["sweep"] = found = flowsheet.sweep(_plant(source), {setting: values}, get, progress=_progress(channel))
    return {address: found[[setting, address]].dropna().to_numpy(float).tolist() for address in get}


def retrofit(channel: Channel, source: Source, options: dict[str, Any]) -> dict[str, Any]:
    _kept["retrofit"] = found = flowsheet.retrofit(_plant(source), **options, progress=_progress(channel))
    found.plot().savefig(chart := io.BytesIO(), format="png", dpi=110)
    return {
        "recommendation": found.recommendation,
        "tables": {
            title: [list(table), *table.astype(str).to_numpy().tolist()] for title, table in found.shown().items()
        },
        "notes": [*found.omissions(), *found.assumptions, *found.warnings],
        "chart": chart.getvalue(),
        "plants": {name: plant.to_dict() for name, plant in found.plants.items()},
    }


def compare(channel: Channel, source: Source, files: dict[str, Path]) -> tuple[list[list[str]], list[str]]:
    plants = {"now": _plant(source)} | {name: flowsheet.load(file) for name, file in files.items()}
    _kept["compare"] = found = flowsheet.compare(plants)
    table = found.shown()
    return [list(table), *table.to_numpy().tolist()], found.warnings
