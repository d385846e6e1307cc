"""The simulated cars and plugs, and what can happen to a car."""

from collections import defaultdict
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

from core.scenario.rows import Place, Station
from core.scenario.scenario import Scenario

FULL = 100.0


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
    until: float = 0.0
    """When its state ends, unless it is parked."""
    plug: str | None = None
    rentals: int = 0
    track: list[FleetSnapshot] = field(default_factory=list)


class SimulatedFleet:
    def __init__(self, scenario: Scenario) -> None:
        self.rules = scenario.settings.fleet
        self.cars = {
            key: SimulatedCar(key, car.place, car.zone or "", car.battery, until=car.ready or 0)
            for key, car in scenario.cars.items()
        }
        self.parked: defaultdict[str, list[SimulatedCar]] = defaultdict(list)
        self.free_plugs = {key: plugs_of(station) for key, station in scenario.stations.items()}

    def drain(self, km: float) -> float:
        return FULL * km / self.rules.range_km

    def battery_of(self, car: SimulatedCar, time: float) -> float:
        if car.state is not State.CHARGING:
            return car.battery
        return (
            FULL
            if time >= car.until
            else FULL * (1 - (car.until - time) / self.rules.full_charge_minutes)
        )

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
        car.battery = max(0.0, car.battery - self.drain(km))
        car.plug = None
        car.rentals += state is State.RENTED

    def reserve(self, car: SimulatedCar, station: str) -> None:
        self.free_plugs[station] -= 1
        car.plug = station

    def plug_in(self, car: SimulatedCar, time: float) -> None:
        minutes = (1 - car.battery / FULL) * self.rules.full_charge_minutes
        self._note(car, time, State.CHARGING, time + minutes)

    def _note(self, car: SimulatedCar, time: float, state: State, until: float) -> None:
        car.state = state
        car.until = until
        car.track.append(FleetSnapshot(time, state, car.place.lat, car.place.lon, car.battery))

    def waiting_for_a_charge(self) -> int:
        low = self.rules.low_battery
        return sum(car.battery < low for cars in self.parked.values() for car in cars)


def plugs_of(station: Station) -> int:
    """Plugs that are in use when the day begins are not the fleet's, and stay in use."""
    return (station.capacity or 0) if station.free_plugs is None else station.free_plugs
