"""The history's last days, played without a pause while a schedule is asked for again and again.

The usual rule and doing nothing meet the same customers, and the rule has the same crew.
"""

import datetime
from collections.abc import Iterator

import numpy as np

from core.backtest.loop import ASK, BEGIN, CLOSE, METHOD, ScheduleLoop, for_past_days, last_days
from core.backtest.plan import Backtest, PlayedDay, Policies, PolicyResult
from core.backtest.working_day import WorkingDays
from core.common.errors import refusal
from core.common.words import DAY_MINUTES, count
from core.fleet.morning import is_assumed
from core.forecast.demand.calendar import calendar_of
from core.forecast.demand.forecast import LEAST_DAYS
from core.forecast.demand.history import all_trips
from core.forecast.fares import assumed_part
from core.playback.real_days import money_of
from core.playback.state import PlaybackTally
from core.scenario.digests import digests_of
from core.scenario.scenario import Scenario
from core.scenario.trips import date_of
from core.schedule.evaluation.evaluator import require_places
from core.schedule.expectation import last_midnight
from core.schedule.plan import SECTIONS
from core.schedule.planner import KERNELS
from core.search.records import Records
from core.search.run import Run
from core.search.warm_up import load_kernels

REPLAN_SECONDS = 1.0


def schedule_backtest(
    scenario: Scenario, days: int, run: Run, today: datetime.date | None = None, skip: int = 0
) -> Backtest:
    """The run's budget is that of each schedule. `skip` leaves out so many last days."""
    require_places(scenario)
    run.default_to(REPLAN_SECONDS)
    budget = run.hand_over_budget()
    if not load_kernels(KERNELS, run):
        raise refusal("The backtest", "was stopped while it compiled, so no day was played")
    backtest = _Backtest(for_past_days(scenario), days, today or datetime.date.today(), skip)

    def record(played: int) -> Backtest:
        return backtest.record(played, run).model_copy(update={"tables": digests_of(scenario)})

    run.incumbent.finish = record
    played = 0
    for played in backtest.play(run, budget):
        run.offer(played)
    return record(played)


class _Backtest:
    def __init__(self, scenario: Scenario, wanted: int, today: datetime.date, skip: int) -> None:
        self.scenario = scenario
        self.wanted = wanted
        self.trips = all_trips(scenario, calendar_of(scenario), today)
        self.dates = last_days(scenario, self.trips, wanted, skip)
        self.loop = ScheduleLoop(scenario, self.trips, self.dates)
        self.tallies: list[Records[PlaybackTally]] = []
        """Of the schedules, at each midnight."""
        self.by_the_rule: dict[int, float] = {}
        """By day: the money by the date's end, had the usual rule taken over that morning."""
        self.same_morning_gains: dict[int, float] = {}

    def play(self, run: Run, budget: tuple[float | None, int | None]) -> Iterator[int]:
        """Yields the number of whole days so far."""
        city = self.loop.start.copy()
        moments = self.loop.moments()
        for done, (event, day, minute) in enumerate(moments):
            run.work_done = done / len(moments)
            city.play_until(day, minute)
            if event == BEGIN:
                self.tallies.append(city.tally)
                yield day
            elif event == CLOSE:
                money = self._money_by_the_end(city.with_only_the_crew_of(day), day)
                self.same_morning_gains[day] = round(money - self.by_the_rule[day], 6)
            elif plan := self.loop.schedule(city, day, minute, run.part(*budget)):
                if day not in self.by_the_rule:
                    self.by_the_rule[day] = self._money_by_the_rule(city, day)
                city.follow(day, plan)
            if run.stopped:
                return  # a day that was scheduled in haste would count against the method

    def _money_by_the_rule(self, city: WorkingDays, day: int) -> float:
        city = city.with_only_the_crew_of(day)
        for minute in self.loop.days[day].asks:
            city.play_until(day, minute)
            city.ask_the_usual_rule(day, minute)
        return self._money_by_the_end(city, day)

    def _money_by_the_end(self, city: WorkingDays, day: int) -> float:
        city.play_until(day, last_midnight(self.loop.closes))
        return float(money_of(city.tally, self.scenario.settings)[0])

    def _baseline(self, played: int, follows_the_rule: bool) -> list[Records[PlaybackTally]]:
        city = self.loop.start.copy()
        tallies = []
        for event, day, minute in self.loop.moments():
            city.play_until(day, minute)
            if event == BEGIN:
                tallies.append(city.tally)
                if day == played:
                    break
            elif event == ASK and follows_the_rule:
                if minute == self.loop.asks[0]:
                    city.put_on_duty(day, self.loop.days[day].duties)
                if minute in self.loop.days[day].asks:
                    city.ask_the_usual_rule(day, minute)
        return tallies

    def record(self, played: int, run: Run) -> Backtest:
        tallies = self._baseline(played, False), self._baseline(played, True), self.tallies
        days = []
        for number, day in enumerate(self.loop.days[:played]):
            none, usual, auto = (self._outcome(*each[number : number + 2]) for each in tallies)
            workers = sum(duty.opens < duty.closes for duty in day.duties)
            crew = {"workers": workers, "wages": round(day.wages, 2) or None}
            expected = day.first and day.first.expected
            foretold = {
                "expected": expected and expected.model_copy(update={"basis": ""}),
                "same_morning_gain": self.same_morning_gains.get(number),
            }
            policies = Policies(
                none=none,
                usual=usual.model_copy(update=crew) if self.loop.fleet.can_charge else usual,
                auto=auto.model_copy(update=crew | foretold),
            )
            days.append(PlayedDay(date=date_of(self.dates[number]), policies=policies))
        return Backtest(
            job="schedule",
            baseline="usual" if self.loop.fleet.can_charge else "none",
            scenario=self.scenario.name,
            method=METHOD,
            seed=run.seed,
            settings=self.scenario.settings.sections(SECTIONS),
            note=f"Stopped after {count(played, 'day')}." if run.stopped else "",
            days=tuple(days),
            assumed_fare=round(assumed_part(self.trips, self.scenario.settings), 6),
            basis=self._basis(),
            warnings=(*self.trips.warnings, *self.loop.days[0].warnings, *self._history_warnings()),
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
        if empty := len(self.dates) - len(
            np.unique(self.loop.start.customers["start"] // DAY_MINUTES)
        ):
            found.append(f"The history has no trip on {count(empty, 'day')} of these.")
        return found
