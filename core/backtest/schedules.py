"""The history's last days, played without a pause while a schedule is asked for again and again.

The usual rule and doing nothing meet the same customers, and the rule has the same crew. Where no
roster fixes the shifts, each day's first schedule chooses them for both.
"""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from core.backtest.plan import Backtest, PlayedDay, Policies, PolicyResult
from core.backtest.working_day import WorkingDays
from core.common.errors import refusal
from core.common.words import DAY_MINUTES, count, exact_clock
from core.fleet.morning import is_assumed
from core.fleet.network import places_of
from core.fleet.seen import seen_fleet
from core.forecast.demand.calendar import calendar_of
from core.forecast.demand.forecast import LEAST_DAYS
from core.forecast.demand.history import all_trips
from core.playback.crew import PlayedShift
from core.playback.real_days import customers_of, money_of
from core.playback.state import PlaybackTally, playback_of
from core.playback.streets import streets_of
from core.scenario.digests import digests_of
from core.scenario.scenario import Scenario, Table
from core.scenario.settings import FOR_NO_DATE
from core.scenario.trips import date_of
from core.schedule.drafting import fleet_warnings
from core.schedule.evaluation.evaluator import require_places
from core.schedule.expectation import asks_of, last_midnight
from core.schedule.plan import SECTIONS, Schedule, Task, WorkerTasks
from core.schedule.planner import KERNELS, scheduled
from core.schedule.problem import ScheduleProblem
from core.schedule.shifts import hours_of, schedule_terms
from core.search.records import Records
from core.search.run import Run
from core.search.warm_up import load_kernels

METHOD = "auto"
REPLAN_SECONDS = 1.0
BEGIN, ASK, CLOSE = range(3)
"""What happens at a moment of the loop, in this order."""


def schedule_backtest(
    scenario: Scenario, days: int, run: Run, today: datetime.date | None = None, skip: int = 0
) -> Backtest:
    """The run's budget is that of each schedule. `skip` leaves out so many last days."""
    require_places(scenario)
    run.default_to(REPLAN_SECONDS)
    budget = run.hand_over_budget()
    if not load_kernels(KERNELS, run):
        raise refusal("The backtest", "was stopped while it compiled, so no day was played")
    loop = _Loop(_for_past_days(scenario), days, today or datetime.date.today(), skip)

    def record(played: int) -> Backtest:
        return loop.record(played, run).model_copy(update={"tables": digests_of(scenario)})

    run.incumbent.finish = record
    played = 0
    for played in loop.play(run, budget):
        run.offer(played)
    return record(played)


def _for_past_days(scenario: Scenario) -> Scenario:
    """Service tasks and changes by hand are for the day being planned. A shift that the roster
    fixes is paid whether or not there is work."""
    cars = [replace(car, ready=None) for car in scenario.cars.values()]
    roster = [
        row if None in (row.earliest, row.latest) else replace(row, paid_anyway=True)
        for row in scenario.roster.values()
    ]
    scenario = replace(scenario, cars=Table.of(cars), roster=Table.of(roster), tasks=Table())
    return replace(scenario, dated_roster=None).with_settings(FOR_NO_DATE)


@dataclass
class _Day:
    duties: Sequence[PlayedShift] = ()
    first: Schedule | None = None
    in_force: Schedule | None = None
    wages: float = 0.0
    by_the_rule: float = 0.0
    """The money by the date's end, had the usual rule taken over that morning."""
    same_morning_gain: float | None = None
    asks: list[float] = field(default_factory=list)


class _Loop:
    def __init__(self, scenario: Scenario, wanted: int, today: datetime.date, skip: int) -> None:
        self.scenario = scenario
        self.wanted = wanted
        self.trips = all_trips(scenario, calendar_of(scenario), today)
        self.dates = self.trips.days[1 : max(1, len(self.trips.days) - skip)][-wanted:]
        if not self.dates:
            cause = "covers a single day, and a backtest needs a day to play and one before it"
            raise refusal(scenario.trips.name if scenario.trips else "trips", cause)
        crew = schedule_terms(scenario)
        places = places_of(scenario)
        streets = streets_of(scenario, places)
        real = self.trips.on_days(self.dates.start, self.dates.stop)
        customers = customers_of(real, self.dates.start, streets, scenario.settings)
        self.fleet = seen_fleet(scenario, 0.0)
        state = playback_of(scenario, self.fleet, 0.0, 2 * len(crew))
        state.progress["trips"] = len(customers)
        self.start = WorkingDays(scenario, crew, places, streets, customers, state)
        self.hours = [hours_of(terms, scenario.settings) for terms in crew]
        self.asks = asks_of(self.hours, scenario.settings.schedule.replan_minutes)
        self.closes = max((closes for _, closes in self.hours), default=0.0)
        if self.closes > 2 * DAY_MINUTES:
            raise refusal("roster", "has a shift that ends after 48:00, which no backtest can play")
        self.days = [_Day() for _ in self.dates]
        self.tallies: list[Records[PlaybackTally]] = []
        """Of the schedules, at each midnight."""
        self.warnings: list[str] = []

    def _moments(self, days: int) -> list[tuple[int, int, float]]:
        """What happens, on which day and at which minute of it, in order of time."""
        moments = [(BEGIN, day, 0.0) for day in range(days)]
        moments += [(ASK, day, minute) for day in range(days) for minute in self.asks]
        moments += [(CLOSE, day, self.closes) for day in range(days) if self.asks]
        moments.sort(key=lambda moment: (moment[1] * DAY_MINUTES + moment[2], moment[0]))
        return [*moments, (BEGIN, days, np.inf)]

    def play(self, run: Run, budget: tuple[float | None, int | None]) -> Iterator[int]:
        """Yields the number of whole days so far."""
        city = self.start.copy()
        moments = self._moments(len(self.days))
        for done, (event, day, minute) in enumerate(moments):
            run.work_done = done / len(moments)
            city.play_until(day, minute)
            if event == BEGIN:
                self.tallies.append(city.tally)
                yield day
            elif event == ASK:
                self._schedule(city, day, minute, run.part(*budget))
            else:
                money = self._money_by_the_end(city.with_only_the_crew_of(day), day)
                self.days[day].same_morning_gain = round(money - self.days[day].by_the_rule, 6)
            if run.stopped:
                return  # a day that was scheduled in haste would count against the method

    def _schedule(self, city: WorkingDays, number: int, minute: float, run: Run) -> None:
        day = self.days[number]
        if day.first and minute not in day.asks:
            return
        seen = city.with_the_fleet(number, minute)
        if day.first:
            seen = city.with_the_crew(seen, number, minute)
        date = date_of(self.dates[number])
        seen = seen.with_settings({"schedule.date": date, "schedule.now": exact_clock(minute)})
        plan, problem = scheduled(seen, METHOD, run, self._in_force(day), self.trips, not day.first)
        day.in_force = plan
        if not day.first:
            self._begin(city, number, plan, problem)
        city.follow(number, plan)

    def _in_force(self, day: _Day) -> Schedule | None:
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

    def _begin(
        self, city: WorkingDays, number: int, plan: Schedule, problem: ScheduleProblem
    ) -> None:
        day = self.days[number]
        day.first = plan
        day.duties = problem.duties
        working = [shift for shift in problem.shifts if shift.opens < shift.closes]
        day.wages = sum(s.wage + s.terms.rates.minute_cost * (s.closes - s.opens) for s in working)
        every = self.scenario.settings.schedule.replan_minutes
        day.asks = asks_of([(shift.opens, shift.closes) for shift in working], every)
        self.warnings = self.warnings if number else fleet_warnings(problem)
        city.put_on_duty(number, day.duties)
        by_the_rule = city.with_only_the_crew_of(number)
        for minute in day.asks:
            by_the_rule.play_until(number, minute)
            by_the_rule.ask_the_usual_rule(number, minute)
        day.by_the_rule = self._money_by_the_end(by_the_rule, number)

    def _money_by_the_end(self, city: WorkingDays, day: int) -> float:
        city.play_until(day, last_midnight(self.closes))
        return float(money_of(city.tally, self.scenario.settings)[0])

    def _baseline(self, played: int, follows_the_rule: bool) -> list[Records[PlaybackTally]]:
        city = self.start.copy()
        tallies = []
        for event, day, minute in self._moments(len(self.days)):
            city.play_until(day, minute)
            if event == BEGIN:
                tallies.append(city.tally)
                if day == played:
                    break
            elif event == ASK and follows_the_rule:
                if minute == self.asks[0]:
                    city.put_on_duty(day, self.days[day].duties)
                if minute in self.days[day].asks:
                    city.ask_the_usual_rule(day, minute)
        return tallies

    def record(self, played: int, run: Run) -> Backtest:
        tallies = self._baseline(played, False), self._baseline(played, True), self.tallies
        days = []
        for number, day in enumerate(self.days[:played]):
            none, usual, auto = (self._outcome(*each[number : number + 2]) for each in tallies)
            workers = sum(duty.opens < duty.closes for duty in day.duties)
            crew = {"workers": workers, "wages": round(day.wages, 2) or None}
            expected = day.first and day.first.expected
            foretold = {
                "expected": expected and expected.model_copy(update={"basis": ""}),
                "same_morning_gain": day.same_morning_gain,
            }
            policies = Policies(
                none=none,
                usual=usual.model_copy(update=crew) if self.fleet.can_charge else usual,
                auto=auto.model_copy(update=crew | foretold),
            )
            days.append(PlayedDay(date=date_of(self.dates[number]), policies=policies))
        return Backtest(
            job="schedule",
            baseline="usual" if self.fleet.can_charge else "none",
            scenario=self.scenario.name,
            method=METHOD,
            seed=run.seed,
            settings=self.scenario.settings.sections(SECTIONS),
            note=f"Stopped after {count(played, 'day')}." if run.stopped else "",
            days=tuple(days),
            basis=self._basis(),
            warnings=(*self.trips.warnings, *self.warnings, *self._history_warnings()),
        )

    def _outcome(
        self, before: Records[PlaybackTally], after: Records[PlaybackTally]
    ) -> PolicyResult:
        counts = [name for name in after.dtype.names or () if name in PolicyResult.model_fields]
        money = money_of(np.append(before, after), self.scenario.settings)
        figures = {name: round((after[name] - before[name]).item(), 6) for name in counts}
        return PolicyResult(**figures, money=round(float(money[1] - money[0]), 6))

    def _basis(self) -> str:
        scenario = self.scenario
        trips = "simulated" if scenario.trips and scenario.trips.repeats else "recorded"
        fleet = "an assumed fleet" if is_assumed(scenario) else "the scenario's fleet"
        every = scenario.settings.schedule.replan_minutes
        return (
            f"The {trips} trips are played without a pause, from {fleet}. Every {every:g} minutes "
            "the crew gets a schedule, made from the cars that are parked and the trips that have "
            "ended. The money is before wages, and leaves out service tasks. What a customer is "
            "worth is the trip's own revenue, or else assumed, as the settings give it."
        )

    def _history_warnings(self) -> list[str]:
        found = []
        if len(self.dates) < self.wanted:
            found.append(
                f"The history has {count(len(self.dates), 'day')} to play, and not {self.wanted}."
            )
        if (before := self.dates.start - self.trips.days.start) < LEAST_DAYS:
            found.append(
                f"The first day is scheduled from {count(before, 'day')} of history. With under "
                "two weeks the forecast is rough, and its range has too few days to be checked by."
            )
        if empty := len(self.dates) - len(np.unique(self.start.customers["start"] // DAY_MINUTES)):
            found.append(f"The history has no trip on {count(empty, 'day')} of these.")
        return found
