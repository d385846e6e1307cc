"""Which schedule the Plan page shows, when it searches for a new one, and Undo."""

from functools import cache

from core.common.errors import refusal
from core.common.words import parse_clock
from core.results.inputs import LOG
from core.scenario.settings import DECLARATIONS
from core.schedule.briefing import ScheduleBriefing
from core.schedule.edits import decisions_of, has_edits
from core.schedule.plan import Schedule
from core.schedule.planner import KERNELS, by_the_usual_rule
from core.search.run import Run
from core.search.warm_up import are_compiled
from core.service import CityDraft, Service
from dashboard.session.published import show_published
from dashboard.session.results import ScheduleRevision
from dashboard.session.workspace import MOST_UNDONE, Workspace

DATE = "schedule.date"


def keep_current(service: Service, workspace: Workspace) -> None:
    """The planner's own draft, or else the published schedule, the city's draft, or a new one."""
    results = workspace.results
    task = results.schedule
    is_overtaken = task.made_from and task.made_from.version != workspace.day.version("schedule")
    is_in_hand = task.work or results.scheduling.revisions or workspace.copy.choices.tables
    if is_overtaken and not (is_in_hand or results.shows_published("schedule")):
        task.clear()
    show_published(service, workspace, "schedule")
    if task.order is None and (draft := waiting_draft(service, workspace)):
        task.adopt(draft.briefing, draft.made_from)
    if _is_due(workspace):
        start_scheduling(service, workspace)


def waiting_draft(service: Service, workspace: Workspace) -> CityDraft | None:
    copy = workspace.copy
    return service.city_drafts.waiting(copy.stored) if copy.has_days_in(copy.stored) else None


def _is_due(workspace: Workspace) -> bool:
    task = workspace.results.schedule
    if task.order is None:
        return True
    last = task.order.made_from if task.work or task.error else task.made_from
    changes = set(workspace.copy.changes_since(last))
    if DATE in changes:  # a sample has one schedule, and another date must not cost its edits
        if task.result and has_edits(task.result.plan):
            task.adopt(task.held, task.made_from)
            return False
        task.clear()
        workspace.results.scheduling.revisions = []
        return True
    if workspace.results.shows_published("schedule"):
        return not changes.isdisjoint(DECLARATIONS)
    # Reports and a feed's trips come in all day, and must not take a draft from under the hand.
    changes -= {LOG, "trips"} if workspace.copy.is_running else {LOG}
    return bool(changes) or (not (task.work or task.error) and _is_overdue(workspace))


def _is_overdue(workspace: Workspace) -> bool:
    """A draft of last night or of an hour ago, whose first tasks nobody was given in time."""
    copy = workspace.copy
    results = workspace.results
    briefing: ScheduleBriefing | None = results.schedule.result
    if briefing is None or copy.choices.tables or not copy.schedules_from_now:
        return False
    if results.scheduling.revisions and "schedule" in copy.day.plans:
        return False  # changes to the published one
    is_old = copy.now - briefing.plan.now > copy.scenario.settings.schedule.replan_minutes
    return is_old and any(timed.task.start < copy.now for timed in briefing.evaluation.tasks)


def start_scheduling(
    service: Service, workspace: Workspace, from_now: bool = False, before: Schedule | None = None
) -> None:
    """It takes over from `before`, by default the schedule shown, where the method can."""
    copy = workspace.copy
    results = workspace.results
    task = results.schedule
    if task.result and not task.work:
        if set(workspace.changes(task)) <= {LOG, *DECLARATIONS} - {DATE}:
            revise(workspace, "")
        else:  # Undo cannot bring other tables back
            results.scheduling.revisions = []
    draft = before or (task.result and task.result.plan) or service.days.schedule_in_force(copy.day)
    if draft and draft.date != copy.date:
        draft = None
    seen_at = parse_clock(copy.scenario.settings.schedule.now)
    if draft and all(each.start >= seen_at for route in draft.routes for each in route.tasks):
        draft = decisions_of(draft)  # nobody has been given the rest, so it binds nobody
    method = task.effort.method
    start = cache(lambda: copy.to_schedule(draft, from_now))
    is_first = not (task.result or draft)

    def solved(run: Run) -> Schedule:
        if is_first and not are_compiled(KERNELS):
            run.clock.pause()
            meanwhile = by_the_usual_rule(start().scenario)
            run.clock.resume()
            if any(route.tasks for route in meanwhile.routes):
                run.incumbent.offer(meanwhile)
        return start().solved(run, method)

    def briefed(plan: Schedule) -> ScheduleBriefing:
        """An early Stop must not put an empty schedule in the place of the one in force."""
        if task.stopped and not any(route.tasks for route in plan.routes):
            raise refusal("The search", "was stopped before it had found any task")
        return ScheduleBriefing(plan.applied_to(start().scenario), plan)

    task.start(solved, copy.made_from("schedule"), briefed)


def waits_for_compiling(workspace: Workspace) -> bool:
    """Then no day can be played either, and the page must not wait to play one."""
    return bool(workspace.results.schedule.work) and not are_compiled(KERNELS)


def revise(workspace: Workspace, what: str) -> None:
    """Call before the schedule changes, so that the change can be undone."""
    task = workspace.results.schedule
    scheduling = workspace.results.scheduling
    revision = ScheduleRevision(what, task.result, task.made_from)
    scheduling.revisions = [*scheduling.revisions, revision][-MOST_UNDONE:]


def undo(workspace: Workspace) -> None:
    """With the settings that the schedule before was made under."""
    results = workspace.results
    if not results.scheduling.revisions:
        return
    _, before, made_from = results.scheduling.revisions.pop()
    results.schedule.adopt(before, made_from)
    for name in workspace.changes(results.schedule):
        if made_from and name in DECLARATIONS and name != DATE:
            workspace.set({name: made_from.inputs[name]}, for_the_date=name == "schedule.now")
