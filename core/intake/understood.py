"""What an import has made of its files, in the few figures that show a misreading at a glance."""

from collections.abc import Sequence

import numpy as np

from core.common.words import clock, count
from core.intake.derive.shares import by_kind
from core.intake.report import ImportReport
from core.scenario.scenario import Scenario
from core.travel.matrices import great_circle_km

TITLE = "What we understood"
_BARS = " ▁▂▃▄▅▆▇█"


def understood(scenario: Scenario, report: ImportReport) -> list[str]:
    lines = []
    if places := [*scenario.stations.values(), *scenario.cars.values(), *scenario.zones.values()]:
        lat, lon = np.array([(place.lat, place.lon) for place in places]).T
        across = float(great_circle_km(lat.min(), lon.min(), lat.max(), lon.max()))
        middle = f"latitude {np.median(lat):.3f} and longitude {np.median(lon):.3f}"
        lines.append(f"The places lie around {middle}, and are {across:,.1f} km across.")
    stations = scenario.stations.values()
    if side := max((station.cell_metres or 0 for station in stations), default=0):
        walk = f"customers walk up to {scenario.settings.fleet.walk_metres:g} m"
        lines.append(f"The fleet floats freely, on cells of {side:g} m, and {walk}.")
    if plugs := [station.plugs for station in stations if station.plugs]:
        lines.append(f"It charges at {count(sum(plugs), 'plug')} in {count(len(plugs), 'place')}.")
    elif any(station.has_assumed_plugs for station in stations):
        lines.append("The plugs are assumed, since no file lists chargers.")
    if trips := report.trips:
        busiest = clock(60 * int(np.argmax(trips.by_hour)))
        lines.append(
            f"{count(sum(trips.by_hour), 'trip')} from {trips.first} to {trips.last}. Half last up "
            f"to {trips.usual_minutes:.0f} minutes, and the busiest hour begins at {busiest}."
        )
    if rows := list(scenario.requests.values()):
        first = min(row.earliest for row in rows)
        last = max(row.latest for row in rows)
        lines.append(f"{by_kind(rows)}, from {clock(first)} to {clock(last)}.")
    if levels := [car.battery for car in scenario.cars.values()]:
        low = count(sum(x < scenario.settings.fleet.low_battery for x in levels), "low car")
        made_up = (
            " They are assumed." if any(car.is_made_up for car in scenario.cars.values()) else ""
        )
        span = f"from {min(levels):.0f}% to {max(levels):.0f}%"
        lines.append(f"Batteries run {span}, with {low}.{made_up}")
    return lines


def batteries_by_tenth(scenario: Scenario) -> list[int]:
    levels = [car.battery for car in scenario.cars.values()]
    return list(np.histogram(levels, 10, (0, 100))[0].tolist())


def sparkline(numbers: Sequence[int]) -> str:
    return "".join(_BARS[-(-8 * number // max(1, *numbers))] for number in numbers)
