"""Why each task is worth doing, and why a service task is left out, in a sentence."""

from core.common.errors import quoted
from core.common.words import clock, count, money
from core.fleet.batteries import use_of
from core.playback.state import CHARGE, SERVICE
from core.scenario.rows import ServiceTask
from core.schedule.plan import LeftOut
from core.schedule.problem import ScheduleProblem, Step, Steps, due_on
from core.schedule.settling import timed

WORTH_NAMING = 0.05
"""In fares: what one end of a task must gain to be given as a reason."""
BREAK = "The break lies where the fewest customers are expected."


def reason_for(problem: ScheduleProblem, step: Step) -> str:
    if step.is_locked:
        is_by_hand = problem.is_locked_by_hand(step)
        return "You locked it." if is_by_hand else "A locked task needs the car after this."
    if step.kind == SERVICE:
        return _for_service(problem, step)
    if step.gain is None:
        return f"At {step.battery:.0f}% it is the nearest low car that a plug can be had for."
    reason = _for_charge(problem, step) if step.kind == CHARGE else _for_move(problem, step)
    if step.gain <= 0:
        return "It was given out before, and a change would gain too little."
    if step.gain < WORTH_NAMING * problem.outlook.forecast.mean_fare:
        return f"{reason}; that gains little, but the worker has the time."
    return f"{reason}; that gains about {_money(problem, step.gain)}."


def _for_move(problem: ScheduleProblem, step: Step) -> str:
    origin = _label(problem, step.origin)
    destination = _label(problem, step.destination)
    fills_up, runs_out = (_matters(problem, worth) for worth in (step.take, step.leave))
    if fills_up and runs_out:
        return f"{origin} is likely to fill up, and customers at {destination} to miss a car"
    if fills_up:
        return f"{origin} is likely to fill up, and {destination} can take the car"
    return f"Customers are likelier to miss a car at {destination} than at {origin}"


def _for_charge(problem: ScheduleProblem, step: Step) -> str:
    batteries = problem.fleet.batteries
    if step.battery < problem.fit_battery:
        state = f"At {step.battery:.0f}% the car is too low for most trips"
    else:
        use = use_of(batteries, problem.outlook.forecast.km.mean())
        trips = max(1, int((step.battery - batteries.least) / max(use, 0.1)))
        state = f"At {step.battery:.0f}% the car has about {count(trips, 'trip')} left"
    destination = _label(problem, step.destination)
    if step.origin == step.destination:
        return f"{state}, and it stands at a plug"
    if _matters(problem, step.leave + min(0.0, step.take)):
        return f"{state}, and {destination} has both a plug and customers who may miss a car"
    if _matters(problem, step.take):
        return f"{state}, and it frees a place on its way to a plug at {destination}"
    return f"{state}, and a plug can be had at {destination}"


def _for_service(problem: ScheduleProblem, step: Step) -> str:
    task = problem.services[step.service]
    due = "" if task.latest is None else f" by {clock(task.latest)}"
    reason = f"You asked for it{due}, and it is worth {_money(problem, value_of(problem, task))}"
    if task.to is None and step.origin != step.destination:
        destination = _label(problem, step.destination)
        return f"{reason}; the car then goes to {destination}, where it earns more."
    return f"{reason}."


def value_of(problem: ScheduleProblem, task: ServiceTask) -> float:
    return problem.scenario.settings.schedule.task_value if task.value is None else task.value


def left_out(problem: ScheduleProblem, routes: Steps, untried: str) -> tuple[LeftOut, ...]:
    """`untried` says why, if no whole search has tried to fit them in."""
    steps = (step for route in routes for step in route if step.kind == SERVICE)
    done = {problem.services[step.service].id for step in steps} | problem.begun_services
    return tuple(
        LeftOut(task=task.id, why=_why_left_out(problem, task, untried))
        for task in due_on(problem.scenario, problem.date)
        if task.id not in done
    )


def _why_left_out(problem: ScheduleProblem, task: ServiceTask, untried: str) -> str:
    if any(dropped.task == task.id for dropped in problem.dropped):
        return "You dropped it."
    if task.car not in problem.cars:
        return f"Its car {quoted(task.car)} is not among the listed cars; it may be rented out."
    if (
        task.latest is not None
        and task.latest < max(problem.now, task.earliest or 0) + task.minutes
    ):
        return f"Its {task.minutes:g} minutes no longer fit before {clock(task.latest)}."
    if untried:
        return untried
    car = problem.fleet.cars[problem.cars[task.car]]
    to = car.station if task.to is None else problem.stations[task.to]
    if car.battery < use_of(problem.fleet.batteries, problem.streets.km[car.station, to]):
        return f"At {car.battery:.0f}% its car does not have the range to {_label(problem, to)}."
    start = max(car.ready, task.earliest or 0)
    alone = Step(SERVICE, car.station, to, start, service=problem.services.index(task))
    tried = (timed(problem, duty, duty.origin, duty.opens, alone) for duty in problem.duties)
    if not any(step and (task.latest is None or step.end <= task.latest) for step in tried):
        return "No worker who goes out can reach its car and finish in time, within their hours."
    value = _money(problem, value_of(problem, task))
    return f"It is worth {value}, and its car and the crew's time gain more otherwise."


def _matters(problem: ScheduleProblem, worth: float) -> bool:
    return worth > WORTH_NAMING * problem.outlook.forecast.mean_fare


def _label(problem: ScheduleProblem, station: int) -> str:
    return problem.station_rows[station].label


def _money(problem: ScheduleProblem, amount: float) -> str:
    return money(amount, problem.scenario.currency, 0 if amount >= 2 else 2)
