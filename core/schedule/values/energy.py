"""What a battery is worth beyond the sampled days, and so what plugging a car in gains.

A car with battery b can serve for T(b) = (b - flat) / daily use more days. A day of it is worth
w, what one more car would earn, and days further off fade, since a crew could charge it by then:

    U(b) = w * FADING_DAYS * (1 - exp(-T(b) / FADING_DAYS))

Where energy is short, no crew could, and U rises towards the fares that the battery serves.
A plugged car charges until a customer takes it, who in each slot comes with the chance h:

    W[slot, b] = h * U(b) + (1 - h) * W[slot + 1, b + charge of a slot] - the plug's price

Plugging in gains W - U. Within the window a plug is simply taken or not. Its price is for the
time after that, and grows as the plugs get scarcer than the fleet's need.
"""

import numpy as np

from core.common.arrays import Floats
from core.common.words import DAY_MINUTES
from core.forecast.slots import SLOT_MINUTES
from core.schedule.problem import ScheduleProblem
from core.schedule.search.data import LEVEL_STEP
from core.schedule.values.sampled import CarPrices, Window, is_staffed

FADING_DAYS = 1.0
LEAST_SHARE = 0.05
"""Of a car's mean earnings: what one more car earns, where no customer is lost."""
BUSY_CREW = (0.5, 1.2)
LOST_FACTORS = (1.0, 2.5)
"""By how much the share of fares that are lost raises that, at those loads of the crew. A busy
crew comes to a flat car later."""
USUAL_LOST_SHARE = 0.07
USUAL_BATTERY_DAYS = 4.0
SHORT_OF_PLUGS = (0.5, 1.1)
"""The plugs' load at which a shortage begins, and at which it is complete."""
SHORT_OF_HANDS = (0.3, 0.8)
USUAL_CHARGE = 60.0
"""In percent."""
SHORT_OF_CHARGE = (0.1, 0.5)
"""The share of the fleet that is flat."""
SHORTAGE_SHARE = 0.7
"""Of the fares that it serves: what energy is worth in a complete shortage."""
MOST_PLUG_PRICE = 0.5
"""In what a plug's minute gains."""
LEVELS = np.arange(0, 100 + LEVEL_STEP, LEVEL_STEP)


def usable_share(problem: ScheduleProblem, battery: Floats) -> Floats:
    """Of the customers: those whose trip a car has the range for."""
    batteries = problem.fleet.batteries
    needs = batteries.least + 100 * problem.outlook.forecast.km / batteries.range_km
    return np.asarray(np.searchsorted(needs, battery, "right") / len(needs))


def daily_use(problem: ScheduleProblem) -> float:
    """Of the whole fleet, in percent of one battery."""
    forecast = problem.outlook.forecast
    return float(100 * forecast.trips_a_day * forecast.km.mean() / problem.fleet.batteries.range_km)


def plug_load(problem: ScheduleProblem) -> float:
    """The share of their time for which the plugs must charge, to keep the fleet going."""
    full = problem.fleet.batteries.full_charge_minutes
    opens, closes = problem.staffed_hours
    in_use = DAY_MINUTES if problem.fleet.batteries.customers_plug_below else closes - opens + full
    minutes = sum(problem.fleet.plugs) * min(DAY_MINUTES, in_use)
    return daily_use(problem) / 100 * full / max(minutes, 1e-9)


def crew_load(problem: ScheduleProblem) -> float:
    """Likewise of the crew's time, if the whole day is staffed as the rest of it is."""
    opens, closes = problem.staffed_hours
    left = sum(max(0.0, min(s.closes - s.opens, s.terms.shift)) for s in problem.shifts)
    minutes = left * (closes - opens) / max(closes - max(opens, problem.now), 1.0)
    return daily_use(problem) / USUAL_CHARGE * problem.task_minutes / max(minutes, 1e-9)


def shortage(problem: ScheduleProblem) -> float:
    """From 0 to 1: how far it is energy that limits the trips, for want of plugs or of hands."""
    unplugged = [car.battery for car in problem.fleet.cars if not car.is_plugged]
    flat_share = np.less(unplugged, problem.fit_battery).sum() / _cars(problem)
    of_plugs = np.interp(plug_load(problem), SHORT_OF_PLUGS, (0, 1))
    # Flat cars are no shortage where the crew has the time to catch up.
    of_hands = np.interp(flat_share, SHORT_OF_CHARGE, (0, 1))
    of_hands *= np.interp(crew_load(problem), SHORT_OF_HANDS, (0, 1))
    return float(max(of_plugs, of_hands))


def battery_worth(problem: ScheduleProblem, lost_share: float = USUAL_LOST_SHARE) -> Floats:
    """U at each of the `LEVELS`, where that share of the fares is lost."""
    if not problem.fleet.can_charge:
        return np.zeros(len(LEVELS))
    forecast = problem.outlook.forecast
    earned_a_day = forecast.mean_fare * forecast.trips_a_day / _cars(problem)
    days = (
        (LEVELS - problem.fit_battery).clip(min=0) * _cars(problem) / max(daily_use(problem), 1e-9)
    )
    # A battery that lasts for weeks is no less worth filling, so it fades more slowly.
    fading = FADING_DAYS * max(1.0, days[-1] / USUAL_BATTERY_DAYS)
    share = min(
        1.0, LEAST_SHARE + lost_share * np.interp(crew_load(problem), BUSY_CREW, LOST_FACTORS)
    )
    with_enough = share * earned_a_day * fading * -np.expm1(-days / fading)
    when_short = SHORTAGE_SHARE * earned_a_day * days
    return np.asarray(with_enough + shortage(problem) * (when_short - with_enough).clip(min=0))


def km_price(problem: ScheduleProblem) -> float:
    """What the energy for a kilometre is worth, from a half-full battery."""
    worth = np.interp([30, 80], LEVELS, battery_worth(problem))
    return float((worth[1] - worth[0]) / 0.5 / problem.fleet.batteries.range_km)


def _cars(problem: ScheduleProblem) -> float:
    rented = problem.outlook.own_share * problem.outlook.demand.mean_under_way
    return max(1.0, len(problem.fleet.cars) + rented)


def plugging_gain(
    problem: ScheduleProblem, window: Window, prices: CarPrices, worth: Floats
) -> Floats:
    """W - U, by column of time, hub and level."""
    batteries = problem.fleet.batteries
    step = 100 * SLOT_MINUTES / batteries.full_charge_minutes
    after_a_slot = _interpolation(LEVELS + step)
    halfway = _interpolation(LEVELS + step / 2) @ worth
    a_slot = step * np.interp(batteries.charged, LEVELS, worth) / max(batteries.charged, step)
    price = MOST_PLUG_PRICE * min(1.0, plug_load(problem)) ** 2 * a_slot
    holds_plug = ((batteries.charged - LEVELS) / step).clip(0, 1)
    columns = prices.frame.columns
    minutes = SLOT_MINUTES * np.arange(len(columns), dtype=float)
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
