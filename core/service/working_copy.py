"""A city's date under one person's choices, and whether a result still holds for it.

Facts are the city's, and choices a person's. They meet only here, in a scenario that is made anew
from both, so a choice cannot leak into the city and a new fact cannot erase a choice.
"""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, Self

from core.common.words import parse_clock
from core.crew.crew import crew_of
from core.crew.so_far import with_crew_so_far
from core.operations.day import Day
from core.operations.day_requests import DayRequests
from core.operations.events import JOB_WORDS
from core.operations.fleet import NEXT_MORNING
from core.operations.live_schedule import ScheduleStart, schedule_start
from core.operations.mornings import is_sample
from core.operations.rest_of_day import RestOfDay, rest_of_day
from core.results.inputs import CREWS, DATE, FORECAST, LOG, Inputs, changes_between, inputs_of
from core.scenario.rows import Request
from core.scenario.scenario import Scenario
from core.scenario.settings import DECLARATIONS, OF_ONE_DATE
from core.schedule.edits import in_force
from core.schedule.plan import Schedule
from core.schedule.shifts import hours_of
from core.store.days import CityDay

_FROM_NOW = ("relocate", "front", "charge", "dispatch", "schedule", CREWS)
"""The kinds of result that plan what is left of a day under way."""
_OF_REQUESTS = ("relocate", "front")


class OwnRequests(NamedTuple):
    requests: DayRequests
    version: int
    """Of the published relocations at the time. Newer ones bring their own requests."""


@dataclass(frozen=True)
class Choices:
    settings: Mapping[str, object] = field(default_factory=dict)
    """Where they are not the city's."""
    of_dates: Mapping[datetime.date, Mapping[str, object]] = field(default_factory=dict)
    """The settings that are meant for one date alone."""
    requests: Mapping[datetime.date, OwnRequests] = field(default_factory=dict)
    tables: Scenario | None = None
    """Those of a saved plan, which are looked at in place of the city's."""


class MadeFrom(NamedTuple):
    """What a result read."""

    kind: str
    job: str
    """Which a study or a track record is of."""
    inputs: Inputs
    version: int
    """Of the job's published plan."""
    entries: int
    """In the day's log."""


@dataclass(frozen=True, eq=False)
class WorkingCopy:
    stored: CityDay
    choices: Choices = field(default_factory=Choices)
    now: float = 0.0
    """On the date's clock."""

    @property
    def day(self) -> Day:
        return self.stored.day

    @property
    def date(self) -> datetime.date:
        return self.stored.day.date

    @property
    def tables(self) -> Scenario:
        """With their own settings, and none of the person's choices."""
        return self.choices.tables or self.stored.facts

    @property
    def editable(self) -> Scenario:
        """What an edit starts from. It holds no choice of the person's, so none can be stored."""
        return self.choices.tables or self.stored.as_last_seen

    @property
    def own_requests(self) -> DayRequests | None:
        own = self.choices.requests.get(self.date)
        return own.requests if own and own.version == self.day.version("relocate") else None

    @cached_property
    def scenario(self) -> Scenario:
        """Of the morning."""
        settings = {**self.choices.settings, **self.choices.of_dates.get(self.date, {})}
        if own := self.own_requests:
            morning = _with_requests(self.tables, own.made_from, own.planned)
        else:
            morning = self.choices.tables or self.day.morning
        return _with_settings(morning, tuple(settings.items()))

    @property
    def is_running(self) -> bool:
        """A day that is over is studied from its morning again."""
        return bool(self.day.log) and self.now < NEXT_MORNING

    @property
    def has_begun(self) -> bool:
        """Whether anybody has set out on the relocations."""
        return self.is_running and self.day.has_begun(self.now)

    @property
    def running_day(self) -> Day:
        return self.day if self.is_running else Day.of(self.day.city, self.date, self.tables)

    @cached_property
    def rest(self) -> RestOfDay:
        """The relocations that can still be planned, by those who are free for them."""
        if not self.is_running:
            return RestOfDay(self.scenario, None)
        return rest_of_day(self.day, self.scenario, self.now)

    @cached_property
    def as_it_stands(self) -> Scenario:
        """With the fleet of the moment."""
        if not self.is_running:
            return self.scenario
        return self.day.fleet.laid_over(self.scenario, self.now)

    @property
    def schedules_from_now(self) -> bool:
        """A sample, or a day whose shifts are over, is scheduled whole until it is run."""
        if self.is_running or not self.has_days_in(self.stored) or is_sample(self.tables):
            return self.is_running
        crew = crew_of(self.scenario).values()
        last = max((hours_of(worker, self.scenario.settings)[1] for worker in crew), default=0)
        is_chosen = "schedule.now" in self.choices.of_dates.get(self.date, {})
        return 0 < self.now < last and not is_chosen

    def to_schedule(self, draft: Schedule | None = None, from_now: bool = False) -> ScheduleStart:
        """The next schedule takes over from `draft`: the planner's own, or the published one."""
        seen_at = parse_clock(self.scenario.settings.schedule.now)
        if from_now or self.schedules_from_now:
            return schedule_start(self.day, self.scenario, max(self.now, seen_at), draft)
        whole = Day.of(self.day.city, self.date, self.scenario, self.day.held_over)
        start = schedule_start(whole, self.scenario, seen_at)
        scenario = with_crew_so_far(start.scenario, ())
        before = (draft and in_force(draft, scenario)) or Schedule(date=self.date, routes=())
        return start._replace(scenario=scenario, in_force=before)

    def has_days_in(self, stored: CityDay) -> bool:
        """A sample or a saved plan has none, so all that is done with it goes along to any date."""
        return stored.origin is not None and self.choices.tables is None

    def following(self, stored: CityDay) -> Self:
        """With the same choices, on the city as it is now, or on another of its dates."""
        now = stored.city.minute(stored.day.date)
        is_same = stored.day is self.day and stored.city == self.stored.city
        if is_same and now // 1 == self.now // 1:
            return self
        choices = self.choices
        if not self.has_days_in(stored) and self.date in choices.requests:
            choices = replace(choices, requests={stored.day.date: choices.requests[self.date]})
        return replace(self, stored=stored, choices=choices, now=now)

    def with_settings(self, changes: Mapping[str, object], for_the_date: bool = False) -> Self:
        """Raises `InputError` if a value cannot be used."""
        checked = self.scenario.with_settings(changes).settings
        lasting = dict(self.choices.settings)
        once = dict(self.choices.of_dates.get(self.date, {}))
        for name in changes:
            once.pop(name, None)
            chosen = once if for_the_date or name in OF_ONE_DATE else lasting
            chosen.pop(name, None)
            if checked.value(name) != lasting.get(name, self.tables.settings.value(name)):
                chosen[name] = checked.value(name)
        of_dates = {**self.choices.of_dates, self.date: once}
        return self.choosing(settings=lasting, of_dates=of_dates)

    def with_forecast(self, made: Scenario) -> Self:
        """With the requests, demand and targets of `made`, which was forecast from this copy."""
        planned = DayRequests(self.tables, made).laid_over(self.tables)
        requests = DayRequests(self.tables, replace(planned, settings=self.scenario.settings))
        return self.with_day_requests(requests)

    def with_requests(self, rows: Mapping[str, Request]) -> Self:
        """Added or cancelled by hand. Those of a forecast stay as old as it is."""
        made_from, planned = self.requests or (self.tables, self.tables)
        return self.with_day_requests(DayRequests(made_from, replace(planned, requests=rows)))

    def with_day_requests(self, requests: DayRequests | None) -> Self:
        """None stands for the city's."""
        if requests is None:
            return self.without_requests_of(self.date)
        own = OwnRequests(requests, self.day.version("relocate"))
        return self.choosing(requests={**self.choices.requests, self.date: own})

    def without_requests_of(self, date: datetime.date) -> Self:
        return self.choosing(requests={k: x for k, x in self.choices.requests.items() if k != date})

    def without_choices(self) -> Self:
        return replace(self, choices=Choices())

    def without_needless_choices(self) -> Self:
        """Less the settings that are the city's by now, so that they follow it again."""
        lasting = self.choices.settings
        once = self.choices.of_dates.get(self.date, {})
        city = self.tables.settings
        return self.choosing(
            settings={name: x for name, x in lasting.items() if x != city.value(name)},
            of_dates={
                **self.choices.of_dates,
                self.date: {k: x for k, x in once.items() if x != city.value(k) or k in lasting},
            },
        )

    def as_the_city_has(self, inputs: Inputs) -> Self:
        """With no choice of the person's among these settings, nor requests if those are named."""
        usual = {name: self.tables.settings.value(name) for name in inputs if name in DECLARATIONS}
        if "requests" not in inputs:
            return self.with_settings(usual)
        usual |= {name: self.tables.settings.value(name) for name in OF_ONE_DATE}
        return self.with_settings(usual).with_day_requests(None)

    @property
    def requests(self) -> DayRequests | None:
        """Those that lie over the tables: the person's own, or else the published ones."""
        return self.own_requests or (None if self.choices.tables else self.stored.published)

    def made_from(self, kind: str, job: str = "") -> MadeFrom:
        """What a result reads that is worked out now."""
        inputs = dict(inputs_of(self.scenario, kind, job))
        if kind in _OF_REQUESTS and self.scenario.date:
            inputs[DATE] = str(self.scenario.date)
        elif kind in ("schedule", CREWS):
            inputs["schedule.date"] = str(self.date)
        published = "relocate" if kind in _OF_REQUESTS else kind
        version = next((self.day.version(key) for key in JOB_WORDS if key == published), 0)
        return MadeFrom(kind, job, inputs, version, len(self.day.log))

    def changes_since(self, then: MadeFrom | None) -> list[str]:
        """The names of the inputs that put a result out of date. With none, it is current."""
        if then is None:
            return []
        changes = changes_between(then.inputs, self.made_from(then.kind, then.job).inputs)
        if (then.job if then.kind == "study" else then.kind) in _OF_REQUESTS:
            changes += self.forecast_changes()
        if then.kind in _FROM_NOW and self.is_running and then.entries != len(self.day.log):
            changes.append(LOG)
        return list(dict.fromkeys(changes))

    def forecast_changes(self) -> list[str]:
        """What puts forecast requests out of date, and with them all that is planned on them.

        A forecast is of a whole day, so none is due once the day has begun.
        """
        if self.scenario.date is None or self.has_begun:
            return []
        forecast = self.requests.planned if self.requests else self.tables
        changes = changes_between(inputs_of(forecast, FORECAST), inputs_of(self.scenario, FORECAST))
        return [DATE] if self.scenario.date != self.date else changes

    def choosing(self, **changes: Any) -> Self:
        return replace(self, choices=replace(self.choices, **changes))


# The same scenario gives the same object again, since much is remembered by its identity.
@lru_cache(maxsize=16)
def _with_requests(tables: Scenario, made_from: Scenario, planned: Scenario) -> Scenario:
    return DayRequests(made_from, planned).laid_over(tables)


@lru_cache(maxsize=16)
def _with_settings(scenario: Scenario, settings: tuple[tuple[str, object], ...]) -> Scenario:
    return scenario.with_settings(dict(settings)) if settings else scenario
