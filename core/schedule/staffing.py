"""Who goes out, and when, where the roster leaves that open.

The whole day is priced at once. Workers who cost nothing more get their routes first. Then others
are sent out one by one, each on the shift that gains most, while that is more than their wage.
"""

import numpy as np

from core.playback.state import SERVICE
from core.schedule.problem import ScheduleProblem, Step, Steps
from core.schedule.search.annealing import WindowRoutes
from core.schedule.search.window import priced_window
from core.schedule.shifts import Shift
from core.schedule.values.sampled import Window
from core.search.run import Run

SHIFTS_TRIED = 24
START_STEP = 60
"""Minutes between the starts that are tried."""
LEAST_GAIN = 1.1
"""In wages. The other routes would take over some of what a further one seems to gain."""


def has_choices(problem: ScheduleProblem) -> bool:
    return any(_is_open(problem, worker) for worker in range(len(problem.shifts)))


def _is_open(problem: ScheduleProblem, worker: int) -> bool:
    shift = problem.shifts[worker]
    is_settled = not shift.has_choice and (not shift.wage or problem.promised[worker])
    return shift.opens < shift.closes and not is_settled


def staffed(problem: ScheduleProblem, run: Run) -> tuple[ScheduleProblem, bool]:
    """With every shift fixed; and whether one more worker, like the last, would still pay."""
    shifts = list(problem.shifts)
    working = [duty for duty in problem.duties if duty.opens < duty.closes]
    day = Window(min(duty.opens for duty in working), max(duty.closes for duty in working))
    routes = WindowRoutes(priced_window(problem, day, [[] for _ in shifts], run), run.seed)
    undecided = [worker for worker in range(len(shifts)) if _is_open(problem, worker)]
    for worker, shift in enumerate(shifts):
        if worker not in undecided and shift.opens < shift.closes:
            routes.fill(worker, shift.opens - day.origin)
    rng = np.random.default_rng(run.seed)
    while undecided:
        gain, worker, start = _best_shift(routes, problem, undecided, rng)
        if gain <= 0 and shifts[worker].wage:
            break
        undecided.remove(worker)
        routes.fill(worker, start - day.origin)
        shifts[worker] = (
            shifts[worker].beginning_at(start) if shifts[worker].has_choice else shifts[worker]
        )
        routes.renew_typical_minute()
        if not undecided:
            routes.set_aside(worker)
            return problem.with_shifts(shifts), _best_shift(routes, problem, [worker], rng)[0] > 0
    for worker in undecided:
        shifts[worker] = _at_home(shifts[worker])
    return problem.with_shifts(shifts), False


def _best_shift(
    routes: WindowRoutes, problem: ScheduleProblem, workers: list[int], rng: np.random.Generator
) -> tuple[float, int, float]:
    """Its gain after wages, its worker and its start. Of equal workers the first is tried."""
    kinds = {routes.data.crew[worker].item(): worker for worker in reversed(workers)}
    choices = [(w, start) for w in kinds.values() for start in _starts(problem.shifts[w])]
    tried = [choices[at] for at in sorted(rng.permutation(len(choices))[:SHIFTS_TRIED])]
    origin = routes.search.window.origin
    gains = [
        routes.fill(worker, start - origin, keep=False) - LEAST_GAIN * problem.shifts[worker].wage
        for worker, start in tried
    ]
    best = int(np.argmax(gains))
    return gains[best], *tried[best]


def _starts(shift: Shift) -> list[float]:
    """On the hour, and the first and last that the hours allow."""
    last = max(shift.opens, shift.closes - shift.terms.shift)
    between = np.arange(START_STEP * (shift.opens // START_STEP + 1), last, START_STEP)
    return sorted({shift.opens, *between.tolist(), last})


def _at_home(shift: Shift) -> Shift:
    return shift._replace(closes=shift.opens)


def without_losses(problem: ScheduleProblem, routes: Steps) -> tuple[ScheduleProblem, Steps]:
    """Each worker who costs something keeps the stretch of their route that pays best, if any."""
    shifts = list(problem.shifts)
    kept = list(routes)
    for worker, shift in enumerate(shifts):
        if shift.wage or shift.terms.rates.minute_cost:
            kept[worker] = _paying_stretch(problem, worker, routes[worker])
            shifts[worker] = shift if kept[worker] else _at_home(shift)
    return problem.with_shifts(shifts), kept


def halved(problem: ScheduleProblem, routes: Steps) -> tuple[ScheduleProblem, Steps] | None:
    """Without the worse half of those whose wage can be saved. None if that is nobody."""
    optional = [
        worker
        for worker, route in enumerate(routes)
        if route
        and problem.shifts[worker].wage
        and not any(step.is_locked or step.kind == SERVICE for step in route)
    ]
    optional.sort(key=lambda worker: sum(step.gain or 0.0 for step in routes[worker]))
    if not (at_home := optional[: len(optional) // 2]):
        return None
    shifts = [_at_home(x) if worker in at_home else x for worker, x in enumerate(problem.shifts)]
    kept = [[] if worker in at_home else route for worker, route in enumerate(routes)]
    return problem.with_shifts(shifts), kept


def wages_of(problem: ScheduleProblem, routes: Steps) -> float:
    return sum(shift.wage for shift, route in zip(problem.shifts, routes, strict=True) if route)


def _paying_stretch(problem: ScheduleProblem, worker: int, route: list[Step]) -> list[Step]:
    """It holds every locked task. The hours between its tasks are paid too."""
    shift = problem.shifts[worker]
    duty = problem.duties[worker]
    ride = problem.streets.ride
    bonus = problem.scenario.settings.schedule.change_cost if problem.promised[worker] else 0.0
    so_far = np.cumsum([0.0, *((step.gain or 0.0) + bonus for step in route)])
    locks = [at for at, step in enumerate(route) if step.is_locked]
    best = -np.inf if locks else 0.0
    stretch: list[Step] = []
    for first in range(min(locks, default=len(route) - 1) + 1):
        leaves = route[first].start - ride[duty.origin, route[first].origin]
        for last in range(max([first, *locks]), len(route)):
            back = route[last].end + ride[route[last].destination, duty.home]
            cost = shift.wage + shift.terms.rates.minute_cost * (back - leaves)
            if (gain := so_far[last + 1] - so_far[first] - cost) > best:
                best = gain
                stretch = route[first : last + 1]
    return stretch
