"""A finished schedule as a problem and its steps again, for playing it or changing it by hand."""

from core.scenario.scenario import Scenario
from core.schedule.plan import Schedule
from core.schedule.planner import KERNELS
from core.schedule.problem import ScheduleProblem, Steps, problem_of
from core.search.run import Run
from core.search.warm_up import load_kernels


def problem_behind(scenario: Scenario, plan: Schedule) -> ScheduleProblem:
    """With the shifts that the schedule chose: whoever it leaves at home stays there."""
    scenario.require(("trips",), "playing a schedule")
    load_kernels(KERNELS, Run())
    problem = problem_of(plan.applied_to(scenario), plan)
    shifts = []
    for shift, route in zip(problem.shifts, problem.promised, strict=True):
        is_optional = shift.has_choice or shift.wage or shift.terms.rates.minute_cost
        shifts.append(shift._replace(closes=shift.opens) if is_optional and not route else shift)
    return problem.with_shifts(shifts)


def steps_in(problem: ScheduleProblem) -> Steps:
    """Each with its task's worth, and locked only if the planner has locked that very task."""
    routes = problem.in_force.routes if problem.in_force else ()
    tasks = {(route.worker, task.start): task for route in routes for task in route.tasks}
    return [
        [
            step._replace(gain=task.worth, is_locked=bool(task.locked))
            for step in route
            if (task := tasks[shift.terms.id, step.start])
        ]
        for shift, route in zip(problem.shifts, problem.promised, strict=True)
    ]
