"""A result as one file: a zip of JSON and NumPy arrays, with no pickle.

Format 1, which every later release must read:

    result.json     the plant's description, its settings, the states and values at the last instant, all by name
    data/SHA256     a copy of each data file; the description's `file` settings read `SHA256/NAME`
    NAME.npy        of a dynamic run: `t`, `shown`, `states` and `waveforms` with a row for each instant, and `rows`,
                    `settings` and `sums` with a row for each span. Their columns are the keys of that name in the JSON.
"""

import hashlib
import json
import os
import re
import zipfile
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel, FiniteFloat

from flowsheet.description.document import Document, with_files
from flowsheet.description.plant import Description
from flowsheet.equations.cache import exclusive, system_of
from flowsheet.equations.system import System
from flowsheet.files import atomic, spare, temporary
from flowsheet.results.dynamic import Run
from flowsheet.results.provenance import data_files, portable, versions
from flowsheet.results.solution import Solution
from flowsheet.results.warnings import warnings_of
from flowsheet.solvers.outcome import Solver, Span
from flowsheet.solvers.start import Earlier, cold
from processes.errors import InputError, did_you_mean
from processes.maths import Floats

FORMAT = 1
FILE_NAME = "result.flowsheet"  # in a folder of output
MAX_BYTES, MAX_JSON = 6_000_000_000, 100_000_000  # once unpacked
DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    LookupError,
    ValueError,
    TypeError,
    EOFError,
    RuntimeError,
    MemoryError,
    OverflowError,
)


class Contents(BaseModel, defer_build=True):
    """result.json"""

    format: int
    versions: dict[str, str]
    dynamic: bool
    plant: dict[str, Any]
    solver: dict[str, Any]
    notes: list[str]
    warnings: list[str]
    balances: dict[str, float | None]
    settings: dict[str, float | None]
    states: dict[str, FiniteFloat]
    waveforms: dict[str, FiniteFloat]
    sums: list[str]
    values: dict[str, float | None]
    units: dict[str, str]


def _sum_names(system: System) -> list[str]:
    return [f"{quantity} {kind}" for kind in ("gained", "entered") for quantity in system.audit.quantities]


def save(result: Solution, path: str | os.PathLike[str]) -> None:
    plant, values, files = result.plant, result.values(), data_files(result.plant)
    spare(path, plant.sources)
    for file, data in plant.files.items():
        if data.held is None and not os.path.isfile(file):
            raise InputError("this data file has gone since the run. Put it back to save the result.", file=file)
    names = list(plant.waveforms)
    contents = Contents(
        format=FORMAT,
        versions=versions(),
        dynamic=isinstance(result, Run),
        plant=with_files(plant.document.data, lambda file: f"{files[file].sha256}/{files[file].name}"),
        solver=asdict(result.solver),
        notes=[portable(note, [plant]) for note in result.notes],
        warnings=[portable(warning, [plant]) for warning in warnings_of(result)],
        balances=dict(result.balances()),
        settings=dict(plant.numbers),
        states=result.state(),
        waveforms=dict(zip(names, result.w[len(result.w) - len(names) :].tolist(), strict=True)),
        sums=_sum_names(result.system),
        values=dict(values),
        units={address: result.unit(address) for address in values},
    )
    with atomic(Path(path)) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        text = json.dumps(contents.model_dump(), indent=0, default=str)
        archive.writestr(zipfile.ZipInfo("result.json"), text, zipfile.ZIP_DEFLATED)
        for sha256, data in {data.sha256: data for data in plant.files.values()}.items():
            archive.writestr(zipfile.ZipInfo(f"data/{sha256}"), data.content(), zipfile.ZIP_DEFLATED, 1)
        if isinstance(result, Run):
            t, x, u, numbers, shown, sums = zip(*result.spans, strict=True)
            instants = {"t": t, "shown": shown, "states": x, "waveforms": u}
            spans = {"rows": [len(times) for times in t], "settings": numbers, "sums": sums}
            for name, parts in (instants | spans).items():
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    np.save(member, np.concatenate(parts) if name in instants else np.array(parts), allow_pickle=False)


@exclusive()
def load(path: str | os.PathLike[str]) -> Solution:
    """Open a saved result, given as its file or as the folder that a run wrote."""
    file = Path(path) / FILE_NAME if os.path.isdir(path) else Path(path)
    if not os.path.isfile(file):
        raise InputError("there is no saved result here. Give a folder that `flowsheet run --out` wrote.", file=file)
    try:
        with zipfile.ZipFile(file) as archive:
            return _read(archive, file)
    except InputError:
        raise
    except DAMAGE:
        problem = f"this is not a saved result, or it is damaged. Give the {FILE_NAME} that a run wrote."
        raise InputError(problem, file=file) from None
    except OSError as error:
        raise InputError(f"cannot read this ({error.strerror or error}). Check the file.", file=file) from None


def _read(archive: zipfile.ZipFile, file: Path) -> Solution:
    most = min(MAX_BYTES, 50_000_000 + 100 * file.stat().st_size)
    if sum(m.file_size for m in archive.infolist()) > most or archive.getinfo("result.json").file_size > MAX_JSON:
        raise InputError("this unpacks to more than any saved result of its size does, so it is not read.", file=file)
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in archive.infolist()):
        raise ValueError("a compression whose output cannot be bounded")
    data = json.loads(_member(archive, "result.json"))
    if data["format"] > FORMAT:
        raise InputError(f"this version of flowsheet reads results up to format {FORMAT}. Upgrade it.", file=file)
    contents = Contents.model_validate(data)
    how = contents.solver
    tears, history = tuple(map(str, how["tears"])), tuple(map(float, how["history"]))
    solver = Solver(str(how["name"]), how["method"], tears, int(how["iterations"]), float(how["seconds"]), history)
    document = Document(with_files(contents.plant, lambda name: _unpacked(archive, name)))
    try:
        plant = Description(document)
        # A default that has changed since is put back.
        earlier = {k: v for k, v in contents.settings.items() if v is not None and plant.numbers.get(k, v) != v}
        plant = plant.changed(earlier, "saved result") if earlier else plant
        system = system_of(plant, steady=not contents.dynamic)
    except InputError as error:
        return SavedValues(contents, solver, f"{error}")

    notes, w = list(contents.notes), system.steady_inputs(plant)
    missing = [name for name in system.x.names if name not in contents.states]
    fresh = dict(zip(system.x.names, cold(plant, system, w) if missing else np.zeros(len(system.x)), strict=True))
    waveforms = dict(zip(plant.waveforms, w[len(w) - system.n_waveforms :], strict=True))
    result: Solution
    if contents.dynamic:
        result = Run(plant, _spans(archive, contents, plant, system, fresh, waveforms), solver, notes)
    else:
        result = Solution(plant, np.array([contents.states.get(k, v) for k, v in fresh.items()]), solver, notes)
        result.w = np.append(system.fixed_inputs(plant), [contents.waveforms.get(k, v) for k, v in waveforms.items()])
    now, version = result.values(), contents.versions.get("flowsheet")
    if missing:
        notes.append(
            f"{len(missing)} states, such as {missing[0]}, were not saved by flowsheet {version}: they are cold."
        )
    if moved := [k for k, v in contents.values.items() if v and abs(now.get(k, v) - v) > 1e-6 * (abs(v) + 1)]:
        was = f"flowsheet {version} saved {moved[0]} as {contents.values[moved[0]]:.6g}"
        notes.append(f"{len(moved)} values now follow differently from the saved states: {was}.")
    result.notes = tuple(notes)
    return result


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    """No more is unpacked than the directory states."""
    with archive.open(name) as file:
        return file.read(archive.getinfo(name).file_size)


def _spans(
    archive: zipfile.ZipFile,
    contents: Contents,
    plant: Description,
    system: System,
    states: Mapping[str, float],
    waveforms: Mapping[str, float],
) -> list[Span]:
    def array(name: str, *shape: int) -> Floats:
        with archive.open(f"{name}.npy") as member:
            found = np.lib.format.read_array(member, allow_pickle=False).astype(float, casting="safe", copy=False)
        if found.shape != (shape or (found.size,)) or np.isnan(found).any():
            raise ValueError(name)
        return found

    def by_name(name: str, count: int, wanted: Mapping[str, float]) -> Floats:
        """The columns in today's order. One that was not saved holds its value in `wanted`."""
        saved = dict(zip(names := getattr(contents, name), array(name, count, len(names)).T, strict=True))
        columns = np.empty((count, len(wanted)))
        for i, (key, value) in enumerate(wanted.items()):
            columns[:, i] = saved.get(key, value)
        return columns

    t, rows = array("t"), array("rows").astype(int)
    shown = array("shown", len(t)) > 0
    if rows.min() < 2 or rows.sum() != len(t) or not shown.any() or not np.isfinite(t).all() or t[-1] <= t[0]:
        raise ValueError("rows")
    instants = (t, by_name("states", len(t), states), by_name("waveforms", len(t), waveforms), shown)
    times, x, u, outputs = (np.split(columns, np.cumsum(rows)[:-1]) for columns in instants)
    numbers = by_name("settings", len(rows), plant.numbers)
    sums = by_name("sums", len(rows), dict.fromkeys(_sum_names(system), 0.0))
    return [Span(*parts) for parts in zip(times, x, u, numbers, outputs, sums, strict=True)]


def _unpacked(archive: zipfile.ZipFile, reference: str) -> str:
    """The path of a copy of a data file. A saved result can name no other file."""
    sha256, name = reference.split("/")
    data = _member(archive, f"data/{sha256}")
    if hashlib.sha256(data).hexdigest() != sha256:
        raise ValueError(reference)
    path = Path(temporary(), sha256[:16], re.sub(r'[\\:*?"<>|\x00-\x1f]', "_", name).rstrip(". ") or "data")
    if not path.exists():
        with atomic(path) as scratch:
            scratch.write_bytes(data)
    return str(path)


class SavedValues(Solution):
    """What can be read of a result whose plant cannot be built here."""

    def __init__(self, contents: Contents, solver: Solver, cause: str):
        self.contents, self.solver = contents, solver
        self.problem = f"Only the saved values can be read, since the plant cannot be built here: {cause}"

    def __getattr__(self, name: str) -> Any:
        raise InputError(self.problem) if name == "plant" else AttributeError(name)

    def read(self, addresses: Iterable[str]) -> dict[str, float]:
        values = self.values()
        return {address: values[address] for address in addresses if self.unit(address) is not None}

    def unit(self, address: str) -> str:
        if address not in self.contents.values:
            raise InputError(f"there is no saved value '{address}'. {did_you_mean(address, self.contents.values)}")
        return self.contents.units.get(address, "-")

    def values(self) -> dict[str, float]:
        return {address: np.nan if value is None else value for address, value in self.contents.values.items()}

    def state(self) -> dict[str, float]:
        return dict(self.contents.states)

    def balances(self) -> dict[str, float]:
        return {name: np.nan if error is None else error for name, error in self.contents.balances.items()}

    def as_start(self) -> Earlier:
        return Earlier(self.state(), {k: v for k, v in self.contents.settings.items() if v is not None})
