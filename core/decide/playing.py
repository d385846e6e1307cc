"""One day of one case, in whichever process is free. The case carries its fleet to the next."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from core.backtest.loop import ASK, ScheduledDay, ScheduleLoop
from core.backtest.working_day import WorkingDays
from core.common.words import DAY_MINUTES
from core.decide.plan import DayOutcome
from core.fleet.state import batteries_at
from core.playback.real_days import money_of
from core.playback.state import Playback
from core.scenario.scenario import Scenario
from core.scenario.trips import Trips
from core.schedule.planner import KERNELS
from core.search.run import Run
from core.search.warm_up import load_kernels


class Case(NamedTuple):
    """The city as it is or with an option, and who its customers are."""

    scenario: Scenario
    customers: Trips | None = None
    """By default the recorded ones."""
    state: Playback | None = None
    yesterday: ScheduledDay | None = None
    """Whose night shift may still be at work."""


def play_day(
    key: int,
    case: Case,
    trips: Trips,
    dates: range,
    number: int,
    budget: tuple[float | None, int | None, int],
) -> tuple[int, Playback, ScheduledDay, DayOutcome]:
    """The `budget` is that of each schedule, with the seed."""
    load_kernels(KERNELS, Run())
    loop = ScheduleLoop(case.scenario, trips, dates, case.customers)
    city = replace(loop.start, state=(case.state or loop.start.state).copy())
    if case.yesterday:
        loop.days[number - 1] = case.yesterday
    midnight = number * DAY_MINUTES
    before = city.tally
    asks = {m.time: m for m in loop.moments() if m.event == ASK and m.time // DAY_MINUTES == number}
    hours = range(midnight, midnight + DAY_MINUTES, 60)
    available = []
    for time in sorted({*asks, *hours}):
        city.play_until(0, time)
        if time % 60 == 0:
            available.append(_available(city, time))
        if ask := asks.get(time):
            plan = loop.schedule(city, ask.day, ask.minute, Run(*budget), is_brief=True)
            if plan:
                city.follow(ask.day, plan)
    city.play_until(number + 1, np.inf if number + 1 == len(dates) else 0)
    money = money_of(np.append(before, city.tally), case.scenario.settings)
    outcome = DayOutcome(
        **{x: (city.tally[x] - before[x]).item() for x in ("served", "lost", "turned_away")},
        money=round(float(money[1] - money[0]), 2),
        wages=round(loop.days[number].wages, 2),
        available=round(float(np.mean(available)), 2),
    )
    return key, city.state, loop.days[number], outcome


def _available(city: WorkingDays, time: float) -> int:
    """As Today counts them."""
    fleet = city.state.fleet
    needs = np.where(fleet.cars["is_plugged"], fleet.batteries.charged, fleet.batteries.low)
    return int((fleet.cars["is_parked"] & (batteries_at(fleet, time) >= needs)).sum())
