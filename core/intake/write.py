"""A scenario as the clean files that `load_scenario` reads back."""

import csv
import io
import json
import math
import os
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import tomli_w

from core.errors import refusal
from core.intake.files import SETTINGS_FILE, is_scenario_file
from core.intake.text import with_plain_line_ends
from core.intake.schema import SCHEMAS, Column
from core.intake.settings_file import SCENARIO_FORMAT
from core.scenario.rows import MEASURES, MeasuredTravel, Zone
from core.scenario.scenario import Scenario

Record = dict[str, Any]
_POSITION = ("lat", "lon")


def write_scenario(
    scenario: Scenario, folder: str | os.PathLike[str], *, zones_as_centres: bool = False
) -> None:
    """Write into `folder`, replacing files of the same names.

    Any other table there would be read as part of this scenario, so it is refused, not deleted.
    """
    target = Path(folder)
    contents = scenario_files(scenario, zones_as_centres=zones_as_centres)
    try:
        target.mkdir(parents=True, exist_ok=True)
        present = sorted(path.name for path in target.iterdir() if is_scenario_file(path.name))
        if strays := [name for name in present if name not in contents]:
            cause = f"already holds {', '.join(strays)} of another scenario; choose an empty folder"
            raise refusal(str(folder), cause)
        for name, content in contents.items():
            (target / name).write_bytes(content)
    except OSError as error:
        raise refusal(str(folder), f"cannot be written: {error.strerror}") from None


def scenario_zip(scenario: Scenario) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in scenario_files(scenario).items():
            archive.writestr(name, content)
    return buffer.getvalue()


def scenario_files(scenario: Scenario, *, zones_as_centres: bool = False) -> dict[str, bytes]:
    """Each file's name and content. Zones with polygons are GeoJSON unless `zones_as_centres`."""
    texts = {SETTINGS_FILE: _settings(scenario)}
    has_polygons = any(zone.polygon is not None for zone in scenario.zones.values())
    for table in SCHEMAS:
        if table == "zones" and has_polygons and not zones_as_centres:
            texts["zones.geojson"] = _geojson(scenario.zones.values())
        elif table in scenario.tables or getattr(scenario, table):
            texts[f"{table}.csv"] = _csv(SCHEMAS[table].columns, list(_records(scenario, table)))
    return {name: text.encode() for name, text in texts.items()}


def _settings(scenario: Scenario) -> str:
    heading = {"format": SCENARIO_FORMAT, "name": scenario.name, "currency": scenario.currency}
    if scenario.about:
        heading["about"] = scenario.about
    depot = f"depot = {{ lat = {float(scenario.depot.lat)}, lon = {float(scenario.depot.lon)} }}\n"
    changed = tomli_w.dumps(scenario.settings.model_dump(exclude_defaults=True))
    return tomli_w.dumps(heading) + depot + (f"\n{changed}" if changed else "")


def _records(scenario: Scenario, table: str) -> Iterator[Record]:
    if table == "travel":
        return _travel_records(scenario.travel) if scenario.travel else iter(())
    rows = scenario.demand if table == "demand" else getattr(scenario, table).values()
    return (_record(row, table) for row in rows)


def _record(row: object, table: str) -> Record:
    """The row's values, without those that are not given."""
    # With coordinates, a row at its zone's centre would stop using the zone's travel rows.
    left_out = _POSITION if getattr(row, "at_centre", False) else ()
    return {
        column.name: value
        for column in SCHEMAS[table].columns
        if column.name not in left_out and (value := getattr(row, column.name)) not in (None, "")
    }


def _travel_records(travel: MeasuredTravel) -> Iterator[Record]:
    for origin, destination, figures in zip(
        travel.origins, travel.destinations, travel.figures.tolist(), strict=True
    ):
        given = {name: x for name, x in zip(MEASURES, figures, strict=True) if not math.isnan(x)}
        yield {"from": travel.keys[origin], "to": travel.keys[destination], **given}


def _csv(columns: tuple[Column, ...], records: list[Record]) -> str:
    used = {name for record in records for name in record}
    kept = [column for column in columns if column.required or column.name in used or not records]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(column.name for column in kept)
    writer.writerows([_cell(column, row.get(column.name)) for column in kept] for row in records)
    return text.getvalue()


def _cell(column: Column, value: str | float | None) -> str:
    if value is None or isinstance(value, str):
        # Python 3.11 leaves a lone carriage return unquoted, which would split the row.
        return with_plain_line_ends(value or "")
    return column.write(value) if column.write else repr(float(value)).removesuffix(".0")


def _geojson(zones: Iterable[Zone]) -> str:
    """A feature a line, so that a change to one zone is a change to one line."""
    features = ",\n".join(
        json.dumps(_feature(zone), ensure_ascii=False, separators=(",", ":")) for zone in zones
    )
    return f'{{"type":"FeatureCollection","features":[\n{features}\n]}}\n'


def _feature(zone: Zone) -> Record:
    import shapely

    properties = {name: x for name, x in _record(zone, "zones").items() if name not in _POSITION}
    geometry = shapely.Point(zone.lon, zone.lat) if zone.polygon is None else zone.polygon
    return {"type": "Feature", "properties": properties, "geometry": geometry.__geo_interface__}
