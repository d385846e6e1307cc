"""One visitor's work on one scenario: their choices, and their results by date."""

import datetime
import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from core.common.words import parse_clock
from core.decide.plan import Change
from core.operations.day import Day
from core.planning.plans import Plan
from core.relocate.briefing import RelocateBriefing
from core.results.briefing import AnyBriefing
from core.results.inputs import changes_between, job_of
from core.scenario.rates import with_followers
from core.scenario.scenario import Scenario
from core.scenario.settings import DECLARATIONS
from core.service import CityDay, WorkingCopy
from core.study.plan import Study
from dashboard.session.results import KINDS, DateResults, Live, Revision, long_task
from dashboard.session.task import BackgroundTask

MOST_DATES = 8
"""Beyond these, a date's results are kept only if they hold decisions."""
MOST_UNDONE = 30
OWN_STUDY = "own"


@dataclass
class Workspace:
    copy: WorkingCopy
    number: int = field(default_factory=itertools.count().__next__)
    """Part of every widget's key, so that another scenario starts from its own settings."""
    by_date: dict[datetime.date, DateResults] = field(default_factory=dict)
    own_date: datetime.date | None = None
    """A saved plan is looked at on its date, whichever the visitor has chosen for the cities."""
    backtest: BackgroundTask = field(default_factory=long_task)
    backtest_job: str = ""
    kept: defaultdict[str, BackgroundTask] = field(default_factory=lambda: defaultdict(long_task))
    """By kind: the results that a stored city keeps."""
    kept_at: dict[str, float] = field(default_factory=dict)
    own_options: list[tuple[Change, ...]] | None = None
    """Once the visitor has added or removed one. Until then, those of the result."""
    period: tuple[str, datetime.date | None] = ("Week", None)
    """Its length, and its last day unless that is the latest."""
    front_of: str = ""
    """The job whose trade-offs are shown, once the visitor has chosen one."""
    studies: defaultdict[str, BackgroundTask] = field(
        default_factory=lambda: defaultdict(long_task)
    )
    question: str = ""
    report: BackgroundTask = field(default_factory=BackgroundTask)
    """The staffing options of the plan that is its `details`."""
    demo: BackgroundTask = field(default_factory=BackgroundTask)
    """Its result is the name of the demo's city."""
    declined: object = None
    """The cause of the offer that the visitor does not want."""
    has_read_notes: bool = False

    @property
    def scenario(self) -> Scenario:
        return self.copy.scenario

    @property
    def day(self) -> Day:
        return self.copy.day

    @property
    def results(self) -> DateResults:
        return self.by_date.setdefault(self.copy.date, DateResults())

    def changes(self, task: BackgroundTask) -> list[str]:
        """The inputs that put its result out of date."""
        return self.copy.changes_since(task.made_from)

    def set(self, changes: Mapping[str, object], for_the_date: bool = False) -> None:
        settings = self.scenario.with_settings(changes).settings
        changes = with_followers(settings, changes, self.copy.tables.settings)
        self.copy = self.copy.with_settings(changes, for_the_date)

    def follow(self, stored: CityDay) -> None:
        """The results of the date before are put by."""
        before = self.by_date.pop(self.copy.date, DateResults())
        has_days = self.copy.has_days_in(stored)
        self.by_date[self.copy.date if has_days else stored.day.date] = before
        self.copy = self.copy.following(stored)
        if self.results is before:
            return
        before.planning.error = ""
        for kind in KINDS:
            self.results.task(kind).effort = before.task(kind).effort
        for date, results in list(self.by_date.items())[:-MOST_DATES]:
            if results is not self.results and not results.has_decisions:
                _cancel(self.by_date.pop(date).tasks())
                self.copy = self.copy.without_requests_of(date)

    def revise(self, what: str) -> None:
        """Call before the relocations change, so that the change can be undone."""
        results = self.results
        if (before := results.relocate.result) is not None:
            revision = Revision(what, before, results.relocate.made_from, self.copy.own_requests)
            results.revisions = [*results.revisions, revision][-MOST_UNDONE:]

    def forget_failed_revision(self) -> None:
        """A search that has failed, and changed nothing, leaves nothing to undo."""
        results = self.results
        if results.revisions and (results.relocate.error or results.planning.error):
            last = results.revisions[-1]
            is_same = last.before.plan is results.relocate.result.plan
            if is_same and not self.copy.changes_since(last.made_from):
                results.revisions.pop()

    def undo(self) -> None:
        """The settings that the last change was planned for go back too."""
        results = self.results
        if results.revisions:
            revision = results.revisions.pop()
            self.set(_settings_before(revision, results.relocate))
            results.planning.clear()
            results.relocate.adopt(revision.before, revision.made_from)
            self.copy = self.copy.with_day_requests(revision.requests)

    def take_forecast(self, made: RelocateBriefing, then: WorkingCopy) -> RelocateBriefing:
        """The date's requests, demand and targets, and their plan, as forecast from `then`."""
        forecast = then.with_forecast(made.scenario)
        self.copy = self.copy.with_day_requests(forecast.own_requests)
        self.results.relocate.adopt(made, forecast.made_from("relocate"))
        return made

    def task_of(self, plan: Plan) -> BackgroundTask:
        """Where a plan of that kind is held."""
        if isinstance(plan, Study):
            return self.studies[plan.question or OWN_STUDY]
        if plan.kind == "decide":
            return self.kept[plan.kind]
        return self.backtest if plan.kind == "backtest" else self.results.task(plan.kind)

    def show(self, briefing: AnyBriefing) -> None:
        """A saved plan, whose scenario this is."""
        plan = briefing.plan
        if isinstance(plan, Study):
            self.question = plan.question or OWN_STUDY
        self.task_of(plan).adopt(briefing, self.copy.made_from(plan.kind, job_of(plan)))
        if plan.kind == "dispatch":
            self.results.live = Live(parse_clock(briefing.scenario.settings.dispatch.start))

    def collect_finished(self) -> None:
        """On any page, so that no result waits for its own to be saved or reported."""
        for task in (*self.results.tasks(), *self._of_no_date()):
            task.finish()

    def close(self) -> None:
        _cancel(task for results in self.by_date.values() for task in results.tasks())
        _cancel(iter([self.report, self.demo, *self._of_no_date()]))

    def _of_no_date(self) -> list[BackgroundTask]:
        return [self.backtest, *self.studies.values(), *self.kept.values()]


def _settings_before(revision: Revision, task: BackgroundTask) -> dict[str, object]:
    after = task.order.made_from if task.order else task.made_from
    if not (revision.made_from and after):
        return {}
    before = revision.made_from.inputs
    changed = changes_between(before, after.inputs)
    return {name: before[name] for name in changed if name in DECLARATIONS}


def _cancel(tasks: Iterator[BackgroundTask]) -> None:
    for task in tasks:
        task.cancel()
