"""A day of customers, cars and workers, event by event (Hellem et al. 2021, Algorithm 2)."""

import heapq
import itertools
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from core.dispatch.plan import WorkerRoute
from core.scenario.rows import Place, Station, Zone
from core.scenario.scenario import Scenario
from core.simulate.customers import Customer
from core.simulate.fleet import Fleet, State, Vehicle
from core.travel.matrices import travel_legs

_ARRIVAL, _WORKER, _CUSTOMER = range(3)
"""The order of events at one instant."""


class Errand(NamedTuple):
    car: Vehicle
    to: Station | Zone
    rentals: int
    """The car's when this was planned. One more means that a customer took it."""


class Stint(NamedTuple):
    start: float
    end: float
    driving: bool
    origin: Place
    to: Place


class Loss(NamedTuple):
    time: float
    zone: str
    low_battery: bool
    """Cars stood there, but none had the charge."""


@dataclass(eq=False)
class Hand:
    """A worker. One who is under way already has the place that they will arrive at."""

    id: str
    place: Place
    free_at: float
    errands: deque[Errand] = field(default_factory=deque)
    heading_for: Vehicle | None = None
    stints: list[Stint] = field(default_factory=list)


class City:
    def __init__(self, scenario: Scenario, customers: Iterable[Customer], start: float) -> None:
        self.scenario, self.now, self.fleet = scenario, start, Fleet(scenario)
        self.hands = {
            key: Hand(key, worker.place, max(start, worker.ready or 0))
            for key, worker in scenario.workers.items()
        }
        self.losses: list[Loss] = []
        self.served: list[Customer] = []
        self.charged = self.relocated = self.taken_first = 0
        self._events: list[tuple[float, int, int, Callable[[], None]]] = []
        self._numbers = itertools.count()
        for car in self.fleet.cars.values():
            if car.until <= start:
                self.fleet.park(car, start)
            else:
                self._at(car.until, _ARRIVAL, partial(self._park, car))
        for customer in customers:
            self._at(customer.time, _CUSTOMER, partial(self._request, customer))

    def events_until(self, time: float) -> Iterator[None]:
        """Play all that happens before this time, pausing after each event."""
        while self._events and self._events[0][0] < time:
            self.now, _, _, happen = heapq.heappop(self._events)
            happen()
            yield
        self.now = time

    def follow(self, routes: Iterable[WorkerRoute]) -> None:
        """Replace what the workers were to do. A ride or a move under way is finished first."""
        moves_of, scenario = {route.worker: route.moves for route in routes}, self.scenario
        for key, hand in self.hands.items():
            hand.errands.clear()
            for move in moves_of.get(key, ()):
                car = self.fleet.cars[move.car]
                low = car.battery < self.fleet.rules.low_battery
                to = scenario.stations[move.to] if low else scenario.zones[move.to]
                hand.errands.append(Errand(car, to, car.rentals))
            self._wake(hand, max(self.now, hand.free_at))

    def _at(self, time: float, order: int, happen: Callable[[], None]) -> None:
        heapq.heappush(self._events, (time, order, next(self._numbers), happen))

    def _park(self, car: Vehicle) -> None:
        self.fleet.park(car, self.now)

    def _request(self, customer: Customer) -> None:
        fleet, to = self.fleet, self.scenario.zones[customer.destination]
        car = max(fleet.parked[customer.origin], key=lambda car: car.battery, default=None)
        if car is None or car.battery < max(fleet.rules.min_battery, fleet.drain(customer.km)):
            self.losses.append(Loss(self.now, customer.origin, car is not None))
            return
        self.served.append(customer)
        times = self.now, self.now + customer.minutes
        fleet.drive(car, State.RENTED, times, (to.place, to.id), customer.km)
        self._at(car.until, _ARRIVAL, partial(self._park, car))

    def _wake(self, hand: Hand, time: float) -> None:
        self._at(time, _WORKER, partial(self._work, hand))

    def _work(self, hand: Hand) -> None:
        """Whatever comes next for the worker, unless they are under way."""
        if hand.free_at > self.now:
            return
        while hand.errands and hand.errands[0].car.rentals > hand.errands[0].rentals:
            hand.errands.popleft()
            self.taken_first += 1
        if not hand.errands:
            return
        car = hand.errands[0].car
        if hand.heading_for is not car or hand.place != car.place:
            ride = travel_legs(self.scenario, [(hand.place, car.place)], transit=True)
            self._go(hand, car.place, float(ride.bike_minutes[0]), car)
        elif car.state is State.PARKED:
            self._move(hand, hand.errands.popleft())
        else:
            self._wake(hand, car.until)

    def _go(self, hand: Hand, to: Place, minutes: float, heading_for: Vehicle | None) -> None:
        hand.stints.append(Stint(self.now, self.now + minutes, not heading_for, hand.place, to))
        hand.place, hand.free_at, hand.heading_for = to, self.now + minutes, heading_for
        self._wake(hand, hand.free_at)

    def _move(self, hand: Hand, errand: Errand) -> None:
        (car, to, _), rules = errand, self.scenario.settings.dispatch
        km, drive, _ = (float(x[0]) for x in travel_legs(self.scenario, [(car.place, to.place)]))
        charges = isinstance(to, Station)
        self._go(
            hand, to.place, drive + (rules.plug_minutes if charges else rules.park_minutes), None
        )
        zone = to.zone or "" if charges else to.id
        self.fleet.drive(car, State.DRIVEN, (self.now, hand.free_at), (to.place, zone), km)
        if charges:
            self.fleet.reserve(car, to.id)
        self._at(hand.free_at, _ARRIVAL, partial(self._deliver, car))

    def _deliver(self, car: Vehicle) -> None:
        if car.plug is None:
            self.relocated += 1
            self._park(car)
        else:
            self.charged += 1
            self.fleet.plug_in(car, self.now)
            self._at(car.until, _ARRIVAL, partial(self._park, car))
