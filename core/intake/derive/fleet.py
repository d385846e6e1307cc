"""The cars, places and plugs that a history does not tell of."""

import math
from dataclasses import replace

import numpy as np

from core.common.arrays import Floats, Indices
from core.common.errors import refusal
from core.common.words import count
from core.intake.assumptions import ASSUMED, Assumptions, spread_batteries
from core.intake.derive.places import Placed
from core.intake.derive.shares import apportion, gives, new_ids, with_column, with_table
from core.intake.report import ImportReport
from core.intake.schema import SCHEMAS
from core.scenario import rows
from core.scenario.plugs import GIVE_THE_CHARGERS
from core.scenario.scenario import Scenario

TRIPS_A_CAR = 4
CARS_A_PLUG = 4
SPARE_PLACES = 2
LEAST_PLACES = 3
_MOST_CARS = SCHEMAS["cars"].most_rows


def with_cars(
    placed: Placed, midnight: float, trips: int, assumed: Assumptions, report: ImportReport
) -> Scenario:
    """Where the cars stand when the day begins. `trips` is the number of that day's."""
    scenario = placed.scenario
    if "cars" in scenario.tables:
        return scenario
    stations = list(scenario.stations.values())
    vehicles, at = _named_vehicles(placed, midnight)
    # Feeds may give a vehicle a new id for each trip.
    is_named = 0 < len(vehicles) <= _MOST_CARS and (
        len(vehicles) < 0.9 * len(placed.history) or len(vehicles) < 100
    )
    ids = []
    basis = rows.ASSUMED
    if assumed.fleet is None and gives(scenario, "stations", "cars"):
        at = np.repeat(np.arange(len(stations)), [station.cars or 0 for station in stations])
        how = "as the stations give them"
        basis = rows.COUNTED
    elif assumed.fleet is None and is_named:
        ids = [placed.history.vehicle_ids[number] for number in vehicles]
        how = "those that the history names, where it has them that morning"
    else:
        usual = min(_MOST_CARS, max(math.ceil(trips / TRIPS_A_CAR), len(np.unique(placed.station))))
        arrivals = np.bincount(placed.station[:, 1], minlength=len(stations))
        shares = apportion(
            assumed.fleet or usual, arrivals, room_where_used(scenario, placed, assumed)
        )
        if assumed.fleet:  # who asks for more cars than those hold asks for the other stations too
            room = room_at(scenario, assumed) - shares
            shares += apportion(assumed.fleet - shares.sum(), arrivals, room)
        at = np.repeat(np.arange(len(stations)), shares)
        how = "standing where trips end most"
    if len(at) > _MOST_CARS:
        raise refusal("stations", f"hold {len(at):,} cars, over the limit of {_MOST_CARS:,}")
    if not ids or {*scenario.stations, *scenario.zones, *scenario.workers}.intersection(ids):
        names = ids or [""] * len(at)
        ids = new_ids(scenario, "C", len(at))
    else:
        names = [""] * len(at)
    batteries = spread_batteries(len(at), assumed)
    cars = [
        rows.Car(
            id=key,
            name=name,
            battery=level,
            lat=s.lat,
            lon=s.lon,
            zone=s.zone,
            at_centre=s.at_centre,
            basis=basis,
        )
        for key, name, level, s in zip(
            ids, names, batteries, (stations[n] for n in at), strict=True
        )
    ]
    report.note(ASSUMED, f"{count(len(cars), 'car')}, {how} (fleet)")
    report.note(ASSUMED, assumed.batteries)
    return with_table(scenario, "cars", cars)


def room_at(scenario: Scenario, assumed: Assumptions) -> list[float]:
    usual = assumed.capacity or math.inf
    if scenario.is_free_floating:
        usual = math.inf
    return [usual if s.capacity is None else s.capacity for s in scenario.stations.values()]


def room_where_used(scenario: Scenario, placed: Placed, assumed: Assumptions) -> Floats:
    """A station that no trip has used may be closed, or not yet open."""
    return np.where(placed.is_used, room_at(scenario, assumed), 0)


def _named_vehicles(placed: Placed, midnight: float) -> tuple[Indices, Indices]:
    """Each vehicle, and the station that it next leaves from, or else was last left at."""
    history = placed.history
    named = np.flatnonzero(history.vehicle >= 0)
    since = history.start[named] - midnight
    named = named[np.argsort(np.where(since >= 0, since, 1e12 - since), kind="stable")]
    vehicles, first = np.unique(history.vehicle[named], return_index=True)
    trips = named[first]
    return vehicles.astype(np.intp), placed.station[trips, (history.start[trips] < midnight) * 1]


def with_places(
    scenario: Scenario, parked: Indices, assumed: Assumptions, report: ImportReport
) -> Scenario:
    if scenario.is_free_floating:
        return scenario
    if lacking := sum(station.capacity is None for station in scenario.stations.values()):
        usual = f"{SPARE_PLACES} places more than its cars, and at least {LEAST_PLACES},"
        rule = count(assumed.capacity, "place") if assumed.capacity else usual
        report.note(ASSUMED, f"{rule} at each of {count(lacking, 'station')} (capacity)")
    spare = 0 if assumed.capacity else SPARE_PLACES
    places = np.maximum(parked + spare, assumed.capacity or LEAST_PLACES)
    return with_column(scenario, "stations", "capacity", places)


def with_plugs(
    scenario: Scenario, busy: Indices, assumed: Assumptions, report: ImportReport
) -> Scenario:
    """Where any plugs are given, a station that gives none has none. Otherwise some are assumed."""
    stations = list(scenario.stations.values())
    if gives(scenario, "stations", "plugs"):
        none = (0 if station.free_plugs is None else None for station in stations)
        return with_column(scenario, "stations", "plugs", none)
    if not gives(scenario, "stations", "free_plugs") and assumed.plugs:
        usual = math.ceil(len(scenario.cars) / CARS_A_PLUG / assumed.plugs)
        chargers = min(len(busy), usual if assumed.chargers is None else assumed.chargers)
        for at in np.argsort(-busy, kind="stable")[:chargers]:
            stations[at] = replace(stations[at], free_plugs=assumed.plugs, plug_basis=rows.ASSUMED)
        scenario = with_table(scenario, "stations", stations)
        plugs = f"{count(assumed.plugs, 'free plug')} at each of the {chargers:,} busiest stations"
        advice = f"they serve only studies, so {GIVE_THE_CHARGERS}"
        report.note(ASSUMED, f"{plugs} (plugs, chargers); {advice}")
    return with_column(scenario, "stations", "free_plugs", [0] * len(stations))
