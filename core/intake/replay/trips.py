"""Customers' trips between stations, and how a day of them is drawn from a demand."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from core.common.arrays import Floats
from core.scenario.scenario import Scenario
from core.travel.matrices import travel_legs


class WantedTrip(NamedTuple):
    """A trip that a customer wants to make. It begins `departure` minutes after midnight."""

    origin: str
    destination: str
    departure: float
    minutes: float
    km: float


class Period(NamedTuple):
    """The demand from minute `start` until before minute `end`."""

    start: int
    end: int
    mean_trips: Floats
    """From each station (rows) to each station (columns), in the scenario's order."""


def draw_trips(scenario: Scenario, demand: Iterable[Period], seed: int) -> list[WantedTrip]:
    """Trips in order of departure: a Poisson number for each pair, at any minute of its period.

    A trip lasts as long as the drive, rounded up to a whole minute.
    """
    rng = np.random.default_rng(seed)
    stations = list(scenario.stations.values())
    trips = []
    for start, end, mean_trips in demand:
        if mean_trips.shape != (len(stations), len(stations)):
            raise ValueError(f"demand needs a row and a column for all {len(stations)} stations")
        counts = rng.poisson(mean_trips)
        drawn = np.repeat(np.argwhere(counts), counts[counts > 0], axis=0)
        # Shuffled, so that within a minute no station's customers always come first.
        pairs = [(stations[i], stations[j]) for i, j in rng.permutation(drawn)]
        departures = rng.integers(start, end, len(pairs))
        travel = travel_legs(scenario, [(a.place, b.place) for a, b in pairs])
        minutes = np.ceil(travel.car_minutes).clip(min=1)
        trips += [
            WantedTrip(a.id, b.id, float(departures[k]), float(minutes[k]), float(travel.km[k]))
            for k, (a, b) in enumerate(pairs)
        ]
    return sorted(trips, key=lambda trip: trip.departure)
