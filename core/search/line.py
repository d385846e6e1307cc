"""Solves that take turns, since each uses every core and most run against the clock."""

import threading

from core.search.run import Run


class Line:
    """First come, first served."""

    def __init__(self) -> None:
        self._runs: list[Run] = []
        self._moved = threading.Condition()

    def join(self, run: Run) -> None:
        with self._moved:
            run.ahead = len(self._runs)
            self._runs.append(run)

    def wait_for_turn(self, run: Run) -> None:
        """The run's clock waits too. A stopped run goes at once, as it has little left to do."""
        run.pause_clock()
        with self._moved:
            while run.ahead and not run.stopped:
                self._moved.wait(0.1)
        run.resume_clock()

    def leave(self, run: Run) -> None:
        with self._moved:
            self._runs = [other for other in self._runs if other is not run]
            for ahead, other in enumerate(self._runs):
                other.ahead = ahead
            self._moved.notify_all()
