"""A schedule for each of some two dozen crews, from the city's own outwards.

The schedule's own planner sends out only those who pay for themselves. Here everyone who has a task
goes, so that the front also shows what a worker too many costs. Where shifts may start at any hour,
the starts are chosen once for each length, worker by worker, so that a crew is the next smaller one
and somebody more.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Protocol

from core.common.errors import refusal
from core.crew.crew import crew_of
from core.crew.worker import Wages
from core.front.schedules.crews import CrewSize, settings_for, size_of, sizes_around
from core.front.schedules.front import CrewPoint, ScheduleFront
from core.front.schedules.judging import Judge
from core.scenario.scenario import Scenario
from core.schedule.auto import auto
from core.schedule.briefing import ScheduleBriefing
from core.schedule.drafting import draft_of
from core.schedule.edits import in_force
from core.schedule.evaluation.evaluator import require_places
from core.schedule.plan import Schedule
from core.schedule.planner import KERNELS, PLANNER, finished
from core.schedule.problem import ScheduleProblem, Steps, problem_of
from core.schedule.shifts import Shift
from core.schedule.staffing import has_choices, staffed
from core.search.run import Run
from core.search.warm_up import load_kernels

SEARCH_SHARE = 0.45
"""Of the seconds, for all points' searches. Judging them takes about as long."""
STAFFING_STEPS = 10


class Start(Protocol):
    """What a schedule is made from, as `ScheduleStart` gives it."""

    @property
    def scenario(self) -> Scenario: ...

    @property
    def binding(self) -> Schedule | None: ...

    def released(self, plan: Schedule) -> Schedule: ...


StartFor = Callable[[Mapping[str, float]], Start]
"""With these settings changed."""


def default_seconds(scenario: Scenario) -> int:
    """20 s for 50 stations, and 40 s for 1,000."""
    return round(19 + len(scenario.stations) / 50)


def find_schedule_front(
    scenario: Scenario, start_for: StartFor, run: Run, sent_out: int | None = None
) -> ScheduleFront:
    """Offers the front after each point, and Stop keeps those so far. `iterations` are a point's.

    Without a roster the settings give only a limit, so the present crew are those `sent_out` by the
    date's schedule, or else those whom one would send.
    """
    require_places(scenario)
    scenario.require(("trips",), "a schedule")
    run.default_to(default_seconds(scenario))
    seconds, iterations = run.hand_over_budget()
    points: dict[CrewSize, CrewPoint] = {}
    if load_kernels(KERNELS, run):
        sizes = sizes_around(scenario, _present(scenario, start_for({}), run, sent_out))
        search = _CrewSearch(scenario, start_for, sizes, run)
        for number, size in enumerate(sizes):
            run.work_done = number / len(sizes)
            part = run.part(seconds and SEARCH_SHARE * seconds / len(sizes), iterations)
            point = search.point(size, part)
            if run.stopped:  # which has cut its search or its days short
                break
            if point and point.size not in points:
                points[point.size] = point
                run.offer(search.front_of(points.values()))
    if points:
        return search.front_of(points.values())
    if run.stopped:
        raise refusal("The search", "was stopped before it had scheduled any crew")
    raise refusal("The crew", "has no hours left on this date; choose the next one")


def _present(scenario: Scenario, start: Start, run: Run, sent_out: int | None) -> CrewSize:
    size = size_of(scenario)
    if not crew_of(scenario).is_rostered and sent_out is None:
        problem = _problem(start)
        if has_choices(problem):
            problem = staffed(problem, run.part(iterations=STAFFING_STEPS))[0]
        sent_out = sum(map(_has_hours, problem.shifts))
    workers = size.workers if crew_of(scenario).is_rostered else min(size.workers, sent_out or 0)
    return size._replace(workers=max(1, workers))


def _problem(start: Start) -> ScheduleProblem:
    start.scenario.require_shifts()
    return problem_of(start.scenario, start.binding and in_force(start.binding, start.scenario))


def _has_hours(shift: Shift) -> bool:
    return shift.opens < shift.closes


def _at_home(shift: Shift) -> Shift:
    return shift._replace(closes=shift.opens)


class _CrewSearch:
    def __init__(
        self, scenario: Scenario, start_for: StartFor, sizes: list[CrewSize], run: Run
    ) -> None:
        self._scenario = scenario
        self._start_for = start_for
        self._run = run
        self._largest = max(sizes)
        self._starts: dict[float, dict[str, float]] = {}
        largest = _problem(start_for(settings_for(scenario, max(sizes))))
        self._judge = Judge(largest, run)
        at_home = largest.with_shifts([_at_home(shift) for shift in largest.shifts])
        self._nobody = self._judge.judged(at_home, [[] for _ in at_home.shifts], 0.0)[0]

    def front_of(self, points: Iterable[CrewPoint]) -> ScheduleFront:
        forecast = self._judge.outlook.basis
        return ScheduleFront(self._scenario, tuple(points), self._nobody, self._largest, forecast)

    def point(self, size: CrewSize, run: Run) -> CrewPoint | None:
        """None if nobody of that crew has hours left."""
        settings = settings_for(self._scenario, size)
        start = self._start_for(settings)
        problem = replace(_problem(start), outlook=self._judge.outlook)
        if not (workers := sum(map(_has_hours, problem.shifts))):
            return None
        problem = self._with_starts(problem, size.minutes)
        routes: Steps = [[] for _ in problem.shifts]
        if problem.fleet.cars:
            routes = finished(problem, auto(problem, run.part(run.seconds, run.iterations)))
        # Whoever has no task is not paid, and so must not be played either.
        problem = problem.with_shifts([
            shift if route or not (shift.wage or shift.terms.rates.minute_cost) else _at_home(shift)
            for shift, route in zip(problem.shifts, routes, strict=True)
        ])  # fmt: skip
        draft = draft_of(problem, routes, was_stopped=False)
        plan = start.released(PLANNER.checked(start.scenario, "auto", run, draft))
        scenario = plan.applied_to(start.scenario)
        wages = ScheduleBriefing(scenario, plan).evaluation.wages
        days, expected = self._judge.judged(problem, routes, wages)
        briefing = ScheduleBriefing(scenario, plan.model_copy(update={"expected": expected}))
        return CrewPoint(size._replace(workers=workers), settings, briefing, days)

    def _with_starts(self, problem: ScheduleProblem, minutes: float) -> ScheduleProblem:
        if not any(shift.has_choice for shift in problem.shifts):
            return problem
        if minutes not in self._starts:
            self._starts[minutes] = self._best_starts(CrewSize(self._largest.workers, minutes))
        starts = self._starts[minutes]

        def begun(shift: Shift) -> Shift:
            start = starts.get(shift.terms.id, shift.opens)
            return shift.beginning_at(start) if shift.has_choice else shift

        return problem.with_shifts(list(map(begun, problem.shifts)))

    def _best_starts(self, size: CrewSize) -> dict[str, float]:
        """By worker. Without wages, all are given one."""
        problem = _problem(self._start_for(settings_for(self._scenario, size)))
        free = Wages(0.0, 0.0)
        unpaid = [
            shift._replace(terms=shift.terms._replace(rates=free)) for shift in problem.shifts
        ]
        chosen, _ = staffed(problem.with_shifts(unpaid), self._run.part(iterations=STAFFING_STEPS))
        return {shift.terms.id: shift.opens for shift in chosen.shifts}
