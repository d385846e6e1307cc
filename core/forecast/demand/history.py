"""The trips that a forecast may know of: those that start before its date."""

import datetime
from dataclasses import replace

import numpy as np

from core.common.errors import refusal
from core.forecast.demand.calendar import Calendar
from core.scenario.scenario import Scenario
from core.scenario.trips import DAY_SECONDS, Trips, date_of, day_number

LONGEST_DAYS = 26 * 7
"""Older trips would weigh next to nothing."""


def all_trips(scenario: Scenario, calendar: Calendar, date: datetime.date) -> Trips:
    """A sample's weeks are laid so that they end on the eve of `date`."""
    scenario.require(("stations", "trips"), "a forecast")
    assert scenario.trips
    trips = scenario.trips.between(scenario.stations)
    if not len(trips):
        cause = "has no trips between the stations, so there is nothing to forecast from"
        raise refusal(scenario.trips.name, "; ".join([cause, *trips.warnings[-1:]]))
    return _ending_before(trips, calendar, date) if scenario.trips.repeats else trips


def trips_before(trips: Trips, date: datetime.date) -> Trips:
    days = trips.days
    if day_number(date) <= days[0]:
        span = f"the history runs from {date_of(days[0])} to {date_of(days[-1])}"
        raise refusal("The trips", f"none starts before {date}, to forecast it from; {span}")
    earlier = trips.on_days(days[0], day_number(date))
    return earlier.on_days(earlier.days.stop - LONGEST_DAYS, earlier.days.stop)


def _ending_before(trips: Trips, calendar: Calendar, date: datetime.date) -> Trips:
    first = trips.days[0]
    length = len(trips.days) // 7 * 7
    chosen = []
    shifts = []
    for day in range(day_number(date) - length, day_number(date)):
        alike = day + calendar.weekday(date_of(day)) - date_of(day).weekday()
        source = first + (alike - first) % length
        rows = np.arange(*trips.start.searchsorted(np.array([source, source + 1]) * DAY_SECONDS))
        chosen.append(rows)
        shifts.append(np.full(len(rows), (day - source) * DAY_SECONDS))
    moved = trips.only(np.concatenate(chosen))
    shift = np.concatenate(shifts)
    return replace(moved, start=moved.start + shift, end=moved.end + shift)
