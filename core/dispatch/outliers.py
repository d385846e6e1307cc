"""Cars that stand outside every zone."""

import numpy as np

from core.common.words import count
from core.scenario.scenario import Scenario
from core.travel.matrices import great_circle_km

_NAMED = 3
_SAMPLED_ZONES = 300


def cars_outside(scenario: Scenario) -> str:
    """A sentence on them, if there are any.

    A zone with no polygon is taken to reach twice as far as centres lie apart at most.
    """
    zones = scenario.zones
    cars = [car for car in scenario.cars.values() if not car.at_centre]
    if not zones:
        return ""
    lat, lon = np.array([(zone.lat, zone.lon) for zone in zones.values()]).T
    some = slice(None, None, 1 + len(zones) // _SAMPLED_ZONES)
    apart = great_circle_km(lat[some, None], lon[some, None], lat, lon)
    reach = 2 * np.where(apart > 0, apart, np.inf).min(axis=1).max()
    outside = []
    for car in cars:
        zone = zones[car.zone or ""]
        if zone.polygon is None:
            far = bool(great_circle_km(car.lat, car.lon, zone.lat, zone.lon) > reach)
        else:
            import shapely

            far = not shapely.intersects_xy(zone.polygon, car.lon, car.lat)
        outside += [car.label] * far
    if not outside:
        return ""
    named = ", ".join(outside[:_NAMED]) + (" and others" if len(outside) > _NAMED else "")
    stand, counted = ("stands", "it is") if len(outside) == 1 else ("stand", "they are")
    some_cars = f"{count(len(outside), 'car')} ({named})"
    return f"{some_cars} {stand} outside the zone that {counted} counted in."
