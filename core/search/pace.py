"""Sharing a run's seconds or iterations among the stretches of a search."""

import math
from collections.abc import Iterator

from core.search.run import Run

_SLICE_SECONDS = 0.02
BRIEFEST_SLICE = 0.001
"""For searches that steer in Python between slices, which would otherwise take most of the time."""
_FIRST_STEPS = 50
_MOST_STEPS = 5_000


class Stretch:
    """The next `share` of a run's whole budget."""

    def __init__(self, run: Run, share: float) -> None:
        self._run = run
        self._began = run.elapsed
        self._seconds = min(share * run.seconds, run.seconds_left) if run.seconds else math.inf
        self._steps = math.ceil(share * run.iterations) if run.iterations else math.inf

    def slices(self, least: int = 100, briefest: float = 0.0) -> Iterator[tuple[float, int]]:
        """How far along the stretch is, and how many steps to take before asking again."""
        run = self._run
        done = 0
        steps = _FIRST_STEPS if run.seconds else _MOST_STEPS
        slice_seconds = min(_SLICE_SECONDS, max(briefest, self._seconds / least))
        while not (done and run.stopped):
            before = run.elapsed
            progress = max(done / self._steps, (before - self._began) / max(self._seconds, 1e-9))
            if progress >= 1 and done:
                return
            steps = math.ceil(min(steps, self._steps / least, self._steps - done))
            yield min(progress, 1), steps
            done += steps
            if run.seconds:
                steps = (
                    math.ceil(steps * min(2, slice_seconds / max(run.elapsed - before, 1e-6))) or 1
                )
