"""Whole weeks of simulated trips."""

import datetime

import numpy as np

from core.intake.replay.trips import Period, draw_trips
from core.intake.trips.stored import trip_file
from core.scenario.scenario import Scenario
from core.scenario.trips import DAY_SECONDS, Trips, TripTable, day_number
from scripts.samples.city import City
from scripts.samples.demand import hourly_demand

FIRST_MONDAY = datetime.date(2025, 9, 1)
WEEKS = 8
COMMUTERS = (0.95, 1.0, 1.05, 1.05, 0.9, 0.15, 0.08)
ERRANDS = (0.9, 0.95, 1.0, 1.0, 1.2, 1.7, 1.3)
"""By weekday, against the usual day."""
WEATHER = 0.12
"""The coefficient of variation of a day's demand."""


def simulated_history(
    city: City,
    scenario: Scenario,
    seed: int,
    weeks: int = WEEKS,
    volume: float = 1,
    daily_km: float = 0,
) -> TripTable:
    """`volume` multiplies the demand. With `daily_km`, trips make detours that add up to that."""
    rng = np.random.default_rng([seed, weeks])
    number = {key: at for at, key in enumerate(scenario.stations)}
    rows = []
    for day in range(7 * weeks):
        weather = volume * rng.lognormal(0, WEATHER)
        usual = hourly_demand(city, COMMUTERS[day % 7], ERRANDS[day % 7])
        periods = [Period(start, end, weather * trips) for start, end, trips in usual]
        midnight = (day_number(FIRST_MONDAY) + day) * DAY_SECONDS
        for trip in draw_trips(scenario, periods, int(rng.integers(2**32))):
            start = midnight + 60 * trip.departure
            end = start + 60 * trip.minutes
            rows.append((start, end, number[trip.origin], number[trip.destination], trip.km))
    starts, ends, *places, direct_km = np.array(rows).T
    origin, destination = (column.astype(np.int32) for column in places)
    unnamed = np.full(len(rows), -1, np.int32)
    unknown = np.full(len(rows), np.nan, np.float32)
    km = unknown
    if daily_km:
        detours = rng.exponential(7 * weeks * daily_km / direct_km.sum() - 1, len(rows))
        km = (direct_km * (1 + detours)).round(1).astype(np.float32)
        ends = starts + 60 * np.ceil(60 * km / scenario.settings.travel.car_kmh)
    trips = Trips(starts, ends, origin, destination, unnamed, km, unknown)
    return trip_file(trips, list(number))
