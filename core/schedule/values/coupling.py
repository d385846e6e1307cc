"""What ties the stations' chains together: a car that leaves one station reaches another.

Each chain takes the others' mean behaviour as given (a mean-field approximation). Only customers
who find a car arrive, and a departure earns its fare plus what the car is worth where it ends up.

A round of the fixed-point iteration prices all chains, and then sets, by slot and station:

    reward   = fare + goes_to @ (leave - full * penalty)
    arrivals = served @ goes_to
"""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from core.common.arrays import Floats
from core.fleet.network import StationNetwork
from core.forecast.demand.forecast import Forecast
from core.forecast.slots import SLOT_MINUTES, SLOTS
from core.scenario.settings import RelocateSettings
from core.schedule.values.chains import Chains, chains_for, price_all
from core.search.kernels import kernel

SPARE_STOCKS = 8
CANCELLING = 1.0
"""The share of the returns that come soon enough to cancel their arrival."""
_UNPLACED = 0.003


class Coupling:
    def __init__(
        self, forecast: Forecast, network: StationNetwork, rules: RelocateSettings
    ) -> None:
        self.network = network
        self.rules = rules
        flows = forecast.flows
        stations = len(network.capacity)
        self.departures = np.vstack([forecast.departures.T, np.zeros(stations)])
        leaves = flows.slot * stations + flows.origin
        fares = flows.rate * (rules.fixed_revenue + rules.revenue_per_minute * flows.minutes)
        share = 1 / self.departures.ravel().clip(min=1e-300)
        self.fare = np.bincount(leaves, fares, self.departures.size) * share
        """Of a departure, by slot and station."""
        self.mean_fare = float(fares.sum() / max(flows.rate.sum(), 1e-9))
        lag, late = np.divmod(flows.minutes / SLOT_MINUTES, 1)
        slots = [(flows.slot + lag.astype(np.int32) + more).clip(max=SLOTS) for more in (0, 1)]
        ends = np.concatenate([slot * stations + flows.destination for slot in slots])
        chances = np.tile(flows.rate * share[leaves], 2) * np.concatenate([1 - late, late])
        self.goes_to = csr_array((chances, (np.tile(leaves, 2), ends)), (share.size, share.size))
        """From each slot and station to each."""
        returning = 0.0 if forecast.recorded is None else forecast.past.net_flows.returning
        self.cancelling = CANCELLING * returning

    def chains(self, stock: NDArray[np.intp]) -> Chains:
        """A station's chain ends at its capacity, or at a stock that it would hardly reach."""
        capacity = self.network.capacity
        arrivals = (self.departures.ravel() @ self.goes_to).reshape(self.departures.shape)
        surplus = (arrivals - self.departures).cumsum(axis=0)
        rise = (surplus - np.minimum.accumulate(surplus).clip(max=0)).max(axis=0)
        need = (np.maximum.accumulate(surplus).clip(min=0) - surplus).max(axis=0)
        chance = 3 * np.sqrt((arrivals + self.departures).sum(axis=0))
        reach = (np.maximum(stock + rise, need) + chance).astype(int) + SPARE_STOCKS
        rooms = np.minimum(capacity, reach)
        penalties = np.where(capacity <= reach, self.rules.fixed_revenue, 0.0)
        chains = chains_for(np.maximum(rooms, stock) + 1, rooms, penalties, stock)
        self._set_rates(chains, arrivals)
        chains.cells["reward"] = self.fare.reshape(arrivals.shape)
        return chains

    def update(self, chains: Chains, rounds: int = 1) -> None:
        """Each round carries the effects one trip further."""
        cells = chains.cells
        for _ in range(rounds):
            price_all(chains)
            share_overflow(chains, self.network.by_distance)
            worth = cells["leave"] - cells["full"] * chains.stations["penalty"]
            worth[:-1] = (worth[:-1] + worth[1:]) / 2
            cells["reward"] = (self.fare + self.goes_to @ worth.ravel()).reshape(worth.shape)
            served = cells["served"] + self.departures - cells["departures"]
            self._set_rates(chains, (served.ravel() @ self.goes_to).reshape(worth.shape))
        price_all(chains)

    def _set_rates(self, chains: Chains, arrivals: Floats) -> None:
        rates = less_returns(self.departures, arrivals, self.cancelling)
        chains.cells["departures"], chains.cells["arrivals"] = rates


def less_returns(departures: Floats, arrivals: Floats, share: float) -> tuple[Floats, Floats]:
    """A chain has no memory of arrivals. Leaving out as many of them as of departures gives it
    the same drift, and the smaller variance that returns bring about."""
    pairs = share * np.minimum(departures, arrivals)
    return departures - pairs, arrivals - pairs


@kernel
def share_overflow(chains: Chains, by_distance: NDArray[np.int16]) -> None:
    """A car that finds its station full goes to the nearest with room."""
    cells = chains.cells
    stations = len(chains.stations)
    for slot in range(SLOTS + 1):
        for station in range(stations):
            cells[slot, station].overflow_in = 0.0
        for station in range(stations):
            cell = cells[slot, station]
            unplaced = 1.0
            value = 0.0
            for rank in range(stations):
                if by_distance[station, rank] != station:
                    other = cells[slot, by_distance[station, rank]]
                    other.overflow_in += cell.overflow * unplaced * max(0.0, 1 - other.full)
                    value += unplaced * other.parked
                    unplaced *= other.full
                    if unplaced < _UNPLACED:
                        break
            cell.overflow_value = value
