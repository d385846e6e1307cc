"""All that one visitor's pages remember."""

import datetime
import itertools
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from core.briefing import AnyBriefing
from core.dispatch.replanning.progress import Done
from core.errors import InputError
from core.front.plan import Limits
from core.intake.load import load_scenario
from core.relocate.briefing import RelocateBriefing
from core.scenario.scenario import Scenario
from core.scenario.settings import OF_ONE_DATE
from core.study.plan import Study
from core.words import parse_clock
from dashboard.presenters.by_kind import PRESENTERS
from dashboard.session.task import BackgroundTask

if TYPE_CHECKING:
    from core.forecast.planner import DayPlan

MOST_OWN_SCENARIOS = 8
MOST_UNDONE = 30
OWN_STUDY = "own"
TASKS = {kind: presenter.task for kind, presenter in PRESENTERS.items() if presenter.task}
"""Where a `Workspace` holds each kind of plan."""
_OF_A_DAY = ("date", "stations", "zones", "demand")
_long = partial(BackgroundTask, is_long=True)


@dataclass
class Exploring:
    """Where the visitor stands on the front. A point is named by (workers, served)."""

    chosen: tuple[int, int] | None = None
    """A clicked point. Without one, the named pick is shown."""
    pick: str = ""
    pinned: list[RelocateBriefing] = field(default_factory=list)
    searched: list[Limits] = field(default_factory=list)
    """The parts of the front that have had a search of their own."""


@dataclass
class Live:
    """How far the dispatcher has come."""

    now: float
    done: list[Done] = field(default_factory=list)


class Revision(NamedTuple):
    """A change to the day's plan."""

    what: str
    before: RelocateBriefing

    def is_comparable(self, after: RelocateBriefing) -> bool:
        """Not if a forecast has come between, whose requests share only their ids with the old."""
        old, new = self.before.scenario.requests, after.scenario.requests
        return all(new.get(key, request) == request for key, request in old.items())


@dataclass
class Workspace:
    """A scenario under the visitor's settings, and what has been worked out for it."""

    scenario: Scenario
    number: int = field(default_factory=itertools.count().__next__)
    """Part of every widget's key, so that another scenario starts from its own settings."""
    plan: BackgroundTask = field(default_factory=BackgroundTask)
    revisions: list[Revision] = field(default_factory=list)
    comparison: BackgroundTask = field(default_factory=_long)
    front: BackgroundTask = field(default_factory=_long)
    front_comparison: BackgroundTask = field(default_factory=_long)
    exploring: Exploring = field(default_factory=Exploring)
    round: BackgroundTask = field(default_factory=BackgroundTask)
    dispatch: BackgroundTask = field(default_factory=BackgroundTask)
    live: Live | None = None
    simulation: BackgroundTask = field(default_factory=_long)
    studies: defaultdict[str, BackgroundTask] = field(default_factory=lambda: defaultdict(_long))
    question: str = ""
    forecast: BackgroundTask = field(default_factory=BackgroundTask)
    planning: BackgroundTask = field(default_factory=BackgroundTask)
    """The search from the forecast, whose results go to `plan`."""
    backtest: BackgroundTask = field(default_factory=_long)
    _times_set: Counter[str] = field(default_factory=Counter)

    def __post_init__(self) -> None:
        self.scenario = self.scenario.expecting_traffic()

    def key(self, setting: str) -> str:
        return f"{setting}-{self.number}-{self._times_set[setting]}"

    def set(self, changes: Mapping[str, object]) -> None:
        """Changes settings from outside their widgets, which then start from the new values."""
        self.scenario = self.scenario.with_settings(changes)
        self._times_set.update(changes.keys())

    def revise(self, what: str) -> None:
        """Call before the plan changes, so that the change can be undone."""
        if self.plan.result:
            self.revisions = [*self.revisions, Revision(what, self.plan.result)][-MOST_UNDONE:]

    def undo(self) -> None:
        if self.revisions:
            before = self.revisions.pop().before
            self.plan.adopt(before)
            self.planning.clear()
            self.take_day(before.scenario)

    def take_plan(self, made: "DayPlan") -> "DayPlan":
        self.take_day(made.scenario)
        self.plan.adopt(RelocateBriefing(made.scenario, made.plan))
        return made

    def take_day(self, scenario: Scenario) -> None:
        """Its requests, demand and targets. A dispatch that is under way stays."""
        tables = {name: getattr(scenario, name) for name in _OF_A_DAY}
        if any(table != getattr(self.scenario, name) for name, table in tables.items()):
            self.scenario = replace(self.scenario, tables=scenario.tables, **tables)
            self.round.clear()
            self.simulation.clear()
            if not (self.live and self.live.done):
                self.dispatch.clear()
        self.take_requests(scenario)

    def take_requests(self, scenario: Scenario) -> None:
        """What was worked out for other requests goes."""
        if scenario.requests != self.scenario.requests:
            self.scenario = replace(self.scenario, requests=scenario.requests)
            self.exploring = Exploring()
            for task in (self.comparison, self.front, self.front_comparison):
                task.clear()

    def show(self, briefing: AnyBriefing) -> None:
        if isinstance(briefing.plan, Study):
            self.question = briefing.plan.question or OWN_STUDY
            self.studies[self.question].adopt(briefing)
            return
        getattr(self, TASKS[briefing.plan.kind]).adopt(briefing)
        if briefing.plan.kind == "dispatch":
            self.live = Live(parse_clock(briefing.scenario.settings.dispatch.start))

    def close(self) -> None:
        for task in (*vars(self).values(), *self.studies.values()):
            if isinstance(task, BackgroundTask):
                task.cancel()


@dataclass
class BrowserState:
    sources: dict[str, Scenario | str]
    """What can be chosen, by label: the visitor's own scenario, or where to load one from."""
    workspaces: dict[str, Workspace] = field(default_factory=dict)
    chosen: str = ""
    error: str = ""
    uploads: tuple[str, ...] = ()
    importing: Any = None
    """The Data page's draft."""
    opened: int = 0
    date: datetime.date | None = None
    """None stands for today, whichever day that is."""

    @property
    def workspace(self) -> Workspace | None:
        return self.workspaces.get(self.chosen)

    def choose_date(self, date: datetime.date | None) -> None:
        self.date = date
        for workspace in self.workspaces.values():
            workspace.set(OF_ONE_DATE)
            workspace.planning.error = ""

    def open(self, label: str, afresh: bool = False) -> None:
        """Unless `afresh`, the work on that scenario is as it was left."""
        if afresh or label not in self.workspaces:
            source = self.sources[label]
            try:
                scenario = load_scenario(source) if isinstance(source, str) else source
            except InputError as error:
                self.error = str(error)
                return
            self._close(label)
            self.workspaces[label] = Workspace(scenario)
        self.opened += 1
        self.chosen, self.error = label, ""

    def adopt(self, scenario: Scenario, label: str) -> Workspace:
        """Makes it the current scenario. The one before can still be chosen, unless a namesake."""
        self.sources.pop(label, None)
        self.sources[label] = scenario.expecting_traffic()
        own = [key for key, source in self.sources.items() if not isinstance(source, str)]
        for oldest in own[:-MOST_OWN_SCENARIOS]:
            del self.sources[oldest]
            self._close(oldest)
        self.open(label, afresh=True)
        return self.workspaces[label]

    def _close(self, label: str) -> None:
        if workspace := self.workspaces.pop(label, None):
            workspace.close()
