"""Where the cars are, and which plugs are free."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import zip_longest

import numpy as np

from core.common.words import DAY_MINUTES
from core.operations.events import PublishedMove, Reason, Refreshed, Stop
from core.scenario.rows import Car
from core.scenario.scenario import Scenario, Table
from core.scenario.zoning import nearest_of, zones_of
from core.travel.matrices import great_circle_km
from core.travel.moved import with_places

AT_A_STATION_KM = 0.3
NEXT_MORNING = DAY_MINUTES + 6 * 60


@dataclass
class LiveFleet:
    morning: Scenario
    cars: dict[str, Car]
    counts: dict[str, int]
    """The stations' `cars`, where they are given."""
    plugs: dict[str, int]
    nearest: dict[str, str] = field(default_factory=dict)
    """Each car's station."""
    in_streets: set[str] = field(default_factory=set)
    """The cars that stand too far from it to be found there."""
    charging: dict[str, float] = field(default_factory=dict)
    """Since when, for the cars that the crew has plugged in."""
    out_of_use: dict[str, Reason] = field(default_factory=dict)
    refreshed_at: float | None = None

    @classmethod
    def of(cls, morning: Scenario) -> "LiveFleet":
        rows = morning.stations.values()
        counts = {row.id: row.cars for row in rows if row.cars is not None}
        plugs = {row.id: row.free_plugs for row in rows if row.free_plugs is not None}
        fleet = cls(morning, dict(morning.cars), counts, plugs)
        fleet._locate(list(fleet.cars.values()))
        return fleet

    def copy(self) -> "LiveFleet":
        held = {k: v.copy() for k, v in vars(self).items() if isinstance(v, dict | set)}
        return replace(self, **held)  # type: ignore[arg-type]

    def plate(self, car: str) -> str:
        """Empty for a car that an import made up."""
        row = self.cars.get(car)
        return car if row is None else "" if row.basis else row.label

    def battery(self, car: str, minute: float) -> float:
        minutes = max(0.0, minute - self.charging.get(car, minute))
        gained = 100 * minutes / self.morning.settings.fleet.full_charge_minutes
        return min(100.0, round(self.cars[car].battery + gained, 2))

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
        if move.origin is None:
            return
        goal = move.destination
        rules = self.morning.settings.fleet
        source = move.origin.station
        target = goal.station
        was_counted = True
        if car in self.cars:
            source = self.nearest.get(car, "")
            battery = self.battery(car, minute)
            was_plugged = self.charging.pop(car, None) is not None
            was_counted = was_plugged or battery >= rules.low_battery
            if (was_plugged or self.cars[car].plugged) and source in self.plugs:
                self.plugs[source] += 1
            left = round(max(0.0, battery - 100 * goal.km / rules.range_km), 2)
            at_centre = goal.place.key == goal.zone and goal.place.key != goal.station
            self.cars[car] = replace(
                self.cars[car], lat=goal.place.lat, lon=goal.place.lon, zone=goal.zone,
                at_centre=at_centre, battery=left, ready=None, plugged=None,
            )  # fmt: skip
            self.out_of_use.pop(car, None)
            self._locate([self.cars[car]])
            target = self.nearest[car] = target or self.nearest.get(car, "")
            self.charging |= {car: minute} if plugged else {}
        _add(self.counts, source, -was_counted)
        _add(self.counts, target, 1)
        _add(self.plugs, goal.station, -plugged)

    def refresh(self, seen: Refreshed, minute: float, driven: Collection[str]) -> None:
        """A feed does not list the cars that are being driven."""
        self.refreshed_at = minute
        self.counts |= {key: n for key, n in seen.counts.items() if key in self.morning.stations}
        self.plugs |= {key: n for key, n in seen.plugs.items() if key in self.morning.stations}
        if seen.cars is None:
            return
        kept = {key: self.cars[key] for key in driven if key in self.cars}
        before = self.nearest
        self.cars = kept | {car.id: car for car in seen.cars}
        self.nearest = {}
        self.in_streets = set()
        self._locate(list(self.cars.values()))
        stayed = (key for key in self.charging if self.nearest.get(key) == before.get(key))
        self.charging = dict.fromkeys((key for key in stayed if key in self.cars), minute)
        self.out_of_use = {k: why for k, why in self.out_of_use.items() if why != Reason.NO_CAR}

    def as_seen_in(self, source: str) -> Refreshed:
        cars = tuple(self.cars.values())
        return Refreshed(source=source, cars=cars, counts=self.counts, plugs=self.plugs)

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
        return with_fleet(scenario, cars, self.counts, self.plugs)

    def next_morning(self, scenario: Scenario) -> Scenario:
        """Cars on a plug charge overnight, and are assumed to give it up."""
        fleet = self.copy()
        for car in self.charging:
            _add(fleet.plugs, self.nearest.get(car, ""), 1)
        fleet.cars = {key: replace(car, ready=None) for key, car in self.cars.items()}
        for key in self.charging.keys() & self.cars.keys():
            battery = self.battery(key, NEXT_MORNING)
            fleet.cars[key] = replace(fleet.cars[key], battery=battery, plugged=None)
        fleet.charging = {}
        return fleet.laid_over(scenario, NEXT_MORNING)

    def _locate(self, cars: list[Car]) -> None:
        if not (cars and (stations := list(self.morning.stations.values()))):
            return
        points = np.array([(car.lat, car.lon) for car in cars])
        found = [stations[at] for at in nearest_of(points, stations)]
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


def _add(numbers: dict[str, int], key: str, change: int) -> None:
    if key in numbers:
        numbers[key] = max(0, numbers[key] + change)
