"""Carrying one route out on many sampled days at once.

The days are the innermost loop and in single precision, so that it runs on vector registers.

On each day, with its own random factor for each ride and drive, a step moves the clock on:

    taken  = max(opens, clock + ride * factor)
    parked = max(first_parking, taken + handling + drive * car_factor(taken) * factor)
    loss  += pickup_loss * late(taken - closes) + delivery_loss * late(parked - last_parking)

where `late` rises linearly from 0 to 1 over the `blur` minutes around 0.
"""

import math
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Floats
from core.planning.plans import MINUTE_SLACK
from core.relocate.problem import TrafficModel
from core.search.kernels import inlined, inner
from core.search.records import Record, Records
from core.travel.noise import leg_factors

LEGS = 211
BLUR = 4.0
"""Being late sets in gradually, over so many minutes times the spread, which steadies a mean."""
Singles = NDArray[np.float32]


class TrafficStep(Record):
    """A ride and a move, or a break. Times are minutes after midnight."""

    leg: int
    """Picks the random factors, so that a move meets the same days wherever it stands."""
    ride: float
    """Mean minutes by bike to the car."""
    opens: float
    closes: float
    """When loading may start."""
    drive: float
    """Mean minutes by car, without the handling."""
    handling: float
    """Minutes of loading and parking, which do not vary."""
    first_parking: float
    last_parking: float
    """The delivery's window."""
    pickup_loss: float
    delivery_loss: float
    """The money lost by being late for each."""
    unplugged: float
    due: float
    """As in `BatteryLimits`."""


class WorkerTerms(Protocol):
    """What any record of a worker must hold for their route to be costed."""

    shift: float
    closes: float
    minute_cost: float
    overtime_cost: float


class TrafficDays(NamedTuple):
    factors: Singles
    """Legs by days."""
    car_factors: Floats
    blur: float
    clock: Singles
    loss: Singles
    """By day. These two are working memory, so each thread needs days of its own."""


def days_of(model: TrafficModel, days: int, stream: int) -> TrafficDays:
    factors = leg_factors(model.day_spread, model.leg_spread, LEGS, days, stream)
    clock = np.zeros(factors.shape[1], np.float32)
    loss = np.zeros(factors.shape[1], np.float32)
    return TrafficDays(
        factors.astype(np.float32),
        np.array(model.car_factors, float),
        max(BLUR * math.hypot(model.day_spread, model.leg_spread), MINUTE_SLACK),
        clock,
        loss,
    )


@inlined
def car_factor(days: TrafficDays, minute: float) -> float:
    return float(days.car_factors[math.floor(minute / 60) % 24])


@inner
def mean_cost(
    days: TrafficDays,
    steps: Records[TrafficStep],
    ride_home: float,
    worker: WorkerTerms,
    depart: float,
) -> tuple[float, float]:
    """What late requests, hours and overtime cost on the mean day, and the minutes worked."""
    clock = days.clock
    loss = days.loss
    usual = depart
    for day in range(len(clock)):
        clock[day] = loss[day] = 0
    for at in range(len(steps)):
        step = steps[at]
        taken = max(step.opens, usual + step.ride)
        _take_step(days, step, depart, taken)
        usual = max(
            step.first_parking, taken + step.handling + step.drive * car_factor(days, taken)
        )
    allowed = min(worker.shift, worker.closes - depart)
    factors = days.factors[LEGS - 1]
    lost = worked = overtime = 0.0
    for day in range(len(clock)):
        back = clock[day] + ride_home * factors[day]
        lost = lost + loss[day]
        worked = worked + back
        overtime = overtime + max(0.0, back - allowed)
    cost = lost + worker.minute_cost * worked + worker.overtime_cost * overtime
    return cost / len(clock), worked / len(clock)


@inlined
def _take_step(days: TrafficDays, step: TrafficStep, depart: float, usually_taken: float) -> None:
    """Times count from the departure. Only the hour of `usually_taken` and its neighbours apply."""
    single = np.float32
    clock = days.clock
    loss = days.loss
    rides = days.factors[2 * step.leg % LEGS]
    drives = days.factors[(2 * step.leg + 1) % LEGS]
    ride = single(step.ride)
    opens = single(step.opens - depart)
    handling = single(step.handling)
    first_parking = single(step.first_parking - depart)
    steep = single(1 / days.blur)
    late_from = MINUTE_SLACK - depart - days.blur / 2
    closes = single(step.closes + late_from)
    last_parking = single(step.last_parking + late_from)
    pickup = single(step.pickup_loss)
    delivery = single(step.delivery_loss)
    hour = 60 * math.floor(usually_taken / 60)
    begins = single(hour - depart)
    ends = single(hour + 60 - depart)
    before = single(step.drive * car_factor(days, hour - 30))
    during = single(step.drive * car_factor(days, hour + 30))
    after = single(step.drive * car_factor(days, hour + 90))
    none = single(0)
    whole = single(1)
    for day in range(len(clock)):
        taken = _greater(opens, clock[day] + ride * rides[day])
        drive = before if taken < begins else during
        drive = drive if taken < ends else after
        parked = _greater(first_parking, taken + handling + drive * drives[day])
        clock[day] = parked
        lost = pickup * _lesser(whole, _greater(none, (taken - closes) * steep))
        lost += delivery * _lesser(whole, _greater(none, (parked - last_parking) * steep))
        loss[day] += lost


@inlined
def _greater(one: np.float32, other: np.float32) -> np.float32:
    """Unlike `max` it spends nothing on NaN, and so is one instruction."""
    return one if one > other else other  # noqa: FURB136


@inlined
def _lesser(one: np.float32, other: np.float32) -> np.float32:
    return one if one < other else other  # noqa: FURB136
