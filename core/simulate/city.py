"""A day of customers, cars and workers, event by event (Hellem et al. 2021, Algorithm 2)."""

import heapq
import itertools
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from core.crew.worker import Worker
from core.dispatch.plan import WorkerRoute
from core.scenario.rows import Place, Station, Zone
from core.scenario.scenario import Scenario
from core.simulate.crew import simulated_crew
from core.simulate.customers import Customer
from core.simulate.fleet import SimulatedCar, SimulatedFleet, State
from core.travel.matrices import travel_legs

_ARRIVAL, _WORKER, _CUSTOMER = range(3)
"""The order of events at one instant."""


class SimulatedMove(NamedTuple):
    car: SimulatedCar
    to: Station | Zone
    rentals: int
    """The car's when this was planned. One more means that a customer took it."""


class SimulatedLeg(NamedTuple):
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
class SimulatedWorker:
    """One who is under way already has the place that they will arrive at."""

    person: Worker
    place: Place
    free_at: float
    errands: deque[SimulatedMove] = field(default_factory=deque)
    heading_for: SimulatedCar | None = None
    has_rested: bool = False
    legs: list[SimulatedLeg] = field(default_factory=list)


class SimulatedCity:
    def __init__(self, scenario: Scenario, customers: Iterable[Customer], start: float) -> None:
        self.scenario = scenario
        self.now = start
        self.fleet = SimulatedFleet(scenario)
        self.workers = {
            person.row_id: SimulatedWorker(person, person.start.place, max(start, person.hours[0]))
            for person in simulated_crew(scenario)
        }
        for worker in self.workers.values():
            pause = worker.person.pause
            worker.has_rested = pause is not None and pause.latest < start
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
        moves_of = {route.worker: route.moves for route in routes}
        scenario = self.scenario
        for key, worker in self.workers.items():
            worker.errands.clear()
            for move in moves_of.get(key, ()):
                car = self.fleet.cars[move.car]
                low = self.fleet.battery_of(car, self.now) < self.fleet.batteries.low
                to = scenario.stations[move.to] if low else scenario.zones[move.to]
                worker.errands.append(SimulatedMove(car, to, car.rentals))
            self._wake(worker, max(self.now, worker.free_at))

    def _at(self, time: float, order: int, happen: Callable[[], None]) -> None:
        heapq.heappush(self._events, (time, order, next(self._numbers), happen))

    def _park(self, car: SimulatedCar) -> None:
        self.fleet.park(car, self.now)

    def _request(self, customer: Customer) -> None:
        fleet = self.fleet
        to = self.scenario.zones[customer.destination]
        car = max(fleet.parked[customer.origin], key=lambda car: car.battery, default=None)
        if car is None or not fleet.may_rent(car, customer.km):
            self.losses.append(Loss(self.now, customer.origin, car is not None))
            return
        self.served.append(customer)
        times = self.now, self.now + customer.minutes
        fleet.drive(car, State.RENTED, times, (to.place, to.id), customer.km)
        self._at(car.until, _ARRIVAL, partial(self._park, car))

    def _wake(self, worker: SimulatedWorker, time: float) -> None:
        self._at(time, _WORKER, partial(self._work, worker))

    def _work(self, worker: SimulatedWorker) -> None:
        """Whatever comes next for the worker, unless they are under way."""
        if worker.free_at > self.now:
            return
        while worker.errands and worker.errands[0].car.rentals > worker.errands[0].rentals:
            worker.errands.popleft()
            self.taken_first += 1
        is_at_car = bool(worker.errands) and worker.heading_for is worker.errands[0].car
        if not is_at_car and self._stops_working(worker):
            return
        if not worker.errands:
            return
        car = worker.errands[0].car
        if worker.heading_for is not car or worker.place != car.place:
            ride = travel_legs(self.scenario, [(worker.place, car.place)], transit=True)
            self._go(worker, car.place, float(ride.bike_minutes[0]), car)
        elif car.state in (State.PARKED, State.CHARGING):
            if car.state is State.CHARGING:
                self._park(car)
            self._move(worker, worker.errands.popleft())
        else:
            self._wake(worker, car.until)

    def _stops_working(self, worker: SimulatedWorker) -> bool:
        """Between two moves: for good once their hours are over, or for a break that is due."""
        if self.now >= worker.person.hours[1]:
            worker.errands.clear()
            return True
        pause = worker.person.pause
        if pause is None or worker.has_rested or self.now < pause.earliest:
            return False
        worker.has_rested = True
        worker.free_at = self.now + pause.minutes
        self._wake(worker, worker.free_at)
        return True

    def _go(
        self, worker: SimulatedWorker, to: Place, minutes: float, heading_for: SimulatedCar | None
    ) -> None:
        worker.legs.append(
            SimulatedLeg(self.now, self.now + minutes, not heading_for, worker.place, to)
        )
        worker.place = to
        worker.free_at = self.now + minutes
        worker.heading_for = heading_for
        self._wake(worker, worker.free_at)

    def _move(self, worker: SimulatedWorker, errand: SimulatedMove) -> None:
        (car, to, _) = errand
        rules = self.scenario.settings.dispatch
        km, drive, _ = (float(x[0]) for x in travel_legs(self.scenario, [(car.place, to.place)]))
        drive *= self.scenario.car_factor(self.now)
        charges = isinstance(to, Station)
        self._go(
            worker, to.place, drive + (rules.plug_minutes if charges else rules.park_minutes), None
        )
        zone = to.zone or "" if charges else to.id
        self.fleet.drive(car, State.DRIVEN, (self.now, worker.free_at), (to.place, zone), km)
        if charges:
            self.fleet.reserve(car, to.id)
        self._at(worker.free_at, _ARRIVAL, partial(self._deliver, car))

    def _deliver(self, car: SimulatedCar) -> None:
        if car.plug is None:
            self.relocated += 1
            self._park(car)
        else:
            self.charged += 1
            self.fleet.plug_in(car, self.now)
            self._at(car.until, _ARRIVAL, partial(self._end_charging, car))

    def _end_charging(self, car: SimulatedCar) -> None:
        """Unless a worker has unplugged it meanwhile."""
        if car.state is State.CHARGING and car.until <= self.now:
            self._park(car)
