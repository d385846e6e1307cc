"""The rule of thumb as a method, for the cars that are low now."""

from core.playback.events import begin_asking
from core.playback.state import CHARGE
from core.playback.usual import give_usual_tasks, notepad_for
from core.schedule.problem import ScheduleProblem, Step, Steps
from core.schedule.settling import settled
from core.search.run import Run


def usual(problem: ScheduleProblem, _: Run) -> Steps:
    state = problem.working([[] for _ in problem.shifts])
    begin_asking(state, 0, len(problem.shifts), problem.now)
    give_usual_tasks(problem.streets, state, notepad_for(state), problem.now)
    routes = []
    for tasks, count in zip(state.tasks, state.workers["tasks"], strict=True):
        ways = tasks[:count][["origin", "destination"]].tolist()
        routes.append([Step(CHARGE, origin, to, problem.now) for origin, to in ways])
    return settled(problem, routes)
