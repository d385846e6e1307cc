"""The comparison of options and the track record, which every page and report of a city shares."""

import datetime
import logging
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple, cast

from core.backtest.briefing import BacktestBriefing
from core.backtest.plan import MOST_DAYS, Backtest
from core.backtest.schedules import schedule_backtest
from core.common import wall_clock
from core.common.words import count
from core.decide.briefing import DecisionBriefing
from core.forecast.demand.calendar import calendar_of
from core.forecast.demand.history import all_trips
from core.planning.plans import Plan
from core.results.answers import Answers
from core.results.briefing import AnyBriefing, briefing_of
from core.results.inputs import TRACK_RECORD
from core.scenario.trips import date_of, day_number
from core.search.run import Run
from core.service.calls import Calls
from core.service.queues import in_turn
from core.service.working_copy import MadeFrom, WorkingCopy
from core.store import cities, kept_results
from core.store.days import CityDay
from core.store.kept_results import KeptResult

_ADDED = "Days that were added later start from the fleet as it was stored on their first morning."
_tried: dict[tuple[Path, str], tuple[datetime.date, int, float]] = {}


class Kept(NamedTuple):
    briefing: AnyBriefing
    made_from: MadeFrom
    kept_at: float


class KeptResults(Calls):
    def of(self, seen: CityDay, kind: str, newer_than: float = 0.0) -> Kept | None:
        with self._reading() as database:
            found = kept_results.get_result(database, seen.city.name, kind, newer_than)
        if found is None:
            return None
        made_from = MadeFrom(kind, "", found.inputs, 0, 0)
        return Kept(briefing_of(seen.facts, found.plan), made_from, found.kept_at)

    def answers(self, seen: CityDay) -> Answers:
        copy = WorkingCopy(seen)
        found = Answers()
        if kept := self.of(seen, "decide"):
            decision = cast(DecisionBriefing, kept.briefing).priced_as(copy.scenario)
            found = Answers(decision, copy.changes_since(kept.made_from))
        if kept := self.of(seen, TRACK_RECORD):
            record = cast(BacktestBriefing, kept.briefing)
            found = found._replace(record=record, record_changes=copy.changes_since(kept.made_from))
        return found

    def last_kept_at(self, city: str) -> float:
        with self._reading() as database:
            return kept_results.last_kept_at(database, city)

    def keep(self, seen: CityDay, plan: Plan, made_from: MadeFrom) -> bool:
        """False for one that is not of the city as it stands, such as a trial of other settings."""
        with self._writing() as database:
            if seen.origin is None:
                return False
            stored = self._day(database, seen.city.name, seen.day.date)
            if WorkingCopy(stored).changes_since(made_from):
                return False
            result = KeptResult(plan, dict(made_from.inputs), wall_clock.now())
            kept_results.put_result(database, seen.city.name, made_from.kind, result)
        return True

    def new_days(self, seen: CityDay, kept: Kept) -> int:
        """The whole days of the history since the track record's last, if that is current."""
        record = cast(Backtest, kept.briefing.plan)
        city = seen.facts
        is_simulated = city.trips is None or city.trips.repeats
        if is_simulated or not record.days or WorkingCopy(seen).changes_since(kept.made_from):
            return 0
        today = seen.city.today()
        until = min(all_trips(city, calendar_of(city), today).days.stop, day_number(today))
        return max(0, min(MOST_DAYS, until - 1 - day_number(record.days[-1].date)))

    def grown(self, seen: CityDay, kept: Kept, run: Run) -> Backtest:
        """The track record with the new days. The earlier ones are not played again."""
        record = cast(Backtest, kept.briefing.plan)
        if not (days := self.new_days(seen, kept)):
            return record
        today = seen.city.today()
        history = all_trips(seen.facts, calendar_of(seen.facts), today).days
        skip = max(0, history.stop - day_number(today))
        first = date_of(history.stop - skip - days)
        with self._reading() as database:
            morning = self._day(database, seen.city.name, first).facts
        city = seen.facts
        if morning.stations.keys() == city.stations.keys() and morning.cars:
            city = replace(city, cars=morning.cars)
        played = schedule_backtest(city, days, run, today, skip)
        return record.model_copy(
            update={
                "days": (*record.days, *played.days)[-MOST_DAYS:],
                "basis": f"{played.basis} {_ADDED}",
                "note": played.note,
            }
        )

    def grow_track_record(self, name: str) -> None:
        """For the server's timer."""
        with self._reading() as database:
            stored = self._day(database, name, cities.get_city(database, name).today())
        tried = stored.day.date, stored.version, self.last_kept_at(name)
        if _tried.get((self.path, name)) == tried:
            return
        _tried[self.path, name] = tried
        if (kept := self.of(stored, TRACK_RECORD)) and (days := self.new_days(stored, kept)):
            grown = in_turn(partial(self.grown, stored, kept), Run(), is_long=True)
            if self.keep(stored, grown, WorkingCopy(stored).made_from(TRACK_RECORD)):
                log = logging.getLogger(__name__)
                log.info("%s: added %s to the track record", name, count(days, "day"))
