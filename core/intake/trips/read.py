"""From the files of a trip history to its trips, in local time and in degrees."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow.compute as pc

from core.common.arrays import Floats
from core.common.errors import quoted, refusal
from core.common.listing import first_few
from core.common.words import count
from core.intake.cleaning import geography
from core.intake.cleaning.geography import Point
from core.intake.cleaning.stamps import (
    DAY,
    Stamps,
    date_order,
    local_seconds,
    offset_in,
    read_stamps,
)
from core.intake.matching import synonyms
from core.intake.matching.headings import TRIPS
from core.intake.matching.options import column_advice, question
from core.intake.matching.tables import FilePart
from core.intake.matching.trip_headings import is_a_booking
from core.intake.report import ImportReport
from core.intake.trips import cells, pieces, units
from core.intake.trips.customers import repeated_ids
from core.intake.trips.history import History
from core.intake.trips.pieces import Pieces
from core.intake.trips.revenue import amounts
from core.intake.trips.spare_columns import SpareColumns
from core.scenario.trip_rows import sound_revenue

SIDES = ("start", "end")
_MANY = 5
_CHECKED = {"end_time": "time", "end_date": "time", "duration": "duration", "distance": "distance"}
"""What the cells of each column must be."""
Raw = dict[str, Any]
"""A file's columns as arrays, before any is interpreted."""
_CHOOSE_ZONE = 'change it with evrelo import --timezone, or "Time zone" on the Data page'


def read_history(
    parts: Sequence[FilePart],
    timezone: str,
    near: Point | None,
    report: ImportReport,
    earlier_files: int = 0,
) -> History:
    """`near` is where the rest of the scenario lies."""
    labels = {name: cells.Labels() for name in ("vehicle", "station", "name")}
    found: list[History] = []
    name_of: dict[int, int] = {}
    for part in parts:
        reader = Pieces(part, report)
        spare = SpareColumns(reader)
        if raw := _raw(reader, spare, labels, pieces.MOST_TRIPS - sum(map(len, found)), name_of):
            unwanted = spare.unwanted(~raw["is_blank"], report)
            found.append(_trips(reader, raw, unwanted, timezone, near, report))
        else:
            report.note(reader.source, "has a header, but no trips")
    if not found:
        raise refusal(parts[0].label, "has a header, but no trips")
    stations = list(labels["station"].numbers)
    names = [*labels["name"].numbers, ""]
    return replace(
        History.joined(found),
        earlier_files=earlier_files,
        vehicle_ids=list(labels["vehicle"].numbers),
        station_ids=stations,
        station_names=[names[name_of.get(number, -1)] for number in range(len(stations))],
    )


def _raw(
    reader: Pieces,
    spare: SpareColumns,
    labels: dict[str, cells.Labels],
    room: int,
    name_of: dict[int, int],
) -> Raw:
    columns: defaultdict[str, list[Any]] = defaultdict(list)
    for piece in reader:
        rows = len(next(iter(piece.values())))
        if (room := room - rows) < 0:
            cause = f"brings the history over the limit of {pieces.MOST_TRIPS:,} trips"
            raise refusal(reader.source, cause)
        if not rows:
            continue
        spare.add(piece, rows)
        lengths = sum(pc.binary_length(piece[name]).to_numpy() for name in reader.found)
        columns["is_blank"].append(lengths == 0)
        for name in _CHECKED.keys() & piece.keys():
            columns[f"has_{name}"].append(cells.are_filled(piece[name]))
        if "id" in piece:
            columns["id"].append(cells.hashes(piece["id"]))
        if "duration" in piece:
            columns["duration"].append(
                units.durations(piece["duration"], reader.headings["duration"])
            )
        if "distance" in piece:
            columns["distance"].append(units.distances(piece["distance"]))
        if "revenue" in piece:
            mark = reader.part.reading.decimal
            columns["revenue"].append(amounts(piece["revenue"], reader.headings["revenue"], mark))
        columns["is_cancelled"].append(_is_cancelled(piece, rows))
        if "vehicle" in piece:
            columns["vehicle"].append(labels["vehicle"].of(piece["vehicle"], reader.text))
        for side in SIDES:
            for name, values in _end(reader, piece, side, labels, name_of).items():
                columns[f"{side}_{name}"].append(values)
    return {name: np.concatenate(columns.pop(name), axis=-1) for name in list(columns)}


def _is_cancelled(piece: Raw, rows: int) -> Any:
    """By a yes, or by the time at which it was cancelled."""
    if "cancelled" not in piece:
        return np.zeros(rows, bool)
    yes = "|".join(["yes", "t", *synonyms.ANSWERS["yes"]])
    marked = pc.match_substring_regex(piece["cancelled"], rf"^({yes})$|\d{{4}}", ignore_case=True)
    return marked.to_numpy(zero_copy_only=False)


def _end(
    reader: Pieces, piece: Raw, side: str, labels: dict[str, cells.Labels], name_of: dict[int, int]
) -> Raw:
    given = {name.removeprefix(f"{side}_"): x for name, x in piece.items() if name.startswith(side)}
    found: Raw = {}
    if "time" in given or "date" in given:
        dates = given.get("date") if "time" in given else None
        found["stamps"] = np.array(read_stamps(given.get("time", given.get("date")), dates))
    if "lat" in given and "lon" in given:
        found["lat"] = cells.numbers(given["lat"])
        found["lon"] = cells.numbers(given["lon"])
    elif "position" in given:
        heading = reader.headings[f"{side}_position"]
        found["lat"], found["lon"] = cells.coordinates(given["position"], heading)
    # Beside coordinates, a name alone may as well be a street address.
    is_station = "station" in reader.headings.get(f"{side}_name", "").lower() or "lat" not in found
    if "station" in given or ("name" in given and is_station):
        found["station"] = labels["station"].of(
            given.get("station", given.get("name")), reader.text
        )
    if "station" in given and "name" in given:
        stations, first = np.unique(found["station"], return_index=True)
        names = labels["name"].of(given["name"].take(first), reader.text)
        name_of |= {s: n for s, n in zip(stations.tolist(), names.tolist(), strict=True) if n >= 0}
    return found


def _trips(
    reader: Pieces, raw: Raw, unwanted: Raw, timezone: str, near: Point | None, report: ImportReport
) -> History:
    """`unwanted` marks rows by cause."""
    rows = len(raw["is_blank"])

    def both_ends(name: str, blank: Any) -> Any:
        return np.column_stack([raw.pop(f"{side}_{name}", np.full(rows, blank)) for side in SIDES])

    lat, lon, here = _in_degrees(reader, both_ends("lat", np.nan), both_ends("lon", np.nan), near)
    start, minutes = _times(reader, raw, timezone, here or near, report)
    # A row with no start is left out for that, so its end needs no word.
    end = np.where(np.isnan(start), 0, minutes)
    read = {"end_time" if "end_time" in reader.found else "end_date": end}
    if "duration" in raw:
        read["duration"] = np.fmax(*raw["duration"])
        stated = units.in_minutes(reader, raw["duration"], is_needed=bool(np.isnan(minutes).all()))
        minutes = np.where(np.isnan(minutes), stated, minutes)
    km = (
        units.in_km(reader, raw["distance"], lat, lon)
        if "distance" in raw
        else np.full(rows, np.nan)
    )
    numbers = reader.numbers(rows).astype(np.int32)
    _note_unread(reader, raw, read | {"distance": km}, numbers, report)
    paid = raw.pop("revenue", np.full(rows, np.nan, np.float32))
    revenue, warnings = sound_revenue(paid, numbers, reader.source)
    report.details |= dict.fromkeys(warnings, "")
    history = History(
        (reader.source,),
        numbers,
        np.zeros(rows, np.int16),
        start,
        minutes.astype(np.float32),
        km.astype(np.float32),
        revenue,
        raw.get("vehicle", np.full(rows, -1, np.int32)),
        both_ends("station", np.int32(-1)),
        lat,
        lon,
        raw.get("id", np.zeros(rows, np.uint64)),
    )
    is_blank = raw["is_blank"]
    history = history.only(~is_blank) if is_blank.any() else history
    cancelled = "whose status is cancelled or no-show"
    unwanted[cancelled] = unwanted.get(cancelled, False) | raw["is_cancelled"][~is_blank]
    is_kept = np.ones(len(history), bool)
    for cause, is_meant in unwanted.items():
        report.left_out(reader.source, cause, history.row[is_meant & is_kept].tolist())
        is_kept &= ~is_meant
    history = history if is_kept.all() else history.only(is_kept)
    if "id" in raw:
        is_repeat = repeated_ids(history, is_a_booking(reader.headings["id"]))
        history = history.without(is_repeat, "for a later row with the same trip id", report)
    if len(history) >= _MANY and (history.minutes < 0).mean() > 0.5:
        cause = "most trips end before they start, so start and end may be the wrong way round"
        raise refusal(reader.source, f"{cause}; {column_advice(TRIPS, 'start_time')}")
    return history


def _note_unread(
    reader: Pieces, raw: Raw, read: dict[str, Floats], numbers: Any, report: ImportReport
) -> None:
    """Such a trip stays, and what it lacks is estimated."""
    for name, values in read.items():
        if f"has_{name}" in raw and (
            rows := numbers[raw[f"has_{name}"] & np.isnan(values)].tolist()
        ):
            cause = f"is no {_CHECKED[name]} in {count(len(rows), 'row')}, and is read as not given"
            report.note(
                reader.source, f"{quoted(reader.headings[name])} {cause}: {first_few(rows)}"
            )


def _in_degrees(
    reader: Pieces, lat: Floats, lon: Floats, near: Point | None
) -> tuple[Floats, Floats, Point | None]:
    """The coordinates, NaN where they are no place, and their middle."""
    reading = reader.part.reading
    if reading.coordinates == "swap":
        lat, lon = lon, lat
    is_blank = np.isnan(lat) | np.isnan(lon) | ((lat == 0) & (lon == 0))
    lat[is_blank] = lon[is_blank] = np.nan
    if is_blank.all():
        return lat, lon, None
    step = 1 + lat.size // 100_000
    x = lon[~is_blank][::step]
    y = lat[~is_blank][::step]
    if convert := geography.in_degrees(reader.source, TRIPS, x, y, "", reading.crs):
        (lon, lat) = convert(lon, lat)
        (x, y) = convert(x, y)
    here = float(np.median(y)), float(np.median(x))
    if not reading.coordinates and (cause := geography.looks_swapped(here, near, ask_the_sea=True)):
        raise question(reader.source, "coordinates", cause, table=TRIPS)
    is_nowhere = ~((abs(lat) <= 90) & (abs(lon) <= 180))
    lat[is_nowhere] = lon[is_nowhere] = np.nan
    return lat, lon, here


def _times(
    reader: Pieces, raw: Raw, timezone: str, here: Point | None, report: ImportReport
) -> tuple[Floats, Floats]:
    """When each trip starts by the local clock, and how many minutes it lasts."""
    ends = [Stamps(*raw.pop(f"{side}_stamps")) for side in SIDES if f"{side}_stamps" in raw]
    order = date_order(reader.source, ends, reader.part.reading.dates, report)
    zones = [
        offset_in(reader.headings.get(f"{s}_time") or reader.headings.get(f"{s}_date", ""))
        for s in SIDES
    ]
    for at, end in enumerate(ends):
        zone_offset = zones[0] if np.isnan(zones[at]) else zones[at]
        ends[at] = end._replace(offset=np.where(np.isnan(end.offset), zone_offset, end.offset))
    first = ends[0]
    last = ends[-1]
    day, last_day = (getattr(end, order).astype(float) for end in (first, last))
    written = DAY * day + first.seconds
    minutes = np.full(len(day), np.nan)
    if last is not first:
        # An end with no date of its own is the next time that the clock shows it.
        last_day = np.where(np.isnan(last_day), day + (last.seconds < first.seconds), last_day)
        shift = np.nan_to_num(last.offset - first.offset)
        minutes = (DAY * last_day + last.seconds - shift - written) / 60
    if np.isnan(first.offset).all():
        report.note(reader.source, "its times name no time zone, and are read as local time")
        return written, minutes
    if not (timezone or here):
        raise refusal(
            reader.source,
            f"has times in UTC, but no place to tell the time zone by; {_CHOOSE_ZONE}",
        )
    zone = geography.time_zone(timezone or geography.zone_name_at(here or (0, 0)))
    advice = "" if timezone else f", the time zone of its places; {_CHOOSE_ZONE}"
    report.note(reader.source, f"times are converted to {zone.key}{advice}")
    return local_seconds(written, first.offset, zone), minutes
