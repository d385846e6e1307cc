"""The trips that a scenario keeps: writing their clean file, and reading it on demand."""

import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from core.intake.formats.files import TRIPS_FILE, File, check_size
from core.intake.matching.headings import TRIPS
from core.intake.matching.options import Reading
from core.intake.matching.tables import FilePart
from core.intake.report import ImportReport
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
_REQUIRED = tuple(_FIELDS)[:4]
_ROWS_AT_ONCE = 250_000


class TripFile(TripTable):
    def __init__(self, file: File, repeats: bool = False) -> None:
        self.file = file
        self.name = file.name
        self.repeats = repeats
        self._read: tuple[tuple[str, ...], Trips] | None = None
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (File(self.name, b"".join(self.pieces(2**24))), self.repeats)

    def pieces(self, size: int) -> Iterator[bytes]:
        with self.file.stream() as stream:
            while piece := stream.read(size):
                yield piece

    def between(self, stations: Mapping[str, Station]) -> Trips:
        from core.intake.trips.listed import listed_trips

        with self._lock:
            if self._read is None or self._read[0] != tuple(stations):
                check_size(self.name, self.file.size, is_history=True)
                self._read = tuple(stations), listed_trips(self.file, stations, ImportReport())
            return self._read[1]


def clean_headings(file: File) -> list[str]:
    """The file's headings if it is a clean table of trips, or else none."""
    line = file.head(200).decode("utf-8-sig", "replace").partition("\n")[0].rstrip("\r")
    headings = line.split(",")
    is_clean = set(_REQUIRED) <= set(headings) <= set(_FIELDS) and file.ending == "csv"
    return headings if is_clean and len(set(headings)) == len(headings) else []


def as_part(file: File) -> FilePart:
    """For the reader of histories, which then has no column of a clean file to guess."""
    columns = tuple((_FIELDS[heading], heading) for heading in clean_headings(file))
    return FilePart(file, TRIPS, Reading(columns=columns))


def trip_file(trips: Trips, stations: Sequence[str], vehicles: Sequence[str] = ()) -> TripFile:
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
    return TripFile(File(TRIPS_FILE, b"".join(content)))


def _cell(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if set(text) & set(',"\r\n') else text
