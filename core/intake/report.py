"""Every guess that an import made, and every row that it left out."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from core.common.errors import Fault
from core.common.listing import MOST_NAMED, left_out


class TripsRead(NamedTuple):
    first: datetime.date
    last: datetime.date
    by_hour: list[int]
    usual_minutes: float


@dataclass
class ImportReport:
    details: dict[str, str] = field(default_factory=dict)
    """Each note, and the full list of rows where the note names only the first few."""
    trips: TripsRead | None = None

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(self.details)

    def note(self, source: str, text: str, where: str = "") -> None:
        self.details.setdefault(str(Fault(source, text, where)), "")

    def left_out(self, source: str, cause: str, rows: Sequence[object], noun: str = "row") -> None:
        """`rows` are their numbers or ids."""
        if not rows:
            return
        in_full = ", ".join(map(str, rows)) if len(rows) > MOST_NAMED else ""
        self.details[left_out(source, cause, rows, noun)] = in_full

    def add(self, other: "ImportReport") -> None:
        self.details |= other.details
        self.trips = other.trips or self.trips

    def text(self) -> str:
        return "".join(
            f"{note}\n    In full: {rows}\n" if rows else f"{note}\n"
            for note, rows in self.details.items()
        )
