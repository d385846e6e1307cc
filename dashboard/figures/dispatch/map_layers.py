"""A dispatch on the map."""

from collections import Counter
from collections.abc import Iterator

import folium

from core.common.words import clock, count
from core.dispatch.briefing import DispatchBriefing
from dashboard.figures.common import painting
from dashboard.figures.common.city_map import (
    Label,
    MapLeg,
    along_streets,
    emphasis,
    overlay,
    point_of,
    stop_numbers,
)
from dashboard.figures.common.painting import Area, Dot, Swatch
from dashboard.figures.common.style import worker_colour

KEY = (("solid", "By car"), ("dashed", "Riding"))
MOST_WORKERS_NAMED = 30
MOST_PLUGS_COUNTED = 20


def dispatch_layer(
    briefing: DispatchBriefing, chosen: int | None = None, after: bool = False
) -> folium.FeatureGroup:
    """With `after`, zones, cars and plugs are as the plan leaves them."""
    scenario = briefing.scenario
    duties = briefing.evaluation.duties
    key = [
        Swatch(painting.SHORT, False, "Zone short"),
        Swatch(painting.SPARE, False, "Cars to spare"),
        *painting.battery_key(scenario),
        Swatch(painting.PLUG, False, "Free plugs"),
    ]
    dots = [*_cars(briefing, after), *_chargers(briefing, after)]
    layer = painting.painted(list(_zones(briefing, after)), dots, key)
    labels = [
        Label(point_of(duty.worker.start.place), duty.worker.label, worker_colour(duty.colour))
        for duty in duties
        if duty.number == chosen or (chosen is None and len(duties) <= MOST_WORKERS_NAMED)
    ]
    if chosen:
        tasks = duties[chosen - 1].tasks
        stops = [point_of(stop) for task in tasks for stop in (task.car, task.destination)]
        labels += stop_numbers({duties[chosen - 1].colour: stops}, "")
    legs = along_streets(scenario, _legs(briefing, chosen))
    overlay(legs, [], labels, zoom=chosen is not None).add_to(layer)
    return layer


def _legs(briefing: DispatchBriefing, chosen: int | None) -> Iterator[MapLeg]:
    moves = len(briefing.evaluation.tasks)
    for duty in briefing.evaluation.duties:
        colour = worker_colour(duty.colour)
        weight = emphasis(duty.number, chosen, moves)
        for task in duty.tasks:
            car = point_of(task.car)
            who = duty.worker.label
            ride = [
                f"{who}, {clock(task.sets_out)} to {clock(task.reaches_car)}",
                f"{'Takes public transport' if task.by_transit else 'Rides'} to {task.car.label}",
            ]
            drive = [
                f"{who}, {clock(task.starts)} to {clock(task.ends)}",
                f"Drives {task.car.label} {task.km:.1f} km to {task.destination.label}",
            ]
            yield MapLeg(
                point_of(task.origin),
                car,
                colour,
                True,
                weight,
                ride,
                None if task.by_transit else False,
            )
            yield MapLeg(car, point_of(task.destination), colour, False, weight, drive, by_car=True)


def _zones(briefing: DispatchBriefing, after: bool) -> Iterator[Area]:
    found = briefing.evaluation
    zones = briefing.scenario.zones
    most = max([3, *(abs(found.before.spare(key)) for key in zones)])
    for key, shape in painting.zone_shapes(briefing.scenario).items():
        spare = (found.after if after else found.before).spare(key)
        target = found.before.targets.get(key)
        tip = [
            zones[key].label,
            f"{count(found.before.stock[key], 'charged car')} now, {found.after.stock[key]} after",
            "No target" if target is None else f"Target {target}",
        ]
        strength = round(0.12 + 0.45 * abs(spare) / most, 2) if spare else 0
        yield Area(shape, painting.SPARE if spare > 0 else painting.SHORT, strength, tip)


def _cars(briefing: DispatchBriefing, after: bool) -> Iterator[Dot]:
    scenario = briefing.scenario
    spread = painting.spread_in(briefing.scenario)
    there = Counter({point_of(station): 2 for station in scenario.stations.values()})
    task_of = {task.car.id: task for task in briefing.evaluation.tasks}
    radius = 3 if len(scenario.cars) <= 500 else 2
    for key, car in scenario.cars.items():
        tip = [f"Car {car.label}", f"{car.battery:.0f}%"]
        at = point_of(car)
        if task := task_of.get(key):
            tip.append(f"To {task.destination.label} by {clock(task.ends)}")
            if after and task.charges:
                continue
            at = point_of(task.destination) if after else at
        colour = painting.battery_colour(car.battery, scenario)
        yield Dot(painting.beside(at, there[at], spread), colour, radius, tip)
        there[at] += 1


def _chargers(briefing: DispatchBriefing, after: bool) -> Iterator[Dot]:
    arrivals = Counter(task.destination.id for task in briefing.evaluation.tasks if task.charges)
    stations = [s for s in briefing.scenario.stations.values() if s.free_plugs is not None]
    for station in stations:
        now = station.free_plugs or 0
        gets = arrivals[station.id]
        free = now - gets * after
        tip = [station.label, f"{count(now, 'free plug')}, gets {count(gets, 'car')}"]
        colour = painting.PLUG if free else painting.NO_PLUG
        if len(stations) <= MOST_PLUGS_COUNTED:
            yield Dot(point_of(station), colour, 8, tip, str(free))
        else:
            yield Dot(point_of(station), colour, 3.5 + min(free, 9) / 3, tip, "\u200b")
