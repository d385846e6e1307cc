"""Slow results on disk, each under a digest of all that it depends on."""

import contextlib
import hashlib
import os
import tempfile
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs
from numpy.typing import NDArray

Arrays = dict[str, NDArray[Any]]
MOST_BYTES = 500_000_000
_VERSION = 1
"""Raise it when the same inputs come to give other results."""


def folder() -> Path:
    return Path(os.environ.get("EVRELO_CACHE") or platformdirs.user_cache_path("evrelo"), "roads")


def digest(*inputs: object) -> str:
    found = hashlib.sha256()
    for part in (_VERSION, *inputs):
        plain = part.tobytes() if isinstance(part, np.ndarray) else part
        found.update(
            hashlib.sha256(plain if isinstance(plain, bytes) else repr(plain).encode()).digest()
        )
    return found.hexdigest()[:32]


def cached(inputs: Iterable[object], work: Callable[[], Arrays], days: float = 365) -> Arrays:
    """A cache that is damaged or cannot be written only costs time."""
    path = folder() / f"{digest(*inputs)}.npz"
    with contextlib.suppress(Exception):  # NumPy and zipfile raise a dozen kinds for damage
        if time.time() - path.stat().st_mtime < days * 86_400:
            with path.open("rb") as file, np.load(file) as stored:
                return dict(stored)
    arrays = work()
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=path.parent, suffix=".npz", delete=False) as draft:
            np.savez(draft, allow_pickle=False, **arrays)
        Path(draft.name).replace(path)
    return arrays


def make_room() -> None:
    """Forgets the oldest results beyond `MOST_BYTES`."""
    with contextlib.suppress(OSError):
        held = 0
        for path in sorted(folder().glob("*.npz"), key=lambda path: -path.stat().st_mtime):
            held += path.stat().st_size
            if held > MOST_BYTES:
                path.unlink()
