"""Files that are easily misread. Each case.txt has a command, and its right result in words."""

import contextlib
import datetime
import shlex
import shutil
from collections import Counter
from typing import NamedTuple

import pytest

import core
from core.travel.matrices import great_circle_km
from tests.support.commands import ROOT, status_and_words

CASES = ROOT / "tests/cases/intake"


class Imported(NamedTuple):
    city: core.Scenario
    said: str

    def column(self, table, name):
        return [getattr(row, name) for row in getattr(self.city, table).values()]

    def points(self, table, digits=2):
        rows = getattr(self.city, table).values()
        return [(round(row.lat, digits), round(row.lon, digits)) for row in rows]

    def by(self, key, direction):
        total = Counter()
        for row in self.city.demand:
            total[getattr(row, key)] += getattr(row, direction)
        return dict(+total)

    def requests(self, kind):
        return [
            self.city.stations[r.station] for r in self.city.requests.values() if r.kind == kind
        ]

    def km(self, start, end):
        travel = self.city.travel
        ends = [travel.keys.index(name) for name in (start, end)]
        return round(
            travel.figures[(travel.origins == ends[0]) & (travel.destinations == ends[1]), 0][0]
        )


def apart(a, b):
    return great_circle_km(a.lat, a.lon, b.lat, b.lon)


def keeps_out_of_no_parking(x):
    places = [*x.points("stations", 6), *x.points("zones", 6)]
    return min(max(abs(lat - 45.47), abs(lon - 9.19)) for lat, lon in places) >= 0.01


def fetches_cars_where_they_stand(x):
    return max(min(apart(s, car) for car in x.city.cars.values()) for s in x.requests("pickup")) < 1


def covers_the_cars(x):
    import shapely

    area = shapely.union_all(x.column("zones", "polygon"))
    return all(area.intersects(shapely.Point(lon, lat)) for lat, lon in x.points("cars", 6))


# What to read off the result, and what that must be.
RIGHT = {
    "battery-kwh-beats-soc": (lambda x: x.column("cars", "battery"), [10, 90]),
    "cancelled-bookings": (lambda x: (sum(x.by("hour", "departures").values()), "2 rows left out" in x.said), (2, True)),
    "cars-at-stations": (lambda x: x.points("cars")[0], (52.52, 13.4)),
    "cars-read-as-stations": (lambda x: sorted(x.column("cars", "battery")), [18, 55, 90]),
    "charger-count-heading": (lambda x: x.column("stations", "free_plugs"), [2, 6]),
    "closed-by-yes-no": (lambda x: (list(x.city.stations), "1 row left out" in x.said), (["1"], True)),
    "coordonnees-geographiques": (lambda x: (len(x.city.stations), x.points("stations")[0]), (2, (48.85, 2.34))),
    "crs-example-is-wrong": (lambda x: "at sea" in x.said, True),
    "depot-between-cities": (lambda x: ("km from the nearest" in x.said, "--depot" in x.said), (True, True)),
    "duration-clock-with-unit": (lambda x: x.by("hour", "arrivals"), {10: 2}),
    "empty-id-column-wins": (lambda x: list(x.city.stations), ["FRXXXP1", "FRXXXP2"]),
    "end-time-unmatched": (lambda x: x.by("hour", "arrivals"), {10: 1, 11: 1}),
    "false-start-trips": (lambda x: (x.by("hour", "departures"), "2 rows left out, as false starts" in x.said), ({8: 1, 9: 1}, True)),
    "few-named-stations": (lambda x: len(x.city.stations) >= 4, True),
    "forbidden-areas-as-zones": (lambda x: len(x.city.zones), 1),
    "gbfs-31": (lambda x: len(x.city.cars), 6),
    "gbfs-bike-docks": (lambda x: set(x.column("stations", "free_plugs")), {0}),
    "gbfs-booked": (lambda x: (x.requests("pickup"), "available_until" in x.said), ([], True)),
    "gbfs-closed-and-full": (lambda x: {s.name for s in x.requests("delivery")} & {"Closed", "Full"}, set()),
    "gbfs-dated-status-file": (lambda x: x.column("stations", "cars"), [3, 1]),
    "gbfs-flat-cars": (lambda x: len(x.city.cars), 3),
    "gbfs-hybrid-no-status": (fetches_cars_where_they_stand, True),
    "gbfs-no-parking": (keeps_out_of_no_parking, True),
    "gbfs-one-fuel-over-1": (lambda x: x.column("cars", "battery"), [80, 95, 100]),
    "gbfs-slow-zones": (covers_the_cars, True),
    "gbfs-stale": (lambda x: "2023" in x.said, True),
    "gbfs-unknown-count": (lambda x: (len(x.city.stations), "are unknown" in x.said), (2, True)),
    "german-month-names": (lambda x: (x.by("hour", "departures"), "2024-05-14" in x.said), ({8: 1, 9: 1}, True)),
    "gmt-offset-sign": (lambda x: x.by("hour", "departures"), {8: 1, 9: 1}),
    "gpkg-multisurface": (lambda x: len(x.city.zones), 2),
    "gpkg-wal": (lambda x: x.column("stations", "capacity")[0], 9),
    "header-row-skipped": (lambda x: x.points("zones", 0), [(60, 11)] * 3),
    "kml-xsi": (lambda x: len(x.city.stations), 2),
    "long-rentals-as-seconds": (lambda x: x.by("hour", "arrivals"), {12: 1, 13: 1}),
    "mds-route-trips": (lambda x: x.by("hour", "departures"), {8: 1, 9: 1}),
    "mixed-fleet-no-battery": (lambda x: (x.column("cars", "battery"), "3 features left out, with no battery" in x.said), ([35, 80], True)),
    "night-shift-12-hours": (lambda x: x.column("roster", "latest"), [19 * 60, 31 * 60]),
    "norwegian-zone-names": (lambda x: [(z.id, z.name) for z in x.city.zones.values()], [("0901", "Orelia"), ("0902", "Bjørkåsen")]),
    "ocpi-locations": (lambda x: {s.id: s.free_plugs for s in x.city.stations.values()}, {"L1": 2, "L2": 1}),
    "ocpi-single-location": (lambda x: x.points("stations"), [(52.52, 13.4)]),
    "opendatasoft-fields": (lambda x: {s.id: s.cars for s in x.city.stations.values()}, {"E-1": 6, "E-2": 2}),
    "osm-backward-no": (lambda x: (x.km("A", "B"), x.km("B", "A")), (1, 3)),
    "osm-residents": (lambda x: x.km("B", "A"), 3),
    "osm-ways-first": (lambda x: x.km("A", "B"), 1),
    "overlapping-exports": (lambda x: (x.by("hour", "departures")[9], "3 trips" in x.said, "1 row left out" in x.said), (1, True, True)),
    "plain-json-stations": (lambda x: (len(x.city.stations), x.points("stations")[0]), (2, (59.91, 10.76))),
    "plug-count-heading": (lambda x: x.column("stations", "free_plugs"), [2, 4]),
    "rental-id-as-station": (lambda x: x.by("zone", "departures") == {x.city.stations["1"].zone: 2}, True),
    "rental-time-as-start": (lambda x: x.by("hour", "departures"), {8: 1, 17: 1}),
    "roster-of-many-days": (lambda x: ([list(x.city.rostered_on(datetime.date(2024, 6, day)).roster) for day in (17, 18)], "covers 2 dates" in x.said), ([["Worker 1"], ["Worker 2"]], True)),
    "round-trip-bookings": (lambda x: x.by("zone", "departures") == x.by("zone", "arrivals") != {}, True),
    "row-per-plug": (lambda x: (len(x.city.stations), sum(x.column("stations", "free_plugs"))), (3, 5)),
    "staff-list": (lambda x: [row.latest > row.earliest for row in x.city.roster.values()], [True, True]),
    "staff-trips-as-demand": (lambda x: (x.by("hour", "departures"), "2 rows left out, as drives of the staff" in x.said), ({8: 1, 9: 1}, True)),
    "station-id-lost-zero": (lambda x: len(x.city.stations), 2),
    "stray-gps-point": (lambda x: (len(x.city.stations), round(x.city.depot.lat, 1), "left out" in x.said), (3, 52.5, True)),
    "terminal-and-station": (lambda x: len(x.city.trips.between(x.city.stations)), 2),
    "topojson": (lambda x: len(x.city.zones), 1),
    "unknown-stations-unnamed": (lambda x: "77" in x.said, True),
    "vehicle-column-unnamed": (lambda x: x.city.trips.between(x.city.stations).vehicle.tolist(), [0, 0, 1, 1]),
    "zip-of-layers": (lambda x: len(x.city.zones), 2),
}  # fmt: skip
ANSWERS = {"long-rentals-as-seconds": ("--durations", "minutes")}


@pytest.mark.parametrize("name", sorted(path.name for path in CASES.iterdir()))
def test_a_case_is_read_rightly(name, tmp_path):
    folder = shutil.copytree(CASES / name, tmp_path / name)
    command = shlex.split((folder / "case.txt").read_text().splitlines()[0].split("&&")[0])[1:]
    out = folder / command[command.index("--out") + 1]
    with contextlib.chdir(folder):
        status, said = status_and_words(*command)
        if answer := ANSWERS.get(name):
            assert answer[0] in said
            status, said = status_and_words(*command, *answer)
    assert status == 0, said
    read, right = RIGHT[name]
    assert read(Imported(core.load_scenario(out), said)) == right
