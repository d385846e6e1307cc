"""A solve on a thread of its own, so that whoever waits can show progress and stop it."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, Generic, TypeVar

from core.search.run import Run
from core.search.solve_queue import SolveQueue

Result = TypeVar("Result")
GRACE_SECONDS = 1.2
"""HiGHS can be deaf to Stop and to the clock, and so can the preparing of a very large day. After
this long they are left to finish alone."""


class Background(Generic[Result]):
    def __init__(
        self, work: Callable[[Run], Result], run: Run, queue: SolveQueue | None = None
    ) -> None:
        self.run = run
        self._queue = queue or SolveQueue()
        self._queue.join(run)
        self._future: Future[Result] = Future()
        self.abandoned = False
        self._over_since: float | None = None
        self._thread = threading.Thread(target=self._do, args=(work,), daemon=True)
        self._thread.start()

    @property
    def ahead(self) -> int:
        """How many solves this one is still queueing behind."""
        return self._queue.ahead_of(self.run)

    def _do(self, work: Callable[[Run], Result]) -> None:
        try:
            self._queue.wait_for_turn(self.run)
            self._future.set_result(work(self.run))
        except Exception as error:  # noqa: BLE001  raised again by result()
            self._future.set_exception(error)
        finally:
            self.run.clock.pause()
            self._queue.leave(self.run)

    def _give_up_if_stuck(self) -> None:
        run = self.run
        if self._future.done() or not (run.stopped or (run.over and run.signals.in_highs.is_set())):
            return
        self._over_since = self._over_since or time.perf_counter()
        if time.perf_counter() > self._over_since + GRACE_SECONDS and run.incumbent.can_stand_in:
            self.abandoned = True
            self._queue.leave(self.run)

    def wait(self, seconds: float = 0) -> bool:
        """Whether there is a result, after waiting at most this long for it."""
        self._thread.join(seconds)
        self._give_up_if_stuck()
        return self._future.done() or self.abandoned

    def result(self) -> Any:
        return self.run.incumbent.plan() if self.abandoned else self._future.result()
