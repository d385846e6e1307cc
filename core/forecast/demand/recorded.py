"""From all customers to those whom the history would record, which are all that can be checked."""

from collections.abc import Sequence

from core.forecast.demand.past import Past
from core.forecast.demand.rates import TripRates, balanced
from core.forecast.demand.traced_stock import Recorded, recorded_share

FORGOTTEN_DAYS = 3
"""After so many days with no record, the traced stock says nothing more."""
_TINY = 1e-9


def as_recorded(past: Past, days: Sequence[TripRates], days_between: int) -> list[TripRates]:
    """The trips that these days would record, starting from the cars that the history has left."""
    traced = past.traced_stock
    found = []
    chances = traced.chances
    for rates in [days[0]] * min(days_between, FORGOTTEN_DAYS) + list(days):
        usual = balanced(rates.arrivals, rates.departures * rates.stocked)
        morning = chances
        share, chances = recorded_share(morning, rates.departures, usual, traced.when_empty)
        departures = rates.departures * share
        departures *= rates.volume.mean / max(departures.sum(), _TINY)
        found.append(
            rates._replace(
                departures=departures,
                arrivals=balanced(usual, departures),
                recorded=Recorded(share, morning),
            )
        )
    return found[-len(days) :]
