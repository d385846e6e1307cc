"""The `trips` table: the customers' past trips, which stay in their file until they are needed."""

import datetime
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from core.scenario.rows import Station

DAY_SECONDS = 86_400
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


class TripTable(ABC):
    name: str
    """Of its file."""
    repeats: bool
    """The weeks are simulated, and stand for those before any date. Only the samples' do."""

    @abstractmethod
    def pieces(self, size: int) -> Iterator[bytes]:
        """The file as it is."""

    @abstractmethod
    def between(self, stations: Mapping[str, Station]) -> Trips:
        """Reads the file, once. Raises `InputError`."""
