"""A flag for the kernels of the papers' methods, one call of which can take long on a large day."""

import contextlib
import threading
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from core.search.run import Run

Halt = NDArray[np.int32]
"""One number, which becomes 1 when the run is over."""
_EVERY_SECONDS = 0.05


@contextlib.contextmanager
def halting(run: Run, grace: float = 0.0) -> Iterator[Halt]:
    """The clock may run over by `grace` seconds, but Stop acts at once."""
    halt = np.zeros(1, np.int32)
    done = threading.Event()

    def watch() -> None:
        while not done.wait(_EVERY_SECONDS):
            if run.stopped or (run.seconds and run.elapsed > run.seconds + grace):
                halt[0] = 1
                return

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield halt
    finally:
        done.set()
