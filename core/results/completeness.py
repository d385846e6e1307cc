"""The five things that a city's schedule rests on, and which of them are still assumed."""

from typing import NamedTuple

import numpy as np

from core.common.errors import InputError
from core.common.words import count, duration, money
from core.crew.crew import crew_of
from core.scenario.rates import RATES
from core.scenario.rows import ASSUMED, COUNTED
from core.scenario.scenario import Scenario
from core.scenario.settings import DECLARATIONS
from core.scenario.trips import Trips, date_of

GIVEN = "Given"
IS_ASSUMED = "Assumed"
MISSING = "Missing"


class Part(NamedTuple):
    title: str
    state: str
    words: str
    """What there is, or what follows from there being none."""

    @property
    def is_given(self) -> bool:
        return self.state == GIVEN


def completeness(scenario: Scenario) -> list[Part]:
    """In the order in which a newcomer best gives them."""
    try:
        trips = scenario.trips.between(scenario.stations) if scenario.trips else None
    except InputError:
        trips = None
    return [
        Part("Trips", *_trips(scenario, trips)),
        Part("Cars", *_cars(scenario)),
        Part("Chargers", *_chargers(scenario)),
        Part("Crew", *_crew(scenario)),
        Part("Prices", *_prices(scenario, trips)),
    ]


def _trips(scenario: Scenario, trips: Trips | None) -> tuple[str, str]:
    if not trips:
        return MISSING, "A week or more of past trips is all that a first schedule needs."
    if scenario.trips and scenario.trips.repeats:
        return GIVEN, f"{count(len(trips), 'simulated trip')}."
    last = date_of(trips.days[-1])
    days = count(len(trips.days), "day")
    return GIVEN, f"{count(len(trips), 'trip')} of {days}, until {last.day} {last:%B %Y}."


def _cars(scenario: Scenario) -> tuple[str, str]:
    cars = count(len(scenario.cars), "car")
    bases = {car.basis for car in scenario.cars.values()}
    if ASSUMED in bases:
        return IS_ASSUMED, f"{cars}, whose places and batteries are made up."
    if COUNTED in bases:
        return IS_ASSUMED, f"{cars}, whose batteries are made up."
    if scenario.cars:
        low = sum(
            car.battery < scenario.settings.fleet.low_battery for car in scenario.cars.values()
        )
        return GIVEN, f"{cars}, {low:,} of them low."
    if counted := sum(station.cars or 0 for station in scenario.stations.values()):
        return GIVEN, f"{count(counted, 'car')} at the stations, with no batteries."
    return MISSING, "Where the cars stand this morning, and their batteries."


def _chargers(scenario: Scenario) -> tuple[str, str]:
    real = [row for row in scenario.stations.values() if not row.has_assumed_plugs]
    if plugs := [n for row in real if (n := row.free_plugs if row.plugs is None else row.plugs)]:
        return GIVEN, f"{count(sum(plugs), 'plug')} in {count(len(plugs), 'place')}."
    state = IS_ASSUMED if len(real) < len(scenario.stations) else MISSING
    return state, "Until you list them, cars are moved and none is charged."


def _crew(scenario: Scenario) -> tuple[str, str]:
    if crew_of(scenario).is_rostered:
        return GIVEN, f"A roster of {len(scenario.roster):,}."
    rules = scenario.settings.relocate
    is_usual = _are_usual(scenario, ("relocate.workers", "relocate.shift_minutes"))
    words = (
        f"Up to {count(rules.workers, 'equal worker')}, for {duration(rules.shift_minutes)} each."
    )
    return IS_ASSUMED if is_usual else GIVEN, words


def _prices(scenario: Scenario, trips: Trips | None) -> tuple[str, str]:
    rules = scenario.settings.relocate
    tariff = f"{money(rules.revenue_per_minute, scenario.currency)} a minute"
    if trips and not np.isnan(trips.revenue).any():
        tariff = "The trips' own prices"
    wages = (
        [f"{money(rules.worker_cost, scenario.currency, 0)} a shift"] if rules.worker_cost else []
    )
    wages += [f"{money(rules.hour_cost, scenario.currency)} an hour"] if rules.hour_cost else []
    words = f"{tariff}, and wages of {' plus '.join(wages)}." if wages else f"{tariff}."
    is_usual = _are_usual(scenario, tuple(name for names in RATES.values() for name in names))
    return IS_ASSUMED if is_usual else GIVEN, words


def _are_usual(scenario: Scenario, names: tuple[str, ...]) -> bool:
    return all(scenario.settings.value(name) == DECLARATIONS[name].default for name in names)
