"""A day's workers, moves, log and review as tables."""

from collections import Counter

import pandas as pd

from core.common.words import clock, money
from core.crew.crew import crew_of
from core.operations.day import Day, Status
from core.operations.estimates import Estimates
from core.operations.events import JOB_WORDS, REASON_WORDS, Actor, Role
from core.operations.review import actor_in_words, in_words, revenue_of, review_of, way_of


def day_figures(day: Day, estimates: Estimates) -> dict[str, str]:
    moves = [tracked for tracked in day.moves.values() if tracked.move.origin]
    states = Counter(tracked.status for tracked in moves)
    currency = day.morning.currency
    shown = {
        s.value: f"{states[s]:,}"
        for s in (Status.DONE, Status.STARTED, Status.PLANNED, Status.FAILED)
    }
    at_risk = [e for own in estimates.values() for e in own if e.risk and e.tracked.move.origin]
    shown["At risk"] = f"{len(at_risk):,}"
    if "relocate" in day.plans:
        planned = sum(row.planned_revenue for row in review_of(day))
        served = sum(map(revenue_of, moves))
        shown["Value served, and first planned"] = f"{served:,.0f} of {money(planned, currency, 0)}"
    return shown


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
            rows.append((idle.label, "Out" if key in day.absent else "No route", "", "", "", 0))
    return pd.DataFrame(rows, columns=("Worker", "State", "Delay", "Last report", "Next", "Left"))


def move_list(day: Day, estimates: Estimates) -> pd.DataFrame:
    """Those at risk and those that failed come first."""
    expected = {e.tracked.move.id: e for own in estimates.values() for e in own}
    rows = []
    for tracked in (tracked for tracked in day.moves.values() if tracked.move.origin):
        move = tracked.move
        estimate = expected.get(tracked.move.id)
        risk, parked = (estimate.risk, estimate.parked) if estimate else ("", tracked.ended_at)
        reason = REASON_WORDS[tracked.reason] if tracked.reason else ""
        why = risk or ": ".join(filter(None, [reason, tracked.note]))
        rows.append((
            (not why, tracked.status == Status.DROPPED, move.first_stop.time),
            ("At risk" if risk else tracked.status.value, day.people[tracked.worker].name,
             day.fleet.plate(tracked.car), move.first_stop.label, move.destination.label,
             clock(move.destination.time), "" if parked is None else clock(parked), why,
             JOB_WORDS[tracked.job].capitalize()),
        ))  # fmt: skip
    columns = (
        "State",
        "Worker",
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
        "Worker", "First planned", "Done", "Of those late", "Failed", "Still open", "Reasons",
        f"Value first planned ({currency})", f"Value served ({currency})", "Mean delay (min)",
    )  # fmt: skip
    return pd.DataFrame(review_of(day), columns=columns).astype({columns[-1]: float}).round(1)
