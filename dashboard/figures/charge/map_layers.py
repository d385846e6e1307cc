"""A charging round on the map."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

import folium

from core.charge.briefing import ChargeBriefing
from core.common.words import clock, count
from dashboard.figures.common.city_map import (
    MapLeg,
    Spot,
    along_streets,
    emphasis,
    overlay,
    point_of,
    stop_numbers,
)
from dashboard.figures.common.style import worker_colour

KEY = (
    ("solid", "Van"),
    ("dashed", "Car to a plug"),
    ("shortage", "Short of cars"),
    ("surplus", "Not short"),
    ("balanced", "No plug"),
    ("unserved", "Postponed"),
    ("depot", "Depot"),
)
MOST_CARS_NUMBERED = 12


def round_layer(briefing: ChargeBriefing, chosen: int | None = None) -> folium.FeatureGroup:
    table = briefing.evaluation.timetable
    few = chosen is None and len(table.errands) <= MOST_CARS_NUMBERED
    numbered = {
        briefing.van_colour(van): [point_of(call.place) for call in calls[1:-1]]
        for van, calls in enumerate(table.vans, start=1)
        if few or van == chosen
    }
    depot = Spot(point_of(briefing.scenario.depot), "depot", 7, ["Depot"])
    spots = [*_cars(briefing), *_stations(briefing), depot]
    return overlay(
        along_streets(briefing.scenario, _legs(briefing, chosen)),
        spots,
        stop_numbers(numbered, "V"),
        zoom=chosen is not None,
    )


def _legs(briefing: ChargeBriefing, chosen: int | None) -> Iterator[MapLeg]:
    table = briefing.evaluation.timetable
    for van, calls in enumerate(table.vans, start=1):
        weight = emphasis(van, chosen, len(table.errands))
        for before, call in pairwise(calls):
            tip = [
                f"Van {van}, {clock(before.leaves)} to {clock(call.arrives)}",
                f"To {call.label}",
            ]
            yield MapLeg(
                point_of(before.place),
                point_of(call.place),
                worker_colour(briefing.van_colour(van)),
                False,
                weight,
                tip,
                by_car=True,
            )
    for errand in table.errands:
        car = errand.dropped
        station = errand.collected
        van = station.van if station.van == chosen else car.van
        weight = emphasis(van, chosen, len(table.errands))
        tip = [
            f"{errand.worker}, {clock(car.leaves)} to {clock(errand.plugs_in)}",
            f"Drives {car.label} {errand.km:.1f} km to {station.label}",
        ]
        yield MapLeg(
            point_of(car.place),
            point_of(station.place),
            worker_colour(briefing.van_colour(car.van)),
            True,
            weight,
            tip,
            by_car=True,
        )


def _cars(briefing: ChargeBriefing) -> Iterator[Spot]:
    found = briefing.evaluation
    for keys, look, radius, fate in (
        (found.charged, "car", 2, "charged"),
        (found.postponed, "unserved", 3.8, "postponed"),
    ):
        for car in (briefing.scenario.cars[key] for key in keys):
            yield Spot(
                point_of(car), look, radius, [f"Car {car.label}", f"{car.battery:g}%, {fate}"]
            )


def _stations(briefing: ChargeBriefing) -> Iterator[Spot]:
    stations = briefing.scenario.stations
    arrivals = Counter(move.station for move in briefing.plan.moves)
    most = max([4, *(station.free_plugs or 0 for station in stations.values())])
    growth = 5.5 if len(stations) <= 100 else 2.5
    for key, station in stations.items():
        plugs = station.free_plugs or 0
        short = briefing.shortfalls.get(key)
        tip = [station.label, f"{count(plugs, 'free plug')}, gets {count(arrivals[key], 'car')}"]
        if short:
            side = "below" if short > 0 else "above"
            tip.append(f"{count(abs(short), 'car')} {side} its target before the round")
        look = "balanced" if not plugs else "shortage" if (short or 0) > 0 else "surplus"
        yield Spot(point_of(station), look, round(3 + growth * (plugs / most) ** 0.5, 1), tip)
