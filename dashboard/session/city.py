"""Keeping a browser's work in step with the stored city and its day."""

import datetime
import hashlib
from dataclasses import replace

from core.common.errors import InputError
from core.intake.load import SAMPLES
from core.operations.day import Day
from core.operations.events import Job, Published
from core.operations.mornings import as_another_day, is_same_place, merged
from core.operations.offers import relocations_in_force
from core.results.briefing import AnyBriefing
from core.scenario.scenario import Scenario
from core.store.cities import Cities, City
from core.store.days import Days
from core.store.scenarios import packed
from dashboard.session.state import SAVED, BrowserState, PlannedAt, StoredCity, Workspace

_MINUTES_BETWEEN_TIMINGS = 5


def list_cities(state: BrowserState) -> None:
    stored = {city.name for city in Cities().all()}
    for label, source in list(state.sources.items()):
        if isinstance(source, StoredCity) and source.name not in stored:
            state.forget(label)
    listed = {state.city_of(label) for label in state.sources}
    state.sources |= {name: StoredCity(name) for name in sorted(stored - listed)}


def follow(state: BrowserState, date: datetime.date, timezone: str) -> None:
    """Brings the chosen workspace up to that date's stored morning and log."""
    if (workspace := state.workspace) is None:
        return
    name = workspace.scenario.name
    city = Cities().get(name)
    day = Days().open(name, date)
    is_saved = state.chosen.endswith(SAVED)
    if day and not is_saved and workspace.date not in (None, date):
        workspace = state.turn_to(date, day.morning)
    workspace.date = date
    workspace.city = city or City(name, timezone)
    workspace.is_stored, workspace.now = day is not None, workspace.city.minute(date)
    if day is None:
        if workspace.day.log or workspace.day.date != date:
            workspace.day = Day.of(name, date, workspace.morning)
        return
    workspace.day = day
    if day.morning is not workspace.morning and not is_saved:
        workspace.scenario, settings = merged(workspace.scenario, workspace.morning, day.morning)
        workspace.morning = day.morning
        if settings:
            workspace.set(settings)


def show_published(workspace: Workspace, job: Job, insist: bool = False) -> None:
    """Unless the planner has a draft of their own."""
    day = workspace.day
    task = workspace.task_of(job)
    is_shown = workspace.shows_published(job)
    if job not in day.plans or (job != "relocate" and not day.open_moves(job=job)):
        if is_shown:
            task.clear()
        return
    if not (insist or is_shown or (task.held is None and not task.work)):
        return
    is_running = job == "relocate" and workspace.is_running
    has_news = day.has_begun(workspace.now) or day.log[-1] is not day.plans[job]
    state = (
        day.version(job),
        is_running and has_news and (len(day.log), workspace.now // _MINUTES_BETWEEN_TIMINGS),
    )
    if is_shown and workspace.published[job][0] == state:
        return
    is_rest = state[1] and (day.has_begun(workspace.now) or not _only_plans_since(day, job))
    briefing = (
        relocations_in_force(day, day.morning, workspace.now)
        if is_rest
        else Days().published(day, job)
    )
    if insist:
        workspace.set(_settings_of(briefing, day.morning))
    if job == "relocate":
        workspace.revisions = []
    task.adopt(briefing)
    workspace.published[job] = state, briefing
    workspace.planned_at[job] = PlannedAt(day.version(job), len(day.log))


def publish(workspace: Workspace, briefing: AnyBriefing, job: Job) -> Published:
    """Raises `InputError`, and then nothing has changed."""
    store(workspace)
    based_on = workspace.planned_at[job].version
    event = Days().publish(
        workspace.city, workspace.day.date, briefing, based_on, workspace.scenario
    )
    workspace.task_of(job).clear()
    workspace.live = None if job == "dispatch" else workspace.live
    return event


def store(workspace: Workspace) -> None:
    """A sample, or the scenario that the server was started on, is stored when it is first run."""
    if Cities().get(workspace.city.name) is None:
        morning = workspace.morning
        Days().keep(workspace.city, workspace.day.date, morning, "opened", workspace.source)


def take_import(
    state: BrowserState, scenario: Scenario, origin: str, date: datetime.date, timezone: str
) -> Workspace:
    """Makes it that date's morning of the city of its name, and the current scenario."""
    if (
        scenario.name.lower() in SAMPLES
        and not is_sample(scenario)
        and not state.is_own(scenario.name)
    ):
        scenario = replace(scenario, name=f"My {scenario.name}")
    try:
        scenario = _beside_its_namesake(state, scenario, date, timezone).expecting_traffic()
        Days().keep(City(scenario.name, timezone), date, scenario, origin)
    except InputError as error:
        state.store_error = str(error)
        return state.adopt(scenario, f"{scenario.name} ({origin})")
    list_cities(state)
    label = _label_of(state, scenario.name) or scenario.name
    if (old := state.workspaces.get(label)) and old.date not in (None, date):
        state.chosen = label
        state.turn_to(date, scenario)
    fresh = Workspace(scenario)
    if before := state.workspaces.get(label):
        fresh.take_schedule(before)
    state.begin(label, fresh)
    follow(state, date, timezone)
    return state.workspaces[label]


def take_launch(scenario: Scenario, timezone: str) -> str:
    """New files for a stored city are its day's morning, once. Returns their digest."""
    settings = scenario.settings.model_dump_json(exclude_defaults=True)
    digest = hashlib.sha256((packed(scenario).digest + settings).encode()).hexdigest()
    city = Cities().get(scenario.name) or City(scenario.name, timezone)
    date = scenario.date or city.today()
    mornings = Cities().mornings(city.name)
    if (
        mornings
        and all(m.source != digest for m in mornings)
        and (day := Days().open(city.name, date))
    ):
        Days().keep(city, date, as_another_day(scenario, day.morning), "opened", digest)
    return digest


def is_sample(scenario: Scenario) -> bool:
    return bool(scenario.trips and scenario.trips.repeats)


def _beside_its_namesake(
    state: BrowserState, scenario: Scenario, date: datetime.date, timezone: str
) -> Scenario:
    """Another day of it; or if it lies elsewhere, another city under a name of its own."""
    name = scenario.name
    for number in range(2, 1_000):
        if (label := _label_of(state, scenario.name)) and label not in state.workspaces:
            state.open(label)
        if workspace := state.workspaces.get(label):
            known = workspace.scenario
        elif day := Days().open(scenario.name, date):
            known = day.morning
        else:
            break
        if is_same_place(scenario, known):
            if workspace and Cities().get(known.name) is None:
                Days().keep(
                    City(known.name, timezone), date, workspace.morning, "opened", workspace.source
                )
            return as_another_day(scenario, known)
        scenario = replace(scenario, name=f"{name} {number}")
    return scenario


def _label_of(state: BrowserState, city: str) -> str:
    return next((label for label in state.sources if state.city_of(label) == city), "")


def _only_plans_since(day: Day, job: Job) -> bool:
    return all(isinstance(entry.event, Published) for entry in day.log[day.plans[job].number :])


def _settings_of(briefing: AnyBriefing, morning: Scenario) -> dict[str, object]:
    """The city's, in the sections that the plan depends on."""
    sections = morning.settings.sections(briefing.plan.settings)
    return {f"{name}.{key}": x for name, values in sections.items() for key, x in values.items()}
