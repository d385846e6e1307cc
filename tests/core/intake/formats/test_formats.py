"""Workbooks and geodata, written by other libraries than those that read them."""

import datetime
import io

import geopandas
import pytest
import shapely
from xlsxwriter import Workbook

from core.intake.load import load_scenario, load_uploads
from core.intake.schema import SCHEMAS
from core.intake.templates import template_workbook, template_zip
from core.intake.write import scenario_files, zipped
from core.results.readiness import readiness
from tests.support.intake import imported, refused, said

STATIONS = geopandas.GeoDataFrame(
    {"code": ["007", "B"], "name": ["Città", "Nord"], "capacity": [4, 6]},
    geometry=[shapely.Point(9.19, 45.46, 120), shapely.Point(9.2, 45.5, 130)],
    crs=4326,
)


def written(frame, folder, name, **options):
    frame.to_file(folder / name, driver="KML" if name.endswith("kml") else None, **options)
    files = {path.name: path.read_bytes() for path in folder.iterdir()}
    return {"export.zip": zipped(files)} if name.endswith(".shp") else files


@pytest.mark.parametrize(
    ("name", "crs"), [("a.gpkg", 32632), ("a.shp", 3003), ("a.geojson", 3857), ("a.kml", 4326)]
)
def test_geodata_is_read_in_its_declared_system(tmp_path, name, crs):
    station = imported(written(STATIONS.to_crs(crs), tmp_path, name)).stations["007"]

    assert (station.name, station.capacity) == ("Città", 4)
    assert (station.lat, station.lon) == pytest.approx((45.46, 9.19), abs=1e-6)


def test_a_shapefile_that_names_no_system_is_asked_about(tmp_path):
    STATIONS.to_crs(32632).to_file(tmp_path / "a.shp")
    files = {path.name: path.read_bytes() for path in tmp_path.iterdir() if path.suffix != ".prj"}

    assert "look like metres" in refused(files)
    assert imported(files, crs="EPSG:32632").stations["B"].lat == pytest.approx(45.5)


def test_one_of_several_layers_must_be_chosen(tmp_path):
    STATIONS.to_file(tmp_path / "a.gpkg", layer="old")
    files = written(STATIONS[1:], tmp_path, "a.gpkg", layer="new")

    assert (
        "several sheets or layers: 'old', 'new'; settle it with evrelo import --layer"
        in refused({"stations.gpkg": files["a.gpkg"]}).replace("'new', 'old'", "'old', 'new'")
    )
    assert list(imported({"stations.gpkg": files["a.gpkg"]}, layer="new").stations) == ["B"]


def test_a_workbook_holds_a_sheet_for_each_table(tmp_path):
    with Workbook(tmp_path / "town.xlsx") as book:
        stations, requests = book.add_worksheet("Stazioni"), book.add_worksheet("Requests")
        book.add_worksheet("Notes").write(0, 0, "Ask Ada")
        stations.write(0, 0, "Fleet report")
        stations.write_row(2, 0, ["Codice", "Latitudine", "Longitudine"])
        stations.write_row(3, 0, ["007", 45.46, 9.19])
        requests.write_row(0, 0, ["ID", "Type", "Station", "From", "Until", "SoC"])
        requests.write_row(1, 0, [1, "Pick-up", 7, None, None, 0.8])
        clock = book.add_format({"num_format": "hh:mm"})
        requests.write_datetime(1, 3, datetime.time(8, 30), clock)
        requests.write(1, 4, 25 / 24, book.add_format({"num_format": "[h]:mm"}))

    scenario = load_scenario(tmp_path / "town.xlsx")

    request = scenario.requests["1"]
    assert (request.kind, request.station, request.battery) == ("pickup", "007", 80)
    assert (request.earliest, request.latest) == (510, 1500)
    assert "'Notes'" in said(scenario)


def test_a_workbook_with_a_far_off_cell_is_refused_before_it_fills_the_memory():
    content = io.BytesIO()
    with Workbook(content) as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "id")
        sheet.write(1_000_000, 16_000, "x")

    assert "over the limit of 30 million cells" in refused({"stations.xlsx": content.getvalue()})


def test_no_format_can_name_another_file(tmp_path):
    (secret := tmp_path / "secret.csv").write_text("id,lat,lon\nS,45,9\n")
    virtual = f"<OGRVRTDataSource><OGRVRTLayer name='secret'><SrcDataSource>{secret}</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"
    link = f"<kml><NetworkLink><Link><href>{secret}</href></Link></NetworkLink></kml>"
    entity = f'<!DOCTYPE kml [<!ENTITY x SYSTEM "file://{secret}">]><kml>&x;</kml>'

    assert "is not valid JSON" in refused({"stations.geojson": virtual})
    assert "is not a readable GeoPackage" in refused({"stations.gpkg": virtual})
    assert "never followed" in refused({"stations.kml": link})
    assert "declares XML entities" in refused({"stations.kml": entity})


def test_both_templates_hold_the_same_scenario_that_lacks_only_a_history():
    sheets = load_uploads({"t.xlsx": template_workbook()})
    files = load_uploads({"t.zip": template_zip()})

    assert scenario_files(sheets) == scenario_files(files)
    assert (sheets.tables, sheets.warnings) == (set(SCHEMAS), ())
    assert {lack for lacks in readiness(sheets).values() for lack in lacks} == {"trips"}
