"""Routes that the anneals passed through, and the best plan that can be put together of them."""

from collections.abc import Sequence

import numpy as np

from core.dispatch.auto.trial import Trial
from core.dispatch.problem import DispatchProblem, Route
from core.search.packing import PackingLimits, pack
from core.search.run import Run

Pool = dict[tuple[int, tuple[tuple[int, int], ...]], float]
"""What each (worker, route) is worth."""
MOST_ROUTES = 6_000
MOST_IN_THE_PROGRAM = 400
MOST_NODES = 50


def note(pool: Pool, trial: Trial) -> None:
    routes = trial.routes
    rows = zip(routes.cars.tolist(), routes.length.tolist(), trial.workers.tolist(), strict=True)
    to = routes.to.tolist()
    for worker, (cars, length, (_, value, late)) in enumerate(rows):
        if length and not late:
            pool[worker, tuple((car, to[car]) for car in cars[:length])] = value


def recombined(
    problem: DispatchProblem, pool: Pool, best: Sequence[Route], run: Run
) -> list[Route]:
    """Set packing: each worker and car is used at most once, and each `room` up to its size.

    A route gains its value over that of its worker staying idle.
    """
    data = problem.data
    own = [key for w, r in enumerate(best) if (key := (w, tuple(r))) in pool]
    keys = list(dict.fromkeys([*own, *list(pool)[:: 1 + len(pool) // MOST_ROUTES]]))
    first_car = len(data.room)
    source = data.source.tolist()
    first_worker = first_car + len(source)
    uses = [
        [first_worker + worker, *(use for c, to in route for use in (first_car + c, to, source[c]))]
        for worker, route in keys
    ]
    ready = data.worker_ready
    idle = data.time_cost * ready + data.overtime_cost * (ready - data.period).clip(min=0)
    gains = np.array([pool[key] + idle[key[0]] for key in keys])
    room = np.concatenate([data.room, np.ones(len(source) + problem.workers)])
    effort = PackingLimits(MOST_IN_THE_PROGRAM, MOST_NODES)
    chosen = pack(uses, gains, problem.workers, run, effort, range(len(own)), room=room)
    route_of = dict(keys[at] for at in chosen)
    return [route_of.get(worker, ()) for worker in range(problem.workers)]
