"""What a refresh makes of the fleet, checked against the street that the mock feed is told of."""

import contextlib
import datetime
import random
from dataclasses import replace

import pytest

from core.intake.formats.files import File
from core.operations import events
from core.operations.events import Done, Failed, Reason, Started
from core.operations.refresh import MostCarsGoneError
from core.operations.review import in_words
from core.scenario.scenario import Table
from core.store.days import forget_days
from tests.support.days import three_cars
from tests.support.electric import TUESDAY
from tests.support.fleets import POSITIONS, electric_town
from tests.support.intake import imported
from tests.support.mock_feed import MockFeed
from tests.support.operations import imported_into
from tests.support.polling import polled

WEDNESDAY = TUESDAY + datetime.timedelta(1)
A, B, C, D, E, F = POSITIONS.values()


@pytest.fixture(scope="module")
def town():
    """Each of six stations has cars at 90, 55 and 15%, such as A0, A1 and A2. A and E have plugs."""
    return electric_town().scenario()


@pytest.fixture
def start(town, tmp_path):
    with contextlib.ExitStack() as stack:

        def started(scenario=town, now=350, **options):
            feed = MockFeed(**options)
            path = tmp_path / "plans.sqlite"
            return stack.enter_context(polled(path, scenario, feed, now, TUESDAY))

        yield started


def with_a_charge(run):
    """Publishes a schedule, and returns its first task that drives a car to a plug."""
    run.poll()
    run.publish(run.schedule(60))
    moves = run.day.open_moves()
    return next(t for t in moves if t.move.task == "charge" and not t.move.is_in_place)


def by_plate(fleet):
    return {car.plate: (car.lat, car.lon) for car in fleet.cars.values() if car.plate}


def from_file(run, text, name="now.csv", **options):
    return run.service.feeds.refresh_from(run.stored, [File(name, text.encode())], **options).fleet


@pytest.mark.parametrize("rotates", ["trip", "always", "never"])
def test_parked_cars_keep_their_plates_under_any_ids(start, town, rotates):
    run = start(rotates=rotates)
    run.poll()
    run.feed.park("B1", B[0] + 0.0001, B[1], 54)
    assert by_plate(run.poll()) == {key: (car.lat, car.lon) for key, car in town.cars.items()}
    assert run.day.fleet.battery("B1", run.now) == 54


def test_a_rented_car_is_absent_and_gets_its_plate_back_only_if_no_other_fits(start):
    run = start()
    run.poll()
    run.feed.rent("A0")
    run.feed.rent("B1")
    assert {"A0", "B1"}.isdisjoint(run.poll().cars)
    run.at(370).feed.park("A0", *F, 87)
    assert by_plate(run.poll())["A0"] == F

    run.feed.rent("C1")
    run.poll()
    run.at(400).feed.park("B1", *E, 51)
    fleet = run.poll()
    (unknown,) = (car for car in fleet.cars.values() if not car.plate)
    assert (unknown.label, fleet.plate(unknown.id), unknown.battery) == ("Unnamed 1", "", 51)
    run.feed.park("C1", *D, 50)
    assert {"B1", "C1"}.isdisjoint(by_plate(run.poll()))


@pytest.mark.parametrize("admits_lag", [False, True])
@pytest.mark.parametrize("rotates", ["trip", "always"])
@pytest.mark.parametrize("taps", ["on time", "only done", "after an hour with no signal"])
def test_a_feed_that_lags_neither_undoes_a_move_nor_doubles_its_car(
    start, town, taps, rotates, admits_lag
):
    run = start(lag_minutes=5, rotates=rotates, admits_lag=admits_lag)
    task = with_a_charge(run)
    goal = task.move.destination
    # With another low car away, the task's cannot be told by elimination.
    rented = next(key for key in ("B2", "C2") if key != task.car)
    run.feed.rent(rented)
    run.poll(380)
    free = run.day.fleet.plugs[goal.station]
    run.at(399).feed.rent(task.car)
    if taps == "on time":
        run.tap(Started, task)
    run.poll(400)
    run.at(402).feed.park(task.car, goal.place.lat + 0.0004, goal.place.lon, 13)
    if taps != "after an hour with no signal":
        run.tap(Done, task)
    else:
        for minute in range(404, 412, 2):
            run.poll(minute)
        run.tap(Started, task, ago=run.now - 399)
        run.tap(Done, task, ago=run.now - 402)
    for fleet in [run.day.fleet, *(run.poll() for _ in range(6))]:
        assert len(fleet.cars) == len(town.cars) - 1
        assert (fleet.nearest[task.car], task.car in fleet.charging) == (goal.station, True)
        assert (fleet.plate(task.car), fleet.plugs[goal.station]) == (task.car, free - 1)


def test_a_feed_that_sees_the_car_arrive_before_the_tap_drains_it_once(start):
    run = start()
    task = with_a_charge(run)
    goal = task.move.destination
    run.at(400).feed.park(task.car, *goal.place[1:], 13)
    run.poll()
    fleet = run.tap(Done, task).fleet
    assert (fleet.battery(task.car, run.now), task.car in fleet.charging) == (13, True)


def test_once_the_lag_is_over_the_feed_outranks_a_wrong_report(start):
    run = start()
    task = with_a_charge(run)
    run.at(400).tap(Done, task)
    stations = [run.poll().nearest[task.car] for _ in range(3)]
    assert stations == [task.move.destination.station] * 2 + [task.move.origin.station]
    assert task.car not in run.day.fleet.charging


def test_a_car_that_was_not_found_stays_so_while_the_feed_may_lag(start):
    run = start()
    task = with_a_charge(run)
    run.at(400).tap(Failed, task, reason=Reason.NO_CAR)
    assert [task.car in run.poll().out_of_use for _ in range(3)] == [True, True, False]


def test_a_car_out_of_service_keeps_its_mark_while_it_is_unlisted_and_under_a_new_id(start):
    run = start()
    run.poll()
    run.report(events.OutOfService(car="C0"))
    run.feed.rent("C0")
    assert "C0" in run.poll().cars
    run.feed.park("C0", *C, 90)
    fleet = run.poll()
    assert (len(fleet.cars), list(fleet.out_of_service)) == (18, ["C0"])


def test_a_battery_that_rises_at_a_charger_is_on_a_plug_until_the_car_leaves(start):
    run = start()
    run.poll()
    run.feed.park("A2", *A, 17)
    run.feed.park("B2", *B, 17)
    fleet = run.poll()
    assert (list(fleet.charging), fleet.plugs["A"]) == (["A2"], 1)
    run.feed.rent("A2")
    assert (run.poll().charging, run.day.fleet.plugs["A"]) == ({}, 2)


@pytest.mark.parametrize("has_list", [True, False])
def test_counts_that_lag_neither_undo_a_move_nor_count_it_twice(start, town, has_list):
    stations = [replace(row, cars=3) for row in town.stations.values()]
    town = replace(town, stations=Table.of(stations))
    run = start(town, version="2.0", stations=stations, lag_minutes=4)
    if not has_list:
        run.feed.failures["free_bike_status"] = 404
    task = with_a_charge(run)
    origin, goal = task.move.origin, task.move.destination
    run.at(400).tap(Started, task)
    run.feed.rent(task.car)
    for minute in range(402, 424, 2):
        if minute == 410:
            run.at(409).feed.park(task.car, *goal.place[1:], 13)
            run.tap(Done, task)
        fleet = run.poll(minute)
        there = [len(fleet.at_station[stop.station]) for stop in (origin, goal)]
        assert (there, len(fleet.cars)) == ([3, 3] if minute < 410 else [2, 4], 18)
    assert (fleet.nearest[task.car], fleet.plate(task.car)) == (goal.station, task.car)


def test_a_city_that_only_counts_its_cars_is_kept_right_through_a_lag(start):
    town = three_cars().scenario()
    stations = [replace(row, cars=4 if key == "A" else 0) for key, row in town.stations.items()]
    a, b = ((row.lat, row.lon) for row in stations)
    town = replace(town, stations=Table.of(stations))
    run = start(town, 470, stations=stations, lag_minutes=4, failures={"vehicle_status": 404})
    run.feed.show({f"K{n}": (*a, 90) for n in range(4)})
    run.publish(run.relocations())
    move = run.day.open_moves()[0]
    run.at(480).tap(Started, move)
    run.feed.rent("K0")
    assert [run.poll().counts for _ in range(4)] == [{"A": 4, "B": 0}] * 4
    run.feed.park("K0", *b, 85)
    run.tap(Done, move)
    assert [run.poll().counts for _ in range(4)] == [{"A": 3, "B": 1}] * 4
    run.feed.rent("K0")
    assert (run.poll(510).counts, run.day.fleet.cars) == ({"A": 3, "B": 0}, {})


def test_version_2_0_lists_only_the_cars_in_the_streets(start, town):
    run = start(version="2.0", stations=list(town.stations.values()))
    run.feed.park("New", 45.47, 9.2, 70)
    fleet = run.poll()
    assert (len(fleet.cars), len(by_plate(fleet))) == (19, 18)
    assert len(imported({file.name: file.content() for file in run.feed.files()}).cars) == 19


def test_an_import_of_a_feed_shows_no_id_and_its_choices_hold_for_each_refresh(start, town):
    feed = MockFeed(gives_batteries=False, stations=list(town.stations.values()))
    feed.show({"e": (*A, 0), "d": (*B, 0, "diesel"), "m": (*C, 0, "moped")})
    chosen = {"vehicles": "cars", "battery_from": 60, "battery_to": 70}
    city = imported({file.name: file.content() for file in feed.files()}, chosen)
    assert [(car.label, car.plate) for car in city.cars.values()] == [
        ("Unnamed 1", ""),
        ("Unnamed 2", ""),
    ]
    run = start(city, gives_batteries=False, seed=1)
    forget_days()
    run.feed.show({"e": (*A, 0), "d": (*B, 0, "diesel"), "m": (*C, 0, "moped")})
    assert run.poll().cars == city.cars
    run.feed.park("d2", *D, 0, "diesel")
    (new,) = (car for key, car in run.poll().cars.items() if key not in city.cars)
    assert (60 <= new.battery <= 70, new.basis) == (True, "battery assumed")
    assert {key: run.day.fleet.cars[key] for key in city.cars} == city.cars


@pytest.mark.parametrize("has_begun", [False, True])
def test_a_feed_that_is_imported_again_leaves_the_cars_their_plates(start, town, has_begun):
    run = start(stations=list(town.stations.values()))
    if has_begun:
        run.report(events.OutOfService(car="A0"))
    run.feed.rent("B0")
    again = imported({file.name: file.content() for file in run.feed.files()})
    stored = imported_into(run.service, replace(again, name=town.name), TUESDAY)
    assert by_plate(stored.day.fleet).keys() == town.cars.keys() - {"B0"}


def test_a_file_of_plates_names_again_a_car_that_lost_its_own(start):
    run = start()
    run.poll()
    run.feed.park("A1", *E, 50)
    run.feed.park("B1", *F, 51)
    unknown = {car.battery: key for key, car in run.poll().cars.items() if not car.plate}
    run.report(events.OutOfService(car=unknown[50]))
    parked = {plate: run.feed.parked(plate) for plate in run.day.morning.cars}
    rows = [f"{plate},{car.lat},{car.lon},{car.battery}" for plate, car in parked.items()]
    fleet = from_file(run, "\n".join(["plate,lat,lon,battery", *rows]))
    assert (by_plate(fleet).keys(), len(fleet.cars)) == (parked.keys(), 18)
    assert [fleet.plate(car) for car in fleet.out_of_service] == ["A1"]
    assert by_plate(run.poll()).keys() == parked.keys()


@pytest.mark.parametrize(
    ("heading", "parked", "rented"),
    [("status", "available", "rented"), ("State", "parked", "In use"), ("rented", "no", "yes")],
)
def test_a_car_that_a_file_marks_rented_is_not_parked(start, town, heading, parked, rented):
    rows = [
        f"{key},{car.lat},{car.lon},{car.battery},{rented if key == 'A0' else parked}"
        for key, car in town.cars.items()
    ]
    fleet = from_file(start(), "\n".join([f"id,lat,lon,battery,{heading}", *rows]))
    assert fleet.cars.keys() == town.cars.keys() - {"A0"}


@pytest.mark.parametrize("name", ["now.csv", "cars.csv", "stations.csv"])
def test_a_file_of_counts_alone_keeps_what_can_still_be_known(start, name):
    fleet = from_file(start(), "id,cars\nA,3\nB,2\nC,4\nD,0\n", name)
    plates = {key: [fleet.plate(car) for car in fleet.at_station[key]] for key in "ABCDE"}
    assert plates == {
        "A": ["A0", "A1", "A2"],
        "B": ["", ""],
        "C": ["C0", "C1", "C2", ""],
        "D": [],
        "E": ["E0", "E1", "E2"],
    }
    assert sorted(fleet.cars[car].battery for car in fleet.at_station["B"]) == [15, 55]


def test_a_file_that_would_drop_most_of_the_fleet_asks_first(start):
    run = start()
    text = f"id,lat,lon,battery\nA0,{A[0]},{A[1]},90\nLost,0.5,0.5,50\n"
    with pytest.raises(MostCarsGoneError, match="only 1 of the 18 cars"):
        from_file(run, text)
    assert run.day.log == ()
    assert list(from_file(run, text, is_confirmed=True).cars) == ["A0"]
    assert "1 car, and 1 far outside the city" in in_words(run.day, run.day.log[-1])


def test_a_night_shift_keeps_its_feed_and_the_next_day_its_cars(start, town):
    late = electric_town(roster="id,earliest,latest,paid_anyway\nAnn,22:00,26:00,yes\n")
    run = start(late.scenario(), now=1310, rotates="trip", lag_minutes=3)
    task = with_a_charge(run)
    goal = task.move.destination
    run.at(1430).feed.rent("F0")
    run.feed.rent(task.car)
    run.tap(Started, task)
    run.poll(1438)
    run.poll(1442)
    run.feed.park(task.car, *goal.place[1:], 13)
    run.feed.park("F0", *D, 88)
    run.tap(Done, task)
    for _ in range(4):
        run.poll()
    wednesday = run.service.days.open(run.name, WEDNESDAY).day
    truth = {plate: run.feed.parked(plate)[1:3] for plate in town.cars}
    for fleet in (run.day.fleet, wednesday.fleet):
        assert (by_plate(fleet), list(fleet.charging)) == (truth, [task.car])
    entries = len(run.day.log)
    run.feed.rent("F0")
    run.poll(1440 + 300)
    assert len(run.day.log) == entries
    assert "F0" not in run.service.days.open(run.name, WEDNESDAY).day.fleet.cars


@pytest.mark.parametrize("seed", range(3))
def test_after_any_trips_and_undone_refreshes_the_fleet_is_the_streets_and_no_plate_is_wrong(
    start, town, seed
):
    rng = random.Random(seed)
    run = start(seed=seed)
    run.poll()
    rented = {}
    for _ in range(40):
        plate = rng.choice(sorted(town.cars))
        if plate in rented:
            car = rented.pop(plate)
            place = (45.46 + rng.uniform(0, 0.01), 9.19 + rng.uniform(0, 0.02))
            run.feed.park(plate, *place, max(0, car.battery - 2))
        elif len(rented) < 3 and run.feed.parked(plate).battery > 2:
            rented[plate] = run.feed.parked(plate)
            run.feed.rent(plate)
        if rng.random() < 0.2:
            run.undo(rng.randint(1, len(run.day.log)))
        fleet = run.poll()
        truth = {plate: car for plate in town.cars if (car := run.feed.parked(plate))}
        ours = sorted((car.lat, car.lon, car.battery) for car in fleet.cars.values())
        assert ours == sorted(car[1:4] for car in truth.values())
        assert by_plate(fleet).items() <= {plate: car[1:3] for plate, car in truth.items()}.items()
    forget_days()
    assert list(run.day.fleet.cars.items()) == list(fleet.cars.items())
