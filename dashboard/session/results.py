"""What one visitor has worked out for one date."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from core.dispatch.replanning.progress import MadeMove, RideToCar
from core.front.plan import Limits
from core.operations.day_requests import DayRequests
from core.operations.events import Job
from core.relocate.briefing import RelocateBriefing
from core.results.briefing import AnyBriefing
from core.schedule.briefing import ScheduleBriefing
from core.schedule.edits import has_edits
from core.service import MadeFrom
from dashboard.figures.relocate.selection import NOTHING, Selection
from dashboard.session.task import BackgroundTask

KINDS = ("relocate", "front", "charge", "dispatch", "simulate", "schedule")
"""Of the plans that belong to a date."""
long_task = partial(BackgroundTask, is_long=True)


@dataclass
class Exploring:
    """Where the visitor stands on a front."""

    chosen: tuple[int, int] | None = None
    """The key of a clicked point. Without one, the named pick is shown."""
    pick: str = ""
    pinned: list[Any] = field(default_factory=list)
    """Briefings of relocations, or the keys of crews."""
    limits: Limits = field(default_factory=Limits)
    style: str = "3D"
    searched: list[Limits] = field(default_factory=list)
    """The parts of the front that have had a search of their own."""


@dataclass
class Live:
    """How far the dispatcher has come."""

    now: float
    done: list[MadeMove] = field(default_factory=list)
    rides: list[RideToCar] = field(default_factory=list)


class Revision(NamedTuple):
    """A change to the day's relocations, with all that Undo brings back."""

    what: str
    before: RelocateBriefing
    made_from: MadeFrom | None
    requests: DayRequests | None

    def is_comparable(self, after: RelocateBriefing) -> bool:
        """Not if a forecast has come between, whose requests share only their ids with the old."""
        old = self.before.scenario.requests
        new = after.scenario.requests
        return all(new.get(key, request) == request for key, request in old.items())


class ScheduleRevision(NamedTuple):
    """A change to the date's schedule, with all that Undo brings back."""

    what: str
    """In a sentence or two, with its effect."""
    before: ScheduleBriefing
    made_from: MadeFrom | None


@dataclass
class Scheduling:
    """Where the visitor stands on the Plan page."""

    revisions: list[ScheduleRevision] = field(default_factory=list)
    selection: Selection = NOTHING
    minute: float | None = 0.0
    """The map shows the hours around it, and with none the whole day."""
    refusal: str = ""


@dataclass
class DateResults:
    """Each kind of plan has the task of its name."""

    relocate: BackgroundTask = field(default_factory=BackgroundTask)
    planning: BackgroundTask = field(default_factory=BackgroundTask)
    """The search from the forecast, whose results go to `relocate`."""
    revisions: list[Revision] = field(default_factory=list)
    selection: Selection = NOTHING
    refused_edit: str = ""
    comparison: BackgroundTask = field(default_factory=long_task)
    front: BackgroundTask = field(default_factory=long_task)
    front_comparison: BackgroundTask = field(default_factory=long_task)
    exploring: Exploring = field(default_factory=Exploring)
    crews: BackgroundTask = field(default_factory=long_task)
    """The front of the schedule."""
    exploring_crews: Exploring = field(default_factory=Exploring)
    charge: BackgroundTask = field(default_factory=BackgroundTask)
    dispatch: BackgroundTask = field(default_factory=BackgroundTask)
    live: Live | None = None
    simulate: BackgroundTask = field(default_factory=long_task)
    forecast: BackgroundTask = field(default_factory=BackgroundTask)
    schedule: BackgroundTask = field(default_factory=BackgroundTask)
    scheduling: Scheduling = field(default_factory=Scheduling)
    published: dict[Job, tuple[object, AnyBriefing]] = field(default_factory=dict)
    """What is shown in place of a draft, and how the day stood when it was read."""

    def task(self, kind: str) -> BackgroundTask:
        task: BackgroundTask = getattr(self, kind)
        return task

    def tasks(self) -> Iterator[BackgroundTask]:
        return (task for task in vars(self).values() if isinstance(task, BackgroundTask))

    def shows_published(self, job: Job) -> bool:
        task = self.task(job)
        return job in self.published and task.held is self.published[job][1] and not task.work

    @property
    def has_decisions(self) -> bool:
        """Whether somebody has done by hand what no search would find again."""
        schedule = self.schedule.result
        return bool(self.revisions or (schedule and has_edits(schedule.plan)))
