from collections import Counter

import numpy as np
import pytest

from core.intake.load import load_uploads
from core.intake.replay.trips import Period, draw_trips

TOWN = load_uploads(
    {
        "stations.csv": b"id,lat,lon\nA,45,9\nB,45.01,9\n",
        "travel.csv": b"from,to,car_km,car_minutes\nA,B,3,7.2\nB,A,4,0\n",
    }
)
TIDES = [
    Period(420, 600, np.array([[0, 400.0], [0, 0]])),
    Period(960, 1200, np.array([[0, 0], [100.0, 0]])),
]


def test_trips_follow_the_demand_of_their_period():
    trips = draw_trips(TOWN, TIDES, seed=1)

    kinds = Counter((trip.origin, trip.destination, trip.minutes, trip.km) for trip in trips)
    assert kinds == {
        ("A", "B", 8, 3): pytest.approx(400, abs=60),
        ("B", "A", 1, 4): pytest.approx(100, abs=30),
    }
    morning = [trip.departure for trip in trips if trip.origin == "A"]
    assert 420 <= min(morning) < 430
    assert 590 <= max(morning) < 600
    assert all(960 <= trip.departure < 1200 for trip in trips if trip.origin == "B")


def test_trips_come_in_order_of_departure():
    departures = [trip.departure for trip in draw_trips(TOWN, TIDES[::-1], seed=1)]

    assert departures == sorted(departures)


def test_the_seed_fixes_the_trips():
    assert draw_trips(TOWN, TIDES, seed=1) == draw_trips(TOWN, TIDES, seed=1)
    assert draw_trips(TOWN, TIDES, seed=1) != draw_trips(TOWN, TIDES, seed=2)


def test_no_demand_gives_no_trips():
    assert draw_trips(TOWN, [Period(0, 60, np.zeros((2, 2)))], seed=1) == []


def test_a_demand_for_other_stations_is_refused():
    with pytest.raises(ValueError, match="all 2 stations"):
        draw_trips(TOWN, [Period(0, 60, np.ones((1, 1)))], seed=1)
