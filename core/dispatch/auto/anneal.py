"""One annealing search. At first routes may run late at a low price, which then rises.

A change that overfills a plug or a target is refused. Any other is kept with the chance

    min(1, exp(gain / temperature)),  gain = the change in (value - late_price * minutes late)

`best` takes only plans with no late route.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.dispatch.auto.operators import Near, near_lists, try_a_change
from core.dispatch.auto.pool import Pool, note
from core.dispatch.auto.trial import Trial, gain_of_trial, keep, put_back, recount, trial_for
from core.dispatch.problem import (
    NEVER,
    SLACK,
    DispatchData,
    DispatchProblem,
    Route,
    value_of,
    what_holds,
)
from core.dispatch.routes import SPARE_PLACES, DispatchRoutes, copy_routes, packed, unpacked
from core.search.cooling import geometric
from core.search.kernels import kernel
from core.search.pace import Stretch
from core.search.rng import Generator, uniform

TEMPERATURE = (0.25, 0.004)
"""In shares of what the lesser kind of move earns."""
LATE_PRICE = (1.0, 12.0)
"""What the minutes of a typical move cost past the limit, in the same unit."""
OSCILLATION_TEMPERATURE = (0.05, 0.03)
OSCILLATION_PRICE = (0.2, 0.8, 12.0)
"""In the same units. The prices are the lowest, the first and the highest."""
DEARER = 1.03
CHEAPER = 0.9
POOL_FROM = 0.15
HARD_FROM = 0.9
CHANGES_A_STEP = 50
SLICES = 100


class Annealer(NamedTuple):
    problem: DispatchProblem
    near: Near
    width: int
    earning: float
    minutes: float
    """Of a typical move, with its ride."""

    def score(self, routes: Sequence[Route]) -> float:
        """The value, with a premium on each worker who still heads for the same car."""
        pairs = zip(routes, self.problem.start, strict=False)
        unchanged = sum(bool(new and old) and new[0][0] == old[0][0] for new, old in pairs)
        return value_of(self.problem.data, routes) + self.problem.redirect_cost * unchanged

    def anneal(
        self,
        start: Sequence[Route],
        stretch: Stretch,
        rng: Generator,
        begin: float,
        pool: Pool | None,
    ) -> Sequence[Route]:
        """The best plan met. With `begin`, that share of the cooling is skipped."""
        trial, best = self._begin(start)
        for progress, steps in stretch.slices(SLICES):
            cooled = begin + (1 - begin) * progress
            price = geometric(LATE_PRICE, cooled) if cooled < HARD_FROM else 1e4
            self._step(trial, best, rng, geometric(TEMPERATURE, cooled), price, steps)
            if pool is not None and cooled > POOL_FROM:
                note(pool, trial)
        return self._end(trial, best, rng, pool)

    def strategic_oscillation(
        self, start: Sequence[Route], stretch: Stretch, rng: Generator, pool: Pool | None
    ) -> Sequence[Route]:
        """Look for room for one more move, which an anneal often cools past.

        Lateness gets cheaper until a late plan is worth more than the start, and dearer while it
        is, so the search stays among plans that would be better if they were in time.
        """
        trial, best = self._begin(start)
        to_beat = self.score(start)
        lowest, price, highest = OSCILLATION_PRICE
        for progress, steps in stretch.slices(SLICES):
            self._step(trial, best, rng, geometric(OSCILLATION_TEMPERATURE, progress), price, steps)
            price *= DEARER if trial.tally[0]["value"] > to_beat else CHEAPER
            price = min(highest, max(lowest, price))
            if pool is not None:
                note(pool, trial)
        return self._end(trial, best, rng, pool)

    def _begin(self, start: Sequence[Route]) -> tuple[Trial, DispatchRoutes]:
        routes = packed(self.problem, start, self.width)
        best = packed(self.problem, start, self.width)
        return trial_for(self.problem, self.width)._replace(routes=routes), best

    def _step(
        self,
        trial: Trial,
        best: DispatchRoutes,
        rng: Generator,
        temperature: float,
        price: float,
        steps: int,
    ) -> None:
        temperature = temperature * self.earning
        price = price * self.earning / self.minutes
        take_steps(self.problem.data, trial, best, self.near, rng, temperature, price, steps)

    def _end(
        self, trial: Trial, best: DispatchRoutes, rng: Generator, pool: Pool | None
    ) -> Sequence[Route]:
        if pool is not None:
            recounted = trial._replace(routes=best)
            self._step(recounted, best, rng, 0.0, 0.0, 0)
            note(pool, recounted)
        last = what_holds(self.problem.data, unpacked(trial.routes))
        return max(unpacked(best), last, key=self.score)


def annealer_for(problem: DispatchProblem, first: Sequence[Route]) -> Annealer:
    data = problem.data
    quickest = data.handling.min(axis=1)
    gains = data.car_reward - data.drive_cost * quickest
    gains[data.low_cars :] += data.destination_reward[data.stations :].sum() / max(
        1, len(data.destination_reward) - data.stations
    )
    gains[: data.low_cars] += data.early_reward * data.period / 2
    useful = (quickest < NEVER) & (gains > 0)
    kinds = np.split(np.where(useful, gains, np.nan), [data.low_cars])
    earnings = [float(np.nanmean(kind)) for kind in kinds if not np.isnan(kind).all()] or [1.0]
    moves = max(1, sum(map(len, first))) / max(1, sum(map(bool, first)))
    return Annealer(
        problem,
        near_lists(data),
        problem.most_moves + SPARE_PLACES,
        max(min(earnings), max(earnings) / 10),
        data.limit / (moves + 0.5),
    )


@kernel
def take_steps(
    data: DispatchData,
    trial: Trial,
    best: DispatchRoutes,
    near: Near,
    rng: Generator,
    temperature: float,
    late_price: float,
    steps: int,
) -> None:
    tally = trial.tally[0]
    recount(data, trial)
    for _ in range(steps * CHANGES_A_STEP):
        if not tally.late_routes and tally.value > tally.best + SLACK:
            tally.best = tally.value
            copy_routes(trial.routes, best)
        try_a_change(data, trial, near, rng)
        gain = gain_of_trial(data, trial, late_price)
        if gain >= 0 or (gain > -15 * temperature and uniform(rng) < math.exp(gain / temperature)):
            keep(data, trial)
        else:
            put_back(data, trial)
