"""The station and the zone at each end of each trip."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Floats, Indices
from core.common.errors import quoted, refusal
from core.common.respelling import Respelling
from core.common.words import count
from core.intake.assumptions import Assumptions
from core.intake.checks.plausibility import strays
from core.intake.derive.cells import with_cells
from core.intake.derive.chargers import as_chargers
from core.intake.derive.grid import with_grid, with_zone_stations
from core.intake.derive.layout import (
    AT_A_STATION_KM,
    FIXED_SHARE,
    FREE_FLOATING,
    OVERRULE,
    STATIONS,
    are_used,
    fixed_points,
    share_at_fixed_points,
    share_within,
)
from core.intake.derive.shares import km_between, nearest, new_ids, points_of, with_table
from core.intake.report import ImportReport
from core.intake.schema import SCHEMAS
from core.intake.trips.history import History
from core.scenario.rows import CHARGER, Station
from core.scenario.scenario import Scenario
from core.scenario.zoning import zone_numbers
from core.travel.matrices import great_circle_km

FAR_KM = 1.0


class Placed(NamedTuple):
    """`station` and `zone` count rows of the scenario's tables, with a column for each end."""

    scenario: Scenario
    history: History
    station: Indices
    zone: Indices
    drops_stations: bool = False
    """The places that the scenario listed are not where its trips start and end."""

    @property
    def is_used(self) -> NDArray[np.bool_]:
        """By station, whether any trip starts or ends there."""
        return np.bincount(self.station.ravel(), minlength=len(self.scenario.stations)) > 0

    def without(self, unwanted: NDArray[np.bool_], cause: str, report: ImportReport) -> "Placed":
        return self._replace(
            history=self.history.without(unwanted, cause, report),
            station=self.station[~unwanted],
            zone=self.zone[~unwanted],
        )


class Listed(NamedTuple):
    """What is known of the stations that a scenario has before its trips are placed."""

    source: str
    are_settled: bool
    """Earlier trips are kept by them, and have no coordinates to be placed anew by."""


def place_trips(
    scenario: Scenario, history: History, listed: Listed, assumed: Assumptions, report: ImportReport
) -> Placed:
    """Listed stations that the trips do not use are gone from the result: they are chargers."""
    history = _without_strays(history, report)
    given = scenario
    notes = ImportReport()
    scenario, known = _with_named_stations(given, history, notes)
    if not given.stations and scenario.stations and _names_too_few(scenario, history):
        report.note(
            history.source, "names too few stations for its trips, so it goes by coordinates"
        )
        scenario = given
        known = np.full(len(known), -1)
    elif not (given.is_free_floating or assumed.layout == FREE_FLOATING):
        report.add(notes)
    station = np.append(known, -1)[history.station]
    is_lost = np.logical_or(*((station < 0) & np.isnan(history.lat)).T)
    if is_lost.all():
        cause = "no trip has coordinates or a known station at both ends"
        advice = "add the stations as a file or a GBFS feed, or add the trips to a scenario (--add)"
        raise refusal(history.source, f"{cause}; {advice}")
    unknown = np.unique(history.station[(station < 0) & np.isnan(history.lat)])
    names = ", ".join(quoted(history.station_ids[at]) for at in unknown[unknown >= 0][:5])
    cause = "with no coordinates and no known station at one end" + (
        f", such as {names}" if names else ""
    )
    history = history.without(is_lost, cause, report)
    station = station[~is_lost]
    if _floats_freely(scenario, given, history, station, listed, assumed, report):
        drops_stations = not given.is_free_floating
        scenario, station = _in_cells(scenario, given, history, station, assumed, report)
    elif drops_stations := not (
        assumed.layout == STATIONS or _are_stations(scenario, history, station, listed)
    ):
        scenario = with_table(scenario, "stations", [])
        station = np.full(station.shape, -1)
    if not scenario.stations:
        scenario = _with_fixed_points(scenario, history, report)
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
    rows = list(scenario.stations.values())
    used = np.flatnonzero([row.basis != CHARGER for row in rows])
    used = used if len(used) else np.arange(len(rows))
    if [rows[at].zone if rows[at].at_centre else None for at in used] == list(scenario.zones):
        # Stations that an earlier import derived: a trip must meet the same ones as then.
        station[is_loose] = used[zone[is_loose]]
    elif len(loose):
        station[is_loose] = used[nearest(loose, [rows[at] for at in used])]
        ends = count(len(loose), "start or end", "starts and ends")
        km = km_between(loose, stations[station[is_loose]])
        far = (
            f", {np.median(km):.1f} km away as a rule and up to {km.max():.1f} km"
            if km.max() > FAR_KM
            else ""
        )
        report.note(
            history.source, f"the nearest station stands in for {ends} with none named{far}"
        )
    return Placed(scenario, history, station, zone, drops_stations)


def _floats_freely(
    scenario: Scenario,
    given: Scenario,
    history: History,
    station: Indices,
    listed: Listed,
    assumed: Assumptions,
    report: ImportReport,
) -> bool:
    """Says which layout is taken, and why."""
    present = FREE_FLOATING if given.is_free_floating else STATIONS
    if listed.are_settled or given.is_free_floating:
        if assumed.layout not in ("auto", present):
            cause = f"the scenario's layout is {present}, and its trips are kept that way"
            raise refusal("layout", f"{cause}; to change it, import all trips anew, without --add")
        return given.is_free_floating
    if assumed.layout != "auto":
        report.note(history.source, f"the layout is {assumed.layout}, as you said")
        return assumed.layout == FREE_FLOATING
    is_free = False
    if _are_stations(scenario, history, station, listed):
        why = "most trips start and end at a station that is named or listed"
    else:
        _check_are_chargers(given, history, listed)
        share = share_at_fixed_points(_coordinates(history))
        is_free = share < FIXED_SHARE
        why = f"{share:.0%} of the trips' starts and ends heap up at fixed points"
        why = f"only {why}" if is_free else why
    taken, other = (FREE_FLOATING, STATIONS) if is_free else (STATIONS, FREE_FLOATING)
    advice = f"overrule that with {OVERRULE.format(other)}"
    report.note(history.source, f"the layout is {taken}, since {why}; {advice}")
    return is_free


def _are_stations(scenario: Scenario, history: History, station: Indices, listed: Listed) -> bool:
    if listed.are_settled or (station >= 0).mean() >= 0.5:
        return True
    stations = list(scenario.stations.values())
    return bool(stations) and are_used(stations, _coordinates(history))


def _check_are_chargers(given: Scenario, history: History, listed: Listed) -> None:
    """Places that the trips do not use can only be chargers, and then most have plugs."""
    stations = list(given.stations.values())
    if 2 * len(as_chargers(listed.source, stations).rows) >= len(stations):
        return
    share = share_within(AT_A_STATION_KM, _coordinates(history), stations)
    raise refusal(
        listed.source,
        f"only {share:.0%} of the trips' starts and ends lie at one of its "
        f"{count(len(stations), 'place')}, so they seem to be no stations; if they are chargers, "
        'give them with --chargers, or read them as "Chargers" on the Data page; to move every '
        f"trip to the nearest of them, use {OVERRULE.format(STATIONS)}",
    )


def _coordinates(history: History) -> Floats:
    """Of the starts and ends that have any."""
    is_known = np.isfinite(history.lat)
    return np.column_stack([history.lat[is_known], history.lon[is_known]])


def _in_cells(
    scenario: Scenario,
    given: Scenario,
    history: History,
    station: Indices,
    assumed: Assumptions,
    report: ImportReport,
) -> tuple[Scenario, Indices]:
    """An end goes by its own coordinates, or else by those of the station that it names."""
    kept = given if given.is_free_floating else with_table(given, "stations", [])
    is_named = np.isnan(history.lat)
    is_settled = is_named & (station < len(kept.stations))
    points = np.stack([history.lat, history.lon], axis=-1)
    points[is_named] = points_of(scenario.stations.values())[station[is_named]]
    station = station.copy()
    if not is_settled.all():
        kept, station[~is_settled] = with_cells(kept, points[~is_settled], assumed, report)
    return kept, station


def _with_fixed_points(scenario: Scenario, history: History, report: ImportReport) -> Scenario:
    """Where scattered trips are said to use stations, the zones will have to give those."""
    ends = _coordinates(history)
    if share_at_fixed_points(ends) < FIXED_SHARE:
        return scenario
    points = fixed_points(ends, SCHEMAS["stations"].most_rows).tolist()
    stations = [
        Station(id=key, name=f"Station at {lat:.4f} {lon:.4f}", lat=lat, lon=lon)
        for key, (lat, lon) in zip(new_ids(scenario, "S", len(points)), points, strict=True)
    ]
    report.note(history.source, f"gives {count(len(stations), 'station')}, where its trips heap up")
    return with_table(scenario, "stations", stations)


def _without_strays(history: History, report: ImportReport) -> History:
    """An end that names its station only loses its coordinates."""
    is_stray = strays(history.lat.ravel(), history.lon.ravel()).reshape(-1, 2)
    if not is_stray.any():
        return history
    lat, lon = (np.where(is_stray, np.nan, x) for x in (history.lat, history.lon))
    unplaced = (is_stray & (history.station < 0)).any(axis=1)
    return replace(history, lat=lat, lon=lon).without(
        unplaced, "with an end far away from all others", report
    )


def _names_too_few(scenario: Scenario, history: History) -> bool:
    step = 1 + len(history) // 20_000
    lat = history.lat[::step]
    lon = history.lon[::step]
    station = history.station[::step]
    is_loose = (station < 0) & np.isfinite(lat)
    if np.isnan(lat).mean() > 0.1 or not is_loose.any():
        return False
    loose = np.column_stack([lat[is_loose], lon[is_loose]])
    rows = list(scenario.stations.values())
    km = km_between(loose, points_of(rows)[nearest(loose, rows)])
    return bool((km > FAR_KM).sum() > 0.25 * lat.size)


def _with_named_stations(
    scenario: Scenario, history: History, report: ImportReport
) -> tuple[Scenario, Indices]:
    """Adds those that the history places, and gives the row of each that it names, or -1."""
    if len(history.station_ids) > 2 * (most := SCHEMAS["stations"].most_rows):
        cause = f"names {len(history.station_ids):,} stations, over the limit of {most:,}"
        advice = (
            "to go by coordinates, use evrelo import --column trips.start_station= --column "
            "trips.end_station=, or match those to nothing on the Data page"
        )
        raise refusal(history.source, f"{cause}; {advice}")
    rows = list(scenario.stations.values())
    given = {key: n for n, key in enumerate(scenario.stations)}
    respelling = Respelling((row.id, row.name) for row in rows)
    lat, lon = _positions(history)
    known = np.full(len(history.station_ids), -1)
    respelt = 0
    namesakes: dict[tuple[str, float, float], int] = {}
    twins = []
    for n, (key, name) in enumerate(zip(history.station_ids, history.station_names, strict=True)):
        if meant := key if key in given else respelling.id_for(key):
            known[n] = given[meant]
            respelt += meant != key
        elif (twin := (name, round(lat[n], 4), round(lon[n], 4))) in namesakes:
            known[n] = namesakes[twin]
            twins.append(f"{quoted(key)} as {quoted(rows[known[n]].id)}")
        elif np.isfinite(lat[n]):
            known[n] = len(rows)
            namesakes |= {twin: len(rows)} if name else {}
            rows.append(Station(id=key, name=name, lat=float(lat[n]), lon=float(lon[n])))
    if twins:
        report.note(
            history.source, f"ids with one name and place are one station: {', '.join(twins[:5])}"
        )
    _note_two_places(history, lat, lon, report)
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


def _note_two_places(history: History, lat: Floats, lon: Floats, report: ImportReport) -> None:
    step = 1 + len(history) // 200_000
    station = history.station[::step]
    ends = (history.lat[::step], history.lon[::step])
    named = (station >= 0) & np.isfinite(ends[0])
    at = station[named]
    is_far = great_circle_km(ends[0][named], ends[1][named], lat[at], lon[at]) > FAR_KM
    split = np.flatnonzero(np.bincount(at, is_far) > 0.1 * np.bincount(at))
    if names := ", ".join(quoted(history.station_ids[n]) for n in split[:5]):
        report.note(
            history.source,
            f"{count(len(split), 'station id')} stood at places over {FAR_KM:g} km apart: {names}",
        )


def _positions(history: History) -> np.ndarray:
    """Medians, since a station may have been moved, or a vehicle's own position recorded."""
    import pandas as pd

    named = (history.station >= 0) & np.isfinite(history.lat)
    stations = history.station[named]
    every = range(len(history.station_ids))
    medians = (pd.Series(x[named]).groupby(stations).median() for x in (history.lat, history.lon))
    return np.array([median.reindex(every).to_numpy().round(7) for median in medians])
