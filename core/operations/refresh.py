"""From a sighting of the fleet to an entry of the log, with the crew's reports weighed in."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from core.common.errors import Fault, InputError
from core.common.words import DAY_MINUTES, count
from core.intake.assumptions import spread_batteries
from core.intake.gbfs.specification import LAG_MINUTES
from core.operations.day import Day
from core.operations.drives import Drive, counts_despite, drives_of, plugs_despite
from core.operations.events import NOT_THERE, Refreshed
from core.operations.fleet import LiveFleet
from core.operations.fleet_tables import with_fleet
from core.operations.matching import (
    DRIFT_KM,
    SAME_BATTERY,
    carried_past_midnight,
    matched,
    unused_names,
)
from core.operations.nearness import km_between
from core.operations.sighting import Sighting, assumptions_of
from core.scenario.rows import BATTERY_ASSUMED, COUNTED, UNNAMED, Car
from core.scenario.scenario import Scenario

QUIET_MINUTES = 15
"""A feed with no news is logged only so often."""
FEW_CARS = 2
"""So many can be rented at once, however small the fleet."""
_NOISE_KM = DRIFT_KM / 2
_NOISE_PERCENT = 1.0


class MostCarsGoneError(InputError):
    """A refresh that counts only once somebody has confirmed it."""

    def __init__(self, source: str, before: int, after: int) -> None:
        super().__init__(
            Fault(source, f"has only {after:,} of the {count(before, 'car')} last seen")
        )


def recognised(
    seen: Sighting, day: Day, minute: float, yesterday: Day | None = None, follows: bool = False
) -> Sighting:
    """Under the city's own ids. `follows` says that the morning is where `yesterday` left it."""
    drives = drives_of(day, minute)
    if yesterday is None:
        return matched(seen, day, minute, drives)
    drives += drives_of(yesterday, minute + DAY_MINUTES)
    drives.sort(key=lambda drive: -drive.taken_ago)
    if follows and day.fleet.listing.cars is None and yesterday.fleet.listing.cars is not None:
        seen = matched(seen, yesterday, minute + DAY_MINUTES, drives)
        return carried_past_midnight(seen, yesterday)
    return matched(seen, day, minute, [d for d in drives if d.taken_ago < DAY_MINUTES / 2])


def refresh_of(seen: Sighting, day: Day, minute: float, is_confirmed: bool = False) -> Refreshed:
    """`seen` is `recognised`. Raises `MostCarsGoneError`."""
    fleet = day.fleet
    drives = drives_of(day, minute)
    listed = {car.id: car for car in seen.cars or ()}
    kept = _kept(seen, listed, day, minute, drives)
    rows = {key: _row_of(car, fleet, minute, seen.is_of_feed) for key, car in listed.items()}
    has_cars = seen.cars is not None or bool(seen.counts and (fleet.cars or fleet.morning.cars))
    counts = counts_despite(drives, seen.counts, fleet.counts)
    if has_cars and seen.counts:
        standing = _unlisted(seen, fleet, minute, kept)
        counts = counts_despite(drives, seen.counts, {k: len(standing[k]) for k in seen.counts})
        rows |= {car.id: car for car in _to_match(counts, standing, seen, day, kept)}
    known_ids = fleet.listing.feed_ids
    whole = Refreshed(
        source=seen.source,
        cars=tuple(rows.values()) if has_cars else None,
        counts=counts if seen.cars is None else {},
        plugs=plugs_despite(drives, seen.plugs, fleet.plugs),
        kept=tuple(sorted(kept)),
        lag=LAG_MINUTES if seen.is_of_feed else 0,
        outside=seen.outside,
        feed_ids={car: key for car, key in seen.feed_ids.items() if known_ids.get(car) != key},
        away=tuple(seen.away),
    )
    news = {key for key, car in rows.items() if _is_news(car, fleet, minute, seen.is_of_feed)}
    after = fleet.copy()
    after.refresh(whole, minute, day.driven())
    if seen.cars is not None and fleet.counts:
        whole = whole.model_copy(update={"counts": after.counted()})
    before = _size(fleet)
    left = _size(after)
    if not is_confirmed and before - left > max(FEW_CARS, before / 2):
        raise MostCarsGoneError(seen.source, before, left)
    return fleet.listing.as_change(whole, news)


def is_worth_logging(event: Refreshed, fleet: LiveFleet, minute: float) -> bool:
    if not event.is_change or minute >= (fleet.refreshed_at or 0) + QUIET_MINUTES:
        return True
    doubted = {*fleet.unsettled, *fleet.out_of_use} - fleet.out_of_service.keys() - {*event.kept}
    is_recounted = any(fleet.counts.get(key) != n for key, n in fleet.listing.counts.items())
    is_replugged = any(fleet.plugs.get(key) != n for key, n in fleet.listing.plugs.items())
    changes = event.cars, event.gone, event.counts, event.plugs
    return bool(any(changes) or event.feed_ids or doubted or is_recounted or is_replugged)


def with_known_cars(imported: Scenario, day: Day, minute: float) -> Scenario:
    """An import of a feed, in which the cars that the city knows have their own ids and plates."""
    cars = list(imported.cars.values())
    is_of_feed = cars and all(car.name.startswith(UNNAMED) for car in cars)
    if not (is_of_feed and day.fleet.cars) or imported.cars == day.fleet.cars:
        return imported
    seen = recognised(Sighting("", cars, is_of_feed=True), day, minute)
    fleet = day.fleet.copy()
    fleet.refresh(refresh_of(seen, day, minute, is_confirmed=True), minute, day.driven())
    return with_fleet(imported, fleet.laid_over(imported, minute).cars.values(), {}, {})


def _size(fleet: LiveFleet) -> int:
    return len(fleet.cars) if fleet.cars or fleet.morning.cars else sum(fleet.counts.values())


def _kept(
    seen: Sighting, listed: Mapping[str, Car], day: Day, minute: float, drives: Sequence[Drive]
) -> set[str]:
    """The cars of which a worker's word is newer than the sighting may be."""
    fleet = day.fleet
    kept = set()
    for drive in (drive for drive in drives if drive.is_recent and drive.car in fleet.cars):
        car = listed.get(drive.car)
        origin = drive.move.first_stop.place
        goal = drive.move.destination.place
        has_arrived = car and km_between(car, goal) < min(fleet.reach_km, km_between(car, origin))
        is_behind = seen.is_of_feed or (car and km_between(car, origin) <= fleet.reach_km)
        if drive.parked_ago is None or (not has_arrived and (is_behind or seen.cars is None)):
            kept.add(drive.car)
    for tracked in day.moves.values() if seen.is_of_feed else ():
        is_recent = tracked.ended_at is not None and minute - tracked.ended_at <= LAG_MINUTES
        if is_recent and tracked.reason in NOT_THERE and tracked.car in fleet.cars:
            kept.add(tracked.car)
    return kept


def _row_of(car: Car, fleet: LiveFleet, minute: float, is_of_feed: bool) -> Car:
    """The listed car, with what we know and its source does not."""
    if (known := fleet.last_seen(car.id)) is None:
        return car
    is_plugged = car.plugged is not False and fleet.is_still_plugged(car, SAME_BATTERY)
    noise = fleet.reach_km if is_plugged or car.plugged else _NOISE_KM
    has_moved = km_between(car, known) > noise or car.id not in fleet.cars
    if is_of_feed and not has_moved:
        car = replace(car, lat=known.lat, lon=known.lon, zone=known.zone, at_centre=known.at_centre)
    if car.basis:
        battery = fleet.battery(car.id, minute) if car.id in fleet.cars else known.battery
        basis = BATTERY_ASSUMED if has_moved or known.basis else ""
        car = replace(car, battery=battery, basis=basis if is_of_feed else car.basis)
    if car.plugged is not None:
        return car
    if car.id in fleet.charging:
        return replace(car, plugged=known.plugged if is_plugged else False)
    was_measured = car.id in (fleet.listing.cars or ()) and car.id not in fleet.unsettled
    has_risen = was_measured and not known.basis and car.battery >= known.battery + _NOISE_PERCENT
    is_charging = has_risen and not has_moved and fleet.is_at_a_charger(car.id)
    return replace(car, plugged=True) if is_charging else car


def _is_news(car: Car, fleet: LiveFleet, minute: float, is_of_feed: bool) -> bool:
    """A plugged car that charges as expected is none, which keeps the log small."""
    known = fleet.cars.get(car.id)
    if known is None or car.id in fleet.unsettled:
        return True
    is_charging = car.id in fleet.charging
    if car.plugged is not None and car.plugged != is_charging and car.plugged != known.plugged:
        return True
    if (car.lat, car.lon, car.name, car.basis) != (known.lat, known.lon, known.name, known.basis):
        return True
    low = fleet.batteries.low
    off = abs(car.battery - fleet.battery(car.id, minute))
    if not is_of_feed:
        return off > 0 or car != known
    noise = SAME_BATTERY if is_charging else _NOISE_PERCENT
    return off >= noise or (car.battery < low) != (known.battery < low)


def _unlisted(
    seen: Sighting, fleet: LiveFleet, minute: float, kept: set[str]
) -> defaultdict[str, list[Car]]:
    """By station, the cars that its count may stand for."""
    listed = {car.id for car in seen.cars or ()}
    out_of_service = fleet.out_of_service
    standing = defaultdict[str, list[Car]](list)
    for key, car in fleet.cars.items():
        # One from the streets that the list no longer has is rented, unless a worker took it.
        is_of_the_streets = seen.cars is not None and key in fleet.listing.feed_ids
        is_docked = key in kept or _is_at_its_station(car, fleet) or not is_of_the_streets
        if is_docked and key not in listed and key not in out_of_service:
            now = replace(car, battery=fleet.battery(key, minute)) if key in fleet.charging else car
            standing[fleet.nearest.get(key, "")].append(now)
    return standing


def _is_at_its_station(car: Car, fleet: LiveFleet) -> bool:
    station = fleet.morning.stations.get(fleet.nearest.get(car.id, ""))
    return station is not None and km_between(car, station) <= _NOISE_KM


def _to_match(
    counts: Mapping[str, int],
    standing: Mapping[str, list[Car]],
    seen: Sighting,
    day: Day,
    kept: set[str],
) -> Iterator[Car]:
    """The cars that are only counted. Where some have left, nobody knows which are still there."""
    fleet = day.fleet
    listed = {car.id for car in seen.cars or ()}
    if seen.cars is None:
        yield from (car for key, cars in standing.items() if key not in counts for car in cars)
    wanted = sum(max(0, number - len(standing[key])) for key, number in counts.items())
    levels = iter(spread_batteries(wanted, assumptions_of(fleet.morning)))
    names = (name for name in unused_names(day) if name not in listed)
    for key, number in counts.items():
        # Customers take the fullest.
        cars = sorted(
            standing[key], key=lambda c: (c.id not in kept, c.id in fleet.out_of_use, c.battery)
        )
        have_left = any(car.id not in fleet.out_of_use for car in cars[number:])
        for car in cars[:number]:
            yield replace(car, basis=COUNTED) if have_left and car.id not in kept else car
        station = fleet.morning.stations[key]
        for _ in range(number - len(cars)):
            yield Car(
                id=next(names),
                lat=station.lat,
                lon=station.lon,
                zone=station.zone,
                at_centre=station.at_centre,
                battery=next(levels),
                basis=COUNTED,
            )
