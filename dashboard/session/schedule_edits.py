"""What the Plan page's map, timeline, card and table ask of the schedule."""

from collections.abc import Callable, Sequence
from typing import cast

from core.common.errors import InputError, refusal
from core.common.words import clock, count, listed, money
from core.schedule.briefing import ScheduleBriefing
from core.schedule.by_hour import ChangeEffect
from core.schedule.editor import Edit, ScheduleEditor, TaskAt
from dashboard.figures.relocate.selection import NOTHING, Kind, Selection
from dashboard.figures.schedule import words
from dashboard.session.scheduling import revise, undo
from dashboard.session.workspace import Workspace


def act(workspace: Workspace, action: str, *ids: str) -> None:
    """Tasks go by their keys. `give` takes one, a worker, and perhaps a start."""
    briefing: ScheduleBriefing | None = workspace.results.schedule.result
    if briefing is None:
        return
    if action == "choose":
        _choose(workspace, briefing, Selection(cast(Kind, ids[0]), ids[1]))
        return
    if action == "undo":
        undo(workspace)
        return
    keys = ids[:1] if action == "give" else ids
    found = [pair for key in keys if (pair := words.task_by_key(briefing, key))]
    if len(found) < len(keys):
        workspace.results.scheduling.refusal = "The schedule has changed since. Try again."
        return
    tasks = [TaskAt(day.worker, timed.task.start) for day, timed in found]
    day, timed = found[0]
    name = f"{day.name}'s {timed.task.kind} at {clock(timed.task.start)} is"
    if len(tasks) > 1:
        name = f"{count(len(tasks), 'task')} are"
    if action == "give":
        start = float(ids[2]) if len(ids) > 2 else None
        change(workspace, lambda editor: editor.move(tasks[0], ids[1], start))
    elif action == "drop":
        change(workspace, lambda editor: editor.drop(tasks), f"{name} dropped.")
    else:
        locks = not all(each.task.locked for _, each in found)
        what = f"{name} {'locked' if locks else 'unlocked'}."
        change(workspace, lambda editor: editor.lock(tasks, locks), what)


def change(workspace: Workspace, how: Callable[[ScheduleEditor], Edit], what: str = "") -> bool:
    """False if it is refused. By default `what` says who now has the task, and when."""
    task = workspace.results.schedule
    scheduling = workspace.results.scheduling
    before: ScheduleBriefing = task.result
    try:
        if cause := obstacle(workspace):
            raise refusal("", cause.rstrip("."))
        edit = how(ScheduleEditor(before.scenario, before.plan, begun_before(workspace)))
    except InputError as error:
        scheduling.refusal = f"{error}."
        return False
    after = ScheduleBriefing(before.scenario, edit.plan)
    chosen = edit.task and words.task_by_key(after, f"{edit.task.start!r} {edit.task.worker}")
    if chosen and not what:
        day, timed = chosen
        what = f"{day.name} has the {timed.task.kind} at {clock(timed.task.start)}, locked."
    revise(workspace, " ".join([what, *_consequences(before, after, edit)]))
    task.adopt(after, task.made_from)
    _choose(workspace, after, Selection("move", words.key_of(*chosen)) if chosen else NOTHING)
    return True


def obstacle(workspace: Workspace) -> str:
    """Why no task can be changed just now, if so."""
    task = workspace.results.schedule
    if task.work:
        return "Tasks can be changed once the search is over."
    if not task.result.scenario.trips:
        return "Tasks can be changed only where there are past trips to schedule from."
    if task.result.plan.date != workspace.copy.date:
        return "Tasks can be changed on the schedule's own date."
    return ""


def begun_before(workspace: Workspace) -> float:
    """Once a schedule is out, what was due by now is with the workers."""
    copy = workspace.copy
    return copy.now if copy.is_running and "schedule" in copy.day.plans else 0.0


def _choose(workspace: Workspace, briefing: ScheduleBriefing, chosen: Selection) -> None:
    scheduling = workspace.results.scheduling
    scheduling.selection = chosen
    if (minute := scheduling.minute) is None:
        return
    if chosen.kind == "move" and (found := words.task_by_key(briefing, chosen.key)):
        scheduling.minute = found[1].task.start
    for day in words.working(briefing):
        is_off = not day.depart - 60 <= minute <= day.back
        if chosen == ("worker", day.worker) and is_off:
            scheduling.minute = day.work[0].task.start


def _consequences(before: ScheduleBriefing, after: ScheduleBriefing, edit: Edit) -> Sequence[str]:
    currency = after.scenario.currency
    sentences = []
    if edit.fallen:
        sentences.append(f"{count(edit.fallen, 'other task')} can no longer be done.")
    if wages := round(after.evaluation.wages - before.evaluation.wages):
        sentences.append(
            f"Wages {'rise' if wages > 0 else 'fall'} by {money(abs(wages), currency, 0)}."
        )
    if edit.effect:
        sentences.append(_expected(edit.effect, currency))
    return sentences


def _expected(effect: ChangeEffect, currency: str) -> str:
    parts = []
    if effect.served.is_clear and abs(effect.served.mean) >= 0.05:
        parts.append(f"{effect.served.mean:+.1f} customers served")
    if effect.low.is_clear and abs(effect.low.mean) >= 0.05:
        parts.append(f"{effect.low.mean:+.1f} low cars")
    if effect.gain.is_clear and abs(effect.gain.mean) >= 0.5:
        parts.append(f"{effect.gain.mean:+,.0f} {currency} of gain")
    if not parts:
        return "That changes the expected day too little to measure."
    return f"Expected by the day's end: {listed(parts)}."
