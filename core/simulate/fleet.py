"""The simulated cars and plugs, by the papers' rules (`core/fleet/papers.py`)."""

from collections import defaultdict
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

from core.fleet.batteries import (
    FULL,
    after_drive,
    batteries_of,
    battery_at,
    minutes_to_charge,
    use_of,
)
from core.fleet.papers import may_start_trip, plugs_to_use
from core.scenario.rows import Place
from core.scenario.scenario import Scenario


class State(IntEnum):
    PARKED = 0
    RENTED = 1
    DRIVEN = 2
    """By a worker."""
    CHARGING = 3
    AWAY = 4
    """Not yet `ready`."""


class FleetSnapshot(NamedTuple):
    time: float
    state: State
    lat: float
    lon: float
    battery: float


@dataclass(eq=False)
class SimulatedCar:
    """A car on the road already has the place, zone and battery that it will arrive with."""

    id: str
    place: Place
    zone: str
    battery: float
    state: State = State.AWAY
    since: float = 0.0
    """When its state began."""
    until: float = 0.0
    """When its state ends, unless it is parked."""
    plug: str | None = None
    rentals: int = 0
    track: list[FleetSnapshot] = field(default_factory=list)

    @property
    def is_plugged(self) -> bool:
        """A full car still holds its `plug`, but no longer charges."""
        return self.state is State.CHARGING


class SimulatedFleet:
    def __init__(self, scenario: Scenario) -> None:
        self.batteries = batteries_of(scenario.settings)
        self.cars = {
            key: SimulatedCar(key, car.place, car.zone or "", car.battery, until=car.ready or 0)
            for key, car in scenario.cars.items()
        }
        self.parked: defaultdict[str, list[SimulatedCar]] = defaultdict(list)
        self.free_plugs = {key: plugs_to_use(station) for key, station in scenario.stations.items()}

    def battery_of(self, car: SimulatedCar, time: float) -> float:
        if car.is_plugged and time >= car.until:
            return FULL  # whatever the rounding
        return battery_at(self.batteries, car, time)

    def may_rent(self, car: SimulatedCar, km: float) -> bool:
        return may_start_trip(self.batteries, car.battery, use_of(self.batteries, km))

    def park(self, car: SimulatedCar, time: float) -> None:
        """A car that has been charging keeps its plug."""
        car.battery = self.battery_of(car, time)
        self.parked[car.zone].append(car)
        self._note(car, time, State.PARKED, time)

    def drive(
        self,
        car: SimulatedCar,
        state: State,
        times: tuple[float, float],
        to: tuple[Place, str],
        km: float,
    ) -> None:
        self.parked[car.zone].remove(car)
        if car.plug is not None:
            self.free_plugs[car.plug] += 1
        self._note(car, times[0], state, times[1])
        car.place, car.zone = to
        car.battery = after_drive(self.batteries, car.battery, km)
        car.plug = None
        car.rentals += state is State.RENTED

    def reserve(self, car: SimulatedCar, station: str) -> None:
        self.free_plugs[station] -= 1
        car.plug = station

    def plug_in(self, car: SimulatedCar, time: float) -> None:
        minutes = minutes_to_charge(self.batteries, car.battery, FULL)
        self._note(car, time, State.CHARGING, time + minutes)

    def _note(self, car: SimulatedCar, time: float, state: State, until: float) -> None:
        car.state = state
        car.since = time
        car.until = until
        car.track.append(FleetSnapshot(time, state, car.place.lat, car.place.lon, car.battery))

    def waiting_for_a_charge(self) -> int:
        low = self.batteries.low
        return sum(car.battery < low for cars in self.parked.values() for car in cars)
