"""How hot loops are compiled, and where the machine code is kept."""

import contextlib
import hashlib
import importlib.util
import os
import pickle
import re
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import caching

from core.search.compiler import Compiler

Function = TypeVar("Function", bound=Callable[..., Any])

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(r"\b(?:from +([\w.]+) +)?import +(\([^)]*\)|.*)")


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It frees the GIL and is cached on disk."""
    compiled: Any = _compile(function, nogil=True)
    compiled._cache = _ForgivingCache(function)
    return cast(Function, compiled)


class _Locator(caching._CacheLocator):  # type: ignore[misc]
    """Numba's own go by a file's path and date, and fail at import if nothing can be written."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._py_file = function.__code__.co_filename

    @classmethod
    def from_function(cls, function: Callable[..., Any], _file: str) -> "_Locator":
        return cls(function)

    def get_cache_path(self) -> str:
        return str(cache_folder(self._function.__module__))

    def get_source_stamp(self) -> None:
        """The folder's name already tells the source."""

    def get_disambiguator(self) -> str:
        return str(self._function.__code__.co_firstlineno)


class _CacheFiles(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class _ForgivingCache(caching.FunctionCache):  # type: ignore[misc]
    """A full disk or a power cut may leave it damaged, and then the kernel is compiled anew."""

    _impl_class = _CacheFiles

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # noqa: BLE001  unpickling can raise anything
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
            super().save_overload(sig, data)


def inner(function: Function) -> Function:
    """Compile a function that only kernels call. Numba inlines it if its first caller is."""
    return _compile(function, no_cpython_wrapper=True)


def outlined(function: Function) -> Function:
    """Like `inner`, for a large function with many callers, whose copies would take minutes."""
    return _compile(function, no_cpython_wrapper=True, forceinline=False)


def inlined(function: Function) -> Function:
    """Like `inner`, for a small function in a hot loop."""
    return _compile(function, no_cpython_wrapper=True, forceinline=True)


def _compile(function: Function, **options: bool) -> Function:
    # Kernels allocate nothing, so they can do without reference counts, which would otherwise
    # be paid for every array of a named tuple at every call.
    dispatcher = numba.njit(
        _nrt=False, error_model="numpy", no_cfunc_wrapper=True, pipeline_class=Compiler, **options
    )(function)
    # Numba would compile a function anew for each constant and each width of whole number.
    template_for = dispatcher.get_call_template
    dispatcher.get_call_template = lambda given, named: template_for(
        tuple(map(_general, given)), named
    )
    return cast(Function, dispatcher)


def _general(kind: Any) -> Any:
    kind = numba.types.unliteral(kind)
    return numba.int64 if isinstance(kind, numba.types.Integer) and kind.signed else kind


def cache_folder(module: str) -> Path:
    """A folder of the user's, so that a read-only installation caches too.

    Numba notices a change only in a kernel's own file, so the folder is named after the
    source of every module that the kernel could call.
    """
    home = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_path("evrelo")
    return Path(home) / "kernels" / f"{module}-{fingerprint(module, _ROOT)[:12]}"


def fingerprint(module: str, root: Path) -> str:
    """Of the module and of all under `root` that it imports, however indirectly."""
    digests: dict[str, str] = {}
    waiting = [module]
    while waiting:
        if (name := waiting.pop()) not in digests:
            digests[name], imported = _read(name, root)
            waiting += imported
    parts = [numba.__version__, *sorted(filter(None, digests.values()))]
    return hashlib.sha256("".join(parts).encode()).hexdigest()


@cache
def _read(module: str, root: Path) -> tuple[str, tuple[str, ...]]:
    """A module's digest and what it imports. Both are empty for a name that is no file here."""
    path = root.joinpath(*module.split("."))
    is_package = path.is_dir()
    file = path / "__init__.py" if is_package else path.with_suffix(".py")
    if not file.is_file():
        return "", ()
    source = file.read_text("utf-8")
    digest = hashlib.sha256(f"{module}{source}".encode()).hexdigest()
    package = module if is_package else module.rpartition(".")[0]
    names = _imports(source, package)
    return digest, tuple(
        name for name in names if name.split(".")[0] == module.split(".", maxsplit=1)[0]
    )


def _imports(source: str, package: str) -> Iterator[str]:
    """Parsing would add half a second to every start, and a name too many here does no harm."""
    for base, listed in _IMPORT.findall(re.sub("#.*", "", source)):
        names = re.findall(r"[\w.]+", listed)
        if base:
            module = importlib.util.resolve_name(base, package)
            names = [module, *(f"{module}.{name}" for name in names)]
        yield from names
