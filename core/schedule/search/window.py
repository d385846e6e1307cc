"""One window of the day as the search's arrays, and the way from its tasks back to steps."""

from dataclasses import dataclass

import numpy as np

from core.common.arrays import Indices, Numbers
from core.fleet.state import NO_CAR
from core.playback.events import NONE
from core.playback.state import SERVICE
from core.schedule.problem import NO_SERVICE, ScheduleProblem, Step, Steps
from core.schedule.search.data import (
    Ledger,
    SearchData,
    SearchTask,
    SearchWorker,
    ledger_for,
)
from core.schedule.search.named_cars import free_plugs, named_cars, rate_charges
from core.schedule.search.pricing import GainParts, appraise_all
from core.schedule.settling import ScheduledFleet
from core.schedule.values import energy
from core.schedule.values.fitted import fitted_chains
from core.schedule.values.sampled import CarPrices, Window, sampled_prices
from core.search.records import Records
from core.search.run import Run

MISS_SHARE = 0.02
"""What a ride in vain costs beyond its time, in fares."""
MOST_TARGETS = 100
BEST_OVER_TYPICAL = 3.0
"""The best place's price over a typical task's gain, for the shortlists."""
SHUT = -1e9
"""The price of leaving a car where none may be left."""


@dataclass(frozen=True, eq=False)
class WindowSearch:
    """Its own clock starts at the window's `origin`, and it numbers cars and services anew."""

    problem: ScheduleProblem
    window: Window
    data: SearchData
    ledger: Ledger
    """With nothing entered."""
    cars: Indices
    services: list[int]

    def moves_of(self, steps: list[Step]) -> Records[SearchTask]:
        """Only those whose service task, if any, is open."""
        steps = [s for s in steps if s.kind != SERVICE or s.service in self.services]
        numbers = np.argsort(self.cars)
        moves = SearchTask.zeros(len(steps))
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

    def steps_of(self, ledger: Ledger, moves: Records[SearchTask]) -> list[Step]:
        parts = GainParts.zeros(len(moves))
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


def priced_window(
    problem: ScheduleProblem, window: Window, before: Steps, run: Run
) -> WindowSearch:
    """By sampled days on which the tasks `before` it are carried out."""
    fleet = ScheduledFleet(problem)
    for step in sorted((step for route in before for step in route), key=lambda step: step.start):
        fleet.carry_out(step)
    start = problem.working(before, keeps_times=True)
    prices = sampled_prices(
        problem, window, start, _stands_at(window, fleet), energy.km_price(problem), run
    )
    return window_at(prices, problem, window, before, fleet)


def window_at(
    prices: CarPrices,
    problem: ScheduleProblem,
    window: Window,
    before: Steps,
    fleet: ScheduledFleet,
) -> WindowSearch:
    """The `fleet` is as the tasks `before` the window leave it."""
    chains = fitted_chains(problem, prices, window.columns)
    is_closed = problem.outlook.forecast.past.openings.is_closed & (prices.frame.hub_of < 0)
    is_open = (problem.network.capacity > 0) & ~is_closed
    leave = np.where(is_open, chains.cells["leave"][window.columns].max(axis=0), SHUT)
    targets = np.sort(np.argsort(-leave, kind="stable")[:MOST_TARGETS])
    minute_price = max(0.0, float(leave.max())) / problem.task_minutes / BEST_OVER_TYPICAL
    drive = problem.streets.drive[: len(leave), targets]
    batteries = [fleet.battery_at(car, window.opens) for car in range(len(fleet.cars))]
    order = np.lexsort((batteries, [car.station for car in fleet.cars]))
    done = {step.service for route in before for step in route}
    services = [number for number in range(len(problem.services)) if number not in done]
    cars = named_cars(problem, window, fleet, order, services, prices)
    rate_charges(cars, problem, leave, minute_price, window.columns.start)
    has_cars = np.diff(cars.first) if fleet.cars else np.ones(len(leave))
    data = SearchData(
        network=problem.network,
        crew=_crew(problem, window, before),
        is_open=is_open,
        sources=np.flatnonzero(has_cars).astype(np.int32),
        targets=targets.astype(np.int32),
        onward=(leave[targets] - minute_price * drive).max(axis=1) - leave.max(),
        cars=cars,
        miss_cost=MISS_SHARE * problem.outlook.forecast.mean_fare,
        move_minutes=problem.task_minutes,
        car_factors=np.roll(problem.streets.car_factors, -(window.origin // 60)),
        handling=problem.streets.load_minutes + problem.streets.park_minutes,
        km_cost=problem.scenario.settings.relocate.km_cost + prices.frame.km_price,
        horizon=float(window.closes - window.origin),
    )
    ledger = ledger_for(chains, data, free_plugs(problem, window, fleet, cars.hubs))
    return WindowSearch(problem, window, data, ledger, order, services)


def _crew(problem: ScheduleProblem, window: Window, before: Steps) -> Records[SearchWorker]:
    crew = SearchWorker.zeros(len(before))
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
