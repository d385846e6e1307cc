"""A roster that covers several dates, of which a scenario's `roster` is one."""

import datetime
from dataclasses import dataclass, fields
from typing import NamedTuple

from core.scenario.rows import Rostered


@dataclass(frozen=True, kw_only=True, slots=True)
class DatedShift(Rostered):
    date: datetime.date | None = None
    """On which it begins. With none, it holds on each date that gives that person no other."""


class DatedRoster(NamedTuple):
    shifts: tuple[DatedShift, ...]
    date: datetime.date
    """The one that the scenario's `roster` stands for."""

    @property
    def dates(self) -> list[datetime.date]:
        return sorted({shift.date for shift in self.shifts if shift.date})

    @property
    def on_duty(self) -> dict[str, Rostered]:
        names = [field.name for field in fields(Rostered)]
        shifts = [
            shift for date in (None, self.date) for shift in self.shifts if shift.date == date
        ]
        return {s.id: Rostered(**{name: getattr(s, name) for name in names}) for s in shifts}
