"""The local search operators of section 5.4, each of which makes one neighbour."""

from core.common.arrays import Numbers
from core.dispatch.alns.solution import AlnsSolution, book, unbook
from core.dispatch.problem import NONE, DispatchData
from core.dispatch.routes import DispatchRoutes, put, take
from core.search.kernels import inlined, inner
from core.search.records import Record
from core.search.rng import Generator, below

INTRA, INTER, INTER_2, SWAP, INSERT, REMOVE, OTHER_DESTINATION, OTHER_CAR = range(8)
OPERATORS = 8


class NeighbourMove(Record):
    """What turns a solution into a neighbour."""

    operator: int
    worker: int
    at: int
    """The route that it changes, and the position in it."""
    partner: int
    there: int
    """The other route, or the same one, and the position in that."""
    car: int
    to: int
    """The car that comes in or is redirected, and its destination."""


@inlined
def draw(change: NeighbourMove, routes: DispatchRoutes, options: Numbers, rng: Generator) -> bool:
    """Fill in a random change by its operator, if it has one here.

    `options` has a row for each car: how many destinations it has, and then those.
    """
    operator = change.operator
    length = routes.length
    width = routes.cars.shape[1]
    worker = below(rng, len(length))
    partner = below(rng, len(length))
    moved = 2 if operator == INTER_2 else int(operator != INSERT)
    between = operator in (INTER, INTER_2, SWAP)
    if length[worker] < moved or (between and worker == partner):
        return False
    change.worker = worker
    change.partner = partner if between else worker
    change.at = below(rng, length[worker] - moved + 1)
    change.there = change.car = change.to = 0
    if operator in (INTRA, SWAP):
        change.there = below(rng, length[change.partner])
        return bool(length[partner] if between else change.there != change.at)
    if between:
        change.there = below(rng, length[partner] + 1)
        return bool(length[partner] + moved <= width)
    if operator == REMOVE:
        return True
    same_car = operator == OTHER_DESTINATION
    car = routes.cars[worker, change.at] if same_car else below(rng, len(routes.to))
    if not options[car, 0] or (operator == INSERT and length[worker] == width):
        return False
    change.car = car
    change.to = options[car, 1 + below(rng, options[car, 0])]
    return bool(routes.to[car] != change.to if same_car else routes.to[car] == NONE)


@inlined
def key_of(change: NeighbourMove, routes: DispatchRoutes) -> int:
    """What the tabu list remembers: the operator, and the cars that it shifts."""
    car = change.car if change.operator == INSERT else routes.cars[change.worker, change.at]
    other = change.car if change.operator == OTHER_CAR else car
    if change.operator == SWAP:
        other = routes.cars[change.partner, change.there]
    # Inserting and removing undo each other, so they share their entries.
    operator = INSERT if change.operator == REMOVE else change.operator
    return int((min(car, other) * len(routes.to) + max(car, other)) * OPERATORS + operator)


@inner
def make(data: DispatchData, solution: AlnsSolution, change: NeighbourMove) -> float:
    """Make the change, turn it into the one that undoes it, and return the objective's gain."""
    worker = change.worker
    partner = change.partner
    gain = unbook(data, solution, worker)
    if partner != worker:
        gain += unbook(data, solution, partner)
    _edit(solution.routes, change)
    if partner != worker:
        gain += book(data, solution, partner)
    return gain + book(data, solution, worker)


@inlined
def _edit(routes: DispatchRoutes, change: NeighbourMove) -> None:
    operator = change.operator
    worker = change.worker
    at = change.at
    partner = change.partner
    there = change.there
    if operator == SWAP:
        mine = routes.cars[worker, at]
        routes.cars[worker, at] = routes.cars[partner, there]
        routes.cars[partner, there] = mine
    elif operator <= INTER_2:
        for step in range(2 if operator == INTER_2 else 1):
            put(routes, partner, there + step, take(routes, worker, at))
        change.worker = partner
        change.at = there
        change.partner = worker
        change.there = at
    else:
        car = change.car
        to = change.to
        if operator != INSERT:
            change.car = take(routes, worker, at)
            change.to = routes.to[change.car]
            routes.to[change.car] = NONE
        if operator != REMOVE:
            put(routes, worker, at, car)
            routes.to[car] = to
        if operator in (INSERT, REMOVE):
            change.operator = REMOVE if operator == INSERT else INSERT
