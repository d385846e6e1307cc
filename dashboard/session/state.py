"""All that one visitor's pages remember."""

import datetime
import itertools
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from core.common.errors import InputError, refusal
from core.common.words import parse_clock
from core.dispatch.replanning.progress import MadeMove, RideToCar
from core.front.plan import Limits
from core.intake.load import SAMPLES, load_scenario
from core.operations.day import Day
from core.operations.events import Job
from core.operations.fleet import NEXT_MORNING, with_fleet_of
from core.operations.rest_of_day import RestOfDay, rest_of_day
from core.relocate.briefing import RelocateBriefing
from core.results.briefing import AnyBriefing
from core.scenario.scenario import Scenario
from core.scenario.settings import DECLARATIONS, OF_ONE_DATE
from core.store.cities import City
from core.store.days import Days
from core.study.plan import Study
from dashboard.figures.relocate.selection import NOTHING, Selection
from dashboard.presenters.by_kind import PRESENTERS
from dashboard.session.task import BackgroundTask

if TYPE_CHECKING:
    from core.schedule.requests.planner import DayPlan

MOST_OWN_SCENARIOS = 8
MOST_UNDONE = 30
SAVED = " (saved)"
"""Ends the label of a saved plan's scenario, which does not follow its city."""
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
    done: list[MadeMove] = field(default_factory=list)
    rides: list[RideToCar] = field(default_factory=list)


class StoredCity(NamedTuple):
    name: str


class PlannedAt(NamedTuple):
    """How the day stood when a plan was made."""

    version: int = 0
    entries: int = 0


@dataclass
class Board:
    """What the Today page remembers."""

    offer: BackgroundTask = field(default_factory=BackgroundTask)
    declined: object = None
    demo: BackgroundTask = field(default_factory=BackgroundTask)
    """Its result is the name of the demo's city."""


class Revision(NamedTuple):
    """A change to the day's plan."""

    what: str
    before: RelocateBriefing

    def is_comparable(self, after: RelocateBriefing) -> bool:
        """Not if a forecast has come between, whose requests share only their ids with the old."""
        old = self.before.scenario.requests
        new = after.scenario.requests
        return all(new.get(key, request) == request for key, request in old.items())


@dataclass
class Workspace:
    """A scenario under the visitor's settings, and what has been worked out for it."""

    scenario: Scenario
    number: int = field(default_factory=itertools.count().__next__)
    """Part of every widget's key, so that another scenario starts from its own settings."""
    plan: BackgroundTask = field(default_factory=BackgroundTask)
    revisions: list[Revision] = field(default_factory=list)
    selection: Selection = NOTHING
    refused_edit: str = ""
    report: BackgroundTask = field(default_factory=BackgroundTask)
    """The staffing options of the plan that is its `inputs`."""
    has_read_notes: bool = False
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
    backtest_job: str = ""
    """As the visitor chose it, if they have."""
    schedule: BackgroundTask = field(default_factory=BackgroundTask)
    schedule_from: dict[datetime.date, float] = field(default_factory=dict)
    """The time from which each date is scheduled."""
    board: Board = field(default_factory=Board)
    date: datetime.date | None = None
    source: str = ""
    """The digest of the files that the server was started on, if it comes from those."""
    is_stored: bool = False
    now: float = 0.0
    planned_at: defaultdict[str, PlannedAt] = field(default_factory=lambda: defaultdict(PlannedAt))
    published: dict[Job, tuple[object, AnyBriefing]] = field(default_factory=dict)
    _times_set: Counter[str] = field(default_factory=Counter)
    _standing: tuple[object, Scenario] | None = None
    _rest: tuple[object, RestOfDay] | None = None

    def __post_init__(self) -> None:
        self.morning = self.scenario = self.scenario.expecting_traffic()
        """The scenario without this visitor's changes."""
        self.city = City(self.scenario.name)
        self.day = Day.of(self.scenario.name, datetime.date.min, self.scenario)

    @property
    def is_running(self) -> bool:
        """A day that is over is studied from its morning again."""
        return bool(self.day.log) and self.now < NEXT_MORNING

    @property
    def running_day(self) -> Day:
        return self.day if self.is_running else Day.of(self.day.city, self.day.date, self.morning)

    @property
    def rest(self) -> RestOfDay:
        """The relocations that can still be planned, by those who are free for them."""
        if not self.is_running:
            return RestOfDay(self.scenario, None)
        key = self.scenario, self.day, self.now // 1
        if self._rest is None or self._rest[0] != key:
            self._rest = key, rest_of_day(self.day, self.scenario, self.now)
        return self._rest[1]

    @property
    def as_it_stands(self) -> Scenario:
        """With the fleet of the moment."""
        if not self.is_running:
            return self.scenario
        if self._standing is None or self._standing[0] != (self.scenario, self.day):
            now = self.day.fleet.laid_over(self.scenario, self.now)
            self._standing = (self.scenario, self.day), now
        return self._standing[1]

    def task_of(self, kind: str) -> BackgroundTask:
        task: BackgroundTask = getattr(self, TASKS[kind])
        return task

    def shows_published(self, job: Job) -> bool:
        task = self.task_of(job)
        return job in self.published and task.held is self.published[job][1] and not task.work

    def plans_now(self, kind: str) -> None:
        """Call when a search begins from the day as it stands."""
        job: Any = "relocate" if kind == "front" else kind
        self.planned_at[kind] = PlannedAt(self.day.version(job), len(self.day.log))

    def is_overtaken(self, kind: str) -> bool:
        """Whether something has happened since its plan was made."""
        return self.is_running and self.planned_at[kind].entries != len(self.day.log)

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
            if not self.is_running:  # or its scenario is only what was left of the day
                self.take_day(before.scenario)

    def take_plan(self, made: "DayPlan") -> "DayPlan":
        self.take_day(
            made.scenario if not self.is_running else with_fleet_of(made.scenario, self.scenario)
        )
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

    def take_schedule(self, before: "Workspace") -> None:
        """New cars on the same day leave the schedule in force, for the next to start from."""
        if before.schedule.held:
            self.schedule.adopt(before.schedule.held)
        self.schedule.effort = before.schedule.effort
        self.schedule_from = dict(before.schedule_from)

    def show(self, briefing: AnyBriefing) -> None:
        if isinstance(briefing.plan, Study):
            self.question = briefing.plan.question or OWN_STUDY
            self.studies[self.question].adopt(briefing)
            return
        self.task_of(briefing.plan.kind).adopt(briefing)
        if briefing.plan.kind == "dispatch":
            self.live = Live(parse_clock(briefing.scenario.settings.dispatch.start))

    def close(self) -> None:
        for task in (*vars(self).values(), *self.studies.values(), *vars(self.board).values()):
            if isinstance(task, BackgroundTask):
                task.cancel()


@dataclass
class BrowserState:
    sources: dict[str, Scenario | StoredCity | str]
    """What can be chosen, by label: the visitor's own scenario, or where to load one from."""
    workspaces: dict[str, Workspace] = field(default_factory=dict)
    """By label; and those of a stored city's other dates, by label and date on two lines."""
    chosen: str = ""
    launched: tuple[str, str] = ("", "")
    """The label of the scenario that the server was started on, and its city."""
    store_error: str = ""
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
        for workspace in (each for each in self.workspaces.values() if not each.is_stored):
            workspace.set(OF_ONE_DATE)
            workspace.planning.error = ""

    def city_of(self, label: str) -> str:
        source = self.sources[label]
        if isinstance(source, str):
            return self.launched[1] if label == self.launched[0] else label
        return "" if label.endswith(SAVED) else source.name

    def is_own(self, city: str) -> bool:
        return city == self.launched[1] and self.sources.get(self.launched[0]) not in SAMPLES

    def open(self, label: str, afresh: bool = False) -> None:
        """Unless `afresh`, the work on that scenario is as it was left."""
        workspace = self.workspaces.get(label)
        if afresh or workspace is None:
            try:
                fresh = Workspace(self._scenario_of(self.sources[label]))
            except InputError as error:
                self.error = str(error)
                return
            fresh.source = workspace.source if workspace else ""
            workspace = fresh
        self.begin(label, workspace)

    def begin(self, label: str, workspace: Workspace) -> None:
        if workspace is not self.workspaces.get(label):
            self._close(label)
        self.workspaces[label] = workspace
        self.opened += 1
        self.chosen = label
        self.error = ""

    def turn_to(self, date: datetime.date, morning: Scenario) -> Workspace:
        """The work on the date before is put by, and its settings go along."""
        old = self.workspaces[f"{self.chosen}\n{self.workspaces[self.chosen].date}"] = (
            self.workspaces[self.chosen]
        )
        new = self.workspaces.pop(f"{self.chosen}\n{date}", None) or Workspace(morning)
        own = old.scenario.settings
        new.set(
            {
                k: own.value(k)
                for k in DECLARATIONS
                if k not in OF_ONE_DATE and own.value(k) != new.scenario.settings.value(k)
            }
        )
        self.workspaces[self.chosen] = new
        for oldest in [key for key in self.workspaces if "\n" in key][:-MOST_OWN_SCENARIOS]:
            self._close(oldest)
        return new

    def adopt(self, scenario: Scenario, label: str) -> Workspace:
        """For this browser alone. The one before can still be chosen, unless a namesake."""
        self.sources.pop(label, None)
        self.sources[label] = scenario.expecting_traffic()
        own = [key for key, source in self.sources.items() if isinstance(source, Scenario)]
        for oldest in own[:-MOST_OWN_SCENARIOS]:
            self.forget(oldest)
        self.open(label, afresh=True)
        return self.workspaces[label]

    def forget(self, label: str) -> None:
        del self.sources[label]
        for key in [key for key in self.workspaces if key.partition("\n")[0] == label]:
            self._close(key)
        if label == self.chosen:
            self.open(self.launched[0] or next(iter(self.sources)))

    def _scenario_of(self, source: Scenario | StoredCity | str) -> Scenario:
        if not isinstance(source, StoredCity):
            return load_scenario(source) if isinstance(source, str) else source
        if (day := Days().open(source.name, self.date or datetime.date.today())) is None:
            raise refusal(source.name, "is no longer stored")
        return day.morning

    def _close(self, label: str) -> None:
        if workspace := self.workspaces.pop(label, None):
            workspace.close()
