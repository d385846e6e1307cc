"""Departures that follow from an earlier arrival at the same station, as a trip home does."""

from typing import NamedTuple

import numpy as np

from core.forecast.slots import SLOTS
from core.travel.matrices import Floats

_MOST_OF_A_SLOT = 0.95
_HALVINGS = 8


class Returns(NamedTuple):
    """By station and slot."""

    departures: Floats
    """The mean number that are returns."""
    hazard: Floats
    """The chance that an earlier arrival, which has not been followed yet, is followed now."""


def returns_among(departures: Floats, arrivals: Floats, share: float) -> Returns:
    """Arrivals are followed just so soon that returns make up this share of the departures."""
    found = Returns(np.zeros_like(departures), np.zeros_like(departures))
    low, high = -3.0, 4.0
    for _ in range(_HALVINGS if share > 0 else 0):
        found = _at_pace(departures, arrivals, np.exp((low + high) / 2))
        if found.departures.sum() < share * departures.sum():
            low = (low + high) / 2
        else:
            high = (low + high) / 2
    return found


def _at_pace(departures: Floats, arrivals: Floats, pace: float) -> Returns:
    eager = 1 - np.exp(-pace * departures / departures.sum(axis=1, keepdims=True).clip(min=1e-9))
    returns, hazard, waiting = np.zeros_like(departures), np.zeros_like(departures), np.zeros(len(eager))
    for slot in range(SLOTS):
        hazard[:, slot] = np.minimum(
            eager[:, slot], _MOST_OF_A_SLOT * departures[:, slot] / waiting.clip(min=1e-9)
        ).clip(max=0.99)
        returns[:, slot] = waiting * hazard[:, slot]
        waiting += arrivals[:, slot] - returns[:, slot]
    return Returns(returns, hazard)
