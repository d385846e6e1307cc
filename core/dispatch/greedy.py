"""The construction of Hellem et al. (2021), section 5.3."""

from collections.abc import Sequence

import numpy as np

from core.dispatch.problem import NEVER, SLACK, Outcome, Problem, Route, Streets, end_of_move
from core.search.run import Run


def greedy(problem: Problem, _run: Run) -> Outcome:
    return Outcome(extended(problem.streets, [()] * problem.workers))


def extended(streets: Streets, routes: Sequence[Route]) -> list[Route]:
    """One worker after another takes the best next move, for as long as one adds value."""
    moves = _OpenMoves(streets)
    for car, to in (move for route in routes for move in route):
        moves.make(car, to)
    found: list[Route] = []
    for worker, given in enumerate(routes):
        route = list(given)
        origin, clock = streets.handling.shape[1] + worker, streets.worker_ready[worker]
        for car, to in route:
            origin, clock = to, end_of_move(streets, origin, clock, car, to)
        while move := moves.best_after(origin, clock):
            moves.make(*move)
            route.append(move)
            origin, clock = move[1], end_of_move(streets, origin, clock, *move)
        found.append(route)
    return found


class _OpenMoves:
    """Each car's quickest move to where there is room. No slower one could be worth more."""

    def __init__(self, streets: Streets) -> None:
        self.streets, self.room = streets, streets.room.copy()
        self.to = streets.handling.argmin(axis=1)
        self.minutes = streets.handling.min(axis=1)

    def make(self, car: int, to: int) -> None:
        streets, source = self.streets, self.streets.source[car]
        self.room[[to, source]] -= 1
        self.minutes[car] = NEVER
        if not self.room[source]:
            self.minutes[streets.source == source] = NEVER
        if not self.room[to]:
            cars = np.flatnonzero((self.to == to) & (self.minutes < NEVER))
            has_room = self.room[: streets.handling.shape[1]] > 0
            minutes = np.where(has_room, streets.handling[cars], NEVER)
            self.to[cars], self.minutes[cars] = minutes.argmin(axis=1), minutes.min(axis=1)

    def best_after(self, origin: int, clock: float) -> tuple[int, int] | None:
        streets = self.streets
        ends = np.maximum(clock + streets.ride[origin], streets.car_ready) + self.minutes
        gain = streets.car_reward + streets.destination_reward[self.to]
        gain -= streets.drive_cost * self.minutes + streets.time_cost * (ends - clock)
        gain -= streets.overtime_cost * (ends - max(clock, streets.period)).clip(min=0)
        early = (streets.period - ends[: streets.low_cars]).clip(min=0)
        gain[: streets.low_cars] += streets.early_reward * early
        gain[ends > streets.limit + SLACK] = 0
        car = int(gain.argmax())
        return (car, int(self.to[car])) if gain[car] > SLACK else None
