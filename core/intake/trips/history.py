"""Trips as arrays, since there may be millions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Floats
from core.intake.report import ImportReport

_OF_A_TRIP = (
    *("row", "file", "start", "minutes", "km", "revenue", "id"),
    *("vehicle", "station", "lat", "lon"),
)


@dataclass(frozen=True)
class History:
    """`station`, `lat` and `lon` have a column for each end. -1 and NaN stand for not given."""

    sources: tuple[str, ...]
    row: NDArray[np.int32]
    file: NDArray[np.int16]
    start: Floats
    """Seconds since 1970, by the local clock."""
    minutes: NDArray[np.float32]
    km: NDArray[np.float32]
    revenue: NDArray[np.float32]
    vehicle: NDArray[np.int32]
    station: NDArray[np.int32]
    lat: Floats
    lon: Floats
    id: NDArray[np.uint64]
    """A hash of the trip's own id, or 0."""
    earlier_files: int = 0
    """So many of the first `sources` are the scenario's own trips, which stay as they are."""
    vehicle_ids: Sequence[str] = ()
    station_ids: Sequence[str] = ()
    station_names: Sequence[str] = ()

    def __len__(self) -> int:
        return len(self.row)

    @property
    def source(self) -> str:
        return self.sources[0] if len(self.sources) == 1 else "The trip history"

    @property
    def is_new(self) -> NDArray[np.bool_]:
        return self.file >= self.earlier_files

    @classmethod
    def joined(cls, parts: Sequence["History"]) -> "History":
        if len(parts) == 1:
            return parts[0]
        arrays: dict[str, Any] = {
            name: np.concatenate([getattr(p, name) for p in parts]) for name in _OF_A_TRIP
        }
        arrays["file"] = np.repeat(np.arange(len(parts), dtype=np.int16), [len(p) for p in parts])
        return cls(tuple(part.source for part in parts), **arrays)

    def only(self, kept: NDArray[Any]) -> Self:
        return replace(self, **{name: getattr(self, name)[kept] for name in _OF_A_TRIP})

    def without(self, unwanted: NDArray[np.bool_], cause: str, report: ImportReport) -> Self:
        if not unwanted.any():
            return self
        for number, source in enumerate(self.sources):
            report.left_out(source, cause, self.row[unwanted & (self.file == number)].tolist())
        return self.only(~unwanted)
