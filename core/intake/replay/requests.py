"""The relocation requests that a day of trips gives rise to when nobody relocates.

This is the simulator of Bruglieri, Pezzella and Pisacane (section 5). docs/data.md says what it
adds where they are silent.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.common.errors import Fault, InputError, quoted
from core.common.words import DAY_MINUTES, count
from core.intake.replay.trips import WantedTrip
from core.scenario.rows import Request
from core.scenario.scenario import Scenario
from core.travel.matrices import travel_legs

FULL = 100.0
_ROUNDING = 1e-9
"""Charge added minute by minute must not miss a whole percent by a rounding error."""

Batteries = Mapping[str, Sequence[float]]
"""For each station, the battery of each car parked there."""


@dataclass(frozen=True, eq=False)
class Replay:
    requests: tuple[Request, ...]
    trips_made: int
    trips_lost: int
    parked: NDArray[np.int32]
    """Cars at the end of each minute (rows) at each station (columns)."""
    driving: NDArray[np.int32]
    """Cars on the road at the end of each minute."""
    batteries: Batteries
    """The cars that are parked when the day ends."""


def draw_batteries(scenario: Scenario, seed: int) -> dict[str, list[float]]:
    """A whole percent from `fleet.low_battery` to full for each of each station's `cars`."""
    rng = np.random.default_rng(seed)
    least = math.ceil(scenario.settings.fleet.low_battery)
    return {
        station.id: rng.integers(least, 100, station.cars or 0, endpoint=True).tolist()
        for station in scenario.stations.values()
    }


def replay_trips(
    scenario: Scenario,
    trips: Iterable[WantedTrip],
    batteries: Batteries,
    *,
    start: int = 0,
    end: int = DAY_MINUTES,
) -> Replay:
    """Play the trips that depart from minute `start` until before `end`. Nothing is left to chance.

    A station with no `capacity` is never full.
    """
    departing = defaultdict(list)
    for trip in trips:
        departing[math.floor(trip.departure)].append(trip)
    _check(scenario, [trip for group in departing.values() for trip in group], batteries)
    city = _City(scenario, batteries, end)
    parked = np.zeros((end - start, len(scenario.stations)), np.int32)
    driving = np.zeros(end - start, np.int32)
    for minute in range(start, end):
        city.play(minute, departing[minute])
        parked[minute - start] = [len(cars) for cars in city.parked.values()]
        driving[minute - start] = sum(len(drives) for drives in city.arriving.values())
    return Replay(tuple(city.requests), city.made, city.lost, parked, driving, city.parked)


def _check(scenario: Scenario, trips: list[WantedTrip], batteries: Batteries) -> None:
    named = {*batteries, *(end for trip in trips for end in (trip.origin, trip.destination))}
    causes = [f"{quoted(key)} is no station" for key in sorted(named - scenario.stations.keys())]
    for key, station in scenario.stations.items():
        levels = batteries.get(key, ())
        if station.capacity is not None and len(levels) > station.capacity:
            cars = count(len(levels), "car")
            causes.append(f"{quoted(key)} starts with {cars}, but has room for {station.capacity}")
        if not all(0 <= level <= FULL for level in levels):
            causes.append(f"{quoted(key)} starts with a battery that is not from 0 to 100")
    if causes:
        raise InputError(*(Fault(scenario.name, cause) for cause in causes))


class _Drive(NamedTuple):
    to: str
    battery: float
    """On arrival."""
    trip: WantedTrip | None
    """None once the customer has been turned away, since a customer makes only one request."""


class _City:
    """The fleet and the requests so far. Cars differ only in their battery, so they have no ids."""

    def __init__(self, scenario: Scenario, batteries: Batteries, end: int) -> None:
        self.scenario = scenario
        self.fleet = scenario.settings.fleet
        self.end = end
        self.parked = {key: [float(x) for x in batteries.get(key, ())] for key in scenario.stations}
        self.arriving: defaultdict[int, list[_Drive]] = defaultdict(list)
        self.requests: list[Request] = []
        self.unmended: list[int] = []
        self.numbers: Counter[str] = Counter()
        self.ways: dict[str, list[tuple[str, float, float]]] = {}
        self.made = self.lost = 0

    def play(self, minute: int, departing: list[WantedTrip]) -> None:
        for drive in self.arriving.pop(minute, []):
            self._arrive(minute, drive)
        self._close_mended(minute)
        for trip in departing:
            self._depart(minute, trip)
        self._close_mended(minute)
        gain = FULL / self.fleet.full_charge_minutes
        for cars in self.parked.values():
            cars[:] = [min(FULL, battery + gain) for battery in cars]

    def _arrive(self, minute: int, drive: _Drive) -> None:
        cars = self.parked[drive.to]
        if self._has_room(drive.to):
            cars.append(drive.battery)
            return
        if drive.trip and cars:
            self._request("pickup", drive.to, minute, math.floor(max(cars) + _ROUNDING), drive.trip)
        # This car is on the road, so some station has room.
        to, km, minutes = next(way for way in self._ways_from(drive.to) if self._has_room(way[0]))
        self._drive(minute, minutes, _Drive(to, self._after(drive.battery, km), None))

    def _ways_from(self, station: str) -> list[tuple[str, float, float]]:
        """Each station with its km and minutes, the nearest first."""
        if station not in self.ways:
            stations = self.scenario.stations
            legs = [(stations[station].place, other.place) for other in stations.values()]
            km, minutes, _ = travel_legs(self.scenario, legs)
            ways = zip(stations, km.tolist(), minutes.tolist(), strict=True)
            self.ways[station] = sorted(ways, key=lambda way: way[2])
        return self.ways[station]

    def _depart(self, minute: int, trip: WantedTrip) -> None:
        needed = min(FULL, math.ceil(self.fleet.min_battery + self._used(trip.km) - _ROUNDING))
        if self._has_car(trip.origin, needed):
            self.made += 1
            cars = self.parked[trip.origin]
            cars.remove(fullest := max(cars))
            drive = _Drive(trip.destination, self._after(fullest, trip.km), trip)
            self._drive(minute, trip.minutes, drive)
            return
        self.lost += 1
        if self._has_room(trip.origin):
            self._request("delivery", trip.origin, minute, needed, trip)

    def _drive(self, minute: int, minutes: float, drive: _Drive) -> None:
        self.arriving[minute + max(1, math.ceil(minutes))].append(drive)

    def _request(
        self,
        kind: Literal["pickup", "delivery"],
        station: str,
        minute: int,
        battery: float,
        trip: WantedTrip,
    ) -> None:
        self.numbers[kind] += 1
        self.unmended.append(len(self.requests))
        self.requests.append(
            Request(
                id=f"{kind[0].upper()}{self.numbers[kind]}",
                kind=kind,
                station=station,
                earliest=float(minute),
                latest=float(self.end),
                battery=float(battery),
                rent_minutes=trip.minutes,
            )
        )

    def _close_mended(self, minute: int) -> None:
        for index in [index for index in self.unmended if self._is_mended(self.requests[index])]:
            self.requests[index] = replace(self.requests[index], latest=float(minute))
            self.unmended.remove(index)

    def _is_mended(self, request: Request) -> bool:
        if request.kind == "pickup":
            return self._has_room(request.station)
        return self._has_car(request.station, request.battery)

    def _has_room(self, station: str) -> bool:
        capacity = self.scenario.stations[station].capacity
        return capacity is None or len(self.parked[station]) < capacity

    def _has_car(self, station: str, needed: float) -> bool:
        return any(battery + _ROUNDING >= needed for battery in self.parked[station])

    def _used(self, km: float) -> float:
        return FULL * km / self.fleet.range_km

    def _after(self, battery: float, km: float) -> float:
        return max(0.0, battery - self._used(km))
