"""The time of day in the real world. A simulation of whole days puts its own `source` here."""

import time
from collections.abc import Callable

source: Callable[[], float] = time.time


def now() -> float:
    """Seconds since 1970."""
    return source()
