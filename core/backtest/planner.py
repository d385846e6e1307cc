"""The history's last days, each planned as on its morning and played against its real trips."""

import datetime
import gc
from collections.abc import Sequence
from dataclasses import replace

from core.backtest.overnight_rule import overnight_moves
from core.backtest.plan import MOST_DAYS, SECTIONS, Backtest, PlayedDay, Policies, PolicyResult
from core.common.errors import quoted, refusal
from core.common.words import count
from core.fleet.morning import MorningFleet, has_batteries, is_assumed, morning_fleet, overfull
from core.fleet.network import network_of
from core.forecast.days import CustomerDays, real_day
from core.forecast.demand.accuracy import accuracy_on
from core.forecast.demand.calendar import calendar_of
from core.forecast.demand.forecast import LEAST_DAYS, forecast_for
from core.forecast.demand.history import all_trips, trips_before
from core.forecast.demand.past import WHOLE_DAY, Past
from core.forecast.demand.smoothing import neighbours_of
from core.playback.relocations import play
from core.relocate.evaluation.evaluator import RelocateEvaluation, evaluate_routes
from core.scenario.digests import digests_of
from core.scenario.scenario import Scenario, Table
from core.scenario.settings import OF_ONE_DATE
from core.scenario.trips import date_of
from core.schedule.requests.moves import moves_of
from core.schedule.requests.planner import KERNELS, METHOD, default_seconds, plan_problem
from core.schedule.requests.problem import ForecastProblem
from core.search.run import Run
from core.search.warm_up import load_kernels

RELOCATIONS = ("plan", "relocate")
RULE_SHARE = 0.1
"""Of a day's seconds, for routing the overnight rule."""


def backtest_of(
    scenario: Scenario, days: int, run: Run, today: datetime.date | None = None, job: str = "plan"
) -> Backtest:
    """The budget is that of each plan. A sample's weeks end on the eve of `today`."""
    if not 1 <= days <= MOST_DAYS:
        raise refusal("days", f"must be from 1 to {MOST_DAYS}, not {days}")
    if job == "schedule":
        from core.backtest.schedules import schedule_backtest

        return schedule_backtest(scenario, days, run, today)
    if job not in RELOCATIONS:
        raise refusal("job", f"is {quoted(job)}, but must be plan or schedule")
    scenario = scenario.expecting_traffic()
    run.default_to(default_seconds(scenario))
    budget = run.hand_over_budget()
    # Bookings and changes by hand are for the day being planned, and not for past ones.
    policies = _Policies(replace(scenario, requests=Table()).with_settings(OF_ONE_DATE), today)
    chosen = policies.last_days(days)
    played = list[PlayedDay]()
    run.incumbent.finish = lambda so_far: policies.record(so_far, days, run)
    for at, day in enumerate(chosen if load_kernels(KERNELS, run) else ()):
        run.work_done = at / len(chosen)
        part = run.part(*budget, share=1 / len(chosen))
        gc.collect()  # the last day's run and results refer to each other, and hold large arrays
        result = policies.play_day(day, part)
        if run.stopped:
            break  # a day that was planned in haste would count against the method
        played.append(result)
        run.offer(tuple(played))
    accuracy = accuracy_on(policies.past, chosen[: len(played)])
    return policies.record(played, days, run).model_copy(update={"accuracy": accuracy})


class _Policies:
    """Each policy's cars stay overnight where its day left them."""

    def __init__(self, scenario: Scenario, today: datetime.date | None) -> None:
        calendar = calendar_of(scenario)
        self.scenario = scenario
        self.network = network_of(scenario)
        self.trips = all_trips(scenario, calendar, today or datetime.date.today())
        recent = trips_before(self.trips, date_of(self.trips.days.stop))
        self.past = Past(recent, calendar, neighbours_of(scenario))
        self.first_fleet = morning_fleet(scenario, self.network)
        self.fleets = dict.fromkeys(Policies.model_fields, self.first_fleet)

    def last_days(self, wanted: int) -> list[int]:
        """Gaps are passed over, and so is a last day that the history breaks off in."""
        past = self.past
        days = [day for day, trips in zip(past.trips.days, past.totals, strict=True) if trips]
        if past.covered[-1] < WHOLE_DAY:
            days.pop()
        if len(days) < 2:
            cause = "covers a single day, and a backtest needs a day to play and one before it"
            raise refusal(self.scenario.trips.name if self.scenario.trips else "trips", cause)
        return days[1:][-wanted:]

    def play_day(self, day: int, run: Run) -> PlayedDay:
        scenario = self.scenario
        date = date_of(day)
        morning = self.fleets["auto"]
        part = run.part(run.seconds and RULE_SHARE * run.seconds, run.iterations, share=1)
        by_rule = overnight_moves(scenario, self.first_fleet, self.fleets["usual"], part)
        forecast = forecast_for(scenario, date, self.trips)
        made = plan_problem(
            ForecastProblem(scenario, forecast, self.network, morning, run.seed), run
        )
        real = real_day(self.trips, day, self.network)
        unaided = float(play(scenario, self.network, morning, real).takings[0])
        auto = self._play("auto", real, evaluate_routes(made.scenario, made.plan.routes))
        foretold = made.plan.expected and made.plan.expected.model_copy(
            update={"basis": "", "warnings": ()}
        )
        more = {"expected": foretold, "same_morning_gain": round(auto.money - unaided, 6)}
        policies = Policies(
            none=self._play("none", real, None),
            usual=self._play("usual", real, by_rule),
            auto=auto.model_copy(update=more),
        )
        return PlayedDay(date=date, policies=policies)

    def _play(
        self, policy: str, real: CustomerDays, found: RelocateEvaluation | None
    ) -> PolicyResult:
        moves = moves_of(self.scenario, found.shifts if found else ())
        fleet: MorningFleet = self.fleets[policy]
        played = play(self.scenario, self.network, fleet, real, moves)
        self.fleets[policy] = played.next_morning
        tally = played.tallies[0]
        counts = ("served", "lost", "turned_away", "moves", "moves_without_a_car")
        return PolicyResult.model_validate({
            **{name: int(tally[name]) for name in counts},
            "workers": found.workers if found else 0,
            "money": round(float(played.takings[0]) - (found.costs if found else 0), 6),
        })  # fmt: skip

    def record(self, played: Sequence[PlayedDay], wanted: int, run: Run) -> Backtest:
        scenario = self.scenario
        return Backtest(
            scenario=scenario.name,
            method=METHOD,
            seed=run.seed,
            settings=scenario.settings.sections(SECTIONS),
            tables=digests_of(scenario),
            note=f"Stopped after {count(len(played), 'day')}." if run.stopped else "",
            days=tuple(played),
            basis=self._basis(),
            warnings=(
                *self.trips.warnings,
                *overfull(scenario, self.first_fleet),
                *self._warnings(wanted, bool(played)),
            ),
        )

    def _basis(self) -> str:
        scenario = self.scenario
        trips = "simulated" if scenario.trips and scenario.trips.repeats else "recorded"
        fleet = "an assumed fleet" if is_assumed(scenario) else "the scenario's fleet"
        batteries = "tracked" if has_batteries(scenario) else "not tracked"
        return (
            f"Each day is planned from the trips before it, and its {trips} trips are then played "
            f"against the plan, at mean travel times. The first day starts from {fleet}, and each "
            f"policy's cars stay overnight where it left them. Batteries are {batteries}. What a "
            "customer is worth is assumed, as the settings give it."
        )

    def _warnings(self, wanted: int, played: bool) -> list[str]:
        days = self.last_days(wanted)
        found = []
        if len(days) < wanted:
            found.append(f"The history has {count(len(days), 'day')} to play, and not {wanted}.")
        if (before := days[0] - self.trips.days[0]) < LEAST_DAYS:
            found.append(
                f"The first day is planned from {count(before, 'day')} of history. With under two "
                "weeks the forecast is rough."
            )
        if is_assumed(self.scenario):
            found.append(
                "The fleet's starting places are assumed, so the overnight rule may do worse here "
                "than it would with yours."
            )
        is_asked = self.scenario.settings.forecast.unrecorded == "trips"
        if played and (is_asked or self.past.stockouts):
            found.append(
                "The plans allow for customers who were never recorded. A backtest cannot play "
                "those, so it understates what the plans gain."
            )
        return found
