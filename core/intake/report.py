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


class SpareColumn(NamedTuple):
    """A column that none of ours is read from, or that only decides which rows count."""

    heading: str
    values: dict[str, int]
    """The rows that hold each, if there are few."""
    left_out: frozenset[str]
    is_used: bool

    @property
    def can_filter(self) -> bool:
        return bool(self.heading and self.values) and (len(self.values) > 1 or bool(self.left_out))


@dataclass
class ImportReport:
    details: dict[str, str] = field(default_factory=dict)
    """Each note, and the full list of rows where the note names only the first few."""
    trips: TripsRead | None = None
    spare: dict[str, list[SpareColumn]] = field(default_factory=dict)
    """By file."""
    can_skip_rows: bool = False
    """The import was refused, but only for some of its rows."""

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
        self.spare |= other.spare
        self.trips = other.trips or self.trips

    def text(self) -> str:
        return "".join(
            f"{note}\n    In full: {rows}\n" if rows else f"{note}\n"
            for note, rows in self.details.items()
        )
