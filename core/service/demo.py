"""The demo: a sample's day with a simulated crew, in a city of its own that nobody else sees."""

import datetime
import secrets
from dataclasses import replace

from core.operations.demo import simulated_fleet, simulated_reports
from core.operations.events import Actor, Role
from core.scenario.scenario import Scenario
from core.schedule.briefing import ScheduleBriefing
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
        scenario = replace(sample, name=f"{sample.name} (demo)").expecting_traffic()
        city = City(f"demo {secrets.token_hex(8)}", timezone, demo_minute=0, publishes_itself=True)
        start = WorkingCopy(CityDay.unstored(city, date, scenario)).to_schedule()
        # Its own part, so that no plan is offered where the caller expects the city's name.
        plan = start.solved(run.part(run.seconds, run.iterations), foretells=False)
        briefing = ScheduleBriefing(plan.applied_to(start.scenario), plan)
        first = min((day.depart for day in briefing.evaluation.workdays if day.work), default=1.0)
        copy = WorkingCopy(
            CityDay.unstored(city._replace(demo_minute=first // 1 - 1), date, scenario)
        )
        Days(self.actor, self.path).publish(copy, briefing, copy.made_from("schedule"))
        return city.name

    def tick(self, name: str, date: datetime.date) -> None:
        """The clock moves on, the crew reports what has fallen due, and customers move cars."""
        with self._writing() as database:
            city, _, day, *_ = self._day(database, name, date)
            since = city.minute(date)
            until = since + MINUTES_A_TICK * (_HURRY if day.absent else 1)
            while due := sorted(simulated_reports(day, since, until), key=lambda pair: pair[0]):
                for minute, event in due:
                    by = Actor(Role.WORKER, event.worker)
                    day = self._log(database, day, event, minute, by)
            if seen := simulated_fleet(day, since, until):
                self._log(database, day, seen, until, Actor(Role.FEED))
            cities.put_city(database, city._replace(demo_minute=until))

    def drop_old_ones(self) -> None:
        with self._reading() as database:
            old = cities.demos_older_than(database, _KEPT_SECONDS)
        if old:
            with self._writing() as database:
                for name in old:
                    cities.delete_city(database, name)
