"""Changing a city's tables: by an import, an edit, or new files for the server.

A change is first proposed, which says what it would lose. Nothing is overwritten, so the latest
change can be taken back whole, with the settings and the refresh of the fleet that it brought.
"""

import datetime
import hashlib
import itertools
import sqlite3
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from core.common.errors import Fault, InputError, refusal
from core.common.words import listed
from core.intake.load import SAMPLES
from core.operations.events import Corrected
from core.operations.fleet import LiveFleet, with_fleet_of
from core.operations.losses import TableLoss, losses_between
from core.operations.mornings import as_another_day, is_same_place, is_sample
from core.operations.refresh import with_known_cars
from core.scenario.scenario import Scenario
from core.service.calls import OPENED, Calls
from core.store import cities, log, mornings
from core.store.cities import City
from core.store.days import CityDay, read_day
from core.store.mornings import Morning
from core.store.scenarios import get_scenario, packed

EDITED = "edited"
BROUGHT_BACK = "brought back"


class Proposal(NamedTuple):
    """New tables for a city's date, and for the dates after it that have none of their own."""

    city: City
    date: datetime.date
    scenario: Scenario
    origin: str
    """How it came about, such as imported or edited."""
    before: CityDay | None
    """What it replaces. A new city has nothing."""
    losses: list[TableLoss]
    source: str = ""
    seen_at: float | None = None
    """The minute of its fleet. By default the morning, or on a day under way now."""


class ChangedMeanwhileError(InputError):
    """The same change may well succeed if it is proposed again."""


def source_of(launched: Scenario) -> str:
    """By this the files that the server is started on are known again."""
    settings = launched.settings.model_dump_json(exclude_defaults=True)
    return hashlib.sha256((packed(launched).digest + settings).encode()).hexdigest()


class Tables(Calls):
    def propose_import(
        self,
        scenario: Scenario,
        date: datetime.date,
        timezone: str = "",
        origin: str = "imported",
        unstored: Callable[[str], CityDay | None] = lambda _: None,
    ) -> Proposal:
        """Another day of the city of its name; or if that lies elsewhere, a city of its own.

        A new city's `timezone` is by default its feed's, or that of its position.
        `unstored` gives, by name, the cities that the caller knows and the store may not.
        """
        with self._reading() as database:

            def named(name: str) -> CityDay | None:
                return read_day(database, self.path, name, date) or unstored(name)

            first = scenario.name
            if first.lower() in SAMPLES and not is_sample(scenario):
                namesake = named(first)
                first = first if namesake and not is_sample(namesake.facts) else f"My {first}"
            names = itertools.chain([first], (f"{first} {n}" for n in itertools.count(2)))
            for name in names:
                known = named(name)
                if known is None or is_same_place(scenario, known.facts):
                    break
        scenario = replace(scenario, name=name)
        if known is None:
            city = City(name, timezone) if timezone else City.of(scenario)
            return Proposal(city, date, scenario.expecting_traffic(), origin, None, [])
        return _proposal(known, _in_the_city(scenario, known), origin)

    def propose_edit(self, seen: CityDay, edited: Scenario) -> Proposal:
        """`edited` was made from `seen.as_last_seen`."""
        return _proposal(seen, replace(edited, settings=seen.facts.settings), EDITED)

    def propose_launch(self, launched: Scenario) -> Proposal | None:
        """Files that a stored city has not had before are its day's morning."""
        source = source_of(launched)
        with self._reading() as database:
            city = cities.find_city(database, launched.name)
            if not city or source in (m.source for m in mornings.mornings_of(database, city.name)):
                return None
            known = self._day(database, city.name, launched.date or city.today())
        proposal = _proposal(known, _in_the_city(launched, known), OPENED)
        return proposal._replace(source=source)

    def propose_earlier(self, seen: CityDay, earlier: Morning) -> Proposal:
        """Its tables alone: the city's settings stay."""
        with self._reading() as database:
            scenario = get_scenario(database, earlier.scenario)
        return _proposal(seen, replace(scenario, settings=seen.facts.settings), BROUGHT_BACK)

    def apply(self, proposal: Proposal, is_confirmed: bool = False) -> CityDay:
        """One that loses anything must be confirmed. None counts once the city has changed."""
        name = proposal.city.name
        if proposal.losses and not is_confirmed:
            tables = listed([loss.table for loss in proposal.losses])
            raise refusal(name, f"would lose rows of its {tables}, which nobody confirmed")
        with self._writing(proposal.scenario) as database:
            self.put(database, [proposal])
            return self._day(database, name, proposal.date)

    def put(self, database: sqlite3.Connection, proposals: Sequence[Proposal]) -> int:
        """For other calls: proposals for one city, in their transaction. Returns the first's id."""
        city, date, scenario, origin, before, *_, seen_at = proposals[0]
        if before is None and cities.find_city(database, city.name) is None:
            cities.put_city(database, city)
            mornings.put_first_settings(database, city.name, date, scenario, self.actor)
            morning = mornings.put_morning(
                database, city.name, date, scenario, self.actor, origin, True
            )
            if seen_at is not None:
                day = self._day(database, city.name, date).day
                log.append(database, day, LiveFleet.of(scenario).as_refresh(), seen_at, self.actor)
            return morning
        version = mornings.version_of(database, city.name)
        if any(each.before is None or each.before.version != version for each in proposals):
            raise _changed_meanwhile(city)
        made = [self._put(database, each) for each in proposals]
        return made[0]

    def history(self, city: str) -> list[Morning]:
        """Every change to its tables, the oldest first."""
        with self._reading() as database:
            return mornings.mornings_of(database, city)

    def take_back(self, seen: CityDay) -> Morning:
        """The city's latest change, unless there has been another since `seen` was read."""
        name = seen.city.name
        with self._writing() as database:
            if seen.version != mornings.version_of(database, name):
                raise _changed_meanwhile(seen.city)
            *earlier, last = mornings.changes_of(database, name)
            if not earlier:
                raise refusal(name, "had no tables before these; delete the city instead")
            mornings.take_back_morning(database, name, last)
            for date in log.dates_run(database, name):
                stored = self._begun(database, self._day(database, name, date))
                if last.log_entry and last.date == str(date):
                    undone = Corrected(number=last.log_entry)
                    log.append(database, stored.day, undone, stored.city.minute(date), self.actor)
        return last

    def _put(self, database: sqlite3.Connection, proposal: Proposal) -> int:
        """On a day under way the morning's fleet stays, and the new one is a refresh."""
        _, _, scenario, origin, before, _, source, seen_at = proposal
        assert before
        stored = self._stored(database, before)
        city, facts, day, *_ = stored
        is_news = with_fleet_of(scenario, before.as_last_seen) is not scenario
        entry = None
        if is_news and (day.log or seen_at is not None):
            minute = city.minute(day.date) if seen_at is None else seen_at
            seen = LiveFleet.of(scenario).as_refresh()
            entry = log.append(database, day, seen, minute, self.actor).number
        own_fleet = is_news and entry is None
        if not own_fleet:
            scenario = with_fleet_of(scenario, facts)
            own_fleet = stored.has_own_fleet
        morning = mornings.put_morning(
            database, city.name, day.date, scenario, self.actor, origin, own_fleet, source, entry
        )
        changes = scenario.settings.differences_from(before.facts.settings)
        mornings.put_settings(database, city.name, day.date, changes, self.actor, morning)
        return morning


def _in_the_city(imported: Scenario, known: CityDay) -> Scenario:
    day = known.day
    return with_known_cars(as_another_day(imported, known.facts), day, known.city.minute(day.date))


def _proposal(known: CityDay, scenario: Scenario, origin: str) -> Proposal:
    date = known.day.date
    is_same_date = origin == EDITED or known.origin is None or known.origin.is_of(date)
    losses = losses_between(known.as_last_seen, scenario, is_same_date, is_edit=origin == EDITED)
    return Proposal(known.city, date, scenario, origin, known, losses)


def _changed_meanwhile(city: City) -> Exception:
    cause = "was changed by somebody else meanwhile; look at it, and try again"
    return ChangedMeanwhileError(Fault(city.name, cause))
