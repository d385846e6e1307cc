"""Solves that take turns, since each uses every core and most run against the clock."""

import threading

from core.search.run import Run


class SolveQueue:
    """First come, first served."""

    def __init__(self) -> None:
        self._runs: list[Run] = []
        self._moved = threading.Condition()

    def join(self, run: Run) -> None:
        with self._moved:
            self._runs.append(run)

    def ahead_of(self, run: Run) -> int:
        with self._moved:
            return self._runs.index(run) if run in self._runs else 0

    def wait_for_turn(self, run: Run) -> None:
        """The run's clock waits too. A stopped run goes at once, as it has little left to do."""
        run.clock.pause()
        with self._moved:
            while self.ahead_of(run) and not run.stopped:
                self._moved.wait(0.1)
        run.clock.resume()

    def leave(self, run: Run) -> None:
        with self._moved:
            self._runs = [other for other in self._runs if other is not run]
            self._moved.notify_all()
