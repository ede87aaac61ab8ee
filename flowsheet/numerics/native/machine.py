"""From LLVM's assembly language to functions that Python can call, through a cache on disk."""

import ctypes
import hashlib
import inspect
import os
import sys
import tempfile
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from flowsheet.numerics.native.record import word
from flowsheet.numerics.native.translate import symbol, translate

KEPT = 100  # files in the cache
C_TYPES: dict[Any, Any] = {int: ctypes.c_int64, float: ctypes.c_double, bool: ctypes.c_bool, None: None}


class Unavailable(Exception):
    """Machine code cannot do this job, or cannot be made here."""


@cache
def _llvm() -> Any:
    try:
        from llvmlite import binding

        binding.initialize_native_target()
        binding.initialize_native_asmprinter()
    except (ImportError, OSError, RuntimeError) as error:
        raise Unavailable(f"llvmlite does not load: {error}") from None
    return binding


def _folder() -> Path:
    import platformdirs

    return Path(os.environ.get("FLOWSHEET_CACHE") or platformdirs.user_cache_path("flowsheet", appauthor=False))


@cache
def _maker() -> tuple[tuple[str, str, str], bytes]:
    """The processor, and a digest of all that has a say in the code: that, LLVM, and the files of this package."""
    llvm = _llvm()
    target = llvm.get_process_triple(), llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    sources = [path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))]
    return target, hashlib.sha256(repr((target, llvm.llvm_version_info, sources)).encode()).digest()


class Library:
    """Machine code for this very processor, made when an address is first asked for.

    The `recipe` stands for the `text`, which takes longer to make. Loops are worth `optimising`; a long list of
    arithmetic is not.
    """

    def __init__(self, recipe: bytes, text: Callable[[], str], names: Iterable[str], optimising: bool):
        self._text, self._names, self._optimising = text, list(names), optimising
        self._key = hashlib.sha256(_maker()[1] + recipe).digest()
        self._path = _folder() / f"{self._key.hex()[:32]}.code"

    def cached(self) -> bytes | None:
        """A file is believed only if it begins with the digest of its key and its contents."""
        with suppress(OSError):
            found = self._path.read_bytes()
            if found[:32] == hashlib.sha256(self._key + found[32:]).digest():
                return found[32:]
        return None

    def _keep(self, code: bytes) -> bytes:
        folder = self._path.parent
        with suppress(OSError):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            with tempfile.NamedTemporaryFile(dir=folder, prefix=self._path.stem, suffix=".code", delete=False) as file:
                file.write(hashlib.sha256(self._key + code).digest() + code)
            os.replace(file.name, self._path)
            for old in sorted(folder.glob("[0-9a-f]" * 32 + "*.code"), key=os.path.getmtime)[:-KEPT]:
                old.unlink()
        return code

    @cached_property
    def _linked(self) -> tuple[Any, Any]:
        llvm = _llvm()
        try:
            code = self.cached() or self._keep(_make(self._text(), *_maker()[0], self._optimising))
            builder, jit = llvm.JITLibraryBuilder().add_object_img(code), llvm.create_lljit_compiler()
            for name in self._names:
                builder.export_symbol(name)
            return builder.add_current_process().link(jit, "flowsheet"), jit
        except RuntimeError as error:
            raise Unavailable(str(error)) from None

    def address(self, name: str) -> int:
        return int(self._linked[0][name])


def _make(text: str, triple: str, cpu: str, features: str, optimising: bool) -> bytes:
    llvm = _llvm()
    machine = llvm.Target.from_triple(triple).create_target_machine(
        cpu, features, 2 if optimising else 1, "pic", "small", jit=True
    )
    module = llvm.parse_assembly(text, llvm.create_context())
    module.triple, module.data_layout = triple, str(machine.target_data)
    module.verify()
    if optimising:
        options = llvm.create_pipeline_tuning_options(speed_level=2)
        options.loop_interleaving = options.loop_unrolling = False  # most loops are short
        passes = llvm.create_pass_builder(machine, options)
        passes.getModulePassManager().run(module, passes)
    return bytes(machine.emit_object(module))


class Loops:
    """Python functions as machine code: `loops[function](...)` does what `function(...)` does."""

    def __init__(self, *functions: Callable[..., Any]):
        names = [symbol(function) for function in functions]
        recipe = repr([names, *(inspect.getsource(sys.modules[function.__module__]) for function in functions)])
        self._library = Library(recipe.encode(), lambda: translate(functions), names, optimising=True)
        self._callers = {function: self._caller(function) for function in functions}

    def _caller(self, function: Callable[..., Any]) -> Callable[..., Any]:
        *kinds, result = function.__annotations__.values()
        signature = ctypes.CFUNCTYPE(C_TYPES[result], *(C_TYPES.get(kind, ctypes.c_void_p) for kind in kinds))
        code = signature(self._library.address(symbol(function)))
        return lambda *values: code(*(word(value, kind) for value, kind in zip(values, kinds, strict=True)))

    def __getitem__(self, function: Callable[..., Any]) -> Callable[..., Any]:
        return self._callers[function]
