"""One window of the day as the search's arrays, and the way from its tasks back to steps."""

import math
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats, Indices, Numbers
from core.fleet.state import NO_CAR
from core.forecast.slots import SLOT_MINUTES
from core.playback.events import NONE
from core.playback.state import RELOCATE, SERVICE
from core.schedule.problem import NO_SERVICE, Problem, Step, Steps
from core.schedule.search.data import (
    ANY_STATION,
    MOVE,
    NAMED_CAR,
    OPEN_SERVICE,
    PAIR,
    PLUG_STEP_MINUTES,
    WORKER,
    Ledger,
    NamedCars,
    SearchData,
    any_cars,
    ledger_for,
)
from core.schedule.search.pricing import PARTS, appraise_all
from core.schedule.settling import ScheduledFleet
from core.schedule.values import energy
from core.schedule.values.fitted import fitted_chains, rivalries
from core.schedule.values.sampled import Prices, Window, sampled_prices
from core.search.kernels import Records
from core.search.run import Run

MISS_SHARE = 0.02
"""What a ride in vain costs beyond its time, in fares."""
MOST_TARGETS = 100
CAN_WAIT = 0.8
"""A service task that a later window could still do counts for this share of its value."""
CHANCE_GAIN = 1.0
"""In standard errors: a change must also gain more than the sampled days can be wrong by."""
FARE_SPREAD = 0.7
"""The standard deviation of a task's gain between sampled days, in fares."""


@dataclass(frozen=True, eq=False)
class WindowSearch:
    """Its own clock starts at the window's `origin`, and it numbers cars and services anew."""

    problem: Problem
    window: Window
    data: SearchData
    ledger: Ledger
    """With nothing entered."""
    cars: Indices
    services: list[int]

    def moves_of(self, steps: list[Step]) -> Records:
        """Only those whose service task, if any, is open."""
        steps = [s for s in steps if s.kind != SERVICE or s.service in self.services]
        numbers = np.argsort(self.cars)
        moves = np.zeros(len(steps), MOVE)
        for move, step in zip(moves, steps, strict=True):
            move["kind"] = step.kind
            move["origin"] = step.origin
            move["destination"] = step.destination
            move["pickup_time"] = step.start - self.window.origin
            move["booking"] = step.is_locked
            move["car"] = NO_CAR
            if step.kind == SERVICE:
                move["service"] = self.services.index(step.service)
                move["car"] = self.data.cars.services[move["service"]]["car"]
            elif step.car != NO_CAR:
                move["car"] = numbers[step.car]
            is_elsewhere = move["car"] != NO_CAR and (
                self.data.cars.cars[move["car"]]["station"] != step.origin
            )
            if is_elsewhere and not step.is_locked:
                move["car"] = NO_CAR
        return moves

    def steps_of(self, ledger: Ledger, moves: Records) -> list[Step]:
        parts = np.zeros(len(moves), PARTS)
        appraise_all(self.data, ledger, moves, parts)
        return [
            Step(
                kind=int(move["kind"]),
                origin=int(move["origin"]),
                destination=int(move["destination"]),
                start=float(move["pickup_time"]) + self.window.origin,
                end=float(move["delivery_time"]) + self.window.origin,
                car=NO_CAR if move["car"] == NO_CAR else int(self.cars[move["car"]]),
                service=self.services[move["service"]] if move["kind"] == SERVICE else NO_SERVICE,
                is_locked=bool(move["booking"]),
                gain=float(part["gain"]),
                take=float(part["take"]),
                leave=float(part["leave"]),
            )
            for move, part in zip(moves, parts, strict=True)
        ]


def _stands_at(window: Window, fleet: ScheduledFleet) -> Numbers:
    is_sure = (car.ready >= window.opens for car in fleet.cars)
    places = [NONE if sure else car.station for car, sure in zip(fleet.cars, is_sure, strict=True)]
    return np.array(places, np.int32)


def priced_window(problem: Problem, window: Window, before: Steps, run: Run) -> WindowSearch:
    """By sampled days on which the tasks `before` it are carried out."""
    fleet = ScheduledFleet(problem)
    for step in sorted((step for route in before for step in route), key=lambda step: step.start):
        fleet.carry_out(step)
    start = problem.working(before, keeps_times=True)
    prices = sampled_prices(
        problem, window, start, _stands_at(window, fleet), energy.km_price(problem), run
    )
    streets = problem.streets
    first = int(window.opens - window.origin) // SLOT_MINUTES
    inside = slice(first, math.ceil((window.closes - window.origin) / SLOT_MINUTES) + 1)
    chains = fitted_chains(problem, prices, inside)
    is_open = (problem.network.capacity > 0) & ~problem.outlook.forecast.past.openings.is_closed
    is_open |= (problem.network.capacity > 0) & (prices.frame.hub_of >= 0)
    leave = np.where(is_open, chains.cells["leave"][inside].max(axis=0), -np.inf)
    targets = np.sort(np.argsort(-leave, kind="stable")[:MOST_TARGETS])
    minutes = problem.task_minutes
    fare = problem.outlook.forecast.mean_fare
    minute_price = max(0.0, float(leave.max())) / minutes / 3
    with np.errstate(invalid="ignore"):
        onward = (leave[targets] - minute_price * streets.drive[: len(leave), targets]).max(axis=1)
        onward = np.nan_to_num(onward - leave.max(), nan=0.0)
    worth = energy.battery_worth(problem, prices.fares_lost)
    batteries = [fleet.battery_at(car, window.opens) for car in range(len(fleet.cars))]
    order = np.lexsort((batteries, [car.station for car in fleet.cars]))
    done = {step.service for route in before for step in route}
    services = [number for number in range(len(problem.services)) if number not in done]
    cars = any_cars(len(leave))._replace(
        in_force=_in_force(problem, window),
        dropped=_dropped_moves(problem),
        change_cost=problem.scenario.settings.schedule.change_cost
        + CHANCE_GAIN * FARE_SPREAD * fare * math.sqrt(2 / prices.days),
    )
    if streets.reach.max() > 1:
        first_rival, rivals, rivalry = rivalries(problem, prices, inside)
        cars = cars._replace(first_rival=first_rival, rivals=rivals, rivalry=rivalry)
    if fleet.cars:
        cars = _with_named_cars(cars, problem, window, fleet, order, prices, worth)
        cars = cars._replace(services=_services(problem, window, services, order))
        _rate_charges(cars, problem, leave, minute_price, first)
    data = SearchData(
        network=problem.network,
        crew=_crew(problem, window, before),
        is_open=is_open,
        sources=np.flatnonzero(np.diff(cars.first) if fleet.cars else np.ones(len(leave))).astype(
            np.int32
        ),
        targets=targets.astype(np.int32),
        onward=onward,
        cars=cars,
        miss_cost=MISS_SHARE * fare,
        move_minutes=minutes,
        car_factors=np.roll(streets.car_factors, -(window.origin // 60)),
        handling=streets.load_minutes + streets.park_minutes,
        km_cost=problem.scenario.settings.relocate.km_cost + prices.frame.km_price,
        horizon=float(window.closes - window.origin),
    )
    ledger = ledger_for(chains, data, _free_plugs(problem, window, fleet, cars.hubs))
    return WindowSearch(problem, window, data, ledger, order, services)


def _crew(problem: Problem, window: Window, before: Steps) -> Records:
    crew = np.zeros(len(before), WORKER)
    for terms, shift, duty, route in zip(crew, problem.shifts, problem.duties, before, strict=True):
        opens = max(window.opens, route[-1].end if route else duty.opens)
        terms["origin"] = route[-1].destination if route else duty.origin
        terms["destination"] = duty.home
        terms["opens"] = opens - window.origin
        terms["closes"] = duty.closes - window.origin
        terms["shift"] = shift.terms.shift if shift.has_choice else duty.closes - opens + 1
        terms["rest_start"] = duty.rest_start - window.origin
        terms["rest_end"] = duty.rest_end - window.origin
        terms["wage"] = shift.wage
        terms["minute_cost"] = shift.terms.rates.minute_cost
        terms["is_on_duty"] = opens < min(duty.closes, window.closes)
    return crew


def _with_named_cars(
    named: NamedCars,
    problem: Problem,
    window: Window,
    fleet: ScheduledFleet,
    order: Indices,
    prices: Prices,
    worth: Floats,
) -> NamedCars:
    numbers = order.tolist()
    dropped = {(task.kind, problem.cars.get(task.car)) for task in problem.dropped}
    movable_from = [max(window.opens, fleet.charged_at(number)) for number in numbers]
    cars = np.zeros(len(order), NAMED_CAR)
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


def _rate_charges(
    named: NamedCars, problem: Problem, leave: Floats, minute_price: float, column: int
) -> None:
    """Roughly, for the shortlist."""
    if not len(named.hubs):
        return
    stations = named.cars["station"]
    levels = np.rint(named.cars["battery"] / energy.LEVELS[1]).astype(int)
    revived = (1 - named.cars["usable"]) * named.revive[column + 1, stations]
    stays = stations[:, None] == named.hubs
    placed = np.where(stays, revived[:, None], leave[named.hubs])
    drive = problem.streets.drive[stations[:, None], named.hubs]
    promise = named.energy[column + 1][:, levels].T + placed - minute_price * drive
    named.cars["best_charge"] = promise.max(axis=1).clip(min=-1e9)


def _services(problem: Problem, window: Window, numbers: list[int], order: Indices) -> Records:
    renumbered = np.argsort(order)
    last = max(duty.closes for duty in problem.duties)
    services = np.zeros(len(numbers), OPEN_SERVICE)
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


def _free_plugs(problem: Problem, window: Window, fleet: ScheduledFleet, hubs: Numbers) -> Numbers:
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


def _in_force(problem: Problem, window: Window) -> Records:
    margin = window.closes - window.opens
    tasks = [
        (worker, step.kind, step.origin, step.destination)
        for worker, route in enumerate(problem.promised)
        for step in route
        if window.opens - margin <= step.start < window.closes + margin
    ]
    return np.array(tasks, PAIR)


def _dropped_moves(problem: Problem) -> Records:
    pairs = [
        (NONE, RELOCATE, problem.stations[task.from_], problem.stations[task.to])
        for task in problem.dropped
        if task.kind == "move" and task.from_ in problem.stations and task.to in problem.stations
    ]
    return np.array(pairs, PAIR)
