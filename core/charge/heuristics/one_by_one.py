"""A plain round that needs no compiling: each van follows its one worker from car to plug."""

import numpy as np

from core.charge.problem import POSTPONED, ChargeOutcome, ChargeProblem, Tour, cost_of


def one_by_one(problem: ChargeProblem) -> ChargeOutcome:
    """Vans go out for as long as they pay, each always to the car that is plugged in soonest."""
    rules = problem.data
    cars = np.arange(problem.cars)
    plugs = np.append(rules.plugs, 0)  # the last entry answers for POSTPONED
    plan = ChargeOutcome()
    for _ in range(min(rules.vans, rules.workers) if rules.seats else 0):
        station_of = dict(plan.station_of)
        errands = list[int]()
        place = rules.depot
        clock = 0.0
        while True:
            stations = rules.options[cars, (plugs[rules.options] > 0).argmax(axis=1)]
            done = clock + rules.minutes[place, cars] + rules.minutes[cars, stations]
            done += rules.handling
            possible = (plugs[stations] > 0) & (stations != POSTPONED)
            possible &= done + rules.minutes[stations, rules.depot] <= rules.period
            possible[list(station_of)] = False
            if not possible.any():
                break
            car = int(np.where(possible, done, np.inf).argmin())
            place = int(stations[car])
            clock = done[car]
            station_of[car] = place
            plugs[place] = plugs[place] - 1
            errands += 2 * car, 2 * car + 1
        longer = ChargeOutcome([*plan.tours, Tour(1, tuple(errands))], station_of)
        if not errands or cost_of(problem, longer) >= cost_of(problem, plan):
            break
        plan = longer
    return plan
