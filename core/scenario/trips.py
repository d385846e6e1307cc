"""The `trips` table: the customers' past trips, which are parsed once they are needed."""

import datetime
import hashlib
import threading
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from core.common.errors import Fault, InputError, quoted
from core.common.listing import left_out
from core.common.respelling import Respelling
from core.common.words import count
from core.scenario.rows import Station
from core.scenario.trip_rows import STRAY, TripRows, read_rows, stray_dates

DAY_SECONDS = 86_400
_LONGEST_SECONDS = 300 * DAY_SECONDS
"""A trip that lasts longer has a mistyped year at its end, and would never return its car."""
_EPOCH = datetime.date(1970, 1, 1)
_COLUMNS = ("start", "end", "origin", "destination", "vehicle", "km", "revenue")


def day_number(date: datetime.date) -> int:
    return (date - _EPOCH).days


def date_of(day: int) -> datetime.date:
    return _EPOCH + datetime.timedelta(int(day))


@dataclass(frozen=True, eq=False)
class Trips:
    """In order of their start. Stations are numbered as the scenario lists them."""

    start: NDArray[np.float64]
    """Seconds since 1970, by the local clock."""
    end: NDArray[np.float64]
    origin: NDArray[np.int32]
    destination: NDArray[np.int32]
    vehicle: NDArray[np.int32]
    """-1 where none is named."""
    km: NDArray[np.float32]
    """NaN where none are given."""
    revenue: NDArray[np.float32]
    """What the customer paid. NaN where the history does not say."""
    warnings: tuple[str, ...] = ()
    vehicle_ids: Sequence[str] = ()

    def __len__(self) -> int:
        return len(self.start)

    def only(self, kept: Any) -> Self:
        return replace(self, **{name: getattr(self, name)[kept] for name in _COLUMNS})

    def on_days(self, first: int, until: int) -> Self:
        """Those that start from the first day, and before the day `until`."""
        return self.only(slice(*self.start.searchsorted(np.array([first, until]) * DAY_SECONDS)))

    @property
    def days(self) -> range:
        """From the day of the first trip to that of the last."""
        if not len(self):
            return range(0)
        return range(int(self.start[0] // DAY_SECONDS), int(self.start[-1] // DAY_SECONDS) + 1)


@dataclass(frozen=True, eq=False)
class TripTable:
    name: str
    """Of its file."""
    content: bytes = field(repr=False)
    """The file as it is. A clean one is parsed only once its trips are needed."""
    repeats: bool = False
    """The weeks are simulated, and stand for those before any date. Only the samples' do."""
    rows: TripRows | None = field(default=None, repr=False)
    """Of a file that is not clean, as they were read when the scenario was loaded."""
    faults: tuple[Fault, ...] = ()
    """Why it could not be read, which stops only the jobs that need trips."""

    @cached_property
    def digest(self) -> str:
        digest = hashlib.sha256()
        for piece in self.pieces(2**24):
            digest.update(piece)
        return digest.hexdigest()

    def pieces(self, size: int) -> Iterator[bytes]:
        return (self.content[at : at + size] for at in range(0, len(self.content), size))

    def between(self, stations: Mapping[str, Station]) -> Trips:
        """The same stations give the same object. Raises `InputError`."""
        if self.faults:
            raise InputError(*self.faults)
        with _lock:
            if self not in _listed or _listed[self][0] != tuple(stations):
                rows = self.rows or read_rows(self.name, self.content)
                _listed[self] = tuple(stations), _between(self.name, rows, stations)
            return _listed[self][1]


_listed: WeakKeyDictionary[TripTable, tuple[tuple[str, ...], Trips]] = WeakKeyDictionary()
_lock = threading.Lock()


def _between(name: str, rows: TripRows, stations: Mapping[str, Station]) -> Trips:
    """A trip that ends before it starts, as when the clocks go back, takes no time."""
    warnings = list(rows.warnings)
    seconds = rows.end - rows.start
    slips = {
        "whose start is no date with a time": np.isnan(rows.start),
        STRAY: stray_dates(rows.start),
        "whose end or start has a mistyped year": seconds > _LONGEST_SECONDS,
    }
    is_sound = np.ones(len(rows.row), bool)
    for cause, is_slip in slips.items():
        if numbers := rows.row[is_slip & is_sound].tolist():
            warnings.append(left_out(name, cause, numbers))
        is_sound &= ~is_slip
    number = {key: at for at, key in enumerate(stations)}
    respelling = Respelling((station.id, station.name) for station in stations.values())
    known = [number.get(key, number.get(respelling.id_for(key), -1)) for key in rows.station_ids]
    ends = np.array([*known, -1], np.int32)[rows.station]
    is_unlisted = is_sound & (ends < 0).any(axis=1)
    if is_unlisted.any():
        unknown = np.unique(rows.station[is_unlisted][ends[is_unlisted] < 0])
        names = ", ".join(quoted(rows.station_ids[at]) for at in unknown[unknown >= 0][:5])
        what = f"{count(int(is_unlisted.sum()), 'trip')} left out, from or to no listed station"
        warnings.append(f"{name}: {what}, such as {names}" if names else f"{name}: {what}")
    kept = np.flatnonzero(is_sound & ~is_unlisted)
    kept = kept[np.argsort(rows.start[kept], kind="stable")]
    return Trips(
        rows.start[kept],
        rows.start[kept] + np.rint(np.nan_to_num(seconds[kept])).clip(min=0),
        ends[kept, 0],
        ends[kept, 1],
        rows.vehicle[kept],
        rows.km[kept],
        rows.revenue[kept],
        tuple(warnings),
        rows.vehicle_ids,
    )
