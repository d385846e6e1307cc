import pytest
import shapely

from tests.core.intake.gbfs.test_feeds import document, feed
from tests.support.intake import imported

CITY, SQUARE = shapely.box(9.1, 45.4, 9.3, 45.5), shapely.box(9.25, 45.41, 9.27, 45.43)


def zone(shape, may_end, version="3.0", types=None, **properties):
    names = (
        ("ride_end_allowed", "vehicle_type_ids")
        if version >= "3"
        else ("ride_allowed", "vehicle_type_id")
    )
    rule = {names[0]: may_end} | ({names[1]: types} if types else {})
    geometry = shapely.MultiPolygon([shape]).__geo_interface__
    return {"type": "Feature", "geometry": geometry, "properties": {"rules": [rule], **properties}}


def area_of(zones, version="3.0", **more):
    fence = document(
        version, geofencing_zones={"type": "FeatureCollection", "features": zones}, **more
    )
    found = imported(feed(version) | {"geofencing_zones.json": fence}).zones
    return shapely.union_all([zone.polygon for zone in found.values()]).area


@pytest.mark.parametrize(
    ("zones", "area"),
    [
        ([zone(SQUARE, False), zone(CITY, True)], CITY - SQUARE),
        ([zone(CITY, True), zone(SQUARE, False)], CITY),
        ([zone(SQUARE, False, types=["diesel"]), zone(CITY, True)], CITY),
        ([zone(SQUARE, False, start="2090-01-01T00:00:00Z"), zone(CITY, True)], CITY),
    ],
    ids=["the first zone decides", "a later one does not", "other vehicles", "other dates"],
)
def test_where_a_trip_may_end(zones, area):
    assert area_of(zones) == pytest.approx(area.area)


@pytest.mark.parametrize("anywhere", [True, False])
def test_a_patch_is_a_service_area_only_if_the_global_rules_forbid_the_rest(anywhere):
    area = area_of([zone(SQUARE, True)], global_rules=[{"ride_end_allowed": anywhere}])
    assert area == pytest.approx(0 if anywhere else SQUARE.area)


def test_in_version_2_a_counterclockwise_ring_means_its_outside():
    ring = shapely.geometry.polygon.orient
    assert area_of([zone(ring(CITY, 1), False, "2.3")], "2.3") == pytest.approx(CITY.area)
    assert area_of([zone(ring(CITY, -1), False, "2.3")], "2.3") == 0
