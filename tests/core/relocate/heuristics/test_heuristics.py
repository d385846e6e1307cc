"""The paper's heuristics make the paper's choices, on days where each choice shows."""

import pytest

import core
from tests.support.days import Day


def moves(day, method, **budget):
    plan = core.solve(day.scenario(), method=method, **budget)
    return [[move.pickup + move.delivery for move in route.moves] for route in plan.routes]


@pytest.mark.parametrize("method", ["critical", "random", "auto", "milp"])
def test_example_1_of_bruglieri_pezzella_and_pisacane(method):
    day = Day([("P1", "A", 100, 200, 100, 20), ("D1", "B", 180, 300, 0, 20)], usual=(5, 50, 20))
    (route,) = core.solve(day.scenario(), method=method, iterations=1).routes
    assert (route.depart, route.moves[0].pickup_time, route.moves[0].delivery_time) == (
        108,
        128,
        180,
    )


def test_nearest_goes_by_distance_and_urgent_by_closing_time():
    requests = [
        ("Pnear", "A", 480, 700, 90, 20),
        ("Psoon", "B", 480, 600, 90, 20),
        ("Dnear", "C", 480, 800, 0, 20),
        ("Dsoon", "D", 480, 750, 0, 20),
    ]
    day = Day(requests, {("depot", "A"): (1, 2, 4), ("A", "C"): (1, 2, 4)})
    assert moves(day, "nearest") == [["PnearDnear", "PsoonDsoon"]]
    assert moves(day, "urgent") == [["PsoonDsoon", "PnearDnear"]]


def test_greedy_rules_open_no_more_routes_than_workers_and_drop_those_that_lose():
    requests = [
        row
        for at, revenue in enumerate([20, 4, 20])
        for row in (
            (f"P{at}", "A", 400 * at, 400 * at + 10, 90, revenue),
            (f"D{at}", "B", 400 * at, 400 * at + 30, 0, revenue),
        )
    ]
    assert moves(Day(requests, workers=2), "urgent") == [["P0D0"]]
    assert moves(Day(requests, workers=3), "urgent") == [["P0D0"], ["P2D2"]]


@pytest.mark.parametrize("method", ["critical", "random"])
def test_preprocessing_rejects_the_most_critical_of_the_kind_in_excess(method):
    requests = [
        ("P1", "A", 480, 600, 90, 20),
        ("Dtight", "B", 480, 520, 0, 99),
        ("Dloose", "C", 480, 700, 0, 1),
    ]
    assert moves(Day(requests), method, iterations=20) == [["P1Dloose"]]


def test_the_most_critical_request_chooses_its_partner_first():
    # Both cars are nearest to D1. The later car has less room, so it takes D1.
    requests = [
        ("Pearly", "A", 480, 700, 90, 20),
        ("Plate", "B", 600, 700, 90, 20),
        ("D1", "C", 480, 800, 0, 20),
        ("D2", "D", 480, 800, 0, 20),
    ]
    day = Day(requests, {("A", "C"): (1, 10, 20), ("B", "C"): (2, 10, 20)})
    assert sorted(moves(day, "critical")[0]) == ["PearlyD2", "PlateD1"]


@pytest.mark.parametrize(
    ("short_ride", "order"), [(("B", "C"), ["P1D1", "P2D2"]), (("D", "A"), ["P2D2", "P1D1"])]
)
def test_a_pair_goes_where_it_extends_the_route_least(short_ride, order):
    requests = [
        ("P1", "A", 480, 700, 90, 20),
        ("D1", "B", 480, 750, 0, 20),
        ("P2", "C", 480, 700, 90, 20),
        ("D2", "D", 480, 800, 0, 20),
    ]
    travel = {("A", "B"): (1, 2, 4), ("C", "D"): (1, 2, 4), short_ride: (5, 10, 5)}
    assert moves(Day(requests, travel), "critical") == [order]


def test_more_random_runs_find_more_and_a_seed_repeats():
    milan = core.load_scenario("milan")
    one, many, again = (core.solve(milan, method="random", iterations=n) for n in (1, 300, 300))
    assert one.objective < many.objective
    assert many == again != core.solve(milan, method="random", iterations=300, seed=1)


@pytest.mark.parametrize("method", ["critical", "random"])
def test_preprocessing_can_reject_the_only_car_that_pays_unless_it_is_off(method):
    requests = [
        ("P1", "A", 480, 490, 90, 50),
        ("P2", "A", 400, 490, 90, 1),
        ("D", "B", 480, 520, 0, 1),
    ]
    day = Day(requests, workers=1).scenario()
    assert core.solve(day, method=method, iterations=20).routes == ()
    whole = day.with_settings({"relocate.preprocessing": "off"})
    assert core.solve(whole, method=method, iterations=20).objective == 41
