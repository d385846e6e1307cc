"""The morning's fleet for relocations, which know each car's station and battery, and no plugs."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Floats
from core.common.errors import refusal
from core.common.words import count
from core.fleet.network import StationNetwork
from core.fleet.seen import MOST_CARS, seen_fleet
from core.scenario.rows import ASSUMED
from core.scenario.scenario import Scenario


class MorningFleet(NamedTuple):
    """By car."""

    station: NDArray[np.int32]
    battery: Floats

    def stock(self, stations: int) -> NDArray[np.intp]:
        return np.bincount(self.station, minlength=stations)


def has_batteries(scenario: Scenario) -> bool:
    return bool(scenario.cars)


def is_assumed(scenario: Scenario) -> bool:
    """Whether an import made the fleet up, for want of a file or a feed."""
    return any(car.basis == ASSUMED for car in scenario.cars.values())


def morning_fleet(scenario: Scenario, network: StationNetwork) -> MorningFleet:
    """The `cars`, each at its nearest station, or else the stations' `cars`."""
    stations = list(scenario.stations.values())
    total = len(scenario.cars) or sum(station.cars or 0 for station in stations)
    source = "cars" if scenario.cars else "stations"
    if not total:
        advice = "give a cars table, or each station's cars"
        raise refusal(scenario.name, f"has no fleet to plan for; {advice}")
    if total > (places := int(network.capacity.sum(dtype=np.int64))):
        cause = f"there are more cars than places: {count(total, 'car')} for {places:,}"
        raise refusal(source, f"{cause}; correct the fleet, or the stations' capacity")
    if total > MOST_CARS:
        raise refusal(source, f"hold {total:,} cars, over the limit of {MOST_CARS:,}")
    cars = seen_fleet(scenario, 0.0).cars
    at = np.array([car.station for car in cars], np.int32)
    return MorningFleet(at, np.array([car.battery for car in cars], float))


def overfull(scenario: Scenario, fleet: MorningFleet) -> list[str]:
    """A warning, if a station's own figures disagree. Cars in the streets around it may."""
    stock = fleet.stock(len(scenario.stations)).tolist()
    over = [
        f"{station.label} ({cars} for {station.capacity})"
        for station, cars in zip(scenario.stations.values(), stock, strict=True)
        if station.capacity is not None and cars > station.capacity
    ]
    if scenario.cars or not over:
        return []
    named = ", ".join(over[:5]) + (" and more" if len(over) > 5 else "")
    return [f"There are more cars than places at {named}. Such a station counts as full."]
