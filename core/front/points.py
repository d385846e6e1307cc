"""Between a method's candidates, which have numbered tours, and a front's timed points."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from core.front.plan import Point
from core.front.problem import FrontCandidate, FrontProblem, undominated
from core.relocate.plan import Route, by_departure
from core.relocate.problem import CrewMember, RelocateProblem, Tour, TrafficModel

WAITING_PRICE = 0.003
DAYS = 256
"""A front also wants short routes, and has thousands of them."""


class _Duty(NamedTuple):
    worker: int
    """Always 0 where workers are equal."""
    tour: Tour
    """With the break, if any."""


def points_of(
    problem: FrontProblem, candidates: Sequence[FrontCandidate], workers: Sequence[str]
) -> tuple[Point, ...]:
    """`workers` has the ids of the day's crew, if it has one."""
    day = problem.day
    real = len(problem.day.ids)
    duties = [
        [
            _Duty(at * bool(day.crew), tour)
            for at, tour in enumerate(candidate.tours)
            if tour and min(tour[0], tour[-1]) < real
        ]
        for candidate in _undominated(candidates)
    ]
    distinct = list(dict.fromkeys(duty for plan in duties for duty in plan))
    route_of = dict(zip(distinct, _routes(day, distinct, workers), strict=True))
    # Leaving early and rush hours lengthen a route, and a candidate may overstate its longest.
    length_of = {duty: _length(problem, duty, route) for duty, route in route_of.items()}
    figures = [
        (len(plan), 2 * sum(len(route_of[d].moves) for d in plan), max(length_of[d] for d in plan))
        for plan in duties
    ]
    order = tuple if day.crew else by_departure
    return tuple(
        Point(
            workers=figures[at][0],
            served=figures[at][1],
            longest=round(figures[at][2], 8),
            routes=order(route_of[duty] for duty in duties[at]),
        )
        for at in undominated(figures)
    )


def candidates_of(
    day: RelocateProblem, points: Iterable[Point], workers: Sequence[str]
) -> Iterator[FrontCandidate]:
    """Of points that hold on this day."""
    number = {key: at for at, key in enumerate(day.ids)}
    known = dict[int, Tour]()
    pauses = len(day.ids) + np.cumsum([bool(member.pause) for member in day.crew]) - 1
    idle = [(p, p) * bool(m.pause) for p, m in zip(pauses.tolist(), day.crew, strict=True)]
    for point in points:
        tours: list[Tour] = list(idle)
        for route in point.routes:
            if id(route) not in known:
                known[id(route)] = tuple(
                    number[k] for m in route.moves for k in (m.pickup, m.delivery)
                )
            if not day.crew:
                tours.append(known[id(route)])
                continue
            worker = workers.index(route.worker or "")
            tour = known[id(route)]
            at = 2 * _moves_before_the_break(day.crew[worker], route)
            tours[worker] = (*tour[:at], *idle[worker], *tour[at:])
        yield FrontCandidate(point.workers, point.served, point.longest, tours)


def _moves_before_the_break(member: CrewMember, route: Route) -> int:
    if route.break_time is not None:
        return sum(move.pickup_time <= route.break_time for move in route.moves)
    is_over = member.pause and route.depart >= member.pause.earliest + member.pause.minutes - 1e-6
    return 0 if is_over else len(route.moves)


def _undominated(candidates: Sequence[FrontCandidate]) -> list[FrontCandidate]:
    return [candidates[at] for at in undominated([candidate[:3] for candidate in candidates])]


def _routes(day: RelocateProblem, duties: Sequence[_Duty], workers: Sequence[str]) -> list[Route]:
    if not (day.crew or day.traffic):
        return day.timed(duty.tour for duty in duties)
    from core.relocate.traffic.timing import TimedTour, timed_in_traffic

    real = len(day.ids)
    ways = list[TimedTour]()
    for worker, stops in duties:
        member = (day.crew or [day.equal_worker])[worker]
        tour = tuple(s for s in stops if s < real)
        after = next((at // 2 for at, stop in enumerate(stops) if stop >= real), None)
        if member.pause and after == 0:  # it is over before they set out
            opens = max(member.opens, member.pause.earliest + member.pause.minutes)
            member = member._replace(opens=opens)
            after = None
        elif member.pause and after == len(tour) // 2:  # it may wait until they are back
            early = member._replace(closes=min(member.closes, member.pause.latest))
            member, after = (early, None) if day.fits(tour, early) else (member, after)
        ways.append(TimedTour(member, tour, after))
    calm = TrafficModel(0.0, 0.0, (1.0,) * 24, 0.0, 0.0)
    timings = timed_in_traffic(replace(day, traffic=day.traffic or calm), ways, WAITING_PRICE, DAYS)
    return [
        day.route(way.tour, timing.depart, timing.times).model_copy(
            update={"worker": workers[duty.worker], "break_time": timing.break_time}
            if day.crew
            else {}
        )
        for duty, way, timing in zip(duties, ways, timings, strict=True)
    ]


def _length(problem: FrontProblem, duty: _Duty, route: Route) -> float:
    day = problem.day
    member = day.crew[duty.worker] if day.crew else day.equal_worker
    stops = [stop for stop in duty.tour if stop < len(day.ids)]
    if not problem.counts_waiting:
        places = np.array([member.origin, *day.places[stops], member.destination])
        rides = day.ride[places[::2], places[1::2]]
        drives = day.drive[places[1:-1:2], places[2::2]]
        return float(rides.sum() + drives.sum())
    free = route.moves[-1].delivery_time
    if member.pause and route.break_time is not None:
        free = max(free, route.break_time + member.pause.minutes)
    return float(free + day.ride[day.places[stops[-1]], member.destination] - route.depart)
