"""Against real OSRM servers on loopback, and a stand-in for what they never do."""

import contextlib
import json
import os
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
import requests

from core.common.fetching import all_allowed
from core.intake.load import load_uploads
from core.intake.write import scenario_zip
from core.travel import cache, osrm
from core.travel.matrices import travel_matrix
from core.travel.network import CAR_ACCESS_KMH
from core.travel.paths import leg_paths
from tests.support.browser import free_port, listens
from tests.support.intake import REAL, imported, real, refused, web_server

OSRM = Path(os.environ.get("EVRELO_TEST_OSRM", "no OSRM"), "osrm")
POINTS = np.random.default_rng(1).uniform((60.166, 24.938), (60.176, 24.951), (24, 2)).round(6)
STATIONS = {
    "stations.csv": "id,lat,lon\n"
    + "".join(f"S{n},{lat},{lon}\n" for n, (lat, lon) in enumerate([*POINTS, (60.3, 24.9)]))
}


@contextlib.contextmanager
def osrm_server(folder, profile):
    (folder / "city.osm.pbf").write_bytes((REAL / "roads" / "Helsinki.osm.pbf").read_bytes())
    lua = OSRM / "share" / "profiles" / f"{profile}.lua"
    for step in (["osrm-extract", "-p", lua, "city.osm.pbf"], ["osrm-contract", "city.osrm"]):
        subprocess.run(
            [OSRM / "bin" / step[0], *step[1:]], cwd=folder, check=True, capture_output=True
        )
    port = free_port()
    options = f"-i 127.0.0.1 -p {port} -a ch -l ERROR --max-table-size 15 city.osrm".split()
    with subprocess.Popen([OSRM / "bin" / "osrm-routed", *options], cwd=folder) as server:
        try:
            while not listens(port):
                assert server.poll() is None, "OSRM did not start"
                time.sleep(0.05)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.kill()


@pytest.fixture(scope="module")
def helsinki(tmp_path_factory):
    if not (OSRM.is_dir() and REAL.is_dir()):
        pytest.skip("needs ../shared, and EVRELO_TEST_OSRM set as docs/importing.md says")
    with (
        osrm_server(tmp_path_factory.mktemp("car"), "car") as car,
        osrm_server(tmp_path_factory.mktemp("bike"), "bicycle") as bike,
    ):
        yield imported(
            STATIONS, order={"car_server": car, "bike_server": bike, "may_fetch": all_allowed}
        )


def matrix(scenario):
    return travel_matrix(scenario, [station.place for station in scenario.stations.values()])


def test_a_table_fetched_in_pieces_agrees_with_the_servers_routes(helsinki):
    travel, roads = matrix(helsinki), helsinki.roads

    routed = 0
    for start, end in zip(range(24), reversed(range(24)), strict=True):
        ends = ";".join(f"{lon},{lat}" for lat, lon in POINTS[[start, end]])
        for server, minutes, kmh in (
            (roads.car_server, travel.car_minutes, CAR_ACCESS_KMH),
            (roads.bike_server, travel.bike_minutes, helsinki.settings.travel.bike_kmh),
        ):
            answer = requests.get(f"{server}/route/v1/any/{ends}", timeout=30).json()
            for route in answer.get("routes", []):
                to_the_streets = sum(end["distance"] for end in answer["waypoints"]) / 1000
                expected = route["duration"] / 60 + 60 * to_the_streets / kmh
                assert minutes[start, end] == pytest.approx(expected, abs=0.02)
                routed += 1
    assert routed > 30
    assert roads.estimated_by_car >= 2 * 25, "the last station is far off the map"


def test_legs_follow_the_servers_streets_even_after_a_round_trip(helsinki):
    again = load_uploads({"a.zip": scenario_zip(helsinki)})
    first, second, *_, far = (station.place for station in again.stations.values())

    near, off = leg_paths(again, [(first, second), (first, far)], True, all_allowed)

    assert (len(near) > 4, len(off)) == (True, 2)


def test_the_embedded_router_agrees_with_osrm(helsinki):
    ours, theirs = matrix(imported(STATIONS | real("roads/Helsinki*"))), matrix(helsinki)

    apart = theirs.km[:-1, :-1] > 0.5
    ratios = ours.km[:-1, :-1][apart] / theirs.km[:-1, :-1][apart]
    assert np.median(ratios) == pytest.approx(1, abs=0.15)


def stand_in(path):
    size = path.partition("sources=")[2].partition("&")[0].count(";") + 1
    ends, figures = [{"distance": 1}] * size, [[600] * size] * size
    table = {"durations": figures, "distances": figures, "sources": ends, "destinations": ends}
    return json.dumps({"code": "Ok", **table}).encode()


def test_answers_are_cached_and_an_address_in_a_file_is_never_asked(monkeypatch, tmp_path):
    with web_server(stand_in) as (address, asked):
        order = {"car_server": address, "may_fetch": all_allowed}
        stored = scenario_zip(imported(STATIONS, order=order))
        assert matrix(imported(STATIONS, order=order)).car_minutes[0, 1] == 10.01  # 2 m off
        monkeypatch.setattr(cache, "folder", lambda: tmp_path)
        elsewhere = load_uploads({"a.zip": stored})
        (path,) = leg_paths(
            elsewhere, [(elsewhere.depot, elsewhere.stations["S1"].place)], True, all_allowed
        )

    assert (len(asked), len(path)) == (1, 2)


def test_a_server_that_is_not_allowed_or_not_osrm_is_refused():
    with web_server(lambda _: b"<html>") as (address, asked):
        assert "may not fetch" in refused(STATIONS, order={"car_server": address})
        assert asked == []
        order = {"car_server": address, "may_fetch": all_allowed}
        assert "does not answer as an OSRM server" in refused(STATIONS, order=order)


def test_a_busy_server_is_asked_again_and_one_server_for_both_modes_is_doubted(monkeypatch):
    monkeypatch.setattr(osrm, "PAUSE_SECONDS", 0.001)
    busy = [429, 429]
    with web_server(lambda path: busy.pop() if busy else stand_in(path)) as (address, _):
        order = {"car_server": address, "bike_server": address, "may_fetch": all_allowed}
        assert "the same server" in "".join(imported(STATIONS, order=order).warnings)
    with web_server(lambda _: 429) as (address, asked):
        order = {"car_server": address, "may_fetch": all_allowed}
        assert "too many requests" in refused(STATIONS, order=order)
    assert len(asked) == 1 + osrm.RETRIES


def test_places_that_snap_to_one_point_are_still_apart():
    def answer(path):
        return stand_in(path).replace(b"600", b"0").replace(b'"distance": 1', b'"distance": 278')

    stations = {"stations.csv": "id,lat,lon\nA,45,9\nB,45.005,9\n"}
    with web_server(answer) as (address, _):
        scenario = imported(stations, order={"car_server": address, "may_fetch": all_allowed})
    assert matrix(scenario).car_minutes[0, 1] == pytest.approx(60 * 0.556 / 12, abs=0.01)
