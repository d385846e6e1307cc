"""Coordinate systems, time zones, and coordinates that look swapped."""

import re
from collections.abc import Callable, Sequence
from statistics import median
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from core.common.arrays import Floats
from core.common.errors import quoted, refusal
from core.intake.matching.options import question
from core.travel.matrices import great_circle_km

WGS84 = "EPSG:4326"
Point = tuple[float, float]
Projection = Callable[[Floats, Floats], tuple[Floats, Floats]]
"""From x and y to longitude and latitude."""
_CODE = re.compile(r"[A-Za-z]+(:+[\w.]*)+|https?://www\.opengis\.net/def/crs/[\w./]+", re.ASCII)
_WKT = re.compile(r"(PROJC|GEOGC|GEODCR|COMPD_C|COMPOUNDCR|BOUNDCR)\w*\[")
_NAMES_A_FILE = re.compile(r"PARAMETERFILE|PROJ-based|GEOIDMODEL|\+\w+=", re.IGNORECASE)
_ASIDE = re.compile(r'(?i),\s*(EXTENSION|REMARK)\s*[\[(]("[^"]*"\s*,?\s*)*[\])]')
_FAR_KM = 300
_NEAR_KM = 150


def projection(source: str, crs: str, table: str) -> tuple[Projection | None, bool]:
    """None for WGS84 itself, and whether the system is in degrees."""
    if re.search(r"(?i)(^|:)(4326|CRS84)$", crs):
        return None, True
    from pyproj import CRS, Transformer
    from pyproj.exceptions import ProjError

    # Only a code or plain WKT is accepted: a PROJ string could name a file to read.
    text = f"EPSG:{crs}" if crs.isdecimal() else crs
    plain = _ASIDE.sub("", text)
    if "EXTENSION" in text and (code := re.search(r'AUTHORITY\["EPSG","(\d+)"\]\]$', text)):
        plain = f"EPSG:{code[1]}"
    is_wkt = _WKT.match(plain) and not (_NAMES_A_FILE.search(plain) or "EXTENSION" in plain.upper())
    try:
        if _CODE.fullmatch(plain) or is_wkt:
            system = CRS.from_user_input(plain)
            if system.is_geographic or system.is_projected:
                to_degrees = Transformer.from_crs(system, WGS84, always_xy=True)
                return to_degrees.transform, system.is_geographic
    except ProjError:
        pass
    raise question(source, "crs", f"its coordinate system {quoted(crs)} is unknown", table=table)


def in_degrees(
    source: str, table: str, x: Floats, y: Floats, declared: str, stated: str
) -> Projection | None:
    """How these coordinates become degrees. A `stated` system serves where none is declared.

    One --crs stands for all files of an import, so it leaves those alone that are in degrees.
    """
    known = np.isfinite(x) & np.isfinite(y)
    large = np.minimum(abs(x), abs(y)) > 180
    large |= np.maximum(abs(x), abs(y)) > 10_000
    in_metres = 2 * (known & large).sum() > known.sum()
    for crs in filter(None, (declared, stated)):
        try:
            convert, is_geographic = projection(source, crs, table)
        except ValueError:
            if stated and crs != stated:
                continue
            raise
        if (crs == declared and not is_geographic) or is_geographic != in_metres:
            if convert and not np.isfinite(convert(x[known], y[known])).all():
                raise question(
                    source, "crs", f"its coordinates lie outside {quoted(crs)}", "", table
                )
            return convert
    if in_metres:
        at = np.flatnonzero(known & large)[0]
        cause = (
            f"its coordinates, such as {x[at]:.0f} and {y[at]:.0f}, are no longitudes and "
            "latitudes; they look like metres, but in no coordinate system that it names"
        )
        raise question(source, "crs", cause, table=table)
    return None


def outside_its_area(crs: str, here: Point) -> str:
    """A system that was stated and is wrong mostly puts the places where it is not meant for."""
    from pyproj import CRS

    code = re.fullmatch(r"(?i)(?:EPSG:)?(\d+)", crs)
    area = code and CRS.from_epsg(code[1]).area_of_use
    lat, lon = here
    if not area or (
        area.south - 1 <= lat <= area.north + 1 and area.west - 1 <= lon <= area.east + 1
    ):
        return ""
    where = f"latitude {lat:.2f} and longitude {lon:.2f}"
    return (
        f"with {crs} it lies at {where}, outside that system's area and perhaps at sea; "
        "is the code right?"
    )


def middle(lat: Sequence[float], lon: Sequence[float]) -> Point:
    return median(lat), median(lon)


def looks_swapped(here: Point, others: Point | None, ask_the_sea: bool) -> str:
    """Why latitude and longitude seem to be the wrong way round, if they do."""
    lat, lon = here
    said = f"latitude {lat:.4f} and longitude {lon:.4f} look swapped"
    if abs(lon) > 90:
        return ""
    if 90 < abs(lat) <= 180:
        return f"{said}, since no latitude is beyond 90"
    if others:
        away, swapped = (float(great_circle_km(*point, *others)) for point in (here, here[::-1]))
        if away > _FAR_KM and swapped < _NEAR_KM:
            return f"{said}, since they lie {away:,.0f} km from the rest of the scenario"
    elif ask_the_sea and abs(lat) <= 90 and is_at_sea(here) and not is_at_sea((lon, lat)):
        return f"{said}, since they lie in the open sea or the Antarctic"
    return ""


def is_at_sea(point: Point) -> bool:
    return zone_name_at(point).startswith(("Etc/", "Antarctica/"))


def zone_name_at(point: Point) -> str:
    from tzfpy import get_tz

    return get_tz(point[1], point[0]) or "Etc/UTC"


def is_time_zone(name: str) -> bool:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        return False
    return True


def time_zone(name: str) -> ZoneInfo:
    if not is_time_zone(name):
        raise refusal("timezone", f"{quoted(name)} is no time zone; write one such as Europe/Oslo")
    return ZoneInfo(name)
