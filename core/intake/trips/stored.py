"""The trips that a scenario keeps: taking in their file, and writing a clean one."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from core.common.errors import InputError
from core.intake.formats.files import TRIPS_FILE, File, check_size
from core.intake.matching.headings import TRIPS
from core.intake.matching.options import Reading
from core.intake.matching.tables import FilePart
from core.intake.report import ImportReport
from core.scenario import trip_rows
from core.scenario.rows import Station
from core.scenario.trips import Trips, TripTable

_FIELDS = {
    "start": "start_time",
    "end": "end_time",
    "from": "start_station",
    "to": "end_station",
    "vehicle": "vehicle",
    "km": "distance",
    "revenue": "revenue",
}
"""The clean file's headings, and what a history's reader calls them."""
_ROWS_AT_ONCE = 250_000


def kept_trips(file: File, stations: Callable[[], Mapping[str, Station]]) -> TripTable:
    """A scenario's own file. One that is not clean is read now, as any export is."""
    check_size(file.name, file.size, is_history=True)
    content = file.head(file.size)
    if file.ending == "csv" and trip_rows.is_clean(content):
        return TripTable(file.name, content)
    try:
        return TripTable(file.name, content, rows=_rows_of(File(file.name, content), stations()))
    except InputError as error:
        return TripTable(file.name, content, faults=tuple(error.faults))


def _rows_of(file: File, stations: Mapping[str, Station]) -> trip_rows.TripRows:
    """An end that names no station belongs to the nearest."""
    from core.intake.derive.shares import nearest
    from core.intake.trips.read import read_history

    report = ImportReport()
    near = next(((station.lat, station.lon) for station in stations.values()), None)
    history = read_history([as_part(file)], "", near, report)
    station = history.station.copy()
    if stations and (is_loose := (station < 0) & np.isfinite(history.lat)).any():
        points = np.column_stack([history.lat[is_loose], history.lon[is_loose]])
        station[is_loose] = len(history.station_ids) + nearest(points, stations.values())
    return trip_rows.TripRows(
        history.row,
        history.start,
        history.start + 60 * history.minutes.astype(float),
        station,
        [*history.station_ids, *stations],
        history.vehicle,
        history.km,
        history.revenue,
        report.notes,
        list(history.vehicle_ids),
    )


def clean_headings(file: File) -> list[str]:
    """The file's headings if they are those of a clean table of trips, or else none."""
    return trip_rows.clean_headings(file.head(200)) if file.ending == "csv" else []


def as_part(file: File) -> FilePart:
    """For the reader of histories, which then has no column of a clean file to guess."""
    columns = tuple((_FIELDS[heading], heading) for heading in clean_headings(file))
    return FilePart(file, TRIPS, Reading(columns=columns))


def trip_file(trips: Trips, stations: Sequence[str], vehicles: Sequence[str] = ()) -> TripTable:
    import pyarrow as pa
    import pyarrow.compute as pc

    def clocks(seconds: Any) -> Any:
        return pa.array(np.rint(seconds).astype("datetime64[s]")).cast(pa.string())

    def figures(values: Any) -> Any:
        rounded = pa.array(values.astype(float).round(3), from_pandas=True)
        return rounded.cast(pa.string()).fill_null("")

    places = pa.array([_cell(key) for key in stations], pa.string())
    plates = pa.array(["", *map(_cell, vehicles)], pa.string())
    columns: dict[str, Callable[[Trips], Any]] = {
        "start": lambda some: clocks(some.start),
        "end": lambda some: clocks(some.end),
        "from": lambda some: places.take(some.origin),
        "to": lambda some: places.take(some.destination),
    }
    if (trips.vehicle >= 0).any():
        columns["vehicle"] = lambda some: plates.take(some.vehicle + 1)
    if np.isfinite(trips.km).any():
        columns["km"] = lambda some: figures(some.km)
    if np.isfinite(trips.revenue).any():
        columns["revenue"] = lambda some: figures(some.revenue)
    content = [f"{','.join(columns)}\n".encode()]
    for first in range(0, len(trips), _ROWS_AT_ONCE):
        some = trips.only(slice(first, first + _ROWS_AT_ONCE))
        lines = pc.binary_join_element_wise(*(cells(some) for cells in columns.values()), ",")
        content.append(("\n".join(lines.to_pylist()) + "\n").encode())
    return TripTable(TRIPS_FILE, b"".join(content))


def _cell(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if set(text) & set(',"\r\n') else text
