"""A relocation plan on the map: the net flow of cars, or the routes that are chosen."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import folium

from core.common.words import clock, count
from core.relocate.briefing import RelocateBriefing
from core.relocate.evaluation.timetable import TimedRelocation, TimedRoute, revenue_of
from core.scenario.in_words import window_of
from core.scenario.rows import DEPOT, FORECAST, Request
from dashboard.figures.common.city_map import (
    Label,
    MapLeg,
    Point,
    Script,
    Spot,
    along_streets,
    overlay,
    point_of,
    stop_numbers,
)
from dashboard.figures.common.style import BRAND, worker_colour
from dashboard.figures.relocate.flows import areas_of, net_flows
from dashboard.figures.relocate.selection import NOTHING, Selection

KEY = (
    ("flow", "Net flow of cars"),
    ("solid", "Car"),
    ("dashed", "Bike"),
    ("surplus", "Surplus"),
    ("shortage", "Shortage"),
    ("unserved", "Most unserved"),
    ("depot", "Depot"),
)
MOST_MOVES_DRAWN = 16
"""With more, routes are drawn only when they are chosen."""
MOST_FLOWS = 16
MOST_MARKED = 8
_UNSERVED_LISTED = 4


def route_layer(
    briefing: RelocateBriefing, chosen: Selection = NOTHING, is_live: bool = False
) -> folium.FeatureGroup:
    """A live one tells the page of clicks, and follows its clock."""
    shifts = briefing.shifts
    worker = chosen.worker(briefing)
    picked = chosen.moves(briefing)
    is_few = sum(len(shift.trips) for shift in shifts) <= MOST_MOVES_DRAWN
    followed = [shift for shift in shifts if shift.terms.id == worker]
    legs: list[MapLeg] = []
    labels: list[Label] = []
    if is_few:
        weight = 0.0 if chosen.kind else 0.8
        legs = [leg for shift in shifts if shift not in followed for leg in _legs(shift, weight)]
    if followed:
        legs += _legs(followed[0], 0.7, chosen.key if chosen.kind == "move" else "")
        labels = list(_numbered_stops(followed[0]))
    elif chosen.kind:
        legs += [_drive(shift, trip, 0.8) for shift, trip in picked]
    elif is_few:
        ends = {
            s.colour: [point_of(x) for t in s.trips for x in (t.origin, t.destination)]
            for s in shifts
        }
        labels = stop_numbers(ends, "W")
    else:
        legs, labels = _flows(briefing)
    depot = Spot(point_of(briefing.scenario.depot), "depot", 7, ["Depot"])
    spots = [*_stations(briefing, chosen.station(briefing)), depot, *_homes(shifts)]
    since = picked[0][1].pickup_time if chosen.kind == "move" else None
    layer = overlay(
        along_streets(briefing.scenario, legs), spots, labels, bool(followed), is_live, since
    )
    if is_live:
        Script(
            "relocate/moment.js",
            workers=[_track(s, worker) for s in shifts],
            waiting=_waiting(briefing),
        ).add_to(layer)
    return layer


def _flows(briefing: RelocateBriefing) -> tuple[list[MapLeg], list[Label]]:
    areas = areas_of(briefing.scenario)
    flows = net_flows(areas, briefing.shifts)[:MOST_FLOWS]
    legs = []
    labels = []
    for origin, destination, cars in flows:
        start = areas.centres[origin]
        end = areas.centres[destination]
        tip = [
            f"{count(cars, 'car')}, net",
            f"From {areas.names[origin]} to {areas.names[destination]}",
        ]
        width = 1.5 + 7.5 * cars / max(flows[0].cars, 4)
        legs.append(
            MapLeg(
                start,
                end,
                BRAND,
                False,
                0.3,
                tip,
                choice=("flow", f"{origin} {destination}"),
                width=width,
            )
        )
        if cars > 1:
            labels.append(
                Label(
                    ((start[0] + end[0]) / 2, (start[1] + end[1]) / 2),
                    str(cars),
                    BRAND,
                    is_filled=True,
                )
            )
    return legs, labels


def _legs(shift: TimedRoute, weight: float, marked: str = "") -> Iterator[MapLeg]:
    def ride(start: Point, end: Point, what: str, leaves: float, there: float) -> MapLeg:
        tip = [f"{shift.name}, {clock(leaves)} to {clock(there)}", what]
        colour = worker_colour(shift.colour)
        choice = ("worker", shift.terms.id)
        return MapLeg(start, end, colour, True, weight, tip, False, choice=choice, time=there)

    here = point_of(shift.terms.start.place)
    end = shift.terms.end
    for trip in shift.trips:
        way = f"Rides {trip.ride.km:.1f} km to {trip.origin.label}"
        yield ride(here, point_of(trip.origin), way, trip.sets_out, trip.reaches_car)._replace(
            time=trip.pickup_time
        )
        yield _drive(shift, trip, weight)._replace(width=6.0 * (trip.pickup.id == marked))
        here = point_of(trip.destination)
    home = f"Rides {shift.ride_home.km:.1f} km to {end.label}"
    yield ride(here, point_of(end.place), home, shift.heads_home, shift.back)


def _drive(shift: TimedRoute, trip: TimedRelocation, weight: float) -> MapLeg:
    tip = [
        f"{shift.name}, {clock(trip.pickup_time)} to {clock(trip.could_park)}",
        f"Drives {trip.drive.km:.1f} km from {trip.origin.label} to {trip.destination.label}",
    ]
    ends = (point_of(trip.origin), point_of(trip.destination))
    colour = worker_colour(shift.colour)
    return MapLeg(
        *ends,
        colour,
        False,
        weight,
        tip,
        True,
        choice=("move", trip.pickup.id),
        time=trip.delivery_time,
    )


def _numbered_stops(shift: TimedRoute) -> Iterator[Label]:
    for number, trip in enumerate(shift.trips):
        colour = worker_colour(shift.colour)
        yield Label(point_of(trip.origin), str(2 * number + 1), colour, trip.pickup_time)
        yield Label(point_of(trip.destination), str(2 * number + 2), colour, trip.delivery_time)


def _track(shift: TimedRoute, followed: str | None) -> tuple[object, ...]:
    """Where the worker is at each turn of the day, and whether they drive from there."""
    here = point_of(shift.terms.start.place)
    turns = [(shift.depart, here, False)]
    for trip in shift.trips:
        origin = point_of(trip.origin)
        goal = point_of(trip.destination)
        turns += [
            (trip.sets_out, here, False),
            (trip.reaches_car, origin, False),
            (trip.pickup_time, origin, True),
            (trip.could_park, goal, False),
        ]
        here = goal
    turns += [(shift.heads_home, here, False), (shift.back, point_of(shift.terms.end.place), False)]
    is_dimmed = followed not in (None, shift.terms.id)
    rounded = [(round(time, 1), at, drives) for time, at, drives in turns]
    return shift.terms.id, shift.name, shift.colour, worker_colour(shift.colour), is_dimmed, rounded


def _waiting(briefing: RelocateBriefing) -> list[tuple[object, ...]]:
    """For each station: from when until when each car waits to be taken (1), or is lacking (-1)."""
    trips = [trip for shift in briefing.shifts for trip in shift.trips]
    served = {t.pickup.id: t.pickup_time for t in trips} | {
        t.delivery.id: t.delivery_time for t in trips
    }
    spans = defaultdict(list)
    for key, row in briefing.scenario.requests.items():
        if key in served or row.basis != FORECAST:
            sign = 1 if row.kind == "pickup" else -1
            spans[row.station].append(
                (round(row.earliest), round(served.get(key, row.latest)), sign)
            )
    stations = briefing.scenario.stations
    return [(key, stations[key].label, point_of(stations[key]), own) for key, own in spans.items()]


def _homes(shifts: Sequence[TimedRoute]) -> Iterator[Spot]:
    for shift in shifts:
        for site in {shift.terms.start, shift.terms.end}:
            if site.place.key != DEPOT:
                yield Spot(point_of(site.place), "depot", 4, [shift.name, site.label])


def _stations(briefing: RelocateBriefing, chosen: str | None) -> Iterator[Spot]:
    scenario = briefing.scenario
    served = briefing.evaluation.served
    requests: defaultdict[str, list[Request]] = defaultdict(list)
    surplus = Counter[str]()
    forgone = defaultdict[str, float](float)
    for key, request in scenario.requests.items():
        requests[request.station].append(request)
        surplus[request.station] += 1 if request.kind == "pickup" else -1
        # A forecast offers spare requests, and leaving those is no shortcoming.
        if key not in served and request.basis != FORECAST:
            forgone[request.station] += revenue_of(request, scenario)
    worst = sorted(forgone, key=lambda key: -forgone[key])[:MOST_MARKED]
    greatest = max([4, *map(abs, surplus.values())])
    largest_radius = 8 if len(scenario.stations) <= 100 else 6
    for key, station in scenario.stations.items():
        pickups = (len(requests[key]) + surplus[key]) // 2
        deliveries = count(pickups - surplus[key], "delivery", "deliveries")
        unserved = [request for request in requests[key] if request.id not in served]
        tip = [station.label, f"{count(pickups, 'pickup')}, {deliveries}", *_listed(unserved)]
        radius = round(3 + (largest_radius - 3) * (abs(surplus[key]) / greatest) ** 0.5, 1)
        look = "surplus" if surplus[key] > 0 else "shortage" if surplus[key] else "balanced"
        if key == chosen:
            yield Spot(point_of(station), "chosen", radius + 7, tip)
        yield Spot(
            point_of(station),
            look,
            radius,
            tip,
            "unserved" if key in worst else "",
            ("station", key),
        )


def _listed(unserved: Sequence[Request]) -> Iterator[str]:
    for request in unserved[:_UNSERVED_LISTED]:
        yield f"Unserved: {request.kind}, {window_of(request)}"
    if len(unserved) > _UNSERVED_LISTED:
        yield f"and {len(unserved) - _UNSERVED_LISTED} more"
