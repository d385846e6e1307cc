"""The links that workers' phones open, and the reports that come by one which has ended."""

import datetime
import secrets
from collections.abc import Sequence

from core.crew.crew import crew_of
from core.operations.day import Day
from core.operations.events import Actor, Role
from core.service.calls import Calls
from core.store import held_reports, links
from core.store.held_reports import HeldReport
from core.store.links import Link

TOKEN_BYTES = 18


class Links(Calls):
    def of_crew(self, city: str, date: datetime.date) -> dict[str, Link]:
        """By worker: that day's crew, who get one the first time, and then all others with one."""
        self._check_may_change()  # whoever has a link can report
        with self._reading() as database:
            names = _names(self._day(database, city, date).day)
            known = links.lasting_links(database, city)
        if any(key not in known or known[key].name != name for key, name in names.items()):
            with self._writing() as database:
                known = links.lasting_links(database, city)
                for worker, name in names.items():
                    if worker in known:
                        links.rename(database, city, worker, name)
                    else:
                        links.put_link(database, _new_token(), city, worker, name)
                known = links.lasting_links(database, city)
        others = {key: link for key, link in known.items() if link.withdrawn_at is None}
        return {worker: known[worker] for worker in names} | others

    def withdraw(self, link: Link) -> None:
        with self._writing() as database:
            links.withdraw(database, link.city, link.worker)

    def renew(self, link: Link) -> None:
        """A new one in its place, unless a colleague has just made that."""
        with self._writing() as database:
            newest = links.lasting_links(database, link.city).get(link.worker)
            if newest and newest.token == link.token:
                links.withdraw(database, link.city, link.worker)
                links.put_link(database, _new_token(), link.city, link.worker, link.name)

    def held_reports(self, city: str) -> list[HeldReport]:
        with self._reading() as database:
            return held_reports.waiting(database, city)

    def settle(self, reports: Sequence[HeldReport], they_count: bool) -> None:
        """Those that count go into their day's log as the worker's, at their own time."""
        with self._writing() as database:
            for city, date, key, worker, minute, event in reports:
                if held_reports.settle(database, city, date, key) and they_count:
                    day = self._day(database, city, date).day
                    if all(entry.key != key for entry in day.log):
                        self._log(database, day, event, minute, Actor(Role.WORKER, worker), key)


def _names(day: Day) -> dict[str, str]:
    """Those with a plan come first. The next schedule may have work for any of the others."""
    people = sorted(day.people.items(), key=lambda pair: pair[1].colour)
    names = {key: person.name for key, person in people}
    crew = crew_of(day.morning)
    if crew.is_rostered:
        return names | {key: row.label for key, row in day.morning.roster.items()}
    if "schedule" in day.plans:
        return names | {key: crew[key].label for key in crew if key not in names}
    return names


def _new_token() -> str:
    return secrets.token_urlsafe(TOKEN_BYTES)
