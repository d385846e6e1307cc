"""A schedule on the map."""

from collections import Counter, defaultdict
from collections.abc import Iterator

import folium
import numpy as np

from core.common.words import clock, count
from core.fleet.seen import seen_fleet
from core.scenario.scenario import Scenario
from core.schedule.briefing import ScheduleBriefing
from core.schedule.evaluation.timetable import TimedTask, Workday
from dashboard.figures.common import painting
from dashboard.figures.common.city_map import (
    Label,
    MapLeg,
    Point,
    Spot,
    along_streets,
    emphasis,
    overlay,
    point_of,
)
from dashboard.figures.common.painting import Dot, Swatch
from dashboard.figures.common.style import worker_colour
from dashboard.figures.schedule import words
from dashboard.figures.schedule.focus import EVERYTHING, MOST_AT_ONCE, Focus

KEY = (
    *((f"task {kind}", name) for kind, name in words.KINDS.items()),
    ("solid", "By car"),
    ("dashed", "Riding"),
)
MOST_WITH_RIDES = 25
"""Of tasks. Among more, the rides would hide the drives, unless they are one worker's."""
STRAY_SPANS = 2
"""A place so many interquartile ranges out, such as an airport, is left out of the first view."""
_Shown = list[tuple[Workday, TimedTask]]


def schedule_layer(
    briefing: ScheduleBriefing,
    focus: Focus = EVERYTHING,
    chosen: TimedTask | None = None,
    is_live: bool = False,
) -> folium.FeatureGroup:
    """On a live map, a click on a task chooses it."""
    days = words.working(briefing)
    in_hours = [(day, timed) for day in days for timed in day.tasks if focus.covers(timed)]
    shown = [(day, timed) for day, timed in in_hours if focus.is_on(day)]
    chargers = list(_chargers(briefing))
    key = [Swatch(painting.PLUG, False, "Charger")] if chargers else []
    layer = painting.painted([], chargers, key)
    legs = list(_drives(briefing, in_hours, focus))
    if focus.worker is not None or len(shown) <= MOST_WITH_RIDES:
        legs += _rides(briefing, shown)
    labels = [] if focus.worker is None else _times(briefing, shown)
    depot = Spot(point_of(briefing.scenario.depot), "depot", 5, ["Depot"])
    spots = [depot, *_marks(briefing, shown, chargers)]
    if chosen:
        spots.append(Spot(point_of(chosen.origin.place), "chosen", 16, []))
    drawn = along_streets(briefing.scenario, legs)
    frame = _frame(briefing, shown, focus)
    overlay(drawn, spots, labels, zoom=False, is_live=is_live, frame=frame).add_to(layer)
    return layer


def _frame(briefing: ScheduleBriefing, tasks: _Shown, focus: Focus) -> list[Point]:
    sites = [site for _, timed in tasks for site in (timed.origin, timed.destination)]
    places = [site.place for site in sites] or briefing.scenario.stations.values()
    points = np.array([point_of(place) for place in places])
    low, high = np.percentile(points, (25, 75), axis=0)
    reach = STRAY_SPANS * (high - low).max()
    is_near = ((low - reach <= points) & (points <= high + reach)).all(axis=1)
    if focus.worker is None and reach and is_near.any():
        points = points[is_near]
    south, west = points.min(axis=0).tolist()
    north, east = points.max(axis=0).tolist()
    return [(south, west), (north, east)]


def _drives(briefing: ScheduleBriefing, tasks: _Shown, focus: Focus) -> Iterator[MapLeg]:
    weight = emphasis(0, None, 2 * len(tasks)) if focus.worker is None else 0.6
    for day, timed in tasks:
        if words.is_driven(timed):
            yield MapLeg(
                start=point_of(timed.origin.place),
                end=point_of(timed.destination.place),
                colour=worker_colour(words.colour_of(briefing, day)),
                dashed=False,
                emphasis=weight if focus.is_on(day) else 0,
                tip=_tip(briefing, day, timed),
                by_car=True,
                choice=("move", words.key_of(day, timed)),
            )


def _rides(briefing: ScheduleBriefing, tasks: _Shown) -> Iterator[MapLeg]:
    for day, timed in tasks:
        colour = worker_colour(words.colour_of(briefing, day))
        rides = [(timed.comes_from, timed.origin, timed.leaves, timed.task.start)]
        if timed is day.tasks[-1]:
            rides.append((timed.destination, day.shift.terms.end, timed.task.end, day.back))
        for origin, goal, start, end in rides:
            if origin.place != goal.place:
                tip = [f"{day.name}, {clock(start)} to {clock(end)}", f"Rides to {goal.label}"]
                ends = point_of(origin.place), point_of(goal.place)
                yield MapLeg(*ends, colour, dashed=True, emphasis=0.3, tip=tip, by_car=False)


def _marks(briefing: ScheduleBriefing, tasks: _Shown, chargers: list[Dot]) -> Iterator[Spot]:
    """Each stands where its task begins, and beside a charger rather than on it."""
    radius = 7.5 if len(tasks) <= 2 * MOST_AT_ONCE else 5
    spread = painting.spread_in(briefing.scenario)
    there = Counter(charger.at for charger in chargers)
    for day, timed in tasks:
        at = point_of(timed.origin.place)
        yield Spot(
            at=painting.beside(at, there[at], 2 * spread),
            look=f"task {timed.task.kind}",
            radius=radius,
            tip=_tip(briefing, day, timed),
            choice=None if timed.task.kind == "break" else ("move", words.key_of(day, timed)),
            colour=worker_colour(words.colour_of(briefing, day)),
        )
        there[at] += 1


def _times(briefing: ScheduleBriefing, tasks: _Shown) -> list[Label]:
    """One label a place, so that none hides another."""
    starts: defaultdict[tuple[Point, str], list[str]] = defaultdict(list)
    for day, timed in tasks:
        colour = worker_colour(words.colour_of(briefing, day))
        starts[point_of(timed.origin.place), colour].append(clock(timed.task.start))
    return [Label(at, ", ".join(times), colour) for (at, colour), times in starts.items()]


def _tip(briefing: ScheduleBriefing, day: Workday, timed: TimedTask) -> list[str]:
    return [
        f"{day.name}, {clock(timed.task.start)} to {clock(timed.task.end)}",
        f"{words.task_name(timed)}: {words.car_and_way(briefing, timed)}",
        timed.task.why,
    ]


def fleet_layer(scenario: Scenario) -> folium.FeatureGroup:
    """The cars and the chargers, for as long as there is no schedule."""
    spread = painting.spread_in(scenario)
    plugs = seen_fleet(scenario, 0).plugs
    chargers = [
        Dot(point_of(station), painting.PLUG, 4.5, [station.label, count(n, "plug")], "\u200b")
        for station, n in zip(scenario.stations.values(), plugs, strict=True)
        if n
    ]
    there = Counter(charger.at for charger in chargers)
    cars = []
    for car in scenario.cars.values():
        at = painting.beside(point_of(car), there[point_of(car)], spread)
        colour = painting.battery_colour(car.battery, scenario)
        cars.append(Dot(at, colour, 3.5, [f"Car {car.label}", f"{car.battery:.0f}%"]))
        there[point_of(car)] += 1
    key = painting.battery_key(scenario) if cars else []
    if not cars:
        stocked = (station for station in scenario.stations.values() if station.cars)
        cars = [
            Dot(point_of(s), painting.CHARGED, 4.5, [s.label, count(s.cars or 0, "car")])
            for s in stocked
        ]
    key += [Swatch(painting.PLUG, False, "Charger")] if chargers else []
    return painting.painted([], [*cars, *chargers], key)


def _chargers(briefing: ScheduleBriefing) -> Iterator[Dot]:
    found = briefing.evaluation
    arrivals = Counter(timed.task.to for timed in found.tasks if timed.task.kind == "charge")
    for station, plugs in zip(briefing.scenario.stations.values(), found.fleet.plugs, strict=True):
        if plugs:
            gets = count(arrivals[station.id], "car")
            tip = [station.label, f"{count(plugs, 'plug')}, and the crew brings {gets}"]
            # With any text a dot is a square, and this one has no width.
            yield Dot(point_of(station), painting.PLUG, 4.5, tip, "\u200b")
