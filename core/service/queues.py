"""The lines in which all of a server's searches wait. With two, no plan waits for a study."""

from core.search.run import Run
from core.search.solve_queue import SolveQueue

BRIEF_SECONDS = 60
_BRIEF = SolveQueue()
_LONG = SolveQueue()


def queue_for(run: Run, is_long: bool = False) -> SolveQueue:
    return _LONG if is_long or (run.seconds or 0) > BRIEF_SECONDS else _BRIEF
