"""What a worker is sent: a batch with the user's plug-ins and, on another machine, with the files that it reads."""

import hashlib
import io
import os
import pickle
import re
import threading
import zlib
from collections.abc import Callable, Mapping
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

from flowsheet.description.document import plain, with_files
from flowsheet.description.plant import description_of
from flowsheet.description.reading import MODEL_FILES
from flowsheet.files import atomic, temporary
from flowsheet.plugins import restore, snapshot
from flowsheet.studies.cases import Batch, Row, solve
from processes.errors import InputError

_turn = threading.Lock()  # the threads of a worker share its catalogues, and may serve different studies


class File(NamedTuple):
    name: str
    sha256: str
    packed: bytes


class Parcel(NamedTuple):
    plugins: bytes
    files: dict[str, File]  # by their paths at home
    batch: bytes  # pickled, with those paths left open


class Packer:
    """Reads each plug-in and file once, so that all cases of a study get the same, and the next study reads anew."""

    def __init__(self, remote: bool):
        self._remote, self._file = remote, cache(_read)

    def pack(self, batch: Batch) -> bytes:
        paths: list[str] = []
        if self._remote:
            batch = batch._replace(cases=[_with_paths(case, _absolute) for case in batch.cases])
            paths = [path for case in batch.cases for path in paths_in(case)]
            with_files(description_of(batch.question.plant).document.data, paths.append)
        files = {path: file for path in paths if (file := self._file(path))}

        class Pickler(pickle.Pickler):
            def persistent_id(self, item: Any) -> str | None:
                return item if type(item) is str and item in files else None

        Pickler(stream := io.BytesIO()).dump(batch)
        return pickle.dumps(Parcel(self._plugins, files, stream.getvalue()))

    @cached_property
    def _plugins(self) -> bytes:
        try:
            return snapshot(self._remote)
        except (pickle.PicklingError, TypeError) as error:
            remedy = "Keep open files and the like out of them, or run the study with one worker."
            raise InputError(f"your blocks cannot be sent to a worker ({error}). {remedy}") from None


def work(packed: bytes) -> list[Row]:
    """Solve a parcel. The user's blocks must be registered before a plant that has them is unpickled."""
    parcel: Parcel = pickle.loads(packed)

    class Unpickler(pickle.Unpickler):
        def persistent_load(self, path: str) -> str:
            return copies[path]

    def as_at_home(text: str) -> str:
        for path, copy in copies.items():
            text = text.replace(copy, path)
        return text

    with _turn:
        restore(parcel.plugins)
        copies = {path: _copy(file) for path, file in parcel.files.items()}
        rows = solve(Unpickler(io.BytesIO(parcel.batch)).load())
    return [row._replace(reason=as_at_home(row.reason), warnings=list(map(as_at_home, row.warnings))) for row in rows]


def paths_in(case: Mapping[str, Any]) -> list[str]:
    """The data files and the model file that a case's settings name."""
    found: list[str] = []
    _with_paths(case, found.append)
    return found


def _with_paths(case: Mapping[str, Any], change: Callable[[str], Any]) -> dict[str, Any]:
    changed = {}
    for address, value in plain(case).items():
        is_model = address == "model" and str(value).lower().endswith(MODEL_FILES)
        key = "file" if is_model else address.rpartition(".")[2]
        changed[address] = with_files({key: value}, change)[key]
    return changed


def _absolute(path: str) -> str:
    return os.path.abspath(os.path.expanduser(path))


def _read(path: str) -> File | None:
    """A file that cannot be read here is left to the worker, which has it or says what is wrong."""
    try:
        data = Path(path).read_bytes() if os.path.isfile(path) else None
    except OSError:
        return None
    return None if data is None else File(Path(path).name, hashlib.sha256(data).hexdigest(), zlib.compress(data, 1))


def _copy(file: File) -> str:
    """The path follows from the contents, so nothing that was kept under it can be out of date."""
    path = Path(temporary(), file.sha256[:32], re.sub(r'[\\/:*?"<>|]', "_", file.name))
    if not path.exists():
        with atomic(path) as scratch:
            scratch.write_bytes(zlib.decompress(file.packed))
    return str(path)
