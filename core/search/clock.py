"""The time that a solve has used. Waiting for a turn or for the compiler does not count."""

import math
import time


class Clock:
    """When a part's clock is paused, so is that of the whole."""

    def __init__(self, whole: "Clock | None" = None) -> None:
        self._whole = whole
        self._started = time.perf_counter()
        self._paused_at: float | None = None

    @property
    def elapsed(self) -> float:
        return (self._paused_at or time.perf_counter()) - self._started

    @property
    def paused_for(self) -> float:
        paused_at = self._paused_at  # read once, as parts on other threads may resume it
        return 0.0 if paused_at is None else time.perf_counter() - paused_at

    def pause(self) -> None:
        self._paused_at = time.perf_counter()
        if self._whole:
            self._whole.pause()

    def resume(self, most_excused: float = math.inf) -> None:
        self._started += min(most_excused, self.paused_for)
        self._paused_at = None
        if self._whole:
            self._whole.resume(most_excused)
