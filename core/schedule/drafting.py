"""From a method's steps to the fields of a schedule's plan file."""

from core.common.words import clock, count
from core.crew.crew import crew_of
from core.fleet.state import NO_CAR
from core.playback.crew import PlayedShift
from core.playback.state import SERVICE
from core.scenario.plugs import note_on_assumed_plugs
from core.scenario.rows import ASSUMED, COUNTED
from core.schedule.plan import Schedule, Task, WorkerTasks
from core.schedule.problem import KINDS, ScheduleProblem, Step, Steps
from core.schedule.reasons import BREAK, left_out, reason_for
from core.schedule.settling import SLACK
from core.schedule.values.energy import plug_load

DECIMALS = 6
STOPPED = "The search was stopped before its time."


def draft_of(
    problem: ScheduleProblem, routes: Steps, was_stopped: bool, is_by_rule: bool = False
) -> Schedule:
    """The routes must be settled."""
    untried = "The search was stopped before it was fitted in." if was_stopped else ""
    if is_by_rule:
        untried = "The usual rule only charges cars."
    drafted = (_route(problem, worker, steps) for worker, steps in enumerate(routes))
    return Schedule(
        date=problem.date,
        now=problem.now,
        note=STOPPED if was_stopped else "" if any(routes) else _why_no_task(problem),
        warnings=(
            *fleet_warnings(problem),
            *_lost_locks(problem, routes),
            *problem.outlook.warnings,
        ),
        staffed_from=problem.staffed_hours[0],
        routes=tuple(route for route in drafted if route.tasks or route.free_at is not None),
        left_out=left_out(problem, routes, untried),
        begun=tuple(sorted(problem.begun_services)),
        dropped=problem.dropped,
    )


def _route(problem: ScheduleProblem, worker: int, steps: list[Step]) -> WorkerTasks:
    shift = problem.shifts[worker]
    duty = problem.duties[worker]
    tasks = [_task(problem, step) for step in steps]
    before = sum(step.end <= duty.rest_start + SLACK for step in steps)
    if shift.pause and steps and _is_out_for_the_break(problem, duty, steps, before):
        place = tasks[before - 1].to if before else shift.carried.place
        start, end = (round(time, DECIMALS) for time in (duty.rest_start, duty.rest_end))
        pause = Task(
            kind="break", from_=place, to=place, start=start, end=end, earliest=start, why=BREAK
        )
        tasks.insert(before, pause)
    return shift.carried.model_copy(update={"tasks": tuple(tasks)})


def _is_out_for_the_break(
    problem: ScheduleProblem, duty: PlayedShift, steps: list[Step], before: int
) -> bool:
    if before < len(steps):
        return duty.rest_start >= duty.opens - SLACK
    ride_home = float(problem.streets.ride[steps[-1].destination, duty.home])
    return steps[-1].end + ride_home > duty.rest_start + SLACK


def _task(problem: ScheduleProblem, step: Step) -> Task:
    return Task(
        kind=KINDS[step.kind],
        car=None if step.car == NO_CAR else problem.fleet.cars[step.car].id,
        from_=problem.station_rows[step.origin].id,
        to=problem.station_rows[step.destination].id,
        start=round(step.start, DECIMALS),
        end=round(step.end, DECIMALS),
        earliest=None if step.earliest is None else round(step.earliest, DECIMALS),
        task=problem.services[step.service].id if step.kind == SERVICE else None,
        locked=problem.is_locked_by_hand(step) or None,
        worth=None if step.gain is None else round(step.gain, 2) + 0.0,
        why=reason_for(problem, step),
    )


def _why_no_task(problem: ScheduleProblem) -> str:
    if not problem.shifts:
        return "There are no workers."
    last = problem.staffed_hours[1]
    if last <= problem.now:
        return f"No worker is left: the last shift ended at {clock(last)}."
    if not problem.fleet.cars:
        return "No car is parked, so there is none to move or charge."
    is_flat = all(car.battery < problem.fit_battery for car in problem.fleet.cars)
    if is_flat and not problem.fleet.can_charge:
        return "Every car is too low to rent, and there is no plug to charge one at."
    if is_flat and all(car.battery < 1 for car in problem.fleet.cars):
        return "Every car is flat, and none has the range to a free plug."
    if crew_of(problem.scenario).is_rostered and not any(shift.wage for shift in problem.shifts):
        return "No task was found that fits into the crew's hours and gains anything."
    return "No route was found that is expected to gain more than its worker costs."


def fleet_warnings(problem: ScheduleProblem) -> list[str]:
    fleet = problem.fleet
    only_moves = "so the schedule only moves cars, and its gain is over doing nothing."
    warnings = []
    if not fleet.has_batteries:
        warnings.append(f"No cars table gives batteries, {only_moves}")
    elif not fleet.can_charge:
        warnings.append(f"No station is known to have a plug, {only_moves}")
    elif (load := plug_load(problem)) > 1:
        plugs = count(sum(fleet.plugs), "plug")
        warnings.append(
            f"At most {1 / load:.0%} of what customers drive can be charged at {plugs}."
        )
    if assumed := note_on_assumed_plugs(problem.scenario):
        warnings.append(assumed)
    flat = sum(car.battery < fleet.batteries.least for car in fleet.cars)
    if flat > len(fleet.cars) / 2:
        warnings.append(f"{flat:,} of {count(len(fleet.cars), 'parked car')} are too low to rent.")
    bases = {car.basis for car in problem.scenario.cars.values()}
    if ASSUMED in bases:
        warnings.append("Where the cars stand is assumed, and so are their batteries.")
    elif COUNTED in bases:
        warnings.append("The cars' batteries are assumed.")
    return warnings


def _lost_locks(problem: ScheduleProblem, routes: Steps) -> list[str]:
    kept = {
        (shift.terms.id, KINDS[step.kind], problem.station_rows[step.origin].id)
        for shift, route in zip(problem.shifts, routes, strict=True)
        for step in route
        if step.is_locked
    }
    return [
        f"The locked {task.kind} of {route.worker} at {clock(task.start)} can no longer be done, "
        "for want of its worker, its car, its plug or the time."
        for route in (problem.in_force.routes if problem.in_force else ())
        for task in route.tasks
        if task.locked and task.kind != "break" and task.start >= problem.now
        if (route.worker, task.kind, task.from_) not in kept
    ]
