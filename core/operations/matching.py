"""Which of the fleet's cars each car in a feed or a file is.

GBFS gives a car a new random id after each trip, so that nobody can follow it. In this order, a
listed car is:

1. the car that had its id last time;
2. a known car that stands in the same place with the same battery;
3. the car that a worker was driving there, if the battery fits;
4. a missing car, if no other could have got there with that battery, and it fits no other;
5. otherwise a car with no plate. A wrong plate would be worse than none.
"""

import itertools
import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from core.common.words import DAY_MINUTES
from core.fleet.batteries import FULL, after_drive, use_of
from core.intake.gbfs.specification import LAG_MINUTES
from core.operations.day import Day
from core.operations.drives import Drive
from core.operations.events import AwayCar
from core.operations.fleet import DRIVEN_BATTERY, LiveFleet
from core.operations.nearness import km_between
from core.operations.sighting import Sighting
from core.scenario.rows import UNNAMED, Car
from core.scenario.zoning import on_sphere
from core.travel.matrices import EARTH_RADIUS_KM, great_circle_km

DRIFT_KM = 0.05
"""How far apart two fixes of a parked car may lie."""
SAME_BATTERY = 2.0
RENTAL_MINUTES = 12 * 60
"""A car that has been missing for longer is known again only by its id."""
REMEMBERED_MINUTES = 7 * DAY_MINUTES
FASTEST_KMH = 80
LEAST_USE = 0.7
MOST_USE = 1.3
"""Of the battery that a km takes by `fleet.range_km`. These three are assumed."""

Matches = dict[int, str]
"""By a listed car's position in the list, which of ours it is."""


class _Spot(NamedTuple):
    """Where a known car is expected, and with what battery."""

    car: str
    lat: float
    lon: float
    km: float
    battery: float
    least: float
    most: float


def matched(seen: Sighting, day: Day, minute: float, drives: Sequence[Drive]) -> Sighting:
    """With the ids and plates of that day's cars."""
    if not seen.cars:
        return seen
    fleet = day.fleet
    listed = list(seen.cars)
    latest = {drive.car: drive for drive in drives if drive.car}
    if seen.is_of_feed:
        found = _by_feed_id(listed, fleet)
        keeps_ids = 2 * len(found) >= len(listed)
        driven = {car: drive for car, drive in latest.items() if not _is_shown(drive, fleet)}
        unseen = _without(fleet.cars, [*found.values(), *driven])
        spots = [_where_it_stands(fleet, car, minute, keeps_ids) for car in unseen]
        spots += _before_the_drives(fleet, _without(driven, found.values()), minute)
        found |= _by_place(listed, found, spots)
        found |= _after_the_drives(listed, found, driven.values(), fleet, minute)
        found |= _by_elimination(listed, found, fleet, driven, minute)
    else:
        found, feed_ids = _by_plate(listed, day, minute)
    names = unused_names(day)
    cars = [
        _as_ours(car, found.get(at), fleet, names, seen.is_of_feed) for at, car in enumerate(listed)
    ]
    if seen.is_of_feed:
        feed_ids = {ours.id: car.id for ours, car in zip(cars, listed, strict=True)}
    cars = [_plugged_by_the_crew(car, latest.get(car.id), fleet) for car in cars]
    return seen._replace(cars=cars, feed_ids=feed_ids)


def carried_past_midnight(seen: Sighting, yesterday: Day) -> Sighting:
    """With what only the day before knows: who is plugged in, and who is rented out."""
    fleet = yesterday.fleet
    cars = [
        replace(car, plugged=True)
        if car.plugged is None and fleet.is_still_plugged(car, SAME_BATTERY)
        else car
        for car in seen.cars or ()
    ]
    named = {task.car for task in yesterday.service_tasks(yesterday.morning).values()}
    away = [
        AwayCar(car, left - DAY_MINUTES)
        for car, left in fleet.away.values()
        if car.id in named
        or DAY_MINUTES - left < (REMEMBERED_MINUTES if car.plate else RENTAL_MINUTES)
    ]
    remembered = {*fleet.cars, *(car.id for car, _ in away)}
    feed_ids = {car: key for car, key in fleet.listing.feed_ids.items() if car in remembered}
    feed_ids = {car: feed_ids[car] for car in _without(feed_ids, seen.feed_ids)}
    return seen._replace(
        cars=None if seen.cars is None else cars, away=away, feed_ids={**feed_ids, **seen.feed_ids}
    )


def unused_names(day: Day) -> Iterator[str]:
    fleet = day.fleet
    taken = {*fleet.cars, *fleet.away, *(fleet.listing.cars or ()), *_spoken_for(day)}
    taken |= {car.name for car in fleet.cars.values()}
    taken |= {car.name for car, _ in fleet.away.values()}
    taken |= {tracked.car for tracked in day.moves.values()}
    names = (f"{UNNAMED} {number}" for number in itertools.count(1))
    yield from (name for name in names if name not in taken)


def _spoken_for(day: Day) -> set[str]:
    """The cars that a task or a mark names."""
    serviced = (task.car for task in day.service_tasks(day.morning).values())
    return {*day.fleet.out_of_use, *serviced, *(tracked.car for tracked in day.open_moves())}


def _without(cars: Iterable[str], others: Iterable[str]) -> list[str]:
    left_out = set(others)
    return [car for car in cars if car not in left_out]


def _as_ours(
    car: Car, ours: str | None, fleet: LiveFleet, names: Iterator[str], is_of_feed: bool
) -> Car:
    known = fleet.last_seen(ours) if ours else None
    if known is None:
        return replace(car, id=next(names), name="") if is_of_feed else car
    if not is_of_feed:
        if car.id != known.id:
            return replace(car, id=known.id, name=car.label)
        return car if car.name or not known.plate else replace(car, name=known.name)
    # The id of a car that an import made up would pass for a plate, now that the car is real.
    needs_name = known.is_made_up and car.id != known.id and not known.label.startswith(UNNAMED)
    return replace(car, id=known.id, name=next(names) if needs_name else known.name)


def _plugged_by_the_crew(car: Car, drive: Drive | None, fleet: LiveFleet) -> Car:
    """For the day that has not had the report, in a night that has two."""
    if not (drive and drive.is_plugged) or car.id in fleet.charging or car.id in fleet.unsettled:
        return car
    goal = drive.move.destination.place
    if car.plugged is not None or km_between(car, goal) > fleet.reach_km:
        return car
    return replace(car, lat=goal.lat, lon=goal.lon, plugged=True)


def _by_plate(listed: Sequence[Car], day: Day, minute: float) -> tuple[Matches, dict[str, str]]:
    """A car that has lost its plate gets it back. If anything names it, it keeps its id too.

    Any other is its old self again, under the id that it now has in the feed. Those are returned.
    """
    fleet = day.fleet
    ours = {car.plate: key for key, car in fleet.cars.items() if car.plate}
    ours |= {key: key for key in fleet.cars}
    found = _once_each((at, ours.get(car.id)) for at, car in enumerate(listed))
    unnamed = (key for key in _without(fleet.cars, found.values()) if not fleet.plate(key))
    spots = [_where_it_stands(fleet, key, minute, False) for key in unnamed]
    named = _spoken_for(day) | fleet.charging.keys()
    feed_ids = {}
    for at, key in _by_place(listed, found, spots).items():
        if key in named:
            found[at] = key
        elif key in fleet.listing.feed_ids:
            feed_ids[listed[at].id] = fleet.listing.feed_ids[key]
    return found, feed_ids


def _by_feed_id(listed: Sequence[Car], fleet: LiveFleet) -> Matches:
    """An operator's own feed may use the ids of the cars table, for good."""
    ours = {key: key for key in (*fleet.away, *fleet.cars)}
    ours |= {key: car for car, key in fleet.listing.feed_ids.items() if fleet.last_seen(car)}
    return _once_each((at, ours.get(car.id)) for at, car in enumerate(listed))


def _once_each(pairs: Iterable[tuple[int, str | None]]) -> Matches:
    found = Matches()
    taken = set[str]()
    for at, car in pairs:
        if car and at not in found and car not in taken:
            found[at] = car
            taken.add(car)
    return found


def _where_it_stands(fleet: LiveFleet, key: str, minute: float, keeps_ids: bool) -> _Spot:
    car = fleet.cars[key]
    battery = fleet.battery(key, minute)
    # Otherwise its place may be only a station's, and its battery hours old.
    is_tracked = key in fleet.listing.feed_ids and key not in fleet.unsettled
    km = DRIFT_KM if is_tracked else fleet.reach_km
    if car.basis:
        return _Spot(key, car.lat, car.lon, km, battery, 0, FULL)
    most = battery + SAME_BATTERY
    # Where ids last between trips, a new one with more battery is another car on that plug.
    if fleet.is_at_a_charger(key) and not (is_tracked and keeps_ids):
        most = most + DRIVEN_BATTERY if is_tracked else FULL
    return _Spot(key, car.lat, car.lon, km, battery, car.battery - SAME_BATTERY, most)


def _is_shown(drive: Drive, fleet: LiveFleet) -> bool:
    """An earlier refresh has dealt with it, so its car is like any other."""
    car = fleet.last_seen(drive.car)
    if car is None or drive.parked_ago is None or car.id in fleet.unsettled:
        return False
    return km_between(car, drive.move.destination.place) <= fleet.reach_km


def _before_the_drives(fleet: LiveFleet, cars: Iterable[str], minute: float) -> Iterator[_Spot]:
    """A feed that lags has them where it had them."""
    for key in cars:
        if fleet.listing.cars is None and key in fleet.morning.cars:
            car = fleet.morning.cars[key]
            km = fleet.reach_km
        elif fleet.listing.cars and key in fleet.listing.cars:
            car = fleet.listing.cars[key]
            km = DRIFT_KM
        else:
            continue
        margin = FULL if car.basis else SAME_BATTERY
        most = max(car.battery, fleet.battery(key, minute) if key in fleet.cars else 0) + margin
        yield _Spot(key, car.lat, car.lon, km, car.battery, car.battery - margin, most)


def _after_the_drives(
    listed: Sequence[Car],
    found: Matches,
    drives: Collection[Drive],
    fleet: LiveFleet,
    minute: float,
) -> Matches:
    """The feed may have shown the car before a phone with no signal said whose it was."""
    seen = set(found.values())
    busy = {*fleet.out_of_service, *(drive.car for drive in drives)}
    arrived = Matches()
    for drive in drives:
        car = fleet.last_seen(drive.car)
        is_early = drive.parked_ago is None and drive.taken_ago < drive.move.drive / 2
        if car is None or car.id in seen or is_early:
            continue
        goal = drive.move.destination
        is_drained = drive.parked_ago is not None and car.id in fleet.unsettled
        left = car.battery if is_drained else after_drive(fleet.batteries, car.battery, goal.km)
        now = fleet.battery(car.id, minute) if is_drained and car.id in fleet.cars else left
        margin = FULL if car.basis else DRIVEN_BATTERY
        spot = _Spot(car.id, *goal.place[1:], fleet.reach_km, left, left - margin, now + margin)
        settled = {
            at: key
            for at, key in found.items()
            if key in busy or fleet.appeared.get(key, -math.inf) < minute - drive.taken_ago
        }
        arrived |= _by_place(listed, settled | arrived, [spot])
    return arrived


def _by_place(listed: Sequence[Car], found: Matches, spots: Sequence[_Spot]) -> Matches:
    """The closest pairs first. A percent of battery weighs as much as the drift of a fix."""
    free = [at for at in range(len(listed)) if at not in found]
    if not (free and spots):
        return {}
    from scipy.spatial import KDTree

    points = on_sphere(np.array([(listed[at].lat, listed[at].lon) for at in free]))
    centres = on_sphere(np.array([(spot.lat, spot.lon) for spot in spots]))
    radii = [spot.km / EARTH_RADIUS_KM for spot in spots]
    pairs = []
    for spot, near in zip(spots, KDTree(points).query_ball_point(centres, radii), strict=True):
        for at in (free[number] for number in near):
            car = listed[at]
            if car.basis or spot.least <= car.battery <= spot.most:
                off = 0.0 if car.basis else abs(car.battery - spot.battery)
                pairs.append((km_between(car, spot) / DRIFT_KM + off, at, spot.car))
    return _once_each((at, car) for _, at, car in sorted(pairs))


def _by_elimination(
    listed: Sequence[Car], found: Matches, fleet: LiveFleet, driven: Iterable[str], minute: float
) -> Matches:
    """A missing car that may already be back with no plate still counts as a rival."""
    since = fleet.refreshed_at
    if since is None or fleet.listing.cars is None:
        since = minute - RENTAL_MINUTES
    missing = {key: away for key, away in fleet.away.items() if minute - away.left < RENTAL_MINUTES}
    missing |= {key: AwayCar(car, since) for key, car in fleet.cars.items()}
    rivals = [missing[key] for key in _without(missing, [*found.values(), *driven])]
    free = [at for at in range(len(listed)) if at not in found]
    if not (free and rivals):
        return {}
    lat, lon, level, left = np.array([(c.lat, c.lon, c.battery, t) for c, t in rivals]).T
    most = [fleet.battery(c.id, minute) if c.id in fleet.cars else c.battery for c, _ in rivals]
    is_assumed = np.array([bool(car.basis) for car, _ in rivals])
    furthest = FASTEST_KMH * (minute - left + LAG_MINUTES) / 60
    a_km = use_of(fleet.batteries, 1.0)
    fitted = np.zeros(len(rivals), np.intp)
    sole = {}
    for at in free:
        car = listed[at]
        km = great_circle_km(lat, lon, car.lat, car.lon)
        is_drained_enough = car.battery <= most - LEAST_USE * a_km * km + 1
        has_enough = car.battery >= level - MOST_USE * a_km * furthest - 1
        fits = (km <= furthest) & ((is_drained_enough & has_enough) | is_assumed | bool(car.basis))
        fitted += fits
        if fits.sum() == 1:
            sole[at] = int(fits.argmax())
    return {
        at: rivals[number].car.id
        for at, number in sole.items()
        if fitted[number] == 1 and not rivals[number].car.is_made_up
    }
