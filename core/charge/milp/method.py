"""Solving the model of Folkestad and Hansen (2017), and saying what that proves."""

from core.charge.heuristics.one_by_one import one_by_one
from core.charge.milp.formulation import ChargeFormulation
from core.charge.problem import ChargeOutcome, ChargeProblem, cost_of
from core.common.arrays import Floats
from core.search.run import Run

DEFAULT_SECONDS = 60


def milp(problem: ChargeProblem, run: Run) -> ChargeOutcome:
    run.default_to(DEFAULT_SECONDS)
    program = ChargeFormulation(problem)
    first = one_by_one(problem)
    floor = program.least_cost()
    run.offer(first._replace(bound=floor))
    answer = program.model.solve(
        run,
        start=program.columns_of(first),
        on_solution=lambda values: run.offer(program.outcome(values)._replace(bound=floor)),
    )
    found = ChargeOutcome() if answer.values is None else program.outcome(answer.values)
    found = min(found, first, key=lambda outcome: cost_of(problem, outcome))
    if not (problem.estimated or _direct_is_quickest(problem.data.minutes)):
        # The model's vans drive straight from stop to stop, so it may have missed a quicker way.
        return found._replace(bound=floor)
    bound = max(floor, program.constant - answer.bound)
    return found._replace(
        bound=bound, optimal=answer.proven and cost_of(problem, found) < bound + 1e-3
    )


def _direct_is_quickest(minutes: Floats) -> bool:
    return all(
        (minutes <= minutes[:, [via]] + minutes[via] + 1e-9).all() for via in range(len(minutes))
    )
