"""Every plan of a tiny day. Routes are timed by a linear program taken straight from the rules."""

import itertools
from functools import cache

import numpy as np
from scipy.optimize import linprog

from tests.support.days import random_day


def shortest_timing(day, stops, home=True):
    """The route's least (elapsed, active) minutes, or None. Variable 0 is the departure."""
    rows, limits, bounds = [], [], [(None, None)]

    def at_most(limit, **weights):
        rows.append([weights.get(f"t{at}", 0) for at in range(len(stops) + 1)])
        limits.append(limit)

    rate = 100 / day.fleet["full_charge_minutes"]
    place, active = "depot", 0
    for at in range(0, len(stops), 2):
        _, origin, free, p_latest, has, _ = day.requests[stops[at]]
        _, destination, d_earliest, due, needs, _ = day.requests[stops[at + 1]]
        before, taken, parked = (f"t{at + step}" for step in range(3))
        ride, (km, drive, _) = day.travel[place, origin][2], day.travel[origin, destination]
        drive += day.rules["load_minutes"] + day.rules["park_minutes"]
        used = 100 * km / day.fleet["range_km"]
        bounds += [(free, p_latest), (d_earliest, due)]
        at_most(-ride, **{before: 1, taken: -1})
        at_most(-drive, **{taken: 1, parked: -1})
        at_most(100 - used)
        at_most(has - used - rate * free, **{taken: -rate})
        at_most(has - used - needs + rate * (due - free), **{taken: -rate, parked: rate})
        at_most(100 - used - needs + rate * due, **{parked: rate})
        place, active = destination, active + ride + drive
    ride = day.travel[place, "depot"][2] * home
    span = np.zeros(len(stops) + 1)
    span[[0, -1]] = -1, 1
    answer = linprog(span, rows, limits, bounds=bounds)
    if answer.status != 0 or answer.fun + ride > day.rules["shift_minutes"] + 1e-7:
        return None
    return answer.fun + ride, active + ride


def every_order(day):
    """Each route that keeps the rules: its stops, and its least elapsed and active times."""
    pickups, deliveries = ([key for key in day.requests if key[0] == kind] for kind in "PD")
    pairs = [p for p in itertools.product(pickups, deliveries) if _could_be_in_a_route(day, p)]
    unfinished = [()]
    while unfinished:
        begun = unfinished.pop()
        for stops in (begun + pair for pair in pairs if not set(pair) & set(begun)):
            if timing := shortest_timing(day, stops):
                yield stops, timing
            if timing or shortest_timing(day, stops, home=False):
                unfinished.append(stops)


def every_route(day):
    """For each set of requests that one route can serve, its least elapsed and active times."""
    routes = {}
    for stops, timing in every_order(day):
        routes[frozenset(stops)] = tuple(map(min, timing, routes.get(frozenset(stops), timing)))
    return routes


@cache
def orders_of(seed):
    return list(every_order(random_day(seed)))


def most_profit(day, orders, rates, km_cost):
    """`rates` has each worker's (worker cost, hour cost). Returns the best of each crew size."""
    plans = {(frozenset(), 0): 0.0}
    for wage, hour_cost in rates:
        for (taken, out), earned in list(plans.items()):
            for stops, (elapsed, _) in orders:
                if taken.isdisjoint(stops):
                    stations = [day.requests[key][1] for key in stops]
                    km = sum(
                        day.travel[leg][0]
                        for leg in zip(stations[::2], stations[1::2], strict=True)
                    )
                    gain = sum(day.requests[key][5] for key in stops) - km_cost * km
                    gain += earned - wage - hour_cost * elapsed / 60
                    key = taken.union(stops), out + 1
                    plans[key] = max(gain, plans.get(key, gain))
    sizes = sorted({out for _, out in plans})
    return [max(gain for (_, out), gain in plans.items() if out == size) for size in sizes]


def _could_be_in_a_route(day, pair):
    return day.requests[pair[0]][2] <= day.requests[pair[1]][3]


@cache
def every_plan(seed):
    """Each plan of a random day, as a tuple of (requests, (elapsed, active)) routes."""
    day = random_day(seed)
    plans = [()]
    for route in every_route(day).items():
        plans += [
            (*plan, route)
            for plan in plans
            if len(plan) < day.rules["workers"] and not any(route[0] & other for other, _ in plan)
        ]
    return plans


def profit(day, plan):
    revenue = sum(day.requests[key][5] for requests, _ in plan for key in requests)
    return revenue - day.rules["worker_cost"] * len(plan)
