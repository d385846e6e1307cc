"""A day's workers, moves, log and review as tables."""

import pandas as pd

from core.common.words import clock
from core.crew.crew import crew_of
from core.operations.day import Day
from core.operations.estimates import Estimates
from core.operations.events import JOB_WORDS, REASON_WORDS, Actor, PublishedMove, Role
from core.operations.review import actor_in_words, in_words, review_of, way_of
from core.operations.tracked import Status


def task_figures(day: Day, estimates: Estimates) -> dict[str, str]:
    tasks = [t for t in day.moves.values() if t.move.origin and t.status != Status.DROPPED]
    done = sum(tracked.status == Status.DONE for tracked in tasks)
    at_risk = [e for own in estimates.values() for e in own if e.risk and e.tracked.move.origin]
    return {"Tasks done": f"{done:,} of {len(tasks):,}", "At risk": f"{len(at_risk):,}"}


def task_name(move: PublishedMove) -> str:
    if move.service:
        return move.service.name or move.service.kind.capitalize()
    return "Charge" if move.plugs_in else "Move"


def worker_list(day: Day, estimates: Estimates, now: float) -> pd.DataFrame:
    rows = []
    for key, person in sorted(day.people.items(), key=lambda pair: pair[1].colour):
        own = estimates.get(key, [])
        last = person.last_report
        if not own and not last:
            continue
        state = (
            "Has finished"
            if not own
            else "Not out yet"
            if now < own[0].sets_out and not last
            else "At work"
        )
        words = last and in_words(day, last).removeprefix(f"{person.name} ")
        delay = own[0].delay if own and key not in day.absent else 0
        rows.append((
            person.name,
            "Out" if key in day.absent else state,
            f"{delay:.0f} min" if delay >= 1 else "",
            f"{clock(last.minute // 1)}: {words}" if last else "None yet",
            f"{clock(own[0].taken)}: {way_of(own[0].tracked.move)}" if own else "",
            len(own),
        ))  # fmt: skip
    listed = {row[0] for row in rows}
    crew = crew_of(day.morning)
    for key, idle in crew.items() if crew.is_rostered else ():
        if idle.label not in listed:
            rows.append((idle.label, "Out" if key in day.absent else "No tasks", "", "", "", 0))
    return pd.DataFrame(rows, columns=("Worker", "State", "Delay", "Last report", "Next", "Left"))


def move_list(day: Day, estimates: Estimates) -> pd.DataFrame:
    """Those at risk and those that failed come first."""
    expected = {e.tracked.move.id: e for own in estimates.values() for e in own}
    rows = []
    for tracked in (t for t in day.moves.values() if t.move.origin and t.status != Status.DROPPED):
        move = tracked.move
        estimate = expected.get(tracked.move.id)
        risk, parked = (estimate.risk, estimate.parked) if estimate else ("", tracked.ended_at)
        reason = REASON_WORDS[tracked.reason] if tracked.reason else ""
        why = risk or ": ".join(filter(None, [reason, tracked.note]))
        rows.append((
            (not why, move.first_stop.time),
            ("At risk" if risk else tracked.status.value, day.people[tracked.worker].name,
             task_name(move), day.fleet.plate(tracked.car), move.first_stop.label,
             move.destination.label, clock(move.destination.time),
             "" if parked is None else clock(parked), why,
             JOB_WORDS[tracked.job].capitalize()),
        ))  # fmt: skip
    columns = (
        "State",
        "Worker",
        "Task",
        "Car",
        "From",
        "To",
        "Planned",
        "Reported or expected",
        "Why",
        "Plan",
    )
    return pd.DataFrame([row for _, row in sorted(rows)], columns=columns)


def log_list(day: Day) -> pd.DataFrame:
    """The newest first."""
    rows = [
        (
            entry.number, clock(entry.minute // 1), _who(day, entry.by), in_words(day, entry),
            "Taken back" if entry.number in day.undone else day.crossed.get(entry.number, ""),
        )
        for entry in reversed(day.log)
    ]  # fmt: skip
    return pd.DataFrame(rows, columns=("Entry", "Time", "From", "What", "Remark"))


def _who(day: Day, actor: Actor) -> str:
    if actor.role == Role.WORKER and actor.name in day.people:
        return f"{day.people[actor.name].name}'s phone"
    return actor_in_words(actor)


def review_list(day: Day) -> pd.DataFrame:
    currency = day.morning.currency
    columns = (
        "Worker", "First planned", "Done", "Outside their times", "Failed", "Still open", "Reasons",
        f"Value first planned ({currency})", f"Value served ({currency})", "Mean delay (min)",
    )  # fmt: skip
    table = pd.DataFrame(review_of(day), columns=columns).astype({columns[-1]: float}).round(1)
    return table if "relocate" in day.plans else table.drop(columns=list(columns[-3:-1]))
