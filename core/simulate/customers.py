"""A day's customers, drawn from the `demand` table as in Hellem et al. (2021), section 6.2."""

import math
from typing import NamedTuple

import numpy as np

from core.common.errors import refusal
from core.common.words import DAY_MINUTES, clock, parse_clock
from core.dispatch.expected_demand import ExpectedDemand
from core.scenario.scenario import Scenario
from core.travel.matrices import travel_legs

TABLES = ("zones", "cars", "demand")
MOST_CUSTOMERS = 200_000
ERRANDS = (1.0, 1.4)
"""A trip is stretched by a factor from this range."""


class Customer(NamedTuple):
    time: float
    origin: str
    destination: str
    minutes: float
    km: float


def opening_hours(scenario: Scenario) -> tuple[float, float]:
    """An end at or before the start lies on the next day."""
    start = parse_clock(scenario.settings.dispatch.start) % DAY_MINUTES
    return start, start + (
        (parse_clock(scenario.settings.simulate.end) - start) % DAY_MINUTES or DAY_MINUTES
    )


def require_customers(scenario: Scenario) -> None:
    scenario.require(TABLES, "a simulated day")
    start, end = opening_hours(scenario)
    expected = ExpectedDemand(scenario).between(start, end)[0].sum()
    hours = f"{clock(start)} to {clock(end)}"
    if not expected:
        cause = f"demand has no departures from {hours}, so there is nothing to simulate"
        raise refusal(scenario.name, f"{cause}; change dispatch.start or simulate.end")
    if expected > MOST_CUSTOMERS:
        cause = f"demand has {expected:,.0f} departures from {hours}"
        raise refusal(scenario.name, f"{cause}; a simulated day takes up to {MOST_CUSTOMERS:,}")


def draw_customers(scenario: Scenario, seed: int, day: int) -> list[Customer]:
    """In order of time. They depend on the demand, the hours and the seed, and on no plan."""
    forecast = ExpectedDemand(scenario)
    zones = list(scenario.zones.values())
    start, end = opening_hours(scenario)
    least = scenario.settings.simulate.least_trip_minutes
    customers = []
    for hour in range(math.floor(start / 60), math.ceil(end / 60)):
        # A stream for each hour, so that longer hours add customers and change none.
        rng = np.random.default_rng([seed, day, hour])
        origins = np.repeat(np.arange(len(zones)), rng.poisson(forecast.departures[hour % 24]))
        pulls = (forecast.arrivals[hour % 24], forecast.arrivals.sum(axis=0), np.ones(len(zones)))
        pull = next(weights for weights in pulls if weights.any())
        ends = rng.choice(len(zones), len(origins), p=pull / pull.sum())
        times = 60 * (hour + rng.random(len(origins)))
        stretch = rng.uniform(*ERRANDS, len(origins))
        legs = [(zones[a].place, zones[b].place) for a, b in zip(origins, ends, strict=True)]
        km, minutes, _ = travel_legs(scenario, legs)
        km = stretch * (km + least / 60 * scenario.settings.travel.car_kmh)
        minutes = stretch * (minutes + least) * scenario.car_factor(60 * hour)
        figures = np.column_stack([times, minutes, km]).tolist()
        customers += [
            Customer(time, a.key, b.key, lasts, far)
            for (a, b), (time, lasts, far) in zip(legs, figures, strict=True)
            if start <= time < end
        ]
    return sorted(customers)
