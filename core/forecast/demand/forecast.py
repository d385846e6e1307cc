"""The forecast of a date."""

import datetime
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.common.arrays import Floats
from core.common.errors import quoted, refusal
from core.common.words import count
from core.forecast.demand.calendar import WEEKDAYS, Calendar, calendar_of
from core.forecast.demand.flows import Flows, flows_of
from core.forecast.demand.history import all_trips, trips_before
from core.forecast.demand.past import Past
from core.forecast.demand.rates import TripRates, rates_on
from core.forecast.demand.recorded import as_recorded
from core.forecast.demand.smoothing import neighbours_of
from core.forecast.demand.traced_stock import Recorded
from core.forecast.slots import SLOT_MINUTES
from core.scenario.scenario import Scenario
from core.scenario.surges import read_surges
from core.scenario.trips import Trips, date_of, day_number

LATER_DAYS = 3
LEAST_DAYS = 14
STALE_DAYS = 14
_NAMED = 5


@dataclass(frozen=True, eq=False)
class Forecast:
    date: datetime.date
    weekday: int
    """As which the date is forecast, from 0 for Monday."""
    flows: Flows
    spread: float
    """The coefficient of variation of the whole day's demand."""
    recorded: Recorded | None
    """If the flows are only the trips that would be recorded."""
    later: list[TripRates]
    """Of the days that follow."""
    past: Past
    basis: str
    """What it rests on, in a few sentences."""
    warnings: tuple[str, ...]

    @cached_property
    def departures(self) -> Floats:
        return self.flows.departures(self.past.stations)

    @cached_property
    def arrivals(self) -> Floats:
        return self.flows.arrivals(self.past.stations)


def forecast_for(scenario: Scenario, date: datetime.date, trips: Trips | None = None) -> Forecast:
    """From the trips that start before the date: by default, those of the scenario's."""
    calendar = calendar_of(scenario)
    settings = scenario.settings.forecast
    trips = all_trips(scenario, calendar, date) if trips is None else trips
    past = Past(trips_before(trips, date), calendar, neighbours_of(scenario))
    weekday = weekday_of(scenario, calendar, date)
    dates = [date + datetime.timedelta(days) for days in range(1, LATER_DAYS + 1)]
    days = [rates_on(past, date, weekday), *(rates_on(past, x, calendar.weekday(x)) for x in dates)]
    if past.stockouts is None and settings.unrecorded == "ids":
        days = as_recorded(past, days, day_number(date) - past.trips.days.stop)
    rates, *later = days
    return Forecast(
        date,
        weekday,
        with_surges(scenario, flows_of(past, rates)),
        rates.volume.spread,
        rates.recorded,
        later,
        past,
        _basis(scenario, past, rates, kind_of_day(scenario, calendar, date)),
        (*trips.warnings, *history_warnings(scenario, past, date)),
    )


def weekday_of(scenario: Scenario, calendar: Calendar, date: datetime.date) -> int:
    chosen = scenario.settings.forecast.treat_as
    return WEEKDAYS.index(chosen) if chosen in WEEKDAYS else calendar.weekday(date)


def with_surges(scenario: Scenario, flows: Flows) -> Flows:
    stations = list(enumerate(scenario.stations.values()))
    number = {s.name: at for at, s in stations} | {s.id: at for at, s in stations}
    start = flows.slot * SLOT_MINUTES
    rate = flows.rate
    for surge in read_surges(scenario.settings.forecast.busier):
        within = np.minimum(start + SLOT_MINUTES, surge.end) - np.maximum(start, surge.start)
        share = within.clip(min=0) / SLOT_MINUTES
        if surge.station:
            if surge.station not in number:
                raise refusal("forecast.busier", f"{quoted(surge.station)} is no station")
            at = number[surge.station]
            share *= (flows.origin == at) | (flows.destination == at)
        rate = rate * (1 + share * surge.percent / 100)
    return flows._replace(rate=rate)


def kind_of_day(scenario: Scenario, calendar: Calendar, date: datetime.date) -> str:
    name = WEEKDAYS[weekday_of(scenario, calendar, date)].title()
    if scenario.settings.forecast.treat_as in WEEKDAYS:
        return f"The day is treated as a {name}, as you asked."
    if holiday := calendar.holiday(date):
        return f"The day is a public holiday in {calendar.country} ({holiday}), like a {name}."
    return ""


def _basis(scenario: Scenario, past: Past, rates: TripRates, kind: str) -> str:
    days = past.trips.days
    busier = scenario.settings.forecast.busier
    noun = "simulated trip" if scenario.trips and scenario.trips.repeats else "trip"
    if rates.recorded is None:
        source = "The vehicles' ids show" if past.stockouts else "The order of the trips suggests"
        unseen = max(0.0, rates.departures.sum() / rates.volume.mean - 1)
        lost = (
            f"{source} when stations stood empty, so about {unseen:.0%} is added "
            "for customers who were never recorded."
        )
    else:
        why = "do not follow the cars" if (past.trips.vehicle >= 0).any() else "are missing"
        lost = (
            f"Demand is understated: customers who found no car were never recorded, and the "
            f"vehicle ids that would show empty stations {why}."
        )
    sentences = [
        f"Forecast from {count(len(past.trips), noun)} of {date_of(days[0])} to "
        f"{date_of(days[-1])}.",
        kind,
        f"Changed by hand: {busier}." if busier else "",
        lost,
    ]
    return " ".join(filter(None, sentences))


def history_warnings(scenario: Scenario, past: Past, date: datetime.date) -> list[str]:
    found = []
    recorded = round(float(past.covered.sum()))
    if recorded < LEAST_DAYS:
        found.append(
            f"The history before {date} covers {count(max(1, recorded), 'day')}. With under two "
            "weeks the forecast is rough, and so is the gain that it foretells."
        )
    if (age := day_number(date) - past.trips.days[-1]) > STALE_DAYS:
        found.append(f"The history ends {age:,} days before {date}; add newer trips.")
    if (missing := round(float((1 - past.covered[1:-1]).sum()))) > 0:
        found.append(f"The history has gaps of {count(missing, 'day')} in all, which are left out.")
    labels = np.array([station.label for station in scenario.stations.values()], object)
    for stations, what in (
        (labels[past.openings.is_new], "with no past, forecast from the stations around"),
        (labels[past.openings.is_closed], "with no trips of late, taken to be closed"),
    ):
        if len(stations):
            names = ", ".join(stations[:_NAMED]) + (" and more" if len(stations) > _NAMED else "")
            found.append(f"{count(len(stations), 'station')} {what}: {names}.")
    return found
