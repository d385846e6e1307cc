"""The demo: a sample's day with a simulated crew, in a city of its own that nobody else sees."""

import datetime
import secrets
from dataclasses import replace

from core.operations.demo import simulated_reports
from core.operations.events import Actor, Role
from core.relocate.briefing import RelocateBriefing
from core.relocate.planner import plan_relocations
from core.scenario.scenario import Scenario
from core.search.run import Run
from core.service.calls import Calls
from core.service.days import Days
from core.service.working_copy import WorkingCopy
from core.store import cities
from core.store.cities import City
from core.store.days import CityDay

MINUTES_A_TICK = 15
_HURRY = 3
"""Once the last thing has gone wrong."""
_KEPT_SECONDS = 86_400


class Demos(Calls):
    def start(self, sample: Scenario, date: datetime.date, timezone: str, run: Run) -> str:
        """Plans and publishes the day. Returns the name of its city."""
        scenario = replace(sample, name=f"{sample.name} (demo)", trips=None).expecting_traffic()
        # Its own part, so that no plan is offered where the caller expects the city's name.
        plan = plan_relocations(scenario, "auto", run.part(run.seconds))
        first = min((route.depart for route in plan.routes), default=0.0)
        city = City(f"demo {secrets.token_hex(8)}", timezone, demo_minute=first // 1 - 1)
        copy = WorkingCopy(CityDay.unstored(city, date, scenario))
        briefing = RelocateBriefing(scenario, plan)
        Days(self.actor, self.path).publish(copy, briefing, copy.made_from("relocate"))
        return city.name

    def tick(self, name: str, date: datetime.date) -> None:
        """The clock moves on, and the crew reports what has fallen due."""
        with self._writing() as database:
            city, _, day, *_ = self._day(database, name, date)
            since = city.minute(date)
            until = since + MINUTES_A_TICK * (_HURRY if day.absent else 1)
            while due := sorted(simulated_reports(day, since, until), key=lambda pair: pair[0]):
                for minute, event in due:
                    by = Actor(Role.WORKER, event.worker)
                    day = self._log(database, day, event, minute, by)
            cities.put_city(database, city._replace(demo_minute=until))

    def drop_old_ones(self) -> None:
        with self._reading() as database:
            old = cities.demos_older_than(database, _KEPT_SECONDS)
        if old:
            with self._writing() as database:
                for name in old:
                    cities.delete_city(database, name)
