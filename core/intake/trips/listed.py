"""A scenario's file of trips, as trips between the stations that the scenario lists."""

import contextlib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from core.common.errors import quoted, refusal
from core.common.words import count
from core.intake.checks.references import Respelling
from core.intake.formats.files import File
from core.intake.report import ImportReport
from core.intake.trips.history import History
from core.intake.trips.revenue import sound_revenue
from core.intake.trips.stored import as_part, clean_headings
from core.intake.trips.stray_dates import without_stray_dates
from core.scenario.rows import Station
from core.scenario.trips import Trips

_TEXT = pa.dictionary(pa.int32(), pa.string())
_TYPES = {
    **dict.fromkeys(("start", "end"), pa.timestamp("us")),
    **dict.fromkeys(("from", "to", "vehicle"), _TEXT),
    **dict.fromkeys(("km", "revenue"), pa.float32()),
}
_YEARS = (0.0, 200 * 365 * 86_400.0)
"""Seconds since 1970. A time outside is a slip."""
_LONGEST_MINUTES = 300 * 24 * 60
"""A trip that lasts longer has a mistyped year at its end, and would never return its car."""


def listed_trips(file: File, stations: Mapping[str, Station], report: ImportReport) -> Trips:
    """A trip that ends before it starts, as when the clocks go back, takes no time."""
    history = _clean_history(file, report) or _any_history(file, stations, report)
    pa.default_memory_pool().release_unused()
    history = history.without(np.isnan(history.start), "whose start is no date with a time", report)
    history = without_stray_dates(history, report)
    is_endless = history.minutes > _LONGEST_MINUTES
    history = history.without(is_endless, "whose end or start has a mistyped year", report)
    ends = _stations_of(history, stations)
    if (is_unlisted := (ends < 0).any(axis=1)).any():
        unknown = np.unique(history.station[ends < 0])
        names = ", ".join(quoted(history.station_ids[at]) for at in unknown[unknown >= 0][:5])
        what = f"{count(int(is_unlisted.sum()), 'trip')} left out, from or to no listed station"
        report.note(file.name, what + (f", such as {names}" if names else ""))
    kept = np.flatnonzero(~is_unlisted)
    kept = kept[np.argsort(history.start[kept], kind="stable")]
    seconds = np.rint(60 * np.nan_to_num(history.minutes[kept].astype(float))).clip(min=0)
    start = history.start[kept]
    return Trips(
        start,
        start + seconds,
        ends[kept, 0],
        ends[kept, 1],
        history.vehicle[kept],
        history.km[kept],
        history.revenue[kept],
        report.notes,
    )


def _clean_history(file: File, report: ImportReport) -> History | None:
    """Ten times as quick as the reader of any history, but gives up at the first oddity."""
    from core.intake.trips.pieces import MOST_TRIPS

    table = None
    if clean_headings(file):
        options = arrow_csv.ConvertOptions(column_types=_TYPES, null_values=[""])
        with file.stream() as stream, contextlib.suppress(pa.ArrowInvalid):
            one_thread = arrow_csv.ReadOptions(use_threads=False)
            table = arrow_csv.read_csv(stream, one_thread, convert_options=options)
    if not table or table["start"].null_count or table["end"].null_count:
        return None
    if (rows := len(table)) > MOST_TRIPS:
        raise refusal(file.name, f"has more than the limit of {MOST_TRIPS:,} trips")
    start, end = (table[name].cast(pa.int64()).to_numpy() / 1e6 for name in ("start", "end"))
    start[(start < _YEARS[0]) | (start > _YEARS[1])] = np.nan
    station, ids = _numbered([*table["from"].chunks, *table["to"].chunks])
    has = table.column_names.__contains__
    nowhere = np.broadcast_to(np.nan, (rows, 2))
    numbers = np.arange(2, rows + 2, dtype=np.int32)
    revenue = np.full(rows, np.nan, np.float32)
    if has("revenue"):
        revenue = sound_revenue(table["revenue"].to_numpy(), numbers, file.name, report)
    return History(
        (file.name,),
        numbers,
        np.zeros(rows, np.int16),
        start,
        (end - start) / 60,
        table["km"].to_numpy() if has("km") else np.full(rows, np.nan, np.float32),
        revenue,
        _numbered(table["vehicle"].chunks)[0] if has("vehicle") else np.full(rows, -1, np.int32),
        station.reshape(2, rows).T,
        nowhere,
        nowhere,
        station_ids=ids,
    )


def _numbered(chunks: Sequence[Any]) -> tuple[Any, list[str]]:
    """Each cell's number among the distinct texts, or -1 if it is empty, and those texts."""
    whole = pa.chunked_array(chunks).unify_dictionaries().combine_chunks()
    texts = whole.dictionary.to_pylist()
    numbers = whole.indices.to_numpy()
    return (np.where(numbers == texts.index(""), -1, numbers) if "" in texts else numbers), texts


def _any_history(file: File, stations: Mapping[str, Station], report: ImportReport) -> History:
    from core.intake.trips.read import read_history

    near = next(((station.lat, station.lon) for station in stations.values()), None)
    return read_history([as_part(file)], "", near, report)


def _stations_of(history: History, stations: Mapping[str, Station]) -> Any:
    """By its id, or for an end that names none, the nearest. -1 stands for no listed station."""
    number = {key: at for at, key in enumerate(stations)}
    respelling = Respelling((station.id, station.name) for station in stations.values())
    known = [number.get(k, number.get(respelling.id_for(k), -1)) for k in history.station_ids]
    ends = np.array([*known, -1], np.int32)[history.station]
    if stations and (is_loose := (history.station < 0) & np.isfinite(history.lat)).any():
        from core.intake.derive.shares import nearest

        points = np.column_stack([history.lat[is_loose], history.lon[is_loose]])
        ends[is_loose] = nearest(points, stations.values())
    return ends
