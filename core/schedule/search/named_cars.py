"""A window's cars, plugs, service tasks and earlier decisions, as the search's arrays."""

import math

import numpy as np

from core.common.arrays import Floats, Indices, Numbers
from core.schedule.problem import ScheduleProblem
from core.schedule.search.data import (
    ANY_STATION,
    PLUG_STEP_MINUTES,
    BarredMove,
    NamedCars,
    OpenService,
    SearchCar,
    any_cars,
)
from core.schedule.settling import ScheduledFleet
from core.schedule.values import energy
from core.schedule.values.fitted import rivalries
from core.schedule.values.sampled import CarPrices, Window
from core.search.records import Records

CAN_WAIT = 0.8
"""A service task that a later window could still do counts for this share of its value."""
CHANCE_GAIN = 1.0
"""In standard errors: a change must also gain more than the sampled days can be wrong by."""
FAR_OFF_ERROR = 0.3
"""In fares: by how much more after the first window, since the fleet will change by then."""
FARE_SPREAD = 0.7
"""The standard deviation of a task's gain between sampled days, in fares."""


def named_cars(
    problem: ScheduleProblem,
    window: Window,
    fleet: ScheduledFleet,
    order: Indices,
    services: list[int],
    prices: CarPrices,
) -> NamedCars:
    """The cars are numbered in that `order`, and only those `services` are still open."""
    error = FARE_SPREAD * problem.outlook.forecast.mean_fare * math.sqrt(2 / prices.days)
    is_far_off = window.opens > min(
        duty.opens for duty in problem.duties if duty.opens < duty.closes
    )
    error += FAR_OFF_ERROR * problem.outlook.forecast.mean_fare if is_far_off else 0.0
    named = any_cars(len(problem.stations))._replace(
        dropped=_dropped_moves(problem),
        change_cost=problem.scenario.settings.schedule.change_cost + CHANCE_GAIN * error,
    )
    if problem.streets.reach.max() > 1:
        first_rival, rivals, rivalry = rivalries(problem, prices, window.columns)
        named = named._replace(first_rival=first_rival, rivals=rivals, rivalry=rivalry)
    if not fleet.cars:
        return named
    named = _with_named_cars(named, problem, window, fleet, order, prices)
    return named._replace(services=_services(problem, window, services, order))


def _with_named_cars(
    named: NamedCars,
    problem: ScheduleProblem,
    window: Window,
    fleet: ScheduledFleet,
    order: Indices,
    prices: CarPrices,
) -> NamedCars:
    numbers = order.tolist()
    dropped = {(task.kind, problem.cars.get(task.car)) for task in problem.dropped}
    movable_from = [max(window.opens, fleet.charged_at(number)) for number in numbers]
    cars = SearchCar.zeros(len(order))
    cars["station"] = [fleet.cars[number].station for number in numbers]
    cars["ready"] = [fleet.cars[number].ready - window.origin for number in numbers]
    cars["battery"] = [fleet.battery_at(*pair) for pair in zip(numbers, movable_from, strict=True)]
    cars["usable"] = energy.usable_share(problem, cars["battery"])
    is_movable = cars["battery"] >= problem.fit_battery
    is_movable &= [("move", number) not in dropped for number in numbers]
    cars["movable_from"] = np.where(is_movable, np.array(movable_from) - window.origin, np.inf)
    cars["can_charge"] = [
        not fleet.cars[number].is_plugged and ("charge", number) not in dropped
        for number in numbers
    ]
    cars["can_charge"] &= cars["battery"] < fleet.batteries.charged
    first = np.searchsorted(cars["station"], np.arange(len(problem.stations) + 1))
    hubs = np.flatnonzero(prices.frame.hub_of >= 0)
    worth = energy.battery_worth(problem, prices.fares_lost)
    return named._replace(
        cars=cars,
        first=first.astype(np.int32),
        presence=np.ascontiguousarray(prices.presence[:, order]),
        clear=prices.clear,
        revive=prices.revive,
        hubs=hubs.astype(np.int32),
        hub_of=prices.frame.hub_of,
        energy=energy.plugging_gain(problem, window, prices, worth) if len(hubs) else named.energy,
        batteries=fleet.batteries,
        fit_battery=problem.fit_battery,
        plug_minutes=problem.streets.plug_minutes,
    )


def rate_charges(
    named: NamedCars, problem: ScheduleProblem, leave: Floats, minute_price: float, column: int
) -> None:
    """Gives each car its `best_charge`: roughly, for the shortlist."""
    if not len(named.hubs):
        return
    stations = named.cars["station"]
    levels = np.rint(named.cars["battery"] / energy.LEVELS[1]).astype(int)
    revived = (1 - named.cars["usable"]) * named.revive[column + 1, stations]
    stays = stations[:, None] == named.hubs
    placed = np.where(stays, revived[:, None], leave[named.hubs])
    drive = problem.streets.drive[stations[:, None], named.hubs]
    promise = named.energy[column + 1][:, levels].T + placed - minute_price * drive
    named.cars["best_charge"] = promise.max(axis=1)


def _services(
    problem: ScheduleProblem, window: Window, numbers: list[int], order: Indices
) -> Records[OpenService]:
    renumbered = np.argsort(order)
    last = max(duty.closes for duty in problem.duties)
    services = OpenService.zeros(len(numbers))
    for service, task in zip(services, (problem.services[n] for n in numbers), strict=True):
        latest = math.inf if task.latest is None else task.latest
        value = problem.scenario.settings.schedule.task_value if task.value is None else task.value
        can_wait = min(latest, last) - task.minutes > window.closes + 2 * problem.task_minutes
        service["car"] = renumbered[problem.cars[task.car]]
        service["to"] = ANY_STATION if task.to is None else problem.stations[task.to]
        service["minutes"] = task.minutes
        service["earliest"] = (task.earliest or 0) - window.origin
        service["latest"] = latest - window.origin
        service["value"] = CAN_WAIT * value if can_wait else value
    return services


def free_plugs(
    problem: ScheduleProblem, window: Window, fleet: ScheduledFleet, hubs: Numbers
) -> Numbers:
    last = max(duty.closes for duty in problem.duties)
    steps = math.ceil((last - window.origin) / PLUG_STEP_MINUTES) + 1
    free = np.repeat(np.array(problem.fleet.plugs, np.int32)[hubs, None], steps, axis=1)
    for row, station in zip(free, hubs.tolist(), strict=True):
        for (_, since), until in fleet.plugged[station].items():
            if until > since:
                first = int((since - window.origin) // PLUG_STEP_MINUTES)
                after = math.ceil((until - window.origin) / PLUG_STEP_MINUTES)
                row[max(0, first) : max(0, after)] -= 1
    return free


def _dropped_moves(problem: ScheduleProblem) -> Records[BarredMove]:
    pairs = [
        BarredMove(origin=problem.stations[task.from_], destination=problem.stations[task.to])
        for task in problem.dropped
        if task.kind == "move" and task.from_ in problem.stations and task.to in problem.stations
    ]
    return BarredMove.array(pairs)
