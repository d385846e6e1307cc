"""Work on both cores.

Where a budget is in iterations, the number of threads is fixed and they meet only between steps,
so that a result never depends on how many cores the machine has.
"""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from core.search.run import Run

THREADS = 2
Item = TypeVar("Item")
Result = TypeVar("Result")


def threads_for(run: Run) -> int:
    """Against the clock on a single core, one long search gets further than two short ones."""
    if run.iterations or not run.seconds:
        return THREADS
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(THREADS, cores or 1)


def in_threads(
    work: Callable[[Item], Result], items: Iterable[Item], threads: int | None = None
) -> list[Result]:
    if len(items := list(items)) == 1 or threads == 1:
        return list(map(work, items))
    with ThreadPoolExecutor(THREADS) as pool:
        return list(pool.map(work, items))
