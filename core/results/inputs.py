"""What each kind of result reads, and the one comparison that says whether it is out of date.

A result is a function of a city's tables and of settings. It keeps a digest of each table that it
read and the value of each such setting, as a build system's outputs do.
"""

import math
from collections.abc import Iterable, Mapping, Sequence

from core.backtest.plan import SECTIONS as BACKTEST_SECTIONS
from core.common.words import listed
from core.front.explorer import shaping_settings
from core.front.schedules.crews import without_the_crew
from core.jobs import JOBS
from core.planning.plans import Plan
from core.relocate.plan import decisive_settings
from core.scenario.digests import ROUGH, digests_of, lasting_marks
from core.scenario.scenario import Scenario
from core.scenario.settings import (
    DECLARATIONS,
    FOR_NO_DATE,
    NOT_FOR_SCHEDULES,
    ONLY_FOR_SCHEDULES,
    ROSTER_CHANGES,
)

Inputs = Mapping[str, object]
"""By the name of a table's part, or of a setting."""
DATE = "date"
LOG = "log"
"""All that has happened on a day under way."""
CREWS = "crews"
"""The kind of result that a schedule's front is."""
FORECAST = "forecast"
"""The kind of result that a date's forecast requests, demand and targets are."""
TRACK_RECORD = "track record"
OF_THE_CITY = ("decide", TRACK_RECORD)
"""The kinds that are kept with a city. They name their days, and outlast a night's new files."""

_RELOCATIONS = ("stations", "requests", "roster", "travel")
_ROUND = ("stations", "plugs", "targets", "cars", "roster", "travel")
_STREETS = ("stations", "plugs", "zones", "demand", "cars", "roster", "workers", "travel")
_HISTORY = ("stations", "cars", "trips", "travel")
_TABLES = {
    "relocate": _RELOCATIONS,
    "front": _RELOCATIONS,
    "charge": _ROUND,
    "dispatch": _STREETS,
    "simulate": _STREETS,
    "schedule": (*_HISTORY, "plugs", "roster", "tasks"),
    FORECAST: (*_HISTORY, "bookings"),
}
_PRICES = ("relocate.fixed_revenue", "relocate.revenue_per_minute")
_WORDS = {
    DATE: "the date",
    LOG: "the day so far",
    "schedule.date": "the date",
    "schedule.now": "the time",
    "roster": "the crew",
    "fleet": "the size of the fleet",
    "demand level": "the number of trips",
    "workers": "the crew",
    "tasks": "the service tasks",
    "trips": "the past trips",
    "travel": "the travel times",
}
_MOST_SETTINGS_NAMED = 2


def inputs_of(scenario: Scenario, kind: str, job: str = "") -> Inputs:
    """What a result of that kind reads. A study or a backtest is of a `job`."""
    if kind == CREWS:
        return without_the_crew(dict(inputs_of(scenario, "schedule")), scenario)
    if kind in OF_THE_CITY:
        names = _settings(scenario, "backtest", "schedule")
        return {**lasting_marks(scenario), **{x: scenario.settings.value(x) for x in names}}
    settings = {name: scenario.settings.value(name) for name in _settings(scenario, kind, job)}
    return {**digests_of(scenario, _tables(kind, job)), **settings}


def inputs_stated(plan: Plan, scenario: Scenario) -> Inputs:
    """Those that a plan file states. Where it states no tables, the scenario's are assumed."""
    inputs = inputs_of(plan.applied_to(scenario), plan.kind, job_of(plan))
    stated = plan.tables or {}
    return {name: stated.get(name, value) for name, value in inputs.items()}


def tables_in(inputs: Inputs) -> dict[str, str]:
    """Their digests alone, as a plan file keeps them."""
    return {name: str(x) for name, x in inputs.items() if name not in (*DECLARATIONS, DATE)}


def job_of(plan: Plan) -> str:
    return getattr(plan, "job", None) or ""


def changes_between(then: Inputs, now: Inputs) -> list[str]:
    """The names of the inputs that differ. With none, the result is current."""
    return [name for name, value in now.items() if _differs(name, then.get(name, value), value)]


def _differs(name: str, then: object, now: object) -> bool:
    if name not in ROUGH or then == now:
        return then != now
    try:
        return not math.isclose(float(str(then)), float(str(now)), rel_tol=ROUGH[name])
    except ValueError:  # a plan file may state anything
        return True


def changes_in_words(changes: Sequence[str]) -> str:
    """As in: the cars and “Worker cost”."""
    settings = [name for name in changes if name in DECLARATIONS and name not in _WORDS]
    words = [_WORDS.get(name, f"the {name}") for name in changes if name not in settings]
    if len(settings) > _MOST_SETTINGS_NAMED:
        words.append("the settings")
    else:
        words += [f"“{DECLARATIONS[name].label}”" for name in settings]
    return listed(list(dict.fromkeys(words)))


def settings_read(sections: Iterable[str]) -> list[str]:
    """By a plan that records these sections, some of which it shares with other jobs."""
    recorded = set(sections)
    idle = NOT_FOR_SCHEDULES if "schedule" in recorded else ONLY_FOR_SCHEDULES
    names = (name for name in DECLARATIONS if name.partition(".")[0] in recorded)
    return [name for name in names if name not in idle]


def _tables(kind: str, job: str) -> tuple[str, ...]:
    if kind == "backtest":
        return (*_HISTORY, "roster", "plugs") if job == "schedule" else (*_HISTORY, "roster")
    return _TABLES[job if kind == "study" else kind]


def _settings(scenario: Scenario, kind: str, job: str) -> list[str]:
    if kind == FORECAST:
        names = settings_read(("forecast", "fleet", "travel"))
        return [*names, *_PRICES]
    if kind == "backtest":
        sections = JOBS[job].sections if job == "schedule" else BACKTEST_SECTIONS
        return [name for name in settings_read(sections) if name not in FOR_NO_DATE]
    names = settings_read(JOBS[job if kind == "study" else kind].sections)
    if kind == "relocate":
        return sorted(decisive_settings(scenario.settings, "workload").keys() & names)
    if kind == "front":  # it is priced anew whenever it is shown
        return sorted(shaping_settings(scenario).keys() & names)
    if kind == "dispatch":  # each begins at the time at which it is asked for
        names.remove("dispatch.start")
    return list(dict.fromkeys([*names, *ROSTER_CHANGES]))
