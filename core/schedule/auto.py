"""evrelo's own schedule: a rolling horizon over windows of a few hours.

Each window is priced by sampled days on which the tasks before it are carried out. Its routes are
then annealed and fixed. The first window gets most of the budget, because it is the one that is
carried out: by the later ones the fleet will have been seen again.
"""

from core.schedule.problem import ScheduleProblem, Steps
from core.schedule.search.annealing import searched
from core.schedule.search.window import (
    priced_window,
)
from core.schedule.settling import settled
from core.schedule.sharing import with_cheapest_workers
from core.schedule.values.sampled import Window
from core.search.run import Run

FIRST_SHARE = 0.65
"""Of the budget, for the first window."""
SAMPLING_SHARE = 0.4
"""Of a window's."""
TASKS_A_WINDOW = 6
"""Of a worker."""
WINDOW_MINUTES = (120, 300)
LATER_WINDOWS = 2.0
"""So much longer than the first."""
HASTE_SECONDS = 0.3
HASTE_SECONDS_A_STATION = 5e-4
"""About four times what it takes to price the later windows at all."""


def auto(problem: ScheduleProblem, run: Run) -> Steps:
    """Once stopped, it still gives each later window its first routes."""
    locked = settled(problem, [[s for s in route if s.is_locked] for route in problem.promised])
    promised = [[s for s in route if not s.is_locked] for route in problem.promised]
    routes: Steps = [[] for _ in problem.shifts]
    windows = windows_of(problem)
    is_in_haste = _is_in_haste(problem, run)
    windows = windows[:1] if is_in_haste else windows
    for number, window in enumerate(windows):
        part = _budget(run, number, len(windows))
        search = priced_window(problem, window, routes, part.share(SAMPLING_SHARE, 1.0))
        in_force = _due(problem, promised, window)
        promised = [route[len(due) :] for route, due in zip(promised, in_force, strict=True)]
        found = searched(search, locked, in_force, part.share(1.0))
        for worker, steps in enumerate(found):
            locked[worker] = [step for step in locked[worker] if step.start >= window.closes]
            routes[worker] += [s for s in steps if not (s.is_locked and s.start >= window.closes)]
    if is_in_haste:
        locked = [route + later for route, later in zip(locked, promised, strict=True)]
    whole = (route + later for route, later in zip(routes, locked, strict=True))
    return with_cheapest_workers(problem, [sorted(r, key=lambda step: step.start) for r in whole])


def _is_in_haste(problem: ScheduleProblem, run: Run) -> bool:
    """Then all the time goes to the first window, and the later tasks in force stay as they are."""
    enough = HASTE_SECONDS + HASTE_SECONDS_A_STATION * len(problem.stations)
    return bool(
        run.seconds and run.seconds < enough and problem.in_force and problem.in_force.routes
    )


def _budget(run: Run, number: int, windows: int) -> Run:
    if not number:
        return run.share(FIRST_SHARE if windows > 1 else 1.0)
    of_the_time = run.seconds_left / run.seconds / (windows - number) if run.seconds else 0.0
    return run.share(of_the_time, (1 - FIRST_SHARE) / (windows - 1))


def _due(problem: ScheduleProblem, promised: Steps, window: Window) -> Steps:
    """The tasks that workers would set out for before the window closes."""
    due: Steps = []
    for route, duty in zip(promised, problem.duties, strict=True):
        places = [duty.origin, *(step.destination for step in route)]
        rides = (
            problem.streets.ride[at, step.origin] for at, step in zip(places, route, strict=False)
        )
        due.append(
            [s for s, ride in zip(route, rides, strict=True) if s.start - ride < window.closes]
        )
    return due


def windows_of(problem: ScheduleProblem) -> list[Window]:
    """They cover every hour at which somebody works, until the schedule is replaced."""
    minutes = min(max(TASKS_A_WINDOW * problem.task_minutes, WINDOW_MINUTES[0]), WINDOW_MINUTES[1])
    windows: list[Window] = []
    clock = problem.now
    while duties := [duty for duty in problem.duties if max(clock, duty.opens) < duty.closes]:
        opens = max(clock, min(duty.opens for duty in duties))
        if windows and opens >= problem.replaced_at:
            break
        last = max(duty.closes for duty in duties)
        clock = opens + minutes * (LATER_WINDOWS if windows else 1)
        clock = last if last - clock < minutes / 3 else clock
        windows.append(Window(opens, clock))
    return windows
