"""evrelo's own schedule: a rolling horizon over windows of a few hours.

Each window is priced by sampled days on which the tasks before it are carried out. Its routes are
then annealed and fixed. The first window gets most of the budget, because it is the one that is
carried out: by the later ones the fleet will have been seen again.
"""

from core.schedule.problem import Problem, Steps
from core.schedule.search.annealing import searched
from core.schedule.search.window import WindowSearch, stands_at, typical_minutes, window_search
from core.schedule.settling import ScheduledFleet, settled
from core.schedule.values.sampled import Window, sampled_prices
from core.search.run import Run

FIRST_SHARE = 0.62
"""Of the budget, for the first window."""
SAMPLING_SHARE = 0.5
"""Of a window's."""
TRIPS_A_STEP = 500
"""Where the budget is in steps, so many sampled trips are played for each."""
TASKS_A_WINDOW = 8
"""Of a worker."""
WINDOW_MINUTES = (120, 300)
LATER_WINDOWS = 1.5
"""So much longer than the first."""
ONLY_FIRST = False


def rolling_horizon(problem: Problem, run: Run) -> Steps:
    locked = settled(problem, [[s for s in route if s.is_locked] for route in problem.promised])
    routes: Steps = [[] for _ in problem.shifts]
    windows = windows_of(problem)
    if ONLY_FIRST:
        windows = windows[:1]
    for number, window in enumerate(windows):
        share = 1 / (len(windows) - number) if number or len(windows) == 1 else FIRST_SHARE
        steps_share = (1 - FIRST_SHARE) / (len(windows) - 1) if number else share
        part = _part(run, share, steps_share)
        search = priced_window(problem, window, routes, _part(part, SAMPLING_SHARE, TRIPS_A_STEP))
        in_force = [
            [s for s in route if not s.is_locked and _is_in(s.start, window, not number)]
            for route in problem.promised
        ]
        found = searched(search, locked, in_force, _part(part, 1.0, 1.0))
        for worker, steps in enumerate(found):
            later = [
                s for s in locked[worker] if s.start >= window.closes and window != windows[-1]
            ]
            routes[worker] += [s for s in steps if not later or s.start < later[0].start - 1e-6]
            locked[worker] = later
        run.work_done = (number + 1) / len(windows)
        if run.stopped:
            break
    return [route + later for route, later in zip(routes, locked, strict=True)]


def _is_in(start: float, window: Window, is_first: bool) -> bool:
    return (is_first or window.opens <= start) and start < window.closes


def windows_of(problem: Problem) -> list[Window]:
    """They cover every hour at which somebody works."""
    minutes = min(
        max(TASKS_A_WINDOW * typical_minutes(problem), WINDOW_MINUTES[0]), WINDOW_MINUTES[1]
    )
    windows: list[Window] = []
    clock = problem.now
    while duties := [duty for duty in problem.duties if max(clock, duty.opens) < duty.closes]:
        opens = max(clock, min(duty.opens for duty in duties))
        last = max(duty.closes for duty in duties)
        clock = opens + minutes * (LATER_WINDOWS if windows else 1)
        clock = last if last - clock < minutes / 3 else clock
        windows.append(Window(opens, clock))
    return windows


def priced_window(problem: Problem, window: Window, before: Steps, run: Run) -> WindowSearch:
    fleet = ScheduledFleet(problem)
    for step in sorted((step for route in before for step in route), key=lambda step: step.start):
        fleet.carry_out(step)
    start = problem.working(before, keeps_times=True)
    prices = sampled_prices(problem, window, start, stands_at(problem, window, fleet), run)
    return window_search(problem, window, before, fleet, prices)


def _part(run: Run, of_the_time_left: float, of_the_steps: float) -> Run:
    seconds = run.seconds and of_the_time_left * run.seconds_left
    return run.part(seconds, run.iterations and max(1, round(of_the_steps * run.iterations)))
