"""A relocation plan on the map."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import folium

from core.relocate.briefing import Briefing
from core.relocate.timetable import Shift
from core.scenario.rows import Located, Place, Request
from core.words import clock, count
from dashboard.figures.city_map import Label, Leg, Point, Spot, overlay
from dashboard.figures.style import worker_colour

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


def route_layer(briefing: Briefing, chosen: int | None = None) -> folium.FeatureGroup:
    shifts = briefing.evaluation.shifts
    moves = sum(len(shift.trips) for shift in shifts)
    depot = _point(briefing.scenario.depot)
    usual = min(0.8, max(0.05, 25 / max(moves, 1)))
    legs = [
        leg
        for shift in shifts
        for leg in _legs(shift, depot, usual if chosen is None else float(shift.worker == chosen))
    ]
    legs.sort(key=lambda leg: (leg.emphasis, not leg.dashed))
    few = chosen is None and moves <= MOST_MOVES_NUMBERED
    labels = _stop_numbers([shift for shift in shifts if few or shift.worker == chosen])
    return overlay(
        legs,
        [*_stations(briefing), Spot(depot, "depot", 7, ["Depot"])],
        labels,
        zoom=chosen is not None,
    )


def _point(place: Located | Place) -> Point:
    return round(place.lat, 5), round(place.lon, 5)


def _legs(shift: Shift, depot: Point, emphasis: float) -> Iterator[Leg]:
    def leg(start: Point, end: Point, by_bike: bool, what: str, leaves: float, there: float) -> Leg:
        tip = [f"Worker {shift.worker}, {clock(leaves)} to {clock(there)}", what]
        return Leg(start, end, worker_colour(shift.worker), by_bike, emphasis, tip)

    here = depot
    for trip in shift.trips:
        origin, destination = _point(trip.origin), _point(trip.destination)
        ride = f"Rides {trip.ride.km:.1f} km to {trip.origin.label}"
        drive = (
            f"Drives {trip.drive.km:.1f} km from {trip.origin.label} to {trip.destination.label}"
        )
        yield leg(here, origin, True, ride, trip.sets_out, trip.reaches_car)
        yield leg(origin, destination, False, drive, trip.pickup_time, trip.could_park)
        here = destination
    home = f"Rides {shift.ride_home.km:.1f} km to the depot"
    yield leg(here, depot, True, home, shift.back - shift.ride_home.minutes, shift.back)


def _stop_numbers(shifts: Sequence[Shift]) -> list[Label]:
    """One label a place, so that none hides another."""
    visits: defaultdict[Point, list[tuple[int, int]]] = defaultdict(list)
    for shift in shifts:
        stops = [stop for trip in shift.trips for stop in (trip.origin, trip.destination)]
        for number, stop in enumerate(stops, start=1):
            visits[_point(stop)].append((shift.worker, number))
    labels = []
    for at, calls in visits.items():
        shared = len({worker for worker, _ in calls}) > 1
        text = ", ".join(
            f"W{worker}: {number}" if shared else str(number) for worker, number in calls
        )
        labels.append(Label(at, text, worker_colour(calls[0][0])))
    return labels


def _stations(briefing: Briefing) -> Iterator[Spot]:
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
        yield Spot(_point(station), look, radius, tip, "unserved" if unserved else "")


def _listed(unserved: Sequence[Request]) -> Iterator[str]:
    for request in unserved[:_UNSERVED_LISTED]:
        window = f"{clock(request.earliest)} to {clock(request.latest)}"
        yield f"Unserved: {request.kind} {request.label}, {window}"
    if len(unserved) > _UNSERVED_LISTED:
        yield f"and {len(unserved) - _UNSERVED_LISTED} more"
