"""All that an import is given."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from core.common.fetching import Permission, nothing_allowed
from core.intake.assumptions import Assumptions
from core.intake.cleaning.geography import Point
from core.intake.formats.settings_file import SettingsFile
from core.intake.matching.tables import FilePart
from core.scenario.scenario import Scenario

T = TypeVar("T")


class KnownMove(NamedTuple):
    """A drive of the staff, which a history may list among the customers' trips."""

    car: str
    """As the operator's exports name it, or empty."""
    origin: str | Point
    """A station's id, or a latitude and a longitude."""
    destination: str | Point
    taken: datetime.datetime
    """By the local clock, with no time zone."""
    parked: datetime.datetime


@dataclass
class ImportSpec:
    parts: Sequence[FilePart]
    name: str
    """Serves where no settings give one."""
    assumed: Assumptions = field(default_factory=Assumptions)
    depot: Point | None = None
    sections: dict[str, dict[str, object]] = field(default_factory=dict)
    """Settings to change, by section."""
    car_server: str = ""
    bike_server: str = ""
    may_fetch: Permission = nothing_allowed
    base: Scenario | None = None
    """Lends its settings, and the tables that no part gives."""
    earlier: SettingsFile | None = None
    """The settings to keep, where no part and no base gives any."""
    is_import: bool = False
    """The files come from elsewhere, even those that have our names."""
    no_parking: Any = None
    """Where a feed lets no trip end."""
    known_moves: Sequence[KnownMove] = ()
    """The imported trips that match these are left out."""
    memory: dict[str, Any] = field(default_factory=dict)
    """Slow results, kept for the next import of the same files."""

    def of(self, *roles: str) -> list[FilePart]:
        return [part for part in self.parts if part.role in roles]

    def remembered(self, kind: str, inputs: object, work: Callable[[], T]) -> T:
        if kind not in self.memory or self.memory[kind][0] != inputs:
            self.memory.pop(kind, None)
            self.memory[kind] = inputs, work()
        result: T = self.memory[kind][1]
        return result
