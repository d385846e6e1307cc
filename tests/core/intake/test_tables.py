"""What the cells of a table mean, and how bad ones are refused."""

import pytest

from core.common.errors import InputError
from core.intake.schema import SCHEMAS
from core.scenario.rows import Demand, Place, Request

HEADER = "id,kind,station,earliest,latest,battery\n"
ZONES = "id,lat,lon,target\nZ1,45,9,2\nZ2,45,9.05,0\n"


def test_a_request_is_read_with_its_optional_cells(load):
    scenario = load(
        requests="id,kind,station,earliest,latest,battery,revenue,rent_minutes,colour\n"
        "007,Pickup,S1,8:00:30,25:00,55.5 %,0,,red\n"
    )

    assert scenario.requests["007"] == Request(
        id="007", kind="pickup", station="S1", earliest=480.5, latest=1500, battery=55.5, revenue=0
    )
    assert scenario.warnings == ()
    assert scenario.tables == {"stations", "requests"}


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("R,pickup,S9,08:00,09:00,50", "station 'S9' is not in stations.csv"),
        (",pickup,S1,08:00,09:00,50", "id is empty, but must be given"),
        ("R,fetch,S1,08:00,09:00,50", "kind is 'fetch', but must be pickup or delivery"),
        (
            "R,pickup,S1,10:00,09:00,50",
            "the window 10:00 to 09:00 closes before it opens; if it ends the next day, write 33:00",
        ),
        (
            "R,pickup,S1,20:00,08:00,50",
            "the window 20:00 to 08:00 closes before it opens; if it ends the next day, write 32:00",
        ),
        (
            "R,pickup,S1,25:00,02:00,50",
            "the window 25:00 to 02:00 closes before it opens; if it ends the next day, write 26:00",
        ),
        ("R,pickup,S1,8:75,09:00,50", "earliest is '8:75', but must be a clock time such as 08:30"),
        ("R,pickup,S1,08:00,soon,50", "latest is 'soon', but must be a clock time such as 08:30"),
        ("R,pickup,S1,08:00,09:00,101", "battery is '101', but must be a number from 0 to 100"),
        ("R,pickup,S1,08:00,09:00,-1", "battery is '-1', but must be a number from 0 to 100"),
        ("R,pickup,S1,08:00,09:00,nan", "battery is 'nan', but must be a number from 0 to 100"),
        ("R,pickup,S1,08:00,09:00", "battery is empty, but must be given"),
        ("R,pickup,S1,08:00,09:00,50,5", "has 7 cells, and the header 6"),
    ],
)
def test_a_bad_request_gets_one_message_with_file_row_and_cause(faults, row, cause):
    requests = f"{HEADER}Q,delivery,S2,08:00,09:00,20\n{row}\n"

    assert faults(requests=requests) == [f"requests.csv, row 3: {cause}"]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("A,191,9,", "lat is '191', but must be a number from -90 to 90"),
        ("A,45,,", "has lat alone, but needs both lat and lon"),
        ("A,,,", "has no position: give lat and lon"),
        ("A,45,9,2.5", "capacity is '2.5', but must be a whole number from 0 to 100,000"),
    ],
)
def test_a_bad_station_gets_one_message(faults, row, cause):
    assert faults(stations=f"id,lat,lon,capacity\n{row}\n") == [f"stations.csv, row 2: {cause}"]


def test_a_window_over_midnight_is_read_with_a_warning(load):
    scenario = load(requests=f"{HEADER}R,pickup,S1,22:00,02:00,50\n")

    assert scenario.requests["R"].latest == 26 * 60
    assert scenario.warnings == (
        "requests.csv, row 2: the window 22:00 to 02:00 is read as crossing midnight",
    )


def test_a_window_with_no_end_closes_at_midnight(load):
    assert load(requests=f"{HEADER}R,pickup,S1,22:00,,50\n").requests["R"].latest == 24 * 60


def test_all_faults_of_all_files_come_together_in_order_of_rows(faults):
    found = faults(
        stations="id,lat,lon\nS1,45,900\n",
        requests=f"{HEADER}A,pickup,S9,08:00,07:00,50\n\nB,fetch,S1,08:00,09:00,500\n",
        settings="[relocate]\nworkers = -1\n",
    )

    assert [fault.partition(":")[0] for fault in found] == [
        "settings.toml, row 2",
        "stations.csv, row 2",
        *["requests.csv, row 2"] * 2,
        *["requests.csv, row 4"] * 2,
    ]


def test_a_flood_of_faults_is_cut_short(load):
    with pytest.raises(InputError) as error:
        load(stations="id,lat,lon\n" + "".join(f"S{k},199,9\n" for k in range(60)))

    assert len(error.value.faults) == 60
    assert str(error.value).splitlines()[50:] == ["... and 10 more"]


def test_a_missing_table_is_named(faults):
    assert faults(stations=None, requests=HEADER) == [
        "requests.csv: refers to stations, but stations.csv is missing"
    ]


def test_a_missing_column_is_named_once(faults):
    assert faults(stations="id,lat\nS1,45\nS2,46\n") == [
        "stations.csv: the column lon is missing; match it with evrelo import --column stations.lon=HEADING, or on the Data page"
    ]


def test_a_column_that_stands_twice_is_refused(faults):
    assert faults(stations="id,lat,lon,Lat\n") == ["stations.csv: the column lat stands twice"]


def test_a_misspelt_optional_column_is_warned_of(load):
    assert load(stations="id,lat,lon,capcity,owner\nA,45,9,4,us\n").warnings == (
        "stations.csv: the column 'capcity' is ignored; did you mean capacity?",
    )


def test_batteries_that_look_like_fractions_are_read_so_with_a_warning(load):
    scenario = load(cars="id,lat,lon,battery\nC1,45,9,0.8\nC2,45,9,1\n")

    assert scenario.cars["C1"].battery == 80
    assert "read as fractions" in scenario.warnings[0]


def test_too_many_rows_are_refused(faults):
    rows = "".join(f"W{k},45,9\n" for k in range(SCHEMAS["workers"].most_rows + 1))

    assert faults(workers=f"id,lat,lon\n{rows}") == [
        "workers.csv: has more rows than the limit of 1,000"
    ]


def test_the_depot_defaults_to_the_middle_of_the_stations(load):
    assert load().depot[1:] == pytest.approx((45.01, 9.02))


def test_a_zone_gives_a_position_and_a_position_a_zone(load):
    cars = "id,lat,lon,zone,battery\nA,,,Z2,50\nB,45,9.04,,50\nC,45,9.04,Z1,50\n"

    a, b, c = load(zones=ZONES, cars=cars).cars.values()

    assert (a.zone, a.place) == ("Z2", Place("Z2", 45, 9.05))
    assert (b.zone, b.place) == ("Z2", Place("B", 45, 9.04))
    assert c.zone == "Z1"


def test_an_unknown_zone_is_refused(faults):
    assert faults(zones=ZONES, workers="id,zone\nW,Z9\n") == [
        "workers.csv, row 2: zone 'Z9' is not in zones.csv"
    ]


def test_demand_has_one_row_for_a_zone_and_hour(load, faults):
    demand = "zone,hour,departures,arrivals\nZ1,7,1.5,0\n"

    assert load(zones=ZONES, demand=demand).demand == (
        Demand(zone="Z1", hour=7, departures=1.5, arrivals=0),
    )
    assert faults(zones=ZONES, demand=f"{demand}Z1,07,1,1\n") == [
        "demand.csv, row 3: zone 'Z1' and hour '7' is repeated from row 2"
    ]


SHARED_IDS = {"zones": "id,lat,lon\n1,45,9\n2,46,9\n", "stations": "id,lat,lon\n1,46,9\nS,45,9\n"}


def test_tables_may_share_ids(load):
    scenario = load(**SHARED_IDS, travel="from,to,car_km\nS,2,5\n")

    assert (scenario.zones["1"].lat, scenario.stations["1"].lat) == (45, 46)
    assert scenario.stations["1"].zone == "2"


def test_a_travel_row_that_a_shared_id_makes_ambiguous_is_refused(faults):
    assert faults(**SHARED_IDS, travel="from,to,car_km\nS,1,5\n") == [
        "travel.csv, row 2: to '1' is an id in both zones.csv and stations.csv; rename one of them"
    ]


def test_a_row_at_its_zones_centre_makes_no_travel_row_ambiguous(load):
    scenario = load(zones=ZONES, workers="id,zone\nZ1,Z2\n", travel="from,to,car_km\nZ1,Z2,5\n")

    assert (scenario.travel.keys, scenario.warnings) == (("Z1", "Z2"), ())


def test_a_repeated_id_is_not_blamed_on_travel_too(faults):
    (fault,) = faults(stations="id,lat,lon\nA,45,9\nA,46,9\n", travel="from,to\nA,depot\n")

    assert fault.startswith("stations.csv, row 3: id 'A' is repeated from row 2; settle it with")


def test_bad_travel_rows_are_refused(faults):
    found = faults(travel="from,to,car_km\nS1,S2,1\nS1,S2,2\nS2,S1,-1\nS1,X,1\n")

    assert [fault.partition("; settle")[0] for fault in found] == [
        "travel.csv, row 3: from 'S1' and to 'S2' is repeated from row 2",
        "travel.csv, row 4: car_km is '-1', but must be a number from 0 to 1,000,000",
        "travel.csv, row 5: to 'X' is no station, zone, car or worker, nor the depot",
    ]


def test_travel_rows_that_have_no_effect_are_warned_of(load):
    (unmeasured,) = load(travel="from,to,duration\nS1,S2,5\n").warnings
    travel = "from,to,car_km\nW,S1,5\nW,S2,5\n"
    (at_centre,) = load(zones=ZONES, workers="id,zone\nW,Z1\n", travel=travel).warnings

    assert unmeasured.startswith("travel.csv: has no effect without one of car_km")
    assert at_centre.startswith("travel.csv, row 2: 'W' has no coordinates")
