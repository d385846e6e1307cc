"""Where the cars are, and which plugs are free."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from core.common.words import DAY_MINUTES, parse_clock
from core.fleet.batteries import Batteries, after_drive, batteries_of, battery_at, is_charging
from core.fleet.seen import stations_of
from core.operations.events import NOT_THERE, PublishedMove, Reason, Refreshed, Stop
from core.scenario.rows import Car
from core.scenario.scenario import Scenario, Table
from core.scenario.zoning import zones_of
from core.travel.matrices import great_circle_km
from core.travel.moved import with_places

AT_A_STATION_KM = 0.3
NEXT_MORNING = DAY_MINUTES + 6 * 60


class _Charge(NamedTuple):
    battery: float
    since: float
    is_plugged: bool


@dataclass
class LiveFleet:
    """It follows reports and feeds. Batteries and plugs change as in `core/fleet/batteries.py`."""

    morning: Scenario
    cars: dict[str, Car]
    counts: dict[str, int]
    """The stations' `cars`, where they are given."""
    plugs: dict[str, int]
    """The free ones."""
    nearest: dict[str, str] = field(default_factory=dict)
    """Each car's station."""
    in_streets: set[str] = field(default_factory=set)
    """The cars that stand too far from it to be found there."""
    charging: dict[str, float] = field(default_factory=dict)
    """The plugged cars, each with the minute at which it had the battery of its row."""
    out_of_use: dict[str, Reason] = field(default_factory=dict)
    """Those that a worker did not find, and those that are out of service."""
    blocked: dict[str, int] = field(default_factory=dict)
    """By station, the plugs that cannot be used today."""
    refreshed_at: float | None = None

    @classmethod
    def of(cls, morning: Scenario, seen_at: float | None = None) -> "LiveFleet":
        """Plugged cars charge from `seen_at`: by default, as in a schedule, from `schedule.now`."""
        rows = morning.stations.values()
        counts = {row.id: row.cars for row in rows if row.cars is not None}
        plugs = {row.id: row.free_plugs for row in rows if row.free_plugs is not None}
        fleet = cls(morning, dict(morning.cars), counts, plugs)
        fleet._locate(list(fleet.cars.values()))
        if seen_at is None:
            seen_at = parse_clock(morning.settings.schedule.now)
        fleet.charging = fleet._seen_plugged(fleet.cars.values(), seen_at)
        return fleet

    @property
    def batteries(self) -> Batteries:
        return batteries_of(self.morning.settings)

    def copy(self) -> "LiveFleet":
        held = {k: v.copy() for k, v in vars(self).items() if isinstance(v, dict | set)}
        return replace(self, **held)  # type: ignore[arg-type]

    def plate(self, car: str) -> str:
        """Empty for a car that an import made up."""
        row = self.cars.get(car)
        return car if row is None else "" if row.basis else row.label

    def battery(self, car: str, minute: float) -> float:
        return round(battery_at(self.batteries, self._charge_of(car), minute), 2)

    @property
    def out_of_service(self) -> dict[str, Reason]:
        return {car: why for car, why in self.out_of_use.items() if why not in NOT_THERE}

    def stands_at(self, car: str, stop: Stop) -> bool:
        if car not in self.cars or car in self.out_of_use:
            return False
        here = self.cars[car]
        return bool(
            great_circle_km(here.lat, here.lon, stop.place.lat, stop.place.lon) <= AT_A_STATION_KM
        )

    def by_station(self, held: Collection[str]) -> defaultdict[str, list[str]]:
        """The cars that a worker would find there, and may take."""
        standing = defaultdict(list)
        for car, station in self.nearest.items():
            if not (car in held or car in self.in_streets or car in self.out_of_use):
                standing[station].append(car)
        return standing

    def park(self, move: PublishedMove, car: str, minute: float, plugged: bool) -> None:
        """The move is made. `car` is empty where nobody knows which it was."""
        if move.origin is None or (move.is_in_place and not plugged):
            return
        source = move.origin.station
        target = move.destination.station
        was_counted = True
        if car in self.cars:
            source = self.nearest.get(car, "")
            was_counted = self._is_counted(car)
            self._drive(car, move, minute)
            target = self.nearest[car]
        if plugged:
            self._take_plug(move.destination.station, minute)
        if plugged and car in self.cars:
            self.charging[car] = minute
        if was_counted:
            _add(self.counts, source, -1)
        _add(self.counts, target, 1)

    def refresh(self, seen: Refreshed, minute: float, driven: Collection[str]) -> None:
        """A feed does not list the cars that are being driven, and may say nothing of plugs."""
        self.refreshed_at = minute
        self.counts |= {key: n for key, n in seen.counts.items() if key in self.morning.stations}
        self.plugs |= {key: n for key, n in seen.plugs.items() if key in self.morning.stations}
        if seen.cars is None:
            return
        listed = {car.id: car for car in seen.cars}
        kept = {key: self.cars[key] for key in driven if key in self.cars and key not in listed}
        before = self.nearest
        self.cars = kept | listed
        self.nearest = {}
        self.in_streets = set()
        self._locate(list(self.cars.values()))
        charging = {key: since for key, since in self.charging.items() if key in kept}
        for key in self.charging.keys() & listed.keys():
            if listed[key].plugged is None and self.nearest.get(key) == before.get(key):
                charging[key] = minute
        self.charging = charging | self._seen_plugged(seen.cars, minute)
        self.out_of_use = {k: why for k, why in self.out_of_use.items() if why not in NOT_THERE}

    def as_refresh(self) -> Refreshed:
        cars = tuple(self.cars.values())
        return Refreshed(cars=cars, counts=self.counts, plugs=self.plugs)

    def laid_over(
        self, scenario: Scenario, minute: float, without: Collection[str] = ()
    ) -> Scenario:
        """The scenario with this fleet, as it is at that time."""
        cars = [
            replace(car, battery=self.battery(key, minute), plugged=True)
            if key in self.charging
            else car
            for key, car in self.cars.items()
            if key not in without
        ]
        return _less_plugs(with_fleet(scenario, cars, self.counts, self.plugs), self.blocked)

    def next_morning(self, scenario: Scenario) -> Scenario:
        """Plugged cars charge through the night. One that is charged by 06:00 gives its plug up.

        Any other is stated as at midnight, from when the next day goes on charging it.
        """
        fleet = self.copy()
        fleet.blocked = {}
        fleet.cars = {key: replace(car, ready=None) for key, car in self.cars.items()}
        for key, since in self.charging.items():
            if not is_charging(self.batteries, self._charge_of(key), NEXT_MORNING):
                fleet._unplug(key, NEXT_MORNING)
            elif since > DAY_MINUTES:
                fleet.cars[key] = replace(fleet.cars[key], ready=since - DAY_MINUTES)
        return fleet.laid_over(scenario, DAY_MINUTES)

    def _charge_of(self, car: str) -> _Charge:
        return _Charge(self.cars[car].battery, self.charging.get(car, 0.0), car in self.charging)

    def _seen_plugged(self, cars: Iterable[Car], minute: float) -> dict[str, float]:
        """As in a schedule, no car charges at a station that has no plug."""
        return {
            car.id: max(minute, car.ready or 0)
            for car in cars
            if car.plugged and car.id in self.nearest
            if self.morning.stations[self.nearest[car.id]].plugs != 0
        }

    def _is_counted(self, car: str) -> bool:
        """The stations count their charged cars, and those that the crew has plugged in."""
        row = self.cars[car]
        return row.battery >= self.batteries.low or (car in self.charging and not row.plugged)

    def _drive(self, car: str, move: PublishedMove, parked: float) -> None:
        goal = move.destination
        self._unplug(car, parked - move.drive)
        left = after_drive(self.batteries, self.cars[car].battery, goal.km)
        self.cars[car] = replace(
            self.cars[car],
            lat=goal.place.lat,
            lon=goal.place.lon,
            zone=goal.zone,
            at_centre=goal.place.key == goal.zone and goal.place.key != goal.station,
            battery=round(left, 2),
            ready=None,
            plugged=None,
        )
        if self.out_of_use.get(car) in NOT_THERE:
            del self.out_of_use[car]
        self._locate([self.cars[car]])
        self.nearest[car] = goal.station or self.nearest.get(car, "")

    def _take_plug(self, station: str, minute: float) -> None:
        """With none free, the fullest car on a plug makes way, if it is charged."""
        if self.plugs.get(station) == 0:
            there = [key for key in self.charging if self.nearest.get(key) == station]
            fullest = max(there, key=lambda key: self.battery(key, minute), default=None)
            if fullest and not is_charging(self.batteries, self._charge_of(fullest), minute):
                self._unplug(fullest, minute)
        _add(self.plugs, station, -1)

    def _unplug(self, car: str, minute: float) -> None:
        if car in self.charging:
            battery = self.battery(car, minute)
            self.cars[car] = replace(self.cars[car], battery=battery, plugged=None)
            del self.charging[car]
            _add(self.plugs, self.nearest.get(car, ""), 1)

    def _locate(self, cars: list[Car]) -> None:
        if not (cars and (stations := list(self.morning.stations.values()))):
            return
        points = np.array([(car.lat, car.lon) for car in cars])
        found = [stations[at] for at in stations_of(self.morning, cars)]
        km = great_circle_km(
            points[:, 0], points[:, 1], [r.lat for r in found], [r.lon for r in found]
        )
        for car, station, away in zip(cars, found, km.tolist(), strict=True):
            self.nearest[car.id] = station.id
            (self.in_streets.add if away > AT_A_STATION_KM else self.in_streets.discard)(car.id)


def with_fleet(
    scenario: Scenario, cars: Iterable[Car], counts: Mapping[str, int], plugs: Mapping[str, int]
) -> Scenario:
    """The scenario itself, if it has that fleet already."""
    stations = [
        replace(row, cars=counts.get(key, row.cars), free_plugs=plugs.get(key, row.free_plugs))
        for key, row in scenario.stations.items()
    ]
    cars = list(cars)
    zones = list(scenario.zones.values())
    if strays := [
        at for at, car in enumerate(cars) if (car.zone in scenario.zones) != bool(zones or car.zone)
    ]:
        found = zones_of([(cars[at].lat, cars[at].lon) for at in strays], zones) if zones else ()
        for at, zone in zip_longest(strays, found):
            cars[at] = replace(cars[at], zone=zone, at_centre=False)
    return with_places(scenario, cars=Table.of(cars), stations=Table.of(stations))


def with_fleet_of(scenario: Scenario, other: Scenario) -> Scenario:
    fleet = LiveFleet.of(other)
    return with_fleet(scenario, fleet.cars.values(), fleet.counts, fleet.plugs)


def _less_plugs(scenario: Scenario, blocked: Mapping[str, int]) -> Scenario:
    if not blocked:
        return scenario
    stations = dict(scenario.stations)
    for key in blocked.keys() & stations.keys():
        row = stations[key]
        stations[key] = replace(
            row,
            plugs=row.plugs and max(0, row.plugs - blocked[key]),
            free_plugs=row.free_plugs and max(0, row.free_plugs - blocked[key]),
        )
    return replace(scenario, stations=Table(stations))


def _add(numbers: dict[str, int], key: str, change: int) -> None:
    if key in numbers:
        numbers[key] = max(0, numbers[key] + change)
