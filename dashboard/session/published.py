"""Showing the plan that is published, and publishing a draft in its place."""

from dataclasses import replace

from core.operations.day import Day
from core.operations.events import Job, Published
from core.operations.offers import relocations_in_force
from core.results.briefing import AnyBriefing
from core.schedule.briefing import ScheduleBriefing
from core.service import Service
from dashboard.session.workspace import Workspace

_MINUTES_BETWEEN_TIMINGS = 5


def show_published(service: Service, workspace: Workspace, job: Job, insist: bool = False) -> None:
    """Unless the planner has a draft of their own."""
    copy = workspace.copy
    day = copy.day
    results = workspace.results
    task = results.task(job)
    is_shown = results.shows_published(job)
    is_over = job in ("charge", "dispatch") and not day.open_moves(job=job)
    if job not in day.plans or is_over:
        if is_shown:
            task.clear()
        return
    has_draft = task.held is not None or task.work or copy.choices.tables
    if has_draft and not (insist or is_shown):
        return
    is_rest = job == "relocate" and copy.is_running
    is_rest = is_rest and (copy.has_begun or not _only_plans_since(day, job))
    moment = len(day.log), copy.stored.version, copy.now // _MINUTES_BETWEEN_TIMINGS
    state = day.version(job), moment if is_rest else None
    if not (is_shown and results.published[job][0] == state):
        briefing = (
            relocations_in_force(day, day.morning, copy.now)
            if is_rest
            else service.days.published(day, job)
        )
        if isinstance(briefing, ScheduleBriefing):  # it is stored without the city's history
            briefing = replace(
                briefing, scenario=replace(briefing.scenario, trips=copy.tables.trips)
            )
        results.published[job] = state, briefing
        task.adopt(briefing, None)
        if job == "relocate":
            results.revisions = []
    made_from = copy.without_choices().made_from(job)
    stated = {} if is_rest else task.result.plan.tables or {}
    task.made_from = made_from._replace(inputs={**made_from.inputs, **stated})
    if insist:
        workspace.copy = copy.as_the_city_has(made_from.inputs)


def publish(service: Service, workspace: Workspace, briefing: AnyBriefing, job: Job) -> Published:
    """Raises `InputError`, and then nothing has changed."""
    results = workspace.results
    task = results.task(job)
    made_from = task.made_from or workspace.copy.made_from(job)
    ticked = results.live.done if results.live else ()
    event = service.days.publish(workspace.copy, briefing, made_from, ticked)
    if workspace.copy.choices.tables:  # a saved plan stays what its page shows
        return event
    if stored := service.days.open(workspace.day.city, workspace.day.date):
        workspace.copy = workspace.copy.following(stored).without_needless_choices()
    task.clear()
    if job == "dispatch":
        results.live = None
    elif job == "schedule":
        results.scheduling.revisions = []
    return event


def _only_plans_since(day: Day, job: Job) -> bool:
    return all(isinstance(entry.event, Published) for entry in day.log[day.plans[job].number :])
