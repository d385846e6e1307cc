"""Handing tasks over: evenly among those who are paid anyway, and to whoever costs least.

A task changes hands only at its own time, so no customer can tell, and it costs nothing.

With a worker's load as their busy minutes over their hours, a task goes to the least loaded worker
who can do it on time, and only if their load with it stays below the giver's before.
"""

import bisect

from core.schedule.problem import ScheduleProblem, Step, Steps
from core.schedule.settling import SLACK, timed

PASSES = 3


def shared_evenly(problem: ScheduleProblem, routes: Steps) -> Steps:
    routes = [list(route) for route in routes]
    crew = [
        worker
        for worker, shift in enumerate(problem.shifts)
        if shift.terms.rates.paid_anyway and shift.opens < shift.closes
    ]
    hours = {
        worker: problem.duties[worker].closes - problem.duties[worker].opens for worker in crew
    }
    busy = {worker: sum(step.end - step.start for step in routes[worker]) for worker in crew}
    for giver in crew * PASSES:
        promised = set(map(_identity, problem.promised[giver]))
        for step in [s for s in reversed(routes[giver]) if _identity(s) not in promised]:
            minutes = step.end - step.start
            for taker in sorted(crew, key=lambda worker: busy[worker] / hours[worker]):
                if (busy[taker] + minutes) / hours[taker] >= busy[giver] / hours[giver] - SLACK:
                    break
                if _hand_over(problem, routes, step, giver, taker):
                    busy[giver] -= minutes
                    busy[taker] += minutes
                    break
    return routes


def with_cheapest_workers(problem: ScheduleProblem, routes: Steps) -> Steps:
    """The search sees no wages, so a whole route goes to one who is idle and costs less."""
    routes = [list(route) for route in routes]

    def pay(worker: int, route: list[Step]) -> float:
        shift = problem.shifts[worker]
        return shift.wage + shift.terms.rates.minute_cost * (route[-1].end - route[0].start)

    crew = [worker for worker, duty in enumerate(problem.duties) if duty.opens < duty.closes]
    for giver in sorted(crew, key=lambda worker: -problem.shifts[worker].wage):
        if not (route := routes[giver]) or problem.promised[giver]:
            continue
        idle = [w for w in crew if not routes[w] and pay(w, route) < pay(giver, route)]
        if able := [w for w in idle if _is_on_time(problem, w, [], route)]:
            taker = min(able, key=lambda worker: pay(worker, route))
            routes[giver], routes[taker] = [], route
    return routes


def _identity(step: Step) -> tuple[int, int, int]:
    return step.kind, step.origin, step.destination


def _hand_over(problem: ScheduleProblem, routes: Steps, step: Step, giver: int, taker: int) -> bool:
    at = bisect.bisect(routes[taker], step.start, key=lambda other: other.start)
    if not _is_on_time(problem, taker, routes[taker][:at], [step, *routes[taker][at : at + 1]]):
        return False
    was = routes[giver].index(step)
    if not _is_on_time(problem, giver, routes[giver][:was], routes[giver][was + 1 : was + 2]):
        return False
    routes[taker].insert(at, routes[giver].pop(was))
    return True


def _is_on_time(
    problem: ScheduleProblem, worker: int, before: list[Step], steps: list[Step]
) -> bool:
    duty = problem.duties[worker]
    place = before[-1].destination if before else duty.origin
    free = before[-1].end if before else duty.opens
    for step in steps:
        found = timed(problem, duty, place, free, step)
        if found is None or found.start > step.start + SLACK:
            return False
        place = step.destination
        free = step.end
    return True
