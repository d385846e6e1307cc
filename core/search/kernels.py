"""How hot loops are compiled, and where the machine code is kept."""

import hashlib
import os
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])
Record = Any
"""One element of a structured array, whose fields kernels reach as attributes."""
Records = Any

_ROOT = Path(__file__).parents[2]
_NEVER_COMPILED = "errors|intake|scenario|travel|words"
_CORE_IMPORT = re.compile(rf"^from (core(?!\.(?:{_NEVER_COMPILED})\b)[\w.]*) import", re.MULTILINE)


def record_of(whole: str, real: str = "") -> np.dtype[np.void]:
    """The type of a record with these whole and real fields."""
    fields = [(name, "i4") for name in whole.split()] + [(name, "f8") for name in real.split()]
    return np.dtype(fields, align=True)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It frees the GIL and is cached on disk."""
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(cache_folder(function.__module__))
    try:
        return _compile(function, cache=True, nogil=True)
    finally:
        numba.config.CACHE_DIR = users_folder


def inner(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return _compile(function, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """Like `inner`, for a small function in a hot loop."""
    return _compile(function, no_cpython_wrapper=True, forceinline=True)


def _compile(function: Function, **options: bool) -> Function:
    # Kernels allocate nothing, so they can do without reference counts, which would otherwise
    # be paid for every array of a named tuple at every call.
    compiler = numba.njit(_nrt=False, error_model="numpy", no_cfunc_wrapper=True, **options)
    dispatcher = compiler(function)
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
    return Path(home) / "kernels" / f"{module}-{_fingerprint(module)[:12]}"


@cache
def _fingerprint(module: str) -> str:
    path = _ROOT.joinpath(*module.split("."))
    file = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
    source = file.read_text("utf-8")
    imported = [_fingerprint(name) for name in _CORE_IMPORT.findall(source)]
    parts = [numba.__version__, str(file), str(file.stat().st_mtime_ns), source, *imported]
    return hashlib.sha256("".join(parts).encode()).hexdigest()
