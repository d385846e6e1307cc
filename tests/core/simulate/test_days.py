import json
from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from scipy import stats

import core
from core.common.estimates import estimate, paired
from core.search.run import Run
from core.simulate.auto import odds_of_need
from core.simulate.customers import Customer, draw_customers
from core.simulate.fleet import State
from core.simulate.horizon import Horizon
from core.simulate.methods import METHODS
from tests.support.commands import evrelo
from tests.support.streets import Streets, plan_of, random_streets


def busy_town(seed):
    town = random_streets(seed)
    town.demand = [
        (zone, hour, 1 + (n + hour) % 3, 1 + n)
        for n, zone in enumerate("ABCD")
        for hour in range(6, 12)
    ]
    return town.scenario().with_settings({"simulate.end": "10:00", "fleet.range_km": 160})


def policy_of(method):
    return lambda observation: METHODS[method](observation, Run(iterations=30))


def test_a_day_worked_out_on_paper():
    """Drives take 10 minutes and 5 km, rides 20 minutes. A km costs 1%, and a minute charges 1%."""
    cars = {"Flat": ("A", 15, 0), "Full": ("B", 50, 0)}
    town = Streets(
        {"A": 0, "B": 0}, {"S": ("B", 1)}, cars, {"W": ("B", 0)}, demand=[("A", 3, 1, 1)]
    )
    customers = [
        Customer(365, "A", "B", 10, 5),  # Flat is under 20%: lost to low battery
        Customer(370, "B", "A", 20, 15),  # takes Full, which reaches A at 06:30 with 35%
        Customer(385, "A", "B", 10, 5),  # the worker took Flat at 06:20: no car
        Customer(400, "B", "A", 10, 5),  # Flat has been charging since 06:35, from 10%: no car
        Customer(420, "A", "A", 10, 40),  # Full's 35% do not last the trip: low battery
        Customer(490, "B", "B", 10, 5),  # Flat is full since 08:05, and now frees the plug
    ]
    horizon = Horizon(town.scenario().with_settings({"simulate.end": "09:00"}), customers)
    list(horizon.play(policy_of("greedy")))
    day = horizon.record()
    # At 08:15 the worker sets out for Full, and plugs it in at 08:50.
    assert (day.requested, day.served, day.charged, day.relocated) == (6, 2, 2, 0)
    assert (day.riding_minutes, day.driving_minutes, day.staff_minutes) == (40, 30, 180)
    assert {h: (x.no_car, x.low_battery) for h, x in day.lost_by_hour.items()} == {
        6: (2, 1),
        7: (0, 1),
    }
    assert day.low_cars == (1, 1, 0, 1, 1, 1, 1, 1, 1, 1, 1, 0, 0)
    assert [(s.time, s.state.name, s.battery) for s in horizon.city.fleet.cars["Flat"].track] == [
        (360, "PARKED", 15), (380, "DRIVEN", 15), (395, "CHARGING", 10), (485, "PARKED", 100),
        (490, "RENTED", 100), (500, "PARKED", 95),
    ]  # fmt: skip


def test_a_planned_car_that_a_customer_takes_is_skipped_and_a_move_under_way_is_finished():
    cars = {"Taken": ("A", 30, 0), "Next": ("A", 25, 0)}
    town = Streets({"A": 0, "B": 0}, {"S": ("B", 2)}, cars, {"W": ("B", 0)})
    horizon = Horizon(
        town.scenario().with_settings({"simulate.end": "07:00", "simulate.replan_minutes": 25}),
        [Customer(370, "A", "A", 5, 1)],
    )
    plans = iter([plan_of(W="Taken>S Next>S"), plan_of(), plan_of()])
    list(horizon.play(lambda _: next(plans)))
    fleet = horizon.city.fleet
    assert (horizon.record().taken_first, horizon.record().charged, fleet.free_plugs) == (
        1,
        1,
        {"S": 1},
    )
    assert (fleet.cars["Taken"].zone, fleet.cars["Next"].track[-1][:2]) == (
        "A",
        (395, State.CHARGING),
    )


def test_a_car_that_is_unplugged_early_has_what_it_charged_and_frees_its_plug():
    town = Streets({"A": 0, "B": 0}, {"S": ("B", 1)}, {"Flat": ("A", 15, 0)}, {"W": ("A", 0)})
    settings = {"simulate.end": "09:00", "simulate.replan_minutes": 75}
    horizon, seen = Horizon(town.scenario().with_settings(settings), []), []
    plans = iter([plan_of(W="Flat>S"), plan_of(W="Flat>A"), plan_of()])
    list(horizon.play(lambda observation: seen.append(observation) or next(plans)))
    # It is plugged in at 06:15 with 10%, and a minute charges 1%.
    assert "Flat" not in seen[1].snapshot.cars
    assert seen[1].with_unplugging().snapshot.cars["Flat"].battery == pytest.approx(70)
    never = seen[1]._replace(
        snapshot=seen[1].snapshot.with_settings({"simulate.unplug_battery": 100})
    )
    assert "Flat" not in never.with_unplugging().snapshot.cars
    fleet = horizon.city.fleet
    assert (fleet.cars["Flat"].battery, fleet.free_plugs) == (pytest.approx(65), {"S": 1})
    assert [car.id for car in fleet.parked["A"]] == ["Flat"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(6))
def test_what_holds_at_every_event(method, seed):
    town = busy_town(seed)
    horizon = Horizon(town, draw_customers(town, seed, 0))
    city, fleet = horizon.city, horizon.city.fleet
    for _ in horizon.play(policy_of(method)):
        cars = fleet.cars.values()
        assert fleet.cars.keys() == town.cars.keys()
        listed = sorted((car.id, zone) for zone, some in fleet.parked.items() for car in some)
        assert listed == sorted((car.id, car.zone) for car in cars if car.state is State.PARKED)
        assert all(car.until >= city.now for car in cars if car.state is not State.PARKED)
        assert all(0 <= car.battery <= 100 for car in cars)
        holders = Counter(car.plug for car in cars)
        for key, station in town.stations.items():
            assert 0 <= fleet.free_plugs[key] == station.free_plugs - holders[key]
    assert horizon.record().requested > 10
    for car in fleet.cars.values():
        for before, then in pairwise(car.track):
            assert then.time >= before.time
            assert before.state in (State.RENTED, State.DRIVEN) or before[2:4] == then[2:4]
            assert before.state is State.CHARGING or then.battery <= before.battery
    for worker in city.workers.values():
        assert all(a.end <= b.start and a.to == b.origin for a, b in pairwise(worker.legs))


@pytest.mark.parametrize("method", ["greedy", "alns", "auto"])
def test_the_planner_never_sees_a_future_customer(method):
    town = core.load_scenario("montreal").with_settings({"simulate.end": "09:30"})
    day, other = draw_customers(town, 0, 0), draw_customers(town, 1, 0)

    def plans(customers):
        made = []
        list(
            Horizon(town, customers).play(
                lambda observation: made.append(policy_of(method)(observation)) or made[-1]
            )
        )
        return [plan.routes for plan in made]

    # Those who are on the road at 08:00 also go elsewhere, and for longer.
    unfinished = [
        c._replace(destination=c.origin, minutes=99) if c.time + c.minutes > 480 else c for c in day
    ]
    first, second = (
        plans(day),
        plans([c for c in unfinished if c.time < 480] + [c for c in other if c.time >= 480]),
    )
    assert first[:9] == second[:9]
    assert first[9:] != second[9:]


def test_customers_follow_the_demand():
    town = Streets(
        {"A": 0, "B": 0},
        {},
        {},
        {},
        demand=[("A", 6, 3000, 1), ("B", 6, 0, 3), ("B", 7, 1000, 0), ("A", 8, 500, 1)],
    )
    customers = draw_customers(town.scenario().with_settings({"simulate.end": "07:30"}), 0, 0)
    early, late = (
        [c for c in customers if c.origin == "A"],
        [c for c in customers if c.origin == "B"],
    )
    assert (len(early), len(late)) == pytest.approx((3000, 500), abs=120)
    assert stats.kstest([c.time for c in early], "uniform", (360, 60)).pvalue > 0.01
    across = [c.minutes for c in early if c.destination == "B"]
    assert len(across) / len(early) == pytest.approx(0.75, abs=0.03)
    assert (min(across), max(across)) == pytest.approx((20, 28), abs=0.1)


def test_the_odds_of_need_are_those_of_a_random_walk():
    steps = np.random.default_rng(0).choice([-1, 1, 0], (20_000, 200), p=[0.5, 0.4, 0.1])
    lowest = (steps * (steps != 0).cumprod(axis=1)).cumsum(axis=1).min(axis=1)
    odds = float(odds_of_need(np.array(5.0), np.array(4.0), 1.0))
    assert [(lowest <= -n).mean() for n in (1, 3)] == pytest.approx([odds, odds**3], abs=0.01)


def test_confidence_intervals_are_students():
    values = [3.0, 5.5, 4.0, 9.0]
    low, high = stats.ttest_1samp(values, 0).confidence_interval()
    assert estimate(values) == pytest.approx(((low + high) / 2, (high - low) / 2))
    assert paired(values, [x - 1 for x in values]) == (1, 0)
    assert estimate([2.0]).written() == "2.0"


def test_methods_face_the_same_customers_and_rank_as_expected():
    city = core.load_scenario("milan").with_settings({"simulate.days": 2, "simulate.end": "11:00"})
    days = [
        core.solve(city, "simulate", method=m, iterations=200, seed=3).days
        for m in ("none", "greedy", "auto")
    ]
    assert len({tuple(day.requested for day in some) for some in days}) == 1
    none, greedy, auto = (sum(day.served for day in some) for some in days)
    assert none < greedy < auto


def test_the_command_writes_days_that_check_can_judge(tmp_path):
    file = tmp_path / "days.json"
    done = evrelo("simulate", "milan", "--method", "none", "--days", 3, "--out", file)
    assert "95% confidence" in done.stdout
    written = json.loads(file.read_text())
    assert [
        {"requested", "served", "charged", "relocated"} <= day.keys() for day in written["days"]
    ] == [True] * 3
    assert core.evaluate(core.load_scenario("milan"), core.load_plan(file)).feasible
    written["days"][1]["requested"] += 1
    file.write_text(json.dumps(written))
    assert [
        v.rule for v in core.evaluate(core.load_scenario("milan"), core.load_plan(file)).violations
    ] == ["served", "customers"]


@pytest.mark.parametrize(
    ("stations", "workers", "words"),
    [
        ({}, {"W": ("A", 0)}, "No station has a free plug"),
        ({"S": ("A", 1)}, {}, "There are no workers"),
    ],
)
def test_what_is_lacking_is_said(stations, workers, words):
    town = Streets({"A": 0}, stations, {"C": ("A", 50, 0)}, workers, demand=[("A", 7, 5, 5)])
    assert words in core.solve(town.scenario(), "simulate", iterations=10).note


@pytest.mark.parametrize(
    ("demand", "words"),
    [((), r"demand\.csv is missing"), ([("A", 2, 1, 1)], "no departures from 06:00 to 18:00")],
)
def test_no_demand_is_refused(demand, words):
    with pytest.raises(core.InputError, match=words):
        core.solve(Streets({"A": 0}, {}, {}, {}, demand=demand).scenario(), "simulate")
