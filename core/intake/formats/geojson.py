"""GeoJSON files."""

from functools import partial
from typing import Any

import numpy as np
from shapely.errors import ShapelyError
from shapely.geometry import shape
from shapely.geometry.base import BaseGeometry

from core.errors import refusal
from core.intake.formats import Layers
from core.intake.formats.files import TABLE_FILES, File, parse_json
from core.intake.formats.sheet import Extent, Sheet, of_features
from core.intake.formats.text import cell_text, decode
from core.intake.matching.options import Reading
from core.intake.report import Report

UNREADABLE = "unreadable"
"""Stands for a shape that could not be made, so that its feature is blamed with the others."""


def layers(file: File, reading: Reading) -> Layers:
    return {"": partial(_sheet, file, reading)}


def _sheet(file: File, reading: Reading, extent: Extent) -> Sheet:
    report = Report()
    given = parse_json(file.name, decode(file.name, file.content(), reading.encoding, report))
    is_object = isinstance(given, dict)
    features = given.get("features") if is_object else None
    if is_object and given.get("type") == "Feature":
        features = [given]
    if not isinstance(features, list) or not all(isinstance(item, dict) for item in features):
        raise refusal(file.name, "is not a GeoJSON FeatureCollection")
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
    except (ShapelyError, ValueError, TypeError, LookupError, AttributeError, OverflowError):
        return UNREADABLE


def _properties(feature: dict[str, Any], own_id: str) -> dict[str, str]:
    given = feature.get("properties")
    named = given.items() if isinstance(given, dict) else ()
    values = {
        "id" if name.strip().lower() == "id" else cell_text(name): cell_text(value)
        for name, value in named
    }
    if "id" in feature and not values.get("id"):
        values["id" if "id" in values else own_id] = cell_text(feature["id"])
    return values
