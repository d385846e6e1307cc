"""The times of one crew member's tour, with the break. A tour that is late is timed too."""

from collections.abc import Iterator
from typing import NamedTuple

from core.relocate import segments
from core.relocate.problem import CrewMember, RelocateProblem, Tour
from core.relocate.segments import TimeSegment

_Step = tuple[float, TimeSegment]
"""A ride, and the move or break that follows it."""


class RouteTimes(NamedTuple):
    lateness: float
    """Minutes by which windows, hours and the shift are missed, in all."""
    active: float
    elapsed: float
    depart: float
    times: list[float]
    """Of each pickup and delivery."""
    break_after: int | None
    """How many moves come before the break."""
    break_time: float | None
    traffic_cost: float | None = None
    """Of late requests, hours and overtime on the mean day of traffic, if it was timed for that."""

    @property
    def fits(self) -> bool:
        return self.lateness == 0


def schedule(
    problem: RelocateProblem, member: CrewMember, tour: Tour, off_duty: bool = True
) -> RouteTimes:
    """With `off_duty`, the break may fall before the worker leaves or after they are back."""
    resting = member.pause.minutes if member.pause else 0.0

    def rank(found: RouteTimes) -> tuple[float, float]:
        # A break between moves is worth its own length, and no more.
        return found.lateness, found.elapsed - (resting + 1e-6) * bool(found.break_after)

    return min((timed for _, timed in _schedules(problem, member, tour, off_duty)), key=rank)


def best_schedule(problem: RelocateProblem, member: CrewMember, tour: Tour) -> RouteTimes:
    """Where the problem has traffic, with the departure and break that cost least in it."""
    if not (problem.traffic and tour):
        return schedule(problem, member, tour)
    from core.relocate.traffic.timing import TimedTour, timed_in_traffic

    fitting = [pair for pair in _schedules(problem, member, tour, True) if pair[1].fits]
    if not fitting:
        return schedule(problem, member, tour)
    ways = [TimedTour(hours, tour, timed.break_after) for hours, timed in fitting]
    found = timed_in_traffic(problem, ways)
    at = min(range(len(ways)), key=lambda at: found[at].weighed_cost)
    best = found[at]
    return fitting[at][1]._replace(
        depart=best.depart, times=best.times, break_time=best.break_time, traffic_cost=best.cost
    )


def _schedules(
    problem: RelocateProblem, member: CrewMember, tour: Tour, off_duty: bool
) -> Iterator[tuple[CrewMember, RouteTimes]]:
    """For each place of the break: the hours that it leaves, and the times."""
    possible, moves = problem.move(tour[::2], tour[1::2]) if tour else ([], TimeSegment((), (), ()))
    places = [member.origin, *problem.places[list(tour)].tolist(), member.destination]
    rides = problem.ride[places[::2], places[1::2]].tolist()
    steps = list(zip(rides, segments.each(moves), strict=False))
    for hours, after in _ways(member, len(steps), off_duty):
        timed = _timed(hours, steps, rides[-1], after)
        yield hours, timed if all(possible) else timed._replace(lateness=max(timed.lateness, 1.0))


def _ways(
    member: CrewMember, moves: int, off_duty: bool
) -> Iterator[tuple[CrewMember, int | None]]:
    if (pause := member.pause) is None:
        yield member, None
        return
    if off_duty:
        yield member._replace(closes=min(member.closes, pause.latest)), None
    if off_duty and not member.started:
        yield member._replace(opens=max(member.opens, pause.earliest + pause.minutes)), None
    for after in range(moves + 1):
        yield member, after


def _timed(
    member: CrewMember, steps: list[_Step], ride_home: float, after: int | None
) -> RouteTimes:
    if after is not None and (pause := member.pause):
        rest = TimeSegment(pause.minutes, pause.earliest + pause.minutes, pause.latest)
        steps = [*steps[:after], (0.0, rest), *steps[after:]]
    whole = hours = TimeSegment(0.0, member.opens, member.closes)
    lateness = 0.0
    for ride, segment in (*steps, (ride_home, hours)):
        lateness += _excess(whole.earliest_end + ride, segment.latest_start)
        whole = segments.merge(whole, ride, segment)[1]
    depart = float(segments.best_start(whole))
    elapsed = float(segments.elapsed(whole))
    if member.started or not steps:
        depart = member.opens
    elif lateness:
        depart = max(member.opens, float(segments.best_start(steps[0][1])) - steps[0][0])
    clock = depart
    times = []
    for ride, segment in steps:
        begins = max(float(segments.best_start(segment)), clock + ride)
        clock = max(begins + float(segment.active), float(segment.earliest_end))
        times += [round(begins, 8), round(clock, 8)]
    break_time = None
    if after is not None:
        break_time = times[2 * after]
        del times[2 * after : 2 * after + 2]
    lateness += _excess(elapsed, member.shift)
    return RouteTimes(
        lateness, float(whole.active), elapsed, round(depart, 8), times, after, break_time
    )


def _excess(value: float, limit: float) -> float:
    return float(value - limit) if value > limit + segments.SLACK else 0.0
