"""A relocation plan on the map."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import folium

from core.relocate.briefing import RelocateBriefing
from core.relocate.evaluation.timetable import Shift
from core.scenario.rows import DEPOT, FORECAST, Request
from core.words import clock, count
from dashboard.figures.common.city_map import (
    Leg,
    Point,
    Spot,
    along_streets,
    emphasis,
    overlay,
    point_of,
    stop_numbers,
)
from dashboard.figures.common.style import worker_colour

KEY = (
    ("solid", "By car"),
    ("dashed", "By bike"),
    ("surplus", "Surplus"),
    ("shortage", "Shortage"),
    ("unserved", "Unserved"),
    ("depot", "Depot"),
)
MOST_MOVES_NUMBERED = 12
"""With more, stops are numbered only for a chosen worker."""
_UNSERVED_LISTED = 4


def route_layer(briefing: RelocateBriefing, chosen: int | None = None) -> folium.FeatureGroup:
    shifts = briefing.shifts
    moves = sum(len(shift.trips) for shift in shifts)
    depot = point_of(briefing.scenario.depot)
    legs = [leg for shift in shifts for leg in _legs(shift, emphasis(shift.worker, chosen, moves))]
    few = chosen is None and moves <= MOST_MOVES_NUMBERED
    numbered = {
        shift.colour: [
            point_of(stop) for trip in shift.trips for stop in (trip.origin, trip.destination)
        ]
        for shift in shifts
        if few or shift.worker == chosen
    }
    labels = stop_numbers(numbered, "W")
    return overlay(
        along_streets(briefing.scenario, legs),
        [*_stations(briefing), Spot(depot, "depot", 7, ["Depot"]), *_homes(shifts)],
        labels,
        zoom=chosen is not None,
    )


def _legs(shift: Shift, weight: float) -> Iterator[Leg]:
    def leg(start: Point, end: Point, by_bike: bool, what: str, leaves: float, there: float) -> Leg:
        tip = [f"{shift.name}, {clock(leaves)} to {clock(there)}", what]
        return Leg(start, end, worker_colour(shift.colour), by_bike, weight, tip, not by_bike)

    here, end = point_of(shift.terms.start.place), shift.terms.end
    for trip in shift.trips:
        origin, destination = point_of(trip.origin), point_of(trip.destination)
        ride = f"Rides {trip.ride.km:.1f} km to {trip.origin.label}"
        drive = (
            f"Drives {trip.drive.km:.1f} km from {trip.origin.label} to {trip.destination.label}"
        )
        yield leg(here, origin, True, ride, trip.sets_out, trip.reaches_car)
        yield leg(origin, destination, False, drive, trip.pickup_time, trip.could_park)
        here = destination
    home = f"Rides {shift.ride_home.km:.1f} km to {end.label}"
    yield leg(here, point_of(end.place), True, home, shift.heads_home, shift.back)


def _homes(shifts: Sequence[Shift]) -> Iterator[Spot]:
    for shift in shifts:
        for site in {shift.terms.start, shift.terms.end}:
            if site.place.key != DEPOT:
                yield Spot(point_of(site.place), "depot", 4, [shift.name, site.label])


def _stations(briefing: RelocateBriefing) -> Iterator[Spot]:
    scenario = briefing.scenario
    requests: defaultdict[str, list[Request]] = defaultdict(list)
    for request in scenario.requests.values():
        requests[request.station].append(request)
    surplus = {
        key: sum(1 if request.kind == "pickup" else -1 for request in requests[key])
        for key in scenario.stations
    }
    greatest = max([4, *map(abs, surplus.values())])
    largest_radius = 8 if len(surplus) <= 100 else 6
    for key, station in scenario.stations.items():
        pickups = (len(requests[key]) + surplus[key]) // 2
        deliveries = count(pickups - surplus[key], "delivery", "deliveries")
        unserved = [r for r in requests[key] if r.id not in briefing.evaluation.served]
        tip = [station.label, f"{count(pickups, 'pickup')}, {deliveries}", *_listed(unserved)]
        radius = round(3 + (largest_radius - 3) * (abs(surplus[key]) / greatest) ** 0.5, 1)
        look = "surplus" if surplus[key] > 0 else "shortage" if surplus[key] else "balanced"
        # A forecast offers spare requests, and leaving those is no shortcoming.
        is_wanting = any(request.basis != FORECAST for request in unserved)
        yield Spot(point_of(station), look, radius, tip, "unserved" * is_wanting)


def _listed(unserved: Sequence[Request]) -> Iterator[str]:
    for request in unserved[:_UNSERVED_LISTED]:
        window = f"{clock(request.earliest)} to {clock(request.latest)}"
        yield f"Unserved: {request.kind} {request.label}, {window}"
    if len(unserved) > _UNSERVED_LISTED:
        yield f"and {len(unserved) - _UNSERVED_LISTED} more"
