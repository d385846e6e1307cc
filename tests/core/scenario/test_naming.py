"""Names for places that have only a code."""

import pytest

from core.intake.load import load_uploads
from core.intake.write import scenario_zip
from core.scenario import naming
from core.scenario.digests import digests_of
from core.scenario.in_words import surges_in_words, with_labels
from tests.support.intake import imported, osm

KM = 0.0089932


def town(*stations, **files):
    """Each is (id, name, km north, km east) of the depot."""
    rows = [
        f"{key},{name},{0.5 + north * KM},{10 + east * KM}" for key, name, north, east in stations
    ]
    given = {"stations.csv": "\n".join(["id,name,lat,lon", *rows])} | files
    return imported(given, order={"depot": (0.5, 10)}, coordinates="keep")


def labels(scenario):
    return [station.label for station in scenario.stations.values()]


@pytest.mark.parametrize("text", ["S4", "Z69", "1203", "zone 7", "4f1c9a2e-07bd-4c55-9e31"])
def test_codes(text):
    assert naming.is_code(text)


@pytest.mark.parametrize("text", ["A", "Hauptbahnhof", "Terminal 2", "5th Avenue", "Façade"])
def test_names(text):
    assert not naming.is_code(text)


def test_a_place_goes_by_the_way_from_the_nearest_that_has_a_name():
    scenario = town(
        ("S1", "", 0, 0),
        ("S2", "", 3, -3),
        ("S3", "Harbour", -5, 0),
        ("S4", '"In the street, 0.4550 10.0036"', -5, 0.4),
        ("S5", "", 1, 6),
        ("S6", "", -1, 6),
        ("S7", "", -1, 6),
    )
    assert labels(scenario) == [
        "At the depot",
        "4.2 km north-west of the depot",
        "Harbour",
        "400 m east of Harbour",
        "1.0 km north, 6.0 km east of the depot",
        "1.0 km south, 6.0 km east of the depot",
        "1.0 km south, 6.0 km east of the depot (2)",
    ]
    busier = scenario.with_settings({"forecast.busier": "20% at S4 from 18:00"})
    assert surges_in_words(busier) == "20% at 400 m east of Harbour from 18:00"


def test_where_the_roads_have_names_it_goes_by_its_street_also_once_stored():
    nodes = {1: (0.5, 10), 2: (0.5, 10 + KM), 3: (0.5 + KM, 10 + KM), 4: (0.5 + KM, 10)}
    ways = [((1, 2), {"name": "Quay"}), ((2, 3), {"name": "Hügelweg"}), ((3, 4, 1), {})]
    scenario = town(
        ("S1", "", 0, 0.5),
        ("S2", "", 0, 0.9),
        ("S3", "", 0.7, 1),
        ("S4", "", 1, 0),
        **{"block.osm": osm(nodes, ways, {})},
    )
    names = ["Quay, 500 m east of the depot", "Quay, near Hügelweg", "Hügelweg"]
    assert labels(scenario) == [*names, "1.0 km north of the depot"]
    assert labels(load_uploads({"stored.zip": scenario_zip(scenario)})) == labels(scenario)


def test_names_change_nothing_that_is_stored(monkeypatch):
    stations = ("S1", "", 1, 0), ("S2", "", 0, 2)
    zones = {"zones.csv": f"id,lat,lon\nZ69,{0.5 + KM},10\n"}
    named = town(*stations, **zones)
    monkeypatch.setattr("core.intake.build.with_place_names", lambda scenario: scenario)
    bare = town(*stations, **zones)
    assert (named.zones["Z69"].label, labels(bare)) == (
        "Area 1.0 km north of the depot",
        ["S1", "S2"],
    )
    assert scenario_zip(named) == scenario_zip(bare)
    assert digests_of(named) == digests_of(bare)


def test_a_refusal_names_a_setting_by_its_label_on_a_page():
    said = "forecast.busier: 'X' is no station; see stations.csv (--set relocate.roster=ignore)"
    assert with_labels(said) == "“Busier or quieter”: 'X' is no station; see stations.csv"
