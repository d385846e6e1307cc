"""What a method is handed: a budget and a seed, and its links to whoever waits for it."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from core.common.errors import refusal
from core.search.clock import Clock
from core.search.incumbent import Incumbent

MOST_SECONDS = 24 * 3600
GRACE_SECONDS = 4.0
MOST_LOADING = 0.25
"""The share of a budget that loading code may take, so that a slow disk leaves time to search."""


@dataclass(frozen=True)
class Signals:
    """Shared by a run and all its parts."""

    stop: threading.Event = field(default_factory=threading.Event)
    compiling: threading.Event = field(default_factory=threading.Event)
    in_highs: threading.Event = field(default_factory=threading.Event)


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
        self.clock = Clock()
        self.signals = Signals()
        self.incumbent = Incumbent()
        self.work_done = 0.0
        """The share of its work that a method counts as done, where no clock tells."""
        self._current: tuple[float, Run] | None = None

    def default_to(self, seconds: float) -> None:
        """Set the budget of a method that would otherwise never end."""
        if self.seconds is None and self.iterations is None:
            self.seconds = seconds

    def part(
        self,
        seconds: float | None = None,
        iterations: int | None = None,
        *,
        share: float = 0.0,
        on_offer: Callable[[Any], None] | None = None,
    ) -> "Run":
        """A run with a budget of its own, from now, which stops when this one does.

        Where no clock tells this run's progress, the part makes up the next `share` of it.
        """
        part = Run(None if seconds is None else max(seconds, 1e-3), iterations, self.seed)
        part.clock = Clock(self.clock)
        part.signals = self.signals
        part.incumbent = Incumbent(on_offer)
        part.wants_proof = self.wants_proof
        if share and not self.seconds:
            self._current = share, part
        return part

    def share(self, of_the_whole: float, of_the_steps: float | None = None) -> "Run":
        """A part with so much of this run's seconds, as far as they last, and of its steps."""
        seconds = self.seconds and min(of_the_whole * self.seconds, self.seconds_left)
        factor = of_the_whole if of_the_steps is None else of_the_steps
        steps = self.iterations and max(1, round(factor * self.iterations))
        return self.part(seconds, steps, share=min(1.0, of_the_whole))

    def with_grace(self, iterations: int) -> "Run":
        """A part for a first plan, which is worth running a little over the clock for."""
        return self.part(self.seconds and self.seconds_left + GRACE_SECONDS, iterations)

    def hand_over_budget(self) -> tuple[float | None, int | None]:
        """For work whose budget is that of each part. The run itself then has no limit."""
        budget = (self.seconds, self.iterations)
        self.seconds = None
        self.iterations = None
        return budget

    def resume_after_loading(self, excused: float = 0.0) -> None:
        beyond_its_share = self.clock.paused_for - MOST_LOADING * (self.seconds or math.inf)
        self.clock.resume(max(excused, beyond_its_share))

    def offer(self, outcome: object) -> None:
        """A method says what it would return now. This costs nothing until somebody looks."""
        self.incumbent.offer(outcome)

    def stop(self) -> None:
        self.signals.stop.set()

    @property
    def stopped(self) -> bool:
        return self.signals.stop.is_set()

    @property
    def elapsed(self) -> float:
        return self.clock.elapsed

    @property
    def seconds_left(self) -> float:
        return math.inf if self.seconds is None else max(0.0, self.seconds - self.elapsed)

    @property
    def over(self) -> bool:
        return self.stopped or self.seconds_left <= 0

    @property
    def progress(self) -> float:
        by_clock = self.elapsed / self.seconds if self.seconds else 0.0
        of_part = self._current[0] * self._current[1].progress if self._current else 0.0
        return min(1.0, max(by_clock, self.work_done + of_part))
