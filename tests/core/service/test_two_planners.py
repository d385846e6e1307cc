"""Two planners import, edit, plan, publish, report, take back, change date and restart, in any order."""

import contextlib
import datetime
import tempfile
from dataclasses import replace
from pathlib import Path

from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

import core
from core.common.errors import InputError
from core.operations import events
from core.operations.tracked import Status
from core.results.briefing import briefing_of
from core.scenario.scenario import Table
from core.scenario.trips import TripTable
from core.service import NewEntry, WorkingCopy
from core.store import days, scenarios
from tests.support.days import three_cars
from tests.support.operations import (
    DATE,
    change_city,
    imported_into,
    service_on,
    with_cars,
    with_crew,
)

DATES = [DATE, DATE + datetime.timedelta(1)]
TOWN = with_cars(
    with_crew(three_cars(traffic="ignore").scenario(), "Ann", "Bob"), "A", a=90, b=80, c=95
)
someone = st.sampled_from(["Pat", "Sam"])


def with_trips(scenario, number):
    rows = "".join(f"2030-05-01 08:{n:02},2030-05-01 09:{n:02},A,B\n" for n in range(number))
    table = TripTable("trips.csv", f"start,end,from,to\n{rows}".encode())
    return replace(scenario, trips=table, tables=scenario.tables | {"trips"})


def facts_of(scenario):
    return len(scenario.trips.between(scenario.stations)), scenario.stations["B"].capacity


class TwoPlanners(RuleBasedStateMachine):
    """The model is plain lists of what was acknowledged."""

    def __init__(self):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory()
        self.path = Path(self.folder.name) / "plans.sqlite"
        self.name = imported_into(service_on(self.path), with_trips(TOWN, 5)).city.name
        self.now = 420
        change_city(self.path, self.name, demo_minute=self.now)
        self.copies = {who: WorkingCopy(self.day(DATE), now=self.now) for who in ("Pat", "Sam")}
        self.plans = {}
        self.changes = [(DATE, 5, TOWN.stations["B"].capacity)]
        self.logs = dict.fromkeys(DATES, ())

    def teardown(self):
        self.folder.cleanup()

    def day(self, date):
        return service_on(self.path).days.open(self.name, date)

    def latest(self, who):
        return self.copies[who].following(self.day(self.copies[who].date))

    def what_a_plan_reads(self, copy):
        scenario = copy.scenario
        return (
            scenario.stations["B"].capacity,
            scenario.settings.relocate.worker_cost,
            len(copy.day.log),
        )

    def apply(self, who, proposal, confirms):
        with contextlib.suppress(InputError):
            before = self.changes[-1][1]
            service_on(self.path, who).tables.apply(proposal, confirms)
            trips, places = facts_of(proposal.scenario)
            assert confirms or trips >= before, "trips were lost unasked"
            self.changes.append((proposal.date, trips, places))

    @initialize(publishes=st.booleans())
    def the_day_begins(self, publishes):
        self.plans_anew("Pat", publishes)

    @rule(who=someone, date=st.sampled_from(DATES))
    def looks_at(self, who, date):
        self.copies[who] = self.copies[who].following(self.day(date))

    @rule(who=someone, trips=st.integers(1, 9), confirms=st.booleans())
    def imports(self, who, trips, confirms):
        tables = service_on(self.path, who).tables
        self.apply(
            who,
            tables.propose_import(with_trips(TOWN, trips), self.copies[who].date, "UTC"),
            confirms,
        )

    @rule(who=someone, places=st.integers(4, 6))
    def edits_what_they_last_saw(self, who, places):
        copy = self.copies[who]
        rows = [
            replace(row, capacity=places) if row.id == "B" else row
            for row in copy.editable.stations.values()
        ]
        edited = replace(copy.editable, stations=Table.of(rows))
        self.apply(who, service_on(self.path, who).tables.propose_edit(copy.stored, edited), False)

    @rule(who=someone)
    def takes_a_change_back(self, who):
        with contextlib.suppress(InputError):
            service_on(self.path, who).tables.take_back(self.copies[who].stored)
            self.changes.pop()

    @rule(who=someone, cost=st.integers(1, 4))
    def chooses(self, who, cost):
        self.copies[who] = self.copies[who].with_settings({"relocate.worker_cost": cost})

    @rule(who=someone, publishes=st.booleans())
    def plans_anew(self, who, publishes):
        copy = self.copies[who] = self.latest(who)
        scenario, start = copy.rest
        with contextlib.suppress(InputError):
            briefing = briefing_of(scenario, core.solve(scenario, start=start, iterations=20))
            self.plans[who, copy.date] = (
                briefing,
                copy.made_from("relocate"),
                self.what_a_plan_reads(copy),
            )
        if publishes:
            self.publishes(who)

    @rule(who=someone)
    def publishes(self, who):
        copy = self.copies[who]
        if (who, copy.date) in self.plans:
            briefing, made_from, read = self.plans[who, copy.date]
            now = self.what_a_plan_reads(self.latest(who))
            with contextlib.suppress(InputError):
                service_on(self.path, who).days.publish(copy, briefing, made_from)
                assert read[:2] == now[:2], "a plan that was out of date went out"
                assert self.day(copy.date).day.log[-1].by.name == who

    @precondition(lambda self: self.day(DATE).day.open_moves())
    @rule(which=st.integers(0, 1), failures=st.lists(st.integers(0, 4), min_size=1, max_size=3))
    def workers_report(self, which, failures):
        for failure in failures:
            if (stored := self.day(DATE)).day.open_moves():
                self.report(stored, which, fails=failure == 4)

    def report(self, stored, which, fails):
        workers = sorted({tracked.worker for tracked in stored.day.open_moves()})
        tracked = stored.day.open_moves(workers[which % len(workers)])[0]
        about = {"worker": tracked.worker, "move": tracked.move.id}
        if fails:
            event = events.Failed(**about, reason=events.Reason.NO_START)
        else:
            event = (events.Done if tracked.status == Status.STARTED else events.Started)(**about)
        self.now += 12
        change_city(self.path, self.name, demo_minute=self.now)
        service_on(self.path).days.record(stored, [NewEntry(event)])

    @precondition(lambda self: self.day(DATE).day.log)
    @rule(who=someone, back=st.integers(1, 3))
    def takes_an_entry_back(self, who, back):
        stored = self.day(DATE)
        entry = stored.day.log[-back:][0]
        with contextlib.suppress(InputError):
            service_on(self.path, who).days.record(
                stored, [NewEntry(events.Corrected(number=entry.number))]
            )

    @rule()
    def restarts(self):
        before = [self.day(date).day for date in DATES]
        days.forget_days()
        scenarios._recent.clear()
        for old, new in zip(before, (self.day(date).day for date in DATES), strict=True):
            assert (old.moves, old.fleet.cars) == (new.moves, new.fleet.cars)

    @invariant()
    def no_fact_is_lost(self):
        for date in DATES:
            stored = self.day(date)
            of_the_date = sorted((x for x in self.changes if x[0] <= date), key=lambda x: x[0])
            assert facts_of(stored.facts) == (self.changes[-1][1], of_the_date[-1][2])
            assert stored.day.log[: len(self.logs[date])] == self.logs[date]
            self.logs[date] = stored.day.log

    @invariant()
    def no_choice_is_shared_unless_published(self):
        if not any(
            isinstance(e.event, events.Published) for log in self.logs.values() for e in log
        ):
            for date in DATES:
                assert (
                    self.day(date).facts.settings.relocate.worker_cost
                    == TOWN.settings.relocate.worker_cost
                )

    @invariant()
    def no_result_passes_as_current(self):
        for (who, date), (_, made_from, read) in self.plans.items():
            copy = self.copies[who].following(self.day(date))
            assert copy.changes_since(made_from) or read == self.what_a_plan_reads(copy)

    @invariant()
    def nobody_is_in_two_places(self):
        moves = self.day(DATE).day.open_moves()
        drivers = [tracked.worker for tracked in moves if tracked.status == Status.STARTED]
        cars = [tracked.car for tracked in moves if tracked.car]
        assert len(drivers) == len(set(drivers))
        assert len(cars) == len(set(cars))


TestTwoPlanners = TwoPlanners.TestCase
TestTwoPlanners.settings = settings(
    max_examples=25,
    stateful_step_count=30,
    deadline=None,
    derandomize=True,
    phases=[Phase.generate],  # shrinking would take many minutes
    database=None,
    suppress_health_check=list(HealthCheck),
)
