"""Chains and rivalries that agree with the sampled days.

The sampled days price the first car taken from a station, or left at it. They cannot say how the
next one's price differs, and the chains can. So each chain is given the customers that the sampled
days met, and its prices are shifted to theirs (after the hybrid of Cheung and Powell 2000).
Stations within a walk share their customers, so a car left at one lowers the price at the others:

    rivalry[s, r] = cosine of their reaches * sqrt(fall[s] * fall[r])

where `fall` is by how much one more car lowers a station's own price.
"""

import numpy as np
from scipy.sparse import csr_array, diags_array

from core.arrays import Floats, Numbers
from core.schedule.problem import Problem
from core.schedule.values.chains import Chains, chains_for, price_all
from core.schedule.values.sampled import Prices

SPARE_STOCKS = 5
NEXT_CAR = 0.45
"""Where none stands to tell by, a second car is taken to be worth this share of the first."""
RIVALRY = 0.3
MOST_REACH = 25
"""Of a station's neighbours only so many count, which bounds the work of entering a task."""


def fitted_chains(problem: Problem, prices: Prices) -> Chains:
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
    for name, sampled in (
        ("take", prices.take),
        ("leave", _leave(problem, prices)),
        ("chance", prices.chance),
        ("full", prices.full),
    ):
        cells[f"{name}_shift"] = sampled - cells[name]
        cells[name] = sampled
    return chains


def _leave(problem: Problem, prices: Prices) -> Floats:
    """A car that finds the station full goes to the nearest with room."""
    leave = prices.parked.copy()
    unplaced = prices.full.copy()
    for others in problem.streets.by_distance[:, 1:5].T:
        leave += unplaced * prices.parked[:, others]
        unplaced *= prices.full[:, others]
    return leave


def rivalries(problem: Problem, prices: Prices, columns: slice) -> tuple[Numbers, Numbers, Floats]:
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
