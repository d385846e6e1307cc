"""GeoJSON files of stations and zones."""

from typing import Any

import numpy as np
import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape
from shapely.geometry.base import BaseGeometry

from core.errors import Fault, InputError, quoted, refusal
from core.intake.files import File
from core.intake.schema import Schema
from core.intake.sheet import Line, Sheet, check_length, column_name
from core.scenario.zoning import centre_of

WGS84 = "EPSG:4326"
_AREAS = ("Polygon", "MultiPolygon")


def read_geojson(file: File, schema: Schema, keep_polygons: bool) -> Sheet:
    """A feature's point, or the centre of its polygon, becomes its `lat` and `lon`."""
    collection = _collection(file)
    features = collection["features"]
    check_length(file.name, len(features), schema)
    geometries = _geometries(file.name, features, _crs(collection))
    rows = [_properties(feature) for feature in features]
    for row, geometry in zip(rows, geometries, strict=True):
        if geometry is not None:
            lat, lon = centre_of(geometry)
            row.update(lat=repr(lat), lon=repr(lon))
    header = list(dict.fromkeys(name for row in rows for name in row)) or ["id", "lat", "lon"]
    lines = [
        Line(
            number,
            [row.get(name, "") for name in header],
            area if keep_polygons and area is not None and area.geom_type in _AREAS else None,
        )
        for number, (row, area) in enumerate(zip(rows, geometries, strict=True), start=1)
    ]
    return Sheet(file.name, header, lines, line_word="feature")


def _collection(file: File) -> dict[str, Any]:
    # Parsed here, not by GDAL, which picks its driver by content and can be sent to other files.
    collection = file.json()
    features = collection.get("features") if isinstance(collection, dict) else None
    if not isinstance(features, list) or not all(isinstance(item, dict) for item in features):
        raise refusal(file.name, "is not a GeoJSON FeatureCollection")
    return dict(collection)


def _crs(collection: dict[str, Any]) -> str:
    try:
        return str(collection["crs"]["properties"]["name"])
    except (KeyError, TypeError):
        return WGS84


def _geometries(source: str, features: list[dict[str, Any]], crs: str) -> list[BaseGeometry | None]:
    shapes: list[BaseGeometry | None] = []
    faults = []
    for number, feature in enumerate(features, start=1):
        try:
            shapes.append(_shape(feature.get("geometry")))
        except (ShapelyError, ValueError, TypeError, LookupError, AttributeError, OverflowError):
            cause = "its geometry must be a point or a polygon, with numbers for coordinates"
            faults.append(Fault(source, cause, f"feature {number}"))
    if faults:
        raise InputError(*faults)
    if crs != WGS84:
        shapes = _in_degrees(source, shapes, crs)
    if not (abs(shapely.get_coordinates(shapes)) <= (180, 90)).all():
        raise refusal(
            source, f"its coordinates are no longitudes and latitudes; save it in {WGS84}"
        )
    return shapes


def _in_degrees(source: str, shapes: list[BaseGeometry | None], crs: str) -> list[Any]:
    import geopandas
    from pyproj.exceptions import ProjError

    unknown = refusal(source, f"its coordinate system {quoted(crs)} is unknown")
    # Only a code is accepted: a PROJ string could name a file to read.
    if not crs.replace(":", "").replace(".", "").isalnum():
        raise unknown
    try:
        return list(geopandas.GeoSeries(shapes, crs=crs).to_crs(WGS84))  # type: ignore[arg-type]
    except ProjError:
        raise unknown from None


def _shape(geometry: Any) -> BaseGeometry | None:
    if geometry is None:
        return None
    with np.errstate(invalid="ignore"):
        flat = shapely.force_2d(shape(geometry))
    # Checked first, since mending a polygon would drop such a corner without a word.
    if not np.isfinite(shapely.get_coordinates(flat)).all():
        raise ValueError("not a number")
    if flat.geom_type in _AREAS and not flat.is_valid:
        flat = shapely.make_valid(flat, method="structure", keep_collapsed=False)
    if flat.is_empty or flat.geom_type not in ("Point", *_AREAS):
        raise ValueError(flat.geom_type)
    return flat


def _properties(feature: dict[str, Any]) -> dict[str, str]:
    given = feature.get("properties")
    named = given.items() if isinstance(given, dict) else ()
    values = {column_name(name): _text(value) for name, value in named}
    if "id" in feature and not values.get("id"):
        values["id"] = _text(feature["id"])
    return values


def _text(value: object) -> str:
    # GIS tools write a numeric id as 7.0, which a CSV file refers to as 7.
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    # JSON can spell a NUL or half a surrogate pair, which no CSV file could then hold.
    return "" if value is None else str(value).replace("\0", "").encode(errors="replace").decode()
