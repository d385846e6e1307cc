"""Comparing options: every case plays the same past days, with a new schedule every hour.

All cases finish a day before any begins the next, so a run that is stopped has compared them all.
"""

import datetime
from collections.abc import Sequence
from dataclasses import replace

import joblib

from core.backtest.loop import METHOD, ScheduleLoop, for_past_days, last_days
from core.common.errors import refusal
from core.common.estimates import paired
from core.common.words import count
from core.decide.changes import changed_city, resources_of
from core.decide.options import usual_options
from core.decide.plan import (
    LEAST_DAYS,
    MOST_DAYS,
    MOST_OWN_OPTIONS,
    SECTIONS,
    Change,
    DayOutcome,
    Decision,
    Option,
)
from core.decide.playing import Case, play_day
from core.decide.unrecorded import with_unrecorded
from core.fleet.morning import is_assumed
from core.fleet.seen import seen_fleet
from core.forecast.demand import forecast
from core.forecast.demand.calendar import calendar_of
from core.forecast.demand.history import LONGEST_DAYS, all_trips
from core.forecast.fares import assumed_part
from core.scenario.digests import lasting_marks
from core.scenario.scenario import Scenario
from core.scenario.trips import TripTable, date_of
from core.schedule.evaluation.evaluator import require_places
from core.schedule.planner import KERNELS
from core.search.run import Run
from core.search.warm_up import load_kernels
from core.study.pool import pool_for, results_of

LEAST_STEPS = 150
STEPS_A_WORKER = 35
"""Of each schedule, by default."""
SEARCH_SHARE = 0.5
"""Of a time limit. The rest goes on reading the fleet and checking each schedule."""


def decide(
    scenario: Scenario,
    days: int,
    run: Run,
    own: Sequence[Sequence[Change]] = (),
    today: datetime.date | None = None,
    cluster: str = "",
) -> Decision:
    """The run's iterations are those of each schedule, and its seconds those of the whole."""
    if not 1 <= days <= MOST_DAYS:
        raise refusal("days", f"must be from {LEAST_DAYS} to {MOST_DAYS}, not {days}")
    if len(own) > MOST_OWN_OPTIONS:
        raise refusal("The options", f"are {len(own)}, over the limit of {MOST_OWN_OPTIONS}")
    require_places(scenario)
    comparison = _Comparison(scenario, days, own, today or datetime.date.today(), run.seed)
    seconds, iterations = run.hand_over_budget()
    if not load_kernels(KERNELS, run):
        raise refusal("The comparison", "was stopped while it compiled, so no day was played")
    clock = run.part(seconds)
    cases = comparison.cases()
    dates = comparison.dates
    played: list[list[DayOutcome]] = [[] for _ in cases]
    if not (seconds or iterations):
        iterations = max(LEAST_STEPS, STEPS_A_WORKER * comparison.resources.workers)
    run.incumbent.finish = lambda whole: comparison.record([each[:whole] for each in played])
    whole = 0
    with pool_for(cluster, run) as pool:
        while whole < len(dates) and not (run.stopped or (clock.over and whole >= LEAST_DAYS)):
            schedules = (len(dates) - whole) * len(cases) * max(1, comparison.schedules_a_day)
            each = seconds and SEARCH_SHARE * clock.seconds_left * joblib.cpu_count() / schedules
            budget = each if each is None else max(each, 1e-3), iterations, run.seed
            tasks = [
                joblib.delayed(play_day)(key, case, comparison.trips, dates, whole, budget)
                for key, case in enumerate(cases)
            ]
            for key, state, day, outcome in results_of(tasks, pool, run):
                cases[key] = cases[key]._replace(state=state, yesterday=day)
                played[key].append(outcome)
                run.work_done = sum(map(len, played)) / (len(cases) * len(dates))
            if (whole := min(map(len, played))) >= LEAST_DAYS:
                run.offer(whole)
    if whole < LEAST_DAYS:
        cause = (
            f"was stopped after {count(whole, 'day')}, and it takes {LEAST_DAYS} to say anything"
        )
        raise refusal("The comparison", cause)
    return comparison.record([each[:whole] for each in played])


class _Comparison:
    def __init__(
        self,
        scenario: Scenario,
        days: int,
        own: Sequence[Sequence[Change]],
        today: datetime.date,
        seed: int,
    ) -> None:
        self._given = scenario
        self._seed = seed
        self._city = for_past_days(scenario)
        self._calendar = calendar_of(scenario)
        history = all_trips(scenario, self._calendar, today)
        self._playable = len(history.days) - 1
        if self._playable < LEAST_DAYS:
            cause = f"covers {count(len(history.days), 'day')}, and comparing options takes three"
            raise refusal(scenario.trips.name if scenario.trips else "trips", cause)
        self._asked = max(days, LEAST_DAYS)
        self.dates = last_days(scenario, history, self._asked)
        self.trips = history.on_days(self.dates.start - LONGEST_DAYS, self.dates.stop)
        self.resources = resources_of(self._city)
        self.schedules_a_day = len(ScheduleLoop(self._city, self.trips, self.dates).asks)
        usual = usual_options(self._city, self.trips.on_days(0, self.dates.start))
        self._own = [changes for changes in map(tuple, own) if changes not in usual]
        self._options = usual + [x for at, x in enumerate(self._own) if x not in self._own[:at]]
        self._cities = [changed_city(self._city, changes) for changes in self._options]
        self._of_cars = [
            at for at, changes in enumerate(self._options) if any(c.kind == "cars" for c in changes)
        ]

    def cases(self) -> list[Case]:
        """The city, each option, and then with unrecorded customers the city and those of cars."""
        assert self._city.trips
        # Each process gets the trips as arrays, and needs no more of their file than this.
        table = TripTable(self._city.trips.name, b"", self._city.trips.repeats)
        city, *changed = (replace(each, trips=table) for each in (self._city, *self._cities))
        cases = [Case(each) for each in (city, *changed)]
        if self._of_cars:
            everybody = with_unrecorded(self._city, self.trips, self.dates, self._seed)
            cases += [
                Case(each, everybody) for each in (city, *(changed[n] for n in self._of_cars))
            ]
        return cases

    def record(self, played: list[list[DayOutcome]]) -> Decision:
        as_it_is, *others = played
        unrecorded = others[len(self._options) :]
        of_cars = dict(zip(self._of_cars, unrecorded[1:], strict=True))
        dates = [date_of(day) for day in self.dates[: len(as_it_is)]]
        year = [date_of(self.dates.stop - 1 - earlier) for earlier in range(365)]
        return Decision(
            scenario=self._city.name,
            method=METHOD,
            seed=self._seed,
            settings=self._city.settings.sections(SECTIONS),
            tables=lasting_marks(self._given),
            dates=tuple(dates),
            rest_days=tuple(filter(self._is_rest_day, dates)),
            rest_share=round(sum(map(self._is_rest_day, year)) / len(year), 4),
            days_asked=len(self.dates),
            days_in_history=self._playable,
            city=self.resources,
            as_it_is=tuple(as_it_is),
            as_it_is_with_unrecorded=tuple(unrecorded[0]) if unrecorded else (),
            options=tuple(
                self._option(changes, others[at], as_it_is, of_cars.get(at))
                for at, changes in enumerate(self._options)
            ),
            assumed_fare=round(assumed_part(self.trips, self._city.settings), 6),
            assumed=tuple(self._assumed()),
            warnings=(*self.trips.warnings, *self._warnings()),
        )

    def _option(
        self,
        changes: tuple[Change, ...],
        days: list[DayOutcome],
        as_it_is: list[DayOutcome],
        with_unrecorded: list[DayOutcome] | None,
    ) -> Option:
        gain, margin = paired([day.money for day in days], [day.money for day in as_it_is])
        is_one_kind = len({change.kind for change in changes}) == 1
        return Option(
            kind=changes[0].kind if is_one_kind else "combined",
            change=sum(change.change for change in changes) if is_one_kind else 0,
            station=changes[0].station if len(changes) == 1 else None,
            gain=round(gain, 2) + 0.0,
            low=round(gain - (margin or 0), 2) + 0.0,
            high=round(gain + (margin or 0), 2) + 0.0,
            changes=changes,
            is_own=changes in self._own,
            days=tuple(days),
            days_with_unrecorded=tuple(with_unrecorded) if with_unrecorded else None,
        )

    def _is_rest_day(self, date: datetime.date) -> bool:
        return self._calendar.weekday(date) in self._calendar.weekend

    def _assumed(self) -> list[str]:
        city = self._city
        states = {
            "where the cars stand": is_assumed(city),
            "the batteries": any(car.basis for car in city.cars.values()),
            "that it has no plugs": not self.resources.plugs,
        }
        return [words for words, is_so in states.items() if is_so]

    def _warnings(self) -> list[str]:
        found = []
        if not seen_fleet(self._city, 0).has_batteries:
            found.append("The cars have no batteries, so plugs can gain nothing.")
        if (before := self.dates.start - self.trips.days.start) < forecast.LEAST_DAYS:
            found.append(
                f"The first day is scheduled from {count(before, 'day')} of history. With under "
                "two weeks the schedules are rough, and staff count for less than they would."
            )
        if self._given.roster_by_date:
            found.append("Every day has the crew of the roster's middling date.")
        return found
