"""The sampled prices and the search, against an exact dynamic programme over all stocks."""

import datetime
import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import expm

from core.forecast.sampling import draw_customers, draw_for
from core.forecast.slots import SLOTS
from core.schedule.auto import auto
from core.schedule.problem import problem_of
from core.schedule.values import energy
from core.schedule.values.sampled import Window, sampled_prices
from core.search.rng import generator
from core.search.run import Run
from tests.support.fleets import at_moment, electric_town
from tests.support.histories import Town, as_recorded, drawn_trips

NAMES = ("A", "B", "C")
FARE = 15.0
WINDOW = Window(360, 480)


def tiny_city(seed):
    """Three stations in a row, whose trips take no time. Ann has the time for a single move."""
    rng = np.random.default_rng(seed)
    rates = {pair: rng.gamma(0.5, 0.25) for pair in itertools.permutations(NAMES, 2)}
    trips = drawn_trips(14, seed, lambda _, hour, a, b: rates.get((a, b), 0) * (7 <= hour < 9))
    trips = [(start, start + datetime.timedelta(seconds=1), a, b) for start, _, a, b in trips]
    roster = "id,earliest,latest,paid_anyway\nAnn,06:00,06:40,yes\n"
    town = Town(trips, rng.permutation([0, 1, 3]).tolist(), 3, stations=NAMES, roster=roster)
    scenario = at_moment(
        town,
        "06:00",
        datetime.date(2024, 3, 18),
        fleet__walk_metres=500 * (seed % 2),
        forecast__unrecorded="trips",
        relocate__revenue_per_minute=0,
        relocate__load_minutes=15,
    )
    problem = problem_of(scenario)
    demand = problem.outlook.demand._replace(spread=1e-6, level=1.0, mean_under_way=0.0)
    return replace(problem, outlook=replace(problem.outlook, demand=demand))


def exact_worth(problem, frame):
    """Of each stock of all three stations at 06:00, backwards through a Markov chain in time."""
    demand, streets = problem.outlook.demand, problem.streets
    stocks = list(itertools.product(range(4), repeat=3))
    number = {stock: at for at, stock in enumerate(stocks)}
    worth = np.append(np.zeros(len(stocks)), 1)
    for slot in range(int(frame.until // 15) - 1, 23, -1):
        rates = np.zeros((len(worth), len(worth)))
        for origin in range(3):
            flows = demand.flows[slice(*demand.first_flow[slot // 4, origin : origin + 2])]
            shares = np.diff(flows["share"], prepend=0) * demand.base[slot, origin]
            for (to, rate), stock in itertools.product(
                zip(flows["destination"], shares, strict=True), stocks
            ):
                near = streets.by_distance[origin, : streets.reach[origin]]
                if (taken := next((s for s in near if stock[s]), None)) is None:
                    continue
                after = list(stock)
                after[taken] -= 1
                rank, parked = next(
                    (r, s) for r, s in enumerate(streets.by_distance[to]) if after[s] < 3
                )
                after[parked] += 1
                rates[number[stock], number[tuple(after)]] += rate
                rates[number[stock], number[stock]] -= rate
                rates[number[stock], -1] += (
                    rate * frame.weights[slot] * FARE * (rank < streets.reach[to])
                )
        worth = expm(rates) @ worth
    return {stock: worth[at] for stock, at in number.items()}


def prices_of(problem, iterations):
    start = problem.working([[]])
    return sampled_prices(
        problem, WINDOW, start, np.zeros(0, np.int32), 0.0, Run(iterations=iterations)
    )


def changed(stock, **changes):
    return tuple(cars + changes.get(name, 0) for name, cars in zip(NAMES, stock, strict=True))


@pytest.mark.parametrize("seed", range(4))
def test_a_car_more_or_fewer_is_priced_as_by_the_exact_programme(seed):
    problem = tiny_city(seed)
    prices = prices_of(problem, 6_000)
    worth = exact_worth(problem, prices.frame)
    stock = tuple(station.cars for station in problem.station_rows)
    for at, name in enumerate(NAMES):
        if stock[at] < 3:
            more = worth[changed(stock, **{name: 1})] - worth[stock]
            assert prices.parked[0, at] == pytest.approx(more, abs=0.25)
        if stock[at] > 0:
            fewer = worth[changed(stock, **{name: -1})] - worth[stock]
            assert prices.take[0, at] == pytest.approx(fewer, abs=0.25)


@pytest.mark.parametrize("seed", range(10))
def test_the_one_move_that_there_is_time_for_is_the_exact_programmes_best(seed):
    problem = tiny_city(seed)
    worth = exact_worth(problem, prices_of(problem, 1).frame)
    stock = tuple(station.cars for station in problem.station_rows)
    options = [changed(stock, **{a: -1, b: 1}) for a, b in itertools.permutations(NAMES, 2)]
    best = max(worth[option] for option in (stock, *options) if option in worth)
    (route,) = auto(problem, Run(iterations=1_000))
    assert len(route) <= 1
    for step in route:
        stock = changed(stock, **{NAMES[step.origin]: -1, NAMES[step.destination]: 1})
    # The two ends of a move are priced apart, which with four cars can miss by a little.
    assert worth[stock] == pytest.approx(best, abs=0.06 * FARE)


def test_plugging_in_gains_what_the_car_has_charged_when_a_customer_takes_it():
    problem = problem_of(at_moment(electric_town(), "06:00"))
    stands_at = np.full(len(problem.fleet.cars), -1, np.int32)
    prices = sampled_prices(
        problem, WINDOW, problem.working([[]]), stands_at, 0.0, Run(iterations=1)
    )
    prices.takers[:] = 0
    prices.takers[:, 0] = 0.25  # one customer an hour at the first hub, and none at the other
    gain = energy.plugging_gain(problem, Window(360, 9_999), prices, energy.LEVELS)
    # From 20% it gains 25% an hour, for at most 3.2 hours.
    assert gain[0, :, 4] == pytest.approx([25 * (1 - np.exp(-3.2)), 80], rel=0.01)


def test_sampled_days_have_the_forecasts_trips():
    problem = problem_of(at_moment(electric_town()))
    demand = problem.outlook.demand
    draw, rush, days = draw_for(demand, 1_000, generator(0)), 0, 500
    for _ in range(days):
        draw_customers(demand, draw, 50, 1440.0)
        trips = draw.trips[draw.counts[0] : draw.counts[1]]
        assert (np.diff(trips["start"]) >= 0).all()
        rush += (
            (trips["start"] // 60 == 8) & (trips["origin"] < 3) & (trips["destination"] >= 3)
        ).sum()
    assert len(demand.base) == 2 * SLOTS
    assert rush / days == pytest.approx(9 * 2.04, rel=0.25)


def test_where_only_trips_that_found_a_car_are_recorded_demand_follows_the_cars():
    def steady(_, hour, a, b):
        return 0.15 * (a != b and hour >= 6)

    everyone = drawn_trips(21, rate=steady)
    pulls = [
        problem_of(at_moment(electric_town(trips=trips))).outlook.demand.pull[0]
        for trips in (everyone, as_recorded(everyone, cars=1))
    ]
    assert pulls == pytest.approx([1, 0], abs=0.2)
