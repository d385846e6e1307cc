"""The lines in which all of a server's searches wait. With two, no plan waits for a study."""

from collections.abc import Callable
from typing import TypeVar

from core.search.background import Background
from core.search.run import Run
from core.search.solve_queue import SolveQueue

Result = TypeVar("Result")
BRIEF_SECONDS = 60
_BRIEF = SolveQueue()
_LONG = SolveQueue()


def queue_for(run: Run, is_long: bool = False) -> SolveQueue:
    return _LONG if is_long or (run.seconds or 0) > BRIEF_SECONDS else _BRIEF


def in_turn(work: Callable[[Run], Result], run: Run, is_long: bool = False) -> Result:
    """Waits in the line, and then for the work."""
    queued = Background(work, run, queue_for(run, is_long))
    while not queued.wait(1):
        pass
    result: Result = queued.result()
    return result
