"""The files that keep compiled kernels, each named for all that it was compiled from."""

import contextlib
import hashlib
import pickle
import secrets
import sys
from collections.abc import Callable, Iterator
from functools import cached_property
from importlib import resources
from importlib.resources.abc import Traversable
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core import serialize


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def _sources(folder: Traversable, package: str) -> Iterator[tuple[str, str]]:
    for entry in sorted(folder.iterdir(), key=lambda entry: entry.name):
        if entry.is_file() and entry.name.endswith((".py", ".csv")):
            content = entry.read_bytes().replace(b"\r\n", b"\n")
            yield f"{package}.{entry.name}", hashlib.sha256(content).hexdigest()
        elif entry.is_dir() and entry.name.isidentifier() and entry.name != "__pycache__":
            yield from _sources(entry, f"{package}.{entry.name}")


# Taken at import, so that they name the code that runs even if the files are upgraded later.
_SOURCES = dict(_sources(resources.files("qcc_sim"), "qcc_sim"))
PACKAGE_DIGEST = _digest(_SOURCES)
_COMPILER = [digest for name, digest in _SOURCES.items() if name.startswith("qcc_sim.jit.")]


def _names(code: CodeType) -> list[str]:
    nested = (_names(inner) for inner in code.co_consts if isinstance(inner, CodeType))
    return sorted(set(code.co_names).union(*nested))


def _ingredients(value: Any, names: list[str], seen: set[int]) -> Iterator[object]:
    """Yield what numba freezes into a kernel that mentions a value: constants and source files."""
    if value is None or isinstance(value, int | float | str | bytes | np.generic):
        yield value
    elif isinstance(value, np.ndarray):
        yield value.dtype.str, value.shape, hashlib.sha256(value.tobytes()).hexdigest()
    elif isinstance(value, tuple):
        yield getattr(value, "_fields", len(value))
        for member in value:
            yield from _ingredients(member, names, seen)
    elif isinstance(value, ModuleType):
        if value.__name__.startswith("qcc_sim."):
            for name in names:
                if name in vars(value) and not isinstance(vars(value)[name], ModuleType):
                    yield from _ingredients(vars(value)[name], names, seen)
    elif isinstance(value, list | dict | set):
        yield PACKAGE_DIGEST
    elif source := _SOURCES.get(f"{getattr(value, '__module__', '')}.py"):
        yield source, getattr(value, "__qualname__", None)
        function = getattr(value, "__wrapped__", value)
        if isinstance(function, FunctionType) and id(function) not in seen:
            seen.add(id(function))
            names = _names(function.__code__)
            used = [function.__globals__[name] for name in names if name in function.__globals__]
            used += [cell.cell_contents for cell in function.__closure__ or ()]
            yield from _ingredients((*used, function.__defaults__), names, seen)
    else:
        yield getattr(value, "__name__", None) or getattr(value, "name", None)


def _layout(kind: Any) -> object:
    """Describe an argument's type with the fields of its NamedTuples, which its name leaves out."""
    members = getattr(kind, "types", kind if isinstance(kind, tuple) else ())
    home = getattr(getattr(kind, "instance_class", None), "__module__", None)
    return str(kind), home, getattr(kind, "fields", None), [_layout(member) for member in members]


class KernelFiles:
    """The compiled forms of one kernel, each in a sealed file that is replaced whole.

    It stands in for numba's index and data files. Those go stale when a function that the kernel
    calls changes in another file, and nothing checks the machine code in them.
    """

    def __init__(self, folder: Path, function: Callable[..., Any]) -> None:
        self._function = function
        self._name = f"{function.__module__}.{function.__qualname__}.{sys.implementation.cache_tag}"
        self._is_shared = bool(numba.config.CACHE_DIR)  # Several installs may use that folder.
        self._folder = Path(numba.config.CACHE_DIR, "qcc_sim") if self._is_shared else folder

    def load(self, key: tuple[Any, ...]) -> Any:
        path = self._path(key)
        try:
            data = path.read_bytes()
        except OSError:
            return None
        seal, content = data[:32], data[32:]
        return pickle.loads(content) if seal == _seal(path, content) else None

    def save(self, key: tuple[Any, ...], compiled: object) -> None:
        path, content = self._path(key), serialize.dumps(compiled)
        draft = path.with_suffix(f".{secrets.token_hex(4)}")
        with contextlib.suppress(OSError):  # A full disk only costs the next run a compilation.
            self._folder.mkdir(exist_ok=True)
            try:
                draft.write_bytes(_seal(path, content) + content)
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)
            if not self._is_shared:
                self._remove_outdated()

    def flush(self) -> None:
        for path in self._folder.glob(f"{self._name}.*"):
            path.unlink(missing_ok=True)

    @cached_property
    def _version(self) -> str:
        # Not before the first call, when every name that the kernel uses is defined.
        compiler = numba.__version__, np.__version__, _COMPILER
        return _digest(compiler, *_ingredients(self._function, [], set()))

    def _path(self, key: tuple[Any, ...]) -> Path:
        signature, *machine_and_bytecode = key
        form = _digest(_layout(getattr(signature, "args", signature)), machine_and_bytecode)
        return self._folder / f"{self._name}.{self._version}.{form}.kernel"

    def _remove_outdated(self) -> None:
        for path in (*self._folder.glob(f"{self._name}.*"), *self._folder.glob("*.nb[ci]")):
            if self._version not in path.name:
                path.unlink(missing_ok=True)


def _seal(path: Path, content: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + content).digest()
