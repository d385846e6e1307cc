"""Recorded trips as a playback's customers, and the money of what was played."""

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Floats
from core.forecast.fares import fares_of
from core.forecast.sampling import SampledTrip
from core.playback.streets import PlaybackTravel
from core.scenario.settings import Settings
from core.scenario.trips import DAY_SECONDS, Trips
from core.search.records import Records


def customers_of(
    trips: Trips, first_day: int, streets: PlaybackTravel, settings: Settings
) -> Records[SampledTrip]:
    """Their times count from that day's midnight."""
    customers = SampledTrip.zeros(len(trips))
    customers["origin"] = trips.origin
    customers["destination"] = trips.destination
    customers["start"] = (trips.start - first_day * DAY_SECONDS) / 60
    customers["end"] = (trips.end - first_day * DAY_SECONDS) / 60
    customers["fare"] = fares_of(trips, settings)
    # By way of their text, since single precision would tip a battery that just suffices.
    given, which = np.unique(trips.km, return_inverse=True)
    km = given.astype(str).astype(float)[which]
    customers["km"] = np.where(np.isnan(km), streets.km[trips.origin, trips.destination], km)
    return customers


def money_of(tallies: NDArray[np.void], settings: Settings) -> Floats:
    """The crew is paid anyway."""
    rules = settings.relocate
    turned_away = rules.fixed_revenue * tallies["turned_away"]
    return np.asarray(tallies["fares"] - turned_away - rules.km_cost * tallies["staff_km"])
