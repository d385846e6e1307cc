"""A solve on a thread of its own, so that whoever waits can show progress and stop it."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, Generic, TypeVar

from core.search.run import Run

Result = TypeVar("Result")
GRACE_SECONDS = 1.5
"""HiGHS cannot be stopped inside a linear program. After this long it is left to finish alone."""


class Background(Generic[Result]):
    def __init__(self, work: Callable[[Run], Result], run: Run) -> None:
        self.run = run
        self._future: Future[Result] = Future()
        self._stopped_at: float | None = None
        self._thread = threading.Thread(target=self._do, args=(work,), daemon=True)
        self._thread.start()

    def _do(self, work: Callable[[Run], Result]) -> None:
        try:
            self._future.set_result(work(self.run))
        except Exception as error:  # noqa: BLE001  raised again by result()
            self._future.set_exception(error)
        finally:
            self.run.pause_clock()

    def stop(self) -> None:
        self._stopped_at = self._stopped_at or time.perf_counter()
        self.run.stop()

    @property
    def abandoned(self) -> bool:
        late = self._stopped_at and time.perf_counter() > self._stopped_at + GRACE_SECONDS
        return bool(late) and not self._future.done() and self.run.best_so_far() is not None

    def wait(self, seconds: float = 0) -> bool:
        """Whether there is a result, after waiting at most this long for it."""
        self._thread.join(seconds)
        return self._future.done() or self.abandoned

    def result(self) -> Any:
        return self.run.best_so_far() if self.abandoned else self._future.result()
