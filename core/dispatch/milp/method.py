"""The model in the appendix of Hellem et al. (2021), on HiGHS. Numbers are its equations'.

does[worker, task, move] is 1 if that car-move is the worker's task of that number, and
starts[worker, task] is when it begins, in minutes from the period's start. It maximises

    the moves' rewards - drive_cost * their minutes + early_reward * minutes early
    - time_cost * each worker's finishing time - overtime_cost * minutes past the period
"""

from collections.abc import Sequence

import numpy as np

from core.common.arrays import Floats, Indices
from core.common.errors import refusal
from core.dispatch.heuristics.greedy import greedy
from core.dispatch.problem import (
    NEVER,
    DispatchOutcome,
    DispatchProblem,
    Route,
    value_of,
    what_holds,
)
from core.search.highs import Model
from core.search.run import Run

DEFAULT_SECONDS = 60
MOST_TERMS = 5_000_000


def milp(problem: DispatchProblem, run: Run) -> DispatchOutcome:
    run.default_to(DEFAULT_SECONDS)
    program = _Formulation(problem)
    first = greedy(problem, run).routes
    run.offer(DispatchOutcome(first))
    answer = program.model.solve(
        run,
        start=program.columns_of(first),
        on_solution=lambda values: run.offer(DispatchOutcome(program.routes(values))),
    )
    found = first if answer.values is None else program.routes(answer.values)
    found = max(found, first, key=lambda routes: value_of(problem.data, routes))
    proven = answer.proven and value_of(problem.data, found) > answer.bound - 1e-3
    return DispatchOutcome(found, answer.bound if np.isfinite(answer.bound) else None, proven)


class _Formulation:
    def __init__(self, problem: DispatchProblem) -> None:
        data = problem.data
        self.data = data
        self.car, self.to = np.nonzero(data.handling < NEVER)
        workers = problem.workers
        tasks = problem.most_moves
        moves = len(self.car)
        if workers * tasks * moves * (len(problem.destinations) + 10) > MOST_TERMS:
            cause = f"{moves:,} possible moves for {workers:,} workers are too many for the model"
            raise refusal("milp", f"{cause}; use auto, or set dispatch.longest_move_minutes")
        model = Model()
        self.model = model
        self.minutes = data.handling[self.car, self.to]
        gain = data.car_reward[self.car] + data.destination_reward[self.to]
        gain = np.tile(gain - data.drive_cost * self.minutes, workers * tasks)
        # By worker, task and car-move.
        self.does = model.columns(len(gain), gain, whole=True).reshape(workers, tasks, moves)
        self.horizon = np.maximum(data.limit, data.worker_ready)  # (4m)
        self.starts = model.columns(
            workers * tasks,
            low=data.worker_ready.repeat(tasks),
            high=self.horizon.repeat(tasks),
        ).reshape(workers, tasks)
        self.task = np.arange(workers * tasks).reshape(workers, tasks)
        self._assignment()
        self._timing()
        self._finishing()
        if data.early_reward and data.low_cars:
            self._early_charging()

    def _assignment(self) -> None:
        model = self.model
        data = self.data
        does = self.does
        model.rows(len(data.car_ready), (self.car, does, 1), high=1)  # (4b), (4f)
        model.rows(self.task.size, (self.task[..., None], does, 1), high=1)  # (4c)
        step = self._steps()[..., None]
        model.rows(step.size, (step, does[:, 1:], 1), (step, does[:, :-1], -1), high=0)  # (4d)
        # (4e), (4g), and the zones' surpluses.
        drawn = (self.to, does, 1), (data.source[self.car], does, 1)
        model.rows(len(data.room), *drawn, high=data.room)

    def _steps(self) -> Indices:
        """A row for each task but the last."""
        workers, tasks = self.task.shape
        return np.arange(workers * (tasks - 1)).reshape(workers, tasks - 1)

    def _timing(self) -> None:
        model = self.model
        data = self.data
        does = self.does
        starts = self.starts
        destinations = data.handling.shape[1]
        step = self._steps()

        def follows(ride: Floats, slack: Floats | float, most: float) -> None:
            model.rows(
                step.size,
                (step, starts[:, :-1], 1),
                (step, starts[:, 1:], -1),
                (step[..., None], does[:, :-1], self.minutes + slack),
                (step[..., None], does[:, 1:], ride),
                high=most,
            )

        # (4i), tightened by the shortest ride to each car; then (4h) for each destination.
        shortest = data.ride[:destinations].min(axis=0)[self.car]
        follows(shortest, 0.0, 0.0)
        for to in np.unique(self.to):
            ride = data.ride[to, self.car]
            most = float((ride - shortest).max())
            follows(ride, most * (self.to == to), most)
        ready = (self.task[..., None], does, data.car_ready[self.car])
        model.rows(self.task.size, ready, (self.task, starts, -1), high=0)  # (4j)
        worker = np.arange(len(starts))
        first = (worker[:, None], does[:, 0], data.ride[destinations:, self.car])
        model.rows(len(worker), first, (worker, starts[:, 0], -1), high=-data.worker_ready)  # (4k)

    def _finishing(self) -> None:
        """(4l), with the cost on the finishing time."""
        model = self.model
        data = self.data
        worker = np.arange(len(self.starts))
        done = model.columns(len(worker), -data.time_cost, high=self.horizon)
        over = model.columns(len(worker), -data.overtime_cost, high=np.inf)
        last = (worker, self.starts[:, -1], 1), (worker[:, None], self.does[:, -1], self.minutes)
        model.rows(len(worker), *last, (worker, done, -1), high=0)
        model.rows(len(worker), (worker, done, 1), (worker, over, -1), high=data.period)
        # A worker who is free only past the limit can do nothing, even in no time.
        too_late = np.where(data.worker_ready > data.limit, 0, np.inf)
        model.rows(len(worker), (worker[:, None], self.does[:, 0], 1), high=too_late)

    def _early_charging(self) -> None:
        """The last term of (1), which the appendix leaves out."""
        model = self.model
        data = self.data
        task = self.task.ravel()
        does = self.does.reshape(len(task), -1)
        counts = model.columns(len(task), whole=True)
        early = model.columns(len(task), data.early_reward, high=data.period)
        charging = (task[:, None], does, -1.0 * (self.car < data.low_cars))
        model.rows(len(task), (task, counts, 1), charging, high=0)
        model.rows(len(task), (task, early, 1), (task, counts, -data.period), high=0)
        horizon = self.horizon.repeat(self.task.shape[1])
        ends = (task, self.starts.ravel(), 1), (task[:, None], does, self.minutes)
        unless = (task, counts, horizon - data.period)
        model.rows(len(task), (task, early, 1), *ends, unless, high=horizon)

    def columns_of(self, routes: Sequence[Route]) -> tuple[Indices, Floats]:
        chosen = np.zeros(self.does.shape)
        for worker, route in enumerate(routes):
            for task, (car, to) in enumerate(route):
                chosen[worker, task] = (self.car == car) & (self.to == to)
        return self.does.ravel(), chosen.ravel()

    def routes(self, values: Floats) -> list[Route]:
        found = [
            [(int(self.car[move]), int(self.to[move])) for move in np.nonzero(tasks > 0.5)[1]]
            for tasks in values[self.does]
        ]
        return what_holds(self.data, found)
