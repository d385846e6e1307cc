"""All that knows an older format of the store."""

import sqlite3
from collections.abc import Callable, Sequence

from core.store.migrations import format_4, released

MIGRATIONS: list[Sequence[str | Callable[[sqlite3.Connection], None]]] = [
    *released.STEPS,
    format_4.STEP,
]
"""What leads from each format to the next. Released steps never change."""
