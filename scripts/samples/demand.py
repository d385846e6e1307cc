"""An invented demand: commuters to work and back, and errands all day."""

from collections import defaultdict

import numpy as np

from core.common.arrays import Floats
from core.intake.replay.trips import Period
from core.scenario.rows import Demand, Station
from core.travel.matrices import great_circle_km
from scripts.samples.city import City

DAILY_TRIPS = 450
HOURS = range(6, 22)
TO_WORK = (3, 8, 10, 7, 3, 1, 1, 2, 2, 1, 0, 0, 0, 0, 0, 0)
TO_HOME = (0, 0, 0, 0, 0, 1, 2, 2, 1, 2, 5, 8, 8, 6, 3, 2)
ERRANDS = (0, 1, 1, 2, 3, 3, 3, 3, 3, 3, 3, 2, 2, 2, 2, 1)
"""Each of the three holds a weight for each of `HOURS`."""
TYPICAL_KM = 3.0


def hourly_demand(city: City, commuters: float = 1, others: float = 1) -> list[Period]:
    """A gravity model in which neither very short nor very long trips are common."""
    lat, lon, size, work = np.array([site[1:] for site in city.sites]).T
    km = great_circle_km(lat[:, None], lon[:, None], lat, lon)
    appeal = km * np.exp(-km / TYPICAL_KM)
    commutes = _shares(np.outer(size * (1 - work), size * work) * appeal)
    errands = _shares(np.outer(size, size) * appeal)
    weights = DAILY_TRIPS * _shares(np.array([TO_WORK, TO_HOME, ERRANDS], np.float64))
    weights *= np.array([[commuters], [commuters], [others]])
    return [
        Period(60 * hour, 60 * (hour + 1), out * commutes + back * commutes.T + other * errands)
        for hour, (out, back, other) in zip(HOURS, weights.T, strict=True)
    ]


def zone_demand(periods: list[Period], stations: list[Station]) -> tuple[Demand, ...]:
    """The same demand as a scenario's `demand` table."""
    members = defaultdict(list)
    for index, station in enumerate(stations):
        members[str(station.zone)].append(index)
    return tuple(
        Demand(
            zone=zone,
            hour=period.start // 60,
            departures=round(float(period.mean_trips[inside].sum()), 2),
            arrivals=round(float(period.mean_trips[:, inside].sum()), 2),
        )
        for zone, inside in members.items()
        for period in periods
    )


def _shares(weights: Floats) -> Floats:
    return weights / float(weights.sum())
