"""The times and costs of a route."""

from core.schedule.search.data import SearchData, SearchTask, SearchWorker
from core.search.kernels import inlined, kernel
from core.search.records import Record, Records

NO_PLACE = -1
SLACK = 2e-4
"""Minutes, for travel times that are held in single precision."""


class RouteGap(Record):
    """A stretch of a route that is being filled."""

    worker: int
    first: int
    before: int
    after: int
    last: int
    """The route keeps its tasks from `first` to `before`, and from `after` to `last`."""
    place: int
    """Where the worker is free."""
    next_place: int
    """Where they must be by the deadline; NO_PLACE for home."""
    old_length: int
    new_length: int
    """The tasks added so far."""
    clock: float
    """The minute from which they are free."""
    deadline: float


@inlined
def drive_minutes(data: SearchData, origin: int, destination: int, car_factor: float) -> float:
    """With loading and parking."""
    usual = data.network.drive[origin, destination]
    return float(usual + (car_factor - 1) * (usual - data.handling))


@inlined
def car_factor_at(data: SearchData, time: float) -> float:
    return float(data.car_factors[int(time // 60) % 24])


@kernel
def running_cost(data: SearchData, worker: int, moves: Records[SearchTask], length: int) -> float:
    """Of a route, by hour and km."""
    if not length:
        return 0.0
    terms = data.crew[worker]
    km = 0.0
    for at in range(length):
        km += data.network.km[moves[at].origin, moves[at].destination]
    back = back_at(data, terms, moves[length - 1].destination, moves[length - 1].delivery_time)
    return float(data.km_cost * km + terms.minute_cost * (back - leaves_at(data, terms, moves[0])))


@inlined
def leaves_at(data: SearchData, worker: SearchWorker, first: SearchTask) -> float:
    return float(first.pickup_time - data.network.ride[worker.origin, first.origin])


@inlined
def back_at(data: SearchData, worker: SearchWorker, place: int, free: float) -> float:
    ride = data.network.ride[place, worker.destination]
    return float((free if free + ride <= worker.rest_start else max(free, worker.rest_end)) + ride)


@inlined
def reaches_next(data: SearchData, gap: RouteGap, place: int, free: float) -> bool:
    terms = data.crew[gap.worker]
    if gap.next_place == NO_PLACE:
        return bool(back_at(data, terms, place, free) <= gap.deadline + SLACK)
    if gap.deadline > terms.rest_start:
        free = max(free, terms.rest_end)
    return bool(free + data.network.ride[place, gap.next_place] <= gap.deadline + SLACK)
