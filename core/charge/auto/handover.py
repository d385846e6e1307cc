"""For a small round: a search in which any van may collect any worker.

Vans then wait for one another, so every trial is timed in full, which only a few cars allow.
"""

import math
from typing import NamedTuple

import numpy as np

from core.charge.problem import POSTPONED, SLACK, Numbers, Outcome, Problem, Round, Tour, crew_for
from core.search.chance import Generator, below, uniform
from core.search.cooling import geometric
from core.search.kernels import inlined, inner, kernel
from core.search.pace import Stretch
from core.travel.matrices import Floats

MOST_CARS = 12
MOST_VANS = 4
HEAT = (0.25, 0.005)
"""In shares of what a move saves."""
MOST_REMOVED = 4
BLINK = 0.1


class _Plan(NamedTuple):
    errands: Numbers
    lengths: Numbers
    station_of: Numbers


class _Scratch(NamedTuple):
    rng: Generator
    reached: Numbers
    place: Numbers
    clock: Floats
    """These three go by van."""
    plugs_in: Floats
    arrivals: Numbers


def with_handovers(problem: Problem, start: Outcome, stretch: Stretch, rng: Generator) -> Outcome:
    rules, vans = problem.round, min(problem.round.vans, max(MOST_VANS, len(start.tours)))
    trial, current, best = (_plan_of(start, vans, problem.cars) for _ in range(3))
    reached, place = np.zeros((2, vans), np.int32)
    scratch = _Scratch(
        rng, reached, place, np.zeros(vans), np.zeros(problem.cars), np.zeros_like(rules.plugs)
    )
    value = rules.postpone_cost + float(rules.deviation_cost.max())
    for progress, steps in stretch.slices():
        _take_steps(rules, trial, current, best, scratch, value * geometric(HEAT, progress), steps)
    routes = [row[:length].tolist() for row, length in zip(best.errands, best.lengths, strict=True)]
    return Outcome(
        [Tour(crew_for(errands), tuple(errands)) for errands in routes if errands],
        {car: to for car, to in enumerate(best.station_of.tolist()) if to != POSTPONED},
    )


def _plan_of(outcome: Outcome, vans: int, cars: int) -> _Plan:
    plan = _Plan(
        np.zeros((vans, 2 * cars), np.int32),
        np.zeros(vans, np.int32),
        np.full(cars, POSTPONED, np.int32),
    )
    plan.station_of[list(outcome.station_of)] = list(outcome.station_of.values())
    for van, tour in enumerate(outcome.tours):
        plan.errands[van, : len(tour.errands)], plan.lengths[van] = tour.errands, len(tour.errands)
    return plan


@kernel
def _take_steps(
    rules: Round,
    trial: _Plan,
    current: _Plan,
    best: _Plan,
    scratch: _Scratch,
    heat: float,
    steps: int,
) -> None:
    rng, cars = scratch.rng, len(trial.station_of)
    cost, least = _cost(rules, current, scratch, np.inf), _cost(rules, best, scratch, np.inf)
    for _ in range(steps):
        for _ in range(1 + below(rng, MOST_REMOVED)):
            _postpone(trial, below(rng, cars))
        first, stride = below(rng, cars), 1 if uniform(rng) < 0.5 else cars - 1
        for at in range(cars):
            if trial.station_of[(first + at * stride) % cars] == POSTPONED:
                _put_back(rules, trial, scratch, (first + at * stride) % cars)
        tried = _cost(rules, trial, scratch, np.inf)
        if tried < cost - heat * math.log(1 - uniform(rng)):
            cost = tried
            _copy(trial, current)
            if cost < least - SLACK:
                least = cost
                _copy(trial, best)
        else:
            _copy(current, trial)


@inner
def _put_back(rules: Round, plan: _Plan, scratch: _Scratch, car: int) -> None:
    """At its cheapest, even if postponing is cheaper: the next car may make the van pay."""
    least, choice = np.inf, (POSTPONED, 0, 0, 0, 0)
    if uniform(scratch.rng) < 0.5:
        least = _cost(rules, plan, scratch, np.inf)
    for giver in range(len(plan.lengths)):
        for drop in range(_places_in(plan, giver)):
            _add(plan, giver, drop, 2 * car)
            for taker in range(len(plan.lengths)):
                for collect in range(drop + 1 if taker == giver else 0, _places_in(plan, taker)):
                    if uniform(scratch.rng) < BLINK:
                        continue
                    _add(plan, taker, collect, 2 * car + 1)
                    cost, station = _best_station(rules, plan, scratch, car, least)
                    if cost < least:
                        least, choice = cost, (station, giver, drop, taker, collect)
                    _remove(plan, taker, collect)
            _remove(plan, giver, drop)
    plan.station_of[car] = choice[0]
    if choice[0] != POSTPONED:
        _add(plan, choice[1], choice[2], 2 * car)
        _add(plan, choice[3], choice[4], 2 * car + 1)


@inlined
def _places_in(plan: _Plan, van: int) -> int:
    """Empty vans are alike, so only the first of them is tried."""
    for other in range(van if plan.lengths[van] == 0 else 0):
        if plan.lengths[other] == 0:
            return 0
    return int(plan.lengths[van] + 1)


@inlined
def _best_station(
    rules: Round, plan: _Plan, scratch: _Scratch, car: int, least: float
) -> tuple[float, int]:
    chosen = POSTPONED
    for at in range(min(rules.options.shape[1], 6)):
        if rules.options[car, at] == POSTPONED:
            break
        plan.station_of[car] = rules.options[car, at]
        cost = _cost(rules, plan, scratch, least)
        if cost < least:
            least, chosen = cost, rules.options[car, at]
    return least, chosen


@inner
def _cost(rules: Round, plan: _Plan, scratch: _Scratch, to_beat: float) -> float:
    """Over doing nothing. Infinite if the plan breaks a rule or cannot beat the given cost."""
    cost, workers = _station_cost(rules, plan, scratch), 0
    for van in range(len(plan.lengths)):
        place, driving, out, crew, fullest = rules.depot, 0.0, 0, 0, 0
        for at in range(plan.lengths[van]):
            errand = plan.errands[van, at]
            then = plan.station_of[errand >> 1] if errand & 1 else errand >> 1
            driving, place, out = (
                driving + rules.minutes[place, then],
                then,
                out + 1 - 2 * (errand & 1),
            )
            crew, fullest = max(crew, out), max(fullest, -out)
        if plan.lengths[van]:
            driving, workers = driving + rules.minutes[place, rules.depot], workers + crew
            cost += rules.van_cost + rules.worker_cost * crew + rules.minute_cost * driving
        if crew + fullest > rules.seats or driving > rules.period + SLACK:
            return np.inf
    if cost >= to_beat or workers > rules.workers or not _in_time(rules, plan, scratch):
        return np.inf
    return cost


@inlined
def _station_cost(rules: Round, plan: _Plan, scratch: _Scratch) -> float:
    cost = 0.0
    for car in range(len(plan.station_of)):
        scratch.arrivals[plan.station_of[car]] = 0
    for car in range(len(plan.station_of)):
        station = plan.station_of[car]
        if station != POSTPONED:
            scratch.arrivals[station] += 1
            if scratch.arrivals[station] > rules.plugs[station]:
                return np.inf
            short = scratch.arrivals[station] <= rules.shortfall[station]
            cost -= rules.postpone_cost + rules.deviation_cost[station] * (1 if short else -1)
    return cost


@inner
def _in_time(rules: Round, plan: _Plan, scratch: _Scratch) -> bool:
    """Let each van go on until it must wait for a worker who has not been dropped yet."""
    for car in range(len(plan.station_of)):
        scratch.plugs_in[car] = -1
    for van in range(len(plan.lengths)):
        scratch.reached[van], scratch.place[van], scratch.clock[van] = 0, rules.depot, 0
    moving = True
    while moving:
        moving = False
        for van in range(len(plan.lengths)):
            while scratch.reached[van] < plan.lengths[van]:
                car, collects = divmod(plan.errands[van, scratch.reached[van]], 2)
                if collects and scratch.plugs_in[car] < 0:
                    break
                then = plan.station_of[car] if collects else car
                clock = scratch.clock[van] + rules.minutes[scratch.place[van], then]
                if not collects:
                    scratch.plugs_in[car] = clock + rules.minutes[car, plan.station_of[car]]
                scratch.clock[van] = max(clock, scratch.plugs_in[car]) if collects else clock
                scratch.place[van], moving = then, True
                scratch.reached[van] += 1
    for van in range(len(plan.lengths)):
        back = scratch.clock[van] + rules.minutes[scratch.place[van], rules.depot]
        if scratch.reached[van] < plan.lengths[van] or back > rules.period + SLACK:
            return False
    return True


@inlined
def _add(plan: _Plan, van: int, at: int, errand: int) -> None:
    for later in range(plan.lengths[van], at, -1):
        plan.errands[van, later] = plan.errands[van, later - 1]
    plan.errands[van, at] = errand
    plan.lengths[van] += 1


@inlined
def _remove(plan: _Plan, van: int, at: int) -> None:
    plan.lengths[van] -= 1
    for later in range(at, plan.lengths[van]):
        plan.errands[van, later] = plan.errands[van, later + 1]


@inlined
def _postpone(plan: _Plan, car: int) -> None:
    plan.station_of[car] = POSTPONED
    for van in range(len(plan.lengths)):
        for at in range(plan.lengths[van] - 1, -1, -1):
            if plan.errands[van, at] >> 1 == car:
                _remove(plan, van, at)


@inner
def _copy(source: _Plan, target: _Plan) -> None:
    for van in range(len(source.lengths)):
        target.lengths[van] = source.lengths[van]
        for at in range(source.lengths[van]):
            target.errands[van, at] = source.errands[van, at]
    for car in range(len(source.station_of)):
        target.station_of[car] = source.station_of[car]
