"""When stations stood empty, as far as the vehicles' ids tell."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.forecast.slots import SLOT_MINUTES, SLOTS
from core.scenario.trips import DAY_SECONDS, Trips
from core.travel.matrices import Floats

LEAST_NAMED = 0.95
LEAST_CHAINED = 0.6
"""The share of trips that must begin where their vehicle was last left. With fewer, the ids
change from trip to trip or the history is only a part, and stations would seem emptier than
they were."""
_SLOT_SECONDS = 60 * SLOT_MINUTES


class Stockouts(NamedTuple):
    """The spells in which a station had no car, in slots since the first day's midnight."""

    station: NDArray[np.int32]
    start: Floats
    end: Floats

    def empty_time(self, weights: Floats, stations: int) -> Floats:
        """By station and slot of the day: the sum over days of `weights`, for the time empty."""
        days = len(weights)
        first, last = (self.start // SLOTS).astype(int), (self.end // SLOTS).astype(int)
        total = np.zeros((stations, SLOTS))
        for day in np.flatnonzero(weights.any(axis=1)):
            touching = (first <= day) & (last >= day) & (day < days)
            steps = np.zeros(stations * (SLOTS + 2))
            for times, sign in ((self.start, 1), (self.end, -1)):
                slot, part = np.divmod((times[touching] - day * SLOTS).clip(0, SLOTS), 1)
                cell = self.station[touching] * (SLOTS + 2) + slot.astype(int)
                steps += sign * np.bincount(cell, 1 - part, len(steps))
                steps += sign * np.bincount(cell + 1, part, len(steps))
            total += steps.reshape(stations, -1).cumsum(axis=1)[:, :SLOTS] * weights[day]
        return total


def stockouts_in(trips: Trips, stations: int) -> Stockouts | None:
    """None where the ids cannot tell. A car that staff moved is taken to have gone halfway
    between its two trips, and it stands where it was first and last seen before and after."""
    if (trips.vehicle >= 0).mean() < LEAST_NAMED:
        return None
    named = trips.only(trips.vehicle >= 0)
    named = named.only(np.argsort(named.vehicle, kind="stable"))
    follows = np.append(False, named.vehicle[1:] == named.vehicle[:-1])
    if (follows & (named.origin == np.roll(named.destination, 1))).mean() < LEAST_CHAINED:
        return None
    midnight, horizon = trips.days[0] * DAY_SECONDS, len(trips.days) * SLOTS
    start, end = ((times - midnight) / _SLOT_SECONDS for times in (named.start, named.end))
    since = np.where(follows, np.minimum(start, (np.roll(end, 1) + start) / 2), 0)
    until = np.where(np.roll(follows, -1), np.roll(since, -1), horizon)
    every = np.arange(stations, dtype=np.int32)
    # Each stay adds a car and takes it away again; a mark of 0 opens and closes each station.
    place = np.concatenate([every, *[named.origin, named.destination] * 2, every])
    time = np.concatenate(
        [0.0 * every, since, end, start, np.maximum(until, end), horizon + 0.0 * every]
    ).clip(max=horizon)
    change = np.repeat([0, 1, -1, 0], [stations, 2 * len(named), 2 * len(named), stations])
    order = np.lexsort((time, place))
    place, time, cars = place[order], time[order], change[order].cumsum()
    is_empty = (cars[:-1] == 0) & (place[:-1] == place[1:]) & (time[:-1] < time[1:])
    return Stockouts(place[:-1][is_empty], time[:-1][is_empty], time[1:][is_empty])
