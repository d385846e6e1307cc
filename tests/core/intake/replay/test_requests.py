import numpy as np
import pytest

from core.common.errors import InputError
from core.intake.load import load_uploads
from core.intake.replay.requests import draw_batteries, replay_trips
from core.intake.replay.trips import Period, WantedTrip, draw_trips


def town(capacities=(2, 1, 2)):
    """A km uses 1% and a minute parked gives 1%. From B, C is nearer than A."""
    stations = "".join(f"{k},45,9,{size}\n" for k, size in zip("ABC", capacities, strict=True))
    return load_uploads(
        {
            "settings.toml": b"fleet = { range_km = 100, full_charge_minutes = 100 }",
            "stations.csv": f"id,lat,lon,capacity\n{stations}".encode(),
            "travel.csv": b"from,to,car_km,car_minutes\nB,A,10,10\nB,C,2,3\nC,A,6,6\n",
        }
    )


def summary(day):
    return [
        (r.id, r.kind, r.station, r.earliest, r.latest, r.battery, r.rent_minutes)
        for r in day.requests
    ]


def test_a_day_worked_out_on_paper():
    trips = [
        # A's only car leaves with 55%, and reaches B at 15 with 45%. B is full, and its car has
        # 45%. The customer drives on to C, and parks there at 18 with 43%.
        WantedTrip("A", "B", 5, 10, 10),
        # A is empty. This customer needs 6% for the trip and 20% to spare.
        WantedTrip("A", "C", 8, 7, 6),
        # B's car leaves with 50%, which makes room at B, and reaches A at 30 with 40%.
        WantedTrip("B", "A", 20, 10, 10),
        # B is empty, and stays so.
        WantedTrip("B", "C", 35, 3, 2),
    ]

    day = replay_trips(town(), trips, {"A": [50], "B": [30]}, end=60)

    assert summary(day) == [
        ("D1", "delivery", "A", 8, 30, 26, 7),
        ("P1", "pickup", "B", 15, 20, 45, 10),
        ("D2", "delivery", "B", 35, 60, 22, 3),
    ]
    assert (day.trips_made, day.trips_lost) == (2, 2)
    assert day.batteries == {"A": [70], "B": [], "C": [85]}
    assert day.parked[[4, 5, 17, 18, 20, 30]].tolist() == [
        [1, 1, 0],
        [0, 1, 0],
        [0, 1, 0],
        [0, 1, 1],
        [0, 0, 1],
        [1, 0, 1],
    ]


def test_a_customer_takes_the_fullest_car():
    day = replay_trips(town(), [WantedTrip("A", "C", 0, 5, 10)], {"A": [40, 80]}, end=10)

    assert day.batteries == {"A": [50], "B": [], "C": [75]}


def test_a_car_that_arrives_can_leave_in_the_same_minute_and_mends_the_station():
    trips = [
        WantedTrip("C", "A", 1, 5, 1),
        WantedTrip("A", "C", 0, 5, 1),
        WantedTrip("C", "A", 5, 5, 1),
    ]

    day = replay_trips(town(), trips, {"A": [90]}, end=20)

    assert summary(day) == [("D1", "delivery", "C", 1, 5, 21, 5)]
    assert day.trips_made == 2


def test_a_flat_car_serves_nobody_until_it_has_charged():
    day = replay_trips(town(), [WantedTrip("A", "C", 0, 5, 10)], {"A": [5]}, end=60)

    assert summary(day) == [("D1", "delivery", "A", 0, 25, 30, 5)]


def test_a_station_full_of_flat_cars_asks_for_no_more():
    day = replay_trips(town(), [WantedTrip("B", "C", 0, 5, 10)], {"B": [5]}, end=60)

    assert (day.requests, day.trips_lost) == ((), 1)


def test_a_customer_who_is_turned_away_twice_makes_one_request():
    # The first is sent on from B to C at 10, and the second takes C's only place at 11.
    trips = [WantedTrip("A", "B", 0, 10, 1), WantedTrip("A", "C", 1, 10, 1)]

    day = replay_trips(town((2, 1, 1)), trips, {"A": [100, 100], "B": [100]}, end=30)

    assert summary(day) == [("P1", "pickup", "B", 10, 30, 100, 10)]
    assert day.parked[[18, 19]].tolist() == [[0, 1, 1], [1, 1, 1]]


@pytest.mark.parametrize(("capacity", "parked"), [("", [0, 1, 0]), (0, [0, 0, 1])])
def test_a_station_with_no_limit_or_no_places_makes_no_pickup(capacity, parked):
    day = replay_trips(town((2, capacity, 2)), [WantedTrip("A", "B", 0, 5, 1)], {"A": [90]}, end=20)

    assert day.requests == ()
    assert day.parked[-1].tolist() == parked


def test_a_trip_beyond_the_range_needs_a_full_car_and_leaves_it_empty():
    day = replay_trips(town(), [WantedTrip("A", "C", 0.7, 8.2, 500)], {"A": [100]}, end=10)

    assert day.batteries["C"] == [1]


def test_trips_outside_the_day_are_left_out():
    trips = [WantedTrip("A", "C", departure, 5, 1) for departure in (9, 10, 19, 20)]

    day = replay_trips(town(), trips, {}, start=10, end=20)

    assert [request.earliest for request in day.requests] == [10, 19]


def test_a_start_that_cannot_be_is_refused():
    with pytest.raises(InputError) as error:
        replay_trips(town(), [WantedTrip("A", "X", 0, 5, 1)], {"B": [50, 50], "C": [101]})

    assert [fault.cause for fault in error.value.faults] == [
        "'X' is no station",
        "'B' starts with 2 cars, but has room for 1",
        "'C' starts with a battery that is not from 0 to 100",
    ]


def random_day(seed):
    rng = np.random.default_rng(seed)
    capacities = rng.integers(1, 5, 6)
    rows = [
        f"S{k},{45 + rng.random() / 20},{9 + rng.random() / 20},{size},{rng.integers(size + 1)}"
        for k, size in enumerate(capacities)
    ]
    stations = "\n".join(["id,lat,lon,capacity,cars", *rows]).encode()
    city = load_uploads({"stations.csv": stations}).with_settings({"fleet.range_km": 15})
    trips = draw_trips(city, [Period(0, 300, rng.exponential(4, (6, 6)))], seed)
    return city, trips, replay_trips(city, trips, draw_batteries(city, seed), end=300)


@pytest.mark.parametrize("seed", range(12))
def test_what_holds_on_any_day(seed):
    city, trips, day = random_day(seed)
    stations = city.stations.values()

    assert (day.parked.sum(axis=1) + day.driving == sum(s.cars for s in stations)).all()
    assert (day.parked <= [station.capacity for station in stations]).all()
    assert day.trips_made + day.trips_lost == len(trips)
    assert all(0 <= battery <= 100 for cars in day.batteries.values() for battery in cars)
    assert len({request.id for request in day.requests}) == len(day.requests) > 0
    for request in day.requests:
        assert 0 <= request.battery <= 100
        assert 0 <= request.earliest <= request.latest <= 300
        if request.kind == "pickup":
            column = list(city.stations).index(request.station)
            during = day.parked[int(request.earliest) : int(request.latest), column]
            assert (during == city.stations[request.station].capacity).all()


def test_the_seed_fixes_the_day():
    assert random_day(1)[2].requests == random_day(1)[2].requests != random_day(2)[2].requests


def test_drawn_batteries_are_charged_and_one_for_each_car():
    city = load_uploads({"stations.csv": b"id,lat,lon,cars\nA,45,9,900\nB,45,9,\n"})

    batteries = draw_batteries(city, seed=1)

    assert (len(batteries["A"]), batteries["B"]) == (900, [])
    assert (min(batteries["A"]), max(batteries["A"])) == (40, 100)
