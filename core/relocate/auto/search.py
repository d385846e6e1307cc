"""Rounds of annealing, two at a time, which settle the number of workers as they lengthen.

1. A greedy construction gives a whole plan at once.
2. A round anneals under two limits on the workers (`staffing.py`), from the best plan's richest
   routes. Where workers are short, it varies a plan of the population instead.
3. The routes met on the way form a pool, from which set packing makes a last plan.

`best` never gets worse. Plans compare by profit, and then by minutes worked.
"""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.common.arrays import Floats
from core.relocate.auto import anneal as annealing
from core.relocate.auto.anneal import (
    Annealed,
    AnnealSetup,
    Found,
    anneal,
    construct,
    move_value,
    scarcity_of,
)
from core.relocate.auto.neighbourhoods import neighbourhoods_of
from core.relocate.auto.population import Population
from core.relocate.auto.staffing import WITHIN_REACH, next_guesses, without_more
from core.relocate.heuristics.greedy import urgent
from core.relocate.problem import RelocateOutcome, RelocateProblem, Tour
from core.relocate.routes import RelocateData, data_of
from core.relocate.segments import elapsed
from core.relocate.traffic.timing import TimedTour, timed_in_traffic
from core.search.cooling import geometric
from core.search.pace import Stretch
from core.search.packing import PackingLimits, pack
from core.search.rng import generator
from core.search.run import Run
from core.search.threads import in_threads, threads_for
from core.search.warm_up import load_kernels

OPENING_ROUNDS = (0.04, 0.05, 0.07, 0.1, 0.14, 0.2)
"""Shares of the budget. Rounds of equal length take the rest."""
FIRST_STEPS = 300
STEPS_A_MOVE = 1_000
"""A longer anneal than this gains less than another one does."""
SCARCE_STEPS_A_MOVE = (150, 600)
SCARCE_SHARE = 0.12
"""Where workers are short: the length of an anneal at first and at last, and its most."""
RESTART_UNTIL = 0.25
"""The share of the budget in which whole plans may begin anew."""
MOVED_SHARE = 0.7
"""Of the anneals, at first: those that send a worker out at other hours."""
SKIPPED = (0.0, 0.2, 0.4)
SCARCE_FROM = 0.2
WELL_PAID = 2.0
LEAST_STEPS_A_MOVE = 10
LEAST_SHARE = 0.005
STEPS_A_SECOND = 100_000
UNSERVED_BONUSES = (20.0, 5.0, 5.0, 20.0, 0.0)
PACKING_SHARE = 0.04
PACKS_FROM_SECONDS = 0.8
MUCH_SHORTER = 0.7
POOL_STOPS = 60_000


class RankedRoutes(NamedTuple):
    """Candidates compare as plans do: more profit, then less working time."""

    profit: float
    saved_minutes: float
    routes: list[Found]

    @property
    def moves(self) -> int:
        return sum(len(route.tour) for route in self.routes) // 2


def search(problem: RelocateProblem, run: Run, start: Sequence[Tour]) -> RelocateOutcome:
    if not load_kernels(annealing.__name__, run):
        # The run is stopped, so the greedy plan needs a clock of its own.
        return RelocateOutcome(problem.paying(start) or urgent(problem, Run(seconds=0.5)).tours)
    return Search(problem, run, start).solve()


class Search:
    def __init__(self, problem: RelocateProblem, run: Run, start: Sequence[Tour]) -> None:
        self.problem = problem
        self.run = run
        self.threads = threads_for(run)
        self.data = _priced(problem)
        self.neighbourhoods = neighbourhoods_of(problem)
        self.best = self._judged(self._start(start))
        self.shortfalls: dict[int, float] = {}
        self.tried_for: dict[int, float] = {}
        self.pool: dict[frozenset[int], Found] = {}
        self.searches = itertools.count()
        self.rng = np.random.default_rng(run.seed)
        self.population = Population[RankedRoutes](problem.shift, self.rng)
        self._remember(self.best)

    def solve(self) -> RelocateOutcome:
        run = self.run
        everyone = len(self.data.crew)
        # However short the budget, there is a whole plan.
        steps = max(FIRST_STEPS, len(self.neighbourhoods.usable))
        first = Stretch(run.with_grace(steps), 1)
        self._keep([construct(self._setup(everyone, self.best), self.neighbourhoods, first)])
        whole = self._share_left()
        turn = 0
        if self._steps * OPENING_ROUNDS[0] < LEAST_STEPS_A_MOVE * self.problem.most_moves:
            self.shortfalls[len(self.best.routes)] = 0  # no time to try a much smaller crew
        for number in itertools.count():
            if run.over or (left := self._share_left()) <= LEAST_SHARE * whole:
                break
            run.offer(self._outcome())
            if self._scarcity > SCARCE_FROM and (number % 2 or self._is_short_handed()):
                progress = 1 - left / whole
                length = geometric(SCARCE_STEPS_A_MOVE, progress)
                share = self._share_for(left, length, self.best.moves, SCARCE_SHARE * whole)
                self._anneal([self._variation(progress) for _ in range(self.threads)], share)
            else:
                most = OPENING_ROUNDS[turn] * whole if turn < len(OPENING_ROUNDS) else left
                share = self._share_for(left, STEPS_A_MOVE, self.problem.most_moves, most)
                guesses = self._guesses(turn, last=share == left)
                lone_guess = guesses[1] if turn % 3 == 2 else guesses[0]
                self._round(guesses if self.threads > 1 else [lone_guess], share)
                turn += 1
            run.work_done += share
        if self._packs and not run.stopped:
            self._recombine()
        return self._outcome()

    @property
    def _steps(self) -> float:
        """About how many a thread takes in the whole budget."""
        return self.run.iterations or STEPS_A_SECOND * (self.run.seconds or 0)

    @property
    def _packs(self) -> bool:
        return (self.run.seconds or math.inf) >= PACKS_FROM_SECONDS

    def _share_left(self) -> float:
        run = self.run
        for_packing = PACKING_SHARE if self._packs else 0
        by_clock = run.seconds_left / run.seconds - for_packing if run.seconds else 1
        return min(by_clock, 1 - run.work_done) if run.iterations else by_clock

    def _share_for(self, left: float, steps_a_move: float, moves: int, most: float) -> float:
        """Of the next round. The last takes what would be too little for another."""
        a_step_each = max(1, moves) / self._steps
        share = max(LEAST_STEPS_A_MOVE * a_step_each, min(most, steps_a_move * a_step_each))
        return share if left > 1.7 * share else left

    @property
    def _scarcity(self) -> float:
        return scarcity_of(self.best.moves, self.problem.most_moves)

    def _is_short_handed(self) -> bool:
        """All workers are out, and each earns well over their wage."""
        costs = self.data.crew["cost"]
        routes = [r for r in self.best.routes if r.tour]
        pays_well = all(route.value > WELL_PAID * costs[route.worker] for route in routes)
        return len(routes) == len(costs) and pays_well

    def _variation(self, progress: float) -> AnnealSetup:
        """A plan of the population, with some of its workers sent out at other hours."""
        parent = self.population.parent(progress)
        everyone = len(self.data.crew) if self._is_short_handed() else max(1, len(parent.routes))
        movable = [route for route in parent.routes if self._is_movable(route)]
        moved = int(self.rng.random() < MOVED_SHARE * (1 - progress))
        if progress < RESTART_UNTIL and self.rng.random() < 2 / everyone:
            moved = len(movable)
        # Weak routes go first, but not always.
        odds = [route.value * self.rng.random() for route in movable]
        gone = [movable[at] for at in np.argsort(odds)[:moved]]
        kept = [route for route in parent.routes if route not in gone]
        rows = self.data.requests[self.rng.choice(self.neighbourhoods.usable, everyone - len(kept))]
        return self._setup(everyone, parent._replace(routes=kept))._replace(
            scarcity=self._scarcity,
            new_routes=((rows["earliest"] + rows["latest"]) / 2).tolist(),
            skipped=0.0 if gone else float(self.rng.choice(SKIPPED)),
        )

    def _is_movable(self, _route: Found) -> bool:
        return True

    def _remember(self, candidate: RankedRoutes) -> None:
        rows = (self.data.requests[list(route.tour)] for route in candidate.routes if route.tour)
        hours = [float((own["earliest"] + own["latest"]).mean()) / 2 for own in rows]
        self.population.add(candidate, candidate.profit, hours)

    def _guesses(self, turn: int, last: bool) -> tuple[int, int]:
        available = len(self.data.crew)
        routes = self.best.routes
        work = sum(route.elapsed for route in routes) / self.problem.shift
        guesses = next_guesses(self.shortfalls, len(routes), work, available, turn)
        unearned = self.problem.most_revenue - sum(route.value for route in routes)
        # Little is left for another worker to earn, so most turns are better spent on fewer.
        if turn and unearned < self.problem.pay.wage * (1 if turn % 3 == 2 else 4):
            guesses = without_more(guesses, len(routes))
        return (guesses[0], len(routes) or 1) if last and len(routes) not in guesses else guesses

    def _setup(self, workers: int, parent: RankedRoutes) -> AnnealSetup:
        richest = sorted(parent.routes, key=lambda route: -route.value)[:workers]
        number = next(self.searches)
        return AnnealSetup(
            self.data,
            [r.tour for r in richest],
            workers,
            generator(self.run.seed, number),
            UNSERVED_BONUSES[number % len(UNSERVED_BONUSES)],
            traffic=self.problem.traffic,
            notes_routes=self._packs,
            scarcity=self._scarcity if number % 3 else 0.0,
        )

    def _anneal(self, setups: Sequence[AnnealSetup], share: float) -> list[RankedRoutes]:
        stretch = Stretch(self.run, share)
        return self._keep(in_threads(lambda one: anneal(one, self.neighbourhoods, stretch), setups))

    def _round(self, guesses: Sequence[int], share: float) -> None:
        candidates = self._anneal([self._setup(guess, self.best) for guess in guesses], share)
        unit = max(self.problem.pay.wage, move_value(self.data, self.neighbourhoods))
        for guess, candidate in zip(guesses, candidates, strict=True):
            self.shortfalls[guess] = (self.best.profit - candidate.profit) / unit
            self.tried_for[guess] = share
        # A smaller crew may have failed only because its search was short.
        for guess, shortfall in list(self.shortfalls.items()):
            hasty = self.tried_for.get(guess, 0) < MUCH_SHORTER * share
            if hasty and guess < len(self.best.routes) and shortfall > WITHIN_REACH:
                del self.shortfalls[guess]

    def _keep(self, results: Sequence[Annealed]) -> list[RankedRoutes]:
        """Keep the best plan, the newest routes, and of those with equal requests the best."""
        for route in (route for result in results for route in (*result.seen, *result.best)):
            twin = self.pool.pop(frozenset(route.tour), route)
            self.pool[frozenset(route.tour)] = min(twin, route, key=_rank)
        excess = sum(map(len, self.pool)) - POOL_STOPS
        while excess > 0:
            excess -= len(self.pool.pop(next(iter(self.pool))).tour)
        candidates = [self._judged(result.best) for result in results]
        self.best = max(self.best, *candidates)
        for candidate in candidates:
            self._remember(candidate)
        return candidates

    def _recombine(self) -> None:
        routes = [*self.best.routes, *self.pool.values()]
        seconds = PACKING_SHARE * self.run.seconds if self.run.seconds else math.inf
        chosen = pack(
            [route.tour for route in routes],
            np.array([route.value for route in routes]) - self.problem.pay.wage,
            # The number of workers is settled, and saying so makes the relaxation far tighter.
            len(self.best.routes) or self.problem.workers,
            self.run,
            PackingLimits(routes=400, nodes=20, seconds=seconds),
            known=range(len(self.best.routes)),
        )
        self.best = max(self.best, self._judged([routes[at] for at in chosen]))

    def _start(self, start: Sequence[Tour]) -> list[Found]:
        return [self._found(tour) for tour in start]

    def _found(self, tour: Tour) -> Found:
        segment = self.problem.segment(tour)[1]
        value = self.problem.gain(tour) + self.problem.pay.wage
        return Found(tour, value, float(segment.active), float(elapsed(segment)))

    def _judged(self, routes: Sequence[Found]) -> RankedRoutes:
        """Each anneal has few days of its own, so in traffic all plans meet on the same many."""
        if not self.problem.traffic:
            return self._candidate(routes)
        itineraries = {at: self._itinerary(route) for at, route in enumerate(routes)}
        itineraries = {at: itinerary for at, itinerary in itineraries.items() if itinerary.tour}
        timings = timed_in_traffic(self.problem, list(itineraries.values()))
        judged = list(routes)
        for at, timing in zip(itineraries, timings, strict=True):
            judged[at] = routes[at]._replace(value=self._gross(routes[at]) - timing.cost)
        return self._candidate(judged)

    def _itinerary(self, route: Found) -> TimedTour:
        return TimedTour(self.problem.equal_worker, route.tour)

    def _gross(self, route: Found) -> float:
        """Before hours and traffic."""
        tour = self._itinerary(route).tour
        return float(self.problem.value(tour[::2], tour[1::2]).sum())

    def _candidate(self, routes: Sequence[Found]) -> RankedRoutes:
        wage = self.problem.pay.wage
        paying = [route for route in routes if route.value > wage]
        profit = sum(route.value - wage for route in paying)
        return RankedRoutes(round(profit, 6), -sum(route.elapsed for route in paying), paying)

    def _outcome(self) -> RelocateOutcome:
        return RelocateOutcome([route.tour for route in self.best.routes])


def _rank(route: Found) -> tuple[float, float]:
    return -round(route.value, 6), route.elapsed


def extra_wages(data: RelocateData) -> Floats:
    """Of each worker, over the cheapest of those who need not go out."""
    costs = data.crew["cost"]
    return np.asarray((costs - costs[data.crew["paid"] == 0].min(initial=np.inf)).clip(min=0))


def _priced(problem: RelocateProblem) -> RelocateData:
    """The search has no wages, so what a worker costs over the cheapest is spread over their shift.

    The rides out and home are free like a wage, or a route's first move might never pay.
    """
    data = data_of(problem)
    places = problem.places
    crew = data.crew
    crew["minute_price"] += extra_wages(data) / crew["shift"].clip(min=1)
    out = problem.ride[:, places].mean(axis=1)
    home = problem.ride[places].mean(axis=0)
    crew["free_minutes"] = (out[crew["origin"]] + home[crew["destination"]]) * (1 - crew["paid"])
    return data
