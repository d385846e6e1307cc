import datetime
import json
import random

import numpy as np
import pytest

import core
from core.fleet.morning import morning_fleet
from core.fleet.network import network_of
from core.forecast.days import real_day
from core.playback.relocations import NO_MOVES, play
from core.relocate.evaluation.evaluator import evaluate_routes
from core.scenario.trips import day_number
from core.schedule.requests.moves import moves_of
from tests.support.days import clock, needs_shared
from tests.support.histories import MONDAY, STATIONS, Town, the_judge

MIDNIGHT = datetime.datetime.combine(MONDAY, datetime.time())


def trip(start, end, origin, destination):
    return *(MIDNIGHT + datetime.timedelta(minutes=x) for x in (start, end)), origin, destination


def played(scenario, moves=NO_MOVES):
    network = network_of(scenario)
    day = real_day(scenario.trips.between(scenario.stations), day_number(MONDAY), network)
    return play(scenario, network, morning_fleet(scenario, network), day, moves)


def test_a_day_worked_out_on_paper():
    trips = [
        trip(480, 490, "A", "D"),  # D is full, so this car parks at E
        trip(485, 495, "A", "E"),  # lost: A had one car
        trip(490, 1500, "E", "A"),  # takes the car that is parked at that moment
        trip(500, 440, "D", "B"),  # the clocks went back: it takes no time
        trip(500, 510, "B", "Nowhere"),
    ]
    found = played(Town(trips, cars=[1, 0, 0, 1, 0, 0], capacity=1).scenario())
    assert found.tallies[["served", "lost", "turned_away"]].tolist() == [(3, 1, 1)]
    assert found.takings[0] == pytest.approx(15 * (3 - 1) + 0.29 * (10 + 1010))
    assert found.evening_stock.tolist() == [[1, 1, 0, 0, 0, 0]]


def test_with_a_cars_table_a_customer_takes_the_fullest_car_and_never_a_flat_one():
    cars = "id,lat,lon,battery\n1,45.46,9.19,5\n2,45.46,9.19,30\n"
    settings = "[fleet]\nfull_charge_minutes = 10000\nrange_km = 20\n"
    trips = [trip(60, 70, "A", "D"), trip(80, 90, "A", "D"), trip(1430, 1439, "D", "A")]
    town = Town(trips, settings=settings)
    town.tables["cars"] = cars
    found, km = played(town.scenario()), network_of(town.scenario()).km[0, 3]
    assert found.tallies[["served", "lost"]].tolist() == [(2, 1)]
    parked_minutes = np.array([1440, 1440 - 19])
    assert found.next_morning.battery == pytest.approx(
        [5, 30 - 2 * 5 * km] + 0.01 * parked_minutes, abs=1e-4
    )


@needs_shared
@pytest.mark.parametrize("seed", range(25))
def test_playback_equals_the_judges_on_crowded_days_full_of_ties(seed, tmp_path):
    rng, names = random.Random(seed), [*STATIONS, "Unlisted"]
    starts = [5 * rng.randrange(90, 130) for _ in range(150)] + [1435]
    trips = [trip(x, x + rng.choice([-5, 0, 5, 10, 30]), *rng.choices(names, k=2)) for x in starts]
    requests = [
        f"{kind[0]}{n},{kind},{rng.choice(STATIONS)},{clock(at := 5 * rng.randrange(90, 125))},{clock(at + 30)},{100 * (kind == 'pickup')},40"
        for kind in ("pickup", "delivery")
        for n in range(12)
    ]
    capacity = [rng.choice([1, 2, 3, ""]) for _ in STATIONS[1:]] + [9]
    header = "id,kind,station,earliest,latest,battery,revenue"
    town = Town(
        trips,
        [rng.randrange(3) for _ in STATIONS[1:]] + [1],
        capacity,
        requests="\n".join([header, *requests]),
    )
    folder = town.write(tmp_path / "town")
    scenario, judge = core.load_scenario(folder), the_judge()
    plan = core.solve(scenario, method="urgent")
    found = evaluate_routes(scenario, plan.routes)
    ours = played(scenario, moves_of(scenario, found.shifts))
    theirs = judge.play(
        judge.referee.Scenario(folder),
        judge.trips_on(folder / "trips.csv", str(MONDAY)),
        json.loads(plan.model_dump_json()),
    )
    assert plan.routes
    assert {name: ours.tallies[name][0] for name in ours.tallies.dtype.names} == pytest.approx(
        {name: theirs[name] for name in ours.tallies.dtype.names}
    )
    assert ours.takings[0] - found.staff_cost == pytest.approx(theirs["money"])
    assert ours.evening_stock[0].tolist() == list(theirs["cars"].values())
