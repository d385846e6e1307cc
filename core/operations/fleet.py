"""Where the cars are, and which plugs are free."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from core.common.words import DAY_MINUTES, parse_clock
from core.fleet.batteries import Batteries, after_drive, batteries_of, battery_at, is_charging
from core.operations.events import NOT_THERE, AwayCar, PublishedMove, Reason, Refreshed, Stop
from core.operations.fleet_tables import less_plugs, with_fleet
from core.operations.listing import Listing
from core.operations.nearness import AT_A_STATION_KM, NearestStations, km_between
from core.scenario.rows import UNNAMED, Car, Station
from core.scenario.scenario import Scenario

NEXT_MORNING = DAY_MINUTES + 6 * 60
DRIVEN_BATTERY = 10.0
"""By how many percent a drive may take more, or less, than we reckon."""
_RECALLED_MINUTES = 60
"""A car that went from the feed up to so long before a report may be the one that it names."""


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
    stations: NearestStations
    nearest: dict[str, str] = field(default_factory=dict)
    """Each car's station."""
    at_station: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """The same by station."""
    in_streets: set[str] = field(default_factory=set)
    """The cars that stand too far from it to be found there."""
    charging: dict[str, float] = field(default_factory=dict)
    """The plugged cars, each with the minute at which it had the battery of its row."""
    out_of_use: dict[str, Reason] = field(default_factory=dict)
    """Those that a worker did not find, and those that are out of service."""
    blocked: dict[str, int] = field(default_factory=dict)
    """By station, the plugs that cannot be used today."""
    away: dict[str, AwayCar] = field(default_factory=dict)
    """The cars that a refresh no longer listed."""
    appeared: dict[str, float] = field(default_factory=dict)
    """When a refresh first listed a car that nobody knew."""
    listing: Listing = field(default_factory=Listing)
    unsettled: set[str] = field(default_factory=set)
    """The cars that may not be as the listing has them. The next refresh looks at them again."""
    refreshed_at: float | None = None
    lag: float = 0.0
    under_way: frozenset[str] = frozenset()
    """The moves that were, at the last refresh."""

    @classmethod
    def of(cls, morning: Scenario, seen_at: float | None = None) -> "LiveFleet":
        """Plugged cars charge from `seen_at`: by default, as in a schedule, from `schedule.now`."""
        rows = morning.stations.values()
        counts = {row.id: row.cars for row in rows if row.cars is not None}
        plugs = {row.id: row.free_plugs for row in rows if row.free_plugs is not None}
        fleet = cls(morning, dict(morning.cars), counts, plugs, NearestStations(morning))
        fleet._put(list(fleet.cars.values()))
        if seen_at is None:
            seen_at = parse_clock(morning.settings.schedule.now)
        plugged = filter(fleet._is_seen_plugged, fleet.cars.values())
        fleet.charging = {car.id: max(seen_at, car.ready or 0) for car in plugged}
        return fleet

    @property
    def reach_km(self) -> float:
        """How far from a station a car may stand that is said to be there."""
        return self.stations.reach_km

    @cached_property
    def batteries(self) -> Batteries:
        return batteries_of(self.morning.settings)

    def copy(self) -> "LiveFleet":
        held = {k: v.copy() for k, v in vars(self).items() if isinstance(v, dict | set | Listing)}
        return replace(self, **held)  # type: ignore[arg-type]

    def plate(self, car: str) -> str:
        """Empty where nobody knows it, as for a car that an import made up."""
        if row := self.last_seen(car):
            return row.plate
        return "" if car.startswith(UNNAMED) else car

    def last_seen(self, car: str) -> Car | None:
        return self.away[car].car if car in self.away else self.cars.get(car)

    def battery(self, car: str, minute: float) -> float:
        return round(battery_at(self.batteries, self._charge_of(car), minute), 2)

    @property
    def out_of_service(self) -> dict[str, Reason]:
        return {car: why for car, why in self.out_of_use.items() if why not in NOT_THERE}

    def stands_at(self, car: str, stop: Stop) -> bool:
        if car not in self.cars or car in self.out_of_use:
            return False
        return km_between(self.cars[car], stop.place) <= AT_A_STATION_KM

    def is_at_a_charger(self, car: str) -> bool:
        if car in self.charging:
            return True
        row = self.morning.stations.get(self.nearest.get(car, ""))
        if row is None or row.has_assumed_plugs or car in self.in_streets:
            return False
        return bool(row.plugs or row.free_plugs or self.plugs.get(row.id))

    def is_still_plugged(self, seen: Car, margin: float) -> bool:
        """One that has moved, or lost more than `margin` of its battery, has been driven."""
        if seen.id not in self.charging:
            return False
        known = self.cars[seen.id]
        margin = DRIVEN_BATTERY if seen.id in self.unsettled else margin
        has_fallen = not (seen.basis or known.basis) and seen.battery < known.battery - margin
        return not has_fallen and km_between(seen, known) <= self.reach_km

    def counted(self) -> dict[str, int]:
        """What `counts` would be, by the cars alone."""
        return {
            key: sum(map(self._is_counted, self.at_station.get(key, ()))) for key in self.counts
        }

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
            target = self.nearest.get(car, "")
        if plugged:
            self._plug(car, move.destination.station, minute)
        if was_counted:
            _add(self.counts, source, -1)
        _add(self.counts, target, 1)

    def take_report(self, move: PublishedMove, car: str, minute: float, plugged: bool) -> None:
        """As `park`, for a report that a refresh may have overtaken."""
        seen_at = self.refreshed_at
        if seen_at is None or move.origin is None:
            self.park(move, car, minute, plugged)
            return
        is_news = minute >= seen_at or move.id in self.under_way or car in self.unsettled
        is_news = is_news or (car in self.cars and minute > seen_at - self.lag)
        is_seen_there = car not in self.unsettled and self.stands_at(car, move.destination)
        if is_seen_there and not (is_news and self.stands_at(car, move.origin)):
            if plugged and car not in self.charging:
                self._plug(car, move.destination.station, max(minute, seen_at))
        elif is_news:
            self.park(move, car, minute, plugged)
            if move.id not in self.under_way:
                self._drop_its_double(car, minute - move.drive / 2)

    def recall(self, car: str, minute: float) -> None:
        """A worker names a car that has just gone from the feed, so no customer has it."""
        if car in self.away and self.away[car].left >= minute - _RECALLED_MINUTES:
            self._put([replace(self.away.pop(car).car, plugged=None)])
            self.unsettled.add(car)
            _add(self.counts, self.nearest.get(car, ""), self._is_counted(car))

    def pass_over(self, seen: Refreshed) -> None:
        """For a refresh that was taken back. Those after it build on its listing."""
        self.listing.take(seen)
        self.away |= {away.car.id: away for away in seen.away if away.car.id not in self.cars}
        if seen.cars is not None:
            self.unsettled.update(car.id for car in seen.cars)
            self.unsettled.update(seen.gone if seen.is_change else self.cars)

    def refresh(self, seen: Refreshed, minute: float, driven: Mapping[str, str]) -> None:
        """`driven` has the car of each move under way. Such a car stays until it is parked."""
        left = minute - seen.lag if self.refreshed_at is None else self.refreshed_at
        self.pass_over(seen)
        self.refreshed_at = minute
        self.lag = seen.lag
        self.under_way = frozenset(driven)
        if (listed := self.listing.cars) is not None:
            kept = self.cars.keys() & {*seen.kept, *driven.values()}
            out_of_service = self.out_of_service
            for car in self.out_of_use.keys() - out_of_service.keys() - kept:
                del self.out_of_use[car]
                self.unsettled.add(car)
            due = sorted(self.unsettled - kept)
            # A feed seldom lists one that is out of service, and the crew must still find it.
            self.unsettled = kept | {k for k in due if k in out_of_service and k not in listed}
            for car in due:
                if car in self.cars and car not in listed and car not in out_of_service:
                    self._send_away(car, left)
            self._take([listed[car] for car in due if car in listed], minute)
        stations = self.morning.stations.keys()
        for ours, theirs in (self.counts, self.listing.counts), (self.plugs, self.listing.plugs):
            ours.update(theirs)
            for key in theirs.keys() - stations:
                del ours[key]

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
        return less_plugs(with_fleet(scenario, cars, self.counts, self.plugs), self.blocked)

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

    def _is_seen_plugged(self, car: Car) -> bool:
        """As in a schedule, no car charges at a station that has no plug."""
        if not (car.plugged and car.id in self.nearest):
            return False
        return self.morning.stations[self.nearest[car.id]].plugs != 0

    def _take(self, cars: list[Car], minute: float) -> None:
        """Of a car that says nothing of its plug, what was known holds while it stays there."""
        cars = [
            car
            for car in cars
            if car.plugged or car.id in self.charging or car != self.cars.get(car.id)
        ]
        plugs = {car.id: self.nearest.get(car.id) for car in cars if car.id in self.charging}
        for car in cars:
            if self.away.pop(car.id, None) is None and car.id not in self.cars:
                self.appeared[car.id] = minute
        self._put(cars)
        for car in cars:
            was = plugs.get(car.id)
            station = self.nearest.get(car.id)
            is_silent = car.plugged is None and car.id in plugs
            if (was == station) if is_silent else self._is_seen_plugged(car):
                self.charging[car.id] = max(minute, car.ready or 0)
            elif car.id in plugs:
                del self.charging[car.id]
            now = station if car.id in self.charging else None
            if now != was:
                self._free_plugs(was, 1)
                self._free_plugs(now, -1)

    def _send_away(self, car: str, left: float) -> None:
        if car in self.charging:
            self.cars[car] = replace(self.cars[car], battery=self.battery(car, left), plugged=None)
            del self.charging[car]
            self._free_plugs(self.nearest.get(car), 1)
        self._leave_its_station(car)
        row = self.cars.pop(car)
        if not row.is_made_up:
            self.away[car] = AwayCar(row, left)

    def _drop_its_double(self, car: str, since: float) -> None:
        """The feed had shown it there as a car that nobody knew. The next refresh confirms it."""
        if car not in self.cars or car in (self.listing.cars or ()):
            return
        ours = self.cars[car]
        for key in self.at_station.get(self.nearest.get(car, ""), ()):
            other = self.cars[key]
            is_alike = other.basis or abs(other.battery - ours.battery) <= DRIVEN_BATTERY
            is_new = key != car and self.appeared.get(key, -math.inf) >= since
            if is_new and is_alike and not (other.plate or key in self.unsettled):
                _add(self.counts, self.nearest[key], -self._is_counted(key))
                self._send_away(key, since)
                self.unsettled.add(key)
                return

    def _free_plugs(self, station: str | None, change: int) -> None:
        if station in self.plugs and not (row := self.morning.stations[station]).has_assumed_plugs:
            most = math.inf if row.plugs is None else row.plugs
            self.plugs[station] = int(min(most, max(0, self.plugs[station] + change)))

    def _is_counted(self, car: str) -> bool:
        """The stations count their charged cars, and those that the crew has plugged in."""
        row = self.cars[car]
        return row.battery >= self.batteries.low or (car in self.charging and not row.plugged)

    def _drive(self, car: str, move: PublishedMove, parked: float) -> None:
        goal = move.destination
        self._unplug(car, parked - move.drive)
        left = after_drive(self.batteries, self.cars[car].battery, goal.km)
        row = replace(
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
        if station := self.morning.stations.get(goal.station):
            self._put_at(row, station)
        else:
            self._put([row])
        self.unsettled.add(car)

    def _plug(self, car: str, station: str, minute: float) -> None:
        """With none free, the fullest car on a plug makes way, if it is charged."""
        if self.plugs.get(station) == 0:
            there = [key for key in self.at_station.get(station, ()) if key in self.charging]
            fullest = max(there, key=lambda key: self.battery(key, minute), default=None)
            if fullest and not is_charging(self.batteries, self._charge_of(fullest), minute):
                self._unplug(fullest, minute)
        _add(self.plugs, station, -1)
        if car in self.cars:
            self.charging[car] = minute
            self.unsettled.add(car)

    def _unplug(self, car: str, minute: float) -> None:
        if car in self.charging:
            battery = self.battery(car, minute)
            self.cars[car] = replace(self.cars[car], battery=battery, plugged=None)
            del self.charging[car]
            self.unsettled.add(car)
            _add(self.plugs, self.nearest.get(car, ""), 1)

    def _put(self, cars: list[Car]) -> None:
        for car, station in zip(cars, self.stations.nearest(cars), strict=True):
            self._put_at(car, station)

    def _put_at(self, car: Car, station: Station | None) -> None:
        self.cars[car.id] = car
        if station is None:
            return
        if self.nearest.get(car.id) != station.id:
            self._leave_its_station(car.id)
            self.nearest[car.id] = station.id
            self.at_station[station.id] = (*self.at_station.get(station.id, ()), car.id)
        if km_between(car, station) > AT_A_STATION_KM:
            self.in_streets.add(car.id)
        else:
            self.in_streets.discard(car.id)

    def _leave_its_station(self, car: str) -> None:
        if (station := self.nearest.pop(car, None)) is not None:
            self.at_station[station] = tuple(key for key in self.at_station[station] if key != car)
            self.in_streets.discard(car)


def with_fleet_of(scenario: Scenario, other: Scenario) -> Scenario:
    fleet = LiveFleet.of(other)
    return with_fleet(scenario, fleet.cars.values(), fleet.counts, fleet.plugs)


def _add(numbers: dict[str, int], key: str, change: int) -> None:
    if key in numbers:
        numbers[key] = max(0, numbers[key] + change)
