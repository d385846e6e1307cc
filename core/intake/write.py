"""A scenario as the clean files that `load_scenario` reads back."""

import csv
import datetime
import io
import json
import os
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np
import tomli_w

from core.common.errors import refusal
from core.common.whole_files import write_together
from core.intake.formats.crew_file import crew_content
from core.intake.formats.files import (
    CREW_FILE,
    SETTINGS_FILE,
    SPARE_TRIPS_FILE,
    STREETS_FILE,
    TRIPS_FILE,
    from_path,
    is_scenario_file,
)
from core.intake.formats.settings_file import SCENARIO_FORMAT
from core.intake.formats.streets_file import roads_content
from core.intake.formats.text import with_plain_line_ends
from core.intake.records import POSITION, Record, cells_of, record, rows_of
from core.intake.schema import SCHEMAS
from core.intake.trips.stored import clean_headings
from core.scenario.rows import MEASURES, MeasuredTravel, Zone
from core.scenario.scenario import Scenario


def write_scenario(
    scenario: Scenario, folder: str | os.PathLike[str], *, zones_as_centres: bool = False
) -> None:
    write_files(scenario_files(scenario, zones_as_centres=zones_as_centres), folder)


def write_files(
    contents: Mapping[str, bytes], folder: str | os.PathLike[str], outdated: Sequence[str] = ()
) -> None:
    """Write into `folder`, replacing files of the same names and removing the `outdated` ones.

    Any other table there would be read as part of this scenario, so it is refused, not deleted.
    """
    target = Path(folder)
    try:
        found = target.iterdir() if target.exists() else ()
        present = sorted(path.name for path in found if is_scenario_file(path.name))
        if strays := [name for name in present if name not in (*contents, *outdated)]:
            cause = f"already holds {', '.join(strays)} of another scenario; choose an empty folder"
            raise refusal(str(folder), cause)
        write_together(target, contents, set(outdated) - set(contents))
    except OSError as error:
        raise refusal(str(folder), f"cannot be written: {error.strerror}") from None


def check_can_hold(folder: str | os.PathLike[str]) -> None:
    """Before any long work whose result would go there."""
    path = Path(os.path.realpath(folder))
    nearest = next(parent for parent in (path, *path.parents) if os.access(parent, os.F_OK))
    if not nearest.is_dir() or not os.access(nearest, os.W_OK | os.X_OK):
        raise refusal(str(folder), f"cannot be written in {nearest}")


def trips_name_in(folder: Path) -> str:
    """The name for the clean trips, which never overwrite a planner's own export."""
    usual = folder / TRIPS_FILE
    is_taken = usual.is_file() and not clean_headings(from_path(usual))
    return SPARE_TRIPS_FILE if is_taken or (folder / SPARE_TRIPS_FILE).exists() else TRIPS_FILE


def scenario_zip(scenario: Scenario) -> bytes:
    return zipped(scenario_files(scenario))


def zipped(contents: Mapping[str, bytes]) -> bytes:
    """With no dates in it, the same files always give the same bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in contents.items():
            member = zipfile.ZipInfo(name)
            member.external_attr = 0o644 << 16
            archive.writestr(member, content, zipfile.ZIP_DEFLATED, compresslevel=3)
    return buffer.getvalue()


def scenario_files(scenario: Scenario, *, zones_as_centres: bool = False) -> dict[str, bytes]:
    """Each file's name and content. Zones with polygons are GeoJSON unless `zones_as_centres`."""
    contents = {SETTINGS_FILE: _settings(scenario).encode()}
    has_polygons = any(zone.polygon is not None for zone in scenario.zones.values())
    for table in SCHEMAS:
        if table == "zones" and has_polygons and not zones_as_centres:
            contents["zones.geojson"] = _geojson(scenario.zones.values()).encode()
        elif table in scenario.tables or getattr(scenario, table):
            contents[f"{table}.csv"] = table_csv(scenario, table)
    if scenario.crew_so_far:
        contents[CREW_FILE] = crew_content(scenario.crew_so_far)
    if scenario.roads:
        contents[STREETS_FILE] = roads_content(scenario.roads)
    if scenario.trips:
        name = scenario.trips.name.replace(SPARE_TRIPS_FILE, TRIPS_FILE)
        contents[name] = scenario.trips.content
    return contents


def files_for_any_reader(scenario: Scenario) -> dict[str, bytes]:
    """With the zones as centres too, for tools that read only CSV."""
    contents = scenario_files(scenario)
    if "zones.geojson" in contents:
        contents["zones.csv"] = table_csv(scenario, "zones")
    return contents


def table_csv(scenario: Scenario, table: str) -> bytes:
    if table == "travel":
        return csv_of(travel_cells(scenario.travel))
    return csv_of(cells_of(rows_of(scenario, table), table))


def csv_of(cells: Mapping[str, Sequence[str]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(cells)
    writer.writerows(zip(*cells.values(), strict=True))
    return text.getvalue().encode()


def _shown_date(scenario: Scenario) -> datetime.date | None:
    """So that a plan that is saved with the scenario finds its own shifts and bookings again."""
    if scenario.other_bookings:
        return scenario.shown_date
    dated = scenario.roster_by_date
    return dated.date if dated and dated.dates[:1] != [dated.date] else None


def _settings(scenario: Scenario) -> str:
    heading: dict[str, object] = {
        "format": SCENARIO_FORMAT,
        "name": scenario.name,
        "currency": scenario.currency,
    }
    if scenario.date:
        heading["date"] = scenario.date
    elif shown := _shown_date(scenario):
        heading["shown_date"] = shown
    if scenario.about:
        heading["about"] = scenario.about
    depot = f"depot = {{ lat = {float(scenario.depot.lat)}, lon = {float(scenario.depot.lon)} }}\n"
    sections = scenario.settings.model_dump(exclude_defaults=True)
    if scenario.settings.states_traffic:
        sections.setdefault("relocate", {})["traffic"] = scenario.settings.relocate.traffic
    if scenario.feed:
        sections["feed"] = dict(scenario.feed)
    changed = tomli_w.dumps(sections)
    return tomli_w.dumps(heading) + depot + (f"\n{changed}" if changed else "")


def travel_cells(travel: MeasuredTravel | None) -> dict[str, list[str]]:
    """Each distinct value is spelt once, since there may be millions of cells."""
    if travel is None or not len(travel.origins):
        return {name: [] for name in SCHEMAS["travel"].names}
    keys = np.array([with_plain_line_ends(key) for key in travel.keys], object)
    cells = {"from": keys[travel.origins].tolist(), "to": keys[travel.destinations].tolist()}
    for name, column in zip(MEASURES, travel.figures.T, strict=True):
        if not np.isnan(column).all():
            values, which = np.unique(column, return_inverse=True)
            texts = [repr(x).removesuffix(".0").replace("nan", "") for x in values.tolist()]
            cells[name] = np.array(texts, object)[which].tolist()
    return cells


def _geojson(zones: Iterable[Zone]) -> str:
    """A feature a line, so that a change to one zone is a change to one line."""
    features = ",\n".join(
        json.dumps(_feature(zone), ensure_ascii=False, separators=(",", ":")) for zone in zones
    )
    return f'{{"type":"FeatureCollection","features":[\n{features}\n]}}\n'


def _feature(zone: Zone) -> Record:
    import shapely

    properties = {name: x for name, x in record(zone, "zones").items() if name not in POSITION}
    geometry = shapely.Point(zone.lon, zone.lat) if zone.polygon is None else zone.polygon
    return {"type": "Feature", "properties": properties, "geometry": geometry.__geo_interface__}
