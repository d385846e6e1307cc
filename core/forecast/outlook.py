"""The customers to come, as seen from a moment: the date's forecast, and the trips since midnight.

Only trips that have ended are known. Cars that are rented out are in no table, so past days say
how many will come back, and when and where.
"""

import datetime
from dataclasses import dataclass

import numpy as np

from core.common.arrays import Floats, Indices
from core.common.errors import refusal
from core.common.words import DAY_MINUTES, count
from core.forecast.dated import DatedForecast, dated_forecast
from core.forecast.demand.calendar import Calendar, calendar_of
from core.forecast.demand.forecast import history_warnings, kind_of_day
from core.forecast.demand.history import all_trips, trips_before
from core.forecast.demand.intensity import trace_of
from core.forecast.demand.traced_stock import MOST_CARS
from core.forecast.fares import fares_of
from core.forecast.sampling import DemandModel, SampledTrip
from core.forecast.under_way import chance_gone
from core.scenario.in_words import surges_in_words
from core.scenario.scenario import Scenario
from core.scenario.trips import DAY_SECONDS, Trips, date_of, day_number
from core.search.records import Records

TRACED_DAYS = 5
FLEET_DAYS = 30
"""Within so many days, every car of the fleet is taken to have had a trip."""
MOST_SILENCE = 20.0
"""In trips that should have ended since the last one did. With more, the history is behind."""
SURPRISE_KEPT = 0.7
"""The share of the day's surprise so far that the rest of it repeats."""
UNDER_WAY_SAMPLE = 4_000


@dataclass(frozen=True, eq=False)
class Outlook:
    demand: DemandModel
    forecast: DatedForecast
    own_share: float
    """Of the trips under way, those whose car is not among the listed ones."""
    basis: str
    """What it rests on, in a few sentences."""
    warnings: tuple[str, ...]

    def most_trips(self, until: float) -> int:
        """More than any draw up to that minute should hold."""
        days = 1 + (until - self.demand.now) / DAY_MINUTES
        mean = self.demand.level * self.forecast.trips_a_day * days + self.demand.mean_under_way
        return int(2.5 * mean) + 100


def outlook_for(
    scenario: Scenario,
    date: datetime.date,
    now: float,
    days: int,
    km: Floats,
    stock: Indices,
    trips: Trips | None = None,
) -> Outlook:
    """For so many days from the date's midnight. `stock` is of the listed cars, by station."""
    calendar = calendar_of(scenario)
    trips = all_trips(scenario, calendar, date) if trips is None else trips
    midnight = day_number(date) * DAY_SECONDS
    past = trips_before(trips, date)
    past = past.only(past.end < midnight)
    if not len(past):
        raise refusal("The trips", f"none has ended before {date}, to forecast it from")
    forecast = dated_forecast(scenario, calendar, past, date, days, km)
    recent = trips.on_days(day_number(date) - TRACED_DAYS, day_number(date) + days)
    recent = recent.only(recent.end < midnight + 60 * now)
    under_way, mean_under_way = _under_way(scenario, forecast, now)
    level = 1.0
    spread = forecast.rates.volume.spread
    traced = stock.clip(max=MOST_CARS)
    gone = np.zeros(len(stock))
    if is_current := _is_current(scenario, forecast, recent, midnight, now):
        level, spread = _level(forecast, int((recent.start >= midnight).sum()), now)
        traced = trace_of(recent, len(stock), midnight + 60 * now).last.astype(np.intp)
        gone = chance_gone(recent, midnight + 60 * now, traced, stock, level * mean_under_way)
    demand = DemandModel(
        now=float(now),
        base=forecast.base,
        pull=forecast.pull,
        flows=forecast.flows,
        first_flow=forecast.first_flow,
        level=level,
        spread=spread,
        traced=traced.astype(np.int32),
        gone=gone,
        under_way=under_way,
        mean_under_way=level * mean_under_way,
    )
    return Outlook(
        demand,
        forecast,
        _own_share(past, int(stock.sum()), demand.mean_under_way),
        _basis(scenario, calendar, forecast, date, is_current and now > 0),
        (*trips.warnings, *history_warnings(scenario, forecast.past, date)),
    )


def _ended_by(forecast: DatedForecast, minute: float) -> float:
    """The mean number of the date's trips that have ended by that minute."""
    trips = forecast.past.trips
    ends = (trips.start % DAY_SECONDS + trips.end - trips.start) / 60
    shares = forecast.rates.weights / forecast.rates.weights.sum()
    days_over = np.ceil((minute - ends) / DAY_MINUTES).clip(min=0)
    return forecast.rates.volume.mean * float((shares * days_over).sum())


def _is_current(
    scenario: Scenario, forecast: DatedForecast, recent: Trips, midnight: float, now: float
) -> bool:
    """Whether the history reaches up to now, so that it tells of the day so far."""
    if not len(recent) or (scenario.trips and scenario.trips.repeats):
        return False
    # Counted from a week earlier, so that both minutes lie after that midnight.
    week = 7 * DAY_MINUTES
    last = (recent.end.max() - midnight) / 60
    return _ended_by(forecast, week + now) - _ended_by(forecast, week + last) <= MOST_SILENCE


def _level(forecast: DatedForecast, ended: int, now: float) -> tuple[float, float]:
    """The day's factor given its trips so far, and the spread that remains.

        level = (prior + ended) / (prior + expected),  prior = spread ** -2

    is its posterior mean under a gamma prior. The rest of the day repeats only a share of that
    surprise.
    """
    spread = forecast.rates.volume.spread
    prior = spread**-2
    expected = _ended_by(forecast, now)
    level = (prior + ended) / (prior + expected)
    learnt = SURPRISE_KEPT**2 * expected / (prior + expected)
    return 1 + SURPRISE_KEPT * (level - 1), spread * (1 - learnt) ** 0.5


def _under_way(
    scenario: Scenario, forecast: DatedForecast, now: float
) -> tuple[Records[SampledTrip], float]:
    """A sample of the past trips that were under way at this time of day, and a day's mean."""
    trips = forecast.past.trips
    begun = (now - trips.start % DAY_SECONDS / 60) % DAY_MINUTES
    left = (trips.end - trips.start) / 60 - begun
    rows = np.flatnonzero((left > 0) & (begun > 0))
    running = forecast.rates.weights[rows].cumsum()
    if not len(rows):
        return SampledTrip.zeros(0), 0.0
    marks = (np.arange(UNDER_WAY_SAMPLE) + 0.5) * running[-1] / UNDER_WAY_SAMPLE
    rows = rows[np.searchsorted(running, marks)]
    sample = SampledTrip.zeros(len(rows))
    sample["origin"] = trips.origin[rows]
    sample["destination"] = trips.destination[rows]
    sample["start"] = now - begun[rows]
    sample["end"] = now + left[rows]
    sample["km"] = trips.km[rows]
    sample["fare"] = fares_of(trips.only(rows), scenario.settings)
    return sample, float(forecast.rates.volume.mean * running[-1] / forecast.rates.weights.sum())


def _own_share(past: Trips, listed: int, under_way: float) -> float:
    """Where the trips name their cars, no more can come back than the table leaves out."""
    recent = past.on_days(past.days.stop - FLEET_DAYS, past.days.stop)
    if (recent.vehicle < 0).any():
        return 1.0
    missing = len(np.unique(recent.vehicle)) - listed
    return float(np.clip(missing / max(under_way, 1e-9), 0, 1))


def _basis(
    scenario: Scenario,
    calendar: Calendar,
    forecast: DatedForecast,
    date: datetime.date,
    knows_today: bool,
) -> str:
    trips = forecast.past.trips
    noun = "simulated trip" if scenario.trips and scenario.trips.repeats else "trip"
    span = f"{date_of(trips.days[0])} to {date_of(trips.days[-1])}"
    today = ", and from the day's trips so far" if knows_today else ""
    sentences = [
        f"Forecast from {count(len(trips), noun)} of {span}{today}.",
        kind_of_day(scenario, calendar, date),
    ]
    if busier := surges_in_words(scenario):
        sentences.append(f"Changed by hand: {busier}.")
    if scenario.settings.forecast.unrecorded == "trips":
        sentences.append("It adds customers who were never recorded, which no backtest can check.")
    else:
        sentences.append("Customers who found no car were never recorded, and are not counted.")
    return " ".join(filter(None, sentences))
