"""Recorded days without a pause: see the fleet, schedule, let time pass.

Where no roster fixes the shifts, each day's first schedule chooses them.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from core.backtest.working_day import WorkingDays
from core.common.errors import refusal
from core.common.words import DAY_MINUTES, exact_clock
from core.fleet.network import places_of
from core.fleet.seen import seen_fleet
from core.playback.crew import PlayedShift
from core.playback.real_days import customers_of
from core.playback.state import playback_of
from core.playback.streets import streets_of
from core.scenario.scenario import Scenario, Table
from core.scenario.settings import FOR_NO_DATE
from core.scenario.trips import Trips, date_of
from core.scenario.usual_crew import with_the_usual_crew
from core.schedule.drafting import fleet_warnings
from core.schedule.expectation import asks_of
from core.schedule.plan import Schedule, Task, WorkerTasks
from core.schedule.planner import scheduled
from core.schedule.problem import ScheduleProblem
from core.schedule.shifts import hours_of, schedule_terms
from core.search.run import Run

METHOD = "auto"
FOLLOWS_THE_CARS = 0.5
"""Where no car was left, fewer than this share of the usual trips are recorded."""
_REPLAYED = (
    "Recorded trips here start where others ended, and the schedules saw each as soon as it ended, "
    "even those that the played fleet lost. A real day knows less, and may gain much less."
)
BEGIN, ASK, CLOSE = range(3)
"""What happens at a moment of the loop, in this order."""


class LoopMoment(NamedTuple):
    event: int
    day: int
    minute: float

    @property
    def time(self) -> float:
        return self.day * DAY_MINUTES + self.minute


@dataclass
class ScheduledDay:
    duties: Sequence[PlayedShift] = ()
    first: Schedule | None = None
    in_force: Schedule | None = None
    wages: float = 0.0
    asks: list[float] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def for_past_days(scenario: Scenario) -> Scenario:
    """Service tasks and changes by hand are for the day being planned. A shift that the roster
    fixes is paid whether or not there is work."""
    scenario = with_the_usual_crew(scenario)
    cars = [replace(car, ready=None) for car in scenario.cars.values()]
    roster = [
        row if None in (row.earliest, row.latest) else replace(row, paid_anyway=True)
        for row in scenario.roster.values()
    ]
    scenario = replace(scenario, cars=Table.of(cars), roster=Table.of(roster), tasks=Table())
    return replace(scenario, dated_roster=None).with_settings(FOR_NO_DATE)


def last_days(scenario: Scenario, trips: Trips, wanted: int, skip: int = 0) -> range:
    """The first day of the history is never played, since it has no forecast."""
    dates = trips.days[1 : max(1, len(trips.days) - skip)][-wanted:]
    if not dates:
        cause = "covers a single day, and a backtest needs a day to play and one before it"
        raise refusal(scenario.trips.name if scenario.trips else "trips", cause)
    return dates


class ScheduleLoop:
    """The `customers` are played, and by default those are the `trips` that schedules know of."""

    def __init__(
        self, scenario: Scenario, trips: Trips, dates: range, customers: Trips | None = None
    ) -> None:
        self.scenario = scenario
        self.trips = trips
        self.dates = dates
        crew = schedule_terms(scenario)
        places = places_of(scenario)
        streets = streets_of(scenario, places)
        real = (trips if customers is None else customers).on_days(dates.start, dates.stop)
        played = customers_of(real, dates.start, streets, scenario.settings)
        self.fleet = seen_fleet(scenario, 0.0)
        state = playback_of(scenario, self.fleet, 0.0, 2 * len(crew))
        state.progress["trips"] = len(played)
        self.start = WorkingDays(scenario, crew, places, streets, played, state)
        hours = [hours_of(terms, scenario.settings) for terms in crew]
        self.asks = asks_of(hours, scenario.settings.schedule.replan_minutes)
        self.closes = max((closes for _, closes in hours), default=0.0)
        if self.closes > 2 * DAY_MINUTES:
            raise refusal("roster", "has a shift that ends after 48:00, which no backtest can play")
        self.days = [ScheduledDay() for _ in dates]

    def moments(self) -> list[LoopMoment]:
        """In order of time. The last lets every trip end."""
        days = range(len(self.days))
        moments = [LoopMoment(BEGIN, day, 0.0) for day in days]
        moments += [LoopMoment(ASK, day, minute) for day in days for minute in self.asks]
        moments += [LoopMoment(CLOSE, day, self.closes) for day in days if self.asks]
        moments.sort(key=lambda moment: (moment.time, moment.event))
        return [*moments, LoopMoment(BEGIN, len(days), np.inf)]

    def schedule(
        self, city: WorkingDays, number: int, minute: float, run: Run, is_brief: bool = False
    ) -> Schedule | None:
        """If one is due. A brief one foretells nothing, and leaves out what the next replaces."""
        day = self.days[number]
        if day.first and minute not in day.asks:
            return None
        seen = city.with_the_fleet(number, minute)
        if day.first:
            seen = city.with_the_crew(seen, number, minute)
        date = date_of(self.dates[number])
        seen = seen.with_settings({"schedule.date": date, "schedule.now": exact_clock(minute)})
        foretells = not (day.first or is_brief)
        following = minute + self.scenario.settings.schedule.replan_minutes
        until = following if is_brief and day.first else np.inf
        plan, problem = scheduled(
            seen, METHOD, run, self._in_force(day), self.trips, foretells, until
        )
        day.in_force = plan
        if not day.first:
            self._begin(day, plan, problem)
            city.put_on_duty(number, day.duties)
        return plan

    def _in_force(self, day: ScheduledDay) -> Schedule | None:
        """With the breaks as the morning fixed them, which a route may not have reached."""
        if day.in_force is None:
            return None
        routes = {route.worker: route for route in day.in_force.routes}
        for terms, duty in zip(self.start.crew, day.duties, strict=True):
            route = routes.get(terms.id) or WorkerTasks(worker=terms.id, tasks=())
            if terms.pause and all(task.kind != "break" for task in route.tasks):
                rest = Task(kind="break", start=duty.rest_start, end=duty.rest_end)
                routes[terms.id] = route.model_copy(update={"tasks": (*route.tasks, rest)})
        return day.in_force.model_copy(update={"routes": tuple(routes.values())})

    def _begin(self, day: ScheduledDay, plan: Schedule, problem: ScheduleProblem) -> None:
        day.first = plan
        day.duties = problem.duties
        working = [shift for shift in problem.shifts if shift.opens < shift.closes]
        day.wages = sum(s.wage + s.terms.rates.minute_cost * (s.closes - s.opens) for s in working)
        every = self.scenario.settings.schedule.replan_minutes
        day.asks = asks_of([(shift.opens, shift.closes) for shift in working], every)
        day.warnings = list(fleet_warnings(problem))
        if problem.outlook.demand.pull[0] < FOLLOWS_THE_CARS:
            day.warnings.append(_REPLAYED)
