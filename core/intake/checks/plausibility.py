"""Whether what was read makes sense as a city. These only warn."""

from collections import defaultdict

import numpy as np

from core.common.arrays import Floats
from core.common.errors import quoted
from core.common.words import count
from core.intake.cleaning.geography import is_at_sea
from core.intake.report import ImportReport
from core.scenario.scenario import Scenario
from core.travel.matrices import great_circle_km

STRAY_KM = 150
STRAY_TIMES = 10
FAR_DEPOT_KM = 10
"""Forty minutes by bike, before the first car."""
_NAMED = 5


def strays(lat: Floats, lon: Floats) -> np.ndarray:
    """The points that lie very far from the middle, by any measure of the others."""
    if np.isfinite(lat).sum() < 3:
        return np.zeros(lat.shape, bool)
    sample = slice(None, None, 1 + len(lat) // 50_000)
    middle = np.nanmedian(lat[sample]), np.nanmedian(lon[sample])
    km = great_circle_km(lat, lon, *middle)
    usual = np.nanquantile(km[sample], 0.9 if len(lat) >= 20 else 0.5)
    return np.asarray(km > max(STRAY_KM, STRAY_TIMES * usual))


def note_oddities(scenario: Scenario, report: ImportReport) -> None:
    tables = {
        name: rows
        for name in ("stations", "zones", "cars", "workers")
        if (rows := getattr(scenario, name))
    }
    for name, rows in tables.items():
        lat, lon = np.array([(row.lat, row.lon) for row in rows.values()]).T
        if far := [key for key, is_far in zip(rows, strays(lat, lon), strict=True) if is_far]:
            report.note(name, f"{_listed(far)} far from all the others; check the coordinates")
        if is_at_sea((float(np.median(lat)), float(np.median(lon)))):
            report.note(name, "they lie at sea; check the coordinates, and their system (--crs)")
    twins = defaultdict(list)
    for key, row in scenario.stations.items():
        if not row.at_centre:
            twins[round(row.lat, 5), round(row.lon, 5)].append(key)
    if shared := [" and ".join(map(quoted, keys[:3])) for keys in twins.values() if keys[1:]]:
        more = f", as do others at {count(len(shared) - 1, 'more place')}" if shared[1:] else ""
        report.note("stations", f"{shared[0]} stand at the same place{more}; is each one station?")
    if inner := _inside_others(scenario):
        report.note(
            "zones", f"{_listed(inner)} inside another zone; leave out any where no car may park"
        )


def note_far_depot(scenario: Scenario, report: ImportReport) -> None:
    """The middle of two cities is in neither, and no route from there pays."""
    places = scenario.stations or scenario.cars or scenario.zones
    if not places:
        return
    lat, lon = np.array([(row.lat, row.lon) for row in places.values()]).T
    km = great_circle_km(lat, lon, scenario.depot.lat, scenario.depot.lon)
    if km.min() > FAR_DEPOT_KM:
        closest = quoted(list(places.values())[km.argmin()].label)
        cause = f"is far from every place: {km.min():,.0f} km from the nearest, {closest}"
        advice = 'set it with evrelo import --depot LAT,LON, or "Depot" on the Data page'
        report.note("depot", f"{cause}; {advice}, and import each city on its own")


def note_absent_cars(scenario: Scenario, report: ImportReport) -> None:
    absent = [*dict.fromkeys(t.car for t in scenario.tasks.values() if t.car not in scenario.cars)]
    if absent:
        named = ", ".join(map(quoted, absent[:_NAMED]))
        cause = f"{count(len(absent), 'car')} not among the cars, such as {named}"
        report.note("tasks", f"names {cause}; a car that is rented out is done once it is back")


def _listed(keys: list[str]) -> str:
    more = f" and {len(keys) - _NAMED:,} more" if len(keys) > _NAMED else ""
    return f"{', '.join(map(quoted, keys[:_NAMED]))}{more} {'lies' if len(keys) == 1 else 'lie'}"


def _inside_others(scenario: Scenario) -> list[str]:
    areas = {
        key: zone.polygon
        for key, zone in scenario.zones.items()
        if zone.polygon and zone.polygon.area
    }
    if len(areas) < 2:
        return []
    import shapely

    keys = list(areas)
    shapes = list(areas.values())
    inner, outer = shapely.STRtree(shapes).query(shapes, "within")
    return [keys[at] for at in np.unique(inner[inner != outer])]
