"""Stations or free floating, and the cells of a free-floating city."""

import numpy as np
import pytest

import core
from core.intake.derive import cells
from core.intake.write import scenario_files
from core.operations.mornings import as_another_day
from core.travel.matrices import great_circle_km
from tests.support.floating import MIDDLE, at_points, km_moved, scattered, trips_csv
from tests.support.intake import imported, refused, said

ENDS = scattered(300)
TRIPS = {"may.csv": trips_csv(ENDS)}
HALF_A_DIAGONAL_KM = 0.284


def test_scattered_trips_get_cells_with_no_capacity_and_customers_who_walk():
    city = imported(TRIPS)

    assert {(s.cell_metres, s.capacity) for s in city.stations.values()} == {(400, None)}
    assert km_moved(city, ENDS).max() < HALF_A_DIAGONAL_KM
    assert "the layout is free-floating, since only" in said(city)
    assert "Assumed: customers walk up to 600 m" in said(city)
    assert city.settings.fleet.walk_metres == 600


def test_a_walk_reaches_the_eight_neighbours():
    city = imported({"may.csv": trips_csv(scattered(3000))}, {"cell_metres": 300})
    lat, lon = np.array([(s.lat, s.lon) for s in city.stations.values()]).T
    metres = 1000 * great_circle_km(lat[:, None], lon[:, None], lat, lon)

    assert (metres <= city.settings.fleet.walk_metres).sum(axis=1).max() == 9
    assert metres[metres > 0].min() == pytest.approx(300, rel=0.005)


def test_the_planners_own_settings_win_and_outlast_an_addition():
    own = {"fleet": {"walk_metres": 0}, "charge": {"handling_minutes": 2}}
    city = imported(TRIPS, order={"sections": own})
    grown = imported({"june.csv": trips_csv(scattered(50, 1), 6)}, order={"base": city})

    for each in (city, grown, as_another_day(imported(TRIPS), city)):
        assert each.settings.charge.handling_minutes == 2
    assert (city.settings.fleet.walk_metres, grown.settings.fleet.walk_metres) == (0, 0)
    assert "customers walk" not in said(city) + said(grown)
    assert imported(TRIPS).settings.charge.handling_minutes == 5
    assert "a car takes 5 minutes on top of its drive" in said(imported(TRIPS))


@pytest.mark.parametrize("error_metres", [0, 12])
def test_trips_between_a_few_dozen_fixed_points_have_stations(error_metres):
    ends = at_points(600, 36, error_metres)
    city = imported({"may.csv": trips_csv(ends)})

    assert (len(city.stations), city.is_free_floating) == (36, False)
    assert all(station.capacity for station in city.stations.values())
    assert km_moved(city, ends).max() < 0.06
    assert (city.settings.fleet.walk_metres, "the layout is stations" in said(city)) == (0, True)


def test_coordinates_that_were_rounded_for_privacy_are_no_stations():
    assert imported({"may.csv": trips_csv(scattered(3000, km=0.5).round(3))}).is_free_floating


def test_either_layout_can_be_overruled():
    ends = at_points(600, 36)
    named = trips_csv(ends, stations=True)
    floating = imported({"may.csv": named}, {"layout": "free-floating"})
    parked = imported(TRIPS, {"layout": "stations"})

    assert not imported({"may.csv": named}).is_free_floating
    assert floating.is_free_floating
    assert km_moved(floating, ends).max() < HALF_A_DIAGONAL_KM
    assert all(s.capacity and not s.cell_metres for s in parked.stations.values())
    assert "without --add" in refused(TRIPS, {"layout": "free-floating"}, {"base": parked})


def test_later_trips_meet_the_same_cells_and_make_new_ones():
    city, later = imported(TRIPS), scattered(300, seed=1, km=2)
    grown = imported(TRIPS | {"june.csv": trips_csv(later, 6)}, order={"base": city})
    points = [(s.lat, s.lon) for s in grown.stations.values()]

    assert points[: len(city.stations)] == [(s.lat, s.lon) for s in city.stations.values()]
    assert len(set(points)) == len(points) > len(city.stations)
    assert km_moved(grown, np.concatenate([ENDS, later])).max() < HALF_A_DIAGONAL_KM
    assert all(s.capacity is None for s in grown.stations.values())
    assert grown.depot == city.depot


def test_the_order_of_the_rows_changes_no_cell():
    header, *rows = TRIPS["may.csv"].splitlines()
    backwards = imported({"may.csv": "\n".join([header, *reversed(rows)])})

    assert scenario_files(backwards) == scenario_files(imported(TRIPS))


def test_trips_out_of_town_keep_their_place_and_leave_the_depot_in_town():
    ends = ENDS.copy()
    ends[:10, 1, 0] += np.linspace(0.3, 0.8, 10)
    city = imported({"may.csv": trips_csv(ends)})

    assert km_moved(city, ends).max() < HALF_A_DIAGONAL_KM
    assert great_circle_km(city.depot.lat, city.depot.lon, *MIDDLE) < 0.5


def test_beyond_the_limit_cells_grow_and_the_least_used_give_way(monkeypatch):
    monkeypatch.setattr(cells, "MOST_CELLS", 40)
    city = imported(TRIPS)

    assert [s.cell_metres for s in city.stations.values()] == [500] * 40
    assert len(city.trips.between(city.stations)) == 300
    assert "the cells are limited to 40" in said(city)


def test_cars_that_nobody_will_rent_are_the_pickups_and_every_job_runs():
    city = imported(TRIPS, {"fleet": 60})
    kinds = [request.kind for request in city.requests.values()]

    assert kinds.count("pickup") > 0
    assert core.solve(city, iterations=200).routes
    assert core.solve(city, "dispatch", method="greedy").routes
