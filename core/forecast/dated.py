"""The forecast of a date and the days after it, which every schedule of that date shares."""

import datetime
import hashlib
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Floats
from core.forecast.demand.calendar import Calendar
from core.forecast.demand.flows import Flows, flows_of
from core.forecast.demand.forecast import weekday_of, with_surges
from core.forecast.demand.intensity import LEVELS, base_rates, fitted_pull, trace_of
from core.forecast.demand.past import Past
from core.forecast.demand.rates import TripRates, rates_on
from core.forecast.demand.smoothing import neighbours_of
from core.forecast.fares import fares_of
from core.forecast.sampling import HourlyFlow
from core.forecast.slots import SLOTS_AN_HOUR
from core.scenario.scenario import Scenario
from core.scenario.trips import Trips
from core.search.memo import Memo
from core.search.records import Records


@dataclass(frozen=True, eq=False)
class DatedForecast:
    """The arrays are as in `sampling.DemandModel`."""

    past: Past
    weekday: int
    """As which the date is forecast, from 0 for Monday."""
    rates: TripRates
    """Of the date itself."""
    arrivals: Floats
    """Mean trips that end, by hour and station."""
    base: NDArray[np.float32]
    pull: Floats
    flows: Records[HourlyFlow]
    first_flow: NDArray[np.int64]
    trips_a_day: float
    """Of the busiest of its days."""
    mean_fare: float
    km: Floats
    """Of a sample of trips, in rising order."""


_last: Memo[DatedForecast] = Memo()


def dated_forecast(
    scenario: Scenario, calendar: Calendar, trips: Trips, date: datetime.date, days: int, km: Floats
) -> DatedForecast:
    """From these past trips. `km` is between the stations, for trips that state none."""
    settings = scenario.settings
    columns = (trips.start, trips.end, trips.origin, trips.destination, trips.km, trips.revenue)
    digest = hashlib.sha256(b"".join(x.tobytes() for x in (*columns, trips.vehicle))).digest()
    inputs = (
        (digest, date, days, calendar.country, scenario.travel),
        [(station.place, station.name) for station in scenario.stations.values()],
        (settings.forecast, settings.travel, settings.schedule.price_cap),
        (settings.relocate.fixed_revenue, settings.relocate.revenue_per_minute),
    )
    return _last.get(inputs, lambda: _forecast(scenario, calendar, trips, date, days, km))


def in_fixed_order(trips: Trips) -> Trips:
    """Whatever the order of the file's rows."""
    keys = (trips.revenue, trips.km, trips.destination, trips.origin, trips.end, trips.start)
    return trips.only(np.lexsort(keys))


def _forecast(
    scenario: Scenario, calendar: Calendar, trips: Trips, date: datetime.date, days: int, km: Floats
) -> DatedForecast:
    counts_unrecorded = scenario.settings.forecast.unrecorded == "trips"
    trips = in_fixed_order(trips)
    direct = km[trips.origin, trips.destination].astype(np.float32)
    trips = replace(trips, km=np.where(np.isnan(trips.km), direct, trips.km))
    if not counts_unrecorded:
        trips = replace(trips, vehicle=np.full_like(trips.vehicle, -1))
    past = Past(trips, calendar, neighbours_of(scenario))
    dates = [date + datetime.timedelta(later) for later in range(days)]
    weekdays = [weekday_of(scenario, calendar, date), *map(calendar.weekday, dates[1:])]
    all_rates = [rates_on(past, *day) for day in zip(dates, weekdays, strict=True)]
    if counts_unrecorded:
        pull = np.ones(LEVELS)
        bases = [rates.departures for rates in all_rates]
    else:
        trace = trace_of(trips, past.stations)
        pull = fitted_pull(past, trace, all_rates[0])
        bases = [base_rates(past, trace, rates, pull) for rates in all_rates]
    fares = fares_of(trips, scenario.settings)
    flows = _flows_by_day(past, all_rates, weekdays, fares)
    if not counts_unrecorded:
        flows = [
            day._replace(rate=day.rate * rates.volume.mean / max(day.rate.sum(), 1e-9))
            for day, rates in zip(flows, all_rates, strict=True)
        ]
    usual = flows[0].departures(past.stations)
    flows[0] = with_surges(scenario, flows[0])
    bases[0] = bases[0] * flows[0].departures(past.stations) / usual.clip(min=1e-300)
    table, first_flow = _flow_table(flows, past.stations)
    has_flows = (np.diff(first_flow) > 0).repeat(SLOTS_AN_HOUR, axis=0)
    return DatedForecast(
        past=past,
        weekday=weekdays[0],
        rates=all_rates[0],
        arrivals=_by_hour([day.arrivals(past.stations) for day in flows]),
        base=np.ascontiguousarray(np.hstack(bases).T * has_flows, np.float32),
        pull=pull,
        flows=table,
        first_flow=first_flow,
        trips_a_day=max(float(day.rate.sum()) for day in flows),
        mean_fare=float(flows[0].rate @ flows[0].fare / max(flows[0].rate.sum(), 1e-9)),
        km=np.quantile(trips.km.astype(float), np.linspace(0.01, 0.99, 50)),
    )


def _by_hour(days: list[Floats]) -> Floats:
    return np.asarray(np.hstack(days).T.reshape(24 * len(days), SLOTS_AN_HOUR, -1).sum(axis=1))


def _flows_by_day(
    past: Past, all_rates: list[TripRates], weekdays: list[int], fares: Floats
) -> list[Flows]:
    """They only say where trips go, so days of one kind share them."""
    by_kind: dict[bool, Flows] = {}
    kinds = [bool(past.is_restday[weekday]) for weekday in weekdays]
    for kind, rates in zip(kinds, all_rates, strict=True):
        if kind not in by_kind:
            by_kind[kind] = flows_of(past, rates, fares)
    return [by_kind[kind] for kind in kinds]


def _flow_table(days: list[Flows], stations: int) -> tuple[Records[HourlyFlow], NDArray[np.int64]]:
    """Each hour's flows as one row, with their running share of their station's departures."""
    tables: list[Records[HourlyFlow]] = []
    firsts = []
    for flows in days:
        cell = flows.slot.astype(np.int64) // SLOTS_AN_HOUR * stations + flows.origin
        pair = cell * stations + flows.destination
        rows = np.flatnonzero(np.diff(pair, prepend=-1))
        running = np.append(0, flows.rate.cumsum())[np.append(rows, len(pair))]
        first = np.searchsorted(cell[rows], np.arange(24 * stations + 1))
        before = running[first[cell[rows]]]
        total = running[first[cell[rows] + 1]] - before
        table = HourlyFlow.zeros(len(rows))
        table["share"] = (running[1:] - before) / total.clip(min=1e-300)
        for name in ("destination", "minutes", "km", "fare"):
            table[name] = getattr(flows, name)[rows]
        columns = stations * np.arange(24)[:, None] + np.arange(stations + 1)
        firsts.append(first[columns] + sum(map(len, tables)))
        tables.append(table)
    return HourlyFlow.typed(np.concatenate(tables)), np.vstack(firsts).astype(np.int64)
