"""First-time compiling, in a process of its own so that the page and Ctrl-C stay responsive.

A module with kernels has a function `warm_up()` that calls each of them on a tiny input.
"""

import atexit
import contextlib
import importlib
import math
import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterable, Sequence
from pathlib import Path

from core.search.kernels import cache_folder
from core.search.run import Run
from core.search.threads import THREADS

LOADING_SECONDS = 0.5
"""Loading compiled code is off the clock up to here, so that a command ends near its time."""
_NICENESS = 5
_lock = threading.Lock()
_is_ending = threading.Event()
_compilers: dict[str, subprocess.Popen[bytes]] = {}
_loaded: set[str] = set()


def load_kernels(modules: str | Sequence[str], run: Run) -> bool:
    """Make their kernels ready, off the run's clock. False if stopped before that."""
    missing = [m for m in ([modules] if isinstance(modules, str) else modules) if m not in _loaded]
    if not missing:
        return True
    run.clock.pause()
    compilers = []
    try:
        if compilers := list(filter(None, map(_start_compiling, missing))):
            run.signals.compiling.set()
            while any(compiler.poll() is None for compiler in compilers) and not run.stopped:
                time.sleep(0.05)
        for module in missing:
            if not run.stopped:
                # Loads what the other process cached, or compiles here if nothing could be cached.
                _warm_up(module)
        return _loaded.issuperset(missing)
    finally:
        run.signals.compiling.clear()
        run.resume_after_loading(math.inf if compilers else LOADING_SECONDS)


def are_compiled(modules: Iterable[str]) -> bool:
    return all(module in _loaded or _marker(module).exists() for module in modules)


def compile_ahead(modules: Iterable[str]) -> list[threading.Thread]:
    """Compile whatever is still missing, in the background and behind other work."""
    waiting = iter(modules)

    def compile_in_turn() -> None:
        for module in waiting:
            if compiler := _start_compiling(module):
                with contextlib.suppress(AttributeError, OSError):  # Windows has no such call
                    os.setpriority(os.PRIO_PROCESS, compiler.pid, _NICENESS)
                if compiler.wait() < 0:  # killed, as the program ends
                    return

    threads = [threading.Thread(target=compile_in_turn, daemon=True) for _ in range(THREADS)]
    for thread in threads:
        thread.start()
    return threads


def _start_compiling(module: str) -> subprocess.Popen[bytes] | None:
    """The process that compiles the module, unless that was done before."""
    with _lock:
        if _is_ending.is_set() or _marker(module).exists():
            return None
        if module not in _compilers:
            root = str(Path(__file__).parents[2])
            script = f"import gc, sys; gc.disable(); sys.path.insert(0, {root!r}); "
            script += f"import {__name__} as w; w._warm_up({module!r})"
            _compilers[module] = subprocess.Popen(
                [sys.executable, "-P", "-c", script],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
        return _compilers[module]


@atexit.register
def stop_compiling() -> None:
    _is_ending.set()
    for compiler in list(_compilers.values()):
        compiler.kill()


def _warm_up(module: str) -> None:
    importlib.import_module(module).warm_up()
    _loaded.add(module)
    with contextlib.suppress(OSError):
        _marker(module).parent.mkdir(parents=True, exist_ok=True)
        _marker(module).touch()


def _marker(module: str) -> Path:
    return cache_folder(module) / f"compiled-{sys.implementation.cache_tag}"
