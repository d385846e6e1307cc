"""When stations stood empty, and so recorded no departure, as far as the vehicles' ids tell."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Floats, Numbers
from core.forecast.slots import SLOT_MINUTES, SLOTS
from core.scenario.trips import DAY_SECONDS, Trips
from core.search.kernels import inlined, kernel

LEAST_NAMED = 0.95
LEAST_CHAINED = 0.6
"""The share of trips that must begin where their vehicle was last left. With fewer, the ids
change from trip to trip or the history is only a part, and stations would seem emptier than
they were."""
_WHOLE_SLOT = 240


class Stockouts(NamedTuple):
    empty: NDArray[np.uint8]
    """By day, slot and station: for how much of it there was no car."""
    last: Numbers
    """By station: its cars as the history ends."""
    found_none: NDArray[np.bool_]
    """By event: whether it met an empty station."""

    def empty_time(self, weights: Floats) -> Floats:
        """By station and slot: the sum over days of `weights`, for the time that it was empty."""
        total = np.zeros(self.empty.shape[1:])
        for empty, weight in zip(self.empty, weights / _WHOLE_SLOT, strict=True):
            total += empty * weight[:, None]
        return total.T

    def share_empty(self, day: int) -> Floats:
        return np.asarray(self.empty[day] / _WHOLE_SLOT)


def stockouts_in(trips: Trips, stations: int) -> Stockouts | None:
    """None where the ids cannot tell. A car that staff moved is taken to have gone halfway
    between its two trips, and it stands where it was first and last seen before and after."""
    if (trips.vehicle >= 0).mean() < LEAST_NAMED:
        return None
    named = trips.only(trips.vehicle >= 0)
    named = named.only(np.argsort(named.vehicle, kind="stable"))
    follows = np.append(False, named.vehicle[1:] == named.vehicle[:-1])
    left_at = np.roll(named.destination, 1)
    left = np.roll(named.end, 1)
    if (follows & (named.origin == left_at)).mean() < LEAST_CHAINED:
        return None
    moved = follows & (named.origin != left_at)
    halfway = np.minimum(named.start, (left + named.start) / 2)[moved]
    ends = np.where(
        np.roll(follows, -1), np.minimum(named.end, np.roll(named.start, -1)), named.end
    )
    coming = [(ends, named.destination), (halfway, named.origin[moved])]
    going = [(named.start, named.origin), (halfway, left_at[moved])]
    stock = np.bincount(named.origin[~follows], minlength=stations)
    return followed(trips, stock, coming, going, most=len(named))


def followed(
    trips: Trips,
    stock: NDArray[np.intp],
    coming: list[tuple[Floats, Numbers]],
    going: list[tuple[Floats, Numbers]],
    most: int,
) -> Stockouts:
    """Counts cars in and out, from 0 to `most`. Events are times and stations, `coming` first."""
    seconds, stations = (np.concatenate(column) for column in zip(*coming, *going, strict=True))
    slots = (seconds - trips.days[0] * DAY_SECONDS) / (60 * SLOT_MINUTES)
    empty = np.zeros((len(trips.days) * SLOTS, len(stock)), np.uint8)
    last = stock.astype(np.int32)
    found_none = np.zeros(len(slots), bool)
    arrivals = sum(len(times) for times, _ in coming)
    order = np.argsort(slots, kind="stable")
    _count(slots, stations, order, arrivals, most, last, np.zeros(len(stock)), empty, found_none)
    return Stockouts(empty.reshape(-1, SLOTS, len(stock)), last, found_none)


@kernel
def _count(
    times: Floats,
    stations: Numbers,
    order: NDArray[np.intp],
    arrivals: int,
    most: int,
    stock: Numbers,
    empty_since: Floats,
    empty: NDArray[np.uint8],
    found_none: NDArray[np.bool_],
) -> None:
    for at in range(len(order)):
        event = order[at]
        station = stations[event]
        found_none[event] = stock[station] == 0
        if event < arrivals:
            if stock[station] == 0:
                _mark(empty, station, empty_since[station], times[event])
            stock[station] = min(most, stock[station] + 1)
        elif stock[station]:
            stock[station] -= 1
            empty_since[station] = times[event]
    for station in range(len(stock)):
        if stock[station] == 0:
            _mark(empty, station, empty_since[station], float(len(empty)))


@inlined
def _mark(empty: NDArray[np.uint8], station: int, start: float, end: float) -> None:
    for slot in range(int(start), min(len(empty), int(end) + 1)):
        empty[slot, station] += int(_WHOLE_SLOT * (min(end, slot + 1) - max(start, slot)))
