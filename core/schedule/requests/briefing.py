"""A date's forecast with all that a planner asks about it."""

import datetime
import threading
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from core.common.arrays import Floats
from core.common.words import count, long_date
from core.forecast.demand.accuracy import recent_accuracy
from core.forecast.demand.errors import Accuracy
from core.playback.relocations import Played
from core.relocate.briefing import RelocateBriefing
from core.relocate.evaluation.timetable import TimedRoute
from core.scenario.scenario import Scenario
from core.schedule.requests.expectation import expectation_of
from core.schedule.requests.moves import moves_of
from core.schedule.requests.planner import KERNELS
from core.schedule.requests.problem import ForecastProblem, problem_for
from core.search.run import Run
from core.search.warm_up import load_kernels

_recent: deque[tuple[object, ForecastProblem]] = deque(maxlen=2)
_lock = threading.Lock()


class StockBand(NamedTuple):
    """Of one station, by slot. The cars are from `low` to `high` on four days in five."""

    mean: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True, eq=False)
class StationDays:
    """What the sampled days bring each station, under one plan or none."""

    played: Played

    @cached_property
    def lost(self) -> Floats:
        """Mean customers by hour and station."""
        return np.asarray(self.played.traces.lost.mean(axis=0))

    @cached_property
    def turned_away(self) -> Floats:
        return np.asarray(self.played.traces.turned_away.mean(axis=0))

    def stock(self, station: int) -> StockBand:
        days = self.played.traces.stock[:, :, station]
        return StockBand(days.mean(axis=0), *np.quantile(days, (0.1, 0.9), axis=0))


@dataclass(eq=False)
class ForecastBriefing:
    problem: ForecastProblem
    accuracy: Accuracy | None
    _aided: tuple[object, StationDays] | None = field(default=None, repr=False)

    @cached_property
    def unaided(self) -> StationDays:
        return StationDays(self.problem.unaided)

    def aided(self, shifts: Sequence[TimedRoute]) -> StationDays:
        if self._aided is None or self._aided[0] is not shifts:
            played = self.problem.played(moves_of(self.problem.scenario, shifts), traced=True)
            self._aided = shifts, StationDays(played)
        return self._aided[1]

    @property
    def trips(self) -> tuple[float, float, float]:
        """The mean, and the range of four days in five."""
        low, high = np.quantile(np.diff(self.problem.days.first), (0.1, 0.9)).tolist()
        return float(np.diff(self.problem.days.first).mean()), low, high

    def car_worth(self, station: int) -> Floats:
        """By slot: what one more car there gains with no other move, against the mean station."""
        leave = self.problem.chains.cells["leave"]
        return np.asarray(leave[:, station] - leave.mean(axis=1))

    def headline(self) -> str:
        lost = self.unaided.lost.sum()
        turned_away = self.unaided.turned_away.sum()
        return (
            f"{long_date(self.problem.forecast.date)}: with no moves, {lost:,.0f} of about "
            f"{count(round(self.trips[0]), 'customer')} {'finds' if round(lost) == 1 else 'find'} "
            f"no car, and {turned_away:,.0f} a full station."
        )


def brief_forecast(scenario: Scenario, date: datetime.date, run: Run) -> ForecastBriefing | None:
    """None if it was stopped while the kernels compiled."""
    if not load_kernels(KERNELS, run):
        return None
    problem = _problem(scenario, date, run.seed)
    run.work_done = 0.4
    problem.prepare()
    run.work_done = 0.7
    return ForecastBriefing(problem, recent_accuracy(problem.forecast.past, run))


def with_expectation(briefing: RelocateBriefing) -> RelocateBriefing:
    """For a plan of forecast requests that was edited, or found by another search."""
    scenario = briefing.scenario
    plan = briefing.plan
    if plan.expected or scenario.date is None or scenario.trips is None:
        return briefing
    load_kernels(KERNELS, Run())
    expected = expectation_of(
        _problem(scenario, scenario.date, plan.seed or 0), briefing.evaluation
    )
    return RelocateBriefing(
        scenario, plan.model_copy(update={"date": scenario.date, "expected": expected})
    )


def forecast_inputs(scenario: Scenario, date: datetime.date) -> object:
    """All that decides the sampled days, and how they are played."""
    stations = [
        (s.id, s.name, s.place, s.capacity, 0 if scenario.cars else s.cars or 0)
        for s in scenario.stations.values()
    ]
    sections = scenario.settings.sections(("travel", "fleet", "relocate", "forecast"))
    tables = scenario.cars, scenario.roster, scenario.travel, scenario.traffic
    return date, scenario.trips, stations, tables, sections


def _problem(scenario: Scenario, date: datetime.date, seed: int) -> ForecastProblem:
    key = forecast_inputs(scenario, date), scenario.depot, seed
    with _lock:
        known = next((problem for inputs, problem in _recent if inputs == key), None)
    if known is None:
        known = problem_for(scenario, date, seed)
        with _lock:
            _recent.appendleft((key, known))
    return known
