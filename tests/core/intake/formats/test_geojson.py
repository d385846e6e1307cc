import json
import math

import pytest
import shapely

from core.intake.write import scenario_files


def polygon(*corners):
    return {"type": "Polygon", "coordinates": [[*corners, corners[0]]]}


def point(*coordinates):
    return {"type": "Point", "coordinates": coordinates}


def collection(*geometries, crs=None, **properties):
    features = [
        {"type": "Feature", "id": number, "properties": properties, "geometry": geometry}
        for number, geometry in enumerate(geometries, start=1)
    ]
    named = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    return json.dumps({"type": "FeatureCollection", "features": features, **named})


LARGE = polygon((0, 0), (4, 0), (4, 4), (0, 4))
SMALL = polygon((4, 1), (5, 1), (5, 2), (4, 2))


def test_stations_stand_at_their_point_or_their_polygons_centre(load):
    given = collection(point(9, 45, 120), LARGE, Name="Città", Capacity=4)

    first, second = load(stations=None, geostations=given).stations.values()

    assert (first.place, first.name, first.capacity) == (("1", 45, 9), "Città", 4)
    assert second.place == ("2", 2, 2)


def test_a_row_lies_in_the_polygon_that_holds_it_or_else_with_the_nearest_centre(load):
    stations = "id,lat,lon\ninside,1.5,3.9\noutside,0.5,4.1\n"

    scenario = load(stations=stations, geozones=collection(LARGE, SMALL, target=3))

    assert [station.zone for station in scenario.stations.values()] == ["1", "2"]
    assert (scenario.zones["1"].polygon.area, scenario.zones["1"].target) == (16, 3)


def test_a_bent_zones_centre_lies_inside_it(load):
    bent = polygon((0, 0), (9, 0), (9, 1), (1, 1), (1, 9), (0, 9))

    zone = load(geozones=collection(bent)).zones["1"]

    assert zone.polygon.contains(shapely.Point(zone.lon, zone.lat))


def test_a_polygon_that_crosses_itself_is_mended(load):
    zone = load(geozones=collection(polygon((0, 0), (2, 2), (2, 0), (0, 2)))).zones["1"]

    assert (zone.polygon.is_valid, zone.polygon.area) == (True, 2)


@pytest.mark.parametrize(
    ("crs", "coordinates"),
    [("urn:ogc:def:crs:EPSG::32632", (500_000, 0)), ("urn:ogc:def:crs:OGC:1.3:CRS84", (9, 0))],
)
def test_a_named_coordinate_system_is_converted(load, crs, coordinates):
    zone = load(geozones=collection(point(*coordinates), crs=crs)).zones["1"]

    assert (zone.lat, zone.lon) == pytest.approx((0, 9))


@pytest.mark.parametrize(("given", "read"), [(7.0, "7"), ("007", "007"), (None, "1")])
def test_an_id_property_comes_before_the_features_own(load, given, read):
    assert list(load(geozones=collection(LARGE, id=given)).zones) == [read]


def test_characters_that_no_text_file_can_hold_are_not_kept(load):
    scenario = load(geozones=collection(LARGE, name="a\0\ud800"))

    assert b'"name":"a?"' in scenario_files(scenario)["zones.geojson"]


REFUSED = [
    ("{", "line 1: is not valid JSON"),
    ("[]", "is not a GeoJSON FeatureCollection"),
    ("[" * 100_000, "is nested too deeply"),
    ("1" * 5000, "a number that is too long"),
    (collection(LARGE, {"type": "LineString", "coordinates": [[0, 0], [1, 1]]}), "feature 2: its"),
    (collection(polygon((0, 0), (4, 0), (math.nan, 4), (0, 4))), "feature 1: its geometry must"),
    (collection(point("east", 4)), "feature 1: its geometry must"),
    (collection(point(10**400, 4)), "feature 1: its geometry must"),
    (collection(LARGE, None), "feature 2: has no position"),
    (collection(LARGE, target=-1), "feature 1: target is '-1'"),
    (collection(LARGE, SMALL, id="Z"), "feature 2: id 'Z' is repeated from feature 1"),
    (collection(point(500_000, 5_000_000)), "are no longitudes and latitudes"),
    (collection(LARGE, crs="EPSG:0"), "coordinate system 'EPSG:0' is unknown"),
    (collection(LARGE, crs="+proj=longlat"), "coordinate system '+proj=longlat' is unknown"),
]


@pytest.mark.parametrize(("text", "message"), REFUSED, ids=[message for _, message in REFUSED])
def test_bad_geojson_gets_one_message(faults, text, message):
    (fault,) = faults(geozones=text)

    assert fault.startswith("zones.geojson")
    assert message in fault


def test_a_table_given_in_two_forms_is_refused(faults):
    assert faults(geostations=collection(point(9, 45))) == [
        "stations.geojson: gives the same as stations.csv; keep one of them"
    ]
