from collections import Counter
from dataclasses import fields

import numpy as np
import pytest
import shapely

from core.intake.load import SAMPLES, load_sample, load_scenario
from core.results.readiness import readiness
from core.scenario.settings import Settings
from scripts.build_samples import build_samples

A_FEW_METRES = 3e-5


@pytest.fixture(scope="module")
def rebuilt(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    build_samples(folder)
    return folder


@pytest.fixture(scope="module", params=SAMPLES)
def sample(request):
    return load_sample(request.param)


@pytest.fixture(scope="module", params=["milan", "montreal"])
def with_stations(request):
    return load_sample(request.param)


@pytest.fixture(scope="module")
def turin():
    return load_sample("turin")


def values(row):
    return {field.name: getattr(row, field.name) for field in fields(row)} | {"polygon": None}


@pytest.mark.parametrize("name", SAMPLES)
def test_the_sample_equals_a_rebuild(name, rebuilt):
    kept, built = load_sample(name), load_scenario(rebuilt / name)

    for part in ("name", "currency", "about", "depot", "settings", "tables"):
        assert getattr(kept, part) == getattr(built, part)
    for table in ("stations", "requests", "zones", "cars", "workers", "tasks"):
        for row, again in zip(*(getattr(s, table).values() for s in (kept, built)), strict=True):
            assert values(row) == pytest.approx(values(again), abs=A_FEW_METRES)
    for row, again in zip(kept.demand, built.demand, strict=True):
        assert values(row) == pytest.approx(values(again), abs=0.011)
    for key, zone in kept.zones.items():
        assert zone.polygon.hausdorff_distance(built.zones[key].polygon) < A_FEW_METRES


def test_it_loads_with_no_warnings_and_says_that_it_is_simulated(sample):
    assert sample.warnings == ()
    assert "simulated" in sample.about
    assert sample.tables - {"roster"} == {
        "stations",
        "requests",
        "zones",
        "cars",
        "workers",
        "demand",
        "traffic",
        "tasks",
    }


def test_the_papers_samples_keep_the_papers_settings_and_have_no_roster(with_stations):
    assert with_stations.settings == Settings()
    assert not with_stations.has("roster")


def test_requests_are_balanced_and_spread_over_the_day(with_stations):
    sample = with_stations
    kinds = Counter(request.kind for request in sample.requests.values())
    hours = {request.earliest // 60 for request in sample.requests.values()}

    assert 140 <= kinds.total() <= 200
    assert 0.45 <= kinds["pickup"] / kinds.total() <= 0.55
    assert hours >= set(range(7, 21))


def test_the_evening_tide_runs_against_the_mornings(with_stations):
    sample = with_stations

    def surplus(first_hour, last_hour):
        found = Counter()
        for request in sample.requests.values():
            if first_hour <= request.earliest // 60 <= last_hour:
                found[request.station] += 1 if request.kind == "pickup" else -1
        return found

    morning, evening = surplus(6, 10), surplus(17, 21)

    assert sum(morning[station] * evening[station] for station in sample.stations) < 0


def test_stations_and_zones_agree_with_the_cars(with_stations):
    sample = with_stations
    charged = [car for car in sample.cars.values() if car.battery >= 40]
    parked = Counter((car.lat, car.lon) for car in charged)

    for station in sample.stations.values():
        assert station.cars == parked[station.lat, station.lon]
        assert station.cars + station.free_plugs == station.capacity >= station.target
    assert sum(zone.target for zone in sample.zones.values()) == len(charged) < len(sample.cars)


def test_everything_lies_in_its_zone_and_zones_do_not_overlap(sample):
    for row in (*sample.stations.values(), *sample.cars.values(), *sample.workers.values()):
        assert sample.zones[row.zone].polygon.contains(shapely.Point(row.lon, row.lat))
    polygons = [zone.polygon for zone in sample.zones.values()]
    assert shapely.union_all(polygons).area == pytest.approx(sum(shapely.area(polygons)), rel=1e-3)


def test_stations_can_be_told_apart_by_name(sample):
    assert len({station.name for station in sample.stations.values()}) == len(sample.stations)


def test_plugs_agree_with_the_free_ones_and_tasks_are_due_on_any_date(sample):
    stations = sample.stations.values()
    plugged = sum(bool(car.plugged) for car in sample.cars.values())

    assert sum(s.plugs - s.free_plugs for s in stations) == plugged
    assert sum(s.plugs for s in stations) >= len(sample.cars) / 6
    assert [(task.date, task.car in sample.cars) for task in sample.tasks.values()] == [
        (None, True)
    ] * 4


def test_every_job_can_run_on_it(sample):
    assert not any(readiness(sample).values())


def test_turin_floats_freely_and_has_a_crew_of_two_shifts(turin):
    cells = turin.stations.values()
    shifts = {
        (row.earliest, row.latest, row.break_minutes, row.paid_anyway)
        for row in turin.roster.values()
    }

    assert {(cell.capacity, cell.cell_metres) for cell in cells} == {(None, 400)}
    assert turin.settings.fleet.walk_metres == 600
    assert (len(turin.cars), sum(cell.plugs for cell in cells)) == (180, 30)
    assert sum(car.plugged for car in turin.cars.values()) == 12
    assert shifts == {(360, 840, 30, True), (840, 1320, 30, True)}


def test_in_turin_a_battery_lasts_four_days_and_the_morning_fills_the_centre(turin):
    trips = turin.trips.between(turin.stations)
    daily_km = trips.km.sum() / len(trips.days) / len(turin.cars)
    is_central = np.array([turin.zones[s.zone].name == "Centro" for s in turin.stations.values()])
    morning = trips.only(trips.start % 86_400 < 10 * 3600)

    assert len(trips.days) == 28
    assert turin.settings.fleet.range_km / daily_km == pytest.approx(4, rel=0.03)
    assert is_central[morning.destination].sum() > 3 * is_central[morning.origin].sum()
