"""How a city's days went, from its history and its logs."""

import contextlib
import datetime
from pathlib import Path

from core.common.errors import InputError, refusal
from core.forecast.demand.calendar import calendar_of
from core.forecast.demand.history import all_trips
from core.period.day_record import DayRecord, record_of
from core.period.period import MOST_DAYS, PastPeriod, Results, period_before
from core.scenario.trips import Trips, date_of
from core.service.calls import Calls
from core.service.days import Days
from core.service.working_copy import WorkingCopy
from core.store import log, mornings

_A_DAY = datetime.timedelta(1)
_REMEMBERED = 1_000
_known: dict[tuple[Path, str, datetime.date], tuple[object, DayRecord]] = {}
"""Playing a day's log takes up to a second, and a day that is over seldom changes."""


class Periods(Calls):
    def last_day(self, copy: WorkingCopy) -> datetime.date:
        """Before the chosen date: the last that has trips, or else a log."""
        eve = min(copy.date, copy.stored.city.today() + _A_DAY) - _A_DAY
        history = _history(copy)
        run = [date for date in self._dates_seen(copy) if date <= eve]
        known = [min(eve, date_of(history.days[-1]))] if history else []
        return max([*known, *run[-1:]], default=eve)

    def results(self, copy: WorkingCopy, last: datetime.date, days: int) -> Results:
        if not 1 <= days <= MOST_DAYS:
            raise refusal("days", f"must be from 1 to {MOST_DAYS}, not {days}")
        first = last - (days - 1) * _A_DAY
        seen = self._dates_seen(copy)
        history = _history(copy)

        def period(first: datetime.date, last: datetime.date) -> PastPeriod:
            name = copy.stored.city.name
            records = [self._record(name, date) for date in seen if first <= date <= last]
            return PastPeriod(copy.tables, first, last, history, records)

        return Results(period(first, last), period(*period_before(first, last)))

    def _dates_seen(self, copy: WorkingCopy) -> list[datetime.date]:
        """Those with a log, or with a fleet of their own."""
        if not copy.has_days_in(copy.stored):
            return []
        name = copy.stored.city.name
        with self._reading() as database:
            run = log.dates_run(database, name)
            stored = mornings.changes_of(database, name)
        own = (datetime.date.fromisoformat(each.date) for each in stored if each.own_fleet)
        return sorted({*run, *own})

    def _record(self, city: str, date: datetime.date) -> DayRecord:
        with self._reading() as database:
            morning = mornings.morning_for(database, city, date)
            mark = morning, log.last_entry_before(database, city, date + _A_DAY)
        key = self.path, city, date
        if (known := _known.get(key)) and known[0] == mark:
            return known[1]
        days = Days(self.actor, self.path)
        if (stored := days.open(city, date)) is None:
            raise refusal(city, "is no longer stored")
        idle = days.idle_cars(stored)
        is_seen = stored.has_own_fleet and bool(morning and morning.is_change)
        record = record_of(stored.day, is_seen, None if idle is None else len(idle))
        if len(_known) >= _REMEMBERED:
            _known.clear()
        _known[key] = mark, record
        return record


def _history(copy: WorkingCopy) -> Trips | None:
    with contextlib.suppress(InputError):  # each figure then says what it needs
        return all_trips(copy.tables, calendar_of(copy.tables), copy.stored.city.today())
    return None
