"""Montreal: carsharing points and electoral districts from Plotly's sample data."""

import re
from collections import Counter

import numpy as np
import plotly.data
import shapely
from numpy.typing import NDArray
from shapely.geometry import shape

from core.common.arrays import Floats
from core.scenario.rows import DEPOT, Place, Zone
from core.scenario.zoning import zones_of
from core.travel.matrices import great_circle_km
from scripts.samples.city import DECIMALS, City, Site, zone

ABOUT = (
    "Stations stand at real carsharing points and the zones are Montreal's electoral districts "
    "of 2013, both from Plotly's sample data. Station sizes, cars, workers, demand and requests "
    "are simulated."
)
STATIONS = 55
LEAST_SPACING_KM = 0.7
LEAST_POINTS = 2
"""A district with a single point is no part of the service area."""
SIMPLIFIED_DEGREES = 0.0005
WORKING_HOURS = range(8, 19)


def montreal() -> City:
    points = plotly.data.carshare().sort_values("car_hours", ascending=False, kind="stable")
    zones = _served_districts(points.centroid_lon.to_numpy(), points.centroid_lat.to_numpy())
    area = shapely.union_all([district.polygon for district in zones])
    points = points[shapely.contains_xy(area, points.centroid_lon, points.centroid_lat)]
    lat, lon = (points[f"centroid_{axis}"].to_numpy().round(DECIMALS) for axis in ("lat", "lon"))
    districts = zones_of(list(zip(lat, lon, strict=True)), zones)
    km = great_circle_km(lat[:, None], lon[:, None], lat, lon)
    chosen = sorted(_spread(km, districts), key=lambda point: int(districts[point][1:]))

    # A station stands for all the points nearest to it. Cars that stand there by day came to work.
    nearest = km[:, chosen].argmin(axis=1)
    car_hours = np.bincount(nearest, points.car_hours)
    by_day = np.bincount(nearest, points.car_hours * points.peak_hour.isin(WORKING_HOURS))
    work = 0.1 + 0.8 * by_day / car_hours
    names = _station_names([districts[point] for point in chosen], zones)
    sites = [
        Site(names[k], float(lat[point]), float(lon[point]), float(car_hours[k]), float(work[k]))
        for k, point in enumerate(chosen)
    ]
    depot = Place(DEPOT, 45.5245, -73.5820)
    return City("Montreal", "CAD", ABOUT, depot, sites, zones)


def _served_districts(lon: Floats, lat: Floats) -> list[Zone]:
    served = {
        feature["properties"]["district"]: area
        for feature in plotly.data.election_geojson()["features"]
        if shapely.contains_xy(area := shape(feature["geometry"]), lon, lat).sum() >= LEAST_POINTS
    }
    # Simplified together, so that neighbours keep a common border.
    areas: NDArray[np.object_] = shapely.coverage_simplify(
        list(served.values()), SIMPLIFIED_DEGREES
    )
    return [
        zone(number, _readable(name), area)
        for number, (name, area) in enumerate(zip(served, areas, strict=True), start=1)
    ]


def _readable(district: str) -> str:
    """Without its number, and with the dashes between joined names, which the source has lost."""
    return re.sub(r"(?<=[a-zé])(?<!Mc)(?=[A-ZÉ])", "\N{EN DASH}", district.partition("-")[2])


def _spread(km: Floats, districts: list[str]) -> list[int]:
    """Each district's busiest point, then the busiest others that keep their distance."""
    chosen = [districts.index(district) for district in dict.fromkeys(districts)]
    for point in range(len(districts)):
        if len(chosen) < STATIONS and km[point, chosen].min() >= LEAST_SPACING_KM:
            chosen.append(point)
    return chosen


def _station_names(districts: list[str], zones: list[Zone]) -> list[str]:
    """The district's first name, numbered where it has several stations."""
    short = {district.id: district.name.partition("\N{EN DASH}")[0] for district in zones}
    totals = Counter(districts)
    return [
        f"{short[key]} {districts[: k + 1].count(key)}" if totals[key] > 1 else short[key]
        for k, key in enumerate(districts)
    ]
