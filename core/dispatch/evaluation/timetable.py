"""When each worker does what, if all is done as early as possible."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from core.common.words import parse_clock
from core.crew.worker import Worker
from core.dispatch.balance import is_low
from core.dispatch.on_duty import on_duty
from core.dispatch.plan import DispatchMove, WorkerRoute
from core.scenario.rows import Car, Place, Station, Zone
from core.scenario.scenario import Scenario
from core.travel.matrices import travel_legs


class TimedMove(NamedTuple):
    """A ride to a car, and the move of that car."""

    car: Car
    destination: Station | Zone
    origin: Place
    """Where the ride begins."""
    sets_out: float
    reaches_car: float
    starts: float
    ends: float
    ride_km: float
    by_transit: bool
    km: float

    @property
    def charges(self) -> bool:
        return isinstance(self.destination, Station)


class DispatchDuty(NamedTuple):
    number: int
    """The worker's place among those on duty, from 1."""
    worker: Worker
    free_from: float
    tasks: tuple[TimedMove, ...]

    @property
    def colour(self) -> int:
        return self.worker.number

    @property
    def done_at(self) -> float:
        return self.tasks[-1].ends if self.tasks else self.free_from


def destination_of(scenario: Scenario, move: DispatchMove) -> Station | Zone | None:
    if (car := scenario.cars.get(move.car)) is None:
        return None
    return (scenario.stations if is_low(car, scenario) else scenario.zones).get(move.to)


def duties_of(scenario: Scenario, routes: Sequence[WorkerRoute]) -> tuple[DispatchDuty, ...]:
    """One for every worker on duty. Moves that name an unknown car or place are left out."""
    rules = scenario.settings.dispatch
    workers = on_duty(scenario)
    moves_of = {route.worker: route.moves for route in routes}
    pairs_of = {
        key: [
            (scenario.cars[move.car], end)
            for move in moves_of.get(key, ())
            if (end := destination_of(scenario, move))
        ]
        for key in workers
    }
    legs = []
    for key, pairs in pairs_of.items():
        here = workers[key].start.place
        for car, end in pairs:
            legs += [(here, car.place), (car.place, end.place)]
            here = end.place
    km, car_minutes, bike_minutes = travel_legs(scenario, legs)
    car_minutes = car_minutes * scenario.car_factor(parse_clock(rules.start))
    ride_minutes = travel_legs(scenario, legs, transit=True).bike_minutes
    numbers = iter(range(0, len(legs), 2))

    def tasks(pairs: list[tuple[Car, Station | Zone]], clock: float) -> Iterator[TimedMove]:
        for (car, end), ride in zip(pairs, numbers, strict=False):
            there = clock + float(ride_minutes[ride])
            starts = max(there, car.ready or 0)
            handling = rules.plug_minutes if isinstance(end, Station) else rules.park_minutes
            ends = starts + float(car_minutes[ride + 1]) + handling
            yield TimedMove(
                car, end, legs[ride][0], clock, there, starts, ends, float(km[ride]),
                bool(ride_minutes[ride] < bike_minutes[ride]), float(km[ride + 1]),
            )  # fmt: skip
            clock = ends

    duties = []
    for number, (key, worker) in enumerate(workers.items(), start=1):
        free_from = max(parse_clock(rules.start), worker.hours[0])
        own = tuple(tasks(pairs_of[key], free_from))
        duties.append(DispatchDuty(number, worker, free_from, own))
    return tuple(duties)
