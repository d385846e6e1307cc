"""Chains and rivalries that agree with the sampled days.

The sampled days price the first car taken from a station, or left at it. They cannot say how the
next one's price differs, and the chains can. So each chain is given the customers that the sampled
days met, and its prices are scaled and shifted to theirs (compare Cheung and Powell 2000).
Stations within a walk share their customers, so a car left at one lowers the price at the others:

    rivalry[s, r] = cosine of their reaches * sqrt(fall[s] * fall[r])

where `fall` is by how much one more car lowers a station's own price.
"""

import numpy as np
from scipy.sparse import csr_array, diags_array

from core.common.arrays import Floats, Numbers
from core.schedule.problem import ScheduleProblem
from core.schedule.values.chains import Chains, chains_for, price_all
from core.schedule.values.sampled import CarPrices

SPARE_STOCKS = 5
SCALES = (0.1, 3.0)
SCALE_NOISE = 0.03
"""In fares: a smaller fall in price says nothing of the scale."""
NEXT_CAR = 0.45
"""Where none stands to tell by, a second car is taken to be worth this share of the first."""
RIVALRY = 0.3
MOST_REACH = 25
"""Of a station's neighbours only so many count, which bounds the work of entering a task."""


def fitted_chains(problem: ScheduleProblem, prices: CarPrices, columns: slice) -> Chains:
    """Fitted to the prices in those columns of time."""
    slots = len(prices.weights) - 1
    stock = prices.stocks.shape[1] - 1 - (prices.stocks[:, ::-1] > 0).argmax(axis=1)
    surplus = (prices.arrivals - prices.tries)[:slots].cumsum(axis=0).max(axis=0).clip(min=0)
    noise = np.sqrt((prices.arrivals + prices.tries)[:slots].sum(axis=0))
    reach = (stock + surplus + noise).astype(int) + SPARE_STOCKS
    places = (problem.network.capacity - np.rint(prices.flat_cars).astype(int)).clip(min=0)
    rooms = np.minimum(places, reach)
    penalties = np.where(places <= reach, prices.frame.penalty * prices.turned_away_share, 0.0)
    chains = chains_for(np.maximum(rooms, stock) + 1, rooms, penalties, stock, slots)
    stations, cars = np.nonzero(prices.stocks)
    chains.chance[0, chains.stations["first"][stations] + cars] = prices.stocks[stations, cars]
    cells = chains.cells
    cells["departures"] = prices.tries
    cells["arrivals"] = prices.arrivals
    forecast = problem.outlook.forecast
    fare = max(0.0, forecast.mean_fare - prices.frame.km_price * forecast.km.mean())
    cells["reward"] = fare * np.outer(prices.weights, prices.lost_share)
    price_all(chains)
    leave = _leave(problem, prices)
    scale = _scale(problem, prices, chains, leave, columns)
    chains.worth[:] *= scale.repeat(chains.stations["size"])
    chains.stations["penalty"] *= scale
    cells["reward"] *= scale
    cells["leave_shift"] = leave - scale * cells["leave"]
    cells["take_shift"] = prices.take - scale * cells["take"] + prices.chance * cells["leave_shift"]
    cells["chance_shift"] = prices.chance - cells["chance"]
    cells["full_shift"] = prices.full - cells["full"]
    cells["leave"] = leave
    cells["take"] = prices.take
    cells["chance"] = prices.chance
    cells["full"] = prices.full
    return chains


def _scale(
    problem: ScheduleProblem, prices: CarPrices, chains: Chains, leave: Floats, columns: slice
) -> Floats:
    """By station: the factor on its chain's money that makes its prices fall as the sampled do."""
    cells = chains.cells[columns]
    sampled = -(prices.take + prices.chance * leave)[columns].mean(axis=0)
    own = -(cells["take"] + cells["chance"] * cells["leave"]).mean(axis=0)
    noise = SCALE_NOISE * problem.outlook.forecast.mean_fare + 1e-9
    return np.asarray(((sampled.clip(min=0) + noise) / (own.clip(min=0) + noise)).clip(*SCALES))


def _leave(problem: ScheduleProblem, prices: CarPrices) -> Floats:
    """A car that finds the station full goes to the nearest with room."""
    leave = prices.parked.copy()
    unplaced = prices.full.copy()
    for others in problem.streets.by_distance[:, 1:5].T:
        leave += unplaced * prices.parked[:, others]
        unplaced *= prices.full[:, others]
    return leave


def rivalries(
    problem: ScheduleProblem, prices: CarPrices, columns: slice
) -> tuple[Numbers, Numbers, Floats]:
    """As the rows of a sparse matrix, for the mean prices over those columns."""
    streets = problem.streets
    stations = len(streets.reach)
    reach = np.minimum(streets.reach, MOST_REACH)
    rows, ranks = np.nonzero(np.arange(reach.max()) < reach[:, None])
    weights = 1 / np.sqrt(reach[rows])
    within = csr_array((weights, (rows, streets.by_distance[rows, ranks])), (stations, stations))
    overlap = within @ within.T
    overlap = overlap - diags_array(overlap.diagonal())
    leave, take, chance = (
        x[columns].mean(axis=0) for x in (prices.parked, prices.take, prices.chance)
    )
    fall = (-take - chance * leave).clip(min=0) + (1 - chance) * (1 - NEXT_CAR) * leave.clip(min=0)
    scale = diags_array(np.sqrt(RIVALRY * fall))
    matrix = csr_array(scale @ overlap @ scale)
    matrix.eliminate_zeros()
    return matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data
