"""The rules of a schedule that concern its workers and its service tasks, one function each."""

from collections import Counter
from collections.abc import Iterator, Sequence

from core.common.errors import quoted
from core.common.words import exact_clock
from core.planning.plans import MINUTE_SLACK, Violation
from core.scenario.scenario import Scenario
from core.schedule.evaluation.timetable import TimedTask, Workday, is_placed
from core.schedule.plan import Schedule

Violations = Iterator[Violation]


def broken_rules(scenario: Scenario, plan: Schedule, workdays: Sequence[Workday]) -> Violations:
    yield from known_workers(plan, workdays)
    yield from known_stations(scenario, plan)
    yield from served_once(plan)
    for day in workdays:
        for timed in day.tasks:
            for rule in (time_to_ride, time_to_work, waits_no_longer, goes_somewhere):
                yield from rule(day, timed)
            if timed.task.kind == "service":
                yield from as_asked(plan, day, timed)
        yield from within_hours(day)
        yield from takes_the_break(day)


def named(day: Workday, timed: TimedTask) -> str:
    noun = "service task" if timed.task.kind == "service" else timed.task.kind
    return f"{day.name}'s {noun} at {exact_clock(timed.task.start)}"


def known_workers(plan: Schedule, workdays: Sequence[Workday]) -> Violations:
    """Every route is that of one of the crew, and nobody has two."""
    known = {day.worker for day in workdays}
    for worker, times in Counter(route.worker for route in plan.routes).items():
        if worker not in known:
            yield Violation("roster", f"{quoted(worker)} is none of the workers.", (worker,))
        elif times > 1:
            yield Violation("roster", f"{quoted(worker)} has {times} routes.", (worker,))


def known_stations(scenario: Scenario, plan: Schedule) -> Violations:
    for route in plan.routes:
        for task in route.tasks:
            if not is_placed(scenario, task):
                key = task.to if task.from_ in scenario.stations else task.from_
                what = "no station" if key is None else f"{quoted(key)}, which is no station"
                sentence = f"The {task.kind} at {exact_clock(task.start)} names {what}."
                yield Violation("station", sentence, (route.worker, key or ""))


def served_once(plan: Schedule) -> Violations:
    tasks = (task for route in plan.routes for task in route.tasks if task.kind == "service")
    for key, times in Counter(task.task for task in tasks).items():
        if key and times > 1:
            yield Violation("once", f"The task {quoted(key)} is done {times} times.", (key,))


def time_to_ride(day: Workday, timed: TimedTask) -> Violations:
    """Nothing starts before now, before the worker's hours, or before they can be there."""
    arrives = timed.free_at + timed.ride.minutes
    if timed.task.start < arrives - MINUTE_SLACK:
        yield Violation(
            "ride",
            f"{named(day, timed)} starts before they can be at {timed.origin.label}, at "
            f"{exact_clock(arrives)}.",
            (day.worker,),
            {"start": timed.task.start, "arrives": arrives},
        )


def time_to_work(day: Workday, timed: TimedTask) -> Violations:
    given = timed.task.end - timed.task.start
    if given < timed.minutes - MINUTE_SLACK:
        yield Violation(
            "duration",
            f"{named(day, timed)} takes {timed.minutes:.1f} minutes, but is given {given:.1f}.",
            (day.worker,),
            {"takes": timed.minutes, "given": given},
        )


def waits_no_longer(day: Workday, timed: TimedTask) -> Violations:
    earliest = timed.task.earliest
    if earliest is not None and earliest > timed.task.start + MINUTE_SLACK:
        sentence = f"{named(day, timed)} may not start before {exact_clock(earliest)}."
        yield Violation("earliest", sentence, (day.worker,), {"earliest": earliest})


def goes_somewhere(day: Workday, timed: TimedTask) -> Violations:
    if timed.task.kind == "move" and timed.task.from_ == timed.task.to:
        yield Violation("move", f"{named(day, timed)} ends where it starts.", (day.worker,))


def as_asked(plan: Schedule, day: Workday, timed: TimedTask) -> Violations:
    """A service task is one of the date's, on its car, within its times and to its place."""
    task = timed.task
    asked = timed.service
    ids = (day.worker, task.task or "")
    if asked is None or asked.date not in (None, plan.date):
        yield Violation("task", f"{named(day, timed)} is none of the tasks of {plan.date}.", ids)
        return
    if task.car != asked.car:
        yield Violation("task", f"{named(day, timed)} must be for car {quoted(asked.car)}.", ids)
    if asked.to not in (None, task.to):
        yield Violation("task", f"{named(day, timed)} must end at {quoted(asked.to)}.", ids)
    if asked.earliest is not None and task.start < asked.earliest - MINUTE_SLACK:
        sentence = f"{named(day, timed)} may not start before {exact_clock(asked.earliest)}."
        yield Violation("window", sentence, ids, {"earliest": asked.earliest})
    if asked.latest is not None and task.end > asked.latest + MINUTE_SLACK:
        sentence = f"{named(day, timed)} must be done by {exact_clock(asked.latest)}."
        yield Violation("window", sentence, ids, {"latest": asked.latest})


def within_hours(day: Workday) -> Violations:
    """A worker is home within their hours, and within one shift of setting out."""
    closes = min(day.shift.closes, day.depart + day.shift.terms.shift)
    if day.work and day.back > closes + MINUTE_SLACK:
        yield Violation(
            "hours",
            f"{day.name} is back at {exact_clock(day.back)}, but must be by {exact_clock(closes)}.",
            (day.worker,),
            {"back": day.back, "closes": closes},
        )


def takes_the_break(day: Workday) -> Violations:
    """It starts within its window, unless the worker sets out after it or is home before."""
    pause = day.shift.pause
    if pause is None or not day.work:
        return
    starts = [timed.task.start for timed in day.tasks if timed.task.kind == "break"]
    is_taken = any(
        pause.earliest - MINUTE_SLACK <= x <= pause.latest + MINUTE_SLACK for x in starts
    )
    is_off = day.depart >= pause.earliest + pause.minutes - MINUTE_SLACK
    if not (is_taken or is_off or day.back <= pause.latest + MINUTE_SLACK):
        window = f"{exact_clock(pause.earliest)} and {exact_clock(pause.latest)}"
        yield Violation("break", f"{day.name} starts no break between {window}.", (day.worker,))
