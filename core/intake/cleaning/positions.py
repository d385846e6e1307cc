"""A row's position, from its shape, from one cell or from two, as `lat` and `lon` in degrees."""

import re
from typing import Any

import numpy as np

from core.common.errors import InputError, quoted, refusal
from core.intake.cleaning import geography
from core.intake.cleaning.cells import Columns
from core.intake.cleaning.geography import Point
from core.intake.cleaning.numbers import number_or_none
from core.intake.matching.headings import key
from core.scenario.zoning import centre_of

_AREAS = ("Polygon", "MultiPolygon")
_WKT = re.compile(r"(?i)(?:SRID=(\d+);)?\s*((?:MULTI)?(?:POINT|POLYGON)\b.*)", re.DOTALL)
_DEGREES = re.compile(
    r"""([NSEW])?\s*(\d+(?:[.,]\d+)?)\s*[°º]?\s*(?:(\d+(?:[.,]\d+)?)\s*['\u2032\u2019]\s*)?"""
    r"""(?:(\d+(?:[.,]\d+)?)\s*(?:["\u2033\u201d]|'')\s*)?([NSEW])?"""
)
_BETWEEN = (r"\s*[;|/]\s*", r"\s*,\s+", r"(?<=[NS])[\s,]+", r"\s+", r",")
_BAD_SHAPE = "its geometry must be a point or a polygon, with numbers for coordinates"


def two_cells(cell: str) -> list[str] | None:
    """The two coordinates in "45.46, 9.19", "(45,46; 9,19)" and the like."""
    text = cell.strip("()[]{} ")
    for between in _BETWEEN:
        if len(halves := re.split(between, text)) == 2:
            return halves
    pieces = text.split(",")
    return [",".join(pieces[:2]), ",".join(pieces[2:])] if len(pieces) == 4 else None


def typed_point(text: str, source: str) -> Point | None:
    """A latitude and a longitude that somebody typed, or None for no text."""
    if not text.strip():
        return None
    lat, lon = (number_or_none(half.replace(",", ".")) for half in two_cells(text) or ("", ""))
    if lat is None or lon is None or abs(lat) > 90 or abs(lon) > 180:
        raise refusal(source, f"{quoted(text)} must be a latitude and a longitude: 45.46, 9.19")
    return lat, lon


def is_lon_first(heading: str) -> bool:
    return bool(re.search("lo?ng?(itude)?lat|xy", key(heading)))


def split_position(columns: Columns, heading: str) -> str:
    """Turns the `position` column into two, or into shapes. Gives the system that WKT declares."""
    cells = columns.cells.pop("position", None)
    declared = ""
    if cells is None or columns.shapes:
        return declared
    if any(_WKT.match(cell) for cell in cells):
        import shapely

        found = [_WKT.match(cell) for cell in cells]
        declared = next((f"EPSG:{wkt[1]}" for wkt in found if wkt and wkt[1]), "")
        columns.shapes = [
            (wkt and shapely.from_wkt(wkt[2], on_invalid="ignore")) or cell or None
            for wkt, cell in zip(found, cells, strict=True)
        ]
        return declared
    pairs = [two_cells(cell) or [cell, cell] for cell in cells]
    # Metres are written easting first.
    in_metres = 2 * sum(bool(re.match(r"-?\d{5}", pair[0])) for pair in pairs) > sum(
        map(any, pairs)
    )
    names = ("lon", "lat") if in_metres or is_lon_first(heading) else ("lat", "lon")
    columns.cells |= {name: [pair[n] for pair in pairs] for n, name in enumerate(names)}
    columns.note(f"the column {quoted(heading)} is read as {names[0]}, then {names[1]}")
    return declared


def decimal_degrees(cell: str) -> str:
    """Such as 9.19 W, or 45°27'51" N."""
    found = _DEGREES.fullmatch(cell)
    if not found or not (found[1] or found[3] or found[5]):
        return cell
    degrees, minutes, seconds = (float((x or "0").replace(",", ".")) for x in found.group(2, 3, 4))
    sign = -1 if (found[1] or found[5]) in ("S", "W") else 1
    return repr(sign * (degrees + minutes / 60 + seconds / 3600))


def place_rows(columns: Columns, declared: str, others: Point | None, ask_the_sea: bool) -> None:
    """`others` is where the rest of the scenario lies."""
    if columns.shapes:
        _place_shapes(columns, declared)
    if {"lat", "lon"} <= columns.cells.keys() and not any(columns.shapes):
        _place_cells(columns)
    here = middle_of(columns)
    if here and not columns.reading.coordinates and not columns.is_stored:  # noqa: SIM102
        if cause := geography.looks_swapped(here, others, ask_the_sea):
            raise InputError(columns.doubt("coordinates", cause))


def middle_of(columns: Columns) -> Point | None:
    pairs = zip(columns.cells.get("lat", ()), columns.cells.get("lon", ()), strict=False)
    points = [(number_or_none(lat), number_or_none(lon)) for lat, lon in pairs]
    known = [(lat, lon) for lat, lon in points if lat is not None and lon is not None]
    return geography.middle(*zip(*known, strict=True)) if known else None


def _place_cells(columns: Columns) -> None:
    cells = columns.cells
    if columns.reading.coordinates == "swap":
        cells["lat"], cells["lon"] = cells["lon"], cells["lat"]
    x, y = (np.array([number_or_none(c) for c in cells[name]], float) for name in ("lon", "lat"))
    convert = geography.in_degrees(columns.source, columns.table, x, y, "", columns.reading.crs)
    if convert:
        converted = convert(x, y)
        _note_if_outside(columns, "", *converted)
        for name, degrees in zip(("lon", "lat"), converted, strict=True):
            cells[name] = [
                repr(round(value, 9)) if np.isfinite(value) else cell
                for value, cell in zip(degrees.tolist(), cells[name], strict=True)
            ]
    elif not columns.is_stored and (blank := (x == 0) & (y == 0)).any():
        here = middle_of(columns)
        if here and max(map(abs, here)) > 3:
            columns.leave_out(blank.tolist(), "at latitude 0 and longitude 0, which is no position")


def _place_shapes(columns: Columns, declared: str) -> None:
    import shapely

    shapes = np.array([_flat(shape) for shape in columns.shapes], object)
    for number, given, shape in zip(columns.numbers, columns.shapes, shapes, strict=True):
        if given is not None and shape is None:
            columns.fault(number, _BAD_SHAPE)
    if columns.reading.coordinates == "swap":
        shapes = shapely.transform(shapes, lambda corners: corners[:, ::-1])
    x, y = shapely.get_coordinates(shapes).T
    stated = columns.reading.crs
    if convert := geography.in_degrees(columns.source, columns.table, x, y, declared, stated):
        _note_if_outside(columns, declared, *convert(x, y))
        shapes = shapely.transform(shapes, lambda corners: np.column_stack(convert(*corners.T)))
    blank = [""] * len(shapes)
    lats, lons = (columns.cells.setdefault(name, blank.copy()) for name in ("lat", "lon"))
    columns.shapes = []
    for index, shape in enumerate(shapes):
        whole = _mended(columns, index, shape)
        if whole is not None:
            lats[index], lons[index] = map(repr, centre_of(whole))
        columns.shapes.append(whole)


def _note_if_outside(columns: Columns, declared: str, lon: Any, lat: Any) -> None:
    if not declared and np.isfinite(lat).any():
        here = float(np.nanmedian(lat)), float(np.nanmedian(lon))
        if cause := geography.outside_its_area(columns.reading.crs, here):
            columns.note(cause)


def _flat(shape: Any) -> Any:
    """The shape without heights, or None if it is no point or polygon."""
    import shapely

    if not isinstance(shape, shapely.Geometry):
        return None
    with np.errstate(invalid="ignore"):
        flat: Any = shapely.force_2d(shape)
    if flat.geom_type in ("MultiPoint", "GeometryCollection"):
        parts = shapely.get_parts(shapely.get_parts(flat)).tolist()
        areas = [part for part in parts if part.geom_type == "Polygon"]
        flat = shapely.MultiPolygon(areas) if areas else parts[0] if len(parts) == 1 else flat
    # Checked before mending, which would drop such a corner without a word.
    is_finite = np.isfinite(shapely.get_coordinates(flat)).all()
    return (
        flat if is_finite and not flat.is_empty and flat.geom_type in ("Point", *_AREAS) else None
    )


def _mended(columns: Columns, index: int, shape: Any) -> Any:
    import shapely

    if shape is None or shape.is_valid:
        return shape
    with np.errstate(all="ignore"):  # absurd coordinates are refused later
        whole = shapely.make_valid(shape, method="structure", keep_collapsed=False)
    if whole.is_empty:
        columns.fault(columns.numbers[index], _BAD_SHAPE)
        return None
    columns.note("its outline crosses itself, and is mended", columns.numbers[index])
    return whole
