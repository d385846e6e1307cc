import datetime
import random

import numpy as np
import pytest

import core
from core.backtest.working_day import WorkingDays
from core.playback.crew import PlayedShift
from core.playback.real_days import money_of
from core.schedule.expectation import asks_of
from core.schedule.plan import Schedule
from core.schedule.shifts import NO_BREAK
from tests.support.days import SHARED, needs_shared
from tests.support.fleets import electric_town, random_town, the_operator, working_days
from tests.support.histories import STATIONS, date

FIGURES = "served lost lost_to_battery turned_away moves charged moves_without_a_car moves_without_a_plug staff_km"


def mean_day(scenario, days, ask, every=60, rest=NO_BREAK):
    city = working_days(scenario, days)
    depot = len(scenario.stations)
    hours = [terms.hours for terms in city.crew]
    for day in range(days):
        city.put_on_duty(day, [PlayedShift(depot, depot, *each, *rest) for each in hours])
        for minute in asks_of(hours, every):
            city.play_until(day, minute)
            ask(city, day, minute)
    city.play_until(days, np.inf)
    figures = {name: city.tally[name][0] / days for name in FIGURES.split()}
    return figures | {"money": money_of(city.tally, scenario.settings)[0] / days}


def random_tasks(seed, now, worker):
    rng = random.Random(f"{seed} {now} {worker}")
    return [
        {
            "kind": rng.choice(["move", "charge"]),
            "from": rng.choice(STATIONS),
            "to": rng.choice(STATIONS),
            "earliest": rng.choice([None, None, now % 1440 + rng.uniform(0, 70)]),
            "start": 0,
            "end": 0,
        }
        for _ in range(rng.randrange(7))
    ]


@needs_shared
@pytest.mark.parametrize("seed", range(12))
def test_any_tasks_and_the_usual_rule_are_played_as_the_judge_plays_them(seed, tmp_path):
    folder, judge = random_town(seed).write(tmp_path / "town"), the_operator()
    scenario, every = core.load_scenario(folder), (60, 25)[seed % 2]

    def ours(city, day, minute):
        now = 1440 * day + int(minute)
        routes = [{"worker": w.id, "tasks": random_tasks(seed, now, w.id)} for w in city.crew]
        city.follow(day, Schedule(date=date(0), now=minute, routes=routes))

    def theirs(city):
        return {worker.id: random_tasks(seed, city.now, worker.id) for worker in city.crew}

    for ask, policy in ((ours, theirs), (WorkingDays.ask_the_usual_rule, judge.usual)):
        judged = judge.City(folder, days=5).run(policy, every)
        assert mean_day(scenario, 5, ask, every) == pytest.approx(judged, abs=0.0051)
        assert judged["moves"] > 0


@needs_shared
@pytest.mark.parametrize("fleet", ["jersey-city", "munich"])
def test_a_real_fleet_is_played_as_the_judge_plays_it(fleet):
    folder, judge = SHARED / "fleets" / fleet, the_operator()
    ours = mean_day(core.load_scenario(folder), 2, WorkingDays.ask_the_usual_rule)
    assert ours == pytest.approx(judge.City(folder, days=2).run(judge.usual, 60), abs=0.0051)


def one_day(trips, cars, settings="", **tables):
    """Trips are (hour, from, to), and take ten minutes."""
    midnight = datetime.datetime.combine(date(0), datetime.time())
    times = [midnight + datetime.timedelta(hours=hour) for hour, _, _ in trips]
    rows = [
        (t, t + datetime.timedelta(minutes=10), a, b)
        for t, (_, a, b) in zip(times, trips, strict=True)
    ]
    return electric_town(cars, trips=rows, settings=settings, **tables).scenario()


def test_a_flat_car_serves_only_once_it_has_charged_for_the_trip():
    """Ann plugs it in at 06:10. It gains 25% an hour, and A to D takes 1.3% beyond the 20%.

    The trip leaves it low, so she plugs it in again.
    """
    scenario = one_day([(6.5, "A", "D"), (7, "A", "D")], {"Flat": ("A", 5)})
    figures = mean_day(scenario, 1, WorkingDays.ask_the_usual_rule)
    assert [figures[name] for name in ("served", "lost_to_battery", "charged")] == [1, 1, 2]
    assert figures["money"] == pytest.approx(15 + 2.9)


def test_no_task_reaches_into_a_break():
    scenario = one_day([(7, "A", "D")], {"Flat": ("A", 5)})
    figures = mean_day(scenario, 1, WorkingDays.ask_the_usual_rule, rest=(365, 395))
    assert (figures["served"], figures["charged"]) == (0, 1)


def test_a_customer_walks_only_so_far():
    """B is 445 m from A, and C twice that."""
    cars = {"Near": ("B", 90), "Far": ("C", 90)}
    trips = [(3, "A", "D"), (4, "A", "D")]
    served = [
        mean_day(one_day(trips, cars, f"[fleet]\nwalk_metres = {metres}"), 1, lambda *_: None)[
            "served"
        ]
        for metres in (400, 500, 900)
    ]
    assert served == [0, 1, 2]


@pytest.mark.parametrize(("cap", "money"), [(0, 40 + 15 + 2.9), (2, 2 + 15 + 2)])
def test_a_trip_earns_its_own_revenue_and_the_cap_holds_for_what_is_paid(cap, money):
    town = electric_town({"One": ("A", 90)}, settings=f"[schedule]\nprice_cap = {cap}")
    town.tables["trips"] = (
        "start,end,from,to,revenue\n2024-03-04 03:00:00,2024-03-04 03:10:00,A,D,40\n"
        "2024-03-04 04:00:00,2024-03-04 04:10:00,D,A,\n"
    )
    assert mean_day(town.scenario(), 1, lambda *_: None)["money"] == pytest.approx(money)
