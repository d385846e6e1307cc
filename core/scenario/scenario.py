"""A city's tables and settings, checked and frozen."""

import datetime
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self, TypeVar

from core.common.errors import Fault, InputError
from core.scenario.dated_roster import DatedRoster
from core.scenario.roads import Roads
from core.scenario.rows import (
    Car,
    Demand,
    MeasuredTravel,
    Named,
    Place,
    Request,
    Rostered,
    ServiceTask,
    Station,
    StreetWorker,
    Traffic,
    WorkerState,
    Zone,
)
from core.scenario.settings import Settings, by_section
from core.scenario.trips import TripTable

Row = TypeVar("Row", bound=Named)
WITHOUT_IDS = ("demand", "traffic")
"""The tables that are held as tuples of rows."""


class Table(dict[str, Row]):
    """Rows by id, in the file's order. It cannot be changed, and unlike a proxy it pickles."""

    @classmethod
    def of(cls, rows: "list[Row] | tuple[Row, ...]") -> "Table[Row]":
        return cls((row.id, row) for row in rows)

    def _refuse(self, *_: Any, **__: Any) -> Any:
        raise TypeError("a scenario's tables cannot be changed")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Scenario:
    """All that a planner is given. Make one with `load_scenario`."""

    name: str
    depot: Place
    settings: Settings = field(default_factory=Settings)
    currency: str = "EUR"
    about: str = ""
    date: datetime.date | None = None
    """The day that its requests, demand and targets were forecast for."""
    feed: Mapping[str, Any] = field(default_factory=dict)
    """What its import was told of reading a feed, which holds for each refresh too."""
    stations: Mapping[str, Station] = field(default_factory=Table)
    requests: Mapping[str, Request] = field(default_factory=Table)
    zones: Mapping[str, Zone] = field(default_factory=Table)
    cars: Mapping[str, Car] = field(default_factory=Table)
    workers: Mapping[str, StreetWorker] = field(default_factory=Table)
    roster: Mapping[str, Rostered] = field(default_factory=Table)
    crew_so_far: Mapping[str, WorkerState] = field(default_factory=Table)
    """On a day that is being run: those of the crew who no longer stand as in the morning."""
    dated_roster: DatedRoster | None = None
    """All shifts of a roster with dates. `roster` then holds those of one date."""
    other_bookings: tuple[Request, ...] = ()
    """The requests that have another date than `shown_date`."""
    shown_date: datetime.date | None = None
    """The one whose bookings are among the `requests`, where any have a date."""
    tasks: Mapping[str, ServiceTask] = field(default_factory=Table)
    demand: tuple[Demand, ...] = ()
    traffic: tuple[Traffic, ...] = ()
    travel: MeasuredTravel | None = None
    roads: Roads | None = None
    trips: TripTable | None = None
    tables: frozenset[str] = frozenset()
    """The tables that were given, even if empty."""
    warnings: tuple[str, ...] = ()

    def with_settings(self, changes: Mapping[str, object]) -> Self:
        """A copy with some settings changed, as in `{"relocate.workers": 4}`."""
        return self.with_sections(by_section(changes, "settings"), "settings")

    def with_sections(self, sections: Mapping[str, object], source: str) -> Self:
        changed = replace(self, settings=self.settings.changed(sections, source))
        date = changed.settings.schedule.date
        if self.dated_roster and date not in ("", self.settings.schedule.date):
            return changed.rostered_on(datetime.date.fromisoformat(date))
        return changed

    @property
    def roster_by_date(self) -> DatedRoster | None:
        """None as well where another `roster` has been put in its place."""
        dated = self.dated_roster
        return dated if dated and dated.on_duty == self.roster else None

    def rostered_on(self, date: datetime.date) -> Self:
        """With those as its `roster` who work on that date, who may be nobody."""
        dated = self.roster_by_date
        if dated is None or dated.date == date:
            return self
        dated = dated._replace(date=date)
        return replace(self, roster=Table(dated.on_duty), dated_roster=dated)

    def on_date(self, date: datetime.date) -> Self:
        """With that date's shifts and bookings."""
        rostered = self.rostered_on(date)
        if self.shown_date in (None, date):
            return rostered
        return rostered.with_bookings([*self.requests.values(), *self.other_bookings], date)

    def with_bookings(self, rows: Sequence[Request], date: datetime.date | None) -> Self:
        """These requests, of which those of `date` are shown: by default the first date's."""
        dates = {row.date for row in rows if row.date}
        date = (date or min(dates)) if dates else None
        shown = Table.of([row for row in rows if row.date in (None, date)])
        others = tuple(row for row in rows if row.date not in (None, date))
        return replace(self, requests=shown, other_bookings=others, shown_date=date)

    def without_rows_before(self, date: datetime.date, tables: Collection[str]) -> Self:
        """Less the shifts, tasks and bookings of earlier dates, of those tables that are named."""
        kept = self
        if "roster" in tables and (dated := self.roster_by_date):
            shifts = tuple(shift for shift in dated.shifts if (shift.date or date) >= date)
            kept = replace(kept, dated_roster=dated._replace(shifts=shifts))
        if "tasks" in tables:
            tasks = [task for task in self.tasks.values() if (task.date or date) >= date]
            kept = replace(kept, tasks=Table.of(tasks))
        if "requests" in tables:
            rows = tuple(row for row in self.other_bookings if (row.date or date) >= date)
            kept = replace(kept, other_bookings=rows)
        return kept

    def require_shifts(self) -> None:
        """An empty roster means equal workers, whom nobody has asked for on a day off."""
        dated = self.dated_roster
        if dated and not self.roster and self.settings.relocate.roster == "use":
            span = f"it runs from {dated.dates[0]} to {dated.dates[-1]}"
            advice = (
                "add that date's shifts, or plan for equal workers (--set relocate.roster=ignore)"
            )
            raise InputError(Fault("roster", f"has nobody on {dated.date}, and {span}; {advice}"))

    def expecting_traffic(self) -> Self:
        """A copy that allows for traffic, unless its settings say otherwise."""
        if self.settings.states_traffic:
            return self
        return self.with_settings({"relocate.traffic": "expect"})

    def keeping_traffic(self) -> Self:
        """A copy that states its present choice, so that no default changes it."""
        return self.with_settings({"relocate.traffic": self.settings.relocate.traffic})

    @cached_property
    def car_factors(self) -> tuple[float, ...]:
        """For each hour of the day."""
        given = {row.hour: row.car_factor for row in self.traffic}
        return tuple(given.get(hour, 1.0) for hour in range(24))

    @property
    def is_free_floating(self) -> bool:
        return any(station.cell_metres for station in self.stations.values())

    def car_factor(self, minute: float) -> float:
        return self.car_factors[int(minute // 60) % 24]

    def has(self, table: str) -> bool:
        return self.trips is not None if table == "trips" else table in self.tables

    def lacking(self, *tables: str) -> list[str]:
        return [table for table in dict.fromkeys(tables) if not getattr(self, table)]

    def require(self, tables: tuple[str, ...], purpose: str) -> None:
        faults = [
            Fault(self.name, f"{table}.csv is missing: {purpose} needs the {table} table")
            for table in tables
            if not self.has(table)
        ]
        if faults:
            raise InputError(*faults)

    def __repr__(self) -> str:
        sizes = [
            f"{len(rows)} {table}"
            for table in ("stations", "requests", "zones", "cars", "workers")
            if (rows := getattr(self, table))
        ]
        return f"<Scenario {self.name!r}: {', '.join(sizes)}>"
