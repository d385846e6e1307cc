"""MILP2 of Bruglieri, Pezzella and Pisacane (2017): the E-VReP with profit as its objective (1).

    maximise  the served requests' values - wage * routes - km_cost * km - minute * route lengths

The last two terms are ours, and 0 by default. HiGHS starts from the better of the two greedy plans.
"""

import numpy as np

from core.common.arrays import Indices
from core.relocate.heuristics.greedy import nearest, urgent
from core.relocate.milp.formulation import RelocateFormulation
from core.relocate.problem import RelocateOutcome, RelocateProblem
from core.search.run import Run

DEFAULT_SECONDS = 60
MOST_INDEXED_WORKERS = 3
"""With more, the model without the worker index is the quicker."""


def milp(problem: RelocateProblem, run: Run) -> RelocateOutcome:
    run.default_to(DEFAULT_SECONDS)
    program = RelocateFormulation(problem, problem.workers, MOST_INDEXED_WORKERS)
    program.limit_elapsed(_lengths(program))
    gains = np.append(problem.requests["value"], -problem.pay.wage)[program.tails]
    program.model.set_values(program.x, gains - problem.km_cost * program.car_km)
    # Left to itself HiGHS finds no plan at all for a middling day in a minute.
    first = max(nearest(problem, run), urgent(problem, run), key=lambda o: problem.profit(o.tours))
    plain_bound = max(0.0, problem.most_revenue - problem.pay.wage)
    run.offer(first._replace(bound=plain_bound))
    answer = program.model.solve(
        run,
        start=program.arcs_of(first.tours),
        on_solution=lambda values: run.offer(
            RelocateOutcome(problem.paying(program.tours(values)), plain_bound)
        ),
    )
    found = [] if answer.values is None else problem.paying(program.tours(answer.values))
    tours = max(found, first.tours, key=problem.profit)
    bound = min(answer.bound, plain_bound)
    # HiGHS counts an arc as used within a tolerance, so its proof holds only if the sums agree.
    optimal = answer.proven and problem.profit(tours) >= bound - 1e-4
    return RelocateOutcome(tours, bound, optimal)


def _lengths(program: RelocateFormulation) -> Indices:
    """The columns that limit the routes. With a cost by the hour, each route has its own."""
    problem = program.problem
    model = program.model
    if not problem.pay.minute:
        return model.columns(1, low=problem.shift, high=problem.shift)
    shape = (program.workers, 1) if program.indexed else (1, int(program.returning.sum()))
    lengths = model.columns(max(shape), -problem.pay.minute, high=problem.shift)
    # A cut: together they last at least as long as their arcs.
    model.rows(1, (0, program.x, program.minutes), (0, lengths, -1), high=0)
    return lengths.reshape(shape)
