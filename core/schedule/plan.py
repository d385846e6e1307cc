"""A schedule, as it stands in a plan file. Times are minutes after its date's midnight."""

import datetime
from typing import Annotated, Literal

from pydantic import ConfigDict, Field

from core.common.words import exact_clock
from core.planning.plans import Number, Plan, PlanPart
from core.relocate.plan import Customers
from core.scenario.scenario import Scenario

SECTIONS = ("travel", "fleet", "relocate", "forecast", "schedule")
"""The settings that a schedule depends on."""
Kind = Literal["move", "charge", "service", "break"]
Id = Annotated[str, Field(coerce_numbers_to_str=True)]


class Task(PlanPart):
    """One thing that a worker does. In Python the file's `from` is `from_`."""

    model_config = ConfigDict(serialize_by_alias=True, validate_by_name=True)

    kind: Kind
    car: Id | None = None
    """None for a break, and where the stations only count their cars."""
    from_: Id | None = Field(None, alias="from")
    to: Id | None = None
    """Both are stations. A break has them if it is taken at one."""
    start: Number
    end: Number
    earliest: Number | None = None
    """A worker who is ahead of time waits for this, and for nothing else."""
    task: Id | None = None
    """For a service task, its id in the `tasks` table."""
    locked: bool | None = None
    """A new schedule keeps it, with this worker and at this time."""
    worth: Number | None = None
    """What it is expected to gain given the others, the days after included."""
    why: str = ""


class WorkerTasks(PlanPart):
    worker: Id
    """An id of the roster, or else a number."""
    tasks: tuple[Task, ...]
    shift_start: Number | None = None
    """Where the worker's hours leave a choice."""
    place: Id | None = None
    """The station at which the schedule before this one left a worker who is already out."""
    free_at: Number | None = None
    """And from when they are free."""
    has_rested: bool | None = None


class LeftOut(PlanPart):
    task: Id
    why: str


class ExpectedGain(PlanPart):
    """What scheduling is foretold to gain: means over days sampled from the forecast."""

    gain: Number
    """Over the baseline from the same state until the date's end, if scheduling goes on."""
    low: Number
    high: Number
    """The gain lies between these on four days in five."""
    baseline: Literal["usual", "none"]
    with_schedule: Customers | None = None
    with_baseline: Customers | None = None
    past_days: int = 0
    """How many of the city's own days the range was checked against."""
    basis: str = ""


class Schedule(Plan):
    """Each worker's moves, charges, service tasks and breaks on a date, from the minute `now`."""

    kind: Literal["schedule"] = "schedule"
    date: datetime.date
    now: Number = 0.0
    expected: ExpectedGain | None = None
    warnings: tuple[str, ...] = ()
    staffed_from: Number | None = None
    """When the date's first shift began, which a later roster may no longer tell."""
    is_short_of_workers: bool | None = None
    """With no roster: one worker more than `relocate.workers` would still pay."""
    routes: tuple[WorkerTasks, ...]
    left_out: tuple[LeftOut, ...] = ()
    """The date's service tasks that no worker has."""
    begun: tuple[Id, ...] = ()
    """Those that earlier schedules of the date had begun by now."""
    dropped: tuple[Task, ...] = ()
    """What the planner took out. A new schedule does not bring it back."""

    def applied_to(self, scenario: Scenario) -> Scenario:
        """The scenario under this schedule's settings, on its date and at its time."""
        moment = {"schedule.date": str(self.date), "schedule.now": exact_clock(self.now)}
        scenario = super().applied_to(scenario)
        changed = scenario.with_settings(moment)
        return scenario if changed.settings == scenario.settings else changed
