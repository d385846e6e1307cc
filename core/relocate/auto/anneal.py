"""One annealing search with a given number of workers, in three phases.

Exploring, it is hot, time is dear and overtime cheap, which packs routes tightly and lets them
slide through the day. Settling, it cools and prices overtime out. Polishing, it pursues profit
alone. All prices are shares of a typical move's value, so no currency or city is special.

With `progress` from 0 to 1, the temperature and the price of time fall geometrically:

    temperature = value * first * (last / first) ** progress

The price of overtime is steered: it rises while more than the tolerated share is in use, and falls
otherwise. The steps themselves are in `steps.py`.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.common.arrays import Floats
from core.relocate.auto.neighbourhoods import Neighbourhoods, neighbourhoods_of
from core.relocate.auto.pareto_archive import NO_ARCHIVE, ParetoArchive
from core.relocate.auto.risk import risk_for
from core.relocate.auto.state import RoutePenalties, scratch_for
from core.relocate.auto.steps import SAME, take_steps
from core.relocate.problem import Tour, TrafficModel
from core.relocate.routes import FREE, RelocateData, RelocateRoutes, data_of, routes_of, tours_in
from core.relocate.segments import SLACK
from core.relocate.traffic.timing import TimedTour, timed_in_traffic
from core.relocate.warm_up import tiny_problem
from core.search.cooling import geometric, steered
from core.search.pace import BRIEFEST_SLICE, Stretch
from core.search.rng import Generator, generator
from core.search.run import Run

SETTLE_FROM = 0.45
SCARCE_SETTLE_FROM = 0.75
POLISH_FROM = 0.96
TEMPERATURE = (0.14, 0.004)
TIME_PRICE = (0.14, 0.01)
"""What the minutes of a typical move cost, at the start and at the end."""
SCARCE_TEMPERATURE = (0.45, 0.04)
SCARCE_TIME_PRICE = (0.35, 0.12)
"""Where workers are short, every minute could earn, and moves must often give way to others."""
OVERTIME_PRICE = (0.07, 0.35)
"""The least that they cost in overtime, at the start and end of exploring. Need raises it."""
SERVED_SHARES = (0.65, 0.92)
"""Of the possible moves: up to which workers are scarce, and from which they are not."""
MOST_OVERTIME = 0.2
FEW_UNSERVED = 0.06
OPENING_STEPS = 100
NOTED_EVERY = 0.03
DIVERTING = 0.85
_NEXT_TO_NOTHING = 1e-6


class Found(NamedTuple):
    """A route that keeps all rules."""

    tour: Tour
    value: float
    """After the costs by hour and km, and those of traffic."""
    active: float
    elapsed: float
    worker: int = 0


class AnnealSetup(NamedTuple):
    data: RelocateData
    start: Sequence[Tour]
    workers: int
    rng: Generator
    unserved_bonus: float = 0.0
    """How fast an unserved request gains value while exploring, in moves over a whole search.

    It soon displaces another, and so the gap wanders until it reaches a partner to spare.
    """
    archive: ParetoArchive = NO_ARCHIVE
    skipped: float = 0.0
    """The share of the cooling that is left out, to stay near the start."""
    traffic: TrafficModel | None = None
    scarcity: float = 0.0
    """From 0, where the workers can serve nearly all, to 1."""
    new_routes: Sequence[float] = ()
    """The times of day around which idle workers are sent out first."""
    notes_routes: bool = False


class Annealed(NamedTuple):
    best: list[Found]
    seen: list[Found]
    """Routes met on the way, for recombining."""


def anneal(setup: AnnealSetup, neighbourhoods: Neighbourhoods, stretch: Stretch) -> Annealed:
    search = Annealing(setup, neighbourhoods)
    seen = dict[Tour, Found]()
    noted = 0.0
    for share, steps in stretch.slices(briefest=BRIEFEST_SLICE):
        progress = setup.skipped + share * (1 - setup.skipped)
        if progress < search.settle_from:
            search.explore(progress, steps)
        elif progress < POLISH_FROM:
            search.settle(progress, steps)
            if setup.notes_routes and progress > noted + NOTED_EVERY:
                noted = progress
                routes = _feasible_routes(setup.data, search.current)
                seen.update((route.tour, route) for route in routes)
        else:
            search.polish(steps)
    return Annealed(_feasible_routes(setup.data, search.best), list(seen.values()))


def construct(setup: AnnealSetup, neighbourhoods: Neighbourhoods, stretch: Stretch) -> Annealed:
    """A first plan, which keeps every rule whenever it is cut off."""
    search = Annealing(setup, neighbourhoods)
    prices = RoutePenalties(setup.workers, search.minute * TIME_PRICE[0], 0.0, 0.0)
    for _, steps in stretch.slices(least=1):
        search.step(steps, search.best, prices, search.value * TEMPERATURE[1])
    return Annealed(_feasible_routes(setup.data, search.best), [])


def move_value(data: RelocateData, neighbourhoods: Neighbourhoods) -> float:
    return max(2 * float(data.requests["value"][neighbourhoods.usable].mean()), SAME)


def scarcity_of(moves: int, most_moves: int) -> float:
    """Where all the workers together make so many."""
    return float(np.interp(moves / max(1, most_moves), SERVED_SHARES, (1, 0)))


def warm_up() -> None:
    problem = tiny_problem()
    setup = AnnealSetup(data_of(problem), [], 1, generator(0))
    timed_in_traffic(problem, [TimedTour(problem.equal_worker, (0, 1))])
    anneal(setup, neighbourhoods_of(problem), Stretch(Run(iterations=1), 1))


class Annealing:
    def __init__(self, setup: AnnealSetup, neighbourhoods: Neighbourhoods) -> None:
        self.setup = setup
        self.neighbourhoods = neighbourhoods
        data = setup.data
        self.scratch = scratch_for(data, setup.rng)
        self.risk = risk_for(data, setup.traffic, int(setup.rng[0] >> 33) + 1)
        self.best = routes_of(data, setup.start)
        self.data = data._replace(requests=data.requests.copy())
        self.trial = routes_of(data, setup.start)
        self.current = routes_of(data, setup.start)
        self.explored_best = routes_of(data, setup.start)
        self.phase = "explore"
        self.steps = 0
        shift = float(np.minimum(data.crew["shift"], data.crew["most_active"]).max())
        self.most_overtime = MOST_OVERTIME * shift
        self.value = move_value(data, neighbourhoods)
        self.minute = self.value / _minutes_a_move(data, self.current, shift)
        self.overtime_price = OVERTIME_PRICE[0]
        self.progress = setup.skipped
        self.temperature = _blended(TEMPERATURE, SCARCE_TEMPERATURE, setup.scarcity)
        self.time_price = _blended(TIME_PRICE, SCARCE_TIME_PRICE, setup.scarcity)
        self.settle_from = SETTLE_FROM + setup.scarcity * (SCARCE_SETTLE_FROM - SETTLE_FROM)
        if setup.new_routes:
            self._open_routes(shift)
            self.minute = self.value / _minutes_a_move(data, self.current, shift)
        is_pickup = neighbourhoods.usable < neighbourhoods.pickup_count
        self.scarce = min(
            neighbourhoods.usable[is_pickup], neighbourhoods.usable[~is_pickup], key=len
        )

    def _open_routes(self, shift: float) -> None:
        everywhere = self.neighbourhoods
        rows = self.data.requests[self.neighbourhoods.usable]
        middles = (rows["earliest"] + rows["latest"]) / 2
        already_out = self.setup.workers - len(self.setup.new_routes)
        for workers, time in enumerate(self.setup.new_routes, start=already_out + 1):
            apart = np.abs(middles - time)
            near = everywhere.usable[apart <= max(apart.min(), shift / 3)]
            self.neighbourhoods = everywhere._replace(usable=near)
            prices = RoutePenalties(workers, self.minute * self.time_price[0], 0.0, 0.0)
            self.step(OPENING_STEPS, self.best, prices, self.value * self.temperature[1])
        self.neighbourhoods = everywhere

    def explore(self, progress: float, steps: int) -> None:
        unserved = self.scarce[self.current.worker_of[self.scarce] == FREE]
        # Where many stay unserved it is workers that are short, and a bonus only misleads.
        bonus_share = min(1.0, FEW_UNSERVED * len(self.scarce) / max(1, len(unserved))) ** 2
        bonus = bonus_share * self.setup.unserved_bonus * self.value * (progress - self.progress)
        self.data.requests["value"][unserved] += bonus
        done = progress / self.settle_from
        self._steer_overtime(progress, 0.6 * (1 - done), geometric(OVERTIME_PRICE, done))
        self._cool(steps, self.explored_best)

    def settle(self, progress: float, steps: int) -> None:
        self._enter("settle", self.current)
        self._steer_overtime(progress, 0.0, OVERTIME_PRICE[0])
        self._cool(steps, self.best)

    def polish(self, steps: int) -> None:
        self._enter("polish", self.best)
        crew = self.data.crew.copy()
        crew["minute_price"] = crew["minute_cost"]
        crew["free_minutes"] = 0
        self.data = self.data._replace(crew=crew)
        prices = RoutePenalties(self.setup.workers, self.minute * _NEXT_TO_NOTHING, 0.0, 0.0)
        self.step(steps, self.best, prices, self.value * TEMPERATURE[1] * _NEXT_TO_NOTHING)

    def _enter(self, phase: str, routes: RelocateRoutes) -> None:
        if self.phase != phase:
            self.phase = phase
            self.data = self.setup.data
            tours = tours_in(routes)
            self.trial = routes_of(self.data, tours)
            self.current = routes_of(self.data, tours)

    def _steer_overtime(self, progress: float, tolerated: float, least_price: float) -> None:
        """Raise its price while more than the tolerated share of all permitted is in use."""
        used = _overtime(self.data, self.current).sum()
        permitted = self.setup.workers * self.most_overtime
        price = steered(self.overtime_price, used > tolerated * permitted, progress - self.progress)
        self.overtime_price = max(price, least_price)
        self.progress = progress

    def _cool(self, steps: int, best: RelocateRoutes) -> None:
        minute = self.minute * geometric(self.time_price, self.progress)
        overtime = self.minute * self.overtime_price
        prices = RoutePenalties(
            self.setup.workers,
            minute,
            overtime,
            self.most_overtime,
            DIVERTING * self.setup.scarcity,
        )
        self.step(steps, best, prices, self.value * geometric(self.temperature, self.progress))

    def step(
        self, steps: int, best: RelocateRoutes, prices: RoutePenalties, temperature: float
    ) -> None:
        states = (self.trial, self.current, best)
        self.steps = self.steps + steps
        take_steps(
            self.data,
            self.neighbourhoods,
            *states,
            self.scratch,
            self.risk,
            self.setup.archive,
            prices,
            temperature,
            steps,
        )


def _blended(
    ample: tuple[float, float], scarce: tuple[float, float], scarcity: float
) -> tuple[float, float]:
    """The two ends of a cooling schedule, between those for ample and for scarce workers."""
    return geometric((ample[0], scarce[0]), scarcity), geometric((ample[1], scarce[1]), scarcity)


def _minutes_a_move(data: RelocateData, routes: RelocateRoutes, shift: float) -> float:
    moves = routes.totals["moves"] - (data.crew["pause"] != FREE)  # a break is listed as one
    if not moves.any():
        return shift / 15
    active = np.where(moves > 0, routes.totals["active"], 0.0)
    return max(float(active.sum() / moves.sum()), shift / 200)


def _overtime(data: RelocateData, routes: RelocateRoutes) -> Floats:
    too_long = routes.totals["elapsed"] - data.crew["shift"]
    too_busy = routes.totals["active"] - data.crew["most_active"]
    return np.asarray((np.maximum(too_long, too_busy) - SLACK).clip(min=0))


def routes_in(data: RelocateData, routes: RelocateRoutes) -> list[Found]:
    """Each worker's, empty or not."""
    totals = routes.totals
    values = totals["value"] - data.crew["minute_cost"] * totals["elapsed"] - totals["risk"]
    figures = np.column_stack([values, totals["active"], totals["elapsed"]]).tolist()
    return [
        Found(tour, value, active, elapsed, worker)
        for worker, (tour, (value, active, elapsed)) in enumerate(
            zip(tours_in(routes), figures, strict=True)
        )
    ]


def _feasible_routes(data: RelocateData, routes: RelocateRoutes) -> list[Found]:
    rows = zip(routes_in(data, routes), _overtime(data, routes), strict=True)
    return [route for route, over in rows if route.tour and not over]
