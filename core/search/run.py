"""One solve's budget, progress and stop switch, shared by the solver and whoever waits for it."""

import math
import threading
import time
from collections.abc import Callable
from typing import Any

from core.errors import refusal

MOST_SECONDS = 24 * 3600
MOST_LOADING = 0.25
"""The share of a budget that loading code may take, so that a slow disk leaves time to search."""


class Run:
    """With `iterations` alone no clock applies, so the same seed gives the same plan."""

    def __init__(
        self, seconds: float | None = None, iterations: int | None = None, seed: int = 0
    ) -> None:
        if seconds is not None and not 0 < seconds <= MOST_SECONDS:
            raise refusal("seconds", f"must be above 0 and at most {MOST_SECONDS:,}, not {seconds}")
        if iterations is not None and not 1 <= iterations <= 10**12:
            raise refusal("iterations", f"must be from 1 to 10^12, not {iterations}")
        if not 0 <= seed < 2**63:
            raise refusal("seed", f"must be from 0 to 2^63 - 1, not {seed}")
        self.seconds = seconds
        self.iterations = iterations
        self.seed = seed
        self.wants_proof = True
        self.ahead = 0
        """How many solves this one is still queueing behind."""
        self.compiling = threading.Event()
        self.in_highs = threading.Event()
        self.work_done = 0.0
        """The share of its work that a method counts as done, where no clock tells."""
        self.finish: Callable[[Any], Any] = lambda outcome: outcome
        """Turns a method's outcome into a checked plan."""
        self.offers = 0
        self._offered: Any = None
        self._finished: tuple[Any, Any] = (None, None)
        self._started = time.perf_counter()
        self._paused_at: float | None = None
        self._stop = threading.Event()
        self._stage: tuple[float, Run] | None = None
        self._lender: Run | None = None
        self._on_offer: Callable[[Any], None] | None = None

    def default_to(self, seconds: float) -> None:
        """Set the budget of a method that would otherwise never end."""
        if self.seconds is None and self.iterations is None:
            self.seconds = seconds

    def part(self, seconds: float | None = None, iterations: int | None = None) -> "Run":
        """A run with a budget of its own, from now, which stops when this one does."""
        part = Run(seconds, iterations, self.seed)
        part._stop, part.compiling, part.in_highs = self._stop, self.compiling, self.in_highs
        part.wants_proof = self.wants_proof
        return part

    def stage(
        self, done: float, share: float, seconds: float | None = None, iterations: int | None = None
    ) -> "Run":
        """A part that makes up the next `share` of this run's progress."""
        part = self.part(seconds, iterations)
        self.work_done, self._stage = done, (share, part)
        return part

    def lend(self, seconds: float | None, on_offer: Callable[[Any], None] | None = None) -> "Run":
        """A part with all of this run's iterations. If its clock waits, so does this one."""
        part = self.part(None if seconds is None else max(seconds, 1e-3), self.iterations)
        part._lender, part._on_offer, self._stage = (
            self,
            on_offer,
            (0.0 if self.seconds else 1.0, part),
        )
        return part

    def hand_over_budget(self) -> tuple[float | None, int | None]:
        """For work whose budget is that of each part. The run itself then has no limit."""
        budget, self.seconds, self.iterations = (self.seconds, self.iterations), None, None
        return budget

    def pause_clock(self) -> None:
        self._paused_at = time.perf_counter()
        if self._lender:
            self._lender.pause_clock()

    def resume_clock(self, most_excused: float = math.inf) -> None:
        if self._paused_at is not None:
            self._started += min(most_excused, time.perf_counter() - self._paused_at)
            self._paused_at = None
        if self._lender:
            self._lender.resume_clock(most_excused)

    def resume_after_loading(self, excused: float = 0.0) -> None:
        took = time.perf_counter() - (self._paused_at or math.inf)
        self.resume_clock(max(excused, took - MOST_LOADING * (self.seconds or math.inf)))

    def offer(self, outcome: object) -> None:
        """A method says what it would return now. This costs nothing until somebody looks."""
        self._offered = outcome
        self.offers += 1
        if self._on_offer:
            self._on_offer(outcome)

    def best_so_far(self) -> Any:
        offered = self._offered
        if offered is not self._finished[0]:
            self._finished = offered, self.finish(offered)
        return self._finished[1]

    def stop(self) -> None:
        self._stop.set()

    @property
    def stopped(self) -> bool:
        return self._stop.is_set()

    @property
    def elapsed(self) -> float:
        return (self._paused_at or time.perf_counter()) - self._started

    @property
    def seconds_left(self) -> float:
        return math.inf if self.seconds is None else max(0.0, self.seconds - self.elapsed)

    @property
    def over(self) -> bool:
        return self.stopped or self.seconds_left <= 0

    @property
    def progress(self) -> float:
        by_clock = self.elapsed / self.seconds if self.seconds else 0.0
        staged = self._stage[0] * self._stage[1].progress if self._stage else 0.0
        return min(1.0, max(by_clock, self.work_done + staged))
