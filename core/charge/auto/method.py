"""`auto`: rounds of annealing, two at a time, each with its own guess at vans and crews.

An anneal takes its vans and crews as given and paid for, so each round varies those of the best
plan (`staffing.py`), and keeps the result if its true cost is lower. With few cars, it all ends
with a search that hands workers between vans (`handover.py`).
"""

import itertools

import numpy as np

from core.charge.auto.anneal import RoundAnnealSetup, anneal, related_cars
from core.charge.auto.budget import default_seconds
from core.charge.auto.handover import MOST_CARS, with_handovers
from core.charge.auto.staffing import first_crews, other_crews
from core.charge.heuristics.one_by_one import one_by_one
from core.charge.problem import ChargeOutcome, ChargeProblem, cost_of
from core.charge.warm_up import tiny_problem
from core.search.pace import Stretch
from core.search.rng import generator
from core.search.run import Run
from core.search.threads import in_threads, threads_for
from core.search.warm_up import load_kernels

STEPS_A_SECOND = 60_000
STEPS_A_CAR = 100
"""The length of a round, within the two limits below."""
FEWEST_ROUNDS = 10
MOST_ROUNDS = 400
LEAST_STEPS_A_CAR = 12
HASTY_ROUNDS = 3
"""Shorter rounds cannot tell good crews from bad, so a hasty search has fewer."""
LAST_SHARE = 0.15
HANDOVER_SHARES = {10: 0.75, MOST_CARS: 0.3}
"""By the number of cars."""
HANDOVER_STEP = 10
"""A step with handovers counts as this many iterations."""
TEMPERATURE = (1.0, 0.5)


def auto(problem: ChargeProblem, run: Run) -> ChargeOutcome:
    run.default_to(default_seconds(problem.cars))
    return _Search(problem, run).solve() if load_kernels(__name__, run) else one_by_one(problem)


def warm_up() -> None:
    _Search(tiny_problem(), Run(iterations=1)).solve()


class _Search:
    def __init__(self, problem: ChargeProblem, run: Run) -> None:
        self.problem = problem
        self.run = run
        self.related = related_cars(problem)
        self.best = ChargeOutcome()
        self.streams = itertools.count()
        self.threads = threads_for(run)
        self.temperatures = itertools.cycle(TEMPERATURE)
        self.rng = np.random.default_rng(run.seed)

    def solve(self) -> ChargeOutcome:
        problem = self.problem
        run = self.run
        firsts = [first_crews(problem, thread) for thread in range(self.threads)]
        # However short the budget, there is a whole plan.
        self._round(firsts, Stretch(run.with_grace(40 + 3 * problem.cars), 1))
        steps = run.iterations or STEPS_A_SECOND * (run.seconds or 0)
        a_car = steps / max(problem.cars, 15)
        fewest = np.clip(a_car / LEAST_STEPS_A_CAR, HASTY_ROUNDS, FEWEST_ROUNDS)
        rounds = int(np.clip(a_car / STEPS_A_CAR, fewest, MOST_ROUNDS))
        small = problem.cars <= MOST_CARS and problem.data.vans > 1
        shares = list(HANDOVER_SHARES), list(HANDOVER_SHARES.values())
        last = float(np.interp(problem.cars, *shares)) if small else LAST_SHARE
        for done in range(rounds):
            share = (self._share_left() - last) / (rounds - done)
            if run.stopped or share <= 0:
                break
            self._round(
                [other_crews(problem, self.best, self.rng) for _ in range(self.threads)],
                Stretch(run, share),
            )
            run.work_done += share
        if small and not run.over:
            self._hand_over()
        elif self.best.tours and not run.over:
            self._round([self.best] * self.threads, Stretch(run, self._share_left()))
        return self.best

    def _share_left(self) -> float:
        run = self.run
        return run.seconds_left / run.seconds if run.seconds else 1 - run.work_done

    def _round(self, starts: list[ChargeOutcome], stretch: Stretch) -> None:
        tasks = [
            RoundAnnealSetup(start, generator(self.run.seed, next(self.streams)), temperature)
            for start, temperature in zip(starts, self.temperatures, strict=False)
        ]
        self._keep(
            in_threads(lambda setup: anneal(self.problem, self.related, setup, stretch), tasks)
        )

    def _hand_over(self) -> None:
        run = self.run
        part = run.part(
            run.seconds and max(run.seconds_left, 1e-3),
            run.iterations and 1 + run.iterations // HANDOVER_STEP,
        )
        rngs = [generator(run.seed, next(self.streams)) for _ in range(self.threads)]
        stretch = Stretch(part, 1)
        self._keep(
            in_threads(lambda rng: with_handovers(self.problem, self.best, stretch, rng), rngs)
        )

    def _keep(self, results: list[ChargeOutcome]) -> None:
        best = min(self.best, *results, key=lambda outcome: cost_of(self.problem, outcome))
        if best is not self.best:
            self.best = best
            self.run.offer(best)
