"""The comparison of options and the track record that a visitor sees: their own, or the city's."""

from collections.abc import Callable
from functools import partial

from core.planning.plans import Plan
from core.results.answers import Answers
from core.results.briefing import briefing_of
from core.results.inputs import TRACK_RECORD
from core.search.run import Run
from core.service import Service
from dashboard.session.task import BackgroundTask
from dashboard.session.workspace import Workspace


def task_for(service: Service, workspace: Workspace, kind: str) -> BackgroundTask:
    """The city's takes its place if that is newer, or if only that is current."""
    task = workspace.kept[kind]
    copy = workspace.copy
    if task.work or not copy.has_days_in(copy.stored):
        return task
    is_stale = bool(workspace.changes(task))
    since = workspace.kept_at.get(kind, 0.0)
    kept = service.kept_results.of(copy.stored, kind, 0.0 if is_stale else since)
    if kept and (task.held is None or not copy.changes_since(kept.made_from)):
        task.adopt(kept.briefing, kept.made_from)
        workspace.kept_at[kind] = kept.kept_at
    return task


def start(service: Service, workspace: Workspace, kind: str, work: Callable[[Run], Plan]) -> None:
    """A planner's whole result is kept with the city, even if the browser has gone by then."""
    copy = workspace.copy
    made_from = copy.made_from(kind)
    is_shared = service.may_change and copy.has_days_in(copy.stored)

    def worked_out(run: Run) -> Plan:
        plan = work(run)
        if is_shared and not (run.stopped and service.kept_results.of(copy.stored, kind)):
            service.kept_results.keep(copy.stored, plan, made_from)
        return plan

    workspace.kept[kind].start(worked_out, made_from, partial(briefing_of, copy.scenario))


def answers(service: Service, workspace: Workspace) -> Answers:
    deciding, recording = (task_for(service, workspace, x) for x in ("decide", TRACK_RECORD))
    record = recording.result if recording.result and recording.result.plan.days else None
    return Answers(
        deciding.result and deciding.result.priced_as(workspace.scenario),
        workspace.changes(deciding),
        record,
        workspace.changes(recording),
    )
