import json
import time

import pytest

from core.common import fetching
from core.common.errors import InputError
from core.intake.gbfs.discovery import download_feed
from core.intake.report import ImportReport
from core.intake.write import zipped
from tests.support.intake import imported, refused, said, web_server


def document(version, **data):
    return json.dumps({"last_updated": 1, "ttl": 0, "version": version, "data": data}).encode()


def feed(version="3.0"):
    new = version >= "3"
    vehicle_id, available = (
        ("vehicle_id", "num_vehicles_available") if new else ("bike_id", "num_bikes_available")
    )
    here = {"lat": 45.46, "lon": 9.19}

    def station(key, name, **more):
        return {
            "station_id": key,
            "name": [{"language": "en", "text": name}] if new else name,
            **more,
        }

    def status(key, cars, **more):
        counts = [
            {"vehicle_type_id": "ev", "count": cars},
            {"vehicle_type_id": "diesel", "count": 1},
        ]
        running = dict.fromkeys(("is_installed", "is_renting", "is_returning"), True)
        return {
            "station_id": key,
            available: cars + 1,
            "vehicle_types_available": counts,
            **running,
            **more,
        }

    def vehicle(key, **more):
        return {
            vehicle_id: key,
            "is_reserved": False,
            "is_disabled": False,
            "vehicle_type_id": "ev",
            **more,
        }

    types = [
        {"vehicle_type_id": "ev", "form_factor": "car", "propulsion_type": "electric", "max_range_meters": 300_000},
        {"vehicle_type_id": "diesel", "form_factor": "car", "propulsion_type": "combustion_diesel"},
    ]  # fmt: skip
    stations = [
        station("A", "Dome", **here, capacity=5, is_charging_station=True),
        station("B", "Park", lat=45.48, lon=9.2),
        station("C", "Gone", lat=45.49, lon=9.2),
        station("D", "Nowhere", lat=145, lon=9.2),
    ]
    statuses = [
        status("A", 3, num_docks_available=1),
        status("B", 0),
        status("C", 0, is_installed=False),
    ]
    vehicles = [
        vehicle("percent", **here, current_fuel_percent=0.55, current_range_meters=1),
        vehicle("range", station_id="A", current_range_meters=225_000),
        vehicle("beyond", **here, current_range_meters=310_000),
        vehicle("reserved", **here, is_reserved=True),
        vehicle("disabled", **here, is_disabled=True),
        vehicle("diesel", **here, vehicle_type_id="diesel"),
    ]
    name, key = ("vehicle_status", "vehicles") if new else ("free_bike_status", "bikes")
    return {
        "vehicle_types.json": document(version, vehicle_types=types),
        "station_information.json": document(version, stations=stations),
        "station_status.json": document(version, stations=statuses),
        f"{name}.json": document(version, **{key: vehicles}),
    }


@pytest.mark.parametrize("version", ["2.3", "3.0"])
def test_a_feed_gives_its_stations_and_its_electric_cars(version):
    scenario = imported({"feed.zip": zipped(feed(version))})

    stations = [
        (s.id, s.name, s.capacity, s.free_plugs, s.cars) for s in scenario.stations.values()
    ]
    assert stations == [("A", "Dome", 4, 1, 3), ("B", "Park", None, 0, 0)]
    assert {k: car.battery for k, car in scenario.cars.items()} == {
        "percent": 55,
        "range": 75,
        "beyond": 100,
    }
    assert (scenario.cars["range"].lat, scenario.settings.fleet.range_km) == (45.46, 300)
    for cause in (
        "as reserved: reserved",
        "as disabled: disabled",
        "not installed: C",
        "lat must be",
    ):
        assert cause in said(scenario)


def test_other_vehicles_are_kept_when_asked():
    scenario = imported(feed(), {"vehicles": "cars"})

    assert ("diesel" in scenario.cars, scenario.stations["A"].cars) == (True, 4)


def test_a_snapshot_and_targets_give_requests():
    scenario = imported(feed() | {"wanted.csv": "id,target\nA,1\nB,2\n"}, {"window_to": "12:00"})

    requests = [(r.kind, r.station, r.battery, r.latest) for r in scenario.requests.values()]
    pickups = [("pickup", "A", 100, 720), ("pickup", "A", 75, 720)]
    assert requests == pickups + [("delivery", "B", 20, 720)] * 2


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (document("1.1", stations=[]), "is GBFS '1.1', and evrelo reads 2.x and 3.x"),
        (document("3.0", stations=7), "has no list of stations"),
        (document("3.0", stations=[{"station_id": "A"}]), "station 1: breaks the GBFS specification: name is missing"),
        (b"[]", "is not GBFS"),
    ],
)  # fmt: skip
def test_a_file_against_the_specification_is_refused(content, message):
    assert message in refused({"station_information.json": content})


@pytest.fixture
def site():
    pages = {}
    with web_server(lambda path: pages.get(path, 404)) as (address, asked):

        def publish(version, **links):
            pages.update({f"/{name}": content for name, content in feed(version).items()})
            named = {name.removesuffix(".json"): f"{address}/{name}" for name in feed(version)}
            feeds = {"feeds": [{"name": name, "url": url} for name, url in (named | links).items()]}
            pages["/gbfs"] = document(version, **(feeds if version >= "3" else {"it": feeds}))
            return f"{address}/gbfs"

        publish.pages, publish.asked = pages, asked
        yield publish


@pytest.mark.parametrize("version", ["2.3", "3.0"])
def test_a_feed_is_fetched_from_its_discovery_address(site, version):
    files = download_feed(site(version), fetching.all_allowed, ImportReport())

    assert {file.name: file.content() for file in files} == feed(version)


def test_only_web_links_are_followed(site, tmp_path):
    (local := tmp_path / "types.json").write_bytes(feed()["vehicle_types.json"])

    with pytest.raises(InputError, match="only http and https links are"):
        download_feed(
            site("3.0", vehicle_types=local.as_uri()), fetching.all_allowed, ImportReport()
        )


def test_the_links_in_an_uploaded_file_are_not_followed(site):
    site("3.0")

    message = refused({"gbfs.json": site.pages["/gbfs"]}, order={"may_fetch": fetching.all_allowed})

    assert ("never followed" in message, site.asked) == (True, [])


def test_a_redirect_needs_permission_too(site):
    url = site("3.0")
    with web_server(lambda _: b"{}") as (elsewhere, asked):
        site.pages["/station_status.json"] = elsewhere
        with pytest.raises(InputError, match="may not fetch from"):
            download_feed(url, lambda address: not address.startswith(elsewhere), ImportReport())
    assert asked == []


def test_a_slow_or_endless_answer_is_cut_off(monkeypatch):
    monkeypatch.setattr(fetching, "MOST_BYTES", 1000)
    with web_server(lambda path: time.sleep(path == "/slow") or b" " * 2000) as (address, _):
        with pytest.raises(InputError, match="sends more than the limit"):
            download_feed(f"{address}/large", fetching.all_allowed, ImportReport())
        monkeypatch.setattr(fetching, "SECONDS", 0.1)
        with pytest.raises(InputError, match=r"no full answer within 0\.1 seconds"):
            download_feed(f"{address}/slow", fetching.all_allowed, ImportReport())


def test_a_key_reaches_linked_files_on_the_same_server_only():
    files = feed()

    def answer(path):
        name = path[1:].partition("?")[0]
        homes = dict.fromkeys(files, own) | {"vehicle_types.json": other}
        links = [{"name": file[:-5], "url": f"{home}/{file}"} for file, home in homes.items()]
        return files.get(name) or document("3.0", feeds=links)

    with web_server(answer) as (own, asked), web_server(answer) as (other, asked_elsewhere):
        download_feed(f"{own}/gbfs.json?key=secret", fetching.all_allowed, ImportReport())
    assert [path.partition("?")[2] for path in asked] == ["key=secret"] * 4
    assert asked_elsewhere == ["/vehicle_types.json"]
