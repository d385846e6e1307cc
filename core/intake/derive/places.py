"""The station and the zone at each end of each trip."""

from typing import NamedTuple

import numpy as np

from core.arrays import Indices
from core.errors import refusal
from core.intake.assumptions import Assumptions
from core.intake.checks.references import Respelling
from core.intake.derive.grid import with_grid, with_zone_stations
from core.intake.derive.shares import nearest, points_of, with_table
from core.intake.report import Report
from core.intake.schema import SCHEMAS
from core.intake.trips.history import History
from core.scenario.rows import Station
from core.scenario.scenario import Scenario
from core.scenario.zoning import zone_numbers
from core.words import count


class Placed(NamedTuple):
    """`station` and `zone` count rows of the scenario's tables, with a column for each end."""

    scenario: Scenario
    history: History
    station: Indices
    zone: Indices


def place_trips(
    scenario: Scenario, history: History, assumed: Assumptions, report: Report
) -> Placed:
    scenario, known = _with_named_stations(scenario, history, report)
    station = np.append(known, -1)[history.station]
    is_lost = np.logical_or(*((station < 0) & np.isnan(history.lat)).T)
    if is_lost.all():
        cause = "no trip has coordinates or a known station at both ends"
        raise refusal(history.source, f"{cause}; add the stations, as a file or a GBFS feed")
    history = history.without(
        is_lost, "with no coordinates and no known station at one end", report
    )
    station = station[~is_lost]
    is_loose = station < 0
    loose = np.column_stack([history.lat[is_loose], history.lon[is_loose]])
    stations = points_of(scenario.stations.values())
    points = np.concatenate([stations, loose, points_of(scenario.cars.values())])
    if scenario.zones:
        zones = zone_numbers(points, list(scenario.zones.values()))
    else:
        scenario, zones = with_grid(scenario, points, assumed, report)
    zone = zones[station]
    zone[is_loose] = zones[len(stations) : len(stations) + len(loose)]
    if not scenario.stations:
        return Placed(with_zone_stations(scenario, report), history, zone, zone)
    of_zone = [s.zone for s in scenario.stations.values() if s.at_centre]
    if of_zone == list(scenario.zones) and len(of_zone) == len(stations):
        # Stations that an earlier import derived: a trip must meet the same ones as then.
        station[is_loose] = zone[is_loose]
    elif len(loose):
        station[is_loose] = nearest(loose, scenario.stations.values())
        ends = count(len(loose), "start or end", "starts and ends")
        report.note(history.source, f"the nearest station stands in for {ends} with none named")
    return Placed(scenario, history, station, zone)


def _with_named_stations(
    scenario: Scenario, history: History, report: Report
) -> tuple[Scenario, Indices]:
    """Adds those that the history places, and gives the row of each that it names, or -1."""
    if len(history.station_ids) > 2 * (most := SCHEMAS["stations"].most_rows):
        cause = f"names {len(history.station_ids):,} stations, over the limit of {most:,}"
        advice = "to go by coordinates, match its columns of stations to nothing"
        raise refusal(history.source, f"{cause}; {advice}")
    rows, given = (
        list(scenario.stations.values()),
        {key: n for n, key in enumerate(scenario.stations)},
    )
    respelling = Respelling((row.id, row.name) for row in rows)
    lat, lon = _positions(history)
    known, respelt = np.full(len(history.station_ids), -1), 0
    for n, (key, name) in enumerate(zip(history.station_ids, history.station_names, strict=True)):
        if meant := key if key in given else respelling.id_for(key):
            known[n] = given[meant]
            respelt += meant != key
        elif np.isfinite(lat[n]):
            known[n] = len(rows)
            rows.append(Station(id=key, name=name, lat=float(lat[n]), lon=float(lon[n])))
    if respelt:
        matched = count(respelt, "station")
        report.note(history.source, f"{matched} matched by name, or by an id spelt another way")
    if len(rows) > most:
        raise refusal(
            history.source, f"brings the stations to {len(rows):,}, over the limit of {most:,}"
        )
    if added := len(rows) - len(given):
        report.note(history.source, f"gives {count(added, 'station')}, each at its median position")
    return with_table(scenario, "stations", rows) if rows else scenario, known


def _positions(history: History) -> np.ndarray:
    """Medians, since a station may have been moved, or a vehicle's own position recorded."""
    import pandas as pd

    named = (history.station >= 0) & np.isfinite(history.lat)
    stations, every = history.station[named], range(len(history.station_ids))
    medians = (pd.Series(x[named]).groupby(stations).median() for x in (history.lat, history.lon))
    return np.array([median.reindex(every).to_numpy().round(7) for median in medians])
