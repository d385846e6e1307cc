"""Past days with the customers too who, by the forecast, found no car and so were never recorded.

    unrecorded[station, hour] = max(0, all departures - recorded departures)

is scaled to the forecast's own total, and drawn as Poisson numbers of that station's usual trips.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.forecast.demand.forecast import forecast_for
from core.forecast.slots import SLOT_MINUTES, SLOTS_AN_HOUR
from core.scenario.scenario import Scenario
from core.scenario.trips import DAY_SECONDS, Trips, date_of

_COLUMNS = ("start", "end", "origin", "destination", "vehicle", "km", "revenue")


def with_unrecorded(scenario: Scenario, trips: Trips, days: range, seed: int) -> Trips:
    parts = [trips.on_days(days.start, days.stop)]
    parts += [_unrecorded(scenario, trips, day, np.random.default_rng([seed, day])) for day in days]
    columns: dict[str, Any] = {
        name: np.concatenate([getattr(part, name) for part in parts]) for name in _COLUMNS
    }
    joined = Trips(**columns)
    return joined.only(np.argsort(joined.start, kind="stable"))


def _unrecorded(scenario: Scenario, trips: Trips, day: int, rng: np.random.Generator) -> Trips:
    everybody = forecast_for(
        scenario.with_settings({"forecast.unrecorded": "trips"}), date_of(day), trips
    )
    recorded = forecast_for(
        scenario.with_settings({"forecast.unrecorded": "ids"}),
        date_of(day),
        replace(trips, vehicle=np.full_like(trips.vehicle, -1)),
    )
    wanted, seen = (
        forecast.departures.reshape(-1, 24, SLOTS_AN_HOUR).sum(axis=2)
        for forecast in (everybody, recorded)
    )
    missing = (wanted - seen).clip(min=0)
    missing *= max(0.0, wanted.sum() - seen.sum()) / max(missing.sum(), 1e-9)
    flows = everybody.flows
    shares = (missing / wanted.clip(min=1e-9))[flows.origin, flows.slot // SLOTS_AN_HOUR]
    rows = np.repeat(np.arange(len(shares)), rng.poisson(flows.rate * shares))
    start = day * DAY_SECONDS + np.floor(
        60 * SLOT_MINUTES * (flows.slot[rows] + rng.random(len(rows)))
    )
    return Trips(
        start=start,
        end=start + np.rint(60.0 * flows.minutes[rows]),
        origin=flows.origin[rows].astype(np.int32),
        destination=flows.destination[rows].astype(np.int32),
        vehicle=np.full(len(rows), -1, np.int32),
        km=flows.km[rows].astype(np.float32),
        revenue=_revenue_of(trips, flows.minutes[rows]),
    )


def _revenue_of(trips: Trips, minutes: NDArray[np.float32]) -> NDArray[np.float32]:
    """That of recorded trips of the same length. NaN leaves it to the tariff."""
    lengths = (trips.end - trips.start) / 60
    order = np.argsort(lengths, kind="stable")
    nearest = lengths[order].searchsorted(minutes).clip(max=len(order) - 1)
    return np.asarray(trips.revenue[order[nearest]])
