"""What a battery is worth beyond the sampled days, and so what plugging a car in gains.

A car with battery b can serve for T(b) = (b - flat) / daily use more days. A day of it is worth
w, what one more car would earn, and days further off fade, since a crew could charge it by then:

    U(b) = w * FADING_DAYS * (1 - exp(-T(b) / FADING_DAYS))

A plugged car charges until a customer takes it, who in each slot comes with the chance h:

    W[slot, b] = h * U(b) + (1 - h) * W[slot + 1, b + charge of a slot] - the plug's price

Plugging in gains W - U. Within the window a plug is simply taken or not. Its price is for the
time after that, and grows as the plugs get scarcer than the fleet's need.
"""

import numpy as np

from core.arrays import Floats
from core.forecast.slots import SLOT_MINUTES
from core.schedule.problem import Problem
from core.schedule.search.data import LEVEL_STEP
from core.schedule.values.sampled import Prices, Window, is_staffed
from core.words import DAY_MINUTES

FADING_DAYS = 1.5
LEAST_SHARE = 0.05
"""Of a car's mean earnings: what one more car earns, where no customer is lost."""
LOST_FACTOR = 1.0
"""By how much the share of fares that are lost raises that."""
SHORTAGE_FACTOR = 0.3
"""And by how much it rises when the plugs could just meet the need, if they never stood idle."""
MOST_PLUG_PRICE = 0.6
"""In what a plug's minute gains."""
LEVELS = np.arange(0, 100 + LEVEL_STEP, LEVEL_STEP)


def usable_share(problem: Problem, battery: Floats) -> Floats:
    """Of the customers: those whose trip a car has the range for."""
    batteries = problem.fleet.batteries
    needs = batteries.least + 100 * problem.outlook.forecast.km / batteries.range_km
    return np.asarray(np.searchsorted(needs, battery, "right") / len(needs))


def daily_use(problem: Problem) -> float:
    """Of the whole fleet, in percent of one battery."""
    forecast = problem.outlook.forecast
    return float(100 * forecast.trips_a_day * forecast.km.mean() / problem.fleet.batteries.range_km)


def plug_load(problem: Problem) -> float:
    """The share of their time for which the plugs must charge, to keep the fleet going."""
    full = problem.fleet.batteries.full_charge_minutes
    opens, closes = problem.staffed_hours
    minutes = sum(problem.fleet.plugs) * min(DAY_MINUTES, closes - opens + full)
    return daily_use(problem) / 100 * full / max(minutes, 1e-9)


def battery_worth(problem: Problem, lost_share: float) -> Floats:
    """U at each of the `LEVELS`, where that share of the fares is lost."""
    forecast = problem.outlook.forecast
    rented = problem.outlook.own_share * problem.outlook.demand.mean_under_way
    cars = max(1.0, len(problem.fleet.cars) + rented)
    shortage = SHORTAGE_FACTOR * min(plug_load(problem), 1.5) ** 2
    share = min(1.0, LEAST_SHARE + LOST_FACTOR * lost_share + shortage)
    a_day = share * forecast.mean_fare * forecast.trips_a_day / cars
    days = (LEVELS - problem.fit_battery).clip(min=0) * cars / max(daily_use(problem), 1e-9)
    # A battery that lasts for weeks is no less worth filling, so it fades more slowly.
    fading = max(FADING_DAYS, FADING_DAYS * days[-1] / 4)
    return np.asarray(a_day * fading * -np.expm1(-days / fading))


def plugging_gain(problem: Problem, window: Window, prices: Prices, worth: Floats) -> Floats:
    """W - U, by column of time, hub and level."""
    batteries = problem.fleet.batteries
    step = 100 * SLOT_MINUTES / batteries.full_charge_minutes
    after_a_slot = _interpolation(LEVELS + step)
    halfway = _interpolation(LEVELS + step / 2) @ worth
    a_slot = step * np.interp(batteries.charged, LEVELS, worth) / max(batteries.charged, step)
    price = MOST_PLUG_PRICE * min(1.0, plug_load(problem)) ** 2 * a_slot
    holds_plug = ((batteries.charged - LEVELS) / step).clip(0, 1)
    columns = prices.frame.columns
    minutes = SLOT_MINUTES * np.arange(len(columns))
    is_priced = (minutes >= window.closes) & is_staffed(problem, minutes)
    gain = np.zeros((len(prices.weights), *prices.takers.shape[1:]))
    plugged = np.broadcast_to(worth[-1], prices.takers.shape[1:])
    for slot in range(
        int(prices.frame.until // SLOT_MINUTES) - 1, window.origin // SLOT_MINUTES - 1, -1
    ):
        stays = np.exp(-prices.takers[slot])
        later = np.einsum("hl,kl->hk", plugged, after_a_slot)
        plugged = (1 - stays) * halfway + stays * later - price * is_priced[slot] * holds_plug
        gain[columns[slot]] = plugged - worth
    return gain


def _interpolation(batteries: Floats) -> Floats:
    """A row for each battery, which weighs the two `LEVELS` around it."""
    apart = np.abs(batteries.clip(max=100)[:, None] - LEVELS) / LEVEL_STEP
    return np.asarray((1 - apart).clip(min=0))
