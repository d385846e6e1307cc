"""`auto` over a day: cars go where one more is likeliest to save a customer.

A zone's stock is a random walk, down with each departure and up with each arrival. Its n-th car
saves a customer if the walk falls by n before the forecast fades, which has the chance `odds ** n`.

With departures, arrivals and fading as rates a minute, the first step of the walk gives

    odds = (departures + arrivals * odds ** 2) / (departures + arrivals + fading)

whose smaller root is taken. Targets make that chance about equal for the last car of every zone.
"""

from functools import partial

import numpy as np

from core.common.arrays import Floats
from core.dispatch.auto.method import search
from core.dispatch.on_duty import on_duty
from core.dispatch.plan import DispatchPlan
from core.dispatch.planner import dispatch_by
from core.dispatch.problem import Priorities, problem_of
from core.search.run import Run
from core.simulate.observation import Observation

STEPS_A_WORKER = 1_000
FADING_MINUTES = 100.0
LEAD_MINUTES = 20.0
"""About how long it takes until a moved car can be rented."""
ARRIVING_SHARE = 0.7
"""Of the forecast arrivals. The other trips are lost, or end with a flat battery."""
WEAK_CAR = 0.5
"""What a low car that can still be rented counts as."""
MOST_GAINED = 3
"""By a zone in one plan. What it gives has no limit, since charged cars pile up at the chargers."""
WORTH = 3.0
"""Of a customer who is saved for sure, in rewards for a move."""
PLUG_WORTH = 0.5
"""Of freeing a plug when none is free, in rewards for a charge."""


def auto(observation: Observation, run: Run) -> DispatchPlan:
    if not (run.seconds or run.iterations):
        run.iterations = STEPS_A_WORKER * len(on_duty(observation.snapshot))
    observation = observation.with_unplugging()
    targets, priorities = _targets_and_priorities(observation)
    scenario = observation.with_targets(targets)
    problem = problem_of(scenario, priorities)
    # One thread, since days are simulated side by side.
    return dispatch_by(partial(search, threads=1), "auto", scenario, problem, run, observation.told)


def odds_of_need(departures: Floats, arrivals: Floats, fading: float) -> Floats:
    """The chance that a stock ever falls by one before it stops mattering. All three are rates."""
    total = departures + arrivals + fading
    return np.asarray(2 * departures / (total + np.sqrt(total**2 - 4 * departures * arrivals)))


def _odds(observation: Observation) -> Floats:
    step = FADING_MINUTES / 4
    fading = 1 / FADING_MINUTES
    starts = observation.now + LEAD_MINUTES + step * np.arange(8)
    rates = np.array([observation.forecast.between(start, start + step) for start in starts]) / step
    departures, arrivals = np.average(rates, axis=0, weights=np.exp(-fading * (starts - starts[0])))
    return odds_of_need(departures, ARRIVING_SHARE * arrivals, fading)


def _targets_and_priorities(observation: Observation) -> tuple[list[int], Priorities]:
    """Each zone's target, and what moves are worth beyond the settings' rewards."""
    scenario = observation.snapshot
    odds = _odds(observation)
    fleet = scenario.settings.fleet
    rules = scenario.settings.dispatch
    column: dict[str | None, int] = {key: at for at, key in enumerate(scenario.zones)}
    stock = np.zeros(len(column))
    others = np.zeros(len(column))
    for car in scenario.cars.values():
        if car.battery >= fleet.low_battery:
            stock[column[car.zone]] += 1
        elif car.battery >= fleet.min_battery:
            others[column[car.zone]] += WEAK_CAR
    for car, full_at in observation.charging:
        others[column[car.zone]] += np.exp((observation.now - full_at) / FADING_MINUTES * 2)
    targets = np.minimum(_shares(odds, others, stock), stock + MOST_GAINED)
    # What the cars that a zone would gain or lose are worth there, on average.
    worth = WORTH * rules.park_reward * odds ** (others + (stock + targets + 1) / 2)
    last = WORTH * rules.park_reward * odds ** np.maximum(1, others + stock)
    free = sum(station.free_plugs or 0 for station in scenario.stations.values())
    flat = sum(car.battery < fleet.low_battery for car in scenario.cars.values())
    plug = PLUG_WORTH * rules.charge_reward * max(0, 1 - free / max(flat, 1))
    cars = {}
    for key, car in scenario.cars.items():
        at = column[car.zone]
        if car.battery >= fleet.low_battery:
            freed = plug if key in observation.plugged else 0.0
            cars[key] = freed - worth[at] - rules.park_reward
        elif car.battery >= fleet.min_battery:
            cars[key] = -last[at]
    zones = dict(zip(scenario.zones, worth.tolist(), strict=True))
    return targets.astype(int).tolist(), Priorities(cars, zones)


def _shares(odds: Floats, others: Floats, stock: Floats) -> Floats:
    """The charged cars, shared so that the last one in every zone is as likely to be needed."""
    if not odds.any():
        return stock
    rarity = -np.log(odds.clip(1e-12, 1 - 1e-12))
    low = 0.0
    high = 50.0
    for _ in range(40):
        middle = (low + high) / 2
        wanted = np.floor(middle / rarity - others).clip(min=0)
        if wanted.sum() <= stock.sum():
            low = middle
        else:
            high = middle
    return np.asarray(np.floor(low / rarity - others).clip(min=0))
