"""From a feed's snapshot and targets to requests."""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from itertools import chain
from typing import Any, Literal

import numpy as np

from core.common.errors import refusal
from core.common.words import count, parse_clock
from core.intake.assumptions import ASSUMED, Assumptions, spread_batteries
from core.intake.derive.fleet import room_at
from core.intake.derive.grid import with_grid, with_zone_stations
from core.intake.derive.shares import (
    apportion,
    batteries_at,
    by_kind,
    charged,
    gives,
    km_between,
    nearest,
    new_ids,
    points_of,
    with_column,
    with_table,
    with_workers,
)
from core.intake.report import ImportReport
from core.intake.schema import SCHEMAS
from core.scenario.rows import TARGETS, Request, Station
from core.scenario.scenario import Scenario
from core.scenario.zoning import centre_of, zone_numbers

_MOST_REQUESTS = SCHEMAS["requests"].most_rows
_WALK_KM = 0.75
_SQUARE_DEGREES = 0.006
_NO_TARGETS = (
    "a snapshot gives requests only with targets; add a file of id and target, or spread the cars "
    'with evrelo import --assume targets=even, or "Targets" on the Data page'
)


def with_snapshot(
    scenario: Scenario,
    wanted: Collection[str],
    assumed: Assumptions,
    report: ImportReport,
    no_parking: Any = None,
) -> Scenario:
    is_even = assumed.targets == "even"
    cars = list(scenario.cars.values())
    if is_even and cars and not scenario.zones:
        scenario = _outside(with_grid(scenario, points_of(cars), assumed, report)[0], no_parking)
    in_zones: list[list[float]] = [[] for _ in scenario.zones]
    if scenario.zones and cars:
        for car, at in zip(
            cars, zone_numbers(points_of(cars), [*scenario.zones.values()]), strict=True
        ):
            in_zones[at].append(car.battery)
        stock = [charged(scenario, levels) for levels in in_zones]
        if is_even:
            scenario = with_column(scenario, "zones", "target", _evenly(stock, np.inf))
        scenario = with_workers(scenario, stock, assumed, report)
    if scenario.stations:
        scenario = _with_street_stations(scenario, report)
        batteries = batteries_at(scenario)
    elif cars and gives(scenario, "zones", "target"):
        scenario = with_zone_stations(scenario, report)
        batteries = in_zones
        pairs = zip(scenario.stations.values(), scenario.zones.values(), strict=True)
        scenario = with_table(scenario, "stations", [replace(s, target=z.target) for s, z in pairs])
    else:
        batteries = []
    if cars and batteries:
        scenario = with_column(
            scenario, "stations", "cars", (charged(scenario, b) for b in batteries)
        )
    if is_even and batteries:
        scenario = _with_even_stations(scenario, assumed)
    if "requests" not in wanted:
        return scenario
    if not (gives(scenario, "stations", "target") and gives(scenario, "stations", "cars")):
        report.note("GBFS", _NO_TARGETS)
        return scenario
    return with_table(scenario, "requests", _requests(scenario, batteries, assumed, report))


def _outside(scenario: Scenario, no_parking: Any) -> Scenario:
    if no_parking is None or no_parking.is_empty:
        return scenario
    cut = [(zone, zone.polygon - no_parking) for zone in scenario.zones.values()]
    zones = [
        replace(zone, polygon=area, lat=centre_of(area)[0], lon=centre_of(area)[1])
        for zone, area in cut
        if area.area
    ]
    return with_table(scenario, "zones", zones) if zones else scenario


def _with_street_stations(scenario: Scenario, report: ImportReport) -> Scenario:
    """Or a car in the streets would be fetched from a station that it is nowhere near."""
    points = points_of(scenario.cars.values())
    rows = list(scenario.stations.values())
    if not len(points):
        return scenario
    near = points_of(rows)[nearest(points, rows)]
    far = points[km_between(points, near) > _WALK_KM]
    if not len(far):
        return scenario
    groups = np.unique(far // _SQUARE_DEGREES, axis=0, return_inverse=True)[1].ravel()
    middles = [
        far[groups == group].mean(axis=0).round(6).tolist() for group in range(groups.max() + 1)
    ]
    plugs = 0 if gives(scenario, "stations", "free_plugs") else None
    added = [
        Station(
            id=key, name=f"In the street, {lat:.4f} {lon:.4f}", lat=lat, lon=lon, free_plugs=plugs
        )
        for key, (lat, lon) in zip(new_ids(scenario, "T", len(middles)), middles, strict=True)
    ]
    report.note(
        ASSUMED,
        f"{count(len(added), 'station')} in the streets, "
        f"for {count(len(far), 'car')} over {_WALK_KM:g} km from any",
    )
    return with_table(scenario, "stations", [*rows, *added])


def _with_even_stations(scenario: Scenario, assumed: Assumptions) -> Scenario:
    """A station whose cars are not known gets no target."""
    stock = [station.cars for station in scenario.stations.values()]
    room = [
        0 if n is None else most for n, most in zip(stock, room_at(scenario, assumed), strict=True)
    ]
    shares = zip(stock, _evenly([n or 0 for n in stock], room), strict=True)
    return with_column(scenario, "stations", "target", (n if n is None else x for n, x in shares))


def _evenly(stock: list[int], room: list[float] | float) -> np.ndarray:
    """The odd cars stay where there are most, which saves moving them."""
    return apportion(sum(stock), 1 + 1e-9 * np.array(stock), room)


def _requests(
    scenario: Scenario, batteries: list[list[float]], assumed: Assumptions, report: ImportReport
) -> list[Request]:
    """A pickup for each car above a target, the fullest first, and a delivery for each below."""
    opens = parse_clock(assumed.window_from)
    closes = parse_clock(assumed.window_to)
    least = scenario.settings.fleet.min_battery
    requests = list[Request]()
    numbers = Counter[str]()
    guesses = iter(spread_batteries(_MOST_REQUESTS, assumed))
    for station, levels in zip(scenario.stations.values(), batteries, strict=True):
        spare = (
            0 if station.cars is None or station.target is None else station.cars - station.target
        )
        if station.capacity is not None and spare < 0:
            spare = min(0, max(spare, (station.cars or 0) - station.capacity))
        if len(requests) + abs(spare) > _MOST_REQUESTS:
            raise refusal("The targets", f"make more requests than the limit of {_MOST_REQUESTS:,}")
        known = chain(sorted(levels, reverse=True), guesses)
        numbers["guessed"] += max(0, spare - len(levels))
        for _ in range(abs(spare)):
            kind: Literal["pickup", "delivery"] = "pickup" if spare > 0 else "delivery"
            numbers[kind] += 1
            key = f"{kind[0].upper()}{numbers[kind]}"
            battery = next(known) if spare > 0 else least
            requests.append(
                Request(
                    id=key,
                    kind=kind,
                    station=station.id,
                    earliest=opens,
                    latest=closes,
                    battery=battery,
                    basis=TARGETS,
                )
            )
    report.note("requests", f"the cars above and below the targets give {by_kind(requests)}")
    window = f"from {assumed.window_from} to {assumed.window_to} (window_from, window_to)"
    report.note(ASSUMED, f"requests are open {window}")
    if numbers["guessed"]:
        report.note(ASSUMED, f"{assumed.batteries} for {count(numbers['guessed'], 'pickup')}")
    return requests
