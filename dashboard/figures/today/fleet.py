"""The cars and the chargers on Today's map, and their figures."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence

import folium

from core.common.words import clock, count
from core.operations.day import Day
from core.operations.fleet_now import CarNow, CarState, ChargerUse
from core.operations.tracked import Status
from dashboard.figures.common import painting
from dashboard.figures.common.city_map import Point, point_of
from dashboard.figures.common.painting import Dot, Swatch
from dashboard.figures.common.style import WARNING

_COLOURS = {
    CarState.CHARGING: painting.SPARE,
    CarState.DRIVEN: "#cc79a7",
    CarState.MISSING: painting.NO_PLUG,
    CarState.OUT_OF_SERVICE: "#2b3440",
}
_MANY_CARS = 300


def fleet_figures(
    day: Day, cars: Mapping[str, CarNow], idle: Collection[str] | None
) -> dict[str, str]:
    """Where the stations only count their cars, nothing else is known of them."""
    if not cars:
        counted = day.fleet.counts
        return {"Cars available": f"{sum(counted.values()):,}"} if counted else {}
    states = Counter(car.state for car in cars.values())
    return {
        "Cars available": f"{states[CarState.AVAILABLE]:,}",
        "Low": f"{states[CarState.LOW]:,}",
        "Charging": f"{states[CarState.CHARGING]:,}",
        "Idle over a day": "Not known" if idle is None else f"{len(idle):,}",
    }


def car_name(car: CarNow) -> str:
    return car.plate or f"A car at {car.station.label if car.station else 'no station'}"


def car_facts(day: Day, car: CarNow, is_idle: bool) -> list[str]:
    battery = f"{car.battery:.0f}%{' (assumed)' if car.row.basis else ''}"
    facts = [f"{car.state}, {battery}" + (f", at {car.station.label}" if car.station else "")]
    if is_idle:
        facts.append("Idle for over a day")
    if task := car.task:
        when = "now" if task.status == Status.STARTED else f"at {clock(task.move.first_stop.time)}"
        facts.append(f"With {day.people[task.worker].name} {when}")
    return facts


def car_points(
    day: Day, cars: Mapping[str, CarNow], chargers: Sequence[ChargerUse]
) -> dict[str, Point]:
    """Where each is drawn: beside those that share its point, and beside a charger."""
    spread = 2 * painting.spread_in(day.morning)
    there = Counter(point_of(charger.station) for charger in chargers)
    points = {}
    for key, car in cars.items():
        at = point_of(car.row)
        points[key] = painting.beside(at, there[at], spread)
        there[at] += 1
    return points


def fleet_layer(
    day: Day,
    cars: Mapping[str, CarNow],
    chargers: Sequence[ChargerUse],
    idle: Collection[str],
    chosen: str | None,
) -> folium.FeatureGroup:
    points = car_points(day, cars, chargers)
    radius = 3.2 if len(cars) > _MANY_CARS else 4.2
    dots = [
        Dot(
            points[key],
            _COLOURS.get(car.state) or painting.battery_colour(car.battery, day.morning),
            radius,
            [car_name(car), *car_facts(day, car, key in idle)],
        )
        for key, car in cars.items()
    ]
    if chosen and chosen in cars:
        dot = dots[list(cars).index(chosen)]
        dots += [dot._replace(colour=WARNING, radius=11), dot._replace(radius=6)]
    states = {car.state for car in cars.values()}
    key = painting.battery_key(day.morning) if cars else []
    key += [Swatch(colour, True, state) for state, colour in _COLOURS.items() if state in states]
    key += [Swatch(painting.PLUG, False, "Free plugs")] if chargers else []
    return painting.painted([], [*dots, *_chargers(chargers), *_counts(day)], key)


def _chargers(chargers: Sequence[ChargerUse]) -> Iterator[Dot]:
    for station, plugs, used, blocked in chargers:
        free = max(0, plugs - used - blocked)
        use = f"{used} of {count(plugs, 'plug')} in use" + (
            f", {blocked} blocked" if blocked else ""
        )
        colour = painting.PLUG if free else painting.NO_PLUG
        yield Dot(point_of(station), colour, 7, [station.label, use], str(free))


def _counts(day: Day) -> Iterator[Dot]:
    for key, station in ({} if day.fleet.cars else day.morning.stations).items():
        cars = day.fleet.counts.get(key)
        tip = [station.label] if cars is None else [station.label, count(cars, "car")]
        colour = painting.CHARGED if cars else painting.NO_PLUG
        yield Dot(point_of(station), colour, 2.5 + min(cars or 0, 9) / 2, tip)
