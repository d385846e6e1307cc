import math

import numpy as np
import pytest

from core.intake.load import load_uploads
from core.travel.matrices import great_circle_km, travel_legs, travel_matrix

DEGREE_KM = 6371.0088 * math.pi / 180
STEP_KM = 2 * DEGREE_KM / 100
"""From one station to the next: a hundredth of a degree, with a detour of 2."""


def town(travel=None):
    """Cars take 2 minutes a km and bikes 4."""
    files = {
        "settings.toml": "depot = {lat = 0, lon = 0}\ntravel = {detour = 2, car_kmh = 30}",
        "zones.csv": "id,lat,lon\nZ,0,0\n",
        "stations.csv": "id,lat,lon\nA,0,0\nB,0.01,0\nC,0.02,0\n",
        "cars.csv": "id,lat,lon,zone,battery\ncentred,,,Z,50\nplaced,0,0,Z,50\n",
    }
    if travel is not None:
        files["travel.csv"] = f"from,to,car_km,car_minutes,bike_minutes\n{travel}"
    return load_uploads({name: text.encode() for name, text in files.items()})


def places(scenario):
    return [station.place for station in scenario.stations.values()]


def leg(scenario, start, end):
    """(km, car minutes, bike minutes) between two stations."""
    ends = scenario.stations[start].place, scenario.stations[end].place
    return [figures[0] for figures in travel_legs(scenario, [ends])]


@pytest.mark.parametrize(
    ("ends", "degrees"),
    [
        ((45, 9, 45, 9), 0),
        ((45, 9, 46, 9), 1),
        ((0, 179.5, 0, -179.5), 1),
        ((60, 0, 60, 180), 60),
        ((10, 0, -10, 180), 180),
    ],
)
def test_great_circles(ends, degrees):
    assert great_circle_km(*ends) == pytest.approx(degrees * DEGREE_KM)


@pytest.mark.parametrize("travel", [None, ""])
def test_without_figures_travel_is_estimated(travel):
    scenario = town(travel)
    km = STEP_KM * np.array([[0, 1, 2], [1, 0, 1], [2, 1, 0]])

    np.testing.assert_allclose(travel_matrix(scenario, places(scenario)), [km, 2 * km, 4 * km])


def test_a_figure_holds_in_one_direction_only():
    scenario = town("A,B,5,6,7\n")

    assert leg(scenario, "A", "B") == [5, 6, 7]
    assert leg(scenario, "B", "A") == pytest.approx([STEP_KM, 2 * STEP_KM, 4 * STEP_KM])


def test_zero_is_a_figure():
    assert leg(town("A,B,0,0,0\n"), "A", "B") == [0, 0, 0]


def test_missing_times_follow_from_the_measured_distance():
    assert leg(town("A,B,5,,\n"), "A", "B") == [5, 10, 20]


def test_a_measured_time_leaves_the_other_figures_estimated():
    assert leg(town("A,B,,9,\n"), "A", "B") == pytest.approx([STEP_KM, 9, 4 * STEP_KM])


def test_the_depot_and_a_zones_centre_have_rows_too():
    scenario = town("depot,B,7,,\nZ,B,8,,\n")
    starts = [scenario.depot, *(car.place for car in scenario.cars.values())]

    found = travel_legs(scenario, [(start, scenario.stations["B"].place) for start in starts])

    assert found.km == pytest.approx([7, 8, STEP_KM])


def test_the_matrix_agrees_with_the_legs_whatever_the_order_of_rows():
    scenario = town("C,A,1,2,3\nA,C,4,,6\nB,B,,1,\nA,B,7,8,\n")
    by_leg = [[leg(scenario, start, end) for end in "ABC"] for start in "ABC"]

    np.testing.assert_allclose(np.dstack(travel_matrix(scenario, places(scenario))), by_leg)
    assert (by_leg[2][0], by_leg[0][2]) == ([1, 2, 3], [4, 8, 6])


def test_no_places_give_empty_arrays():
    scenario = town("A,B,5,6,7\n")

    assert travel_matrix(scenario, []).km.shape == (0, 0)
    assert travel_legs(scenario, []).km.shape == (0,)
