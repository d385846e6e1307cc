"""The rules of a dispatch, a function each."""

from collections import Counter
from collections.abc import Iterator, Sequence

from core.common.errors import quoted
from core.common.words import count, exact_clock, parse_clock
from core.crew.crew import crew_in_the_streets
from core.dispatch.balance import Balance, is_low
from core.dispatch.evaluation.timetable import DispatchDuty, TimedMove, destination_of
from core.dispatch.on_duty import on_duty
from core.dispatch.plan import WorkerRoute
from core.fleet.batteries import batteries_of, range_of
from core.planning.plans import MINUTE_SLACK, Violation
from core.scenario.scenario import Scenario

KM_SLACK = 1e-6


def broken_rules(
    scenario: Scenario,
    routes: Sequence[WorkerRoute],
    duties: Sequence[DispatchDuty],
    before: Balance,
) -> Iterator[Violation]:
    tasks = [task for duty in duties for task in duty.tasks]
    yield from _workers_are_known_and_have_one_route(scenario, routes)
    yield from _low_cars_go_to_stations_and_others_to_zones(scenario, routes)
    yield from _a_car_moves_once(tasks)
    yield from _cars_stay_within_range(scenario, tasks)
    yield from _stations_have_the_plugs(scenario, tasks)
    yield from _zones_move_no_further_than_their_targets(tasks, before)
    yield from _workers_are_done_in_time(scenario, duties)


def _workers_are_known_and_have_one_route(
    scenario: Scenario, routes: Sequence[WorkerRoute]
) -> Iterator[Violation]:
    listed = {worker.row_id for worker in crew_in_the_streets(scenario).values()}
    free = on_duty(scenario)
    for key, times in Counter(route.worker for route in routes).items():
        if key not in listed:
            yield Violation("worker", f"{quoted(key)} has a route, but is no worker.", (key,))
        elif key not in free:
            sentence = f"{quoted(key)} has a route, but is not on duty until the period ends."
            yield Violation("hours", sentence, (key,))
        elif times > 1:
            yield Violation("worker", f"Worker {key} has {times} routes.", (key,))


def _low_cars_go_to_stations_and_others_to_zones(
    scenario: Scenario, routes: Sequence[WorkerRoute]
) -> Iterator[Violation]:
    for move in (move for route in routes for move in route.moves):
        if move.car not in scenario.cars:
            yield Violation("car", f"{quoted(move.car)} is moved, but is no car.", (move.car,))
        elif destination_of(scenario, move) is None:
            low = is_low(scenario.cars[move.car], scenario)
            state, place = ("low", "station") if low else ("charged", "zone")
            sentence = f"Car {move.car} is {state}, but goes to {quoted(move.to)}, which is no"
            yield Violation("destination", f"{sentence} {place}.", (move.car, move.to))


def _a_car_moves_once(tasks: Sequence[TimedMove]) -> Iterator[Violation]:
    for key, times in Counter(task.car.id for task in tasks).items():
        if times > 1:
            yield Violation("repeat", f"Car {key} is moved {times} times.", (key,))


def _cars_stay_within_range(scenario: Scenario, tasks: Sequence[TimedMove]) -> Iterator[Violation]:
    for task in tasks:
        reach = range_of(batteries_of(scenario.settings), task.car.battery)
        if task.km > reach + KM_SLACK:
            car = task.car.id
            to = task.destination.id
            sentence = f"Car {car} can go {reach:.1f} km, but {to} is {task.km:.1f} km away."
            yield Violation("range", sentence, (car, to), {"reach": reach, "km": task.km})


def _stations_have_the_plugs(scenario: Scenario, tasks: Sequence[TimedMove]) -> Iterator[Violation]:
    for key, cars in Counter(task.destination.id for task in tasks if task.charges).items():
        if cars > (plugs := scenario.stations[key].free_plugs or 0):
            sentence = f"Station {key} gets {count(cars, 'car')}, but has"
            numbers = {"cars": cars, "plugs": plugs}
            yield Violation("plugs", f"{sentence} {count(plugs, 'free plug')}.", (key,), numbers)


def _zones_move_no_further_than_their_targets(
    tasks: Sequence[TimedMove], before: Balance
) -> Iterator[Violation]:
    moves = [task for task in tasks if not task.charges]
    for zone, cars in Counter(task.car.zone or "" for task in moves).items():
        if cars > (spare := max(0, before.spare(zone))):
            sentence = f"Zone {zone} gives up {count(cars, 'car')}, but has {spare} to spare."
            yield Violation("surplus", sentence, (zone,), {"cars": cars, "spare": spare})
    for zone, cars in Counter(task.destination.id for task in moves).items():
        if cars > (short := max(0, -before.spare(zone))):
            sentence = f"Zone {zone} gets {count(cars, 'car')}, but is short of {short}."
            yield Violation("shortage", sentence, (zone,), {"cars": cars, "short": short})


def _workers_are_done_in_time(
    scenario: Scenario, duties: Sequence[DispatchDuty]
) -> Iterator[Violation]:
    rules = scenario.settings.dispatch
    limit = parse_clock(rules.start) + rules.period_minutes + rules.overtime_minutes
    for duty in duties:
        if duty.tasks and duty.done_at > limit + MINUTE_SLACK:
            key = duty.worker.row_id
            times = {"done": duty.done_at, "limit": limit}
            sentence = f"Worker {key} is done at {exact_clock(duty.done_at)}, but must be by"
            yield Violation("period", f"{sentence} {exact_clock(limit)}.", (key,), times)
