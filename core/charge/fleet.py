"""The state in which a round finds the fleet."""

from collections import Counter
from collections.abc import Mapping

from core.common.errors import Fault, InputError, quoted, refusal
from core.common.words import parse_clock
from core.fleet.batteries import batteries_of, range_of
from core.scenario.rows import Car, Station
from core.scenario.scenario import Scenario
from core.travel.matrices import travel_between

TABLES = ("stations", "cars")
_CARS_AT_ONCE = 200


def require_fleet(scenario: Scenario) -> None:
    scenario.require(TABLES, "a charging round")
    silent = [key for key, station in scenario.stations.items() if station.free_plugs is None]
    if silent and len(silent) == len(scenario.stations):
        raise refusal("stations", "the column free_plugs is missing, and a charging round needs it")
    if silent:
        cause = "free_plugs is empty; write 0 if it has none"
        raise InputError(*(Fault("stations", cause, f"station {quoted(key)}") for key in silent))


def low_cars(scenario: Scenario) -> dict[str, Car]:
    threshold = scenario.settings.fleet.low_battery
    return {key: car for key, car in scenario.cars.items() if car.battery < threshold}


def reach_km(car: Car, scenario: Scenario) -> float:
    return range_of(batteries_of(scenario.settings), car.battery) + 1e-6


def car_factor(scenario: Scenario) -> float:
    """A round is short, so all of it meets the traffic of its start."""
    return scenario.car_factor(parse_clock(scenario.settings.charge.start))


def postpone_cost(car: Car, scenario: Scenario) -> float:
    own = car.postpone_cost
    return scenario.settings.charge.postpone_cost if own is None else own


def deviation_cost(station: Station, scenario: Scenario) -> float:
    own = station.deviation_cost
    return scenario.settings.charge.deviation_cost if own is None else own


def shortfalls(scenario: Scenario) -> dict[str, int]:
    """Target less charged cars, for each station that has a target."""
    stations = [station for station in scenario.stations.values() if station.target is not None]
    counted = _charged_nearby(scenario) if any(s.cars is None for s in stations) else Counter[str]()
    return {s.id: (s.target or 0) - (counted[s.id] if s.cars is None else s.cars) for s in stations}


def imbalance(shortfall: Mapping[str, int], arrivals: Counter[str]) -> int:
    return sum(abs(short - arrivals[key]) for key, short in shortfall.items())


def imbalance_cost(
    scenario: Scenario, shortfall: Mapping[str, int], arrivals: Counter[str]
) -> float:
    costs = (
        deviation_cost(scenario.stations[key], scenario) * abs(short - arrivals[key])
        for key, short in shortfall.items()
    )
    return sum(costs, 0.0)


def _charged_nearby(scenario: Scenario) -> Counter[str]:
    low = low_cars(scenario)
    keys = list(scenario.stations)
    charged = [car.place for key, car in scenario.cars.items() if key not in low]
    stations = [station.place for station in scenario.stations.values()]
    counted = Counter[str]()
    for first in range(0, len(charged), _CARS_AT_ONCE):
        km = travel_between(scenario, charged[first : first + _CARS_AT_ONCE], stations).km
        counted.update(keys[at] for at in km.argmin(axis=1))
    return counted
