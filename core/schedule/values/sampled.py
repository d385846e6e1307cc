"""Playing sampled days on both cores, and reading the prices of a window of time from them.

Money counts for less the more customers come before it, since a later crew could still act:

    weight[slot] = exp(-sum over the slots since the window opened, of days / fading)

where `days` is a slot's share of a day's customers. A price is the mean of `perturbation.py` over
the sampled days. Those of leaving and of taking a car are drawn towards the mean station's:

    price = usual + (sampled - usual) * sampled days / (sampled days + CREDIBLE_DAYS)
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Floats, Numbers
from core.common.words import DAY_MINUTES
from core.forecast.sampling import draw_for
from core.forecast.slots import SLOT_MINUTES, SLOTS_AN_HOUR
from core.playback.events import NONE
from core.playback.state import Playback
from core.schedule.problem import ScheduleProblem
from core.schedule.search.data import LEVEL_STEP
from core.schedule.values.perturbation import (
    Frame,
    MarginalWorth,
    Pass,
    StationOutcomes,
    Sums,
    WorthChange,
    sample_days,
)
from core.search.rng import generator
from core.search.run import Run
from core.search.threads import in_threads, threads_for

STAFFED_FADING = 0.35
UNSTAFFED_FADING = 1.5
"""Money fades to 1/e over so many days' worth of customers, while a crew is on duty or not."""
LEAST_WEIGHT = 0.18
"""Sampled days end when money counts for less."""
MARGIN_MINUTES = 60
"""Past the window, for the ends of its last tasks."""
TAIL_COLUMNS = 6
TAIL_WEIGHT = 0.4
"""The chains look ahead, in coarse slots, until money counts for this."""
STEADY_SLOTS = 12
"""Within so many slots earlier is better. Beyond them, money is weighed from the task's time."""
TRIPS_A_STEP = 500
"""Where the budget is in steps, so many sampled trips are played for each."""
TRIPS_A_CALL = 20_000
LEAST_DAYS = 3
"""For each thread, however short the budget."""
CREDIBLE_DAYS = 10
"""So many sampled days count as much as the mean over the stations."""
MOST_STOCK = 64


class Window(NamedTuple):
    """The stretch of the day in which tasks are chosen together."""

    opens: float
    closes: float

    @property
    def origin(self) -> int:
        """The minute from which the search counts: a whole hour, for the rush hours' sake."""
        return int(self.opens // 60) * 60

    @property
    def columns(self) -> slice:
        """Of time, in its prices."""
        first = int(self.opens - self.origin) // SLOT_MINUTES
        return slice(first, math.ceil((self.closes - self.origin) / SLOT_MINUTES) + 1)


class CarPrices(NamedTuple):
    """Means over the sampled days, by column of time and station unless said otherwise."""

    frame: Frame
    days: int
    parked: Floats
    take: Floats
    clear: Floats
    revive: Floats
    chance: Floats
    full: Floats
    tries: Floats
    arrivals: Floats
    weights: Floats
    """By column."""
    presence: Floats
    """By column and listed car."""
    stocks: Floats
    """By station: the chance of each number of rentable cars, when the window opens."""
    flat_cars: Floats
    lost_share: Floats
    """By station: of the customers who find it empty."""
    turned_away_share: Floats
    """Of those who find it full."""
    takers: Floats
    """By slot, hub and battery level: the customers who would take a car of that level."""
    fares_lost: float
    """Their share of all fares."""


def sampled_prices(
    problem: ScheduleProblem,
    window: Window,
    start: Playback,
    stands_at: Numbers,
    km_price: float,
    run: Run,
) -> CarPrices:
    """`start` holds the tasks before the window."""
    frame = _frame(problem, window, stands_at, km_price)
    most_trips = problem.outlook.most_trips(frame.until)
    trips_a_day = max(1.0, most_trips / 4)
    threads = threads_for(run)
    most_days = math.inf
    if run.iterations:
        most_days = math.ceil(TRIPS_A_STEP * run.iterations / trips_a_day / threads)
    at_once = max(1, int(TRIPS_A_CALL / trips_a_day / 4))

    def sample(thread: int) -> tuple[Sums, int]:
        state = start.with_log(most_trips, problem.fit_battery)
        seen = start._replace(fit_battery=problem.fit_battery)
        rng = generator(run.seed, round(problem.now), round(window.opens), thread)
        draw = draw_for(problem.outlook.demand, most_trips, rng)
        sums = _empty_sums(problem, frame)
        work = Pass(
            MarginalWorth.zeros(len(problem.stations)),
            np.zeros(most_trips),
            np.zeros_like(stands_at),
        )
        given = (problem.streets, problem.outlook.demand, problem.outlook.own_share, frame)
        days = 0
        while days < LEAST_DAYS or (days < most_days and not run.over):
            more = int(min(at_once, max(most_days, LEAST_DAYS) - days))
            sample_days(*given, seen, len(problem.fleet.cars), state, draw, sums, work, more)
            days += more
        return sums, days

    results = in_threads(sample, range(threads), threads)
    return _means(frame, [sums for sums, _ in results], sum(days for _, days in results))


def blank_prices(problem: ScheduleProblem, window: Window, stands_at: Numbers) -> CarPrices:
    """Of a day with no customers. The search compiles on these while the sampling compiles."""
    frame = _frame(problem, window, stands_at, 0.0)
    return _means(frame, [_empty_sums(problem, frame)], 1)


def is_staffed(problem: ScheduleProblem, minutes: Floats) -> NDArray[np.bool_]:
    opens, closes = problem.staffed_hours
    return np.asarray((minutes - opens) % DAY_MINUTES < closes - opens)


def _frame(problem: ScheduleProblem, window: Window, stands_at: Numbers, km_price: float) -> Frame:
    departures = problem.outlook.demand.base.sum(axis=1, dtype=float)
    slots = np.arange(len(departures))
    minutes = SLOT_MINUTES * (slots + 0.5)
    days = departures / max(departures.sum(), 1e-300) * len(slots) * SLOT_MINUTES / DAY_MINUTES
    fading = days / np.where(is_staffed(problem, minutes), STAFFED_FADING, UNSTAFFED_FADING)
    weights = np.exp(-(fading * (minutes > window.opens)).cumsum())
    first = window.origin // SLOT_MINUTES
    fine = math.ceil((window.closes + MARGIN_MINUTES) / SLOT_MINUTES) - first
    at_the_end = weights[max(first, first + fine - STEADY_SLOTS - SLOTS_AN_HOUR)]
    last = max(first + fine + TAIL_COLUMNS, int((weights > LEAST_WEIGHT * at_the_end).sum()))
    tail = max(TAIL_COLUMNS, int((weights > TAIL_WEIGHT * at_the_end).sum()) - first - fine)
    coarse = fine + (slots - first - fine) * TAIL_COLUMNS // tail
    columns = np.where(slots - first < fine, slots - first, coarse).clip(0, fine + TAIL_COLUMNS)
    hub_of = np.full(len(problem.stations), NONE, np.int32)
    hubs = np.flatnonzero(np.multiply(problem.fleet.plugs, problem.fleet.can_charge))
    hub_of[hubs] = np.arange(len(hubs))
    return Frame(
        opens=float(window.opens),
        until=float(SLOT_MINUTES * min(last, len(slots))),
        columns=columns.astype(np.int32),
        weights=weights,
        penalty=float(problem.scenario.settings.relocate.fixed_revenue),
        km_price=km_price,
        hub_of=hub_of,
        stands_at=stands_at,
    )


def _empty_sums(problem: ScheduleProblem, frame: Frame) -> Sums:
    stations = len(problem.stations)
    columns = int(frame.columns.max()) + 1
    most_stock = int(problem.seen.fleet.lots["stock"].max()) + MOST_STOCK
    return Sums(
        changes=WorthChange.table(columns, stations),
        outcomes=StationOutcomes.zeros(stations),
        stocks=np.zeros((stations, most_stock)),
        rented=np.zeros((columns, len(frame.stands_at))),
        takers=np.zeros((len(frame.columns), frame.hub_of.max() + 1, int(100 / LEVEL_STEP) + 1)),
        fares=np.zeros(2),
    )


def _means(frame: Frame, threads: list[Sums], days: int) -> CarPrices:
    def mean(name: str, field: str = "") -> Floats:
        parts = (getattr(sums, name) for sums in threads)
        return np.asarray(sum(part[field] if field else part for part in parts) / days)

    def from_then_on(field: str) -> Floats:
        return np.ascontiguousarray(mean("changes", field)[::-1].cumsum(axis=0)[::-1])

    def share(part: str, whole: str, usual: float) -> Floats:
        return (days * mean("outcomes", part) + usual) / (days * mean("outcomes", whole) + 1)

    begins = np.searchsorted(frame.columns, np.arange(frame.columns.max() + 1))
    begins[0] = max(0, begins[1] - 1)
    steady = frame.weights[(begins - STEADY_SLOTS).clip(min=0)]
    served, lost = mean("fares")
    chance = from_then_on("has_car").clip(0, 1)
    room = from_then_on("has_room").clip(0, 1)

    def credible(field: str, applies: Floats) -> Floats:
        """Drawn towards the mean station's, or the search would pick out the noise of few days."""
        prices = from_then_on(field) / steady[:, None]
        usual = applies * (prices.sum(axis=1) / applies.sum(axis=1).clip(min=1e-9))[:, None]
        return np.asarray(usual + (prices - usual) * days / (days + CREDIBLE_DAYS))

    return CarPrices(
        frame=frame,
        days=days,
        parked=credible("parked", room),
        take=credible("take", chance),
        clear=from_then_on("clear") / steady[:, None],
        revive=from_then_on("revive") / steady[:, None],
        chance=chance,
        full=1 - room,
        tries=mean("changes", "tries"),
        arrivals=mean("changes", "arrivals"),
        weights=frame.weights[begins] / steady,
        presence=1 - mean("rented").cumsum(axis=0),
        stocks=mean("stocks"),
        flat_cars=mean("outcomes", "flat_cars"),
        lost_share=share("lost", "emptied", 0.5),
        turned_away_share=share("turned_away", "overflowed", 0.5),
        takers=mean("takers").cumsum(axis=2),
        fares_lost=float(lost / max(served + lost, 1e-9)),
    )
