"""What a customer who is served is worth to a schedule."""

import numpy as np

from core.common.arrays import Floats
from core.scenario.settings import Settings
from core.scenario.trips import Trips


def fares_of(trips: Trips, settings: Settings) -> Floats:
    """A trip's own revenue, or else the fixed revenue and the price of its minutes.

    The cap applies to what the customer pays, of which the fixed revenue is no part.
    """
    rules = settings.relocate
    cap = settings.schedule.price_cap or np.inf
    price = rules.revenue_per_minute * (trips.end - trips.start) / 60
    by_tariff = rules.fixed_revenue + np.minimum(price, cap)
    own = np.minimum(trips.revenue.astype(float).round(2), cap)
    return np.where(np.isnan(own), by_tariff, own)


def assumed_part(trips: Trips, settings: Settings) -> float:
    """Of the mean fare: the fixed revenue, for the trips that have no revenue of their own."""
    by_tariff = float(np.isnan(trips.revenue).mean()) if len(trips) else 1.0
    return settings.relocate.fixed_revenue * by_tariff
