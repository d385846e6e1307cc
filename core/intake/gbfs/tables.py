"""A feed's stations, cars and zones in our columns."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from statistics import median
from typing import Any, NamedTuple

from core.common.errors import refusal
from core.common.words import count
from core.intake.assumptions import ASSUMED, Assumptions, spread_batteries
from core.intake.cleaning.cells import Columns
from core.intake.cleaning.numbers import are_fractions, as_percent
from core.intake.cleaning.positions import place_rows
from core.intake.formats.files import File
from core.intake.formats.settings_file import SettingsFile
from core.intake.gbfs import specification as spec
from core.intake.gbfs.feed import OTHER_VEHICLES, Feed
from core.intake.gbfs.geofencing import geofence_of
from core.intake.matching.options import Reading
from core.intake.report import ImportReport
from core.scenario import rows as scenario_rows

_FLAT = 20
_A_DAY = 86_400
Rows = dict[int, dict[str, Any]]
"""By their number in the file."""


class FeedSnapshot(NamedTuple):
    tables: dict[str, Columns]
    name: str
    timezone: str
    range_km: float | None
    no_parking: Any

    def settled(self, given: SettingsFile, report: ImportReport) -> SettingsFile:
        """The settings, with what the feed knows wherever they are silent."""
        texts = ({"name": self.name} if self.name else {}) | given.texts
        settings = given.settings
        if self.range_km and "fleet.range_km" not in given.stated:
            settings = settings.changed({"fleet": {"range_km": self.range_km}}, "GBFS")
            report.note(
                "GBFS", f"fleet.range_km is {self.range_km:g}, the median of the cars' types"
            )
        return replace(given, texts=texts, settings=settings)


class FeedFleet(NamedTuple):
    """What a feed says of a fleet whose city is known."""

    cars: list[scenario_rows.Car] | None
    """Under the feed's ids. None if it has no list of them."""
    counts: dict[str, int]
    """The stations' cars, unless those are in the list."""
    plugs: dict[str, int]
    """The free ones, of the charging stations that count their docks."""
    updated_at: float
    timezone: str


def fleet_of_feed(files: Sequence[File], assumed: Assumptions) -> FeedFleet:
    feed = Feed(files, assumed.vehicles, ImportReport())
    cars = None
    updated_at = feed.updated_at
    if listing := feed.files.get("vehicle_status"):
        rows = _cars(feed, _usable_vehicles(feed), assumed).values()
        cars = [scenario_rows.Car(**row) for row in rows]
    if listing and feed.lists_cars_at_stations:
        updated_at = listing.updated_at or updated_at
    bound = _bound_to_stations(feed)
    counts = {
        key: _available(feed, status, bound[key]) if status.is_installed else 0
        for key, status in feed.statuses.items()
        if not feed.lists_cars_at_stations
    }
    plugs = {
        station.station_id: _free_docks(feed, station, feed.statuses.get(station.station_id))
        for _, station in feed.stations
        # Stations may be updated far less often than vehicles.
        if station.is_charging_station and updated_at - feed.updated_at <= 60 * spec.LAG_MINUTES
    }
    return FeedFleet(cars, _known(counts), _known(plugs), updated_at, feed.system().timezone)


def _known(numbers: dict[str, int | None]) -> dict[str, int]:
    return {key: number for key, number in numbers.items() if number is not None}


def read_feed(files: Sequence[File], assumed: Assumptions, report: ImportReport) -> FeedSnapshot:
    feed = Feed(files, assumed.vehicles, report)
    feed.check_places(files[0].name)
    vehicles = _usable_vehicles(feed)
    stations = _stations(feed, assumed)
    cars = _cars(feed, vehicles, assumed)
    if cars and not feed.lists_cars_at_stations:
        cars |= _counted_cars(feed, stations, assumed)
    for number, car in enumerate(cars.values(), start=1):
        car["name"] = f"{scenario_rows.UNNAMED} {number}"
    fence = geofence_of(feed, [(v.lat or 0, v.lon or 0) for v in vehicles.values()])
    found = (
        ("stations", "station_information", "station", stations),
        ("cars", "vehicle_status", "vehicle", cars),
        ("zones", "geofencing_zones", "zone", fence.zones),
    )
    tables = {
        table: Columns.of_records(table, feed.sources[name], rows, noun)
        for table, name, noun, rows in found
        if rows
    }
    if feed.types and not any(map(feed.keeps, feed.types)):
        cause = f"has no {assumed.vehicles.replace('-', ' ')} among its types; keep others with"
        if not tables:
            raise refusal(feed.sources["vehicle_types"], f"{cause} {OTHER_VEHICLES}")
        report.note(feed.sources["vehicle_types"], f"{cause} {OTHER_VEHICLES}")
    if not tables:
        raise refusal(
            files[0].name, "\n".join(["the feed leaves nothing to plan with", *report.notes])
        )
    if zones := tables.get("zones"):
        zones.reading = Reading(coordinates="keep", bad_rows="skip")
        place_rows(zones, "", None, ask_the_sea=False)
    kinds = [feed.types.get(vehicle.vehicle_type_id) for vehicle in vehicles.values()]
    ranges = [kind.max_range_meters / 1000 for kind in kinds if kind and kind.max_range_meters]
    system = feed.system()
    range_km = min(5000, max(1, round(median(ranges)))) if ranges else None
    return FeedSnapshot(tables, system.name, system.timezone, range_km, fence.no_parking)


def _stations(feed: Feed, assumed: Assumptions) -> Rows:
    rows: Rows = {}
    seen = set()
    left_out = defaultdict(list)
    bound = _bound_to_stations(feed)
    for number, station in feed.stations:
        status = feed.statuses.get(key := station.station_id)
        if key in seen or (status and not status.is_installed):
            left_out["as its id is repeated" if key in seen else "as not installed"].append(key)
            continue
        seen.add(key)
        cars = _available(feed, status, bound[key]) if status else None
        docks = _free_docks(feed, station, status)
        # Other vehicles, broken docks and a closed station all leave less room than is listed.
        room = station.capacity if docks is None or cars is None else cars + docks
        rows[number] = {
            "id": key,
            **station.model_dump(include={"name", "lat", "lon"}),
            "capacity": room,
            "free_plugs": (assumed.plugs if docks is None else docks) * station.is_charging_station,
            "cars": cars,
        }
        if station.is_charging_station and docks is None:
            rows[number]["plug_basis"] = scenario_rows.ASSUMED
    for cause, keys in left_out.items():
        feed.report.left_out(feed.sources["station_information"], cause, keys, "station")
    if feed.statuses:
        source = feed.sources["station_status"]
        listed = {s.station_id for _, s in feed.stations}
        unknown = [key for key in feed.statuses if key not in listed]
        feed.report.left_out(source, "not in station_information.json", unknown, "station")
        if uncounted := sum(status.available is None for status in feed.statuses.values()):
            feed.report.note(source, f"the cars of {count(uncounted, 'station')} are unknown")
        if silent := len(seen - feed.statuses.keys()):
            feed.report.note(source, f"says nothing of {count(silent, 'station')}")
    if any(station.is_charging_station for _, station in feed.stations):
        plugs = count(assumed.plugs, "free plug")
        feed.report.note(ASSUMED, f"{plugs} at a charging station that gives no free docks (plugs)")
    return rows


def _bound_to_stations(feed: Feed) -> Counter[str]:
    return Counter(
        v.station_id
        for _, v in feed.vehicles
        if _is_bound(feed, v) and not (v.is_reserved or v.is_disabled)
    )


def _counted_cars(feed: Feed, stations: Rows, assumed: Assumptions) -> Rows:
    """Those at stations, which the feed's list leaves out. They are numbered on from it."""
    places = [row for row in stations.values() for _ in range(row["cars"] or 0)]
    if places:
        how = f"for {count(len(places), 'car')} that the stations only count"
        feed.report.note(ASSUMED, f"{assumed.batteries} {how}")
    levels = spread_batteries(len(places), assumed)
    first = feed.vehicles[-1][0] + 1
    return {
        number: {
            "id": f"{station['id']} car {number}",
            "lat": station["lat"],
            "lon": station["lon"],
            "battery": level,
            "basis": scenario_rows.COUNTED,
        }
        for number, (station, level) in enumerate(zip(places, levels, strict=True), start=first)
    }


def _free_docks(
    feed: Feed, station: spec.FeedStation, status: spec.FeedStationStatus | None
) -> int | None:
    """Those that our vehicles could take now."""
    if status is None or not status.is_returning:
        return None if status is None else 0
    if status.vehicle_docks_available and feed.types:
        docks = status.vehicle_docks_available
        return sum(dock.count for dock in docks if any(map(feed.keeps, dock.vehicle_type_ids)))
    return (
        None
        if station.is_virtual_station and not status.num_docks_available
        else status.num_docks_available
    )


def _available(feed: Feed, status: spec.FeedStationStatus, bound: int) -> int | None:
    """Less the cars that are `bound` to stay."""
    if status.available is None:
        return None
    if not (feed.types and status.vehicle_types_available):
        return (
            max(0, status.available - bound)
            if not feed.types or any(map(feed.keeps, feed.types))
            else 0
        )
    counts = (n for n in status.vehicle_types_available if feed.keeps(n.vehicle_type_id))
    return max(0, sum(n.count for n in counts) - bound)


def _is_bound(feed: Feed, vehicle: spec.FeedVehicle) -> bool:
    """It must be back at its station, or a customer has booked it there."""
    is_booked = (
        vehicle.available_until is not None and vehicle.available_until < feed.updated_at + _A_DAY
    )
    return feed.keeps(vehicle.vehicle_type_id) and (
        is_booked or (bool(vehicle.station_id) and feed.is_round_trip(vehicle.vehicle_type_id))
    )


def _usable_vehicles(feed: Feed) -> dict[int, spec.FeedVehicle]:
    stations = {station.station_id: station for _, station in feed.stations}
    usable = {}
    seen = set()
    left_out = defaultdict(list)
    for number, vehicle in feed.vehicles:
        is_placed = vehicle.lat is not None and vehicle.lon is not None
        station = stations.get(vehicle.station_id)
        causes = {
            f"of another type (see {OTHER_VEHICLES})": not feed.keeps(vehicle.vehicle_type_id),
            "as reserved": vehicle.is_reserved,
            "as disabled": vehicle.is_disabled and not _is_flat(feed, vehicle),
            "as booked, or bound to its station (available_until, return_constraint)": _is_bound(
                feed, vehicle
            ),
            "with no position and no known station": not (is_placed or station),
            "as its id is repeated": vehicle.id in seen,
        }
        if cause := next((cause for cause, holds in causes.items() if holds), ""):
            left_out[cause].append(vehicle.id)
            continue
        seen.add(vehicle.id)
        at = station.model_dump(include={"lat", "lon"}) if station and not is_placed else {}
        usable[number] = vehicle.model_copy(update=at)
    for cause, keys in left_out.items():
        feed.report.left_out(feed.sources["vehicle_status"], cause, keys, "vehicle")
    return usable


def _is_flat(feed: Feed, vehicle: spec.FeedVehicle) -> bool:
    """Then it is taken to be disabled only until somebody charges it."""
    level = _battery(feed, vehicle, _in_fractions(feed))
    return level is not None and level < _FLAT


@lru_cache(maxsize=1)
def _in_fractions(feed: Feed) -> bool:
    shares = [
        v.current_fuel_percent for _, v in feed.vehicles if v.current_fuel_percent is not None
    ]
    return are_fractions(shares) or max(shares, default=0) <= 1


def _cars(feed: Feed, vehicles: dict[int, spec.FeedVehicle], assumed: Assumptions) -> Rows:
    source = feed.sources.get("vehicle_status", "")
    in_fractions = _in_fractions(feed)
    if flat := sum(vehicle.is_disabled for vehicle in vehicles.values()):
        feed.report.note(
            source, f"{count(flat, 'disabled car')} kept for charging, being under {_FLAT}%"
        )
    if homeless := sum(feed.is_round_trip(car.vehicle_type_id) for car in vehicles.values()):
        cause = "must be brought back by customers (return_constraint), but no station is named"
        feed.report.note(source, f"{count(homeless, 'car')} {cause}, so plans may move them")
    if not in_fractions:
        feed.report.note(source, "current_fuel_percent should run to 1, but is read as percent")
    levels = {number: _battery(feed, vehicle, in_fractions) for number, vehicle in vehicles.items()}
    if beyond := sum(level is not None and level > 100 for level in levels.values()):
        feed.report.note(
            source, f"{count(beyond, 'car')} with more range than the type's are taken as full"
        )
    if unknown := [number for number, level in levels.items() if level is None]:
        levels |= zip(unknown, spread_batteries(len(unknown), assumed), strict=True)
        feed.report.note(
            ASSUMED, f"{assumed.batteries} for {count(len(unknown), 'car')} that give none"
        )
    rows: Rows = {
        number: {
            "id": car.id,
            "lat": car.lat,
            "lon": car.lon,
            "battery": min(100, levels[number] or 0),
        }
        for number, car in vehicles.items()
    }
    for number in unknown:
        rows[number]["basis"] = scenario_rows.BATTERY_ASSUMED
    return rows


def _battery(feed: Feed, vehicle: spec.FeedVehicle, in_fractions: bool) -> float | None:
    if vehicle.current_fuel_percent is not None:
        level = vehicle.current_fuel_percent
        return round(as_percent(level) if in_fractions else level, 2)
    kind = feed.types.get(vehicle.vehicle_type_id)
    if kind and kind.max_range_meters and vehicle.current_range_meters is not None:
        return round(100 * vehicle.current_range_meters / kind.max_range_meters, 2)
    return None
