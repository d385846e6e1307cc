"""The construction of Hellem et al. (2021), section 5.3.

A worker who is free at `clock` takes the car of the highest gain, while that is positive and the
move ends within the limit. In minutes from the period's start:

    ends = max(clock + ride, car_ready) + minutes of the move
    gain = rewards - drive_cost * minutes - time_cost * (ends - clock)
           - overtime_cost * the added minutes past the period
           + early_reward * max(0, period - ends), for a low car
"""

from collections.abc import Sequence

import numpy as np

from core.dispatch.problem import (
    NEVER,
    SLACK,
    DispatchData,
    DispatchOutcome,
    DispatchProblem,
    Route,
    end_of_move,
)
from core.search.run import Run


def greedy(problem: DispatchProblem, _run: Run) -> DispatchOutcome:
    return DispatchOutcome(extended(problem.data, [()] * problem.workers))


def extended(data: DispatchData, routes: Sequence[Route]) -> list[Route]:
    """One worker after another takes the best next move, for as long as one adds value."""
    moves = _OpenMoves(data)
    for car, to in (move for route in routes for move in route):
        moves.make(car, to)
    found: list[Route] = []
    for worker, given in enumerate(routes):
        route = list(given)
        origin = data.handling.shape[1] + worker
        clock = data.worker_ready[worker]
        for car, to in route:
            clock = end_of_move(data, origin, clock, car, to)
            origin = to
        while move := moves.best_after(origin, clock):
            car, to = move
            moves.make(car, to)
            route.append(move)
            clock = end_of_move(data, origin, clock, car, to)
            origin = to
        found.append(route)
    return found


class _OpenMoves:
    """Each car's quickest move to where there is room. No slower one could be worth more."""

    def __init__(self, data: DispatchData) -> None:
        self.data = data
        self.room = data.room.copy()
        self.to = data.handling.argmin(axis=1)
        self.minutes = data.handling.min(axis=1)

    def make(self, car: int, to: int) -> None:
        data = self.data
        source = self.data.source[car]
        self.room[[to, source]] -= 1
        self.minutes[car] = NEVER
        if not self.room[source]:
            self.minutes[data.source == source] = NEVER
        if not self.room[to]:
            cars = np.flatnonzero((self.to == to) & (self.minutes < NEVER))
            has_room = self.room[: data.handling.shape[1]] > 0
            minutes = np.where(has_room, data.handling[cars], NEVER)
            self.to[cars] = minutes.argmin(axis=1)
            self.minutes[cars] = minutes.min(axis=1)

    def best_after(self, origin: int, clock: float) -> tuple[int, int] | None:
        data = self.data
        ends = np.maximum(clock + data.ride[origin], data.car_ready) + self.minutes
        gain = data.car_reward + data.destination_reward[self.to]
        gain -= data.drive_cost * self.minutes + data.time_cost * (ends - clock)
        gain -= data.overtime_cost * (ends - max(clock, data.period)).clip(min=0)
        early = (data.period - ends[: data.low_cars]).clip(min=0)
        gain[: data.low_cars] += data.early_reward * early
        gain[ends > data.limit + SLACK] = 0
        car = int(gain.argmax())
        return (car, int(self.to[car])) if gain[car] > SLACK else None
