"""One end of a move, and the request that stands for it."""

import itertools
import math
from collections.abc import Collection, Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Floats
from core.common.words import DAY_MINUTES
from core.fleet.morning import has_batteries
from core.forecast.slots import SLOT_MINUTES, SLOTS
from core.forecast.trip import DayTrip
from core.playback.relocation_events import Traces
from core.scenario.rows import FORECAST, Request
from core.scenario.settings import MOST_MONEY
from core.schedule.requests.appraisal import STEP_MINUTES
from core.schedule.requests.problem import ForecastProblem
from core.schedule.requests.reasons import reason_for
from core.search.records import Records

MOST_REQUESTS = 10_000
Kind = Literal["pickup", "delivery"]


class MoveEnd(NamedTuple):
    kind: Kind
    station: int
    time: float
    sooner: float
    later: float
    revenue: float
    reason: str = ""
    """By default, what the sampled days show there."""


def nearest_slots(times: Floats) -> NDArray[np.intp]:
    return np.asarray(np.rint(times / SLOT_MINUTES).clip(0, SLOTS).astype(int))


def as_requests(
    problem: ForecastProblem,
    ends: Sequence[MoveEnd],
    taken: Collection[str],
    moves: Records[DayTrip],
) -> list[Request]:
    """In the ends' order, and numbered by time. Batteries are as these moves would leave them."""
    scenario = problem.scenario
    ids = list(problem.scenario.stations)
    batteries = np.full((SLOTS + 1, len(ids)), 100.0)
    if has_batteries(scenario):
        batteries = _fullest_batteries(problem.played(moves, traced=True).traces)
    names = {"pickup": free_ids("pickup", taken), "delivery": free_ids("delivery", taken)}
    requests = {}
    for at in sorted(range(len(ends)), key=lambda at: ends[at].time - ends[at].sooner):
        end = ends[at]
        is_pickup = ends[at].kind == "pickup"
        earliest = max(0.0, STEP_MINUTES * math.floor((end.time - end.sooner) / STEP_MINUTES))
        closes = min(end.time + end.later, max(DAY_MINUTES, end.time))
        battery = batteries[min(SLOTS, int(earliest // SLOT_MINUTES)), end.station]
        requests[at] = Request(
            id=next(names[end.kind]),
            kind=end.kind,
            station=ids[end.station],
            earliest=earliest,
            latest=STEP_MINUTES * math.ceil(closes / STEP_MINUTES),
            battery=float(battery if is_pickup else scenario.settings.fleet.min_battery),
            revenue=as_revenue(end.revenue),
            basis=FORECAST,
            reason=end.reason
            or reason_for(problem.unaided.traces, is_pickup, end.station, end.time),
        )
    return [requests[at] for at in range(len(ends))]


def as_revenue(amount: float) -> float:
    return min(round(float(amount), 2), MOST_MONEY)


def free_ids(kind: Kind, taken: Collection[str]) -> Iterator[str]:
    initial = kind[0].upper()
    return (key for number in itertools.count(1) if (key := f"{initial}{number}") not in taken)


def _fullest_batteries(traces: Traces) -> Floats:
    """By slot and station: of the fullest car, on the mean day that has one there."""
    days = (traces.stock > 0).sum(axis=0)
    usual = traces.battery.sum() / max(1, days.sum())
    means = np.where(days > 0, traces.battery / days.clip(min=1), usual)
    return np.asarray(np.floor(means + 1e-6))
