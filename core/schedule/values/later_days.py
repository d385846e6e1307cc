"""What a car is worth tomorrow morning, which is what it is worth tonight.

The following days are solved backwards with no moves. But staff will go out on those days too, so a
car in the right place is never worth more than it would cost them to bring one.

With `gains` what each n-th car earns from a morning on, and `price` that of the fleet's marginal
car, the evening before values it at

    limit * tanh((gains - price) / limit),  limit = move_cost / 2
"""

from collections.abc import Sequence

import numpy as np

from core.common.arrays import Floats
from core.forecast.demand.rates import TripRates
from core.forecast.slots import SLOTS
from core.schedule.values.chains import Chains, price_all
from core.schedule.values.coupling import Coupling, less_returns


def evening_worth(
    like: Chains, days: Sequence[TripRates], coupling: Coupling, cars: int, move_cost: float
) -> Floats:
    """Of each stock of each station, laid out as in the chains. An average car is worth 0."""
    chains = like.copy()
    chains.cells[:] = 0
    chains.worth[SLOTS] = 0
    chains.cells["reward"] = coupling.mean_fare
    first = chains.stations["first"]
    sizes = chains.stations["size"]
    is_car = np.ones(sizes.sum(), bool)
    is_car[first] = False
    for rates in reversed(days):
        net = less_returns(rates.departures.T, rates.arrivals.T, coupling.cancelling)
        chains.cells["departures"][:SLOTS], chains.cells["arrivals"][:SLOTS] = net
        price_all(chains)
        gains = np.diff(chains.worth[0], prepend=0)
        ranked = np.sort(gains[is_car])[::-1]
        price = ranked[min(cars, len(ranked) - 1)] if len(ranked) else 0.0
        limit = max(move_cost / 2, 1e-9)
        total = np.where(is_car, limit * np.tanh((gains - price) / limit), 0).cumsum()
        chains.worth[SLOTS] = total - total[first].repeat(sizes)
    return np.asarray(chains.worth[SLOTS])
