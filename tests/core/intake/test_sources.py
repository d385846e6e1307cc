"""Folders, zips, uploads and samples."""

import io
import random
import zipfile
from pathlib import Path

import pytest

from core.common.errors import InputError
from core.intake.formats import files
from core.intake.load import load_scenario, load_uploads
from tests.support.days import SHARED, needs_shared

SCENARIOS = SHARED / "scenarios"
STATIONS = b"id,lat,lon\nS1,45,9\n"


def zipped(members, compression=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, member in members.items():
            archive.writestr(zipfile.ZipInfo(name), member, compression)
    return content.getvalue()


def test_a_folder_names_the_scenario_and_may_hold_other_files(tmp_path):
    (tmp_path / "Stations.CSV").write_bytes(STATIONS)
    (tmp_path / "notes.txt").write_bytes(b"\xff")

    scenario = load_scenario(tmp_path)

    assert (scenario.name, list(scenario.stations)) == (tmp_path.name, ["S1"])


@pytest.mark.parametrize("folder", ["", "town/", "town\\", "../"])
def test_a_zip_is_read_from_disk_or_as_an_upload(tmp_path, folder):
    content = zipped({f"{folder}stations.csv": STATIONS, "__MACOSX/._stations.csv": b"\0"})
    (tmp_path / "monday.zip").write_bytes(content)

    for scenario in (load_scenario(tmp_path / "monday.zip"), load_uploads({"monday.zip": content})):
        assert (scenario.name, list(scenario.stations)) == ("monday", ["S1"])


@pytest.mark.parametrize("source", ["milan", Path("milan")])
def test_a_sample_is_found_by_name_unless_a_scenario_has_that_name(source, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "milan").mkdir()
    assert load_scenario(source).name == "Milan"

    (tmp_path / "milan" / "stations.csv").write_bytes(STATIONS)
    assert list(load_scenario(source).stations) == ["S1"]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("nowhere", r"is no folder, zip, workbook or sample \(milan, montreal, turin\)"),
        ("", "holds no table"),
        ("notes.txt", "is neither a scenario's folder nor a readable zip"),
        ("town.xlsx", "is not a readable workbook"),
        ("x" * 300, "cannot be read|is no folder"),
    ],
    ids=lambda value: value[:20],
)
def test_a_path_that_is_no_scenario_is_refused(tmp_path, name, message):
    (tmp_path / "notes.txt").touch()
    (tmp_path / "town.xlsx").write_bytes(zipped({"xl/workbook.xml": b""}))

    with pytest.raises(InputError, match=message):
        load_scenario(tmp_path / name)


@pytest.mark.parametrize(
    ("uploads", "message"),
    [
        ({}, "holds no table"),
        ({"colours.csv": b"red,green\n1,2\n"}, "fit none of our tables"),
        ({"a.vrt": b"<OGRVRTDataSource/>"}, "is in no format that evrelo reads"),
        ({"stations.xlsx": b""}, "is not a readable workbook"),
        ({"two.zip": zipped({"a/stations.csv": b"", "b/stations.csv": b""})}, "several scenarios"),
    ],
)
def test_an_upload_that_is_no_scenario_is_refused(uploads, message):
    with pytest.raises(InputError, match=message):
        load_uploads(uploads)


def test_a_file_over_the_limit_is_refused_however_small_its_zip(monkeypatch):
    monkeypatch.setattr(files, "MOST_FILE_BYTES", 1000)

    with pytest.raises(InputError, match=r"stations\.csv: is .* over the limit"):
        load_uploads({"town.zip": zipped({"stations.csv": STATIONS + b"\n" * 1000})})


@pytest.mark.parametrize("compression", [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2])
def test_a_damaged_zip_is_read_correctly_or_refused(compression):
    whole = zipped({"città/stations.csv": STATIONS}, compression)
    rng = random.Random(1)
    refused = 0
    for position in range(len(whole)):
        damaged = bytearray(whole)
        damaged[position] ^= rng.randrange(1, 256)
        try:
            assert load_uploads({"town.zip": bytes(damaged)}).stations["S1"].lat == 45
        except InputError:
            refused += 1
    assert refused > len(whole) / 3


@needs_shared
def test_every_benchmark_scenario_loads_with_no_warnings():
    folders = sorted(path.parent for path in SCENARIOS.glob("*/*/settings.toml"))

    assert folders
    for folder in folders:
        scenario = load_scenario(folder)
        assert scenario.tables == {path.stem for path in folder.glob("*.csv")}, folder.name
        assert scenario.warnings == (), folder.name
