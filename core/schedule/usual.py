"""The rule of thumb as a method, for the cars that are low now."""

from core.playback.events import begin_asking
from core.playback.state import CHARGE
from core.playback.usual import give_usual_tasks, notepad_for
from core.schedule.problem import Problem, Step, Steps
from core.schedule.settling import settled
from core.search.run import Run


def usual(problem: Problem, _: Run) -> Steps:
    state = problem.working([[] for _ in problem.shifts])
    begin_asking(state, 0, len(problem.shifts), problem.now)
    give_usual_tasks(problem.streets, state, notepad_for(state), problem.now)
    routes = [
        [
            Step(CHARGE, *ends, problem.now)
            for ends in tasks[:count][["origin", "destination"]].tolist()
        ]
        for tasks, count in zip(state.tasks, state.workers["tasks"], strict=True)
    ]
    return settled(problem, routes)
