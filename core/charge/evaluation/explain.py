"""Why each postponed car is postponed. Every sentence says only what was checked."""

from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from core.charge.crew import limits_of
from core.charge.evaluation.evaluator import ChargeEvaluation
from core.charge.evaluation.timetable import Call
from core.charge.problem import POSTPONED, SLACK, problem_of
from core.common.arrays import Floats, Numbers
from core.common.words import money
from core.scenario.rows import Car
from core.scenario.scenario import Scenario


class PostponedCause(StrEnum):
    NO_PLUG = "No free plug in range"
    NO_TIME = "No time"
    UNPROFITABLE = "Does not pay"
    MISSED = "Perhaps missed by this plan"


class PostponedReason(NamedTuple):
    cause: PostponedCause
    sentence: str


class _Host(NamedTuple):
    """A van that might take the car on. The matrices go by the stops before drop and collection."""

    places: Numbers
    spare_minutes: float
    fixed_cost: Floats
    """Of the van and worker that it takes in addition; infinite where there is none."""


def why_postponed(scenario: Scenario, found: ChargeEvaluation) -> dict[str, PostponedReason]:
    """The plan must be feasible. What is checked is adding the car to one van's route."""
    inquiry = _PostponedInquiry(scenario, found)
    return {car: inquiry.reason(inquiry.car_number[car]) for car in found.postponed}


class _PostponedInquiry:
    def __init__(self, scenario: Scenario, found: ChargeEvaluation) -> None:
        problem = problem_of(scenario)
        self.scenario = scenario
        self.rules = problem.data
        self.car_number = {key: at for at, key in enumerate(problem.ids[: problem.cars])}
        self.station_number = {key: at for at, key in enumerate(problem.ids) if at >= problem.cars}
        stations = [self.station_number[e.collected.stop.place] for e in found.timetable.errands]
        self.arrivals = np.bincount(np.array(stations, np.intp), minlength=len(self.rules.plugs))
        self.worker_spare = found.workers < self.rules.workers
        self.hosts = [self._host(calls) for calls in found.timetable.vans]
        if found.vans < limits_of(scenario).vans and self.worker_spare and self.rules.seats:
            fixed = np.full((1, 1), self.rules.van_cost + self.rules.worker_cost)
            self.hosts.append(
                _Host(np.full(2, self.rules.depot, np.int32), self.rules.period, fixed)
            )

    def _host(self, calls: Sequence[Call]) -> _Host:
        places = [
            (self.car_number if isinstance(call.site, Car) else self.station_number).get(
                call.stop.place, self.rules.depot
            )
            for call in calls
        ]
        aboard = np.array([len(call.aboard) for call in calls[:-1]])
        ahead = np.triu(np.ones((len(aboard), len(aboard)), bool))
        someone_free = np.minimum.accumulate(np.where(ahead, aboard, 1), axis=1) > 0
        can_grow = self.worker_spare and aboard.max() < self.rules.seats
        fixed = np.where(someone_free, 0, self.rules.worker_cost if can_grow else np.inf)
        spare = self.rules.period - sum(call.minutes for call in calls)
        return _Host(np.array(places, np.int32), spare, np.where(ahead, fixed, np.inf))

    def reason(self, car: int) -> PostponedReason:
        rules = self.rules
        in_range = rules.options[car][rules.options[car] != POSTPONED]
        stations = in_range[self.arrivals[in_range] < rules.plugs[in_range]]
        if not len(stations):
            return PostponedReason(PostponedCause.NO_PLUG, self._no_plug(taken=bool(len(in_range))))
        short = self.arrivals[stations] < rules.shortfall[stations]
        saving = float(rules.postpone_cost[car]) + float(
            (rules.deviation_cost[stations] * np.where(short, 1, -1)).max()
        )
        cost = min((self._least_cost(host, car, stations) for host in self.hosts), default=np.inf)
        if np.isinf(cost):
            return PostponedReason(
                PostponedCause.NO_TIME,
                "No van, as planned or spare, has both the time and a worker for it.",
            )
        if cost < saving - SLACK:
            return PostponedReason(
                PostponedCause.MISSED, "It might fit into a route; a longer search may add it."
            )
        amounts = [money(amount, self.scenario.currency) for amount in (cost, max(0, saving))]
        return PostponedReason(
            PostponedCause.UNPROFITABLE,
            f"Adding it costs {amounts[0]} or more, and saves {amounts[1]} at most.",
        )

    def _no_plug(self, taken: bool) -> str:
        if self.scenario.settings.charge.destination == "nearest":
            return (
                "Its nearest charger is full." if taken else "It cannot reach its nearest charger."
            )
        if taken:
            return "The plan gives every free plug in its range to another car."
        return "No station with a free plug is within its range."

    def _least_cost(self, host: _Host, car: int, stations: Numbers) -> float:
        minutes = self.rules.minutes
        here = host.places[:-1]
        then = host.places[1:]
        legs = minutes[here, then]
        onward = minutes[stations][:, then].T
        drop = minutes[here, car] + minutes[car, then] - legs
        collect = (minutes[here][:, stations] + onward).min(axis=1) - legs
        detours = drop[:, None] + collect
        np.fill_diagonal(
            detours, minutes[here, car] + (minutes[car, stations] + onward).min(axis=1) - legs
        )
        costs = host.fixed_cost + self.rules.minute_cost * detours
        # A van that follows the car straight to its station waits for the handling.
        delays = detours + self.rules.handling * np.eye(len(legs))
        return float(costs[delays <= host.spare_minutes + SLACK].min(initial=np.inf))
