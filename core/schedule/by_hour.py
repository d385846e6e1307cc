"""A schedule's day hour by hour, and what a change by hand does to it: means over sampled days.

All ways of working meet the same customers. The day with the schedule is the one behind its
expected gain (`expectation.py`), on which it is made anew as the day goes on.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from core.common.arrays import Floats
from core.fleet.state import NO_CAR
from core.forecast.sampling import Draw, draw_customers, draw_for
from core.playback.comparison import Comparison, FleetCount, play_future
from core.playback.real_days import money_of
from core.playback.stand_in import StandInStock
from core.playback.state import RENT, RETURN, Playback
from core.playback.usual import notepad_for
from core.schedule.as_given import steps_in
from core.schedule.expectation import comparison_of, credibility_of
from core.schedule.problem import ScheduleProblem, Steps
from core.search.records import Records
from core.search.rng import generator
from core.search.threads import THREADS, in_threads

TRIPS_FOR_HOURS = 40_000
TRIPS_FOR_A_CHANGE = 250_000
"""So many are sampled, within `DAYS`. One task's effect is small, and needs more of them."""
DAYS = (16, 300)
STANDARD_ERRORS = 2


class HourlyDay(NamedTuple):
    """Cars are counted at each of the minutes, and customers by hour of the day and by station."""

    available: Floats
    low: Floats
    charging: Floats
    lost: Floats
    turned_away: Floats


class HoursAhead(NamedTuple):
    minutes: Floats
    """Now, and each full hour until the date's end."""
    scheduled: HourlyDay
    usual: HourlyDay | None
    """None where nothing can be charged, so that the usual rule would do nothing."""
    idle: HourlyDay
    """With nobody at work."""
    days: int


class Difference(NamedTuple):
    mean: float
    margin: float

    @property
    def is_clear(self) -> bool:
        return abs(self.mean) > self.margin


class ChangeEffect(NamedTuple):
    """By the date's end, if both schedules are carried out as they are written."""

    served: Difference
    turned_away: Difference
    gain: Difference
    """Before wages."""
    low: Difference


def hours_ahead(problem: ScheduleProblem) -> HoursAhead:
    given = comparison_of(problem, steps_in(problem))
    until = float(given.asks[-1])
    minutes = np.append(problem.now, np.arange(60 * (problem.now // 60 + 1), until + 1, 60))
    ways = [(given, False), (_as_written(problem, [[] for _ in problem.shifts], until), False)]
    if problem.fleet.can_charge:
        ways.append((given, True))
    days = _days_for(problem, TRIPS_FOR_HOURS)

    def summed(thread: int) -> list[list[Any]]:
        players = [_Player(problem, way, is_usual, minutes, logs=True) for way, is_usual in ways]
        sums: list[list[Any]] = [[0.0] * len(HourlyDay._fields) for _ in players]
        for draw in _draws(problem, until, days, thread):
            for at, player in enumerate(players):
                player.play(draw)
                sums[at] = list(map(np.add, sums[at], player.hourly()))
        return sums

    scheduled, idle, *usual = (
        HourlyDay(*(np.sum(totals, axis=0) / days for totals in zip(*way, strict=True)))
        for way in zip(*in_threads(summed, range(THREADS)), strict=True)
    )
    credibility = credibility_of(problem)
    pairs = zip(scheduled, usual[0] if usual else idle, strict=True)
    scheduled = HourlyDay(*(theirs + credibility * (ours - theirs) for ours, theirs in pairs))
    return HoursAhead(minutes, scheduled, usual[0] if usual else None, idle, days)


def change_effect(before: ScheduleProblem, after: ScheduleProblem, until: float) -> ChangeEffect:
    """Both are of one moment, and differ only in the schedule in force."""
    ways = [
        (problem, _as_written(problem, steps_in(problem), until)) for problem in (before, after)
    ]
    days = _days_for(before, TRIPS_FOR_A_CHANGE)

    def differences(thread: int) -> list[Floats]:
        players = [_Player(problem, way, False, np.array([until])) for problem, way in ways]
        found = []
        for draw in _draws(before, until, days, thread):
            for player in players:
                player.play(draw)
            found.append(players[1].totals() - players[0].totals())
        return found

    by_day = credibility_of(before) * np.vstack(in_threads(differences, range(THREADS)))
    margins = STANDARD_ERRORS * by_day.std(axis=0, ddof=1) / math.sqrt(len(by_day))
    return ChangeEffect(*map(Difference, by_day.mean(axis=0).tolist(), margins.tolist()))


def _as_written(problem: ScheduleProblem, routes: Steps, until: float) -> Comparison:
    """Nobody asks for a new schedule."""
    return comparison_of(problem, routes)._replace(
        seen=problem.working(routes, keeps_times=True), asks=np.array([problem.now, until])
    )


def _days_for(problem: ScheduleProblem, trips: int) -> int:
    return int(np.clip(trips / max(1.0, problem.outlook.forecast.trips_a_day), *DAYS))


def _draws(problem: ScheduleProblem, until: float, days: int, thread: int) -> Iterator[Draw]:
    """That thread's share of the days."""
    outlook = problem.outlook
    draw = draw_for(outlook.demand, outlook.most_trips(until), generator(0, thread))
    rented = len(problem.seen.fleet.cars) - len(problem.fleet.cars)
    for _ in range(thread, days, THREADS):
        draw_customers(outlook.demand, draw, rented, until)
        yield draw


class _Player:
    """One way of working, with the state in which it left the day that it played last."""

    def __init__(
        self,
        problem: ScheduleProblem,
        given: Comparison,
        is_usual: bool,
        minutes: Floats,
        logs: bool = False,
    ) -> None:
        self._problem = problem
        self._given = given
        self._is_usual = is_usual
        self._state: Playback = given.seen.copy()
        if logs:
            most_trips = problem.outlook.most_trips(float(given.asks[-1]))
            self._state = given.seen.with_log(most_trips, problem.fit_battery)
        self._pad = notepad_for(self._state)
        self._stocks = StandInStock.zeros(len(problem.stations))
        self._counts: Records[FleetCount] = FleetCount.zeros(len(minutes))
        self._counts["minute"] = minutes

    def play(self, draw: Draw) -> None:
        """It leaves the draw as it found it, for the next player."""
        seed = draw.rng[0]
        space = self._state, self._pad, self._stocks
        play_future(self._problem.streets, self._given, draw, *space, self._is_usual, self._counts)
        draw.rng[0] = seed

    def totals(self) -> Floats:
        """In the order of `ChangeEffect`."""
        tally = self._state.tally
        money = money_of(tally, self._problem.scenario.settings)
        figures = tally["served"], tally["turned_away"], money, self._counts["low"][-1:]
        return np.concatenate(figures, dtype=float)

    def hourly(self) -> HourlyDay:
        log = self._state.log[: self._state.progress["logged"][0]]
        is_unmet = log["rank"] >= self._problem.streets.reach[log["wanted"]]
        has_car = log["car"] != NO_CAR
        shape = math.ceil(self._given.asks[-1] / 60), len(self._problem.stations)

        def by_hour_and_station(event: int, is_counted: np.ndarray) -> Floats:
            met = log[is_counted & (log["event"] == event)]
            hours = (met["time"] // 60).astype(int).clip(max=shape[0] - 1)
            table = np.zeros(shape)
            np.add.at(table, (hours, met["wanted"]), 1)
            return table

        return HourlyDay(
            available=self._counts["available"].astype(float),
            low=self._counts["low"].astype(float),
            charging=self._counts["charging"].astype(float),
            lost=by_hour_and_station(RENT, ~has_car),
            turned_away=by_hour_and_station(RETURN, has_car & is_unmet),
        )
