"""JSON files: GeoJSON, TopoJSON and plain lists."""

import re
from functools import partial
from typing import Any

import numpy as np
from shapely.errors import ShapelyError
from shapely.geometry import shape
from shapely.geometry.base import BaseGeometry

from core.common.errors import refusal
from core.intake import standards
from core.intake.formats import Layers
from core.intake.formats.files import TABLE_FILES, File, parse_json
from core.intake.formats.plain_json import flattened, records_in
from core.intake.formats.sheet import Extent, Sheet, of_features
from core.intake.formats.text import cell_text, decode
from core.intake.formats.topojson import features_of
from core.intake.matching.options import Reading
from core.intake.report import ImportReport
from core.intake.standards.records import StandardTable

UNREADABLE = "unreadable"
"""Stands for a shape that could not be made, so that its feature is blamed with the others."""


def layers(file: File, reading: Reading) -> Layers:
    objects = None
    if standards.may_follow_one(file.content()):
        tables = standards.tables_in(_parsed(file, reading, ImportReport()))
        if tables:
            return {name: partial(_of_standard, file, name, x) for name, x in tables.items()}
    if re.search(rb'"type"\s*:\s*"Topology"', file.content()):
        given = _parsed(file, reading, ImportReport())
        objects = given.get("objects") if isinstance(given, dict) else None
    names = list(objects) if isinstance(objects, dict) else [""]
    return {name: partial(_sheet, file, reading, name) for name in names}


def _of_standard(file: File, table: str, read: StandardTable, extent: Extent) -> Sheet:
    sheet = of_features(file.name, ((flattened(row), None) for row in read.records), extent, "")
    sheet.table = table
    sheet.report.note(file.name, read.note)
    return sheet


def _parsed(file: File, reading: Reading, report: ImportReport) -> Any:
    text = decode(file.name, file.content(), reading.encoding, report).strip()
    # One object a line is a list too.
    if re.match(r"\{.*\}\n\{", text):
        text = "[" + ",\n".join(filter(str.strip, text.split("\n"))) + "]"
    return parse_json(file.name, text)


def _features(file: File, given: Any, layer: str) -> Any:
    kind = given.get("type") if isinstance(given, dict) else None
    if kind == "Topology":
        try:
            with np.errstate(all="ignore"):
                return features_of(given, layer)
        except (ValueError, TypeError, LookupError, AttributeError, OverflowError):
            raise refusal(
                file.name, "is not valid TopoJSON, or has over 5 million corners"
            ) from None
    if kind == "Feature":
        return [given]
    if (
        isinstance(given, list)
        and given
        and all(isinstance(x, dict) for x in given)
        and any(isinstance(x.get("geometry"), dict) and "type" in x["geometry"] for x in given)
    ):
        return [x if "properties" in x else _as_feature(x) for x in given]
    if isinstance(given, dict) and ("features" in given or kind == "FeatureCollection"):
        return given.get("features")
    return [{"properties": record} for record in records_in(given)] or None


def _as_feature(record: dict[str, Any]) -> dict[str, Any]:
    """A record with a geometry and its columns beside it, as Opendatasoft exports them."""
    rest = {name: value for name, value in record.items() if name != "geometry"}
    return {"geometry": record.get("geometry"), "properties": rest}


def _sheet(file: File, reading: Reading, layer: str, extent: Extent) -> Sheet:
    report = ImportReport()
    features = _features(file, given := _parsed(file, reading, report), layer)
    if not isinstance(features, list) or not all(isinstance(item, dict) for item in features):
        raise refusal(
            file.name, "is not a GeoJSON FeatureCollection, TopoJSON or a list of records"
        )
    # In a scenario's own file, other tables refer to the features' ids. In a city's, these are
    # mostly row numbers, and a property makes the better id.
    own_id = "id" if file.name.lower() in TABLE_FILES else "feature id"
    rows = ((_properties(item, own_id), shape_of(item.get("geometry"))) for item in features)
    sheet = of_features(file.name, rows, extent, _crs(given))
    sheet.report = report
    return sheet


def _crs(collection: dict[str, Any]) -> str:
    try:
        declared = collection["crs"]["properties"]
        return str(declared["name"] if "name" in declared else f"EPSG:{declared['code']}")
    except (KeyError, TypeError):
        return ""


def shape_of(geometry: Any) -> BaseGeometry | str | None:
    if geometry is None:
        return None
    try:
        with np.errstate(invalid="ignore"):
            return shape(geometry)
    except (
        ShapelyError,
        ValueError,
        TypeError,
        LookupError,
        AttributeError,
        OverflowError,
        RecursionError,
    ):
        return UNREADABLE


def _properties(feature: dict[str, Any], own_id: str) -> dict[str, str]:
    given = feature.get("properties")
    named = flattened(given).items() if isinstance(given, dict) else ()
    values = {
        "id" if name.strip().lower() == "id" else cell_text(name): cell_text(value)
        for name, value in named
    }
    if "id" in feature and not values.get("id"):
        values["id" if "id" in values else own_id] = cell_text(feature["id"])
    return values
